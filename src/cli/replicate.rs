//! `scdgen replicate`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::Output;
use super::sample_shape::SampleShape;
use crate::options::{Scheduling, Selection, Solving};
use crate::questions::replicate::{self, ReplicationOptions};
use crate::workflow::Source;

/// Choose a design on one sample and check it on fresh ones, with confidence intervals
#[derive(clap::Args)]
#[command(mut_arg("goal", |goal| goal.help("A row of goals.csv to choose the design for [default: the least mean]")))]
#[command(after_help = "Example:\n  scdgen replicate cases/wine-sampled --scenarios 50 --replications 20 --seed 1")]
pub struct ReplicateArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    #[command(flatten)]
    shape: SampleShape,
    /// How many fresh samples to check on
    #[arg(long, value_name = "M", default_value_t = 20, value_parser = clap::value_parser!(u16).range(2..))]
    replications: u16,
    /// The design is chosen on the sample that `scdgen sample` draws with this seed
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The level of the intervals
    #[arg(long, value_name = "LEVEL", default_value_t = 0.95)]
    confidence: f64,
    /// Check these facilities, in place of choosing a design
    #[arg(long, value_name = "NAMES", conflicts_with_all = ["goal", "minimize"])]
    open: Vec<String>,
    /// Check the design in a plan's design.csv, in place of choosing one
    #[arg(long, value_name = "FILE", conflicts_with_all = ["goal", "minimize", "open"])]
    design: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    scheduling: Scheduling,
}

pub fn run(args: &ReplicateArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let draw = args.shape.with_seed(args.seed)?;
    let source = Source::load(
        &args.case,
        Some(draw.clone()),
        args.output.out.as_deref(),
        &invocation.reading,
        &invocation.monitor,
    )?;

    let source = invocation.with_notice(source, &args.selection.measures, None)?;

    let options = ReplicationOptions {
        draw,
        replications: args.replications.into(),
        confidence: args.confidence,
        design: invocation.named_design(&args.open, args.design.as_deref()),
        selection: args.selection.clone(),
    };
    let work = replicate::work(&source.case, options, &invocation.monitor)?;
    let solving = args.output.with_model_templates(&args.solving);
    invocation.solve_and_show(source, work, &solving, &args.scheduling, &args.output)
}
