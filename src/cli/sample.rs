//! `scdgen sample`

use std::path::PathBuf;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::sample_shape::SampleShape;
use crate::derive::Sampler;
use crate::export::CaseFiles;

/// Draw equally likely scenarios from a case's distributions, and write them as a new case
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen sample cases/wine-sampled --scenarios 100 --seed 1 --out drawn")]
pub struct SampleArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    #[command(flatten)]
    shape: SampleShape,
    /// The same seed always gives the same case
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The folder to write, or a workbook if it ends in .xlsx
    #[arg(long, value_name = "NEW_CASE")]
    out: PathBuf,
}

pub fn run(args: &SampleArgs, invocation: &Invocation) -> anyhow::Result<ExitStatus> {
    let monitor = &invocation.monitor;
    let sampler = Sampler::load_as(&args.case, &invocation.reading)?;
    sampler.base.remarks.pass_on(invocation.reading.is_strict, monitor)?;

    let draw = args.shape.with_seed(args.seed)?;
    let case = sampler.draw_as(&draw)?;
    CaseFiles::of(&case)?.save(&args.out)?;

    let failure_states = case.scenarios.len() / draw.scenarios;
    let in_states = match failure_states {
        1 => String::new(),
        _ => format!(", each in {failure_states} failure states"),
    };
    monitor.remark(format_args!(
        "Wrote {}: {} scenarios{in_states}.",
        args.out.display(),
        draw.scenarios
    ));
    Ok(ExitStatus::Success)
}
