//! Shapes filled with material and put in place.

use hertzian_mesh::{Bounds, Point, Vector};
use nalgebra::{IsometryMatrix3, Rotation3, Translation3, Unit};

use crate::geometry::solid::Solid;
use crate::spec::error::{Check, all_finite, finite, positive};
use crate::{Material, Shape};

/// A shape made of a material. Later objects of a model override earlier ones.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Object {
    /// The name used in messages.
    pub name: String,
    /// Its form before any move.
    pub shape: Shape,
    /// What it is made of.
    pub material: Material,
    /// The moves that put it in place, in order.
    pub moves: Vec<Move>,
}

/// A rigid motion.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Move {
    /// A shift, in metres.
    Translate(Vector),
    /// A right-handed turn about a line.
    Rotate {
        /// The line's direction.
        axis: Vector,
        /// The angle, radians.
        angle: f64,
        /// A point on the line.
        center: Point,
    },
}

impl Object {
    /// A shape made of a material.
    pub fn new(shape: Shape, material: Material) -> Object {
        Object {
            name: String::new(),
            shape,
            material,
            moves: Vec::new(),
        }
    }

    /// Sets the name.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Object {
        self.name = name.into();
        self
    }

    /// Shifts the object.
    #[must_use]
    pub fn translated(mut self, by: impl Into<Vector>) -> Object {
        self.moves.push(Move::Translate(by.into()));
        self
    }

    /// Turns the object by `angle` radians about a line through the origin.
    #[must_use]
    pub fn rotated(mut self, axis: impl Into<Vector>, angle: f64) -> Object {
        self.moves.push(Move::Rotate {
            axis: axis.into(),
            angle,
            center: Point::origin(),
        });
        self
    }

    /// A box that holds the object where it has been put.
    pub fn bounds(&self) -> Bounds {
        Solid::new(self).bounds
    }

    /// Whether a point lies in the object or on its surface.
    pub fn contains(&self, point: impl Into<Point>) -> bool {
        Solid::new(self).meets(&Bounds::point(point))
    }

    /// All the moves as one.
    pub(crate) fn placement(&self) -> IsometryMatrix3<f64> {
        self.moves
            .iter()
            .fold(IsometryMatrix3::identity(), |placement, step| match *step {
                Move::Translate(by) => Translation3::from(by) * placement,
                Move::Rotate {
                    axis,
                    angle,
                    center,
                } => {
                    let turn = Rotation3::from_axis_angle(&Unit::new_normalize(axis), angle);
                    IsometryMatrix3::rotation_wrt_point(turn, center) * placement
                }
            })
    }

    pub(crate) fn validate(&self) -> Check {
        self.shape.validate()?;
        self.moves.iter().try_for_each(|step| match step {
            Move::Translate(by) => all_finite("a shift", by.iter()),
            Move::Rotate {
                axis,
                angle,
                center,
            } => {
                positive("the length of the axis of rotation", axis.norm())?;
                finite("the angle of rotation", *angle)
                    .and(all_finite("a coordinate", center.iter()))
            }
        })
    }
}
