//! Laws that hold exactly on any network, on random models.

use hertzian_tlm::model::{
    Axis, Boundary, Circuit, Component, Element, Face, Gap, Grid, Lines, Material, Model, Object,
    Pole, Port, Rlc, Shape, StopRule, Wall, Waveform,
};
use hertzian_tlm::{Block, CellField, TimeStepper};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::{MM, methods, s, scn, snm};

#[derive(Clone, Debug)]
struct Scene {
    /// The widths of the cells along each axis, if the mesh is graded.
    widths: [Vec<f64>; 3],
    walls: [u8; 3],
    /// Boxes, as shares of the domain, each with ε, μ and a kind.
    boxes: Vec<([f64; 6], f64, f64, u8)>,
}

fn scenes() -> impl Strategy<Value = Scene> {
    let widths = || prop::collection::vec(0.6..1.5, 4..8);
    let boxes = (prop::array::uniform6(0.0..1.0), 0.5..9.0, 1.0..3.0, 0..4_u8);
    (
        [widths(), widths(), widths()],
        prop::array::uniform3(0..4_u8),
        prop::collection::vec(boxes, 1..4),
    )
        .prop_map(|(widths, walls, boxes)| Scene {
            widths,
            walls,
            boxes,
        })
}

impl Scene {
    fn grid(&self, graded: bool) -> Grid {
        let lines = self.widths.each_ref().map(|widths| {
            let node = |n: usize| {
                MM * if graded {
                    widths[..n].iter().sum()
                } else {
                    n as f64
                }
            };
            Lines::new((0..=widths.len()).map(node).collect::<Vec<f64>>()).unwrap()
        });
        Grid::new(lines).unwrap()
    }

    fn model(&self, graded: bool, lossy: bool) -> Model {
        let (grid, mut boundary) = (self.grid(graded), Boundary::all(Wall::Pec));
        let open = if lossy { Wall::Absorbing } else { Wall::Pmc };
        for (axis, wall) in Axis::ALL.into_iter().zip(self.walls) {
            boundary = match wall {
                0 => boundary.with_axis(axis, Wall::Periodic),
                1 => boundary.with_axis(axis, open),
                2 => boundary.with_face(Face::ALL[2 * axis.index()], open),
                _ => boundary,
            };
        }
        let mut model = Model::new().with_boundary(boundary).with_mesh(grid.clone());
        let (size, loss) = (grid.bounds().size(), f64::from(lossy));
        for &(shares, permittivity, permeability, kind) in &self.boxes {
            let corner = |end: usize| {
                [0, 1, 2].map(|a| size[a] * (0.45 * shares[3 * end + a] + 0.55 * end as f64))
            };
            let plain = Material::dielectric(permittivity).with_permeability(permeability);
            let material = match kind {
                0 => plain
                    .with_conductivity(2.0 * loss)
                    .with_magnetic_conductivity(1e5 * loss),
                1 => plain.with_pole(Pole::Lorentz {
                    strength: 2.0,
                    frequency: 2e10,
                    linewidth: 5e9 * loss,
                }),
                2 => plain.with_magnetic_pole(Pole::Drude {
                    plasma_frequency: 1e10,
                    collision_frequency: 1e9 * loss,
                }),
                _ => plain,
            };
            model = model.with_object(Object::new(Shape::cuboid(corner(0), corner(1)), material));
        }
        let sheet = Shape::cuboid(node(&grid, [1, 1, 2]), node(&grid, [3, 2, 2]));
        model
            .with_object(Object::new(
                sheet,
                if lossy {
                    Material::sheet(1e3, 1e-5)
                } else {
                    Material::pec()
                },
            ))
            .with_waveform(Waveform::DifferentiatedGaussian { width: 4e-11 })
    }
}

fn node(grid: &Grid, index: [usize; 3]) -> [f64; 3] {
    Axis::ALL.map(|axis| grid.lines(axis).nodes()[index[axis.index()]])
}

/// The energy at each of some steps, after every field that can be set has been given a scattered value.
fn energies<S: TimeStepper>(
    mut stepper: S,
    locations: impl Iterator<Item = (S::Location, f64)>,
) -> Vec<f64> {
    let mut written = Vec::new();
    for (n, (location, unit)) in locations.enumerate() {
        let value = unit * ((n * n) as f64).sin();
        written.extend(
            stepper
                .set_field(location, value)
                .ok()
                .map(|()| (location, value, unit)),
        );
    }
    assert!(written.len() > 100);
    assert!(
        written
            .into_iter()
            .all(|(at, value, unit)| (stepper.field(at).unwrap() - value).abs() < 1e-9 * unit)
    );
    let energy = |steps: u64| stepper.advance(steps).map(|()| stepper.energy()).unwrap();
    [0, 1, 1, 1, 2, 5, 30, 300].map(energy).to_vec()
}

fn both_energies(scene: &Scene, lossy: bool) -> [Vec<f64>; 2] {
    let tank = |graded: bool| {
        let (grid, parts) = (scene.grid(graded), Rlc::new(20.0, 1e-9, 1e-13));
        let gap = Gap::between(Axis::Z, node(&grid, [1, 1, 1]), node(&grid, [2, 1, 2]));
        let circuit = Circuit::Series(Rlc {
            resistance: parts.resistance.filter(|_| lossy),
            ..parts
        });
        scene
            .model(graded, lossy)
            .with_element(Element::new(gap, circuit))
    };
    let cells = Block::whole(scene.grid(false).cells());
    let all = || {
        Component::ALL.into_iter().flat_map(|c| {
            cells
                .indices()
                .map(move |n| (c, n, [377.0, 1.0][c.field.index()]))
        })
    };
    [
        energies(
            snm().start(&tank(false)).unwrap(),
            all().map(|(c, n, unit)| (c.at(n), unit)),
        ),
        energies(
            scn().start(&tank(true)).unwrap(),
            all().map(|(c, n, unit)| (CellField::new(c, n), unit)),
        ),
    ]
}

fn two_ports(scene: &Scene, graded: bool) -> Model {
    let grid = scene.grid(graded);
    let port =
        |axis: Axis, from, to| Port::lumped(Gap::between(axis, node(&grid, from), node(&grid, to)));
    scene
        .model(graded, true)
        .with_port(port(Axis::Z, [1, 1, 1], [2, 1, 2]))
        .with_port(port(Axis::Y, [2, 2, 3], [3, 3, 3]))
        .with_sweep([1e10, 2e10])
        .with_stop(StopRule::steps(400))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn energy_is_conserved_without_loss(scene in scenes()) {
        for energies in both_energies(&scene, false) {
            // Rounding, and on a graded mesh the margin of 1e-9 on the size of cells with poles.
            prop_assert!(energies.iter().all(|energy| (energy / energies[0] - 1.0).abs() < 1e-8), "{energies:?}");
        }
    }

    #[test]
    fn energy_only_falls_with_loss(scene in scenes()) {
        for energies in both_energies(&scene, true) {
            prop_assert!(energies.is_sorted_by(|earlier, later| later < earlier), "{energies:?}");
        }
    }

    /// The network is reciprocal at every step, so the runs need not have ended.
    #[test]
    fn transmission_is_the_same_both_ways(scene in scenes()) {
        for (method, graded) in methods().into_iter().zip([false, true]) {
            let solution = method.solve(&two_ports(&scene, graded)).unwrap();
            let [there, back] = [[1, 0], [0, 1]].map(|ports| s(&solution, ports, 1e10));
            prop_assert!(there.norm() > 1e-7 && (there / back - 1.0).norm() < 1e-6, "{there} {back}");
        }
    }
}
