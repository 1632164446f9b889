//! The linear algebra on matrices that come from no model.

use std::ops::ControlFlow;

use hertzian_fdm::core::Progress;
use hertzian_fdm::sprs::TriMat;
use hertzian_fdm::{
    Cg, Complex64, Factorization, Identity, LinearError, Matrix, symmetrize, write_matrix_market,
    write_matrix_market_vector,
};

use crate::common::distance;

const ONE: Complex64 = Complex64::ONE;
const ZERO: Complex64 = Complex64::ZERO;

fn matrix(
    shape: (usize, usize),
    entries: impl IntoIterator<Item = (usize, usize, Complex64)>,
) -> Matrix {
    let mut triplets = TriMat::new(shape);
    entries
        .into_iter()
        .for_each(|(row, column, entry)| triplets.add_triplet(row, column, entry));
    triplets.to_csr()
}

/// A damped wave on a line.
fn helmholtz(size: usize) -> Matrix {
    let diagonal = (0..size).map(|n| (n, n, Complex64::new(1.9, 0.02)));
    matrix(
        (size, size),
        diagonal.chain((1..size).flat_map(|n| [(n, n - 1, -ONE), (n - 1, n, -ONE)])),
    )
}

fn ramp(size: usize) -> Vec<Complex64> {
    (0..size)
        .map(|n| Complex64::new(1.0, 0.1 * n as f64))
        .collect()
}

#[test]
fn plain_cg_follows_the_recurrence_of_4_40() {
    let (a, b) = (helmholtz(12), ramp(12));
    let history = Cg::new()
        .solve(&a, &Identity, &b, &mut [ZERO; 12])
        .unwrap()
        .history;
    let dense = nalgebra::DMatrix::from_fn(12, 12, |i, j| a.get(i, j).copied().unwrap_or_default());
    let b = nalgebra::DVector::from_vec(b);
    let (mut r, mut p) = (b.clone(), b.clone());
    for found in &history[..10] {
        let u = &dense * &p;
        let next = &r - &u * (r.dot(&p) / p.dot(&u));
        p = &next + &p * (next.dot(&next) / r.dot(&r));
        r = next;
        assert!((found * b.norm() / r.norm() - 1.0).abs() < 1e-8);
    }
}

#[test]
fn any_storage_and_preconditioner_give_the_direct_answer() {
    let (a, b) = (helmholtz(50), ramp(50));
    let (factors, cg) = (
        Factorization::new(&a).unwrap(),
        Cg::new().with_tolerance(1e-12),
    );
    let halve =
        |r: &[Complex64], z: &mut [Complex64]| z.iter_mut().zip(r).for_each(|(z, r)| *z = r / 2.0);
    let [mut x, mut y] = [[ZERO; 50]; 2];
    let done = cg.solve(&a.to_csc(), &halve, &b, &mut x).unwrap();
    assert!(done.residual <= 1e-12 && done.history.len() as u64 == done.iterations);
    assert_eq!(cg.solve(&a, &factors, &b, &mut y).unwrap().iterations, 1);
    assert!(distance(&x, &y) < 1e-10 && distance(&x, &factors.solve(&b).unwrap()) < 1e-10);
    assert_eq!(cg.solve(&a, &Identity, &b, &mut x).unwrap().iterations, 0);
}

#[test]
fn known_rows_stay_out_of_the_norm() {
    let run = |value: f64| {
        let inner = helmholtz(60);
        let a = matrix(
            (61, 61),
            inner
                .iter()
                .map(|(&entry, (i, j))| (i, j, entry))
                .chain([(60, 60, 7.0 * ONE)]),
        );
        let mut b = ramp(61);
        let a = symmetrize(&a, &mut b, &[(60, value.into())]).unwrap();
        let mut x = [ZERO; 61];
        let history = Cg::new().solve(&a, &Identity, &b, &mut x).unwrap().history;
        assert_eq!(x[60], value.into());
        history
    };
    assert_eq!(run(1e12), run(0.0));
}

#[test]
fn cg_recovers_from_a_residual_that_is_orthogonal_to_itself() {
    let a = matrix((2, 2), [(0, 0, 2.0 * ONE), (1, 1, 2.0 * ONE)]);
    let (b, mut x) = ([ONE, Complex64::I], [ZERO; 2]);
    let done = Cg::new().solve(&a, &Identity, &b, &mut x).unwrap();
    assert!(done.breakdowns >= 1 && distance(&x, &b.map(|b| b / 2.0)) < 1e-6);
}

