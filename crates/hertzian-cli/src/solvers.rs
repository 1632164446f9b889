//! The table of solvers, and the options that choose and set one.

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use hertzian_fdm::{Fdm, Method};
use hertzian_fdtd::Fdtd;
use hertzian_tlm::{Scn, Snm};

use crate::failure::Failure;
use crate::job::Solver;

/// A solver that the command knows.
pub struct Entry {
    pub name: &'static str,
    help: &'static str,
    /// The options that it takes and some others do not.
    options: &'static [&'static str],
    /// Makes it. `None` for the solver that takes no three-dimensional model.
    build: Option<Builder>,
}

type Builder = fn(&Options) -> Box<dyn Solver>;

const SINGLE: &str = "--precision single";
const FDM_OPTIONS: &[&str] = &["--algorithm", "--sweep", "--sweep-tolerance"];

/// Every solver. The first is the default.
static SOLVERS: [Entry; 6] = [
    Entry {
        name: "fdtd",
        help: "Finite differences in the time domain",
        options: &[SINGLE, "--engine", "--split"],
        build: Some(|options| Box::new(options.fdtd())),
    },
    Entry {
        name: "fdm",
        help: "Finite differences in the frequency domain, with E as the unknown",
        options: FDM_OPTIONS,
        build: Some(|options| Box::new(options.fdm(Method::E))),
    },
    Entry {
        name: "fdm-eh",
        help: "The same with E and H as the unknowns",
        options: FDM_OPTIONS,
        build: Some(|options| Box::new(options.fdm(Method::Eh))),
    },
    Entry {
        name: "snm",
        help: "The spatial-network method",
        options: &[SINGLE],
        build: Some(|options| {
            let solver = Snm::new().with_threads(options.threads());
            Box::new(solver.with_precision(options.precision()))
        }),
    },
    Entry {
        name: "scn",
        help: "Transmission-line matrix with symmetrical condensed nodes",
        options: &[SINGLE],
        build: Some(|options| {
            let solver = Scn::new().with_threads(options.threads());
            Box::new(solver.with_precision(options.precision()))
        }),
    },
    Entry {
        name: "fit",
        help: "Finite integration for bodies of revolution",
        options: &[SINGLE],
        build: None,
    },
];

/// The solver of that name, in any letter case.
fn named(name: &str) -> Result<&'static Entry, String> {
    SOLVERS
        .iter()
        .find(|entry| entry.name.eq_ignore_ascii_case(name))
        .ok_or_else(|| format!("there is no solver `{name}`"))
}

fn solver_parser() -> impl TypedValueParser<Value = &'static Entry> {
    let names = SOLVERS
        .iter()
        .map(|entry| PossibleValue::new(entry.name).help(entry.help));
    PossibleValuesParser::new(names).try_map(|name| named(&name))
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
    #[arg(long, value_parser = solver_parser(), ignore_case = true, value_name = "NAME")]
    solver: Option<&'static Entry>,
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

    /// The solver for a three-dimensional model.
    pub fn solver(&self) -> Result<Box<dyn Solver>, Failure> {
        let entry = self.solver.unwrap_or(&SOLVERS[0]);
        self.require_own(entry)?;
        let build = entry.build;
        build
            .map(|build| build(self))
            .ok_or_else(|| Failure::input(crate::cavity::NOT_AXISYMMETRIC))
    }

    /// Checks that the options suit a body of revolution.
    pub fn require_axisymmetric(&self) -> Result<(), Failure> {
        if let Some(Entry { name, .. }) = self.solver.filter(|entry| entry.build.is_some()) {
            return Err(Failure::input(format!(
                "the solver `{name}` cannot take an axisymmetric model; use `fit`"
            )));
        }
        self.require_own(named("fit").map_err(Failure::run)?)
    }

    /// Refuses the options that a solver would have to ignore.
    fn require_own(&self, solver: &Entry) -> Result<(), Failure> {
        let given = [
            ("--engine", self.engine.is_some()),
            ("--split", self.split.is_some()),
            ("--algorithm", self.algorithm.is_some()),
            ("--sweep-tolerance", self.sweep_tolerance.is_some()),
            ("--sweep", self.sweep.is_some()),
            (SINGLE, matches!(self.precision, Some(Precision::Single))),
        ];
        let stray = given
            .into_iter()
            .find(|(option, given)| *given && !solver.options.contains(option));
        match stray {
            None => Ok(()),
            Some((SINGLE, _)) => Err(Failure::input(format!(
                "{} works in double precision only",
                solver.name
            ))),
            Some((option, _)) => {
                let owners: Vec<&str> = SOLVERS
                    .iter()
                    .filter(|entry| entry.options.contains(&option))
                    .map(|entry| entry.name)
                    .collect();
                let owners = owners.join(" and ");
                Err(Failure::input(format!("{option} is for {owners}")))
            }
        }
    }

    fn fdtd(&self) -> Fdtd {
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

    fn fdm(&self, method: Method) -> Fdm {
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
