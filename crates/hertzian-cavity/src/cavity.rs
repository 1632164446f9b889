//! The whole description, with its ends, materials and mesh.

use crate::{Dispersion, Eigenmodes, Transient, Wake, Wall};

/// A body of revolution about the z axis, and what is asked of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cavity {
    /// A title for reports.
    pub title: String,
    /// The conducting wall.
    pub wall: Wall,
    /// What closes the first and the last end.
    pub ends: [End; 2],
    /// Rings of material in the vacuum. Later ones override earlier ones.
    pub regions: Vec<Region>,
    /// How finely to solve it.
    pub mesh: Mesh,
    /// The resonances wanted, if any.
    pub eigenmodes: Option<Eigenmodes>,
    /// The dispersion diagram wanted, if any.
    pub dispersion: Option<Dispersion>,
    /// The driven run wanted, if any.
    pub transient: Option<Transient>,
    /// The wake wanted, if any.
    pub wake: Option<Wake>,
}

/// What lies in an end plane, between the axis and the wall.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// A conducting plate.
    #[default]
    Electric,
    /// A magnetic wall: a plane of symmetry on which Hφ vanishes.
    Magnetic,
    /// A first-order absorbing wall. It reflects more as a wave nears the pipe's cut-off.
    Absorbing,
    /// An endless pipe: a perfectly matched layer outside the end plane.
    Pml {
        /// The layer's thickness in cells.
        cells: usize,
    },
    /// The other end, which must be periodic too and equally wide.
    Periodic,
}

/// A ring or disk of material with a rectangular section. Whatever lies outside the wall is ignored.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// From where to where along the axis, m.
    pub z: [f64; 2],
    /// The inner and outer radius, m.
    pub r: [f64; 2],
    /// The relative permittivity, at least 1.
    pub permittivity: f64,
    /// The relative permeability, at least 1.
    pub permeability: f64,
    /// The conductivity, S/m.
    pub conductivity: f64,
}

/// Limits on the size of cells. Lines also fall on the faces of regions and on flat parts of the wall.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The widest cell, m. By default the solver chooses it from the shape and the studies.
    pub step: Option<f64>,
    /// The widest cell along r, m, if that differs.
    pub radial_step: Option<f64>,
    /// The largest ratio between the widths of neighbouring cells.
    pub ratio: f64,
    /// Stretches of finer cells.
    pub refinements: Vec<Refinement>,
}

/// Finer cells over a stretch of z, of r, or of both. A stretch may be a single point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Refinement {
    /// The stretch of z, m.
    pub z: Option<[f64; 2]>,
    /// The stretch of r, m.
    pub r: Option<[f64; 2]>,
    /// The widest cell there, m.
    pub step: f64,
}

impl Cavity {
    /// An empty cavity with conducting ends, of which nothing is asked yet.
    pub fn new(wall: impl Into<Wall>) -> Cavity {
        Cavity {
            title: String::new(),
            wall: wall.into(),
            ends: [End::Electric; 2],
            regions: Vec::new(),
            mesh: Mesh::default(),
            eigenmodes: None,
            dispersion: None,
            transient: None,
            wake: None,
        }
    }

    setters! {
        /// Sets the title.
        with_title => title: &str;
        /// Sets the first and the last end.
        with_ends => ends: [End; 2];
        /// Sets the mesh.
        with_mesh => mesh: Mesh;
        /// Asks for resonances.
        with_eigenmodes => eigenmodes: Eigenmodes;
        /// Asks for a dispersion diagram.
        with_dispersion => dispersion: Dispersion;
        /// Asks for a driven run.
        with_transient => transient: Transient;
        /// Asks for the wake of a bunch.
        with_wake => wake: Wake;
    }

    /// Sets the widest cell of the mesh, in metres.
    #[must_use]
    pub fn with_step(mut self, step: f64) -> Cavity {
        self.mesh.step = Some(step);
        self
    }

    /// Adds a region of material.
    #[must_use]
    pub fn with_region(mut self, region: Region) -> Cavity {
        self.regions.push(region);
        self
    }
}

impl End {
    /// A perfectly matched layer of the usual thickness.
    pub const PML: End = End::Pml { cells: 16 };

    /// Whether waves leave through it.
    pub fn is_open(self) -> bool {
        matches!(self, End::Absorbing | End::Pml { .. })
    }
}

impl Region {
    /// A ring of vacuum.
    pub fn new(z: [f64; 2], r: [f64; 2]) -> Region {
        Region {
            z,
            r,
            permittivity: 1.0,
            permeability: 1.0,
            conductivity: 0.0,
        }
    }

    setters! {
        /// Sets the relative permittivity.
        with_permittivity => permittivity: f64;
        /// Sets the relative permeability.
        with_permeability => permeability: f64;
        /// Sets the conductivity, in S/m.
        with_conductivity => conductivity: f64;
    }
}

impl Default for Mesh {
    fn default() -> Mesh {
        Mesh {
            step: None,
            radial_step: None,
            ratio: 1.2,
            refinements: Vec::new(),
        }
    }
}

impl Mesh {
    /// Cells no wider than `step` metres.
    pub fn new(step: f64) -> Mesh {
        Mesh {
            step: Some(step),
            ..Mesh::default()
        }
    }

    setters! {
        /// Sets the widest cell along r.
        with_radial_step => radial_step: f64;
        /// Sets the largest ratio between neighbouring cells.
        with_ratio => ratio: f64;
    }

    /// Adds a stretch of finer cells.
    #[must_use]
    pub fn with_refinement(mut self, refinement: Refinement) -> Mesh {
        self.refinements.push(refinement);
        self
    }
}

impl Refinement {
    /// Cells no wider than `step` metres, over stretches still to be given.
    pub fn new(step: f64) -> Refinement {
        Refinement {
            z: None,
            r: None,
            step,
        }
    }

    setters! {
        /// Sets the stretch of z.
        with_z => z: [f64; 2];
        /// Sets the stretch of r.
        with_r => r: [f64; 2];
    }
}
