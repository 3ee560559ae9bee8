//! rules.csv: how many of some facilities may be open.

use crate::model::builder::ModelBuilder;
use crate::model::decisions::chosen;
use crate::program::Sense::{AtLeast, AtMost};

pub fn declare(model: &mut ModelBuilder) {
    let case = model.case;
    let nodes = model.nodes();
    for (number, rule) in (1..).zip(&case.rules) {
        let sizes = rule.facilities.iter().flat_map(|&id| case.facilities[id].sizes());
        let built = sizes.map(|size| (chosen(size), 1.0));
        for &node in nodes.iter().filter(|node| rule.holds_in(node.period)) {
            if rule.min > 0 {
                let name = format!("rule{number}_min");
                model.add_design_row(&name, node, built.clone(), AtLeast, rule.min as f64);
            }
            if rule.most() < rule.facilities.len() {
                let name = format!("rule{number}_max");
                model.add_design_row(&name, node, built.clone(), AtMost, rule.most() as f64);
            }
        }
    }
}
