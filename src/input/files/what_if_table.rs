//! Finds the table of what-ifs among a case's files.

use std::rc::Rc;

use super::discovery::Candidate;
use super::folder::CaseFolder;
use crate::input::findings::Findings;
use crate::input::schema::{WHAT_IFS, is_among, squashed};
use crate::input::sheet::{Grid, header};

pub fn names_what_ifs(stem: &str) -> bool {
    is_among(&squashed(stem), "whatifs whatif")
}

/// Takes the table of what-ifs out of a case's candidates. Its mistakes go to `own`, and its warnings to `findings`.
pub fn take(
    candidates: &mut Vec<Candidate>,
    folder: &mut CaseFolder,
    own: &mut Findings,
    findings: &mut Findings,
) -> Option<(Candidate, Rc<Grid>)> {
    let mut load = |Candidate { file, sheet, label, .. }: &Candidate, own: &mut Findings| {
        let sheets = folder.load(file, Some(&WHAT_IFS), own)?;
        let is_workbook = sheets.is_some();
        let first = || folder.filled_sheets(file, sheets?).into_iter().next();
        match sheet.clone().or_else(first) {
            None if is_workbook => Some(Rc::new(Grid::new(label, None))),
            sheet => folder.grid(file, sheet.as_deref(), label, own),
        }
    };
    let mut taken: Option<(Candidate, Rc<Grid>)> = None;
    candidates.retain(|candidate| {
        let Some(grid) = names_what_ifs(&candidate.stem).then(|| load(candidate, own)).flatten() else {
            return true;
        };
        if grid.is_empty() {
            findings.warn((&candidate.label, 0), "has no rows, so the case is read without it");
            return false;
        } else if header::find(&grid, &WHAT_IFS).is_none_or(|(_, named)| named <= 2) {
            // A case from before there were what-ifs may have a table of its own under the name.
            return true;
        }
        if let Some((first, _)) = taken.replace((candidate.clone(), grid)) {
            own.error(
                (&candidate.label, 0),
                format_args!("{} also holds the what-ifs; keep one", first.label),
            );
        }
        false
    });
    taken
}
