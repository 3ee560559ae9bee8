//! Brings the parts of a table into long form, whatever shape they have, and joins them.

mod context;
mod directory;
mod hidden;
mod joining;
mod shapes;
mod unlabelled;

pub use context::LayoutContext;
pub use directory::{Directory, End, EndColumns, EndMeaning, NoLane, join_sites};
pub use joining::LongForm;
