//! The lines and waveguides behind the ports, from the runs that drive them.

use hertzian_core::CoupledLine;
use num_complex::Complex64;

use crate::discrete::{Discretization, Readings};
use crate::ports::circuits::PortTaps;
use crate::ports::guide::{Constants, GuidePort};
use crate::ports::line::Waves;
use crate::ports::taps::TapId;
use crate::{Fault, ModelError, PartKind};

/// Frequencies are given by their place in the discretisation's list.
pub(super) struct Guides<'a> {
    discrete: &'a Discretization,
    /// By port and frequency. Empty for a lumped port.
    pub constants: Vec<Vec<Constants>>,
    /// By line and frequency.
    waves: Vec<Vec<Waves>>,
    /// For each port that is part of a line, which line and which of its conductors.
    places: Vec<Option<(usize, usize)>>,
}

impl<'a> Guides<'a> {
    pub fn new(discrete: &'a Discretization, readings: &[Readings]) -> Result<Self, ModelError> {
        let Discretization {
            parts, frequencies, ..
        } = discrete;
        let read =
            |id: TapId, port: usize, f: usize| readings[port].taps[discrete.taps.index(id)][f];
        let silent = |port: usize| {
            let reason = "no wave reached its measuring planes; let the run go on longer";
            let part = PartKind::Port.nth(port, &discrete.model.ports[port].name);
            part.fault(Fault::Missing(reason))
        };
        let mut guides = Guides {
            discrete,
            constants: Vec::new(),
            waves: Vec::new(),
            places: vec![None; parts.ports.len()],
        };
        for (n, line) in parts.lines.iter().enumerate() {
            let waves = line.waves(discrete.media(), frequencies, read);
            guides
                .waves
                .push(waves.ok_or_else(|| silent(line.ports[0]))?);
            for (conductor, &port) in line.ports.iter().enumerate() {
                guides.places[port] = Some((n, conductor));
            }
        }
        for (port, taps) in parts.ports.iter().enumerate() {
            let constants: Vec<Constants> = match (taps, guides.places[port]) {
                (PortTaps::Lumped(_), _) => Vec::new(),
                (_, Some((line, conductor))) => guides.waves[line]
                    .iter()
                    .map(|waves| waves.constants(conductor))
                    .collect(),
                (PortTaps::Guide(guide), None) => (0..frequencies.len())
                    .map(|f| guide.constants(|id| read(id, port, f)))
                    .collect(),
            };
            let usable = |c: &Constants| c.impedance.is_finite() && c.impedance != Complex64::ZERO;
            if !constants.iter().all(usable) {
                return Err(silent(port));
            }
            guides.constants.push(constants);
        }
        Ok(guides)
    }

    /// The voltage and current of a port at its reference plane.
    pub fn terminal(
        &self,
        port: usize,
        guide: &GuidePort,
        f: usize,
        read: impl Fn(TapId) -> Complex64,
    ) -> [Complex64; 2] {
        match self.places[port] {
            Some((line, conductor)) => {
                let guides = &self.discrete.parts.lines[line].guides;
                self.waves[line][f].terminal(conductor, guides, read)
            }
            None => guide.terminal(self.constants[port][f], read),
        }
    }

    pub fn coupled_lines(&self) -> Vec<CoupledLine> {
        let Discretization {
            parts, frequencies, ..
        } = self.discrete;
        let lines = parts.lines.iter().zip(&self.waves);
        lines
            .filter_map(|(line, waves)| line.coupled(self.discrete.media(), frequencies, waves))
            .collect()
    }
}
