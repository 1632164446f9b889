//! Elements, feeds and ports, as media, drives and taps.

use hertzian_mesh::{Block, Sample};
use rustc_hash::FxHashMap;

use super::{Board, ElementTaps, PortTaps, Wiring};
use crate::ports::guide::{GuidePort, Surroundings};
use crate::ports::line::Line;
use crate::ports::span::{Span, place};
use crate::ports::taps::Class;
use crate::ports::{Drive, DriveKind, Excitation, NonlinearEdge, line};
use crate::sampling::Palette;
use crate::spec::notes::Notes;
use crate::{Circuit, Medium, ModelError, PartKind, Sampling, Wall};

impl Board<'_> {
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

    pub(super) fn elements(&mut self, spans: &[Span]) {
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

    pub(super) fn feeds(&mut self, spans: &[Span], excitation: &mut Excitation) {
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

    pub(super) fn ports(&mut self, wiring: &Wiring, notes: &mut Notes) -> Result<(), ModelError> {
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
}
