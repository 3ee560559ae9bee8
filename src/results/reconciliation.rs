//! A plan's costs beside the ledger, and the limits that the history broke.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::sheet::{Cell, Sheet};
use crate::input::schema::squashed;
use crate::model::{LedgerLine, Leg};

/// A limit of the case that is dropped, so that it can be run as its history. What doesn't apply is empty.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct BrokenLimit {
    /// The column that states it, or [`Self::NO_LANE`].
    pub limit: String,
    /// The site, the lane or the service level that it is about.
    pub of: String,
    pub product: String,
    /// The period and the scenario in which it is broken by the most.
    pub period: String,
    pub scenario: String,
    pub allowed: Option<f64>,
    pub reached: Option<f64>,
}

impl BrokenLimit {
    /// The history used a lane that the case can't price.
    pub const NO_LANE: &str = "no lane";

    /// Such as "the capacity of Lyon".
    pub fn name(&self) -> String {
        match self.limit.as_str() {
            "service" => self.of.clone(),
            limit => format!("the {limit} of {}", self.of),
        }
    }

    pub fn sheet(broken: &[Self]) -> Sheet {
        let cells = |limit: &Self| {
            let texts = [&limit.limit, &limit.of, &limit.product, &limit.period, &limit.scenario];
            let amounts = [limit.allowed, limit.reached].map(Cell::amount);
            texts
                .into_iter()
                .map(|text| Cell::text(Some(text)))
                .chain(amounts)
                .collect()
        };
        let columns = "limit of product period scenario allowed reached";
        Sheet::new(
            "broken_limits",
            "Limits that the history broke",
            columns,
            broken.iter().map(cells),
        )
        .ranked()
    }
}

/// What a row of a baseline has besides its figures.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Books {
    /// Its costs in the periods that the ledger covers.
    pub lines: Vec<LedgerLine>,
    pub broken: Vec<BrokenLimit>,
}

/// One category of cost.
pub struct Account {
    pub category: String,
    pub actual: Option<f64>,
    /// What each row spends on it, or `None` for a row that has no plan.
    pub costs: [Option<f64>; 3],
}

impl Account {
    /// The first row's cost less the ledger's.
    pub fn difference(&self) -> Option<f64> {
        Some(self.costs[0]? - self.actual?)
    }

    pub fn error(&self) -> Option<f64> {
        Some(self.difference()? / self.actual?.abs()).filter(|error| error.is_finite())
    }

    /// The ledger's categories in its own order, and then the others that some row spends on.
    pub fn all(actuals: &[(String, f64)], rows: [Option<&[LedgerLine]>; 3]) -> Vec<Self> {
        let blank = |category: &str, actual| Self {
            category: category.to_owned(),
            actual,
            costs: rows.map(|lines| lines.map(|_| 0.0)),
        };
        let mut accounts: IndexMap<String, Self> = IndexMap::new();
        for (category, amount) in actuals {
            *accounts
                .entry(key_of(category))
                .or_insert_with(|| blank(category, None))
                .actual
                .get_or_insert(0.0) += amount;
        }
        let in_ledger = |accounts: &IndexMap<String, Self>, category: &str| {
            accounts
                .get(&key_of(category))
                .is_some_and(|account| account.actual.is_some())
        };
        for (place, lines) in rows.into_iter().enumerate() {
            for line in lines.unwrap_or_default() {
                // Freight without a category goes under its leg, unless the ledger has it all in one line.
                let is_leg = Leg::NAMES.contains(&line.category.as_str());
                let is_lumped = is_leg && !in_ledger(&accounts, &line.category) && in_ledger(&accounts, "freight");
                let category = if is_lumped { "freight" } else { &line.category };
                let account = accounts
                    .entry(key_of(category))
                    .or_insert_with(|| blank(category, None));
                *account.costs[place].get_or_insert(0.0) += line.cost;
            }
        }
        accounts.into_values().collect()
    }

    pub fn sheet(accounts: &[Self]) -> Sheet {
        let cells = |account: &Self| {
            let [history, today, base] = account.costs.map(Cell::amount);
            let category = Cell::Text(account.category.clone());
            vec![
                category,
                Cell::amount(account.actual),
                history,
                Cell::amount(account.difference()),
                Cell::fraction(account.error()),
                today,
                base,
            ]
        };
        let columns = "category actual history difference error today base";
        Sheet::new("ledger", "Costs by category", columns, accounts.iter().map(cells))
    }
}

/// A form that is equal for `Outbound freight` and `outbound_freight`.
fn key_of(category: &str) -> String {
    Some(squashed(category))
        .filter(|key| !key.is_empty())
        .unwrap_or_else(|| category.to_owned())
}
