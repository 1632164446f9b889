//! The audit names what a given mesh spoils, and is silent where the mesher has its way.

use hertzian_model::{
    Axis, Boundary, Face, Feed, Gap, Material, Meshing, Model, Object, Shape, Side, Vector, Wall,
};
use proptest::prelude::*;

use crate::{MM, block, mm};

fn metal(name: &str, min: [f64; 3], max: [f64; 3]) -> Object {
    block(name, min, max, Material::pec())
}

fn boxed(objects: impl IntoIterator<Item = Object>) -> Model {
    let empty = Model::new()
        .with_sweep([3e9])
        .with_domain(mm([-10.0, -10.0, 0.0]), mm([10.0; 3]))
        .with_boundary(Wall::Pec);
    objects.into_iter().fold(empty, Model::with_object)
}

fn warnings(model: &Model) -> Vec<String> {
    model.discretize().unwrap().warnings().to_vec()
}

/// Asserts that cells of 1 mm draw a warning with all these words.
#[track_caller]
fn assert_spoiled(model: &Model, words: &[&str]) {
    let found = warnings(&model.clone().with_mesh(Meshing::uniform(MM)));
    let says = |warning: &String| words.iter().all(|word| warning.contains(word));
    assert!(found.iter().any(says), "{found:#?}");
}

#[track_caller]
fn assert_sound(model: &Model, conductors: usize) {
    let discrete = model.discretize().unwrap();
    assert_eq!(discrete.warnings(), &[] as &[String]);
    assert_eq!(discrete.conductors().len(), conductors);
}

#[test]
fn plates_that_fall_on_one_plane_are_a_short() {
    let model = boxed([
        metal("lower", [-3.0, -3.0, 5.0], [1.0, 3.0, 5.035]),
        metal("upper", [-1.0, -3.0, 5.2], [3.0, 3.0, 5.235]),
    ]);
    assert_spoiled(&model, &["shorts", "\"lower\"", "\"upper\""]);
    assert_sound(&model, 2);
}

#[test]
fn a_trace_that_falls_on_a_wall_is_a_short() {
    let model = boxed([metal("trace", [-5.0, -1.0, 0.1], [5.0, 1.0, 0.118])]);
    assert_spoiled(&model, &["shorts", "\"trace\"", "the wall"]);
    assert_sound(&model, 1);
}

#[test]
fn a_trace_between_the_lines_is_a_break() {
    let model = boxed([
        metal("pad", [-8.0, -2.0, 2.0], [-4.0, 2.0, 2.035]),
        metal("neck", [-4.0, 0.3, 2.0], [4.0, 0.7, 2.035]),
        metal("pad 2", [4.0, -2.0, 2.0], [8.0, 2.0, 2.035]),
    ]);
    assert_spoiled(&model, &["breaks"]);
    assert_sound(&model, 1);
}

#[test]
fn a_wire_that_misses_its_pad_is_an_open() {
    let model = boxed([
        metal("pad", [-4.0, -2.0, 2.0], [0.7, 2.0, 2.035]),
        Object::new(
            Shape::wire(mm([0.6, 0.0, 2.0]), mm([0.6, 0.0, 8.0])),
            Material::pec(),
        )
        .named("pin"),
    ]);
    assert_spoiled(&model, &["parts it from", "\"pad\"", "\"pin\""]);
    assert_sound(&model, 1);
}

#[test]
fn a_piece_between_the_lines_is_lost() {
    let model = boxed([metal("strip", [-4.0, 0.3, 2.0], [4.0, 0.7, 2.035])]);
    assert_spoiled(&model, &["\"strip\"", "between the mesh lines"]);
    assert_sound(&model, 1);
}

#[test]
fn a_slot_that_no_edge_sees_is_filled() {
    let mut model = boxed([
        metal("plate", [-6.0, -6.0, 5.0], [6.0, 6.0, 5.0]),
        block(
            "slot",
            [0.6, -3.0, 4.0],
            [0.9, 3.0, 6.0],
            Material::dielectric(2.0),
        ),
    ]);
    assert_sound(&model, 1);
    model.mesh = Meshing::uniform(MM);
    let found = warnings(&model);
    assert!(
        found
            .iter()
            .any(|warning| warning.contains("loses the opening")),
        "{found:#?}"
    );
}

