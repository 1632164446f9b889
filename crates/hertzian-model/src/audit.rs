//! The sampled metal, checked against the drawn metal.
//!
//! Power balance, reciprocity and passivity hold for a wrong geometry as well as for the right one. So before
//! anything is solved, the same metal must be joined and the same kept apart, every conductor and every opening
//! must still be there, and a closed wall must be closed.

mod joints;
mod listing;
mod nets;
mod partition;
mod parts;
mod walls;

use hertzian_mesh::{Bounds, Point};

use crate::geometry::drawing::Drawing;
use crate::geometry::layout::Layout;
use crate::sampling::{Label, Metalwork, Scene};
pub use listing::Conductor;
pub(crate) use listing::conductors;

/// The most findings of one kind that are named.
const NAMED: usize = 3;

/// A difference between the sampled and the drawn metal.
struct Finding {
    flaw: Flaw,
    place: Point,
}

/// What is wrong, and with what.
#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    /// They are drawn apart and sampled as one.
    Short([Owner; 2]),
    /// They are drawn in contact and sampled apart.
    Open([Owner; 2]),
    /// It is drawn in one piece and sampled in several.
    Broken(Owner),
    /// No edge of the mesh lies in a conductor.
    Lost(Owner),
    /// An opening that the first object cuts in the second is filled.
    Filled([Owner; 2]),
    /// Faces of the mesh reach through a wall.
    Leak(Owner),
}

/// What a piece of metal was drawn as.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Object(usize),
    Wall(hertzian_mesh::Face),
}

/// A warning for each way in which the sampled metal differs from the drawing. The scene's lattice must be sampled
/// in whole.
pub(crate) fn warnings(
    scene: &Scene,
    drawing: &Drawing,
    layout: &Layout,
    metal: Metalwork,
) -> Vec<String> {
    let mut findings = joints::findings(scene.lattice, drawing, layout, metal);
    findings.extend(walls::filled(scene.lattice, drawing, layout, metal));
    findings.extend(walls::leaks(scene.lattice, drawing, metal.conductors));
    let advice = if scene.automatic == [true; 3] {
        "raise `refinement`, or give lines there"
    } else {
        "give finer lines there, or leave the mesh to the mesher"
    };
    let mut warnings = Vec::new();
    let kind = |finding: &Finding| std::mem::discriminant(&finding.flaw);
    for alike in findings.chunk_by(|a, b| kind(a) == kind(b)) {
        for (n, finding) in alike.iter().enumerate().take(NAMED) {
            let more = match alike.len().saturating_sub(NAMED) {
                more if more > 0 && n + 1 == NAMED => format!(", and so in {more} more places"),
                _ => String::new(),
            };
            warnings.push(format!("{}{more}; {advice}", finding.describe(scene)));
        }
    }
    warnings
}

impl Finding {
    fn describe(&self, scene: &Scene) -> String {
        let name = |owner: Owner| match owner {
            Owner::Object(object) => scene.part(object as Label + 1).to_string(),
            Owner::Wall(face) => format!("the wall {face}"),
        };
        let place = Bounds::point(self.place);
        match self.flaw {
            Flaw::Short([a, b]) if a == b => {
                format!("{}: the mesh shorts two parts of it near {place}", name(a))
            }
            Flaw::Short([a, b]) => format!(
                "{}: the mesh shorts it to {} near {place}, though they are drawn apart",
                name(a),
                name(b)
            ),
            Flaw::Open([a, b]) => format!(
                "{}: the mesh parts it from {}, though they touch near {place}",
                name(a),
                name(b)
            ),
            Flaw::Broken(owner) => format!(
                "{}: the mesh breaks it into pieces near {place}",
                name(owner)
            ),
            Flaw::Lost(owner) => format!(
                "{}: its metal near {place} lies between the mesh lines and carries no current",
                name(owner)
            ),
            Flaw::Filled([opening, metal]) => format!(
                "{}: the mesh loses the opening that it cuts in {} near {place}",
                name(opening),
                name(metal)
            ),
            Flaw::Leak(owner) => format!(
                "{}: it is thinner than a cell near {place} and may leak",
                name(owner)
            ),
        }
    }
}
