//! One file's or sheet's share of a table, whether a source block names it or its own name does.

use std::rc::Rc;

use super::discovery::{Candidate, Found};
use super::folder::{CaseFolder, FileKind, sheet_label};
use super::naming::{self, TableName};
use crate::case::{did_you_mean_or, quoted, same_name};
use crate::input::findings::{Findings, quoted_list};
use crate::input::mapping::SourceBlock;
use crate::input::schema::Schema;
use crate::input::sheet::{Blocks, Grid, Provenance};

pub struct TableSource {
    pub schema: &'static Schema,
    /// The cells as they lie. `None` where they can't be read, and for a block that has no file.
    pub grid: Option<Rc<Grid>>,
    pub block: Option<SourceBlock>,
    /// What the name of its file or sheet says, if that is of the same table.
    pub name: Option<TableName>,
    /// A guess is read only if it fits the table, and doesn't restate what a surer source says.
    pub is_guess: bool,
    pub provenance: Provenance,
}

/// The file and the sheet that a block is about.
fn locate(block: &SourceBlock, folder: &mut CaseFolder, findings: &mut Findings) -> Option<(String, Option<String>)> {
    let toml = &block.toml;
    if let Some(file) = &block.file
        && let Some(objection) = folder.objection_to(file)
    {
        return toml.refuse("file", objection, findings);
    }
    let Some(file) = block.file.clone().or(folder.workbook.clone()) else {
        let message = "the source block names no file; add one, such as file = \"orders.csv\"";
        return toml.refuse("file", message, findings);
    };
    match folder.load(&file, Some(block.schema), findings)? {
        FileKind::Text if block.sheet.is_some() => {
            toml.refuse("sheet", format_args!("{file} is text, and has no sheets"), findings)
        }
        FileKind::Text => Some((file, None)),
        FileKind::Workbook(sheets) => {
            let sheet = choose_sheet(block, &file, sheets, folder, findings)?;
            Some((file, Some(sheet)))
        }
    }
}

/// The sheet that a block names, or else the only one that has any cells.
fn choose_sheet(
    block: &SourceBlock,
    file: &str,
    sheets: Vec<String>,
    folder: &mut CaseFolder,
    findings: &mut Findings,
) -> Option<String> {
    let toml = &block.toml;
    if let Some(name) = &block.sheet {
        if let Some(sheet) = sheets.iter().find(|sheet| same_name(sheet, name)) {
            return Some(sheet.clone());
        }
        let list_all = || format!("; it has {}", quoted_list(&sheets));
        let hint = did_you_mean_or(name, sheets.iter().map(String::as_str), list_all);
        return toml.refuse(
            "sheet",
            format_args!("{file} has no sheet {}{hint}", quoted(name)),
            findings,
        );
    }
    match &folder.filled_sheets(file, sheets)[..] {
        [only] => Some(only.clone()),
        [] => toml.refuse("file", format_args!("{file} is empty"), findings),
        several => {
            let message = format!(
                "{file} has the sheets {}; say which, with sheet = \"…\"",
                quoted_list(several)
            );
            toml.refuse("file", message, findings)
        }
    }
}

impl TableSource {
    /// The source that a block names.
    pub(super) fn mapped(block: SourceBlock, folder: &mut CaseFolder, findings: &mut Findings) -> Self {
        let place = if block.is_one_row() {
            None
        } else {
            locate(&block, folder, findings)
        };
        let (file, sheet) = place.unwrap_or_default();
        let label = match &sheet {
            Some(sheet) if block.sheet.is_some() => sheet_label(&file, sheet),
            _ => file.clone(),
        };
        let grid = folder.grid(&file, sheet.as_deref(), &label, findings);
        let names = [block.sheet.as_deref(), naming::stem(&file)].into_iter().flatten();
        let name = names
            .filter_map(TableName::of)
            .find(|name| name.schema.is(block.schema));
        let provenance = Provenance {
            file,
            sheet,
            blocks: Blocks::Own,
            constants: block.constants.clone(),
            scales: block.scales.clone(),
            added: block.added.clone(),
            ..Provenance::default()
        };
        Self {
            schema: block.schema,
            grid,
            block: Some(block),
            name,
            is_guess: false,
            provenance,
        }
    }

    /// The source that was found by its name. `blocks` says how a message should advise a source block for it.
    pub(super) fn discovered(found: Found, blocks: Blocks) -> Self {
        let candidate = found.candidate;
        let is_whole_file = candidate.label == candidate.file;
        let provenance = Provenance {
            file: candidate.file,
            sheet: if is_whole_file { None } else { candidate.sheet },
            blocks,
            ..Provenance::default()
        };
        Self {
            schema: found.schema,
            grid: found.grid,
            block: None,
            name: candidate.name,
            is_guess: found.is_guess,
            provenance,
        }
    }

    /// All that the name of its file or sheet decides. It goes into the case's fingerprint, so it must not change.
    pub(super) fn meaning_of_name(&self) -> String {
        let said = self.name.as_ref().map(TableName::meaning).unwrap_or_default();
        format!("{} {} {said};", self.schema.name, self.is_guess)
    }

    /// Whether it is read from a candidate, or from a sheet of that.
    pub(super) fn covers(&self, candidate: &Candidate) -> bool {
        // A block that only takes the sites' names from arcs.csv leaves that file the table of arcs.
        let is_of_other_table = candidate.name.as_ref().is_some_and(|name| !name.schema.is(self.schema));
        let only_borrows = is_of_other_table && self.block.as_ref().is_some_and(|block| block.names.is_some());
        candidate.includes(&self.provenance) && !only_borrows
    }
}
