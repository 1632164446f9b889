//! The standard apertures: circle, rectangle, obround and regular polygon.

use std::collections::HashMap;

use super::macros;
use crate::error::{Result, fail, quoted};
use crate::geometry::{Area, Drawing, Polarity, Rect, Xy, curves, polar};
use crate::numbers::{decimal, whole, within_reach};

#[derive(Debug)]
pub(super) struct Aperture {
    /// What a flash at the origin draws. Only a block has clear parts.
    pub drawing: Drawing,
    /// The diameter, if it is a circle.
    pub diameter: Option<f64>,
}

/// The number and the aperture that the body of `%ADD10C,0.5` defines.
pub(super) fn define(
    body: &str,
    unit: f64,
    known_macros: &HashMap<String, Vec<String>>,
) -> Result<(usize, Aperture)> {
    let body = body.strip_prefix('D').unwrap_or(body);
    let digits = body.bytes().take_while(u8::is_ascii_digit).count();
    let (number, template) = body.split_at(digits);
    let (name, values) = template.split_once(',').unwrap_or((template, ""));
    let values = values.split(['X', 'x']).filter(|value| !value.is_empty());
    let values = values.map(decimal).collect::<Result<Vec<f64>>>()?;
    let shape = match (name, known_macros.get(name)) {
        ("C" | "R" | "O" | "P", _) => standard(name, &values, unit)?,
        (_, Some(body)) => macros::evaluate(body, &values, unit)?,
        (_, None) => fail!("the aperture macro `{}` is not defined", quoted(name)),
    };
    let mut drawing = Drawing::default();
    drawing.draw(Polarity::Dark, shape)?;
    let diameter = (name == "C").then(|| values[0] * unit);
    Ok((whole(number)?, Aperture { drawing, diameter }))
}

fn standard(name: &str, values: &[f64], unit: f64) -> Result<Area> {
    let length = |value: f64| {
        if value < 0.0 {
            fail!("an aperture has the negative size {value}");
        }
        within_reach(value * unit)
    };
    let centred = |width: f64, height: f64| -> Result<Rect> {
        let half = Xy::new(length(width)?, length(height)?) / 2.0;
        Ok(Rect::spanning(-half, half))
    };
    let (solid, hole) = match (name, values) {
        ("C", [diameter, hole @ ..]) => (Area::disc(Xy::zeros(), length(*diameter)?), hole),
        ("R", [side]) => (Area::rect(centred(*side, *side)?), &[][..]),
        ("R", [width, height, hole @ ..]) => (Area::rect(centred(*width, *height)?), hole),
        ("O", [width, height, hole @ ..]) => {
            let rim = curves::rounded_rect(centred(*width, *height)?, f64::INFINITY);
            (Area::simple(&rim), hole)
        }
        ("P", [diameter, corners, rest @ ..]) => {
            let (rotation, hole) = rest.split_first().unwrap_or((&0.0, &[]));
            let polygon = regular_polygon(Xy::zeros(), length(*diameter)?, *corners, *rotation)?;
            (polygon, hole)
        }
        _ => fail!("the aperture `{name}` lacks a size"),
    };
    Ok(match *hole {
        [] => solid,
        [diameter] => solid.minus(&Area::disc(Xy::zeros(), length(diameter)?)),
        [width, height] => solid.minus(&Area::rect(centred(width, height)?)),
        _ => fail!("the aperture `{name}` has too many sizes"),
    })
}

/// The polygon inside a circle, with its first corner at an angle in degrees.
pub(super) fn regular_polygon(center: Xy, diameter: f64, corners: f64, first: f64) -> Result<Area> {
    if !(3.0..=64.0).contains(&corners) || corners.fract() != 0.0 {
        fail!("a regular polygon cannot have {corners} corners");
    }
    let angles = (0..corners as usize).map(|n| first + 360.0 * n as f64 / corners);
    let points = angles.map(|angle| center + polar(diameter / 2.0, angle.to_radians()));
    Ok(Area::simple(&points.collect::<Vec<Xy>>()))
}
