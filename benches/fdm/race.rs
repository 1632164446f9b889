//! The default solver against the manual's: time, iterations and memory.

use std::ops::ControlFlow;
use std::process::Command;
use std::time::Instant;

use hertzian_fdm::Algorithm;
use hertzian_fdm::core::{Progress, Silent};
use hertzian_fdm::model::Model;

use crate::{SIZES, models, solver};

/// The plain iteration is stopped once it has taken this many times as long as the whole default solve.
const CAP: f64 = 10.0;

/// Races the models whose name and size match all filters, each in a process of its own so that its peak of
/// memory is its own.
pub fn run(filters: &[String]) {
    for cells in SIZES {
        for (name, model) in models::all(cells) {
            let key = [name.to_owned(), cells.to_string()];
            if filters == key {
                race(name, cells, &model);
            } else if filters.iter().all(|filter| key.contains(filter)) {
                Command::new(std::env::current_exe().unwrap())
                    .arg("race")
                    .args(key)
                    .status()
                    .unwrap();
            }
        }
    }
}

fn race(name: &str, cells: usize, model: &Model) {
    let discrete = solver().discretize(model).unwrap();
    let run = solver()
        .solve_discretized(&discrete, &mut Silent)
        .unwrap()
        .statistics;
    let (seconds, each) = (run.solve_seconds, |bytes: u64| bytes / run.cells);
    println!("{name}, {cells}³ cells");
    println!(
        "  default: {seconds:.2} s, {} iterations",
        run.iterations.unwrap()
    );
    if let Some(peak) = peak_memory() {
        println!(
            "  memory:  {} B/cell at the peak, {} foretold",
            each(peak),
            each(solver().memory(&discrete))
        );
    }
    // The clock starts with the first iteration, so the assembly is free.
    let (mut start, mut last, mut least) = (None, 0, 1.0_f64);
    let mut cap = |progress: &Progress| {
        let Some(residual) = progress.residual else {
            return ControlFlow::Continue(());
        };
        (last, least) = (progress.steps, least.min(residual));
        let over = start
            .get_or_insert_with(Instant::now)
            .elapsed()
            .as_secs_f64()
            > CAP * seconds;
        if over {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let outcome = solver()
        .with_algorithm(Algorithm::Plain)
        .solve_discretized(&discrete, &mut cap);
    let plain = start.map_or(0.0, |start| start.elapsed().as_secs_f64());
    let end = if outcome.is_ok() {
        "converged".to_owned()
    } else {
        format!("stopped at a residual of {least:.0e}")
    };
    println!(
        "  plain:   {plain:.1} s ({:.1} times as long), {last} iterations, {end}",
        plain / seconds
    );
}

/// The most bytes that the process has held, on Linux.
fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?
        .split_whitespace()
        .next()?;
    Some(1024 * kilobytes.parse::<u64>().ok()?)
}
