//! `replicate`: a design checked on fresh samples, with confidence intervals (Mak, Morton and Wood, 1999).

use std::iter::zip;

use anyhow::{Context, Result, bail, ensure};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::costing::digest;
use super::given_design::{GivenDesign, NamedDesign};
use super::presenting::notes_with_messages;
use super::question::{Answers, JobList, Question, Work, no_branching_note};
use crate::case::{Case, ChoiceRecord, DecisionTree};
use crate::monitor::Monitor;
use crate::objectives::{Objective, Probabilities};
use crate::options::{Draw, Selection};
use crate::planning::{Planner, figures};
use crate::results::{
    CaseSummary, Cell, Document, Figures, Finding, Job, Performed, Row, Sheet, SiteSummary, Status, Table, Trial,
};
use crate::two_stage::Design;

const MOST_REPLICATIONS: usize = u16::MAX as usize;
/// The design that replications check gets this share of a deadline, however many they are.
const SHARE_FOR_THE_CANDIDATE: f64 = 0.3;

pub struct ReplicationOptions {
    /// The sample that the design is chosen on.
    pub draw: Draw,
    pub replications: usize,
    pub confidence: f64,
    /// The design to check, in place of choosing one.
    pub design: NamedDesign,
    pub selection: Selection,
}

/// `case` is the first sample.
pub fn work(case: &Case, options: ReplicationOptions, monitor: &Monitor) -> Result<Work> {
    let ReplicationOptions {
        draw,
        replications,
        confidence,
        design,
        mut selection,
    } = options;
    ensure!(
        (0.5..1.0).contains(&confidence),
        "--confidence must be at least 0.5 and below 1"
    );
    ensure!(
        (2..=MOST_REPLICATIONS).contains(&replications),
        "ask for 2 to {MOST_REPLICATIONS} replications"
    );
    // Run folders store the default, so it is filled in here.
    if selection.goal.is_empty() {
        selection.minimize.get_or_insert(Objective::Mean);
    }
    let search = selection.sole_job(case)?;
    let given = if design.is_given() {
        Some(design.resolve(case, monitor)?)
    } else {
        None
    };
    let listed_design = match &given {
        Some(GivenDesign::Whole(taken)) if design.is_listed() => Some(digest(taken)),
        _ => None,
    };
    let options = json!({
        "scenarios": draw.scenarios,
        "replications": replications,
        "seed": draw.seed,
        "confidence": confidence,
        "open": design.open,
        "design": listed_design,
        "selection": selection.stored(case)?,
    });

    Ok(Work::new("replicate", options, move |planner| {
        let candidate = candidate(planner, &search, given)?;
        let choices = planner.case().records_of(&planner.program.period.road_map(&candidate));
        let target = search.target.minimizing(Objective::Mean)?;
        let mut seeds = ChaCha8Rng::seed_from_u64(draw.seed);
        let mut jobs = Vec::new();
        for number in 1..=replications {
            let step = Step::Replication {
                seed: seeds.random(),
                candidate: candidate.clone(),
            };
            jobs.push(Job::of_step(format!("r{number}"), target, &step)?);
        }
        let note = no_branching_note(planner.case(), &target);
        Ok(JobList::new(Replicate { confidence, choices }, jobs, note))
    }))
}

/// The design to check. Whatever isn't given of it is chosen on the first sample.
fn candidate(planner: &mut Planner, search: &Job, given: Option<GivenDesign>) -> Result<Design> {
    let _share = planner.deadline().share(SHARE_FOR_THE_CANDIDATE);
    match given {
        Some(GivenDesign::Whole(design)) => Ok(design),
        Some(GivenDesign::Sizes(sizes)) => {
            let narrowed = planner.case().opening_only(&sizes);
            chosen_design(&mut planner.for_derived(&narrowed), search)
        }
        None => chosen_design(planner, search),
    }
}

