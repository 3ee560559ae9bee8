//! What each piece costs under each of a few ways to take its own decisions.

use anyhow::Result;
use indexmap::IndexSet;
use rayon::prelude::*;

use super::evaluator::RecourseEvaluator;
use super::solving::{Answer, Query, Starts};
use crate::ids::ScenarioId;
use crate::two_stage::{Design, as_point};

/// So many LPs are solved in a row, each from the basis of the one before.
const RUN: usize = 64;

impl RecourseEvaluator<'_> {
    /// For each piece, its least cost in money under each of the designs that `designs_at` gives for its place. That
    /// is infinite where it has no plan. Returns `None` if the LPs that differ have more than `most_columns` in all, or
    /// if some cost isn't proven.
    pub fn tabulate_pieces<'d>(
        &mut self,
        designs_at: impl Fn(usize) -> &'d [Design],
        most_columns: usize,
    ) -> Result<Option<Vec<Vec<f64>>>> {
        let mut distinct: IndexSet<(ScenarioId, &Design)> = IndexSet::new();
        let mut entries = Vec::with_capacity(self.piece_count());
        for (place, piece) in self.partition.pieces.iter().enumerate() {
            let own = designs_at(place).iter();
            entries.push(Vec::from_iter(
                own.map(|design| distinct.insert_full((piece.lp, design)).0),
            ));
            if distinct.len() * self.columns() > most_columns {
                return Ok(None);
            }
        }

        let distinct = Vec::from_iter(distinct);
        let solve_run = |run: &[(ScenarioId, &Design)]| {
            let mut start = Starts::default();
            let mut costs = Vec::with_capacity(run.len());
            for alike in run.chunk_by(|(one, _), (other, _)| one == other) {
                let lp = self.solver.lps.of(alike[0].0);
                for (_, design) in alike {
                    costs.push(
                        match self
                            .solver
                            .solve(&lp, Query::for_plan(&as_point(design), 0.0), &mut start)?
                        {
                            Answer::Feasible { cost, is_least, .. } => is_least.then_some(cost),
                            Answer::Infeasible { .. } => Some(f64::INFINITY),
                            Answer::Unknown => None,
                        },
                    );
                }
            }
            Ok(costs)
        };
        let runs: Vec<Vec<Option<f64>>> = distinct.par_chunks(RUN).map(solve_run).collect::<Result<_>>()?;
        self.solves += distinct.len();

        let Some(costs) = runs.into_iter().flatten().collect::<Option<Vec<f64>>>() else {
            return Ok(None);
        };
        let of_piece = |own: Vec<usize>| own.into_iter().map(|entry| costs[entry]).collect();
        Ok(Some(entries.into_iter().map(of_piece).collect()))
    }
}
