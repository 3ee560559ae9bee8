//! The prices that one search leaves for the next, which may be of a changed program. No bound rests on them.

use super::primal_step::Iterate;
use super::problem::PricedProblem;

pub struct KnownPrices {
    iterate: Iterate,
    /// How many prices each block has.
    counts: Vec<usize>,
    /// The money that a price of 1 stands for.
    unit: f64,
}

fn price_counts(problem: &PricedProblem) -> Vec<usize> {
    problem.blocks.iter().map(|block| block.prices().len()).collect()
}

impl KnownPrices {
    pub fn new(problem: &PricedProblem, iterate: Iterate) -> Self {
        Self {
            iterate,
            counts: price_counts(problem),
            unit: problem.price_unit,
        }
    }

    /// The prices in a problem's own units and within its ranges, or `None` if its numbers of rows or patterns differ.
    pub fn fitted_to(&self, problem: &PricedProblem) -> Option<Iterate> {
        let fractional = &self.iterate.fractional;
        let fits = self.counts == price_counts(problem)
            && fractional.shares.len() == problem.patterns.list.len()
            && fractional.row_prices.len() == problem.patterns.rows.len();
        if !fits {
            return None;
        }

        let factor = (self.unit / problem.price_unit) as f32;
        let mut iterate = self.iterate.clone();
        for block in &problem.blocks {
            let ranges = block.floors.iter().zip(&block.ceilings);
            for (price, (&floor, &ceiling)) in iterate.prices[block.prices()].iter_mut().zip(ranges) {
                *price = (factor * *price).max(floor).min(ceiling);
            }
        }
        Some(iterate)
    }
}
