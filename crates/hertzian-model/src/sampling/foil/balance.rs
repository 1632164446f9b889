//! The ratio of flux density to field strength that a rim's static field has at one sample.

use hertzian_mesh::Field;

use super::frame::NORMAL;
use super::rims::Site;
use super::section::Static;

/// A sample along which the static field has less than this share of its strength tends to its plain medium.
const FAINT: f64 = 0.03;

/// The points of a sample's face lie about this share of its size from its middle.
const SPREAD: f64 = 0.25;

/// In the planes of the metal, the potential is drawn down to the metal's within this share of a cell of the rim.
///
/// The flux stays as it is, so the field still solves the discrete equations. But the edges around a small face
/// become as short as that face is small, and it need not be enlarged to keep the time step.
const TIED: f64 = 0.5;

/// A static field's mean flux density through a sample's face, and its mean strength along the sample.
pub(super) struct Balance {
    density: f64,
    /// What the corners add to the density, over the medium.
    of_corners: f64,
    strength: f64,
    /// The square of the field's strength around the sample, in any direction.
    square: f64,
}

impl Balance {
    /// With the pair (P, Q) = (Φ, Ψ) for E and (Ψ, −Φ) for H, the strength is ∇P and the density (Q_z, −Q_u).
    /// Near corners the potential is g·P, with g = 1 at the sample.
    pub fn new(
        statics: Static,
        field: Field,
        site: &Site,
        along: usize,
        z: f64,
        [below, above]: [f64; 2],
    ) -> Balance {
        let stencil = &site.stencil;
        let at_rim = statics.flux_at_rim();
        let untied = |u: f64, z: f64| match site.section.height(z) {
            0.0 => (u / (TIED * stencil.width)).clamp(0.0, 1.0),
            _ => 1.0,
        };
        let p = |u: f64, z: f64| match field {
            Field::Electric => statics.potential(u, z) * untied(u, z),
            Field::Magnetic => statics.flux(u, z) - at_rim,
        };
        let q = |u: f64, z: f64| match field {
            Field::Electric => statics.flux(u, z),
            Field::Magnetic => -statics.potential(u, z),
        };
        let u = stencil.center.distance;
        let upwards = (p(u, above) - p(u, below)) / (above - below);
        let outwards =
            (p(u + 0.5 * stencil.width, z) - p(u - 0.5 * stencil.width, z)) / stencil.width;
        let (density, ends, length) = if along == NORMAL {
            let ends = [below, above].map(|z| p(u, z));
            (-stencil.mean_slope(|u| q(u, z)), ends, above - below)
        } else {
            let crossings = stencil.crossings[along].iter();
            let flux: f64 = crossings
                .map(|point| point.weight * (q(point.u, above) - q(point.u, below)))
                .sum();
            let ends = stencil.ends[along].map(|u| p(u, z));
            (flux / (above - below), ends, stencil.sizes[along])
        };
        let gains = Gains::new(site, field, along, z, [below, above]);
        Balance {
            density,
            of_corners: p(u, z) * gains.slope,
            strength: (gains.ends[1] * ends[1] - gains.ends[0] * ends[0]) / length,
            square: upwards * upwards + outwards * outwards,
        }
    }

    /// The factor on a medium that gives the density from the strength. Where the field has no part along the
    /// sample it says nothing, and the factor tends to `plain`.
    pub fn factor(&self, medium: f64, plain: f64) -> f64 {
        let faint = FAINT * FAINT * self.square;
        let product = (self.density / medium + self.of_corners) * self.strength;
        let factor = (product + faint * plain) / (self.strength * self.strength + faint);
        if product > 0.0 && factor.is_finite() {
            factor
        } else {
            plain
        }
    }
}

/// The corners' factor g along a sample, as a share of that on its face.
struct Gains {
    /// At its two ends.
    ends: [f64; 2],
    /// Its derivative on the face.
    slope: f64,
}

impl Gains {
    fn new(site: &Site, field: Field, along: usize, z: f64, span: [f64; 2]) -> Gains {
        let sign = match field {
            Field::Electric => 1.0,
            Field::Magnetic => -1.0,
        };
        let log_gain = |step: f64, blur: f64| {
            let mut point = [0.0, 0.0, z];
            point[along] += step;
            let height = site.section.height(point[NORMAL]).hypot(blur);
            sign * site.corners.log_gain([point[0], point[1]], height)
        };
        let reach = match along {
            NORMAL => span.map(|end| end - z),
            _ => site.stencil.reaches[along],
        };
        let length = reach[1] - reach[0];
        let blur = SPREAD * site.stencil.width;
        let [before, after] = [-0.05, 0.05].map(|share| log_gain(share * length, blur));
        let middle = 0.5 * (before + after);
        Gains {
            ends: reach.map(|step| (log_gain(step, 0.2 * blur) - middle).exp()),
            slope: (after - before) / (0.1 * length),
        }
    }
}
