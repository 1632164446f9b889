//! A microstrip line of no thickness at low frequency, after Hammerstad and Jensen (1980). The formulas are good to 0.2%.

use std::f64::consts::TAU;

use hertzian_core::constants::Z0;

/// The characteristic impedance in ohms and the effective permittivity, for a strip `u` times as wide as it is high.
pub fn constants(u: f64, permittivity: f64) -> [f64; 2] {
    let f = 6.0 + (TAU - 6.0) * (-(30.666 / u).powf(0.7528)).exp();
    let in_air = Z0 / TAU * (f / u + (1.0 + 4.0 / (u * u)).sqrt()).ln();
    let a = 1.0
        + ((u.powi(4) + (u / 52.0).powi(2)) / (u.powi(4) + 0.432)).ln() / 49.0
        + (1.0 + (u / 18.1).powi(3)).ln() / 18.7;
    let b = 0.564 * ((permittivity - 0.9) / (permittivity + 3.0)).powf(0.053);
    let effective =
        0.5 * (permittivity + 1.0) + 0.5 * (permittivity - 1.0) * (1.0 + 10.0 / u).powf(-a * b);
    [in_air / effective.sqrt(), effective]
}
