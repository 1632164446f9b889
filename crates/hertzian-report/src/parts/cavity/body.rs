//! The upper half of a cavity's section, and fields on it.

use hertzian_cavity::{Cavity, Component, End, FieldMap, Quantity, Source};

use crate::content::{Item, Section, Table, spread};
use crate::draw::{INK, Lattice, MESH, Map, Palette, Pen, Place, Rgb, SOURCE, extent};
use crate::geometry::PROBE;
use crate::parts::model::unusual;
use crate::parts::summary::range_of_widths;
use crate::text::si;

const WALL: Rgb = [0xc9, 0xce, 0xd4];

/// The most samples of a field along z and r.
const MAX_SAMPLES: [usize; 2] = [560, 160];

pub(crate) struct Body<'a> {
    pub cavity: &'a Cavity,
    pub wall: &'a [Place],
    /// The mesh lines along z and r.
    pub lines: [&'a [f64]; 2],
}

fn end_name(end: End) -> &'static str {
    match end {
        End::Electric => "PEC",
        End::Magnetic => "PMC",
        End::Absorbing => "absorbing",
        End::Periodic => "periodic",
        _ => "PML",
    }
}

impl Body<'_> {
    /// From end to end, and from the axis to a little beyond the wall.
    pub fn ranges(&self) -> [[f64; 2]; 2] {
        let [z, r] =
            [0, 1].map(|n| extent(self.wall.iter().map(|point| point[n])).unwrap_or([0.0, 1.0]));
        [z, [0.0, 1.08 * r[1]]]
    }

    pub fn facts(&self) -> Table {
        let ([z, r], ends) = (self.ranges(), self.cavity.ends.map(end_name));
        let cells = self.lines.map(|lines| lines.len().saturating_sub(1));
        let widths = extent(
            self.lines
                .iter()
                .flat_map(|lines| lines.windows(2))
                .map(|pair| pair[1] - pair[0]),
        );
        let facts = [
            (
                "Size",
                format!(
                    "{} long, {} in radius",
                    si(z[1] - z[0], "m"),
                    si(r[1] / 1.08, "m")
                ),
            ),
            (
                "Ends",
                format!("{} at z_min, {} at z_max", ends[0], ends[1]),
            ),
            (
                "Mesh",
                format!("{} × {} cells along z and r", cells[0], cells[1]),
            ),
            (
                "Cell widths",
                widths.map(range_of_widths).unwrap_or_default(),
            ),
        ];
        let walls = self
            .cavity
            .eigenmodes
            .map(|study| ("Wall conductivity", si(study.wall_conductivity, "S/m")));
        Table::facts("Model", facts.into_iter().chain(walls))
    }

    pub fn map(&self, title: &str, note: &str) -> Map {
        Map::to_scale(title, note, ["z", "r"], self.ranges(), &[])
    }

    fn rings(&self) -> Vec<[Place; 5]> {
        let ring = |[z0, z1]: [f64; 2], [r0, r1]: [f64; 2]| {
            [[z0, r0], [z1, r0], [z1, r1], [z0, r1], [z0, r0]]
        };
        self.cavity
            .regions
            .iter()
            .map(|region| ring(region.z, region.r))
            .collect()
    }

    /// The outlines of the regions, and the metal over all that lies outside the wall.
    pub fn draw_wall(&self, map: &mut Map) {
        let (Some(first), Some(last)) = (self.wall.first(), self.wall.last()) else {
            return;
        };
        let ([[low, high], [_, top]], wall) = (self.ranges(), self.wall);
        let top = 1.1 * top;
        let around = [
            [last[0], 0.0],
            [high, 0.0],
            [high, top],
            [low, top],
            [low, 0.0],
            [first[0], 0.0],
        ];
        map.strokes(self.rings(), Pen::new(INK, 1.0).dashed(1));
        map.fills([[wall, &around].concat()], WALL, 1.0);
        map.strokes([wall], Pen::new(INK, 1.3));
    }

    /// Whether its maps take the width of the page.
    pub fn is_long(&self) -> bool {
        let [z, r] = self.ranges();
        z[1] - z[0] > 3.5 * r[1]
    }

    pub fn section(&self) -> Section {
        let ends = self.cavity.ends.map(end_name);
        let note = format!("Ends: {} on the left, {} on the right", ends[0], ends[1]);
        let views = [("model", self.map("Wall and mesh", &note))]
            .into_iter()
            .chain(self.detail());
        let pictures = views.map(|(name, mut map)| {
            self.draw_mesh(&mut map);
            Item::picture(name, map.finish())
        });
        Section::new("Model and mesh", pictures.collect::<Vec<_>>())
    }

    /// A map of a few cells where the wall comes nearest to the middle of the axis, if the whole has too many to see.
    fn detail(&self) -> Option<(&'static str, Map)> {
        let [z, _] = self.ranges();
        let distance = |point: &&Place| (0.2 * (point[0] - 0.5 * (z[0] + z[1]))).hypot(point[1]);
        let center = self
            .wall
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let window = |n: usize| {
            let (lines, count) = (self.lines[n], [60, 50][n]);
            let last = (lines.partition_point(|&x| x < center[n]) + count / 2)
                .max(count)
                .min(lines.len().checked_sub(1)?);
            Some([lines[last.saturating_sub(count)], lines[last]])
        };
        let dense = self.lines[0].len() > if self.is_long() { 300 } else { 130 }
            || self.lines[1].len() > 130;
        let ranges = [window(0)?, window(1)?];
        dense.then(|| {
            (
                "mesh_detail",
                Map::to_scale("Wall and mesh: a detail", "", ["z", "r"], ranges, &[]),
            )
        })
    }

    fn draw_mesh(&self, map: &mut Map) {
        self.rings()
            .into_iter()
            .for_each(|ring| map.fills([ring], Palette::Material.at(0.7), 0.8));
        map.mesh(self.lines, MESH);
        self.draw_wall(map);
        for region in &self.cavity.regions {
            let values = [
                ("εr", region.permittivity, 1.0, ""),
                ("μr", region.permeability, 1.0, ""),
                ("σ", region.conductivity, 0.0, " S/m"),
            ];
            map.label([region.z[0], region.r[0]], INK, &unusual(&values));
        }
        let across = |z: f64| [[z, 0.0], [z, self.ranges()[1][1]]];
        let Some(study) = &self.cavity.transient else {
            return;
        };
        for drive in &study.drives {
            match drive.source {
                Source::End { side, .. } => {
                    map.marker(across(self.ranges()[0][side.index()]), SOURCE, "drive")
                }
                Source::Current { at } => map.marker([at; 2], SOURCE, "drive"),
                _ => {}
            }
        }
        for probe in &study.probes {
            match probe.quantity {
                Quantity::Field { at, .. } => map.marker([at; 2], PROBE, &probe.name),
                Quantity::Power { z } => map.marker(across(z), PROBE, &probe.name),
                _ => {}
            }
        }
    }

    /// The first component of the first map; or, with `magnitude`, the root of the sum of the squares of all.
    /// Metal has no value, so that the field keeps its own up to the wall.
    pub fn lattice(
        &self,
        maps: &[&FieldMap],
        components: &[Component],
        magnitude: bool,
    ) -> Lattice {
        let cells = [0, 1].map(|n| spread(&Vec::from_iter(1..self.lines[n].len()), MAX_SAMPLES[n]));
        let centers = [0, 1].map(|n| {
            cells[n]
                .iter()
                .map(|&k| 0.5 * (self.lines[n][k - 1] + self.lines[n][k]))
                .collect()
        });
        Lattice::new(centers, |i, j| {
            let get = |map: &FieldMap, component| {
                map.get(component, cells[0][i] - 1, cells[1][j] - 1)
                    .unwrap_or(0.0)
            };
            let mut values = maps
                .iter()
                .flat_map(|map| components.iter().map(move |&component| get(map, component)));
            let open = [Component::Ez, Component::Er, Component::Hphi]
                .iter()
                .any(|&c| get(maps[0], c) != 0.0);
            match (open, magnitude) {
                (false, _) => f64::NAN,
                (true, false) => values.next().unwrap_or(f64::NAN),
                (true, true) => values.map(|value| value * value).sum::<f64>().sqrt(),
            }
        })
    }
}
