//! The sections of a report, one a module.

pub(crate) mod board;
pub(crate) mod cavity;
pub(crate) mod circuits;
pub(crate) mod coupled;
pub(crate) mod far;
pub(crate) mod model;
pub(crate) mod near;
pub(crate) mod summary;
pub(crate) mod tdr;
pub(crate) mod time;

use hertzian_core::{Response, Solution};
use hertzian_model::Model;
use hertzian_post::Figures;

use crate::content::spread;
use crate::geometry::{Layout, Plane};
use crate::text::si;

/// The most driven ports whose fields and signals are drawn.
const MAX_RESPONSES: usize = 8;

/// A three-dimensional run, and what is wanted of it.
pub(crate) struct Run<'a> {
    pub model: &'a Model,
    pub solution: &'a Solution,
    pub figures: &'a Figures,
    pub layout: &'a Layout<'a>,
    /// The field frequencies asked for, if any.
    pub frequencies: Vec<f64>,
    /// The sections asked for.
    pub planes: &'a [Plane],
}

/// One response at one field frequency.
pub(crate) struct Case<'a> {
    pub index: usize,
    pub response: &'a Response,
    pub frequency: f64,
    /// The entries of the menus of ports and frequencies.
    pub entries: [String; 2],
}

impl Case<'_> {
    /// The entries of those menus, and of further ones.
    pub fn entries(&self, more: &[&str]) -> Vec<String> {
        self.entries
            .iter()
            .map(String::as_str)
            .chain(more.iter().copied())
            .map(str::to_owned)
            .collect()
    }

    /// The frequency, and the port if there are several.
    pub fn name(&self) -> String {
        let [port, frequency] = &self.entries;
        if port.is_empty() {
            frequency.clone()
        } else {
            format!("{frequency}, {port}")
        }
    }
}

impl<'a> Run<'a> {
    /// The frequency of the sources, if they are a sinusoid. The other frequencies are then its harmonics.
    pub fn tone(&self) -> Option<f64> {
        self.model
            .waveform
            .as_ref()
            .and_then(hertzian_model::Waveform::frequency)
    }

    /// Each response that is drawn, with the words that tell it from the others.
    pub fn responses(&self) -> Vec<(String, &'a Response)> {
        let several = self.solution.responses.len() > 1;
        let name = |n: usize| {
            if several {
                format!("port {n} driven")
            } else {
                String::new()
            }
        };
        (1..)
            .map(name)
            .zip(&self.solution.responses)
            .take(MAX_RESPONSES)
            .collect()
    }

    /// The responses at the frequencies asked for, or else at so many that there are about `budget` cases; and
    /// which case to show first.
    pub fn cases(&self, budget: usize) -> (Vec<Case<'a>>, usize) {
        let (responses, mut frequencies) = (self.responses(), self.frequencies.clone());
        let first = frequencies.first().copied().or(self.favorite());
        if frequencies.is_empty() {
            frequencies = spread(
                &self.solution.field_frequencies,
                budget / responses.len().max(1),
            );
            frequencies.extend(first);
            frequencies.sort_by(f64::total_cmp);
            frequencies.dedup();
        }
        let names: Vec<String> = frequencies
            .iter()
            .map(|&frequency| si(frequency, "Hz"))
            .collect();
        let alike = names.windows(2).any(|pair| pair[0] == pair[1]);
        let mut cases = Vec::new();
        for (index, (port, response)) in responses.into_iter().enumerate() {
            for (&frequency, name) in frequencies.iter().zip(&names) {
                let name = if alike {
                    format!("{:.8e} Hz", frequency)
                } else {
                    name.clone()
                };
                cases.push(Case {
                    index,
                    response,
                    frequency,
                    entries: [port.clone(), name],
                });
            }
        }
        (
            cases,
            frequencies
                .iter()
                .position(|&frequency| Some(frequency) == first)
                .unwrap_or(0),
        )
    }

    /// The field frequency at which an antenna is best matched, or else the middle one.
    fn favorite(&self) -> Option<f64> {
        let antenna = self.figures.antennas.iter().take(1).flatten();
        let best = antenna.max_by(|a, b| a.mismatch_factor.total_cmp(&b.mismatch_factor));
        let all = &self.solution.field_frequencies;
        best.map(|best| best.frequency)
            .or(all.get(all.len() / 2).copied())
    }
}
