//! Tells a case from other files, without reading its tables.

use std::path::Path;

use super::folder::CaseFolder;
use super::naming::{self, TableName};
use super::settings::CaseSettings;
use crate::input::findings::Findings;

/// Whether a file of this name is read as part of the case in its folder.
pub fn is_case_file(file: &str) -> bool {
    let may_be_table = |stem| TableName::of(stem).is_some() || TableName::if_signed(stem).is_some();
    !naming::is_hidden_file(file) && (naming::stem(file).is_some_and(may_be_table) || naming::is_settings_file(file))
}

/// Whether a path looks like a case, valid or not.
pub fn is_case(path: &Path) -> bool {
    let findings = &mut Findings::default();
    let Some(mut folder) = CaseFolder::open(path, &[], findings) else {
        return false;
    };
    if path.is_file() {
        return true;
    }
    let sheets = folder.workbook_sheets(findings).unwrap_or_default();
    let of_sheets = sheets.iter().filter_map(|sheet| TableName::of(sheet));
    let of_files = folder.files.iter().filter_map(|file| TableName::of_file(file));
    let has_sure_table = of_sheets
        .chain(of_files.clone())
        .any(|name| name.is_main() && name.is_sure());
    let likely_tables = of_files.filter(TableName::is_main).count();
    if has_sure_table || likely_tables > 2 {
        return true;
    }
    let root = CaseSettings::find(&mut folder, &sheets, findings).and_then(|settings| settings.root);
    root.is_some_and(|root| root.has("source"))
}
