//! The `[[distribution]]` and `[[correlation]]` blocks of case.toml.

mod block;
mod correlations;
mod scope;
mod shapes;

use super::findings::Findings;
use super::toml_block::TomlBlock;
use crate::case::{Case, Distribution, Randomness, limits};

/// What a `[[correlation]]` block calls a distribution: its `name`, or else what it is `of`.
fn name_of<'a>(block: &'a TomlBlock, findings: &mut Findings) -> &'a str {
    let name = block.text("name", findings);
    // A mistake in `of` is reported with the distribution itself.
    name.or_else(|| block.text("of", &mut Findings::default()))
        .unwrap_or_default()
}

/// `None` after a mistake.
pub fn read(root: &TomlBlock, case: &Case, findings: &mut Findings) -> Option<Randomness> {
    let blocks = root.blocks("distribution", findings);
    let correlation_blocks = root.blocks("correlation", findings);
    if blocks.len() > limits::DISTRIBUTIONS {
        let message = format!("there are distributions over the limit of {}", limits::DISTRIBUTIONS);
        return root.refuse("distribution", message, findings);
    }

    // A later block wins, so it claims its values first.
    let mut claims = block::Claims::default();
    let mut distributions = Vec::new();
    for block in blocks.iter().rev() {
        distributions.push(block::read(block, case, &mut claims, findings));
    }
    distributions.reverse();

    let names: Vec<&str> = blocks.iter().map(|block| name_of(block, findings)).collect();
    let pairs = correlations::read_pairs(&correlation_blocks, &names, findings);
    let distributions: Vec<Distribution> = distributions.into_iter().collect::<Option<_>>()?;
    let randomness = Randomness::new(distributions, |a, b| pairs.get(&(a, b)).copied().unwrap_or(0.0));
    if randomness.is_none() {
        let mut message =
            "these correlations can't all hold; weaken them, or raise the correlation within each distribution"
                .to_owned();
        if blocks.iter().any(|block| block.has("period_correlation")) {
            message += ", or give them a more similar period_correlation";
        }
        root.complain("correlation", message, findings);
    }
    randomness
}
