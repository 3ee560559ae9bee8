//! Shows that a design is dominated in mean, variance and risk, with few of its scenarios solved.
//!
//! Cuts bound each cost from below, and a variance could still be lowered by higher costs in the cheap scenarios. But
//! those raise the mean, and once the cheapest are solved, little is left to raise.

use anyhow::Result;

use super::dominance::covers;
use crate::method::attainment::WaterFilling;
use crate::method::subproblems::RecourseEvaluator;
use crate::objectives::{MEAN, Point, Probabilities, RISK, Target};
use crate::two_stage::{Design, as_point};

/// The cheapest scenarios are solved, up to each of these shares of them in turn.
const SOLVED_SHARES: [f64; 3] = [0.1, 0.25, 0.5];

/// What a design must not be dominated by, nor cost more than.
pub struct Screen<'s> {
    pub target: &'s Target,
    pub front: &'s [(Design, Point)],
    pub most_mean: f64,
}

impl Screen<'_> {
    /// Whether any costs between these bounds are dominated, or have too high a mean.
    fn rules_out(&self, probabilities: &Probabilities, lower: &[f64], upper: &[f64]) -> bool {
        let least = probabilities.point(lower, self.target);
        let filling = WaterFilling::new(
            probabilities,
            lower,
            upper.to_vec(),
            vec![false; lower.len()],
            f64::INFINITY,
        );
        let release = filling.releasing(0.0);
        // Between one member's mean and the next, the same members can dominate it, and it is steadiest at the end.
        let mut means = Vec::from_iter(
            self.front
                .iter()
                .map(|member| member.1[MEAN])
                .filter(|&mean| mean > least[MEAN]),
        );
        means.retain(|&mean| mean < self.most_mean);
        means.extend([least[MEAN], self.most_mean]);
        means.sort_by(f64::total_cmp);
        let is_dominated = |range: &[f64]| {
            let variance = filling.moments(filling.level(release, range[1]), release).1;
            self.front
                .iter()
                .any(|member| covers(self.target, member.1, least.with([range[0], variance, least[RISK]])))
        };
        least[MEAN] > self.most_mean || means.windows(2).all(is_dominated)
    }

    /// Whether a design may be on the front.
    pub fn passes(&self, evaluator: &mut RecourseEvaluator, design: &[bool]) -> Result<bool> {
        let point = as_point(design);
        let count = evaluator.probabilities.len();
        evaluator.pool.recall(&point);
        let mut lower = evaluator.pool.highest_at(&point).lower_bounds;
        let mut upper = vec![f64::INFINITY; count];
        let mut cheapest_first = Vec::from_iter(0..count);
        cheapest_first.sort_by(|&a, &b| lower[a].total_cmp(&lower[b]));
        let has_many = count >= evaluator.tuning.fewest_to_screen;
        for share in SOLVED_SHARES.into_iter().filter(|_| has_many) {
            if self.rules_out(&evaluator.probabilities, &lower, &upper) {
                return Ok(false);
            }
            evaluator.prover().tally().paths.screenings += 1;
            let mut wanted = vec![false; count];
            let cheapest = &cheapest_first[..(share * count as f64) as usize];
            cheapest
                .iter()
                .for_each(|&scenario| wanted[scenario] = upper[scenario] == f64::INFINITY);
            let Some(costs) = evaluator.some_least_costs(design, wanted)? else {
                return Ok(false);
            };
            for (scenario, cost) in costs.into_iter().enumerate().filter_map(|(at, cost)| Some((at, cost?))) {
                lower[scenario] = cost;
                upper[scenario] = cost;
            }
        }
        Ok(!self.rules_out(&evaluator.probabilities, &lower, &upper))
    }
}
