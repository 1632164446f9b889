//! The far field of the currents on an enclosure: chapter 7 of the *EEM-FDM theory manual*.

mod currents;
mod sphere;
mod strata;

use std::f64::consts::PI;

use hertzian_core::constants::wavenumber;
use hertzian_core::{Closure, ComplexVector, Direction, Enclosure, PhasorField, Response};
use hertzian_mesh::{Axis, Bounds, Face, Field, Vector};
use num_complex::Complex64;
use rayon::prelude::*;

use crate::{PostError, Radiation};
use currents::{Currents, Ring};
use strata::Strata;

/// The far field at one frequency, in any direction.
///
/// A conducting or magnetic wall counts as infinite: the field is found by images, and is zero behind the wall.
/// Of a periodic structure it is the field of one period.
///
/// The enclosure's [background](Enclosure::background) is infinite too. The field is zero in a half space that is lossy
/// or metal. In one of impedance η it is scaled by √(Z₀/η), so that [`Radiation::intensity`] holds.
#[derive(Clone, Debug)]
pub struct FarField {
    frequency: f64,
    currents: Currents,
    strata: Option<Strata>,
    /// The closed walls, but for those that end the strata.
    mirrors: Vec<Mirror>,
    /// The box around the currents and their images.
    extent: Bounds,
    periodic: bool,
}

#[derive(Clone, Copy, Debug)]
struct Mirror {
    face: Face,
    at: f64,
    /// The sign of the image of E, once mirrored.
    sign: f64,
}

impl FarField {
    /// The far field of a response.
    ///
    /// # Errors
    /// As for [`FarField::new`], or the domain had no room for an enclosure.
    pub fn of(response: &Response, frequency: f64) -> Result<FarField, PostError> {
        let missing = PostError::NotApplicable {
            figure: "far field",
            reason: "the domain has no room for an enclosure",
        };
        FarField::new(
            &response.surface,
            response.enclosure.as_ref().ok_or(missing)?,
            frequency,
        )
    }

    /// The far field of any field that is known on the open faces of an enclosure.
    ///
    /// # Errors
    /// The field is not known there, or two walls face each other so that nothing radiates freely, or the
    /// background is lossy or metal on both sides.
    pub fn new<F: PhasorField + ?Sized>(
        field: &F,
        enclosure: &Enclosure,
        frequency: f64,
    ) -> Result<FarField, PostError> {
        let background = enclosure.background.as_ref();
        let strata = background
            .filter(|background| !background.layers.is_empty())
            .map(|background| Strata::new(background, enclosure, frequency));
        let index = strata
            .iter()
            .flatten()
            .map(Strata::largest_index)
            .fold(1.0, f64::max);
        let wavelengths =
            index * frequency * enclosure.bounds.size().norm() / hertzian_core::constants::C0;
        crate::error::require(
            wavelengths > 0.0 && wavelengths < 1e3,
            "the enclosure's size in wavelengths",
            wavelengths,
            "between 0 and 1000",
        )?;
        let (mut mirrors, mut extent): (Vec<Mirror>, Bounds) = (Vec::new(), enclosure.bounds);
        for face in Face::ALL {
            let Closure::Mirror(shorted) = enclosure.faces[face.index()] else {
                continue;
            };
            if mirrors.iter().any(|mirror| mirror.face == face.opposite()) {
                return Err(PostError::NotApplicable {
                    figure: "far field",
                    reason: "two closed walls face each other",
                });
            }
            let at = enclosure.bounds.coordinate(face);
            mirrors.push(Mirror {
                face,
                at,
                sign: if shorted == Field::Electric {
                    -1.0
                } else {
                    1.0
                },
            });
            extent = extent.with_coordinate(
                face,
                2.0 * at - enclosure.bounds.coordinate(face.opposite()),
            );
        }
        let strata = strata.transpose()?;
        if let Some(strata) = &strata {
            mirrors.retain(|mirror| mirror.face.axis != strata.axis);
        }
        let currents = Currents::new(field, enclosure, frequency, strata.as_ref())?;
        Ok(FarField {
            frequency,
            currents,
            strata,
            mirrors,
            extent,
            periodic: enclosure.faces.contains(&Closure::Periodic),
        })
    }

    /// The frequency, Hz.
    pub fn frequency(&self) -> f64 {
        self.frequency
    }

