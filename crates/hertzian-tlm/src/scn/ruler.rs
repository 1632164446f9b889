//! Mesh lines on which the samples of edges stand for the cells of another mesh.

use hertzian_mesh::Lines;

/// The lines along one axis.
pub(super) struct Ruler {
    pub lines: Vec<f64>,
    /// For each true cell, the samples in it and their shares of its width.
    pub parts: Vec<Vec<(usize, f64)>>,
}

impl Ruler {
    /// Along an edge, its sample already spans one cell.
    pub fn along(cells: &Lines) -> Ruler {
        Ruler {
            lines: cells.nodes().to_vec(),
            parts: (0..cells.cells()).map(|n| vec![(n, 1.0)]).collect(),
        }
    }

    /// Across an edge, its sample reaches half-way to the next line. So each line is mirrored in the true one
    /// that follows it. Where that would carry it too far into the next cell, a second line goes before it.
    pub fn across(cells: &Lines) -> Ruler {
        let (nodes, widths) = (cells.nodes(), cells.widths());
        let mut offset = 0.5 * widths[0];
        let mut ruler = Ruler {
            lines: vec![nodes[0] - offset],
            parts: Vec::new(),
        };
        for (n, &width) in widths.iter().enumerate() {
            let (first, next) = (ruler.lines.len(), *widths.get(n + 1).unwrap_or(&width));
            ruler.lines.push(nodes[n] + offset);
            if width - offset <= 0.75 * next {
                ruler.parts.push(vec![(first, 1.0)]);
                offset = width - offset;
            } else {
                let share = 0.5 * (offset + width - 0.5 * next) / width;
                ruler
                    .parts
                    .push(vec![(first, share), (first + 1, 1.0 - share)]);
                offset = 0.5 * next;
                ruler.lines.push(nodes[n + 1] - offset);
            }
        }
        ruler.lines.push(nodes[widths.len()] + offset);
        ruler
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn dual_cells_tile_the_true_ones(widths in prop::collection::vec(0.01..1.0, 1..12)) {
            let nodes: Vec<f64> = (0..=widths.len()).map(|n| widths[..n].iter().sum()).collect();
            let ruler = Ruler::across(&Lines::new(nodes).unwrap());
            let (spans, mut reached) = (Lines::new(ruler.lines).unwrap().spans(false), 0.0);
            for (parts, width) in ruler.parts.iter().zip(&widths) {
                for &(sample, share) in parts {
                    prop_assert!((spans[sample][0] - reached).abs() < 1e-12);
                    reached += share * width;
                    prop_assert!((spans[sample][1] - reached).abs() < 1e-12);
                }
            }
            prop_assert!((reached - widths.iter().sum::<f64>()).abs() < 1e-12);
        }
    }
}
