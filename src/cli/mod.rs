//! Arguments → library calls. Each command has a file.

mod analyze;
mod build;
mod check;
mod collect;
mod conduct;
mod evaluate;
mod flags;
mod frontier;
mod init;
mod manual;
mod output;
mod replicate;
mod report;
mod run;
mod sample;
mod solvers;
mod task;
mod templates;
mod tidy;
mod weights;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::{console, interrupt};

const SOME_ROW_HAS_NO_PLAN: u8 = 1;
const BAD_INPUT: u8 = 2;
const INTERRUPTED: u8 = 130;

/// Supply chain design under uncertainty: CSV tables in, a verified Pareto table out
#[derive(Parser)]
#[command(name = "scdgen", version, max_term_width = 110)]
#[command(after_help = "Example:\n  scdgen init my-case\n  scdgen frontier my-case --recourse optimal\n\n\
    Exit codes: 0, every row has a plan; 1, some row has none; 2, bad input or usage; 130, interrupted.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print no notes, warnings or progress; errors still show
    #[arg(long, short, global = true, help_heading = "General")]
    quiet: bool,
    /// How many threads to use; results don't depend on it [default: every core]
    #[arg(long, short, global = true, value_name = "N", help_heading = "General")]
    jobs: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Args),
    Check(check::Args),
    Run(run::Args),
    Frontier(frontier::Args),
    Evaluate(evaluate::Args),
    Analyze(analyze::Args),
    Report(report::Args),
    Sample(sample::Args),
    Replicate(replicate::Args),
    Weights(weights::Args),
    Build(build::Args),
    Collect(collect::Args),
    Solvers(solvers::Args),
    Task(task::Args),
    Tasks(task::ListArgs),
    Tidy(tidy::Args),
    Templates(templates::Args),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

fn exit_code(every_row_has_a_plan: bool) -> ExitCode {
    if every_row_has_a_plan { ExitCode::SUCCESS } else { ExitCode::from(SOME_ROW_HAS_NO_PLAN) }
}

/// HiGHS may still be at work on a thread, and an ordinary exit would destroy what it is using.
fn exit_interrupted() -> ! {
    // SAFETY: no preconditions. All output is flushed as it is written.
    unsafe { libc::_exit(INTERRUPTED.into()) }
}

fn handle_signals() {
    // SAFETY: ignoring a signal has no preconditions.
    #[cfg(unix)]
    let under_nohup = unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) } == libc::SIG_IGN;
    // Without a handler, Ctrl-C still ends the process; finished rows are on the disk either way.
    drop(ctrlc::set_handler(|| {
        if interrupt::request() {
            exit_interrupted();
        }
    }));
    // SAFETY: as above. A file size limit then fails the write, and doesn't kill us.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        if under_nohup {
            libc::signal(libc::SIGHUP, libc::SIG_IGN);
        }
    }
}

fn dispatch(cli: Cli) -> Result<ExitCode> {
    console::set_talking(!cli.quiet);
    handle_signals();
    if let Some(jobs) = cli.jobs {
        rayon::ThreadPoolBuilder::new().num_threads(jobs.get().min(1024)).build_global()?;
    }
    let jobs = cli.jobs.map(NonZeroUsize::get);
    match cli.command {
        Command::Init(args) => init::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Run(args) => run::run(&args, jobs),
        Command::Frontier(args) => frontier::run(&args, jobs),
        Command::Evaluate(args) => evaluate::run(&args),
        Command::Analyze(args) => analyze::run(&args, jobs),
        Command::Report(args) => report::run(&args),
        Command::Sample(args) => sample::run(&args),
        Command::Replicate(args) => replicate::run(&args, jobs),
        Command::Weights(args) => weights::run(&args, jobs),
        Command::Build(args) => build::run(&args),
        Command::Collect(args) => collect::run(&args, jobs),
        Command::Solvers(args) => solvers::run(&args),
        Command::Task(args) => task::run(&args, jobs),
        Command::Tasks(args) => task::list(&args),
        Command::Tidy(args) => tidy::run(&args),
        Command::Templates(args) => templates::run(&args),
        Command::Completions(args) => manual::completions(&args),
        Command::Man(args) => manual::man(&args),
    }
}

/// Runs the command that the process's arguments name. It is the binary's, and no part of the API.
pub fn main() -> ExitCode {
    dispatch(Cli::parse()).unwrap_or_else(|error| {
        if interrupt::requested() {
            console::complain("interrupted");
            exit_interrupted();
        }
        console::complain(format_args!("{error:#}"));
        ExitCode::from(BAD_INPUT)
    })
}
