//! Materials averaged over each sample's cell.
//!
//! Across a field's direction materials act in parallel, and along it in series. For lossy or dispersive ones
//! that rule is linearised about the middle of the band, so a mixture is a sum of its parts with positive
//! weights, and is passive as they are.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use hertzian_mesh::{Axis, Bounds, Component, Field, Point, Sample, Vector};

use super::paint::{Canvas, Cover, Painter};
use super::palette::Ingredient;
use super::{Label, Media, Palette, RowMap, Sampled, Scene};

/// How often a cell with a curved surface in it is halved.
const DEPTH: usize = 9;

pub(super) fn sample(scene: &Scene, palette: Palette) -> Sampled {
    let landed: Vec<AtomicBool> = (0..=scene.objects.len())
        .map(|_| AtomicBool::new(false))
        .collect();
    let planes = scene
        .solids
        .iter()
        .map(|solid| Axis::ALL.map(|axis| solid.planes(axis)))
        .collect::<Vec<_>>();
    let middle = 0.5 * (scene.band[0] + scene.band[1]);
    let shades = Field::ALL.map(|field| {
        let shade = |label: Label| {
            let id = palette.of(label, field);
            let value = palette.medium(id).at(field, middle).norm().max(1e-3);
            (!scene.is_metal(label)).then_some(Shade { id, value })
        };
        (0..=scene.objects.len() as Label)
            .map(shade)
            .collect::<Vec<_>>()
    });
    let palette = Mutex::new(palette);
    let mixer = |component: Component| Mixer {
        scene,
        axis: component.axis,
        shades: &shades[component.field.index()],
        planes: &planes,
        palette: &palette,
        landed: &landed,
    };
    let maps = Component::ALL.map(|component| {
        let shades = &shades[component.field.index()];
        if component.field == Field::Magnetic
            && shades
                .iter()
                .flatten()
                .all(|shade| shade.id == Palette::VACUUM)
        {
            return RowMap::uniform(scene.lattice.grid.shape(component), Palette::VACUUM);
        }
        let views = Axis::ALL.map(|axis| scene.lattice.views(component, axis, true));
        Canvas {
            solids: scene.solids,
            labels: &scene.bodies(),
            views,
            margin: -scene.lattice.slack,
            window: &scene.lattice.window,
        }
        .paint(&mixer(component))
        .0
    });
    let mut seen: Vec<bool> = landed
        .iter()
        .map(|flag| flag.load(Ordering::Relaxed))
        .collect();
    let (conductors, foils) = scene.sample_metal(&mut seen);
    let stretches = super::sorted(foils.free.iter().map(|(&edge, &stretch)| (edge, stretch)));
    let shortened: Vec<(Sample, u32)> = stretches
        .flat_map(|(edge, stretch)| {
            let id = mixer(edge.component).shortened(edge, stretch);
            scene.lattice.copies(edge).map(move |copy| (copy, id))
        })
        .collect();
    let palette = palette.into_inner().unwrap_or_else(PoisonError::into_inner);
    let mut media = Media { maps, palette };
    let changed: Vec<(Sample, u32)> = shortened
        .into_iter()
        .filter(|&(edge, id)| media.id(edge) != id)
        .collect();
    media.apply(changed);
    Sampled {
        media,
        conductors,
        landed: seen,
        foils,
    }
}

/// A material's palette entry, and the magnitude of its relative value in the middle of the band.
#[derive(Clone, Copy)]
struct Shade {
    id: u32,
    value: f64,
}

/// The average over the part of a region that is not metal.
#[derive(Default)]
struct Blend {
    volume: f64,
    value: f64,
    /// Weights sum the media to the average; shares are of `volume`.
    parts: Vec<Ingredient>,
}

/// A piece of a region that is all one material.
struct Piece {
    label: Label,
    volume: f64,
    /// The first moment of its volume about the middle of the region.
    moment: Vector,
}

struct Mixer<'a> {
    scene: &'a Scene<'a>,
    axis: Axis,
    /// For each label; `None` for metal.
    shades: &'a [Option<Shade>],
    planes: &'a [[Vec<f64>; 3]],
    palette: &'a Mutex<Palette>,
    landed: &'a [AtomicBool],
}

impl Painter for Mixer<'_> {
    type Note = ();

    fn flood(&self, cover: Cover) -> Option<u32> {
        // Metal takes no part, so its surface alone changes nothing.
        let unseen = |&label: &Label| {
            self.scene.is_metal(label) || self.scene.solids[label as usize - 1].dimensions() < 3
        };
        cover.partial.iter().all(unseen).then(|| {
            self.shade(cover.base)
                .map_or(Palette::VACUUM, |shade| shade.id)
        })
    }

    fn sample(&self, _: [usize; 3], view: &Bounds, cover: Cover, _: &mut Vec<()>) -> u32 {
        let mut parts = self.blend(view, cover).parts;
        parts.sort_by_key(|part| part.0);
        self.palette
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .mix(&parts)
    }
}

