//! The plain engine: every sample of H, then every sample of E, in double precision. It is the oracle for the
//! tiled one, and is written to be read.

use std::f64::consts::TAU;
use std::sync::Arc;

use hertzian_core::team::Team;
use hertzian_core::{Signal, StepError};
use hertzian_mesh::{Axis, Component, Face, Field, Sample, Side};
use hertzian_model::Wall;
use hertzian_model::discrete::{Discretization, DriveKind, RegionValues, Run};
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use crate::engine::Marcher;
use crate::nonlinear;
use crate::scheme::{Scheme, Slope, Update, clock, stored, wall};

/// One sample and all its state.
#[derive(Clone, Default)]
struct Unknown {
    value: f64,
    /// The PML's ψ for each of the two derivatives.
    psi: [f64; 2],
    /// Each pole's P and Q.
    poles: Vec<[f64; 2]>,
    impressed: f64,
}

/// A tangential H half a cell outside Mur's wall.
struct Outer {
    inner: Sample,
    factor: f64,
    value: f64,
}

pub(crate) struct Plain {
    discrete: Arc<Discretization>,
    run: Run,
    unknowns: [Vec<Unknown>; 2],
    updates: [Vec<Update>; 2],
    slopes: [[Vec<Slope<f64>>; 3]; 2],
    outer: FxHashMap<Sample, Outer>,
    stride: Option<u64>,
    sums: Vec<RegionValues>,
}

impl Plain {
    pub fn new(discrete: Arc<Discretization>, run: Run) -> Plain {
        let scheme = Scheme {
            discrete: &discrete,
            step: run.time_step(),
        };
        let unknown = |sample: Sample| Unknown {
            poles: vec![
                [0.0; 2];
                discrete
                    .medium(sample)
                    .map_or(0, |medium| medium.poles.len())
            ],
            ..Unknown::default()
        };
        let mut outer = FxHashMap::default();
        for face in Face::ALL
            .into_iter()
            .filter(|&face| wall(discrete.boundary(), face) == Wall::Absorbing)
        {
            let (a, cells) = (face.axis.index(), discrete.grid().lines(face.axis).cells());
            let [inside, outside] = if face.side == Side::Min {
                [0, usize::MAX]
            } else {
                [cells - 1, cells]
            };
            for inner in discrete
                .grid()
                .samples(Field::Magnetic)
                .filter(|s| s.component.axis != face.axis && s.index[a] == inside)
            {
                let mut beyond = inner;
                beyond.index[a] = outside;
                outer.insert(
                    beyond,
                    Outer {
                        inner,
                        factor: scheme.mur(face, inner),
                        value: 0.0,
                    },
                );
            }
        }
        let zeros =
            |count: usize| vec![vec![Complex64::ZERO; count]; discrete.field_frequencies().len()];
        Plain {
            unknowns: Field::ALL.map(|field| discrete.grid().samples(field).map(unknown).collect()),
            updates: Field::ALL.map(|field| scheme.updates(field)),
            slopes: Field::ALL.map(|field| Axis::ALL.map(|axis| scheme.slopes(field, axis))),
            sums: discrete
                .regions()
                .iter()
                .map(|region| Component::ALL.map(|c| zeros(region.block(c).len())))
                .collect(),
            outer,
            stride: None,
            discrete,
            run,
        }
    }

