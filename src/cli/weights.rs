//! `scdgen weights`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};

use super::flags::{Measures, Solve};
use super::output::Printing;
use crate::case;
use crate::method::frontier::{payoff, payoff_jobs, with_budget};
use crate::method::{Planner, weights::priorities};
use crate::model::{MEAN, RISK, Recourse, SPREAD, Spread, Target};
use crate::report::ReportFormat;
use crate::results::{Cell, Document, Sheet};
use crate::workflow::runner::Source;

/// Saaty's limit on the consistency ratio.
const CONSISTENT: f64 = 0.1;

/// Turn pairwise comparisons of the objectives into goal weights, by Saaty's method
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen weights comparisons.csv --case cases/wine --budget 2200000")]
pub struct Args {
    /// A square matrix: how many times as important the row's objective is as the column's
    comparisons: PathBuf,
    /// Take each objective's unit and goal from this case's payoff table
    #[arg(long, value_name = "CASE", conflicts_with = "units")]
    case: Option<PathBuf>,
    /// A comparable amount of each objective, in the matrix's order, such as its range or goal
    #[arg(long, value_name = "AMOUNTS", value_delimiter = ',')]
    units: Vec<f64>,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solve: Solve,
    #[command(flatten)]
    printing: Printing,
}

/// Each objective's least value, and its range over the payoff table.
fn payoff_ranges(
    args: &Args,
    path: &std::path::Path,
    jobs: Option<usize>,
    names: &[String],
    notes: &mut Vec<String>,
) -> Result<Vec<(Option<f64>, f64)>> {
    let (source, settings) = (Source::load(path, None)?, args.solve.solving(None)?.settings(None, jobs)?);
    let mut planner = Planner::new(&source.case, &settings);
    let spread = if names.iter().any(|name| case::same_name(name, "cvar")) { Spread::Cvar } else { Spread::Variance };
    let (target, picked) = with_budget(
        &mut planner,
        Target { spread, ..args.measures.selection(Recourse::Free).base(&source.case, None)? },
    )?;
    notes.extend(picked);
    let table = payoff(&mut planner, &payoff_jobs(target)?)?;
    ensure!(!table.is_empty(), "the case has no plan, and so no payoff table");
    let range = |name: &String| {
        let known = [
            ("mean", MEAN),
            ("cost", MEAN),
            ("expected cost", MEAN),
            ("variance", SPREAD),
            ("cvar", SPREAD),
            ("risk", RISK),
        ];
        let (_, index) = known
            .into_iter()
            .find(|(known, _)| case::same_name(name, known))
            .with_context(|| format!("{name:?} isn't mean, variance, cvar or risk"))?;
        let values = || table.iter().map(|entry| entry.1[index]);
        let (least, most) = (values().fold(f64::INFINITY, f64::min), values().fold(0.0, f64::max));
        Ok((Some(least), [most - least, most, 1.0].into_iter().find(|&unit| unit > 1e-9 * most).unwrap_or(1.0)))
    };
    names.iter().map(range).collect()
}

pub fn run(args: &Args, jobs: Option<usize>) -> Result<ExitCode> {
    let (names, matrix) = case::read_comparisons(&args.comparisons)?;
    let found = priorities(&names, &matrix).with_context(|| args.comparisons.display().to_string())?;
    let mut notes = vec![
        "A weight is how far its objective may pass its goal, so a more important objective gets a smaller one."
            .to_owned(),
    ];
    let scales = match (&args.case, args.units.as_slice()) {
        (Some(path), _) => payoff_ranges(args, path, jobs, &names, &mut notes)?,
        (None, []) => {
            notes.push(
                "These weights have no units. Give --case or --units before you put them in goals.csv.".to_owned(),
            );
            vec![(None, 1.0); names.len()]
        }
        (None, units) => {
            ensure!(
                units.len() == names.len() && units.iter().all(|unit| unit.is_finite() && *unit > 0.0),
                "--units needs {} positive numbers",
                names.len()
            );
            units.iter().map(|&unit| (None, unit)).collect()
        }
    };
    if found.consistency_ratio > CONSISTENT {
        crate::console::say(format_args!(
            "warning: a consistency ratio above {CONSISTENT} means that the comparisons are inconsistent; revise them"
        ));
    }
    let total: f64 = found.shares.iter().map(|share| 1.0 / share).sum();
    let rows = names.iter().zip(&found.shares).zip(scales).map(|((name, &share), (goal, unit))| {
        vec![
            Cell::Text(name.clone()),
            Cell::Fraction(share),
            Cell::Fraction(unit),
            Cell::Fraction(unit / share / total),
            Cell::fraction(goal),
        ]
    });
    let mut sheet = Sheet::new("weights", "Weights", "objective priority unit weight goal", rows);
    let mut facts = vec![
        ("consistency_ratio", Cell::Fraction(found.consistency_ratio)),
        ("eigenvalue", Cell::Fraction(found.eigenvalue)),
    ];
    if args.printing.format == ReportFormat::Csv {
        // One table must hold it all.
        for (key, cell) in facts.drain(..) {
            sheet.columns.push(key);
            sheet.rows.iter_mut().for_each(|row| row.push(cell.clone()));
        }
    }
    args.printing.document(&Document { title: "Goal weights".to_owned(), facts, sheets: vec![sheet], notes })
}
