//! The `[material.NAME]` tables.

use std::collections::BTreeMap;

use hertzian_model::{Field, LossTangent, Material, Medium, Metal, Pole, Roughness};

use crate::error::{shortened, suggestion};
use crate::model_file::table::{Read, Table, Value};

/// The materials by name, each with its line unless it is built in.
pub(super) struct Materials(BTreeMap<String, (Material, Option<usize>)>);

pub(super) fn read(section: Option<Value>) -> Read<Materials> {
    let mut all: BTreeMap<String, (Material, Option<usize>)> =
        [Material::pec(), Material::vacuum()]
            .map(|m| (m.name.clone(), (m, None)))
            .into();
    for entry in section.map_or(Ok(Vec::new()), Value::entries)? {
        if all
            .insert(
                entry.key.to_owned(),
                (material(entry)?.named(entry.key), Some(entry.line())),
            )
            .is_some()
        {
            return Err(entry.error(format!(
                "the material `{}` is built in; choose another name",
                entry.key
            )));
        }
    }
    Ok(Materials(all))
}

impl Materials {
    /// The material that a value names, and the line that defines it.
    pub fn find(&self, value: Value) -> Read<(Material, usize)> {
        let name = value.text()?;
        let alike = || {
            let mut matches = self
                .0
                .iter()
                .filter(|entry| entry.0.eq_ignore_ascii_case(name.trim()));
            matches
                .next()
                .filter(|_| matches.next().is_none())
                .map(|entry| entry.1)
        };
        let (material, line) = self.0.get(name).or_else(alike).ok_or_else(|| {
            let names: Vec<&str> = self.0.keys().map(String::as_str).collect();
            value
                .error(format!(
                    "the material \"{}\" is not defined",
                    shortened(name)
                ))
                .help(suggestion(name, &names))
        })?;
        Ok((material.clone(), line.unwrap_or(value.line())))
    }
}

fn material(value: Value) -> Read<Material> {
    let table = value.table("permittivity conductivity poles permeability magnetic_conductivity magnetic_poles loss_tangent density metal roughness")?;
    let mut material = Material::default();
    material.permittivity = medium(
        &table,
        Field::Electric,
        ["permittivity", "conductivity", "poles"],
    )?;
    material.permeability = medium(
        &table,
        Field::Magnetic,
        ["permeability", "magnetic_conductivity", "magnetic_poles"],
    )?;
    material.loss_tangent = table.optional("loss_tangent", loss_tangent)?;
    material.density = table.optional("density", Value::number)?;
    material.metal = table.optional("metal", metal)?;
    material.roughness = table.optional("roughness", roughness)?;
    Ok(material)
}

fn medium(table: &Table, field: Field, [relative, conductivity, poles]: [&str; 3]) -> Read<Medium> {
    let mut medium = match table.get(relative) {
        None => Medium::VACUUM,
        Some(value) if value.is_table() => law(value, field)?,
        Some(value) => Medium::constant(value.number()?),
    };
    medium.conductivity += table.optional(conductivity, Value::number)?.unwrap_or(0.0);
    medium.poles.extend(
        table
            .optional(poles, |list| list.each(pole))?
            .unwrap_or_default(),
    );
    Ok(medium)
}

/// A value below 1 at one frequency, or the extended Debye/Drude law.
fn law(value: Value, field: Field) -> Read<Medium> {
    let table = value.table("real loss frequency infinity a b c")?;
    let or_zero = |key: &str| {
        table
            .optional(key, Value::number)
            .map(Option::unwrap_or_default)
    };
    let (key, first) = table.one_of("real infinity")?;
    if key == "infinity" {
        table.refuse("loss frequency", "`infinity`")?;
        return Ok(Medium::extended(
            field,
            first.number()?,
            [or_zero("a")?, or_zero("b")?, or_zero("c")?],
        ));
    }
    table.refuse("a b c", "`real`")?;
    if first.number()? >= 1.0 {
        return Err(first
            .error(format!(
                "`real` is {}; this form is for values below 1",
                first.number()?
            ))
            .help("give a number, and a loss tangent"));
    }
    let mut medium = Medium::VACUUM;
    medium.poles.push(Pole::through(
        table.need("frequency")?.hertz()?,
        first.number()?,
        or_zero("loss")?,
    ));
    Ok(medium)
}

fn pole(value: Value) -> Read<Pole> {
    let (kind, value) = value
        .table("debye drude lorentz")?
        .one_of("debye drude lorentz")?;
    let width = |table: &Table, key: &str| {
        table
            .optional(key, Value::hertz)
            .map(Option::unwrap_or_default)
    };
    Ok(match kind {
        "debye" => {
            let table = value.table("strength relaxation_time")?;
            Pole::Debye {
                strength: table.need("strength")?.number()?,
                relaxation_time: table.need("relaxation_time")?.seconds()?,
            }
        }
        "drude" => {
            let table = value.table("plasma_frequency collision_frequency")?;
            Pole::Drude {
                plasma_frequency: table.need("plasma_frequency")?.hertz()?,
                collision_frequency: width(&table, "collision_frequency")?,
            }
        }
        _ => {
            let table = value.table("strength frequency linewidth")?;
            Pole::Lorentz {
                strength: table.need("strength")?.number()?,
                frequency: table.need("frequency")?.hertz()?,
                linewidth: width(&table, "linewidth")?,
            }
        }
    })
}

fn loss_tangent(value: Value) -> Read<LossTangent> {
    if !value.is_table() {
        return Err(value
            .error("a loss tangent needs its frequency")
            .help("write `loss_tangent = { value = 0.02, frequency = \"1 GHz\" }`"));
    }
    let table = value.table("value frequency")?;
    Ok(LossTangent {
        value: table.need("value")?.number()?,
        frequency: table.need("frequency")?.hertz()?,
    })
}

fn metal(value: Value) -> Read<Metal> {
    if !value.is_table() {
        return value.choice(&[("pec", Metal::Perfect)]);
    }
    let table = value.table("conductivity thickness")?;
    Ok(Metal::Lossy {
        conductivity: table.need("conductivity")?.number()?,
        thickness: table.optional("thickness", Value::length)?,
    })
}

fn roughness(value: Value) -> Read<Roughness> {
    if !value.is_table() {
        return Err(value
            .error("a roughness needs its model")
            .help("write `roughness = { hammerstad = { rms = \"1 um\" } }`, or `huray`"));
    }
    let models = value.table("hammerstad huray")?;
    let (model, value) = models.one_of("hammerstad huray")?;
    if model == "hammerstad" {
        let rms = value.table("rms")?.need("rms")?;
        return rms.length().map(Roughness::hammerstad);
    }
    let table = value.table("radius surface_ratio")?;
    Ok(Roughness::huray(
        table.need("radius")?.length()?,
        table.need("surface_ratio")?.number()?,
    ))
}
