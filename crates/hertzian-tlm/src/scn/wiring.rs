//! Everything that sits on the lines between condensed nodes: metal, films, gaps and the sources of guides.

use std::collections::{BTreeMap, BTreeSet};

use hertzian_core::constants::{EPS0, Z0};
use hertzian_mesh::{Axis, Face, Sample, Side};
use hertzian_model::Rlc;
use hertzian_model::discrete::{Discretization, Drive, DriveKind, Tap};

use super::cells::Cells;
use super::gaps::{self, Lumped, Strand};
use super::link::{Link, third};
use super::metal;
use crate::TlmError;
use crate::layout::Layout;
use crate::load::Branch;
use crate::network::Terminal;

type Terms = Vec<(Terminal, f64)>;

/// What lies across one line.
#[derive(Default)]
struct Shunt {
    /// Branches, each with the factor on its admittance.
    branches: Vec<(Rlc, f64)>,
    held: bool,
    metal: bool,
}

/// A gap, with the samples by which its drive and its taps are known.
struct Placed {
    gap: Lumped,
    strands: BTreeMap<Link, Strand>,
    edges: BTreeSet<Sample>,
    /// The faces that circle it, each with its sign.
    girdle: BTreeMap<Sample, f64>,
}

pub(super) struct Wiring {
    /// The lines that perfect metal shorts and that need no junction.
    shorts: BTreeSet<Link>,
    /// The junctions, in the order of their lines.
    shunts: Vec<(Link, Shunt)>,
    gaps: Vec<Placed>,
    /// The drives of line and waveguide ports, as currents on the lines through their planes.
    sheets: Vec<(Drive, Vec<(Link, f64)>)>,
    pub warnings: Vec<String>,
}

impl Wiring {
    pub fn new(
        discrete: &Discretization,
        layout: &Layout,
        cells: &Cells,
    ) -> Result<Wiring, TlmError> {
        let mut gaps = gaps::lumped(discrete);
        let surfaces = metal::survey(discrete, layout, &mut gaps)?;
        let mut shorts: BTreeSet<Link> = surfaces
            .strips
            .into_iter()
            .flat_map(Link::through)
            .collect();
        let mut shunts: BTreeMap<Link, Shunt> = BTreeMap::new();
        for link in surfaces.faces.into_iter().flat_map(Link::through) {
            match film(discrete, layout, cells, link) {
                Some(branches) => shunts.entry(link).or_default().branches = branches,
                None => drop(shorts.insert(link)),
            }
        }
        let gaps: Vec<Placed> = gaps
            .into_iter()
            .map(|gap| Placed::new(gap, discrete, layout))
            .collect();
        for placed in &gaps {
            for (&link, strand) in &placed.strands {
                let (shunt, scale) = (
                    shunts.entry(link).or_default(),
                    strand.parallel / strand.series,
                );
                shunt.branches.extend(
                    placed
                        .gap
                        .branches
                        .iter()
                        .flatten()
                        .map(|&parts| (parts, scale)),
                );
                shunt.held |= placed.gap.branches.is_none();
            }
        }
        let sheets = sheets(discrete, layout);
        for &(link, _) in sheets.iter().flat_map(|sheet| &sheet.1) {
            shunts.entry(link).or_default();
        }
        // Under an incident wave, metal inside the walls is a source of the scattered field.
        if discrete.model().incident.is_some() {
            for &link in shorts.iter().filter(|link| link.ends(layout).len() == 2) {
                shunts.entry(link).or_default();
            }
        }
        shunts
            .iter_mut()
            .for_each(|(link, shunt)| shunt.metal = shorts.remove(link));
        Ok(Wiring {
            shorts,
            shunts: shunts.into_iter().collect(),
            gaps,
            sheets,
            warnings: surfaces.warnings,
        })
    }

    fn junction(&self, link: &Link) -> Option<usize> {
        self.shunts.binary_search_by_key(link, |shunt| shunt.0).ok()
    }

