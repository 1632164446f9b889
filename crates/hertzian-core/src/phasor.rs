//! Time-harmonic fields, as the post-processor sees them.

use hertzian_mesh::{Bounds, Component, Face, Field, Grid, Point};
use nalgebra::Vector3;
use num_complex::Complex64;

/// The phasor of a vector field at one point.
pub type ComplexVector = Vector3<Complex64>;

/// Why a field value is not available.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FieldError {
    /// The frequency was not recorded.
    #[error("nothing was recorded at {frequency:e} Hz; ask for that frequency in the model")]
    Frequency {
        /// The frequency asked for, Hz.
        frequency: f64,
    },
    /// The place was not recorded.
    #[error("{component} was not recorded at {}; add a near-field region there", Bounds::point(*point))]
    Place {
        /// The component asked for.
        component: Component,
        /// The point asked for.
        point: Point,
    },
}

/// Complex E and H at a place and frequency.
pub trait PhasorField: Sync {
    /// One Cartesian component, in V/m or A/m.
    ///
    /// # Errors
    /// The field is not known at that frequency or place.
    fn component(
        &self,
        frequency: f64,
        component: Component,
        point: Point,
    ) -> Result<Complex64, FieldError>;

    /// The whole vector of E or H.
    ///
    /// # Errors
    /// As for [`PhasorField::component`].
    fn vector(
        &self,
        frequency: f64,
        field: Field,
        point: Point,
    ) -> Result<ComplexVector, FieldError> {
        let [x, y, z] = field
            .components()
            .map(|component| self.component(frequency, component, point));
        Ok(ComplexVector::new(x?, y?, z?))
    }
}

/// What one face of an [`Enclosure`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Closure {
    /// Power passes through it.
    Open,
    /// An infinite wall on which the tangential part of this field vanishes.
    Mirror(Field),
    /// The structure repeats beyond it.
    Periodic,
}

/// A box around the sources and scatterers, on whose faces far fields and radiated power are found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Enclosure {
    /// The box.
    pub bounds: Bounds,
    /// What each face is, in the order of [`Face::index`].
    pub faces: [Closure; 6],
    /// The grid whose cells serve as elements of integration.
    pub grid: Grid,
    /// Where guides to ports pierce the box. These parts do not radiate.
    pub apertures: Vec<Bounds>,
    /// The layers that cross the box and go on for ever. `None` for vacuum.
    pub background: Option<crate::Background>,
}

impl Enclosure {
    /// A box that is open on all sides, to be integrated on the cells of `grid`.
    pub fn new(bounds: Bounds, grid: Grid) -> Enclosure {
        Enclosure {
            bounds,
            faces: [Closure::Open; 6],
            grid,
            apertures: Vec::new(),
            background: None,
        }
    }

    /// The faces through which power passes.
    pub fn open_faces(&self) -> impl Iterator<Item = Face> {
        Face::ALL
            .into_iter()
            .filter(|face| self.faces[face.index()] == Closure::Open)
    }

    /// The flat box that is one face.
    pub fn face(&self, face: Face) -> Bounds {
        self.bounds
            .with_range(face.axis, [self.bounds.coordinate(face); 2])
    }
}
