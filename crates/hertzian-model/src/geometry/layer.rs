//! The foils of one plane, with their overlaps and openings resolved.

use std::sync::Arc;

use hertzian_mesh::{Axis, Side};

use super::drawing::Drawing;
use super::foil::{Foil, support};
use super::outline::{Contour, Outline, Place, Rectangle, around, corners, footprint, plane_axes};
use super::region::{self, Coordinates};
use super::rim::Rims;
use super::solid::Overlap;
use super::tree::{BoxTree, hull};
use super::via::Via;

/// The finished metal of the foils that share a plane.
#[derive(Debug)]
pub(crate) struct Layer {
    pub normal: Axis,
    /// The stretch of the normal that all its foils cover.
    pub core: [f64; 2],
    /// The stretch that any of them covers.
    pub range: [f64; 2],
    /// The permittivity just below and just above the core.
    pub supports: [f64; 2],
    /// The foils in the order of their objects, then the vias that pass through.
    pub members: Vec<Member>,
    /// The connected pieces of metal within the domain.
    pub pieces: Vec<Arc<Outline>>,
    pub rims: Rims,
    member_tree: BoxTree<usize, 2>,
    piece_tree: BoxTree<usize, 2>,
}

/// One object's part in a layer, before anything is cut from it.
#[derive(Debug)]
pub(crate) struct Member {
    pub object: usize,
    pub range: [f64; 2],
    pub outline: Outline,
}

/// Sorts foils into groups that have a normal and a coordinate along it in common.
pub(super) fn groups(mut foils: Vec<Foil>, tolerance: f64) -> Vec<Vec<Foil>> {
    foils.sort_by(|a, b| {
        a.normal
            .cmp(&b.normal)
            .then(a.range[1].total_cmp(&b.range[1]))
    });
    let mut groups: Vec<Vec<Foil>> = Vec::new();
    for foil in foils {
        let shares = |group: &&mut Vec<Foil>| {
            group[0].normal == foil.normal && foil.range[0] <= group[0].range[1] + tolerance
        };
        match groups.last_mut().filter(shares) {
            Some(group) => group.push(foil),
            None => groups.push(vec![foil]),
        }
    }
    for group in &mut groups {
        group.sort_by_key(|foil| foil.object);
    }
    groups
}

impl Layer {
    pub(super) fn new(drawing: &Drawing, foils: Vec<Foil>, vias: &[Via]) -> Layer {
        let normal = foils[0].normal;
        let [range] = hull(foils.iter().map(|foil| [foil.range]));
        let low = foils
            .iter()
            .map(|foil| foil.range[0])
            .fold(range[0], f64::max);
        let high = foils
            .iter()
            .map(|foil| foil.range[1])
            .fold(range[1], f64::min);
        let core = [low, high.max(low)];
        let supports = Side::ALL.map(|side| {
            support(
                drawing,
                &foils[0].contours,
                normal,
                core[side.index()],
                side,
            )
        });
        let passing = vias
            .iter()
            .filter(|via| via.axis == normal && via.reaches(range, drawing.tolerance));
        let discs: Vec<(usize, Contour)> = passing.map(|via| (via.object, via.disc())).collect();
        let (pieces, clip) = finish(drawing, &foils, &discs);
        let drawn = foils
            .into_iter()
            .map(|foil| (foil.object, foil.range, foil.contours));
        let members: Vec<Member> = drawn
            .chain(
                discs
                    .into_iter()
                    .map(|(object, disc)| (object, core, vec![disc])),
            )
            .map(|(object, range, contours)| Member {
                object,
                range,
                outline: Outline::new(contours),
            })
            .collect();
        Layer {
            normal,
            core,
            range,
            supports,
            rims: Rims::new(&pieces, clip, drawing.bulk, drawing.tolerance),
            member_tree: BoxTree::new(
                members
                    .iter()
                    .map(|member| member.outline.extent())
                    .zip(0..),
            ),
            piece_tree: BoxTree::new(pieces.iter().map(|piece| piece.extent()).zip(0..)),
            members,
            pieces,
        }
    }

    /// The smallest rectangle around the metal.
    pub fn extent(&self) -> Rectangle {
        self.piece_tree.extent()
    }

    /// The pieces that touch a rectangle.
    pub fn pieces_in(&self, rectangle: Rectangle) -> impl Iterator<Item = usize> {
        let near = self.piece_tree.near(rectangle);
        near.filter(move |&piece| self.pieces[piece].overlap(rectangle) != Overlap::Outside)
    }

