//! The side-coupled microstrip resonator of ATR report TR-O-0031, section 4.1, measured as the report does it:
//! a raised-cosine pulse goes in, and the records are compared with those of a through line and of a short.
//! The spatial network, the condensed node and FDTD each do the same.

use std::error::Error;

use hertzian_fdtd::Fdtd;
use hertzian_post::record::{FrequencyResponse, Record, Reference, Taper, Transform};
use hertzian_tlm::core::constants::C0;
use hertzian_tlm::model::{
    Axis, Boundary, Component, Face, Gap, Material, Meshing, Model, Object, Port, Sample, Shape,
    Wall, Waveform,
};
use hertzian_tlm::{Scn, Snm, TimeStepper};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// The cell, m. All lengths below are in cells.
const CELL: f64 = 0.212e-3;

/// The step of the spatial network, s. All times below are in such steps.
const TICK: f64 = CELL / (4.0 * C0);

/// The substrate's thickness, which is also the width of the strips and of the gaps between them.
const H: f64 = 3.0;

/// The x at which the input line, the resonator and the output line begin.
const STRIPS: [f64; 3] = [34.0, 28.0, 22.0];

fn point(cells: [f64; 3]) -> [f64; 3] {
    cells.map(|n| n * CELL)
}

fn metal(from: [f64; 3], to: [f64; 3]) -> Object {
    Object::new(Shape::cuboid(point(from), point(to)), Material::pec())
}

fn strip(x: f64, [from, to]: [f64; 2]) -> Object {
    metal([x, H, from], [x + H, H, to])
}

/// The board with its input port, and an output port on the strip that begins at `x`.
fn board(x: f64) -> Model {
    let port = |x: f64, z: f64| {
        Port::lumped(Gap::between(
            Axis::Y,
            point([x, 0.0, z]),
            point([x + H, H, z]),
        ))
    };
    let substrate = Shape::cuboid(point([0.0, 0.0, -10.0]), point([59.0, H, 130.0]));
    Model::new()
        .with_domain(point([0.0, 0.0, -10.0]), point([59.0, 20.0, 130.0]))
        .with_boundary(Boundary::all(Wall::Absorbing).with_face(Face::Y_MIN, Wall::Pec))
        .with_mesh(Meshing::uniform(CELL))
        .with_object(Object::new(substrate, Material::dielectric(10.0)))
        .with_port(port(STRIPS[0], 0.0))
        .with_port(port(x, 120.0))
        .with_waveform(Waveform::RaisedCosine {
            duration: 80.0 * TICK,
        })
}

fn resonator() -> Model {
    let spans = [[0.0, 60.0], [30.0, 90.0], [60.0, 120.0]];
    STRIPS
        .into_iter()
        .zip(spans)
        .fold(board(STRIPS[2]), |model, (x, span)| {
            model.with_object(strip(x, span))
        })
}

fn through() -> Model {
    board(STRIPS[0]).with_object(strip(STRIPS[0], [0.0, 120.0]))
}

/// The through line, shorted where the resonator begins.
fn short() -> Model {
    through().with_object(metal([STRIPS[0], 0.0, 30.0], [STRIPS[0] + H, H, 30.0]))
}

fn run_to(stepper: &mut impl TimeStepper, ticks: f64) -> Outcome<()> {
    Ok(stepper.advance((ticks * TICK / stepper.time_step()).round() as u64 - stepper.steps())?)
}

/// S11 against the short, and S21 against the through line.
fn measure<S: TimeStepper>(
    start: impl Fn(&Model) -> Outcome<S>,
) -> Outcome<[FrequencyResponse; 2]> {
    let voltages = |model: Model, ticks: f64| -> Outcome<[Record; 2]> {
        let mut stepper = start(&model)?;
        run_to(&mut stepper, ticks)?;
        let [input, output] = [0, 1].map(|port| Record::new(stepper.signals()[port].clone()));
        Ok([input?, output?])
    };
    let [incident, passed] = voltages(through(), 3000.0)?;
    let [shorted, _] = voltages(short(), 3000.0)?;
    let [input, output] = voltages(resonator(), 20_000.0)?;
    let transform = Transform::new()
        .with_resolution(1e7)
        .with_band(3e9, 10e9)
        .with_taper(Taper::Tail);
    Ok([
        transform.ratio(
            &input.minus(&incident)?,
            &Reference::Short(shorted.minus(&incident)?),
        )?,
        transform.ratio(&output, &Reference::Through(passed))?,
    ])
}

/// |Ey| in the middle of the substrate, with z to the right. Each shade is 5 dB below the one before.
fn picture(stepper: &impl TimeStepper<Location = Sample>) -> Outcome<Vec<String>> {
    let shade = |i: usize, k: usize| -> Outcome<char> {
        let decibels = 20.0 * (stepper.field(Component::EY.at([i, 1, k]))?.abs() / 400.0).log10();
        Ok("@#*+=-:."
            .chars()
            .nth((-decibels / 5.0) as usize)
            .unwrap_or(' '))
    };
    (20..41)
        .step_by(3)
        .rev()
        .map(|i| (10..131).step_by(3).map(|k| shade(i, k)).collect())
        .collect()
}

fn main() -> Outcome<()> {
    let (mut spatial, mut yee) = (
        Snm::new().start(&resonator())?,
        Fdtd::new().start(&resonator())?,
    );
    for ticks in [300.0, 600.0, 900.0, 1200.0] {
        run_to(&mut spatial, ticks)?;
        run_to(&mut yee, ticks)?;
        println!(
            "\nEy after {:.0} ps: snm on the left, fdtd on the right",
            ticks * TICK * 1e12
        );
        picture(&spatial)?
            .iter()
            .zip(picture(&yee)?)
            .for_each(|(left, right)| println!("|{left}|  |{right}|"));
    }

    let results = [
        ("snm", measure(|model| Ok(Snm::new().start(model)?))?),
        ("scn", measure(|model| Ok(Scn::new().start(model)?))?),
        ("fdtd", measure(|model| Ok(Fdtd::new().start(model)?))?),
    ];
    println!("\nThe record of 3.5 ns ends before the ringing does, so the peaks are low and wide.");
    println!("method  peak (GHz)  S21 (dB)  S11 (dB)");
    for band in [3e9..6e9, 7e9..10e9] {
        for (name, [reflection, transmission]) in &results {
            let rows = transmission
                .spectrum()
                .frequencies()
                .iter()
                .zip(transmission.gain_db().zip(reflection.gain_db()));
            let peak = rows
                .filter(|row| band.contains(row.0))
                .max_by(|a, b| a.1.0.total_cmp(&b.1.0));
            let (frequency, (s21, s11)) = peak.ok_or("the band is empty")?;
            println!(
                "{name:<6}  {:>10.2}  {s21:>8.1}  {s11:>8.1}",
                frequency / 1e9
            );
        }
    }
    Ok(())
}
