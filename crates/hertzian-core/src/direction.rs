//! Directions on the sphere.

use std::f64::consts::PI;

use hertzian_mesh::Vector;

/// A direction in spherical angles, radians.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Direction {
    /// The angle from +z.
    pub theta: f64,
    /// The angle from +x towards +y.
    pub phi: f64,
}

impl Direction {
    /// The direction (θ, φ) in radians.
    pub const fn new(theta: f64, phi: f64) -> Direction {
        Direction { theta, phi }
    }

    /// The direction (θ, φ) in degrees.
    pub const fn degrees(theta: f64, phi: f64) -> Direction {
        Direction::new(theta.to_radians(), phi.to_radians())
    }

    /// The direction in which a vector points.
    pub fn of(vector: Vector) -> Direction {
        Direction::new(
            vector.x.hypot(vector.y).atan2(vector.z),
            vector.y.atan2(vector.x),
        )
    }

    /// The opposite direction.
    #[must_use]
    pub fn opposite(self) -> Direction {
        Direction::new(PI - self.theta, self.phi + PI)
    }

    /// The unit vectors r̂, θ̂ and φ̂.
    pub fn basis(self) -> [Vector; 3] {
        let ((sin_theta, cos_theta), (sin_phi, cos_phi)) =
            (self.theta.sin_cos(), self.phi.sin_cos());
        [
            Vector::new(sin_theta * cos_phi, sin_theta * sin_phi, cos_theta),
            Vector::new(cos_theta * cos_phi, cos_theta * sin_phi, -sin_theta),
            Vector::new(-sin_phi, cos_phi, 0.0),
        ]
    }
}
