//! The text of an imported model.

use std::path::Path;

use hertzian_model::Material;

use super::connectors::Guess;
use crate::Board;
use crate::error::quoted;
use crate::geometry::{Xy, millimetres};
use crate::layout::Layout;
use crate::stack::{Kind, StackUp};

/// With more likely ports than this, only two are taken and the others are comments.
const MOST_PORTS: usize = 4;

/// The most ports that are listed at all.
const MOST_LISTED: usize = 24;

/// A TOML string.
fn string(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        c if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        c => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn file(path: &Path) -> String {
    string(&path.to_string_lossy())
}

fn pair(point: Xy) -> String {
    format!("[{}, {}]", millimetres(point.x), millimetres(point.y))
}

pub(super) fn model(
    source: &Path,
    board: &Board,
    stack: &StackUp,
    layout: &Layout,
    ports: &[Guess],
) -> String {
    let title = source
        .file_stem()
        .map_or("Board".into(), |stem| stem.to_string_lossy());
    let mut lines = vec![
        "# Paths are relative to this file. x and y are seen from the top, and y is minus KiCad's."
            .to_owned(),
        "format = 1".to_owned(),
        format!("title = {}", string(&title)),
        "units = \"mm\"\n".to_owned(),
        "[frequency]".to_owned(),
        "sweep = { start = \"0.1 GHz\", stop = \"6 GHz\", points = 591 }".to_owned(),
        "fields = [\"2.4 GHz\"]    # for the surface current and the far field\n".to_owned(),
    ];
    for assumption in &stack.assumptions {
        lines.push(format!("# ASSUMED: {assumption}."));
    }
    lines.push("# Check these against the laminate's data sheet. The files do not say at which frequency they hold.".to_owned());
    let mut materials: Vec<Material> = Vec::new();
    let mut layers = Vec::new();
    for layer in &stack.layers {
        let keys = match &layer.kind {
            Kind::Copper(artwork) => format!("copper = {}", file(artwork)),
            Kind::Dielectric(material) => {
                format!("material = {}", define(material, &mut materials))
            }
            Kind::Mask(openings, material) => {
                format!(
                    "mask = {}, material = {}",
                    file(openings),
                    define(material, &mut materials)
                )
            }
        };
        layers.push(format!(
            "  {{ {keys}, thickness = {} }},",
            millimetres(layer.thickness)
        ));
    }
    lines.extend(materials.iter().map(material));
    lines.push("[board]".to_owned());
    lines.extend(files(board));
    lines.push(format!("layers = [\n{}\n]", layers.join("\n")));
    lines.push("# The whole board. A smaller region is solved sooner.".to_owned());
    lines.push(format!(
        "# region = {{ min = {}, max = {} }}",
        pair(layout.window.min),
        pair(layout.window.max)
    ));
    if !layout.parts.is_empty() {
        lines.push(
            "# parts = true    # resistors, capacitors and inductors, from their values".to_owned(),
        );
    }
    lines.extend(port_tables(ports));
    lines.join("\n") + "\n"
}

/// Adds a material to a list unless it is there, and gives its name as a string.
fn define(material: &Material, known: &mut Vec<Material>) -> String {
    let mut material = material.clone();
    if known
        .iter()
        .any(|other| other.name == material.name && *other != material)
    {
        material.name += "_bottom";
    }
    let name = string(&material.name);
    if !known.contains(&material) {
        known.push(material);
    }
    name
}

fn material(material: &Material) -> String {
    let mut text = format!(
        "[material.{}]\npermittivity = {:?}\n",
        material.name, material.permittivity.relative
    );
    if let Some(loss) = material.loss_tangent.filter(|loss| loss.value != 0.0) {
        let gigahertz = loss.frequency / 1e9;
        text += &format!(
            "loss_tangent = {{ value = {:?}, frequency = \"{gigahertz} GHz\" }}\n",
            loss.value
        );
    }
    text
}

fn files(board: &Board) -> Vec<String> {
    let mut lines = Vec::new();
    lines.extend(
        board
            .kicad
            .iter()
            .map(|path| format!("kicad = {}", file(path))),
    );
    lines.extend(
        board
            .outline
            .iter()
            .map(|path| format!("outline = {}", file(path))),
    );
    let drills = board
        .drills
        .iter()
        .map(|(path, offset)| match *offset == Xy::zeros() {
            true => format!("  {},\n", file(path)),
            false => format!(
                "  {{ file = {}, offset = {} }},\n",
                file(path),
                pair(*offset)
            ),
        });
    if !board.drills.is_empty() {
        lines.push(format!("drills = [\n{}]", drills.collect::<String>()));
    }
    lines
}

fn port_tables(ports: &[Guess]) -> Vec<String> {
    if ports.is_empty() {
        let example = "\n# No connector was found. Name a pad, or a point on a trace and the way into the circuit.\n\
                       # [[port]]\n# pad = \"J1.1\"\n# [[port]]\n# trace = { at = [0, 0], direction = \"+x\" }";
        return vec![example.to_owned()];
    }
    let is_choice = ports.len() > MOST_PORTS;
    let mut lines = vec![match is_choice {
        true => format!(
            "\n# There are {} likely ports. Keep those of one circuit.",
            ports.len()
        ),
        false => "\n# The likely ports.".to_owned(),
    }];
    for (n, port) in ports.iter().take(MOST_LISTED).enumerate() {
        let place = match port {
            Guess::Pad { name, net } if net.is_empty() => format!("pad = {}", string(name)),
            Guess::Pad { name, net } => format!("pad = {}    # {}", string(name), quoted(net)),
            Guess::Trace { at, axis, side } => {
                let direction = format!("{}{}", ['+', '-'][*side], ['x', 'y'][*axis]);
                format!(
                    "trace = {{ at = {}, direction = \"{direction}\" }}",
                    pair(*at)
                )
            }
        };
        let comment = if is_choice && n >= 2 { "# " } else { "" };
        lines.push(format!("{comment}[[port]]\n{comment}{place}"));
    }
    lines
}
