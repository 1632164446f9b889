//! The gaps of feeds, lumped ports and elements, and the metal that they touch.

use hertzian_mesh::Sample;
use rustc_hash::FxHashMap;

use crate::ports::contact::{Contact, contacts};
use crate::ports::span::Span;
use crate::sampling::{Conductors, Lattice, Scene};
use crate::spec::notes::Notes;
use crate::{Circuit, Fault, Gap, Model, ModelError, Part, PartKind, PortKind, Sampling, Wall};

/// The gaps of the feeds, the lumped ports and the elements.
pub(super) fn gaps(model: &Model) -> Vec<(Part, Gap)> {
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
pub(super) fn finds_contacts(model: &Model) -> bool {
    !model.mesh.has_first_rules() && model.mesh.sampling != Sampling::Point
}

fn is_ideal_feed(model: &Model, part: &Part) -> bool {
    part.kind == PartKind::Feed && part.index.is_some_and(|n| model.feeds[n].resistance == 0.0)
}

/// Narrows each gap to the columns that conduct, and warns of a port or element that has none.
pub(super) fn connect_gaps(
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

pub(super) fn check_gaps(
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
