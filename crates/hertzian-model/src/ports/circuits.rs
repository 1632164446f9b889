//! Feeds, ports, elements, currents and probes, as media, drives and taps.

mod fields;
mod gaps;
mod lumped;

use hertzian_mesh::Sample;
use rustc_hash::FxHashMap;

use super::guide::GuidePort;
use super::line::Line;
use super::span::{Span, place};
use super::taps::{TapId, Taps};
use super::{Excitation, NonlinearEdge, incident};
use crate::sampling::{Conductors, Lattice, Media, Scene};
use crate::spec::notes::Notes;
use crate::{Gap, Model, ModelError, Part, PartKind};
use gaps::{check_gaps, connect_gaps, finds_contacts, gaps};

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
}
