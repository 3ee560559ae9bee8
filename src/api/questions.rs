//! A function for each question. All that is public here is part of the API.

use anyhow::{Result, bail};

use crate::case::{Case, WhatIf};
use crate::derive::{Draw, Sampler};
use crate::errors::blame_options;
use crate::input::TableInput;
use crate::options::Options;
use crate::questions::replicate::ReplicationOptions;
use crate::questions::{self, Greenfield, NamedDesign};
use crate::results::{Row, Sweep, Table};
use crate::workflow::goal_weights::{Units, goal_weights};
use crate::workflow::{Exploration, Source};

/// Asks a question by the name of its function, if it needs nothing but a design and the options. It is for the Python
/// package, and no part of the API.
#[doc(hidden)]
pub fn ask(name: &str, case: &Case, design: Option<&ChosenDesign>, options: &Options) -> Result<Table> {
    match (name, design) {
        ("solve", None) => solve(case, options),
        ("evaluate", Some(design)) => evaluate(case, design, options),
        ("stress", design) => stress(case, design, options),
        ("baseline", None) => baseline(case, options),
        ("analyze", None) => analyze(case, options),
        _ => bail!("there is no such question as {name}"),
    }
}

/// Solves the chosen goals or objective, as `scdgen run` does.
///
/// # Errors
/// See [the crate's errors](crate#errors). A row without a plan is no error: see its [`Status`](crate::Status).
pub fn solve(case: &Case, options: &Options) -> Result<Table> {
    options.tabulate(Source::of(case), |case, _| match options.alternatives {
        Some((count, distinction)) => questions::alternatives::work(case, &options.selection, count, distinction),
        None => questions::run::work(case, &options.selection),
    })
}

/// Finds up to `points` undominated points over mean, variance and risk.
///
/// With [`Recourse::Optimal`](crate::Recourse::Optimal) it lists undominated designs, however many they are. Where
/// several have the same figures it gives one. The list is known to be complete only if its rows are
/// [`Optimal`](crate::Status::Optimal). If a time limit or the size of the case stopped the search, they are
/// [`Feasible`](crate::Status::Feasible), and a [note](Table::notes) says how far it got.
///
/// ```
/// use scdgen::{Case, Options, Recourse};
///
/// let case = Case::load("cases/wine")?;
/// let front = scdgen::frontier(&case, &Options::default().recourse(Recourse::Optimal).budget(2_200_000.0), 20)?;
/// let designs: Vec<String> = front.rows().iter().map(|row| row.open.join("+")).collect();
/// assert_eq!(designs, ["F+G", "E+G", "E+F+G"]);
/// # Ok::<(), anyhow::Error>(())
/// ```
///
/// # Errors
/// As [`solve`], and for a solver that fails on the payoff table.
pub fn frontier(case: &Case, options: &Options, points: usize) -> Result<Table> {
    options.tabulate(Source::of(case), |case, _| {
        questions::frontier::work(case, &options.selection, &options.frontier, points)
    })
}

/// Turns pairwise comparisons of the objectives into weights for goals.csv, by Saaty's method. The table has the sheet
/// `weights` and the [fact](Table::fact) `consistency_ratio`.
///
/// # Errors
/// [`Mistakes`](crate::Mistakes) in the matrix, or units that don't fit it.
pub fn weights(comparisons: &TableInput, units: Units, options: &Options) -> Result<Table> {
    options.watch(|monitor| {
        let source = match units {
            Units::OfCase(case) => Some(options.prepare(Source::of(case), None, monitor)?),
            _ => None,
        };
        let units = source.as_ref().map_or(units, |source| Units::OfCase(&source.case));
        let settings = || options.solving.settings(None, options.jobs, monitor);
        let starts = &options.solving.starts;
        goal_weights(comparisons, units, &options.selection, settings, starts, monitor).map(Table::of_document)
    })
}

