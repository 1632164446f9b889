//! The default solver: CG in a box around the objects, preconditioned by the exact inverse of the empty grid.
//!
//! The operator differs from the background's only at the objects. A residual that vanishes away from them
//! therefore stays so under every step of CG, and the iteration needs no value outside their box. One more
//! inverse of the background then carries the answer to the rest of the grid, where the residual is checked.

mod background;
mod band;
mod green;
mod ldl;
mod lines;
mod memory;
mod order;
mod outline;
mod pencil;
mod plan;
mod transform;
mod walls;

use hertzian_core::{Complex64, Observer, Progress};
use hertzian_mesh::Field;
use hertzian_model::discrete::Excitation;

use self::background::Background;
use self::band::Band;
use self::green::Green;
pub(crate) use self::memory::Memory;
use self::outline::Outline;
pub(crate) use self::plan::Plan;
use crate::cg::{Goal, progress};
use crate::equations::Equations;
use crate::layout::Layout;
use crate::stencil::{Role, Stencil};
use crate::vector::{Scratch, norm, update, zeros};
use crate::{Cg, Convergence, FdmError, LinearError, Operator, Preconditioner};

/// The passes through the box after which the whole grid is iterated instead.
const PASSES: usize = 4;

/// The least [`Equations::share`] at which the answer in the box can be carried outside. Below it, the rounding
/// of the gradients swamps the rest.
const WINDOW_SHARE: f64 = 1e-8;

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
        let Cycle(
            stencil,
            Parts {
                green,
                band,
                scratch,
            },
        ) = self;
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
    fn new(
        equations: &Equations,
        plan: &Plan,
        background: &Background,
        stencil: &Stencil,
    ) -> Parts {
        let band = || {
            Outline::new(equations, plan, &stencil.layout)
                .map(|outline| Band::new(stencil, outline))
        };
        let (green, band) = rayon::join(|| Green::new(background, &stencil.layout), band);
        Parts {
            green,
            band,
            scratch: Scratch::default(),
        }
    }
}

/// The preconditioner on the whole grid.
pub(crate) struct Whole<'a>(&'a Stencil, Parts);

impl<'a> Whole<'a> {
    pub fn new(
        equations: &Equations,
        plan: &Plan,
        stencil: &'a Stencil,
    ) -> Result<Whole<'a>, FdmError> {
        Ok(Whole(
            stencil,
            Parts::new(equations, plan, &Background::new(equations, plan)?, stencil),
        ))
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
    goal: Goal,
    limit: u64,
    observer: &'a mut dyn Observer,
    /// ‖B‖, with the known values moved into it.
    scale: f64,
    record: Convergence,
}

