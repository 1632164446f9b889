//! A microstrip from Gerber files, solved and set beside Hammerstad and Jensen's formulas.

use std::f64::consts::TAU;

use hertzian::board::{Board, BoardPort, CopperLayer, Layer};
use hertzian::post::SurfaceCurrent;
use hertzian::prelude::*;
use hertzian_tests::microstrip;

use crate::common::*;

#[test]
fn a_trace_has_its_impedance_delay_and_current() {
    let folder = Folder::new();
    // The formulas are for no thickness. 1 µm widens this strip by 0.1%.
    let copper = |name: &str, body: String| Layer::copper(folder.write(name, gerber(&body)), 1e-6);
    let port =
        |x: f64, toward: Side| BoardPort::trace([x * MM, 0.0], Axis::X, toward, CopperLayer::TOP);
    let board = Board::gerber([
        copper("top", region([-20.0, -1.0], [20.0, 1.0])),
        Layer::dielectric(Material::dielectric(4.0), MM),
        copper("bottom", region([-20.0, -20.0], [20.0, 20.0])),
    ]);
    let board = board
        .with_metal(Material::pec())
        .with_region([-0.012, -0.012], [0.012, 0.012])
        .with_port(port(-6.0, Side::Max))
        .with_port(port(6.0, Side::Min));
    let frequency = 1e9;
    let model = Model::new()
        .with_sweep([frequency, 8e9])
        .with_field_frequencies([frequency]);
    let model = board.build(&model).unwrap().add_to(model);
    let solution = Fdtd::new().solve(&model).unwrap();

    // The default mesh is good to 1% in impedance and in velocity.
    let [impedance, effective] = microstrip::constants(2.0, 4.0);
    let response = &solution.responses[0];
    let found = response.ports[0]
        .guide
        .as_ref()
        .unwrap()
        .impedance
        .at(frequency)
        .unwrap();
    let s21 = Network::of(&solution).unwrap().s()[0][(1, 0)];
    let phase = TAU * frequency * effective.sqrt() * 12.0 * MM / C0;
    println!(
        "{found:.2} Ω for {impedance:.2}; {:.4} rad for {phase:.4}",
        -s21.arg()
    );
    assert!((found / impedance - 1.0).norm() < 0.01);
    assert!((-s21.arg() / phase - 1.0).abs() < 0.01);

    // By Ampère's law the surface current adds up to the line's current, which the port measures apart from it.
    // The loop is left open at its sides, six heights from the strip, and it holds a little displacement current.
    let current = SurfaceCurrent::new(&response.near_fields[0].field, [0.0, 1e-6]).unwrap();
    let places = linspace(-6.9995 * MM, 6.9995 * MM, 14000);
    let across = places
        .iter()
        .map(|&y| current.at(frequency, [-6.0 * MM, y]).unwrap()[0] * 1e-6);
    let ratio =
        across.sum::<Complex64>() / response.ports[0].terminal.current.at(frequency).unwrap();
    println!("the surface current is {ratio:.3} of the port's");
    assert!((ratio - 1.0).norm() < 0.02);
}
