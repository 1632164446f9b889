//! Gerber files: RS-274X, with the attributes of X2.
//!
//! The reference is Ucamco's *Gerber Layer Format Specification*, with its chapter on deprecated commands.

mod aperture;
mod commands;
mod macros;
mod plotter;

use std::collections::HashMap;

use crate::design::{Hole, Pad, THROUGH};
use crate::error::{BoardError, Result, fail, quoted};
use crate::geometry::{Drawing, INCH, MM, Polarity, Xy};
use crate::numbers::{Digits, decimal, whole, words};
use commands::Command;
use plotter::{Interpolation, Plotter};

/// What a Gerber file shows.
#[derive(Debug, Default)]
pub(crate) struct Image {
    pub drawing: Drawing,
    /// The centre line and the width of each stroke.
    pub strokes: Vec<(Vec<Xy>, f64)>,
    /// The contours of the regions.
    pub contours: Vec<Vec<Xy>>,
    /// The place of each flash, with its diameter if it is round.
    pub flashes: Vec<(Xy, Option<f64>)>,
    /// The flashes that attributes name as pads. They have no layers yet.
    pub pads: Vec<Pad>,
    /// Whether the image shows where material is absent.
    pub negative: bool,
}

impl Image {
    /// The image as a drill file.
    pub fn holes(&self) -> Result<Vec<Hole>> {
        let mut paths = self.strokes.clone();
        for &(at, diameter) in &self.flashes {
            let Some(diameter) = diameter else {
                fail!("as a drill file, it may flash only circles");
            };
            paths.push((vec![at], diameter));
        }
        let holes = paths.into_iter().map(|(path, diameter)| Hole {
            path,
            diameter,
            plated: None,
            layers: THROUGH,
        });
        Ok(holes.filter(|hole| hole.diameter > 0.0).collect())
    }
}

/// Whether a text has the format statement that every Gerber file needs.
pub(crate) fn recognizes(text: &str) -> bool {
    ["%FS", "*FS", "\nFSL", "\nFST"]
        .iter()
        .any(|mark| text.contains(mark))
}

/// The fields of the `.FileFunction` attribute in lower case, also from a comment or an Excellon file.
pub(crate) fn file_function(text: &str) -> Vec<String> {
    let Some((_, rest)) = text.split_once("TF.FileFunction,") else {
        return Vec::new();
    };
    let fields = rest.split(['*', '\n']).next().unwrap_or_default();
    let fields = fields.split(',').map(|field| field.trim().to_lowercase());
    fields.collect()
}

/// The number from the top that such fields give a layer of copper.
pub(crate) fn copper_number(function: &[String]) -> Option<usize> {
    match function {
        [kind, layer, ..] if kind == "copper" => whole(layer.strip_prefix('l')?).ok(),
        _ => None,
    }
}

pub(crate) fn parse(text: &str) -> Result<Image> {
    if !recognizes(text) {
        let error = BoardError::new("this is no RS-274X Gerber file: it has no %FS command");
        return Err(error.on_line(1));
    }
    let mut reader = Reader::default();
    let mut last_line = 1;
    for command in commands::split(text) {
        let (line, command) = command?;
        last_line = line;
        let outcome = match command {
            Command::Word(word) => reader.word(&word),
            Command::Extended(words) => reader.extended(&words),
        };
        outcome.map_err(|error| error.on_line(line))?;
        if reader.ended {
            return reader.plotter.finish().map_err(|error| error.on_line(line));
        }
    }
    Err(BoardError::new("the file ends without M02, so it may be cut short").on_line(last_line))
}

/// The state that decodes commands.
#[derive(Default)]
struct Reader {
    plotter: Plotter,
    /// The unit of length, m.
    unit: Option<f64>,
    /// The formats of x and y.
    digits: Option<[Digits; 2]>,
    incremental: bool,
    /// The last D01, D02 or D03, which old files leave out when it repeats.
    operation: Option<usize>,
    macros: HashMap<String, Vec<String>>,
    ended: bool,
}

