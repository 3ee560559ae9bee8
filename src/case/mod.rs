//! The domain: a validated network, its scenarios and its goals. It knows nothing of files.

mod all_parameters;
mod choice;
mod column;
mod decision_tree;
mod design;
mod distribution;
mod failures;
mod features;
mod fingerprint;
mod geography;
mod groups;
mod ids;
pub mod limits;
mod names;
mod network;
mod origin;
mod parameters;
mod production;
mod remarks;
mod requirement;
mod restrictions;
mod scenario;
mod size_checks;
mod states;
mod tree;
mod varying;
mod what_if;

pub use choice::{Choice, NetworkDesign, RoadMap};
pub use column::{CaseField, DistanceUnit, Enables, Holds, InputColumn, Unstated, column};
pub use decision_tree::{DecisionNode, DecisionTree};
pub use design::ChoiceRecord;
pub use distribution::{Distribution, Law, Randomness, normal_cdf};
pub use failures::Fate;
pub use fingerprint::Fingerprint;
pub use geography::Geography;
pub use groups::{Groups, is_whole_role};
pub use ids::*;
pub use names::{
    NameIndex, defused, did_you_mean, did_you_mean_or, folded, narrowed, quoted, same_name, tidied, trimmed, undefused,
};
pub use network::*;
pub use origin::{Origin, UNSAMPLED};
pub use parameters::*;
pub use remarks::Remarks;
pub use requirement::Requirement;
pub use restrictions::Distinction;
pub use scenario::{Economy, Outage, Scenario};
pub use tree::{ScenarioTree, TreeNode};
pub use varying::{Extent, Varying};
pub use what_if::{Change, Edit, Parameter, WhatIf};

#[cfg(test)]
mod tests;
