//! Correlations, and the blocks that state them between two distributions.

use std::collections::HashMap;

use crate::case::{NameIndex, quoted};
use crate::input::findings::Findings;
use crate::input::toml_block::TomlBlock;

/// The correlation under a key, or 0 where there is none.
pub fn read(block: &TomlBlock, key: &str, findings: &mut Findings) -> f64 {
    let value = block.number(key, findings).unwrap_or(0.0);
    if value.abs() > 1.0 {
        block.complain(
            key,
            format_args!("{key} is {value}, but a correlation is from -1 to 1"),
            findings,
        );
        return 0.0;
    }
    value
}

/// The distributions that have each name.
#[derive(Default)]
struct DistributionNames {
    names: NameIndex,
    distributions: Vec<Vec<usize>>,
}

impl DistributionNames {
    fn of(names: &[&str]) -> Self {
        let mut all = Self::default();
        for (distribution, name) in names.iter().enumerate() {
            let index = all.names.add(name);
            all.distributions.resize(all.names.len(), Vec::new());
            all.distributions[index].push(distribution);
        }
        all
    }

    /// The one distribution that a block names.
    fn find(&self, name: &str, block: &TomlBlock, findings: &mut Findings) -> Option<usize> {
        let Some(index) = self.names.find(name) else {
            let message = format!("no distribution is named {}{}", quoted(name), self.names.hint(name));
            return block.refuse("between", message, findings);
        };
        let [only] = self.distributions[index][..] else {
            let message = format!(
                "several distributions are called {}; give each its own name",
                quoted(name)
            );
            return block.refuse("between", message, findings);
        };
        Some(only)
    }
}

/// The correlation of each pair of distributions that has one, with the earlier of the two first.
pub fn read_pairs(blocks: &[&TomlBlock], names: &[&str], findings: &mut Findings) -> HashMap<(usize, usize), f64> {
    let known = DistributionNames::of(names);
    let mut pairs = HashMap::new();
    for block in blocks {
        block.check_keys(&["between", "value"], findings);
        block.require("between", "[\"demand\", \"freight_cost\"]", findings);
        block.require("value", "0.5", findings);
        let between = block.names("between", findings);
        let value = read(block, "value", findings);
        let Some(between) = between else { continue };

        let found: Vec<Option<usize>> = between.iter().map(|name| known.find(name, block, findings)).collect();
        match found[..] {
            [Some(one), Some(other)] if one != other => {
                if pairs.insert((one.min(other), one.max(other)), value).is_some() {
                    let message = "an earlier block correlates this pair too; a pair has one correlation";
                    block.complain("between", message, findings);
                }
            }
            // The name that wasn't found has been reported.
            [None, _] | [_, None] => {}
            _ => block.complain("between", "between must name two different distributions", findings),
        }
    }
    pairs
}
