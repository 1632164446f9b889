//! Materials whose conductivity is so large that they are metal.

use std::borrow::Cow;
use std::f64::consts::TAU;

use hertzian_core::constants::{EPS0, MU0};
use hertzian_mesh::{Axis, Lines};

use crate::geometry::solid::Solid;
use crate::{Material, Medium, Metal, Model, Object, Sampling};

/// A good conductor has σ/ωε above this throughout the band.
const GOOD: f64 = 1e3;

/// A surface impedance stands for a body that is this many skin depths thick.
const THICK: f64 = 3.0;

/// A plate is this many times as wide as it is thick. Its surface impedance holds at any skin depth.
const PLATE: f64 = 5.0;

impl Model {
    /// The model with each good conductor given as a lossy metal, unless its mesh resolves the skin depth.
    pub(crate) fn with_metals(&self) -> Cow<'_, Model> {
        let mut model = Cow::Borrowed(self);
        if self.mesh.has_first_rules() || self.mesh.sampling != Sampling::Conformal {
            return model;
        }
        for (index, object) in self.objects.iter().enumerate() {
            if let Some(material) = self.as_metal(object) {
                model.to_mut().objects[index].material = material;
            }
        }
        model
    }

    fn as_metal(&self, object: &Object) -> Option<Material> {
        let material = &object.material;
        let Medium {
            relative,
            conductivity,
            ref poles,
        } = material.permittivity;
        let [low, high] = self.design_band()?;
        let permeability = material.permeability.relative;
        let plain = poles.is_empty() && material.permeability == Medium::constant(permeability);
        let good = conductivity >= GOOD * TAU * high * EPS0 * relative && conductivity.is_finite();
        if material.metal.is_some() || material.density.is_some() || !plain || !good {
            return None;
        }
        let middle = 0.5 * (low + high);
        let depth = (2.0 / (TAU * middle * MU0 * permeability * conductivity)).sqrt();
        let solid = Solid::new(object);
        let mut sizes: [f64; 3] = solid.bounds.size().into();
        sizes.sort_by(f64::total_cmp);
        let is_plate = PLATE * sizes[0] <= sizes[1];
        let resolves = |axis: Axis| {
            let lines = self.mesh.lines[axis.index()].as_ref().map(Lines::min_width);
            lines
                .or(self.mesh.step[axis.index()])
                .is_some_and(|cell| cell <= depth)
        };
        let thinnest = Axis::ALL[solid.bounds.size().imin()];
        if solid.dimensions() < 2 || resolves(thinnest) || !(is_plate || sizes[0] >= THICK * depth)
        {
            return None;
        }
        Some(Material {
            permittivity: Medium::VACUUM,
            loss_tangent: None,
            metal: Some(Metal::Lossy {
                conductivity,
                thickness: None,
            }),
            ..material.clone()
        })
    }
}
