//! The domain: a validated network, its scenarios and its goals.

pub mod choice;
pub mod column;
pub mod design;
pub mod distribution;
pub mod features;
pub mod fingerprint;
pub mod geography;
pub mod ids;
pub mod limits;
pub mod names;
pub mod network;
pub mod origin;
pub mod parameters;
pub mod restrictions;
pub mod states;
pub mod tree;
pub mod varying;

pub use choice::{Choice, NetworkDesign, RoadMap};
pub use column::{InputColumn, Unstated};
pub use design::ChoiceRecord;
pub use fingerprint::Fingerprint;
pub use ids::*;
pub use names::{defused, did_you_mean, did_you_mean_or, folded, same_name, undefused};
pub use network::*;
pub use parameters::*;
pub use restrictions::Distinction;
pub use tree::{ScenarioTree, TreeNode};
pub use varying::{Extent, Varying};

#[cfg(test)]
mod tests;
