//! Several runs in the same plots, and how far they differ.

mod traces;

use std::fmt;

use hertzian_cavity::CavitySolution;
use hertzian_core::{Complex64, Solution, Statistics};
use hertzian_post::{Figures, Network};

use crate::Report;
use crate::content::{Item, Section, Table};
use crate::draw::{Chart, Curve, Scale};
use crate::report::State;
use crate::text::{brief, count, si};
use traces::{Measure, Plot, Trace};

/// Runs to be compared: of different solvers, meshes or designs. The first is the reference.
///
/// Curves are compared where their ranges overlap, at the points of the coarser, between which the finer is
/// interpolated. Ports, probes and modes are paired by their order.
///
/// ```no_run
/// # let (coarse, fine) = (hertzian_core::Solution::default(), hertzian_core::Solution::default());
/// let comparison = hertzian_report::Comparison::new().with_solution("fine", &fine).with_solution("coarse", &coarse);
/// comparison.differences().iter().for_each(|difference| println!("{difference}"));
/// comparison.report().save("comparison")?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Comparison {
    runs: Vec<Entry>,
    /// The impedances to which the ports of the first network refer.
    references: Vec<f64>,
}

#[derive(Clone, Debug)]
struct Entry {
    label: String,
    solver: String,
    statistics: Statistics,
    converged: bool,
    warnings: Vec<String>,
    traces: Vec<Trace>,
}

/// The largest difference in one kind of quantity between a run and the first.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// The run's label.
    pub run: String,
    /// What is compared, such as `|S|` or `peak gain`.
    pub quantity: &'static str,
    /// The size of the difference.
    pub value: f64,
    /// Its unit, such as `dB`, `%` or `% of the peak`. Empty for a plain number.
    pub unit: &'static str,
    /// The curve, and the place on it, where it is largest.
    pub place: String,
}

impl Difference {
    fn size(&self) -> String {
        let space = if self.unit.starts_with(char::is_alphabetic) {
            " "
        } else {
            ""
        };
        format!("{}{space}{}", brief(self.value), self.unit)
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} ({})", self.quantity, self.size(), self.place)
    }
}

impl Comparison {
    /// No runs yet.
    pub fn new() -> Comparison {
        Comparison::default()
    }

    /// Adds a three-dimensional run.
    #[must_use]
    pub fn with_solution(mut self, label: impl Into<String>, solution: &Solution) -> Comparison {
        let Solution {
            solver,
            statistics,
            converged,
            ..
        } = solution;
        let figures = Figures::of(solution);
        if let Some(network) = &figures.network {
            self.adopt_references(network);
        }
        self.with(
            label.into(),
            solver,
            statistics,
            *converged,
            &figures.warnings,
            traces::of(solution, &figures),
        )
    }

    /// Adds a network, such as a measured one. Its ports are first referred to the impedances of the first run's.
    #[must_use]
    pub fn with_network(mut self, label: impl Into<String>, network: &Network) -> Comparison {
        self.adopt_references(network);
        let own = real_references(network);
        let mut wanted = own.clone();
        for (own, first) in wanted.iter_mut().zip(&self.references) {
            *own = *first;
        }
        let mut figures = Figures::default();
        let mut warnings = Vec::new();
        figures.network = Some(network.clone());
        if wanted != own {
            warnings.push(match network.renormalized(&wanted) {
                Ok(renormalized) => {
                    figures.network = Some(renormalized);
                    format!("its ports refer to {own:?} Ω, and were renormalised to {wanted:?} Ω")
                }
                Err(error) => {
                    format!("its ports refer to {own:?} Ω, and not to {wanted:?} Ω: {error}")
                }
            });
        }
        let traces = traces::of(&Solution::default(), &figures);
        self.with(
            label.into(),
            "",
            &Statistics::default(),
            true,
            &warnings,
            traces,
        )
    }

    fn adopt_references(&mut self, network: &Network) {
        if self.references.is_empty() {
            self.references = real_references(network);
        }
    }

    /// Adds the run of a body of revolution.
    #[must_use]
    pub fn with_cavity(self, label: impl Into<String>, solution: &CavitySolution) -> Comparison {
        let CavitySolution {
            solver,
            statistics,
            converged,
            warnings,
            ..
        } = solution;
        self.with(
            label.into(),
            solver,
            statistics,
            *converged,
            warnings,
            traces::of_cavity(solution),
        )
    }

