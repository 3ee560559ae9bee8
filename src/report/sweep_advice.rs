//! What a sweep's rows allow to be said: over which values each design holds.

use super::pareto::rough_value;
use super::wording::changes;
use crate::results::{Row, Sweep, Table};

/// The rows of one design, or of a run of values without a plan.
#[derive(Clone, Copy)]
pub struct BestRange<'t> {
    /// Never empty.
    rows: &'t [Row],
    from: f64,
    /// Where the next stretch starts, or else this one's last value.
    to: f64,
    /// Another stretch ends at `from`, and starts at `to`.
    touches: [bool; 2],
}

fn value(row: &Row) -> f64 {
    row.variation.value.unwrap_or_default()
}

impl<'t> BestRange<'t> {
    fn has_plan(&self) -> bool {
        self.rows[0].figures.is_some()
    }

    fn holds(&self, value: f64) -> bool {
        self.from <= value && (value < self.to || value == self.to && !self.touches[1])
    }

    /// Such as "from 0.5 to below 1". A change is rounded, and the rounded value is given to the design that holds there.
    pub fn range(&self, sweep: &Sweep) -> String {
        let [from, to] = [self.from, self.to].map(|end| rough_value(sweep, end));
        let is_rounded_down = |text: &str, change: f64| text.replace(',', "").parse().is_ok_and(|it: f64| it < change);
        let lower = if self.touches[0] && is_rounded_down(&from, self.from) {
            "above "
        } else {
            ""
        };
        let upper = if self.touches[1] && !is_rounded_down(&to, self.to) {
            "below "
        } else {
            ""
        };
        match (from == to, lower, upper) {
            (false, ..) => format!("from {lower}{from} to {upper}{to}"),
            (true, "", "") => format!("at {from}"),
            (true, "", _) => format!("just below {from}"),
            (true, ..) => format!("just above {from}"),
        }
    }

    /// What to do here, for whoever has the design of another row.
    fn advice(&self, sweep: &Sweep, base: &Row) -> String {
        let mut row = self.rows[0].clone();
        row.contrast_with(base);
        let advice = match (row.figures, row.is_settled()) {
            (Some(_), _) => changes(&row.variation),
            (None, true) => "there is no plan".to_owned(),
            (None, false) => "nothing is known".to_owned(),
        };
        format!("{}, {advice}", self.range(sweep))
    }
}

pub struct SweepAdvice<'t> {
    sweep: &'t Sweep,
    stretches: Vec<BestRange<'t>>,
    /// The stretch that is recommended.
    main: usize,
}

impl<'t> SweepAdvice<'t> {
    /// It recommends the design of the case as it is, where a factor of 1 has a plan; and else that of the longest
    /// stretch. `None` if no value has a plan.
    pub fn of(table: &'t Table, sweep: &'t Sweep) -> Option<Self> {
        let ends = table.stretches();
        let runs = table
            .rows
            .chunk_by(|_, next| !next.variation.is_change)
            .filter(|it| it[0].variation.value.is_some());
        // There is nothing between one count and the next.
        let are_joined = !sweep.parameter.is_count();
        let mut stretches = Vec::new();
        for (at, (rows, &(_, from, to))) in runs.zip(&ends).enumerate() {
            let touches = [are_joined && at > 0, are_joined && at + 1 < ends.len()];
            stretches.push(BestRange {
                rows,
                from,
                to,
                touches,
            });
        }
        let planned = || (0..stretches.len()).filter(|&at| stretches[at].has_plan());
        let length = |at: &usize| stretches[*at].to - stretches[*at].from;
        let as_it_is = planned().find(|&at| sweep.is_factor && stretches[at].holds(1.0));
        let main = as_it_is.or_else(|| planned().max_by(|a, b| length(a).total_cmp(&length(b))))?;
        Some(Self { sweep, stretches, main })
    }

    pub fn main(&self) -> BestRange<'t> {
        self.stretches[self.main]
    }

    /// The row that stands best for the recommended stretch.
    pub fn row(&self) -> &'t Row {
        let main = self.main();
        let typical = if self.sweep.is_factor && main.holds(1.0) {
            1.0
        } else {
            main.from.midpoint(main.to)
        };
        let away = |row: &&Row| (value(row) - typical).abs();
        let planned = main.rows.iter().filter(|row| row.figures.is_some());
        planned
            .min_by(|a, b| away(a).total_cmp(&away(b)))
            .unwrap_or(&main.rows[0])
    }

    /// What holds beside the recommended stretch, and where there is no plan. `None` if there is only that stretch.
    pub fn elsewhere(&self) -> Option<String> {
        let others = self.stretches.iter().enumerate().filter(|(at, _)| *at != self.main);
        let (told, untold): (Vec<_>, Vec<_>) =
            others.partition(|(at, it)| at.abs_diff(self.main) == 1 || !it.has_plan());
        let mut clauses = Vec::from_iter(told.iter().map(|(_, stretch)| stretch.advice(self.sweep, self.row())));
        match untold.len() {
            0 => {}
            1 => clauses.push("one more range has a design of its own".to_owned()),
            count => clauses.push(format!("{count} more ranges have designs of their own")),
        }
        let last = clauses.pop()?;
        Some(if clauses.is_empty() {
            last
        } else {
            format!("{}; and {last}", clauses.join("; "))
        })
    }
}
