//! Finds the files and sheets that a source block names, outright or by a pattern.

use std::rc::Rc;

use super::folder::{CaseFolder, FileKind, sheet_label};
use super::naming::is_settings_sheet;
use crate::case::limits::MATCHED_FILES;
use crate::case::{did_you_mean_or, quoted, same_name};
use crate::input::findings::{Findings, quoted_list};
use crate::input::mapping::Pattern;
use crate::input::schema::Schema;
use crate::input::sheet::{Grid, Provenance};
use crate::input::toml_block::TomlBlock;

/// A file or a sheet that has been read.
pub struct Located {
    file: String,
    sheet: Option<String>,
    pub grid: Rc<Grid>,
    /// What the stars of a pattern stand for in its name. A sheet's wins over its file's.
    pub captured: Option<String>,
}

impl Located {
    pub fn provenance(&self) -> Provenance {
        Provenance {
            file: self.file.clone(),
            sheet: self.sheet.clone(),
            ..Provenance::default()
        }
    }
}

/// A name that a pattern may have matched, with what its stars then stand for.
type Match = (String, Option<String>);

fn matches_among(pattern: &str, names: impl IntoIterator<Item = String>) -> Vec<Match> {
    let pattern = Pattern {
        text: pattern.to_owned(),
        line: 0,
    };
    let matched = names.into_iter().filter_map(|name| {
        let captured = pattern.capture(&name)?.to_owned();
        Some((name, Some(captured)))
    });
    matched.collect()
}

/// The keys `file` and `sheet` of a block or of a lookup.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub toml: &'a TomlBlock,
    pub file: Option<&'a str>,
    pub sheet: Option<&'a str>,
    /// The table that it is read for.
    pub schema: &'static Schema,
}

impl Request<'_> {
    /// Each file or sheet that it stands for, in the order of the files' names and of the sheets. Where there is none, a
    /// mistake has been reported.
    pub fn all(self, folder: &mut CaseFolder, findings: &mut Findings) -> Vec<Located> {
        let mut located = Vec::new();
        for (file, of_file) in self.files(folder, findings).unwrap_or_default() {
            for (sheet, of_sheet) in self.sheets(&file, folder, findings).unwrap_or_default() {
                let label = match &sheet {
                    Some(sheet) if self.sheet.is_some() => sheet_label(&file, sheet),
                    _ => file.clone(),
                };
                if let Some(grid) = folder.grid(&file, sheet.as_deref(), &label, findings) {
                    let captured = of_sheet.or_else(|| of_file.clone());
                    located.push(Located {
                        file: file.clone(),
                        sheet,
                        grid,
                        captured,
                    });
                }
            }
        }
        located
    }

    /// As [`Self::all`], but several are a mistake.
    pub fn one(self, folder: &mut CaseFolder, findings: &mut Findings) -> Option<Located> {
        let mut located = self.all(folder, findings);
        if located.len() > 1 {
            return self.toml.refuse(
                "file",
                "a lookup reads one file or sheet, and this stands for several",
                findings,
            );
        }
        located.pop()
    }

    fn files(self, folder: &CaseFolder, findings: &mut Findings) -> Option<Vec<Match>> {
        let Some(file) = self.file else {
            let message = "the source block names no file; add one, such as file = \"orders.csv\"";
            let workbook = folder
                .workbook
                .clone()
                .or_else(|| self.toml.refuse("file", message, findings))?;
            return Some(vec![(workbook, None)]);
        };
        let Some(objection) = folder.objection_to(file) else {
            return Some(vec![(file.to_owned(), None)]);
        };
        if !file.contains('*') {
            return self.toml.refuse("file", objection, findings);
        }
        let matched = matches_among(file, folder.data_files_beside(file));
        let objection = match matched.len() {
            0 => Some(format!("no file within reach fits {}", quoted(file))),
            1..=MATCHED_FILES => matched.iter().find_map(|(file, _)| folder.objection_to(file)),
            _ => Some(format!("{} is over the limit of {MATCHED_FILES} files", quoted(file))),
        };
        match objection {
            Some(objection) => self.toml.refuse("file", objection, findings),
            None => Some(matched),
        }
    }

    /// The sheets of a file that it names, or else the only one that has any cells. A text file has one without a name.
    fn sheets(
        self,
        file: &str,
        folder: &mut CaseFolder,
        findings: &mut Findings,
    ) -> Option<Vec<(Option<String>, Option<String>)>> {
        let toml = self.toml;
        let sheets = match folder.load(file, Some(self.schema), findings)? {
            FileKind::Text if self.sheet.is_some() => {
                return toml.refuse("sheet", format_args!("{file} is text, and has no sheets"), findings);
            }
            FileKind::Text => return Some(vec![(None, None)]),
            FileKind::Workbook(sheets) => sheets,
        };
        if let Some(name) = self.sheet {
            if let Some(sheet) = sheets.iter().find(|sheet| same_name(sheet, name)) {
                return Some(vec![(Some(sheet.clone()), None)]);
            }
            let matched = matches_among(name, sheets.iter().filter(|sheet| !is_settings_sheet(sheet)).cloned());
            if !matched.is_empty() {
                return Some(
                    matched
                        .into_iter()
                        .map(|(sheet, captured)| (Some(sheet), captured))
                        .collect(),
                );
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
            [only] => Some(vec![(Some(only.clone()), None)]),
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
}