impl Reader {
    fn unit(&self) -> Result<f64> {
        self.unit
            .ok_or_else(|| BoardError::new("a length comes before the unit is set by %MO or G70"))
    }

    fn coordinate(&self, axis: usize, text: &str) -> Result<f64> {
        let Some(digits) = self.digits else {
            fail!("a coordinate comes before the %FS command");
        };
        digits[axis].length(text, self.unit()?)
    }

    /// A command of G, D and M codes and coordinates.
    fn word(&mut self, word: &str) -> Result<()> {
        if let Some(comment) = commands::comment(word) {
            if let Some(attribute) = comment.trim().strip_prefix("#@!") {
                self.attribute(attribute.trim());
            }
            return Ok(());
        }
        let mut target = self.plotter.position();
        let mut offset = Xy::zeros();
        let mut has_coordinates = false;
        let mut operation = None;
        for (letter, text) in words(word)? {
            match letter {
                'G' => self.g_code(whole(text)?)?,
                'X' | 'Y' => {
                    let axis = usize::from(letter == 'Y');
                    let origin = if self.incremental { target[axis] } else { 0.0 };
                    target[axis] = origin + self.coordinate(axis, text)?;
                }
                'I' => offset.x = self.coordinate(0, text)?,
                'J' => offset.y = self.coordinate(1, text)?,
                'D' => match whole(text)? {
                    code @ 1..=3 => operation = Some(code),
                    code => self.plotter.select(code)?,
                },
                'M' => self.ended |= matches!(whole(text)?, 0 | 2 | 30),
                'N' => {}
                _ => fail!("`{}` is not a Gerber command", quoted(word)),
            }
            has_coordinates |= "XYIJ".contains(letter);
        }
        if operation.is_none() && !has_coordinates {
            return Ok(());
        }
        self.operation = operation.or(self.operation);
        match self.operation {
            Some(1) => self.plotter.draw_to(target, offset),
            Some(3) => self.plotter.flash(target),
            _ => self.plotter.move_to(target),
        }
    }

    fn g_code(&mut self, code: usize) -> Result<()> {
        match code {
            1 => self.plotter.interpolation = Interpolation::Linear,
            2 => self.plotter.interpolation = Interpolation::Clockwise,
            3 => self.plotter.interpolation = Interpolation::Counterclockwise,
            36 | 37 => self.plotter.set_region_mode(code == 36)?,
            54 | 55 => {}
            70 => self.unit = Some(INCH),
            71 => self.unit = Some(MM),
            74 | 75 => self.plotter.single_quadrant = Some(code == 74),
            90 | 91 => self.incremental = code == 91,
            _ => fail!("the code G{code:02} is not supported"),
        }
        Ok(())
    }

    /// The commands between two percent signs.
    fn extended(&mut self, words: &[String]) -> Result<()> {
        for (n, word) in words.iter().enumerate() {
            if let Some(name) = word.strip_prefix("AM") {
                let body = words[n + 1..].to_vec();
                self.macros.insert(name.trim().to_owned(), body);
                break;
            } else if word.starts_with('T') {
                self.attribute(word);
            } else if commands::comment(word).is_none() {
                self.plotter.lift()?;
                self.parameter(&word.replace(' ', ""))?;
            }
        }
        Ok(())
    }

