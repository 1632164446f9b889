//! Models and measures that several tests use.

use hertzian_tlm::core::constants::Z0;
use hertzian_tlm::core::{Complex64, Solution};
use hertzian_tlm::model::{
    Axis, Boundary, Gap, Material, Meshing, Model, Object, Shape, StopRule, Wall,
};
use hertzian_tlm::{Precision, Scn, Snm, Solver, TlmError};

pub const MM: f64 = 1e-3;

/// The impedance of [`plates`], Ω.
pub const LINE: f64 = Z0 / 2.0;

pub type Method = Box<dyn Solver<Problem = Model, Solution = Solution, Error = TlmError>>;

pub fn snm() -> Snm {
    Snm::new().with_precision(Precision::Double).with_threads(1)
}

pub fn scn() -> Scn {
    Scn::new().with_precision(Precision::Double).with_threads(1)
}

pub fn methods() -> [Method; 2] {
    [Box::new(snm()), Box::new(scn())]
}

/// A box with its corners in millimetres.
pub fn block(min: [f64; 3], max: [f64; 3], material: Material) -> Object {
    Object::new(
        Shape::cuboid(min.map(|x| x * MM), max.map(|x| x * MM)),
        material,
    )
}

/// Plates 2 mm apart and 4 mm wide between magnetic walls, in cells of 1 mm, which carry a plane wave along z
/// for `length` millimetres between two absorbing walls.
pub fn plates(length: f64) -> Model {
    Model::new()
        .with_domain([0.0; 3], [4.0 * MM, 2.0 * MM, length * MM])
        .with_boundary(
            Boundary::all(Wall::Absorbing)
                .with_axis(Axis::X, Wall::Pmc)
                .with_axis(Axis::Y, Wall::Pec),
        )
        .with_mesh(Meshing::uniform(MM))
        .with_stop(StopRule::settled(1e-6))
}

/// [`plates`] with open ends.
pub fn open_plates(length: f64) -> Model {
    let model = plates(length);
    let boundary = model.boundary.with_axis(Axis::Z, Wall::Pmc);
    model.with_boundary(boundary)
}

/// The whole cross section of [`plates`], `z` millimetres along them.
pub fn across(z: f64) -> Gap {
    Gap::between(Axis::Y, [0.0, 0.0, z * MM], [4.0 * MM, 2.0 * MM, z * MM])
}

/// A layer across [`plates`].
pub fn slab([from, to]: [f64; 2], material: Material) -> Object {
    block([0.0, 0.0, from], [4.0, 2.0, to], material)
}

/// The wave that leaves one port for each wave into another, of the same impedance.
pub fn s(solution: &Solution, [to, from]: [usize; 2], frequency: f64) -> Complex64 {
    let wave = |port: usize, sign: f64| {
        let record = &solution.responses[from].ports[port];
        let own = record
            .guide
            .as_ref()
            .filter(|_| record.terminal.reference_impedance == 0.0);
        let impedance = own.map_or(record.terminal.reference_impedance.into(), |g| {
            g.impedance.at(frequency).unwrap()
        });
        record.terminal.voltage.at(frequency).unwrap()
            + sign * impedance * record.terminal.current.at(frequency).unwrap()
    };
    wave(to, -1.0) / wave(from, 1.0)
}

pub fn probe(solution: &Solution, n: usize, frequency: f64) -> Complex64 {
    solution.responses[0].probes[n]
        .spectrum
        .at(frequency)
        .unwrap()
}

pub fn feed_impedance(solution: &Solution, frequency: f64) -> Complex64 {
    let feed = &solution.responses[0].feeds[0];
    feed.voltage.at(frequency).unwrap() / feed.current.at(frequency).unwrap()
}

/// Asserts that two numbers, real or complex, differ by no more than a tolerance.
#[track_caller]
pub fn assert_near(
    name: &str,
    found: impl Into<Complex64>,
    exact: impl Into<Complex64>,
    tolerance: f64,
) {
    let (found, exact): (Complex64, Complex64) = (found.into(), exact.into());
    println!(
        "{name}: {found:.6} against {exact:.6}, off by {:.2e} of {tolerance:.1e}",
        (found - exact).norm()
    );
    assert!(
        (found - exact).norm() <= tolerance,
        "{name}: {found} is not within {tolerance:e} of {exact}"
    );
}
