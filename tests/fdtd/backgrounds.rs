//! Far fields in a uniform medium, over a ground and over a board, against exact patterns and the flux.

use std::f64::consts::{PI, TAU};

use hertzian::post::AntennaFigures;

use crate::common::*;

/// A wavelength in vacuum is 100 mm.
const FREQUENCY: f64 = C0 / 0.1;

/// Half the side of the domain, in millimetres.
const REACH: f64 = 20.0;

/// A point in millimetres, in a frame whose z is `normal`.
fn at(normal: Axis, point: [f64; 3]) -> Point {
    let mut point = point;
    point.rotate_right(normal.next().index());
    Point::from(point) * MM
}

fn layer(normal: Axis, [from, to]: [f64; 2], material: Material) -> Object {
    let shape = Shape::cuboid(
        at(normal, [-REACH, -REACH, from]),
        at(normal, [REACH, REACH, to]),
    );
    Object::new(shape, material)
}

/// An elementary dipole of 1 A·m.
fn radiator(place: Point, along: Axis) -> Model {
    let current = Distribution::uniform(Bounds::point(place), along.unit());
    Model::new()
        .with_domain(mm(-REACH, -REACH, -REACH), mm(REACH, REACH, REACH))
        .with_mesh(Meshing::uniform(2.0 * MM))
        .with_current(CurrentSource::new(current))
        .with_field_frequencies([FREQUENCY])
}

/// The figures of a solution that passes its self-checks.
fn checked(solution: &Solution) -> AntennaFigures {
    let figures = Figures::of(solution);
    assert_eq!(figures.warnings, [""; 0]);
    figures.antennas[0][0]
}

#[test]
fn a_dipole_in_a_uniform_medium_radiates_as_in_vacuum() {
    let oil = layer(Axis::Z, [-REACH, REACH], Material::dielectric(2.5));
    let model = radiator(mm(1.0, 4.0, -2.0), Axis::X).with_object(oil);
    let found = checked(&solve(&model));
    below("efficiency", found.efficiency - 1.0, 0.01);
    below(
        "directivity in dB",
        found.directivity_dbi - 10.0 * 1.5_f64.log10(),
        0.03,
    );
    assert_eq!(found.trapped, None);
}

/// The far field is that of the dipole and of its image, weighted by Fresnel's coefficient.
#[test]
fn a_dipole_over_soil_has_the_pattern_of_fresnel_along_any_axis() {
    let conductivity = 0.2;
    let permittivity = Complex64::new(4.0, -conductivity / (TAU * FREQUENCY * EPS0));
    let k = TAU * FREQUENCY / C0;
    for (normal, up, upright) in [
        (Axis::Z, 1.0, false),
        (Axis::X, -1.0, true),
        (Axis::Y, 1.0, true),
    ] {
        let soil = Material::dielectric(4.0).with_conductivity(conductivity);
        let (place, along) = match upright {
            true => ([0.0, 0.0, 9.0 * up], normal),
            false => ([1.0, 0.0, 10.0 * up], normal.next()),
        };
        let model =
            radiator(at(normal, place), along).with_object(layer(normal, [0.0, -up * REACH], soil));
        let solution = solve(&model);
        assert!(checked(&solution).trapped > Some(0.05));
        let far = FarField::of(&solution.responses[0], FREQUENCY).unwrap();
        let scale = k * Z0 / (4.0 * PI);
        for degrees in [0.0, 30.0, 60.0, 80.0, 89.0, 120.0_f64] {
            let (sin, cos) = degrees.to_radians().sin_cos();
            let q = (permittivity - sin * sin).sqrt();
            let (reflection, element) = match upright {
                true => ((permittivity * cos - q) / (permittivity * cos + q), sin),
                false => ((cos - q) / (cos + q), 1.0),
            };
            let image = reflection * Complex64::cis(-2.0 * k * place[2].abs() * MM * cos);
            let exact = f64::from(cos > 0.0) * element * (1.0 + image).norm();
            let direction = Direction::of(at(normal, [0.0, sin, up * cos]).coords);
            below(
                "field over soil",
                far.at(direction).norm_sqr().sqrt() / scale - exact,
                0.02,
            );
        }
    }
}

