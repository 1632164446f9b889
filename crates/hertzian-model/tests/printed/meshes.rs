//! Laws of the mesh of printed circuits.

use std::f64::consts::TAU;

use hertzian_model::{Axis, Material, Model, Object, Port, Section, Shape};
use proptest::prelude::*;

use crate::lines::Line;
use crate::{MM, block, mm};

fn board() -> Model {
    let laminate = block(
        "board",
        [-10.0, -10.0, 0.0],
        [10.0, 10.0, 0.5],
        Material::dielectric(4.0),
    );
    let ground = block(
        "ground",
        [-10.0, -10.0, -0.035],
        [10.0, 10.0, 0.0],
        Material::pec(),
    );
    Model::new()
        .with_sweep([6e9])
        .with_object(laminate)
        .with_object(ground)
}

proptest! {
    #![proptest_config(crate::seeded(12))]

    #[test]
    fn no_vertices_make_a_sliver(count in 8..400_usize, noise in prop::collection::vec(-1e-6..1e-6, 400)) {
        let corner = |n: usize| {
            let (sine, cosine) = (TAU * n as f64 / count as f64).sin_cos();
            [cosine, sine].map(|x| x * (4.0 * MM + noise[n]))
        };
        let outline: Vec<[f64; 2]> = (0..count).map(corner).collect();
        let disc = Shape::prism(Axis::Z, [0.5 * MM, 0.535 * MM], outline);
        let discrete = board().with_object(Object::new(disc, Material::pec())).discretize().unwrap();
        for cell in discrete.narrowest_cells() {
            prop_assert!(cell.width > 0.1 * MM, "{cell:?}");
        }
        let courant = discrete.grid().courant_limit(hertzian_core::constants::C0);
        prop_assert!(discrete.stability_limit() > 0.6 * courant);
    }
}

#[test]
fn the_time_step_does_not_pay_for_the_thickness_of_copper() {
    let step = |thickness: f64| {
        let line = Line {
            thickness,
            ..Line::PREPREG
        };
        line.model().discretize().unwrap().stability_limit()
    };
    for thickness in [9e-6, 18e-6, 35e-6, 70e-6] {
        let share = step(thickness) / step(0.0);
        assert!(share > 0.75, "{thickness} m leave {share} of the step");
    }
}

#[test]
fn the_narrowest_cell_names_the_gap_that_needs_it() {
    let trace =
        |name: &str, y: f64| block(name, [-8.0, y, 0.5], [8.0, y + 1.0, 0.535], Material::pec());
    let model = board()
        .with_object(trace("left", -1.05))
        .with_object(trace("right", 0.05));
    let discrete = model.discretize().unwrap();
    let cause = &discrete.narrowest_cells()[1].cause;
    assert!(cause.starts_with("a gap beside object"), "{cause}");
}

#[test]
fn many_small_boxes_get_a_bounded_mesh_and_a_warning() {
    let mut model = Model::new().with_sweep([3e9]);
    for n in 0..100 {
        let corner = [2.0_f64, 3.0, 5.0].map(|prime| 100.0 * (f64::from(n) * prime.sqrt()).fract());
        model = model.with_object(block("", corner, corner.map(|x| x + 2.0), Material::pec()));
    }
    let discrete = model.discretize().unwrap();
    assert!(discrete.interior_cells().len() <= 8_000_000);
    let bounded = |warning: &String| warning.contains("the number of cells is bounded");
    assert!(
        discrete.warnings().iter().any(bounded),
        "{:?}",
        discrete.warnings()
    );
}

#[test]
fn a_line_over_a_drawn_ground_is_uniform_up_to_the_walls() {
    let port = Section::new(Axis::X, mm([-10.0, -9.0, -1.0]), mm([-10.0, 9.0, 6.0]));
    let mut model = Model::new()
        .with_domain(mm([-10.0, -10.0, -5.0]), mm([10.0, 10.0, 8.0]))
        .with_object(block(
            "",
            [-10.0, -10.0, -1.0],
            [10.0, 10.0, 0.0],
            Material::dielectric(4.0),
        ))
        .with_object(block(
            "",
            [-10.0, -10.0, -1.035],
            [10.0, 10.0, -1.0],
            Material::pec(),
        ))
        .with_object(block(
            "",
            [-10.0, -1.0, 0.0],
            [10.0, 1.0, 0.035],
            Material::pec(),
        ))
        .with_port(Port::line(port));
    for frequency in [5e9, 8e9, 20e9] {
        model.sweep = vec![frequency];
        assert_eq!(model.discretize().unwrap().conductors().len(), 2);
    }
}
