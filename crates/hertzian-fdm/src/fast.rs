//! The default solver: CG in a box around the objects, preconditioned by the exact inverse of the empty grid.
//!
//! The operator differs from the background's only at the objects. A residual that vanishes away from them
//! therefore stays so under every step of CG, and the iteration needs no value outside their box. One more
//! inverse of the background then carries the answer to the rest of the grid, where the residual is checked.

mod background;
mod band;
mod green;
mod ldl;
mod pencil;
mod plan;

use hertzian_core::{Complex64, Observer, Progress};
use hertzian_model::discrete::Excitation;

use self::background::Background;
use self::band::Band;
use self::green::Green;
pub(crate) use self::plan::Plan;
use crate::cg::progress;
use crate::equations::Equations;
use crate::layout::Layout;
use crate::stencil::{Role, Stencil};
use crate::vector::{Scratch, norm, update, zeros};
use crate::{Cg, Convergence, FdmError, LinearError, Operator, Preconditioner};

/// The passes through the box after which the whole grid is iterated instead.
const PASSES: usize = 4;

/// The entries that the band's factors may have for each node of the grid, and on a grid of any size.
const BAND_BUDGET: [usize; 2] = [24, 4_000_000];

/// The parts of the preconditioner in one box.
#[derive(Debug)]
struct Parts {
    green: Green,
    band: Option<Band>,
    scratch: Scratch,
}

/// Band, background, band: with B the band's inverse and P the mask of the metal,
///
/// ```text
/// z = B r,   z ← z + P A₀⁻¹ P (r − A z),   z ← z + B (r − A z)
/// ```
struct Cycle<'a>(&'a Stencil, &'a Parts);

impl Preconditioner for Cycle<'_> {
    fn apply(&self, residual: &[Complex64], correction: &mut [Complex64]) {
        let Cycle(stencil, Parts { green, band, scratch }) = self;
        let Some(band) = band else {
            update(correction, residual, |_, r| r);
            green.apply(correction);
            return stencil.mask(correction);
        };
        correction.fill(Complex64::ZERO);
        band.relax(residual, correction);
        scratch.with(residual.len(), |rest| {
            stencil.residual(residual, correction, rest);
            band.mask(rest);
            green.apply(rest);
            stencil.mask(rest);
            band.mask(rest);
            update(correction, rest, |z, step| z + step);
            stencil.residual(residual, correction, rest);
            band.relax(rest, correction);
        });
    }
}

impl Parts {
    fn new(equations: &Equations, plan: &Plan, background: &Background, stencil: &Stencil) -> Parts {
        let budget =
            (BAND_BUDGET[0] * plan.whole().nodes()).max(BAND_BUDGET[1]) * band::knob("BU", 1.0) as usize;
        let band = || {
            plan.sharp_media(equations)
                .filter(|_| band::knob("W", 1.0) > 0.0)
                .map(|sharp| Band::new(equations, stencil, &sharp, budget))
        };
        let (green, band) = rayon::join(|| Green::new(background, &stencil.layout), band);
        Parts { green, band, scratch: Scratch::default() }
    }
}

/// The preconditioner on the whole grid.
pub(crate) struct Whole<'a>(&'a Stencil, Parts);

impl<'a> Whole<'a> {
    pub fn new(equations: &Equations, plan: &Plan, stencil: &'a Stencil) -> Result<Whole<'a>, FdmError> {
        Ok(Whole(stencil, Parts::new(equations, plan, &Background::new(equations, plan)?, stencil)))
    }
}

impl Preconditioner for Whole<'_> {
    fn apply(&self, residual: &[Complex64], correction: &mut [Complex64]) {
        Cycle(self.0, &self.1).apply(residual, correction);
    }
}

/// The box around the objects, where that is less than the grid.
struct Window {
    stencil: Stencil,
    parts: Parts,
    /// The background's inverse on the whole grid.
    green: Green,
}

