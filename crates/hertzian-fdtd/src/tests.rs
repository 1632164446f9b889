//! The tuned engine against the plain one, on random models that use every feature.

use hertzian_core::{Resumable, Signal};
use hertzian_model::discrete::Recorder;
use hertzian_model::*;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRng};

use crate::{Engine, Fdtd, Precision, Simulation, TimeStepper};

const STEPS: u64 = 70;

struct Dice(TestRng);

impl Dice {
    fn real(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * f64::from(self.0.next_u32()) / f64::from(u32::MAX)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.next_u32() as usize % choices.len()].clone()
    }

    fn point(&mut self, within: &Bounds) -> Point {
        Point::from([0, 1, 2].map(|a| self.real(within.min[a], within.max[a])))
    }

    fn gap(&mut self, within: &Bounds) -> Gap {
        Gap::edge(self.pick(&Axis::ALL), self.point(within))
    }

    fn material(&mut self) -> Material {
        let lorentz = Pole::Lorentz { strength: 1.5, frequency: 2e10, linewidth: 3e9 };
        let choices = [
            Material::pec(),
            Material::conductor(1e5),
            Material::dielectric(self.real(1.0, 6.0)).with_conductivity(self.real(0.0, 2.0)),
            Material::dielectric(2.0).with_permeability(self.real(1.0, 3.0)).with_magnetic_conductivity(3e4),
            Material::dielectric(1.5)
                .with_pole(lorentz)
                .with_pole(Pole::Debye { strength: 2.0, relaxation_time: 1e-11 }),
            Material::vacuum().with_magnetic_pole(Pole::through(1.5e10, -1.0, 0.2)),
        ];
        self.pick(&choices)
    }

    fn model(&mut self) -> Model {
        let mut boundary = Boundary::default().with_pml(Pml::new(self.pick(&[2, 3]), 2.0, 1e-3));
        let lit = self.pick(&[false, false, true]);
        let lines = Axis::ALL.map(|axis| {
            let periodic = self.pick(&[false, false, true]) && (!lit || axis != Axis::X);
            let walls = if lit {
                &[Wall::Pml, Wall::Absorbing][..]
            } else {
                &[Wall::Pml, Wall::Absorbing, Wall::Pec, Wall::Pmc]
            };
            for side in Side::ALL {
                boundary = boundary.with_face(
                    Face::new(axis, side),
                    if periodic { Wall::Periodic } else { self.pick(walls) },
                );
            }
            let cells = if periodic { self.pick(&[1, 2, 5, 9]) } else { self.pick(&[3, 4, 6, 7, 15]) };
            let nodes: Vec<f64> =
                (0..=cells).map(|n| 1e-3 * (f64::from(n) + self.real(-0.15, 0.15))).collect();
            Lines::new(nodes).unwrap()
        });
        let grid = Grid::new(lines).unwrap();
        let domain = grid.bounds();
        let sampling = self.pick(&[Sampling::Point, Sampling::Staircase, Sampling::Conformal]);
        let mut model =
            Model::new().with_mesh(Meshing::from(grid).with_sampling(sampling)).with_boundary(boundary);
        model.lenient = true;
        for _ in 0..3 {
            let corners = Bounds::spanning(self.point(&domain.grown(1e-3)), self.point(&domain.grown(1e-3)));
            let shape = self.pick(&[Shape::Box(corners), Shape::Ellipsoid(corners)]);
            model = model.with_object(Object::new(shape, self.material()));
        }
        let circuits = [
            Circuit::Series(Rlc::new(20.0, 1e-9, 1e-13)),
            Circuit::inductor(1e-10),
            Circuit::Nonlinear(Law::diode(1e-6)),
        ];
        model = model
            .with_element(Element::new(self.gap(&domain), self.pick(&circuits)))
            .with_probe(Probe::field(self.pick(&Component::ALL), self.point(&domain)))
            .with_near_field(FieldRegion::domain())
            .with_field_frequencies([1e10, 2e10])
            .with_waveform(Waveform::DifferentiatedGaussian { width: 5e-11 });
        if !lit {
            let current = Distribution::uniform(
                Bounds::spanning(self.point(&domain), self.point(&domain)),
                [1e3, -2e3, 3e3],
            );
            let feed = Feed::new(self.gap(&domain))
                .with_resistance(self.pick(&[0.0, 50.0]))
                .with_delay(self.real(0.0, 1e-11));
            return model.with_feed(feed).with_current(CurrentSource::new(current));
        }
        let mut wave =
            IncidentWave::new(Direction::degrees(90.0, 0.0), Polarization::Linear(0.6)).with_amplitude(300.0);
        if !Axis::ALL.iter().any(|&axis| boundary.is_periodic(axis)) {
            wave.from = Direction::new(self.real(0.0, 3.0), self.real(0.0, 6.0));
            wave = self.pick(&[wave, wave.with_beam(domain.center(), [6e-3, 9e-3])]);
        }
        model.with_incident(wave)
    }
}

fn models() -> impl Strategy<Value = Model> {
    Just(())
        .prop_perturb(|(), rng| Dice(rng).model())
        .prop_filter("parts collide", |model| model.discretize().is_ok())
}

/// Every field, then every signal, then every transform, as three lists in comparable units.
fn outcome(simulation: Simulation) -> [Vec<f64>; 3] {
    let weight = |field: Field| crate::scheme::stored(field);
    let samples = Field::ALL.into_iter().flat_map(|field| simulation.grid().samples(field));
    let fields =
        samples.map(|sample| simulation.field(sample).unwrap() * weight(sample.component.field)).collect();
    let taps = simulation.discretization().taps().iter().zip(simulation.signals());
    let signals = taps.flat_map(|(tap, signal): (_, &Signal)| {
        let size: f64 = tap.terms.iter().map(|term| term.1.abs()).sum::<f64>() + 1e-30;
        signal.values.iter().map(move |value| value * weight(tap.field) / size)
    });
    let (signals, step) = (signals.collect(), simulation.time_step());
    let parts =
        simulation.into_transforms().into_iter().flat_map(|region| Component::ALL.into_iter().zip(region));
    let sums = parts.flat_map(|(c, values)| {
        values.concat().into_iter().flat_map(move |z| [z.re, z.im].map(|x| x * weight(c.field) / step))
    });
    [fields, signals, sums.collect()]
}

fn run(solver: &Fdtd, model: &Model, strides: &[u64]) -> [Vec<f64>; 3] {
    let mut simulation = solver.start(model).unwrap();
    simulation.start_transforms(2);
    let edge = simulation.grid().nearest(Component::EY, simulation.grid().bounds().center());
    if simulation.set_current(edge, 40.0).is_ok() {
        simulation.set_field(edge, 3.0).unwrap();
    }
    strides.iter().for_each(|&steps| simulation.advance(steps).unwrap());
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
    fn the_tuned_engine_equals_the_plain_one(model in models()) {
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
    fn threads_tiles_and_strides_change_no_bit(model in models(), threads in 2..5_usize, width in 1..9_usize, depth in 2..12_usize) {
        prop_assert!(run(&tiled(1, [99, 1]), &model, &[STEPS]) == run(&tiled(threads, [width, depth]), &model, &[1, 30, STEPS - 31]));
    }

    #[test]
    fn state_carries_over_to_another_instruction_set(model in models()) {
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
