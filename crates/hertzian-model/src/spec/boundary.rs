//! The walls of the domain.

use hertzian_mesh::{Axis, Face};

use crate::spec::error::{Check, conflict, require};

/// What closes one face of the domain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wall {
    /// A perfectly matched layer, outside the domain. Whatever touches the face runs on through it.
    #[default]
    Pml,
    /// The solver's first-order absorbing wall.
    Absorbing,
    /// A perfect electric conductor.
    Pec,
    /// A perfect magnetic conductor.
    Pmc,
    /// The structure repeats. The opposite face must be periodic too.
    Periodic,
}

impl Wall {
    /// Whether waves leave through the wall.
    pub const fn is_open(self) -> bool {
        matches!(self, Wall::Pml | Wall::Absorbing)
    }
}

/// The parameters of perfectly matched layers: (3.36) and (3.41) in the *EEM-FDM theory manual*.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pml {
    /// The thickness L, in cells.
    pub layers: usize,
    /// The power M with which the loss grows.
    pub order: f64,
    /// The reflection R(0) of the continuous layer at normal incidence.
    pub reflection: f64,
}

impl Pml {
    /// A layer with the given L, M and R(0).
    pub const fn new(layers: usize, order: f64, reflection: f64) -> Pml {
        Pml {
            layers,
            order,
            reflection,
        }
    }
}

impl Default for Pml {
    fn default() -> Pml {
        Pml::new(8, 3.0, 1e-6)
    }
}

/// The six walls of the domain. By default each is a PML.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Boundary {
    /// The walls that were chosen, in the order of [`Face::index`]. A solver without PML closes the others
    /// with its own absorbing wall.
    pub walls: [Option<Wall>; 6],
    /// The parameters of every PML.
    pub pml: Pml,
    /// Whether FDTD's [absorbing](Wall::Absorbing) walls are Mur's, and not matched ones. Mur's wall takes less
    /// from a near field, but it can also add to it, so that a resonator beside it gives out more than it is given.
    pub mur: bool,
}

impl Boundary {
    /// The same wall on all six faces.
    pub fn all(wall: Wall) -> Boundary {
        Boundary {
            walls: [Some(wall); 6],
            ..Boundary::default()
        }
    }

    /// Sets the wall on one face.
    #[must_use]
    pub fn with_face(mut self, face: Face, wall: Wall) -> Boundary {
        self.walls[face.index()] = Some(wall);
        self
    }

    /// Sets the walls at both ends of an axis.
    #[must_use]
    pub fn with_axis(mut self, axis: Axis, wall: Wall) -> Boundary {
        self.walls[2 * axis.index()..][..2].fill(Some(wall));
        self
    }

    /// Sets the parameters of every PML.
    #[must_use]
    pub fn with_pml(mut self, pml: Pml) -> Boundary {
        self.pml = pml;
        self
    }

    /// Makes FDTD's absorbing walls [Mur's](Boundary::mur).
    #[must_use]
    pub fn with_mur(self) -> Boundary {
        Boundary { mur: true, ..self }
    }

    /// The wall on a face.
    pub fn wall(&self, face: Face) -> Wall {
        self.walls[face.index()].unwrap_or_default()
    }

    /// The cells of PML outside a face.
    pub fn layers(&self, face: Face) -> usize {
        if self.wall(face) == Wall::Pml {
            self.pml.layers
        } else {
            0
        }
    }

    /// Whether the structure repeats along an axis.
    pub fn is_periodic(&self, axis: Axis) -> bool {
        self.walls[2 * axis.index()] == Some(Wall::Periodic)
    }

    pub(crate) fn validate(&self) -> Check {
        let Pml {
            layers,
            order,
            reflection,
        } = self.pml;
        require(
            (1..=256).contains(&layers),
            "the number of PML layers",
            layers as f64,
            "from 1 to 256",
        )?;
        require(
            (0.0..=10.0).contains(&order),
            "the PML's order",
            order,
            "from 0 to 10",
        )?;
        require(
            reflection > 0.0 && reflection < 1.0,
            "the PML's reflection",
            reflection,
            "between 0 and 1",
        )?;
        if self.mur && !self.walls.contains(&Some(Wall::Absorbing)) {
            return conflict("Mur's condition is asked for, but no wall is absorbing".to_owned());
        }
        let lone = |face: &Face| {
            self.wall(*face) == Wall::Periodic && self.wall(face.opposite()) != Wall::Periodic
        };
        match Face::ALL.into_iter().find(lone) {
            Some(face) => conflict(format!(
                "{face} is periodic, so {} must be too",
                face.opposite()
            )),
            None => Ok(()),
        }
    }
}

impl From<Wall> for Boundary {
    fn from(wall: Wall) -> Boundary {
        Boundary::all(wall)
    }
}