fn chosen_design(planner: &mut Planner, search: &Job) -> Result<Design> {
    let solved = planner.choose(search)?;
    match solved.plan {
        Some(verified) => Ok(planner.program.decisions_of(&verified.plan.road_map)),
        None => bail!(
            "the first sample has no plan: {}",
            solved.row.message.unwrap_or_default()
        ),
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    /// The least mean of a fresh sample, and the candidate's cost on it.
    Replication { seed: u64, candidate: Design },
}

#[derive(Serialize, Deserialize)]
pub struct Replicate {
    confidence: f64,
    /// The candidate's choices. The first release stored only its bits, in each job.
    #[serde(default)]
    choices: Vec<ChoiceRecord>,
}

impl Question for Replicate {
    fn stored(&self) -> Value {
        json!({ "replications": self })
    }

    fn can_do(&self, job: &Job) -> bool {
        job.step::<Step>().is_ok()
    }

    fn perform(&self, outer: &mut Planner, job: &Job) -> Result<Performed> {
        let Step::Replication { seed, candidate } = job.step()?;
        let (sampler, scenarios) = outer.sampling.context("a replication needs a case to sample from")?;
        let case = sampler.draw(scenarios, seed)?;
        let mut planner = outer.for_derived(&case);
        outer.ensure_fits(&candidate)?;
        planner.suggest(&outer.program.period.road_map(&candidate), outer);
        let best = planner.solve(job)?;

        let population = Probabilities::new(case.probabilities().to_vec(), 1.0);
        let plan = planner.realise(job, &candidate)?.and_then(|solved| solved.plan);
        let trial = Trial {
            bound: best.bound,
            candidate: plan.map(|plan| figures(&population, &plan, &plan.costs(), &job.target)),
        };
        // The row's details are those of a sample that no report knows.
        let row = Row {
            costs: Vec::new(),
            least_costs: Vec::new(),
            flows: Vec::new(),
            design: Vec::new(),
            periods: Vec::new(),
            detail: None,
            ..best.row
        };
        Ok(Performed::new(vec![row.into()], Some(Finding::Trial(trial))))
    }

    fn present(&self, table: &mut Table, answers: &Answers) {
        let mut samples = Vec::new();
        for outcome in answers.outcomes {
            let trial = match &outcome.finding {
                Some(Finding::Trial(trial)) => Some(trial),
                _ => None,
            };
            samples.extend(outcome.rows.first().map(|row| Sample { row, trial }));
        }
        let trials: Vec<&Trial> = samples.iter().filter_map(|sample| sample.trial).collect();
        let candidate = self.candidate_row(&answers.jobs[0], &table.summary);

        let mut facts = vec![
            ("open", Cell::Names(candidate.open.clone())),
            ("confidence", Cell::Fraction(self.confidence)),
            ("samples", Cell::Count(trials.len() as u64)),
            (
                "budget",
                Cell::amount(samples.first().and_then(|sample| sample.row.budget)),
            ),
        ];
        facts.extend(intervals(&trials, self.confidence));
        let note = match trials.iter().filter(|trial| trial.candidate.is_none()).count() {
            0 => {
                "The design is operated at least cost. mean_gap is how far its mean may lie above the true least mean."
                    .to_owned()
            }
            count => format!(
                "The design is infeasible out of sample: it can't meet the hard demand, or another requirement, in {count} \
                 of the samples."
            ),
        };
        table.document = Some(Document {
            title: format!("{}: a design checked out of sample", table.summary.name),
            facts,
            sheets: vec![samples_sheet(&samples), candidate.design_sheet()],
            notes: notes_with_messages(table, [note]),
            has_prices: table.summary.has_prices,
            ..Document::default()
        });
    }

    fn is_one_search(&self, _: &Job) -> bool {
        true
    }

    /// Each has a sample of its own, so they share no cuts.
    fn jobs_per_task(&self) -> usize {
        1
    }

    fn own_design(&self) -> Option<&[ChoiceRecord]> {
        Some(&self.choices)
    }
}

impl Replicate {
    /// A row that holds only the candidate's design.
    fn candidate_row(&self, job: &Job, summary: &CaseSummary) -> Row {
        let bits = job
            .step()
            .map(|Step::Replication { candidate, .. }| candidate)
            .unwrap_or_default();
        let periods = summary.periods.len().max(1);
        let tree = DecisionTree::path(periods, bits.len() / periods);
        // The sizes are the first choices of each node.
        let is_built = |size: usize| {
            tree.nodes()
                .iter()
                .any(|&node| bits[tree.decisions_of(node)].get(size) == Some(&true))
        };
        let sizes = summary.sites.iter().flat_map(SiteSummary::open_names).enumerate();
        let open = sizes
            .filter(|(size, _)| is_built(*size))
            .map(|(_, name)| name)
            .collect();
        Row {
            open,
            design: self.choices.clone(),
            ..Row::without_plan(job, Status::Feasible, String::new())
        }
    }
}

/// A fresh sample's own best plan, and what it shows of the candidate if it has been solved.
struct Sample<'a> {
    row: &'a Row,
    trial: Option<&'a Trial>,
}

