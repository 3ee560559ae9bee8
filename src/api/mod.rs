//! The public functions, over the same workflow as the command.

mod cases;
mod cluster;
mod decisions;
mod folders;
mod options;
mod running;
mod solving;
mod table;
mod uncertainty;
mod watching;

pub use self::cases::{check, import, solvers, write_templates};
pub use self::cluster::Cluster;
pub use self::decisions::{ChosenDesign, compare, evaluate, explore, stress, sweep};
pub use self::folders::{build, collect, report, task, tasks};
pub use self::options::Options;
pub use self::running::Unfinished;
pub use self::solving::{frontier, solve, weights};
pub use self::uncertainty::{Replications, analyze, replicate, sample};
pub use self::watching::Message;
