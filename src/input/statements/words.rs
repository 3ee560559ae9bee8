//! The words that go with a subject's numbers: the measure that a usage names, and each cost's line of the ledger.

use super::collection::{Statement, Statements};
use super::subject::SubjectRows;
use crate::case::{Holds, InputColumn, Ledger, Varying, Words};
use crate::input::findings::{Findings, quoted};
use crate::input::schema::COST_CATEGORY;

impl Statements<'_> {
    /// Whether a row has a value in some column that stands so with the ledger.
    fn states_cost(&self, row: usize, ledger: Ledger) -> bool {
        let mut slots = self.table.slots().iter();
        slots.any(|&slot| slot.column.ledger == ledger && !self.table.text(row, slot).is_empty())
    }

    /// Warns of each `cost_category` that has no cost of its own to label.
    pub fn warn_of_idle_categories(&self, findings: &mut Findings) {
        let table = &self.table;
        let Some(slot) = table.slot(COST_CATEGORY.name) else {
            return;
        };
        for row in table.rows() {
            let category = table.text(row, slot);
            if category.is_empty() || table.is_constant(row, slot) || table.is_continued(row) {
                continue;
            }
            if !self.states_cost(row, Ledger::Always) && !self.states_cost(row, Ledger::IfAlone) {
                let message = format!(
                    "the cost_category {} labels nothing, as its row states no cost",
                    quoted(category)
                );
                findings.warn_with_remedy(table.cell_at(row, slot), message, "put it on the row of the cost");
            }
        }
        for (part, _) in table.parts() {
            if part.has(COST_CATEGORY.name) && !part.provenance.added.is_empty() {
                let message =
                    "a cost that adds to another goes under the cost_category of that one, so this is ignored";
                findings.warn(part.header_at(), message);
            }
        }
    }
}

impl SubjectRows<'_> {
    /// The place among the labels of the category on a statement's row, if that labels this column.
    fn category(&self, column: &InputColumn, statement: &Statement) -> Option<f64> {
        let table = &self.statements.table;
        let row = statement.row as usize;
        if column.ledger == Ledger::IfAlone && self.statements.states_cost(row, Ledger::Always) {
            return None;
        }
        let name = table.text(row, table.slot(COST_CATEGORY.name)?);
        let place = self.context.labels.find(name).filter(|_| !name.is_empty())?;
        Some(place as f64)
    }

    /// The words of these parameters, as they were read. A usage that names a measure still has that one's code.
    pub fn words<'v>(&self, parameters: impl Iterator<Item = (&'static InputColumn, &'v Varying)>) -> Words {
        let mut words = Words::default();
        let has_categories = self.statements.has_column(COST_CATEGORY.name);
        for (column, value) in parameters {
            if column.holds == Holds::Usage && value.is_ever_negative() {
                let code = |product, when| value.stated(product, when).filter(|&usage| usage < 0.0);
                words.set(column.name, Varying::tabulate(value.extent(), code));
            } else if column.ledger != Ledger::Never && has_categories {
                let categories = self.describe_cells(column.name, |statement| self.category(column, statement));
                words.set(column.name, categories);
            }
        }
        words
    }
}
