//! The signal conductors of a line in a cross section: their static fields, and what is doubtful about them.

use super::statics::Statics;
use crate::ports::cross_section::{CrossSection, Mode, Rim};
use crate::ports::guide::{Energies, Planes, Surroundings};
use crate::spec::notes::Notes;
use crate::{Fault, ModelError, Part};

/// A rectangle is too small if the field that it cuts off may change the constants by this share.
const CUT_OFF: f64 = 0.01;

/// A line is uniform while its constants change by less than the first share, or if that leaves no room, the second.
const UNIFORM: [f64; 2] = [1e-3, 5e-3];

/// The signal conductors of a group.
pub(super) struct Signals<'a> {
    pub surroundings: &'a Surroundings<'a>,
    /// The port of each.
    pub parts: Vec<Part>,
    /// A node of each.
    pub nodes: Vec<[usize; 3]>,
    /// The frequency at which the static fields see the media.
    pub frequency: f64,
}

impl Signals<'_> {
    pub fn modes(&self, plane: &CrossSection, rims: [Rim; 2]) -> Result<Vec<Mode>, ModelError> {
        let pieces = plane.pieces_at(&self.nodes);
        let modes = plane.conductor_modes(self.surroundings.media, &pieces, self.frequency, rims);
        modes.map_err(|fault| self.parts[0].fault(fault))
    }

    /// The planes in the middle of the stretch along which the line is as it is at its source.
    pub fn measuring_planes<'p>(
        &self,
        at_source: Planes<'p>,
        plane: &CrossSection,
    ) -> Result<Planes<'p>, ModelError> {
        self.require_distinct(plane)?;
        let modes = self.modes(plane, [Rim::Dirichlet, Rim::Neumann])?;
        let energies = Energies::new(&at_source, plane, &modes);
        let within = |share: f64| at_source.centered(|n| energies.change(n) < share);
        let planes = within(UNIFORM[0]).or_else(|_| within(UNIFORM[1]));
        planes.map_err(|fault| self.parts[0].fault(fault))
    }

    fn require_distinct(&self, plane: &CrossSection) -> Result<(), ModelError> {
        let pieces = plane.pieces_at(&self.nodes);
        for (n, piece) in pieces.iter().enumerate() {
            if let Some(earlier) = pieces[..n].iter().position(|other| other == piece) {
                return Err(self.parts[n].fault(Fault::Conflict(format!(
                    "it is on the same conductor as {}; give each a `conductor` of its own",
                    self.parts[earlier]
                ))));
            }
        }
        Ok(())
    }

    /// Warns of a conductor that has no port.
    pub fn warn_of_strays(
        &self,
        planes: &Planes,
        plane: &CrossSection,
        notes: &mut Notes,
    ) -> Result<(), ModelError> {
        let pieces = plane.pieces_at(&self.nodes);
        if !plane.has_islands(&pieces) {
            return Ok(());
        }
        for (part, mode) in self.parts.iter().zip(self.modes(plane, [Rim::Neumann; 2])?) {
            if plane.has_stray_return(&mode, &pieces, planes.reach(plane)) {
                notes.warn(format!(
                    "{part}: its rectangle holds another conductor, which counts as ground; if that carries a \
                     signal, give it a line port with the same plane and `reference`"
                ));
            }
        }
        Ok(())
    }

    pub fn are_clear_of_rim(&self, plane: &CrossSection) -> bool {
        let on_rim = plane.pieces_on_rim();
        let pieces = plane.pieces_at(&self.nodes);
        !pieces.iter().any(|piece| on_rim.contains(piece))
    }

    /// The static constants of the line in open space, given the modes that measure it.
    pub fn statics(
        &self,
        planes: &Planes,
        plane: &CrossSection,
        modes: &[Mode],
        notes: &mut Notes,
    ) -> Result<Statics, ModelError> {
        let of = |modes: &[Mode]| Statics::new(plane, modes, self.surroundings);
        if !plane.has_open_rim() {
            return Ok(of(modes));
        }
        if !self.are_clear_of_rim(plane) || plane.pieces_on_rim().is_empty() {
            return Ok(of(&self.modes(plane, [Rim::Neumann; 2])?));
        }
        let first = of(modes);
        let second = of(&self.modes(plane, [Rim::Neumann, Rim::Dirichlet])?);
        let media = &self.surroundings.media.palette.media;
        let error = first.spread(&second, media, self.frequency) * planes.remnant(plane);
        if error > CUT_OFF {
            notes.warn(format!(
                "{}: its rectangle cuts off the line's field, so the line's constants may be off by {:.0}%; \
                 enlarge it, or move it away from the walls and from other metal",
                self.parts[0],
                100.0 * error
            ));
        }
        Ok(first.mean(second))
    }
}
