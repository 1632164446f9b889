//! Line and waveguide ports: a source plane, and a few planes in front of it that measure the mode.

use hertzian_core::constants::Z0;
use hertzian_mesh::{Axis, Block, Bounds, Component, Face, Field, Sample, Side};
use num_complex::Complex64;

use super::cross_section::{CrossSection, Link};
use super::taps::{Class, TapId, Taps, merged};
use super::{Drive, DriveKind};
use crate::sampling::{Conductors, Lattice, Media};
use crate::spec::error::conflict;
use crate::{Fault, Port, PortKind};

/// The cells between the voltage planes.
const GAPS: usize = 3;

/// The most cells from the rectangle to the first voltage plane.
const STANDOFF: usize = 8;

/// The most cells in front of its rectangle that a port looks at.
pub(crate) const REACH: usize = 2 * STANDOFF + GAPS;

#[derive(Debug)]
pub(crate) struct GuidePort {
    /// Voltages on successive planes and currents between them, towards the structure.
    pub voltages: [TapId; GAPS + 1],
    currents: [TapId; GAPS],
    widths: [f64; GAPS],
    /// From the second voltage plane to the reference plane, towards the structure.
    shift: f64,
    /// The face of the domain behind the port.
    pub behind: Face,
    /// The rectangle, on the second current plane.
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

impl GuidePort {
    pub fn new(
        port: &Port,
        bounds: Bounds,
        lattice: &Lattice,
        conductors: &Conductors,
        media: &Media,
        taps: &mut Taps,
    ) -> Result<(GuidePort, Drive), Fault> {
        let Some(section) = port.section() else {
            return Err(Fault::Missing("it has no cross section"));
        };
        let (axis, behind, lines) = (
            section.axis,
            section.behind(),
            lattice.grid.lines(section.axis),
        );
        let nodes = Axis::ALL.map(|a| {
            bounds
                .range(a)
                .map(|x| lattice.grid.lines(a).nearest(x, false))
        });
        if nodes.iter().filter(|[first, last]| first < last).count() < 2 {
            return Err(Fault::MissesMesh {
                advice: "enlarge its rectangle or refine the mesh",
            });
        }
        let rectangle = Block::from_ranges(nodes.map(|[first, last]| first..last + 1));
        let (start, forward) = (nodes[axis.index()][0], behind.side == Side::Min);
        // The node and the cell that lie n cells towards the structure.
        let node = |n: usize| if forward { start + n } else { start - n };
        let cell = |n: usize| node(n).min(node(n + 1));
        let inner = lattice.interior.range(axis);
        let room = if forward {
            inner.end - start
        } else {
            start - inner.start
        };
        let uniform = (1..room.min(REACH))
            .take_while(|&n| {
                alike(
                    media,
                    axis,
                    rectangle,
                    [node(1), node(n)],
                    [cell(1), cell(n)],
                )
            })
            .count()
            + 1;
        if uniform < GAPS + 2 {
            return conflict(format!(
                "the guide in front of it is uniform for only {uniform} cells; it needs {}",
                GAPS + 2
            ));
        }
        let first = ((uniform - GAPS).div_ceil(2)).max(2);
        let plane = CrossSection::new(
            lattice,
            conductors,
            axis,
            rectangle.with_range(axis, node(first)..node(first) + 1),
        );
        let (mode, nominal) = match port.kind {
            PortKind::Line { conductor, .. } => (plane.line(media, conductor)?, port.impedance),
            _ => (plane.waveguide()?, Z0),
        };
        let moved = |mut sample: Sample, to: usize| {
            sample.index[axis.index()] = to;
            sample
        };
        let electric = |n: usize| {
            let terms = plane.links.iter().zip(&mode.voltage);
            terms.map(move |(link, weight)| {
                (moved(link.edge, node(n)), weight * link.length * link.width)
            })
        };
        let magnetic = |n: usize| {
            plane
                .links
                .iter()
                .zip(&mode.current)
                .map(move |(link, weight): (&Link, &f64)| {
                    let (other, sign) = if link.edge.component.axis == axis.next() {
                        (axis.previous(), 1.0)
                    } else {
                        (axis.next(), -1.0)
                    };
                    let face = moved(
                        Component::new(Field::Magnetic, other).at(link.edge.index),
                        cell(n),
                    );
                    (
                        face,
                        -behind.side.sign() * sign * weight * link.length * link.width,
                    )
                })
        };
        let source = merged(lattice, electric(1)).into_iter();
        let source = source.map(|(edge, weight)| {
            (
                edge,
                -weight / (nominal * lattice.area(edge) * lattice.length(edge)),
            )
        });
        let guide = GuidePort {
            voltages: std::array::from_fn(|n| {
                taps.add(Class::Voltage, lattice, electric(first + n))
            }),
            currents: std::array::from_fn(|n| {
                taps.add(Class::Current, lattice, magnetic(first + n))
            }),
            widths: std::array::from_fn(|n| lines.widths()[cell(first + n)]),
            shift: section.reference
                - (lines.nodes()[node(first + 1)] - bounds.min[axis.index()]).abs(),
            behind,
            aperture: bounds.with_range(axis, [lines.centers()[cell(first + 1)]; 2]),
        };
        Ok((guide, Drive::new(DriveKind::Current, source.collect())))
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
        // Of the two roots, the one that travels or decays towards the structure.
        let root = (series * shunt).sqrt();
        let root = if root.re + root.im < 0.0 { -root } else { root };
        let half = 0.25 * (w[0] + w[1]);
        Constants {
            impedance: series / root,
            propagation: (root * half).asinh() / half,
        }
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
        let current = (read(self.currents[0]) * far + read(self.currents[1]) * near) / (near + far);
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
