//! How far from the best a plan may be, in words that a planner can weigh.

use std::fmt::{self, Display};

use super::number::Digits;
use super::text::printable;
use crate::monitor::BestSoFar;
use crate::results::{Row, Table};
use crate::tolerances::WIDEST_UNSPOKEN_GAP;

/// A gap is only a bound, so more digits would mean nothing.
const GAP_DIGITS: i32 = 3;

fn gap_percent(gap: f64) -> String {
    let percentage = 100.0 * gap;
    Digits::significant(GAP_DIGITS, percentage, &[percentage]).show(percentage) + "%"
}

pub fn gap_money(amount: f64) -> String {
    Digits::significant(GAP_DIGITS, amount, &[amount]).show(amount)
}

impl Row {
    /// What reports say of a gap above 0.01%, such as "up to 4,000 may be left on the table (a gap of 1%)".
    pub fn left_on_the_table(&self) -> Option<String> {
        if !self.has_wide_gap() {
            return None;
        }
        let gap = gap_percent(self.gap?);
        Some(match self.wide_gap_amount() {
            Some(amount) => format!("up to {} may be left on the table (a gap of {gap})", gap_money(amount)),
            None => format!("it has a gap of {gap}, which isn't in money"),
        })
    }
}

/// The note of a table that has a wide gap in any row. It names the row with the most at stake.
pub fn gap_note(table: &Table) -> Option<String> {
    let wide: Vec<&Row> = table.rows.iter().filter(|row| row.has_wide_gap()).collect();
    let stake = |row: &Row| (row.wide_gap_amount().unwrap_or(0.0), row.gap.unwrap_or(0.0));
    let mut widest = *wide.first()?;
    for &row in &wide[1..] {
        if stake(row) > stake(widest) {
            widest = row;
        }
    }

    let left = widest.left_on_the_table()?;
    let id = printable(&widest.id);
    Some(match wide.len() {
        1 if table.rows.len() == 1 || table.topic.is_of_one_design => format!("A better plan isn't ruled out: {left}."),
        1 => format!("A better plan isn't ruled out for {id}: {left}."),
        count => format!("Better plans aren't ruled out for {count} rows. The most is at stake in {id}: {left}."),
    })
}

/// The note for goals and units that come from a payoff table. `gap` and `amount` are that table's widest gaps.
pub fn payoff_gap_note(gap: f64, amount: f64) -> Option<String> {
    if gap > WIDEST_UNSPOKEN_GAP {
        Some(format!(
            "The goals may not be the least values: the payoff table may leave up to {} on the table, and its widest \
             gap is {}.",
            gap_money(amount),
            gap_percent(gap)
        ))
    } else {
        None
    }
}

/// It reads like "best cost 412,345,678, gap 0.98% (4,040,988)".
impl Display for BestSoFar {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = if self.cost < 0.0 { "profit" } else { "cost" };
        let total = self.cost.abs();
        let digits = Digits::for_amounts(total, &[total]);
        write!(formatter, "best {noun} {}", digits.show(total))?;

        if let Some(gap) = self.gap {
            write!(formatter, ", gap {}", gap_percent(gap))?;
        }
        if let Some(amount) = self.gap_amount
            && amount > 0.0
        {
            write!(formatter, " ({})", gap_money(amount))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_reads_at_a_glance() {
        let line = |cost, gap, gap_amount| BestSoFar { cost, gap, gap_amount }.to_string();
        assert_eq!(
            line(412_345_678.4, Some(0.009_801), Some(4_041_400.2)),
            "best cost 412,345,678, gap 0.98% (4,041,400)"
        );
        assert_eq!(line(-1250.5, None, None), "best profit 1,250.5");
        assert_eq!(line(2.5, Some(0.0), Some(0.0)), "best cost 2.5, gap 0%");
    }
}
