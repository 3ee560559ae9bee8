//! The public functions, over the same workflow as the command.

mod cases;
mod folders;
pub mod questions;
mod running;
mod table;

pub use self::cases::{aggregate, check, import, rate, sample, solvers, write_templates};
pub use self::folders::{build, collect, report, task, tasks};
pub use self::running::{STACK_BYTES, Unfinished};
