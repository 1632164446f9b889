//! FDTD: stepping with each feature, setting up, and the far field. An element is one cell for one step.

use std::time::Duration;

use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput, measurement::WallTime};
use hertzian::model::Polyhedron;
use hertzian::model::discrete::Recorder;
use hertzian::prelude::*;

const STEPS: u64 = 64;

/// A box of millimetre cells about the origin, the PML included.
fn space(cells: [usize; 3], wall: Wall) -> Model {
    let half = Vector::from(
        cells.map(|n| (0.5 * n as f64 - if wall == Wall::Pml { 8.0 } else { 0.0 }) * 1e-3),
    );
    // The pulse is so long that it is on throughout.
    Model::new()
        .with_domain(-half, half)
        .with_mesh(Meshing::uniform(1e-3))
        .with_boundary(wall)
        .with_waveform(Waveform::Gaussian { width: 2e-8 })
}

fn fed(model: Model) -> Model {
    model.with_feed(Feed::new(Gap::edge(Axis::Z, [0.0, 0.0, 0.5e-3])))
}

fn cube(wall: Wall) -> Model {
    space([200; 3], wall)
}

/// A sphere that takes a tenth of the cube.
fn ball(material: Material) -> Object {
    Object::new(Shape::sphere([0.0; 3], 0.0576), material)
}

fn lit(object: Object, from: Direction) -> Model {
    cube(Wall::Absorbing)
        .with_object(object)
        .with_incident(IncidentWave::new(from, Polarization::Vertical))
}

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group
        .sampling_mode(SamplingMode::Flat)
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    group
}

fn step(group: &mut BenchmarkGroup<WallTime>, name: &str, solver: &Fdtd, model: &Model) {
    let mut started = None;
    group.throughput(Throughput::Elements(
        model.grid().unwrap().cell_count() * STEPS,
    ));
    group.bench_function(name, |bencher| {
        let fields = started.get_or_insert_with(|| solver.start(model).unwrap());
        fields.start_transforms(4);
        bencher.iter(|| fields.advance(STEPS).unwrap());
    });
}

fn kernel(criterion: &mut Criterion) {
    let (mut group, [two, one]) = (
        group(criterion, "kernel"),
        [2, 1].map(|threads| Fdtd::new().with_threads(threads)),
    );
    for cells in [
        [100; 3],
        [200; 3],
        [400; 3],
        [400, 400, 12],
        [400, 12, 400],
        [12, 400, 400],
    ] {
        step(
            &mut group,
            &cells.map(|n| n.to_string()).join("x"),
            &two,
            &fed(space(cells, Wall::Absorbing)),
        );
    }
    step(&mut group, "one thread", &one, &fed(cube(Wall::Absorbing)));
    step(
        &mut group,
        "one thread, in cache",
        &one,
        &fed(space([12, 12, 200], Wall::Periodic)),
    );
    step(
        &mut group,
        "double precision",
        &two.with_precision(Precision::Double),
        &fed(cube(Wall::Absorbing)),
    );
}

fn features(criterion: &mut Criterion) {
    let (mut group, plain) = (group(criterion, "features"), fed(cube(Wall::Absorbing)));
    let (sideways, slanted) = (
        Direction::degrees(90.0, 0.0),
        Direction::degrees(60.0, 30.0),
    );
    let debye = Material::dielectric(2.0).with_pole(Pole::Debye {
        strength: 3.0,
        relaxation_time: 1e-11,
    });
    let metal = |sampling: Sampling| {
        lit(ball(Material::pec()), sideways)
            .with_mesh(Meshing::uniform(1e-3).with_sampling(sampling))
    };
    let models = [
        ("plain", plain.clone()),
        ("pml", fed(cube(Wall::Pml))),
        ("periodic", fed(cube(Wall::Periodic))),
        (
            "monitors",
            plain
                .clone()
                .with_field_frequencies(linspace(1e9, 5e9, 5))
                .with_near_field(FieldRegion::plane(Axis::Y, 0.0)),
        ),
        ("plane wave", lit(ball(Material::dielectric(4.0)), sideways)),
        (
            "slanted plane wave",
            lit(ball(Material::dielectric(4.0)), slanted),
        ),
        ("pole", plain.with_object(ball(debye))),
        ("staircased sphere", metal(Sampling::Staircase)),
        ("conformal sphere", metal(Sampling::Conformal)),
    ];
    models
        .iter()
        .for_each(|(name, model)| step(&mut group, name, &Fdtd::new().with_threads(2), model));
}

fn setup(criterion: &mut Criterion) {
    let mut group = group(criterion, "setup");
    let board = Object::new(
        Shape::cuboid([-0.08, -0.08, -0.05], [0.08, 0.08, 0.0]),
        Material::dielectric(2.0),
    );
    let model = fed(cube(Wall::Pml))
        .with_object(board)
        .with_field_frequencies([2e10]);
    group.bench_function("board", |bencher| {
        bencher.iter(|| Fdtd::new().start(&model).unwrap())
    });
    for (name, rings) in [("20,000 triangles", 71), ("200,000 triangles", 224)] {
        let triangles: Vec<[Point; 3]> = hertzian_tests::solids::sphere(0.08, rings)
            .into_iter()
            .map(|corners| corners.map(Point::from))
            .collect();
        let solid = || {
            Object::new(
                Shape::Polyhedron(Polyhedron::new(triangles.clone()).unwrap()),
                Material::pec(),
            )
        };
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                cube(Wall::Absorbing)
                    .with_object(solid())
                    .discretize()
                    .unwrap()
            })
        });
    }
    for (name, count) in [("1,000 objects", 1000), ("10,000 objects", 10_000)] {
        let place = |n: i32| {
            Point::from(
                [0.819_173, 0.671_044, 0.549_700]
                    .map(|step| 0.19 * ((step * f64::from(n)).fract() - 0.5)),
            )
        };
        let model = (0..count).fold(cube(Wall::Absorbing), |model, n| {
            model.with_object(Object::new(
                Shape::sphere(place(n), 1.5e-3),
                Material::pec(),
            ))
        });
        group.bench_function(name, |bencher| bencher.iter(|| model.discretize().unwrap()));
    }
}

fn far_field(criterion: &mut Criterion) {
    let mut model = fed(space([100; 3], Wall::Absorbing))
        .with_field_frequencies([1.5e10])
        .with_stop(StopRule::steps(300));
    model.waveform = None;
    let (directions, mut solved) = (
        Pattern::Sphere {
            divisions: [180, 360],
        }
        .directions(),
        None,
    );
    group(criterion, "far field").bench_function("whole sphere by degrees", |bencher| {
        let solution = solved.get_or_insert_with(|| Fdtd::new().solve(&model).unwrap());
        bencher.iter(|| {
            FarField::of(&solution.responses[0], 1.5e10)
                .unwrap()
                .pattern(&directions)
        });
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    [kernel, features, setup, far_field]
        .into_iter()
        .for_each(|group| group(&mut criterion));
    criterion.final_summary();
}
