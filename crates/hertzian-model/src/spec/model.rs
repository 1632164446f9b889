//! The model itself.

use hertzian_core::{CoupledLine, StopRule, Waveform};
use hertzian_mesh::{Bounds, Field, Point};

use crate::{
    Boundary, CurrentSource, Element, Feed, FieldRegion, IncidentWave, InitialField, Material,
    Meshing, Object, Pattern, Port, Probe, Snapshot, TimeStep,
};

/// A three-dimensional problem, in SI units.
///
/// Start from [`Model::new`] and chain the `with_` methods, or set the fields. Nothing is checked until
/// [`Model::validate`] or a solver is called.
///
/// A model is driven by its ports, or by an incident wave, or by its feeds and current sources, or by
/// initial fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// A title for results.
    pub title: String,
    /// The frequencies at which feeds, ports and probes are reported, Hz. The first may be 0, whose results are
    /// extrapolated.
    pub sweep: Vec<f64>,
    /// The frequencies of near fields, far fields and cross sections, Hz.
    pub field_frequencies: Vec<f64>,
    /// The region solved, not counting PML. Without it, the objects plus suitable air.
    pub domain: Option<Bounds>,
    /// The walls.
    pub boundary: Boundary,
    /// The mesh.
    pub mesh: Meshing,
    /// The objects. Later ones override earlier ones.
    pub objects: Vec<Object>,
    /// The ports.
    pub ports: Vec<Port>,
    /// The voltage feeds.
    pub feeds: Vec<Feed>,
    /// The current sources.
    pub currents: Vec<CurrentSource>,
    /// The incident wave.
    pub incident: Option<IncidentWave>,
    /// The fields at the start.
    pub initial_fields: Vec<InitialField>,
    /// The lumped elements.
    pub elements: Vec<Element>,
    /// The probes.
    pub probes: Vec<Probe>,
    /// The regions in which near fields are recorded.
    pub near_fields: Vec<FieldRegion>,
    /// The pictures of the field in time.
    pub snapshots: Vec<Snapshot>,
    /// The far-field patterns to tabulate.
    pub patterns: Vec<Pattern>,
    /// A band `[low, high]` in hertz in which to find resonances from the time signals.
    pub resonances: Option<[f64; 2]>,
    /// Whether plotted gain counts the mismatch at the feeds.
    pub plot_realized_gain: bool,
    /// The waveform of every source. Without it, a pulse without DC that covers the model's band.
    pub waveform: Option<Waveform>,
    /// When a time-domain run ends.
    pub stop: StopRule,
    /// The time step.
    pub time_step: TimeStep,
    /// The most iterations of an iterative solver, in place of its own limit.
    pub max_iterations: Option<u64>,
    /// The relative residual at which an iterative solver stops, in place of its own.
    pub residual: Option<f64>,
    /// Whether an object that misses the mesh, a shorted feed or a feed in the PML is only a warning.
    pub lenient: bool,
}

impl Model {
    /// Empty space, closed by PML and meshed automatically.
    pub fn new() -> Model {
        Model::default()
    }

    /// Sets the title.
    #[must_use]
    pub fn with_title(self, title: impl Into<String>) -> Model {
        Model {
            title: title.into(),
            ..self
        }
    }

    /// Sets the frequencies of feeds, ports and probes, Hz.
    #[must_use]
    pub fn with_sweep(self, frequencies: impl Into<Vec<f64>>) -> Model {
        Model {
            sweep: frequencies.into(),
            ..self
        }
    }

    /// Sets the frequencies of near fields, far fields and cross sections, Hz.
    #[must_use]
    pub fn with_field_frequencies(self, frequencies: impl Into<Vec<f64>>) -> Model {
        Model {
            field_frequencies: frequencies.into(),
            ..self
        }
    }

    /// Sets the region solved.
    #[must_use]
    pub fn with_domain(self, min: impl Into<Point>, max: impl Into<Point>) -> Model {
        Model {
            domain: Some(Bounds::new(min, max)),
            ..self
        }
    }

    /// Sets the walls, from a [`Boundary`] or one [`Wall`](crate::Wall) for all faces.
    #[must_use]
    pub fn with_boundary(self, boundary: impl Into<Boundary>) -> Model {
        Model {
            boundary: boundary.into(),
            ..self
        }
    }

    /// Sets the mesh, from a [`Meshing`] or a [`Grid`](crate::Grid).
    #[must_use]
    pub fn with_mesh(self, mesh: impl Into<Meshing>) -> Model {
        Model {
            mesh: mesh.into(),
            ..self
        }
    }

    /// Adds an object, over the earlier ones.
    #[must_use]
    pub fn with_object(mut self, object: Object) -> Model {
        self.objects.push(object);
        self
    }

    /// Adds a port.
    #[must_use]
    pub fn with_port(mut self, port: Port) -> Model {
        self.ports.push(port);
        self
    }

