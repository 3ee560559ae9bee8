//! The decisions that each recourse column needs. With a column's bound they give the inequalities
//! `x ≤ bound × y`, which for facility location are `flow ≤ demand × open`.

use crate::ids::DecisionId;

#[derive(Debug, Default)]
pub struct Gates {
    /// Where each column's gates end.
    ends: Vec<u32>,
    decisions: Vec<u32>,
}

impl Gates {
    /// Adds the next column.
    pub fn push(&mut self, gates: impl IntoIterator<Item = DecisionId>) {
        self.decisions.extend(gates.into_iter().map(|decision| decision.0 as u32));
        self.ends.push(self.decisions.len() as u32);
    }

    /// A column beyond the last has none.
    #[inline]
    pub fn of(&self, column: usize) -> impl Iterator<Item = usize> {
        let start = || column.checked_sub(1).map_or(0, |before| self.ends[before] as usize);
        let range = self.ends.get(column).map_or(0..0, |&end| start()..end as usize);
        self.decisions[range].iter().map(|&decision| decision as usize)
    }

    /// The gate that is least open at this point.
    #[inline]
    pub fn narrowest(&self, column: usize, point: &[f64]) -> Option<usize> {
        self.of(column).reduce(|narrowest, gate| if point[gate] < point[narrowest] { gate } else { narrowest })
    }
}