    fn scheme(&self) -> Scheme<'_> {
        Scheme {
            discrete: &self.discrete,
            step: self.run.time_step(),
        }
    }

    fn number(&self, sample: Sample) -> usize {
        self.discrete.grid().number(sample).unwrap_or(0) as usize
    }

    fn unknown(&mut self, sample: Sample) -> &mut Unknown {
        let number = self.number(sample);
        &mut self.unknowns[sample.component.field.index()][number]
    }

    /// Any sample that an update may read, beyond the walls too.
    fn read(&self, sample: Sample) -> f64 {
        match self.discrete.resolve(sample) {
            Some(sample) => self.get(sample),
            None => self.outer.get(&sample).map_or(0.0, |outer| outer.value),
        }
    }

    /// The incident field at a sample, and a beam's correcting current, at a time in steps.
    fn incident(&self, sample: Sample, time: f64) -> [f64; 2] {
        let lit = self
            .discrete
            .interior(sample.component)
            .contains(sample.index);
        let (Some(incident), Some(site), true) = (
            &self.run.excitation().incident,
            self.discrete.grid().site(sample),
            lit,
        ) else {
            return [0.0; 2];
        };
        incident.waves().fold([0.0; 2], |[field, current], wave| {
            let level = self.run.value(
                time * self.run.time_step(),
                self.run.delay(wave, site.position),
                wave.phase,
            );
            let amplitude =
                stored(sample.component.field) * wave.amplitude(sample.component, site.position);
            [
                field + level * amplitude,
                current + level * wave.correction(sample.component, site.position),
            ]
        })
    }

    /// What the drives of one kind put on each edge at a time in steps.
    fn drives(&self, kind: DriveKind, time: f64) -> FxHashMap<Sample, f64> {
        let mut values = FxHashMap::default();
        for drive in self
            .run
            .excitation()
            .drives
            .iter()
            .filter(|drive| drive.kind == kind)
        {
            let level = self
                .run
                .value(time * self.run.time_step(), drive.delay, drive.phase);
            drive.terms.iter().for_each(|&(edge, amplitude)| {
                *values.entry(edge).or_default() += level * amplitude
            });
        }
        values
    }

    /// ±cΔt ∇×G at a sample, with the PML's memory.
    fn curl(&self, sample: Sample, psi: &mut [f64; 2]) -> f64 {
        let field = sample.component.field;
        let terms = sample.circulation();
        let derivative = |(pair, psi): (&[(Sample, Axis, f64)], &mut f64)| {
            let axis = pair[0].1.index();
            let slope = self.slopes[field.index()][axis][sample.index[axis]];
            let plain = slope.scale
                * pair
                    .iter()
                    .map(|&(other, _, sign)| sign * self.read(other))
                    .sum::<f64>();
            *psi = slope.decay * *psi + slope.feed * plain;
            plain + *psi
        };
        terms.chunks(2).zip(psi).map(derivative).sum::<f64>() * [1.0, -1.0][field.index()]
    }

    /// Brings one field up to the given number of steps.
    fn half_step(&mut self, field: Field, steps: u64) -> Result<(), StepError> {
        let (discrete, time) = (self.discrete.clone(), clock(field, steps));
        let impress = self.scheme().impress(field);
        let (currents, held) = (
            self.drives(DriveKind::Current, time - 0.5),
            self.drives(DriveKind::Held, time),
        );
        for sample in discrete
            .grid()
            .samples(field)
            .filter(|&sample| discrete.resolve(sample) == Some(sample))
        {
            let mut unknown = std::mem::take(self.unknown(sample));
            let drain = self.scheme().drain(sample);
            let in_wall = (drain > 0.0)
                .then(|| self.scheme().update_at(sample))
                .flatten();
            let in_medium =
                &self.updates[field.index()][discrete.medium_index(sample).unwrap_or(0)];
            let update = in_wall.as_ref().unwrap_or(in_medium);
            let [old, new] = [time - 1.0, time].map(|time| self.incident(sample, time)[0]);
            let current =
                currents.get(&sample).unwrap_or(&0.0) + self.incident(sample, time - 0.5)[1];
            let memories: Vec<f64> = update
                .poles
                .iter()
                .zip(&unknown.poles)
                .map(|(pole, [p, q])| pole.inertia * q - pole.spring * p)
                .collect();
            let forcing = self.curl(sample, &mut unknown.psi) + (new - old) + drain * (new + old)
                - impress * current
                - memories.iter().sum::<f64>();
            let before = unknown.value + old;
            let mut total = update.keep * before + update.gain * forcing + unknown.impressed;
            if let Some(edge) = discrete
                .nonlinear_edges()
                .iter()
                .find(|edge| edge.edge == sample)
            {
                let failed = || StepError::Nonlinear {
                    element: edge.element.to_string(),
                    step: steps,
                };
                total +=
                    nonlinear::correction(edge, total, update.gain * impress).ok_or_else(failed)?;
            }
            for ((pole, [p, q]), memory) in
                update.poles.iter().zip(&mut unknown.poles).zip(memories)
            {
                let change = pole.drive * (total + before) + memory;
                (*p, *q) = (*p + change, 2.0 * change - *q);
            }
            unknown.value = held.get(&sample).copied().unwrap_or(total - new);
            *self.unknown(sample) = unknown;
        }
        Ok(())
    }

    fn step(&mut self, steps: u64, signals: &mut [Signal]) -> Result<(), StepError> {
        let mut outer = std::mem::take(&mut self.outer);
        outer
            .values_mut()
            .for_each(|outer| outer.value = self.read(outer.inner) - outer.factor * outer.value);
        self.half_step(Field::Magnetic, steps)?;
        outer
            .values_mut()
            .for_each(|outer| outer.value += outer.factor * self.read(outer.inner));
        self.outer = outer;
        self.half_step(Field::Electric, steps)?;
        for (tap, signal) in self.discrete.taps().iter().zip(signals) {
            signal.values.push(
                tap.terms
                    .iter()
                    .map(|&(sample, weight)| weight * self.get(sample))
                    .sum::<f64>()
                    / stored(tap.field),
            );
        }
        if self
            .stride
            .is_some_and(|stride| steps.is_multiple_of(stride))
        {
            self.transform(steps);
        }
        Ok(())
    }

    fn transform(&mut self, steps: u64) {
        let mut sums = std::mem::take(&mut self.sums);
        for (region, sums) in self.discrete.regions().iter().zip(&mut sums) {
            for (component, sums) in Component::ALL.into_iter().zip(sums) {
                for (frequency, sums) in self.discrete.field_frequencies().iter().zip(sums) {
                    let phase = Complex64::cis(
                        -TAU * frequency * clock(component.field, steps) * self.run.time_step(),
                    );
                    sums.iter_mut()
                        .zip(region.block(component).indices())
                        .for_each(|(sum, n)| *sum += phase * self.read(component.at(n)));
                }
            }
        }
        self.sums = sums;
    }
}

