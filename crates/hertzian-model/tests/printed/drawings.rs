//! One coplanar line, drawn in many ways.

use hertzian_model::{
    Axis, Boundary, Material, Model, Object, Point, Polyhedron, Shape, Vector, Wall,
};
use proptest::prelude::*;

use crate::lines::{Kind, Line, errors};
use crate::statics::{Constants, sampled};
use crate::{MM, block, mm};

const LINE: Line = Line {
    kind: Kind::GroundedCoplanar,
    ..Line::PREPREG
};

/// The half widths of the trace, of the trace with its gaps, and of the shield, in millimetres.
const HALVES: [f64; 3] = [0.175, 0.325, 3.0];

/// The faces of the copper.
const FACES: [f64; 2] = [0.2, 0.235];

#[derive(Clone, Copy, Debug)]
enum Way {
    Boxes,
    /// The trace is boxes that abut and overlap.
    Pieces,
    /// The gaps are cut from one pour.
    Cut,
    /// The trace is a polygon with many vertices on its sides.
    Polygon,
    Triangles,
    /// The trace is drawn along y, and turned.
    Turned,
    /// The copper is sheets whose material has the thickness.
    Sheets,
    /// The copper is a dielectric with a large conductivity.
    Conductivity,
    /// A speck of copper lies far above the line.
    Speck,
}

fn triangles(min: Point, max: Point) -> Shape {
    let corner = |n: usize| Point::from([0, 1, 2].map(|a| [min, max][n >> a & 1][a]));
    let quads = [
        [0, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5],
    ];
    let halves = quads
        .iter()
        .flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]);
    let faces: Vec<[Point; 3]> = halves.map(|face| face.map(corner)).collect();
    Shape::Polyhedron(Polyhedron::new(faces).unwrap())
}

fn copper(way: Way) -> Vec<Object> {
    let [trace, gap, side] = HALVES;
    let (metal, top) = match way {
        Way::Sheets => (Material::sheet(5.8e7, 35e-6), FACES[0]),
        Way::Conductivity => (Material::vacuum().with_conductivity(5.8e7), FACES[1]),
        _ => (Material::conductor(5.8e7), FACES[1]),
    };
    let strip = |x: [f64; 2], y: [f64; 2], material: &Material| {
        block(
            "",
            [x[0], y[0], FACES[0]],
            [x[1], y[1], top],
            material.clone(),
        )
    };
    let whole = [0.0, 20.0];
    let mut objects = vec![
        strip(whole, [-side, -gap], &metal),
        strip(whole, [gap, side], &metal),
    ];
    match way {
        Way::Pieces => objects.extend([
            strip([0.0, 7.3], [-trace, trace], &metal),
            strip([7.3, 20.0], [-trace, 0.01], &metal),
            strip([6.0, 20.0], [0.01, trace], &metal),
        ]),
        Way::Cut => {
            objects = vec![
                strip(whole, [-side, side], &metal),
                strip(whole, [-gap, -trace], &Material::vacuum()),
                strip(whole, [trace, gap], &Material::vacuum()),
            ];
        }
        Way::Polygon => {
            let x = |n: i32| 20.0 * MM * (f64::from(n) / 50.0).powi(2);
            let lower = (0..=50).map(|n| [x(n), -trace * MM]);
            let upper = (0..=50).rev().map(|n| [x(n), trace * MM]);
            let outline: Vec<[f64; 2]> = lower.chain(upper).collect();
            objects.push(Object::new(
                Shape::prism(Axis::Z, FACES.map(|z| z * MM), outline),
                metal,
            ));
        }
        Way::Triangles => {
            let shape = triangles(mm([0.0, -trace, FACES[0]]), mm([20.0, trace, top]));
            objects.push(Object::new(shape, metal));
        }
        Way::Turned => {
            let upright = strip([-trace, trace], [-20.0, 0.0], &metal);
            objects.push(upright.rotated(Vector::z(), std::f64::consts::FRAC_PI_2));
        }
        _ => objects.push(strip(whole, [-trace, trace], &metal)),
    }
    if matches!(way, Way::Speck) {
        objects.push(block(
            "",
            [2.0, 2.0, 2.5],
            [2.3, 2.3, 2.535],
            Material::pec(),
        ));
    }
    objects
}

fn constants(way: Way, shift: Vector) -> Constants {
    let side = HALVES[2];
    let mut model = Model::new()
        .with_sweep([6e9])
        .with_domain(
            mm([0.0, -side, 0.0]) + shift,
            mm([20.0, side, side + 0.2]) + shift,
        )
        .with_boundary(Boundary::all(Wall::Pec).with_axis(Axis::X, Wall::Pmc));
    let board = block(
        "",
        [0.0, -side, 0.0],
        [20.0, side, FACES[0]],
        Material::dielectric(4.3),
    );
    for object in [board].into_iter().chain(copper(way)) {
        model = model.with_object(object.translated(shift));
    }
    let discrete = model.discretize().unwrap();
    assert_eq!(discrete.warnings(), &[] as &[String], "{way:?}");
    let is_trace = |place: Point| (place.y - shift.y).abs() < 0.25 * MM;
    sampled(&discrete, |_, place| f64::from(is_trace(place)), 6e9, 5.8e7)
}

fn assert_right(way: Way, shift: Vector, exact: Constants) {
    let [impedance, permittivity, loss] = errors(constants(way, shift), exact);
    assert!(
        impedance.abs() < 0.01,
        "{way:?}: impedance is off by {impedance}"
    );
    assert!(
        permittivity.abs() < 0.01,
        "{way:?}: permittivity is off by {permittivity}"
    );
    assert!(loss.abs() < 0.15, "{way:?}: loss is off by {loss}");
}

proptest! {
    #![proptest_config(crate::seeded(3))]

    #[test]
    fn a_line_is_right_however_it_is_drawn_and_wherever_it_lies(shift in prop::array::uniform3(-0.1..0.1)) {
        use Way::*;
        let exact = LINE.section().reference();
        for way in [Boxes, Pieces, Cut, Polygon, Triangles, Turned, Sheets, Conductivity, Speck] {
            assert_right(way, Vector::from(shift), exact);
        }
    }
}
