//! Brings the parts of a table into long form, whatever shape they have, and joins them.

mod joining;
mod shapes;

pub use joining::LongForm;
pub use shapes::Layouts;
