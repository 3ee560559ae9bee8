//! What one search leaves for another, of a program that differs only in the rows on its decisions.

use std::sync::{Arc, Mutex};

use indexmap::{IndexMap, IndexSet};

use super::evaluator::RecourseEvaluator;
use super::rounds::Trail;
use crate::method::cuts::CutPool;
use crate::two_stage::Design;

/// Cuts and costs come from the recourse alone, so they hold whichever designs are allowed.
pub struct Experience {
    pool: CutPool,
    costed: IndexMap<Design, Option<Arc<[f64]>>>,
    unproven: IndexSet<Design>,
    rounds: usize,
    centre: Option<Vec<f64>>,
    trails: Mutex<Vec<Trail>>,
}

impl RecourseEvaluator<'_> {
    pub fn into_experience(mut self) -> Experience {
        self.survey();
        let Self {
            pool,
            costed,
            unproven,
            rounds,
            centre,
            trails,
            ..
        } = self;
        Experience {
            pool,
            costed,
            unproven,
            rounds,
            centre,
            trails,
        }
    }

    pub fn start_from(
        &mut self,
        Experience {
            pool,
            costed,
            unproven,
            rounds,
            centre,
            trails,
        }: Experience,
    ) {
        self.survey();
        self.pool.adopt(pool);
        self.costed = costed;
        self.unproven = unproven;
        self.rounds = rounds;
        self.centre = centre;
        self.trails = trails;
    }
}
