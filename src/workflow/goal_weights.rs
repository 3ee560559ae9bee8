//! Turns pairwise comparisons of the objectives into weights for goals.csv.

use anyhow::{Context, Result, ensure};

use super::starts::read_starts;
use crate::case::{self, Case};
use crate::errors::{InvalidOption, Mistake, Mistakes, blame_options};
use crate::input::{TableInput, read_comparisons};
use crate::method::Settings;
use crate::method::pareto::frontier::{PayoffTable, payoff_table};
use crate::method::pareto::weights::{Priorities, priorities};
use crate::monitor::Monitor;
use crate::objectives::{MEAN, RISK, SPREAD, Spread, Target};
use crate::options::{Selection, Start};
use crate::planning::{Planner, with_budget};
use crate::report;
use crate::results::{Cell, Document, Sheet};
use crate::tolerances::NEGLIGIBLE_RANGE;

/// Saaty's limit on the consistency ratio.
const MAX_CONSISTENCY_RATIO: f64 = 0.1;
const OBJECTIVE_NAMES: [(&str, usize); 6] = [
    ("mean", MEAN),
    ("cost", MEAN),
    ("expected cost", MEAN),
    ("variance", SPREAD),
    ("cvar", SPREAD),
    ("risk", RISK),
];

/// Where [`weights`](crate::weights) takes a comparable amount of each objective from.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Units<'a> {
    /// Its range over this case's payoff table.
    OfCase(&'a Case),
    /// These amounts, in the matrix's order. Without any, the weights have no units.
    Given(&'a [f64]),
}

/// What one objective is measured from, and in.
#[derive(Clone, Copy)]
struct Scale {
    /// The objective's least value, if that is known.
    goal: Option<f64>,
    unit: f64,
}

/// Solves the case's payoff table, and takes each named objective's scale from it.
fn scales_of_case(
    case: &Case,
    selection: &Selection,
    settings: &Settings,
    starts: &[Start],
    names: &[String],
    notes: &mut Vec<String>,
) -> Result<Vec<Scale>> {
    if case.notice.is_some() {
        selection.refuse_without_foresight(case, "a payoff table", "give the units with --units")?;
    }
    let starts = read_starts(starts, case, &settings.monitor)?;
    let mut planner = Planner::new(case, settings).starting_from(&starts);

    let spread = if names.iter().any(|name| case::same_name(name, "cvar")) {
        Spread::Cvar
    } else {
        Spread::Variance
    };
    let base = selection.base_target(case, None).map_err(blame_options)?;
    let (target, budget_notes) = with_budget(&mut planner, Target { spread, ..base })?;
    notes.extend(budget_notes);

    let table = payoff_table(&mut planner.optimizer, &target)?;
    ensure!(
        !table.corners.is_empty() || !table.was_stopped,
        "a limit stopped the search before it found a plan for the payoff table"
    );
    ensure!(
        !table.corners.is_empty(),
        "the case has no plan, and so no payoff table"
    );
    if table.was_stopped {
        notes.push("A limit stopped the searches of the payoff table, so these goals and units are rough.".to_owned());
    }
    notes.extend(report::payoff_gap_note(table.gap, table.gap_amount));

    names.iter().map(|name| scale_in(&table, name)).collect()
}

/// An objective's unit is its range over the table. If that is negligible it is its magnitude, and failing that 1.
fn scale_in(table: &PayoffTable, name: &str) -> Result<Scale> {
    let (_, objective) = OBJECTIVE_NAMES
        .into_iter()
        .find(|(known, _)| case::same_name(name, known))
        .with_context(|| format!("{name:?} isn't mean, variance, cvar or risk"))?;

    let values = || table.corners.iter().map(|(_, point)| point[objective]);
    let least = values().fold(f64::INFINITY, f64::min);
    let most = values().fold(f64::NEG_INFINITY, f64::max);

    let negligible = NEGLIGIBLE_RANGE * most.abs();
    let unit = if most - least > negligible {
        most - least
    } else if most.abs() > negligible {
        most.abs()
    } else {
        1.0
    };
    Ok(Scale {
        goal: Some(least),
        unit,
    })
}

fn given_scales(units: &[f64], count: usize) -> Result<Vec<Scale>> {
    let are_valid = units.len() == count && units.iter().all(|unit| unit.is_finite() && *unit > 0.0);
    ensure!(
        are_valid,
        InvalidOption(format!("--units needs {count} positive numbers"))
    );
    Ok(units.iter().map(|&unit| Scale { goal: None, unit }).collect())
}

/// `settings` are made only for the units of a case.
pub fn goal_weights(
    comparisons: &TableInput,
    units: Units,
    selection: &Selection,
    settings: impl FnOnce() -> Result<Settings>,
    starts: &[Start],
    monitor: &Monitor,
) -> Result<Document> {
    let (names, matrix) = read_comparisons(comparisons)?;
    let priorities = priorities(&names, &matrix).map_err(|error| {
        Mistakes(vec![Mistake {
            file: comparisons.name().to_owned(),
            line: None,
            cause: format!("{error:#}"),
        }])
    })?;

    let mut notes = vec![
        "A weight is how far its objective may exceed its goal, so a more important objective gets a smaller one."
            .to_owned(),
    ];
    let scales = match units {
        Units::OfCase(case) => scales_of_case(case, selection, &settings()?, starts, &names, &mut notes)?,
        Units::Given([]) => {
            notes.push(
                "These weights have no units. Give --case or --units before you put them in goals.csv.".to_owned(),
            );
            vec![Scale { goal: None, unit: 1.0 }; names.len()]
        }
        Units::Given(units) => given_scales(units, names.len())?,
    };

    if priorities.consistency_ratio > MAX_CONSISTENCY_RATIO {
        monitor.warn(format_args!(
            "a consistency ratio above {MAX_CONSISTENCY_RATIO} means that the comparisons are inconsistent; \
             revise them"
        ));
    }
    Ok(document(&names, &priorities, &scales, notes))
}

fn document(names: &[String], priorities: &Priorities, scales: &[Scale], notes: Vec<String>) -> Document {
    let total: f64 = priorities.shares.iter().map(|share| 1.0 / share).sum();
    let mut rows = Vec::new();
    for ((name, &share), scale) in names.iter().zip(&priorities.shares).zip(scales) {
        let weight = scale.unit / share / total;
        rows.push(vec![
            Cell::Text(name.clone()),
            Cell::fraction(Some(share)),
            Cell::fraction(Some(scale.unit)),
            Cell::fraction(Some(weight)),
            Cell::fraction(scale.goal),
        ]);
    }
    let sheet = Sheet::new("weights", "Weights", "objective priority unit weight goal", rows);

    Document {
        title: "Goal weights".to_owned(),
        facts: vec![
            ("consistency_ratio", Cell::Fraction(priorities.consistency_ratio)),
            ("eigenvalue", Cell::Fraction(priorities.eigenvalue)),
        ],
        sheets: vec![sheet],
        notes,
        ..Document::default()
    }
}
