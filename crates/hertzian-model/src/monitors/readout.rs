//! From what a solver measured to a solution.

use std::f64::consts::{PI, TAU};

use hertzian_core::constants::EPS0;
use hertzian_core::team::Solo;
use hertzian_core::{
    FieldSet, Guide, LineSamples, NearField, PortRecord, ProbeRecord, Response, SampledField,
    Signal, Solution, Spectrum, Terminal,
};
use hertzian_mesh::{Axis, Component, Field};
use num_complex::Complex64;

use super::background;
use super::guides::Guides;
use super::regions::Purpose;
use super::share::Gatherer;
use super::substance::Substance;
use super::zero_frequency;
use crate::discrete::{Discretization, Region};
use crate::ports::circuits::PortTaps;
use crate::ports::taps::TapId;
use crate::{Fault, ModelError, PartKind, PortKind, ProbeKind};

/// The phasors of one [`Region`]: by component, then field frequency, then sample in the order of
/// [`Block::indices`](hertzian_mesh::Block::indices).
pub type RegionValues = [Vec<Vec<Complex64>>; 6];

/// What a solver found for one excitation, with every drive at its stated amplitude. Under an incident wave
/// these are scattered fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Readings {
    /// For each tap, its phasor at each frequency.
    pub taps: Vec<Vec<Complex64>>,
    /// For each region, its phasors.
    pub regions: Vec<RegionValues>,
    /// For each tap, its total value against time. Empty from a frequency-domain solver.
    pub signals: Vec<Signal>,
    /// The time over which the solver averages the voltage across a resistor, s. For leapfrog, one step.
    pub averaging: f64,
}

hertzian_core::stored_fields!(Readings {
    taps,
    regions,
    signals,
    averaging
});

impl Discretization {
    /// The solution, given the readings of each excitation. The solver then fills in `converged`, its
    /// statistics and each response's history.
    ///
    /// # Errors
    /// The readings do not have the shape asked for or are not finite, or a port carries no wave.
    pub fn solution(&self, solver: &str, readings: Vec<Readings>) -> Result<Solution, ModelError> {
        self.assemble(
            solver,
            readings,
            &self.substances(&Gatherer::new(&Solo, &self.lattice.window)),
        )
    }

    pub(crate) fn assemble(
        &self,
        solver: &str,
        mut readings: Vec<Readings>,
        substances: &[[Substance; 6]],
    ) -> Result<Solution, ModelError> {
        if readings.len() != self.excitations().len()
            || !readings.iter().all(|readings| self.fits(readings))
        {
            return Err(PartKind::Model.fault(Fault::Conflict(format!(
                "{solver} returned incomplete or non-finite values"
            ))));
        }
        readings
            .iter_mut()
            .enumerate()
            .for_each(|(n, readings)| self.add_incident(n, readings));
        let guides = Guides::new(self, &readings)?;
        let mut solution = Solution::default();
        solution.solver = solver.to_owned();
        solution.warnings = self.warnings.clone();
        solution.statistics.cells = self.grid().cell_count();
        solution.statistics.setup_seconds = self.seconds;
        solution.sweep = self.model.reported_sweep();
        solution.field_frequencies = self.model.field_frequencies.clone();
        solution.recorded_frequencies = self.field_frequencies.clone();
        for (n, readings) in readings.into_iter().enumerate() {
            solution
                .responses
                .push(self.response(n, readings, &guides, substances));
        }
        let background = background::of(
            &self.model.with_metals(),
            &self.lattice,
            &self.field_frequencies,
        );
        for enclosure in solution
            .responses
            .iter_mut()
            .flat_map(|response| &mut response.enclosure)
        {
            enclosure.background.clone_from(&background);
        }
        solution.coupled_lines = guides.coupled_lines();
        solution.pairs = self.model.pairs(&solution.coupled_lines);
        zero_frequency::extrapolate(&self.model, &mut solution);
        Ok(solution)
    }

    fn fits(&self, readings: &Readings) -> bool {
        let whole = |values: &Vec<Complex64>, count: usize| {
            values.len() == count && values.iter().all(|value| value.is_finite())
        };
        let recorded = |(region, values): (&Region, &RegionValues)| {
            Component::ALL
                .into_iter()
                .zip(values)
                .all(|(component, values)| {
                    let count = region.whole[component.index()].len();
                    count == 0
                        || values.len() == self.field_frequencies.len()
                            && values.iter().all(|values| whole(values, count))
                })
        };
        readings.taps.len() == self.taps().len()
            && readings
                .taps
                .iter()
                .all(|values| whole(values, self.frequencies.len()))
            && readings.regions.len() == self.regions.len()
            && self.regions.iter().zip(&readings.regions).all(recorded)
    }

