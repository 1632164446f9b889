//! An axis: its range, unit and ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

/// The units that take an SI prefix.
const PREFIXED: [&str; 14] = [
    "Hz", "s", "m", "V", "A", "W", "J", "Ω", "S", "V/m", "A/m", "V/C", "W/kg", "A/m²",
];

/// The least and the greatest of the finite values.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite
        .map(|value| [value; 2])
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// Values are in SI units; the prefix is chosen from the range.
#[derive(Clone, Debug)]
pub(crate) struct Scale {
    pub name: String,
    unit: String,
    pub range: [f64; 2],
    /// Whether the range was given, and is not to follow the data.
    fixed: bool,
    /// What a range that follows the data stays within.
    limits: [f64; 2],
    /// The least span of such a range.
    least: f64,
    /// Whether it runs from high to low.
    reversed: bool,
    /// Whether values are powers of ten.
    pub logarithmic: bool,
    /// About how many intervals there are between ticks.
    intervals: f64,
}

impl Scale {
    pub fn new(name: &str, unit: &str) -> Scale {
        Scale {
            name: name.to_owned(),
            unit: unit.to_owned(),
            range: [0.0, 1.0],
            fixed: false,
            limits: [f64::NEG_INFINITY, f64::INFINITY],
            least: 0.0,
            reversed: false,
            logarithmic: false,
            intervals: 8.0,
        }
    }

    pub fn frequency() -> Scale {
        Scale::new("Frequency", "Hz")
    }

    pub fn time() -> Scale {
        Scale::new("Time", "s")
    }

    /// Sets the range. One that has no width is given some.
    pub fn over(self, [low, high]: [f64; 2]) -> Scale {
        let size = low.abs().max(high.abs());
        let range = match size {
            _ if !((high - low).is_finite() && size > 1e-290) => [-1.0, 1.0],
            _ if high - low > 1e-9 * size => [low, high],
            _ => [low - 0.05 * size, low + 0.05 * size],
        };
        Scale {
            range,
            fixed: true,
            ..self
        }
    }

    pub fn within(self, limits: [f64; 2]) -> Scale {
        Scale { limits, ..self }
    }

    pub fn spanning(self, least: f64) -> Scale {
        Scale { least, ..self }
    }

    pub fn reversed(self) -> Scale {
        Scale {
            reversed: true,
            ..self
        }
    }

    pub fn logarithmic(self) -> Scale {
        Scale {
            logarithmic: true,
            least: 1.0,
            ..self
        }
    }

    /// Spaces the ticks for an axis of a given length.
    pub(super) fn spaced(self, length: f64, pitch: f64) -> Scale {
        Scale {
            intervals: (length / pitch).clamp(2.0, 14.0),
            ..self
        }
    }

    /// Takes the range of the data, if it has none. With `rounded`, the range ends on ticks.
    pub(super) fn fit(self, values: impl IntoIterator<Item = f64>, rounded: bool) -> Scale {
        if self.fixed {
            return self;
        }
        let [floor, ceiling] = self.limits;
        let [low, high] = extent(values)
            .unwrap_or([0.0, 1.0])
            .map(|value| value.clamp(floor, ceiling));
        // A record that starts one step after zero is drawn from zero.
        let low = if (0.0..0.005 * high).contains(&low) {
            floor.max(0.0)
        } else {
            low
        };
        let lack = 0.5 * (self.least - (high - low)).max(0.0);
        let scale = self.over([(low - lack).max(floor), (high + lack).min(ceiling)]);
        let (step, [low, high]) = (scale.step(), scale.range);
        let ends = [
            (low / step + 0.02).floor() * step,
            (high / step - 0.02).ceil() * step,
        ];
        if rounded {
            scale.over([ends[0].max(floor), ends[1].min(ceiling)])
        } else {
            scale
        }
    }

    /// How far along the range a value lies.
    pub fn share(&self, value: f64) -> f64 {
        let share = (value - self.range[0]) / (self.range[1] - self.range[0]);
        if self.reversed { 1.0 - share } else { share }
    }

    /// The value a share of the way along the range.
    pub fn at(&self, share: f64) -> f64 {
        self.range[0]
            + if self.reversed { 1.0 - share } else { share } * (self.range[1] - self.range[0])
    }

