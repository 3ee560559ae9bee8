//! What sets a row apart from the others, in the work that varies a case or a design.

use serde::{Deserialize, Serialize};

use super::misses::Misses;
use crate::derive::NewSite;
use crate::tolerances::SAME_COST;

/// How a row stands to its base. What doesn't apply to the work that made it is empty.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Variation {
    /// The facilities that it has and the base hasn't. In a sweep, the base is the row before.
    pub opened: Vec<String>,
    /// The facilities that the base has and it hasn't.
    pub closed: Vec<String>,
    /// The facilities that both have, but in different periods.
    pub retimed: Vec<String>,
    /// Its mean, less the base's.
    pub increase: Option<f64>,
    /// The mean of the base design in this what-if; `None` if that design has no plan here.
    pub base_design_mean: Option<f64>,
    /// What the base design loses in this what-if, where one cost is minimised: the mean or the CVaR.
    pub regret: Option<f64>,
    /// An alternative's place, from 1.
    pub rank: Option<usize>,
    /// The number that a sweep has reached.
    pub value: Option<f64>,
    /// The best design changes at this value.
    pub is_change: bool,
    /// The name of the site that a stress test has taken out.
    pub site: Option<String>,
    /// How many sites of the kind are open in a row of [`greenfield`](crate::greenfield), in its last period.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sites: Option<usize>,
    /// The facilities of its plan that the case lacks. Until a table adopts them, the row's detail numbers them after the case's sites.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) new_sites: Vec<NewSite>,
    /// For a design that has no plan: the requirements without which it has one.
    pub relaxed: Vec<String>,
    /// The mean of the plan that it has without those requirements.
    pub relaxed_mean: Option<f64>,
    /// That mean, less the base's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relaxed_increase: Option<f64>,
    /// For a design that misses hard demand or a hard service level: the least that it can miss them by.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) misses: Option<Misses>,
    /// The mean of the cheapest plan that misses them by no more than that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) nearest_mean: Option<f64>,
    /// A status or a rule of the what-if doesn't allow the base design.
    pub(crate) forbids_base: bool,
    /// Whether the site that was taken out is a "supplier" or a "facility".
    pub(crate) role: Option<String>,
    /// Each scenario's name and probability, where a what-if has other scenarios than the case.
    pub(crate) scenarios: Vec<(String, f64)>,
}

impl Variation {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// One cost less another, and 0 where they differ only as two solves of the same cost can.
pub fn difference(more: f64, less: f64) -> f64 {
    if (more - less).abs() > SAME_COST * more.abs() {
        more - less
    } else {
        0.0
    }
}
