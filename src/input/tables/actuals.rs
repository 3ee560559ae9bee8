//! The rows of actuals.csv: what the ledger says that each category of cost came to.

use crate::case::{NameIndex, quoted};
use crate::input::findings::Findings;
use crate::input::sheet::InputTable;
use crate::input::vocabulary::is_total;

/// Each category once. A ledger has several accounts for one, so their rows are added up.
pub fn read(table: &InputTable, findings: &mut Findings) -> Vec<(String, f64)> {
    let mut categories = NameIndex::default();
    let mut amounts: Vec<f64> = Vec::new();
    let amount_slot = table.slot("amount");
    for row in table.rows() {
        let amount = table.number(row, amount_slot, findings);
        let Some(name) = table
            .slot("category")
            .and_then(|slot| table.required_name(row, slot, findings))
        else {
            continue;
        };
        if is_total(name) && table.rows().len() > 1 {
            table.refuse_total(row, "category", name, findings);
        }
        if amount.is_none() && amount_slot.is_some() {
            findings.error(
                table.at(row),
                format_args!("{} has no amount; state one, or remove the row", quoted(name)),
            );
        }
        let category = categories.add(name);
        if category < amounts.len() {
            findings.note(
                table.at(row),
                format_args!(
                    "{} is on an earlier row too, so their amounts are added up",
                    quoted(name)
                ),
            );
        }
        amounts.resize(categories.len(), 0.0);
        amounts[category] += amount.unwrap_or(0.0);
    }
    categories.iter().map(str::to_owned).zip(amounts).collect()
}
