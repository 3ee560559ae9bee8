//! What information is worth: knowing the scenario before building, planning for all scenarios, and foresight.

use std::sync::Arc;

use anyhow::Result;

use super::diagnosis::shortcoming;
use super::planner::Planner;
use crate::method::analysis::{cheapest, information_values};
use crate::method::{NoPlan, Optimizer};
use crate::model::{NetworkProgram, TreeProgram};
use crate::objectives::{Foresight, Target};
use crate::results::{Analysis, Finding, Job, Performed, Row, Status};

/// Adds what the least mean is without foresight.
fn add_foresight(planner: &mut Planner, job: &Job, analysis: &mut Analysis) -> Result<()> {
    let job = Job {
        target: Target {
            foresight: Foresight::None,
            ..job.target
        },
        ..job.clone()
    };
    if TreeProgram::tree_for(planner.program.case, &job.target).is_none() {
        analysis.no_foresight_mean = Some(analysis.least_mean);
        return Ok(());
    }
    let is_too_late = planner.optimizer.settings.deadline.has_passed();
    let row = if is_too_late {
        Row::too_late(&job)
    } else {
        planner.solve(&job)?.row
    };
    if row.figures.is_some() {
        analysis.gap_amount = analysis
            .gap_amount
            .zip(row.gap_amount)
            .map(|(others, own)| others.max(own));
    }
    analysis.no_foresight_mean = row.figures.map(|figures| figures.mean.max(analysis.least_mean));
    analysis.no_foresight_open = row.figures.map(|_| row.open);
    analysis.proven &= matches!(row.status, Status::Optimal | Status::Infeasible);
    analysis.notes.extend(
        row.message
            .map(|message| format!("Without foresight ({}): {message}", row.status.name())),
    );
    Ok(())
}

pub fn analyze(planner: &mut Planner, job: &Job) -> Result<Performed> {
    let blind = Target {
        foresight: Foresight::None,
        ..job.target
    };
    let has_tree = TreeProgram::tree_for(planner.program.case, &blind).is_some();
    // The search on the scenario tree is as hard as all the others together.
    let share = planner
        .optimizer
        .settings
        .deadline
        .share_among(1 + usize::from(has_tree));
    let mut analysis = match value_information(planner, &job.target)? {
        Ok(analysis) => analysis,
        // The job's row has it tried again when the run is resumed.
        Err(NoPlan::SearchStopped) => {
            return Ok((
                vec![planner.without_plan(job, NoPlan::SearchStopped, &[])?.into()],
                None,
            ));
        }
        Err(_) => return Ok((Vec::new(), None)),
    };
    drop(share);
    add_foresight(planner, job, &mut analysis)?;
    Ok((Vec::new(), Some(Finding::Analysis(analysis))))
}

fn value_information(planner: &mut Planner, target: &Target) -> Result<Result<Analysis, NoPlan>> {
    let Planner { program, optimizer, .. } = planner;
    let case = program.case;
    let target = &Target {
        budget: None,
        ..*target
    };
    let prover = Arc::clone(optimizer.evaluator.prover());
    let suggested = optimizer.suggested.clone();
    let values = information_values(optimizer, target, |weights, settings| {
        let averaged = case.averaged(weights);
        let program = Arc::new(NetworkProgram::new(&averaged));
        let mut optimizer = Optimizer::with_prover(program, settings, Arc::clone(&prover));
        optimizer.suggested.clone_from(&suggested);
        cheapest(&mut optimizer, target)
    })?;
    let values = match values {
        Ok(values) => values,
        Err(no_plan) => return Ok(Err(no_plan)),
    };
    let mut notes = Vec::new();
    match &values.mean_value_design {
        Err(NoPlan::Infeasible) => notes.push("The mean-value problem is infeasible, so there is no VSS.".to_owned()),
        Err(_) => notes.push("No design was found for the average scenario, so there is no VSS.".to_owned()),
        Ok(design) if values.mean_value_mean.is_none() => {
            let cause = shortcoming(&**program, optimizer, design)?;
            notes.push(format!(
                "The mean-value design is infeasible, so the VSS is unbounded: {cause}"
            ));
        }
        Ok(_) => {}
    }
    if !values.proven {
        notes.push("Some search ended without a proof, so EVPI and VSS are estimates.".to_owned());
    }
    if values.unsolved_scenarios > 0 {
        notes.push(format!(
            "No design of their own was found for {} of the scenarios, so the EVPI may be far too low.",
            values.unsolved_scenarios
        ));
    }
    let open = |design: Vec<bool>| case.open_names(&program.period.road_map(&design));
    Ok(Ok(Analysis {
        least_mean: values.least_mean,
        wait_and_see: values.wait_and_see,
        gap_amount: values.gap_amount,
        mean_value_open: values.mean_value_design.ok().map(open),
        mean_value_mean: values.mean_value_mean,
        no_foresight_mean: None,
        no_foresight_open: None,
        proven: values.proven,
        notes,
    }))
}
