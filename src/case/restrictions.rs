//! Limits that a piece of work adds to a case's own: to keep a given design, to differ from some, or to ship as in the past.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::choice::{Choice, NetworkDesign, RoadMap};
use super::routing::Routing;

/// Which decisions tell one design from another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Distinction {
    /// The facilities, with their sizes and timing
    Sites,
    /// Those, and the contracts with suppliers and for lanes
    Contracts,
    /// Those, and the single sources
    All,
}

impl Distinction {
    /// Whether a difference in this choice makes another design.
    pub(crate) fn counts(self, choice: Choice) -> bool {
        match choice {
            Choice::Open(_) | Choice::Close(_) => true,
            Choice::ContractSupplier(_) | Choice::ContractLane(_) => self != Self::Sites,
            Choice::Source(..) => self == Self::All,
            Choice::Level(..) | Choice::Start(_) | Choice::Resize(_) => false,
        }
    }

    pub(crate) fn tells_apart(self, RoadMap(one): &RoadMap, RoadMap(other): &RoadMap) -> bool {
        one.iter().zip(other).any(|(NetworkDesign(one), NetworkDesign(other))| {
            one.symmetric_difference(other).any(|&choice| self.counts(choice))
        })
    }
}

#[derive(Debug, Clone, Default)]
pub struct Restrictions {
    /// These choices are taken just as this road map takes them.
    pub kept: Option<(RoadMap, Vec<Choice>)>,
    /// The design differs from each of these.
    pub ruled_out: Vec<(RoadMap, Distinction)>,
    /// Goods go by these routes.
    pub routing: Option<Arc<Routing>>,
}

impl Restrictions {
    pub fn is_empty(&self) -> bool {
        self.kept.is_none() && self.ruled_out.is_empty() && self.routing.is_none()
    }
}