    /// Whether this is the field of one period of a periodic structure, which has no total power or gain.
    pub fn is_periodic(&self) -> bool {
        self.periodic
    }

    /// The field in one direction.
    pub fn at(&self, direction: Direction) -> Radiation {
        self.masked(direction, &self.rings(direction))
    }

    /// The field in many directions. It is quickest when successive ones share their θ.
    pub fn pattern(&self, directions: &[Direction]) -> Vec<Radiation> {
        let ring = |same: &[Direction]| {
            let rings = self.rings(same[0]);
            same.iter()
                .map(|&direction| self.masked(direction, &rings))
                .collect::<Vec<Radiation>>()
        };
        directions
            .par_chunk_by(|a, b| a.theta == b.theta && self.pole() == Axis::Z)
            .flat_map_iter(ring)
            .collect()
    }

    /// Whether a direction lies in front of every wall, and in a half space that has a far field.
    pub(crate) fn sees(&self, outward: Vector) -> bool {
        let is_in_front = |mirror: &Mirror| outward.dot(&mirror.face.normal()) < 1e-12;
        self.mirrors.iter().all(is_in_front) && self.index(outward).is_some()
    }

    /// Whether the background can take power that never reaches the far field.
    pub(crate) fn traps(&self) -> bool {
        self.strata.as_ref().is_some_and(Strata::traps)
    }

    /// The axis around which rings of directions lie.
    fn pole(&self) -> Axis {
        self.strata.as_ref().map_or(Axis::Z, |strata| strata.axis)
    }

    /// The refractive index far away in a direction, if waves get there.
    fn index(&self, outward: Vector) -> Option<f64> {
        let index = |strata: &Strata| strata.index(outward[strata.axis.index()]);
        self.strata.as_ref().map_or(Some(1.0), index)
    }

    /// The number of walls along which a direction runs.
    pub(crate) fn grazed(&self, outward: Vector) -> usize {
        self.mirrors
            .iter()
            .filter(|mirror| outward.dot(&mirror.face.normal()).abs() < 1e-12)
            .count()
    }

    /// The currents summed along z for the ring of a direction, and for its image if there is a wall across z.
    fn rings(&self, direction: Direction) -> Vec<Ring> {
        if let Some(strata) = &self.strata {
            let cosine = direction.basis()[0][strata.axis.index()];
            return vec![strata.ring(&self.currents, cosine)];
        }
        let count = 1 + self
            .mirrors
            .iter()
            .filter(|mirror| mirror.face.axis == Axis::Z)
            .count();
        [1.0, -1.0]
            .into_iter()
            .take(count)
            .map(|sign| self.currents.ring(sign * direction.theta.cos()))
            .collect()
    }

    fn masked(&self, direction: Direction, rings: &[Ring]) -> Radiation {
        if self.sees(direction.basis()[0]) {
            self.with_images(direction, rings)
        } else {
            Radiation::default()
        }
    }

    fn with_images(&self, direction: Direction, rings: &[Ring]) -> Radiation {
        let (k, [outward, theta, phi]) = (wavenumber(self.frequency), direction.basis());
        let index = self.index(outward).unwrap_or(1.0);
        let mut sum = ComplexVector::zeros();
        for image in 0..1_usize << self.mirrors.len() {
            let (mut flips, mut factor) =
                (Vector::repeat(1.0), Complex64::new(0.0, -k / (4.0 * PI)));
            for (_, mirror) in self
                .mirrors
                .iter()
                .enumerate()
                .filter(|(n, _)| image >> n & 1 == 1)
            {
                flips[mirror.face.axis.index()] = -1.0;
                factor *= mirror.sign
                    * Complex64::cis(
                        2.0 * index * k * mirror.at * outward[mirror.face.axis.index()],
                    );
            }
            let seen = outward.component_mul(&flips);
            let vector = if let Some(strata) = &self.strata {
                strata.radiation(&self.currents, &rings[0], seen)
            } else {
                let ring = &rings[usize::from(flips.z < 0.0)];
                let [electric, magnetic] = self.currents.potentials(ring, seen);
                electric - seen.map(Complex64::from).cross(&magnetic)
            };
            sum += vector.component_mul(&flips.map(|flip| factor * flip));
        }
        Radiation {
            theta: sum.dot(&theta.map(Complex64::from)),
            phi: sum.dot(&phi.map(Complex64::from)),
        }
    }
}
