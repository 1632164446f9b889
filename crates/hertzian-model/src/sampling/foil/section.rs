//! The cross section at each stretch of rim, and its static fields as the mesh planes see them.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hertzian_mesh::{Field, Side};

use super::frame::{Frame, NORMAL};
use super::profile::{Outline, Profile, Zone};
use super::raster::Raster;
use crate::geometry::outline::{Place, around, extruded, raised, stepped};
use crate::geometry::rim::Rim;
use crate::geometry::surroundings::Surroundings;
use crate::sampling::{Printed, Scene};

/// Dielectrics within this many cells of a rim shape its field.
const ZONE_REACH: f64 = 2.5;

/// A gap below this share of a cell is a slit, whose two rims have no field of their own.
const SLIT: f64 = 0.2;

type Solved = Arc<OnceLock<Option<Profile>>>;

/// The cross sections of one layer. Each distinct one is solved once, when it is first needed.
pub(super) struct Sections<'a> {
    scene: &'a Scene<'a>,
    printed: Printed<'a>,
    raster: &'a Raster,
    frame: Frame<'a>,
    /// The narrowest and the widest cell around the layer.
    scales: [f64; 2],
    of_rims: Vec<OnceLock<Option<Section>>>,
    known: Mutex<Vec<(Outline, Solved)>>,
}

pub(super) struct Section {
    pub around: Surroundings,
    /// The first and the last mesh plane of the metal.
    pub planes: [usize; 2],
    /// Their coordinates.
    levels: [f64; 2],
    /// The coordinates of the mesh planes on which the next conductors lie, or infinite ones.
    pub limits: [f64; 2],
    /// Of the electric field, of the magnetic field, and of the latter without any ground plane.
    outlines: [Outline; 3],
    profiles: [Solved; 3],
    tolerance: f64,
}

/// One of a section's static fields.
#[derive(Clone, Copy)]
pub(super) struct Static<'a> {
    section: &'a Section,
    outline: &'a Outline,
    profile: &'a Profile,
}

