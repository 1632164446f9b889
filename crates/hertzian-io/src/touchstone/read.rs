//! Reading Touchstone files.
//!
//! The references are the IBIS Open Forum's *Touchstone File Format Specification*, versions 1.1 and 2.0.

use std::path::Path;

use hertzian_core::Complex64;
use hertzian_post::{Matrix, Network};

use crate::error::shortened;
use crate::{FileError, text};

/// The largest file, in bytes.
const MAX_BYTES: u64 = 256_000_000;

/// The most ports.
const MAX_PORTS: usize = 256;

/// The numbers on a line of noise data.
const NOISE_COLUMNS: usize = 5;

type Read<T> = Result<T, FileError>;

/// Reads a Touchstone file of version 1 or 2 with S, Y or Z parameters. Noise data are passed over.
///
/// A file of version 1 has its number of ports in its name, as in `.s2p`.
///
/// # Errors
/// The file cannot be read, or has a fault.
pub fn read_touchstone(path: impl AsRef<Path>) -> Result<Network, FileError> {
    let path = path.as_ref();
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let ports = extension.trim_matches(char::is_alphabetic).parse().ok();
    parse_touchstone(text::read_bytes(path, MAX_BYTES)?, ports).map_err(|error| error.in_file(path))
}

/// Reads the contents of a Touchstone file. One of version 1 does not say its number of ports, which is then needed.
///
/// ```
/// let network = hertzian_io::parse_touchstone("# MHz S DB R 50\n100 -20 90\n", Some(1))?;
/// assert_eq!(network.frequencies(), [1e8]);
/// assert!((network.s()[0][(0, 0)].im - 0.1).abs() < 1e-12);
/// # Ok::<(), hertzian_io::FileError>(())
/// ```
///
/// # Errors
/// They have a fault.
pub fn parse_touchstone(
    contents: impl AsRef<[u8]>,
    ports: Option<usize>,
) -> Result<Network, FileError> {
    let text = text::decode(contents.as_ref())?;
    let mut reader = Reader {
        ports,
        ..Reader::default()
    };
    let mut last = 1;
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.split('!').next().unwrap_or_default().trim();
        if !line.is_empty() {
            last = number;
            reader
                .line(line)
                .map_err(|error| error.on_line(&text, number))?;
        }
    }
    reader.finish().map_err(|error| error.on_line(&text, last))
}

#[derive(Clone, Copy, PartialEq)]
enum Parameter {
    Scattering,
    Admittance,
    Impedance,
}

#[derive(Clone, Copy, PartialEq)]
enum Notation {
    RealImaginary,
    MagnitudeAngle,
    DecibelAngle,
}

/// The line that starts with `#`.
#[derive(Clone, Copy)]
struct Options {
    /// The unit of frequency, Hz.
    unit: f64,
    parameter: Parameter,
    notation: Notation,
    resistance: f64,
}

impl Options {
    fn parse(line: &str) -> Read<Options> {
        let mut options = Options {
            unit: 1e9,
            parameter: Parameter::Scattering,
            notation: Notation::MagnitudeAngle,
            resistance: 50.0,
        };
        let line = line.to_lowercase();
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            match word {
                "hz" => options.unit = 1.0,
                "khz" => options.unit = 1e3,
                "mhz" => options.unit = 1e6,
                "ghz" => options.unit = 1e9,
                "s" => options.parameter = Parameter::Scattering,
                "y" => options.parameter = Parameter::Admittance,
                "z" => options.parameter = Parameter::Impedance,
                "ri" => options.notation = Notation::RealImaginary,
                "ma" => options.notation = Notation::MagnitudeAngle,
                "db" => options.notation = Notation::DecibelAngle,
                "r" => options.resistance = impedance(words.next().unwrap_or_default())?,
                _ => {
                    let error = FileError::new(format!(
                        "the option `{}` is not supported",
                        shortened(word)
                    ));
                    return Err(error.help(
                        "the line may have Hz to GHz; S, Y or Z; RI, MA or DB; and R with a number",
                    ));
                }
            }
        }
        Ok(options)
    }

    fn value(&self, pair: &[f64]) -> Complex64 {
        match self.notation {
            Notation::RealImaginary => Complex64::new(pair[0], pair[1]),
            Notation::MagnitudeAngle => Complex64::from_polar(pair[0], pair[1].to_radians()),
            Notation::DecibelAngle => {
                Complex64::from_polar(10_f64.powf(pair[0] / 20.0), pair[1].to_radians())
            }
        }
    }
}