fn samples_sheet(samples: &[Sample]) -> Sheet {
    let line = |Sample { row, trial }: &Sample| {
        vec![
            Cell::Text(row.id.clone()),
            Cell::Text(row.status.name().to_owned()),
            Cell::Names(row.open.clone()),
            Cell::amount(row.mean()),
            Cell::amount(trial.and_then(|trial| Some(trial.candidate?.mean))),
        ]
    };
    let are_best = samples
        .iter()
        .all(|sample| sample.row.status != Status::Feasible && !sample.row.has_wide_gap());
    let title = if are_best {
        "Each sample's own best design"
    } else {
        "The design found for each sample"
    };
    Sheet::new(
        "replications",
        title,
        "id status open least_mean candidate_mean",
        samples.iter().map(line),
    )
}

fn average(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The average of some values, and how far above it their true mean lies with at most `1 − level` probability.
fn estimate(values: &[f64], level: f64) -> Option<(f64, f64)> {
    let count = values.len() as f64;
    let mean = average(values);
    let quantile = StudentsT::new(0.0, 1.0, count - 1.0).ok()?.inverse_cdf(level);
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    Some((mean, quantile * (variance / count).sqrt()))
}

/// The average, and the low and high ends of its interval. They stay below `most`, and above 0 if all the values do.
fn two_sided(values: &[f64], confidence: f64, most: f64) -> [Option<f64>; 3] {
    let Some((mean, width)) = estimate(values, 0.5 + confidence / 2.0) else {
        return [None; 3];
    };
    let least = if values.iter().all(|&value| value >= 0.0) {
        0.0
    } else {
        f64::NEG_INFINITY
    };
    [mean, mean - width, mean + width].map(|value| Some(value.clamp(least, most)))
}

/// All are blank if the candidate has no plan in some sample.
fn intervals(trials: &[&Trial], confidence: f64) -> Vec<(&'static str, Cell)> {
    let figures: Option<Vec<Figures>> = trials.iter().map(|trial| trial.candidate).collect();
    let figures = figures.unwrap_or_default();
    let values = |pick: &dyn Fn(&Figures) -> f64| -> Vec<f64> { figures.iter().map(pick).collect() };
    let unbounded = |values: &[f64]| two_sided(values, confidence, f64::INFINITY);

    let means = values(&|figures| figures.mean);
    let count = figures.len() as f64;
    // A sample's variance lacks that of its own mean, which the other samples show.
    let variances =
        values(&|figures| figures.variance + (figures.mean - average(&means)).powi(2) * count / (count - 1.0));
    let variance = unbounded(&variances);
    let std_dev = variance.map(|variance| variance.map(f64::sqrt));
    let risks: Vec<f64> = figures.iter().filter_map(|figures| figures.risk).collect();
    let risk = two_sided(&risks, confidence, 1.0);
    let cvar = unbounded(&values(&|figures| figures.cvar));
    let emissions = unbounded(&values(&|figures| figures.emissions));
    let gaps: Option<Vec<f64>> = trials
        .iter()
        .map(|trial| Some((trial.candidate?.mean - trial.bound?).max(0.0)))
        .collect();
    let gap = gaps.and_then(|gaps| estimate(&gaps, confidence));

    let mut facts = Vec::new();
    facts.extend(zip(
        ["mean", "mean_low", "mean_high"],
        unbounded(&means).map(Cell::amount),
    ));
    facts.extend(zip(
        ["variance", "variance_low", "variance_high"],
        variance.map(Cell::amount),
    ));
    facts.extend(zip(
        ["std_dev", "std_dev_low", "std_dev_high"],
        std_dev.map(Cell::amount),
    ));
    facts.extend(zip(["risk", "risk_low", "risk_high"], risk.map(Cell::fraction)));
    facts.extend(zip(["cvar", "cvar_low", "cvar_high"], cvar.map(Cell::amount)));
    facts.push(("mean_gap", Cell::amount(gap.map(|(mean, _)| mean))));
    facts.push(("mean_gap_high", Cell::amount(gap.map(|(mean, width)| mean + width))));
    facts.extend(zip(
        ["emissions", "emissions_low", "emissions_high"],
        emissions.map(Cell::amount),
    ));
    facts
}
