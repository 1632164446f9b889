//! Feeds, ports, elements, currents and probes, as media, drives and taps.

use hertzian_core::ComponentSamples;
use hertzian_mesh::{Axis, Block, Bounds, Component, Face, Field, Point, Sample, Side};
use rustc_hash::FxHashMap;

use super::contact::{Contact, contacts};
use super::guide::{GuidePort, Surroundings};
use super::line::{self, Line};
use super::span::{Span, place};
use super::taps::{Class, TapId, Taps, merged};
use super::{Drive, DriveKind, Excitation, NonlinearEdge, incident};
use crate::sampling::{Conductors, Lattice, Media, Palette, Scene};
use crate::spec::notes::Notes;
use crate::{
    Circuit, Distribution, Fault, Gap, Medium, Model, ModelError, Part, PartKind, PortKind,
    ProbeKind, Sampling, Wall,
};

/// The gaps of a model, laid on the grid before the metal is final.
pub(crate) struct Wiring {
    feeds: Vec<Span>,
    /// `None` for a line or waveguide port.
    ports: Vec<Option<Span>>,
    elements: Vec<Span>,
}

/// A voltage tap and a current tap.
pub(crate) type Pair = [TapId; 2];

#[derive(Debug)]
pub(crate) enum PortTaps {
    Lumped(TapId),
    Guide(GuidePort),
}

#[derive(Debug)]
pub(crate) struct ElementTaps {
    pub voltage: TapId,
    /// For a nonlinear element: ∮H around it, and each edge's medium with its area over its length as the
    /// terminals see them.
    pub around: Option<(TapId, Vec<(u32, f64)>)>,
}

#[derive(Debug)]
pub(crate) struct LineTaps {
    pub spacing: f64,
    pub before: TapId,
    pub after: TapId,
}

/// The model's sources and meters on the grid.
#[derive(Debug, Default)]
pub(crate) struct Parts {
    pub excitations: Vec<Excitation>,
    pub nonlinear: Vec<NonlinearEdge>,
    pub initial: Vec<(Sample, f64)>,
    pub feeds: Vec<Pair>,
    pub ports: Vec<PortTaps>,
    /// The lines behind the line ports.
    pub lines: Vec<Line>,
    pub elements: Vec<ElementTaps>,
    pub currents: Vec<TapId>,
    pub probes: Vec<TapId>,
    pub line: Option<LineTaps>,
}

impl Wiring {
    /// Finds the edges of every gap, and takes the metal off those of feeds and elements.
    pub fn lay(
        model: &Model,
        scene: &Scene,
        conductors: &mut Conductors,
        notes: &mut Notes,
    ) -> Result<Wiring, ModelError> {
        let lattice = scene.lattice;
        let mut laid: Vec<(Part, Span)> = Vec::new();
        for (part, gap) in gaps(model) {
            let bounds = place(lattice, &part, gap.bounds, notes)?;
            laid.push((part, Span::new(lattice, conductors, &Gap { bounds, ..gap })));
        }
        if finds_contacts(model) {
            connect_gaps(model, lattice, conductors, &mut laid, notes);
        }
        let mut wiring = Wiring {
            feeds: Vec::new(),
            ports: vec![None; model.ports.len()],
            elements: Vec::new(),
        };
        for (part, span) in laid.iter().cloned() {
            match (part.kind, part.index) {
                (PartKind::Port, Some(n)) => wiring.ports[n] = Some(span),
                (PartKind::Feed, _) => wiring.feeds.push(span),
                _ => wiring.elements.push(span),
            }
        }
        let replacing = wiring
            .feeds
            .iter()
            .chain(&wiring.elements)
            .flat_map(Span::samples);
        let twins: Vec<Sample> = replacing.flat_map(|edge| lattice.twins(edge)).collect();
        conductors.open(twins);
        check_gaps(model, scene, conductors, &laid, notes)?;
        Ok(wiring)
    }

