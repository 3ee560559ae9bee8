//! Limits that a piece of work adds to a case's own: to keep a given design, to differ from some, or to ship as in the past.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::choice::{Choice, NetworkDesign, Policy};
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

    pub(crate) fn tells_apart(self, one: &Policy, other: &Policy) -> bool {
        let mut designs = one.beside(other).flat_map(|(one, other)| one.0.iter().zip(&other.0));
        designs.any(|(NetworkDesign(one), NetworkDesign(other))| {
            one.symmetric_difference(other).any(|&choice| self.counts(choice))
        })
    }
}

/// The decisions that stay as they are. Any others are chosen afresh.
#[derive(Debug, Clone)]
pub struct KeptDesign {
    pub policy: Policy,
    /// The choices that the policy settles, in ascending order.
    pub choices: Vec<Choice>,
    /// It settles them in this many of the first periods.
    pub periods: usize,
}

impl KeptDesign {
    /// These choices, in every period.
    pub fn throughout(policy: Policy, choices: Vec<Choice>) -> Self {
        Self {
            periods: policy.first_road_map().0.len(),
            policy,
            choices,
        }
    }

    /// The same without the levels of pooled stock, which would be set anew for another throughput.
    pub fn but_for_levels(mut self) -> Self {
        self.choices.retain(|choice| !matches!(choice, Choice::Level(..)));
        self
    }
}

#[derive(Debug, Clone, Default)]
pub struct Restrictions {
    pub kept: Option<KeptDesign>,
    /// The design differs from each of these.
    pub ruled_out: Vec<(Policy, Distinction)>,
    /// Goods go by these routes.
    pub routing: Option<Arc<Routing>>,
}

impl Restrictions {
    pub fn is_empty(&self) -> bool {
        self.kept.is_none() && self.ruled_out.is_empty() && self.routing.is_none()
    }
}
