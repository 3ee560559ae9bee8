//! What a run produces, and the run folder that keeps it.

mod analysis;
mod document;
mod echelons;
mod evaluation;
pub mod folder;
mod job;
mod plan_sheets;
mod replications;
mod road_map;
mod sheet;
pub mod storage;
mod study;
mod table;

pub use analysis::{Analysis, analysis_document};
pub use document::*;
pub use echelons::echelons;
pub use evaluation::{Evaluation, evaluation_document};
pub use job::*;
pub use plan_sheets::plan_sheets;
pub use replications::{Trial, replications_document};
pub use road_map::PeriodFigures;
pub use sheet::{Cell, Sheet};
use storage::safe_file_name;
pub use study::*;
pub use table::*;
