//! What one more unit of each binding capacity is worth.

use serde::{Deserialize, Serialize};

use crate::results::{Cell, Sheet};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CapacityValue {
    /// The input table and the column that state the capacity.
    pub table: String,
    pub column: String,
    /// A site, or a lane in words.
    pub site: String,
    pub product: String,
    /// The chance that it is used up in some period.
    pub binding_probability: f64,
    /// What the mean falls by; `None` if that wasn't worked out.
    pub worth: Option<f64>,
}

impl CapacityValue {
    fn cells(&self) -> Vec<Cell> {
        vec![
            Cell::text(Some(&self.site)),
            Cell::text(Some(&self.table)),
            Cell::text(Some(&self.column)),
            Cell::text(Some(&self.product)),
            Cell::Fraction(self.binding_probability),
            Cell::amount(self.worth),
        ]
    }
}

/// The most valuable come first, and those that weren't worked out come last.
pub fn sheet(values: &[CapacityValue]) -> Sheet {
    let worth = |value: &CapacityValue| value.worth.unwrap_or(-1.0);
    let mut values = Vec::from_iter(values);
    values.sort_by(|a, b| worth(b).total_cmp(&worth(a)));

    let title = "What one more unit of capacity is worth";
    let columns = "site table column product binding_probability worth";
    let rows = values.into_iter().map(CapacityValue::cells);
    Sheet::new("capacities", title, columns, rows).ranked()
}

pub fn notes(values: &[CapacityValue]) -> Vec<String> {
    let total = values.len();
    let missing = values.iter().filter(|value| value.worth.is_none()).count();

    let mut notes = Vec::new();
    if missing < total {
        let meaning = "A capacity's worth is what one more unit of it, in every period and scenario, saves on average.";
        notes.push(meaning.to_owned());
    }
    if missing > 0 {
        notes.push(format!(
            "{missing} of the {total} binding capacities have no worth yet, as each takes a solve; --capacities N \
             works out N of them."
        ));
    }
    notes
}
