//! The colours of curves and maps.

use super::Scale;

pub(crate) type Rgb = [u8; 3];

pub(crate) const INK: Rgb = [0x1f, 0x29, 0x33];
pub(crate) const MUTED: Rgb = [0x5b, 0x66, 0x72];
pub(crate) const GRID: Rgb = [0xdf, 0xe3, 0xe8];
pub(crate) const WHITE: Rgb = [0xff; 3];
pub(crate) const METAL: Rgb = [0xe3, 0xa0, 0x4f];
pub(crate) const SOURCE: Rgb = [0xd8, 0x1b, 0x3c];

/// The colours of a map. One more index is left over for places that have no value.
pub(super) const LEVELS: usize = 255;

const fn rgb(code: u32) -> Rgb {
    [(code >> 16) as u8, (code >> 8) as u8, code as u8]
}

/// Colours that stay apart under the common kinds of colour blindness.
pub(crate) fn curve_color(index: usize) -> Rgb {
    const CODES: [u32; 8] = [
        0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x6a3d9a, 0x555555,
    ];
    rgb(CODES[index % CODES.len()])
}

pub(super) fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The colour that lies a share of the way from one to another.
pub(super) fn blend(from: Rgb, to: Rgb, share: f64) -> Rgb {
    [0, 1, 2].map(|n| (f64::from(from[n]) * (1.0 - share) + f64::from(to[n]) * share + 0.5) as u8)
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Palette {
    /// Viridis: dark to bright.
    Magnitude,
    /// Blue through white to red.
    Signed,
    /// White to green.
    Material,
}

impl Palette {
    /// The colour a share of the way along the palette.
    pub fn at(self, share: f64) -> Rgb {
        let stops: &[u32] = match self {
            Palette::Magnitude => &[
                0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30,
                0xfde725,
            ],
            Palette::Signed => &[
                0x0b3d78, 0x2f79b5, 0x94c4df, 0xffffff, 0xf5a886, 0xcf5246, 0x7a0622,
            ],
            Palette::Material => &[0xffffff, 0xb5dfc0, 0x62b58a],
        };
        let place = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let below = (place as usize).min(stops.len() - 2);
        blend(
            rgb(stops[below]),
            rgb(stops[below + 1]),
            place - below as f64,
        )
    }

    pub(super) fn levels(self) -> Vec<Rgb> {
        (0..LEVELS)
            .map(|n| self.at(n as f64 / (LEVELS - 1) as f64))
            .collect()
    }
}

/// A palette spread over a scale.
pub(crate) struct Colors {
    pub palette: Palette,
    pub scale: Scale,
}

impl Colors {
    /// From zero to a peak.
    pub fn magnitude(name: &str, unit: &str, peak: f64) -> Colors {
        let peak = if peak > 0.0 { peak } else { 1.0 };
        Colors {
            palette: Palette::Magnitude,
            scale: Scale::new(name, unit).over([0.0, peak]),
        }
    }

    /// The top `depth` decibels below a peak.
    pub fn decibels(name: &str, unit: &str, peak: f64, depth: f64) -> Colors {
        Colors {
            palette: Palette::Magnitude,
            scale: Scale::new(name, unit).over([peak - depth, peak]),
        }
    }

    /// From minus a peak to plus it.
    pub fn signed(name: &str, unit: &str, peak: f64) -> Colors {
        Colors {
            palette: Palette::Signed,
            scale: Scale::new(name, unit).over([-peak, peak]),
        }
    }

    pub(super) fn level(&self, value: f64) -> u8 {
        let share = self.scale.share(value).clamp(0.0, 1.0);
        if value.is_nan() {
            LEVELS as u8
        } else {
            (share * (LEVELS - 1) as f64 + 0.5) as u8
        }
    }
}
