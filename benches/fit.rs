//! The matrix-free step beside the matrix form, and an eigenmode solve.

use std::time::Duration;

use criterion::{Criterion, Throughput};
use hertzian_core::{Precision, Solver, TimeStepper};
use hertzian_fit::cavity::{Cavity, DiskLoaded, Eigenmodes, Elliptical, End, HalfCell};
use hertzian_fit::sprs::CsMat;
use hertzian_fit::sprs::prod::mul_acc_mat_vec_csr;
use hertzian_fit::{Fit, Leapfrog};

const STEPS: u64 = 96;

fn tesla(cells: usize) -> Cavity {
    let cup = HalfCell::new(57.7e-3, 35e-3, 103.353e-3, [12e-3, 19e-3], [42e-3; 2]);
    Cavity::new(Elliptical::new(cells, cup))
        .with_ends([End::Magnetic; 2])
        .with_step(0.5e-3)
}

fn stirred(fit: Fit, cavity: &Cavity) -> Leapfrog {
    let mut stepper = fit.stepper(cavity).unwrap();
    for (n, site) in stepper.equations().edges().into_iter().enumerate() {
        stepper.set_field(site, (n as f64).sin()).unwrap();
    }
    stepper
}

/// The matrix form at its best: the materials and the step are folded in, leaving two products a step.
fn folded(stepper: &Leapfrog) -> [CsMat<f64>; 2] {
    let (equations, dt) = (stepper.equations(), stepper.time_step());
    [
        &equations.inductance().map(|m| -dt / m) * &equations.curl(),
        &equations.capacitance().map(|m| dt / m) * &equations.dual_curl(),
    ]
}

fn stepping(criterion: &mut Criterion) {
    let tube = DiskLoaded::new(5, 40e-3, 10e-3, 5e-3, 30e-3).with_end_gap(15e-3);
    for (name, cavity) in [
        ("tube", Cavity::new(tube).with_step(1e-3)),
        ("nine cells", tesla(9)),
    ] {
        let mut group = criterion.benchmark_group(name);
        let [faraday, ampere] = folded(&stirred(Fit::new(), &cavity));
        group.throughput(Throughput::Elements(faraday.rows() as u64 * STEPS));
        let mut e: Vec<f64> = (0..ampere.rows()).map(|n| (n as f64).sin()).collect();
        let mut h = vec![0.0; faraday.rows()];
        group.bench_function("matrices, double, 1 thread", |bencher| {
            bencher.iter(|| {
                for _ in 0..STEPS {
                    mul_acc_mat_vec_csr(faraday.view(), &e[..], &mut h[..]);
                    mul_acc_mat_vec_csr(ampere.view(), &h[..], &mut e[..]);
                }
            })
        });
        for (label, precision, threads) in [
            ("double, 1 thread", Precision::Double, 1),
            ("single, 1 thread", Precision::Single, 1),
            ("single, 2 threads", Precision::Single, 2),
        ] {
            let mut stepper = stirred(
                Fit::new().with_precision(precision).with_threads(threads),
                &cavity,
            );
            group.bench_function(format!("matrix-free, {label}"), |bencher| {
                bencher.iter(|| stepper.advance(STEPS).unwrap())
            });
        }
    }
}

fn modes(criterion: &mut Criterion) {
    let cavity = tesla(1).with_eigenmodes(Eigenmodes::lowest(1));
    criterion.bench_function("pi mode of one cell", |bencher| {
        bencher.iter(|| Fit::new().solve(&cavity).unwrap())
    });
}

fn main() {
    let brief = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200));
    let mut criterion = brief
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    stepping(&mut criterion);
    modes(&mut criterion);
    criterion.final_summary();
}
