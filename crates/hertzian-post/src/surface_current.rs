//! The current in a layer of metal, from the jump of H across it: K = ẑ × (H above − H below).

use hertzian_core::{FieldError, SampledField};
use hertzian_mesh::{Component, Point};
use num_complex::Complex64;

use crate::PostError;

/// The current of both faces of a flat conductor that lies across z.
#[derive(Clone, Copy, Debug)]
pub struct SurfaceCurrent<'a> {
    field: &'a SampledField,
    /// The heights of the nearest samples of Hx and Hy under and over the metal.
    heights: [f64; 2],
}

impl<'a> SurfaceCurrent<'a> {
    /// The current of the metal between two heights, in metres, from a recorded region that holds both.
    ///
    /// # Errors
    /// The region has no samples on one of the two sides.
    pub fn new(field: &'a SampledField, faces: [f64; 2]) -> Result<SurfaceCurrent<'a>, PostError> {
        let heights = &field.components[Component::HX.index()].coordinates[2];
        // Each face lies on the mesh plane nearest to it, so the samples in the metal are those between the faces.
        let below = heights.iter().rev().find(|&&z| z <= faces[0]);
        let above = heights.iter().find(|&&z| z >= faces[1]);
        let (&below, &above) = below.zip(above).ok_or(PostError::NotApplicable {
            figure: "surface current",
            reason: "the field was not recorded on both sides of the metal",
        })?;
        Ok(SurfaceCurrent {
            field,
            heights: [below, above],
        })
    }

    /// The phasors of Kx and Ky at a place, A/m.
    ///
    /// # Errors
    /// The frequency or the place was not recorded.
    pub fn at(&self, frequency: f64, [x, y]: [f64; 2]) -> Result<[Complex64; 2], FieldError> {
        let index = self.field.frequency_index(frequency)?;
        let jump = |component: Component| {
            let samples = &self.field.components[component.index()];
            let [below, above] = self.heights.map(|z| Point::new(x, y, z));
            let value = |point: Point| -> Option<Complex64> {
                let values = samples
                    .values
                    .get(index)
                    .filter(|values| !values.is_empty())?;
                samples
                    .stencil(point)
                    .map(|(n, weight)| Some(values.get(n)? * weight))
                    .sum()
            };
            let point = Point::new(x, y, self.field.bounds.center().z);
            let sides = value(above)
                .zip(value(below))
                .filter(|_| self.field.covers(point));
            sides
                .map(|(above, below)| above - below)
                .ok_or(FieldError::Place { component, point })
        };
        Ok([-jump(Component::HY)?, jump(Component::HX)?])
    }
}