    /// Puts the lumped parts into the media, and makes the drives and taps.
    pub fn connect(
        self,
        model: &Model,
        lattice: &Lattice,
        conductors: &Conductors,
        media: &mut Media,
        notes: &mut Notes,
    ) -> Result<(Parts, Taps), ModelError> {
        let mut board = Board {
            model,
            lattice,
            conductors,
            media,
            edits: FxHashMap::default(),
            taps: Taps::default(),
            parts: Parts::default(),
        };
        board.elements(&self.elements);
        let mut together = Excitation {
            incident: incident::field(model, lattice)?,
            ..Excitation::default()
        };
        board.feeds(&self.feeds, &mut together);
        board.currents(&mut together, notes)?;
        board.ports(&self, notes)?;
        board.probes(notes)?;
        for (n, field) in model.initial_fields.iter().enumerate() {
            let terms = board.spread(
                &PartKind::InitialField.nth(n, ""),
                &field.distribution,
                field.field,
                false,
                notes,
            )?;
            board.parts.initial.extend(terms);
        }
        let Board {
            edits,
            taps,
            mut parts,
            ..
        } = board;
        media.apply(
            edits
                .into_iter()
                .flat_map(|(edge, id)| lattice.twins(edge).map(move |twin| (twin, id))),
        );
        if model.ports.is_empty() {
            parts.excitations.push(together);
        }
        Ok((parts, taps))
    }
}

/// The gaps of the feeds, the lumped ports and the elements.
fn gaps(model: &Model) -> Vec<(Part, Gap)> {
    let mut gaps = Vec::new();
    for (n, feed) in model.feeds.iter().enumerate() {
        gaps.push((PartKind::Feed.nth(n, &feed.name), feed.gap));
    }
    for (n, port) in model.ports.iter().enumerate() {
        if let PortKind::Lumped(gap) = port.kind {
            gaps.push((PartKind::Port.nth(n, &port.name), gap));
        }
    }
    for (n, element) in model.elements.iter().enumerate() {
        gaps.push((PartKind::Element.nth(n, &element.name), element.gap));
    }
    gaps
}

/// Under the first rules, and under OpenFDTD's, a circuit lies on every edge of its gap.
fn finds_contacts(model: &Model) -> bool {
    !model.mesh.has_first_rules() && model.mesh.sampling != Sampling::Point
}

fn is_ideal_feed(model: &Model, part: &Part) -> bool {
    part.kind == PartKind::Feed && part.index.is_some_and(|n| model.feeds[n].resistance == 0.0)
}

/// Narrows each gap to the columns that conduct, and warns of a port or element that has none.
fn connect_gaps(
    model: &Model,
    lattice: &Lattice,
    conductors: &Conductors,
    laid: &mut [(Part, Span)],
    notes: &mut Notes,
) {
    let gaps: Vec<(&Span, bool)> = laid
        .iter()
        .map(|(part, span)| (span, part.kind == PartKind::Element))
        .collect();
    let contacts = contacts(lattice, conductors, &gaps);
    for ((part, span), contact) in laid.iter_mut().zip(contacts) {
        match contact {
            Contact::Joined(_) if is_ideal_feed(model, part) => {}
            Contact::Joined(columns) => *span = span.narrowed(lattice, conductors, &columns),
            // A feed in the open is an elementary dipole.
            _ if part.kind == PartKind::Feed => {}
            Contact::Loose => notes.warn(format!("{part}: one of its ends touches no conductor")),
            Contact::Askew => notes.warn(format!(
                "{part}: no straight path along its direction joins the conductors at its ends, so it is open"
            )),
        }
    }
}

