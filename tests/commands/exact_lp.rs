//! The simplex method in exact fractions, for right answers at any size of number.

use std::collections::BTreeMap;

pub use dashu_ratio::RBig as Fraction;

/// The number as it was typed, and not as a double holds it. `None` for infinity.
pub fn typed(number: f64) -> Option<Fraction> {
    let text = number.is_finite().then(|| number.to_string())?;
    let (whole, decimals) = text.split_once('.').unwrap_or((&text, ""));
    Some(
        format!("{whole}{decimals}/1{}", "0".repeat(decimals.len()))
            .parse()
            .unwrap(),
    )
}

/// `terms · x ≤ limit`.
#[derive(Clone, Default)]
pub struct Inequality {
    pub terms: BTreeMap<usize, Fraction>,
    pub limit: Fraction,
}

impl Inequality {
    pub fn negated(&self) -> Self {
        Self {
            terms: self.terms.iter().map(|(&column, value)| (column, -value)).collect(),
            limit: -&self.limit,
        }
    }

    fn eliminate(&mut self, column: usize, pivot: &Self) {
        let Some(factor) = self.terms.get(&column).cloned() else {
            return;
        };
        self.limit -= &factor * &pivot.limit;
        for (&other, value) in &pivot.terms {
            *self.terms.entry(other).or_default() -= &factor * value;
        }
        self.terms.retain(|_, value| !value.is_zero());
    }
}

/// An optimal tableau. Bland's rule keeps both methods from cycling.
pub struct Tableau {
    rows: Vec<Inequality>,
    basis: Vec<usize>,
    /// The reduced costs, and minus the cost.
    objective: Inequality,
}

impl Tableau {
    /// By the dual method, which costs of 0 or more let start from the slacks. `None` if infeasible.
    pub fn cheapest(costs: Vec<Fraction>, mut rows: Vec<Inequality>) -> Option<Self> {
        let basis: Vec<usize> = (costs.len()..costs.len() + rows.len()).collect();
        rows.iter_mut()
            .zip(&basis)
            .for_each(|(row, &slack)| drop(row.terms.insert(slack, Fraction::ONE)));
        let objective = Inequality {
            terms: costs.into_iter().enumerate().collect(),
            limit: Fraction::ZERO,
        };
        let mut tableau = Self { rows, basis, objective };
        loop {
            let broken = (0..tableau.rows.len()).filter(|&row| tableau.rows[row].limit < Fraction::ZERO);
            let Some(row) = broken.min_by_key(|&row| tableau.basis[row]) else {
                return Some(tableau);
            };
            let helping = tableau.rows[row]
                .terms
                .iter()
                .filter(|(_, value)| **value < Fraction::ZERO);
            let price = |column: &usize| tableau.objective.terms.get(column).cloned().unwrap_or_default();
            let (_, column) = helping.map(|(column, value)| (-price(column) / value, *column)).min()?;
            tableau.pivot(row, column);
        }
    }

    pub fn cost(&self) -> f64 {
        -self.objective.limit.to_f64().value()
    }

    /// Goes on by the primal method to the highest cost, which may be infinite.
    pub fn highest_cost(mut self) -> f64 {
        while let Some((&column, _)) = self.objective.terms.iter().find(|(_, cost)| **cost > Fraction::ZERO) {
            let ratio = |(row, own): (usize, &Inequality)| {
                let rate = own.terms.get(&column).filter(|rate| **rate > Fraction::ZERO)?;
                Some((&own.limit / rate, self.basis[row], row))
            };
            let Some((.., row)) = self.rows.iter().enumerate().filter_map(ratio).min() else {
                return f64::INFINITY;
            };
            self.pivot(row, column);
        }
        self.cost()
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let mut pivot = std::mem::take(&mut self.rows[row]);
        let size = pivot.terms[&column].clone();
        pivot
            .terms
            .values_mut()
            .chain([&mut pivot.limit])
            .for_each(|value| *value /= &size);
        self.rows
            .iter_mut()
            .chain([&mut self.objective])
            .for_each(|other| other.eliminate(column, &pivot));
        self.rows[row] = pivot;
        self.basis[row] = column;
    }
}
