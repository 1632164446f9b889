//! The ready-made shapes, and the faults that validation finds.

use approx::assert_relative_eq;
use hertzian_cavity::*;
use hertzian_core::{StopRule, Waveform};

fn cup() -> HalfCell {
    HalfCell::new(57.7, 35.0, 103.3, [12.0, 19.0], [42.0, 42.0])
}

fn outline(wall: impl Into<Wall>) -> Outline {
    wall.into().outline().unwrap()
}

/// The largest angle between one chord and the next, in degrees.
fn sharpest_turn(outline: &Outline) -> f64 {
    let turn = |points: &[[f64; 2]]| {
        let [a, b] = [0, 1].map(|n| {
            [
                points[n + 1][0] - points[n][0],
                points[n + 1][1] - points[n][1],
            ]
        });
        (a[0] * b[1] - a[1] * b[0])
            .atan2(a[0] * b[0] + a[1] * b[1])
            .abs()
            .to_degrees()
    };
    outline
        .points(0.01)
        .windows(3)
        .map(turn)
        .fold(0.0, f64::max)
}

#[test]
fn elliptical_cells_are_smooth_and_add_up() {
    let end = HalfCell::new(56.0, 39.0, 103.3, [10.0, 13.5], [40.3, 40.3]);
    let reentrant = HalfCell::new(57.7, 35.0, 103.3, [9.0, 12.0], [51.0, 36.0]);
    let row = outline(
        Elliptical::new(3, cup())
            .with_end_cells(end, reentrant)
            .with_pipe_lengths([20.0, 0.0]),
    );
    assert_eq!((row.start, row.end()[1]), ([0.0, 39.0], 35.0));
    assert_relative_eq!(row.end()[0], 20.0 + 56.0 + 5.0 * 57.7, epsilon = 1e-10);
    assert_relative_eq!(row.bounds()[1][1], 103.3, epsilon = 1e-10);
    assert!(sharpest_turn(&row) < 0.2);
    assert!(
        row.points(1.0)
            .windows(2)
            .any(|pair| pair[1][0] < pair[0][0])
    );
    let touching = HalfCell::new(50.0, 30.0, 80.0, [10.0; 2], [40.0; 2]);
    assert!(sharpest_turn(&outline(Elliptical::new(1, touching))) < 0.2);
}

#[test]
fn disks_and_pipes_lie_where_they_should() {
    let period = DiskLoaded::new(1, 40.0, 10.0, 5.0, 30.0);
    let corners = [
        [0.0, 10.0],
        [2.5, 10.0],
        [2.5, 40.0],
        [32.5, 40.0],
        [32.5, 10.0],
        [35.0, 10.0],
    ];
    assert_eq!(outline(period), Outline::through(corners));
    let tube = outline(
        DiskLoaded::new(5, 40.0, 10.0, 5.0, 30.0)
            .with_end_gap(15.0)
            .with_rounded(true),
    );
    assert_eq!((tube.start, tube.end()), ([0.0, 40.0], [210.0, 40.0]));
    assert_relative_eq!(
        tube.points(1.0)
            .iter()
            .fold(f64::MAX, |low, point| low.min(point[1])),
        10.0,
        epsilon = 1e-12
    );
    assert_eq!(
        outline(Pillbox::new(40.0, 30.0).with_pipes(10.0, 2.5)),
        Outline::through(corners)
    );
}

#[test]
fn a_gate_ends_a_sinusoid_as_it_began() {
    let drive = Drive::current(
        [0.0; 2],
        Waveform::Sinusoid {
            frequency: 1.0,
            ramp: 2.0,
        },
    )
    .with_amplitude(3.0)
    .with_gate(10.0);
    for time in [0.3, 1.1, 1.9, 4.2] {
        assert_relative_eq!(drive.value(time), drive.value(10.0 - time), epsilon = 1e-12);
    }
    assert_eq!(
        (drive.value(5.0), drive.value(10.1), drive.finish()),
        (3.0, 0.0, Some(10.0))
    );
}

#[track_caller]
fn refused(cavity: Cavity, part: Part, field: &str) {
    let error = cavity.validate().unwrap_err();
    assert_eq!((error.part, error.field), (part, field), "{error}");
}

