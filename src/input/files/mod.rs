//! Finds the settings of a case, and the files and sheets that hold each of its tables.

mod discovery;
mod folder;
pub mod naming;
mod settings;
mod source;
mod what_if_table;

pub use discovery::how_to_read_or_ignore;
pub use folder::{CaseFolder, sheet_label};
pub use source::{CaseSource, TableSource, hint_of, is_case, is_case_file};
pub use what_if_table::names_what_ifs;
