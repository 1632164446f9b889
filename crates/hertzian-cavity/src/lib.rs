//! Bodies of revolution: their walls, what is asked of them, and what comes back.
//!
//! A [`Cavity`] is a [`Wall`] turned about the z axis, with two [`End`]s, any [`Region`]s of material, and one
//! or more studies: [`Eigenmodes`], [`Dispersion`], [`Transient`] and [`Wake`]. All are plain data. A solver
//! such as `hertzian-fit` turns them into a [`CavitySolution`]; this crate knows no method.
//!
//! Units are SI, angles are radians, and a point is `[z, r]`.
//!
//! ```
//! use hertzian_cavity::{Cavity, Eigenmodes, Elliptical, End, HalfCell, Part};
//!
//! let cup = HalfCell::new(57.7e-3, 35e-3, 103.353e-3, [12e-3, 19e-3], [42e-3, 42e-3]);
//! let cavity = Cavity::new(Elliptical::new(1, cup)).with_ends([End::Magnetic; 2]);
//! assert!(cavity.clone().with_eigenmodes(Eigenmodes::lowest(1)).validate().is_ok());
//!
//! let error = cavity.with_eigenmodes(Eigenmodes::lowest(0)).validate().unwrap_err();
//! assert_eq!((error.part, error.field), (Part::Eigenmodes, "count"));
//! ```

/// Chainable methods that each set one field. An optional field is set from its value.
macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident => $field:ident: $type:ty;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $field: $type) -> Self {
            self.$field = $field.into();
            self
        }
    )*};
}

mod cavity;
mod elliptical;
mod error;
mod outline;
mod solution;
mod study;
mod transient;
mod validate;
mod wall;

pub use cavity::{Cavity, End, Mesh, Refinement, Region};
pub use elliptical::{Elliptical, HalfCell};
pub use error::{CavityError, Fault, Part};
pub use hertzian_mesh::Side;
pub use outline::{Outline, Segment, Turn};
pub use solution::{
    Band, CavitySolution, EnergySample, FieldMap, Mode, ProbeSignal, Snapshot, TransientRecord,
    WakeRecord,
};
pub use study::{Dispersion, Eigenmodes, Wake};
pub use transient::{Component, Drive, Probe, Profile, Quantity, Source, Transient};
pub use wall::{DiskLoaded, Pillbox, Wall};
