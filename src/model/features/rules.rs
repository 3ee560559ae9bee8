//! rules.csv: how many of some facilities may be built.

use super::opening::Open;
use crate::model::builder::ModelBuilder;
use crate::program::Sense::{AtLeast, AtMost};

pub fn declare(model: &mut ModelBuilder, open: &Open) {
    for (number, rule) in (1..).zip(&model.case.rules) {
        let built = || rule.facilities.iter().map(|&facility| (open[facility], 1.0));
        if rule.min > 0 {
            model.first_stage.add_row(format!("rule{number}_min"), built(), AtLeast, rule.min as f64);
        }
        if rule.max < rule.facilities.len() {
            model.first_stage.add_row(format!("rule{number}_max"), built(), AtMost, rule.max as f64);
        }
    }
}
