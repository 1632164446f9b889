//! From TOML to what is asked of a cavity.

use hertzian_cavity::{Cavity, Dispersion, Drive, Eigenmodes, Part, Probe, Transient, Wake};
use hertzian_core::StopRule;

use super::read::{items, open, pair};
use super::{PROFILES, Places, QUANTITIES, SIDES};
use crate::model_file::read::settings::{frequencies, stop};
use crate::model_file::read::sources::waveform;
use crate::model_file::table::{Read, Table, Value};

const STOP_KEYS: &str = "stop tolerance max_steps max_time interval";

pub(super) fn read(file: &Table, cavity: &mut Cavity, places: &mut Places) -> Read<()> {
    cavity.eigenmodes = file.optional("eigenmodes", |value| eigenmodes(value, places))?;
    cavity.dispersion = file.optional("dispersion", |value| dispersion(value, places))?;
    cavity.transient = file.optional("transient", |value| transient(value, places))?;
    cavity.wake = file.optional("wake", |value| wake(value, places))?;
    Ok(())
}

fn eigenmodes(value: Value, places: &mut Places) -> Read<Eigenmodes> {
    let table = open(
        value,
        "count target phase_advance wall_conductivity beta active_length",
        Part::Eigenmodes,
        places,
    )?;
    let mut study = Eigenmodes::lowest(table.optional("count", Value::count)?.unwrap_or(1));
    study.target = table.optional("target", Value::hertz)?;
    study.active_length = table.optional("active_length", Value::length)?;
    table.update("phase_advance", &mut study.phase_advance, Value::angle)?;
    table.update(
        "wall_conductivity",
        &mut study.wall_conductivity,
        Value::number,
    )?;
    table.update("beta", &mut study.beta, Value::number)?;
    Ok(study)
}

fn dispersion(value: Value, places: &mut Places) -> Read<Dispersion> {
    let table = open(value, "bands points phases", Part::Dispersion, places)?;
    let bands = table.optional("bands", Value::count)?.unwrap_or(1);
    match table.at_most_one("points phases")? {
        None => Ok(Dispersion::new(bands, 19)),
        Some(("phases", phases)) => {
            Ok(Dispersion::new(bands, 0).with_phases(phases.each(Value::angle)?))
        }
        Some((_, value)) => match value.count()? {
            points @ 2..=10_000 => Ok(Dispersion::new(bands, points)),
            points => Err(value.error(format!("`points` is {points}; it must be from 2 to 10000"))),
        },
    }
}

fn transient(value: Value, places: &mut Places) -> Read<Transient> {
    let table = open(
        value,
        &format!("duration {STOP_KEYS} time_step snapshots drive probe"),
        Part::Transient,
        places,
    )?;
    let mut study = Transient::new(match table.optional("duration", Value::seconds)? {
        Some(duration) => table
            .refuse(STOP_KEYS, "`duration`")
            .map(|()| StopRule::time(duration))?,
        None => stop(&table)?,
    });
    study.time_step = table.optional("time_step", Value::seconds)?;
    table.update("snapshots", &mut study.snapshots, |times| {
        times.each(Value::seconds)
    })?;
    study.drives = items(&table, "drive", |n, value| {
        drive(value, Part::Drive(n), places)
    })?;
    study.probes = items(&table, "probe", |n, value| probe(value, n, places))?;
    Ok(study)
}

fn drive(value: Value, part: Part, places: &mut Places) -> Read<Drive> {
    let table = open(
        value,
        "side profile at waveform amplitude gate",
        part,
        places,
    )?;
    let waveform = waveform(table.need("waveform")?)?;
    let mut drive = match table.one_of("side at")? {
        ("side", side) => {
            let profile = table.optional("profile", |profile| profile.choice(&PROFILES))?;
            Drive::end(side.choice(&SIDES)?, profile.unwrap_or_default(), waveform)
        }
        (_, at) => table
            .refuse("profile", "`at`")
            .and(pair(at))
            .map(|at| Drive::current(at, waveform))?,
    };
    table.update("amplitude", &mut drive.amplitude, Value::number)?;
    drive.gate = table.optional("gate", Value::seconds)?;
    Ok(drive)
}

fn probe(value: Value, index: usize, places: &mut Places) -> Read<Probe> {
    let table = open(value, "name quantity at z", Part::Probe(index), places)?;
    let name = table
        .optional("name", Value::text)?
        .map_or_else(|| format!("probe {}", index + 1), str::to_owned);
    match table.need("quantity")?.choice(&QUANTITIES)? {
        Some(component) => table
            .refuse("z", "a field")
            .and(pair(table.need("at")?))
            .map(|at| Probe::field(name, component, at)),
        None => table
            .refuse("at", "a power")
            .and_then(|()| table.need("z")?.length())
            .map(|z| Probe::power(name, z)),
    }
}

fn wake(value: Value, places: &mut Places) -> Read<Wake> {
    let table = open(value, "sigma length frequencies", Part::Wake, places)?;
    let mut study = Wake::new(
        table.need("sigma")?.length()?,
        table.optional("length", Value::length)?.unwrap_or(0.0),
    );
    table.update("frequencies", &mut study.frequencies, frequencies)?;
    Ok(study)
}
