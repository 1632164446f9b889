//! Metal that cuts through cells.

use std::f64::consts::TAU;

use hertzian::model::Polyhedron;

use crate::common::*;

/// A hollow in solid metal, within 64 mm of the origin along each axis.
fn hollow(object: Object, step: f64) -> Model {
    let all = Bounds::point([0.0; 3]).grown(64.0 * MM);
    let model = Model::new()
        .with_domain(all.min, all.max)
        .with_mesh(Meshing::uniform(step))
        .with_boundary(Wall::Pec);
    model
        .with_object(Object::new(Shape::Box(all), Material::pec()))
        .with_object(object)
}

/// Asserts the order from 12 to 96 cells across, with the hollow at several places among the mesh lines. The way in
/// which the cells are cut scatters each error by a third or so, so the order is the slope of a fitted line.
fn converges_everywhere(what: &str, object: &Object, exact: f64) {
    for shift in [[0.0; 3], [1.3, 2.9, 0.6], [3.7, -1.1, 2.2]].map(|shift| Vector::from(shift) * MM)
    {
        let points = [12.0, 16.0, 24.0, 32.0, 48.0, 96.0].map(|cells: f64| {
            let found = ring(
                hollow(object.clone().translated(shift), 0.128 / cells),
                exact,
                shift.into(),
                Vector::z(),
            );
            [cells.ln(), (found.frequency / exact - 1.0).abs().ln()]
        });
        let middle = points.iter().map(|point| point[0]).sum::<f64>() / points.len() as f64;
        let moment = |n: usize| {
            points
                .iter()
                .map(|point| (point[0] - middle) * point[n])
                .sum::<f64>()
        };
        let order = -moment(1) / moment(0);
        println!(
            "{what}: order {order:.2} from {:?}",
            points.map(|point| format!("{:.1e}", point[1].exp()))
        );
        assert!(order > 1.7, "{what}: order {order}");
    }
}

/// The lowest mode of a sphere of radius 50 mm, where x·j₁(x) has its first maximum.
const SPHERE: f64 = 2.743_707_27 * C0 / (TAU * 0.05);

#[test]
fn a_spherical_cavity_converges_wherever_it_sits() {
    converges_everywhere(
        "sphere",
        &Object::new(Shape::sphere([0.0; 3], 0.05), Material::vacuum()),
        SPHERE,
    );
}

#[test]
fn a_rotated_box_converges_wherever_it_sits() {
    let (axis, angle) = (Vector::new(1.0, 0.5, 2.0), 0.6);
    let tilted = Object::new(
        Shape::cuboid(mm(-40.0, -33.0, -20.0), mm(40.0, 33.0, 20.0)),
        Material::vacuum(),
    )
    .rotated(axis, angle);
    converges_everywhere(
        "rotated box",
        &tilted,
        0.5 * C0 * (1.0 / 0.08_f64).hypot(1.0 / 0.066),
    );
}

#[test]
fn a_sphere_of_triangles_equals_the_built_in_one() {
    let triangles: Vec<[Point; 3]> = hertzian_tests::solids::sphere(0.05, 96)
        .into_iter()
        .map(|corners| corners.map(Point::from))
        .collect();
    let shapes = [
        Shape::Polyhedron(Polyhedron::new(triangles).unwrap()),
        Shape::sphere([0.0; 3], 0.05),
    ];
    let [faceted, round] = shapes.map(|shape| {
        ring(
            hollow(Object::new(shape, Material::vacuum()), 8.0 * MM),
            SPHERE,
            Point::origin(),
            Vector::z(),
        )
    });
    // The facets lie up to 3e-4 of the radius inside the sphere.
    below(
        "frequency of a faceted sphere",
        faceted.frequency / round.frequency - 1.0,
        3e-4,
    );
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn random_cuts_stay_bounded_at_seven_tenths_of_the_step(
        solids in prop::collection::vec((prop::array::uniform3(1.0..9.0), prop::array::uniform3(0.3..3.5), 0.0..3.0, 0..4), 3..7),
    ) {
        let all = Bounds::new([0.0; 3], mm(10.0, 10.0, 10.0));
        let noise = Distribution::uniform(Bounds::new(mm(2.0, 3.0, 1.0), mm(9.0, 7.0, 8.0)), [1.0, 2.0, -1.5]);
        let mut model = Model::new().with_domain(all.min, all.max).with_mesh(Meshing::uniform(MM)).with_boundary(Wall::Pec);
        for (center, half, angle, kind) in solids {
            let half = Vector::from(half) * MM;
            let shapes = [Shape::cuboid(-half, half), Shape::Ellipsoid(Bounds::new(-half, half)), Shape::cylinder(-half, half, 0.3 * half.x)];
            let material = if kind == 3 { Material::dielectric(4.0) } else { Material::pec() };
            model = model.with_object(Object::new(shapes[kind as usize % 3].clone(), material).rotated(half, angle).translated(Vector::from(center) * MM));
        }
        model.lenient = true;
        let model = model.with_initial_field(InitialField::new(Field::Electric, noise)).with_time_step(TimeStep::Courant(1.0));
        let mut fields = fdtd().start(&model).unwrap();
        prop_assert!(fields.time_step() > 0.7 * fields.grid().courant_limit(C0));
        let (energy, size) = (fields.energy(), fields.mean_fields()[0]);
        fields.advance(50_000).unwrap();
        prop_assert!((fields.energy() / energy - 1.0).abs() < 1e-2 && fields.mean_fields()[0] < 10.0 * size);
    }
}
