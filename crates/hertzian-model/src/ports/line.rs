//! Line ports, as the ends of a multiconductor transmission line.
//!
//! Ports whose rectangles meet in one plane share a cross section. Each measures the voltage and the current of its
//! own conductor. The vectors V and I of those obey the telegrapher's equations,
//!
//! ```text
//! −dV/dz = Z·I        −dI/dz = Y·V
//! ```
//!
//! whose matrices come from the [static fields](statics), [corrected](fit) by what the planes measure. They give
//! the [waves] that carry V and I to the reference plane. A single line is the case of one conductor.

mod fit;
mod signals;
mod statics;
mod waves;

use hertzian_core::CoupledLine;
use hertzian_mesh::Bounds;
use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Drive;
use super::cross_section::Rim;
use super::guide::{GAPS, GuidePort, Planes, Surroundings};
use super::taps::{TapId, Taps};
use crate::sampling::Lattice;
use crate::spec::notes::Notes;
use crate::{Model, ModelError, PartKind, Point, PortKind, Section};
use fit::Equation;
use signals::Signals;
use statics::Statics;
pub(crate) use waves::Waves;

type Matrix = DMatrix<Complex64>;

/// The line ports that share a cross section.
pub(crate) struct Group {
    /// The index of each port, and the point that it names on its conductor.
    pub ports: Vec<(usize, Option<Point>)>,
    /// The section around all their rectangles.
    pub section: Section,
}

/// A line on the grid.
#[derive(Debug)]
pub(crate) struct Line {
    /// The port of each conductor.
    pub ports: Vec<usize>,
    /// The taps of each conductor.
    pub guides: Vec<GuidePort>,
    statics: Statics,
}

hertzian_core::stored_fields!(Line {
    ports,
    guides,
    statics
});

/// The groups of a model's line ports. Under the first rules there are none, as each port stands alone.
pub(crate) fn groups(model: &Model, lattice: &Lattice) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    if model.mesh.has_first_rules() {
        return groups;
    }
    for (index, port) in model.ports.iter().enumerate() {
        let PortKind::Line { section, conductor } = port.kind else {
            continue;
        };
        let mut group = Group {
            ports: vec![(index, conductor)],
            section,
        };
        while let Some(place) = groups.iter().position(|other| group.meets(other, lattice)) {
            group.join(groups.remove(place));
        }
        groups.push(group);
    }
    groups.sort_by_key(|group| group.ports[0].0);
    groups
}

impl Group {
    fn meets(&self, other: &Group, lattice: &Lattice) -> bool {
        let [own, other] = [self.section, other.section];
        own.behind() == other.behind()
            && (own.reference - other.reference).abs() <= lattice.slack
            && own.bounds.grown(lattice.slack).touches(&other.bounds)
    }

    fn join(&mut self, other: Group) {
        let Section { axis, bounds, .. } = self.section;
        let both = bounds.union(&other.section.bounds);
        self.section.bounds = both.with_range(axis, bounds.range(axis));
        self.ports.extend(other.ports);
        self.ports.sort_by_key(|port| port.0);
    }
}

impl Line {
    /// The line of a group, and the drive of each of its ports. `rectangles` are those of the ports, in the domain.
    pub fn new(
        model: &Model,
        group: &Group,
        rectangles: &[Bounds],
        surroundings: &Surroundings,
        taps: &mut Taps,
        notes: &mut Notes,
    ) -> Result<(Line, Vec<Drive>), ModelError> {
        let ports: Vec<usize> = group.ports.iter().map(|port| port.0).collect();
        let part = |n: usize| PartKind::Port.nth(ports[n], &model.ports[ports[n]].name);
        let whole = rectangles.iter().fold(rectangles[0], |a, b| a.union(b));
        let [low, high] = model.design_band().unwrap_or([1e9; 2]);
        let signals_on = |planes: &Planes| {
            let mut nodes = Vec::new();
            for (n, (&rectangle, &(_, conductor))) in
                rectangles.iter().zip(&group.ports).enumerate()
            {
                let own = planes.cross_section(rectangle);
                let node = own.and_then(|own| own.signal_node(conductor));
                nodes.push(node.map_err(|fault| part(n).fault(fault))?);
            }
            let parts = (0..ports.len()).map(part).collect();
            Ok::<_, ModelError>(Signals {
                surroundings,
                parts,
                nodes,
                frequency: 0.5 * (low + high),
            })
        };
        let of_first = |fault| part(0).fault(fault);

        let at_source = surroundings
            .planes(&group.section, whole)
            .map_err(of_first)?;
        let plane = at_source.cross_section(whole).map_err(of_first)?;
        let planes = signals_on(&at_source)?.measuring_planes(at_source, &plane)?;
        let plane = planes.cross_section(whole).map_err(of_first)?;
        let signals = signals_on(&planes)?;
        signals.warn_of_strays(&planes, &plane, notes)?;
        let plane = if signals.are_clear_of_rim(&plane) {
            planes.widened(&plane)
        } else {
            plane
        };

        let modes = signals.modes(&plane, [Rim::Dirichlet, Rim::Neumann])?;
        let mut guides = Vec::new();
        let mut drives = Vec::new();
        for (mode, &port) in modes.iter().zip(&ports) {
            let mut guide = planes.meters(&plane, mode, taps);
            guide.aperture = plane.aperture(mode, guide.aperture);
            guides.push(guide);
            drives.push(planes.source(&plane, mode, model.ports[port].impedance));
        }
        let line = Line {
            statics: signals.statics(&planes, &plane, &modes, notes)?,
            ports,
            guides,
        };
        Ok((line, drives))
    }

