//! Which solvers are installed, and how to get the rest.

use std::path::Path;

use anyhow::Result;

use crate::results::{Cell, Document, Sheet};
use crate::solver::external::Catalogue;
use crate::solver::{EMBEDDED, Solver};

pub fn installed_solvers(solvers_file: Option<&Path>) -> Result<Document> {
    let line =
        |name: &str, found: bool, version: Option<String>, formats: String, quadratic: bool, path: Option<String>| {
            let found = if found { "found" } else { "missing" };
            let variance = if quadratic { "quadratic" } else { "tangents" };
            let cells = [
                Some(name.to_owned()),
                Some(found.to_owned()),
                version,
                Some(formats),
                Some(variance.to_owned()),
                path,
            ];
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
    for solver in Catalogue::load(solvers_file)?.survey() {
        let formats = solver
            .abilities
            .formats
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join(" ");
        let path = solver.path.map(|path| path.display().to_string());
        notes.extend(
            path.is_none()
                .then(|| format!("To get {}: {}", solver.name, solver.install)),
        );
        rows.push(line(
            &solver.name,
            path.is_some(),
            solver.version,
            formats,
            solver.abilities.quadratic,
            path,
        ));
    }
    let sheet = Sheet::new("solvers", "", "name status version formats variance path", rows);
    Ok(Document {
        title: "Solvers".to_owned(),
        sheets: vec![sheet],
        notes,
        ..Document::default()
    })
}
