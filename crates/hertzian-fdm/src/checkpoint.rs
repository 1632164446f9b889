//! The finished frequencies of a sweep, in an observer's keeper.

use hertzian_core::checkpoint::{CheckpointError, Fingerprint, Keeper, Stored};
use hertzian_core::team::Team;
use hertzian_core::{Observer, StepError};
use hertzian_mesh::{Axis, Block, Component, Face, Sample};
use hertzian_model::Medium;
use hertzian_model::discrete::{Discretization, DriveKind, Resumption};

use crate::answer::{Answer, SKETCH, recorded_blocks};
use crate::job::Job;

/// Part of every fingerprint. It must change with the contents of a checkpoint.
const VERSION: u64 = 1;

/// For each of the discretisation's frequencies, the answer to each excitation once it is known.
pub(crate) type Answers = Vec<Option<Vec<Answer>>>;

pub(crate) fn save(
    keeper: &mut dyn Keeper,
    head: &Resumption,
    answers: &Answers,
) -> Result<(), CheckpointError> {
    keeper.save(&mut |out| head.write(out).and_then(|()| answers.write(out)))
}

/// The head of the root's checkpoint, on every rank.
pub(crate) fn resumption(
    team: &dyn Team,
    observer: &mut dyn Observer,
) -> Result<Resumption, StepError> {
    let read = |keeper: &mut dyn Keeper| -> Result<Option<Resumption>, CheckpointError> {
        let input = keeper.load()?;
        Ok(input
            .map(|mut input| Resumption::read(&mut input))
            .transpose()?)
    };
    let keeper = observer.keeper().filter(|_| team.rank() == 0);
    let head = team.agree(keeper.map_or(Ok(None), read).map_err(StepError::from))?;
    Ok(team.collect(&head).swap_remove(0).unwrap_or_default())
}

/// What the keeper holds, less the frequencies that were solved to a coarser tolerance than the job's.
pub(crate) fn load(
    keeper: &mut dyn Keeper,
    print: u64,
    job: &Job,
) -> Result<Option<Answers>, CheckpointError> {
    let Some(mut input) = keeper.load()? else {
        return Ok(None);
    };
    Resumption::read(&mut input)?.require(job.discrete, print)?;
    let (mut answers, frequencies) = (Answers::read(&mut input)?, job.discrete.frequencies());
    let sound = |(runs, &frequency): (&Option<Vec<Answer>>, &f64)| {
        runs.as_ref()
            .is_none_or(|runs| fit(runs, job.discrete, frequency))
    };
    if answers.len() != frequencies.len() || !answers.iter().zip(frequencies).all(sound) {
        return Err(CheckpointError::Unreadable(
            "its records have the wrong size".into(),
        ));
    }
    for (runs, &frequency) in answers.iter_mut().zip(frequencies) {
        runs.take_if(|runs| {
            runs.iter()
                .any(|answer| answer.residual > job.goal(frequency).sufficient)
        });
    }
    Ok(Some(answers))
}

fn fit(answers: &[Answer], discrete: &Discretization, frequency: f64) -> bool {
    let fits = |answer: &Answer| {
        let blocks = recorded_blocks(discrete, frequency).map(|(_, block)| block.len());
        [answer.taps.len(), answer.sketch.len()] == [discrete.taps().len(), SKETCH]
            && answer.regions.iter().map(Vec::len).eq(blocks)
    };
    answers.len() == discrete.excitations().len() && answers.iter().all(fits)
}

/// A hash of everything that decides a job's answers. What belongs to the time domain does not.
pub(crate) fn fingerprint(job: &Job) -> u64 {
    let (discrete, mut print) = (job.discrete, Fingerprint::default());
    print.text(job.settings.label()).words([VERSION]);
    print.reals([discrete.frequencies(), discrete.field_frequencies()].concat());
    for (axis, lines) in Axis::ALL.map(|axis| (axis, discrete.grid().lines(axis))) {
        print.reals(
            lines
                .widths()
                .iter()
                .zip(lines.centers())
                .flat_map(|(&w, &x)| [w, discrete.pml_rate(axis, x)]),
        );
    }
    print.text(&format!(
        "{:?}",
        Face::ALL.map(|face| discrete.boundary().wall(face))
    ));
    add_media(&mut print, discrete);
    add_sources(&mut print, discrete);
    discrete
        .taps()
        .iter()
        .for_each(|tap| add_terms(&mut print, &tap.terms));
    for block in discrete
        .regions()
        .iter()
        .flat_map(|region| Component::ALL.map(|c| region.block(c)))
    {
        print.words(
            [block.start, block.end]
                .concat()
                .into_iter()
                .map(|n| n as u64),
        );
    }
    print.value()
}

/// By their values, as the numbering of the media differs from one sampling to the next.
fn add_media(print: &mut Fingerprint, discrete: &Discretization) {
    let digest = |medium: &Medium| {
        let poles = medium.poles.iter().flat_map(|pole| pole.coefficients());
        Fingerprint::default()
            .reals(poles.chain([medium.relative, medium.conductivity]))
            .value()
    };
    let digests: Vec<u64> = discrete.media().iter().map(digest).collect();
    for component in Component::ALL {
        let rows = Block::whole(discrete.grid().shape(component))
            .with_range(Axis::Z, 0..1)
            .indices();
        for row in rows.filter_map(|[i, j, _]| discrete.medium_row(component, i, j)) {
            print.words(row.iter().map(|&medium| digests[medium as usize]));
        }
    }
}

fn add_sources(print: &mut Fingerprint, discrete: &Discretization) {
    for excitation in discrete.excitations() {
        for drive in &excitation.drives {
            print.reals([
                f64::from(drive.kind == DriveKind::Held),
                drive.delay,
                drive.phase,
            ]);
            add_terms(print, &drive.terms);
        }
        for wave in excitation
            .incident
            .iter()
            .flat_map(|incident| incident.waves())
        {
            let origin = wave.origin - discrete.domain().min;
            let vectors = [
                wave.travel,
                wave.electric,
                origin,
                wave.taper[0],
                wave.taper[1],
            ];
            print.reals(vectors.iter().flatten().copied().chain([wave.phase]));
        }
    }
}

fn add_terms(print: &mut Fingerprint, terms: &[(Sample, f64)]) {
    for &(
        Sample {
            component,
            index: [i, j, k],
        },
        weight,
    ) in terms
    {
        print
            .words([component.index(), i, j, k].map(|n| n as u64))
            .reals([weight]);
    }
}
