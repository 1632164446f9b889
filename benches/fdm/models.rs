//! The benchmark problems.

use hertzian_model::{
    Axis, Boundary, Direction, Gap, Grid, IncidentWave, Lines, Material, Meshing, Model, Object,
    Pml, Polarization, Port, Shape, Wall,
};

/// Each has `cells` cells along every axis, a multiple of 50. All but the last have a PML, which takes a tenth of
/// them at either end; the last has the manual's absorbing walls.
pub fn all(cells: usize) -> [(&'static str, Model); 4] {
    let scale = cells / 50;
    let pml = Boundary::default().with_pml(Pml::new(5 * scale, 3.0, 1e-6));
    let dielectric = sphere(Material::dielectric(4.0), scale);
    [
        ("dielectric-sphere", dielectric.clone().with_boundary(pml)),
        (
            "conducting-sphere",
            sphere(Material::pec(), scale).with_boundary(pml),
        ),
        ("patch", patch(scale).with_boundary(pml)),
        (
            "absorbing-walls",
            dielectric
                .with_domain([-0.125; 3], [0.125; 3])
                .with_boundary(Wall::Absorbing),
        ),
    ]
}

fn sphere(material: Material, scale: usize) -> Model {
    Model::new()
        .with_domain([-0.1; 3], [0.1; 3])
        .with_mesh(Meshing::uniform(0.005 / scale as f64))
        .with_object(Object::new(Shape::sphere([0.0; 3], 0.05), material))
        .with_incident(IncidentWave::new(
            Direction::degrees(90.0, 0.0),
            Polarization::Vertical,
        ))
        .with_field_frequencies([2e9])
}

/// The line-fed patch of Sheen, Ali, Abouzahra and Kong (1990) on a finite board, near its resonance.
fn patch(scale: usize) -> Model {
    let lines = |start: f64, segments: &[(usize, f64)]| {
        let segments: Vec<_> = segments
            .iter()
            .map(|&(cells, end)| (cells * scale, 1e-3 * end))
            .collect();
        Lines::segments(1e-3 * start, &segments).unwrap()
    };
    let x = lines(
        -16.0,
        &[
            (5, -8.0),
            (7, 0.0),
            (3, 2.09),
            (3, 4.55),
            (10, 12.45),
            (7, 20.45),
            (5, 28.45),
        ],
    );
    let y = lines(
        -28.0,
        &[
            (4, -20.0),
            (3, -15.0),
            (10, 0.0),
            (14, 16.0),
            (5, 24.0),
            (4, 32.0),
        ],
    );
    let z = lines(
        -15.0,
        &[(12, -2.4), (4, 0.0), (2, 0.794), (4, 3.2), (18, 21.0)],
    );
    let mm = |point: [f64; 3]| point.map(|x| 1e-3 * x);
    let part = |min, max, material| Object::new(Shape::cuboid(mm(min), mm(max)), material);
    Model::new()
        .with_mesh(Grid::new([x, y, z]).unwrap())
        .with_object(part(
            [-8.0, -20.0, 0.0],
            [20.45, 24.0, 0.794],
            Material::dielectric(2.2),
        ))
        .with_object(part(
            [-8.0, -20.0, 0.0],
            [20.45, 24.0, 0.0],
            Material::pec(),
        ))
        .with_object(part(
            [0.0, 0.0, 0.794],
            [12.45, 16.0, 0.794],
            Material::pec(),
        ))
        .with_object(part(
            [2.09, -15.0, 0.794],
            [4.55, 0.0, 0.794],
            Material::pec(),
        ))
        .with_port(Port::lumped(Gap::between(
            Axis::Z,
            mm([2.09, -15.0, 0.0]),
            mm([4.55, -15.0, 0.794]),
        )))
        .with_field_frequencies([7.6e9])
}
