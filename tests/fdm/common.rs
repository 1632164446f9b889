//! Models and measures that several tests use.

use hertzian_fdm::core::Solution;
use hertzian_fdm::model::{
    Axis, Boundary, Direction, Feed, Gap, IncidentWave, Material, Meshing, Model, Object, Pml,
    Polarization, Shape, Wall,
};
use hertzian_fdm::{Complex64, Fdm, Method, Solver};

pub const METHODS: [Method; 2] = [Method::E, Method::Eh];

/// The tests run side by side, so each keeps to one thread.
pub fn fdm() -> Fdm {
    Fdm::new().with_threads(1)
}

pub fn solve(model: &Model) -> Solution {
    fdm().solve(model).unwrap()
}

pub fn mm(point: [f64; 3]) -> [f64; 3] {
    point.map(|x| 1e-3 * x)
}

pub fn cuboid(min: [f64; 3], max: [f64; 3], material: Material) -> Object {
    Object::new(Shape::cuboid(mm(min), mm(max)), material)
}

/// A wire of 55 mm in cells of 5 mm, resonant near 2.4 GHz.
pub fn dipole(wall: Wall) -> Model {
    Model::new()
        .with_domain(mm([-25.0, -25.0, -47.5]), mm([25.0, 25.0, 47.5]))
        .with_mesh(Meshing::uniform(5e-3))
        .with_boundary(Boundary::all(wall).with_pml(Pml::new(5, 3.0, 1e-5)))
        .with_object(Object::new(
            Shape::wire(mm([0.0, 0.0, -27.5]), mm([0.0, 0.0, 27.5])),
            Material::pec(),
        ))
        .with_feed(Feed::new(Gap::edge(Axis::Z, [0.0; 3])).with_resistance(50.0))
}

pub const RADIUS: f64 = 0.05;

/// A sphere under a plane wave, with some cells to its radius and 0.6 radii of air around it.
pub fn sphere(material: Material, cells: usize, frequency: f64) -> Model {
    Model::new()
        .with_domain([-1.6 * RADIUS; 3], [1.6 * RADIUS; 3])
        .with_mesh(Meshing::uniform(RADIUS / cells as f64))
        .with_boundary(Boundary::default().with_pml(Pml::new(6, 3.0, 1e-5)))
        .with_object(Object::new(Shape::sphere([0.0; 3], RADIUS), material))
        .with_incident(IncidentWave::new(
            Direction::degrees(90.0, 0.0),
            Polarization::Vertical,
        ))
        .with_field_frequencies([frequency])
}

/// The impedance at the first feed, at each frequency.
pub fn impedances(solution: &Solution) -> Vec<Complex64> {
    let feed = &solution.responses[0].feeds[0];
    feed.voltage
        .values()
        .iter()
        .zip(feed.current.values())
        .map(|(v, i)| v / i)
        .collect()
}

/// The first value of each probe.
pub fn probes(solution: &Solution) -> Vec<Complex64> {
    solution.responses[0]
        .probes
        .iter()
        .map(|probe| probe.spectrum.values()[0])
        .collect()
}

pub fn norm(vector: &[Complex64]) -> f64 {
    vector.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

/// ‖found − wanted‖ / ‖wanted‖.
pub fn distance(found: &[Complex64], wanted: &[Complex64]) -> f64 {
    assert_eq!(found.len(), wanted.len());
    let difference: Vec<Complex64> = found.iter().zip(wanted).map(|(a, b)| a - b).collect();
    norm(&difference) / norm(wanted).max(f64::MIN_POSITIVE)
}

/// Shows a figure, and asserts that it keeps to its limit.
#[track_caller]
pub fn assert_below(name: &str, figure: f64, limit: f64) {
    println!("{name}: {figure:.2e} (limit {limit:.1e})");
    assert!(figure <= limit, "{name} is {figure:e}, above {limit:e}");
}
