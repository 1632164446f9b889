//! Saving a solve, and taking it up again.
//!
//! A solver asks its [`Observer`](crate::Observer) for a [`Keeper`]. If there is one, it starts from what the
//! keeper holds, and saves to it whenever that is due and before it obeys a cancellation. The keeper looks after
//! the medium and its integrity; what the bytes mean is the solver's business.

mod stored;

use std::io::{self, Read, Write};

pub use stored::Stored;

use crate::{Resumable, Signal};

/// Writes the contents of a checkpoint.
pub type Contents<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

/// Where checkpoints go.
pub trait Keeper {
    /// Whether it is time for a checkpoint.
    fn is_due(&mut self) -> bool;

    /// Replaces the checkpoint, or leaves the earlier one whole.
    ///
    /// # Errors
    /// It could not be written.
    fn save(&mut self, contents: Contents) -> Result<(), CheckpointError>;

    /// The contents to resume from, or `None` to start afresh. A solver may ask more than once: first for the
    /// grid, and then for the fields.
    ///
    /// # Errors
    /// They cannot be read, or are not as they were saved.
    fn load(&mut self) -> Result<Option<Box<dyn Read + '_>>, CheckpointError>;
}

/// Why a checkpoint was not saved or not taken up.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckpointError {
    /// It belongs to another job.
    #[error("the checkpoint was saved with another {0}; restore that, or start afresh")]
    Foreign(&'static str),
    /// It is missing, damaged or of a later format.
    #[error("the checkpoint cannot be used: {0}")]
    Unreadable(String),
    /// It could not be written.
    #[error("the checkpoint was not saved: {0}")]
    Unwritable(String),
}

impl From<io::Error> for CheckpointError {
    /// The error for contents that end early or make no sense.
    fn from(error: io::Error) -> CheckpointError {
        CheckpointError::Unreadable(error.to_string())
    }
}

/// A keeper in memory, for tests and for callers with storage of their own. A checkpoint is never due, so one
/// is saved only on cancellation.
impl Keeper for Vec<u8> {
    fn is_due(&mut self) -> bool {
        false
    }

    fn save(&mut self, contents: Contents) -> Result<(), CheckpointError> {
        let mut fresh = Vec::new();
        contents(&mut fresh).map_err(|error| CheckpointError::Unwritable(error.to_string()))?;
        *self = fresh;
        Ok(())
    }

    fn load(&mut self) -> Result<Option<Box<dyn Read + '_>>, CheckpointError> {
        Ok(if self.is_empty() {
            None
        } else {
            Some(Box::new(&self[..]))
        })
    }
}

/// Tells one problem from another: FNV-1a over 64-bit words, the same in every release.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint(u64);

impl Default for Fingerprint {
    fn default() -> Fingerprint {
        Fingerprint(0xcbf2_9ce4_8422_2325)
    }
}

impl Fingerprint {
    /// Adds whole numbers.
    pub fn words(&mut self, words: impl IntoIterator<Item = u64>) -> &mut Fingerprint {
        // The turn carries a change in the high bits down to where the next product spreads it.
        words.into_iter().for_each(|word| {
            self.0 = (self.0 ^ word)
                .wrapping_mul(0x0100_0000_01b3)
                .rotate_left(29)
        });
        self
    }

    /// Adds real numbers to seven digits, as the last ones may differ from one machine to the next.
    pub fn reals(&mut self, values: impl IntoIterator<Item = f64>) -> &mut Fingerprint {
        self.words(
            values
                .into_iter()
                .map(|value| (value + 0.0).to_bits().wrapping_add(1 << 27) >> 28),
        )
    }

    /// Adds a text.
    pub fn text(&mut self, text: &str) -> &mut Fingerprint {
        self.words(text.bytes().map(u64::from))
    }

    /// The result.
    pub fn value(&self) -> u64 {
        self.0
    }
}

/// Writes the whole state of a stepper.
///
/// # Errors
/// The writer fails.
pub fn save_stepper(
    stepper: &mut (impl Resumable + ?Sized),
    out: &mut dyn Write,
) -> io::Result<()> {
    (state_bytes(stepper), stepper.steps()).write(out)?;
    Signal::write_all(stepper.signals(), out)?;
    let mut outcome = Ok(());
    stepper.visit_state(&mut |bytes| {
        if outcome.is_ok() {
            outcome = out.write_all(bytes);
        }
    });
    outcome
}

/// Gives a new stepper of the same problem the state that [`save_stepper`] wrote.
///
/// # Errors
/// The state has another size, as it has in another precision, or ends early.
pub fn load_stepper(
    stepper: &mut (impl Resumable + ?Sized),
    input: &mut dyn Read,
) -> Result<(), CheckpointError> {
    let (bytes, steps) = <(u64, u64)>::read(input)?;
    let signals = Vec::<Signal>::read(input)?;
    if bytes != state_bytes(stepper) || signals.len() != stepper.signals().len() {
        return Err(CheckpointError::Foreign("precision or engine"));
    }
    let mut outcome = Ok(());
    stepper.visit_state(&mut |bytes| {
        if outcome.is_ok() {
            outcome = input.read_exact(bytes);
        }
    });
    stepper.resume_at(steps, signals);
    Ok(outcome?)
}

fn state_bytes(stepper: &mut (impl Resumable + ?Sized)) -> u64 {
    let mut total = 0;
    stepper.visit_state(&mut |bytes| total += bytes.len() as u64);
    total
}
