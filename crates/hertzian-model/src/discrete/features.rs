//! What a model needs of a solver, and what a solver has. The two are compared here and nowhere else.
//!
//! A solver lists the features that it has. So a new feature is refused by every solver until it is added to
//! that solver's list.

use hertzian_mesh::Face;

use super::Discretization;
use crate::{Circuit, Fault, Metal, Model, ModelError, Part, PartKind, Sampling, Wall};

/// Something that a model may need beyond constant media, conducting or magnetic walls, currents and taps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Feature {
    /// A perfectly matched layer.
    Pml,
    /// A first-order absorbing wall.
    AbsorbingWall,
    /// A pair of periodic walls.
    PeriodicWall,
    /// The correction for the singular field at the rims of sheets, where the model insists on it.
    EdgeCorrection,
    /// Metal surfaces that cut through cells.
    CutCells,
    /// Media with poles: dispersive materials, loss tangents and lumped reactances.
    Dispersion,
    /// Metal with a surface impedance.
    SurfaceImpedance,
    /// An incident plane wave.
    PlaneWave,
    /// An incident beam.
    Beam,
    /// A nonlinear lumped element.
    NonlinearElement,
    /// Fields that are given at the start.
    InitialField,
    /// Outputs that are made from fields in time: snapshots and resonances.
    TimeSignals,
    /// One rank's slab of a grid.
    Slab,
}

/// A feature, and the first part of a model that needs it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Need {
    feature: Feature,
    part: Part,
    /// The wall that needs it, if one does.
    face: Option<Face>,
}

/// The features that a solver has.
///
/// ```
/// use hertzian_model::Model;
/// use hertzian_model::discrete::{Capabilities, Feature};
///
/// const CLOSED: Capabilities = Capabilities::new("closed", &[Feature::CutCells]);
/// let refusal = CLOSED.require(Model::new().needs()).unwrap_err();
/// assert!(refusal.to_string().contains("closed has no PML"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capabilities {
    solver: &'static str,
    features: &'static [Feature],
}

impl Feature {
    /// What a solver without the feature lacks, and what the user can do about it.
    fn refusal(self) -> (&'static str, &'static str) {
        match self {
            Feature::Pml => ("PML", "make that wall absorbing, or use fdtd"),
            Feature::AbsorbingWall => ("absorbing wall", "change that wall, or use fdtd"),
            Feature::PeriodicWall => ("periodic wall", "change that wall, or use fdtd"),
            Feature::EdgeCorrection => (
                "correction for the edges of sheets",
                "leave that out, or use fdtd",
            ),
            Feature::CutCells => ("cut cells", "sample the metal as a staircase"),
            Feature::Dispersion => ("dispersive media", "use fdtd"),
            Feature::SurfaceImpedance => ("surface impedance", "make it of pec, or use fdtd"),
            Feature::PlaneWave => ("plane waves", "use fdtd"),
            Feature::Beam => ("beams", "use a plane wave, or fdtd"),
            Feature::NonlinearElement => (
                "nonlinear elements",
                "make it linear, or solve in the time domain with fdtd",
            ),
            Feature::InitialField => ("transients from initial fields", "solve in the time domain"),
            Feature::TimeSignals => ("fields in time", "remove it, or solve in the time domain"),
            Feature::Slab => ("slabs", "give it the whole grid"),
        }
    }
}

impl Need {
    fn new(feature: Feature, part: Part) -> Need {
        Need {
            feature,
            part,
            face: None,
        }
    }

    /// The feature.
    pub fn feature(&self) -> Feature {
        self.feature
    }

    /// The part that needs it.
    pub fn part(&self) -> &Part {
        &self.part
    }
}

impl Capabilities {
    /// The features of the solver with a name.
    pub const fn new(solver: &'static str, features: &'static [Feature]) -> Capabilities {
        Capabilities { solver, features }
    }

    /// Whether the solver has a feature.
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// Checks that the solver meets every need.
    ///
    /// # Errors
    /// The first part that needs a feature which the solver lacks.
    pub fn require(&self, needs: impl IntoIterator<Item = Need>) -> Result<(), ModelError> {
        let Some(need) = needs.into_iter().find(|need| !self.has(need.feature)) else {
            return Ok(());
        };
        let (lack, advice) = need.feature.refusal();
        let place = need
            .face
            .map_or(String::new(), |face| format!(", which {face} asks for"));
        let reason = format!("{} has no {lack}{place}; {advice}", self.solver);
        Err(need.part.fault(Fault::Conflict(reason)))
    }
}

impl Model {
    /// The features that the model needs on any mesh. [`Discretization::needs`] has the rest.
    pub fn needs(&self) -> Vec<Need> {
        let mut needs: Vec<Need> = Face::ALL
            .into_iter()
            .filter_map(|face| self.wall_need(face))
            .collect();
        let mut add = |feature: Feature, part: Option<Part>| {
            needs.extend(part.map(|part| Need::new(feature, part)));
        };
        let corrected = self.mesh.edge_correction == Some(true);
        add(
            Feature::EdgeCorrection,
            corrected.then(|| PartKind::Mesh.part()),
        );
        let conformal = self.mesh.sampling == Sampling::Conformal;
        add(Feature::CutCells, conformal.then(|| PartKind::Mesh.part()));
        let lossy = self
            .objects
            .iter()
            .position(|object| matches!(object.material.metal, Some(Metal::Lossy { .. })));
        add(
            Feature::SurfaceImpedance,
            lossy.map(|n| PartKind::Object.nth(n, &self.objects[n].name)),
        );
        if let Some(wave) = &self.incident {
            let feature = wave.beam.map_or(Feature::PlaneWave, |_| Feature::Beam);
            add(feature, Some(PartKind::Incident.part()));
        }
        let nonlinear = self
            .elements
            .iter()
            .position(|element| matches!(element.circuit, Circuit::Nonlinear(_)));
        add(
            Feature::NonlinearElement,
            nonlinear.map(|n| PartKind::Element.nth(n, &self.elements[n].name)),
        );
        let initial = self.initial_fields.first();
        add(
            Feature::InitialField,
            initial.map(|_| PartKind::InitialField.nth(0, "")),
        );
        let snapshot = self.snapshots.first();
        add(
            Feature::TimeSignals,
            snapshot
                .map(|snapshot| PartKind::Snapshot.nth(0, &snapshot.name))
                .or(self.resonances.map(|_| PartKind::Resonances.part())),
        );
        needs
    }

    fn wall_need(&self, face: Face) -> Option<Need> {
        let feature = match self.boundary.wall(face) {
            Wall::Pml => Feature::Pml,
            Wall::Absorbing => Feature::AbsorbingWall,
            Wall::Periodic => Feature::PeriodicWall,
            Wall::Pec | Wall::Pmc => return None,
        };
        Some(Need {
            feature,
            part: PartKind::Boundary.part(),
            face: Some(face),
        })
    }
}

impl Discretization {
    /// The features that a solver must have to solve this.
    pub fn needs(&self) -> Vec<Need> {
        let mut needs = self.model.needs();
        if self.media().iter().any(|medium| !medium.poles.is_empty()) {
            needs.push(Need::new(Feature::Dispersion, PartKind::Model.part()));
        }
        if self.slab.is_some() {
            needs.push(Need::new(Feature::Slab, PartKind::Mesh.part()));
        }
        needs
    }
}
