//! Drill files, and whether their holes meet the pads.

use std::collections::HashMap;
use std::path::Path;

use crate::design::Hole;
use crate::error::{Result, counted, shown};
use crate::geometry::{UM, Xy, millimetres};
use crate::{excellon, files, gerber};

/// The place of a flash on copper, with its diameter if it is round.
pub(crate) type Flash = (Xy, Option<f64>);

/// A hole this close to the middle of a pad is on it.
const ON_CENTER: f64 = 30.0 * UM;

/// The holes on which an offset is tried.
const SAMPLE: usize = 24;

pub(crate) struct Drilled {
    pub holes: Vec<Hole>,
    /// The offset that would put the holes on their pads, if the given one does not.
    pub fitting_offset: Option<Xy>,
    pub warnings: Vec<String>,
}

/// Reads an Excellon or Gerber drill file, and shifts its holes.
pub(crate) fn read(path: &Path, offset: Xy, flashes: &[Flash]) -> Result<Drilled> {
    let text = files::read_text(path)?;
    let mut warnings = Vec::new();
    let holes = if gerber::recognizes(&text) {
        gerber::parse(&text).and_then(|image| image.holes())
    } else {
        excellon::parse(&text).map(|drilling| {
            if drilling.scale_is_guessed {
                warnings.push(format!(
                    "{} does not say where its decimal point belongs; 2.4 digits are assumed for inches, and 3.3 for mm",
                    shown(path)
                ));
            }
            drilling.holes
        })
    };
    let mut holes = holes.map_err(|error| error.in_file(path))?;
    let function = gerber::file_function(&text);
    let plated = plating(&function, &files::file_name(path).to_lowercase());
    for hole in &mut holes {
        hole.plated = hole.plated.or(plated);
        if let [_, from, to, kind, ..] = &function[..]
            && let (Ok(from), Ok(to)) = (from.parse::<usize>(), to.parse::<usize>())
            && ["blind", "buried"].contains(&kind.as_str())
        {
            hole.layers = from.min(to)..=from.max(to);
        }
        for point in &mut hole.path {
            *point += offset;
        }
    }
    let fitting_offset = fitting_shift(&holes, flashes).map(|shift| offset + shift);
    if let Some(fit) = fitting_offset {
        warnings.push(format!(
            "{}: its {} would meet the pads with `offset = [{}, {}]` in mm, and do not now",
            shown(path),
            counted(holes.len(), "hole"),
            millimetres(fit.x),
            millimetres(fit.y)
        ));
    }
    Ok(Drilled {
        holes,
        fitting_offset,
        warnings,
    })
}

/// Whether a file's attribute or its name says that its holes are plated.
fn plating(function: &[String], name: &str) -> Option<bool> {
    let unplated = ["npth", "nonplated", "non-plated", "non_plated", "unplated"];
    match function.first().map(String::as_str) {
        Some("plated") => Some(true),
        Some("nonplated") => Some(false),
        _ => unplated
            .iter()
            .any(|word| name.contains(word))
            .then_some(false),
    }
}

/// Flashes sorted into the cells of a grid.
struct Lands<'a>(HashMap<[i64; 2], Vec<&'a Flash>>);

impl<'a> Lands<'a> {
    fn cell(point: Xy) -> [i64; 2] {
        [point.x, point.y].map(|x| (x / (2.0 * ON_CENTER)).floor() as i64)
    }

    fn new(flashes: &'a [Flash]) -> Lands<'a> {
        let mut cells: HashMap<_, Vec<_>> = HashMap::new();
        for flash in flashes {
            cells.entry(Lands::cell(flash.0)).or_default().push(flash);
        }
        Lands(cells)
    }

    /// The number of flashes that could be the lands of a hole after a shift.
    fn count(&self, hole: &Hole, shift: Xy) -> usize {
        let center = hole.center() + shift;
        let [x, y] = Lands::cell(center.add_scalar(-ON_CENTER));
        let cells = [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]];
        let near = cells.iter().filter_map(|cell| self.0.get(cell)).flatten();
        let fits = |flash: &&&Flash| {
            (flash.0 - center).norm() < ON_CENTER && flash.1.is_none_or(|size| size > hole.diameter)
        };
        near.take(256).filter(fits).count()
    }
}

/// The shift that centres most plated holes on flashes, unless they are so already.
fn fitting_shift(holes: &[Hole], flashes: &[Flash]) -> Option<Xy> {
    let plated: Vec<&Hole> = holes.iter().filter(|h| h.plated != Some(false)).collect();
    let stride = plated.len().div_ceil(SAMPLE).max(1);
    let sample: Vec<&Hole> = plated.into_iter().step_by(stride).collect();
    let lands = Lands::new(flashes);
    // The holes that are met, and then the lands: a via has one on each layer, and a surface pad has one in all.
    let score = |shift: Xy| {
        let counts = sample.iter().map(|hole| lands.count(hole, shift));
        counts.fold((0, 0), |sum, n| (sum.0 + n.min(1), sum.1 + n))
    };
    let present = score(Xy::zeros()).0;
    if 2 * present >= sample.len() {
        return None;
    }
    let anchors = sample.iter().step_by(SAMPLE / 3);
    let shifts = anchors.flat_map(|hole| flashes.iter().map(|flash| flash.0 - hole.center()));
    let (shift, (met, lands_met)) = shifts
        .map(|shift| (shift, score(shift)))
        .max_by_key(|candidate| candidate.1)?;
    // Any one hole can be moved onto some pad, so one alone must find a pad on two layers.
    (2 * met > sample.len() && met > 2 * present && lands_met > 1).then_some(shift)
}
