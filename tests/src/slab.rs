//! A plane wave or a guided mode that meets a uniform slab.

use std::f64::consts::TAU;

use hertzian_core::Complex64;
use hertzian_core::constants::C0;

/// A slab in vacuum.
#[derive(Clone, Copy, Debug)]
pub struct Slab {
    /// The thickness, m.
    pub thickness: f64,
    /// The relative permittivity ε′ − jε″.
    pub permittivity: Complex64,
    /// The relative permeability μ′ − jμ″.
    pub permeability: Complex64,
}

impl Slab {
    /// The reflection at the front face and the transmission to the back face, at normal incidence.
    pub fn fresnel(&self, frequency: f64) -> [Complex64; 2] {
        self.transverse_electric(frequency, 0.0)
    }

    /// The same for a TE mode with a cut-off wavenumber in 1/m.
    pub fn transverse_electric(&self, frequency: f64, cutoff: f64) -> [Complex64; 2] {
        let k = TAU * frequency / C0;
        let outside = Complex64::from(k * k - cutoff * cutoff).sqrt();
        // Both results are even in this root, so its branch is of no account.
        let inside = (k * k * self.permittivity * self.permeability - cutoff * cutoff).sqrt();
        let (z, phase) = (
            self.permeability * outside / inside,
            inside * self.thickness,
        );
        let transmission = (phase.cos() + 0.5 * Complex64::I * (z + z.inv()) * phase.sin()).inv();
        [
            0.5 * Complex64::I * (z - z.inv()) * phase.sin() * transmission,
            transmission,
        ]
    }
}
