//! A smaller case that is like a large one: with zones for its customers, families for its products, and fewer scenarios.

mod cards;
mod clustering;
mod families;
mod parts;
mod scenarios;
mod zone_merging;
mod zones;

use std::sync::Arc;

use anyhow::{Result, ensure};

pub use self::parts::{Aggregate, Merger};
use crate::case::{Case, Change, DistanceUnit, Edit, Enables, WhatIf};
use crate::input::NamedColumn;
use crate::input::findings::quoted_list;
use crate::input::schema::{ARCS, CUSTOMERS, PRODUCTION, RATES};

/// What takes the place of each product.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum ProductLevel {
    /// Its family in products.csv
    Family,
}

/// What [`aggregate`](crate::aggregate) makes fewer of. Each method sets the command's option of the same name.
#[derive(Debug, Clone, Default, clap::Args, derive_setters::Setters)]
#[setters(strip_option)]
#[must_use]
pub struct Aggregation {
    /// Merge the customers into this many zones; large and special ones stay apart, and count among them
    #[arg(long, value_name = "N")]
    zones: Option<usize>,
    /// Merge the products
    #[arg(long, value_name = "LEVEL")]
    products: Option<ProductLevel>,
    /// Keep this many scenarios, each with the probability of those that are nearest to it
    #[arg(long, value_name = "N")]
    scenarios: Option<usize>,
}

impl Case {
    pub(crate) fn aggregated(&self, how: &Aggregation) -> Result<Aggregate> {
        let &Aggregation {
            zones,
            products,
            scenarios,
        } = how;
        ensure!(
            zones.is_some() || products.is_some() || scenarios.is_some(),
            "say what to merge: --zones, --products or --scenarios"
        );
        ensure!(zones != Some(0), "--zones must be at least 1");
        ensure!(scenarios != Some(0), "--scenarios must be at least 1");
        ensure!(
            products.is_none() || !self.families.is_empty(),
            "--products family needs a column family in products.csv"
        );

        let mut aggregate = Aggregate {
            case: self.clone(),
            customers: Vec::new(),
            products: Vec::new(),
            scenarios: Vec::new(),
            notes: Vec::new(),
        };
        if let Some(count) = scenarios {
            aggregate.reduce_scenarios(count)?;
        }
        if (products.is_some() || zones.is_some()) && self.has_cards() {
            aggregate.case.turn_cards_into_rates();
            aggregate
                .notes
                .push("What the rate cards charge is now each lane's cost or cost_per_weight.".to_owned());
        }
        if products.is_some() {
            aggregate.merge_families();
        }
        if let Some(count) = zones {
            aggregate.merge_zones(count);
        }
        aggregate.keep_what_ifs(self);
        if !self.origin.randomness.distributions.is_empty() {
            aggregate
                .notes
                .push("The distributions are left out; draw a sample first, and aggregate that.".to_owned());
        }
        aggregate.case.origin = Arc::default();
        Ok(aggregate)
    }
}

impl Aggregate {
    /// Whether a change would mean something else in the smaller case, even if all that it names is still there.
    fn distorts(&self, change: &Change, original: &Case) -> bool {
        let parameter = &change.parameter;
        let Ok(NamedColumn { schema, column }) = parameter.find() else {
            return true;
        };
        let has_zones = !self.customers.is_empty();
        let has_families = !self.products.is_empty();

        let is_of_freight =
            column.enables == Some(Enables::Carriage) || column.name == "rate_factor" || schema.is(&RATES);
        let is_sum = column.sums_over_products
            && ((has_families && (column.by_product || schema.is(&PRODUCTION)))
                || (has_zones && schema.is(&CUSTOMERS)));
        // The factors have been multiplied into the demands.
        let is_set_anew = matches!(change.edit, Edit::Set(_)) && (is_sum || column.name == "demand_factor");
        let is_of_length = column.distance_unit == Some(DistanceUnit::Length) && schema.is(&ARCS);
        (is_of_freight && original.has_cards() && !self.case.has_cards())
            || is_set_anew
            || (is_of_length && has_zones)
            || (!parameter.scenario.is_empty() && !self.scenarios.is_empty())
    }

    /// Keeps the what-ifs that the smaller case can still make.
    fn keep_what_ifs(&mut self, original: &Case) {
        let is_kept = |what_if: &&WhatIf| {
            let is_distorted = what_if.changes.iter().any(|change| self.distorts(change, original));
            !is_distorted && self.case.check_what_ifs(std::slice::from_ref(what_if)).is_ok()
        };
        let (kept, lost): (Vec<&WhatIf>, Vec<&WhatIf>) = original
            .what_ifs
            .as_deref()
            .unwrap_or_default()
            .iter()
            .partition(is_kept);
        if !lost.is_empty() {
            let names = quoted_list(lost.iter().map(|what_if| &what_if.name));
            self.notes.push(format!(
                "These what-ifs are left out, as what they change has been merged: {names}."
            ));
        }
        self.case.what_ifs = Ok(kept.into_iter().cloned().collect());
    }
}
