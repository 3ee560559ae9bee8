//! Whether a site or a lane may be used, must be, or is down.

use crate::case::{Extent, Standing, Varying, When};
use crate::input::CaseFormat;
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{CAN_USE, MUST_USE, STATUS};
use crate::input::sheet::flags;
use crate::input::statements::{About, EACH, Statement, Statements};

fn is_of_format_3(says: &About, column: &str) -> bool {
    says.statements
        .table
        .slot(column)
        .is_some_and(|slot| slot.column.first_format > 2)
}

/// Whether the case may have been written before a column was read, so that it may not be refused for that column.
fn may_predate(says: &About, column: &str) -> bool {
    is_of_format_3(says, column) && says.statements.table.part(0).schema.format == CaseFormat::Unstated
}

/// What one column says, where its rows agree.
fn standing_in(says: &About, column: &str, findings: &mut Findings) -> Standing {
    let meaning = |number: f64| flags::standing(column, number);
    if may_predate(says, column) {
        if says
            .stated(column)
            .all(|it| it.value.is_nan() || meaning(it.value) == Standing::Candidate)
        {
            return Standing::Candidate;
        }
        let mut trial = Findings::default();
        says.single(column, &mut trial);
        if trial.has_errors() {
            let remedy = "state it once for all its rows, or leave some rows out with skip in a source block";
            says.warn(
                column,
                format_args!("has rows that differ in {column}, so that is ignored; {remedy}"),
                findings,
            );
            return Standing::Candidate;
        }
    }
    says.single(column, findings).map_or(Standing::Candidate, meaning)
}

/// The status that `status`, `can_use` and `must_use` give together.
pub fn standing(says: &About, findings: &mut Findings) -> Standing {
    let mut found: Option<(&str, Standing)> = None;
    for column in [STATUS.name, CAN_USE.name, MUST_USE.name]
        .into_iter()
        .filter(|column| says.statements.has_column(column))
    {
        match (found, standing_in(says, column, findings)) {
            (_, Standing::Candidate) => {}
            (Some((other, earlier)), standing) if earlier != standing => {
                let message = format!("is open by one of {other} and {column}, and closed by the other");
                if may_predate(says, column) {
                    says.warn(
                        column,
                        format_args!("{message}, so it is taken to be closed; make them agree"),
                        findings,
                    );
                } else {
                    says.refuse(column, format_args!("{message}; make them agree"), findings);
                }
                findings.has_correction = true;
                return Standing::Closed;
            }
            (_, standing) => {
                findings.has_correction |= is_of_format_3(says, column);
                found = Some((column, standing));
            }
        }
    }
    found.map_or(Standing::Candidate, |(_, standing)| standing)
}

/// Warns of a column `can_use` that has only yes and blanks, as a blank there may well mean no.
pub fn warn_of_blanks(table: &Statements, findings: &mut Findings) {
    let Some((slot, statements)) = table.columns().find(|(slot, _)| slot.column.name == CAN_USE.name) else {
        return;
    };
    if statements.is_empty() || statements.iter().any(|statement| statement.value != 1.0) {
        return;
    }
    let part_of = |subject: usize| table.table.part(table.first_row(subject));
    let is_blank = |&subject: &usize| part_of(subject).has(CAN_USE.name) && table.of(subject, CAN_USE.name).is_none();
    if let Some(subject) = (0..table.subjects.len()).find(is_blank) {
        let part = part_of(subject);
        let heading = part.position(CAN_USE.name).map_or(CAN_USE.name, |at| part.heading(at));
        let message = format!(
            "{} is blank here and says yes on other rows, and a blank counts as yes",
            quoted(heading)
        );
        findings.warn(
            table.table.cell_at(table.first_row(subject), slot),
            format_args!("{message}; write yes or no"),
        );
    }
}

/// Keeps only those zeros of `down` that a row states for a period, as only they end an outage.
pub fn settle_down(down: &mut Varying, says: &About, findings: &mut Findings) {
    if !down.is_ever_stated() {
        return;
    }
    findings.has_correction |= is_of_format_3(says, "down") && down.is_ever_positive();
    let zeros = says.stated("down").filter(|statement| statement.value == 0.0);
    let (timed, untimed): (Vec<&Statement>, Vec<_>) = zeros.partition(|statement| statement.period != EACH);
    let endings: std::collections::HashSet<_> = timed.iter().map(|it| (it.period, it.scenario)).collect();
    let ends = |When { period, economy }: When| {
        [economy.0 as u32, EACH]
            .iter()
            .any(|&scenario| endings.contains(&(period.0 as u32, scenario)))
    };
    let stated = down.clone();
    *down = Varying::tabulate(stated.extent(), |product, when| {
        stated.stated(product, when).filter(|&value| value > 0.0 || ends(when))
    });
    let Extent { periods, .. } = stated.extent();
    let is_overruled = |(product, when): (_, When)| {
        let next = When {
            period: (when.period.0 + 1).into(),
            ..when
        };
        next.period.0 < periods
            && down.at(product, when) > 0.0
            && stated.at(product, next) == 0.0
            && down.stated(product, next).is_none()
    };
    if !untimed.is_empty() && stated.extent().cells().any(is_overruled) {
        let message = "stays down, as a 0 on a row without a period ends no outage";
        says.warn(
            "down",
            format_args!("{message}; write 0 for the period in which it works again, or else remove the 0"),
            findings,
        );
    }
}
