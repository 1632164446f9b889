//! The samples around the rims of foils, at any angle.
//!
//! Yee's scheme takes a field to be even across each cell. At a rim it goes as r^(−1/2), and the scheme sees the
//! metal up to a cell too small or a third of a cell too large. So each sample near a rim gets the factor
//!
//! f = (flux through its face / area) / (line integral along it / length)
//!
//! of the rim's static field: on ε from the electric field of its charge, and on μ from the magnetic field of its
//! current. With these factors both fields solve the discrete equations exactly.

use std::f64::consts::FRAC_1_PI;

use hertzian_mesh::{Field, Sample, Side};
use rayon::prelude::*;

use super::balance::Balance;
use super::corners::Corners;
use super::frame::{Frame, NORMAL, next};
use super::raster::Raster;
use super::section::{Direction, Section, Sections};
use super::stencil::{self, Stencil};
use super::{Corrections, Foils, loss};
use crate::geometry::layer::Layer;
use crate::geometry::outline::extent;
use crate::geometry::tree::grown;
use crate::sampling::cut::Scales;
use crate::sampling::nearby::SampleMap;
use crate::sampling::{Label, Lattice, Printed, Scene};

/// Factors reach this many cells from a rim. They fade out over the last quarter of that.
const RING: f64 = 2.0;

/// The bounds of the share l in ε/l and of the share a in μ·a.
const BOUNDS: [f64; 2] = [1e-3, 10.0];

/// For each sample that a rim has corrected, its distance from the planes of that rim's metal.
pub(super) type NearRims = SampleMap<f64>;

/// What one rim does to a sample.
struct Correction {
    sample: Sample,
    scale: f64,
    height: f64,
}

/// The results for a part of a layer.
#[derive(Default)]
pub(super) struct Found {
    corrections: Vec<Correction>,
    pub surfaces: Vec<(Sample, Label, f64)>,
}

/// A place in a layer's plane, and all that is known of the rim near it.
pub(super) struct Site<'a> {
    pub frame: Frame<'a>,
    pub index: [usize; 2],
    /// Whether it lies in the middle of a cell along each coordinate.
    pub centered: [bool; 2],
    pub stencil: Stencil,
    pub corners: Corners,
    pub section: &'a Section,
}

/// The work on one layer.
struct Corrector<'a> {
    scene: &'a Scene<'a>,
    printed: Printed<'a>,
    foils: &'a Foils,
    layer: &'a Layer,
    raster: &'a Raster,
    frame: Frame<'a>,
    sections: Sections<'a>,
    /// The scales that samples have apart from the static fields.
    plain: &'a Scales,
    /// The highest cell on either side of the layer.
    height: f64,
}

/// Scales the edges and faces that a rim cuts or that span a slit, as far as no static field does.
pub(super) fn add_defaults(lattice: &Lattice, raster: &Raster, scales: &mut Scales) {
    let frame = Frame::new(lattice, raster.normal);
    for [i, j] in raster.nodes() {
        let sides = [([i, j], 0), ([i, j], 1), ([i, j + 1], 0), ([i + 1, j], 1)];
        for (node, along) in sides.into_iter().take(2) {
            let edge = raster.edge(node, along);
            if edge.is_partial() {
                let [first, last] = frame.planes(edge.range);
                for k in first..=last {
                    let scale =
                        slit(frame, raster, node, along, k).unwrap_or((1.0 - edge.covered).sqrt());
                    scales.insert(frame.sample(Field::Electric, along, [i, j, k]), scale);
                }
            }
        }
        let enclosed = [[i, j], [i + 1, j], [i, j + 1], [i + 1, j + 1]]
            .iter()
            .all(|&node| raster.piece(node).is_some());
        let cut = sides
            .iter()
            .map(|&(node, along)| raster.edge(node, along))
            .find(|edge| edge.is_partial());
        let Some(edge) = cut else {
            continue;
        };
        // A strip along one side of the face, or a triangle in one corner, has the area 2·mean·mean.
        let free = sides.map(|(node, along)| 1.0 - raster.edge(node, along).covered);
        let area = (0.5 * (free[0] + free[2]) * (free[1] + free[3])).clamp(BOUNDS[0], 1.0);
        let [first, last] = frame.planes(edge.range);
        for k in first..=last {
            let slits = sides
                .iter()
                .filter_map(|&(node, along)| slit(frame, raster, node, along, k));
            let scale = if enclosed {
                slits.fold(BOUNDS[0], f64::max)
            } else {
                area
            };
            scales.insert(frame.sample(Field::Magnetic, NORMAL, [i, j, k]), scale);
        }
    }
}