    fn add_incident(&self, excitation: usize, readings: &mut Readings) {
        let Some(incident) = &self.excitations()[excitation].incident else {
            return;
        };
        for (tap, values) in self.taps.all().iter().zip(&mut readings.taps) {
            for (sample, weight, site) in tap
                .terms
                .iter()
                .filter_map(|&(s, w)| Some((s, w, self.grid().site(s)?)))
            {
                for (value, &frequency) in values.iter_mut().zip(&self.frequencies) {
                    *value += weight * incident.phasor(frequency, sample.component, site.position);
                }
            }
        }
    }

    fn response(
        &self,
        excitation: usize,
        mut readings: Readings,
        guides: &Guides,
        substances: &[[Substance; 6]],
    ) -> Response {
        let driven = self.excitations()[excitation].port;
        let regions = std::mem::take(&mut readings.regions);
        let mut reader = Reader {
            discrete: self,
            readings,
            guides,
            driven,
            scales: vec![Complex64::ONE; self.frequencies.len()],
        };
        if let Some(port) = driven {
            reader.scales = (0..self.frequencies.len())
                .map(|f| reader.one_watt(port, f))
                .collect();
        }
        let mut response = Response::default();
        response.driven_port = driven;
        response.incident = self.excitations()[excitation].incident.clone();
        response.enclosure = self.enclosure.clone();
        response.lossy = self.losses_recorded.then(FieldSet::default);
        response.ports = (0..self.parts.ports.len())
            .map(|port| reader.port(port))
            .collect();
        reader.circuits(&mut response);
        reader.probes(&mut response);
        for ((region, values), substances) in self.regions.iter().zip(regions).zip(substances) {
            let field = reader.field(region, values, substances);
            match region.purpose {
                Purpose::Surface => response.surface.0.push(field),
                Purpose::Loss => response.lossy = Some(FieldSet(vec![field])),
                Purpose::Asked(n, bounds) => {
                    let name = PartKind::NearField
                        .nth(n, &self.model.near_fields[n].name)
                        .label();
                    response
                        .near_fields
                        .push(NearField::new(name, bounds, field));
                }
            }
        }
        response
    }
}

/// Reads one excitation. Frequencies are given by their place in the discretisation's list.
struct Reader<'a> {
    discrete: &'a Discretization,
    readings: Readings,
    guides: &'a Guides<'a>,
    driven: Option<usize>,
    /// What every phasor is multiplied by.
    scales: Vec<Complex64>,
}

