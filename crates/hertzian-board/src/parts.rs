//! Resistors, capacitors and inductors as lumped elements between their pads.

mod value;

use std::collections::BTreeMap;

use hertzian_model::{Circuit, Element};

use crate::BoardPort;
use crate::design::{Pad, Part};
use crate::error::{BoardError, Result, fail, listed, quoted};
use crate::geometry::{Area, Rect, SLIT, point_on};
use crate::layout::Layout;
use crate::nets::Nets;
use crate::ports::level_gap;
use value::Kind;

/// The parts of a KiCad board that become ideal elements, with the values that the file gives them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parts {
    /// None: the board is bare.
    #[default]
    None,
    /// Every resistor, capacitor and inductor in the region that is not marked "do not populate".
    Fitted,
    /// Those with these references, even if they are so marked.
    Named(Vec<String>),
}

/// Makes the elements, and names the parts in the region that are left out.
pub(crate) fn fit(
    wanted: &Parts,
    ports: &[BoardPort],
    layout: &mut Layout,
) -> Result<Vec<Element>> {
    let all_pads = std::mem::take(&mut layout.pads);
    let parts = std::mem::take(&mut layout.parts);
    if *wanted != Parts::None && parts.is_empty() {
        fail!(
            "`parts` needs the parts of a KiCad board, and there are none; give each as an element"
        );
    }
    let mut pads: BTreeMap<&str, Vec<&Pad>> = BTreeMap::new();
    for pad in &all_pads {
        pads.entry(&pad.part).or_default().push(pad);
    }
    let window = layout.window;
    pads.retain(|_, pads| pads.iter().any(|pad| window.contains(pad.center)));
    let by_reference: BTreeMap<&str, &Part> = parts
        .iter()
        .map(|part| (part.reference.as_str(), part))
        .collect();
    let is_named = |reference: &str| match wanted {
        Parts::Named(names) => names
            .iter()
            .any(|name| name.eq_ignore_ascii_case(reference)),
        _ => false,
    };
    if let Parts::Named(names) = wanted
        && let Some(name) = names
            .iter()
            .find(|name| !pads.keys().any(|own| own.eq_ignore_ascii_case(name)))
    {
        fail!(
            "there is no part {} with a pad on the board or in its region",
            quoted(name)
        );
    }
    let mut nets = None;
    let mut elements = Vec::new();
    let mut links = Vec::new();
    let mut left_out = Vec::new();
    let mut unfitted = Vec::new();
    for (&reference, pads) in &pads {
        let part = by_reference.get(reference);
        let is_fitted = part.is_none_or(|part| !part.do_not_populate);
        let is_passive = Kind::of(reference).is_some() && pads.len() == 2;
        let is_port = ports.iter().any(|port| port.is_on(reference));
        let is_chosen =
            is_named(reference) || *wanted == Parts::Fitted && is_fitted && is_passive && !is_port;
        match part {
            Some(part) if is_chosen => {
                let nets = nets.get_or_insert_with(|| Nets::new(layout));
                let site = Site::find(part, pads, layout, nets)
                    .map_err(|error| explained(part, &error))?;
                let gap = level_gap(layout, site.layer, site.axis, site.ends, site.across);
                match site.circuit {
                    Some(circuit) => elements.push(Element::new(gap, circuit).named(reference)),
                    None => links.push((site.layer, site.link())),
                }
                layout
                    .notes
                    .push(format!("{}: {}", quoted(reference), quoted(&part.value)));
            }
            _ if is_port || pads.len() < 2 || reference.is_empty() => {}
            _ if is_fitted => left_out.push(reference),
            _ => unfitted.push(reference),
        }
    }
    for (layer, link) in links {
        layout.copper[layer].area = layout.copper[layer].area.union(&Area::rect(link));
    }
    if !left_out.is_empty() {
        let has_passives = left_out
            .iter()
            .any(|reference| Kind::of(reference).is_some());
        let advice = if has_passives && *wanted == Parts::None && !parts.is_empty() {
            "; `parts = true` fits resistors, capacitors and inductors"
        } else {
            ""
        };
        layout.warnings.push(format!(
            "parts are left out, and their pads are open: {}{advice}",
            listed(&left_out)
        ));
    }
    if !unfitted.is_empty() {
        layout
            .notes
            .push(format!("not populated: {}", listed(&unfitted)));
    }
    Ok(elements)
}

