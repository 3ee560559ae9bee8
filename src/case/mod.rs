//! The domain: a validated network, its scenarios and its goals. It knows nothing of files.

mod all_parameters;
mod choice;
mod column;
mod decision_tree;
mod design;
mod distribution;
mod endless;
mod failures;
mod features;
mod fingerprint;
mod geography;
mod groups;
mod history;
mod identity;
mod ids;
mod lane;
pub mod limits;
mod names;
mod needs;
mod network;
mod origin;
mod parameters;
mod pooling;
mod production;
mod quotes;
mod rate_cards;
mod remarks;
mod requirement;
mod restrictions;
mod scenario;
mod service;
mod settling;
mod sites;
mod size_checks;
mod states;
mod tree;
mod varying;
mod what_if;
mod words;
mod yields;

pub use choice::{Choice, NetworkDesign, RoadMap};
pub use column::{CaseField, DistanceUnit, Enables, Holds, InputColumn, Ledger, Unstated, column};
pub use decision_tree::{DecisionNode, DecisionTree};
pub use design::ChoiceRecord;
pub use distribution::{Distribution, Law, Randomness, normal_cdf};
pub use failures::Fate;
pub use fingerprint::Fingerprint;
pub use geography::Geography;
pub use groups::{Groups, is_whole_role};
pub use history::{History, Shipment};
pub use identity::{Identity, Place, PlanePoint, Standing};
pub use ids::*;
pub use lane::LaneCost;
pub use names::{
    NameIndex, defused, did_you_mean, did_you_mean_or, folded, narrowed, quoted, same_name, tidied, trimmed, undefused,
};
pub use network::ServiceLevel;
pub use network::*;
pub use origin::{Origin, UNSAMPLED};
pub use parameters::*;
pub use pooling::PooledCost;
pub use quotes::{Offer, Quoter, Shipments, cheapest};
pub use rate_cards::{Break, CardRates, Load, RateCard};
pub use remarks::Remarks;
pub use requirement::Requirement;
pub use restrictions::Distinction;
pub use scenario::{Economy, Outage, Scenario};
pub use sites::units_in;
pub use tree::{ScenarioTree, TreeNode};
pub use varying::{Extent, Varying};
pub use what_if::{Change, Edit, Parameter, WhatIf};
pub use words::{Measure, Words};
pub use yields::{Drivers, Yields};

#[cfg(test)]
mod tests;
