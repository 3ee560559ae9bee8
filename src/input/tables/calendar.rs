//! Which lines of the history count by their dates, and in which periods.

use std::ops::Range;

use chrono::NaiveDate;

use crate::case::{NameIndex, Period, quoted};
use crate::input::files::CaseSettings;
use crate::input::findings::Findings;
use crate::input::sheet::InputTable;
use crate::input::sheet::dates::{DateOrder, DateOrders, Span, without_time};

#[derive(Clone, Copy, PartialEq)]
pub enum Timing {
    /// The line doesn't count, or its date was a mistake.
    LeftOut,
    /// It counts, and this is its [`HistoryLine::date`](crate::case::HistoryLine::date).
    Counted(Option<NaiveDate>),
}

pub struct Calendar {
    counted: Span,
    /// The days on which a period starts, and those after one ends, ascending.
    turning_days: Vec<NaiveDate>,
    order: Option<DateOrder>,
}

impl Calendar {
    pub fn new(settings: &CaseSettings, periods: &[Period]) -> Self {
        let mut turning_days = Vec::new();
        for dates in periods.iter().filter_map(|period| period.dates.as_ref()) {
            turning_days.extend(Some(*dates.start()).filter(|&start| start > NaiveDate::MIN));
            turning_days.extend(dates.end().succ_opt());
        }
        turning_days.sort_unstable();
        Self {
            counted: settings.history_start.unwrap_or(NaiveDate::MIN)..=settings.history_end.unwrap_or(NaiveDate::MAX),
            turning_days,
            order: settings.date_order,
        }
    }

    fn leaves_days_out(&self) -> bool {
        self.counted != (NaiveDate::MIN..=NaiveDate::MAX)
    }

    fn timing(&self, day: NaiveDate) -> Timing {
        if !self.counted.contains(&day) {
            return Timing::LeftOut;
        }
        let passed = self.turning_days.partition_point(|&turning| turning <= day);
        Timing::Counted(match passed.checked_sub(1) {
            Some(latest) => Some(self.turning_days[latest]),
            None => self.turning_days.first().and_then(NaiveDate::pred_opt),
        })
    }

    /// `None` for a month or a year whose days don't all have the same timing.
    fn timing_of_all(&self, days: &Span) -> Option<Timing> {
        let first = self.timing(*days.start());
        days.start()
            .iter_days()
            .take_while(|day| days.contains(day))
            .all(|day| self.timing(day) == first)
            .then_some(first)
    }

    /// The timing of each row of the history. The dates aren't read where nothing depends on them.
    pub fn timings(&self, table: &InputTable, findings: &mut Findings) -> Vec<Timing> {
        let mut timings = vec![Timing::Counted(None); table.rows().len()];
        if !self.leaves_days_out() && self.turning_days.is_empty() {
            return timings;
        }
        if table.slot("date").is_none() {
            let remedy = table.part(0).advice("columns = { date = \"…\" }");
            findings.warn(
                table.whole(),
                format_args!("has no dates, so every line counts, in every period; if it has, {remedy}"),
            );
        }
        for (_, rows) in table.parts() {
            self.time_part(table, rows.clone(), &mut timings[rows], findings);
        }
        timings
    }

    /// Each file has its own way of writing dates.
    fn time_part(&self, table: &InputTable, rows: Range<usize>, timings: &mut [Timing], findings: &mut Findings) {
        let Some(slot) = table.slot("date") else { return };
        let mut spellings = NameIndex::default();
        let mut dated = Vec::new();
        for row in rows.clone() {
            let text = table.text(row, slot);
            if !text.is_empty() {
                dated.push((row as u32, spellings.add(&without_time(text)) as u32));
            }
        }
        let texts: Vec<&str> = spellings.iter().collect();
        let orders = DateOrders::of(texts.iter().copied(), self.order);
        let straddles = "which lies partly in a period or in the history that counts, and partly outside; give the day";
        let judge = |text: &&str| {
            orders
                .judge(text, |days| self.timing_of_all(days))?
                .ok_or(straddles.to_owned())
        };
        let judged: Vec<Result<Timing, String>> = texts.iter().map(judge).collect();

        let errors_before = findings.error_count();
        let mut left_out = 0;
        for &(row, spelling) in &dated {
            let row = row as usize;
            let timing = judged[spelling as usize].clone().unwrap_or_else(|cause| {
                findings.error(
                    table.cell_at(row, slot),
                    format_args!("date is {}, {cause}", quoted(table.text(row, slot))),
                );
                Timing::LeftOut
            });
            left_out += usize::from(timing == Timing::LeftOut);
            timings[row - rows.start] = timing;
        }
        if left_out > 0 && findings.error_count() == errors_before {
            let message = format!(
                "{left_out} of its {} lines are before history_start or after history_end",
                rows.len()
            );
            let file = (&table.part(rows.start).grid.file, 0);
            if left_out == dated.len() {
                findings.warn(file, message)
            } else {
                findings.note(file, message)
            }
        }
    }
}
