//! The identity of a model: a hash of all that its grid, media, drives and taps follow from.
//!
//! A checkpoint's stored discretisation is taken up only for a model with the same identity. So the hash must
//! cover every field that meshing, sampling or wiring reads, and must stay the same from release to release.
//! Each struct is taken apart field by field, so that a new field does not compile until it is listed. List it
//! under `later`, where it counts only if it differs from its default, or under `ignored`.

use hertzian_core::checkpoint::Fingerprint;
use hertzian_mesh::{Axis, Bounds, Component, Face, Field, Lines, Point, Vector};

use crate::{
    Beam, Boundary, Circuit, CurrentSource, Direction, Distribution, Element, Feed, FieldRegion,
    Frustum, Gap, IncidentWave, InitialField, LossTangent, Material, Medium, Meshing, Metal, Model,
    Move, Object, Pml, Polarization, Pole, Port, PortKind, Probe, ProbeKind, Rlc, Roughness,
    Sampling, Section, Shape, Wall,
};

impl Model {
    pub(super) fn identity(&self) -> u64 {
        let mut print = Fingerprint::default();
        self.identify(&mut print);
        // Frequencies and the waveform act through this band, and through whether any field is recorded.
        self.design_band().identify(&mut print);
        self.field_frequencies.identify(&mut print);
        print.value()
    }
}

trait Identity {
    fn identify(&self, print: &mut Fingerprint);
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A struct as its fields in turn.
macro_rules! structs {
    ($($name:ident { $($field:ident)* } $(later { $($later:ident)* })? $(ignored { $($ignored:ident)* })?;)*) => {$(
        impl Identity for $name {
            fn identify(&self, print: &mut Fingerprint) {
                let $name { $($field,)* $($($later,)*)? $($($ignored: _,)*)? } = self;
                $($field.identify(print);)*
                $($(if !is_default($later) {
                    $later.identify(print.text(stringify!($later)));
                })*)?
            }
        }
    )*};
}

/// An enum as the name of its variant, and then the listed values.
macro_rules! enums {
    ($($name:ident { $($variant:ident $(($($tuple:pat),*))? $({ $($named:ident),* })? => [$($value:expr),*],)* })*) => {$(
        impl Identity for $name {
            fn identify(&self, print: &mut Fingerprint) {
                match self {
                    $($name::$variant $(($($tuple),*))? $({ $($named),* })? => {
                        print.text(stringify!($variant));
                        $($value.identify(print);)*
                    })*
                }
            }
        }
    )*};
}

/// A value as one word.
macro_rules! words {
    ($($name:ty: |$value:ident| $word:expr;)*) => {$(
        impl Identity for $name {
            fn identify(&self, print: &mut Fingerprint) {
                let $value = *self;
                print.words([$word]);
            }
        }
    )*};
}

structs! {
    Model {
        domain boundary mesh objects ports feeds currents incident initial_fields elements probes near_fields
    } ignored {
        title sweep field_frequencies snapshots patterns resonances plot_realized_gain waveform stop time_step
        max_iterations residual lenient
    };
    Boundary { walls pml mur };
    Pml { layers order reflection };
    Meshing { lines step refinement cells_per_wavelength grading sampling edge_correction } ignored { rules };
    Object { shape material moves } ignored { name };
    Material { permittivity permeability loss_tangent density metal } later { roughness } ignored { name };
    Medium { relative conductivity poles };
    LossTangent { value frequency };
    Frustum { axis range center widths };
    Port { kind impedance } ignored { name pair };
    Section { axis bounds reversed reference };
    Gap { axis bounds reversed };
    Feed { gap voltage delay phase resistance } ignored { name reference_impedance };
    CurrentSource { density delay phase } ignored { name };
    Distribution { bounds value radius };
    InitialField { field distribution };
    IncidentWave { from polarization amplitude beam };
    Beam { widths center };
    Element { gap circuit } ignored { name };
    Rlc { resistance inductance capacitance };
    Probe { kind } ignored { name };
    FieldRegion { bounds } ignored { name quantity scattered };
    Bounds { min max };
}

enums! {
    Wall {
        Pml => [],
        Absorbing => [],
        Pec => [],
        Pmc => [],
        Periodic => [],
    }
    Sampling {
        Staircase => [],
        Point => [],
        Conformal => [],
    }
    Shape {
        Box(bounds) => [bounds],
        Ellipsoid(bounds) => [bounds],
        EllipticCylinder(axis, bounds) => [axis, bounds],
        Cylinder { from, to, radius } => [from, to, radius],
        Wire { from, to } => [from, to],
        Prism { axis, range, outline } => [axis, range, outline],
        Perforated { axis, range, outline, holes } => [axis, range, outline, holes],
        Pyramid(frustum) => [frustum],
        Cone(frustum) => [frustum],
        Polyhedron(solid) => [solid.triangles()],
    }
    Move {
        Translate(shift) => [shift],
        Rotate { axis, angle, center } => [axis, angle, center],
    }
    Metal {
        Perfect => [],
        Lossy { conductivity, thickness } => [conductivity, thickness],
    }
    Roughness {
        Hammerstad { rms } => [rms],
        Huray { radius, surface_ratio } => [radius, surface_ratio],
    }
    Pole {
        Debye { strength, relaxation_time } => [strength, relaxation_time],
        Drude { plasma_frequency, collision_frequency } => [plasma_frequency, collision_frequency],
        Lorentz { strength, frequency, linewidth } => [strength, frequency, linewidth],
    }
    PortKind {
        Lumped(gap) => [gap],
        Line { section, conductor } => [section, conductor],
        Waveguide(section) => [section],
    }
    Polarization {
        Vertical => [],
        Horizontal => [],
        Linear(angle) => [angle],
        RightCircular => [],
        LeftCircular => [],
    }
    Circuit {
        Series(parts) => [parts],
        Parallel(parts) => [parts],
        // The law is not stored. It is taken from the model.
        Nonlinear(_) => [],
    }
    ProbeKind {
        Voltage(gap) => [gap],
        Line { gap, toward } => [gap, toward],
        Field(component, point) => [component, point],
    }
}

words! {
    f64: |value| (value + 0.0).to_bits();
    usize: |value| value as u64;
    bool: |value| u64::from(value);
    Axis: |value| value.index() as u64;
    Face: |value| value.index() as u64;
    Field: |value| value.index() as u64;
    Component: |value| value.index() as u64;
}

impl<T: Identity> Identity for [T] {
    fn identify(&self, print: &mut Fingerprint) {
        self.len().identify(print);
        for item in self {
            item.identify(print);
        }
    }
}

impl<T: Identity> Identity for Option<T> {
    fn identify(&self, print: &mut Fingerprint) {
        self.as_slice().identify(print);
    }
}

impl<T: Identity> Identity for Vec<T> {
    fn identify(&self, print: &mut Fingerprint) {
        self.as_slice().identify(print);
    }
}

impl<T: Identity, const N: usize> Identity for [T; N] {
    fn identify(&self, print: &mut Fingerprint) {
        self.as_slice().identify(print);
    }
}

impl Identity for Vector {
    fn identify(&self, print: &mut Fingerprint) {
        self.as_slice().identify(print);
    }
}

impl Identity for Point {
    fn identify(&self, print: &mut Fingerprint) {
        self.coords.identify(print);
    }
}

impl Identity for Lines {
    fn identify(&self, print: &mut Fingerprint) {
        self.nodes().identify(print);
    }
}

impl Identity for Direction {
    fn identify(&self, print: &mut Fingerprint) {
        [self.theta, self.phi].identify(print);
    }
}
