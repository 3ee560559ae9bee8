//! What a change does to one number, and to a table of them.

use super::selection::Cells;
use crate::case::{Edit, Extent, Holds, InputColumn, Measure, Unstated, Varying, did_you_mean};
use crate::input::findings::quoted;
use crate::input::sheet::flags::STANDINGS;
use crate::input::sheet::number::Mark;
use crate::input::sheet::{flags, value};
use crate::text::exact;

/// An edit, with its number read. A status is its place among the statuses, and yes is 1.
#[derive(Clone, Copy)]
pub struct NewValue {
    pub column: &'static InputColumn,
    pub is_factor: bool,
    pub number: f64,
}

/// The number for a word in a column of flags or of statuses.
fn parse_word(text: &str, column: &InputColumn) -> Result<f64, String> {
    if let Some(number) = flags::number(text.trim(), column) {
        return Ok(number);
    }
    if column.holds == Holds::Flag {
        return Err(format!("set is {}; write yes or no", quoted(text)));
    }
    let hint = did_you_mean(text, STANDINGS.map(|(_, name)| name));
    Err(format!(
        "set is {}, but it must be {}{hint}",
        quoted(text),
        flags::choices(column)
    ))
}

fn parse_number(text: &str, column: &InputColumn) -> Result<f64, String> {
    value::parse(text, column, Mark::Point, false)
        .and_then(|number| value::check_range(number, column.holds))
        .map_err(|fault| format!("set is {}, {fault}", quoted(text)))
}

fn parse_factor(text: &str) -> Result<f64, String> {
    match text.parse::<f64>() {
        Ok(factor) if factor.is_finite() && factor >= 0.0 => Ok(factor),
        _ => Err(format!(
            "multiply is {text}, but it must be a finite number of at least 0"
        )),
    }
}

impl NewValue {
    /// `label` gives a word's place among the case's labels.
    pub fn of(edit: &Edit, column: &'static InputColumn, label: impl FnOnce(&str) -> f64) -> Result<Self, String> {
        let number = match edit {
            Edit::Multiply(text) if column.is_numeric() => parse_factor(text)?,
            Edit::Multiply(_) => return Err(format!("{} can't be multiplied; use set", column.name)),
            Edit::Set(text) if column.holds == Holds::Usage => match Measure::named(text.trim()) {
                Some(measure) => measure.code(),
                None => parse_number(text, column)?,
            },
            Edit::Set(text) if column.is_numeric() => parse_number(text, column)?,
            Edit::Set(text) if column.holds == Holds::Label => label(text),
            Edit::Set(text) => parse_word(text, column)?,
        };
        Ok(Self {
            column,
            is_factor: matches!(edit, Edit::Multiply(_)),
            number,
        })
    }

    /// The measure that a usage is set to, if it is set to one.
    pub fn measure(self) -> Option<Measure> {
        Measure::of_code(self.number).filter(|_| self.column.holds == Holds::Usage)
    }

    /// What isn't stated stays so when it is multiplied, and so does a blank limit. A `capacity` or a `supply` has no
    /// limit only where it says `inf`, and that times 0 is 0.
    pub fn applied_to(self, old: Option<f64>) -> Result<Option<f64>, String> {
        if !self.is_factor {
            return Ok(Some(self.number));
        }
        let Some(old) = old else {
            return Ok(None);
        };
        let is_blank_limit = old.is_infinite() && !matches!(self.column.unstated, Unstated::Zero | Unstated::Refused);
        if is_blank_limit {
            return Ok(Some(old));
        }
        let new = if self.number == 1.0 {
            old
        } else {
            let product = if self.number == 0.0 { 0.0 } else { old * self.number };
            // 100 × 1.1 is 110, as it would be typed, and so fits a capacity of 110.
            value::as_decimal(product)
        };
        match value::check_range(new, self.column.holds) {
            Ok(new) => Ok(Some(new)),
            Err(fault) => Err(format!("this makes a {} of {}, {fault}", self.column.name, exact(new))),
        }
    }

    /// Changes a number that is always stated, and says whether it is different for that.
    pub fn change(self, value: &mut f64) -> Result<bool, String> {
        let old = *value;
        *value = self.applied_to(Some(old))?.unwrap_or(old);
        Ok(*value != old)
    }

    /// A table with these cells changed. If `in_use` is above 0 in some of them, only those are changed.
    pub fn table(
        self,
        old: &Varying,
        cells: Cells,
        extent: Extent,
        in_use: Option<&Varying>,
    ) -> Result<Varying, String> {
        let is_chosen = |in_use: Option<&Varying>, product, when| {
            cells.contain(product, when) && in_use.is_none_or(|in_use| in_use.at(product, when) > 0.0)
        };
        let narrows = in_use.is_some() && extent.cells().any(|(product, when)| is_chosen(in_use, product, when));
        let in_use = if narrows { in_use } else { None };
        // A 0 ends an outage only where it is stated for a period, so a 0 for all periods is as good as a blank.
        let clears = self.column.states_outage() && self.number == 0.0 && cells.period.is_none();

        let mut last_fault = None;
        let new = Varying::tabulate(extent, |product, when| {
            let old = old.stated(product, when);
            if !is_chosen(in_use, product, when) {
                return old;
            }
            if clears {
                return None;
            }
            self.applied_to(old).unwrap_or_else(|fault| {
                last_fault = Some(fault);
                old
            })
        });
        match last_fault {
            Some(fault) => Err(fault),
            None => Ok(new),
        }
    }
}
