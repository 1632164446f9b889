//! The image of one layer, as shapes that add to it or erase from it in turn.

use super::{Area, Rect};
use crate::error::{Result, fail};
use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Polarity {
    Dark,
    Clear,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Drawing {
    /// Successive shapes of one polarity, not merged.
    runs: Vec<(Polarity, Area)>,
    corners: usize,
}

impl Drawing {
    pub fn draw(&mut self, polarity: Polarity, shape: Area) -> Result<()> {
        let Some(bounds) = shape.bounds() else {
            return Ok(());
        };
        if bounds.min.amax().max(bounds.max.amax()) > limits::REACH {
            fail!("a shape lies more than {} m from the origin", limits::REACH);
        }
        self.corners += shape.corner_count();
        if self.corners > limits::CORNERS {
            fail!("a layer has more than {} corners", limits::CORNERS);
        }
        match self.runs.last_mut() {
            Some((last, run)) if *last == polarity => run.add(shape),
            _ => self.runs.push((polarity, shape)),
        }
        Ok(())
    }

    pub fn runs(&self) -> &[(Polarity, Area)] {
        &self.runs
    }

    pub fn corner_count(&self) -> usize {
        self.corners
    }

    /// The bounds of all that is drawn dark.
    pub fn bounds(&self) -> Option<Rect> {
        let dark = self.runs.iter().filter(|run| run.0 == Polarity::Dark);
        dark.filter_map(|run| run.1.bounds()).reduce(Rect::union)
    }

    /// The finished image, merged. Outside a window it may lack shapes.
    pub fn image(&self, window: Option<Rect>) -> Area {
        dark_part(&self.runs, window)
    }
}

/// Joins the runs by halves, so that n changes of polarity cost n log n.
fn dark_part(runs: &[(Polarity, Area)], window: Option<Rect>) -> Area {
    let visible = |area: &Area| window.map_or_else(|| area.clone(), |window| area.near(window));
    match runs {
        [] | [(Polarity::Clear, _)] => Area::default(),
        [(Polarity::Dark, area)] => visible(area).merged(),
        _ => {
            let (earlier, later) = runs.split_at(runs.len() / 2);
            let mut erased = Area::default();
            for (_, area) in later.iter().filter(|run| run.0 == Polarity::Clear) {
                erased.add(visible(area));
            }
            let remaining = dark_part(earlier, window).minus(&erased);
            remaining.union(&dark_part(later, window))
        }
    }
}