fn check_gaps(
    model: &Model,
    scene: &Scene,
    conductors: &Conductors,
    laid: &[(Part, Span)],
    notes: &mut Notes,
) -> Result<(), ModelError> {
    let lattice = scene.lattice;
    let mut owners: FxHashMap<Sample, &Part> = FxHashMap::default();
    // Linear elements lie in parallel with anything but an ideal source. Other parts need edges of their own.
    let shares = |part: &Part| match (part.kind, part.index) {
        (PartKind::Element, Some(n)) => !matches!(model.elements[n].circuit, Circuit::Nonlinear(_)),
        _ => false,
    };
    for (part, span) in laid {
        let covered = span
            .samples()
            .map(|edge| conductors.label(edge))
            .find(|&label| label != 0);
        if let Some(label) = covered.or_else(|| span.short(lattice, conductors)) {
            notes.object(part.fault(Fault::Shorted {
                by: scene.part(label),
            }))?;
        } else if part.kind == PartKind::Port
            && !finds_contacts(model)
            && !span.is_connected(lattice, conductors)
        {
            notes.warn(format!("{part}: one of its ends touches no conductor"));
        }
        if span
            .samples()
            .any(|edge| lattice.lies_in(edge, Wall::Absorbing))
        {
            notes.object(part.fault(Fault::Conflict(
                "it lies in an absorbing wall; move it into the domain".into(),
            )))?;
        }
        for edge in &span.edges {
            let other = if shares(part) {
                owners
                    .get(&edge.sample)
                    .copied()
                    .filter(|other| is_ideal_feed(model, other))
            } else {
                owners.insert(edge.sample, part)
            };
            if let Some(other) = other {
                return Err(part.fault(Fault::Conflict(format!(
                    "it shares an edge with {other}; move one, or refine the mesh"
                ))));
            }
        }
    }
    Ok(())
}

/// The work of connecting parts.
struct Board<'a> {
    model: &'a Model,
    lattice: &'a Lattice,
    conductors: &'a Conductors,
    media: &'a mut Media,
    /// The edges whose media lumped parts have changed.
    edits: FxHashMap<Sample, u32>,
    taps: Taps,
    parts: Parts,
}

