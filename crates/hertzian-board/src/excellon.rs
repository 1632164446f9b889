//! Excellon drill and rout files.
//!
//! The references are Ucamco's *XNC Format Specification*, and for the older forms IPC-NC-349.

use std::collections::HashMap;
use std::f64::consts::TAU;

use crate::design::{Hole, THROUGH};
use crate::error::{BoardError, Result, fail, quoted};
use crate::geometry::{INCH, MM, Xy, curves};
use crate::limits;
use crate::numbers::{Digits, decimal, whole, within_reach, words};

pub(crate) struct Drilling {
    pub holes: Vec<Hole>,
    /// Whether coordinates lack a decimal point, and the file does not say where it belongs.
    pub scale_is_guessed: bool,
}

/// Whether a text starts a header or defines a tool, as only drill files do.
pub(crate) fn recognizes(text: &str) -> bool {
    let defines_tool = |line: &str| {
        let is_numeric = |word: &(char, &str)| decimal(word.1).is_ok();
        words(line).is_ok_and(|words| {
            words.first().is_some_and(|word| word.0 == 'T')
                && words.iter().any(|word| word.0 == 'C')
                && words.iter().all(is_numeric)
        })
    };
    let mut start = text.lines().take(200).map(str::trim);
    start.any(|line| line == "M48" || defines_tool(line))
}

pub(crate) fn parse(text: &str) -> Result<Drilling> {
    let mut reader = Reader::default();
    let mut last_line = 1;
    for (line, content) in (1..).zip(text.lines()) {
        last_line = line;
        let (command, comment) = content.split_once(';').unwrap_or((content, ""));
        reader.comment(comment);
        let outcome = reader.command(&command.trim().to_ascii_uppercase());
        outcome.map_err(|error| error.on_line(line))?;
        if reader.ended {
            return Ok(Drilling {
                holes: reader.holes,
                scale_is_guessed: reader.scale_is_guessed,
            });
        }
    }
    Err(BoardError::new("the file ends without M30, so it may be cut short").on_line(last_line))
}

#[derive(Clone, Copy)]
struct Tool {
    diameter: f64,
    plated: Option<bool>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    #[default]
    Drill,
    Move,
    Line,
    Arc {
        clockwise: bool,
    },
}

#[derive(Default)]
struct Reader {
    /// The unit of length, m.
    unit: Option<f64>,
    /// The digits before and after the decimal point.
    digits: Option<[i32; 2]>,
    omits_trailing: bool,
    incremental: bool,
    origin: Xy,
    /// The plating of the tools that are defined next.
    plated: Option<bool>,
    tools: HashMap<usize, Tool>,
    tool: Option<Tool>,
    mode: Mode,
    position: Xy,
    /// Whether the router is in the board.
    plunged: bool,
    holes: Vec<Hole>,
    /// The points on the paths of all those holes.
    points: usize,
    scale_is_guessed: bool,
    ended: bool,
}

/// The starts of lines that set up the machine, and say nothing of the holes.
const MACHINE_SETTINGS: [&str; 18] = [
    "%", "FMAT", "VER", "DETECT", "ATC", "BLKD", "SBK", "SG", "TCST", "OSTOP", "RSB", "AFS", "CCW",
    "CP", "FSB", "R,", "M47", "/",
];

impl Reader {
    /// Altium, EasyEDA and KiCad give the digits and the plating in comments.
    fn comment(&mut self, comment: &str) {
        let comment = comment.to_ascii_uppercase().replace(' ', "");
        if let Some((_, format)) = comment.split_once("FORMAT=")
            && let [
                integer @ b'1'..=b'9',
                b':' | b'.',
                decimal @ b'1'..=b'9',
                ..,
            ] = *format.trim_start_matches('{').as_bytes()
        {
            self.digits = Some([integer, decimal].map(|digit| i32::from(digit - b'0')));
        }
        if comment.starts_with("TYPE=") || comment.contains("TA.APERFUNCTION,") {
            let unplated = comment.contains("NON_PLATED") || comment.contains("NONPLATED");
            self.plated = comment.contains("PLATED").then_some(!unplated);
        }
    }

    fn command(&mut self, command: &str) -> Result<()> {
        let mut fields = command.split(',').map(str::trim);
        match fields.next().unwrap_or_default() {
            "INCH" | "M72" => self.set_unit(INCH, fields),
            "METRIC" | "M71" => self.set_unit(MM, fields),
            "ICI" => self.incremental = fields.next() != Some("OFF"),
            _ if MACHINE_SETTINGS.iter().any(|s| command.starts_with(s)) => {}
            _ => return self.codes(command),
        }
        Ok(())
    }