#[test]
fn all_power_reaches_the_far_field_beside_a_lossless_half_space() {
    let glass = layer(Axis::Z, [-REACH, 0.0], Material::dielectric(3.0));
    let whole = radiator(mm(1.0, 0.0, 4.0), Axis::X).with_object(glass);
    let half = whole
        .clone()
        .with_domain(mm(-REACH, 0.0, -REACH), mm(REACH, REACH, REACH))
        .with_boundary(Boundary::all(Wall::Pml).with_face(Face::Y_MIN, Wall::Pmc));
    let [whole, half] = [whole, half].map(|model| checked(&solve(&model)));
    below("efficiency", whole.efficiency - 1.0, 0.01);
    below("efficiency of a half", half.efficiency - 1.0, 0.01);
    let doubled = half.directivity_dbi - whole.directivity_dbi;
    below(
        "directivity of a half in dB",
        doubled - 10.0 * 2_f64.log10(),
        0.03,
    );
    assert!(whole.peak.theta > 0.5 * PI && whole.trapped.is_none());
}

#[test]
fn a_grounded_board_keeps_a_surface_wave_however_its_ground_is_drawn() {
    let board = radiator(mm(1.0, 0.0, 6.0), Axis::X).with_object(layer(
        Axis::Z,
        [0.0, 6.0],
        Material::dielectric(4.0),
    ));
    let sheet = board
        .clone()
        .with_object(layer(Axis::Z, [0.0; 2], Material::pec()));
    let wall = board
        .with_domain(mm(-REACH, -REACH, 0.0), mm(REACH, REACH, REACH))
        .with_boundary(Boundary::all(Wall::Pml).with_face(Face::Z_MIN, Wall::Pec));
    // Along the normal the board is a shorted line, in parallel with the space above it.
    let k = TAU * FREQUENCY / C0;
    let admittance = Complex64::new(1.0, -2.0 / (2.0 * k * 6.0 * MM).tan());
    let exact = k * Z0 / (2.0 * PI * admittance.norm());
    let shares = [sheet, wall].map(|model| {
        let solution = solve(&model);
        let far = FarField::of(&solution.responses[0], FREQUENCY).unwrap();
        let found = far.at(Direction::new(0.0, 0.0)).norm_sqr().sqrt();
        below("field along the normal", found / exact - 1.0, 0.02);
        checked(&solution).trapped.unwrap()
    });
    assert!(shares[0] > 0.1);
    below("surface wave", shares[0] - shares[1], 1e-3);
}

#[test]
fn the_rectangle_of_a_line_port_hides_no_radiation() {
    let strip = Shape::cuboid(mm(-REACH, -2.0, 4.0), mm(10.0, 2.0, 4.0));
    let [small, whole] = [8.0, REACH].map(|reach| {
        let section = Section::new(Axis::X, mm(-REACH, -reach, 0.0), mm(-REACH, reach, reach));
        let model = Model::new()
            .with_domain(mm(-REACH, -REACH, 0.0), mm(REACH, REACH, REACH))
            .with_boundary(Boundary::all(Wall::Pml).with_face(Face::Z_MIN, Wall::Pec))
            .with_mesh(Meshing::uniform(2.0 * MM))
            .with_object(layer(Axis::Z, [0.0, 4.0], Material::dielectric(3.0)))
            .with_object(Object::new(strip.clone(), Material::pec()))
            .with_port(Port::line(section))
            .with_field_frequencies([FREQUENCY]);
        Figures::of(&solve(&model)).antennas[0][0].efficiency
    });
    assert!(small > 0.1);
    below("efficiency", whole / small - 1.0, 1e-6);
}

#[test]
fn a_background_that_is_not_layers_fails_its_check() {
    let corner = Shape::cuboid(mm(-REACH, -REACH, -REACH), mm(4.0, REACH, 0.0));
    let cliff = Object::new(corner, Material::dielectric(4.0));
    let figures = Figures::of(&solve(
        &radiator(mm(1.0, 0.0, 2.0), Axis::X).with_object(cliff),
    ));
    assert!(!figures.checks.radiated_power.unwrap().passes());
    assert!(figures.warnings.join("\n").contains("reaches an open wall"));

    let brine = Material::dielectric(2.0).with_conductivity(0.1);
    let drowned =
        radiator(mm(1.0, 0.0, 0.0), Axis::X).with_object(layer(Axis::Z, [-REACH, REACH], brine));
    let figures = Figures::of(&solve(&drowned));
    assert!(
        figures.antennas.is_empty() && figures.warnings.join("\n").contains("no wave gets far")
    );
}
