//! What a three-dimensional solver returns.

use hertzian_mesh::Bounds;
use num_complex::Complex64;

use crate::{Enclosure, FieldSet, IncidentField, SampledField, Signal, Snapshots, Spectrum};

/// The solution of a model, in the same form from every solver.
///
/// Phasors are those of sources with the amplitudes that the model states, whatever the waveform was.
/// A driven port sends in a wave of 1 W.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The name of the solver.
    pub solver: String,
    /// Whether every run met its stop rule or tolerance.
    pub converged: bool,
    /// What the user should know before trusting the numbers.
    pub warnings: Vec<String>,
    /// The size and cost of the job.
    pub statistics: Statistics,
    /// The frequencies asked for at feeds, ports and probes, Hz.
    pub sweep: Vec<f64>,
    /// The frequencies asked for in near and far fields, Hz.
    pub field_frequencies: Vec<f64>,
    /// The frequencies at which fields were recorded: those asked for, or else one from the sweep, so that
    /// the balance of power can always be checked.
    pub recorded_frequencies: Vec<f64>,
    /// One response for each port, driven in turn; without ports, one to all sources at once.
    pub responses: Vec<Response>,
    /// The lines of several conductors behind the ports.
    pub coupled_lines: Vec<CoupledLine>,
    /// The differential pairs: the indices of the positive port and of the negative one.
    pub pairs: Vec<[usize; 2]>,
}

/// The size and cost of a job.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The cells solved, absorbing layers included.
    pub cells: u64,
    /// The time steps of all runs together, for a time-domain solver.
    pub steps: Option<u64>,
    /// The time step in seconds, for a time-domain solver.
    pub time_step: Option<f64>,
    /// The iterations of all solves together, for an iterative solver.
    pub iterations: Option<u64>,
    /// Seconds spent meshing, sampling and preparing.
    pub setup_seconds: f64,
    /// Seconds spent solving, monitors included.
    pub solve_seconds: f64,
}

/// What one excitation did. Spectra cover the sweep and the field frequencies together.
///
/// Under an incident wave, voltages and currents are total and the fields are the scattered ones.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Response {
    /// Which port was driven, if any.
    pub driven_port: Option<usize>,
    /// The incident field, if any.
    pub incident: Option<IncidentField>,
    /// The feeds, in the model's order. Current flows from the feed into the structure.
    pub feeds: Vec<Terminal>,
    /// The ports, in the model's order.
    pub ports: Vec<PortRecord>,
    /// The lumped elements, in the model's order. Current flows into the element.
    pub loads: Vec<Terminal>,
    /// The current sources, in the model's order: the source's amplitude as current, and as voltage what
    /// makes ½ V I* the power that it supplies.
    pub currents: Vec<Terminal>,
    /// The probes, in the model's order.
    pub probes: Vec<ProbeRecord>,
    /// The voltages around the first probe, if it names the direction of its line.
    pub line: Option<LineSamples>,
    /// The box around the structure, where the domain has room for one.
    pub enclosure: Option<Enclosure>,
    /// The fields on the open faces of that box.
    pub surface: FieldSet,
    /// The fields in the lossy materials. Empty if there are none; `None` if they were too large to record.
    pub lossy: Option<FieldSet>,
    /// The near fields that the model asked for, in its order.
    pub near_fields: Vec<NearField>,
    /// The pictures of the field in time that the model asked for, in its order.
    pub snapshots: Vec<Snapshots>,
    /// The waveform that drove a time-domain run.
    pub drive: Option<Signal>,
    /// The time from which the structure rang freely, if it did.
    pub free_from: Option<f64>,
    /// The step or iteration, and the figure that the stop rule or tolerance judged there.
    pub convergence: Vec<(u64, f64)>,
}

