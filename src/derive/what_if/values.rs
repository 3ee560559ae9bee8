//! What a change does to one number, and to a table of them.

use super::selection::Cells;
use crate::case::{Edit, Extent, Holds, InputColumn, Unstated, Varying, did_you_mean};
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

fn word(text: &str, column: &InputColumn) -> Result<f64, String> {
    flags::number(text.trim(), column).ok_or_else(|| match column.holds {
        Holds::Flag => format!("set is {}; write yes or no", quoted(text)),
        _ => {
            let hint = did_you_mean(text, STANDINGS.map(|(_, name)| name));
            format!(
                "set is {}, but it must be {}{hint}",
                quoted(text),
                flags::choices(column)
            )
        }
    })
}

impl NewValue {
    pub fn of(edit: &Edit, column: &'static InputColumn) -> Result<Self, String> {
        let number = match edit {
            Edit::Multiply(_) if !column.is_numeric() => Err(format!("{} can't be multiplied; use set", column.name)),
            Edit::Multiply(text) => (text
                .parse()
                .ok()
                .filter(|factor: &f64| factor.is_finite() && *factor >= 0.0))
            .ok_or_else(|| format!("multiply is {text}, but it must be a finite number of at least 0")),
            Edit::Set(text) if !column.is_numeric() => word(text, column),
            Edit::Set(text) => value::parse(text, column, Mark::Point, false)
                .and_then(|value| value::check_range(value, column.holds))
                .map_err(|fault| format!("set is {}, {fault}", quoted(text))),
        };
        Ok(Self {
            column,
            is_factor: matches!(edit, Edit::Multiply(_)),
            number: number?,
        })
    }

    /// What isn't stated stays so when it is multiplied, and so does a blank limit. A `capacity` or a `supply` has no
    /// limit only where it says `inf`, and that times 0 is 0.
    pub fn applied_to(self, old: Option<f64>) -> Result<Option<f64>, String> {
        let Some(old) = old.filter(|_| self.is_factor) else {
            return Ok((!self.is_factor).then_some(self.number));
        };
        if old.is_infinite() && !matches!(self.column.unstated, Unstated::Zero | Unstated::Refused) {
            return Ok(Some(old));
        }
        let new = if self.number == 0.0 { 0.0 } else { old * self.number };
        // 100 × 1.1 is 110, as it would be typed, and so fits a capacity of 110.
        let new = if self.number == 1.0 {
            old
        } else {
            value::as_decimal(new)
        };
        let checked = value::check_range(new, self.column.holds);
        checked
            .map(Some)
            .map_err(|fault| format!("this makes a {} of {}, {fault}", self.column.name, exact(new)))
    }

    /// For `down`, in which a 0 ends an outage only where it is stated for a period.
    fn applied_in(self, cells: Cells, old: Option<f64>) -> Result<Option<f64>, String> {
        let clears = self.column.name == "down" && self.number == 0.0 && cells.period.is_none();
        if clears { Ok(None) } else { self.applied_to(old) }
    }

    /// A table with these cells changed. If `in_use` is above 0 in some of them, it is those alone.
    pub fn table(
        self,
        old: &Varying,
        cells: Cells,
        extent: Extent,
        in_use: Option<&Varying>,
    ) -> Result<Varying, String> {
        let is_in_use = |mask: &Varying, (product, when)| cells.contain(product, when) && mask.at(product, when) > 0.0;
        let in_use = in_use.filter(|mask| extent.cells().any(|cell| is_in_use(mask, cell)));
        let mut fault = None;
        let new = Varying::tabulate(extent, |product, when| {
            let is_changed = in_use.map_or(cells.contain(product, when), |mask| is_in_use(mask, (product, when)));
            let old = old.stated(product, when);
            if is_changed {
                self.applied_in(cells, old)
                    .unwrap_or_else(|cause| fault.replace(cause).and(old))
            } else {
                old
            }
        });
        fault.map_or(Ok(new), Err)
    }
}
