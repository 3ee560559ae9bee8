//! Values that stand beside a key which their column doesn't vary by.
//!
//! Such a value is accepted only as a repeat, the way that exports flatten tables.

use super::collection::{KEYS, Statement};
use super::context::EACH;
use super::subject::SubjectRows;
use crate::case::{Holds, InputColumn};
use crate::input::findings::Findings;
use crate::input::schema::FACILITIES;
use crate::input::sheet::Slot;

/// The name of the last key that a statement has although its column doesn't vary by it.
fn wrong_key(column: &InputColumn, statement: &Statement) -> Option<&'static str> {
    let is_wrong = |&key: &usize| !column.varies_by()[key] && statement.keys()[key] != EACH;
    (0..KEYS.len()).rfind(is_wrong).map(|key| KEYS[key])
}

/// Whether some keys include a blank, or else each of `count` names.
fn cover_all(keys: impl Iterator<Item = u32>, count: usize) -> bool {
    let mut keys: Vec<u32> = keys.collect();
    keys.sort_unstable();
    keys.dedup();
    keys.contains(&EACH) || keys.len() == count
}

impl SubjectRows<'_> {
    /// Checks what one column states of one of the table's subjects.
    pub(super) fn check_narrowing(&self, subject: usize, slot: Slot, stated: &[Statement], findings: &mut Findings) {
        let column = slot.column;
        if column.describes_site {
            return;
        }
        if !column.by_size && !self.is_for_every_size(subject, stated) {
            self.refuse_narrowing(column, "size", &stated[0], findings);
            return;
        }

        let own = stated.iter().filter(|statement| self.fits_size(column, statement));
        let first_narrowed = own
            .clone()
            .find_map(|statement| Some((statement, wrong_key(column, statement)?)));
        let Some((narrowed, key)) = first_narrowed else {
            return;
        };
        let is_set_by_block = self.statements.table.is_constant(narrowed.row as usize, slot);
        let confirms =
            |statement: &Statement| wrong_key(column, statement).is_none() && !statement.contradicts(narrowed);
        if is_set_by_block || own.clone().any(confirms) {
            return;
        }

        let periods = own.clone().map(|statement| statement.period);
        let scenarios = own.map(|statement| statement.scenario);
        let is_repeated_throughout = (column.by_period || cover_all(periods, self.context.periods.len()))
            && (column.by_scenario || cover_all(scenarios, self.context.scenarios.len()))
            && self.is_on_every_line(subject, stated);
        if is_repeated_throughout {
            self.warn_of_shared_limit(column, narrowed, findings);
        } else {
            self.refuse_narrowing(column, key, narrowed, findings);
        }
    }

    /// Whether a column is stated on a row without a size, or else beside each of the subject's sizes.
    fn is_for_every_size(&self, subject: usize, stated: &[Statement]) -> bool {
        let is_beside = |size: u32| {
            stated
                .iter()
                .any(|statement| self.statements.size_of(statement) == size)
        };
        is_beside(EACH) || self.statements.sizes_of(subject).iter().all(|&size| is_beside(size))
    }

    /// Whether a column is stated on each of the subject's lines that can be narrowed.
    fn is_on_every_line(&self, subject: usize, stated: &[Statement]) -> bool {
        let table = &self.statements.table;
        let mut lines: Vec<_> = stated
            .iter()
            .filter(|statement| table.part(statement.row as usize).can_be_narrowed())
            .map(|statement| self.statements.line_of(statement))
            .collect();
        lines.dedup();
        lines.len() == self.statements.subjects[subject].lines as usize
    }

    fn refuse_narrowing(&self, column: &InputColumn, key: &str, narrowed: &Statement, findings: &mut Findings) {
        let message = format!(
            "{} of {} can't vary by {key}; state it on a row whose {key} is blank",
            column.name,
            (self.name)()
        );
        findings.error_once(self.statements.line_of(narrowed), message);
    }

    /// A limit that is repeated for each product may well have been meant for each on its own.
    fn warn_of_shared_limit(&self, column: &InputColumn, narrowed: &Statement, findings: &mut Findings) {
        let is_beside_product = !column.by_product && narrowed.product != EACH && self.context.products.len() > 1;
        let is_limit = column.holds == Holds::Limit && narrowed.value.is_finite();
        if !is_beside_product || !is_limit {
            return;
        }
        let mut message = format!(
            "{} is shared by all products, though it is repeated for each; state it on a row whose product is blank",
            column.name
        );
        if self.statements.table.part(narrowed.row as usize).schema.is(&FACILITIES) {
            message += ", or use product_capacity or max_stock for a product's own limit";
        }
        findings.warn(self.statements.line_of(narrowed), message);
    }
}
