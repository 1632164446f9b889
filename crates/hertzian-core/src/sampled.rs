//! Phasor fields known at the points of a lattice.

use hertzian_mesh::{Bounds, Component, Point};
use num_complex::Complex64;

use crate::spectrum::position;
use crate::{FieldError, PhasorField};

/// One component's phasors on a rectilinear set of points. Arrays run fastest along z.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ComponentSamples {
    /// The rising x, y and z coordinates of the samples.
    pub coordinates: [Vec<f64>; 3],
    /// Along each axis, the stretch that each sample stands for.
    pub spans: [Vec<[f64; 2]>; 3],
    /// For each frequency, the phasor of each sample, V/m or A/m.
    pub values: Vec<Vec<Complex64>>,
    /// For each frequency, each sample's loss as a conductivity, S/m or Ω/m. Empty where there is no loss.
    pub conductivity: Vec<Vec<f32>>,
    /// The mass density at each sample, kg/m³. Empty where no material has one.
    pub density: Vec<f32>,
}

impl ComponentSamples {
    /// Each sample's place in the arrays, and its indices along x, y and z.
    pub fn indices(&self) -> impl Iterator<Item = (usize, [usize; 3])> + use<> {
        hertzian_mesh::Block::whole(self.coordinates.each_ref().map(Vec::len))
            .indices()
            .enumerate()
    }

    /// The samples around a point, as places in the arrays and trilinear weights. Beyond the outermost
    /// sample along an axis, that sample stands in. Nothing if there are no samples.
    pub fn stencil(&self, point: Point) -> impl Iterator<Item = (usize, f64)> + use<> {
        let shape = self.coordinates.each_ref().map(Vec::len);
        let [x, y, z] = [0, 1, 2].map(|a| bracket(&self.coordinates[a], point[a]));
        (0..8).filter_map(move |corner: usize| {
            let [(i, wx), (j, wy), (k, wz)] = [x[corner >> 2], y[corner >> 1 & 1], z[corner & 1]];
            let weight = wx * wy * wz;
            (weight != 0.0).then_some(((i * shape[1] + j) * shape[2] + k, weight))
        })
    }
}

/// The two samples around `x` along one axis, with their weights.
fn bracket(places: &[f64], x: f64) -> [(usize, f64); 2] {
    let above = places.partition_point(|&place| place < x);
    if above == 0 || above == places.len() {
        return [
            (
                above.saturating_sub(1),
                if places.is_empty() { 0.0 } else { 1.0 },
            ),
            (0, 0.0),
        ];
    }
    let share = (x - places[above - 1]) / (places[above] - places[above - 1]);
    [(above - 1, 1.0 - share), (above, share)]
}

/// E and H in a box, which may be flat, a line or a point. Values between samples are interpolated.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SampledField {
    /// Where the field is known.
    pub bounds: Bounds,
    /// The rising frequencies at which it is known, Hz.
    pub frequencies: Vec<f64>,
    /// The samples, in the order of [`Component::index`]. A component that was not recorded has none.
    pub components: [ComponentSamples; 6],
}

impl SampledField {
    /// A field that has no samples yet.
    pub fn new(bounds: Bounds, frequencies: Vec<f64>) -> SampledField {
        SampledField {
            bounds,
            frequencies,
            components: Default::default(),
        }
    }

    /// The place of a frequency in [`SampledField::frequencies`].
    ///
    /// # Errors
    /// The frequency was not recorded.
    pub fn frequency_index(&self, frequency: f64) -> Result<usize, FieldError> {
        position(&self.frequencies, frequency)
    }

    /// Whether a point lies in the recorded box, up to rounding.
    pub fn covers(&self, point: Point) -> bool {
        let scale = self
            .bounds
            .min
            .coords
            .amax()
            .max(self.bounds.max.coords.amax());
        self.bounds.grown(1e-9 * scale).contains(point)
    }
}

impl PhasorField for SampledField {
    fn component(
        &self,
        frequency: f64,
        component: Component,
        point: Point,
    ) -> Result<Complex64, FieldError> {
        let samples = &self.components[component.index()];
        let values = samples.values.get(self.frequency_index(frequency)?);
        let values = values.filter(|values| !values.is_empty() && self.covers(point));
        let sum = values.and_then(|values| {
            samples
                .stencil(point)
                .map(|(n, w)| Some(values.get(n)? * w))
                .sum()
        });
        sum.ok_or(FieldError::Place { component, point })
    }
}

/// Several recorded boxes read as one field, such as the faces of an enclosure.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FieldSet(pub Vec<SampledField>);

impl PhasorField for FieldSet {
    fn component(
        &self,
        frequency: f64,
        component: Component,
        point: Point,
    ) -> Result<Complex64, FieldError> {
        let recorded = |part: &&SampledField| !part.components[component.index()].values.is_empty();
        let part = self
            .0
            .iter()
            .filter(recorded)
            .find(|part| part.covers(point));
        part.ok_or(FieldError::Place { component, point })?
            .component(frequency, component, point)
    }
}