    fn with(
        mut self,
        label: String,
        solver: &str,
        statistics: &Statistics,
        converged: bool,
        warnings: &[String],
        traces: Vec<Trace>,
    ) -> Comparison {
        let (solver, statistics, warnings) =
            (solver.to_owned(), statistics.clone(), warnings.to_vec());
        self.runs.push(Entry {
            label,
            solver,
            statistics,
            converged,
            warnings,
            traces,
        });
        self
    }

    /// For each run after the first, its largest difference from the first in each quantity that the two share.
    pub fn differences(&self) -> Vec<Difference> {
        let Some((first, others)) = self.runs.split_first() else {
            return Vec::new();
        };
        others
            .iter()
            .flat_map(|other| other.differences(first))
            .collect()
    }

    /// The differences, and every curve of every run overlaid.
    pub fn report(&self) -> Report {
        let differences = self.differences();
        let rows = differences.iter().map(|d| {
            vec![
                d.run.clone(),
                d.quantity.to_owned(),
                d.size(),
                d.place.clone(),
            ]
        });
        let reference = self.runs.first().map_or("", |first| &first.label);
        let largest = Table::new(
            &format!("Largest differences from {reference}"),
            "Run|Quantity|Difference|Where",
            rows,
        );
        let mut plots: Vec<&Plot> = Vec::new();
        for trace in self.runs.iter().flat_map(|run| &run.traces) {
            plots.extend(
                plots
                    .iter()
                    .all(|plot| plot.name != trace.plot.name)
                    .then_some(trace.plot),
            );
        }
        let overlays = Section::new("Overlays", plots.into_iter().map(|plot| self.overlay(plot)));
        let summary = Section::new("Summary", [largest.item(), self.table().item()]);
        let warnings = self.runs.iter().flat_map(|run| {
            run.warnings
                .iter()
                .map(|text| format!("{}: {text}", run.label))
        });
        Report::new(
            "Comparison of runs",
            State::Compared,
            &warnings.collect::<Vec<_>>(),
            vec![summary, overlays],
        )
    }

    fn table(&self) -> Table {
        let rows = self.runs.iter().map(
            |Entry {
                 label,
                 solver,
                 statistics,
                 converged,
                 ..
             }| {
                if solver.is_empty() {
                    return [label, "given data", "", "", ""]
                        .map(str::to_owned)
                        .to_vec();
                }
                let seconds = format!("{:.2}", statistics.setup_seconds + statistics.solve_seconds);
                vec![
                    label.clone(),
                    solver.clone(),
                    count(statistics.cells),
                    seconds,
                    if *converged { "yes" } else { "no" }.to_owned(),
                ]
            },
        );
        let alarms = (0..self.runs.len())
            .filter(|&n| !self.runs[n].converged)
            .collect();
        Table {
            alarms,
            ..Table::new("Runs", "Run|Solver|Cells|Time (s)|Converged", rows)
        }
    }

    /// A view for each curve's name, with a curve for each run that has it.
    fn overlay(&self, plot: &Plot) -> Option<Item> {
        let traces = self
            .runs
            .iter()
            .enumerate()
            .flat_map(|(n, run)| run.traces.iter().map(move |trace| (n, trace)));
        let traces: Vec<(usize, &Trace)> = traces
            .filter(|(_, trace)| trace.plot.name == plot.name)
            .collect();
        // The table of differences says all that single points would.
        traces.iter().find(|(_, trace)| trace.points.len() > 1)?;
        let mut names: Vec<&str> = Vec::new();
        for (_, trace) in &traces {
            names.extend(
                (names.len() < 36 && !names.contains(&&*trace.name)).then_some(&*trace.name),
            );
        }
        Item::of_cases(plot.name, &names, 0, |&name| {
            let curves =
                traces
                    .iter()
                    .filter(|(_, trace)| trace.name == name)
                    .map(|&(n, trace)| {
                        let points = trace
                            .points
                            .iter()
                            .map(|&(x, value)| [x, (plot.show)(value)]);
                        Curve::new(&self.runs[n].label, points).styled(n, n % 3)
                    });
            let curves: Vec<Curve> = curves.collect();
            let mut y = Scale::new(plot.y.0, plot.y.1);
            if plot.y.1.starts_with("dB") {
                let top = curves
                    .iter()
                    .flat_map(|curve| &curve.points)
                    .map(|point| point[1])
                    .fold(f64::MIN, f64::max);
                y = y
                    .within([10.0 * (0.1 * top).ceil() - plot.depth, f64::INFINITY])
                    .spanning(0.5);
            }
            let title = format!("{}: {name}", plot.title);
            vec![(
                vec![name.to_owned()],
                Chart::new(&title, Scale::new(plot.x.0, plot.x.1), y, curves).draw(),
            )]
        })
    }
}