/// The scale of an edge with both ends in metal and a slit of width g between them.
///
/// Per unit length, the slit has the capacitance ε·t/g over the thickness t that the edge stands for, and
/// ε·asinh(2h/g)/π up to a height h beyond each face.
fn slit(
    frame: Frame,
    raster: &Raster,
    node: [usize; 2],
    along: usize,
    plane: usize,
) -> Option<f64> {
    let edge = raster.edge(node, along);
    raster
        .piece(node)
        .and(raster.piece(next(node, along)))
        .filter(|_| edge.is_partial())?;
    let length = frame.width(along, true, node[along]);
    let gap = (1.0 - edge.covered) * length;
    let [from, to] = frame.span(NORMAL, false, plane);
    let [low, high] = edge.range.map(|face| face.clamp(from, to));
    let fringe = |height: f64| FRAC_1_PI * (2.0 * height / gap).asinh();
    let capacitance = (high - low) / gap + fringe(low - from) + fringe(to - high);
    Some(((to - from) / (length * capacitance)).clamp(BOUNDS[0], BOUNDS[1]))
}

/// Adds the factors of all rims, and the loss of all foils. A sample near several layers follows the nearest.
pub(super) fn add(
    scene: &Scene,
    printed: Printed,
    foils: &Foils,
    corrections: &mut Corrections,
) -> NearRims {
    let mut all = Vec::new();
    for raster in &foils.rasters {
        let corrector = Corrector::new(scene, printed, foils, raster, &corrections.scales);
        let nodes = corrector.nodes_near_rims();
        let found: Vec<Found> = nodes
            .par_chunks(64)
            .map(|nodes| corrector.correct(nodes))
            .collect();
        let mut crowded = Vec::new();
        for part in found {
            all.extend(part.corrections);
            crowded.extend(part.surfaces);
        }
        loss::add(scene, raster, crowded, corrections);
    }
    let mut near_rims = NearRims::default();
    for Correction {
        sample,
        scale,
        height,
    } in all
    {
        let nearest = near_rims.entry(sample).or_insert(f64::INFINITY);
        if height < *nearest {
            *nearest = height;
            corrections.scales.insert(sample, scale);
        }
    }
    near_rims
}

impl<'a> Corrector<'a> {
    fn new(
        scene: &'a Scene<'a>,
        printed: Printed<'a>,
        foils: &'a Foils,
        raster: &'a Raster,
        plain: &'a Scales,
    ) -> Self {
        let layer = &printed.layout.layers[raster.layer];
        let frame = Frame::new(scene.lattice, raster.normal);
        let beside = Side::ALL
            .into_iter()
            .filter_map(|side| frame.beside(frame.planes(layer.range), side));
        Corrector {
            scene,
            printed,
            foils,
            layer,
            raster,
            frame,
            sections: Sections::new(scene, printed, raster),
            plain,
            height: beside
                .map(|cell| frame.width(NORMAL, true, cell))
                .fold(0.0, f64::max),
        }
    }

    /// The nodes whose samples may lie within the ring of a rim.
    fn nodes_near_rims(&self) -> Vec<[usize; 2]> {
        let mut nodes = rustc_hash::FxHashSet::default();
        for rim in &self.layer.rims.all {
            let reach = grown(extent(&rim.ends), RING * self.height);
            let [rows, columns] = [0, 1].map(|n| self.frame.nodes_around(n, reach[n], 3));
            nodes.extend(rows.flat_map(|i| columns.clone().map(move |j| [i, j])));
        }
        let mut nodes: Vec<[usize; 2]> = nodes.into_iter().collect();
        nodes.sort_unstable();
        nodes
    }

    fn correct(&self, nodes: &[[usize; 2]]) -> Found {
        let mut found = Found::default();
        for &index in nodes {
            for centered in [[false, false], [true, false], [false, true], [true, true]] {
                let Some(site) = self.site(index, centered) else {
                    continue;
                };
                let samples = match centered {
                    [false, false] => &[(Field::Electric, NORMAL)][..],
                    [true, false] => &[(Field::Electric, 0), (Field::Magnetic, 1)],
                    [false, true] => &[(Field::Electric, 1), (Field::Magnetic, 0)],
                    [true, true] => &[(Field::Magnetic, NORMAL)],
                };
                for &(field, along) in samples {
                    self.correct_column(&site, field, along, &mut found.corrections);
                }
                loss::add_crowded(self.scene, &site, &mut found.surfaces);
            }
        }
        found
    }