    /// The waves at each frequency. `read` gives a tap's phasor under the drive of a port, at the frequency with an
    /// index. `None` if no wave reached the planes.
    pub fn waves(
        &self,
        media: &[crate::Medium],
        frequencies: &[f64],
        read: impl Fn(TapId, usize, usize) -> Complex64,
    ) -> Option<Vec<Waves>> {
        let mut series = Vec::new();
        let mut shunt = Vec::new();
        for (f, &frequency) in frequencies.iter().enumerate() {
            let statics = self.statics.at(media, frequency);
            let [along, across] = self.equations(frequency, statics, |id, port| read(id, port, f));
            series.push(along);
            shunt.push(across);
        }
        let both = fit::corrected(&series)?
            .into_iter()
            .zip(fit::corrected(&shunt)?);
        both.map(|(series, shunt)| Waves::new(series, shunt, &self.guides[0]))
            .collect()
    }

    /// Both equations between the planes. Rows are conductors, and columns are planes under each drive.
    fn equations(
        &self,
        frequency: f64,
        [series, shunt]: [Matrix; 2],
        read: impl Fn(TapId, usize) -> Complex64,
    ) -> [Equation; 2] {
        let count = self.ports.len();
        let widths = self.guides[0].widths;
        let table = |planes: usize, entry: &dyn Fn(&GuidePort, usize, usize) -> Complex64| {
            Matrix::from_fn(count, planes * count, |row, column| {
                entry(
                    &self.guides[row],
                    column / count,
                    self.ports[column % count],
                )
            })
        };
        let currents = table(GAPS, &|guide, n, port| read(guide.currents[n], port));
        let drops = table(GAPS, &|guide, n, port| {
            (read(guide.voltages[n], port) - read(guide.voltages[n + 1], port)) / widths[n]
        });
        let voltages = table(GAPS - 1, &|guide, n, port| {
            read(guide.voltages[n + 1], port)
        });
        let leaks = table(GAPS - 1, &|guide, n, port| {
            let spacing = 0.5 * (widths[n] + widths[n + 1]);
            (read(guide.currents[n], port) - read(guide.currents[n + 1], port)) / spacing
        });
        // In a standing wave one of V and I may be near zero. Its equation then says little.
        let impedance = (series.norm() / shunt.norm()).sqrt();
        let size = voltages.norm().hypot(impedance * currents.norm());
        [
            Equation::new(frequency, series, currents, drops, size / impedance),
            Equation::new(frequency, shunt, voltages, leaks, size),
        ]
    }

    /// The constants of a line whose conductors couple.
    pub fn coupled(
        &self,
        media: &[crate::Medium],
        frequencies: &[f64],
        waves: &[Waves],
    ) -> Option<CoupledLine> {
        let patterns = self.statics.patterns(media, *frequencies.last()?)?;
        let spectrum = |value: &dyn Fn(&Waves) -> Complex64| {
            let values = waves.iter().map(value);
            frequencies.iter().copied().zip(values).collect()
        };
        let conductors = 0..self.ports.len();
        let mut line = CoupledLine::default();
        line.ports.clone_from(&self.ports);
        for row in conductors.clone() {
            let entry = |column: usize| spectrum(&|waves| waves.impedance[(row, column)]);
            line.impedance.push(conductors.clone().map(entry).collect());
        }
        for pattern in patterns {
            let mut mode = hertzian_core::LineMode::default();
            mode.impedance = spectrum(&|waves| waves.mode(&pattern).impedance);
            mode.propagation = spectrum(&|waves| waves.mode(&pattern).propagation);
            mode.voltages = pattern.voltages.iter().copied().collect();
            line.modes.push(mode);
        }
        Some(line)
    }
}