fn impedance(word: &str) -> Read<f64> {
    match text::number(word)? {
        ohms if ohms > 0.0 => Ok(ohms),
        ohms => Err(FileError::new(format!(
            "the reference impedance is {ohms} Ω; it must be positive"
        ))),
    }
}

/// Which entries of a matrix the file lists. A triangle stands for a symmetric matrix.
#[derive(Clone, Copy, Default, PartialEq)]
enum Entries {
    #[default]
    Full,
    Lower,
    Upper,
}

/// What the next line without a keyword holds.
#[derive(Clone, Copy, Default, PartialEq)]
enum Block {
    #[default]
    Network,
    References,
    Information,
    /// Noise data, or whatever follows `[End]`.
    Rest,
}

#[derive(Default)]
struct Reader {
    is_version_2: bool,
    options: Option<Options>,
    ports: Option<usize>,
    /// Whether a two-port has S12 before S21.
    is_by_rows: bool,
    entries: Entries,
    references: Vec<f64>,
    promised_frequencies: Option<usize>,
    block: Block,
    /// The numbers of the frequency that is being read.
    pending: Vec<f64>,
    frequencies: Vec<f64>,
    matrices: Vec<Matrix>,
}

impl Reader {
    fn line(&mut self, line: &str) -> Read<()> {
        if let Some((keyword, argument)) =
            line.strip_prefix('[').and_then(|rest| rest.split_once(']'))
        {
            let keyword = keyword.to_lowercase().replace('_', " ");
            return self.keyword(&keyword, &argument.trim().to_lowercase());
        }
        match (self.block, line.strip_prefix('#')) {
            (Block::Information | Block::Rest, _) => Ok(()),
            // Only the first option line counts.
            (_, Some(_)) if self.options.is_some() => Ok(()),
            (_, Some(options)) => {
                Options::parse(options).map(|options| self.options = Some(options))
            }
            (Block::References, None) => self.add_references(line),
            (Block::Network, None) => self.data(line),
        }
    }

    fn ports(&self) -> Read<usize> {
        match self.ports {
            Some(ports @ 1..=MAX_PORTS) => Ok(ports),
            Some(ports) => Err(FileError::new(format!(
                "it has {ports} ports; the limit is 1 to {MAX_PORTS}"
            ))),
            None => Err(FileError::new("its number of ports is not known")
                .help("name the file .s1p, .s2p and so on")),
        }
    }

    fn keyword(&mut self, keyword: &str, argument: &str) -> Read<()> {
        let unsupported = || {
            FileError::new(format!(
                "`[{}] {}` is not supported",
                shortened(keyword),
                shortened(argument)
            ))
        };
        let count = || argument.parse::<usize>().map_err(|_| unsupported());
        let has_data = !(self.frequencies.is_empty() && self.pending.is_empty());
        match (keyword, argument) {
            _ if self.block == Block::Rest => {}
            ("end information", _) => self.block = Block::Network,
            _ if self.block == Block::Information => {}
            ("noise data" | "end", _) => self.block = Block::Rest,
            _ if has_data => return Err(FileError::new("this keyword must come before the data")),
            ("version", "2.0" | "2.1") => self.is_version_2 = true,
            ("number of ports", _) => self.ports = Some(count()?),
            ("number of frequencies", _) => self.promised_frequencies = Some(count()?),
            ("number of noise frequencies", _) => {}
            ("two-port data order", "12_21" | "21_12") => self.is_by_rows = argument == "12_21",
            ("matrix format", "full") => self.entries = Entries::Full,
            ("matrix format", "lower") => self.entries = Entries::Lower,
            ("matrix format", "upper") => self.entries = Entries::Upper,
            ("reference", _) => self.add_references(argument)?,
            ("begin information", _) => self.block = Block::Information,
            ("network data", _) => self.block = Block::Network,
            _ => return Err(unsupported()),
        }
        Ok(())
    }

    fn add_references(&mut self, line: &str) -> Read<()> {
        for word in line.split_whitespace() {
            self.references.push(impedance(word)?);
        }
        let is_complete = self.references.len() >= self.ports()?;
        self.block = if is_complete {
            Block::Network
        } else {
            Block::References
        };
        Ok(())
    }

    /// Each port's reference impedance.
    fn impedances(&self, options: &Options) -> Read<Vec<f64>> {
        let ports = self.ports()?;
        match self.references.len() {
            0 => Ok(vec![options.resistance; ports]),
            count if count == ports => Ok(self.references.clone()),
            count => Err(FileError::new(format!(
                "`[Reference]` has {count} impedances for {ports} ports"
            ))),
        }
    }

