//! How much of each cell and edge lies inside the wall.
//!
//! The wall is split at the mesh lines. By Green's theorem each piece adds the strip below it to the cells of its
//! column and the stretch that it spans to their edges, with the sign of its direction.

use hertzian_mesh::Lines;

/// A straight piece of conductor within one cell. The cavity is on its right.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub cell: [usize; 2],
    pub from: [f64; 2],
    pub to: [f64; 2],
}

/// The open part of a cell or edge.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Part {
    /// Its area or length.
    pub size: f64,
    /// Its first moment in r about the cell's lower line.
    pub moment: f64,
}

/// The open parts of the cells, and of the edges below and before each. Indices run fastest along r.
pub(super) struct Cut {
    pub cells: Vec<Part>,
    pub axial: Vec<f64>,
    /// With one more column, for the last end.
    pub radial: Vec<Part>,
    pub pieces: Vec<Piece>,
}

impl Cut {
    /// Cuts the mesh with a chain of conductor. If the chain stops short of the axis, that end is open.
    pub fn new([z, r]: [&Lines; 2], chain: &[[f64; 2]]) -> Cut {
        let (nz, nr) = (z.cells(), r.cells());
        let chain: Vec<[f64; 2]> = chain
            .iter()
            .map(|point| [snap(z, point[0]), snap(r, point[1])])
            .collect();
        let mut cut = Cut {
            cells: vec![Part::default(); nz * nr],
            axial: vec![0.0; nz * nr],
            radial: vec![Part::default(); (nz + 1) * nr],
            pieces: chain
                .windows(2)
                .flat_map(|pair| split([z, r], pair[0], pair[1]))
                .collect(),
        };
        let last = chain[chain.len() - 1];
        let opening = split([z, r], last, [last[0], 0.0]).into_iter();
        for Piece {
            cell: [i, j],
            from,
            to,
        } in cut.pieces.iter().copied().chain(opening.map(|piece| Piece {
            cell: [nz, piece.cell[1]],
            ..piece
        })) {
            let (run, a, b) = (
                to[0] - from[0],
                from[1] - r.nodes()[j],
                to[1] - r.nodes()[j],
            );
            cut.radial[i * nr + j].add(a - b, 0.5 * (a * a - b * b));
            if i < nz {
                cut.cells[i * nr + j].add(run * 0.5 * (a + b), run * (a * a + a * b + b * b) / 6.0);
                cut.axial[i * nr + j] += run;
            }
        }
        for i in (0..nz).rev() {
            let mut above = 0.0;
            for (j, &height) in r.widths().iter().enumerate().rev() {
                let (n, next) = (i * nr + j, cut.radial[(i + 1) * nr + j]);
                cut.cells[n].add(above * height, 0.5 * above * height * height);
                above += cut.axial[n];
                cut.axial[n] = above;
                cut.radial[n].add(next.size, next.moment);
            }
        }
        cut
    }

    /// The middle of a cell that the wall goes through twice, in opposite directions.
    pub fn unresolved(&self, [z, r]: [&Lines; 2]) -> Option<[f64; 2]> {
        let mut pieces = self.pieces.clone();
        pieces.sort_by_key(|piece| piece.cell);
        pieces.chunk_by(|a, b| a.cell == b.cell).find_map(|pieces| {
            let [i, j] = pieces[0].cell;
            let [mut length, mut run, mut rise] = [0.0; 3];
            for Piece { from, to, .. } in pieces {
                let step = [
                    (to[0] - from[0]) / z.widths()[i],
                    (to[1] - from[1]) / r.widths()[j],
                ];
                [length, run, rise] = [
                    length + step[0].hypot(step[1]),
                    run + step[0],
                    rise + step[1],
                ];
            }
            (length - f64::hypot(run, rise) > 1.5).then(|| [z.centers()[i], r.centers()[j]])
        })
    }
}

impl Part {
    fn add(&mut self, size: f64, moment: f64) {
        self.size += size;
        self.moment += moment;
    }

    /// The radius of its centroid, in row `j`.
    pub fn radius(&self, r: &Lines, j: usize) -> f64 {
        r.nodes()[j] + (self.moment / self.size).clamp(1e-9 * r.widths()[j], r.widths()[j])
    }
}

/// Moves a coordinate that is on a line but for rounding onto it.
fn snap(lines: &Lines, x: f64) -> f64 {
    let n = lines.nearest(x, false);
    let close = (x - lines.nodes()[n]).abs() < 1e-9 * lines.dual_widths()[n];
    if close {
        lines.nodes()[n]
    } else {
        x.clamp(lines.min(), lines.max())
    }
}

/// The pieces of a straight stretch of wall. One that lies on a line belongs to the cell on its open side.
fn split(lines: [&Lines; 2], from: [f64; 2], to: [f64; 2]) -> Vec<Piece> {
    let mut stops = vec![(0.0, from), (1.0, to)];
    for axis in 0..2 {
        let (nodes, low, high) = (
            lines[axis].nodes(),
            from[axis].min(to[axis]),
            from[axis].max(to[axis]),
        );
        for &x in nodes[nodes.partition_point(|&x| x <= low)..]
            .iter()
            .take_while(|&&x| x < high)
        {
            let share = (x - from[axis]) / (to[axis] - from[axis]);
            stops.push((
                share,
                [0, 1].map(|n| {
                    if n == axis {
                        x
                    } else {
                        from[n] + share * (to[n] - from[n])
                    }
                }),
            ));
        }
    }
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let open_above = [to[1] > from[1], to[0] < from[0]];
    let piece = |from: [f64; 2], to: [f64; 2]| {
        let cell = [0, 1].map(|n| {
            let middle = 0.5 * (from[n] + to[n]);
            let passed = lines[n]
                .nodes()
                .partition_point(|&x| x < middle || (x == middle && open_above[n]));
            passed.clamp(1, lines[n].cells()) - 1
        });
        Piece { cell, from, to }
    };
    stops
        .windows(2)
        .filter(|pair| pair[0].1 != pair[1].1)
        .map(|pair| piece(pair[0].1, pair[1].1))
        .collect()
}
