//! The head of a checkpoint, which says on what grid and media the job was running.
//!
//! In format 1 the head is the job's fingerprint alone, and the grid and media are those of meshing rules 1.
//! In format 2 it holds the grid and the media themselves, so no later rules need keeping.

use std::borrow::Cow;
use std::io::{self, Read, Write};

use hertzian_core::checkpoint::{CheckpointError, Fingerprint, Stored};
use hertzian_core::team::{Team, load_together};
use hertzian_core::{Observer, StepError};

use super::Discretization;
use crate::{Meshing, Model};

/// The first word of a head of format 2.
const MARK: u64 = u64::from_le_bytes(*b"HZ-MESH2");

/// What a checkpoint says of the discretisation that it was saved with. The default stands for no checkpoint.
///
/// A solver [writes](Stored::write) one at the head of its checkpoints. Before it resumes, it reads that and
/// calls [`Resumption::discretize`]. [`Discretization::solve_in_time`] does the writing for a time-domain solver.
#[derive(Clone, Debug, Default)]
pub struct Resumption {
    /// The fingerprint of the job.
    job: Option<u64>,
    /// Absent in format 1.
    mesh: Option<SavedMesh>,
}

#[derive(Clone, Debug)]
struct SavedMesh {
    rules: u32,
    /// The identity of the model that was discretised.
    model: u64,
    bytes: Vec<u8>,
}

impl Resumption {
    /// The head for the checkpoints of a job with a fingerprint.
    pub fn of(discrete: &Discretization, job: u64) -> Resumption {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        let _ = discrete.store(&mut bytes);
        let mesh = SavedMesh {
            rules: discrete.model.mesh.rules,
            model: discrete.model.identity(),
            bytes,
        };
        Resumption {
            job: Some(job),
            mesh: Some(mesh),
        }
    }

    /// This rank's head in the checkpoint of a time-domain job, if the root's observer keeps one.
    ///
    /// # Errors
    /// The checkpoint is unreadable, or was saved by another number of ranks.
    pub fn in_time(team: &dyn Team, observer: &mut dyn Observer) -> Result<Resumption, StepError> {
        let read = |input: &mut dyn Read| {
            Resumption::read(input).map_err(|error| StepError::from(CheckpointError::from(error)))
        };
        load_together(team, observer.keeper(), read).map(Option::unwrap_or_default)
    }

    /// Whether there is no checkpoint.
    pub fn is_empty(&self) -> bool {
        self.job.is_none()
    }

    /// The version of the meshing rules that the job ran under.
    fn rules(&self) -> Option<u32> {
        self.job
            .map(|_| self.mesh.as_ref().map_or(1, |mesh| mesh.rules))
    }

    /// A model under the meshing rules of the checkpoint.
    pub fn with_rules<'a>(&self, model: &'a Model) -> Cow<'a, Model> {
        let mut model = Cow::Borrowed(model);
        if let Some(rules) = self.rules().filter(|&rules| rules != model.mesh.rules) {
            model.to_mut().mesh.rules = rules;
        }
        model
    }

    /// The discretisation on which a job goes on. It is the stored one if that is of this model. Otherwise `fresh`
    /// makes it, under the rules of the checkpoint. The ranks of a team call this together.
    ///
    /// # Errors
    /// The stored discretisation is damaged, or `fresh` fails.
    pub fn discretize<E: From<StepError> + From<crate::ModelError> + ToString>(
        &self,
        team: &dyn Team,
        model: &Model,
        fresh: impl FnOnce(&Model) -> Result<Discretization, E>,
    ) -> Result<Discretization, E> {
        let model = self.with_rules(model);
        let stored = self.mesh.as_ref();
        let mut discrete = match stored.filter(|mesh| mesh.model == model.identity()) {
            Some(mesh) => Discretization::restore::<E>(&model, &mesh.bytes, team)?,
            None => fresh(&model)?,
        };
        discrete.resumed = !self.is_empty();
        if let Some(rules) = self.rules().filter(|&rules| rules < Meshing::RULES) {
            let warning = format!(
                "the checkpoint was saved under `[mesh] rules = {rules}`, and the run goes on under those; \
                 start afresh for the present rules, which are more accurate"
            );
            if !discrete.warnings.contains(&warning) {
                discrete.warnings.push(warning);
            }
        }
        Ok(discrete)
    }

    /// Checks that the checkpoint belongs to the job with a fingerprint.
    ///
    /// # Errors
    /// It belongs to another.
    pub fn require(&self, discrete: &Discretization, job: u64) -> Result<(), CheckpointError> {
        if self.job == Some(job) {
            Ok(())
        } else if self.rules() == Some(discrete.model.mesh.rules) {
            Err(CheckpointError::Foreign("model or solver"))
        } else {
            Err(CheckpointError::Foreign("version of the meshing rules"))
        }
    }
}

impl Discretization {
    /// Whether [`Resumption::discretize`] made this for a checkpoint.
    pub fn is_resumed(&self) -> bool {
        self.resumed
    }
}

impl Stored for Resumption {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        if let Some(mesh) = &self.mesh {
            MARK.write(out)?;
            (mesh.rules, mesh.model).write(out)?;
            (mesh.bytes.len(), checksum(&mesh.bytes)).write(out)?;
            out.write_all(&mesh.bytes)?;
        }
        self.job.unwrap_or(0).write(out)
    }

    fn read(input: &mut dyn Read) -> io::Result<Resumption> {
        let first = u64::read(input)?;
        if first != MARK {
            return Ok(Resumption {
                job: Some(first),
                mesh: None,
            });
        }
        let (rules, model) = Stored::read(input)?;
        let (length, sum) = <(u64, u64)>::read(input)?;
        let mut bytes = Vec::new();
        input.take(length).read_to_end(&mut bytes)?;
        if sum != checksum(&bytes) {
            return Err(io::Error::other("its grid and media are damaged"));
        }
        if !(1..=Meshing::RULES).contains(&rules) {
            return Err(io::Error::other("a later version of Hertzian wrote it"));
        }
        Ok(Resumption {
            job: Some(u64::read(input)?),
            mesh: Some(SavedMesh {
                rules,
                model,
                bytes,
            }),
        })
    }
}

fn checksum(bytes: &[u8]) -> u64 {
    let words = bytes.iter().map(|&byte| u64::from(byte));
    Fingerprint::default().words(words).value()
}