#[test]
fn bad_walls_are_traced_to_their_point() {
    let wall = |points: &[[f64; 2]]| Cavity::new(Outline::through(points.iter().copied()));
    refused(wall(&[]), Part::Wall, "wall");
    refused(wall(&[[0.0, 0.0], [1.0, 0.0]]), Part::Wall, "wall");
    refused(
        wall(&[[0.0, 1.0], [1.0, f64::NAN]]),
        Part::WallPoint(1),
        "to",
    );
    refused(
        wall(&[[0.0, 1.0], [1.0, 1.0], [1.0, 1.0]]),
        Part::WallPoint(2),
        "to",
    );
    refused(wall(&[[1.0, 1.0], [0.0, 1.0]]), Part::WallPoint(1), "z");
    refused(
        wall(&[[0.0, 1.0], [1.0, 0.0], [2.0, 1.0]]),
        Part::WallPoint(1),
        "r",
    );
    refused(
        wall(&[[0.0, 1.0], [3.0, 2.0], [2.0, 1.0]]),
        Part::WallPoint(1),
        "z",
    );
    refused(
        wall(&[[0.0, 1.0], [2.0, 2.0], [1.0, 3.0], [1.0, 1.0], [3.0, 1.0]]),
        Part::WallPoint(3),
        "to",
    );
    refused(
        wall(&[[0.0, 2.0], [1.0, 2.0], [1.0, 1.0], [1.0, 2.0], [3.0, 2.0]]),
        Part::WallPoint(3),
        "to",
    );
    refused(
        wall(&[[0.0, 2.0], [0.0, 1.0], [3.0, 1.0]]),
        Part::WallPoint(1),
        "to",
    );
    refused(
        Cavity::new(Outline::new([0.0, 1.0]).arc_to([2.1, 1.0], [1.0, 1.0], Turn::Clockwise)),
        Part::WallPoint(1),
        "to",
    );
    refused(
        Cavity::new(Pillbox::new(1.0, 1.0).with_pipes(2.0, 1.0)),
        Part::Wall,
        "pipe_radius",
    );
    let fat = HalfCell::new(57.7, 35.0, 103.3, [40.0, 40.0], [42.0, 42.0]);
    refused(
        Cavity::new(Elliptical::new(2, cup()).with_end_cells(cup(), fat)),
        Part::EndCell(1),
        "equator_axes",
    );
}

#[test]
fn bad_studies_are_traced_to_their_field() {
    let pipe = || Cavity::new(Pillbox::new(1.0, 2.0));
    let cone = || Cavity::new(Outline::through([[0.0, 0.0], [1.0, 1.0]]));
    let (run, ring) = (
        || Transient::new(StopRule::time(1.0)),
        Region::new([0.0, 1.0], [0.5, 1.0]),
    );
    refused(cone().with_ends([End::Magnetic; 2]), Part::Cavity, "ends");
    refused(
        cone().with_dispersion(Dispersion::new(1, 3)),
        Part::Wall,
        "wall",
    );
    refused(
        pipe().with_ends([End::Periodic, End::Electric]),
        Part::Cavity,
        "ends",
    );
    refused(pipe().with_step(0.0), Part::Mesh, "step");
    refused(
        pipe().with_mesh(Mesh::new(0.1).with_refinement(Refinement::new(0.01))),
        Part::Refinement(0),
        "z",
    );
    refused(
        pipe()
            .with_region(ring)
            .with_region(ring.with_permittivity(0.5)),
        Part::Region(1),
        "permittivity",
    );
    refused(
        pipe()
            .with_ends([End::PML; 2])
            .with_eigenmodes(Eigenmodes::lowest(1)),
        Part::Cavity,
        "ends",
    );
    refused(
        pipe().with_eigenmodes(Eigenmodes::lowest(1).with_phase_advance(1.0)),
        Part::Eigenmodes,
        "phase_advance",
    );
    refused(
        pipe().with_transient(run().with_snapshots(vec![2.0])),
        Part::Transient,
        "snapshots",
    );
    let shorted = Drive::end(Side::Max, Profile::Tm01, Waveform::sinusoid(1.0));
    refused(
        pipe().with_transient(run().with_drive(shorted)),
        Part::Drive(0),
        "side",
    );
    refused(
        cone().with_transient(run().with_probe(Probe::field("e", Component::Ez, [0.2, 0.5]))),
        Part::Probe(0),
        "at",
    );
    refused(
        pipe()
            .with_ends([End::Magnetic; 2])
            .with_wake(Wake::new(0.1, 1.0)),
        Part::Cavity,
        "ends",
    );
    refused(
        pipe()
            .with_ends([End::PML; 2])
            .with_region(ring)
            .with_wake(Wake::new(0.1, 1.0)),
        Part::Region(0),
        "z",
    );
    let on_wall = run().with_probe(Probe::field("h", Component::Hphi, [2.0, 1.0]));
    assert_eq!(pipe().with_transient(on_wall).validate(), Ok(()));
    let message = pipe()
        .with_wake(Wake::new(-1.0, 1.0))
        .validate()
        .unwrap_err()
        .to_string();
    assert_eq!(
        message,
        "the wake study: `sigma` is -1; it must be positive and finite"
    );
}
