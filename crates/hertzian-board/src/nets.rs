//! Which pieces of copper the plated holes join.

use crate::geometry::{Locator, Xy};
use crate::layout::Layout;

/// A net with at least this share of the copper of the largest can be a return conductor.
const PLANE_SHARE: f64 = 0.2;

/// A connected piece of copper on one layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub layer: usize,
    pub index: usize,
}

/// The nets of a layout, found from its geometry. A net is known by a number.
pub(crate) struct Nets {
    locators: Vec<Locator>,
    /// The number of pieces on the layers above each.
    starts: Vec<usize>,
    /// The net of each piece, and then of each barrel.
    nets: Vec<usize>,
    /// The copper of each net, m².
    sizes: Vec<f64>,
    largest: f64,
}

impl Nets {
    pub fn new(layout: &Layout) -> Nets {
        let locators: Vec<Locator> = layout
            .copper
            .iter()
            .map(|l| Locator::new(&l.area))
            .collect();
        let mut starts = vec![0];
        for (n, layer) in layout.copper.iter().enumerate() {
            starts.push(starts[n] + layer.area.piece_count());
        }
        let pieces = starts[locators.len()];
        let mut parents: Vec<usize> = (0..pieces + layout.barrels.len()).collect();
        for (n, barrel) in layout.barrels.iter().enumerate() {
            for layer in barrel.layers[0]..=barrel.layers[1] {
                for index in barrel
                    .hole
                    .probes()
                    .filter_map(|p| locators[layer].piece_at(p))
                {
                    let own = root(&mut parents, pieces + n);
                    parents[own] = root(&mut parents, starts[layer] + index);
                }
            }
        }
        let nets: Vec<usize> = (0..parents.len()).map(|n| root(&mut parents, n)).collect();
        let mut sizes = vec![0.0; nets.len()];
        let piece_sizes = layout
            .copper
            .iter()
            .flat_map(|layer| layer.area.piece_sizes());
        for (&net, size) in nets.iter().zip(piece_sizes) {
            sizes[net] += size;
        }
        Nets {
            locators,
            starts,
            nets,
            largest: sizes.iter().copied().fold(0.0, f64::max),
            sizes,
        }
    }

    pub fn piece_at(&self, layer: usize, point: Xy) -> Option<Piece> {
        let index = self.locators[layer].piece_at(point)?;
        Some(Piece { layer, index })
    }

    pub fn of_piece(&self, piece: Piece) -> usize {
        self.nets[self.starts[piece.layer] + piece.index]
    }

    pub fn of_barrel(&self, barrel: usize) -> usize {
        self.nets[self.starts[self.locators.len()] + barrel]
    }

    /// Whether a piece belongs to a ground or a supply, as far as the size of its net shows.
    pub fn is_plane(&self, piece: Piece) -> bool {
        self.sizes[self.of_piece(piece)] >= PLANE_SHARE * self.largest
    }
}

/// The root of a node in a union–find forest, with path halving.
fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}
