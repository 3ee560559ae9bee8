//! The columns that break a cost down, in the order that scripts know them.

use super::Cell;
use crate::model::{CostKind, Leg};

/// The costs by kind from this one on, with the emissions among them, and then the freight by leg.
pub fn names(first_kind: usize) -> Vec<&'static str> {
    let (earlier, later) = CostKind::NAMES.split_at(CostKind::BEFORE_EMISSIONS);
    [&earlier[first_kind..], &["emissions"], later, &Leg::NAMES].concat()
}

/// A cost of one kind. Earlier releases stored fewer kinds.
pub fn cost_cell(costs: &[f64], kind: usize) -> Cell {
    // Adding 0 turns a negative zero into a plain one.
    Cell::Amount(costs.get(kind).map_or(0.0, |cost| cost + 0.0))
}

/// The cells under [`names`]. Earlier releases stored no legs.
pub fn cells(first_kind: usize, costs: &[f64], emissions: f64, freight_by_leg: &[f64]) -> impl Iterator<Item = Cell> {
    let cost = |kind| cost_cell(costs, kind);
    let earlier = (first_kind..CostKind::BEFORE_EMISSIONS).map(cost);
    let later = (CostKind::BEFORE_EMISSIONS..CostKind::NAMES.len()).map(cost);
    let legs = (0..Leg::NAMES.len()).map(|leg| Cell::amount(freight_by_leg.get(leg).copied()));
    earlier.chain([Cell::Amount(emissions)]).chain(later).chain(legs)
}
