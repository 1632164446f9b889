//! Pictures of the field in time.

use hertzian_mesh::{Axis, Bounds, Component};

use crate::FieldRegion;
use crate::spec::error::{Check, non_negative, positive, require};

/// One field component on a point, line, plane or volume, wanted at a series of times. Only a time-domain
/// solver can give it. Frames that fall after the end of the run are not taken.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Snapshot {
    /// The name used in results.
    pub name: String,
    /// The component.
    pub component: Component,
    /// The region. Infinite sides stop at the domain's, and a flat one takes the nearest samples.
    pub bounds: Bounds,
    /// The time after which the first frame is taken, s.
    pub start: f64,
    /// The time between frames, s. Without it, a sixth of the shortest period in the model's band.
    pub interval: Option<f64>,
    /// The most frames.
    pub frames: usize,
}

impl Snapshot {
    /// The most frames that may be asked for.
    pub const MAX_FRAMES: usize = 100_000;

    /// Up to 60 frames of a component in a box.
    pub fn new(component: Component, bounds: Bounds) -> Snapshot {
        Snapshot {
            name: String::new(),
            component,
            bounds,
            start: 0.0,
            interval: None,
            frames: 60,
        }
    }

    /// The same on the whole plane at a position along an axis.
    pub fn plane(component: Component, normal: Axis, position: f64) -> Snapshot {
        Snapshot::new(component, FieldRegion::plane(normal, position).bounds)
    }

    /// Sets the name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Snapshot {
        Snapshot {
            name: name.into(),
            ..self
        }
    }

    /// Sets the most frames, and the time between them in seconds.
    #[must_use]
    pub fn with_frames(self, frames: usize, interval: f64) -> Snapshot {
        Snapshot {
            frames,
            interval: Some(interval),
            ..self
        }
    }

    pub(crate) fn validate(&self) -> Check {
        FieldRegion::new(self.bounds).validate()?;
        non_negative("the start", self.start)?;
        self.interval
            .map_or(Ok(()), |interval| positive("the interval", interval))?;
        require(
            (1..=Self::MAX_FRAMES).contains(&self.frames),
            "the number of frames",
            self.frames as f64,
            "from 1 to 100000",
        )
    }
}
