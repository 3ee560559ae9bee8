//! Whether a site or a lane may be used, must be, or is down.

use std::collections::HashSet;

use crate::case::{PeriodId, Standing, Varying, When, quoted};
use crate::input::findings::Findings;
use crate::input::schema::{CAN_USE, CaseFormat, STATUS_COLUMNS};
use crate::input::sheet::flags;
use crate::input::statements::{EACH, Statements, SubjectRows};

fn is_of_format_3(rows: &SubjectRows, column: &str) -> bool {
    let slot = rows.statements.table.slot(column);
    slot.is_some_and(|slot| slot.column.first_format > 2)
}

/// Whether the case may have been written before a column was read, so that it may not be refused for that column.
fn may_predate(rows: &SubjectRows, column: &str) -> bool {
    is_of_format_3(rows, column) && rows.statements.table.part(0).schema.format == CaseFormat::Unstated
}

/// The status that one column gives, where its rows agree.
fn standing_in(rows: &SubjectRows, column: &str, findings: &mut Findings) -> Standing {
    let meaning = |number: f64| flags::standing(column, number);
    if may_predate(rows, column) {
        let mut values = rows.stated(column).map(|statement| statement.value);
        if values.all(|value| value.is_nan() || meaning(value) == Standing::Candidate) {
            return Standing::Candidate;
        }
        let mut trial = Findings::default();
        rows.single(column, &mut trial);
        if trial.has_errors() {
            let remedy = "state it once for all its rows, or leave some rows out with skip in a source block";
            let predicate = format!("has rows that differ in {column}, so that is ignored; {remedy}");
            rows.warn_at(column, predicate, findings);
            return Standing::Candidate;
        }
    }
    rows.single(column, findings).map_or(Standing::Candidate, meaning)
}

/// The status that `status`, `can_use` and `must_use` give together.
pub fn standing(rows: &SubjectRows, findings: &mut Findings) -> Standing {
    let mut settled = Standing::Candidate;
    let mut settled_by = "";
    for column in STATUS_COLUMNS {
        if !rows.statements.has_column(column) {
            continue;
        }
        let standing = standing_in(rows, column, findings);
        if standing == Standing::Candidate {
            continue;
        }
        if settled != Standing::Candidate && settled != standing {
            report_contradiction(rows, settled_by, column, findings);
            findings.has_correction = true;
            return Standing::Closed;
        }
        findings.has_correction |= is_of_format_3(rows, column);
        settled = standing;
        settled_by = column;
    }
    settled
}

fn report_contradiction(rows: &SubjectRows, earlier: &str, column: &str, findings: &mut Findings) {
    let fault = format!("is open by one of {earlier} and {column}, and closed by the other");
    if may_predate(rows, column) {
        rows.warn_at(
            column,
            format_args!("{fault}, so it is taken to be closed; make them agree"),
            findings,
        );
    } else {
        rows.refuse_at(column, format_args!("{fault}; make them agree"), findings);
    }
}

/// Warns of a column `can_use` that has only yes and blanks, as a blank there may well mean no.
pub fn warn_of_blanks(statements: &Statements, findings: &mut Findings) {
    let name = CAN_USE.name;
    let Some((slot, stated)) = statements.columns().find(|(slot, _)| slot.column.name == name) else {
        return;
    };
    if stated.is_empty() || stated.iter().any(|statement| statement.value != 1.0) {
        return;
    }
    for subject in 0..statements.subjects.len() {
        let row = statements.first_row(subject);
        let part = statements.table.part(row);
        if part.has(name) && statements.of(subject, name).is_none() {
            let heading = part.position(name).map_or(name, |column| part.heading(column));
            let message = format!(
                "{} is blank here and says yes on other rows, and a blank counts as yes; write yes or no",
                quoted(heading)
            );
            findings.warn(statements.table.cell_at(row, slot), message);
            return;
        }
    }
}

/// Keeps only those zeros of `down` that a row states for a period, as only they end an outage.
pub fn settle_down(down: &mut Varying, rows: &SubjectRows, findings: &mut Findings) {
    if !down.is_ever_stated() {
        return;
    }
    findings.has_correction |= is_of_format_3(rows, "down") && down.is_ever_positive();

    let mut endings = HashSet::new();
    let mut has_untimed_zero = false;
    for zero in rows.stated("down").filter(|statement| statement.value == 0.0) {
        if zero.period == EACH {
            has_untimed_zero = true;
        } else {
            endings.insert((zero.period, zero.scenario));
        }
    }
    let ends_outage = |when: When| {
        let period = when.period.0 as u32;
        endings.contains(&(period, when.economy.0 as u32)) || endings.contains(&(period, EACH))
    };
    let settled = Varying::tabulate(down.extent(), |product, when| {
        down.stated(product, when)
            .filter(|&value| value > 0.0 || ends_outage(when))
    });

    if has_untimed_zero && drops_an_ending(down, &settled) {
        let fault = "stays down, as a 0 on a row without a period ends no outage";
        let remedy = "write 0 for the period in which it works again, or else remove the 0";
        rows.warn_at("down", format_args!("{fault}; {remedy}"), findings);
    }
    *down = settled;
}

/// Whether a 0 that follows a 1 is `stated`, and isn't among the values that are kept.
fn drops_an_ending(stated: &Varying, kept: &Varying) -> bool {
    let extent = stated.extent();
    extent.cells().any(|(product, when)| {
        let next = When {
            period: PeriodId(when.period.0 + 1),
            ..when
        };
        next.period.0 < extent.periods
            && kept.at(product, when) > 0.0
            && stated.at(product, next) == 0.0
            && kept.stated(product, next).is_none()
    })
}
