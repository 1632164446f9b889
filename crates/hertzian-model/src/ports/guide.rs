//! Line and waveguide ports: a source plane, and a few planes in front of it that measure the mode.

mod changes;
mod widening;

use std::ops::Range;

use hertzian_core::Si;
use hertzian_core::constants::Z0;
use hertzian_mesh::{Axis, Block, Bounds, Face, Field, Sample, Side};
use num_complex::Complex64;

use super::cross_section::{CrossSection, Link, Mode};
use super::taps::{Class, TapId, Taps, merged};
use super::{Drive, DriveKind};
use crate::sampling::{Conductors, Lattice, Media, overlap};
use crate::{Fault, Port, PortKind, Section};
pub(crate) use changes::Energies;
pub(crate) use widening::widest;

/// The cells between the voltage planes.
pub(super) const GAPS: usize = 3;

/// The most cells from the rectangle to the first voltage plane.
const STANDOFF: usize = 8;

/// The most cells in front of its rectangle that a port looks at.
const REACH: usize = 2 * STANDOFF + GAPS;

#[derive(Clone, Debug)]
pub(crate) struct GuidePort {
    /// Voltages on successive planes and currents between them, towards the structure.
    pub voltages: [TapId; GAPS + 1],
    pub currents: [TapId; GAPS],
    pub widths: [f64; GAPS],
    /// From the second voltage plane to the reference plane, towards the structure.
    pub shift: f64,
    /// The face of the domain behind the port.
    pub behind: Face,
    /// The rectangle in which its power flows, on the second current plane.
    pub aperture: Bounds,
}

hertzian_core::stored_fields!(GuidePort {
    voltages,
    currents,
    widths,
    shift,
    behind,
    aperture
});

/// A guide's constants at one frequency.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constants {
    pub impedance: Complex64,
    pub propagation: Complex64,
}

impl Constants {
    /// Those of a guide with a series impedance and a shunt admittance per metre, on cells of twice `half`.
    pub fn new(series: Complex64, shunt: Complex64, half: f64) -> Constants {
        let root = forward_root(series * shunt);
        Constants {
            impedance: series / root,
            propagation: (root * half).asinh() / half,
        }
    }
}

/// The nodes along its axis that a port looks at: those near it, and those up to its reference plane.
pub(crate) fn lookahead(section: &Section, lattice: &Lattice) -> Range<usize> {
    let lines = lattice.grid.lines(section.axis);
    let at = section.bounds.min[section.axis.index()];
    let side = section.behind().side;
    let [start, reference] =
        [at, at - side.sign() * section.reference].map(|x| lines.nearest(x, false));
    match side {
        Side::Min => start..(start + REACH).max(reference).min(lines.cells()) + 1,
        Side::Max => start.saturating_sub(REACH).min(reference)..start + 1,
    }
}

/// Of the two roots of γ², the one that travels or decays towards the structure.
pub(super) fn forward_root(square: Complex64) -> Complex64 {
    let root = square.sqrt();
    if root.re + root.im < 0.0 { -root } else { root }
}

/// The sampled model around a port.
pub(crate) struct Surroundings<'a> {
    pub lattice: &'a Lattice,
    pub conductors: &'a Conductors,
    pub media: &'a Media,
    /// The edges of lumped parts, which end the uniform stretch of a guide.
    pub gaps: &'a [Block],
}

/// Where along its axis a port drives and measures.
#[derive(Clone, Copy)]
pub(crate) struct Planes<'a> {
    surroundings: &'a Surroundings<'a>,
    section: Section,
    /// The node of the rectangle.
    start: usize,
    /// The cells from there to the first voltage plane.
    first: usize,
}

impl Surroundings<'_> {
    /// The planes of a rectangle, all still at its source.
    pub(super) fn planes(&self, section: &Section, bounds: Bounds) -> Result<Planes<'_>, Fault> {
        let planes = Planes {
            surroundings: self,
            section: Section { bounds, ..*section },
            start: self.nodes(bounds)?.start[section.axis.index()],
            first: 1,
        };
        if planes.room() < GAPS + 2 {
            return Err(planes.too_short(planes.room()));
        }
        Ok(planes)
    }

    /// The nodes of a rectangle.
    fn nodes(&self, bounds: Bounds) -> Result<Block, Fault> {
        let nodes = Axis::ALL.map(|axis| {
            let lines = self.lattice.grid.lines(axis);
            bounds.range(axis).map(|x| lines.nearest(x, false))
        });
        if nodes.iter().filter(|[first, last]| first < last).count() < 2 {
            return Err(Fault::MissesMesh {
                advice: "enlarge its rectangle or refine the mesh",
            });
        }
        Ok(Block::from_ranges(
            nodes.map(|[first, last]| first..last + 1),
        ))
    }
}

