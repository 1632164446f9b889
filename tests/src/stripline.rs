//! Strips of no thickness midway between two ground planes, by conformal mapping (Cohn 1955). The formulas are exact.

use std::f64::consts::FRAC_PI_2;

use hertzian_core::constants::Z0;

/// The impedances of the even and the odd mode of two strips, Ω. Their `width` and the `gap` between them are
/// shares of the distance between the planes.
pub fn pair(width: f64, gap: f64, permittivity: f64) -> [f64; 2] {
    let own = (FRAC_PI_2 * width).tanh();
    let both = (FRAC_PI_2 * (width + gap)).tanh();
    [own * both, own / both].map(|modulus| Z0 / (4.0 * permittivity.sqrt()) * ratio(modulus))
}

/// K(k′)/K(k), by arithmetic-geometric means.
fn ratio(modulus: f64) -> f64 {
    let mean = |start: f64| {
        let step = |[a, b]: [f64; 2], _| [0.5 * (a + b), (a * b).sqrt()];
        (0..12).fold([1.0, start], step)[0]
    };
    mean((1.0 - modulus * modulus).sqrt()) / mean(modulus)
}
