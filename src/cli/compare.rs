//! `scdgen compare`

use std::path::PathBuf;

use anyhow::Result;

use super::cluster::OnCluster;
use super::exit::ExitStatus;
use super::flags::{Select, Solve};
use super::invocation::Invocation;
use super::output::Output;
use crate::case::WhatIf;
use crate::input::TableInput;
use crate::workflow::Work;

/// Solve a case and each what-if in its whatifs.csv, beside the cost of keeping the base design and of today's sites
#[derive(clap::Args)]
#[command(mut_arg("goal", |goal| goal.help("A row of goals.csv to solve them for [default: the least mean]")))]
#[command(
    after_help = "Example:\n  scdgen compare cases/depots --format html > whatifs.html\n\n\
    with a whatifs.csv such as:\n  name,table,site,column,multiply,set\n  growth,customers,,demand,1.25,\n  \
    no Leeds,facilities,Leeds,status,,closed"
)]
pub struct CompareArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// A table of what-ifs, in place of the case's own
    #[arg(long, value_name = "FILE", alias = "what-ifs")]
    whatifs: Option<PathBuf>,
    #[command(flatten)]
    select: Select,
    #[command(flatten)]
    solve: Solve,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    cluster: OnCluster,
}

pub fn run(args: &CompareArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let mut source = invocation.load_for(&args.case, &args.output)?;
    let what_ifs = match &args.whatifs {
        Some(path) => WhatIf::read_all(&TableInput::file(path))?,
        None => source.case.what_ifs()?.to_vec(),
    };
    let (work, warnings) = Work::compare(&source.case, &args.select.selection(), &what_ifs)?;
    source.warn(warnings, invocation.reading.is_strict, &invocation.monitor)?;
    let end = invocation.solve(
        &source,
        work,
        args.solve.solving(None)?,
        args.cluster.scheduling(),
        &args.output,
    )?;
    invocation.show(end, &args.output.printing)
}
