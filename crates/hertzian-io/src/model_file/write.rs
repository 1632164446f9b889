//! From a model to TOML.

mod matter;
mod parts;
pub(crate) mod settings;

use hertzian_model::{Axis, Bounds, Gap, Model};

use super::FORMAT;
use super::literal::{Entry, name, point, text};
use crate::UnwritableError;

/// The model as a TOML file, in metres. Reading it gives the same model, except that materials without a name
/// of their own are given one, and an angle may differ in its last bit.
///
/// # Errors
/// The model holds a function of the caller's.
pub fn to_toml(model: &Model) -> Result<String, UnwritableError> {
    let mut out = format!("format = {FORMAT}\n");
    out.extend(name(&model.title).map(|title| format!("title = {title}\n")));
    out.extend(model.lenient.then_some("lenient = true\n"));
    settings::write(&mut out, model)?;
    matter::write(&mut out, &model.objects)?;
    parts::write(&mut out, model)?;
    Ok(out)
}

const UNKNOWN: UnwritableError = UnwritableError {
    what: "a function of the caller's",
};

fn corners(bounds: &Bounds) -> Vec<Entry<'static>> {
    vec![
        ("min", Some(point(&bounds.min))),
        ("max", Some(point(&bounds.max))),
    ]
}

fn place(bounds: &Bounds) -> Vec<Entry<'static>> {
    if bounds.min == bounds.max {
        vec![("at", Some(point(&bounds.min)))]
    } else {
        corners(bounds)
    }
}

fn direction(axis: Axis, reversed: bool) -> Option<String> {
    Some(text(&format!("{}{axis}", if reversed { '-' } else { '+' })))
}

fn gap(gap: &Gap) -> Vec<Entry<'static>> {
    [
        place(&gap.bounds),
        vec![("direction", direction(gap.axis, gap.reversed))],
    ]
    .concat()
}
