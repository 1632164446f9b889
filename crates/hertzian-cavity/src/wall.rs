//! The wall of a cavity: an outline, or a ready-made shape.

use crate::{CavityError, Elliptical, Outline, Part, Turn};

/// The conducting wall. The ready-made shapes begin at z = 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Wall {
    /// Any chain of lines and arcs.
    Outline(Outline),
    /// A cylinder, with or without beam pipes.
    Pillbox(Pillbox),
    /// A tube loaded with disks.
    DiskLoaded(DiskLoaded),
    /// Elliptical cells.
    Elliptical(Box<Elliptical>),
}

/// A cylindrical cavity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pillbox {
    /// Its radius, m.
    pub radius: f64,
    /// Its length without pipes, m.
    pub length: f64,
    /// The radius of the beam pipes, m; 0 for none.
    pub pipe_radius: f64,
    /// The length of each pipe, m; 0 for none.
    pub pipe_length: f64,
}

/// A tube divided into cells by disks with a hole in the middle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DiskLoaded {
    /// The number of whole cells.
    pub cells: usize,
    /// The tube's radius, m.
    pub radius: f64,
    /// The radius of the holes, m.
    pub iris_radius: f64,
    /// The thickness of a disk, m.
    pub disk_thickness: f64,
    /// The clear distance between two disks, m.
    pub gap: f64,
    /// The length of open tube outside the first and last disks, m. Without it the ends halve those disks.
    pub end_gap: Option<f64>,
    /// Whether the edge of each hole is a half circle rather than square.
    pub rounded: bool,
}

/// The most cells of a ready-made shape.
pub(crate) const MAX_CELLS: usize = 10_000;

impl Wall {
    /// The wall as lines and arcs.
    ///
    /// # Errors
    /// A dimension is out of range, or the wall crosses itself, the axis or an end plane.
    pub fn outline(&self) -> Result<Outline, CavityError> {
        let outline = match self {
            Wall::Outline(outline) => {
                return outline.validate(Part::WallPoint).map(|()| outline.clone());
            }
            Wall::Pillbox(shape) => shape.outline()?,
            Wall::DiskLoaded(shape) => shape.outline()?,
            Wall::Elliptical(shape) => shape.outline()?,
        };
        outline
            .validate(|_| Part::Wall)
            .map_err(|error| CavityError {
                field: "wall",
                ..error
            })?;
        Ok(outline)
    }
}

impl Pillbox {
    /// A closed cylinder.
    pub fn new(radius: f64, length: f64) -> Pillbox {
        Pillbox {
            radius,
            length,
            pipe_radius: 0.0,
            pipe_length: 0.0,
        }
    }

    /// Adds a beam pipe on either side.
    #[must_use]
    pub fn with_pipes(self, radius: f64, length: f64) -> Pillbox {
        Pillbox {
            pipe_radius: radius,
            pipe_length: length,
            ..self
        }
    }

    fn outline(&self) -> Result<Outline, CavityError> {
        let Pillbox {
            radius,
            length,
            pipe_radius: pipe,
            pipe_length: lead,
        } = *self;
        Part::Wall.positive("radius", [radius])?;
        Part::Wall.positive("length", [length])?;
        if pipe == 0.0 && lead == 0.0 {
            return Ok(Outline::through([[0.0, radius], [length, radius]]));
        }
        Part::Wall.check(
            "pipe_radius",
            pipe,
            pipe > 0.0 && pipe < radius,
            "between 0 and the radius",
        )?;
        Part::Wall.positive("pipe_length", [lead])?;
        let far = lead + length;
        let corners = [
            [lead, pipe],
            [lead, radius],
            [far, radius],
            [far, pipe],
            [far + lead, pipe],
        ];
        Ok(corners
            .into_iter()
            .fold(Outline::new([0.0, pipe]), Outline::line_to))
    }
}

impl DiskLoaded {
    /// Whole cells from the middle of one square-edged disk to the middle of another.
    pub fn new(
        cells: usize,
        radius: f64,
        iris_radius: f64,
        disk_thickness: f64,
        gap: f64,
    ) -> DiskLoaded {
        DiskLoaded {
            cells,
            radius,
            iris_radius,
            disk_thickness,
            gap,
            end_gap: None,
            rounded: false,
        }
    }

    setters! {
        /// Keeps the outer disks whole and adds this length of open tube beyond each.
        with_end_gap => end_gap: f64;
        /// Rounds the edge of each hole, or leaves it square.
        with_rounded => rounded: bool;
    }

    fn outline(&self) -> Result<Outline, CavityError> {
        let DiskLoaded {
            cells,
            radius,
            iris_radius: iris,
            disk_thickness,
            gap,
            end_gap,
            rounded,
        } = *self;
        let (part, half) = (Part::Wall, 0.5 * disk_thickness);
        let fewest = usize::from(end_gap.is_none());
        part.check(
            "cells",
            cells as f64,
            (fewest..=MAX_CELLS).contains(&cells),
            "from 1 to 10000",
        )?;
        part.positive("radius", [radius])?;
        part.positive("disk_thickness", [disk_thickness])?;
        part.positive("gap", [gap])?;
        part.positive("end_gap", end_gap)?;
        let shoulder = if rounded { iris + half } else { iris };
        part.check(
            "iris_radius",
            iris,
            iris > 0.0 && shoulder < radius,
            "positive and leave room for a disk",
        )?;
        let edge = |outline: Outline, to: [f64; 2], middle: f64| match rounded {
            true => outline.arc_to(to, [middle, shoulder], Turn::Counterclockwise),
            false => outline.line_to(to),
        };
        let mut outline = Outline::new([0.0, if end_gap.is_some() { radius } else { iris }]);
        for disk in 0..=cells {
            let middle =
                end_gap.map_or(0.0, |lead| lead + half) + disk as f64 * (gap + disk_thickness);
            if disk > 0 || end_gap.is_some() {
                outline = outline
                    .line_to([middle - half, radius])
                    .line_to([middle - half, shoulder]);
            }
            outline = match disk == cells && end_gap.is_none() {
                true => edge(outline, [middle, iris], middle),
                false => edge(outline, [middle + half, shoulder], middle)
                    .line_to([middle + half, radius]),
            };
        }
        let last = outline.end()[0];
        Ok(end_gap.into_iter().fold(outline, |outline, lead| {
            outline.line_to([last + lead, radius])
        }))
    }
}

impl From<Outline> for Wall {
    fn from(outline: Outline) -> Wall {
        Wall::Outline(outline)
    }
}

impl From<Pillbox> for Wall {
    fn from(shape: Pillbox) -> Wall {
        Wall::Pillbox(shape)
    }
}

impl From<DiskLoaded> for Wall {
    fn from(shape: DiskLoaded) -> Wall {
        Wall::DiskLoaded(shape)
    }
}

impl From<Elliptical> for Wall {
    fn from(shape: Elliptical) -> Wall {
        Wall::Elliptical(Box::new(shape))
    }
}
