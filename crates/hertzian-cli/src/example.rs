//! `hertzian example`.

use crate::failure::Failure;
use crate::terminal;

macro_rules! bundle {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../models/", $name, ".toml")))),*] };
}

const MODELS: &[(&str, &str)] = &bundle![
    "dipole",
    "patch",
    "inverted-f",
    "low-pass",
    "coupler",
    "differential-pair",
    "waveguide-filter",
    "sphere",
    "rectifier",
    "cavity-tesla",
    "cavity-nose-cone",
    "cavity-dispersion",
    "cavity-tube",
    "cavity-wake"
];

/// A board for `hertzian import`, which is no model itself.
const BOARD: (&str, &str) = ("notch.kicad_pcb", include_str!("../models/notch.kicad_pcb"));

#[derive(clap::Args)]
pub struct Arguments {
    /// Which model, or `notch.kicad_pcb` for a KiCad board. Without it, the models are listed
    name: Option<String>,
}

pub fn example(arguments: &Arguments) -> Result<(), Failure> {
    let title = |text: &'static str| {
        text.lines()
            .find_map(|line| line.strip_prefix("title = "))
            .unwrap_or_default()
            .trim_matches('"')
    };
    let list: String = MODELS
        .iter()
        .map(|&(name, text)| format!("{name:19}{}\n", title(text)))
        .collect();
    let Some(wanted) = &arguments.name else {
        return terminal::print(&list);
    };
    match MODELS
        .iter()
        .chain([&BOARD])
        .find(|(name, _)| name.eq_ignore_ascii_case(wanted.trim_end_matches(".toml")))
    {
        Some((_, text)) => terminal::print(text),
        None => Err(Failure::input(format!(
            "there is no example {wanted:?}; these are bundled:\n{}",
            list.trim_end()
        ))),
    }
}
