//! A loop that the caller owns, in normalised units: ∂B/∂t = −∇×E and ∂E/∂t = ∇×B − J.
//!
//! The caller advances a cold plasma, ∂J/∂t = ωₚ²E, and hands the solver J at every step. A standing wave then
//! rings at ω² = ωₚ² + k².

use std::f64::consts::TAU;

use hertzian::core::{NormalizedUnits, Signal};
use hertzian::model::Sample;
use hertzian::post::resonances;
use hertzian::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (units, cells, plasma, dt) = (NormalizedUnits::new(1e-3), 64, 0.2, 0.5);
    let ring = Model::new()
        .with_domain(
            [0.0; 3],
            Vector::new(cells as f64, 1.0, 1.0) * units.length(),
        )
        .with_mesh(Meshing::uniform(units.length()))
        .with_boundary(Wall::Periodic)
        .with_time_step(TimeStep::Fixed(dt * units.time()));
    let mut fields = Fdtd::new().with_precision(Precision::Double).start(&ring)?;
    let (edges, k): (Vec<Sample>, f64) = (
        (0..cells).map(|i| Component::EZ.at([i, 0, 0])).collect(),
        TAU / cells as f64,
    );
    for &edge in &edges {
        fields.set_field(edge, (k * edge.index[0] as f64).cos())?;
    }

    let (mut currents, mut record) = (vec![0.0; cells], Signal::new(dt, dt, Vec::new()));
    for _ in 0..1000 {
        for (&edge, current) in edges.iter().zip(&mut currents) {
            *current += dt * plasma * plasma * fields.field(edge)?;
            fields.set_current(edge, *current * units.current_density())?;
        }
        fields.advance(1)?;
        record.values.push(fields.field(edges[0])?);
    }

    for wave in resonances(&record, [0.01, 0.1])? {
        println!(
            "ω = {:.4}; theory gives {:.4}",
            TAU * wave.frequency,
            k.hypot(plasma)
        );
    }
    Ok(())
}