impl Planes<'_> {
    /// The planes in the middle of the uniform stretch. `is_uniform` judges the layer so many cells on.
    pub fn centered(self, is_uniform: impl Fn(usize) -> bool) -> Result<Self, Fault> {
        let layers = 1..self.room().min(REACH);
        let uniform = layers.take_while(|&n| is_uniform(n)).count() + 1;
        if uniform < GAPS + 2 {
            return Err(self.too_short(uniform));
        }
        let first = (uniform - GAPS).div_ceil(2).max(2);
        Ok(Planes { first, ..self })
    }

    /// The cells up to the far wall.
    fn room(&self) -> usize {
        let inner = self.surroundings.lattice.interior.range(self.section.axis);
        match self.section.behind().side {
            Side::Min => inner.end - self.start,
            Side::Max => self.start - inner.start,
        }
    }

    fn too_short(&self, uniform: usize) -> Fault {
        let axis = self.section.axis;
        let end = self.surroundings.lattice.grid.lines(axis).nodes()[self.node(uniform)];
        Fault::Conflict(format!(
            "the guide in front of it is uniform for only {uniform} cells, up to {axis} = {}; it needs {}, so \
             move it back or refine the mesh",
            Si(end, "m"),
            GAPS + 2
        ))
    }

    /// The node that lies `n` cells towards the structure.
    fn node(&self, n: usize) -> usize {
        match self.section.behind().side {
            Side::Min => self.start + n,
            Side::Max => self.start - n,
        }
    }

    /// The cell that follows that node.
    fn cell(&self, n: usize) -> usize {
        self.node(n).min(self.node(n + 1))
    }

    /// Whether a rectangle of nodes has no gap `n` cells on, and the media that it has at the source.
    fn is_like_source(&self, rectangle: Block, n: usize) -> bool {
        let Surroundings { media, gaps, .. } = self.surroundings;
        let axis = self.section.axis;
        let nodes = [self.node(1), self.node(n)];
        let cells = [self.cell(1), self.cell(n)];
        let layer = rectangle.with_range(axis, nodes[1]..nodes[1] + 1);
        gaps.iter().all(|&gap| overlap(gap, layer).is_empty())
            && alike(media, axis, rectangle, nodes, cells)
    }

    /// About what share of the evanescent field of a source is left at the planes. It falls as that of a dipole.
    pub fn remnant(&self, plane: &CrossSection) -> f64 {
        let axis = self.section.axis;
        let distance = |axis: Axis, [from, to]: [usize; 2]| {
            let nodes = self.surroundings.lattice.grid.lines(axis).nodes();
            (nodes[to] - nodes[from]).abs()
        };
        let sides = [axis.next(), axis.previous()].map(|across| {
            let range = plane.nodes.range(across);
            distance(across, [range.start, range.end - 1])
        });
        let radius = 0.5 * sides[0].max(sides[1]);
        let standoff = distance(axis, [self.node(1), self.node(self.first + 1)]);
        (radius / (radius + standoff)).powi(2)
    }

    /// The nodes in front of a cross section, as far as a port looks.
    pub fn reach(&self, plane: &CrossSection) -> Block {
        let range = lookahead(&self.section, self.surroundings.lattice);
        plane.nodes.with_range(self.section.axis, range)
    }

    /// A rectangle, moved to the first voltage plane.
    pub fn cross_section(&self, bounds: Bounds) -> Result<CrossSection<'_>, Fault> {
        let Surroundings {
            lattice,
            conductors,
            ..
        } = self.surroundings;
        let axis = self.section.axis;
        let node = self.node(self.first);
        let nodes = self.surroundings.nodes(bounds)?;
        let nodes = nodes.with_range(axis, node..node + 1);
        Ok(CrossSection::new(lattice, conductors, axis, nodes))
    }

    /// The terms of a mode's voltage, `n` cells on.
    fn voltage(&self, plane: &CrossSection, mode: &Mode, n: usize) -> Vec<(Sample, f64)> {
        let term = |(link, weight): (&Link, &f64)| {
            let mut edge = link.edge;
            edge.index[self.section.axis.index()] = self.node(n);
            (edge, weight * link.length * link.width)
        };
        plane.links.iter().zip(&mode.voltage).map(term).collect()
    }

    /// The terms of its current towards the structure, in the cell after that.
    fn current(&self, plane: &CrossSection, mode: &Mode, n: usize) -> Vec<(Sample, f64)> {
        let axis = self.section.axis;
        let towards = -self.section.behind().side.sign();
        let term = |(link, weight): (&Link, &f64)| {
            let mut face = plane.face(link);
            face.index[axis.index()] = self.cell(n);
            let sign = if link.edge.component.axis == axis.next() {
                towards
            } else {
                -towards
            };
            (face, sign * weight * link.length * link.width)
        };
        plane.links.iter().zip(&mode.current).map(term).collect()
    }

    /// The current sheet that sends a mode out. `nominal` is about its impedance.
    pub fn source(&self, plane: &CrossSection, mode: &Mode, nominal: f64) -> Drive {
        let lattice = self.surroundings.lattice;
        let density = |(edge, weight): (Sample, f64)| {
            (
                edge,
                -weight / (nominal * lattice.area(edge) * lattice.length(edge)),
            )
        };
        let terms = merged(lattice, self.voltage(plane, mode, 1));
        Drive::new(DriveKind::Current, terms.into_iter().map(density).collect())
    }

    /// The taps of a mode.
    pub fn meters(&self, plane: &CrossSection, mode: &Mode, taps: &mut Taps) -> GuidePort {
        let Planes { section, first, .. } = *self;
        let Section { axis, bounds, .. } = section;
        let lattice = self.surroundings.lattice;
        let lines = lattice.grid.lines(axis);
        GuidePort {
            voltages: std::array::from_fn(|n| {
                let terms = self.voltage(plane, mode, first + n);
                taps.add(Class::Voltage, lattice, terms)
            }),
            currents: std::array::from_fn(|n| {
                let terms = self.current(plane, mode, first + n);
                taps.add(Class::Current, lattice, terms)
            }),
            widths: std::array::from_fn(|n| lines.widths()[self.cell(first + n)]),
            shift: section.reference
                - (lines.nodes()[self.node(first + 1)] - bounds.min[axis.index()]).abs(),
            behind: section.behind(),
            aperture: bounds.with_range(axis, [lines.centers()[self.cell(first + 1)]; 2]),
        }
    }
}

