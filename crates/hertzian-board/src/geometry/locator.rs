//! Finding which piece of an area holds a point, for many points.

use super::area::edges;
use super::{Area, Xy};

/// The edges of a merged area, sorted into bands of y.
pub(crate) struct Locator {
    bottom: f64,
    band_height: f64,
    /// The edges that reach into each band, each with its piece.
    bands: Vec<Vec<([Xy; 2], usize)>>,
}

impl Locator {
    pub fn new(area: &Area) -> Locator {
        let mut all = Vec::new();
        for (index, piece) in area.pieces().enumerate() {
            let sloped = piece.iter().flat_map(|contour| edges(contour));
            all.extend(sloped.filter(|[a, b]| a.y != b.y).map(|edge| (edge, index)));
        }
        // With bands as high as the mean edge, an edge is listed about twice.
        let rise: f64 = all.iter().map(|([a, b], _)| (b.y - a.y).abs()).sum();
        let [bottom, top] = area.bounds().map_or([0.0; 2], |bounds| bounds.range(1));
        let band_height = (rise.max(top - bottom) / all.len().max(1) as f64).max(1e-6);
        let mut locator = Locator {
            bottom,
            band_height,
            bands: Vec::new(),
        };
        locator.bands = vec![Vec::new(); locator.band(top) + 1];
        for entry @ ([a, b], _) in all {
            for band in locator.band(a.y.min(b.y))..=locator.band(a.y.max(b.y)) {
                locator.bands[band].push(entry);
            }
        }
        locator
    }

    fn band(&self, y: f64) -> usize {
        ((y - self.bottom) / self.band_height) as usize
    }

    /// The index of the piece that holds a point.
    pub fn piece_at(&self, point: Xy) -> Option<usize> {
        let crossings = self.bands.get(self.band(point.y))?.iter();
        let (_, rises, piece) = crossings
            .filter(|([a, b], _)| (a.y > point.y) != (b.y > point.y))
            .map(|&([a, b], piece)| {
                let x = a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x);
                (x, b.y > a.y, piece)
            })
            .filter(|crossing| crossing.0 > point.x)
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        // A piece lies to the left of its edges.
        rises.then_some(piece)
    }

    pub fn contains(&self, point: Xy) -> bool {
        self.piece_at(point).is_some()
    }
}