impl Mixer<'_> {
    /// The medium of an edge of which a foil leaves only a stretch free.
    fn shortened(&self, edge: Sample, stretch: [f64; 2]) -> u32 {
        let lattice = self.scene.lattice;
        let mut view = lattice.domain.with_range(self.axis, stretch);
        for axis in [self.axis.next(), self.axis.previous()] {
            let centers = lattice.grid.lines(axis).centers();
            let index = edge.index[axis.index()];
            let [low, high] = lattice.domain.range(axis);
            let from = index
                .checked_sub(1)
                .map_or(low, |before| centers[before].max(low));
            let to = centers.get(index).map_or(high, |&after| after.min(high));
            view = view.with_range(axis, [from, to]);
        }
        let near = self
            .scene
            .printed
            .into_iter()
            .flat_map(|printed| printed.drawing.near(&view));
        let mut partial: Vec<Label> = near.map(|object| object as Label + 1).collect();
        partial.retain(|&label| !self.scene.is_printed(label));
        partial.sort_unstable_by(|a, b| b.cmp(a));
        self.sample(
            edge.index,
            &view,
            Cover {
                base: 0,
                partial: &partial,
            },
            &mut Vec::new(),
        )
    }

    /// A coordinate along an axis at which a flat face of a solid crosses a region.
    fn plane_in(&self, label: Label, axis: Axis, region: &Bounds) -> Option<f64> {
        let solid = &self.scene.solids[label as usize - 1];
        let [low, high] = region.range(axis);
        let searched = self
            .scene
            .printed
            .and_then(|_| solid.plane_within(axis, region));
        searched.unwrap_or_else(|| {
            let planes = &self.planes[label as usize - 1][axis.index()];
            planes.iter().copied().find(|&at| low < at && at < high)
        })
    }

    fn shade(&self, label: Label) -> Option<Shade> {
        let (shade, landed) = (self.shades[label as usize], &self.landed[label as usize]);
        if shade.is_some() && !landed.load(Ordering::Relaxed) {
            landed.store(true, Ordering::Relaxed);
        }
        shade
    }

    fn pure(&self, label: Label, volume: f64) -> Blend {
        self.shade(label)
            .map_or(Blend::default(), |Shade { id, value }| Blend {
                volume,
                value,
                parts: vec![(id, 1.0, 1.0)],
            })
    }

    /// Cuts a region along the flat faces in it, which is exact, before looking at curved ones.
    fn blend(&self, region: &Bounds, cover: Cover) -> Blend {
        let inner = region.grown(-self.scene.lattice.slack.min(0.25 * region.size().min()));
        let mut partial = Vec::new();
        let base = cover.narrow(self.scene.solids, &inner, &mut partial);
        partial.retain(|&label| self.scene.solids[label as usize - 1].dimensions() == 3);
        let cover = Cover {
            base,
            partial: &partial,
        };
        if partial.is_empty() {
            return self.pure(base, region.size().product());
        }
        for axis in [self.axis.next(), self.axis.previous(), self.axis] {
            let [from, to] = region.range(axis);
            if let Some(at) = partial
                .iter()
                .find_map(|&label| self.plane_in(label, axis, &inner))
            {
                let halves = [[from, at], [at, to]]
                    .map(|range| self.blend(&region.with_range(axis, range), cover));
                return Blend::join(&halves, f64::from(axis == self.axis));
            }
        }
        self.curved(region, cover)
    }

    /// Averages with regard to the normal of the surface, found from where the materials lie.
    fn curved(&self, region: &Bounds, cover: Cover) -> Blend {
        if let Some(blend) = self.faceted(region, cover) {
            return blend;
        }
        let mut pieces = Vec::new();
        self.gather(region, region.center(), cover, 0, &mut pieces);
        let blends: Vec<Blend> = pieces
            .iter()
            .map(|piece| self.pure(piece.label, piece.volume))
            .collect();
        let mean = Blend::join(&blends, 0.0).value;
        let contrasts = pieces
            .iter()
            .zip(&blends)
            .filter(|(_, blend)| blend.volume > 0.0);
        let moment: Vector = contrasts
            .map(|(piece, blend)| piece.moment * (blend.value - mean))
            .sum();
        let normal = moment
            .component_div(&region.size().map(|extent| extent * extent))
            .try_normalize(0.0);
        Blend::join(
            &blends,
            normal.map_or(0.0, |normal| normal[self.axis.index()].powi(2)),
        )
    }

    /// The average where one solid crosses the region and can name its plane there.
    fn faceted(&self, region: &Bounds, cover: Cover) -> Option<Blend> {
        let &[label] = cover.partial else { return None };
        let solid = &self.scene.solids[label as usize - 1];
        let (point, normal) = solid.facet(region)?;
        let below = share_below(region, point, normal);
        let reach = region.size().component_mul(&normal.map(f64::signum)) * 0.499;
        let sides = [(-1.0, below), (1.0, 1.0 - below)].map(|(side, share)| {
            let holder = cover.top(|_| solid.meets(&Bounds::point(region.center() + reach * side)));
            self.pure(holder, share * region.size().product())
        });
        Some(Blend::join(&sides, normal[self.axis.index()].powi(2)))
    }

    fn gather(
        &self,
        region: &Bounds,
        origin: Point,
        cover: Cover,
        depth: usize,
        pieces: &mut Vec<Piece>,
    ) {
        let overlap =
            |label: Label, region: &Bounds| self.scene.solids[label as usize - 1].overlap(region);
        let seen = if depth == DEPTH {
            Bounds::point(region.center())
        } else {
            *region
        };
        let mut crossed = false;
        let label = cover.top(|label| {
            let found = overlap(label, &seen);
            crossed = found == crate::geometry::solid::Overlap::Partial;
            found != crate::geometry::solid::Overlap::Outside
        });
        if crossed && depth < DEPTH {
            let axis = self.axis.cyclic()[depth % 3];
            let ([from, to], middle) = (region.range(axis), region.center()[axis.index()]);
            for range in [[from, middle], [middle, to]] {
                self.gather(
                    &region.with_range(axis, range),
                    origin,
                    cover,
                    depth + 1,
                    pieces,
                );
            }
            return;
        }
        let volume = region.size().product();
        let moment = (region.center() - origin) * volume;
        match pieces.iter_mut().find(|piece| piece.label == label) {
            Some(piece) => {
                (piece.volume, piece.moment) = (piece.volume + volume, piece.moment + moment)
            }
            None => pieces.push(Piece {
                label,
                volume,
                moment,
            }),
        }
    }
}

