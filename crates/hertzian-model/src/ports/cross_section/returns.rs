//! The conductors through which the current of a line returns.

use hertzian_mesh::{Axis, Block, Component, Field};
use rustc_hash::FxHashSet;

use super::{CrossSection, Mode};

/// The metal on the rim is the line's ground if it returns this share of the current.
const GROUND_SHARE: f64 = 0.2;

/// Other metal matters if it returns this share.
const STRAY_SHARE: f64 = 0.02;

impl CrossSection<'_> {
    /// The pieces of metal that reach the rim.
    pub fn pieces_on_rim(&self) -> FxHashSet<Option<usize>> {
        let nodes = self.pieces().into_iter().zip(self.nodes.indices());
        let on_rim = nodes.filter(|&(piece, index)| piece.is_some() && self.is_rim(index));
        on_rim.map(|(piece, _)| piece).collect()
    }

    /// Whether any of the rim is not metal.
    pub fn has_open_rim(&self) -> bool {
        let mut nodes = self.pieces().into_iter().zip(self.nodes.indices());
        nodes.any(|(piece, index)| piece.is_none() && self.is_rim(index))
    }

    /// Whether any metal but the signal conductors is clear of the rim.
    pub fn has_islands(&self, signals: &[Option<usize>]) -> bool {
        let on_rim = self.pieces_on_rim();
        let mut pieces = self.pieces().into_iter();
        pieces.any(|piece| piece.is_some() && !signals.contains(&piece) && !on_rim.contains(&piece))
    }

    /// Whether a mode returns through ground on the rim, and also through metal that is neither a signal nor joined
    /// to that ground within a block of nodes, as by vias.
    pub fn has_stray_return(&self, mode: &Mode, signals: &[Option<usize>], near: Block) -> bool {
        let pieces = self.pieces();
        let on_rim = self.pieces_on_rim();
        let mut ground = 0.0;
        let mut others = Vec::new();
        for (piece, (edge, share)) in pieces.iter().zip(self.currents(mode)) {
            if on_rim.contains(piece) && !signals.contains(piece) {
                ground -= share;
            } else if piece.is_some() && !signals.contains(piece) {
                others.push((edge.index, -share));
            }
        }
        if ground <= GROUND_SHARE {
            return false;
        }
        let nodes = self.nodes.indices().zip(&pieces);
        let seeds = nodes.filter(|(_, piece)| on_rim.contains(piece) && !signals.contains(piece));
        let grounded = self.joined(seeds.map(|(node, _)| node).collect(), near);
        let strays = others.iter().filter(|(node, _)| !grounded.contains(node));
        strays.map(|(_, share)| share).sum::<f64>() > STRAY_SHARE
    }

    /// The nodes of a block that metal edges join to some first ones.
    fn joined(&self, mut pending: Vec<[usize; 3]>, block: Block) -> FxHashSet<[usize; 3]> {
        let mut found: FxHashSet<[usize; 3]> = pending.iter().copied().collect();
        while let Some(node) = pending.pop() {
            for axis in Axis::ALL {
                for step in [-1, 1] {
                    let mut next = node;
                    next[axis.index()] = node[axis.index()].wrapping_add_signed(step);
                    let edge = Component::new(Field::Electric, axis).at(node.min(next));
                    if block.contains(next)
                        && self.conductors.is_metal(self.lattice, edge)
                        && found.insert(next)
                    {
                        pending.push(next);
                    }
                }
            }
        }
        found
    }
}
