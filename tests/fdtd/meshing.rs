//! Laws of the automatic mesh.

use crate::common::*;

/// Boxes, sheets and wires of metal and dielectric, on a lattice of 0.5 mm, with one corner off it by `nudge`.
fn models() -> impl Strategy<Value = Model> {
    let object = (
        prop::array::uniform3(-20..20),
        prop::array::uniform3(0..20),
        any::<bool>(),
        prop::sample::select(vec![0.0, 1e-9, 1e-6]),
    );
    (prop::collection::vec(object, 1..8), 1e9..2e10, 1.2..2.0).prop_map(
        |(objects, frequency, grading)| {
            let mut model = Model::new().with_sweep([frequency]);
            model.mesh.grading = grading;
            for (corner, size, metal, nudge) in objects {
                let min = Point::from(corner.map(f64::from)) * 0.5 * MM + Vector::repeat(nudge);
                let size =
                    Vector::from(size.map(|n| f64::from(if metal { n / 4 * 4 } else { n + 1 })))
                        * 0.5
                        * MM
                        + Vector::x() * 0.5 * MM;
                model = model.with_object(Object::new(
                    Shape::cuboid(min, min + size),
                    if metal {
                        Material::pec()
                    } else {
                        Material::dielectric(4.0)
                    },
                ));
            }
            model
        },
    )
}

/// No cell is too wide for the wavelength, a sliver, or out of step with its neighbour.
fn keeps_its_sizes(lines: &Lines, model: &Model) -> Result<(), TestCaseError> {
    let wavelength = C0 / model.sweep[0];
    prop_assert!(lines.max_width() <= 1.001 * wavelength / 20.0);
    prop_assert!(
        lines.min_width() > 10e-6,
        "a sliver of {} m",
        lines.min_width()
    );
    let ratio = lines
        .widths()
        .windows(2)
        .map(|pair| (pair[0] / pair[1]).max(pair[1] / pair[0]))
        .fold(1.0, f64::max);
    prop_assert!(ratio <= 1.001 * model.mesh.grading, "{ratio}");
    Ok(())
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn lines_keep_to_the_wavelength_and_to_the_grading(model in models()) {
        let (grid, wavelength) = (model.grid().unwrap(), C0 / model.sweep[0]);
        for axis in Axis::ALL {
            let lines = grid.lines(axis);
            keeps_its_sizes(lines, &model)?;
            for object in model.objects.iter().filter(|object| object.material.metal.is_none()) {
                let [low, high] = object.bounds().range(axis);
                let cells = lines.nodes().windows(2).filter(|ends| low - 2e-6 <= ends[0] && ends[1] <= high + 2e-6);
                prop_assert!(cells.map(|ends| ends[1] - ends[0]).all(|width| width <= 1.01 * wavelength / 40.0));
            }
        }
    }

    #[test]
    fn the_first_rules_keep_to_metal_to_the_wavelength_and_to_the_grading(mut model in models()) {
        model.mesh.rules = 1;
        let (grid, wavelength) = (model.grid().unwrap(), C0 / model.sweep[0]);
        for axis in Axis::ALL {
            let lines = grid.lines(axis);
            keeps_its_sizes(lines, &model)?;
            for object in &model.objects {
                let ends = object.bounds().range(axis).map(|x| lines.nearest(x, false));
                if object.material.metal.is_some() {
                    prop_assert!(ends.iter().zip(object.bounds().range(axis)).all(|(&n, x)| (lines.nodes()[n] - x).abs() < 2e-6));
                } else {
                    prop_assert!(ends[1] - ends[0] >= 4);
                    prop_assert!(lines.widths()[ends[0]..ends[1]].iter().all(|&width| width <= 1.01 * wavelength / 40.0));
                }
            }
        }
    }

    #[test]
    fn one_number_makes_it_finer(model in models()) {
        let mut finer = model.clone();
        finer.mesh.refinement = 2.0;
        let [coarse, fine] = [model, finer].map(|model| model.grid().unwrap());
        prop_assert!(fine.cell_count() > 2 * coarse.cell_count());
    }
}

#[test]
fn the_feature_that_sets_the_time_step_is_named() {
    let film = Object::new(
        Shape::cuboid([0.0; 3], mm(30.0, 30.0, 1.0)),
        Material::dielectric(3.0),
    )
    .named("film");
    let discrete = Model::new()
        .with_object(film)
        .with_sweep([3e9])
        .discretize()
        .unwrap();
    assert_eq!(
        discrete.narrowest_cells()[2].cause,
        "the thickness of object \"film\""
    );
}
