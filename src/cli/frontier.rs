//! `scdgen frontier`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::builder::ArgPredicate;

use super::cluster::OnCluster;
use super::exit::ExitStatus;
use super::flags::{Measures, Solve};
use super::invocation::Invocation;
use super::output::Output;
use crate::method::pareto::frontier::Scalarization;
use crate::new_file;
use crate::objectives::Recourse;
use crate::results::TradeOff;
use crate::workflow::goals_file::goals_csv;
use crate::workflow::{FrontierOptions, RunEnd, Work};

/// Find the trade-offs between mean, variance and risk, or cost and emissions, with no goals.csv
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  scdgen frontier cases/wine --recourse optimal --budget 2200000 --format html > wine.html"
)]
pub struct FrontierArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// The most points to give; optimal recourse gives every design that it finds
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..=2000))]
    points: u16,
    /// Whether plans may waste money [default: as in case.toml, or else free]
    #[arg(long, default_value_if("within", ArgPredicate::IsPresent, "optimal"))]
    recourse: Option<Recourse>,
    /// Only the designs whose mean is within this of the least, such as 5%; implies optimal recourse
    #[arg(long, value_name = "SHARE", value_parser = share)]
    within: Option<f64>,
    /// What the mean is traded against
    #[arg(long, default_value = "variance")]
    spread: TradeOff,
    /// How each point is asked for
    #[arg(long, default_value = "attainment", alias = "scalarisation")]
    scalarization: Scalarization,
    /// Write a goals.csv that reproduces the points
    #[arg(long, value_name = "FILE")]
    save_goals: Option<PathBuf>,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solve: Solve,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    cluster: OnCluster,
}

/// `5%` or `0.05`. A bare `5` is more likely a percentage without its sign than five times the cost.
fn share(text: &str) -> Result<f64, &'static str> {
    let share = match text.trim().strip_suffix('%') {
        Some(percentage) => percentage.trim().parse().ok().map(|percentage: f64| percentage / 100.0),
        None => text.trim().parse().ok().filter(|&share: &f64| share < 1.0),
    };
    share
        .filter(|share| *share >= 0.0 && share.is_finite())
        .ok_or("write a percentage such as 5%, or a share below 1 such as 0.05")
}

pub fn run(args: &FrontierArgs, invocation: &Invocation) -> Result<ExitStatus> {
    ensure!(
        args.spread != TradeOff::Emissions || args.save_goals.is_none(),
        "goals.csv can't hold an emissions limit; set `emissions_limit` in case.toml to reproduce a point"
    );
    let source = invocation.load_for(&args.case, &args.output)?;
    let selection = args.measures.selection(args.recourse);
    let options = FrontierOptions::new(&source.case, &selection, args.spread, args.points.into())?;
    let mut options = options.within(args.within)?;
    options.scalarization = args.scalarization;
    let solving = args.solve.solving(args.output.printing.templates.as_deref())?;
    let mut end = invocation.solve(
        &source,
        Work::frontier(&options),
        solving,
        args.cluster.scheduling(),
        &args.output,
    )?;
    if let (
        RunEnd::Result {
            table,
            error: error @ None,
        },
        Some(path),
    ) = (&mut end, &args.save_goals)
    {
        *error = goals_csv(table, &options.target)
            .and_then(|goals| new_file::create_all(&[(path, goals)]))
            .err();
    }
    invocation.show(end, &args.output.printing)
}
