//! From pairwise comparisons of the objectives to weights for goals.csv.

use anyhow::{Context, Result, ensure};

use super::starts::read_starts;
use crate::case::{self, Case};
use crate::errors::{InvalidOption, Mistake, Mistakes, blame_options};
use crate::input::TableInput;
use crate::method::Settings;
use crate::method::pareto::frontier::{PayoffTable, payoff_table};
use crate::method::pareto::weights::priorities;
use crate::monitor::Monitor;
use crate::objectives::{MEAN, RISK, SPREAD, Spread, Target};
use crate::options::{Selection, Start};
use crate::planning::{Planner, with_budget};
use crate::report;
use crate::results::{Cell, Document, Sheet};
use crate::tolerances::NEGLIGIBLE_RANGE;

/// Saaty's limit on the consistency ratio.
const CONSISTENT: f64 = 0.1;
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

/// An objective's least value if that is known, and its unit.
type GoalAndUnit = (Option<f64>, f64);

fn payoff_ranges(
    case: &Case,
    selection: &Selection,
    settings: &Settings,
    starts: &[Start],
    names: &[String],
    notes: &mut Vec<String>,
) -> Result<Vec<GoalAndUnit>> {
    let mut planner = Planner::new(case, settings).starting_from(&read_starts(starts, case, &settings.monitor)?);
    let spread = if names.iter().any(|name| case::same_name(name, "cvar")) {
        Spread::Cvar
    } else {
        Spread::Variance
    };
    let (target, picked) = with_budget(
        &mut planner,
        Target {
            spread,
            ..selection.base(case, None).map_err(blame_options)?
        },
    )?;
    notes.extend(picked);
    let PayoffTable {
        corners: table,
        was_stopped,
        gap,
        gap_amount,
    } = payoff_table(&mut planner.optimizer, &target)?;
    ensure!(
        !table.is_empty() || !was_stopped,
        "a limit stopped the search before it found a plan for the payoff table"
    );
    ensure!(!table.is_empty(), "the case has no plan, and so no payoff table");
    if was_stopped {
        notes.push("A limit stopped the searches of the payoff table, so these goals and units are rough.".to_owned());
    }
    notes.extend(report::payoff_gap_note(gap, gap_amount));
    let range = |name: &String| {
        let known = OBJECTIVE_NAMES
            .into_iter()
            .find(|(known, _)| case::same_name(name, known));
        let (_, index) = known.with_context(|| format!("{name:?} isn't mean, variance, cvar or risk"))?;
        let values = || table.iter().map(|entry| entry.1[index]);
        let least = values().fold(f64::INFINITY, f64::min);
        let most = values().fold(f64::NEG_INFINITY, f64::max);
        let unit = [most - least, most.abs()]
            .into_iter()
            .find(|&unit| unit > NEGLIGIBLE_RANGE * most.abs());
        Ok((Some(least), unit.unwrap_or(1.0)))
    };
    names.iter().map(range).collect()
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
    let (names, matrix) = crate::input::read_comparisons(comparisons)?;
    let found = priorities(&names, &matrix).map_err(|error| {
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
        Units::OfCase(case) => payoff_ranges(case, selection, &settings()?, starts, &names, &mut notes)?,
        Units::Given([]) => {
            notes.push(
                "These weights have no units. Give --case or --units before you put them in goals.csv.".to_owned(),
            );
            vec![(None, 1.0); names.len()]
        }
        Units::Given(units) => {
            let are_valid = units.len() == names.len() && units.iter().all(|unit| unit.is_finite() && *unit > 0.0);
            ensure!(
                are_valid,
                InvalidOption(format!("--units needs {} positive numbers", names.len()))
            );
            units.iter().map(|&unit| (None, unit)).collect()
        }
    };
    if found.consistency_ratio > CONSISTENT {
        monitor.remark(format_args!(
            "warning: a consistency ratio above {CONSISTENT} means that the comparisons are inconsistent; revise them"
        ));
    }
    let total: f64 = found.shares.iter().map(|share| 1.0 / share).sum();
    let rows = names
        .iter()
        .zip(&found.shares)
        .zip(scales)
        .map(|((name, &share), (goal, unit))| {
            let numbers = [Some(share), Some(unit), Some(unit / share / total), goal].map(Cell::fraction);
            [Cell::Text(name.clone())].into_iter().chain(numbers).collect()
        });
    let facts = vec![
        ("consistency_ratio", Cell::Fraction(found.consistency_ratio)),
        ("eigenvalue", Cell::Fraction(found.eigenvalue)),
    ];
    let sheets = vec![Sheet::new(
        "weights",
        "Weights",
        "objective priority unit weight goal",
        rows,
    )];
    Ok(Document {
        title: "Goal weights".to_owned(),
        facts,
        sheets,
        notes,
        ..Document::default()
    })
}
