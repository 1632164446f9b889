//! The values of parts as schematics write them: `4.7k`, `100 nF`, and the RKM code of IEC 60062, such as `4k7`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Resistor,
    Capacitor,
    Inductor,
}

/// The sizes of packages, which some libraries put among the words of a value.
const PACKAGES: [&str; 10] = [
    "01005", "0201", "0402", "0603", "0805", "1206", "1210", "1812", "2010", "2512",
];

impl Kind {
    /// The kind that a reference such as "C12" shows.
    pub fn of(reference: &str) -> Option<Kind> {
        let letters = reference.split(|c: char| c.is_ascii_digit()).next()?;
        match letters {
            "R" => Some(Kind::Resistor),
            "C" => Some(Kind::Capacitor),
            "L" => Some(Kind::Inductor),
            _ => None,
        }
    }

    /// The first word of a text that is a value of this kind, in ohms, farads or henries.
    pub fn value(self, text: &str) -> Option<f64> {
        let words: Vec<&str> = text
            .split([' ', '_', '/', ';'])
            .filter(|word| !word.is_empty())
            .collect();
        let starts_with_digit = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
        (0..words.len()).find_map(|n| {
            if words.len() > 1 && PACKAGES.contains(&words[n]) {
                return None;
            }
            let unit = words.get(n + 1).filter(|next| !starts_with_digit(next));
            let joined = unit.and_then(|unit| self.word(&format!("{}{unit}", words[n])));
            joined.or_else(|| self.word(words[n]))
        })
    }

    fn word(self, word: &str) -> Option<f64> {
        let units: &[&str] = match self {
            Kind::Resistor => &["Ohms", "ohms", "Ohm", "ohm", "OHM", "\u{3a9}", "\u{2126}"],
            Kind::Capacitor => &["F", "f"],
            Kind::Inductor => &["H", "h"],
        };
        let word = word.trim_end_matches(',');
        let bare = units
            .iter()
            .find_map(|unit| word.strip_suffix(unit))
            .unwrap_or(word)
            .replace(',', ".");
        let end = bare
            .find(|c: char| !c.is_ascii_digit() && c != '.')
            .unwrap_or(bare.len());
        let (whole, rest) = bare.split_at(end);
        let mut rest = rest.chars();
        let is_resistor = self == Kind::Resistor;
        // A capacitor marked "100" could be in pF or nF, so only a resistor may lack a prefix.
        let exponent = match (rest.next(), is_resistor) {
            (None | Some('R' | 'r' | 'E'), true) => 0,
            (Some('k' | 'K'), true) => 3,
            (Some('M'), true) => 6,
            (Some('m'), _) => -3,
            (Some('u' | 'U' | '\u{b5}' | '\u{3bc}'), false) => -6,
            (Some('n' | 'N'), false) => -9,
            (Some('p' | 'P'), false) => -12,
            _ => return None,
        };
        let number = match rest.as_str() {
            "" | "R" => whole.to_owned(),
            fraction if fraction.bytes().all(|b| b.is_ascii_digit()) => {
                format!("{whole}.{fraction}")
            }
            _ => return None,
        };
        format!("{number}e{exponent}")
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())
    }
}

#[test]
fn values_are_read_as_schematics_write_them() {
    use Kind::{Capacitor, Inductor, Resistor};
    let cases = [
        (Resistor, "4k7", Some(4.7e3)),
        (Resistor, "49R9", Some(49.9)),
        (Resistor, "R47", Some(0.47)),
        (Resistor, "1M", Some(1e6)),
        (Resistor, "10 k 1%", Some(1e4)),
        (Resistor, "4,7 kΩ", Some(4.7e3)),
        (Resistor, "R_0402_100R", Some(100.0)),
        (Resistor, "0", Some(0.0)),
        (Resistor, "R", None),
        (Resistor, "0603 1%", None),
        (Capacitor, "100nF/16V", Some(1e-7)),
        (Capacitor, "1p5", Some(1.5e-12)),
        (Capacitor, "2.2 µF", Some(2.2e-6)),
        (Capacitor, "100", None),
        (Inductor, "3N9", Some(3.9e-9)),
        (Inductor, "600R@100MHz", None),
    ];
    for (kind, text, value) in cases {
        assert_eq!(kind.value(text), value, "{text}");
    }
}
