//! The cells of superconducting cavities: two ellipses and their common tangent.

use std::f64::consts::PI;

use crate::wall::MAX_CELLS;
use crate::{CavityError, Fault, Outline, Part, Turn};

/// Half a cell, from an iris plane to the equator.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HalfCell {
    /// The distance from the iris plane to the equator, m.
    pub half_length: f64,
    /// The radius at the iris, m.
    pub iris_radius: f64,
    /// The radius at the equator, m.
    pub equator_radius: f64,
    /// The half-axes along z and r of the ellipse at the iris, m.
    pub iris_axes: [f64; 2],
    /// The half-axes along z and r of the ellipse at the equator, m.
    pub equator_axes: [f64; 2],
}

/// A row of elliptical cells, with its own outermost half-cells and beam pipes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Elliptical {
    /// The number of cells.
    pub cells: usize,
    /// The shape of the inner half-cells.
    pub half_cell: HalfCell,
    /// The first and the last half-cell, where they differ from the inner ones.
    pub end_cells: [Option<HalfCell>; 2],
    /// The lengths of the beam pipes that continue the first and the last iris, m.
    pub pipe_lengths: [f64; 2],
}

impl HalfCell {
    /// A half-cell of the given dimensions.
    pub fn new(
        half_length: f64,
        iris_radius: f64,
        equator_radius: f64,
        iris_axes: [f64; 2],
        equator_axes: [f64; 2],
    ) -> HalfCell {
        HalfCell {
            half_length,
            iris_radius,
            equator_radius,
            iris_axes,
            equator_axes,
        }
    }

    /// The centres of the iris and equator ellipses, with z measured from the iris plane.
    fn centers(&self) -> [[f64; 2]; 2] {
        [
            [0.0, self.iris_radius + self.iris_axes[1]],
            [self.half_length, self.equator_radius - self.equator_axes[1]],
        ]
    }

    /// The points at which the two ellipses run at `angle` to the axis, and the gap between their tangents there.
    fn tangents(&self, angle: f64) -> ([[f64; 2]; 2], f64) {
        let normal = [angle.sin(), -angle.cos()];
        let touch = |center: [f64; 2], axes: [f64; 2], sign: f64| {
            let reach = (axes[0] * normal[0]).hypot(axes[1] * normal[1]);
            [0, 1].map(|n| center[n] + sign * axes[n] * axes[n] * normal[n] / reach)
        };
        let [iris, equator] = self.centers();
        let [a, b] = [
            touch(iris, self.iris_axes, 1.0),
            touch(equator, self.equator_axes, -1.0),
        ];
        (
            [a, b],
            normal[0] * (b[0] - a[0]) + normal[1] * (b[1] - a[1]),
        )
    }

    /// The ends of the straight part of the wall.
    fn common_tangent(&self, part: Part) -> Result<[[f64; 2]; 2], CavityError> {
        const TRIALS: u32 = 3600;
        part.positive("half_length", [self.half_length])?;
        part.positive("iris_radius", [self.iris_radius])?;
        let equator = self.equator_radius;
        part.check(
            "equator_radius",
            equator,
            equator > self.iris_radius,
            "more than the iris radius",
        )?;
        part.positive("iris_axes", self.iris_axes)?;
        part.positive("equator_axes", self.equator_axes)?;
        // Ellipses that just touch still have a tangent, of no length.
        let clear = |angle: f64| self.tangents(angle).1 >= -1e-12 * equator;
        let step = PI / f64::from(TRIALS);
        let overlap =
            Fault::Conflict("make the two ellipses overlap, so that they have no common tangent");
        let first = (1..TRIALS)
            .map(|n| f64::from(n) * step)
            .find(|&angle| clear(angle));
        let mut high = first.ok_or(part.error("equator_axes", overlap))?;
        let mut low = high - step;
        for _ in 0..50 {
            let middle = 0.5 * (low + high);
            *(if clear(middle) { &mut high } else { &mut low }) = middle;
        }
        Ok(self.tangents(high).0)
    }

    /// Continues an outline from iris to equator if `rising`, else from equator to iris.
    fn extend(&self, outline: Outline, [low, high]: [[f64; 2]; 2], rising: bool) -> Outline {
        let start = outline.end()[0];
        let place = |[z, r]: [f64; 2]| [start + if rising { z } else { self.half_length - z }, r];
        let [iris, equator] = self.centers().map(place);
        let straight = (high[0] - low[0]).hypot(high[1] - low[1]) > 1e-5 * self.half_length;
        let line = |outline: Outline, to| {
            if straight {
                outline.line_to(place(to))
            } else {
                outline
            }
        };
        let under = |outline: Outline, to| {
            outline.ellipse_to(place(to), iris, self.iris_axes, Turn::Counterclockwise)
        };
        let over = |outline: Outline, to| {
            outline.ellipse_to(place(to), equator, self.equator_axes, Turn::Clockwise)
        };
        match rising {
            true => over(
                line(under(outline, low), high),
                [self.half_length, self.equator_radius],
            ),
            false => under(line(over(outline, high), low), [0.0, self.iris_radius]),
        }
    }
}

impl Elliptical {
    /// Equal cells from iris plane to iris plane.
    pub fn new(cells: usize, half_cell: HalfCell) -> Elliptical {
        Elliptical {
            cells,
            half_cell,
            end_cells: [None; 2],
            pipe_lengths: [0.0; 2],
        }
    }

    /// Gives the first and the last half-cell shapes of their own.
    #[must_use]
    pub fn with_end_cells(self, first: HalfCell, last: HalfCell) -> Elliptical {
        Elliptical {
            end_cells: [Some(first), Some(last)],
            ..self
        }
    }

    setters! {
        /// Adds beam pipes of these lengths.
        with_pipe_lengths => pipe_lengths: [f64; 2];
    }

    pub(crate) fn outline(&self) -> Result<Outline, CavityError> {
        let cells = self.cells;
        Part::Wall.check(
            "cells",
            cells as f64,
            (1..=MAX_CELLS).contains(&cells),
            "from 1 to 10000",
        )?;
        Part::Wall.not_negative("pipe_lengths", self.pipe_lengths)?;
        let inner = (self.half_cell, self.half_cell.common_tangent(Part::Wall)?);
        let mut halves = vec![inner; 2 * cells];
        for (end, place) in [0, 2 * cells - 1].into_iter().enumerate() {
            let Some(half) = self.end_cells[end] else {
                continue;
            };
            let (part, radius) = (Part::EndCell(end), half.equator_radius);
            let joins = (radius / inner.0.equator_radius - 1.0).abs() < 1e-9;
            part.check("equator_radius", radius, joins, "that of the inner cells")?;
            halves[place] = (half, half.common_tangent(part)?);
        }
        let pipe = |outline: Outline, length: f64| {
            let [z, r] = outline.end();
            if length > 0.0 {
                outline.line_to([z + length, r])
            } else {
                outline
            }
        };
        let mut outline = pipe(
            Outline::new([0.0, halves[0].0.iris_radius]),
            self.pipe_lengths[0],
        );
        for (n, (half, tangent)) in halves.into_iter().enumerate() {
            outline = half.extend(outline, tangent, n % 2 == 0);
        }
        Ok(pipe(outline, self.pipe_lengths[1]))
    }
}
