//! `scdgen solvers`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::invocation::Invocation;
use super::output::Printing;
use crate::results::{Cell, Document, Sheet};
use crate::solver::external::Catalogue;
use crate::solver::{EMBEDDED, Solver};

/// Show which solvers are installed, their versions, and how to get the rest
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen solvers --format json")]
pub struct SolversArgs {
    /// A solvers.toml that adds solvers or changes the built-in ones
    #[arg(long, value_name = "FILE", alias = "solvers")]
    solvers_file: Option<PathBuf>,
    #[command(flatten)]
    printing: Printing,
}

pub fn run(args: &SolversArgs, invocation: &Invocation) -> Result<ExitCode> {
    let line = |name: &str,
                found: bool,
                version: Option<String>,
                formats: String,
                quadratic: bool,
                path: Option<String>| {
        let (found, variance) =
            (if found { "found" } else { "missing" }, if quadratic { "quadratic" } else { "tangents" });
        let cells =
            [Some(name.to_owned()), Some(found.to_owned()), version, Some(formats), Some(variance.to_owned()), path];
        cells.map(|cell| cell.map_or(Cell::Blank, Cell::Text)).to_vec()
    };
    let embedded = Solver::find(Some(EMBEDDED), None).ok();
    let mut rows = vec![line(
        EMBEDDED,
        embedded.is_some(),
        embedded.and_then(|solver| solver.version()),
        "in memory".to_owned(),
        false,
        None,
    )];
    let mut notes = Vec::new();
    for solver in Catalogue::load(args.solvers_file.as_deref())?.survey() {
        let formats = solver.abilities.formats.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ");
        let path = solver.path.map(|path| path.display().to_string());
        notes.extend(path.is_none().then(|| format!("To get {}: {}", solver.name, solver.install)));
        rows.push(line(&solver.name, path.is_some(), solver.version, formats, solver.abilities.quadratic, path));
    }
    let sheet = Sheet::new("solvers", "", "name status version formats variance path", rows);
    args.printing.document(
        &Document { title: "Solvers".to_owned(), sheets: vec![sheet], notes, ..Document::default() },
        &invocation.monitor,
    )
}
