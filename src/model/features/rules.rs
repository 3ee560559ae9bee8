//! rules.csv: how many of some facilities may be built.

use super::opening::chosen;
use crate::model::builder::ModelBuilder;
use crate::program::Sense::{AtLeast, AtMost};

pub fn declare(model: &mut ModelBuilder) {
    let case = model.case;
    for (number, rule) in (1..).zip(&case.rules) {
        let built =
            || rule.facilities.iter().flat_map(|&id| case.facilities[id].sizes()).map(|size| (chosen(size), 1.0));
        if rule.min > 0 {
            model.first_stage.add_row(format!("rule{number}_min"), built(), AtLeast, rule.min as f64);
        }
        if rule.max < rule.facilities.len() {
            model.first_stage.add_row(format!("rule{number}_max"), built(), AtMost, rule.max as f64);
        }
    }
}
