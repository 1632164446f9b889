//! The coefficients of the update, shared by both engines.
//!
//! The engines hold E and Z₀H, so that both halves of a step have one form. With F the field that is updated,
//! G the other, and F° the incident field:
//!
//! ```text
//! F ← keep·F + gain·(±cΔt ∇×G − impress·J − Σ memory) + (gain − 1)·F°(new) + (keep − gain)·F°(old)
//! ```
//!
//! Loss and poles are integrated by the trapezoidal rule. It is of second order, and keeps a passive medium
//! passive, so no conductivity, pole or lumped element shortens the stable step.

use std::f64::consts::TAU;

use hertzian_core::constants::{C0, EPS0, MU0, Z0};
use hertzian_mesh::{Axis, Face, Field, Sample, Side};
use hertzian_model::discrete::Discretization;
use hertzian_model::{Boundary, Medium, Pole, Wall};

/// The largest σΔt/2ε. Beyond it ε is raised, which moves the phase of the conduction current by under
/// ωΔt/1000 and damps the rule's ringing from step to step.
const STIFFEST: f64 = 500.0;

/// The PML's frequency shift over the lowest frequency of interest. It lets static fields settle.
const SHIFT: f64 = 0.1;

/// The update of the samples in one medium.
#[derive(Clone, Debug)]
pub(crate) struct Update {
    pub keep: f64,
    pub gain: f64,
    /// The factors on the incident field at the new time and at the old.
    pub incident: [f64; 2],
    pub poles: Vec<Recursion<f64>>,
}

/// One pole's polarisation P and its rate Q = Δt·dP/dt, driven by the total field:
///
/// ```text
/// memory = inertia·Q − spring·P      ΔP = drive·(F(new) + F(old)) + memory      Q ← 2ΔP − Q
/// ```
#[derive(Clone, Copy, Debug)]
pub(crate) struct Recursion<T> {
    pub drive: T,
    pub inertia: T,
    pub spring: T,
}

/// A derivative along one axis at one coordinate. In the PML, ψ ← decay·ψ + feed·d is added to it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slope<T> {
    /// cΔt over the distance between the two samples.
    pub scale: T,
    pub decay: T,
    pub feed: T,
}

/// A discretised model with a time step.
#[derive(Clone, Copy)]
pub(crate) struct Scheme<'a> {
    pub discrete: &'a Discretization,
    pub step: f64,
}

/// What the engines hold for one unit of a field.
pub(crate) fn stored(field: Field) -> f64 {
    [1.0, Z0][field.index()]
}

/// The time of a field after `steps` steps, in steps.
pub(crate) fn clock(field: Field, steps: u64) -> f64 {
    steps as f64 - [0.0, 0.5][field.index()]
}

impl Update {
    pub fn is_perfect(&self) -> bool {
        self.gain == 0.0
    }

    /// Whether an incident wave drives these samples.
    pub fn scatters(&self) -> bool {
        self.incident != [0.0; 2]
    }
}

/// The wall on a face as the engines' arrays see it. `Absorbing` stands for Mur's wall alone: a matched wall is a
/// magnetic one whose edges have a [drain](Scheme::drain).
pub(crate) fn wall(boundary: &Boundary, face: Face) -> Wall {
    if is_matched(boundary, face) {
        Wall::Pmc
    } else {
        boundary.wall(face)
    }
}

pub(crate) fn is_matched(boundary: &Boundary, face: Face) -> bool {
    boundary.wall(face) == Wall::Absorbing && !boundary.mur
}

