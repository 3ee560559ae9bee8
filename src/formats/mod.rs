//! Programs to model files, and solution files to values.

mod names;
mod read;
#[cfg(test)]
pub mod samples;
mod view;
mod write;

use serde::{Deserialize, Serialize};

pub use names::ColumnNames;
pub use read::{
    Dialect, Listing, StatedSolution, column_order_in_lp, objective_of, read_solution, read_stated_solution,
};
pub use view::{ModelView, faintest_coefficient, is_plainly_infeasible};
pub use write::{CoreOrder, files_of, lp_column_order, nl_order, write_model};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Mps,
    Lp,
    Nl,
    Osil,
    Smps,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Mps => "mps",
            Self::Lp => "lp",
            Self::Nl => "nl",
            Self::Osil => "osil",
            Self::Smps => "smps",
        }
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.extension())
    }
}
