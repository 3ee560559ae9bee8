//! Work that is done here and now, in silence.

use anyhow::{Result, bail};

use super::options::Options;
use crate::monitor::Monitor;
use crate::results::Table;
use crate::workflow::{RunEnd, Runner, Source, Work};

pub fn tabulate(source: &Source, options: &Options, work: Work) -> Result<Table> {
    let (solving, keeps_plans, monitor) = (options.solving.clone(), options.keeps_plans, &Monitor::default());
    source.case.remarks.pass_on(options.is_strict, monitor)?;
    let runner =
        Runner { source, solving, threads: None, out: None, keeps_plans, scheduling: Default::default(), monitor };
    match runner.run(work)? {
        RunEnd::Result { table, error } => error.map_or(Ok(*table), Err),
        RunEnd::LeftToOthers(_) => bail!("the work was left to a cluster"),
    }
}
