//! The decisions that each recourse column needs. With a column's bound they give the inequalities
//! `x ≤ bound × y`, which for facility location are `flow ≤ demand × open`.

use std::ops::Range;

use indexmap::IndexSet;

use crate::ids::DecisionId;

/// Neighbouring decisions, any of which opens it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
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
        Self {
            start: decisions.start as u32,
            end: decisions.end as u32,
        }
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
    /// Most columns have the same gates as many others. These are the lists that differ.
    lists: IndexSet<Vec<Gate>, foldhash::fast::RandomState>,
    /// Each column's place among them.
    pub list_of: Vec<u32>,
}

impl Gates {
    /// Adds the next column.
    pub fn push(&mut self, gates: impl IntoIterator<Item = impl Into<Gate>> + Clone) {
        let gates = || gates.clone().into_iter().map(Into::into);
        let last = self
            .list_of
            .last()
            .copied()
            .filter(|&last| self.lists[last as usize].iter().copied().eq(gates()));
        let list = last.unwrap_or_else(|| self.lists.insert_full(gates().collect()).0 as u32);
        self.list_of.push(list);
    }

    /// The lists that differ, in the order of their places.
    pub fn lists(&self) -> impl Iterator<Item = &[Gate]> {
        self.lists.iter().map(Vec::as_slice)
    }

    /// These for each of several stages, whose decisions count from the given ones.
    pub fn repeated(&self, first_decisions: impl IntoIterator<Item = usize>) -> Self {
        let mut all = Self::default();
        for first in first_decisions {
            let shifted = |list: &Vec<Gate>| {
                all.lists
                    .insert_full(list.iter().map(|gate| gate.shifted(first)).collect())
                    .0
            };
            let places = Vec::from_iter(self.lists.iter().map(shifted));
            all.list_of
                .extend(self.list_of.iter().map(|&list| places[list as usize] as u32));
        }
        all
    }

    pub fn columns(&self) -> usize {
        self.list_of.len()
    }

    /// A column beyond the last has none.
    pub fn of(&self, column: usize) -> &[Gate] {
        self.list_of.get(column).map_or(&[], |&list| &self.lists[list as usize])
    }

    /// For each list, the gate that is least open at this point, and how far; `None` if all are more than open.
    pub fn narrowest(&self, point: &[f64]) -> Vec<Option<(Gate, f64)>> {
        let of_list = |list: &Vec<Gate>| {
            let widths = list
                .iter()
                .map(|&gate| (gate, point[gate.decisions()].iter().sum::<f64>()));
            let narrowest = widths.reduce(|narrowest, gate| if gate.1 < narrowest.1 { gate } else { narrowest });
            narrowest.filter(|gate| gate.1 <= 1.0)
        };
        self.lists.iter().map(of_list).collect()
    }
}
