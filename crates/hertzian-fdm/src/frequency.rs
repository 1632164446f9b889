//! Solving every excitation at one frequency.

use hertzian_core::{Complex64, Observer, Progress};
use hertzian_model::discrete::Excitation;

use crate::answer::Answer;
use crate::equations::Equations;
use crate::fast::Fast;
use crate::job::Job;
use crate::matrix::settle_heavy_rows;
use crate::vector::{update, zeros};
use crate::{
    Algorithm, Cg, Convergence, Factorization, FdmError, Identity, LinearError, System, symmetrize,
};

impl Job<'_> {
    /// One answer for each excitation. The observer's run is the excitation's place.
    pub fn solve(
        &self,
        frequency: f64,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Answer>, FdmError> {
        let equations = Equations::new(self.discrete, self.settings.method, frequency);
        match self.algorithm() {
            Algorithm::Preconditioned => match self.solve_fast(&equations, observer) {
                Err(FdmError::Solve { .. }) if self.may_rescue() => {
                    self.solve_assembled(&equations, true, observer)
                }
                result => result,
            },
            algorithm => self.solve_assembled(&equations, algorithm == Algorithm::Direct, observer),
        }
    }

    fn solve_fast(
        &self,
        equations: &Equations,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Answer>, FdmError> {
        let mut solver = Fast::new(equations, &self.plan)?;
        let (goal, limit) = (
            self.goal(equations.frequency),
            self.limit().unwrap_or_else(|| self.patience()),
        );
        self.each_excitation(equations, observer, |excitation, observer| {
            solver.solve(excitation, goal, limit, observer)
        })
    }

    fn solve_assembled(
        &self,
        equations: &Equations,
        direct: bool,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Answer>, FdmError> {
        let system = System::new(self.discrete, equations.method, equations.frequency)?;
        let open = system.matrix();
        let limit = self.limit().unwrap_or(if direct { 50 } else { 200_000 });
        let cg = Cg::towards(self.goal(equations.frequency), 1.0, limit);
        let mut factors = None;
        self.each_excitation(equations, observer, |excitation, observer| {
            let (mut b, mut x) = (system.sources(excitation), zeros(open.rows()));
            let matrix = symmetrize(&open, &mut b, &system.known(excitation))?;
            let settled = settle_heavy_rows(&matrix, &mut b);
            if direct && factors.is_none() {
                factors = Some(Factorization::new(&matrix)?);
            }
            let done = if let Some(factors) = &factors {
                x = factors.solve(&b)?;
                cg.solve_observed(&matrix, factors, &b, &mut x, observer)?
            } else {
                cg.solve_observed(&matrix, &Identity, &b, &mut x, observer)?
            };
            update(&mut x, &settled, |x, settled| x + settled);
            Ok((system.voltages(&x), done))
        })
    }

    fn each_excitation(
        &self,
        equations: &Equations,
        observer: &mut dyn Observer,
        mut solve: impl FnMut(
            &Excitation,
            &mut dyn Observer,
        ) -> Result<(Vec<Complex64>, Convergence), LinearError>,
    ) -> Result<Vec<Answer>, FdmError> {
        let answer = |(run, excitation): (usize, &Excitation)| {
            let mut numbered = |progress: &Progress| {
                let mut progress = *progress;
                (progress.run, progress.runs) = (run, self.discrete.excitations().len());
                observer.progress(&progress)
            };
            if numbered(&Progress::default()).is_break() {
                return Err(FdmError::Cancelled {
                    frequency: equations.frequency,
                });
            }
            let (voltages, done) = solve(excitation, &mut numbered)
                .map_err(|cause| FdmError::at(equations.frequency, cause))?;
            Ok(Answer::read(
                equations,
                self.plan.whole(),
                excitation,
                &voltages,
                done,
            ))
        };
        self.discrete
            .excitations()
            .iter()
            .enumerate()
            .map(answer)
            .collect()
    }
}