impl GuidePort {
    /// A waveguide port, or a line port under the first rules.
    pub fn new(
        port: &Port,
        bounds: Bounds,
        surroundings: &Surroundings,
        taps: &mut Taps,
    ) -> Result<(GuidePort, Drive), Fault> {
        let Some(section) = port.section() else {
            return Err(Fault::Missing("it has no cross section"));
        };
        let planes = surroundings.planes(section, bounds)?;
        let rectangle = surroundings.nodes(bounds)?;
        let planes = planes.centered(|n| planes.is_like_source(rectangle, n))?;
        let plane = planes.cross_section(bounds)?;
        let (mode, nominal) = match port.kind {
            PortKind::Line { conductor, .. } => {
                (plane.line(surroundings.media, conductor)?, port.impedance)
            }
            _ => (plane.waveguide()?, Z0),
        };
        let guide = planes.meters(&plane, &mode, taps);
        Ok((guide, planes.source(&plane, &mode, nominal)))
    }

    /// Fits the telegrapher's equations, −V′ = Z·I and −I′ = Y·V, to the planes.
    pub fn constants(&self, read: impl Fn(TapId) -> Complex64) -> Constants {
        let (v, i, w) = (
            self.voltages.map(&read),
            self.currents.map(&read),
            self.widths,
        );
        let fit = |pairs: &mut dyn Iterator<Item = (Complex64, Complex64)>| {
            let (product, square) = pairs
                .fold((Complex64::ZERO, f64::MIN_POSITIVE), |sum, (slope, x)| {
                    (sum.0 + slope * x.conj(), sum.1 + x.norm_sqr())
                });
            product / square
        };
        let series = fit(&mut (0..GAPS).map(|n| ((v[n] - v[n + 1]) / w[n], i[n])));
        let shunt =
            fit(&mut (1..GAPS).map(|n| ((i[n - 1] - i[n]) / (0.5 * (w[n - 1] + w[n])), v[n])));
        Constants::new(series, shunt, 0.25 * (w[0] + w[1]))
    }

    /// The current on the second voltage plane.
    pub fn current(&self, read: impl Fn(TapId) -> Complex64) -> Complex64 {
        let [near, far, _] = self.widths;
        (read(self.currents[0]) * far + read(self.currents[1]) * near) / (near + far)
    }

    /// The voltage and current at the reference plane.
    pub fn terminal(
        &self,
        constants: Constants,
        read: impl Fn(TapId) -> Complex64,
    ) -> [Complex64; 2] {
        let Constants {
            impedance,
            propagation,
        } = constants;
        let [near, far] = [self.widths[0], self.widths[1]];
        let current = self.current(&read);
        // The mean of two currents is short by this factor squared. Sharing it keeps both V/I and V·I* right.
        let root = (propagation * 0.25 * (near + far)).cosh().sqrt();
        let (voltage, current) = (read(self.voltages[1]) * root, current / root);
        let forward = 0.5 * (voltage + impedance * current) * (-propagation * self.shift).exp();
        let backward = 0.5 * (voltage - impedance * current) * (propagation * self.shift).exp();
        [forward + backward, (forward - backward) / impedance]
    }
}

/// Whether a rectangle has the same media on two planes of nodes, and in two layers of cells.
fn alike(
    media: &Media,
    axis: Axis,
    rectangle: Block,
    nodes: [usize; 2],
    cells: [usize; 2],
) -> bool {
    Field::Electric.components().into_iter().all(|component| {
        let (mut block, layers) = (
            rectangle,
            if component.axis == axis { cells } else { nodes },
        );
        block.end[component.axis.index()] -= 1;
        let [first, second] = layers.map(|n| block.with_range(axis, n..n + 1).indices());
        first.zip(second).all(|(a, b)| {
            let [a, b] = [a, b].map(|index| media.palette.medium(media.id(component.at(index))));
            a.is_perfect() == b.is_perfect() && (a.relative / b.relative - 1.0).abs() < 1e-3
        })
    })
}
