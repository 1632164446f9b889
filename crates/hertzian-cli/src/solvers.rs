//! The options that choose a solver.

use clap::ValueEnum;
use hertzian_fdm::{Fdm, Method};
use hertzian_fdtd::Fdtd;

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

#[derive(Clone, Copy, ValueEnum)]
pub enum Algorithm {
    /// Whichever of the next two promises to be faster
    Automatic,
    /// Matrix-free conjugate gradients with a preconditioner
    Preconditioned,
    /// Sparse factors
    Direct,
    /// The manual's conjugate gradients on the assembled matrix
    Plain,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Sweep {
    /// As few frequencies as will do, and an interpolant with an error check
    Adaptive,
    /// Every frequency
    Every,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Split {
    /// Whichever promises to be faster, and fits in memory
    Automatic,
    /// The grid
    Grid,
    /// The ports
    Ports,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Engine {
    /// Tiled, threaded and vectorised
    Tuned,
    /// The same without vector instructions
    Scalar,
    /// One sample at a time in double precision, as a check on the others
    Plain,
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
    /// The code that steps the fields, for fdtd [default: tuned]
    #[arg(long, value_enum, ignore_case = true, hide_short_help = true)]
    pub engine: Option<Engine>,
    /// What MPI ranks divide among them, for fdtd [default: automatic]
    #[arg(long, value_enum, ignore_case = true, hide_short_help = true)]
    pub split: Option<Split>,
    /// How each frequency is solved, for fdm and fdm-eh [default: automatic]
    #[arg(long, value_enum, ignore_case = true, hide_short_help = true)]
    pub algorithm: Option<Algorithm>,
    /// Which frequencies are solved, for fdm and fdm-eh [default: adaptive]
    #[arg(long, value_enum, ignore_case = true, hide_short_help = true)]
    pub sweep: Option<Sweep>,
    /// The relative error allowed to an adaptive sweep [default: 0.001]
    #[arg(long, value_name = "ERROR", hide_short_help = true)]
    pub sweep_tolerance: Option<f64>,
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

    /// Refuses the options that a solver would have to ignore.
    pub fn require_own(&self, solver: Name) -> Result<(), Failure> {
        let (fdtd, fdm) = (
            solver == Name::Fdtd,
            matches!(solver, Name::Fdm | Name::FdmEh),
        );
        let strays = [
            (self.engine.is_some() && !fdtd, "--engine is for fdtd"),
            (self.split.is_some() && !fdtd, "--split is for fdtd"),
            (
                self.algorithm.is_some() && !fdm,
                "--algorithm is for fdm and fdm-eh",
            ),
            (
                self.sweep_tolerance.is_some() && !fdm,
                "--sweep-tolerance is for fdm and fdm-eh",
            ),
            (
                self.sweep.is_some() && !fdm,
                "--sweep is for fdm and fdm-eh",
            ),
            (
                matches!(self.precision, Some(Precision::Single)) && fdm,
                "fdm and fdm-eh work in double precision only",
            ),
        ];
        strays
            .into_iter()
            .find(|stray| stray.0)
            .map_or(Ok(()), |stray| Err(Failure::input(stray.1)))
    }

    pub fn fdtd(&self) -> Fdtd {
        let engine = match self.engine {
            None | Some(Engine::Tuned) => hertzian_fdtd::Engine::Tuned,
            Some(Engine::Scalar) => hertzian_fdtd::Engine::Scalar,
            Some(Engine::Plain) => hertzian_fdtd::Engine::Plain,
        };
        let split = match self.split {
            None | Some(Split::Automatic) => hertzian_fdtd::Split::Automatic,
            Some(Split::Grid) => hertzian_fdtd::Split::Grid,
            Some(Split::Ports) => hertzian_fdtd::Split::Ports,
        };
        Fdtd::new()
            .with_threads(self.threads())
            .with_precision(self.precision())
            .with_engine(engine)
            .with_split(split)
    }

    pub fn fdm(&self) -> Fdm {
        let algorithm = match self.algorithm {
            None | Some(Algorithm::Automatic) => hertzian_fdm::Algorithm::Automatic,
            Some(Algorithm::Preconditioned) => hertzian_fdm::Algorithm::Preconditioned,
            Some(Algorithm::Direct) => hertzian_fdm::Algorithm::Direct,
            Some(Algorithm::Plain) => hertzian_fdm::Algorithm::Plain,
        };
        let sweep = match self.sweep {
            None | Some(Sweep::Adaptive) => hertzian_fdm::Sweep::Adaptive,
            Some(Sweep::Every) => hertzian_fdm::Sweep::Every,
        };
        let method = if self.solver == Some(Name::FdmEh) {
            Method::Eh
        } else {
            Method::E
        };
        self.sweep_tolerance
            .into_iter()
            .fold(Fdm::new(), Fdm::with_sweep_tolerance)
            .with_threads(self.threads())
            .with_method(method)
            .with_algorithm(algorithm)
            .with_sweep(sweep)
    }

    /// Limits the threads that sample and post-process.
    pub fn limit_threads(&self) -> Result<(), Failure> {
        rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads())
            .build_global()
            .map_err(Failure::run)
    }
}