impl<'a> Sections<'a> {
    pub fn new(scene: &'a Scene<'a>, printed: Printed<'a>, raster: &'a Raster) -> Sections<'a> {
        let layer = &printed.layout.layers[raster.layer];
        let frame = Frame::new(scene.lattice, raster.normal);
        let nodes = [
            raster.window[0].clone(),
            raster.window[1].clone(),
            frame.nodes_around(NORMAL, layer.range, 2),
        ];
        let widths =
            (0..3).flat_map(|n| &frame.lines(n).widths()[*nodes[n].start()..*nodes[n].end()]);
        Sections {
            scene,
            printed,
            raster,
            frame,
            scales: widths.fold([f64::INFINITY, 0.0], |[least, most], &width| {
                [least.min(width), most.max(width)]
            }),
            of_rims: layer.rims.all.iter().map(|_| OnceLock::new()).collect(),
            known: Mutex::default(),
        }
    }

    /// The section at a stretch of rim, unless that is the side of a slit.
    pub fn of(&self, rim: usize) -> Option<&Section> {
        self.of_rims[rim].get_or_init(|| self.survey(rim)).as_ref()
    }

    fn survey(&self, index: usize) -> Option<Section> {
        let frame = self.frame;
        let rims = &self.printed.layout.layers[self.raster.layer].rims;
        let rim = &rims.all[index];
        let cell =
            |n: usize| frame.lines(n).widths()[frame.lines(n).nearest(rim.middle()[n], true)];
        let across = rim.normal[0].abs() * cell(0) + rim.normal[1].abs() * cell(1);
        let is_corner = |other: usize| rims.all[other].neighbors.contains(&rim.normal);
        if rims
            .opposite(index, rim.normal, SLIT * across)
            .is_some_and(|(other, _)| !is_corner(other))
        {
            return None;
        }
        let around = self.printed.layout.surroundings[self.raster.layer][index];
        let planes = frame.planes(around.range);
        let levels = planes.map(|plane| frame.position(NORMAL, false, plane));
        let mut limits = [f64::NEG_INFINITY, f64::INFINITY];
        let mut grounds = [None; 2];
        let mut zoned = around.range;
        for side in Side::ALL {
            let n = side.index();
            let height = frame
                .beside(planes, side)
                .map_or(0.0, |cell| frame.width(NORMAL, true, cell));
            let mut reach = ZONE_REACH * height.max(across);
            if let Some(neighbor) = around.neighbors[n] {
                let distance = (neighbor.surface - around.range[n]).abs();
                limits[n] = frame.position(NORMAL, false, frame.nearest(NORMAL, neighbor.surface));
                grounds[n] =
                    (neighbor.is_ground && limits[n] != levels[n]).then_some(neighbor.surface);
                reach = if neighbor.is_ground {
                    distance
                } else {
                    reach.min(distance)
                };
            }
            zoned[n] += side.sign() * reach;
        }
        // A film that is far thinner than any cell has the field of a sheet.
        let [low, high] = around.range;
        let range = if high - low < 2e-3 * self.scales[0] {
            [low; 2]
        } else {
            around.range
        };
        let outline = |grounds: [Option<f64>; 2], zones: Vec<Zone>| Outline {
            range,
            grounds,
            zones,
            scales: self.scales,
        };
        let outlines = [
            outline(grounds, self.zones(rim, range, zoned)),
            outline(grounds, vec![Zone::VACUUM]),
            outline([None; 2], vec![Zone::VACUUM]),
        ];
        let profiles = outlines.each_ref().map(|outline| self.shared(outline));
        Some(Section {
            around,
            planes,
            levels,
            limits,
            outlines,
            profiles,
            tolerance: self.raster.tolerance,
        })
    }

    fn shared(&self, outline: &Outline) -> Solved {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, solved)) = known.iter().find(|(other, _)| other == outline) {
            return solved.clone();
        }
        known.push((outline.clone(), Solved::default()));
        known[known.len() - 1].1.clone()
    }

    /// The dielectrics just inside and just outside a rim, over a stretch of the normal.
    fn zones(&self, rim: &Rim, range: [f64; 2], stretch: [f64; 2]) -> Vec<Zone> {
        let drawing = self.printed.drawing;
        let normal = self.raster.normal;
        let least = 0.01 * self.scales[0];
        let [bottom, top] = drawing.domain.range(normal);
        let [from, to] = [stretch[0].max(bottom), stretch[1].min(top)];
        let offsets = [-least, (range[1] - range[0]).min(self.scales[0]).max(least)];
        let columns = offsets.map(|offset| stepped(rim.middle(), rim.normal, offset));
        let mut breaks = Vec::new();
        for column in columns {
            for object in drawing.near(&extruded(around(column, 0.0), normal, [from, to])) {
                breaks.extend(
                    drawing.solids[object]
                        .bounds
                        .range(normal)
                        .into_iter()
                        .filter(|_| !drawing.is_metal(object)),
                );
            }
        }
        for at in &mut breaks {
            *at = range
                .into_iter()
                .find(|face| (face - *at).abs() < least)
                .unwrap_or(*at);
        }
        breaks.retain(|&at| from + least < at && at < to - least);
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|later, earlier| *later - *earlier < least);
        let mut zones: Vec<Zone> = Vec::new();
        let mut start = from;
        for end in breaks.into_iter().chain([to]) {
            let [inside, outside] =
                columns.map(|column| self.permittivity(column, 0.5 * (start + end)));
            if zones
                .last()
                .is_some_and(|last| [last.inside, last.outside] == [inside, outside])
            {
                zones.pop();
            }
            zones.push(Zone {
                top: if end == to { f64::INFINITY } else { end },
                inside,
                outside,
            });
            start = end;
        }
        match zones[..] {
            [only] if only.inside == only.outside => vec![Zone::VACUUM],
            _ => zones,
        }
    }

    /// The magnitude of the permittivity at a point in the middle of the band, with all metal left out.
    fn permittivity(&self, place: Place, height: f64) -> f64 {
        let drawing = self.printed.drawing;
        let inner = drawing.domain.grown(-4.0 * drawing.tolerance);
        let point = raised(place, self.raster.normal, height)
            .sup(&inner.min)
            .inf(&inner.max);
        let middle = 0.5 * (self.scene.band[0] + self.scene.band[1]);
        let counts =
            |object: usize| !drawing.is_metal(object) && self.printed.layout.stands_alone(object);
        drawing.last_at(point, counts).map_or(1.0, |object| {
            drawing.objects[object]
                .material
                .permittivity
                .at(Field::Electric, middle)
                .norm()
                .max(1e-3)
        })
    }
}

