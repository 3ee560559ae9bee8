//! Large neighbourhood search (Shaw, 1998): regions round the incumbent, each of which a small tree searches.

use super::scoring::Scoring;
use crate::method::region::{Region, free_decisions};
use crate::two_stage::as_point;

/// A decision is left free if a guide differs from the incumbent in it by more than this.
const DISAGREEMENT: f64 = 0.1;
/// The incumbent is crossed with this many of the next best designs.
const PARENTS: usize = 2;

#[derive(Clone, Copy)]
pub enum Neighbourhood {
    /// Where a fractional design disagrees with the incumbent (Danna, Rothberg and Le Pape, 2005).
    Relaxation,
    /// Where the next best designs do: a genetic algorithm's crossover, with the best of all the children.
    Crossover,
}

/// The designs that agree with the incumbent wherever all the guides do.
fn between(scoring: &Scoring, guides: &[Vec<f64>]) -> Option<Region> {
    let design = &scoring.state.incumbent.as_ref()?.design;
    let domain = scoring.evaluator.first_stage().domain();
    let state = |(decision, &taken): (usize, &bool)| {
        let differs = guides
            .iter()
            .any(|guide| (guide[decision] - f64::from(taken)).abs() > DISAGREEMENT);
        domain[decision].or((!differs).then_some(taken))
    };
    let states = Vec::from_iter(design.iter().enumerate().map(state));
    states.contains(&None).then(|| Region::new(states))
}

pub fn region_of(kind: Neighbourhood, scoring: &Scoring, point: &[f64]) -> Option<Region> {
    let evaluator = &*scoring.evaluator;
    let target = &scoring.state.target;
    let guides = match kind {
        Neighbourhood::Relaxation => vec![point.to_vec()],
        Neighbourhood::Crossover => {
            let score = |costs: &[f64]| target.attainment(evaluator.probabilities.point(costs, target).values);
            let scored = evaluator
                .costed
                .iter()
                .filter_map(|(design, costs)| Some((score(costs.as_ref()?), design)));
            let mut scored = Vec::from_iter(scored);
            scored.sort_by(|a, b| a.0.total_cmp(&b.0));
            scored
                .iter()
                .take(1 + PARENTS)
                .map(|(_, design)| as_point(design))
                .collect()
        }
    };
    let all = free_decisions(&evaluator.first_stage().domain()).len();
    between(scoring, &guides).filter(|region| 2 * free_decisions(&region.states()).len() <= all)
}
