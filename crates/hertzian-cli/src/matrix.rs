//! `hertzian matrix`.

use std::path::PathBuf;

use hertzian_fdm::{
    Fdm, Method, System, symmetrize, write_matrix_market, write_matrix_market_vector,
};
use hertzian_io::{ModelFile, OutputDir};

use crate::failure::Failure;
use crate::job::Explain;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The .toml or .ofd file
    model: PathBuf,
    /// The frequency in hertz
    #[arg(long, value_name = "HZ")]
    frequency: f64,
    /// Take both E and H as the unknowns, as fdm-eh does
    #[arg(long)]
    eh: bool,
    /// The folder for matrix.mtx, a right-hand side for each port, and unknowns.txt
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn matrix(arguments: &Arguments) -> Result<(), Failure> {
    let (file, method) = (
        ModelFile::read(&arguments.model)?,
        if arguments.eh { Method::Eh } else { Method::E },
    );
    let assembled = Fdm::new()
        .with_method(method)
        .with_algorithm(hertzian_fdm::Algorithm::Plain);
    let discrete = assembled
        .discretize(file.model())
        .map_err(|error| error.explain(&file))?;
    let system = System::new(&discrete, method, arguments.frequency)
        .map_err(|error| error.explain(&file))?;
    let (mut output, whole) = (OutputDir::prepare(&arguments.out)?, system.matrix());
    for (n, excitation) in (1..).zip(discrete.excitations()) {
        let mut sources = system.sources(excitation);
        let matrix =
            symmetrize(&whole, &mut sources, &system.known(excitation)).map_err(Failure::run)?;
        if n == 1 {
            output.write("matrix.mtx", |out| write_matrix_market(&matrix, out))?;
        }
        output.write(&format!("rhs_{n}.mtx"), |out| {
            write_matrix_market_vector(&sources, out)
        })?;
    }
    output.write("unknowns.txt", |out| {
        system
            .unknowns()
            .iter()
            .try_for_each(|sample| writeln!(out, "{sample}"))
    })?;
    output.commit()?;
    terminal::print(&format!(
        "{} unknowns; the matrix is in {}\n",
        system.unknowns().len(),
        arguments.out.display()
    ))
}
