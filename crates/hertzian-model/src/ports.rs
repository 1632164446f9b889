//! Sources and ports on the grid: cross sections, their modes, and the excitations that they give.

pub(crate) mod circuits;
mod contact;
pub(crate) mod cross_section;
pub(crate) mod excitation;
pub(crate) mod guide;
pub(crate) mod incident;
pub(crate) mod line;
pub(crate) mod span;
mod stored;
pub(crate) mod taps;

use excitation::{Drive, DriveKind, Excitation, NonlinearEdge};
