//! What a solver returns for a cavity.

use hertzian_core::{Complex64, Signal, Spectrum, Statistics};

use crate::Component;

/// The answers to a cavity's studies. A study that was not asked for leaves its part empty.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CavitySolution {
    /// The name of the solver.
    pub solver: String,
    /// Whether every study met its tolerance or stop rule.
    pub converged: bool,
    /// What the user should know before trusting the numbers.
    pub warnings: Vec<String>,
    /// The size and cost of all the studies together.
    pub statistics: Statistics,
    /// The wall as a chain of `[z, r]` points, m.
    pub outline: Vec<[f64; 2]>,
    /// The mesh lines along z, without absorbing layers, m. Every [`FieldMap`] lies on these.
    pub z_lines: Vec<f64>,
    /// The mesh lines along r, m.
    pub r_lines: Vec<f64>,
    /// The resonances, by rising frequency.
    pub modes: Vec<Mode>,
    /// The passbands, by rising frequency.
    pub bands: Vec<Band>,
    /// The driven run.
    pub transient: Option<TransientRecord>,
    /// The wake.
    pub wake: Option<WakeRecord>,
}

/// The three field components at the centres of the mesh's cells, for pictures. They are zero in metal.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FieldMap {
    cells: [usize; 2],
    values: Vec<[f32; 3]>,
}

/// A resonance. Fields and voltages are peak values at a stored energy U of one joule.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// The best estimate of the frequency, Hz.
    pub frequency: f64,
    /// The frequency of the mode on the mesh, before any correction for the mesh's dispersion, Hz. A transient
    /// on the same mesh rings at this.
    pub mesh_frequency: f64,
    /// The voltage V that the particle sees on the axis, V.
    pub voltage: f64,
    /// V over the active length, V/m.
    pub accelerating_field: f64,
    /// V over ∫|Ez| dz.
    pub transit_time_factor: f64,
    /// V²/(ωU), Ω.
    pub r_over_q: f64,
    /// The wall's Q times its surface resistance, Ω. Conducting ends count as wall.
    pub geometry_factor: f64,
    /// The unloaded Q, from the losses in walls and regions.
    pub q: f64,
    /// The Q from the walls alone.
    pub wall_q: f64,
    /// The Q from lossy regions alone, if there are any.
    pub material_q: Option<f64>,
    /// V² over the power lost, Ω.
    pub shunt_impedance: f64,
    /// V²/(4U): the energy that a point charge leaves in the mode, over its square, V/C.
    pub loss_factor: f64,
    /// The largest electric field on a conducting surface, V/m.
    pub peak_electric_field: f64,
    /// Where it is.
    pub peak_electric_at: [f64; 2],
    /// The largest μ₀H on a conducting surface, T.
    pub peak_flux_density: f64,
    /// Where it is.
    pub peak_magnetic_at: [f64; 2],
    /// The speed at which energy travels towards +z between periodic ends, m/s.
    pub group_velocity: Option<f64>,
    /// The phasor of Ez on the axis at the middle of each cell along z, V/m.
    pub axis_field: Vec<Complex64>,
    /// The field. The phasor of E is `field + j quadrature`, and that of H is j times the same.
    pub field: FieldMap,
    /// The part in quadrature, which only a travelling wave has.
    pub quadrature: Option<FieldMap>,
}

/// One passband of a periodic structure.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// The phase advances per period, rad.
    pub phases: Vec<f64>,
    /// The frequency at each, Hz.
    pub frequencies: Vec<f64>,
    /// dω/dβ at each, m/s. It has no single value where two bands meet.
    pub group_velocities: Vec<f64>,
}

/// What a driven run recorded.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TransientRecord {
    /// The probes, in the order asked.
    pub probes: Vec<ProbeSignal>,
    /// The power that leaves through the first and the last end, W. On a driven absorbing end it is that of the
    /// reflected wave.
    pub outflow: [Signal; 2],
    /// The energy balance at intervals through the run.
    pub energy: Vec<EnergySample>,
    /// The snapshots, by rising time.
    pub snapshots: Vec<Snapshot>,
}

/// What one probe saw.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ProbeSignal {
    /// The probe's name.
    pub name: String,
    /// The unit of the values.
    pub unit: String,
    /// The place on the mesh at which it measured. For a plane, r is 0.
    pub at: [f64; 2],
    /// The values.
    pub signal: Signal,
}

/// Energies in joules at one time, each measured on its own. What they leave over was lost in regions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EnergySample {
    /// The time, s.
    pub time: f64,
    /// What the drives have supplied so far; on an absorbing end, the energy of the incident wave.
    pub supplied: f64,
    /// What the fields between the ends hold.
    pub stored: f64,
    /// What has left through the first and the last end so far.
    pub outflow: [f64; 2],
}

/// The whole field at one time.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Snapshot {
    /// The time of E, s. H is half a step earlier.
    pub time: f64,
    /// The field.
    pub field: FieldMap,
}

/// The longitudinal wake of a bunch. A positive wake takes energy from a charge of the bunch's sign.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct WakeRecord {
    /// Distances behind the bunch's centre, m.
    pub distances: Vec<f64>,
    /// The wake potential at each, V/C.
    pub potential: Vec<f64>,
    /// The bunch's line density at each, with unit integral, 1/m.
    pub bunch: Vec<f64>,
    /// The energy that the bunch loses over the square of its charge, V/C.
    pub loss_factor: f64,
    /// The longitudinal impedance, Ω. The wake's length limits how sharp a resonance can appear.
    pub impedance: Spectrum,
}

impl FieldMap {
    /// A map of `cells` cells along z and r, whose `[Ez, Er, Hφ]` a function of the two indices gives.
    pub fn from_fn(cells: [usize; 2], value: impl Fn(usize, usize) -> [f64; 3]) -> FieldMap {
        let mut values = Vec::with_capacity(cells[0] * cells[1]);
        for z in 0..cells[0] {
            values.extend((0..cells[1]).map(|r| value(z, r).map(|x| x as f32)));
        }
        FieldMap { cells, values }
    }

    /// The number of cells along z and r.
    pub fn cells(&self) -> [usize; 2] {
        self.cells
    }

    /// A component in the cell with the given indices along z and r, or `None` beyond the map.
    pub fn get(&self, component: Component, z: usize, r: usize) -> Option<f64> {
        let inside = z < self.cells[0] && r < self.cells[1];
        inside.then(|| self.values[z * self.cells[1] + r][component as usize].into())
    }

    /// The largest magnitude of a component.
    pub fn peak(&self, component: Component) -> f64 {
        self.values
            .iter()
            .fold(0.0, |peak: f32, value| {
                peak.max(value[component as usize].abs())
            })
            .into()
    }
}

impl Mode {
    /// The peak surface electric field over the accelerating field, unless the mode gives no voltage.
    pub fn electric_peak_ratio(&self) -> Option<f64> {
        self.per_accelerating_field(self.peak_electric_field)
    }

    /// The peak surface flux density over the accelerating field in T/(V/m), unless the mode gives no voltage.
    /// Multiply by 10⁹ for mT/(MV/m).
    pub fn magnetic_peak_ratio(&self) -> Option<f64> {
        self.per_accelerating_field(self.peak_flux_density)
    }

    fn per_accelerating_field(&self, peak: f64) -> Option<f64> {
        Some(peak / self.accelerating_field).filter(|ratio| ratio.is_finite())
    }
}
