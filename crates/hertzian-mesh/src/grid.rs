//! The three-dimensional grid.

use crate::{Axis, Block, Bounds, Component, Field, Lines, MeshError, Point, Sample};

/// A rectilinear grid with the Yee lattice on it.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    lines: [Lines; 3],
}

/// Where a sample lies and how much of space it stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// The sample's position.
    pub position: Point,
    /// Its extent along its own direction, in metres.
    pub length: f64,
    /// Its cross section, in square metres.
    pub area: f64,
}

impl Site {
    /// The volume that the sample stands for.
    pub fn volume(&self) -> f64 {
        self.length * self.area
    }
}

impl Grid {
    /// The most cells in a grid.
    pub const MAX_CELLS: u64 = 1_000_000_000_000;

    /// The grid with the given lines along x, y and z.
    ///
    /// # Errors
    /// It would have more than [`Grid::MAX_CELLS`] cells.
    pub fn new(lines: [Lines; 3]) -> Result<Grid, MeshError> {
        let grid = Grid { lines };
        match grid.cell_count() {
            cells if cells <= Self::MAX_CELLS => Ok(grid),
            cells => Err(MeshError::TooManyCells {
                cells: cells as f64,
                limit: Self::MAX_CELLS,
            }),
        }
    }

    /// A box cut into equal cells.
    ///
    /// # Errors
    /// As for [`Lines::uniform`] and [`Grid::new`].
    pub fn uniform(bounds: Bounds, cells: [usize; 3]) -> Result<Grid, MeshError> {
        let [x, y, z] = [0, 1, 2].map(|a| Lines::uniform(bounds.min[a], bounds.max[a], cells[a]));
        Grid::new([x?, y?, z?])
    }

    /// The lines along one axis.
    pub fn lines(&self, axis: Axis) -> &Lines {
        &self.lines[axis.index()]
    }

    /// The box that the grid fills.
    pub fn bounds(&self) -> Bounds {
        Bounds::new(
            self.lines.each_ref().map(Lines::min),
            self.lines.each_ref().map(Lines::max),
        )
    }

    /// The number of cells along each axis.
    pub fn cells(&self) -> [usize; 3] {
        self.lines.each_ref().map(Lines::cells)
    }

    /// The number of cells.
    pub fn cell_count(&self) -> u64 {
        product(self.cells())
    }

    /// The number of nodes.
    pub fn node_count(&self) -> u64 {
        product(self.cells().map(|n| n + 1))
    }

    /// The number of samples of a field: the edges, (2.25) in the *EEM-FDM theory manual*, or the faces.
    pub fn sample_count(&self, field: Field) -> u64 {
        field
            .components()
            .into_iter()
            .map(|component| product(self.shape(component)))
            .sum()
    }

    /// The number of magnetic samples with one more layer of tangential ones outside each wall, (2.26).
    pub fn padded_face_count(&self) -> u64 {
        let cells = self.cells();
        let padded =
            |normal: usize| product([0, 1, 2].map(|a| cells[a] + if a == normal { 1 } else { 2 }));
        (0..3).map(padded).sum()
    }

    /// The number of samples of a component along each axis.
    pub fn shape(&self, component: Component) -> [usize; 3] {
        Axis::ALL.map(|axis| self.coordinates(component, axis).len())
    }

    /// Where the samples of a component lie along an axis.
    pub fn coordinates(&self, component: Component, axis: Axis) -> &[f64] {
        self.lines(axis).coordinates(component.is_centered(axis))
    }

    /// Whether a sample belongs to the grid.
    pub fn contains(&self, sample: Sample) -> bool {
        Block::whole(self.shape(sample.component)).contains(sample.index)
    }

    /// Every sample of a field, in the order of [`Grid::number`].
    pub fn samples(&self, field: Field) -> impl Iterator<Item = Sample> + use<> {
        let blocks = field
            .components()
            .map(|component| (component, Block::whole(self.shape(component))));
        blocks
            .into_iter()
            .flat_map(|(component, block)| block.indices().map(move |index| component.at(index)))
    }

    /// A sample's place among those of its field: by component, then x, y and z index. `None` off the grid.
    pub fn number(&self, sample: Sample) -> Option<u64> {
        let Component { field, axis } = sample.component;
        let earlier = field.components().into_iter().take(axis.index());
        let before: u64 = earlier
            .map(|component| product(self.shape(component)))
            .sum();
        let shape = self.shape(sample.component);
        let offset = || (0..3).fold(0, |sum, a| sum * shape[a] as u64 + sample.index[a] as u64);
        self.contains(sample).then(|| before + offset())
    }

    /// A sample's position and size, with dual cells cut off at the walls. `None` off the grid.
    pub fn site(&self, sample: Sample) -> Option<Site> {
        let mut site = Site {
            position: Point::origin(),
            length: 1.0,
            area: 1.0,
        };
        for axis in Axis::ALL {
            let (lines, index) = (self.lines(axis), sample.index[axis.index()]);
            let centered = sample.component.is_centered(axis);
            site.position[axis.index()] = *lines.coordinates(centered).get(index)?;
            let width = if centered {
                lines.widths()
            } else {
                lines.dual_widths()
            }[index];
            *(if axis == sample.component.axis {
                &mut site.length
            } else {
                &mut site.area
            }) *= width;
        }
        Some(site)
    }

    /// The sample of a component nearest to a point. Ties go to the lower index.
    pub fn nearest(&self, component: Component, point: impl Into<Point>) -> Sample {
        let point = point.into();
        component.at(Axis::ALL.map(|a| {
            self.lines(a)
                .nearest(point[a.index()], component.is_centered(a))
        }))
    }

    /// The samples of a component that lie in a box or on its surface.
    pub fn within(&self, component: Component, bounds: &Bounds) -> Block {
        Block::from_ranges(Axis::ALL.map(|axis| {
            let (places, [low, high]) = (self.coordinates(component, axis), bounds.range(axis));
            places.partition_point(|&x| x < low)..places.partition_point(|&x| x <= high)
        }))
    }

    /// The fewest samples of a component from which it can be interpolated everywhere in a box.
    pub fn around(&self, component: Component, bounds: &Bounds) -> Block {
        Block::from_ranges(Axis::ALL.map(|axis| {
            let (places, [low, high]) = (self.coordinates(component, axis), bounds.range(axis));
            let slack = 1e-9 * self.lines(axis).min_width();
            let first = places
                .partition_point(|&x| x <= low + slack)
                .saturating_sub(1);
            first..(places.partition_point(|&x| x < high - slack) + 1).min(places.len())
        }))
    }

    /// The longest stable leapfrog step for waves no faster than `speed`: the Courant limit (3.70).
    pub fn courant_limit(&self, speed: f64) -> f64 {
        let sum: f64 = self
            .lines
            .iter()
            .map(|lines| lines.min_width().powi(-2))
            .sum();
        1.0 / (speed * sum.sqrt())
    }
}

fn product(shape: [usize; 3]) -> u64 {
    shape.into_iter().map(|n| n as u64).product()
}