    /// Whether nothing lies across a line.
    pub fn is_plain(&self, link: &Link) -> bool {
        !self.shorts.contains(link) && self.junction(link).is_none()
    }

    pub fn shorts(&self) -> impl Iterator<Item = Link> {
        self.shorts.iter().copied()
    }

    /// For each junction: its line, whether its voltage is fixed, and its branches.
    pub fn loads(&self, time_step: f64) -> impl Iterator<Item = (Link, bool, Vec<Branch>)> {
        self.shunts.iter().map(move |(link, shunt)| {
            let branches = shunt
                .branches
                .iter()
                .map(|&(parts, scale)| Branch::series(parts, scale, time_step));
            (*link, shunt.held || shunt.metal, branches.collect())
        })
    }

    /// The terms of a drive that belongs to a gap or a guide.
    pub fn source(&self, discrete: &Discretization, drive: &Drive) -> Option<Terms> {
        let held = drive.kind == DriveKind::Held;
        let on_lines = match self.sheets.iter().find(|sheet| sheet.0 == *drive) {
            Some(sheet) => sheet.1.clone(),
            None => self
                .gaps
                .iter()
                .find(|gap| gap.covers(&drive.terms))?
                .source(discrete, drive),
        };
        let term = |(link, amount): (Link, f64)| {
            let free = |&n: &usize| !self.shunts[n].1.metal && self.shunts[n].1.held == held;
            Some((
                Terminal::Junction(self.junction(&link).filter(free)?),
                amount,
            ))
        };
        Some(on_lines.into_iter().filter_map(term).collect())
    }

    /// The terms of a tap that is the voltage across a gap or the current around one.
    pub fn meter(&self, discrete: &Discretization, tap: &Tap) -> Option<Terms> {
        let over = |gap: &Placed, term: &dyn Fn(usize, &Strand) -> (Terminal, f64)| {
            gap.strands
                .iter()
                .filter_map(|(link, strand)| Some(term(self.junction(link)?, strand)))
                .collect()
        };
        if let Some(gap) = self.gaps.iter().find(|gap| gap.covers(&tap.terms)) {
            // What the tap reads when one volt is spread evenly along the gap.
            let even = |&(edge, weight): &(Sample, f64)| weight / gap.length(discrete, edge);
            let scale: f64 = tap.terms.iter().map(even).sum();
            return Some(over(gap, &|n, strand| {
                (Terminal::Junction(n), scale * strand.parallel)
            }));
        }
        let samples = || tap.terms.iter().map(|term| &term.0);
        let gap = self
            .gaps
            .iter()
            .find(|gap| gap.girdle.keys().eq(samples()))?;
        let sign = (tap.terms.first()?.1 * gap.girdle.values().next()?).signum();
        Some(over(gap, &|n, strand| {
            (Terminal::Inflow(n), sign * strand.series / Z0)
        }))
    }
}

impl Placed {
    fn new(gap: Lumped, discrete: &Discretization, layout: &Layout) -> Placed {
        let edges: BTreeSet<Sample> = gap
            .edges()
            .filter_map(|edge| discrete.resolve(edge))
            .collect();
        let mut girdle: BTreeMap<Sample, f64> = BTreeMap::new();
        for (face, _, sign) in edges.iter().flat_map(|edge| edge.circulation()) {
            if let Some(face) = discrete.resolve(face) {
                *girdle.entry(face).or_default() += sign;
            }
        }
        girdle.retain(|_, sign| *sign != 0.0);
        Placed {
            strands: gap.strands(discrete, layout),
            gap,
            edges,
            girdle,
        }
    }

    fn covers(&self, terms: &[(Sample, f64)]) -> bool {
        terms.len() == self.edges.len() && terms.iter().all(|term| self.edges.contains(&term.0))
    }

    /// The length of the whole gap, found from one of its edges.
    fn length(&self, discrete: &Discretization, edge: Sample) -> f64 {
        extent(discrete, edge, edge.component.axis) / self.gap.series(discrete, edge)
    }

