//! `scdgen collect`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::json;

use super::flags::Solve;
use super::output::Output;
use crate::method::Planner;
use crate::results::Request;
use crate::results::folder::RunFolder;
use crate::results::storage::Access;
use crate::workflow::collect::Collection;
use crate::workflow::runner::Run;

/// Read the solutions that were made elsewhere for a build, verify them, and print the Pareto table
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen build cases/wine --format nl --goal 2 --out models\n  \
    scip models/goal-2.nl -AMPL\n  scdgen collect models")]
pub struct Args {
    /// A folder that `scdgen build` made, with a .sol file beside each model
    dir: PathBuf,
    /// Search on from each solution until its row is proven and Pareto-optimal
    #[arg(long)]
    prove: bool,
    #[command(flatten)]
    solve: Solve,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args, threads: Option<usize>) -> Result<ExitCode> {
    let collection = Collection::open(&args.dir)?;
    let (source, agenda, solving) = (&collection.source, collection.agenda(), args.solve.solving(None)?);
    // A build without the embedded solver can still verify plans where no solver is installed.
    let optional = solving.solver.is_none() && !args.prove && !cfg!(feature = "embedded");
    let settings = if optional { solving.settings(None, threads).ok() } else { Some(solving.settings(None, threads)?) };
    let request = Request {
        command: "collect".to_owned(),
        case_hash: source.case.fingerprint.clone(),
        options: json!({"goals": crate::results::storage::hash(&serde_json::to_vec(&agenda.jobs)?)[..12]}),
        solving: json!({}),
        solver_version: None,
    };
    let folder = args
        .output
        .out
        .as_ref()
        .map(|out| RunFolder::claim(out, &request, Access::Exclusive))
        .transpose()?
        .map(|claim| claim.0);
    let study = source.study(request, agenda, None);
    folder.iter().try_for_each(|folder| folder.save_study(&study))?;

    // Solution files may have changed, so no earlier row is kept.
    let jobs: Vec<usize> = (0..study.agenda.jobs.len()).collect();
    let mut run = Run::afresh(&study, folder.as_ref());
    let mut planner = settings.as_ref().map(|settings| Planner::new(&source.case, settings));
    run.work(&source.case, &jobs, |job| collection.collect(job, planner.as_mut(), args.prove))?;
    let code = args.output.printing.result(&run.merged())?;
    run.save_table()?;
    Ok(code)
}
