//! The far field in one direction, and its polarisation: chapter 7 of the *EEM-FDM theory manual*.

use std::f64::consts::FRAC_1_SQRT_2;

use hertzian_core::constants::Z0;
use num_complex::Complex64;

/// r·E·exp(jkr) far away, in volts, with its phase referred to the origin. In a medium of impedance η it is scaled by
/// √(Z₀/η).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Radiation {
    /// The part along θ̂.
    pub theta: Complex64,
    /// The part along φ̂.
    pub phi: Complex64,
}

impl Radiation {
    /// |Eθ|² + |Eφ|².
    pub fn norm_sqr(&self) -> f64 {
        self.theta.norm_sqr() + self.phi.norm_sqr()
    }

    /// The power per solid angle, W/sr.
    pub fn intensity(&self) -> f64 {
        self.norm_sqr() / (2.0 * Z0)
    }

    /// The right-hand circular part, as IEEE defines it.
    pub fn right(&self) -> Complex64 {
        (self.theta + Complex64::I * self.phi) * FRAC_1_SQRT_2
    }

    /// The left-hand circular part.
    pub fn left(&self) -> Complex64 {
        (self.theta - Complex64::I * self.phi) * FRAC_1_SQRT_2
    }

    /// The major half-axis of the polarisation ellipse.
    pub fn major(&self) -> f64 {
        (self.right().norm() + self.left().norm()) * FRAC_1_SQRT_2
    }

    /// The minor half-axis.
    pub fn minor(&self) -> f64 {
        (self.right().norm() - self.left().norm()).abs() * FRAC_1_SQRT_2
    }

    /// The major axis over the minor in decibels: 0 for circular polarisation, and at most 300 for linear.
    pub fn axial_ratio_db(&self) -> f64 {
        -crate::decibels((self.minor() / self.major().max(f64::MIN_POSITIVE)).powi(2))
    }
}

#[test]
fn the_axes_are_the_extremes_of_the_field_in_time() {
    let wave = Radiation {
        theta: Complex64::new(1.0, 0.4),
        phi: Complex64::new(0.3, -0.9),
    };
    let turned = |n: i32| Complex64::cis(f64::from(n) * 1e-3);
    let sizes = || (0..3142).map(|n| (wave.theta * turned(n)).re.hypot((wave.phi * turned(n)).re));
    assert!((sizes().fold(0.0, f64::max) - wave.major()).abs() < 1e-6);
    assert!((sizes().fold(9.0, f64::min) - wave.minor()).abs() < 1e-6);
}
