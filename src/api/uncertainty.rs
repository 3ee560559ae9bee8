//! What uncertainty costs, and how far an answer from a sample can be trusted.

use anyhow::Result;

use super::decisions::ChosenDesign;
use super::options::Options;
use crate::case::Case;
use crate::derive::Sampler;
use crate::results::{Draw, Table};
use crate::workflow::{ReplicationOptions, Source, Work};

/// Gives the payoff table, and what information is worth: the [facts](Table::fact) `evpi`, `vss` and `foresight_value`.
///
/// ```
/// let table = scdgen::analyze(&scdgen::Case::load("cases/wine")?, &Default::default())?;
/// assert!(table.fact("evpi").and_then(scdgen::Cell::number) > Some(0.0));
/// # Ok::<(), anyhow::Error>(())
/// ```
///
/// # Errors
/// As [`solve`](crate::solve).
pub fn analyze(case: &Case, options: &Options) -> Result<Table> {
    options.tabulate(Source::of(case), |_, _| Work::analyze(case, &options.measures()))
}

/// Draws a new case of equally likely scenarios from a case's distributions. A seed always gives the same one.
/// A [`Sampler`] does the same for a case that has too many failure states to be read whole.
///
/// # Errors
/// As [`Sampler::draw`].
pub fn sample(case: &Case, scenarios: usize, seed: u64) -> Result<Case> {
    Sampler::of(case).draw(scenarios, seed)
}

/// What [`replicate`] draws. Each method sets the command's option of the same name.
#[derive(Debug, Clone)]
#[must_use]
pub struct Replications {
    draw: Draw,
    count: usize,
    confidence: f64,
    design: Option<ChosenDesign>,
}

impl Replications {
    /// `count` fresh samples, of so many scenarios each.
    pub fn new(count: usize, scenarios: usize) -> Self {
        Self {
            draw: Draw { scenarios, seed: 1 },
            count,
            confidence: 0.95,
            design: None,
        }
    }

    /// The design is chosen on the [`sample`] that has this seed; 1 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self {
            draw: Draw { seed, ..self.draw },
            ..self
        }
    }

    /// The level of the intervals; 0.95 by default.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Checks this design, in place of choosing one.
    pub fn design(self, design: ChosenDesign) -> Self {
        Self {
            design: Some(design),
            ..self
        }
    }
}

/// Chooses a design on one sample and checks it on fresh ones. The table's [facts](Table::fact) are confidence intervals.
///
/// # Errors
/// As [`solve`](crate::solve), and if the first sample has no plan.
pub fn replicate(sampler: &Sampler, replications: &Replications, options: &Options) -> Result<Table> {
    let &Replications {
        draw,
        count,
        confidence,
        ref design,
    } = replications;
    let selection = if design.is_some() {
        options.measures()
    } else {
        options.selection.clone()
    };
    let design = design.as_ref().map(|design| design.named(options)).unwrap_or_default();
    options.tabulate(Source::drawn_from(sampler.clone(), draw)?, |source, monitor| {
        let replicating = ReplicationOptions {
            draw,
            replications: count,
            confidence,
            design,
            selection,
        };
        Work::replicate(&source.case, replicating, monitor)
    })
}
