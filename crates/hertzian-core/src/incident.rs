//! The incident field of a scattering problem, in closed form.

use hertzian_mesh::{Axis, Component, Field, Point, Vector};
use num_complex::Complex64;

use crate::constants::{C0, Z0, wavenumber};
use crate::{FieldError, PhasorField};

/// A linearly polarised wave in vacuum, plane or with a Gaussian profile.
///
/// Its field is `amplitude(r) · F(t − delay(r))`, where F is the waveform.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wave {
    /// The unit vector along which it travels.
    pub travel: Vector,
    /// The electric field on its axis, V/m.
    pub electric: Vector,
    /// A point on its axis, where the delay is zero.
    pub origin: Point,
    /// Two transverse vectors q such that the profile is exp(−Σ (q·r)²). Both are zero for a plane wave.
    pub taper: [Vector; 2],
    /// The phase by which it leads the waveform, radians.
    pub phase: f64,
}

impl Wave {
    /// A plane wave with its phase reference at the origin.
    pub fn plane(travel: Vector, electric: Vector) -> Wave {
        Wave {
            travel,
            electric,
            origin: Point::origin(),
            taper: [Vector::zeros(); 2],
            phase: 0.0,
        }
    }

    /// Whether the profile is flat.
    pub fn is_plane(&self) -> bool {
        self.taper == [Vector::zeros(); 2]
    }

    /// The time by which the wave reaches a point after it passes its origin.
    pub fn delay(&self, point: Point) -> f64 {
        (point - self.origin).dot(&self.travel) / C0
    }

    /// The amplitude of a component at a point, V/m or A/m.
    pub fn amplitude(&self, component: Component, point: Point) -> f64 {
        self.on_axis(component.field)[component.axis.index()] * self.profile(point)
    }

    /// The amplitude of the current density that a solver must impress so that the total field obeys
    /// Maxwell's equations: electric (A/m²) on electric components, magnetic (V/m²) on magnetic ones.
    ///
    /// A tapered wave is no solution by itself. This is its longitudinal correction, (3.55) and (3.56) in the
    /// *EEM-FDM theory manual*. It is zero for a plane wave.
    pub fn correction(&self, component: Component, point: Point) -> f64 {
        let offset = point - self.origin;
        let slope: Vector = self.taper.iter().map(|q| q * (-2.0 * q.dot(&offset))).sum();
        let curl = (slope * self.profile(point)).cross(&self.on_axis(component.field.dual()));
        curl[component.axis.index()]
            * if component.field == Field::Electric {
                -1.0
            } else {
                1.0
            }
    }

    /// The factor that turns an amplitude at a point into a phasor.
    pub fn phase_factor(&self, frequency: f64, point: Point) -> Complex64 {
        Complex64::cis(self.phase - wavenumber(frequency) * C0 * self.delay(point))
    }

    /// The wave reflected by the plane at `coordinate` along `axis`, on which the tangential part of the
    /// field `shorted` vanishes.
    #[must_use]
    pub fn image(&self, axis: Axis, coordinate: f64, shorted: Field) -> Wave {
        let mirror = |v: Vector| v - axis.unit() * (2.0 * v[axis.index()]);
        let sign = if shorted == Field::Electric {
            -1.0
        } else {
            1.0
        };
        Wave {
            travel: mirror(self.travel),
            electric: mirror(self.electric) * sign,
            origin: Point::from(mirror(self.origin.coords) + axis.unit() * (2.0 * coordinate)),
            taper: self.taper.map(mirror),
            phase: self.phase,
        }
    }

    fn on_axis(&self, field: Field) -> Vector {
        match field {
            Field::Electric => self.electric,
            Field::Magnetic => self.travel.cross(&self.electric) / Z0,
        }
    }

    fn profile(&self, point: Point) -> f64 {
        if self.is_plane() {
            return 1.0;
        }
        (-self
            .taper
            .iter()
            .map(|q| q.dot(&(point - self.origin)).powi(2))
            .sum::<f64>())
        .exp()
    }
}

/// The field that would be there without the objects: the arriving wave and its reflections in the walls.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct IncidentField {
    /// The arriving wave: one part, or two in quadrature for an elliptical polarisation.
    pub direct: Vec<Wave>,
    /// Its images in conducting and magnetic walls.
    pub images: Vec<Wave>,
}

impl IncidentField {
    /// Every wave, direct and reflected.
    pub fn waves(&self) -> impl Iterator<Item = &Wave> {
        self.direct.iter().chain(&self.images)
    }

    /// The phasor of one component at a point.
    pub fn phasor(&self, frequency: f64, component: Component, point: Point) -> Complex64 {
        self.waves()
            .map(|wave| wave.phase_factor(frequency, point) * wave.amplitude(component, point))
            .sum()
    }
}

impl PhasorField for IncidentField {
    fn component(
        &self,
        frequency: f64,
        component: Component,
        point: Point,
    ) -> Result<Complex64, FieldError> {
        Ok(self.phasor(frequency, component, point))
    }
}
