//! The memory that the fast solver takes.

use hertzian_core::Complex64;

use super::band::Band;
use super::outline::{self, Outline};
use super::{Plan, window_layout};
use crate::equations::Equations;
use crate::layout::Layout;

/// A stencil's two coefficients, its roles and its faces, in vectors.
const STENCIL: f64 = 3.06;

/// A background inverse's pivots and the spectrum of one component, in vectors.
const GREEN: f64 = 1.34;

/// The right-hand side, the answer and the three vectors of CG.
const ITERATION: f64 = 5.0;

/// The bytes for each pair of nodes along a transformed axis: its bases, and the work of finding them.
const BASES: f64 = 250.0;

/// The bytes of the threads, and of the buffers of their dense products.
const FIXED: f64 = 3e6;

/// The largest vector that the allocator keeps for its thread once it is freed. About one is lost so.
const RETAINED: f64 = 32e6;

/// The bytes that one frequency takes at most.
pub(crate) struct Memory<'a> {
    pub equations: &'a Equations<'a>,
    pub plan: &'a Plan,
    /// Whether there may be several threads.
    pub threaded: bool,
}

impl Memory<'_> {
    /// All but the band's factors. This is quick to tell.
    pub fn least(&self) -> f64 {
        let (whole, vector) = (self.plan.whole(), |layout: &Layout| {
            (size_of::<Complex64>() * layout.len()) as f64
        });
        let cycle = f64::from(self.plan.needs_band(self.equations));
        let bases = BASES
            * whole.shape[1..]
                .iter()
                .map(|&nodes| (nodes as f64).powi(2))
                .sum::<f64>();
        let extra = FIXED + bases + f64::from(self.threaded) * vector(whole).min(RETAINED);
        let Some(window) = window_layout(self.equations, self.plan) else {
            let walls = f64::from(self.plan.absorbs()) / 3.0;
            return extra + (STENCIL + GREEN + ITERATION + cycle + walls) * vector(whole);
        };
        let spectrum = vector(whole) * window.shape[0] as f64 / whole.shape[0] as f64;
        // The whole grid has a right-hand side, an answer and a residual. Its part outside the box comes and
        // goes before the iteration inside.
        let kept =
            (STENCIL + GREEN + 3.0) * vector(whole) + GREEN * spectrum + STENCIL * vector(&window);
        extra + kept + vector(whole).max((ITERATION + cycle) * vector(&window))
    }

    /// The most that the band may add. This is quick too.
    pub fn band_limit(&self) -> f64 {
        24.0 * outline::budget(self.plan.whole().nodes()) as f64
    }

    /// What the band does add. Finding it takes a few bytes for each node.
    pub fn band(&self) -> f64 {
        let layout =
            window_layout(self.equations, self.plan).unwrap_or_else(|| self.plan.whole().clone());
        Outline::new(self.equations, self.plan, &layout)
            .map_or(0.0, |outline| Band::memory(&layout, &outline))
    }
}
