//! `scdgen greenfield`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::Output;
use crate::export::CaseFiles;
use crate::objectives::Objective;
use crate::options::{Measures, Scheduling, Selection, Solving};
use crate::questions::greenfield::{self, Greenfield, MOST_SITES};
use crate::siting::Among;
use crate::workflow::{RunEnd, Source};

/// Find how many sites there should be and where, as copies of one facility, with no list of candidates
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  scdgen greenfield cases/depots --like Dartford --sites 1..6 --format html > sites.html\n  \
    scdgen greenfield cases/depots --like Dartford --among towns --min-population 100000 --save-case shortlist"
)]
pub struct GreenfieldArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// The facility that new sites are copies of, with its kind, sizes, costs and lanes
    #[arg(long, value_name = "FACILITY")]
    like: String,
    /// How many sites of its kind are open, existing ones included, such as 5, 1..10 or 3,5,8 [default: chosen too]
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', value_parser = parse_counts)]
    sites: Vec<(usize, usize)>,
    /// Where new sites may be
    #[arg(long, value_name = "PLACES", default_value = "customers")]
    among: Among,
    /// With --among towns, the fewest people that a town may have [default: every town, from 5,000]
    #[arg(long, value_name = "PEOPLE")]
    min_population: Option<u64>,
    /// The distances to give the share of demand within, such as 100,300,600 [default: three round ones]
    #[arg(long, value_name = "DISTANCES", value_delimiter = ',')]
    bands: Vec<f64>,
    /// Write the case with the sites that were found as candidates: a folder, or a workbook if it ends in .xlsx
    #[arg(long, value_name = "DIR")]
    save_case: Option<PathBuf>,
    /// What the best design has least of: mean or cvar [default: mean]
    #[arg(long, value_name = "OBJECTIVE", alias = "minimise", hide_possible_values = true)]
    minimize: Option<Objective>,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    scheduling: Scheduling,
}

/// Reads `N`, or `LOW..HIGH` with both of its ends.
fn parse_counts(text: &str) -> Result<(usize, usize), String> {
    let (low, high) = text
        .split_once("..=")
        .or_else(|| text.split_once(".."))
        .or_else(|| text.split_once(':'))
        .unwrap_or((text, text));
    match (low.trim().parse(), high.trim().parse()) {
        (Ok(low), Ok(high)) if low <= high && high <= MOST_SITES => Ok((low, high)),
        _ => Err(format!(
            "write a whole number up to {MOST_SITES}, or a rising range such as 1..10"
        )),
    }
}

pub fn run(args: &GreenfieldArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let loaded = invocation.load_for(&args.case, &args.measures, &args.output)?;
    let case = &*loaded.case;
    let request = Greenfield {
        min_population: args.min_population,
        ..Greenfield::like(&args.like)
    };
    let request = request
        .among(args.among)
        .sites(args.sites.iter().flat_map(|&(low, high)| low..=high));
    let selection = Selection {
        minimize: args.minimize,
        ..args.measures.with_recourse(None)
    };
    let work = greenfield::work(case, &selection, &request, &args.bands)?;
    if let Some(path) = &args.save_case {
        case.what_ifs()?;
        CaseFiles::ensure_new(path)?;
    }

    let source = Source {
        run_folder_hash: loaded.run_folder_hash.clone(),
        ..Source::of(case)
    };
    let solving = args.output.with_model_templates(&args.solving);
    let mut end = invocation.solve(source, work, &solving, &args.scheduling, &args.output)?;
    match (&args.save_case, &mut end) {
        // The table is worth seeing even if the case can't be saved.
        (
            Some(path),
            RunEnd::Result {
                table,
                error: error @ None,
            },
        ) => {
            *error = greenfield::case_with_sites(case, table)
                .and_then(|files| files.save(path))
                .err();
            if error.is_none() {
                invocation.monitor.remark(format_args!("Wrote {}.", path.display()));
            }
        }
        (Some(_), RunEnd::LeftToOthers(_)) => invocation
            .monitor
            .note("to save the case, give the same command again once the tasks are done"),
        _ => {}
    }
    invocation.show(end, &args.output.printing)
}
