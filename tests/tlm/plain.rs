//! The fast steppers against the plain ones.

use hertzian_tlm::core::constants::C0;
use hertzian_tlm::model::{
    Axis, Boundary, Component, Face, Feed, Field, Gap, Grid, Lines, Material, Meshing, Model,
    Object, Shape, TimeStep, Wall, Waveform,
};
use hertzian_tlm::{Block, CellField, NodeKind, Precision, TimeStepper};

use crate::common::{MM, block, scn, snm};
use crate::oracle::condensed::Condensed;
use crate::oracle::spatial::Spatial;

/// Rounding in each precision, gathered over some hundred steps.
const PRECISIONS: [(Precision, f64); 2] = [(Precision::Double, 1e-11), (Precision::Single, 1e-4)];

fn turned<T>(mut values: [T; 3], turns: usize) -> [T; 3] {
    values.rotate_right(turns);
    values
}

fn walls() -> Boundary {
    Boundary::all(Wall::Absorbing)
        .with_face(Face::X_MIN, Wall::Pmc)
        .with_face(Face::Y_MAX, Wall::Pec)
}

fn lossy() -> Material {
    Material::dielectric(3.5)
        .with_permeability(1.6)
        .with_conductivity(0.7)
        .with_magnetic_conductivity(2e4)
}

#[test]
fn the_spatial_network_has_the_reports_voltages_and_currents() {
    for (turns, (precision, rounding)) in
        (0..3).flat_map(|turns| PRECISIONS.map(|precision| (turns, precision)))
    {
        let at = |point: [f64; 3]| turned(point, turns);
        let gap = |point: [f64; 3]| Gap::edge(Axis::ALL[turns], at(point).map(|x| x * MM));
        let model = Model::new()
            .with_domain([0.0; 3], at([5.0, 6.0, 19.0]).map(|x| x * MM))
            .with_boundary(walls())
            .with_mesh(Meshing::uniform(MM))
            .with_object(block(at([0.0, 0.0, 10.0]), at([2.5, 4.0, 19.0]), lossy()))
            .with_object(block(
                at([1.0, 3.0, 2.0]),
                at([4.0, 3.0, 12.0]),
                Material::pec(),
            ))
            .with_feed(Feed::new(gap([2.5, 1.0, 5.0])).with_resistance(50.0))
            .with_feed(Feed::new(gap([3.5, 5.0, 14.0])).with_delay(3e-12))
            .with_waveform(Waveform::RaisedCosine {
                duration: 80.0 * MM / (4.0 * C0),
            });
        let mut fast = snm().with_precision(precision).start(&model).unwrap();
        let mut plain = Spatial::<f64>::new(fast.discretization());
        assert!((fast.time_step() * 4.0 * C0 / MM - 1.0).abs() < 1e-12);
        fast.advance(71).unwrap();
        (0..=71).for_each(|_| plain.step());
        let mut largest: f64 = 0.0;
        for node in Field::ALL
            .into_iter()
            .flat_map(|field| fast.grid().samples(field))
        {
            let voltage = fast.node_voltage(node).unwrap();
            assert!((voltage - plain.voltage(node)).abs() < rounding, "{node}");
            largest = largest.max(voltage.abs());
            for (face, current) in Face::ALL
                .into_iter()
                .filter_map(|f| Some((f, fast.line_current(node, f).ok()?)))
            {
                assert!(
                    (current - plain.current(node, face)).abs() < rounding / 377.0,
                    "{node} {face}"
                );
            }
        }
        assert!(largest > 0.1);
    }
}

#[test]
fn the_node_kinds_are_those_of_the_six_components() {
    assert_eq!(
        NodeKind::ALL.map(|kind| NodeKind::of(kind.component())),
        NodeKind::ALL
    );
    assert_eq!(
        NodeKind::ALL.map(|kind| kind.component().to_string()),
        ["Ey", "Hz", "Hx", "Ex", "Ez", "Hy"]
    );
}

