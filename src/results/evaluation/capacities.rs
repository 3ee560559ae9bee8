//! What one more unit of each binding capacity is worth.

use serde::{Deserialize, Serialize};

use crate::results::{Cell, Sheet};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CapacityValue {
    /// Where it is stated.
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

pub fn sheet(values: &[CapacityValue]) -> Sheet {
    let mut values = Vec::from_iter(values);
    values.sort_by(|a, b| b.worth.unwrap_or(-1.0).total_cmp(&a.worth.unwrap_or(-1.0)));
    let line = |it: &CapacityValue| {
        let names = [&it.site, &it.table, &it.column, &it.product].map(|name| Cell::text(Some(name)));
        names
            .into_iter()
            .chain([Cell::Fraction(it.binding_probability), Cell::amount(it.worth)])
            .collect()
    };
    let columns = "site table column product binding_probability worth";
    Sheet::new(
        "capacities",
        "What one more unit of capacity is worth",
        columns,
        values.into_iter().map(line),
    )
    .ranked()
}

pub fn notes(values: &[CapacityValue]) -> Vec<String> {
    let left = values.iter().filter(|it| it.worth.is_none()).count();
    let meaning = "A capacity's worth is what one more unit of it, in every period and scenario, saves on average.";
    let rest = format!(
        "{left} of the {} binding capacities have no worth yet, as each takes a solve; --capacities N works out N of them.",
        values.len()
    );
    [
        (left < values.len()).then(|| meaning.to_owned()),
        (left > 0).then_some(rest),
    ]
    .into_iter()
    .flatten()
    .collect()
}
