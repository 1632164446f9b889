//! The numbers that the page shows under the pointer. `page.js` reads them.

use serde_json::{Value, json};

use super::canvas::Frame;
use super::colors::hex;
use super::{Colors, Place, Rgb, Scale};

/// A list of numbers to so many digits, with `null` for those that are not finite.
fn numbers(values: impl IntoIterator<Item = f64>, digits: usize) -> Value {
    values
        .into_iter()
        .map(|value| format!("{value:.*e}", digits - 1).parse::<f64>().ok())
        .collect()
}

/// One quantity at each point of a curve, in the unit that its scale shows.
pub(super) fn column(scale: &Scale, values: impl IntoIterator<Item = f64>, digits: usize) -> Value {
    let (size, unit) = scale.shown_unit();
    let shown = values.into_iter().map(|x| {
        if scale.logarithmic {
            10_f64.powf(x)
        } else {
            x / size
        }
    });
    json!({ "name": scale.name, "unit": unit, "values": numbers(shown, digits) })
}

/// A curve's places on the picture, and its quantities. The first is the one that it runs along.
pub(super) fn curve(name: &str, color: Rgb, places: &[Place], columns: Vec<Value>) -> Value {
    let at: Value = places
        .as_flattened()
        .iter()
        .map(|x| (x * 10.0).round() / 10.0)
        .collect();
    json!({ "name": name, "color": hex(color), "at": at, "columns": columns })
}

/// With `upright`, every curve is read where it crosses the vertical through the pointer. Otherwise the
/// nearest point is read.
pub(super) fn curves(curves: Vec<Value>, upright: bool) -> Value {
    json!({ "curves": curves, "upright": upright })
}

/// What turns a place on a map into coordinates, and its colour into a value.
pub(super) fn map(frame: Frame, axes: [&Scale; 2], colors: Option<&Colors>) -> Value {
    let ends = |scale: &Scale| column(scale, [scale.at(0.0), scale.at(1.0)], 9);
    let value = colors.map(|colors| {
        let palette: String = colors.palette.levels().into_iter().map(hex).collect();
        json!({ "ends": ends(&colors.scale), "palette": palette })
    });
    json!({ "frame": [frame.left, frame.top, frame.width, frame.height], "axes": axes.map(ends), "value": value })
}
