//! Scattering of a plane wave by a sphere: the Mie series.

use std::f64::consts::{PI, TAU};

use hertzian_core::Complex64;
use hertzian_core::constants::C0;

/// A sphere's cross sections, m².
#[derive(Clone, Copy, Debug)]
pub struct CrossSections {
    /// The radar cross section towards the source.
    pub backward: f64,
    /// The radar cross section away from it.
    pub forward: f64,
    /// All scattered power over the incident power density.
    pub total: f64,
    /// The same for scattered and absorbed power together.
    pub extinction: f64,
}

/// A perfectly conducting sphere.
pub fn conducting(radius: f64, frequency: f64) -> CrossSections {
    series(radius, frequency, None)
}

/// A sphere of relative permittivity ε′ − jε″.
pub fn dielectric(radius: f64, frequency: f64, permittivity: Complex64) -> CrossSections {
    // The series is written for exp(−iωt), in which loss has the other sign.
    series(radius, frequency, Some(permittivity.conj().sqrt()))
}

fn series(radius: f64, frequency: f64, index: Option<Complex64>) -> CrossSections {
    let k = TAU * frequency / C0;
    let x = k * radius;
    let terms = (x + 4.0 * x.cbrt()) as usize + 3;
    let inside = index.map(|index| (index, logarithmic_derivatives(index * x, terms)));
    // ξ = ψ − iχ, the Riccati-Hankel function, of orders −1 and 0.
    let (mut older, mut old) = (Complex64::cis(x), Complex64::new(x.sin(), -x.cos()));
    let (mut backward, mut forward, mut total) = (Complex64::ZERO, Complex64::ZERO, 0.0);
    for order in 1..=terms {
        let n = order as f64;
        let xi = old * (2.0 * n - 1.0) / x - older;
        let coefficient = |d: Complex64| ((d + n / x) * xi.re - old.re) / ((d + n / x) * xi - old);
        let (a, b) = match &inside {
            Some((index, d)) => (coefficient(d[order] / index), coefficient(d[order] * index)),
            None => (coefficient(Complex64::ZERO), xi.re / xi),
        };
        let weight = 2.0 * n + 1.0;
        backward += weight * (-1.0_f64).powi(order as i32) * (a - b);
        forward += weight * (a + b);
        total += weight * (a.norm_sqr() + b.norm_sqr());
        (older, old) = (old, xi);
    }
    let unit = PI / (k * k);
    CrossSections {
        backward: unit * backward.norm_sqr(),
        forward: unit * forward.norm_sqr(),
        total: 2.0 * unit * total,
        extinction: 2.0 * unit * forward.re,
    }
}

/// ψ′/ψ up to an order, by the recurrence downward, which is the stable one.
fn logarithmic_derivatives(z: Complex64, orders: usize) -> Vec<Complex64> {
    let mut values = vec![Complex64::ZERO; orders.max(z.norm() as usize) + 20];
    for n in (1..values.len()).rev() {
        values[n - 1] = n as f64 / z - (values[n] + n as f64 / z).inv();
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_spheres_follow_rayleigh() {
        let (radius, x) = (1.0, 0.01_f64);
        let (frequency, unit) = (x * C0 / TAU, PI * x.powi(4));
        assert!((conducting(radius, frequency).backward / (9.0 * unit) - 1.0).abs() < 1e-3);
        let sphere = dielectric(radius, frequency, 4.0.into());
        assert!((sphere.total / (8.0 / 3.0 * 0.25 * unit) - 1.0).abs() < 1e-3);
    }

    #[test]
    fn only_a_lossy_sphere_absorbs() {
        let [clear, lossy] =
            [0.0, -1.0].map(|loss| dielectric(0.05, 3e9, Complex64::new(4.0, loss)));
        assert!((clear.extinction / clear.total - 1.0).abs() < 1e-9);
        assert!(lossy.extinction > 1.2 * lossy.total);
    }
}