    /// The site at a node, or half a cell on from it, if a rim is near.
    fn site(&self, index: [usize; 2], centered: [bool; 2]) -> Option<Site<'_>> {
        let (frame, rims) = (self.frame, &self.layer.rims);
        if (0..2).any(|n| centered[n] && index[n] == frame.cells(n).end) {
            return None;
        }
        let place = [0, 1].map(|n| frame.position(n, centered[n], index[n]));
        let spans = [0, 1].map(|n| frame.span(n, centered[n], index[n]));
        let sizes = spans.map(|[from, to]| to - from);
        let reach = sizes.map(|size| (RING + 1.0) * size.max(self.height));
        let near = rims.within([0, 1].map(|n| [place[n] - reach[n], place[n] + reach[n]]));
        let center = rims.nearest(&near, place)?;
        if center.distance.abs() >= RING * stencil::width(rims, &center, sizes).max(self.height) {
            return None;
        }
        let section = self.sections.of(center.rim)?;
        if self.printed.layout.is_buried(
            self.printed.drawing,
            self.raster.layer,
            center.foot,
            section.around.range,
        ) {
            return None;
        }
        let stencil = Stencil::new(rims, &near, center, place, spans);
        Some(Site {
            corners: Corners::new(rims, &near, place, sizes, self.height),
            frame,
            index,
            centered,
            stencil,
            section,
        })
    }

    /// Corrects the samples of one component over and under a site.
    fn correct_column(&self, site: &Site, field: Field, along: usize, found: &mut Vec<Correction>) {
        let (frame, section) = (self.frame, site.section);
        let Some(statics) = section.field(field) else {
            return;
        };
        let centered = (field == Field::Electric) == (along == NORMAL);
        let ring = RING * site.stencil.width.max(self.height);
        let [low, high] = section.around.range;
        for k in frame.nodes_around(NORMAL, [low - ring, high + ring], 1) {
            if centered && k == frame.cells(NORMAL).end {
                continue;
            }
            let z = frame.position(NORMAL, centered, k);
            let height = section.height(z);
            let fade = (4.0 * (1.0 - height.hypot(site.stencil.center.distance) / ring)).min(1.0);
            let between = section.limits[0] < z && z < section.limits[1];
            if fade <= 0.0 || !between || height == 0.0 && self.is_enclosed(site) {
                continue;
            }
            let sample = frame.sample(field, along, [site.index[0], site.index[1], k]);
            let span = frame.span(NORMAL, centered, k);
            let plain = self.plain.get(&sample).copied().unwrap_or(1.0);
            let balance = Balance::new(statics, field, site, along, z, span);
            let scale = match field {
                Field::Magnetic => balance.factor(1.0, plain),
                Field::Electric => {
                    let filled = self.foils.free.get(&sample).copied().unwrap_or(span);
                    let direction = match along {
                        NORMAL => Direction::Normal,
                        _ => Direction::InPlane {
                            across: site.stencil.center.gradient[along].powi(2),
                        },
                    };
                    let medium =
                        statics.mean_permittivity(filled, site.stencil.inside(), direction);
                    1.0 / balance.factor(medium, 1.0 / plain)
                }
            };
            let scale = plain * (scale.clamp(BOUNDS[0], BOUNDS[1]) / plain).powf(fade);
            found.push(Correction {
                sample,
                scale,
                height,
            });
        }
    }

    /// Whether all the nodes around a site lie in metal. Its samples in the foil's planes are metal or span a slit.
    fn is_enclosed(&self, site: &Site) -> bool {
        let [rows, columns] =
            [0, 1].map(|n| site.index[n]..=site.index[n] + usize::from(site.centered[n]));
        let mut nodes = rows.flat_map(|i| columns.clone().map(move |j| [i, j]));
        let spans_gap = |along: usize| {
            site.centered[along] && self.raster.edge(site.index, along).covered == 0.0
        };
        nodes.all(|node| self.raster.piece(node).is_some()) && !(0..2).any(spans_gap)
    }
}
