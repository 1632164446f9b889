//! `hertzian compare`.

use std::path::{Path, PathBuf};

use hertzian_io::OutputDir;
use hertzian_report::{Comparison, Report};

use crate::failure::Failure;
use crate::outputs::{INDEX, write_report};
use crate::terminal::{self, plain};

#[derive(clap::Args)]
pub struct Arguments {
    /// Folders that `run` wrote, or Touchstone files. The others are compared with the first
    #[arg(value_name = "DIR", num_args = 2.., required = true)]
    folders: Vec<PathBuf>,
    /// The folder for the report with the overlaid plots
    #[arg(long, value_name = "DIR", default_value = "comparison")]
    out: PathBuf,
}

pub fn compare(Arguments { folders, out }: &Arguments) -> Result<(), Failure> {
    if out.join(INDEX).exists() {
        return Err(Failure::input(format!(
            "{} holds the results of a run; choose another with --out",
            out.display()
        )));
    }
    let (labels, mut comparison) = (labels(folders), Comparison::new());
    for (folder, label) in folders.iter().zip(&labels) {
        if is_touchstone(folder) {
            comparison = comparison.with_network(label, &hertzian_io::read_touchstone(folder)?);
            continue;
        }
        let saved = crate::report::read(folder)?;
        comparison = match (saved.solution(), saved.cavity_solution()) {
            (Some(solution), _) => comparison.with_solution(label, solution),
            (_, Some(solution)) => comparison.with_cavity(label, solution),
            _ => comparison,
        };
    }
    let (differences, mut lines) = (comparison.differences(), Vec::new());
    for label in &labels[1..] {
        let own: Vec<_> = differences
            .iter()
            .filter(|difference| difference.run == *label)
            .collect();
        if own.is_empty() {
            return Err(Failure::input(format!(
                "{label} and {} have no result in common to compare",
                labels[0]
            )));
        }
        lines.push(format!(
            "largest differences of {label} from {}:",
            labels[0]
        ));
        lines.extend(
            own.iter()
                .map(|difference| format!("  {}", plain(&difference.to_string()))),
        );
    }
    let mut output = OutputDir::prepare(out)?;
    write_report(&mut output, comparison.report())?;
    output.commit()?;
    terminal::print(&format!(
        "{}\nthe plots are in {}\n",
        lines.join("\n"),
        out.join(Report::PAGE).display()
    ))
}

/// Whether a path ends in `.sNp` or `.ts`, and is no folder.
fn is_touchstone(path: &Path) -> bool {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let ports = extension
        .strip_prefix(['s', 'y', 'z'])
        .and_then(|rest| rest.strip_suffix('p'));
    !path.is_dir()
        && (extension == "ts" || ports.is_some_and(|ports| ports.parse::<usize>().is_ok()))
}

/// The folders' own names; or their paths where those are alike, with a number if even these are.
fn labels(folders: &[PathBuf]) -> Vec<String> {
    let name = |folder: &Path| {
        plain(
            &folder
                .file_name()
                .unwrap_or(folder.as_os_str())
                .to_string_lossy(),
        )
    };
    let label = |(n, folder): (usize, &PathBuf)| match folder {
        _ if folders[..n].contains(folder) => format!("{} ({})", name(folder), n + 1),
        _ if folders
            .iter()
            .any(|other| other != folder && name(other) == name(folder)) =>
        {
            plain(&folder.to_string_lossy())
        }
        _ => name(folder),
    };
    folders.iter().enumerate().map(label).collect()
}
