//! A conducting sphere's radar cross section, beside the Mie series.
//!
//! With cell sizes in millimetres as arguments, it lists the error and the time of each instead, for staircased and
//! for conformal metal.

use std::error::Error;

use hertzian::prelude::*;
use hertzian_tests::mie;

const RADIUS: f64 = 0.05;

fn solve(mesh: Meshing) -> Result<(Figures, f64), Box<dyn Error>> {
    let sphere = Model::new()
        .with_domain([-0.08; 3], [0.08; 3])
        .with_mesh(mesh)
        .with_object(Object::new(
            Shape::sphere([0.0; 3], RADIUS),
            Material::pec(),
        ))
        .with_incident(IncidentWave::new(
            Direction::degrees(90.0, 0.0),
            Polarization::Vertical,
        ))
        .with_field_frequencies(linspace(1e9, 3e9, 9));
    let solution = Fdtd::new().solve(&sphere)?;
    Ok((
        Figures::of(&solution),
        solution.statistics.setup_seconds + solution.statistics.solve_seconds,
    ))
}

/// The largest error of the forward or backward amplitude, over the forward one.
fn error(figures: &Figures) -> f64 {
    let errors = figures.cross_sections.iter().flat_map(|found| {
        let exact = mie::conducting(RADIUS, found.frequency);
        [
            (found.backward, exact.backward),
            (found.forward, exact.forward),
        ]
        .map(|(a, b)| (a.sqrt() - b.sqrt()).abs() / exact.forward.sqrt())
    });
    errors.fold(0.0, f64::max)
}

fn main() -> Result<(), Box<dyn Error>> {
    let sizes: Vec<f64> = std::env::args()
        .skip(1)
        .map(|size| size.parse())
        .collect::<Result<_, _>>()?;
    for (size, sampling) in sizes
        .iter()
        .flat_map(|size| [(size, Sampling::Staircase), (size, Sampling::Conformal)])
    {
        let (figures, seconds) = solve(Meshing::uniform(size * 1e-3).with_sampling(sampling))?;
        println!(
            "{size:5} mm, {sampling:?}: off by {:.2}% in {seconds:.2} s",
            100.0 * error(&figures)
        );
    }
    if sizes.is_empty() {
        println!(" GHz  backward, m²  Mie");
        for found in solve(Meshing::uniform(5e-3))?.0.cross_sections {
            let exact = mie::conducting(RADIUS, found.frequency).backward;
            println!(
                "{:4.2}  {:12.5}  {exact:.5}",
                found.frequency / 1e9,
                found.backward
            );
        }
    }
    Ok(())
}
