//! Cell updates a second on 128³ cells in single precision, beside the plain two-pass implementations.

#[allow(dead_code)]
#[path = "../tests/tlm/oracle/mod.rs"]
mod oracle;

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};
use hertzian_tlm::model::{Axis, Feed, Gap, Material, Meshing, Model, Object, Shape};
use hertzian_tlm::{Scn, Snm, TimeStepper};
use oracle::condensed::Condensed;
use oracle::spatial::Spatial;

const CELLS: u64 = 128;

/// The steps that the fast steppers take at once: the fewest that a solve does.
const STEPS: u64 = 64;

/// A fed box with absorbing walls. Filled, it has a stub on every node.
fn model(material: &Material) -> Model {
    let side = CELLS as f64 * 1e-3;
    Model::new()
        .with_domain([0.0; 3], [side; 3])
        .with_mesh(Meshing::uniform(1e-3))
        .with_object(Object::new(
            Shape::cuboid([0.0; 3], [side; 3]),
            material.clone(),
        ))
        .with_feed(Feed::new(Gap::edge(Axis::Z, [0.5 * side; 3])).with_resistance(50.0))
        .with_time_step(hertzian_tlm::model::TimeStep::Courant(1.0))
        .with_sweep([1e9, 5e9])
}

/// Times `advance`, which takes `steps` steps. The state is made only if the benchmark is run.
fn measure<S>(
    group: &mut BenchmarkGroup<WallTime>,
    name: &str,
    steps: u64,
    make: impl Fn() -> S,
    advance: impl Fn(&mut S),
) {
    let mut state = None;
    group.throughput(Throughput::Elements(steps * CELLS.pow(3)));
    group.bench_function(name, |bencher| {
        let state = state.get_or_insert_with(&make);
        bencher.iter(|| advance(state));
    });
}

fn advance(stepper: &mut impl TimeStepper) {
    stepper.advance(STEPS).expect("a passive network steps");
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    let dense = Material::dielectric(4.0)
        .with_conductivity(0.01)
        .with_magnetic_conductivity(1.0);
    for (name, material) in [("empty", Material::vacuum()), ("filled", dense)] {
        let (model, mut group) = (model(&material), criterion.benchmark_group(name));
        group.sampling_mode(SamplingMode::Flat);
        for (threads, cores) in [(1, "one thread"), (0, "all threads")] {
            let (snm, scn) = (
                Snm::new().with_threads(threads),
                Scn::new().with_threads(threads),
            );
            measure(
                &mut group,
                &format!("snm, {cores}"),
                STEPS,
                || snm.start(&model).unwrap(),
                advance,
            );
            measure(
                &mut group,
                &format!("scn, {cores}"),
                STEPS,
                || scn.start(&model).unwrap(),
                advance,
            );
        }
        let spatial = || Spatial::<f32>::new(&Snm::new().discretize(&model).unwrap());
        measure(&mut group, "snm, plain", 1, spatial, Spatial::step);
        let condensed = || {
            let fast = Scn::new().start(&model).unwrap();
            Condensed::<f32>::new(
                fast.grid(),
                *fast.discretization().boundary(),
                fast.time_step(),
                |_| material.clone(),
            )
        };
        measure(&mut group, "scn, plain", 1, condensed, Condensed::step);
    }
    criterion.final_summary();
}
