//! `analyze`: the payoff table, and what information is worth: the EVPI, the VSS, and the value of foresight
//! and of waiting.

use std::sync::Arc;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::frontier::payoff_jobs;
use super::presenting::notes_with_messages;
use super::question::{Answers, JobList, Question, Work};
use super::waiting_value::{in_time, value_waiting};
use crate::case::Case;
use crate::method::analysis::{cheapest, information_values};
use crate::method::{NoPlan, Optimizer};
use crate::model::{NetworkProgram, TreeProgram};
use crate::objectives::{Foresight, Target};
use crate::options::Selection;
use crate::planning::{Planner, shortcoming, with_budget};
use crate::report::{gap_money, gap_note};
use crate::results::columns::{EMISSIONS, MAIN_FACTS, PROFIT};
use crate::results::{
    Analysis, Cell, Document, Finding, Job, Performed, Row, Sheet, Status, Table, Waiting, difference,
};
use crate::tolerances::WIDEST_UNSPOKEN_GAP;

/// The value of information gets the time of this many searches.
const INFORMATION_AS_SEARCHES: f64 = 3.0;

pub fn work(case: &Case, selection: &Selection) -> Result<Work> {
    if case.notice.is_none() {
        let remedy = "leave it out, and `analyze` gives the least mean both ways";
        selection.refuse_without_foresight(case, "a payoff table", remedy)?;
    }
    let target = Target {
        foresight: Foresight::Full,
        ..selection.base_target(case, None)?
    };
    Ok(Work::new("analyze", selection.stored(case)?, move |planner| {
        say_how_many_searches(planner, &target);
        let (target, notes) = with_fixed_road_map(planner, |planner| with_budget(planner, target))?;
        let mut jobs = payoff_jobs(target)?;
        jobs.push(Job::of_step("evpi", jobs[0].target, &Step::Analysis)?);
        Ok(JobList::new(Analyze, jobs, notes))
    }))
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    /// The value of information. It has a row only if it is to be tried again.
    Analysis,
}

/// Does some work as if the case had no notice. Only the value of waiting has one.
fn with_fixed_road_map<T>(planner: &mut Planner, work: impl FnOnce(&mut Planner) -> T) -> T {
    if planner.case().notice.is_none() {
        return work(planner);
    }
    work(&mut planner.for_derived(&planner.case().with_notice(None)))
}

fn without_foresight(target: &Target) -> Target {
    Target {
        foresight: Foresight::None,
        ..*target
    }
}

/// Whether the least mean without foresight needs a search of its own.
fn has_tree(case: &Case, target: &Target) -> bool {
    TreeProgram::tree_for(case, &without_foresight(target)).is_some()
}

/// A time limit is for each search, and whoever sets one may not expect a search for each scenario.
fn say_how_many_searches(planner: &Planner, target: &Target) {
    let case = planner.case();
    let settings = planner.optimizer.settings;
    if settings.time_limit.is_none() || settings.deadline.left().is_some() {
        return;
    }
    let scenarios = case
        .scenarios
        .iter()
        .filter(|scenario| scenario.probability > 0.0)
        .count();
    let for_waiting = if case.lets_decisions_wait() { 3 } else { 0 };
    // There are three objectives, the least mean, the average scenario, and perhaps a budget to find.
    let others = 5 + usize::from(target.budget.is_none()) + usize::from(has_tree(case, target)) + for_waiting;
    settings.monitor.note(format_args!(
        "this takes up to {} searches, {scenarios} of them for single scenarios. --time-limit is for each search, \
         and --deadline for all of them together",
        scenarios + others
    ));
}

pub struct Analyze;

impl Question for Analyze {
    fn stored(&self) -> Value {
        json!("analysis")
    }

    fn can_do(&self, job: &Job) -> bool {
        job.is_search() || job.step::<Step>().is_ok()
    }

    fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        if job.is_search() {
            return Ok(with_fixed_road_map(planner, |planner| planner.choose(job))?.into());
        }
        let has_tree = has_tree(planner.case(), &job.target);
        let has_notice = planner.case().notice.is_some();
        // Each search on the scenario tree is as hard as all the others together.
        let share = planner
            .deadline()
            .share_among(1 + usize::from(has_tree) + usize::from(has_notice));
        let found = with_fixed_road_map(planner, |planner| value_information(planner, &job.target))?;
        drop(share);
        let tree_job = Job {
            target: without_foresight(&job.target),
            ..job.as_search(&job.id)
        };
        let mut analysis = match found {
            Ok(analysis) => analysis,
            // A row without a plan has the job tried again when the run is resumed.
            Err(NoPlan::SearchStopped) => return Ok(planner.without_plan(job, NoPlan::SearchStopped, &[])?.into()),
            Err(_) if has_notice => {
                let fixed = Row::without_plan(&tree_job, Status::Infeasible, "no road map has a plan".to_owned());
                let waiting = value_waiting(planner, &tree_job, &fixed)?;
                return Ok(Performed::new(Vec::new(), Some(Finding::Waiting(waiting))));
            }
            Err(_) => return Ok(Performed::default()),
        };

        analysis.no_foresight_mean = Some(analysis.least_mean);
        if has_tree || has_notice {
            let share = planner.deadline().share_among(1 + usize::from(has_notice));
            let fixed = in_time(planner, &tree_job, |planner| {
                with_fixed_road_map(planner, |planner| planner.solve(&tree_job))
            })?;
            drop(share);
            if has_notice {
                analysis.waiting = Some(value_waiting(planner, &tree_job, &fixed)?);
            }
            if has_tree {
                add_mean_without_foresight(fixed, &mut analysis);
            }
        }
        Ok(Performed::new(Vec::new(), Some(Finding::Analysis(analysis))))
    }

    fn present(&self, table: &mut Table, answers: &Answers) {
        let analysis = analysis_in(answers);
        let mut notes = notes_with_messages(table, explanations(table));
        notes.extend(analysis.into_iter().flat_map(|analysis| analysis.notes.clone()));
        let mut facts = facts(table, analysis);
        let mut sheets = vec![payoff_sheet(table)];
        if let Some(waiting) = waiting_in(answers) {
            facts.extend(waiting.facts());
            sheets.extend(waiting.sheets());
            notes.extend(waiting.notes.iter().cloned());
        }
        table.document = Some(Document {
            title: format!("{}: what the uncertainty costs", table.summary.name),
            facts,
            sheets,
            notes,
            has_prices: table.summary.has_prices,
            ..Document::default()
        });
    }

    fn gap_notes(&self, table: &Table, answers: &Answers) -> Vec<String> {
        let mut notes: Vec<String> = gap_note(table).into_iter().collect();
        if let Some(analysis) = analysis_in(answers)
            && let Some(amount) = analysis.gap_amount
            && amount > WIDEST_UNSPOKEN_GAP * analysis.least_mean.abs()
        {
            notes.push(format!(
                "Each search behind these figures may leave up to {} on the table, so the EVPI may be off by as much. The \
                 VSS is that of one design that is nearly best for the average scenario, and another's may differ by more.",
                gap_money(amount)
            ));
        }
        notes
    }

    fn weight(&self, job: &Job) -> f64 {
        if job.is_search() { 1.0 } else { INFORMATION_AS_SEARCHES }
    }
}

/// Solves each scenario alone, and the average scenario.
fn value_information(planner: &mut Planner, target: &Target) -> Result<Result<Analysis, NoPlan>> {
    let case = planner.case();
    let Planner { program, optimizer, .. } = planner;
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
    let mean_value_policy = values
        .mean_value_design
        .ok()
        .map(|design| program.period.policy(&design));
    Ok(Ok(Analysis {
        least_mean: values.least_mean,
        wait_and_see: values.wait_and_see,
        gap_amount: values.gap_amount,
        mean_value_open: mean_value_policy.map(|policy| case.open_names(&policy)),
        mean_value_mean: values.mean_value_mean,
        no_foresight_mean: None,
        no_foresight_open: None,
        waiting: None,
        proven: values.proven,
        notes,
    }))
}

fn add_mean_without_foresight(row: Row, analysis: &mut Analysis) {
    analysis.no_foresight_mean = None;
    if let Some(mean) = row.mean() {
        analysis.gap_amount = analysis
            .gap_amount
            .zip(row.gap_amount)
            .map(|(others, own)| others.max(own));
        // Foresight never costs more, so a lower mean here only shows the gap of the other search.
        analysis.no_foresight_mean = Some(mean.max(analysis.least_mean));
        analysis.no_foresight_open = Some(row.open);
    }
    analysis.proven &= matches!(row.status, Status::Optimal | Status::Infeasible);
    if let Some(message) = row.message {
        analysis
            .notes
            .push(format!("Without foresight ({}): {message}", row.status.name()));
    }
}

