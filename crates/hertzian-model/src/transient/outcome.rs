//! From the records of a job's runs to its solution.

use hertzian_core::checkpoint::Stored;
use hertzian_core::team::{Inlet, Outlet, Solo, Team};
use hertzian_core::{Criterion, Snapshots, Solution};
use num_complex::Complex64;

use super::Run;
use super::pass::Record;
use crate::ModelError;
use crate::discrete::{Discretization, Readings};
use crate::monitors::share::Gatherer;

/// A run of fixed length has not finished while its fields are above this share of their peak.
const FADED: f64 = 0.01;

impl Discretization {
    /// The solution, on the root. `records` are this rank's.
    pub(super) fn conclude(
        &self,
        solver: &str,
        runs: &[Run],
        mut records: Vec<Record>,
        team: &dyn Team,
    ) -> Result<Option<Solution>, ModelError> {
        let gatherer = Gatherer::new(
            if self.slab.is_some() { team } else { &Solo },
            &self.lattice.window,
        );
        if self.slab.is_none() {
            records = pooled(records, runs.len(), team);
        }
        let (mut readings, mut snapshots): (Vec<Readings>, Vec<Vec<Snapshots>>) = runs
            .iter()
            .zip(&mut records)
            .map(|(run, record)| self.gather(run, record, &gatherer))
            .unzip();
        let substances = self.substances(&gatherer);
        if team.rank() > 0 {
            return Ok(None);
        }
        if let Some(second) = readings.pop_if(|_| runs.len() > self.excitations().len()) {
            add_quadrature(&mut readings[0], second);
        }
        let mut solution = self.assemble(solver, readings, &substances)?;
        solution
            .responses
            .iter_mut()
            .zip(&mut snapshots)
            .for_each(|(response, own)| response.snapshots.append(own));
        self.report(&mut solution, runs, records);
        Ok(Some(solution))
    }

    fn gather(
        &self,
        run: &Run,
        record: &mut Record,
        gatherer: &Gatherer,
    ) -> (Readings, Vec<Snapshots>) {
        let mut readings = std::mem::take(&mut record.readings);
        for (region, values) in self.regions.iter().zip(&mut readings.regions) {
            for (block, values) in region.whole.into_iter().zip(values) {
                values
                    .iter_mut()
                    .for_each(|values| *values = gatherer.gather(block, std::mem::take(values)));
            }
        }
        // A method that averages over a step has H half a step behind E.
        let clock = [run.time_step, 0.5 * readings.averaging / run.time_step];
        let reels = self.films.iter().zip(std::mem::take(&mut record.reels));
        (
            readings,
            reels
                .map(|(film, reel)| film.develop(reel, self, clock, gatherer))
                .collect(),
        )
    }

    /// Fills in what only a time-domain job knows.
    fn report(&self, solution: &mut Solution, runs: &[Run], records: Vec<Record>) {
        let seconds = |stage: usize| {
            records
                .iter()
                .map(|record| record.seconds[stage])
                .sum::<f64>()
        };
        solution.statistics.steps = Some(records.iter().map(|record| record.steps).sum());
        solution.statistics.time_step = runs.first().map(|run| run.time_step);
        solution.statistics.setup_seconds += seconds(0);
        solution.statistics.solve_seconds = seconds(1);
        let shortfalls: Vec<String> = runs
            .iter()
            .zip(&records)
            .filter_map(|(run, record)| self.shortfall(run, record))
            .collect();
        solution.converged = shortfalls.is_empty();
        solution.warnings.extend(shortfalls);
        for ((run, record), response) in runs.iter().zip(records).zip(&mut solution.responses) {
            let free =
                run.period().is_none() && record.steps as f64 * run.time_step >= run.sources_end;
            response.drive = run
                .waveform
                .as_ref()
                .map(|waveform| waveform.sample(run.time_step, record.steps as usize + 1));
            response.free_from = free.then_some(run.sources_end);
            response.convergence = record.outcome.history;
        }
        let unseen = solution
            .responses
            .iter()
            .take(1)
            .flat_map(|response| &response.snapshots)
            .filter(|series| series.frames.is_empty());
        solution.warnings.extend(
            unseen.map(|series| format!("{}: the run ended before its first frame", series.name)),
        );
    }

    /// The warning for a run that ended too soon.
    fn shortfall(&self, run: &Run, Record { outcome, steps, .. }: &Record) -> Option<String> {
        let name = run.excitation.port.map_or("the run".to_owned(), |port| {
            format!("the run for port {}", port + 1)
        });
        let fixed = self.model.stop.criterion == Criterion::Never
            && run.period().is_none()
            && !self.frequencies.is_empty();
        if (*steps as f64) * run.time_step < run.sources_end {
            return Some(format!(
                "{name} ended after {steps} steps, before its sources had finished; raise the step limit"
            ));
        }
        (!outcome.converged || fixed && outcome.decay > FADED).then(|| {
            format!(
                "{name} ended at its limit of {steps} steps with the fields at {:.1e} of their peak; \
                 spectra may be off by the missing tail",
                outcome.decay
            )
        })
    }
}

/// The records of all runs, on the root, when rank r took every run whose number leaves the remainder r.
fn pooled(own: Vec<Record>, runs: usize, team: &dyn Team) -> Vec<Record> {
    if team.rank() > 0 {
        // Writing to an outlet cannot fail.
        let _ = own.write(&mut Outlet::to(team, 0));
        return Vec::new();
    }
    let others =
        (1..team.size()).map(|rank| Vec::read(&mut Inlet::from(team, rank)).unwrap_or_default());
    let mut ranks: Vec<_> = [own]
        .into_iter()
        .chain(others)
        .map(Vec::into_iter)
        .collect();
    (0..runs)
        .filter_map(|n| ranks[n % team.size()].next())
        .collect()
}

fn add_quadrature(first: &mut Readings, second: Readings) {
    let regions = first
        .regions
        .iter_mut()
        .flatten()
        .flatten()
        .zip(second.regions.iter().flatten().flatten());
    for (sums, parts) in first.taps.iter_mut().zip(&second.taps).chain(regions) {
        sums.iter_mut()
            .zip(parts)
            .for_each(|(sum, part)| *sum += Complex64::I * part);
    }
}
