//! What one search leaves for another, of a program that differs only in the rows on its decisions.

use std::sync::{Arc, Mutex};

use indexmap::{IndexMap, IndexSet};

use super::evaluator::RecourseEvaluator;
use super::rounds::WarmStarts;
use crate::method::cuts::CutPool;
use crate::two_stage::Design;

/// Cuts and costs come from the recourse alone, so they hold whichever designs are allowed.
pub struct Experience {
    pool: CutPool,
    costed: IndexMap<Design, Option<Arc<[f64]>>>,
    unproven: IndexSet<Design>,
    rounds: usize,
    centre: Option<Vec<f64>>,
    warm_starts: Mutex<Vec<WarmStarts>>,
}

impl RecourseEvaluator<'_> {
    pub fn into_experience(mut self) -> Experience {
        self.survey();
        Experience {
            pool: self.pool,
            costed: self.costed,
            unproven: self.unproven,
            rounds: self.rounds,
            centre: self.centre,
            warm_starts: self.warm_starts,
        }
    }

    pub fn start_from(&mut self, experience: Experience) {
        self.survey();
        self.pool.adopt(experience.pool);
        self.costed = experience.costed;
        self.unproven = experience.unproven;
        self.rounds = experience.rounds;
        self.centre = experience.centre;
        self.warm_starts = experience.warm_starts;
    }
}