impl Reader<'_> {
    fn raw(&self, id: TapId, f: usize) -> Complex64 {
        self.readings.taps[self.discrete.taps.index(id)][f]
    }

    fn signal(&self, id: TapId) -> Option<Signal> {
        self.readings
            .signals
            .get(self.discrete.taps.index(id))
            .cloned()
    }

    fn spectrum(&self, raw: impl Fn(usize, f64) -> Complex64) -> Spectrum {
        self.discrete
            .frequencies
            .iter()
            .enumerate()
            .map(|(f, &hertz)| (hertz, raw(f, hertz) * self.scales[f]))
            .collect()
    }

    fn terminal(
        &self,
        kind: PartKind,
        n: usize,
        name: &str,
        voltage: TapId,
        current: impl Fn(usize, f64) -> Complex64,
    ) -> Terminal {
        let mut terminal = Terminal::default();
        terminal.name = kind.nth(n, name).label();
        terminal.voltage = self.spectrum(|f, _| self.raw(voltage, f));
        terminal.current = self.spectrum(current);
        terminal.signal = self.signal(voltage);
        terminal
    }

    /// A port's voltage and current, and the impedance to which it refers.
    fn port_values(&self, port: usize, f: usize) -> [Complex64; 3] {
        let given = &self.discrete.model.ports[port];
        match &self.discrete.parts.ports[port] {
            PortTaps::Lumped(id) => {
                let voltage = self.raw(*id, f);
                let across =
                    voltage * (PI * self.discrete.frequencies[f] * self.readings.averaging).cos();
                [
                    voltage,
                    (f64::from(self.driven == Some(port)) - across) / given.impedance,
                    given.impedance.into(),
                ]
            }
            PortTaps::Guide(guide) => {
                let constants = self.guides.constants[port][f];
                let [voltage, current] = self.guides.terminal(port, guide, f, |id| self.raw(id, f));
                let modal = matches!(given.kind, PortKind::Waveguide(_));
                [
                    voltage,
                    current,
                    if modal {
                        constants.impedance
                    } else {
                        given.impedance.into()
                    },
                ]
            }
        }
    }

    /// The factor that makes the wave into a port one of 1 W with no phase.
    fn one_watt(&self, port: usize, f: usize) -> Complex64 {
        let [voltage, current, impedance] = self.port_values(port, f);
        let scale = (8.0 * impedance.norm()).sqrt() / (voltage + impedance * current);
        if scale.is_finite() {
            scale
        } else {
            Complex64::ONE
        }
    }

    fn port(&self, n: usize) -> PortRecord {
        let (given, mut record) = (&self.discrete.model.ports[n], PortRecord::default());
        let tap = match &self.discrete.parts.ports[n] {
            PortTaps::Lumped(id) => *id,
            PortTaps::Guide(guide) => guide.voltages[1],
        };
        record.terminal = self.terminal(PartKind::Port, n, &given.name, tap, |f, _| {
            self.port_values(n, f)[1]
        });
        record.terminal.voltage = self.spectrum(|f, _| self.port_values(n, f)[0]);
        record.terminal.reference_impedance = if matches!(given.kind, PortKind::Waveguide(_)) {
            0.0
        } else {
            given.impedance
        };
        if given.section().is_some() {
            let (measured, mut guide) = (
                self.discrete
                    .frequencies
                    .iter()
                    .zip(&self.guides.constants[n]),
                Guide::default(),
            );
            guide.impedance = measured
                .clone()
                .map(|(&hertz, constants)| (hertz, constants.impedance))
                .collect();
            guide.propagation = measured
                .map(|(&hertz, constants)| (hertz, constants.propagation))
                .collect();
            record.guide = Some(guide);
        }
        record
    }

    fn circuits(&self, response: &mut Response) {
        let Discretization {
            model,
            parts,
            media,
            ..
        } = self.discrete;
        for (n, (feed, &[voltage, current])) in model.feeds.iter().zip(&parts.feeds).enumerate() {
            let mut terminal = self.terminal(PartKind::Feed, n, &feed.name, voltage, |f, _| {
                self.raw(current, f)
            });
            terminal.reference_impedance = feed.reference_impedance;
            response.feeds.push(terminal);
        }
        for (n, (element, taps)) in model.elements.iter().zip(&parts.elements).enumerate() {
            let current = |f: usize, hertz: f64| match &taps.around {
                None => {
                    element.circuit.admittance(hertz).unwrap_or_default()
                        * self.raw(taps.voltage, f)
                }
                Some((around, cells)) => {
                    let own: Complex64 = cells
                        .iter()
                        .map(|&(id, size)| {
                            media.palette.medium(id).at(Field::Electric, hertz) * size
                        })
                        .sum();
                    -self.raw(*around, f)
                        - Complex64::new(0.0, TAU * hertz * EPS0) * own * self.raw(taps.voltage, f)
                }
            };
            response.loads.push(self.terminal(
                PartKind::Element,
                n,
                &element.name,
                taps.voltage,
                current,
            ));
        }
        for (n, (source, &work)) in model.currents.iter().zip(&parts.currents).enumerate() {
            let factor =
                |_: usize, hertz: f64| Complex64::cis(source.phase - TAU * hertz * source.delay);
            response
                .currents
                .push(self.terminal(PartKind::Current, n, &source.name, work, factor));
        }
    }

    fn probes(&self, response: &mut Response) {
        let Discretization { model, parts, .. } = self.discrete;
        for (n, (probe, &id)) in model.probes.iter().zip(&parts.probes).enumerate() {
            let mut record = ProbeRecord::default();
            record.name = PartKind::Probe.nth(n, &probe.name).label();
            record.unit = if let ProbeKind::Field(component, _) = probe.kind {
                ["V/m", "A/m"][component.field.index()]
            } else {
                "V"
            }
            .to_owned();
            (record.spectrum, record.signal) =
                (self.spectrum(|f, _| self.raw(id, f)), self.signal(id));
            response.probes.push(record);
        }
        response.line = parts.line.as_ref().map(|taps| {
            let mut line = LineSamples::default();
            line.spacing = taps.spacing;
            [line.before, line.after] =
                [taps.before, taps.after].map(|id| self.spectrum(|f, _| self.raw(id, f)));
            line
        });
    }

    fn field(
        &self,
        region: &Region,
        values: RegionValues,
        substances: &[Substance; 6],
    ) -> SampledField {
        let Discretization {
            frequencies,
            field_frequencies,
            ..
        } = self.discrete;
        let mut field = SampledField::new(region.bounds, field_frequencies.clone());
        for (component, mut values) in Component::ALL
            .into_iter()
            .zip(values)
            .filter(|(c, _)| !region.whole[c.index()].is_empty())
        {
            for (values, &hertz) in values
                .iter_mut()
                .zip(field_frequencies)
                .filter(|_| self.driven.is_some())
            {
                let scale =
                    self.scales[frequencies.partition_point(|&f| f < hertz * (1.0 - 1e-12))];
                values.iter_mut().for_each(|value| *value *= scale);
            }
            let (grid, block) = (self.discrete.grid(), region.whole[component.index()]);
            let samples = &mut field.components[component.index()];
            samples.coordinates =
                Axis::ALL.map(|axis| grid.coordinates(component, axis)[block.range(axis)].to_vec());
            samples.spans = Axis::ALL.map(|axis| {
                grid.lines(axis).spans(component.is_centered(axis))[block.range(axis)].to_vec()
            });
            samples.values = values;
            Substance {
                conductivity: samples.conductivity,
                density: samples.density,
            } = substances[component.index()].clone();
        }
        field
    }
}
