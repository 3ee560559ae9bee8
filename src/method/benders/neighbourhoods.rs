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
    /// Frees the decisions in which a fractional design disagrees with the incumbent (Danna, Rothberg and Le Pape,
    /// 2005).
    Relaxation,
    /// Frees the decisions in which the next best designs disagree with the incumbent. That is a genetic algorithm's
    /// crossover, with the best of all the children.
    Crossover,
}

impl Neighbourhood {
    /// The region to search, unless it has no free decision or over half of them all. `point` is a node's fractional
    /// design.
    pub fn region(self, scoring: &Scoring, point: &[f64]) -> Option<Region> {
        let evaluator = &*scoring.evaluator;
        let incumbent = &scoring.state.incumbent.as_ref()?.design;
        let guides = match self {
            Self::Relaxation => vec![point.to_vec()],
            Self::Crossover => {
                let best_first = evaluator.costed_by_attainment(&scoring.state.target);
                best_first.take(1 + PARENTS).map(|design| as_point(design)).collect()
            }
        };
        let mut states = evaluator.first_stage().domain();
        let all_free = free_decisions(&states).len();
        for (decision, (state, &taken)) in states.iter_mut().zip(incumbent).enumerate() {
            let disagrees = |guide: &Vec<f64>| (guide[decision] - f64::from(taken)).abs() > DISAGREEMENT;
            if state.is_none() && !guides.iter().any(disagrees) {
                *state = Some(taken);
            }
        }
        let left_free = free_decisions(&states).len();
        (left_free > 0 && 2 * left_free <= all_free).then(|| Region::new(states))
    }
}
