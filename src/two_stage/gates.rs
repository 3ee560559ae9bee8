//! The decisions that each recourse column needs. With a column's bound they give the inequalities
//! `x ≤ bound × y`, which for facility location are `flow ≤ demand × open`.

use std::ops::Range;

use indexmap::IndexSet;

use crate::ids::DecisionId;

/// A run of neighbouring decisions, of which a column needs at least one to be taken.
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

    /// The same gate in a stage whose decisions start `by` places later.
    fn shifted(self, by: usize) -> Self {
        Self::any_of(self.start as usize + by..self.end as usize + by)
    }

    #[inline]
    pub fn decisions(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The gates of each column.
#[derive(Debug, Default)]
pub struct Gates {
    /// Most columns have the same gates as many others. These are the lists that differ.
    lists: IndexSet<Vec<Gate>, foldhash::fast::RandomState>,
    /// The place of each column's gates among those lists.
    pub list_of: Vec<u32>,
}

impl Gates {
    /// Adds the next column.
    pub fn push(&mut self, gates: impl IntoIterator<Item = impl Into<Gate>> + Clone) {
        let gates = || gates.clone().into_iter().map(Into::into);
        // Neighbouring columns mostly have the same gates, which spares making a list and looking it up.
        let list = match self.list_of.last() {
            Some(&last) if self.lists[last as usize].iter().copied().eq(gates()) => last,
            _ => self.place_of(gates().collect()),
        };
        self.list_of.push(list);
    }

    /// A list's place, which it is given if it is new.
    fn place_of(&mut self, list: Vec<Gate>) -> u32 {
        let (place, _) = self.lists.insert_full(list);
        place as u32
    }

    /// The lists that differ, in the order of their places.
    pub fn lists(&self) -> impl Iterator<Item = &[Gate]> {
        self.lists.iter().map(Vec::as_slice)
    }

    /// The gates of several stages in turn, each with these columns, and with decisions that count from the given one.
    pub fn repeated(&self, first_decisions: impl IntoIterator<Item = usize>) -> Self {
        let mut all = Self::default();
        for first in first_decisions {
            let mut places = Vec::new();
            for list in &self.lists {
                let shifted = list.iter().map(|gate| gate.shifted(first)).collect();
                places.push(all.place_of(shifted));
            }
            all.list_of
                .extend(self.list_of.iter().map(|&list| places[list as usize]));
        }
        all
    }

    pub fn columns(&self) -> usize {
        self.list_of.len()
    }

    /// A column's gates. A column beyond the last has none.
    pub fn of(&self, column: usize) -> &[Gate] {
        self.list_of.get(column).map_or(&[], |&list| &self.lists[list as usize])
    }

    /// For each list, the gate that is least open at this point, and how far; `None` if all are more than open.
    pub fn narrowest(&self, point: &[f64]) -> Vec<Option<(Gate, f64)>> {
        self.lists.iter().map(|list| narrowest_of(list, point)).collect()
    }
}

/// The first of the gates that are least open at a point, with its width, unless that is above 1.
fn narrowest_of(gates: &[Gate], point: &[f64]) -> Option<(Gate, f64)> {
    let mut narrowest: Option<(Gate, f64)> = None;
    for &gate in gates {
        let width: f64 = point[gate.decisions()].iter().sum();
        if narrowest.is_none_or(|(_, least)| width < least) {
            narrowest = Some((gate, width));
        }
    }
    narrowest.filter(|&(_, width)| width <= 1.0)
}
