//! Why the command ends without results, and its exit code.

use std::fmt::Display;
use std::process::ExitCode;

use hertzian_core::team::Team;
use hertzian_io::{FileError, OutputError};

pub struct Failure {
    message: String,
    code: u8,
}

impl Failure {
    /// The input is at fault.
    pub fn input(message: impl Display) -> Failure {
        Failure {
            message: message.to_string(),
            code: 2,
        }
    }

    /// The run failed.
    pub fn run(message: impl Display) -> Failure {
        Failure {
            message: message.to_string(),
            code: 1,
        }
    }

    /// The same failure with a line of advice.
    pub fn and(self, advice: &str) -> Failure {
        Failure {
            message: format!("{}\n{advice}", self.message),
            ..self
        }
    }

    /// Makes the first failure of any rank that of all.
    pub fn share<T>(team: &dyn Team, outcome: Result<T, Failure>) -> Result<T, Failure> {
        let all = team.collect(
            &outcome
                .as_ref()
                .err()
                .map(|failure| (failure.message.clone(), failure.code)),
        );
        match all
            .into_iter()
            .enumerate()
            .find_map(|(rank, failure)| Some((rank, failure?)))
        {
            Some((0, (message, code))) => Err(Failure { message, code }),
            Some((rank, (message, code))) => Err(Failure {
                message: format!("on rank {rank}: {message}"),
                code,
            }),
            None => outcome,
        }
    }

    /// Says what went wrong. Only the root speaks, and its exit code is that of the whole team.
    pub fn report(self) -> ExitCode {
        crate::terminal::note(&format!("error: {}", self.message));
        ExitCode::from(if crate::terminal::is_audible() {
            self.code
        } else {
            0
        })
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Failure {
        Failure::input(error)
    }
}

impl From<OutputError> for Failure {
    fn from(error: OutputError) -> Failure {
        Failure::run(error)
    }
}
