//! rules.csv: how many of some facilities may be open.

use super::opening::chosen;
use crate::model::builder::ModelBuilder;
use crate::program::Sense::{AtLeast, AtMost};

pub fn declare(model: &mut ModelBuilder) {
    let case = model.case;
    for (number, rule) in (1..).zip(&case.rules) {
        let built = || {
            rule.facilities
                .iter()
                .flat_map(|&id| case.facilities[id].sizes())
                .map(|size| (chosen(size), 1.0))
        };
        for period in case.periods.keys().filter(|&period| rule.holds_in(period)) {
            if rule.min > 0 {
                model.add_design_row(
                    (&format!("rule{number}_min"), period),
                    built(),
                    AtLeast,
                    rule.min as f64,
                );
            }
            if rule.most() < rule.facilities.len() {
                model.add_design_row(
                    (&format!("rule{number}_max"), period),
                    built(),
                    AtMost,
                    rule.most() as f64,
                );
            }
        }
    }
}