    /// The row and the column of each entry, in the file's order.
    fn order(&self, ports: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let entries = self.entries;
        let is_by_columns = ports == 2 && !self.is_by_rows && entries == Entries::Full;
        let all = (0..ports * ports).map(move |n| (n / ports, n % ports));
        all.filter(move |(row, column)| match entries {
            Entries::Full => true,
            Entries::Lower => column <= row,
            Entries::Upper => column >= row,
        })
        .map(move |(row, column)| {
            if is_by_columns {
                (column, row)
            } else {
                (row, column)
            }
        })
    }

    fn data(&mut self, line: &str) -> Read<()> {
        let Some(options) = self.options else {
            return Err(FileError::new("data come before the option line")
                .help("write one such as `# GHz S RI R 50`"));
        };
        let ports = self.ports()?;
        let starts_frequency = self.pending.is_empty();
        for word in line.split_whitespace() {
            // An instrument may give a magnitude of zero as −∞ dB.
            let is_level =
                options.notation == Notation::DecibelAngle && self.pending.len() % 2 == 1;
            let is_null = is_level && word.eq_ignore_ascii_case("-inf");
            self.pending.push(if is_null {
                f64::NEG_INFINITY
            } else {
                text::number(word)?
            });
        }
        let frequency = self.pending[0] * options.unit;
        let previous = self.frequencies.last().copied();
        let may_be_noise = starts_frequency
            && ports == 2
            && !self.is_version_2
            && self.pending.len() == NOISE_COLUMNS;
        if may_be_noise && previous.is_some_and(|previous| frequency <= previous) {
            self.pending.clear();
            self.block = Block::Rest;
            return Ok(());
        }
        if !(frequency.is_finite() && frequency >= previous.unwrap_or(0.0)) {
            return Err(FileError::new(format!(
                "the frequency {frequency:e} Hz is out of order or range"
            )));
        }
        let entries = if self.entries == Entries::Full {
            ports * ports
        } else {
            ports * (ports + 1) / 2
        };
        let needed = 1 + 2 * entries;
        let is_one_line = ports <= 2 && !self.is_version_2;
        if self.pending.len() > needed || is_one_line && self.pending.len() < needed {
            let found = self.pending.len();
            return Err(FileError::new(format!(
                "a frequency of a {ports}-port has {needed} numbers, not {found}"
            )));
        }
        if self.pending.len() == needed {
            self.matrices.push(self.scattering(&options, ports)?);
            self.frequencies.push(frequency);
            self.pending.clear();
        }
        Ok(())
    }

    /// The S-matrix of the pending numbers: S = (z + 1)⁻¹(z − 1) = (1 + y)⁻¹(1 − y), with z and y normalised.
    fn scattering(&self, options: &Options, ports: usize) -> Read<Matrix> {
        let impedances = self.impedances(options)?;
        let mut matrix = Matrix::zeros(ports, ports);
        for ((row, column), pair) in self.order(ports).zip(self.pending[1..].chunks_exact(2)) {
            // Version 1 has z and y normalised already.
            let mean = (impedances[row] * impedances[column]).sqrt();
            let scale = match options.parameter {
                Parameter::Impedance if self.is_version_2 => 1.0 / mean,
                Parameter::Admittance if self.is_version_2 => mean,
                _ => 1.0,
            };
            matrix[(row, column)] = options.value(pair) * scale;
            if self.entries != Entries::Full {
                matrix[(column, row)] = matrix[(row, column)];
            }
        }
        let one = Matrix::identity(ports, ports);
        let converted = match options.parameter {
            Parameter::Scattering => Some(matrix),
            Parameter::Impedance => (&matrix + &one).lu().solve(&(&matrix - &one)),
            Parameter::Admittance => (&one + &matrix).lu().solve(&(&one - &matrix)),
        };
        let finite = converted.filter(|s| s.norm().is_finite());
        finite.ok_or_else(|| FileError::new("these numbers give no finite S-matrix"))
    }

    fn finish(self) -> Read<Network> {
        let count = self.frequencies.len();
        if !self.pending.is_empty() {
            return Err(FileError::new(
                "the last frequency lacks numbers, so the file may be cut short",
            ));
        }
        let Some(options) = self.options.filter(|_| count > 0) else {
            return Err(FileError::new("the file holds no network data"));
        };
        if let Some(promised) = self
            .promised_frequencies
            .filter(|&promised| promised != count)
        {
            return Err(FileError::new(format!(
                "the file has {count} frequencies, but says that it has {promised}"
            )));
        }
        let impedances = self.impedances(&options)?;
        Network::new(self.frequencies, self.matrices, &impedances).map_err(FileError::new)
    }
}
