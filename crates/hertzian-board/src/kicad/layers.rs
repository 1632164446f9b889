//! A KiCad board's table of layers, and its stack-up.

use super::sexpr::List;
use crate::error::Result;
use crate::limits;
use crate::stack::{self, Layer, StackUp};

/// The names of the solder masks, top and bottom.
pub(super) const MASKS: [&str; 2] = ["F.Mask", "B.Mask"];

/// The layers of copper, from the top.
pub(crate) struct CopperNames {
    /// KiCad's own name for each, and the one that the designer gave it.
    names: Vec<[String; 2]>,
}

impl CopperNames {
    pub(super) fn read(table: &List, version: f64) -> Result<CopperNames> {
        let mut found: Vec<(usize, [String; 2])> = Vec::new();
        for entry in &table.lists {
            let written = entry.atom(0);
            // KiCad 5 writes only the designer's name, and numbers the copper from 0 to 31.
            let by_number = entry.name.parse().ok();
            let by_number = by_number.filter(|&number| number < 32 && version < 20200000.0);
            let Some(depth) = by_number.or_else(|| depth(written)) else {
                continue;
            };
            let own = match depth {
                0 => "F.Cu".to_owned(),
                31 => "B.Cu".to_owned(),
                _ => format!("In{depth}.Cu"),
            };
            let given = entry.atoms.get(2).filter(|name| **name != "hide");
            let given = given.filter(|_| by_number.is_none()).unwrap_or(&written);
            found.push((depth, [own, (*given).to_owned()]));
        }
        found.sort();
        found.dedup_by_key(|layer| layer.0);
        if !(1..=limits::LAYERS).contains(&found.len()) {
            return Err(table.error("lists no copper"));
        }
        let names = found.into_iter().map(|layer| layer.1).collect();
        Ok(CopperNames { names })
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }

    /// KiCad's own names.
    pub fn all(&self) -> Vec<&str> {
        self.names.iter().map(|names| names[0].as_str()).collect()
    }

    /// The index of a layer from the top, by either name.
    pub fn find(&self, name: &str) -> Option<usize> {
        let by = |kind: usize| {
            let mut names = self.names.iter();
            names.position(|names| names[kind].eq_ignore_ascii_case(name))
        };
        by(0).or_else(|| by(1))
    }

    /// The indices of the layers that a name or a pattern such as `*.Cu` stands for.
    pub(super) fn matching(&self, pattern: &str) -> Vec<usize> {
        let last = self.count() - 1;
        match pattern {
            "*.Cu" => (0..=last).collect(),
            "*In.Cu" => (1..last).collect(),
            "F&B.Cu" => vec![0, last],
            _ => self.find(pattern).into_iter().collect(),
        }
    }
}

/// A layer's place from the top, as KiCad 5 numbers it.
fn depth(name: &str) -> Option<usize> {
    match name.strip_suffix(".Cu")? {
        "F" => Some(0),
        "B" => Some(31),
        inner => {
            let depth = inner.strip_prefix("In")?.parse().ok()?;
            (1..31).contains(&depth).then_some(depth)
        }
    }
}

pub(super) fn stack_up(board: &List, copper: &CopperNames) -> Result<StackUp> {
    let Some(table) = board.get("setup").and_then(|setup| setup.get("stackup")) else {
        let general = board.get("general");
        let thickness = general.map_or(Ok(None), |general| general.length_of("thickness"))?;
        return Ok(StackUp::assumed(&copper.all(), MASKS.map(Some), thickness));
    };
    let mut stack = StackUp::default();
    for entry in table.all("layer") {
        let name = entry.atom(0);
        if let Some(index) = copper.find(name) {
            let thickness = entry.length_of("thickness")?.unwrap_or(stack::FOIL);
            let layer = Layer::copper(copper.all()[index], thickness);
            stack.layers.push(layer);
        } else if MASKS.contains(&name) {
            let thickness = entry.length_of("thickness")?.unwrap_or(stack::MASK);
            let permittivity = entry.number_of("epsilon_r")?;
            let material = stack::solder_mask(permittivity, entry.number_of("loss_tangent")?);
            if thickness > 0.0 {
                stack.layers.push(Layer::mask(name, material, thickness));
            }
        } else if name.starts_with("dielectric") {
            add_sublayers(entry, &mut stack)?;
        }
    }
    if stack.layers.iter().filter(|l| l.is_copper()).count() != copper.count() {
        return Err(table.error("does not have the layers of copper that the board has"));
    }
    Ok(stack)
}

/// A dielectric may have several sublayers, each of which starts with its `thickness`.
fn add_sublayers(entry: &List, stack: &mut StackUp) -> Result<()> {
    entry.need("thickness")?;
    for group in entry.lists.chunk_by(|_, next| next.name != "thickness") {
        if group[0].name != "thickness" {
            continue;
        }
        let get = |name: &str| group.iter().find(|list| list.name == name);
        let number = |name: &str| get(name).map(|list| list.number(0)).transpose();
        let name = get("material").map_or("laminate", |list| list.atom(0));
        let material = stack.laminate(name, number("epsilon_r")?, number("loss_tangent")?);
        stack
            .layers
            .push(Layer::dielectric(material, group[0].size(0)?));
    }
    Ok(())
}
