//! What a run produces: jobs, their rows, and the table that they are merged into.

pub mod columns;
mod contrast;
pub mod cost_columns;
mod detail;
mod document;
mod echelons;
mod evaluation;
mod file_names;
mod job;
mod misses;
mod new_sites;
mod outcome;
mod plan_files;
mod plan_sheets;
mod plan_table;
mod policy;
mod reconciliation;
mod road_map;
mod row;
mod sheet;
mod summary;
mod sweep;
mod table;
mod topic;
mod variation;
mod waiting;

pub use detail::PlanDetail;
pub use document::Document;
pub use echelons::echelons;
pub use evaluation::{CapacityValue, Evaluation};
pub use job::{Job, JobKind};
pub use misses::Misses;
pub use new_sites::{Coverage, SiteAccount, opened};
pub use outcome::{Analysis, Finding, NearTrial, Outcome, Performed, Solved, Trial};
pub use plan_files::{PLAN_TABLES, PlanFiles, PlanTexts, plan_folder};
pub use plan_sheets::plan_sheets;
pub use plan_table::PlanTable;
pub use policy::{PolicyOutline, PolicyStep};
pub use reconciliation::{Account, Books, BrokenLimit};
pub use road_map::PeriodFigures;
pub use row::{Figures, Row, Status};
pub use sheet::{Cell, Sheet};
pub use summary::{CaseSummary, Role, SiteSummary};
pub use sweep::Sweep;
pub use table::{Table, TradeOff};
pub use topic::{
    Bar, BarChart, BarLine, Chart, CurveChart, CurvePoint, CurveStretch, Opening, Series, Stack, StackChart,
};
pub use variation::{Variation, difference};
pub use waiting::Waiting;
