//! Where a case has prices, people are shown profits. CSV and JSON keep to costs, as goals and budgets do.

use crate::results::{Cell, Table, columns};

pub const PROFIT_NOTE: &str =
    "Profit is revenue less cost. In CSV, JSON, goals.csv and --budget it is a cost, with the opposite sign.";

/// How a case's totals are shown.
#[derive(Clone, Copy)]
pub struct Money {
    pub is_profit: bool,
}

impl Money {
    pub fn of(table: &Table) -> Self {
        Self {
            is_profit: table.summary.has_prices,
        }
    }

    pub fn noun(self) -> &'static str {
        if self.is_profit { "profit" } else { "cost" }
    }

    /// The name that people get for a column.
    pub fn name(self, column: &'static str) -> &'static str {
        self.profit_name(column).unwrap_or(column)
    }

    /// The column's name as a profit, if people get it with the opposite sign.
    fn profit_name(self, column: &str) -> Option<&'static str> {
        if self.is_profit {
            columns::named(column).as_profit
        } else {
            None
        }
    }

    /// A total cost as it is shown. Subtracting from 0 keeps a profit of nothing from being −0.
    pub fn total(self, cost: f64) -> f64 {
        if self.is_profit { 0.0 - cost } else { cost }
    }

    pub fn cell(self, key: &'static str, cell: &Cell) -> Cell {
        match *cell {
            Cell::Amount(cost) if self.profit_name(key).is_some() => Cell::Amount(self.total(cost)),
            _ => cell.clone(),
        }
    }
}