    /// The last of the objects that come nearest to a point, as far as a few squares up to `reach` tell.
    pub fn object_near(&self, point: Place, reach: f64) -> usize {
        let within = |share: f64| {
            let square = around(point, share * reach);
            let near = self.member_tree.near(square).map(|n| &self.members[n]);
            near.filter(|member| member.outline.overlap(square) != Overlap::Outside)
                .map(|member| member.object)
                .max()
        };
        let found = [1e-3, 0.1, 1.0].into_iter().find_map(within);
        found.unwrap_or(self.members[0].object)
    }

    /// The last object that holds a point, and the range that all those which hold it cover.
    pub fn metal_at(&self, point: Place) -> (usize, [f64; 2]) {
        let near = self
            .member_tree
            .near(around(point, 0.0))
            .map(|n| &self.members[n]);
        let holders: Vec<&Member> = near
            .filter(|member| member.outline.contains(point))
            .collect();
        match holders.iter().map(|member| member.object).max() {
            Some(object) => (object, hull(holders.iter().map(|member| [member.range]))[0]),
            None => (self.members[0].object, self.members[0].range),
        }
    }
}

/// The connected pieces that remain when foils and cutters are applied in order, and the rectangle they are cut to.
///
/// Foils are enlarged by the tolerance, so that those which abut are joined. Cutters are enlarged by more, so that
/// one which ends on a rim leaves no thread of metal.
fn finish(
    drawing: &Drawing,
    foils: &[Foil],
    discs: &[(usize, Contour)],
) -> (Vec<Arc<Outline>>, Rectangle) {
    let normal = foils[0].normal;
    let tolerance = drawing.tolerance;
    let mut cutters: Vec<usize> = foils
        .iter()
        .flat_map(|foil| foil.cutters.iter().copied())
        .collect();
    cutters.sort_unstable();
    cutters.dedup();
    let openings: Vec<(usize, Vec<Contour>)> = cutters
        .into_iter()
        .filter_map(|object| Some((object, drawing.section(object, normal)?)))
        .collect();
    let mut steps: Vec<(usize, bool, &[Contour])> = foils
        .iter()
        .map(|foil| (foil.object, true, &foil.contours[..]))
        .collect();
    steps.extend(
        openings
            .iter()
            .map(|(object, contours)| (*object, false, &contours[..])),
    );
    steps.extend(
        discs
            .iter()
            .map(|(_, disc)| (usize::MAX, true, std::slice::from_ref(disc))),
    );
    steps.sort_by_key(|step| step.0);
    let mut metal: Vec<Contour> = Vec::new();
    for run in steps.chunk_by(|a, b| a.1 == b.1) {
        let contours = run.iter().flat_map(|step| step.2);
        if run[0].1 {
            metal.extend(contours.map(|contour| region::dilated(contour, 0.25 * tolerance)));
        } else {
            let removed: Vec<Contour> = contours
                .map(|contour| region::dilated(contour, 0.5 * tolerance))
                .collect();
            metal = region::difference(&metal, &removed);
        }
    }
    let domain = footprint(&drawing.domain, normal);
    let frame = corners(domain);
    let drawn = Coordinates::of(steps.iter().flat_map(|step| step.2).chain([&frame]));
    let restored = |pieces: Vec<Vec<Contour>>| {
        pieces
            .into_iter()
            .map(|piece| drawn.restore(piece, tolerance))
    };
    let mut pieces: Vec<Vec<Contour>> = restored(region::pieces(&metal, domain)).collect();
    let mut clip = domain;
    for (n, axis) in plane_axes(normal).into_iter().enumerate() {
        if drawing.boundary.is_periodic(axis) {
            let period = domain[n][1] - domain[n][0];
            clip[n] = [domain[n][0] - 0.5 * period, domain[n][1] + 0.5 * period];
            let tiles = tiled(&pieces.concat(), n, period, 0.25 * tolerance);
            pieces = restored(region::pieces(&tiles, clip)).collect();
        }
    }
    let pieces = pieces.into_iter().filter(|piece| !piece.is_empty());
    (
        pieces.map(|piece| Arc::new(Outline::new(piece))).collect(),
        clip,
    )
}

/// A region and its two neighbours along a periodic coordinate, enlarged so that they join.
fn tiled(region: &[Contour], along: usize, period: f64, margin: f64) -> Vec<Contour> {
    let mut tiles = Vec::new();
    for shift in [-period, 0.0, period] {
        for contour in region {
            let mut tile = region::dilated(contour, margin);
            for corner in &mut tile {
                corner[along] += shift;
            }
            tiles.push(tile);
        }
    }
    tiles
}
