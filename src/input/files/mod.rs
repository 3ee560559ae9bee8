//! Finds the settings of a case, and the files and sheets that hold each of its tables.

mod detection;
mod discovery;
mod folder;
mod locating;
pub mod naming;
mod settings;
mod source;
mod table_source;
mod what_if_table;

pub use detection::{is_case, is_case_file};
pub use discovery::how_to_read_or_ignore;
pub use folder::{CaseFolder, FileKind, sheet_label};
pub use settings::CaseSettings;
pub use source::{CHOICE_MARK, CaseSource, unread_hint};
pub use table_source::TableSource;
pub use what_if_table::names_what_ifs;