#[test]
fn a_slanted_wall_leaks_until_it_is_thicker_than_the_diagonal_of_a_cell() {
    let wall = |thickness: f64| {
        let plate = metal("wall", [-6.0, 0.0, 2.0], [6.0, thickness, 8.0]);
        boxed([plate.rotated(Vector::z(), 0.6)]).with_mesh(Meshing::uniform(MM))
    };
    for thickness in [0.4, 1.0] {
        assert_spoiled(&wall(thickness), &["\"wall\"", "may leak"]);
    }
    assert_sound(&wall(1.8), 1);
}

#[test]
fn conductors_are_listed_with_their_objects_and_walls() {
    let via = Shape::cylinder(mm([5.0, 0.0, 0.0]), mm([5.0, 0.0, 1.035]), 0.2 * MM);
    let dipole = Shape::wire(mm([-5.0, 5.0, 3.0]), mm([-5.0, 5.0, 8.0]));
    let model = boxed([
        metal("stub", [0.0, -1.0, 1.0], [6.0, 1.0, 1.035]),
        Object::new(via, Material::pec()),
        Object::new(dipole, Material::pec()),
    ])
    .with_boundary(Boundary::all(Wall::Pmc).with_face(Face::new(Axis::Z, Side::Min), Wall::Pec))
    .with_feed(Feed::new(Gap::between(
        Axis::Z,
        mm([-5.0, 5.0, 5.0]),
        mm([-5.0, 5.0, 6.0]),
    )));
    assert_sound(&model, 3);
    let conductors = model.discretize().unwrap().conductors();
    assert_eq!(conductors[0].objects, [0, 1]);
    assert_eq!(conductors[0].walls, [Face::new(Axis::Z, Side::Min)]);
    assert!(
        conductors[1..]
            .iter()
            .all(|arm| arm.objects == [2] && arm.walls.is_empty())
    );
}

#[test]
fn a_strip_through_a_periodic_wall_is_one_conductor() {
    let model = boxed([
        metal("left", [-10.0, -1.0, 5.0], [-4.0, 1.0, 5.035]),
        metal("right", [4.0, -1.0, 5.0], [10.0, 1.0, 5.035]),
    ]);
    assert_sound(
        &model.with_boundary(Boundary::all(Wall::Pec).with_axis(Axis::X, Wall::Periodic)),
        1,
    );
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn round_and_turned_bodies_raise_no_alarm(
        shift in prop::array::uniform3(-0.5..0.5),
        axis in prop::array::uniform3(0.1..1.0),
        angle in 0.0..3.0,
        kind in 0..3,
    ) {
        let shape = match kind {
            0 => Shape::sphere([0.0; 3], 3.3 * MM),
            1 => Shape::cylinder(mm([0.0, 0.0, -2.5]), mm([0.0, 0.0, 2.5]), 2.2 * MM),
            _ => Shape::cuboid(mm([-2.0; 3]), mm([2.0; 3])),
        };
        let body = Object::new(shape, Material::pec())
            .rotated(Vector::from(axis), angle)
            .translated(mm(shift).coords + Vector::z() * 5.0 * MM);
        assert_sound(&boxed([body]).with_mesh(Meshing::uniform(0.5 * MM)), 1);
    }

    #[test]
    fn the_mesher_keeps_turned_traces_whole_and_apart(
        width in 0.2..1.5,
        gap in 0.15..1.0,
        angle in 0.0..3.2,
    ) {
        let trace = |from: f64| {
            metal("", [-2.0, from, 1.0], [2.0, from + width, 1.035]).rotated(Vector::z(), angle)
        };
        assert_sound(&boxed([trace(0.5 * gap), trace(-0.5 * gap - width)]), 2);
    }
}

#[test]
fn thin_metal_that_is_no_foil_draws_a_warning() {
    let corners = [[-0.15, 1.0], [0.15, 1.0], [0.12, 1.035], [-0.12, 1.035]];
    let outline = corners.map(|corner| corner.map(|x| x * MM));
    let etched = Shape::prism(Axis::X, [-5.0 * MM, 5.0 * MM], outline);
    let trace = metal("trace", [-5.0, -0.15, 1.0], [5.0, 0.15, 1.035]);
    let mask = block(
        "mask",
        [-6.0, -1.0, 1.02],
        [6.0, 1.0, 1.05],
        Material::dielectric(3.5),
    );
    for objects in [
        vec![Object::new(etched, Material::pec())],
        vec![trace, mask],
    ] {
        let found = warnings(&boxed(objects));
        assert!(found[0].contains("sampled as solid metal"), "{found:#?}");
    }
}