/// Each port's reference impedance, if all are real and constant. A waveguide's is neither.
fn real_references(network: &Network) -> Vec<f64> {
    let all = network.references();
    let is_fixed = |first: &&Vec<Complex64>| {
        all.iter().all(|own| own == *first) && first.iter().all(|z| z.im == 0.0)
    };
    all.first()
        .filter(is_fixed)
        .into_iter()
        .flatten()
        .map(|z| z.re)
        .collect()
}

impl Entry {
    fn differences(&self, first: &Entry) -> Vec<Difference> {
        let mut largest: Vec<Difference> = Vec::new();
        for trace in &self.traces {
            let same =
                |other: &&Trace| other.plot.name == trace.plot.name && other.name == trace.name;
            let Some(reference) = first.traces.iter().find(same) else {
                continue;
            };
            let (pairs, peak) = (paired(reference, trace), reference.peak());
            for &(quantity, measure) in trace.plot.measures {
                let sizes = pairs
                    .iter()
                    .map(|&(x, a, b)| (x, measure.between(a, b, peak)));
                let worst = sizes
                    .filter(|size| size.1.is_finite())
                    .max_by(|a, b| a.1.total_cmp(&b.1));
                let Some((x, value)) = worst else { continue };
                let place = format!("{}, {}", trace.name, trace.plot.place(x));
                let found = Difference {
                    run: self.label.clone(),
                    quantity,
                    value,
                    unit: measure.unit(),
                    place,
                };
                match largest
                    .iter_mut()
                    .find(|earlier| earlier.quantity == quantity)
                {
                    Some(earlier) if earlier.value < value => *earlier = found,
                    Some(_) => {}
                    None => largest.push(found),
                }
            }
        }
        largest
    }
}

impl Plot {
    fn place(&self, x: f64) -> String {
        match self.x.1 {
            "" => format!("{} {x}", self.x.0.to_lowercase()),
            "°" => format!("{}°", x as f32),
            unit => si(x, unit),
        }
    }
}

impl Measure {
    fn between(self, reference: Complex64, other: Complex64, peak: f64) -> f64 {
        match self {
            Measure::Magnitude => (other.norm() - reference.norm()).abs(),
            Measure::Absolute(_) => (other - reference).norm(),
            Measure::Relative => 100.0 * (other - reference).norm() / reference.norm(),
            Measure::OfPeak => 100.0 * (other - reference).norm() / peak,
        }
    }

    fn unit(self) -> &'static str {
        match self {
            Measure::Magnitude => "",
            Measure::Absolute(unit) => unit,
            Measure::Relative => "%",
            Measure::OfPeak => "% of the peak",
        }
    }
}

impl Trace {
    fn peak(&self) -> f64 {
        self.points
            .iter()
            .map(|point| point.1.norm())
            .fold(0.0, f64::max)
    }

    /// The value at a place within the curve's range.
    fn at(&self, x: f64) -> Option<Complex64> {
        let above = self
            .points
            .partition_point(|point| point.0 < x - 1e-9 * x.abs());
        let &(high, after) = self.points.get(above)?;
        if high <= x + 1e-9 * x.abs() {
            return Some(after);
        }
        let &(low, before) = self.points.get(above.checked_sub(1)?)?;
        Some(before + (after - before) * ((x - low) / (high - low)))
    }
}

/// The places at which two curves are compared, with the value of each.
fn paired(first: &Trace, second: &Trace) -> Vec<(f64, Complex64, Complex64)> {
    let at = |own: &Trace| -> Vec<_> {
        own.points
            .iter()
            .filter_map(|&(x, _)| Some((x, first.at(x)?, second.at(x)?)))
            .collect()
    };
    [at(first), at(second)]
        .into_iter()
        .filter(|pairs| !pairs.is_empty())
        .min_by_key(Vec::len)
        .unwrap_or_default()
}
