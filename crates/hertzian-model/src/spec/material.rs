//! What objects are made of.

use hertzian_mesh::Field;

use crate::spec::error::{Check, conflict, positive, require};
use crate::spec::medium::passive;
use crate::{Medium, Pole, Roughness};

/// A material: a dielectric or magnetic one, or a metal.
///
/// ```
/// use hertzian_model::Material;
///
/// let fr4 = Material::dielectric(4.3).with_loss_tangent(0.02, 1e9).named("FR-4");
/// let foil = Material::sheet(5.8e7, 35e-6);
/// assert!(foil.metal.is_some() && fr4.metal.is_none());
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// The name used in messages and files.
    pub name: String,
    /// The relative permittivity.
    pub permittivity: Medium,
    /// The relative permeability.
    pub permeability: Medium,
    /// A loss tangent to hold across the model's band. The permittivity is then the value at its frequency.
    pub loss_tangent: Option<LossTangent>,
    /// The mass density in kg/m³, for the specific absorption rate.
    pub density: Option<f64>,
    /// If set, fields do not enter the material. Only a constant permeability may then be given besides.
    pub metal: Option<Metal>,
    /// The roughness of every surface of a lossy metal.
    pub roughness: Option<Roughness>,
}

/// A loss tangent as a data sheet gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LossTangent {
    /// tan δ.
    pub value: f64,
    /// The frequency at which it and the permittivity hold, Hz.
    pub frequency: f64,
}

/// A conductor whose inside is not meshed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Metal {
    /// A perfect electric conductor.
    Perfect,
    /// A good conductor, modelled by its surface impedance.
    Lossy {
        /// S/m.
        conductivity: f64,
        /// The true thickness of objects drawn as sheets, m. Without it they are many skin depths thick.
        thickness: Option<f64>,
    },
}

impl Material {
    /// Empty space.
    pub fn vacuum() -> Material {
        Material::default().named("vacuum")
    }

    /// A perfect electric conductor.
    pub fn pec() -> Material {
        Material {
            metal: Some(Metal::Perfect),
            ..Material::default()
        }
        .named("pec")
    }

    /// A lossless dielectric of the given relative permittivity.
    pub fn dielectric(permittivity: f64) -> Material {
        Material {
            permittivity: Medium::constant(permittivity),
            ..Material::default()
        }
    }

    /// A good conductor of the given conductivity in S/m, modelled by its surface impedance.
    pub fn conductor(conductivity: f64) -> Material {
        Material {
            metal: Some(Metal::Lossy {
                conductivity,
                thickness: None,
            }),
            ..Material::default()
        }
    }

    /// A foil or resistive film, for objects drawn with no thickness. Thin ones let fields through.
    pub fn sheet(conductivity: f64, thickness: f64) -> Material {
        Material {
            metal: Some(Metal::Lossy {
                conductivity,
                thickness: Some(thickness),
            }),
            ..Material::default()
        }
    }

    /// Sets the name.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Material {
        self.name = name.into();
        self
    }

    /// Sets the bulk conductivity σ, S/m.
    #[must_use]
    pub fn with_conductivity(mut self, conductivity: f64) -> Material {
        self.permittivity.conductivity = conductivity;
        self
    }

    /// Sets the relative permeability.
    #[must_use]
    pub fn with_permeability(mut self, permeability: f64) -> Material {
        self.permeability.relative = permeability;
        self
    }

    /// Sets the magnetic conductivity σ*, Ω/m.
    #[must_use]
    pub fn with_magnetic_conductivity(mut self, conductivity: f64) -> Material {
        self.permeability.conductivity = conductivity;
        self
    }

    /// Adds a pole to the permittivity.
    #[must_use]
    pub fn with_pole(mut self, pole: Pole) -> Material {
        self.permittivity.poles.push(pole);
        self
    }

    /// Adds a pole to the permeability.
    #[must_use]
    pub fn with_magnetic_pole(mut self, pole: Pole) -> Material {
        self.permeability.poles.push(pole);
        self
    }

    /// Sets the loss tangent, and the frequency in hertz at which it and the permittivity hold.
    #[must_use]
    pub fn with_loss_tangent(mut self, value: f64, frequency: f64) -> Material {
        self.loss_tangent = Some(LossTangent { value, frequency });
        self
    }

    /// Sets the roughness of a lossy metal.
    #[must_use]
    pub fn with_roughness(mut self, roughness: Roughness) -> Material {
        self.roughness = Some(roughness);
        self
    }

    /// Sets the mass density, kg/m³.
    #[must_use]
    pub fn with_density(mut self, density: f64) -> Material {
        self.density = Some(density);
        self
    }

    /// The permittivity or permeability as solvers get it for a band `[low, high]` in hertz: a loss tangent
    /// becomes Debye poles.
    pub fn medium(&self, field: Field, band: [f64; 2]) -> Medium {
        match (field, self.loss_tangent) {
            _ if self.metal.is_some() => Medium::VACUUM,
            (Field::Electric, Some(tangent)) if tangent.value > 0.0 => {
                crate::spec::fit::loss_tangent(&self.permittivity, tangent, band)
            }
            (Field::Electric, _) => self.permittivity.clone(),
            (Field::Magnetic, _) => self.permeability.clone(),
        }
    }

    /// The magnitude of the refractive index at a frequency.
    pub(crate) fn index(&self, frequency: f64) -> f64 {
        let electric = self.permittivity.at(Field::Electric, frequency);
        (electric * self.permeability.at(Field::Magnetic, frequency))
            .norm()
            .sqrt()
    }

    pub(crate) fn validate(&self, band: [f64; 2]) -> Check {
        self.permittivity.validate(Field::Electric)?;
        self.permeability.validate(Field::Magnetic)?;
        self.density
            .map_or(Ok(()), |density| positive("the density", density))?;
        if let Some(LossTangent { value, frequency }) = self.loss_tangent {
            passive("the loss tangent", value)?;
            positive("the loss tangent's frequency", frequency)?;
            let left = self.medium(Field::Electric, band).relative / self.permittivity.relative;
            require(
                left > 0.05,
                "the loss tangent",
                value,
                "smaller to hold over so wide a band; give poles",
            )?;
        }
        if let Some(Metal::Lossy {
            conductivity,
            thickness,
        }) = self.metal
        {
            positive("the conductivity", conductivity)?;
            thickness.map_or(Ok(()), |thickness| positive("the thickness", thickness))?;
        }
        if let Some(roughness) = self.roughness {
            roughness.validate()?;
            if !matches!(self.metal, Some(Metal::Lossy { .. })) {
                return conflict("only a lossy metal has roughness; give `metal` a conductivity");
            }
        }
        let plain = self.permittivity == Medium::VACUUM
            && self.permeability == Medium::constant(self.permeability.relative)
            && self.loss_tangent.is_none();
        if self.metal.is_some() && !plain {
            return conflict("a metal takes no permittivity, bulk loss or poles");
        }
        Ok(())
    }
}