/// Solves any number of excitations at one frequency.
pub(crate) struct Fast<'a> {
    equations: &'a Equations<'a>,
    plan: &'a Plan,
    background: Background,
    stencil: Stencil,
    window: Option<Window>,
    /// The preconditioner on the whole grid, once it has been needed.
    whole: Option<Parts>,
}

/// The state of one solve.
struct Run<'a> {
    tolerance: f64,
    limit: u64,
    observer: &'a mut dyn Observer,
    /// ‖B‖, with the known values moved into it.
    scale: f64,
    record: Convergence,
}

impl<'a> Fast<'a> {
    pub fn new(equations: &'a Equations<'a>, plan: &'a Plan) -> Result<Fast<'a>, FdmError> {
        let (stencil, background) =
            rayon::join(|| equations.stencil(plan.whole()), || Background::new(equations, plan));
        let (stencil, background) = (stencil?, background?);
        let layout = plan.window(if plan.sharp_media(equations).is_some() {
            band::knob("W", band::WIDTH as f64) as usize
        } else {
            0
        });
        let mut window = None;
        if background.faithful && is_worthwhile(&layout, plan) {
            let stencil = equations.stencil(&layout)?;
            let parts = Parts::new(equations, plan, &background, &stencil);
            window = Some(Window { stencil, parts, green: Green::new(&background, plan.whole()) });
        }
        if band::knob("V", 0.0) > 0.0 {
            eprintln!(
                "  whole {:?} window {:?} faithful {} err {:?}",
                plan.whole().shape,
                window.as_ref().map(|w| w.stencil.layout.shape),
                background.faithful,
                background.bases.iter().flatten().map(|b| b.error as f32).collect::<Vec<_>>()
            );
        }
        Ok(Fast { equations, plan, background, stencil, window, whole: None })
    }

    /// The voltages along all edges.
    pub fn solve(
        &mut self,
        excitation: &Excitation,
        tolerance: f64,
        limit: u64,
        observer: &mut dyn Observer,
    ) -> Result<(Vec<Complex64>, Convergence), LinearError> {
        let [mut x, b] = self.equations.sources(excitation, &self.stencil);
        let mut residual = zeros(b.len());
        self.stencil.residual(&b, &x, &mut residual);
        let mut run =
            Run { tolerance, limit, observer, scale: norm(&residual), record: Convergence::default() };
        if run.scale == 0.0 {
            return Ok((x, run.record));
        }
        for pass in 0..PASSES + 2 {
            self.window.take_if(|_| pass == PASSES);
            if let Some(window) = &self.window {
                self.settle_outside(window, &b, &mut x, &mut residual, 0.1 * tolerance * run.scale);
                self.solve_inside(window, &mut x, &mut residual, &mut run)?;
            } else {
                let parts = || Parts::new(self.equations, self.plan, &self.background, &self.stencil);
                let step =
                    run.iterate(Cycle(&self.stencil, self.whole.get_or_insert_with(parts)), &residual)?;
                update(&mut x, &step, |x, step| x + step);
            }
            self.stencil.residual(&b, &x, &mut residual);
            run.record.residual = norm(&residual) / run.scale;
            if band::knob("V", 0.0) > 0.0 {
                eprintln!(
                    "  pass {pass} its {} res {:e} bd {}",
                    run.record.iterations, run.record.residual, run.record.breakdowns
                );
            }
            if run.record.residual <= tolerance {
                return Ok((x, run.record));
            } else if !run.record.residual.is_finite() {
                return Err(LinearError::Singular);
            }
        }
        Err(LinearError::NotConverged {
            iterations: run.record.iterations,
            residual: run.record.residual,
            tolerance,
        })
    }

    /// Answers the part of the residual that lies outside the box, unless it is `negligible`.
    fn settle_outside(
        &self,
        window: &Window,
        b: &[Complex64],
        x: &mut [Complex64],
        residual: &mut [Complex64],
        negligible: f64,
    ) {
        let mut outside = residual.to_vec();
        for [here, there] in window.stencil.layout.rows_in(self.plan.whole()) {
            let entries = outside[there].iter_mut().zip(&window.stencil.roles[here]);
            entries.filter(|entry| *entry.1 == Role::Live).for_each(|entry| *entry.0 = Complex64::ZERO);
        }
        if norm(&outside) > negligible {
            self.radiate(window, &mut outside, x);
            self.stencil.residual(b, x, residual);
        }
    }

    /// Answers the part of the residual that lies in the box, and leaves `residual` spoilt.
    fn solve_inside(
        &self,
        window: &Window,
        x: &mut [Complex64],
        residual: &mut [Complex64],
        run: &mut Run,
    ) -> Result<(), LinearError> {
        let (layout, whole) = (&window.stencil.layout, self.plan.whole());
        let mut currents = zeros(layout.len());
        layout.rows_in(whole).for_each(|[here, there]| currents[here].copy_from_slice(&residual[there]));
        update(
            &mut currents,
            &window.stencil.roles,
            |r, role| if role == Role::Live { r } else { Complex64::ZERO },
        );
        let step = run.iterate(Cycle(&window.stencil, &window.parts), &currents)?;
        // The currents that would make the same field in the empty grid.
        self.equations.uniform_stencil(layout, self.background.medium).apply(&step, &mut currents);
        residual.fill(Complex64::ZERO);
        layout.rows_in(whole).for_each(|[here, there]| residual[there].copy_from_slice(&currents[here]));
        self.radiate(window, residual, x);
        Ok(())
    }

    /// Adds the field of some currents in the empty grid to the unknown voltages.
    fn radiate(&self, window: &Window, currents: &mut [Complex64], x: &mut [Complex64]) {
        window.green.apply(currents);
        self.stencil.mask(currents);
        update(x, currents, |x, step| x + step);
    }
}

/// Whether a box saves more than it costs in time and memory.
fn is_worthwhile(window: &Layout, plan: &Plan) -> bool {
    3 * window.nodes() <= 2 * plan.whole().nodes()
}

/// The most bytes that [`Fast`] holds.
pub(crate) fn memory(plan: &Plan) -> f64 {
    let (whole, window) = (plan.whole(), plan.window(band::WIDTH));
    let vector = |layout: &Layout| (size_of::<Complex64>() * layout.len()) as f64;
    let spectrum = vector(whole) * window.shape[0] as f64 / whole.shape[0] as f64;
    let band = 14.0 * (BAND_BUDGET[0] * whole.nodes()).max(BAND_BUDGET[1]) as f64;
    band + match is_worthwhile(&window, plan) {
        true => 8.5 * vector(whole) + 1.4 * spectrum + 9.1 * vector(&window),
        false => 12.5 * vector(whole),
    }
}

impl Run<'_> {
    /// The step that brings a residual within the tolerance, as far as rounding lets one run of CG.
    fn iterate(&mut self, cycle: Cycle, residual: &[Complex64]) -> Result<Vec<Complex64>, LinearError> {
        let Run { tolerance, limit, observer, scale, record } = self;
        let (share, before, mut step) = (norm(residual) / *scale, record.iterations, zeros(residual.len()));
        let target = 0.9 * *tolerance / share;
        if target >= 1.0 {
            return Ok(step);
        } else if !share.is_finite() {
            return Err(LinearError::Singular);
        }
        let mut relay = |inner: &Progress| {
            let residual = share * inner.residual.unwrap_or(1.0);
            record.iterations += 1;
            record.history.push(residual);
            observer.progress(&progress(record.iterations, residual, *tolerance))
        };
        let cg = Cg::new().with_tolerance(target).with_iteration_limit(*limit - before);
        match cg.solve_observed(cycle.0, &cycle, residual, &mut step, &mut relay) {
            Ok(done) => record.breakdowns += done.breakdowns,
            Err(LinearError::NotConverged { residual, .. }) if residual * share > *tolerance => {
                let (iterations, residual) = (record.iterations, residual * share);
                return Err(LinearError::NotConverged { iterations, residual, tolerance: *tolerance });
            }
            Err(LinearError::NotConverged { .. }) => {}
            Err(other) => return Err(other),
        }
        Ok(step)
    }
}
