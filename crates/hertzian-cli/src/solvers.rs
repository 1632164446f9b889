//! The options that choose a solver.

use clap::ValueEnum;

use crate::failure::Failure;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Name {
    /// Finite differences in the time domain
    Fdtd,
    /// Finite differences in the frequency domain, with E as the unknown
    Fdm,
    /// The same with E and H as the unknowns
    FdmEh,
    /// The spatial-network method
    Snm,
    /// Transmission-line matrix with symmetrical condensed nodes
    Scn,
    /// Finite integration for bodies of revolution
    Fit,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Precision {
    Single,
    Double,
}

/// The options that `run` and `check` share.
#[derive(clap::Args)]
pub struct Options {
    /// The method [default: fdtd, or fit for an axisymmetric model]
    #[arg(long, value_enum, ignore_case = true, value_name = "NAME")]
    pub solver: Option<Name>,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// The precision of the fields of a time-domain solver [default: single]
    #[arg(long, value_enum, ignore_case = true)]
    pub precision: Option<Precision>,
}

impl Options {
    pub fn threads(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }

    pub fn precision(&self) -> hertzian_core::Precision {
        match self.precision {
            Some(Precision::Double) => hertzian_core::Precision::Double,
            _ => hertzian_core::Precision::Single,
        }
    }

    /// Limits the threads that sample and post-process.
    pub fn limit_threads(&self) -> Result<(), Failure> {
        rayon::ThreadPoolBuilder::new().num_threads(self.threads()).build_global().map_err(Failure::run)
    }
}
