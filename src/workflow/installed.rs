//! Which solvers are installed, and how to get the rest.

use std::path::Path;

use anyhow::Result;

use crate::results::{Cell, Document, Sheet};
use crate::solver::external::Catalogue;
use crate::solver::{EMBEDDED, Solver};

/// One row of the table.
struct SolverRow {
    name: String,
    is_found: bool,
    version: Option<String>,
    formats: String,
    quadratic: bool,
    path: Option<String>,
}

impl SolverRow {
    fn cells(self) -> Vec<Cell> {
        let status = if self.is_found { "found" } else { "missing" };
        let variance = if self.quadratic { "quadratic" } else { "tangents" };
        vec![
            Cell::Text(self.name),
            Cell::Text(status.to_owned()),
            self.version.map_or(Cell::Blank, Cell::Text),
            Cell::Text(self.formats),
            Cell::Text(variance.to_owned()),
            self.path.map_or(Cell::Blank, Cell::Text),
        ]
    }
}

pub fn installed_solvers(solvers_file: Option<&Path>) -> Result<Document> {
    let embedded = Solver::find(Some(EMBEDDED), None).ok();
    let mut solvers = vec![SolverRow {
        name: EMBEDDED.to_owned(),
        is_found: embedded.is_some(),
        version: embedded.and_then(|solver| solver.version()),
        formats: "in memory".to_owned(),
        quadratic: false,
        path: None,
    }];

    let mut notes = Vec::new();
    for solver in Catalogue::load(solvers_file)?.survey() {
        if solver.path.is_none() {
            notes.push(format!("To get {}: {}", solver.name, solver.install));
        }
        let formats: Vec<String> = solver.abilities.formats.iter().map(ToString::to_string).collect();
        solvers.push(SolverRow {
            name: solver.name,
            is_found: solver.path.is_some(),
            version: solver.version,
            formats: formats.join(" "),
            quadratic: solver.abilities.quadratic,
            path: solver.path.map(|path| path.display().to_string()),
        });
    }

    let rows = solvers.into_iter().map(SolverRow::cells);
    let sheet = Sheet::new("solvers", "", "name status version formats variance path", rows);
    Ok(Document {
        title: "Solvers".to_owned(),
        sheets: vec![sheet],
        notes,
        ..Document::default()
    })
}
