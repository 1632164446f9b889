//! The frequency-domain solver on each of [`models`], at 50³ and 100³ cells and to a residual of 10⁻⁶.
//!
//! `cargo bench --bench fdm` times the default solver. `cargo bench --bench fdm -- race [NAME] [CELLS]` sets it
//! once against the manual's plain CG on the assembled matrix.

mod models;
mod race;

use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput};
use hertzian_fdm::Fdm;
use hertzian_fdm::core::Silent;

const SIZES: [usize; 2] = [50, 100];

fn solver() -> Fdm {
    Fdm::new().with_tolerance(1e-6)
}

fn solves(criterion: &mut Criterion) {
    for cells in SIZES {
        let mut group = criterion.benchmark_group(format!("{cells} cells a side"));
        group
            .sampling_mode(SamplingMode::Flat)
            .throughput(Throughput::Elements(cells.pow(3) as u64));
        for (name, model) in models::all(cells) {
            group.bench_function(name, |bencher| {
                let discrete = solver().discretize(&model).unwrap();
                bencher.iter(|| solver().solve_discretized(&discrete, &mut Silent).unwrap());
            });
        }
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect();
    if let Some(("race", filters)) = arguments
        .split_first()
        .map(|(first, rest)| (first.as_str(), rest))
    {
        return race::run(filters);
    }
    let criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_secs(1));
    let mut criterion = criterion.configure_from_args();
    solves(&mut criterion);
    criterion.final_summary();
}
