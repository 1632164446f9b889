//! The two forms of the equations, and the absorbing wall of each.

use std::f64::consts::FRAC_PI_2;

use hertzian_core::Complex64;

/// Which fields are the unknowns. The answers differ only through the first-order absorbing wall.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// E alone, with 13 entries in a row: section 4.3 of the *EEM-FDM theory manual*.
    #[default]
    E,
    /// E and Z₀H, with 5 entries in a row: section 4.1.
    Eh,
}

impl Method {
    /// The dual width of a node in an absorbing wall, as the faces in that wall see it. The rows (4.31) of the
    /// E method leave those faces out; the EH method has a whole cell, half of it beyond the wall.
    pub(crate) fn wall_width(self, cell: f64) -> f64 {
        match self {
            Method::E => 0.0,
            Method::Eh => cell,
        }
    }

    /// What stands for ε times the dual width on an edge in an absorbing wall. With k the medium's wavenumber,
    ///
    /// ```text
    /// E,  (4.31):  −k₀² μ ε d = (exp(jkΔ) − 1) / Δ
    /// EH, (4.17):  −k₀² μ ε d = jk exp(−jkΔ/2) − k²Δ     once the H beyond the wall is eliminated
    /// ```
    pub(crate) fn wall_mass(self, k0: f64, [eps, mu]: [Complex64; 2], cell: f64) -> Complex64 {
        let passive_root = |x: Complex64| Complex64::new(x.sqrt().re, -x.sqrt().im.abs());
        let phase = Complex64::I * k0 * cell * passive_root(eps) * passive_root(mu);
        // In a medium that the cell does not resolve, the exponentials would overflow or give power. What they
        // leave out is made up by the medium in the dual cell, so that a good conductor stays one.
        let resolved = phase * (FRAC_PI_2 / phase.norm()).min(1.0);
        let term = match self {
            Method::E => {
                2.0 * (0.5 * resolved).exp() * (0.5 * resolved).sinh()
                    + 0.5 * (phase * phase - resolved * resolved)
            }
            Method::Eh => phase * ((-0.5 * resolved).exp() + phase),
        };
        -term / (k0 * k0 * mu * cell)
    }
}
