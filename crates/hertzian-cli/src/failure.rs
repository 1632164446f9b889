//! Why the command ends without results, and its exit code.

use std::fmt::Display;
use std::process::ExitCode;

use hertzian_io::{FileError, OutputError};

pub struct Failure {
    message: String,
    code: u8,
}

impl Failure {
    /// The input is at fault.
    pub fn input(message: impl Display) -> Failure {
        Failure { message: message.to_string(), code: 2 }
    }

    /// The run failed.
    pub fn run(message: impl Display) -> Failure {
        Failure { message: message.to_string(), code: 1 }
    }

    pub fn report(self) -> ExitCode {
        crate::terminal::note(&format!("error: {}", self.message));
        ExitCode::from(self.code)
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
