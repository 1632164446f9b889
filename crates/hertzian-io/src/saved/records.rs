//! The form of each part of a solution.
//!
//! The keys here are the format: one may be added, but none renamed, removed or given another meaning.

use std::io;

use ciborium_ll::Header;
use hertzian_cavity::Component::{Er, Ez, Hphi};
use hertzian_cavity::{
    Band, CavitySolution, EnergySample, FieldMap, Mode, ProbeSignal, Snapshot, TransientRecord,
    WakeRecord,
};
use hertzian_core::{
    Background, Closure, Complex64, ComponentSamples, CoupledLine, Enclosure, FieldSet, Guide,
    IncidentField, LineMode, LineSamples, NearField, PortRecord, ProbeRecord, Response,
    SampledField, Signal, Snapshots, Solution, Spectrum, Statistics, Stratum, Terminal, Wave,
};
use hertzian_model::{Axis, Bounds, Component, Field, Grid, Lines, Point, Vector};

use super::codec::{Input, Output, Stored, damaged};

/// A struct as a map of the listed fields. A key that is missing leaves its field as in the blank value, and one
/// that is unknown is passed over. What is read must pass the check, if there is one.
macro_rules! records {
    ($($type:ty $(= $blank:expr)?, [$($field:ident)*] $(if $check:expr)?;)*) => {$(
        impl Stored for $type {
            fn put(&self, output: &mut Output) -> io::Result<()> {
                output.0.push(Header::Map(Some([$(stringify!($field)),*].len())))?;
                $(output.field(stringify!($field), &self.$field)?;)*
                Ok(())
            }

            fn get(header: Header, input: &mut Input) -> io::Result<Self> {
                let mut value: Self = blank!($($blank)?);
                input.fields(header, |key, input| match key {
                    $(stringify!($field) => input.fill(&mut value.$field),)*
                    _ => input.skip(),
                })?;
                $(if !$check(&value) {
                    return Err(damaged(UNEVEN));
                })?
                Ok(value)
            }
        }
    )*};
}

macro_rules! blank {
    () => {
        Default::default()
    };
    ($blank:expr) => {
        $blank
    };
}

/// A type that is kept as another. Either conversion may fail with `None`.
macro_rules! converted {
    ($($type:ty as $kept:ty, $to:expr, $from:expr;)*) => {$(
        impl Stored for $type {
            fn put(&self, output: &mut Output) -> io::Result<()> {
                let to: fn(&Self) -> Option<$kept> = $to;
                to(self).ok_or(io::Error::other(concat!("this ", stringify!($type), " cannot be saved")))?.put(output)
            }

            fn get(header: Header, input: &mut Input) -> io::Result<Self> {
                let from: fn($kept) -> Option<Self> = $from;
                from(Stored::get(header, input)?).ok_or(damaged(concat!("a ", stringify!($type), " is not valid")))
            }
        }
    )*};
}

const UNEVEN: &str = "the lengths of its lists disagree";

const NOWHERE: Bounds = Bounds {
    min: Point::new(0.0, 0.0, 0.0),
    max: Point::new(0.0, 0.0, 0.0),
};

const CLOSURES: [(&str, Closure); 4] = [
    ("open", Closure::Open),
    ("pec", Closure::Mirror(Field::Electric)),
    ("pmc", Closure::Mirror(Field::Magnetic)),
    ("periodic", Closure::Periodic),
];

#[derive(Default)]
struct SpectrumLists {
    frequencies: Vec<f64>,
    values: Vec<Complex64>,
}

/// Ez, Er and Hφ of each cell in turn, running fastest along r.
#[derive(Default)]
struct MapLists {
    cells: [usize; 2],
    values: Vec<f32>,
}

records! {
    Solution, [
        solver converged warnings statistics sweep field_frequencies recorded_frequencies responses coupled_lines pairs
    ] if |s: &Solution| responses_agree(s) && ports_exist(s);
    CoupledLine, [ports impedance modes];
    LineMode, [impedance propagation voltages];
    Statistics, [cells steps time_step iterations setup_seconds solve_seconds];
    Response, [
        driven_port incident feeds ports loads currents probes line enclosure surface lossy near_fields snapshots
        drive free_from convergence
    ];
    Terminal, [name reference_impedance voltage current signal];
    PortRecord, [terminal guide];
    Guide, [impedance propagation];
    ProbeRecord, [name unit spectrum signal];
    LineSamples, [spacing before after];
    Signal, [start step values];
    SpectrumLists, [frequencies values] if |s: &SpectrumLists| s.frequencies.len() == s.values.len();
    IncidentField, [direct images];
    Wave = Wave::plane(Vector::zeros(), Vector::zeros()), [travel electric origin taper phase];
    Bounds = NOWHERE, [min max];
    Enclosure = Enclosure::new(NOWHERE, unit_grid()?), [bounds faces grid apertures background];
    Background = Background::new(Axis::Z, Vec::new()), [axis layers];
    Stratum, [start metal permittivity permeability];
    NearField = NearField::new("", NOWHERE, SampledField::new(NOWHERE, Vec::new())), [name bounds field];
    SampledField = SampledField::new(NOWHERE, Vec::new()), [bounds frequencies components] if samples_agree;
    ComponentSamples, [coordinates spans values conductivity density];
    Snapshots = Snapshots::new("", Component::EX, Default::default()), [name component coordinates times frames]
        if |s: &Snapshots| fits(&s.frames, s.times.len(), &s.coordinates);

    CavitySolution, [solver converged warnings statistics outline z_lines r_lines modes bands transient wake];
    Mode, [
        frequency mesh_frequency voltage accelerating_field transit_time_factor r_over_q geometry_factor q wall_q
        material_q shunt_impedance loss_factor peak_electric_field peak_electric_at peak_flux_density
        peak_magnetic_at group_velocity axis_field field quadrature
    ];
    Band, [phases frequencies group_velocities]
        if |b: &Band| [b.frequencies.len(), b.group_velocities.len()] == [b.phases.len(); 2];
    TransientRecord, [probes outflow energy snapshots];
    ProbeSignal, [name unit at signal];
    EnergySample, [time supplied stored outflow];
    Snapshot, [time field];
    WakeRecord, [distances potential bunch loss_factor impedance];
    MapLists, [cells values] if |m: &MapLists| product([m.cells[0], m.cells[1], 3]) == Some(m.values.len());
}

