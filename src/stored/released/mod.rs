//! Translates between what the releases stored and what the code works with. A field that they lacked needs nothing
//! here, as serde gives it its default.

mod case_format;
mod file_names;
mod rows;
mod spelling;

pub use case_format::read_as_stored;
pub use file_names::{RunRecord, check_released_folder, is_like_released_copy};
pub use rows::fill_in_gap_amount;
pub use spelling::{from_stored, to_stored};