#[test]
fn the_condensed_node_has_the_plain_fields() {
    let periodic = |axis: Axis| walls().with_axis(axis, Wall::Periodic);
    let cases = [
        (0, walls()),
        (1, walls()),
        (2, periodic(Axis::Y)),
        (0, periodic(Axis::X)),
    ];
    for ((turns, boundary), graded) in cases
        .into_iter()
        .flat_map(|case| [(case, false), (case, true)])
    {
        let stretches = turned(
            [
                [(2, 2.0), (3, 4.1)],
                [(4, 4.0), (2, 7.0)],
                [(11, 11.0), (8, 17.0)],
            ],
            turns,
        );
        let lines = stretches
            .map(|s| Lines::segments(0.0, &s.map(|(cells, to)| (cells, to * MM))).unwrap());
        let even = |lines: Lines| {
            Lines::segments(0.0, &[(lines.cells(), lines.cells() as f64 * MM)]).unwrap()
        };
        let grid = Grid::new(if graded { lines } else { lines.map(even) }).unwrap();
        let cells = |start: [usize; 3], end: [usize; 3]| Block {
            start: turned(start, turns),
            end: turned(end, turns),
        };
        let (filled, sheet) = (cells([0, 1, 9], [3, 5, 19]), cells([1, 3, 2], [4, 3, 12]));
        let corner =
            |index: [usize; 3]| Axis::ALL.map(|axis| grid.lines(axis).nodes()[index[axis.index()]]);
        let object = |block: Block, material| {
            Object::new(
                Shape::cuboid(corner(block.start), corner(block.end)),
                material,
            )
        };
        let model = Model::new()
            .with_boundary(boundary)
            .with_mesh(grid.clone())
            // At the longest step, the margin below is all the stub that the smallest cell has.
            .with_time_step(TimeStep::Courant(if graded { 0.9 } else { 1.0 }))
            .with_object(object(filled, lossy()))
            .with_object(object(sheet, Material::pec()));
        for (precision, rounding) in PRECISIONS {
            let mut fast = scn().with_precision(precision).start(&model).unwrap();
            let fill = |cell| {
                if filled.contains(cell) {
                    lossy()
                } else {
                    Material::vacuum()
                }
            };
            let mut plain = Condensed::<f64>::new(&grid, boundary, fast.time_step(), fill);
            let normal = Axis::ALL[(turns + 1) % 3];
            plain.add_sheet(normal, sheet.with_range(normal, 3..4));
            for (axis, cell) in Axis::ALL
                .into_iter()
                .zip([[1, 0, 3], [4, 5, 15], [2, 2, 0]].map(|c| turned(c, turns)))
            {
                let component = Component::new(Field::Electric, axis);
                plain.excite(axis, cell, 1.0);
                fast.set_field(
                    CellField::new(component, cell),
                    plain.field(component, cell),
                )
                .unwrap();
            }
            fast.advance(61).unwrap();
            (0..61).for_each(|_| plain.step());
            for component in Component::ALL {
                let all = Block::whole(grid.cells());
                let exact: Vec<f64> = all
                    .indices()
                    .map(|cell| plain.field(component, cell))
                    .collect();
                // The margin that keeps stubs from turning negative changes a cell's size by 1e-9 or 4e-7. In a
                // cube, rounding leaves the oracle a stub of 1e-14, whose effect grows as the square of the steps.
                let tolerance = (rounding + if graded { 1e-6 } else { 1e-14 * 61.0 * 61.0 })
                    * exact.iter().fold(0.0, |most, field| field.abs().max(most));
                let found = fast.snapshot(component, all).unwrap();
                let error = found
                    .iter()
                    .zip(&exact)
                    .map(|(a, b)| (a - b).abs())
                    .fold(0.0, f64::max);
                assert!(
                    error < tolerance,
                    "{component} {turns} {precision:?}: {error:e} of {tolerance:e}"
                );
            }
        }
    }
}