fn explained(part: &Part, error: &BoardError) -> BoardError {
    BoardError::new(format!(
        "{} cannot be an element: {}",
        quoted(&part.reference),
        error.message()
    ))
    .with_help("list the other parts in `parts`, and give this one as an element")
}

/// The place of a part between its two pads.
struct Site {
    /// None for a link of 0 Ω.
    circuit: Option<Circuit>,
    layer: usize,
    axis: usize,
    /// The facing edges of the pads, in rising order.
    ends: [f64; 2],
    across: [f64; 2],
}

impl Site {
    fn find(part: &Part, pads: &[&Pad], layout: &Layout, nets: &Nets) -> Result<Site> {
        let (Some(kind), &[mut first, mut second]) = (Kind::of(&part.reference), pads) else {
            fail!("it is no resistor, capacitor or inductor with two pads");
        };
        let circuit = match (kind, kind.value(&part.value)) {
            (Kind::Resistor, Some(0.0)) => None,
            (Kind::Resistor, Some(ohms)) => Some(Circuit::resistor(ohms)),
            (Kind::Capacitor, Some(farads)) if farads > 0.0 => Some(Circuit::capacitor(farads)),
            (Kind::Inductor, Some(henries)) if henries > 0.0 => Some(Circuit::inductor(henries)),
            _ => fail!("its value \"{}\" is not understood", quoted(&part.value)),
        };
        let number = first
            .layers
            .first()
            .filter(|number| second.layers.contains(number));
        let Some(layer) = number.and_then(|&number| layout.layer_numbered(number)) else {
            fail!("its pads share no layer of the stack-up");
        };
        if [first, second]
            .iter()
            .any(|pad| nets.piece_at(layer, pad.center).is_none())
        {
            fail!("one of its pads is outside the region, or behind a port");
        }
        let axis = (second.center - first.center).iamax();
        if first.center[axis] > second.center[axis] {
            std::mem::swap(&mut first, &mut second);
        }
        let middle = (first.center + second.center)[1 - axis] / 2.0;
        let spans = [first, second].map(|pad| {
            let on_line = point_on(axis, pad.center[axis], middle);
            pad.shape
                .span_through(1 - axis, on_line)
                .zip(pad.shape.span_through(axis, on_line))
        });
        let [Some((left, left_across)), Some((right, right_across))] = spans else {
            fail!("its pads do not face each other along x or y");
        };
        let ends = [left[1], right[0]];
        let width = left_across[1].min(right_across[1]) - left_across[0].max(right_across[0]);
        // The element is as wide as both pads have straight edges, and so keeps clear of rounded corners.
        let is_straight = |across: &[f64; 2]| {
            let inside = [ends[0] - SLIT, ends[1] + SLIT];
            let mut corners = inside
                .iter()
                .flat_map(|&x| across.map(|y| point_on(axis, x, y)));
            corners.all(|corner| nets.piece_at(layer, corner).is_some())
        };
        let mut ranges = [0.49, 0.25]
            .into_iter()
            .map(|share| [middle - share * width, middle + share * width]);
        let across = ranges.find(is_straight).unwrap_or([middle; 2]);
        let mut between = (1..32).map(|n| ends[0] + (ends[1] - ends[0]) * f64::from(n) / 32.0);
        let is_copper = |along: f64| {
            nets.piece_at(layer, point_on(axis, along, middle))
                .is_some()
        };
        if ends[1] <= ends[0] || between.any(is_copper) {
            fail!("other copper lies between its pads");
        }
        let across = if circuit.is_none() {
            [middle - width / 2.0, middle + width / 2.0]
        } else {
            across
        };
        Ok(Site {
            circuit,
            layer,
            axis,
            ends,
            across,
        })
    }

    /// The copper that stands for a link. It overlaps the pads, to fill their rounded corners.
    fn link(&self) -> Rect {
        let overlap = 0.25 * (self.across[1] - self.across[0]);
        Rect::on(
            self.axis,
            [self.ends[0] - overlap, self.ends[1] + overlap],
            self.across,
        )
    }
}
