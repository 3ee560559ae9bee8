//! The decisions that each recourse column needs. With a column's bound they give the inequalities
//! `x ≤ bound × y`, which for facility location are `flow ≤ demand × open`.

use std::ops::Range;

use crate::ids::DecisionId;

/// Neighbouring decisions, any of which opens it.
#[derive(Debug, Clone, Copy)]
pub struct Gate {
    start: u32,
    end: u32,
}

impl From<DecisionId> for Gate {
    fn from(decision: DecisionId) -> Self {
        Self::any_of(decision.0..decision.0 + 1)
    }
}

impl Gate {
    pub fn any_of(decisions: Range<usize>) -> Self {
        Self { start: decisions.start as u32, end: decisions.end as u32 }
    }

    /// The same decisions of a later stage.
    fn shifted(self, by: usize) -> Self {
        Self::any_of(self.start as usize + by..self.end as usize + by)
    }

    #[inline]
    pub fn decisions(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Debug, Default)]
pub struct Gates {
    /// Where each column's gates end.
    ends: Vec<u32>,
    gates: Vec<Gate>,
}

impl Gates {
    /// Adds the next column.
    pub fn push(&mut self, gates: impl IntoIterator<Item = impl Into<Gate>>) {
        self.gates.extend(gates.into_iter().map(Into::into));
        self.ends.push(self.gates.len() as u32);
    }

    /// These for each of several stages, whose decisions count from the given ones.
    pub fn repeated(&self, first_decisions: impl IntoIterator<Item = usize>) -> Self {
        let mut all = Self::default();
        for first in first_decisions {
            (0..self.columns()).for_each(|column| all.push(self.of(column).iter().map(|gate| gate.shifted(first))));
        }
        all
    }

    pub fn columns(&self) -> usize {
        self.ends.len()
    }

    /// A column beyond the last has none.
    #[inline]
    pub fn of(&self, column: usize) -> &[Gate] {
        let start = || column.checked_sub(1).map_or(0, |before| self.ends[before] as usize);
        &self.gates[self.ends.get(column).map_or(0..0, |&end| start()..end as usize)]
    }

    /// The gate that is least open at this point, and how far; `None` if all are more than open.
    #[inline]
    pub fn narrowest(&self, column: usize, point: &[f64]) -> Option<(Gate, f64)> {
        let widths = self.of(column).iter().map(|&gate| (gate, point[gate.decisions()].iter().sum::<f64>()));
        widths
            .reduce(|narrowest, gate| if gate.1 < narrowest.1 { gate } else { narrowest })
            .filter(|gate| gate.1 <= 1.0)
    }
}