fn analysis_in<'a>(answers: &Answers<'a>) -> Option<&'a Analysis> {
    answers.outcomes.iter().find_map(|outcome| match &outcome.finding {
        Some(Finding::Analysis(analysis)) => Some(analysis),
        _ => None,
    })
}

fn waiting_in<'a>(answers: &Answers<'a>) -> Option<&'a Waiting> {
    answers.outcomes.iter().find_map(|outcome| match &outcome.finding {
        Some(Finding::Analysis(analysis)) => analysis.waiting.as_ref(),
        Some(Finding::Waiting(waiting)) => Some(waiting),
        _ => None,
    })
}

/// Without an analysis every fact is still there, and is blank.
fn facts(table: &Table, analysis: Option<&Analysis>) -> Vec<(&'static str, Cell)> {
    let least_mean = analysis.map(|analysis| analysis.least_mean);
    let wait_and_see = analysis.map(|analysis| analysis.wait_and_see);
    let mean_value_mean = analysis.and_then(|analysis| analysis.mean_value_mean);
    let mean_value_open = analysis.and_then(|analysis| analysis.mean_value_open.clone());
    let status = match analysis {
        Some(analysis) if analysis.proven => Status::Optimal,
        Some(_) => Status::Feasible,
        None => Status::NoSolution,
    };
    let excess =
        |more: Option<f64>, less: Option<f64>| Cell::amount(more.zip(less).map(|(more, less)| difference(more, less)));

    let mut facts = vec![
        ("evpi", excess(least_mean, wait_and_see)),
        ("vss", excess(mean_value_mean, least_mean)),
        ("least_mean", Cell::amount(least_mean)),
        ("wait_and_see", Cell::amount(wait_and_see)),
        ("mean_value_open", mean_value_open.map_or(Cell::Blank, Cell::Names)),
        ("mean_value_mean", Cell::amount(mean_value_mean)),
        ("status", Cell::Text(status.name().to_owned())),
    ];
    if !table.summary.periods.is_empty() {
        let no_foresight_mean = analysis.and_then(|analysis| analysis.no_foresight_mean);
        let no_foresight_open = analysis.and_then(|analysis| analysis.no_foresight_open.clone());
        facts.push(("foresight_value", excess(no_foresight_mean, least_mean)));
        facts.push(("no_foresight_mean", Cell::amount(no_foresight_mean)));
        facts.push(("no_foresight_open", no_foresight_open.map_or(Cell::Blank, Cell::Names)));
    }
    facts
}

fn payoff_sheet(table: &Table) -> Sheet {
    let columns = [MAIN_FACTS, &[&EMISSIONS, &PROFIT]].concat();
    let line = |row: &Row| columns.iter().map(|column| column.fact(row, &table.summary)).collect();
    let are_least = table
        .rows
        .iter()
        .all(|row| row.status != Status::Feasible && !row.has_wide_gap());
    let level = if are_least {
        "its least"
    } else {
        "the least that was found"
    };
    let title = format!("Payoff table: each objective at {level}");
    Sheet::of_lines(
        "payoff",
        &title,
        columns.iter().map(|column| column.name),
        table.rows.iter().map(line),
    )
}

/// What the figures mean.
fn explanations(table: &Table) -> Vec<String> {
    let mut notes = vec![
        "EVPI is what knowing the scenario before building would save. VSS is what planning for the average scenario \
         would lose.",
    ];
    if table.summary.ties_periods {
        notes.push("The foresight value is what seeing the later periods from the start saves; no real operation can.");
    } else if table.summary.periods.len() > 1 {
        notes.push("Foresight is worth nothing here, as no stock or emissions limit ties the periods together.");
    }
    if table
        .rows
        .iter()
        .filter_map(|row| row.figures)
        .any(|figures| figures.waste > 0.0)
    {
        notes.push("Waste is money burnt in cheap scenarios to lower the variance; it buys no safety.");
    }
    notes.into_iter().map(str::to_owned).collect()
}