/// The voltage across and the current through a pair of terminals.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Terminal {
    /// The name in the model.
    pub name: String,
    /// The impedance against which reflection is judged, Ω. Zero where there is none.
    pub reference_impedance: f64,
    /// The voltage, V.
    pub voltage: Spectrum,
    /// The current, A.
    pub current: Spectrum,
    /// The voltage against time, from a time-domain solver.
    pub signal: Option<Signal>,
}

/// What was measured at a port.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PortRecord {
    /// Voltage and current at the reference plane. Current flows into the structure.
    pub terminal: Terminal,
    /// The line or waveguide behind the port. `None` for a lumped port.
    pub guide: Option<Guide>,
}

/// The measured constants of a transmission line or waveguide mode.
///
/// For one conductor of a [`CoupledLine`] they are the diagonal entries of that line's matrices.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Guide {
    /// The characteristic impedance of a line or the wave impedance of a waveguide mode, Ω.
    pub impedance: Spectrum,
    /// The propagation constant α + jβ, 1/m.
    pub propagation: Spectrum,
}

/// The constants of a line with several signal conductors, each of which has a port.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CoupledLine {
    /// The indices of the ports, which number the conductors.
    pub ports: Vec<usize>,
    /// The characteristic impedance matrix by rows, Ω: V = Z·I for any wave that travels one way.
    pub impedance: Vec<Vec<Spectrum>>,
    /// The modes, slowest first. Those of equal speed go by falling impedance.
    pub modes: Vec<LineMode>,
}

/// One quasi-TEM mode of a [`CoupledLine`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LineMode {
    /// Σ V² / Σ V·I over the conductors, Ω. For a symmetric pair it is the even- or odd-mode impedance.
    pub impedance: Spectrum,
    /// The propagation constant α + jβ, 1/m.
    pub propagation: Spectrum,
    /// The voltage of each conductor in the static field, scaled so that the squares add up to 1.
    pub voltages: Vec<f64>,
}

impl CoupledLine {
    /// The impedance between two of the conductors when they carry opposite currents, Ω. For a symmetric pair it
    /// is twice that of the odd mode. `None` if there is no such conductor or frequency.
    pub fn differential_impedance(&self, [p, n]: [usize; 2], frequency: f64) -> Option<Complex64> {
        let z = |i: usize, j: usize| self.impedance.get(i)?.get(j)?.at(frequency).ok();
        Some(z(p, p)? + z(n, n)? - z(p, n)? - z(n, p)?)
    }

    /// The impedance from two of the conductors, joined, to ground, Ω. For a symmetric pair it is half that of the
    /// even mode. `None` if there is no such conductor or frequency.
    pub fn common_impedance(&self, [p, n]: [usize; 2], frequency: f64) -> Option<Complex64> {
        let z = |i: usize, j: usize| self.impedance.get(i)?.get(j)?.at(frequency).ok();
        let determinant = z(p, p)? * z(n, n)? - z(p, n)? * z(n, p)?;
        Some(determinant / self.differential_impedance([p, n], frequency)?)
    }
}

/// What a probe saw.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ProbeRecord {
    /// The name in the model.
    pub name: String,
    /// The unit of the values: `V`, `V/m` or `A/m`.
    pub unit: String,
    /// The phasors.
    pub spectrum: Spectrum,
    /// The values against time, from a time-domain solver.
    pub signal: Option<Signal>,
}

/// The voltages one cell to either side of a probe on a transmission line.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LineSamples {
    /// The distance between the three points, m.
    pub spacing: f64,
    /// The voltage that the forward wave passes first.
    pub before: Spectrum,
    /// The voltage that it passes last.
    pub after: Spectrum,
}

/// A recorded region of field.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NearField {
    /// The name in the model.
    pub name: String,
    /// The region asked for. The samples reach a little further, so that curls can be taken.
    pub bounds: Bounds,
    /// The samples.
    pub field: SampledField,
}

impl NearField {
    /// A named region and its samples.
    pub fn new(name: impl Into<String>, bounds: Bounds, field: SampledField) -> NearField {
        NearField {
            name: name.into(),
            bounds,
            field,
        }
    }
}
