//! Files → a validated network, scenarios and goals.
//!
//! `sheet` turns bytes into cells and numbers, `read` turns those into a [`Case`], `sampler` draws new
//! cases from one, and `write` turns a case back into files.

mod averaged;
mod choice;
mod column;
mod design;
mod distribution;
mod examples;
mod features;
mod findings;
mod fingerprint;
mod geography;
mod ids;
mod land;
mod limits;
mod location;
mod miniature;
mod names;
mod network;
mod origin;
mod parameters;
mod read;
mod restrictions;
mod sampler;
mod schema;
mod sheet;
mod states;
mod table_input;
mod tree;
mod variants;
mod varying;
mod vocabulary;
mod what_if;
mod write;

pub use choice::{Choice, NetworkDesign, RoadMap};
pub use column::{InputColumn, Unstated};
pub use design::ChoiceRecord;
pub use examples::Example;
pub use findings::{Remarks, listed};
pub use fingerprint::Fingerprint;
pub use ids::*;
pub use names::{defused, did_you_mean, did_you_mean_or, folded, same_name, undefused};
pub use network::*;
pub use parameters::*;
pub use read::{BASE, Reading, TODAY, design_of_records, draft_settings, is_case, read_comparisons, read_design};
pub use restrictions::Distinction;
pub use sampler::Sampler;
pub use schema::CaseFormat;
pub use table_input::{StoredCell, TableInput};
pub use tree::{ScenarioTree, TreeNode};
pub use variants::Requirement;
pub use varying::{Extent, Varying};
pub use what_if::{Change, Parameter, WhatIf};
pub use write::CaseFiles;

#[cfg(test)]
mod fuzz;
#[cfg(test)]
mod tests;