    fn parameter(&mut self, word: &str) -> Result<()> {
        let (code, rest) = word.split_at_checked(2).unwrap_or((word, ""));
        match (code, rest) {
            ("FS", _) => self.format(rest)?,
            ("MO", "MM") => self.unit = Some(MM),
            ("MO", "IN") => self.unit = Some(INCH),
            ("AD", _) => {
                let (number, aperture) = aperture::define(rest, self.unit()?, &self.macros)?;
                self.plotter.define(number, aperture)?;
            }
            ("AB", "") => self.plotter.close_block()?,
            ("AB", _) => {
                let number = whole(rest.trim_start_matches('D'))?;
                self.plotter.open_block(number)?;
            }
            ("SR", _) => self.step_and_repeat(rest)?,
            ("LP", "D") => self.plotter.polarity = Polarity::Dark,
            ("LP", "C") => self.plotter.polarity = Polarity::Clear,
            ("LM", "N" | "X" | "Y" | "XY") => {
                self.plotter.mirror = ['X', 'Y'].map(|axis| rest.contains(axis));
            }
            ("LR", _) => self.plotter.rotation = decimal(rest)?,
            ("LS", _) if decimal(rest)? > 0.0 => self.plotter.scale = decimal(rest)?,
            ("IP", _) if rest.starts_with("POS") => {}
            ("IP", _) if rest.starts_with("NEG") => self.plotter.image.negative = true,
            // Names, and settings of the photoplotter that leave the image as it is.
            ("IN" | "LN" | "PF" | "IC" | "IJ", _) | ("AS", "AXBY") => {}
            ("IR", _) if decimal(rest)? == 0.0 => {}
            ("MI" | "OF" | "IO", _) if all_are(rest, 0.0)? => {}
            ("SF", _) if all_are(rest, 1.0)? => {}
            _ => {
                let error = BoardError::new(format!("`%{}` is not supported", quoted(word)));
                return Err(error.with_help("plot it as RS-274X, not mirrored, scaled or shifted"));
            }
        }
        Ok(())
    }

    /// The body of `%FSLAX46Y46`.
    fn format(&mut self, body: &str) -> Result<()> {
        let mut digits = [None; 2];
        let fields = words(body)?;
        let omits_trailing = fields.iter().any(|field| field.0 == 'T');
        for (letter, text) in fields {
            match (letter, text.as_bytes()) {
                ('A' | 'I', _) => self.incremental = letter == 'I',
                ('X' | 'Y', &[integer @ b'0'..=b'9', decimal @ b'0'..=b'9']) => {
                    digits[usize::from(letter == 'Y')] = Some(Digits {
                        integer: (integer - b'0').into(),
                        decimal: (decimal - b'0').into(),
                        omits_trailing,
                    });
                }
                _ => {}
            }
        }
        let [Some(x), Some(y)] = digits else {
            fail!("`%FS{}` does not give the digits of X and Y", quoted(body));
        };
        self.digits = Some([x, y]);
        Ok(())
    }

    /// The body of `%SRX2Y3I5.0J4.0`, or none to end the repeat.
    fn step_and_repeat(&mut self, body: &str) -> Result<()> {
        let mut counts = [1; 2];
        let mut step = Xy::zeros();
        for (letter, text) in words(body)? {
            match letter {
                'X' => counts[0] = whole(text)?.max(1),
                'Y' => counts[1] = whole(text)?.max(1),
                'I' => step.x = decimal(text)?,
                'J' => step.y = decimal(text)?,
                _ => fail!("`%SR{}` is not a step and repeat", quoted(body)),
            }
        }
        if counts != [1; 2] {
            step *= self.unit()?;
        }
        self.plotter.repeat(counts, step)
    }

    fn attribute(&mut self, word: &str) {
        let fields: Vec<&str> = word.split(',').map(str::trim).collect();
        let plotter = &mut self.plotter;
        match fields[..] {
            ["TF.FilePolarity", polarity] => {
                plotter.image.negative |= polarity.eq_ignore_ascii_case("negative");
            }
            ["TO.P", part, number, ..] => plotter.pad = Some([part, number].map(str::to_owned)),
            ["TO.N", net, ..] => net.clone_into(&mut plotter.net),
            ["TD.P"] => plotter.pad = None,
            ["TD.N"] => plotter.net.clear(),
            ["TD"] => {
                plotter.pad = None;
                plotter.net.clear();
            }
            _ => {}
        }
    }
}

/// Whether every field of a body such as `A0B0` has one value.
fn all_are(body: &str, value: f64) -> Result<bool> {
    for (_, text) in words(body)? {
        if decimal(text)? != value {
            return Ok(false);
        }
    }
    Ok(true)
}
