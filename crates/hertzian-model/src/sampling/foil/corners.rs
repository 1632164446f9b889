//! How the corners of a rim change its field.
//!
//! At the tip of a sector of sheet the potential goes as r^ν: ν is 1/2 on a straight rim and 0.297 at a right
//! angle (De Smedt and Van Bladel, IEEE Trans. AP 34(7), 1986). So the rim's potential is multiplied by r^(ν − 1/2)
//! for each corner. By Babinet's principle, the magnetic potential has the exponent of the complementary sector.

use crate::geometry::outline::{Place, dot, stepped};
use crate::geometry::rim::Rims;

/// 1/2 − ν for each radian by which a rim turns. A linear rule lets the corners of a small step cancel.
const PER_RADIAN: f64 = (0.5 - 0.297) / std::f64::consts::FRAC_PI_2;

/// The field of a corner gives way to that of its rims at this many cells from it.
const AROUND_CORNER: f64 = 1.5;

/// A corner counts within this many cells along each coordinate. Beyond, its factor is nearly even over a cell.
const COUNTED: f64 = 2.25;

/// The corners near a place.
pub(super) struct Corners {
    /// Where each lies from the place, and its 1/2 − ν.
    all: Vec<(Place, f64)>,
    /// The square of the distance beyond which a corner has no effect.
    reach: f64,
}

impl Corners {
    /// The corners at the starts of some stretches of rim, around a cell of the given sizes.
    pub fn new(rims: &Rims, near: &[usize], place: Place, sizes: [f64; 2], height: f64) -> Corners {
        let reach = AROUND_CORNER * sizes[0].max(sizes[1]).max(height);
        let mut all = Vec::new();
        for rim in near.iter().map(|&rim| &rims.all[rim]) {
            let before = rim.neighbors[0];
            let sine = before[0] * rim.normal[1] - before[1] * rim.normal[0];
            let turn = sine.atan2(dot(before, rim.normal));
            let offset = stepped(rim.ends[0], place, -1.0);
            if turn != 0.0 && (0..2).all(|n| offset[n].abs() < COUNTED * sizes[n]) {
                all.push((offset, PER_RADIAN * turn));
            }
        }
        Corners {
            all,
            reach: reach * reach,
        }
    }

    /// ln g at a point that is off the place and at a height over the metal, where
    ///
    /// g = Π (1 + R²/r²)^((1/2 − ν)/2).
    pub fn log_gain(&self, offset: Place, height: f64) -> f64 {
        let term = |&(corner, exponent): &(Place, f64)| {
            let apart = stepped(corner, offset, -1.0);
            let square = dot(apart, apart) + height * height;
            0.5 * exponent * (self.reach / square).ln_1p()
        };
        self.all.iter().map(term).sum()
    }
}