impl Marcher for Plain {
    fn advance(
        &mut self,
        from: u64,
        count: u64,
        signals: &mut [Signal],
        _: &dyn Team,
    ) -> Result<(), StepError> {
        (1..=count).try_for_each(|n| self.step(from + n, signals))
    }

    fn get(&self, sample: Sample) -> f64 {
        self.unknowns[sample.component.field.index()][self.number(sample)].value
    }

    fn set(&mut self, sample: Sample, value: f64) {
        self.unknown(sample).value = value;
    }

    fn impress(&mut self, edge: Sample, value: f64) {
        self.unknown(edge).impressed = value;
    }

    fn release(&mut self) {
        self.unknowns[0]
            .iter_mut()
            .for_each(|unknown| unknown.impressed = 0.0);
    }

    fn magnitudes(&self) -> [f64; 2] {
        let sum = |c: Component| {
            self.discrete
                .interior_cells()
                .indices()
                .map(|n| self.get(c.at(n)).abs())
                .sum::<f64>()
        };
        Field::ALL.map(|field| field.components().into_iter().map(sum).sum())
    }

    fn start_transforms(&mut self, stride: u64) {
        self.stride = Some(stride);
    }

    fn into_sums(self: Box<Self>) -> Vec<RegionValues> {
        self.sums
    }

    fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8])) {
        let mut numbers = |values: &mut [f64]| visit(bytemuck::cast_slice_mut(values));
        for unknown in self.unknowns.iter_mut().flatten() {
            numbers(std::slice::from_mut(&mut unknown.value));
            numbers(&mut unknown.psi);
            numbers(unknown.poles.as_flattened_mut());
        }
        let mut outer: Vec<(&Sample, &mut Outer)> = self.outer.iter_mut().collect();
        outer.sort_unstable_by_key(|entry| *entry.0);
        outer
            .into_iter()
            .for_each(|(_, outer)| numbers(std::slice::from_mut(&mut outer.value)));
        for sum in self.sums.iter_mut().flatten().flatten().flatten() {
            [&mut sum.re, &mut sum.im]
                .into_iter()
                .for_each(|part| numbers(std::slice::from_mut(part)));
        }
    }
}
