//! What information is worth: knowing the scenario before building, planning for all scenarios, and foresight.

use std::sync::Arc;

use anyhow::Result;

use super::diagnosis::shortcoming;
use super::planner::Planner;
use crate::method::Optimizer;
use crate::method::analysis::{cheapest, information_values};
use crate::model::{NetworkProgram, TreeProgram};
use crate::objectives::{Foresight, Target};
use crate::results::{Analysis, Job, Status};

/// Adds what the least mean is without foresight.
fn add_foresight(planner: &mut Planner, job: &Job, analysis: &mut Analysis) -> Result<()> {
    let job = Job { target: Target { foresight: Foresight::None, ..job.target }, ..job.clone() };
    if TreeProgram::tree_for(planner.program.case, &job.target).is_none() {
        analysis.no_foresight_mean = Some(analysis.least_mean);
        return Ok(());
    }
    let row = planner.solve(&job)?.row;
    analysis.no_foresight_mean = row.figures.map(|figures| figures.mean.max(analysis.least_mean));
    analysis.no_foresight_open = row.figures.map(|_| row.open);
    analysis.proven &= matches!(row.status, Status::Optimal | Status::Infeasible);
    analysis.notes.extend(row.message.map(|message| format!("Without foresight ({}): {message}", row.status.name())));
    Ok(())
}

pub fn analyze(planner: &mut Planner, job: &Job) -> Result<Option<Analysis>> {
    let Some(mut analysis) = value_information(planner, &job.target)? else { return Ok(None) };
    add_foresight(planner, job, &mut analysis)?;
    Ok(Some(analysis))
}

fn value_information(Planner { program, optimizer }: &mut Planner, target: &Target) -> Result<Option<Analysis>> {
    let (case, target) = (program.case, &Target { budget: None, ..*target });
    let (settings, prover) = (optimizer.settings, Arc::clone(optimizer.evaluator.prover()));
    let values = information_values(optimizer, target, |weights| {
        let averaged = case.averaged(weights);
        let program = Arc::new(NetworkProgram::new(&averaged));
        cheapest(&mut Optimizer::with_prover(program, settings, Arc::clone(&prover)), target)
    })?;
    let Some(values) = values else { return Ok(None) };
    let mut notes = Vec::new();
    match &values.mean_value_design {
        None => notes.push("The mean-value problem is infeasible, so there is no VSS.".to_owned()),
        Some(design) if values.mean_value_mean.is_none() => {
            let cause = shortcoming(&**program, optimizer, design)?;
            notes.push(format!("The mean-value design is infeasible, so the VSS is unbounded: {cause}"));
        }
        Some(_) => {}
    }
    notes.extend(
        (!values.proven).then(|| "Some search ended without a proof, so EVPI and VSS are estimates.".to_owned()),
    );
    Ok(Some(Analysis {
        least_mean: values.least_mean,
        wait_and_see: values.wait_and_see,
        mean_value_open: values.mean_value_design.map(|design| case.open_names(&program.period.road_map(&design))),
        mean_value_mean: values.mean_value_mean,
        no_foresight_mean: None,
        no_foresight_open: None,
        proven: values.proven,
        notes,
    }))
}
