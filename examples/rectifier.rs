//! A source, a diode and a load in a loop of one cell, beside the circuit's own equation.

use hertzian::prelude::*;
use hertzian_tests::rectifier;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (diode, waveform) = (Law::diode(1e-9), Waveform::sinusoid(100e6));
    let post = |x: f64| Gap::edge(Axis::Z, [x, 1e-3, 0.5e-3]);
    let model = Model::new()
        .with_domain([0.0; 3], [3e-3, 2e-3, 2e-3])
        .with_mesh(Meshing::uniform(1e-3))
        .with_boundary(Boundary::all(Wall::Pmc).with_face(Face::new(Axis::Z, Side::Min), Wall::Pec))
        .with_feed(
            Feed::new(post(1e-3))
                .with_voltage(3.0)
                .with_resistance(50.0),
        )
        .with_element(Element::new(post(2e-3), Circuit::resistor(150.0)))
        .with_element(Element::new(
            Gap::edge(Axis::X, [1.5e-3, 1e-3, 1e-3]).flipped(),
            Circuit::Nonlinear(diode.clone()),
        ))
        .with_waveform(waveform.clone());

    let solution = Fdtd::new().solve(&model)?;

    let output = solution.responses[0].loads[0]
        .signal
        .as_ref()
        .ok_or("no time signal")?
        .after(30e-9);
    println!("   ns  drive, V  load, V  circuit");
    for (n, found) in output
        .values
        .iter()
        .enumerate()
        .step_by((1e-9 / output.step) as usize)
        .take(11)
    {
        let drive = 3.0 * waveform.value(output.time(n));
        let known = 150.0 * rectifier::current(drive, 200.0, |voltage| diode.current(voltage));
        println!(
            "{:5.1}  {drive:8.3}  {found:7.3}  {known:7.3}",
            output.time(n) * 1e9
        );
    }
    Ok(())
}