impl<'a> Fast<'a> {
    pub fn new(equations: &'a Equations<'a>, plan: &'a Plan) -> Result<Fast<'a>, FdmError> {
        let (stencil, background) = rayon::join(
            || equations.stencil(plan.whole()),
            || Background::new(equations, plan),
        );
        let (stencil, background) = (stencil?, background?);
        let mut window = None;
        if let Some(layout) = window_layout(equations, plan).filter(|_| background.faithful) {
            let stencil = equations.stencil(&layout)?;
            let parts = Parts::new(equations, plan, &background, &stencil);
            window = Some(Window {
                stencil,
                parts,
                green: Green::new(&background, plan.whole()),
            });
        }
        Ok(Fast {
            equations,
            plan,
            background,
            stencil,
            window,
            whole: None,
        })
    }

    /// The voltages along all edges.
    pub fn solve(
        &mut self,
        excitation: &Excitation,
        goal: Goal,
        limit: u64,
        observer: &mut dyn Observer,
    ) -> Result<(Vec<Complex64>, Convergence), LinearError> {
        let (settled, b) = self.sources(excitation);
        let (mut x, scale) = (zeros(b.len()), norm(&b));
        let mut run = Run {
            goal,
            limit,
            observer,
            scale,
            record: Convergence::default(),
        };
        if !scale.is_finite() {
            return Err(LinearError::Singular);
        } else if scale > 0.0 && !self.solve_in_window(&b, &mut x, &mut run)? {
            self.window = None;
            let parts = || Parts::new(self.equations, self.plan, &self.background, &self.stencil);
            run.record.residual = run.iterate(
                Cycle(&self.stencil, self.whole.get_or_insert_with(parts)),
                &b,
                &mut x,
                1.0,
            )?;
        }
        settled
            .into_iter()
            .for_each(|(edge, voltage)| x[edge] += voltage);
        Ok((x, run.record))
    }

    /// The voltages that are known, or nearly so, and the right-hand side that they leave. A source inside a
    /// good conductor is huge, and would otherwise swamp ‖B‖ as a Dirichlet row would.
    fn sources(&self, excitation: &Excitation) -> (Vec<(usize, Complex64)>, Vec<Complex64>) {
        let ([mut x, b], mut rest) = (
            self.equations.sources(excitation, &self.stencil),
            zeros(self.stencil.size()),
        );
        for (edge, source) in b
            .iter()
            .enumerate()
            .filter(|source| *source.1 != Complex64::ZERO)
        {
            let inverse = self
                .equations
                .opaque_inverse(self.plan.whole().sample(Field::Electric, edge));
            x[edge] += inverse.unwrap_or_default() * source;
        }
        self.stencil.residual(&b, &x, &mut rest);
        (
            x.into_iter()
                .enumerate()
                .filter(|entry| entry.1 != Complex64::ZERO)
                .collect(),
            rest,
        )
    }

    /// Whether there is a box, and a few passes through it reach the goal on the whole grid.
    fn solve_in_window(
        &self,
        b: &[Complex64],
        x: &mut [Complex64],
        run: &mut Run,
    ) -> Result<bool, LinearError> {
        let Some(window) = &self.window else {
            return Ok(false);
        };
        let (mut residual, mut before) = (b.to_vec(), 1.0);
        for _ in 0..PASSES {
            self.settle_outside(window, b, x, &mut residual, 0.1 * run.goal.aim * run.scale);
            self.solve_inside(window, x, &mut residual, run)?;
            self.stencil.residual(b, x, &mut residual);
            let now = norm(&residual) / run.scale;
            if now <= run.goal.aim || now <= run.goal.sufficient && now > 0.5 * before {
                run.record.residual = now;
                return Ok(true);
            }
            before = now;
        }
        Ok(false)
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
            entries
                .filter(|entry| *entry.1 == Role::Live)
                .for_each(|entry| *entry.0 = Complex64::ZERO);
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
        layout
            .rows_in(whole)
            .for_each(|[here, there]| currents[here].copy_from_slice(&residual[there]));
        update(&mut currents, &window.stencil.roles, |r, role| {
            if role == Role::Live {
                r
            } else {
                Complex64::ZERO
            }
        });
        let mut step = zeros(layout.len());
        // The margin is for what rounding adds outside the box.
        run.iterate(
            Cycle(&window.stencil, &window.parts),
            &currents,
            &mut step,
            0.9,
        )?;
        // The currents that would make the same field in the empty grid.
        self.equations
            .uniform_stencil(layout, self.background.medium)
            .apply(&step, &mut currents);
        residual.fill(Complex64::ZERO);
        layout
            .rows_in(whole)
            .for_each(|[here, there]| residual[there].copy_from_slice(&currents[here]));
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

/// The box in which to iterate, if it saves more than it costs in time and memory.
fn window_layout(equations: &Equations, plan: &Plan) -> Option<Layout> {
    let band = if plan.needs_band(equations) {
        outline::WIDTH
    } else {
        0
    };
    Some(plan.window(band)).filter(|window| {
        equations.share > WINDOW_SHARE && 3 * window.nodes() <= 2 * plan.whole().nodes()
    })
}

impl Run<'_> {
    /// Solves A x = b to a share `margin` of the goal, and returns the residual. Both refer to the whole ‖B‖.
    fn iterate(
        &mut self,
        cycle: Cycle,
        b: &[Complex64],
        x: &mut [Complex64],
        margin: f64,
    ) -> Result<f64, LinearError> {
        let Run {
            goal,
            limit,
            observer,
            scale,
            record,
        } = self;
        let share = norm(b) / *scale;
        if share <= margin * goal.aim {
            return Ok(share);
        } else if !share.is_finite() {
            return Err(LinearError::Singular);
        }
        let cg = Cg::towards(*goal, share / margin, *limit - record.iterations);
        let mut relay = |inner: &Progress| {
            let residual = share * inner.residual.unwrap_or(1.0);
            record.iterations += 1;
            record.history.push(residual);
            observer.progress(&progress(record.iterations, residual, goal.aim))
        };
        match cg.solve_observed(cycle.0, &cycle, b, x, &mut relay) {
            Ok(done) => {
                record.breakdowns += done.breakdowns;
                Ok(share * done.residual)
            }
            Err(LinearError::NotConverged { residual, .. }) if share * residual <= goal.aim => {
                Ok(share * residual)
            }
            Err(LinearError::NotConverged { residual, .. }) => {
                let (iterations, residual) = (record.iterations, share * residual);
                Err(LinearError::NotConverged {
                    iterations,
                    residual,
                    tolerance: goal.aim,
                })
            }
            Err(other) => Err(other),
        }
    }
}