impl Section {
    pub fn field(&self, field: Field) -> Option<Static<'_>> {
        self.solved(field.index())
    }

    /// The magnetic field that the rim would have far from all other metal.
    pub fn isolated(&self) -> Option<Static<'_>> {
        self.solved(2)
    }

    fn solved(&self, which: usize) -> Option<Static<'_>> {
        let outline = &self.outlines[which];
        let profile = self.profiles[which]
            .get_or_init(|| Profile::new(outline).ok())
            .as_ref()?;
        Some(Static {
            section: self,
            outline,
            profile,
        })
    }

    /// How far a coordinate lies beyond the planes of the metal.
    pub fn height(&self, z: f64) -> f64 {
        (self.levels[0] - z).max(z - self.levels[1]).max(0.0)
    }
}

impl Static<'_> {
    /// Ψ just beside the middle of the rim.
    pub fn flux_at_rim(&self) -> f64 {
        let [low, high] = self.section.levels;
        self.flux(0.0, 0.5 * (low + high))
    }

    /// Φ, with the mesh planes of the metal and of its ground planes at their potentials.
    pub fn potential(&self, u: f64, z: f64) -> f64 {
        let Section {
            limits, tolerance, ..
        } = *self.section;
        let grounds = self.outline.grounds;
        if u <= 2.0 * tolerance && self.section.height(z) == 0.0 {
            0.0
        } else if grounds[0].is_some() && z <= limits[0] || grounds[1].is_some() && z >= limits[1] {
            1.0
        } else {
            self.profile.potential(u, z)
        }
    }

    /// Ψ. A point in the metal has the value of the surface that its side of the mesh planes belongs to.
    pub fn flux(&self, u: f64, z: f64) -> f64 {
        let [low, high] = self.section.levels;
        let Profile { surfaces, side, .. } = *self.profile;
        if u >= side {
            self.profile.flux(u, z)
        } else if z > high {
            self.profile.flux(u, z.max(surfaces[1]))
        } else if z < low {
            self.profile.flux(u, z.min(surfaces[0]))
        } else {
            self.profile.flux(side, z)
        }
    }

    /// The permittivity that averaging gives a sample of this section. It spans a stretch of z, lies inside the
    /// rim by a share, and points along the normal or across the rim by the square of a cosine.
    pub fn mean_permittivity(
        &self,
        [from, to]: [f64; 2],
        inside: f64,
        direction: Direction,
    ) -> f64 {
        let mut start = f64::NEG_INFINITY;
        let mut parallel = 0.0;
        let mut series = [0.0; 2];
        for zone in &self.outline.zones {
            let share = (zone.top.min(to) - start.max(from)).max(0.0) / (to - from);
            start = zone.top;
            series[0] += share / zone.inside;
            series[1] += share / zone.outside;
            if let Direction::InPlane { across } = direction {
                let mean = inside * zone.inside + (1.0 - inside) * zone.outside;
                let inverse = inside / zone.inside + (1.0 - inside) / zone.outside;
                parallel += share / (across * inverse + (1.0 - across) / mean);
            }
        }
        match direction {
            Direction::Normal => inside / series[0] + (1.0 - inside) / series[1],
            Direction::InPlane { .. } => parallel,
        }
    }
}

/// Which way a sample points.
#[derive(Clone, Copy)]
pub(super) enum Direction {
    Normal,
    /// `across` is the square of its cosine with the rim's normal.
    InPlane {
        across: f64,
    },
}
