//! Words that go with the cells of a parameter: the ledger's line for a cost, and the measure that a usage is.

use std::sync::Arc;

use super::ids::{ProductId, When};
use super::varying::Varying;

/// What a usage may be, in place of a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Weight,
    Volume,
}

impl Measure {
    pub const ALL: [Self; 2] = [Self::Weight, Self::Volume];

    pub fn name(self) -> &'static str {
        match self {
            Self::Weight => "weight",
            Self::Volume => "volume",
        }
    }

    pub fn named(word: &str) -> Option<Self> {
        let mut all = Self::ALL.into_iter();
        all.find(|measure| measure.name().eq_ignore_ascii_case(word))
    }

    /// The number that stands for it in a cell. It is below 0, where no usage is.
    pub fn code(self) -> f64 {
        match self {
            Self::Weight => -1.0,
            Self::Volume => -2.0,
        }
    }

    pub fn of_code(code: f64) -> Option<Self> {
        Self::ALL.into_iter().find(|measure| measure.code() == code)
    }
}

/// For each parameter that has any words, a table of them. A cost's word is a place among the case's labels, and a
/// usage's is a [`Measure::code`]. Nearly everything has none, and the lanes of a group share theirs.
#[derive(Debug, Clone, Default)]
pub struct Words(Option<Arc<Vec<(&'static str, Varying)>>>);

impl Words {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Each parameter's name, with its words.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &Varying)> {
        let tables = self.0.iter().flat_map(|tables| tables.iter());
        tables.map(|(column, words)| (*column, words))
    }

    pub fn of(&self, column: &str) -> Option<&Varying> {
        let (_, words) = self.iter().find(|(name, _)| *name == column)?;
        Some(words)
    }

    /// The word of one cell of a parameter.
    pub fn at(&self, column: &str, product: ProductId, when: When) -> Option<f64> {
        self.of(column)?.stated(product, when)
    }

    /// Replaces a parameter's words.
    pub fn set(&mut self, column: &'static str, words: Varying) {
        let others = self.iter().filter(|(name, _)| *name != column);
        let mut tables: Vec<_> = others.map(|(name, words)| (name, words.clone())).collect();
        if words.is_ever_stated() {
            // The same words make the same table, however many rows stated them.
            let least = Varying::tabulate(words.differences(), |product, when| words.stated(product, when));
            tables.push((column, least));
        }
        self.0 = (!tables.is_empty()).then(|| Arc::new(tables));
    }

    /// Replaces each table that varies by economy.
    pub fn renumber_economies(&mut self, renumbered: impl Fn(&Varying) -> Varying) {
        let old = self.clone();
        for (column, words) in old.iter().filter(|(_, words)| words.varies_by_economy()) {
            self.set(column, renumbered(words));
        }
    }
}
