//! The questions that follow an optimum.

use anyhow::Result;

use super::options::Options;
use crate::case::{Case, WhatIf};
use crate::input::TableInput;
use crate::results::{Row, Sweep, Table};
use crate::workflow::{Exploration, NamedDesign, Source, Work};

/// A design to [`evaluate`], to [`stress`] or to [`replicate`](crate::replicate).
#[derive(Debug, Clone)]
pub struct ChosenDesign(NamedDesign);

impl ChosenDesign {
    /// These facilities, such as `Lyon` or `Lyon (large)`. Any other decisions are chosen for the least mean.
    pub fn opening(facilities: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let open = facilities.into_iter().map(Into::into).chain([String::new()]).collect();
        Self(NamedDesign {
            open,
            ..NamedDesign::default()
        })
    }

    /// Every decision of a row's plan.
    pub fn of_row(row: &Row) -> Self {
        Self(NamedDesign {
            records: Some(row.choices().into_owned()),
            ..NamedDesign::default()
        })
    }

    /// Every decision, from a table that is laid out as a plan's design.csv.
    pub fn listed_in(table: TableInput) -> Self {
        Self(NamedDesign {
            table: Some(table),
            ..NamedDesign::default()
        })
    }

    pub(super) fn named(&self, options: &Options) -> NamedDesign {
        NamedDesign {
            is_strict: options.is_strict,
            ..self.0.clone()
        }
    }
}

/// Operates one design at least cost. The table has its one row, and the [sheets](Table::sheet) `scenarios`, `facilities`,
/// `service`, `design`, `capacities`, `distance_bands`, `customers` and `cost_to_serve`.
///
/// ```
/// use scdgen::{Case, Cell, ChosenDesign, Options};
///
/// let table = scdgen::evaluate(&Case::load("cases/wine")?, &ChosenDesign::opening(["F", "G"]), &Options::default())?;
/// let costs = table.sheet("cost_to_serve").into_iter().flat_map(|sheet| sheet.column("cost"));
/// assert_eq!(costs.filter_map(Cell::number).sum::<f64>().round(), 1_853_385.0);
/// # Ok::<(), anyhow::Error>(())
/// ```
///
/// # Errors
/// For a design that the case doesn't have or allow.
pub fn evaluate(case: &Case, design: &ChosenDesign, options: &Options) -> Result<Table> {
    options.tabulate(Source::of(case), |_, monitor| {
        Work::evaluate(
            case,
            &options.operating(),
            &design.named(options),
            &options.evaluation,
            monitor,
        )
    })
}

/// Takes each supplier and facility of a design out in turn. The first row is the design as it is, and the others follow
/// from the worst; the [sheet](Table::sheet) `sites` has them as the command prints them. Without a design, it takes
/// that of least mean.
///
/// # Errors
/// As [`evaluate`].
pub fn stress(case: &Case, design: Option<&ChosenDesign>, options: &Options) -> Result<Table> {
    let design = design.map(|design| design.named(options)).unwrap_or_default();
    options.tabulate(Source::of(case), |_, monitor| {
        Work::stress(case, &options.operating(), &design, monitor)
    })
}

/// Solves the case and each what-if, for the least mean unless the options name a goal or an objective. The rows are
/// `base`, one for each what-if, and `today` if some sites are existing. Each has its [`Variation`](crate::Variation).
///
/// ```
/// use scdgen::{Case, Options, Parameter, WhatIf};
///
/// let case = Case::load("cases/wine")?;
/// let ban = WhatIf::new("no F", [Parameter::new("facilities", "status").site("F").set("closed")]);
/// let table = scdgen::compare(&case, &[ban], &Options::default())?;
/// assert_eq!(table.rows()[1].variation.opened, ["E"]);
/// assert_eq!(table.always_open(), ["G"]);
/// # Ok::<(), anyhow::Error>(())
/// ```
///
/// # Errors
/// Lists every mistake in the what-ifs. [`Case::what_ifs`] has those of the case's own file.
pub fn compare(case: &Case, what_ifs: &[WhatIf], options: &Options) -> Result<Table> {
    options.tabulate(Source::of(case), |source, monitor| {
        let (work, warnings) = Work::compare(case, &options.selection, what_ifs)?;
        source.warn(warnings, options.is_strict, monitor).map(|()| work)
    })
}

/// Moves one number over a range. There is a row for each step and for each value at which the best design changes, and
/// the [sheet](Table::sheet) `ranges` says where each design is best.
///
/// # Errors
/// For a number that the case doesn't have, or a range that it can't take.
pub fn sweep(case: &Case, sweep: &Sweep, options: &Options) -> Result<Table> {
    options.tabulate(Source::of(case), |_, _| Work::sweep(case, &options.selection, sweep))
}

/// Finds a compromise by the step method, and lets `dialogue` move it. Returns the steps that were taken, or the one row
/// that says why the case has no plan.
///
/// ```
/// use scdgen::{Case, Concession, Measure, Options, Recourse};
///
/// let (case, options) = (Case::load("cases/wine")?, Options::default().recourse(Recourse::Optimal).budget(2_200_000.0));
/// let table = scdgen::explore(&case, &options, |steps| steps.give_way(&[Concession::by_share(Measure::Mean, 0.1)]))?;
/// assert_eq!(table.rows()[1].open, ["E", "F", "G"]);
/// # Ok::<(), anyhow::Error>(())
/// ```
///
/// # Errors
/// For invalid options, and whatever `dialogue` returns.
pub fn explore(
    case: &Case,
    options: &Options,
    dialogue: impl FnOnce(&mut Exploration) -> Result<()> + Send,
) -> Result<Table> {
    options.watch(|monitor| {
        case.remarks.pass_on(options.is_strict, monitor)?;
        let settings = options.solving.settings(None, options.jobs, monitor)?;
        let starts = &options.solving.starts;
        let mut exploration = match Exploration::start(case, &options.selection, options.spread, &settings, starts)? {
            Ok(exploration) => exploration,
            Err(without_plan) => return Ok(without_plan),
        };
        dialogue(&mut exploration)?;
        if options.keeps_plans {
            exploration.table_with_plans()
        } else {
            Ok(exploration.table())
        }
    })
}
