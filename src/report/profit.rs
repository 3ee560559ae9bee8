//! Where a case has prices, people are shown profits. CSV and JSON keep to costs, as goals and budgets do.

use crate::results::Cell;

pub const PROFIT_NOTE: &str =
    "Profit is revenue less cost. In CSV, JSON, goals.csv and --budget it is a cost, with the opposite sign.";

/// Each figure that is a total cost, and its name with the opposite sign.
const AS_PROFIT: [(&str, &str); 21] = [
    ("mean", "profit"),
    ("mean_low", "profit_high"),
    ("mean_high", "profit_low"),
    ("cost", "profit"),
    ("cvar", "profit_cvar"),
    ("cvar_low", "profit_cvar_high"),
    ("cvar_high", "profit_cvar_low"),
    ("budget", "profit_target"),
    ("least_mean", "most_profit"),
    ("wait_and_see", "wait_and_see_profit"),
    ("mean_value_mean", "mean_value_profit"),
    ("candidate_mean", "candidate_profit"),
    ("no_foresight_mean", "no_foresight_profit"),
    ("discounted_cost", "discounted_profit"),
    ("revenue", "revenue"),
    ("increase", "profit_change"),
    ("mean_change", "profit_change"),
    ("cvar_change", "profit_cvar_change"),
    ("base_mean", "base_profit"),
    ("base_design_mean", "base_design_profit"),
    ("relaxed_mean", "relaxed_profit"),
];

/// How a case's totals are shown.
#[derive(Clone, Copy)]
pub struct Money {
    pub is_profit: bool,
}

impl Money {
    pub fn noun(self) -> &'static str {
        if self.is_profit { "profit" } else { "cost" }
    }

    /// A column's key for people, and whether its sign is turned.
    pub fn key(self, key: &'static str) -> (&'static str, bool) {
        AS_PROFIT
            .iter()
            .find(|(cost, _)| self.is_profit && *cost == key)
            .map_or((key, false), |(_, profit)| (profit, true))
    }

    /// A total cost as it is shown.
    pub fn total(self, cost: f64) -> f64 {
        if self.is_profit { 0.0 - cost } else { cost }
    }

    pub fn cell(self, key: &'static str, cell: &Cell) -> Cell {
        match *cell {
            Cell::Amount(cost) if self.key(key).1 => Cell::Amount(self.total(cost)),
            _ => cell.clone(),
        }
    }
}
