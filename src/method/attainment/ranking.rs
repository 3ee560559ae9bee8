//! Which of the designs scored so far is best: by `w`, then by mean, spread and risk.
//!
//! Ties are shares of a plan's own cost, so between plans of very different costs they aren't
//! transitive, and comparing each with the best so far could leave a dominated one. So the winner is chosen afresh from all.

use super::fixed_design::Attained;
use crate::objectives::{Point, Target};
use crate::tolerances::{FIGURE_ROUNDING, ON_LIMIT, TIE};
use crate::two_stage::Design;

/// `w`, mean, spread and risk.
pub const RANKS: usize = 4;

#[derive(Debug, Clone)]
pub struct ScoredDesign {
    pub design: Design,
    pub attained: Attained,
}

pub struct Ranking {
    target: Target,
    undominated: Vec<ScoredDesign>,
}

impl Ranking {
    pub fn new(target: Target) -> Self {
        Self {
            target,
            undominated: Vec::new(),
        }
    }

    /// Whether a point is behind another on a rank by more than a tie. It needn't match the
    /// other's rounding, which matters where the other costs thousands of times as much.
    fn trails(&self, rank: usize, point: Point, other: Point) -> bool {
        self.lag(rank, point, other) > TIE
    }

    fn lag(&self, rank: usize, point: Point, other: Point) -> f64 {
        let target = &self.target;
        match rank.checked_sub(1) {
            None => target.excess(point, target.near_on_w(other, FIGURE_ROUNDING)),
            Some(index) => target.overshoot(index, point, target.near(other, FIGURE_ROUNDING)[index]),
        }
    }

    fn dominates(&self, point: Point, other: Point) -> bool {
        self.target.excess(point, self.target.near(other, FIGURE_ROUNDING)) == 0.0
            && (1..RANKS).any(|rank| self.trails(rank, other, point))
    }

    /// The first rank on which two points don't tie; [`RANKS`] if there is none.
    pub fn first_difference(&self, a: Point, b: Point) -> usize {
        (0..RANKS)
            .find(|&rank| self.trails(rank, a, b) || self.trails(rank, b, a))
            .unwrap_or(RANKS)
    }

    pub fn add(&mut self, new: ScoredDesign) {
        let point = new.attained.point;
        if !self
            .undominated
            .iter()
            .any(|old| self.dominates(old.attained.point, point))
        {
            let others = std::mem::take(&mut self.undominated).into_iter();
            self.undominated = others
                .filter(|old| !self.dominates(point, old.attained.point))
                .chain([new])
                .collect();
        }
    }

    /// Of designs that tie on every rank the smallest wins, and then the one that comes first in the input.
    pub fn winner(&self) -> Option<&ScoredDesign> {
        let mut tied: Vec<&ScoredDesign> = self.undominated.iter().collect();
        // A tie is wider than a proof's error, so what is left after it is worth a closer look.
        for (tie, rank) in [TIE, ON_LIMIT]
            .into_iter()
            .flat_map(|tie| (0..RANKS).map(move |rank| (tie, rank)))
        {
            let value = |point: &Point| {
                rank.checked_sub(1)
                    .map_or(self.target.attainment(point.values), |index| point[index])
            };
            let best = tied
                .iter()
                .map(|it| it.attained.point)
                .min_by(|a, b| value(a).total_cmp(&value(b)))?;
            tied.retain(|it| self.lag(rank, it.attained.point, best) <= tie);
        }
        tied.into_iter().min_by_key(|it| {
            (
                it.design.iter().filter(|&&taken| taken).count(),
                std::cmp::Reverse(&it.design),
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::objectives::{Foresight, MEAN, Objective, Recourse, Spread};

    #[test]
    fn the_winner_is_undominated_in_whatever_order_designs_come() {
        let target = Target {
            aims: [None; 3],
            spread: Spread::Variance,
            alpha: 0.9,
            budget: None,
            recourse: Recourse::Optimal,
            foresight: Foresight::Full,
        };
        // The second ties with the first on the variance and is cheaper, but the third dominates it.
        let designs = [(2e13, 7000.0), (1e13, 7954.0), (3e6, 7950.0)];
        for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            let mut ranking = Ranking::new(target.minimizing(Objective::Variance).unwrap());
            for (mean, deviation) in order.map(|at| designs[at]) {
                let attained = Attained {
                    costs: Vec::new(),
                    point: Point::of([mean, deviation * deviation, 0.0]),
                };
                ranking.add(ScoredDesign {
                    design: Vec::new(),
                    attained,
                });
            }
            assert_eq!(ranking.winner().unwrap().attained.point[MEAN], 2e13, "{order:?}");
        }
    }
}