impl Scheme<'_> {
    /// The factor on an electric or magnetic current density.
    pub fn impress(&self, field: Field) -> f64 {
        stored(field) * self.step / [EPS0, MU0][field.index()]
    }

    /// The update of a field in each of the model's media.
    pub fn updates(&self, field: Field) -> Vec<Update> {
        self.discrete
            .media()
            .iter()
            .map(|medium| self.update(field, medium, 0.0))
            .collect()
    }

    /// The update of one sample, if this rank has it.
    pub fn update_at(&self, sample: Sample) -> Option<Update> {
        Some(self.update(
            sample.component.field,
            self.discrete.medium(sample)?,
            self.drain(sample),
        ))
    }

    /// The update in a medium, with a further loss that only the scattered field suffers.
    pub fn update(&self, field: Field, medium: &Medium, drain: f64) -> Update {
        if medium.is_perfect() {
            return Update {
                keep: 0.0,
                gain: 0.0,
                incident: [-1.0, 0.0],
                poles: Vec::new(),
            };
        }
        let poles: Vec<Recursion<f64>> = medium
            .poles
            .iter()
            .map(|pole| self.recursion(pole))
            .collect();
        let conduction = 0.5 * medium.conductivity * self.impress(field) / stored(field);
        let relative = medium.relative.max(conduction / STIFFEST);
        let loss = conduction + poles.iter().map(|pole| pole.drive).sum::<f64>();
        let total = relative + loss + drain;
        Update {
            keep: (relative - loss - drain) / total,
            gain: 1.0 / total,
            incident: [
                (1.0 - relative - loss) / total,
                (relative - 1.0 - loss) / total,
            ],
            poles,
        }
    }

    /// The loss σΔt/2ε₀ of an edge in matched walls. Each is a sheet with the wave admittance of the medium before
    /// it, spread over half a cell, so it can only absorb.
    pub fn drain(&self, edge: Sample) -> f64 {
        let sheet = |face: Face| {
            let (a, lines) = (face.axis.index(), self.discrete.grid().lines(face.axis));
            let within = edge.component.field == Field::Electric
                && edge.component.axis != face.axis
                && edge.index[a] == face.side.index() * lines.cells()
                && is_matched(self.discrete.boundary(), face);
            let sides = within.then(|| edge.circulation())?;
            let inner = sides
                .into_iter()
                .filter(|side| side.1 == face.axis)
                .nth(1 - face.side.index())?
                .0;
            Some(
                C0 * self.step * (self.relative(edge) / self.relative(inner)).sqrt()
                    / lines.widths()[inner.index[a]],
            )
        };
        Face::ALL
            .into_iter()
            .filter_map(sheet)
            .filter(|drain| drain.is_finite())
            .sum()
    }

    /// A sample's relative permittivity or permeability at high frequency.
    fn relative(&self, sample: Sample) -> f64 {
        self.discrete
            .medium(sample)
            .map_or(1.0, |medium| medium.relative)
    }

    fn recursion(&self, pole: &Pole) -> Recursion<f64> {
        let [a, b0, b1, b2] = pole.coefficients();
        let inertia = 2.0 * b2 / (self.step * self.step);
        let total = inertia + b1 / self.step + 0.5 * b0;
        Recursion {
            drive: 0.5 * a / total,
            inertia: inertia / total,
            spring: b0 / total,
        }
    }

    /// The derivative along an axis in the update of a field: at each node for E, in each cell for H.
    pub fn slopes(&self, field: Field, axis: Axis) -> Vec<Slope<f64>> {
        let (lines, centered) = (self.discrete.grid().lines(axis), field == Field::Magnetic);
        let mut widths = if centered {
            lines.widths()
        } else {
            lines.dual_widths()
        }
        .to_vec();
        for side in Side::ALL.into_iter().filter(|_| !centered) {
            // Beyond these walls lies a sample of H; on a magnetic wall H is zero.
            let [end, other] = [side, side.opposite()].map(|side| side.index() * lines.cells());
            match wall(self.discrete.boundary(), Face::new(axis, side)) {
                Wall::Absorbing => widths[end] *= 2.0,
                Wall::Periodic => widths[end] += lines.dual_widths()[other],
                _ => {}
            }
        }
        let lowest = self.discrete.frequencies().first().copied().or(self
            .discrete
            .model()
            .band()
            .map(|band| band[0]));
        let shift = TAU
            * SHIFT
            * lowest
                .unwrap_or(f64::INFINITY)
                .min(0.1 * C0 / self.discrete.grid().bounds().size().norm());
        let slope = |(&at, width): (&f64, f64)| {
            let rate = self.discrete.pml_rate(axis, at);
            // A backward difference gives the layer just the conductivity asked for. An exponential would give a
            // thin layer several times more.
            let decay = if rate > 0.0 {
                1.0 / (1.0 + (rate + shift) * self.step)
            } else {
                0.0
            };
            Slope {
                scale: C0 * self.step / width,
                decay,
                feed: -rate * self.step * decay,
            }
        };
        lines
            .coordinates(centered)
            .iter()
            .zip(widths)
            .map(slope)
            .collect()
    }

    /// The factor r in Mur's wall (3.20) for a tangential H just inside it:
    /// outer ← inner(old) + r·(inner(new) − outer).
    pub fn mur(&self, face: Face, inner: Sample) -> f64 {
        let mut edges = inner
            .circulation()
            .into_iter()
            .filter(|side| side.1 == face.axis);
        let square = self.relative(inner)
            * edges
                .nth(face.side.index())
                .map_or(1.0, |side| self.relative(side.0));
        let (path, width) = (
            C0 * self.step / square.sqrt(),
            self.discrete.grid().lines(face.axis).widths()[inner.index[face.axis.index()]],
        );
        (path - width) / (path + width)
    }
}
