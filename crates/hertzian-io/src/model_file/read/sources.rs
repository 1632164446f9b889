//! The `[plane_wave]`, `[[current]]`, `[[initial_field]]` and `[waveform]` tables.

use hertzian_model::{
    CurrentSource, Direction, Distribution, IncidentWave, InitialField, Point, Polarization,
    Waveform,
};

use super::bounds;
use crate::model_file::table::{Read, Table, Value};
use crate::model_file::{FIELDS, POLARIZATIONS};

pub(super) fn plane_wave(value: Value) -> Read<IncidentWave> {
    let table = value.table("theta phi polarization amplitude beam")?;
    let from = Direction::new(table.need("theta")?.angle()?, table.need("phi")?.angle()?);
    let given = table.need("polarization")?;
    let polarization = if given.is_text() {
        given.choice(&POLARIZATIONS)?
    } else {
        Polarization::Linear(given.angle()?)
    };
    let mut wave = IncidentWave::new(from, polarization);
    table.update("amplitude", &mut wave.amplitude, Value::number)?;
    let Some(beam) = table.optional("beam", |beam| beam.table("center width"))? else {
        return Ok(wave);
    };
    let width = beam.need("width")?;
    let widths = if width.is_list() {
        width.array(Value::length)?
    } else {
        [width.length()?; 2]
    };
    Ok(wave.with_beam(
        beam.optional("center", Value::point)?
            .unwrap_or(Point::origin()),
        widths,
    ))
}

fn distribution(table: &Table, key: &str) -> Read<Distribution> {
    let mut distribution = Distribution::uniform(bounds(table)?, table.need(key)?.vector()?);
    distribution.radius = table.optional("radius", Value::length)?;
    Ok(distribution)
}

pub(super) fn current(value: Value) -> Read<CurrentSource> {
    let table = value.table("name at min max density radius delay phase")?;
    let mut current = CurrentSource::new(distribution(&table, "density")?).named(table.name()?);
    table.update("delay", &mut current.delay, Value::seconds)?;
    table.update("phase", &mut current.phase, Value::angle)?;
    Ok(current)
}

pub(super) fn initial_field(value: Value) -> Read<InitialField> {
    let table = value.table("field at min max value radius")?;
    Ok(InitialField::new(
        table.need("field")?.choice(&FIELDS)?,
        distribution(&table, "value")?,
    ))
}

pub(crate) fn waveform(value: Value) -> Read<Waveform> {
    const KINDS: &str =
        "gaussian differentiated_gaussian band_limited raised_cosine sinusoid samples";
    let only = |value: Value, key: &str| value.table(key)?.need(key)?.seconds();
    Ok(match value.table(KINDS)?.one_of(KINDS)? {
        ("gaussian", pulse) => Waveform::Gaussian {
            width: only(pulse, "width")?,
        },
        ("differentiated_gaussian", pulse) => Waveform::DifferentiatedGaussian {
            width: only(pulse, "width")?,
        },
        ("raised_cosine", pulse) => Waveform::RaisedCosine {
            duration: only(pulse, "duration")?,
        },
        ("band_limited", band) => {
            let table = band.table("low high")?;
            Waveform::BandLimited {
                low: table.need("low")?.hertz()?,
                high: table.need("high")?.hertz()?,
            }
        }
        ("sinusoid", wave) => {
            let table = wave.table("frequency ramp")?;
            let frequency = table.need("frequency")?.hertz()?;
            table
                .optional("ramp", Value::number)?
                .map_or(Waveform::sinusoid(frequency), |ramp| Waveform::Sinusoid {
                    frequency,
                    ramp,
                })
        }
        (_, samples) => {
            let table = samples.table("step values")?;
            Waveform::Sampled {
                step: table.need("step")?.seconds()?,
                values: table.need("values")?.list(Value::number)?,
            }
        }
    })
}