impl Board<'_> {
    fn id(&self, sample: Sample) -> u32 {
        self.edits
            .get(&sample)
            .copied()
            .unwrap_or_else(|| self.media.id(sample))
    }

    /// Puts a circuit, given as a medium, across a gap.
    fn load(&mut self, span: &Span, circuit: &Medium) {
        for edge in &span.edges {
            let id =
                self.media
                    .palette
                    .load(self.id(edge.sample), circuit, edge.voltage * edge.density);
            self.edits.insert(edge.sample, id);
        }
    }

    /// Terminates a gap with a resistor, and returns the drive that puts `voltage` behind it.
    fn source(&mut self, span: &Span, voltage: f64, resistance: f64) -> Drive {
        self.load(
            span,
            &Medium {
                conductivity: 1.0 / resistance,
                ..Medium::constant(0.0)
            },
        );
        Drive::new(
            DriveKind::Current,
            span.edges
                .iter()
                .map(|e| (e.sample, -e.density * voltage / resistance))
                .collect(),
        )
    }

    fn elements(&mut self, spans: &[Span]) {
        if self.model.mesh.sampling == Sampling::Point {
            // OpenFDTD's loads sit in vacuum.
            let open = spans
                .iter()
                .flat_map(|span| &span.edges)
                .filter(|edge| !self.lattice.lies_in(edge.sample, Wall::Pec));
            self.edits
                .extend(open.map(|edge| (edge.sample, Palette::VACUUM)));
        }
        for (n, (element, span)) in self.model.elements.iter().zip(spans).enumerate() {
            let voltage = self.taps.add(Class::Voltage, self.lattice, span.voltage());
            let mut around = None;
            if let Circuit::Nonlinear(law) = &element.circuit {
                let part = PartKind::Element.nth(n, &element.name);
                self.parts.nonlinear.extend(span.edges.iter().map(|edge| {
                    let (element, law) = (part.clone(), law.clone());
                    NonlinearEdge {
                        edge: edge.sample,
                        element,
                        law,
                        voltage: edge.voltage,
                        density: edge.density,
                    }
                }));
                let volume = |edge: Sample| self.lattice.area(edge) * self.lattice.length(edge);
                let cells = span
                    .edges
                    .iter()
                    .map(|edge| {
                        (
                            self.id(edge.sample),
                            volume(edge.sample) / edge.voltage.powi(2),
                        )
                    })
                    .collect();
                around = Some((
                    self.taps
                        .add(Class::Current, self.lattice, span.circulation(self.lattice)),
                    cells,
                ));
            }
            if let Some(circuit) = element.circuit.medium() {
                self.load(span, &circuit);
            }
            self.parts.elements.push(ElementTaps { voltage, around });
        }
    }

    fn feeds(&mut self, spans: &[Span], excitation: &mut Excitation) {
        for (feed, span) in self.model.feeds.iter().zip(spans) {
            let drive = if feed.resistance > 0.0 {
                self.source(span, feed.voltage, feed.resistance)
            } else {
                self.edits.extend(
                    span.edges
                        .iter()
                        .map(|edge| (edge.sample, Palette::PERFECT)),
                );
                Drive::new(
                    DriveKind::Held,
                    span.edges
                        .iter()
                        .map(|edge| (edge.sample, feed.voltage / edge.voltage))
                        .collect(),
                )
            };
            excitation.drives.push(Drive {
                delay: feed.delay,
                phase: feed.phase,
                ..drive
            });
            let voltage = self.taps.add(Class::Voltage, self.lattice, span.voltage());
            self.parts.feeds.push([
                voltage,
                self.taps
                    .add(Class::Current, self.lattice, span.circulation(self.lattice)),
            ]);
        }
    }

    /// The taps and the drive of each port that is part of a line.
    fn lines(
        &mut self,
        gaps: &[Block],
        notes: &mut Notes,
    ) -> Result<FxHashMap<usize, (GuidePort, Drive)>, ModelError> {
        let surroundings = Surroundings {
            lattice: self.lattice,
            conductors: self.conductors,
            media: self.media,
            gaps,
        };
        let mut built = FxHashMap::default();
        for group in line::groups(self.model, self.lattice) {
            let mut rectangles = Vec::new();
            for &(n, _) in &group.ports {
                let port = &self.model.ports[n];
                let part = PartKind::Port.nth(n, &port.name);
                rectangles.push(place(self.lattice, &part, port.bounds(), notes)?);
            }
            let taps = &mut self.taps;
            let (line, drives) =
                Line::new(self.model, &group, &rectangles, &surroundings, taps, notes)?;
            let guides = line.guides.iter().cloned().zip(drives);
            built.extend(line.ports.iter().copied().zip(guides));
            self.parts.lines.push(line);
        }
        Ok(built)
    }

    fn ports(&mut self, wiring: &Wiring, notes: &mut Notes) -> Result<(), ModelError> {
        let lumped = wiring.ports.iter().flatten().chain(&wiring.elements);
        let gaps: Vec<Block> = lumped
            .map(|span| span.block)
            .filter(|_| !self.model.mesh.has_first_rules())
            .collect();
        let mut lines = self.lines(&gaps, notes)?;
        for (n, (port, span)) in self.model.ports.iter().zip(&wiring.ports).enumerate() {
            let (taps, drive) = if let Some(span) = span {
                let voltage = self.taps.add(Class::Voltage, self.lattice, span.voltage());
                (
                    PortTaps::Lumped(voltage),
                    self.source(span, 1.0, port.impedance),
                )
            } else if let Some((guide, drive)) = lines.remove(&n) {
                (PortTaps::Guide(guide), drive)
            } else {
                let part = PartKind::Port.nth(n, &port.name);
                let bounds = place(self.lattice, &part, port.bounds(), notes)?;
                let surroundings = Surroundings {
                    lattice: self.lattice,
                    conductors: self.conductors,
                    media: self.media,
                    gaps: &gaps,
                };
                let built = GuidePort::new(port, bounds, &surroundings, &mut self.taps);
                let (guide, drive) = built.map_err(|fault| part.fault(fault))?;
                (PortTaps::Guide(guide), drive)
            };
            self.parts.ports.push(taps);
            self.parts.excitations.push(Excitation {
                port: Some(n),
                drives: vec![drive],
                incident: None,
            });
        }
        Ok(())
    }

    fn currents(
        &mut self,
        excitation: &mut Excitation,
        notes: &mut Notes,
    ) -> Result<(), ModelError> {
        for (n, current) in self.model.currents.iter().enumerate() {
            let terms = self.spread(
                &PartKind::Current.nth(n, &current.name),
                &current.density,
                Field::Electric,
                true,
                notes,
            )?;
            let lattice = self.lattice;
            let work = terms.iter().map(|&(edge, density)| {
                (edge, -density * lattice.area(edge) * lattice.length(edge))
            });
            self.parts
                .currents
                .push(self.taps.add(Class::Work, lattice, work));
            excitation.drives.push(Drive {
                kind: DriveKind::Current,
                terms,
                delay: current.delay,
                phase: current.phase,
            });
        }
        Ok(())
    }

    /// A distribution on the samples outside metal. If `conserved`, its integral is kept whatever the mesh.
    fn spread(
        &self,
        part: &Part,
        given: &Distribution,
        field: Field,
        conserved: bool,
        notes: &mut Notes,
    ) -> Result<Vec<(Sample, f64)>, ModelError> {
        let (lattice, bounds) = (
            self.lattice,
            place(self.lattice, part, given.bounds, notes)?,
        );
        let mut terms = Vec::new();
        for component in field
            .components()
            .into_iter()
            .filter(|c| given.value[c.axis.index()] != 0.0)
        {
            let shares = Axis::ALL
                .map(|axis| shares(lattice, component, axis, bounds.range(axis), conserved));
            for [i, j, k] in Block::whole(shares.each_ref().map(Vec::len)).indices() {
                let picked = [shares[0][i], shares[1][j], shares[2][k]];
                let sample = component.at(picked.map(|share| share.0));
                let Some(site) = lattice
                    .grid
                    .site(sample)
                    .filter(|_| self.id(sample) != Palette::PERFECT)
                else {
                    continue;
                };
                let offset = site.position.sup(&bounds.min).inf(&bounds.max) - bounds.center();
                let profile = given.radius.map_or(1.0, |radius| {
                    (-offset.norm_squared() / (radius * radius)).exp()
                });
                let amount: f64 = picked.iter().map(|share| share.1).product();
                let amount = if conserved {
                    amount * self.over_free_stretch(sample, bounds)
                        / (lattice.area(sample) * lattice.length(sample))
                } else {
                    f64::from(lattice.resolve(sample) == Some(sample))
                };
                terms.push((
                    sample,
                    given.value[component.axis.index()] * profile * amount,
                ));
            }
        }
        let terms = merged(lattice, terms);
        if terms.is_empty() {
            return Err(part.fault(Fault::MissesMesh {
                advice: "move it out of the metal, or widen it",
            }));
        }
        Ok(terms)
    }

    /// The factor on a source or probe in a box, for an edge whose voltage lies over a free stretch beside a foil
    /// and not over its own length.
    fn over_free_stretch(&self, edge: Sample, bounds: Bounds) -> f64 {
        let Some(&free) = self.conductors.standing.get(&edge) else {
            return 1.0;
        };
        let axis = edge.component.axis;
        let nodes = &self.lattice.grid.lines(axis).nodes()[edge.index[axis.index()]..];
        let [from, to] = bounds.range(axis);
        let [before, after] = [[nodes[0], nodes[1]], free].map(|[low, high]| {
            let overlap = high.min(to) - low.max(from);
            if to - from > self.lattice.slack {
                overlap.max(0.0) / (high - low)
            } else {
                (high - low).recip()
            }
        });
        if before > 0.0 { after / before } else { 1.0 }
    }

    fn probes(&mut self, notes: &mut Notes) -> Result<(), ModelError> {
        for (n, probe) in self.model.probes.iter().enumerate() {
            let part = PartKind::Probe.nth(n, &probe.name);
            let bounds = place(self.lattice, &part, probe.bounds(), notes)?;
            let id = match probe.kind {
                ProbeKind::Field(component, _) => {
                    let class = [Class::Electric, Class::Magnetic][component.field.index()];
                    let terms = interpolation(self.lattice, component, bounds.min).into_iter();
                    let terms: Vec<(Sample, f64)> = terms
                        .map(|(sample, weight)| {
                            (sample, weight * self.over_free_stretch(sample, bounds))
                        })
                        .collect();
                    self.taps.add(class, self.lattice, terms)
                }
                ProbeKind::Voltage(gap) | ProbeKind::Line { gap, .. } => {
                    let span = Span::new(self.lattice, self.conductors, &Gap { bounds, ..gap });
                    if span
                        .samples()
                        .all(|edge| self.conductors.is_metal(self.lattice, edge))
                    {
                        notes.warn(format!("{part}: it lies in metal and reads zero"));
                    }
                    if let ProbeKind::Line { toward, .. } = probe.kind {
                        self.parts.line = self.line(&part, &span, toward, notes)?;
                    }
                    self.taps.add(Class::Voltage, self.lattice, span.voltage())
                }
            };
            self.parts.probes.push(id);
        }
        Ok(())
    }

    fn line(
        &mut self,
        part: &Part,
        span: &Span,
        toward: Face,
        notes: &mut Notes,
    ) -> Result<Option<LineTaps>, ModelError> {
        let (axis, upwards) = (toward.axis, toward.side == Side::Max);
        let crosswise = axis != span.component.axis && span.block.range(axis).len() == 1;
        let sides = [!upwards, upwards].map(|up| {
            span.beside(self.lattice, self.conductors, axis, up)
                .filter(|_| crosswise)
        });
        let [Some(before), Some(after)] = sides else {
            let reason = format!(
                "the three-point method needs a gap across {axis}, with a cell to either side along it"
            );
            return notes
                .object(part.fault(Fault::Conflict(reason)))
                .map(|()| None);
        };
        let widths =
            &self.lattice.grid.lines(axis).widths()[span.block.start[axis.index()] - 1..][..2];
        if (widths[0] / widths[1] - 1.0).abs() > 0.01 {
            notes.warn(format!(
                "{part}: the cells to either side differ in size, which spoils the three-point method"
            ));
        }
        let [before, after] =
            [before, after].map(|span| self.taps.add(Class::Voltage, self.lattice, span.voltage()));
        Ok(Some(LineTaps {
            spacing: 0.5 * (widths[0] + widths[1]),
            before,
            after,
        }))
    }
}