    /// The voltages or currents with which its lines stand in for a drive on its edges.
    fn source(&self, discrete: &Discretization, drive: &Drive) -> Vec<(Link, f64)> {
        let current = |&(edge, density): &(Sample, f64)| {
            let [_, v, w] = edge
                .component
                .axis
                .cyclic()
                .map(|axis| extent(discrete, edge, axis));
            -Z0 * density * v * w * self.gap.series(discrete, edge)
        };
        let current: f64 = drive.terms.iter().map(current).sum();
        let voltage = drive
            .terms
            .first()
            .map_or(0.0, |&(edge, field)| field * self.length(discrete, edge));
        let amount = |strand: &Strand| match drive.kind {
            DriveKind::Held => voltage * strand.series,
            _ => current * strand.parallel,
        };
        self.strands
            .iter()
            .map(|(&link, strand)| (link, amount(strand)))
            .collect()
    }
}

/// The extent of a Yee sample along an axis. On a periodic wall its dual cell has both halves.
fn extent(discrete: &Discretization, sample: Sample, axis: Axis) -> f64 {
    let (lines, index) = (discrete.grid().lines(axis), sample.index[axis.index()]);
    if sample.component.is_centered(axis) {
        lines.widths()[index]
    } else if discrete.boundary().is_periodic(axis) && index % lines.cells() == 0 {
        lines.dual_widths()[0] + lines.dual_widths()[lines.cells()]
    } else {
        lines.dual_widths()[index]
    }
}

/// The conductance and capacitance of a metal face that lets fields through. `None` if it does not.
fn film(
    discrete: &Discretization,
    layout: &Layout,
    cells: &Cells,
    link: Link,
) -> Option<Vec<(Rlc, f64)>> {
    let leaky = |edge: Sample| {
        Some((
            edge,
            discrete
                .medium(edge)
                .filter(|medium| !medium.is_perfect())?,
        ))
    };
    let (edge, medium) = link.edges().into_iter().find_map(leaky)?;
    let [thickness, length, breadth] = [
        (edge, link.normal()),
        (edge, link.polarization),
        (link.face, link.across()),
    ]
    .map(|(sample, axis)| extent(discrete, sample, axis));
    // The edge has the matter to either side in it too, which the cells there already stand for.
    let ends = link.ends(layout);
    let beside = || ends.iter().map(|end| cells.medium(end.0));
    let conductivity =
        medium.conductivity - beside().map(|m| m.conductivity).sum::<f64>() / ends.len() as f64;
    let relative = medium.relative - beside().map(|m| m.relative).fold(0.0, f64::max);
    let resistor = Rlc {
        resistance: Some(1.0 / (conductivity * thickness)),
        ..Rlc::default()
    };
    let capacitor = Rlc {
        capacitance: Some(EPS0 * relative * thickness),
        ..Rlc::default()
    };
    let present = [(resistor, conductivity), (capacitor, relative)]
        .into_iter()
        .filter(|part| part.1 > 0.0);
    Some(
        present
            .map(|(parts, _)| (parts, breadth / length))
            .collect(),
    )
}

fn sheets(discrete: &Discretization, layout: &Layout) -> Vec<(Drive, Vec<(Link, f64)>)> {
    let mut sheets = Vec::new();
    for (port, excitation) in discrete.model().ports.iter().zip(discrete.excitations()) {
        let Some(section) = port.section() else {
            continue;
        };
        let halves = |&(edge, density): &(Sample, f64)| {
            let across = third(section.axis, edge.component.axis);
            let links = Side::ALL.map(|side| Link::beside(layout, edge, Face::new(across, side)));
            links.into_iter().flatten().map(move |link| {
                let area = 0.5
                    * extent(discrete, link.face, across)
                    * extent(discrete, edge, section.axis);
                (link, -Z0 * density * area)
            })
        };
        let drives = excitation.drives.iter();
        sheets.extend(
            drives.map(|drive| (drive.clone(), drive.terms.iter().flat_map(halves).collect())),
        );
    }
    sheets
}
