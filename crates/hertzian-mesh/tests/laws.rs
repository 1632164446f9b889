//! Laws of the lattice and of line grading, on random inputs.

use approx::assert_relative_eq;
use hertzian_mesh::{Axis, Bounds, Component, Field, Grading, Grid, Lines, MeshError};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn lines() -> impl Strategy<Value = Lines> {
    prop::collection::vec(0.1..2.0, 1..6).prop_map(|widths: Vec<f64>| {
        Lines::new(
            (0..=widths.len())
                .map(|n| widths[..n].iter().sum())
                .collect::<Vec<f64>>(),
        )
        .unwrap()
    })
}

fn grids() -> impl Strategy<Value = Grid> {
    [lines(), lines(), lines()].prop_map(|lines| Grid::new(lines).unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn div_curl_and_curl_grad_vanish(grid in grids()) {
        let curl = grid.curl();
        prop_assert_eq!(curl.nnz() as u64, 4 * grid.sample_count(Field::Magnetic));
        prop_assert!((&grid.divergence() * &curl).data().iter().all(|&x| x == 0.0));
        prop_assert!((&curl * &grid.gradient()).data().iter().all(|&x| x == 0.0));
    }

    #[test]
    fn curl_of_a_rigid_rotation_is_twice_its_rate(grid in grids()) {
        let rate = hertzian_mesh::Vector::new(0.3, -1.1, 0.7);
        let voltages: Vec<f64> = grid.samples(Field::Electric).map(|edge| {
            let site = grid.site(edge).unwrap();
            rate.cross(&site.position.coords)[edge.component.axis.index()] * site.length
        }).collect();
        for (face, row) in grid.samples(Field::Magnetic).zip(grid.curl().outer_iterator()) {
            let curl = row.iter().map(|(edge, sign)| sign * voltages[edge]).sum::<f64>() / grid.site(face).unwrap().area;
            prop_assert!((curl - 2.0 * rate[face.component.axis.index()]).abs() < 1e-10);
        }
    }

    #[test]
    fn samples_are_numbered_in_order_and_fill_the_volume(grid in grids()) {
        for field in Field::ALL {
            let mut volume = 0.0;
            for (n, sample) in grid.samples(field).enumerate() {
                prop_assert_eq!(grid.number(sample), Some(n as u64));
                let site = grid.site(sample).unwrap();
                prop_assert_eq!(grid.nearest(sample.component, site.position), sample);
                volume += site.volume();
            }
            prop_assert!((volume / grid.bounds().size().product() - 3.0).abs() < 1e-12);
        }
    }

    #[test]
    fn grading_keeps_fixed_lines_limits_and_ratio(
        fixed in prop::collection::vec(0.0..1.0, 0..12),
        limits in prop::collection::vec((-0.2..1.0, 0.0..0.3, 0.002..0.2), 0..5),
        ratio in 1.1..2.5,
    ) {
        let mut grading = fixed.iter().fold(Grading::new(0.0, 1.0, 0.15).ratio(ratio), |g, &x| g.fix(x));
        for &(from, length, size) in &limits {
            grading = grading.limit(from, from + length, size);
        }
        let lines = grading.lines().unwrap();
        prop_assert!(lines.cells() < 3000);
        prop_assert!(fixed.iter().all(|x| lines.nodes().contains(x)));
        prop_assert!(lines.max_width() <= 0.15 * (1.0 + 1e-6));
        for pair in lines.widths().windows(2) {
            prop_assert!((pair[0] / pair[1]).max(pair[1] / pair[0]) <= ratio * (1.0 + 1e-9));
        }
        for (&(from, length, size), cell) in limits.iter().flat_map(|l| lines.nodes().windows(2).map(move |c| (l, c))) {
            prop_assert!(cell[0] < from || cell[1] > from + length || cell[1] - cell[0] <= size * (1.0 + 1e-6));
        }
    }
}

#[test]
fn counts_follow_the_manual_beyond_32_bits() {
    let grid = Grid::uniform(Bounds::new([0.0; 3], [1.0; 3]), [2000, 3000, 4000]).unwrap();
    assert_eq!(
        grid.sample_count(Field::Electric),
        2000 * 3001 * 4001 + 3000 * 4001 * 2001 + 4000 * 2001 * 3001
    );
    assert_eq!(
        grid.padded_face_count(),
        2001 * 3002 * 4002 + 3001 * 4002 * 2002 + 4001 * 2002 * 3002
    );
    assert_eq!(
        grid.number(Component::EZ.at([2000, 3000, 3999])),
        Some(grid.sample_count(Field::Electric) - 1)
    );
    assert_eq!(grid.number(Component::EZ.at([0, 0, 4000])), None);
}

#[test]
fn courant_limit_takes_the_narrowest_cell_of_each_axis() {
    let lines =
        [[0.0, 1.0, 4.0], [0.0, 5.0, 7.0], [0.0, 2.0, 5.0]].map(|nodes| Lines::new(nodes).unwrap());
    assert_relative_eq!(
        Grid::new(lines).unwrap().courant_limit(2.0),
        0.5 / 1.5_f64.sqrt()
    );
}

#[test]
fn ties_go_to_the_lower_index() {
    let grid = Grid::uniform(Bounds::new([-0.3; 3], [0.3; 3]), [6; 3]).unwrap();
    assert_eq!(
        grid.nearest(Component::EZ, [0.05, -0.25, 0.1]).index,
        [3, 0, 3]
    );
    assert_eq!(grid.lines(Axis::X).nearest(9.0, true), 5);
}

#[test]
fn bad_lines_are_refused() {
    assert_eq!(Lines::new([0.0]), Err(MeshError::NoCells));
    assert_eq!(
        Lines::uniform(1.0, 0.0, 4),
        Err(MeshError::NotRising {
            previous: 1.0,
            value: 0.0
        })
    );
    assert!(matches!(
        Lines::new([0.0, f64::NAN]),
        Err(MeshError::NotFinite { index: 1, .. })
    ));
    assert!(matches!(
        Lines::uniform(0.0, 1.0, usize::MAX),
        Err(MeshError::TooManyCells { .. })
    ));
    assert!(matches!(
        Grading::new(0.0, 1.0, 1e-12).lines(),
        Err(MeshError::TooManyCells { .. })
    ));
    assert!(matches!(
        Grading::new(0.0, 1.0, -1.0).lines(),
        Err(MeshError::InvalidGrading { .. })
    ));
}
