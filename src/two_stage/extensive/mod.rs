//! The extensive form: the first stage, every scenario and the objectives in one model.

mod form;
mod goal_rows;
mod objectives;

pub use form::{Conditioning, ExtensiveForm, Framing, room_for_waste};
pub use goal_rows::Anchor;
pub use objectives::{TANGENT_ERROR, VarianceForm};
