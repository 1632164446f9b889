//! Physical constants in SI units (CODATA 2018).

/// The speed of light in vacuum, m/s.
pub const C0: f64 = 299_792_458.0;

/// The permeability of vacuum, H/m.
pub const MU0: f64 = 1.256_637_062_12e-6;

/// The permittivity of vacuum, F/m.
pub const EPS0: f64 = 1.0 / (MU0 * C0 * C0);

/// The impedance of free space, Ω.
pub const Z0: f64 = MU0 * C0;

/// The wavenumber in vacuum, rad/m, at a frequency in hertz.
pub fn wavenumber(frequency: f64) -> f64 {
    std::f64::consts::TAU * frequency / C0
}
