//! The roughness of a metal's surface, as a causal factor on its surface impedance.
//!
//! The models of Hammerstad (Hammerstad and Jensen 1980) and Huray (Huray and others 2007) give the factor on the
//! loss alone. Each factor here is the function of √(jω) that has that loss and is analytic in the right half
//! plane. So it also has the added inductance that the Kramers–Kronig relations demand.

use std::f64::consts::FRAC_2_PI;

use num_complex::Complex64;

use crate::spec::error::{Check, non_negative, positive, require};

/// The roughness of a lossy metal. δ is the skin depth.
///
/// ```
/// use hertzian_model::{Material, Roughness};
///
/// let foil = Material::conductor(5.8e7).with_roughness(Roughness::hammerstad(1e-6));
/// // Where the skin depth is far below the height, the loss is twice that of smooth copper.
/// assert!((Roughness::hammerstad(1e-6).loss_factor(1e-8) - 2.0).abs() < 1e-3);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Roughness {
    /// The loss is 1 + (2/π) atan(1.4 (rms/δ)²) times that of a smooth surface.
    #[non_exhaustive]
    Hammerstad {
        /// The r.m.s. height, m.
        rms: f64,
    },
    /// Spheres on a flat base. The loss is 1 + (3/2) surface_ratio / (1 + δ/radius + δ²/(2 radius²)) times that of a
    /// smooth surface.
    #[non_exhaustive]
    Huray {
        /// The radius of the spheres, m.
        radius: f64,
        /// The surface of the spheres over the area of the base: 4π·radius²·N/A.
        surface_ratio: f64,
    },
}

/// No foil is rougher, m. A larger size is most likely in the wrong unit.
const LARGEST: f64 = 1e-4;

impl Roughness {
    /// Hammerstad's model, from the r.m.s. height in metres.
    pub const fn hammerstad(rms: f64) -> Roughness {
        Roughness::Hammerstad { rms }
    }

    /// Huray's model, from the radius of the spheres in metres and their surface over the area of the base.
    pub const fn huray(radius: f64, surface_ratio: f64) -> Roughness {
        Roughness::Huray {
            radius,
            surface_ratio,
        }
    }

    /// The loss over that of a smooth surface, at a skin depth in metres.
    pub fn loss_factor(&self, skin_depth: f64) -> f64 {
        // The impedance of the smooth surface has equal real and imaginary parts.
        let smooth = Complex64::new(1.0, 1.0);
        (smooth * (1.0 + self.excess(smooth / skin_depth))).re
    }

    /// Z/Zs − 1, where Zs is the impedance of the smooth surface and γ = (1 + j)/δ.
    pub(crate) fn excess(&self, gamma: Complex64) -> Complex64 {
        match *self {
            // (2/π) (ln(1 + x) − ½ ln(1 + x²) + atan x), with x = √0.7 γ·rms.
            Roughness::Hammerstad { rms } => {
                let x = gamma * rms * 0.7_f64.sqrt();
                FRAC_2_PI * ((1.0 + x).ln() - 0.5 * (1.0 + x * x).ln() + x.atan())
            }
            // (3/2) surface_ratio · x/(1 + x), with x = γ·radius.
            Roughness::Huray {
                radius,
                surface_ratio,
            } => {
                let x = gamma * radius;
                1.5 * surface_ratio * x / (1.0 + x)
            }
        }
    }

    pub(crate) fn validate(&self) -> Check {
        let small = |quantity: &'static str, size: f64| {
            let expected = "at most 100 um; check its unit";
            require(size <= LARGEST, quantity, size, expected)
        };
        match *self {
            Roughness::Hammerstad { rms } => {
                non_negative("the r.m.s. roughness", rms)?;
                small("the r.m.s. roughness", rms)
            }
            Roughness::Huray {
                radius,
                surface_ratio,
            } => {
                positive("the radius of the roughness", radius)?;
                small("the radius of the roughness", radius)?;
                require(
                    (0.0..=100.0).contains(&surface_ratio),
                    "the surface ratio of the roughness",
                    surface_ratio,
                    "from 0 to 100",
                )
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_causal_factors_have_the_published_loss() {
        for depth in [2e-8_f64, 3e-7, 1e-6, 2e-6, 5e-5] {
            let hammerstad = 1.0 + FRAC_2_PI * (1.4 * (1e-6 / depth).powi(2)).atan();
            let found = Roughness::hammerstad(1e-6).loss_factor(depth);
            assert!((found - hammerstad).abs() < 1e-12, "{found} at {depth}");
            let ratio = depth / 5e-7;
            let huray = 1.0 + 1.5 * 2.9 / (1.0 + ratio + 0.5 * ratio * ratio);
            let found = Roughness::huray(5e-7, 2.9).loss_factor(depth);
            assert!((found - huray).abs() < 1e-12, "{found} at {depth}");
        }
    }
}
