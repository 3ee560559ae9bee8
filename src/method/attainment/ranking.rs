//! Which of the designs scored so far is best: by `w`, then by mean, spread and risk.
//!
//! Ties are shares of a plan's own cost, so between plans of very different costs they aren't
//! transitive, and comparing each with the best so far could leave a dominated one. So the winner is chosen afresh from
//! all.

use std::cmp::Reverse;

use super::fixed_design::Attained;
use crate::objectives::{Point, Target};
use crate::tolerances::{FIGURE_ROUNDING, ON_LIMIT, TIE};
use crate::two_stage::Design;

/// The number of ranks: `w`, mean, spread and risk.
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

    /// How far a point is behind another on a rank, as a share of its size.
    fn lag(&self, rank: usize, point: Point, other: Point) -> f64 {
        let target = &self.target;
        match rank.checked_sub(1) {
            None => target.excess(point, target.near_on_w(other, FIGURE_ROUNDING)),
            Some(index) => target.overshoot(index, point, target.near(other, FIGURE_ROUNDING)[index]),
        }
    }

    /// Whether a point is no worse than another in any objective, and better by more than a tie in one.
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
        let mut undominated = std::mem::take(&mut self.undominated);
        if !undominated.iter().any(|old| self.dominates(old.attained.point, point)) {
            undominated.retain(|old| !self.dominates(point, old.attained.point));
            undominated.push(new);
        }
        self.undominated = undominated;
    }

    /// What a rank minimises.
    fn value(&self, rank: usize, point: Point) -> f64 {
        match rank.checked_sub(1) {
            None => self.target.attainment(point.values),
            Some(index) => point[index],
        }
    }

    /// Of designs that tie on every rank the smallest wins, and then the one that comes first in the input.
    pub fn winner(&self) -> Option<&ScoredDesign> {
        let mut tied: Vec<&ScoredDesign> = self.undominated.iter().collect();
        // A tie is wider than a proof's error, so what is left after it is worth a closer look.
        for tolerance in [TIE, ON_LIMIT] {
            for rank in 0..RANKS {
                let points = tied.iter().map(|scored| scored.attained.point);
                let best = points.min_by(|&a, &b| self.value(rank, a).total_cmp(&self.value(rank, b)))?;
                tied.retain(|scored| self.lag(rank, scored.attained.point, best) <= tolerance);
            }
        }
        tied.into_iter().min_by_key(|scored| {
            let decisions_taken = scored.design.iter().filter(|&&taken| taken).count();
            (decisions_taken, Reverse(&scored.design))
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
            for (mean, deviation) in order.map(|index| designs[index]) {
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
