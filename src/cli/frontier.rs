//! `scdgen frontier`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};

use super::cluster::Cluster;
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
    /// The most points to give; with optimal recourse, the whole front is given
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..=2000))]
    points: u16,
    /// Whether plans may waste money
    #[arg(long, default_value = "free")]
    recourse: Recourse,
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
    cluster: Cluster,
}

pub fn run(args: &FrontierArgs, invocation: &Invocation) -> Result<ExitCode> {
    ensure!(
        args.spread != TradeOff::Emissions || args.save_goals.is_none(),
        "goals.csv can't hold an emissions limit; set `emissions_limit` in case.toml to reproduce a point"
    );
    let (source, selection) = (invocation.load_for(&args.case, &args.output)?, args.measures.selection(args.recourse));
    let options = FrontierOptions::new(&source.case, &selection, args.spread, args.points.into())?;
    let options = FrontierOptions { scalarization: args.scalarization, ..options };
    let solving = args.solve.solving(args.output.printing.templates.as_deref())?;
    let mut end =
        invocation.solve(&source, Work::frontier(&options), solving, args.cluster.scheduling(), &args.output)?;
    if let (RunEnd::Result { merged, error: error @ None }, Some(path)) = (&mut end, &args.save_goals) {
        *error =
            goals_csv(&merged.table, &options.target).and_then(|goals| new_file::create_all(&[(path, goals)])).err();
    }
    invocation.show(end, &args.output.printing)
}
