//! A subject's value in a column: what its rows state, what is added to that, and what stands in where nothing is.

use super::collection::Statement;
use super::context::EACH;
use super::subject::SubjectRows;
use crate::case::{Extent, Holds, InputColumn, ProductId, Unstated, Varying, When, limits};
use crate::input::findings::Findings;
use crate::input::sheet::value::as_decimal;

/// Whether two finite values could add up to more than a solver can take.
fn may_overflow(one: &Varying, other: &Varying) -> bool {
    let (Some(one), Some(other)) = (one.greatest(), other.greatest()) else {
        return false;
    };
    let sum = one + other;
    sum.is_finite() && sum >= limits::MAGNITUDE
}

impl SubjectRows<'_> {
    /// A parameter's value for each product, period and scenario.
    pub fn parameter(&self, column: &InputColumn, findings: &mut Findings) -> Varying {
        let name = column.name;
        if let Some((alternative, Some(value))) = column.alternative
            && self.states(alternative)
            && self.stated(name).next().is_none()
        {
            return Varying::constant(value);
        }
        match column.unstated {
            // A cost that is stated for the boom alone is hardly meant to be 0 in the slump.
            Unstated::Default(_) if column.warns_of_gaps && self.may_have_gaps(name) => self.or_zero(name, findings),
            Unstated::Default(value) => self.resolve(name, |_, _| Some(value), findings),
            Unstated::Absent => self.resolve(name, |_, _| None, findings),
            Unstated::Zero => self.or_zero(name, findings),
            // A cost may well be stated only from the year in which a site can open.
            Unstated::Refused if column.is_money && self.states(name) => self.or_zero(name, findings),
            Unstated::Refused => self.required(column, findings),
        }
    }

    /// The value of a column that varies by nothing.
    pub fn single(&self, column: &str, findings: &mut Findings) -> Option<f64> {
        self.resolve(column, |_, _| None, findings).greatest()
    }

    /// Whether some row states a column for one period or scenario, and none adds to it.
    fn may_have_gaps(&self, column: &str) -> bool {
        let is_narrowed = |statement: &Statement| statement.period != EACH || statement.scenario != EACH;
        self.stated(column).any(is_narrowed) && self.stated(column).all(|statement| statement.addend == 0)
    }

    /// A column with 0 where it is unstated. It warns if that is everywhere, or in only some periods or scenarios.
    fn or_zero(&self, column: &str, findings: &mut Findings) -> Varying {
        let stated = self.resolve(column, |_, _| None, findings);
        let extent = stated.extent();
        let is_ever_stated: Vec<bool> = (0..extent.products)
            .map(|product| stated.peak(ProductId(product)).is_some())
            .collect();
        let gaps = extent
            .cells()
            .filter(|&(product, when)| is_ever_stated[product.0] && stated.at(product, when).is_nan());
        if let Some((product, when)) = gaps.min_by_key(|(product, _)| *product) {
            let cell = self.describe_cell(extent, product, when);
            self.warn(
                format_args!("has no {column}{cell}, though it has in others; 0 is used"),
                findings,
            );
        } else if stated.greatest().is_none() {
            self.warn(format_args!("has no {column}; 0 is used"), findings);
        }
        Varying::tabulate(extent, |product, when| stated.stated(product, when).or(Some(0.0)))
    }

    /// A column that must be stated in every cell. It reports the first that isn't.
    fn required(&self, column: &InputColumn, findings: &mut Findings) -> Varying {
        let mut first_missing = None;
        let note_missing = |product, when| {
            first_missing.get_or_insert((product, when));
            Some(0.0)
        };
        let value = self.resolve(column.name, note_missing, findings);
        // A table that lacks the whole column has been reported once already.
        if let Some((product, when)) = first_missing
            && !column.is_missing(|name| self.statements.has_column(name))
        {
            let size = self.describe_size();
            let cell = self.describe_cell(value.extent(), product, when);
            let example = if column.holds == Holds::Limit {
                "inf for no limit"
            } else {
                "0 if it is free"
            };
            let predicate = format!("has no {}{size}{cell}; state one, or {example}", column.name);
            self.refuse(predicate, findings);
        }
        value
    }

    /// A column's value with all that adds to it. `default` is asked for each product and time that no row covers.
    fn resolve(
        &self,
        column: &str,
        default: impl FnMut(ProductId, When) -> Option<f64>,
        findings: &mut Findings,
    ) -> Varying {
        // Most tables have few of the columns, and this is asked for every lane.
        let Some(slot) = self.statements.table.slot(column) else {
            return Varying::tabulate(Extent::ONE, default);
        };
        let mut total = self.resolve_addend(column, 0, default, findings);
        let mut addends: Vec<u16> = self
            .stated(column)
            .map(|statement| statement.addend)
            .filter(|&addend| addend > 0)
            .collect();
        if addends.is_empty() {
            return total;
        }
        addends.sort_unstable();
        addends.dedup();
        for addend in addends {
            self.add_to(&mut total, slot.column, addend, findings);
        }
        let holds = slot
            .column
            .holds_in(self.statements.table.part(0).schema.format.number());
        if !holds.is_signed() && total.is_ever_negative() {
            self.refuse_negative(column, findings);
        }
        total
    }

    fn add_to(&self, total: &mut Varying, column: &InputColumn, addend: u16, findings: &mut Findings) {
        let more = self.resolve_addend(column.name, addend, |_, _| None, findings);
        let extent = total.extent().union(more.extent());
        if extent.size() > limits::VALUES || may_overflow(total, &more) {
            let predicate = format!("has a {} that adds up to too much, or to too many values", column.name);
            self.refuse_at(column.name, predicate, findings);
            return;
        }
        // A cell that has no value stays without one, unless the column counts a blank as 0.
        let blank = (column.unstated == Unstated::Zero).then_some(0.0);
        *total = Varying::tabulate(extent, |product, when| {
            let so_far = total.stated(product, when);
            match more.stated(product, when) {
                Some(more) => so_far.or(blank).map(|so_far| as_decimal(so_far + more)),
                None => so_far,
            }
        });
    }

    fn refuse_negative(&self, column: &str, findings: &mut Findings) {
        let line = match self.stated(column).find(|statement| statement.value < 0.0) {
            Some(negative) => self.statements.line_of(negative),
            None => self.line_stating(column),
        };
        let message = format!(
            "this makes the {column} of {} negative; take away no more than there is",
            (self.name)()
        );
        findings.error_once(line, message);
    }
}