converted! {
    Point as [f64; 3], |&point| Some(point.into()), |kept| Some(kept.into());
    Vector as [f64; 3], |&vector| Some(vector.into()), |kept| Some(kept.into());
    Axis as String, |axis| Some(axis.to_string()), |name| Axis::ALL.into_iter().find(|axis| axis.to_string() == name);
    Component as String, |component| Some(component.to_string()),
        |name| Component::ALL.into_iter().find(|component| component.to_string() == name);
    Closure as String, |closure| CLOSURES.iter().find(|entry| entry.1 == *closure).map(|entry| entry.0.to_owned()),
        |name| CLOSURES.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
    Grid as [Vec<f64>; 3], |grid| Some(Axis::ALL.map(|axis| grid.lines(axis).nodes().to_vec())),
        |[x, y, z]| Grid::new([Lines::new(x).ok()?, Lines::new(y).ok()?, Lines::new(z).ok()?]).ok();
    Spectrum as SpectrumLists,
        |s| Some(SpectrumLists { frequencies: s.frequencies().to_vec(), values: s.values().to_vec() }),
        |lists| Some(lists.frequencies.into_iter().zip(lists.values).collect());
    FieldMap as MapLists, |map| Some(MapLists { cells: map.cells(), values: values_of(map) }), |MapLists { cells, values }| {
        let at = |z: usize, r: usize| [0, 1, 2].map(|n| f64::from(values[3 * (z * cells[1] + r) + n]));
        (cells[0] == 0 || cells[1] > 0).then(|| FieldMap::from_fn(cells, at))
    };
}

impl Stored for FieldSet {
    fn put(&self, output: &mut Output) -> io::Result<()> {
        self.0.put(output)
    }

    fn get(header: Header, input: &mut Input) -> io::Result<Self> {
        Stored::get(header, input).map(FieldSet)
    }
}

fn unit_grid() -> io::Result<Grid> {
    Grid::uniform(Bounds::new([0.0; 3], [1.0; 3]), [1; 3]).map_err(io::Error::other)
}

fn values_of(map: &FieldMap) -> Vec<f32> {
    let [nz, nr] = map.cells();
    let cell = |n: usize| {
        [Ez, Er, Hphi].map(|component| map.get(component, n / nr, n % nr).unwrap_or(0.0) as f32)
    };
    (0..nz * nr).flat_map(cell).collect()
}

fn product(counts: [usize; 3]) -> Option<usize> {
    counts.into_iter().try_fold(1, usize::checked_mul)
}

/// Whether there are so many arrays, each with a value for every place.
fn fits<T>(arrays: &[Vec<T>], count: usize, coordinates: &[Vec<f64>; 3]) -> bool {
    let places = product(coordinates.each_ref().map(Vec::len));
    arrays.len() == count && arrays.iter().all(|array| Some(array.len()) == places)
}

fn samples_agree(field: &SampledField) -> bool {
    field.components.iter().all(
        |ComponentSamples {
             coordinates,
             spans,
             values,
             conductivity,
             ..
         }| {
            let count = field.frequencies.len();
            (values.is_empty() || fits(values, count, coordinates))
                && (conductivity.is_empty() || fits(conductivity, values.len(), coordinates))
                && coordinates
                    .iter()
                    .zip(spans)
                    .all(|(places, spans)| places.len() == spans.len())
        },
    )
}

fn responses_agree(solution: &Solution) -> bool {
    let counts = |r: &Response| {
        [
            r.ports.len(),
            r.feeds.len(),
            r.probes.len(),
            r.near_fields.len(),
        ]
    };
    let driven = |r: &Response| r.driven_port.is_none_or(|port| port < r.ports.len());
    solution
        .responses
        .iter()
        .all(|response| driven(response) && counts(response) == counts(&solution.responses[0]))
}

fn ports_exist(solution: &Solution) -> bool {
    let count = solution.responses.first().map_or(0, |r| r.ports.len());
    let lines = solution.coupled_lines.iter().flat_map(|line| &line.ports);
    let mut ports = lines.chain(solution.pairs.as_flattened());
    ports.all(|&port| port < count)
}