impl Blend {
    /// 1/ε = s⟨1/ε⟩ + (1 − s)/⟨ε⟩, where `series` is s: the square of the normal's part along the field.
    /// Each blend's weight is ∂ε/∂εᵢ.
    fn join(blends: &[Blend], series: f64) -> Blend {
        let present = || blends.iter().filter(|blend| blend.volume > 0.0);
        let volume: f64 = present().map(|blend| blend.volume).sum();
        let mean = present()
            .map(|blend| blend.volume * blend.value)
            .sum::<f64>()
            / volume;
        let inverse = present()
            .map(|blend| blend.volume / blend.value)
            .sum::<f64>()
            / volume;
        let value = 1.0 / (series * inverse + (1.0 - series) / mean);
        let mut parts: Vec<Ingredient> = Vec::new();
        for blend in present() {
            let share = blend.volume / volume;
            let weight = share
                * (series * (value / blend.value).powi(2)
                    + (1.0 - series) * (value / mean).powi(2));
            for &(id, own_weight, own_share) in &blend.parts {
                let place = parts
                    .iter()
                    .position(|part| part.0 == id)
                    .unwrap_or_else(|| {
                        parts.push((id, 0.0, 0.0));
                        parts.len() - 1
                    });
                parts[place].1 += weight * own_weight;
                parts[place].2 += share * own_share;
            }
        }
        Blend {
            volume,
            value,
            parts,
        }
    }
}

/// The share of a box that lies behind a plane.
fn share_below(region: &Bounds, point: Point, normal: Vector) -> f64 {
    let slopes = region.size().component_mul(&normal).abs();
    let slopes = slopes.map(|slope| slope.max(1e-4 * slopes.max()));
    let height = normal.dot(&(point - region.center())) + 0.5 * slopes.sum();
    let corner = |bits: usize| {
        let above: f64 = (0..3)
            .filter(|a| bits >> a & 1 == 1)
            .map(|a| slopes[a])
            .sum();
        (height - above).max(0.0).powi(3)
            * if bits.count_ones().is_multiple_of(2) {
                1.0
            } else {
                -1.0
            }
    };
    ((0..8).map(corner).sum::<f64>() / (6.0 * slopes.product())).clamp(0.0, 1.0)
}