/// The samples that stand for a range of an axis, each with the length of it that falls to them, or with 1
/// where the range has no length.
fn shares(
    lattice: &Lattice,
    component: Component,
    axis: Axis,
    [from, to]: [f64; 2],
    conserved: bool,
) -> Vec<(usize, f64)> {
    let (lines, centered) = (lattice.grid.lines(axis), component.is_centered(axis));
    let inner = lattice.inner(component).range(axis);
    let reach = Bounds::point([0.0; 3])
        .with_range(axis, [from, to])
        .grown(lattice.slack);
    let found: Vec<(usize, f64)> = if conserved {
        let overlaps = lines
            .spans(centered)
            .into_iter()
            .map(|[low, high]| high.min(to) - low.max(from))
            .enumerate();
        overlaps
            .filter(|&(_, overlap)| overlap > lattice.slack)
            .collect()
    } else {
        lattice
            .grid
            .within(component, &reach)
            .range(axis)
            .map(|n| (n, 1.0))
            .collect()
    };
    let nearest = lines
        .nearest(0.5 * (from + to), centered)
        .clamp(inner.start, inner.end - 1);
    if found.is_empty() {
        vec![(nearest, if from < to { to - from } else { 1.0 })]
    } else {
        found
    }
}

/// The samples and weights that interpolate a component to a point.
fn interpolation(lattice: &Lattice, component: Component, point: Point) -> Vec<(Sample, f64)> {
    let block = lattice.grid.around(component, &Bounds::point(point));
    let mut near = ComponentSamples::default();
    near.coordinates =
        Axis::ALL.map(|axis| lattice.grid.coordinates(component, axis)[block.range(axis)].to_vec());
    let indices: Vec<[usize; 3]> = block.indices().collect();
    near.stencil(point)
        .map(|(n, weight)| (component.at(indices[n]), weight))
        .collect()
}
