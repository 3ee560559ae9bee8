//! Arguments → library calls. questions.rs has the commands that ask a question, and the others have a file each.

mod aggregate;
mod build;
mod check;
mod collect;
mod console;
mod exit;
mod explore;
mod greenfield;
mod import;
mod init;
mod invocation;
mod manual;
mod out_of_memory;
mod output;
mod questions;
mod rate;
mod replicate;
mod report;
mod sample;
mod sample_shape;
mod solvers;
mod sweep;
mod task;
mod templates;
mod tidy;
mod weights;

pub use out_of_memory::Allocator;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use console::Console;
use exit::ExitStatus;
use invocation::Invocation;

use crate::input::Reading;
use crate::monitor::{Cancellation, Monitor};

/// Supply chain design under uncertainty: CSV tables in, a verified Pareto table out
#[derive(Parser)]
#[command(name = "scdgen", version, max_term_width = 110)]
#[command(after_help = "Example:\n  scdgen init my-case\n  scdgen frontier my-case\n\n\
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
    /// Treat each warning about the case as a mistake: nothing is solved or written, and the exit code is 2
    #[arg(long, global = true, help_heading = "General")]
    strict: bool,
    /// Let the case's source blocks read files in this folder too; may be repeated
    #[arg(long, global = true, value_name = "DIR", help_heading = "General")]
    allow_dir: Vec<PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    Init(init::InitArgs),
    Import(import::ImportArgs),
    Check(check::CheckArgs),
    Rate(rate::RateArgs),
    #[command(flatten)]
    Question(questions::Question),
    Report(report::ReportArgs),
    Aggregate(aggregate::AggregateArgs),
    Sample(sample::SampleArgs),
    Replicate(replicate::ReplicateArgs),
    Weights(weights::WeightsArgs),
    Build(build::BuildArgs),
    Collect(collect::CollectArgs),
    Solvers(solvers::SolversArgs),
    Task(task::TaskArgs),
    Tasks(task::ListArgs),
    Tidy(tidy::TidyArgs),
    Templates(templates::TemplatesArgs),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

/// Exits without running destructors, because HiGHS may still be at work on a thread and using what they would destroy.
fn exit_interrupted() -> ! {
    // SAFETY: no preconditions. All output is flushed as it is written.
    unsafe { libc::_exit(ExitStatus::Interrupted as i32) }
}

/// The first Ctrl-C asks the work to stop, and the second ends the process at once.
fn handle_signals(cancellation: Cancellation) {
    // SAFETY: ignoring a signal has no preconditions.
    #[cfg(unix)]
    let under_nohup = unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) } == libc::SIG_IGN;

    // Without a handler, Ctrl-C still ends the process; finished rows are on the disk either way.
    drop(ctrlc::set_handler(move || {
        let was_requested_before = cancellation.request();
        if was_requested_before {
            exit_interrupted();
        }
    }));

    // With SIGXFSZ ignored, a file size limit fails the write and doesn't kill the process.
    // SAFETY: ignoring a signal has no preconditions.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        if under_nohup {
            libc::signal(libc::SIGHUP, libc::SIG_IGN);
        }
    }
}

/// Keeps the panic hook quiet about panics that are caught and reported as errors. calamine panics on some damaged
/// workbooks, and rust_xlsxwriter on a full disk.
pub fn silence_caught_panics() {
    let previous_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |location| location.file());
        let is_caught = file.contains("calamine") || file.contains("rust_xlsxwriter");
        if !is_caught {
            previous_hook(panic);
        }
    }));
}

fn dispatch(command: Command, invocation: &Invocation) -> Result<ExitStatus> {
    if let Some(threads) = invocation.threads {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.min(crate::options::MOST_THREADS))
            .build_global()?;
    }

    match command {
        Command::Init(args) => init::run(&args, invocation),
        Command::Import(args) => import::run(&args, invocation),
        Command::Check(args) => check::run(&args, invocation),
        Command::Rate(args) => rate::run(&args, invocation),
        Command::Question(question) => question.ask(invocation),
        Command::Report(args) => report::run(&args, invocation),
        Command::Aggregate(args) => aggregate::run(&args, invocation),
        Command::Sample(args) => sample::run(&args, invocation),
        Command::Replicate(args) => replicate::run(&args, invocation),
        Command::Weights(args) => weights::run(&args, invocation),
        Command::Build(args) => build::run(&args, invocation),
        Command::Collect(args) => collect::run(&args, invocation),
        Command::Solvers(args) => solvers::run(&args, invocation),
        Command::Task(args) => task::run(&args, invocation),
        Command::Tasks(args) => task::list(&args, invocation),
        Command::Tidy(args) => tidy::run(&args, invocation),
        Command::Templates(args) => templates::run(&args, invocation),
        Command::Completions(args) => manual::completions(&args, Cli::command()),
        Command::Man(_) => manual::man(Cli::command()),
    }
}

/// Runs the command that the process's arguments name. Only the binary calls this, and it is no part of the API.
pub fn main() -> ExitCode {
    let program = std::env::current_exe().unwrap_or_else(|_| "scdgen".into());
    main_within(vec![program.into_os_string()], std::env::args_os().collect()).into()
}

/// Runs a command inside another program, as the Python package does. `own_command` starts that program again.
pub fn main_within(own_command: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    let Cli {
        command,
        quiet,
        jobs,
        strict,
        allow_dir,
    } = Cli::parse_from(arguments);

    let monitor = Monitor {
        observer: Some(Arc::new(Console::new(quiet))),
        cancellation: Cancellation::default(),
        started: Some(Instant::now()),
    };

    silence_caught_panics();
    out_of_memory::exit_when_full();
    handle_signals(monitor.cancellation.clone());

    let reading = Reading {
        format: None,
        is_strict: strict,
        allowed: allow_dir,
    };
    let invocation = Invocation {
        monitor,
        reading,
        threads: jobs.map(NonZeroUsize::get),
        command: own_command,
    };

    match dispatch(command, &invocation) {
        Ok(status) => status as u8,
        Err(_) if invocation.monitor.cancellation.is_requested() => {
            invocation.monitor.complain("interrupted");
            exit_interrupted()
        }
        Err(error) => {
            invocation.monitor.complain(format_args!("{error:#}"));
            ExitStatus::BadInput as u8
        }
    }
}
