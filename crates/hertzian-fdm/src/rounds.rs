//! Solving frequencies in rounds, one on each rank of a team, with checkpoints in between.
//!
//! The root alone decides what is solved, and holds every answer. So a checkpoint suits any number of ranks.

use hertzian_core::checkpoint::{CheckpointError, Stored};
use hertzian_core::team::{Inlet, Outlet, Team};
use hertzian_core::{Observer, Progress, StepError};
use hertzian_model::discrete::Resumption;
use rayon::ThreadPool;

use crate::answer::Answer;
use crate::checkpoint::{self, Answers};
use crate::job::Job;
use crate::{FdmError, relay};

/// What a rank sends to the root: its answers, or why it has none.
type Report = (Vec<Answer>, Option<String>);

/// One rank's part in a job. Frequencies are named by their places in the discretisation's list.
pub(crate) struct Rank<'a> {
    pub job: &'a Job<'a>,
    pub team: &'a dyn Team,
    pub pool: &'a ThreadPool,
    pub observer: &'a mut dyn Observer,
}

impl Rank<'_> {
    /// Solves what the root deals out, until it has had enough.
    pub fn serve(mut self) -> Result<(), FdmError> {
        let mut outcome = Ok(());
        for round in 0.. {
            let places = self.deal(&[]);
            if places.is_empty() {
                break;
            } else if let Some(&place) = places.get(self.team.rank()) {
                let mut report = Report::default();
                outcome = self
                    .solve(place, [round, round + 1])
                    .map(|answers| report.0 = answers);
                report.1 = outcome.as_ref().err().map(FdmError::to_string);
                // Writing to an outlet cannot fail.
                let _ = report.write(&mut Outlet::to(self.team, 0));
            }
        }
        outcome
    }

    /// The root's list, on every rank: a frequency for each of the first ranks, or none to end the job.
    pub fn deal(&self, places: &[usize]) -> Vec<usize> {
        let places: Vec<u64> = places.iter().map(|&place| place as u64).collect();
        self.team.collect(&places)[0]
            .iter()
            .map(|&place| place as usize)
            .collect()
    }

    /// Solves a frequency, in one of an expected number of rounds.
    fn solve(
        &mut self,
        place: usize,
        [round, rounds]: [usize; 2],
    ) -> Result<Vec<Answer>, FdmError> {
        let (job, frequency) = (self.job, self.job.discrete.frequencies()[place]);
        let mut numbered = |progress: &Progress| {
            let mut all = *progress;
            (all.run, all.runs) = (round * progress.runs + progress.run, rounds * progress.runs);
            self.observer.progress(&all)
        };
        relay::run(self.pool, &mut numbered, |relay| {
            job.solve(frequency, relay)
        })
    }
}

/// The root's side of a job.
pub(crate) struct Rounds<'a, 'b> {
    pub rank: &'a mut Rank<'b>,
    pub answers: Answers,
    /// Why a checkpoint was not saved, if one was not.
    pub warning: Option<String>,
    /// The job's fingerprint, if there is a keeper.
    print: u64,
    /// The rounds solved so far.
    count: usize,
}

impl<'a, 'b> Rounds<'a, 'b> {
    /// Starts from the keeper's checkpoint, if there is one.
    pub fn new(rank: &'a mut Rank<'b>) -> Result<Rounds<'a, 'b>, FdmError> {
        let (mut answers, mut print) = (vec![None; rank.job.discrete.frequencies().len()], 0);
        if let Some(keeper) = rank.observer.keeper() {
            print = checkpoint::fingerprint(rank.job);
            answers = checkpoint::load(keeper, print, rank.job)
                .map_err(StepError::from)?
                .unwrap_or(answers);
        }
        Ok(Rounds {
            rank,
            answers,
            warning: None,
            print,
            count: 0,
        })
    }

    /// Makes sure that some frequencies have their answers. About `later` more are expected to follow.
    pub fn solve(&mut self, places: &[usize], later: usize) -> Result<(), FdmError> {
        let open: Vec<usize> = places
            .iter()
            .copied()
            .filter(|&place| self.answers[place].is_none())
            .collect();
        let size = self.rank.team.size();
        let expected = self.count + open.len().div_ceil(size) + later.div_ceil(size);
        for places in open.chunks(size) {
            let outcome = self.round(places, expected);
            let due = self
                .rank
                .observer
                .keeper()
                .is_some_and(|keeper| outcome.is_err() || keeper.is_due());
            match (outcome, if due { self.save() } else { Ok(()) }) {
                (Err(FdmError::Cancelled { .. }), Err(unsaved)) => {
                    return Err(StepError::from(unsaved).into());
                }
                (Err(error), _) => return Err(error),
                // A sweep that can go on is worth more than its checkpoint.
                (Ok(()), Err(unsaved)) => self.warning = Some(unsaved.to_string()),
                (Ok(()), Ok(())) => {}
            }
        }
        Ok(())
    }

    /// Tells the observer that the job is done.
    pub fn finish(&mut self) {
        let mut done = Progress::default();
        done.runs = self.count.max(1) * self.rank.job.discrete.excitations().len();
        (done.run, done.fraction) = (done.runs - 1, 1.0);
        // Nothing is left to cancel.
        let _ = self.rank.observer.progress(&done);
    }

    /// Keeps every answer that is found, even if a rank fails.
    fn round(&mut self, places: &[usize], expected: usize) -> Result<(), FdmError> {
        self.rank.deal(places);
        let own = self.rank.solve(places[0], [self.count, expected]);
        let mut outcome = own.map(|answers| self.answers[places[0]] = Some(answers));
        for (rank, &place) in places.iter().enumerate().skip(1) {
            let report = Report::read(&mut Inlet::from(self.rank.team, rank));
            match report.unwrap_or_else(|error| (Vec::new(), Some(error.to_string()))) {
                (answers, None) => self.answers[place] = Some(answers),
                (_, Some(message)) => {
                    outcome = outcome.and(Err(StepError::Elsewhere { rank, message }.into()))
                }
            }
        }
        self.count += 1;
        outcome
    }

    fn save(&mut self) -> Result<(), CheckpointError> {
        let keeper = self.rank.observer.keeper();
        keeper.map_or(Ok(()), |keeper| {
            let head = Resumption::of(self.rank.job.discrete, self.print);
            checkpoint::save(keeper, &head, &self.answers)
        })
    }
}