/// A design to [`evaluate`], to [`stress`] or to [`replicate`].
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

    fn named(&self, options: &Options) -> NamedDesign {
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
    let design = design.named(options);
    options.tabulate_design(Source::of(case), Some(&design), |case, monitor| {
        questions::evaluate::work(
            case,
            &options.selection.measures.operating(),
            &design,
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
    options.tabulate_design(Source::of(case), Some(&design), |case, monitor| {
        questions::stress::work(case, &options.selection.measures.operating(), &design, monitor)
    })
}

/// Runs the network as its history, reroutes the same sites, and finds the best design. The rows are `history`, `today` and
/// `base`, and the [sheets](Table::sheet) are `ledger`, `savings` and `broken_limits`.
///
/// ```
/// let table = scdgen::baseline(&scdgen::Case::load("cases/bakery")?, &Default::default())?;
/// let errors = table.sheet("ledger").into_iter().flat_map(|sheet| sheet.column("error"));
/// assert!(errors.filter_map(scdgen::Cell::number).all(|error| error.abs() < 0.02));
/// # Ok::<(), anyhow::Error>(())
/// ```
///
/// # Errors
/// For a case without a history.
pub fn baseline(case: &Case, options: &Options) -> Result<Table> {
    options.tabulate(Source::of(case), |case, _| {
        questions::baseline::work(case, &options.selection)
    })
}

/// Finds how many sites there should be and where, as copies of one facility. There is a row for each number of sites, and
/// the [sheets](Table::sheet) are `sites`, `costs`, `service` and `territories`. [`Case::with_sites_of`] goes on from there.
///
/// ```
/// use scdgen::{Case, Cell, Greenfield, Options};
///
/// let case = Case::from_tables([
///     ("facilities.csv", "facility,fixed_cost,capacity,x,y\nDepot,50,inf,0,0\n"),
///     ("customers.csv", "customer,demand,x,y\nA,9,0,10\nB,1,0,14\nC,9,60,10\n"),
///     ("arcs.csv", "from,to,cost_per_distance\nDepot,customers,1\n"),
/// ])?;
/// let table = scdgen::greenfield(&case, &Greenfield::like("Depot").sites([2]), &Options::default())?;
/// assert_eq!(table.rows()[0].figures.map(|figures| figures.mean), Some(104.0));
/// let eastings = table.sheet("sites").into_iter().flat_map(|sheet| sheet.column("x"));
/// assert_eq!(eastings.filter_map(Cell::number).sum::<f64>(), 60.0);
/// # Ok::<(), anyhow::Error>(())
/// ```
///
/// # Errors
/// [`InvalidOption`](crate::InvalidOption) if the facility is unknown or can't be copied, or the customers have no coordinates.
pub fn greenfield(case: &Case, request: &Greenfield, options: &Options) -> Result<Table> {
    options.tabulate(Source::of(case), |case, _| {
        questions::greenfield::work(case, &options.selection, request, &options.evaluation.bands)
    })
}

/// Solves the case and each what-if, for the least mean unless the options name a goal or an objective. The rows are
/// `base`, one for each what-if, `history` if the case has one, and `today` if it has that or some existing sites. Each
/// has its [`Variation`](crate::Variation).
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
    options.tabulate(Source::of(case), |case, _| {
        questions::compare::work(case, &options.selection, what_ifs)
    })
}

/// Moves one number over a range. There is a row for each step and for each value at which the best design changes, and
/// the [sheet](Table::sheet) `ranges` says where each design is best.
///
/// # Errors
/// For a number that the case doesn't have, or a range that it can't take.
pub fn sweep(case: &Case, sweep: &Sweep, options: &Options) -> Result<Table> {
    options.tabulate(Source::of(case), |case, _| {
        questions::sweep::work(case, &options.selection, sweep)
    })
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
        let source = options.prepare(Source::of(case), None, monitor)?;
        let case = &*source.case;
        let settings = options.solving.settings(None, options.jobs, monitor)?;
        let starts = &options.solving.starts;
        let mut exploration =
            match Exploration::start(case, &options.selection, options.frontier.spread, &settings, starts)? {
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

/// Gives the payoff table, and what information is worth: the [facts](Table::fact) `evpi`, `vss` and `foresight_value`.
///
/// ```
/// let table = scdgen::analyze(&scdgen::Case::load("cases/wine")?, &Default::default())?;
/// assert!(table.fact("evpi").and_then(scdgen::Cell::number) > Some(0.0));
/// # Ok::<(), anyhow::Error>(())
/// ```
///
/// # Errors
/// As [`solve`].
pub fn analyze(case: &Case, options: &Options) -> Result<Table> {
    options.tabulate(Source::of(case), |case, _| {
        questions::analyze::work(case, &options.selection.without_aims())
    })
}

/// What [`replicate`] draws. Each method sets the command's option of the same name.
#[derive(Debug, Clone)]
#[must_use]
pub struct Replications {
    scenarios: usize,
    /// Each sample is a tree of this shape, in place of so many separate paths.
    branches: Option<Vec<usize>>,
    seed: u64,
    count: usize,
    confidence: f64,
    design: Option<ChosenDesign>,
}

impl Replications {
    /// `count` fresh samples, of so many scenarios each.
    pub fn new(count: usize, scenarios: usize) -> Self {
        Self {
            scenarios,
            branches: None,
            seed: 1,
            count,
            confidence: 0.95,
            design: None,
        }
    }

    /// So many fresh samples, each a tree as [`Sampler::draw_tree`] draws it.
    pub fn of_trees(count: usize, branches: &[usize]) -> Self {
        Self {
            branches: Some(branches.to_vec()),
            ..Self::new(count, 0)
        }
    }

    /// The design is chosen on the [`sample`](crate::sample) that has this seed; 1 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The level of the intervals; 0.95 by default.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Checks this design, in place of choosing one.
    pub fn design(self, design: ChosenDesign) -> Self {
        Self {
            design: Some(design),
            ..self
        }
    }
}

/// Chooses a design on one sample and checks it on fresh ones. The table's [facts](Table::fact) are confidence intervals.
///
/// # Errors
/// As [`solve`], and if the first sample has no plan.
pub fn replicate(sampler: &Sampler, replications: &Replications, options: &Options) -> Result<Table> {
    let &Replications {
        scenarios,
        ref branches,
        seed,
        count,
        confidence,
        ref design,
    } = replications;
    let draw = match branches {
        Some(branches) => Draw::of_tree(branches, seed).map_err(blame_options)?,
        None => Draw::of_paths(scenarios, seed),
    };
    let selection = if design.is_some() {
        options.selection.without_aims()
    } else {
        options.selection.clone()
    };
    let design = design.as_ref().map(|design| design.named(options)).unwrap_or_default();
    options.tabulate(Source::drawn_from(sampler.clone(), draw.clone())?, |case, monitor| {
        let replicating = ReplicationOptions {
            draw,
            replications: count,
            confidence,
            design,
            selection,
        };
        questions::replicate::work(case, replicating, monitor)
    })
}