    /// Adds a feed.
    #[must_use]
    pub fn with_feed(mut self, feed: Feed) -> Model {
        self.feeds.push(feed);
        self
    }

    /// Adds a current source.
    #[must_use]
    pub fn with_current(mut self, current: CurrentSource) -> Model {
        self.currents.push(current);
        self
    }

    /// Sets the incident wave.
    #[must_use]
    pub fn with_incident(self, wave: IncidentWave) -> Model {
        Model {
            incident: Some(wave),
            ..self
        }
    }

    /// Adds an initial field.
    #[must_use]
    pub fn with_initial_field(mut self, field: InitialField) -> Model {
        self.initial_fields.push(field);
        self
    }

    /// Adds a lumped element.
    #[must_use]
    pub fn with_element(mut self, element: Element) -> Model {
        self.elements.push(element);
        self
    }

    /// Adds a probe.
    #[must_use]
    pub fn with_probe(mut self, probe: Probe) -> Model {
        self.probes.push(probe);
        self
    }

    /// Adds a region in which near fields are recorded.
    #[must_use]
    pub fn with_near_field(mut self, region: FieldRegion) -> Model {
        self.near_fields.push(region);
        self
    }

    /// Adds a series of pictures of the field in time.
    #[must_use]
    pub fn with_snapshot(mut self, snapshot: Snapshot) -> Model {
        self.snapshots.push(snapshot);
        self
    }

    /// Adds a far-field pattern to tabulate.
    #[must_use]
    pub fn with_pattern(mut self, pattern: Pattern) -> Model {
        self.patterns.push(pattern);
        self
    }

    /// Asks for the resonances between two frequencies in hertz.
    #[must_use]
    pub fn with_resonances(self, low: f64, high: f64) -> Model {
        Model {
            resonances: Some([low, high]),
            ..self
        }
    }

    /// Sets the waveform of every source.
    #[must_use]
    pub fn with_waveform(self, waveform: Waveform) -> Model {
        Model {
            waveform: Some(waveform),
            ..self
        }
    }

    /// Sets when a time-domain run ends.
    #[must_use]
    pub fn with_stop(self, stop: StopRule) -> Model {
        Model { stop, ..self }
    }

    /// Sets the time step.
    #[must_use]
    pub fn with_time_step(self, time_step: TimeStep) -> Model {
        Model { time_step, ..self }
    }

    /// A sweep from 0 Hz is solved down to this share of its highest frequency, at least.
    pub(crate) const LOWEST_SHARE: f64 = 0.05;

    pub(crate) fn starts_at_zero(&self) -> bool {
        self.sweep.first() == Some(&0.0)
    }

    /// The differential pairs that the ports name. Without any, the ports of each line of two conductors.
    pub(crate) fn pairs(&self, lines: &[CoupledLine]) -> Vec<[usize; 2]> {
        let ports = self.ports.iter().enumerate();
        let named: Vec<[usize; 2]> = ports
            .filter_map(|(positive, port)| Some([positive, port.pair?]))
            .collect();
        if named.is_empty() {
            let ports = lines.iter().map(|line| &line.ports[..]);
            ports.filter_map(|ports| ports.try_into().ok()).collect()
        } else {
            named
        }
    }

    /// The lowest and highest frequency that the model names, Hz. A twentieth of the highest stands for 0 Hz.
    pub fn band(&self) -> Option<[f64; 2]> {
        let sinusoid = self.waveform.as_ref().and_then(Waveform::frequency);
        let named = self
            .sweep
            .iter()
            .chain(&self.field_frequencies)
            .chain(self.resonances.iter().flatten());
        let [low, high] = named
            .chain(&sinusoid)
            .skip(usize::from(self.starts_at_zero()))
            .map(|&f| [f, f])
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        if self.starts_at_zero() {
            Some([low.min(Self::LOWEST_SHARE * high), high])
        } else {
            Some([low, high])
        }
    }

    /// The largest refractive index in the band, of vacuum and the materials. Conduction does not count, as a
    /// wave that it slows does not get far.
    pub(crate) fn largest_index(&self) -> f64 {
        let band = self.design_band().unwrap_or([1e9; 2]);
        let square = |material: &Material, frequency: f64| {
            let permittivity = material.permittivity.at(Field::Electric, frequency);
            permittivity.re * material.permeability.at(Field::Magnetic, frequency).re
        };
        self.objects
            .iter()
            .filter(|object| object.material.metal.is_none())
            .flat_map(|object| band.map(|frequency| square(&object.material, frequency)))
            .fold(1.0, f64::max)
            .sqrt()
    }

    /// The band for which meshes and fits are made: the one named, or else the one that the waveform fills.
    pub(crate) fn design_band(&self) -> Option<[f64; 2]> {
        let filled = |waveform: &Waveform| {
            let high = waveform
                .bandwidth()
                .map_or(4.0 / waveform.duration(), |bandwidth| 0.5 * bandwidth);
            [0.05 * high, high]
        };
        self.band().or(self.waveform.as_ref().map(filled))
    }
}