    /// `LZ` says that leading zeros are kept, and `000.000` shows the digits.
    fn set_unit<'a>(&mut self, unit: f64, options: impl Iterator<Item = &'a str>) {
        self.unit = Some(unit);
        for option in options {
            match (option, option.split_once('.')) {
                ("LZ" | "TZ", _) => self.omits_trailing = option == "LZ",
                (_, Some((integer, decimal))) => {
                    self.digits = Some([integer, decimal].map(|part| part.len().min(9) as i32));
                }
                _ => {}
            }
        }
    }

    fn unit(&self) -> Result<f64> {
        self.unit
            .ok_or_else(|| BoardError::new("a length comes before INCH or METRIC sets the unit"))
    }

    fn length(&mut self, text: &str) -> Result<f64> {
        let unit = self.unit()?;
        self.scale_is_guessed |= self.digits.is_none() && !text.contains('.');
        let usual = if unit == INCH { [2, 4] } else { [3, 3] };
        let [integer, decimal] = self.digits.unwrap_or(usual);
        let digits = Digits {
            integer,
            decimal,
            omits_trailing: self.omits_trailing,
        };
        digits.length(text, unit)
    }

    /// The vector that two letters give. A missing one keeps its default.
    fn vector(&mut self, words: &[(char, &str)], letters: [char; 2], default: Xy) -> Result<Xy> {
        let mut vector = default;
        for &(letter, text) in words {
            if let Some(axis) = letters.iter().position(|&own| own == letter) {
                vector[axis] = self.length(text)?;
            }
        }
        Ok(vector)
    }

    fn target(&mut self, words: &[(char, &str)]) -> Result<Xy> {
        Ok(if self.incremental {
            self.position + self.vector(words, ['X', 'Y'], Xy::zeros())?
        } else {
            self.origin + self.vector(words, ['X', 'Y'], self.position - self.origin)?
        })
    }

    fn codes(&mut self, command: &str) -> Result<()> {
        let words = words(command)?;
        match words[..] {
            [('T', number), ref rest @ ..] => return self.tool(whole(number)?, rest),
            [('R', count), ref rest @ ..] => return self.repeat(whole(count)?, rest),
            [('G', "93"), ref rest @ ..] => {
                self.origin = self.vector(rest, ['X', 'Y'], Xy::zeros())?;
                return Ok(());
            }
            _ => {}
        }
        if let Some(split) = words.iter().position(|&word| word == ('G', "85")) {
            let start = self.target(&words[..split])?;
            self.position = start;
            self.position = self.target(&words[split..])?;
            return self.cut(vec![start, self.position]);
        }
        for &(letter, text) in &words {
            match letter {
                'G' | 'M' => self.code(letter, whole(text)?)?,
                'X' | 'Y' | 'I' | 'J' | 'A' | 'F' | 'S' => _ = decimal(text)?,
                _ => fail!("`{}` is not an Excellon command", quoted(command)),
            }
        }
        if words.iter().any(|word| "XYIJ".contains(word.0)) {
            self.go(&words)?;
        }
        Ok(())
    }

    fn code(&mut self, letter: char, code: usize) -> Result<()> {
        match (letter, code) {
            ('G', 0) => {
                self.mode = Mode::Move;
                self.plunged = false;
            }
            ('G', 1) => self.mode = Mode::Line,
            ('G', 2 | 3) => {
                self.mode = Mode::Arc {
                    clockwise: code == 2,
                }
            }
            ('G', 5 | 81) => self.mode = Mode::Drill,
            ('G', 90 | 91) => self.incremental = code == 91,
            ('M', 15) => self.plunged = true,
            ('M', 16 | 17) => self.plunged = false,
            ('M', 0 | 30) => self.ended = true,
            ('G', 40) | ('M', 6 | 9 | 48 | 95) => {}
            _ => fail!("the code {letter}{code:02} is not supported"),
        }
        Ok(())
    }

    /// Defines a tool if a diameter is given, and chooses it.
    fn tool(&mut self, number: usize, words: &[(char, &str)]) -> Result<()> {
        if let Some((_, diameter)) = words.iter().find(|word| word.0 == 'C') {
            let tool = Tool {
                diameter: within_reach(decimal(diameter)? * self.unit()?)?,
                plated: self.plated,
            };
            self.tools.insert(number, tool);
        }
        self.tool = self.tools.get(&number).copied();
        if self.tool.is_none() && number != 0 {
            fail!("the tool T{number} has no diameter");
        }
        Ok(())
    }

    fn repeat(&mut self, count: usize, words: &[(char, &str)]) -> Result<()> {
        let step = self.vector(words, ['X', 'Y'], Xy::zeros())?;
        for _ in 0..count {
            self.position += step;
            self.cut(vec![self.position])?;
        }
        Ok(())
    }

    fn go(&mut self, words: &[(char, &str)]) -> Result<()> {
        let start = self.position;
        let end = self.target(words)?;
        self.position = end;
        match self.mode {
            Mode::Drill => self.cut(vec![end]),
            Mode::Line if self.plunged => self.cut(vec![start, end]),
            Mode::Arc { clockwise } if self.plunged => {
                let center = match words.iter().find(|word| word.0 == 'A') {
                    Some((_, radius)) => arc_center(start, end, self.length(radius)?, clockwise),
                    None => start + self.vector(words, ['I', 'J'], Xy::zeros())?,
                };
                let sweep = if start == end {
                    TAU
                } else {
                    curves::sweep(center, start, end, clockwise)
                };
                self.cut(curves::arc_to(center, start, end, sweep))
            }
            _ => Ok(()),
        }
    }

    fn cut(&mut self, mut path: Vec<Xy>) -> Result<()> {
        let Some(tool) = self.tool.filter(|tool| tool.diameter > 0.0) else {
            fail!("a hole is made without a tool that has a diameter");
        };
        self.points += path.len();
        if self.points > limits::REPEATS {
            fail!("the file has more than {} holes", limits::REPEATS);
        }
        within_reach(self.position.amax())?;
        path.dedup();
        self.holes.push(Hole {
            path,
            diameter: tool.diameter,
            plated: tool.plated,
            layers: THROUGH,
        });
        Ok(())
    }
}

/// The centre of the shorter arc of a radius between two points.
fn arc_center(start: Xy, end: Xy, radius: f64, clockwise: bool) -> Xy {
    let half = (end - start) / 2.0;
    let rise = (radius * radius - half.norm_squared()).max(0.0).sqrt();
    let left = curves::left(half).try_normalize(0.0).unwrap_or_default();
    start + half + left * if clockwise { -rise } else { rise }
}
