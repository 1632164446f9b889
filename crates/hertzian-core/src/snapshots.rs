//! One field component at a series of times.

use hertzian_mesh::Component;

/// One field component on a point, line, plane or volume, at a series of times.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Snapshots {
    /// The name in the model.
    pub name: String,
    /// The component. Under an incident wave it is the scattered field.
    pub component: Component,
    /// Where the samples lie along x, y and z, m. A plane has one coordinate along its normal.
    pub coordinates: [Vec<f64>; 3],
    /// The time of each frame, s.
    pub times: Vec<f64>,
    /// The values of each frame in V/m or A/m, with z varying fastest and x slowest.
    pub frames: Vec<Vec<f32>>,
}

impl Snapshots {
    /// A series with no frames yet.
    pub fn new(
        name: impl Into<String>,
        component: Component,
        coordinates: [Vec<f64>; 3],
    ) -> Snapshots {
        Snapshots {
            name: name.into(),
            component,
            coordinates,
            times: Vec::new(),
            frames: Vec::new(),
        }
    }
}
