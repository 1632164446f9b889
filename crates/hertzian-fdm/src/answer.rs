//! What is kept of a solved field.

use hertzian_core::Complex64;
use hertzian_mesh::{Block, Component, Sample};
use hertzian_model::discrete::{Discretization, Excitation};
use rayon::prelude::*;

use crate::Convergence;
use crate::equations::Equations;
use crate::layout::Layout;
use crate::vector::{CHUNK, scramble, zeros};

/// The length of a sketch.
pub(crate) const SKETCH: usize = 256;

/// What is kept of one excitation at one frequency.
#[derive(Clone, Debug)]
pub(crate) struct Answer {
    /// The true residual.
    pub residual: f64,
    /// The residual after each iteration.
    pub history: Vec<f64>,
    pub taps: Vec<Complex64>,
    /// Sums of the voltages with scrambled signs. Sketches have nearly the inner products of the whole fields.
    pub sketch: Vec<Complex64>,
    /// The samples of [`recorded_blocks`], block by block.
    pub regions: Vec<Vec<Complex64>>,
}

hertzian_core::stored_fields!(Answer {
    residual,
    history,
    taps,
    sketch,
    regions
});

impl Answer {
    /// Reads the voltages along all edges, which are stored in a layout of the whole grid.
    pub fn read(
        equations: &Equations,
        layout: &Layout,
        excitation: &Excitation,
        voltages: &[Complex64],
        done: Convergence,
    ) -> Answer {
        let field = |sample: Sample| equations.field(excitation, layout, voltages, sample);
        let taps = equations.discrete.taps().iter().map(|tap| {
            tap.terms
                .iter()
                .map(|&(at, weight)| weight * field(at))
                .sum()
        });
        let record = |(component, block): (Component, Block)| {
            let [_, rows, length] = block.shape();
            let index = |n: usize| {
                let within = [n / length / rows, n / length % rows, n % length];
                [0, 1, 2].map(|axis| block.start[axis] + within[axis])
            };
            let entries = (0..block.len()).into_par_iter().with_min_len(CHUNK / 16);
            entries.map(|n| field(component.at(index(n)))).collect()
        };
        let regions = recorded_blocks(equations.discrete, equations.frequency).map(record);
        Answer {
            residual: done.residual,
            history: done.history,
            taps: taps.collect(),
            sketch: sketch(voltages),
            regions: regions.collect(),
        }
    }
}

fn sketch(voltages: &[Complex64]) -> Vec<Complex64> {
    let mut sketch = zeros(SKETCH);
    for (n, voltage) in (0..).zip(voltages) {
        let bits = scramble(n);
        sketch[bits as usize % SKETCH] += voltage * (1.0 - 2.0 * (bits >> 63) as f64);
    }
    sketch
}

/// Whether two frequencies are one but for rounding.
pub(crate) fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * b
}

/// The blocks to record at a frequency, by region and then by component.
pub(crate) fn recorded_blocks(
    discrete: &Discretization,
    frequency: f64,
) -> impl Iterator<Item = (Component, Block)> {
    let wanted = discrete
        .field_frequencies()
        .iter()
        .any(|&field| same(field, frequency));
    discrete
        .regions()
        .iter()
        .filter(move |_| wanted)
        .flat_map(|region| Component::ALL.map(|c| (c, region.block(c))))
}