    /// The size of the unit that is shown, and its symbol.
    pub(super) fn shown_unit(&self) -> (f64, String) {
        const PREFIXES: [&str; 12] = ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T", "P"];
        let size = self.range[0].abs().max(self.range[1].abs());
        let group = ((size / 1.5).log10() / 3.0).floor().clamp(-6.0, 5.0);
        match self.unit.as_str() {
            "V/C" if size > 1e9 => (1e12, "V/pC".to_owned()),
            "m" if (1e-4..1.0).contains(&size) => (1e-3, "mm".to_owned()),
            unit if PREFIXED.contains(&unit) && !self.logarithmic => (
                1e3_f64.powf(group),
                format!("{}{unit}", PREFIXES[(group + 6.0) as usize]),
            ),
            unit => (1.0, unit.to_owned()),
        }
    }

    /// The name with a unit.
    pub(super) fn title_in(&self, unit: &str) -> String {
        if unit.is_empty() {
            self.name.clone()
        } else {
            format!("{} ({unit})", self.name)
        }
    }

    pub(super) fn title(&self) -> String {
        self.title_in(&self.shown_unit().1)
    }

    fn step(&self) -> f64 {
        let least = (self.range[1] - self.range[0]) / self.intervals;
        if self.unit == "°" && least > 10.0 {
            return [15.0, 30.0, 45.0]
                .into_iter()
                .find(|&step| step >= least)
                .unwrap_or(90.0);
        }
        let decade = 10_f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .find(|n| n * decade >= least * 0.999)
            .unwrap_or(10.0)
            * decade;
        if self.logarithmic {
            step.max(1.0)
        } else {
            step
        }
    }

    pub(super) fn ticks(&self) -> Vec<f64> {
        let step = self.step();
        let [first, last] = [
            (self.range[0] / step - 1e-6).ceil(),
            (self.range[1] / step + 1e-6).floor(),
        ];
        (first as i64..=last as i64)
            .map(|n| n as f64 * step)
            .collect()
    }

    /// About how wide the longest label is.
    pub(super) fn label_width(&self, unit: f64) -> f64 {
        let letters = self
            .ticks()
            .into_iter()
            .map(|tick| self.label(tick, unit).chars().count());
        super::canvas::LETTER * letters.max().unwrap_or(0) as f64
    }

    /// A tick's label, in a unit of the given size.
    pub(super) fn label(&self, value: f64, unit: f64) -> String {
        let (step, shown) = (self.step() / unit, value / unit);
        let size = self.range[0].abs().max(self.range[1].abs()) / unit;
        let digits = |step: f64| (-(step * 1.001).log10().floor()).max(0.0) as usize;
        let text = match value {
            _ if self.logarithmic => format!("1e{value:.0}"),
            0.0 => "0".to_owned(),
            _ if (1e-3..1e6).contains(&size) => format!("{shown:.*}", digits(step)),
            _ => format!(
                "{shown:.*e}",
                digits(step / 10_f64.powf((shown.abs() * 1.001).log10().floor()))
            ),
        };
        text.replace('-', "−")
    }
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.share(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.ticks()
        }
    }

    fn range(&self) -> Range<f64> {
        self.range[0]..self.range[1]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: &Scale) -> Vec<String> {
        scale
            .ticks()
            .iter()
            .map(|&tick| scale.label(tick, scale.shown_unit().0))
            .collect()
    }

    #[test]
    fn ticks_are_round_and_tell_each_other_apart() {
        let band = Scale::frequency().fit([2.8941e9, 2.9167e9], true);
        assert_eq!(band.title(), "Frequency (GHz)");
        assert_eq!(
            labels(&band),
            [
                "2.890", "2.895", "2.900", "2.905", "2.910", "2.915", "2.920"
            ]
        );
        assert_eq!(
            labels(&Scale::new("", "°").over([-180.0, 180.0]))[..2],
            ["−180", "−135"]
        );
        assert_eq!(
            labels(&Scale::new("", "m²").over([0.0, 3e-5]))[1..4],
            ["5e−6", "1.0e−5", "1.5e−5"]
        );
    }

    #[test]
    fn any_data_give_a_range_with_a_few_ticks() {
        let cases = [
            vec![],
            vec![0.0],
            vec![f64::NAN, 7.0],
            vec![-f64::MAX, f64::MAX],
            vec![1e-320, 0.0],
        ];
        for values in cases {
            let scale = Scale::new("", "V").fit(values, true);
            assert!(
                scale.range[0] < scale.range[1] && (2..20).contains(&scale.ticks().len()),
                "{scale:?}"
            );
        }
    }
}
