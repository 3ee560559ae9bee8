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

/// A design on a front, with the point of its cheapest plan.
pub struct Member {
    pub design: Design,
    pub point: Point,
}

/// What a design must not be dominated by, nor cost more than.
pub struct Screen<'s> {
    pub target: &'s Target,
    pub front: &'s [Member],
    pub most_mean: f64,
}

impl Screen<'_> {
    /// Whether all costs between these bounds are dominated, or have too high a mean.
    fn rules_out(&self, probabilities: &Probabilities, lower: &[f64], upper: &[f64]) -> bool {
        let least = probabilities.point(lower, self.target);
        if least[MEAN] > self.most_mean {
            return true;
        }
        let filling = WaterFilling::without_budget(probabilities, lower, upper.to_vec());
        let release = filling.releasing(0.0);
        // While a design's mean lies between one member's and the next, the same members can dominate it, and it is
        // steadiest at the higher end.
        let all_means = self.front.iter().map(|member| member.point[MEAN]);
        let mut means: Vec<f64> = all_means
            .filter(|&mean| least[MEAN] < mean && mean < self.most_mean)
            .collect();
        means.extend([least[MEAN], self.most_mean]);
        means.sort_by(f64::total_cmp);
        let is_dominated_between = |lowest_mean: f64, highest_mean: f64| {
            let (_, variance) = filling.moments(filling.level(release, highest_mean), release);
            let ideal = least.with([lowest_mean, variance, least[RISK]]);
            self.front.iter().any(|member| covers(self.target, member.point, ideal))
        };
        means.windows(2).all(|pair| is_dominated_between(pair[0], pair[1]))
    }

    /// Whether a design may be on the front.
    pub fn passes(&self, evaluator: &mut RecourseEvaluator, design: &[bool]) -> Result<bool> {
        let point = as_point(design);
        let count = evaluator.probabilities.len();
        evaluator.pool.recall(&point);
        let mut lower = evaluator.pool.highest_at(&point).lower_bounds;
        let mut upper = vec![f64::INFINITY; count];
        let mut cheapest_first: Vec<usize> = (0..count).collect();
        cheapest_first.sort_by(|&a, &b| lower[a].total_cmp(&lower[b]));
        let has_many_scenarios = count >= evaluator.tuning.fewest_to_screen;
        let shares: &[f64] = if has_many_scenarios { &SOLVED_SHARES } else { &[] };
        for share in shares {
            if self.rules_out(&evaluator.probabilities, &lower, &upper) {
                return Ok(false);
            }
            evaluator.prover().tally().paths.screenings += 1;
            let mut wanted = vec![false; count];
            for &scenario in &cheapest_first[..(share * count as f64) as usize] {
                let is_unsolved = upper[scenario] == f64::INFINITY;
                wanted[scenario] = is_unsolved;
            }
            let Some(costs) = evaluator.some_least_costs(design, wanted)? else {
                return Ok(false);
            };
            for (scenario, cost) in costs.into_iter().enumerate() {
                if let Some(cost) = cost {
                    lower[scenario] = cost;
                    upper[scenario] = cost;
                }
            }
        }
        Ok(!self.rules_out(&evaluator.probabilities, &lower, &upper))
    }
}
