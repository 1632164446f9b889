//! The tuned engine against the plain one, on random models that use every feature.

mod dice;
mod jobs;

use hertzian_core::{Resumable, Signal};
use hertzian_model::discrete::Recorder;
use hertzian_model::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Engine, Fdtd, Precision, Simulation, TimeStepper};

use dice::models;

const STEPS: u64 = 70;

/// Every field, then every signal, then every transform, as three lists in comparable units.
fn outcome(simulation: Simulation) -> [Vec<f64>; 3] {
    let weight = |field: Field| crate::scheme::stored(field);
    // A sliver of a face divides the tabulated incident wave's error by its area, so it counts by its energy.
    let discrete = simulation.discretization();
    let lit = discrete.model().incident.is_some();
    let share = |sample: Sample| {
        let face = discrete
            .medium(sample)
            .filter(|_| lit && sample.component.field == Field::Magnetic);
        weight(sample.component.field) * face.map_or(1.0, |medium| medium.relative.min(1.0).sqrt())
    };
    let samples = Field::ALL
        .into_iter()
        .flat_map(|field| simulation.grid().samples(field));
    let fields = samples
        .map(|sample| simulation.field(sample).unwrap() * share(sample))
        .collect();
    let blocks = discrete
        .regions()
        .iter()
        .flat_map(|region| Component::ALL.map(|c| (c, region.block(c))));
    let shares: Vec<Vec<f64>> = blocks
        .map(|(c, block)| block.indices().map(|n| share(c.at(n))).collect())
        .collect();
    let taps = simulation
        .discretization()
        .taps()
        .iter()
        .zip(simulation.signals());
    let signals = taps.flat_map(|(tap, signal): (_, &Signal)| {
        let size: f64 = tap.terms.iter().map(|term| term.1.abs()).sum::<f64>() + 1e-30;
        signal
            .values
            .iter()
            .map(move |value| value * weight(tap.field) / size)
    });
    let (signals, step) = (signals.collect(), simulation.time_step());
    let parts = simulation
        .into_transforms()
        .into_iter()
        .flatten()
        .zip(&shares);
    let sums = parts.flat_map(|(values, shares)| {
        values
            .concat()
            .into_iter()
            .zip(shares.iter().cycle())
            .flat_map(|(z, share)| [z.re, z.im].map(|x| x * share / step))
    });
    [fields, signals, sums.collect()]
}

fn run(solver: &Fdtd, model: &Model, strides: &[u64]) -> [Vec<f64>; 3] {
    let mut simulation = solver.start(model).unwrap();
    simulation.start_transforms(2);
    let edge = simulation
        .grid()
        .nearest(Component::EY, simulation.grid().bounds().center());
    if simulation.set_current(edge, 40.0).is_ok() {
        simulation.set_field(edge, 3.0).unwrap();
    }
    strides
        .iter()
        .for_each(|&steps| simulation.advance(steps).unwrap());
    outcome(simulation)
}

fn tiled(threads: usize, tile: [usize; 2]) -> Fdtd {
    let mut solver = Fdtd::new().with_threads(threads);
    solver.tile = Some(tile);
    solver
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_tuned_engine_equals_the_plain_one(model in models(0)) {
        let plain = run(&Fdtd::new().with_engine(Engine::Plain), &model, &[STEPS]);
        let peak = |values: &[f64]| values.iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
        let size = plain.iter().map(|values| peak(values)).fold(0.0, f64::max);
        prop_assert!(size > 0.0 && size.is_finite());
        // The tuned engine reads an incident wave from a table; otherwise only rounding differs.
        let table = if model.incident.is_some() { 2e-4 } else { 0.0 };
        let double = Fdtd::new().with_precision(Precision::Double);
        for (solver, rounding) in [(double.clone(), 1e-11), (double.with_engine(Engine::Scalar), 1e-11), (Fdtd::new(), 2e-5)] {
            for (found, wanted) in run(&solver, &model, &[STEPS]).iter().zip(&plain) {
                let errors: Vec<f64> = found.iter().zip(wanted).map(|(a, b)| a - b).collect();
                prop_assert!(found.len() == wanted.len() && errors.iter().all(|e| e.is_finite()));
                prop_assert!(peak(&errors) <= (rounding + table) * size, "{:e} of {size:e} for {solver:?}", peak(&errors));
            }
        }
    }

    #[test]
    fn threads_tiles_and_strides_change_no_bit(model in models(0), threads in 2..5_usize, width in 1..9_usize, depth in 2..12_usize) {
        prop_assert!(run(&tiled(1, [99, 1]), &model, &[STEPS]) == run(&tiled(threads, [width, depth]), &model, &[1, 30, STEPS - 31]));
    }

    #[test]
    fn state_carries_over_to_another_instruction_set(model in models(0)) {
        let solver = Fdtd::new().with_precision(Precision::Double);
        let [mut first, mut second] = [solver.clone(), solver.with_engine(Engine::Scalar)].map(|solver| solver.start(&model).unwrap());
        [&mut first, &mut second].into_iter().for_each(|simulation| simulation.start_transforms(1));
        first.advance(40).unwrap();
        let mut saved = Vec::new();
        first.visit_state(&mut |bytes| saved.extend_from_slice(bytes));
        let mut rest = &saved[..];
        second.visit_state(&mut |bytes| bytes.copy_from_slice(rest.split_off(..bytes.len()).unwrap()));
        prop_assert!(rest.is_empty());
        second.resume_at(40, first.signals().to_vec());
        let [a, b] = [first, second].map(|mut simulation| {
            simulation.advance(30).unwrap();
            outcome(simulation).concat()
        });
        let size = a.iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
        prop_assert!(a.iter().zip(&b).all(|(a, b)| (a - b).abs() <= 1e-11 * size));
    }
}
