//! Closed rectangular boxes: energy, frequencies and wall loss.

use std::f64::consts::PI;

use crate::common::*;

const SIZE: [f64; 3] = [0.05, 0.04, 0.03];

/// The frequency of the mode with half a wave along x and y.
fn lowest() -> f64 {
    0.5 * C0 * SIZE[0].recip().hypot(SIZE[1].recip())
}

/// Cells that swell and shrink by a factor of two along each axis.
fn graded(cells: usize) -> Grid {
    let node = |n: usize| {
        n as f64 / cells as f64 + (2.0 * PI * n as f64 / cells as f64).sin() / (6.0 * PI)
    };
    Grid::new(
        SIZE.map(|size| {
            Lines::new((0..=cells).map(|n| size * node(n)).collect::<Vec<_>>()).unwrap()
        }),
    )
    .unwrap()
}

#[test]
fn modes_converge_at_second_order_on_graded_meshes() {
    let errors = [8, 16, 32].map(|cells| {
        let model = Model::new()
            .with_mesh(graded(cells))
            .with_boundary(Wall::Pec);
        ring(model, lowest(), mm(21.0, 17.0, 13.0), Vector::z()).frequency / lowest() - 1.0
    });
    converges(
        "graded box, 8 to 16 cells",
        [errors[0], errors[1]],
        2.0,
        1.9,
    );
    converges(
        "graded box, 16 to 32 cells",
        [errors[1], errors[2]],
        2.0,
        1.9,
    );
}

#[test]
fn a_copper_box_has_the_q_of_its_surface_resistance() {
    let ([a, b, h], conductivity) = (SIZE, 5.8e7);
    let resistance = (PI * lowest() * MU0 / conductivity).sqrt();
    let walls = 2.0 * h * (a.powi(3) + b.powi(3)) + a * b * (a * a + b * b);
    let exact = PI * Z0 * h * (a * a + b * b).powf(1.5) / (2.0 * resistance * walls);
    for step in [5.0 * MM, 2.5 * MM] {
        let outside = Bounds::new([0.0; 3], SIZE).grown(step);
        let model = Model::new()
            .with_domain(outside.min, outside.max)
            .with_mesh(Meshing::uniform(step))
            .with_boundary(Wall::Pec)
            .with_object(Object::new(
                Shape::Box(outside),
                Material::conductor(conductivity),
            ))
            .with_object(Object::new(
                Shape::cuboid([0.0; 3], SIZE),
                Material::vacuum(),
            ));
        let found = ring(model, lowest(), mm(20.0, 15.0, 12.0), Vector::z())
            .quality()
            .unwrap();
        below("Q of a copper box", found / exact - 1.0, 0.05);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn energy_is_conserved_in_a_closed_lossless_box(
        walls in prop::array::uniform3(prop::sample::select(vec![Wall::Pec, Wall::Pmc, Wall::Periodic])),
        center in prop::array::uniform3(0.01..0.02),
        [permittivity, permeability] in prop::array::uniform2(1.0..9.0),
    ) {
        let boundary = Axis::ALL.into_iter().zip(walls).fold(Boundary::default(), |all, (axis, wall)| all.with_axis(axis, wall));
        let lump = Distribution::uniform(Bounds::new([0.0; 3], SIZE), [1.0, -2.0, 3.0]).with_radius(8.0 * MM);
        let model = Model::new()
            .with_mesh(graded(9))
            .with_boundary(boundary)
            .with_object(Object::new(Shape::sphere(center, 0.012), Material::dielectric(permittivity).with_permeability(permeability)))
            .with_object(Object::new(Shape::sphere(mm(38.0, 28.0, 15.0), 0.009), Material::pec()))
            .with_initial_field(InitialField::new(Field::Electric, lump));
        let mut fields = fdtd().with_precision(Precision::Double).start(&model).unwrap();
        let energy = fields.energy();
        fields.advance(2000).unwrap();
        prop_assert!(energy > 0.0 && (fields.energy() / energy - 1.0).abs() < 1e-11);
    }
}