#[test]
fn cg_recovers_from_a_direction_without_curvature() {
    let a = matrix((2, 2), [(0, 0, 2.0 * ONE), (1, 1, -2.0 * ONE)]);
    let mut x = [ZERO; 2];
    let done = Cg::new()
        .solve(&a, &Identity, &[2.0 * ONE; 2], &mut x)
        .unwrap();
    assert!(done.breakdowns >= 1 && distance(&x, &[ONE, -ONE]) < 1e-6);
}

#[test]
fn failing_to_converge_says_how_far_it_got() {
    let (a, b, mut x) = (helmholtz(50), ramp(50), [ZERO; 50]);
    let error = Cg::new()
        .with_max_iterations(7)
        .solve(&a, &Identity, &b, &mut x)
        .unwrap_err();
    let LinearError::NotConverged {
        iterations: 7,
        residual,
        ..
    } = error
    else {
        panic!("{error}")
    };
    let mut product = [ZERO; 50];
    hertzian_fdm::Operator::apply(&a, &x, &mut product);
    assert!((distance(&product, &b) / residual - 1.0).abs() < 1e-12);
    let mut stop = |p: &Progress| {
        if p.steps == 3 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let error = Cg::new()
        .solve_observed(&a, &Identity, &b, &mut x, &mut stop)
        .unwrap_err();
    assert_eq!(error, LinearError::Cancelled { iterations: 3 });
}

#[test]
fn unfit_systems_are_errors() {
    let fail = |a: &Matrix, b: &[Complex64]| {
        Cg::new()
            .solve(a, &Identity, b, &mut vec![ZERO; b.len()])
            .unwrap_err()
            .to_string()
    };
    let hermitian = matrix(
        (2, 2),
        [
            (0, 0, ONE),
            (0, 1, Complex64::I),
            (1, 0, -Complex64::I),
            (1, 1, ONE),
        ],
    );
    assert!(fail(&hermitian, &[ONE; 2]).contains("entries (0, 1) and (1, 0) differ"));
    assert!(fail(&matrix((2, 3), [(0, 2, ONE)]), &[ONE; 2]).contains("columns is 3"));
    assert!(fail(&helmholtz(3), &[ONE; 2]).contains("right-hand side is 2"));
    assert!(fail(&helmholtz(2), &[ONE, f64::NAN.into()]).contains("not finite"));
    let singular = matrix(
        (2, 2),
        [
            (0, 0, 2.0 * ONE),
            (0, 1, 2.0 * ONE),
            (1, 0, 2.0 * ONE),
            (1, 1, 2.0 * ONE),
        ],
    );
    assert!(
        Cg::new()
            .solve(&singular, &Identity, &[ONE, ZERO], &mut [ZERO; 2])
            .is_err()
    );
    assert!(
        Factorization::new(&singular)
            .and_then(|factors| factors.solve(&[ONE, ZERO]))
            .is_err()
    );
    let other = Factorization::new(&helmholtz(3)).unwrap();
    let error = Cg::new()
        .solve(&helmholtz(2), &other, &[ONE; 2], &mut [ZERO; 2])
        .unwrap_err();
    assert!(error.to_string().contains("preconditioner is 3"));
    assert_eq!(
        symmetrize(&singular, &mut [ONE; 2], &[(2, ONE)]),
        Err(LinearError::Row { row: 2, rows: 2 })
    );
}

#[test]
fn an_empty_system_has_an_empty_answer() {
    let empty = matrix((0, 0), []);
    assert_eq!(
        Cg::new()
            .solve(&empty, &Identity, &[], &mut [])
            .unwrap()
            .iterations,
        0
    );
    assert!(
        Factorization::new(&empty)
            .unwrap()
            .solve(&[])
            .unwrap()
            .is_empty()
    );
}

#[test]
fn matrix_market_files_read_back_exactly() {
    let third = Complex64::new(1.0 / 3.0, -1e-30);
    for (a, kind) in [
        (helmholtz(4), "symmetric"),
        (matrix((2, 3), [(1, 2, third)]), "general"),
    ] {
        let mut bytes = Vec::new();
        write_matrix_market(&a, &mut bytes).unwrap();
        assert!(
            bytes.starts_with(
                format!("%%MatrixMarket matrix coordinate complex {kind}\n").as_bytes()
            )
        );
        let read: TriMat<Complex64> =
            sprs::io::read_matrix_market_from_bufread(&mut &bytes[..]).unwrap();
        assert_eq!(read.to_csr::<usize>(), a);
    }
    let mut bytes = Vec::new();
    write_matrix_market_vector(&[third], &mut bytes).unwrap();
    assert_eq!(
        bytes,
        b"%%MatrixMarket matrix array complex general\n1 1\n3.333333333333333e-1 -1e-30\n"
    );
}
