//! `scdgen rate`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::Printing;
use crate::workflow::rate::{RateQuery, rate};

/// Show how the cost of a unit on a lane is made up, term by term
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen rate cases/importer Shenzhen Oakland kettles")]
pub struct RateArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// The site where the lane starts
    from: String,
    /// The site where it ends
    to: String,
    /// The product, if the case has several
    product: Option<String>,
    /// Only the lane of this mode [default: each]
    #[arg(long, value_name = "NAME")]
    mode: Option<String>,
    /// The period in which the goods leave [default: the first]
    #[arg(long, value_name = "NAME")]
    period: Option<String>,
    /// A row of scenarios.csv [default: the first]
    #[arg(long, value_name = "NAME")]
    scenario: Option<String>,
    #[command(flatten)]
    printing: Printing,
}

pub fn run(args: &RateArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let query = RateQuery::new(&args.from, &args.to)
        .product(args.product.as_deref())
        .mode(args.mode.as_deref())
        .period(args.period.as_deref())
        .scenario(args.scenario.as_deref());
    let document = rate(&invocation.load(&args.case)?.case, &query)?;
    args.printing.print_document(&document, &invocation.monitor)
}
