//! `replicate`: a design checked on fresh samples, with confidence intervals (Mak, Morton and Wood, 1999).

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::costing::digest;
use super::given_design::{GivenDesign, NamedDesign};
use super::intervals::{intervals, miss_intervals};
use super::presenting::notes_with_messages;
use super::question::{Answers, JobList, Question, Work, no_branching_note};
use crate::case::{Case, ChoiceRecord, DecisionTree, KeptDesign, NetworkDesign};
use crate::derive::Draw;
use crate::monitor::Monitor;
use crate::objectives::{Objective, Probabilities};
use crate::options::Selection;
use crate::planning::{NearestPlan, Planner, figures};
use crate::results::{
    CaseSummary, Cell, Document, Finding, Job, NearTrial, Performed, Row, Sheet, SiteSummary, Status, Table, Trial,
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
        Some(design.resolve_within(case, case.committed_periods(), monitor)?)
    } else {
        None
    };
    let listed_design = match &given {
        Some(given) if design.is_listed() => Some(digest(given.bits())),
        _ => None,
    };
    let options = json!({
        "scenarios": draw.scenarios,
        "branches": Some(&draw.branches).filter(|branches| !branches.is_empty()),
        "replications": replications,
        "seed": draw.seed,
        "confidence": confidence,
        "open": design.open,
        "design": listed_design,
        "selection": selection.stored(case)?,
    });

    Ok(Work::new("replicate", options, move |planner| {
        let candidate = candidate(planner, &search, given)?;
        let question = Replicate::of(planner, &candidate, confidence);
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
        Ok(JobList::new(question, jobs, note))
    }))
}

/// The design to check. Whatever isn't given of it is chosen on the first sample.
fn candidate(planner: &mut Planner, search: &Job, given: Option<GivenDesign>) -> Result<Design> {
    let _share = planner.deadline().share(SHARE_FOR_THE_CANDIDATE);
    match given {
        Some(GivenDesign::Whole(design)) => Ok(design),
        Some(given) => completed_design(&mut planner.for_derived(&given.narrowing(planner.case())?), search),
        None => chosen_design(planner, search),
    }
}

/// The best design of a narrowed case, or else the one that comes nearest to a plan.
fn completed_design(planner: &mut Planner, search: &Job) -> Result<Design> {
    let no_plan = match chosen_design(planner, search) {
        Ok(design) => return Ok(design),
        Err(error) => error,
    };
    planner.optimizer.settings.monitor.cancellation.check()?;
    let cheapest = Job {
        target: search.target.minimizing(Objective::Mean)?,
        ..search.clone()
    };
    let attempt = |relaxed: &Case| Ok(planner.for_derived(relaxed).solve(&cheapest)?.plan);
    let nearest = NearestPlan::find(planner.case(), planner, attempt)?;
    let verified = nearest.as_ref().and_then(NearestPlan::plan).ok_or(no_plan)?;
    Ok(planner.program.decisions_of(&verified.plan.policy))
}

fn chosen_design(planner: &mut Planner, search: &Job) -> Result<Design> {
    let solved = planner.choose(search)?;
    match solved.plan {
        Some(verified) => Ok(planner.program.decisions_of(&verified.plan.policy)),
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
    /// Where decisions can wait, the facilities that it commits to now. Its choices are then only those taken now.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    committed: Option<Vec<String>>,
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
        let (sampler, draw) = outer.sampling.context("a replication needs a case to sample from")?;
        let case = sampler.draw_as(&Draw { seed, ..draw.clone() })?;
        let mut planner = outer.for_derived(&case);
        outer.ensure_fits(&candidate)?;
        let kept = outer.commitments_of(&candidate);
        planner.suggest(&kept.policy, outer);
        // Where decisions wait, the candidate needs a search too.
        let searches = if planner.is_for_all_periods(&kept) { 1 } else { 2 };
        let share = planner.deadline().share_among(searches);
        let best = planner.solve(job)?;
        drop(share);

        let population = Probabilities::new(case.probabilities().to_vec(), 1.0);
        let plan = planner.plan_keeping(job, &kept)?;
        let trial = Trial {
            bound: best.bound,
            nearest: if plan.is_some() {
                None
            } else {
                near_trial(&planner, job, &kept)?
            },
            candidate: plan.map(|plan| figures(&population, &plan, &plan.costs(), &job.target)),
        };
        // The row's details are those of a sample that no report knows.
        let row = Row {
            costs: Vec::new(),
            least_costs: Vec::new(),
            flows: Vec::new(),
            design: Vec::new(),
            periods: Vec::new(),
            policy: None,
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
        facts.extend(miss_intervals(&trials, self.confidence));
        let note = match trials.iter().filter(|trial| trial.candidate.is_none()).count() {
            0 => {
                "The design is operated at least cost. mean_gap is how far its mean may lie above the true least mean."
                    .to_owned()
            }
            count => format!(
                "The design is infeasible out of sample: it can't meet the hard demand, or another requirement, in {count} \
                 of the samples. Its relaxed mean is that of missing as little as it can, with no charge for what is missed."
            ),
        };
        let on_waiting = self.committed.is_some().then(|| {
            "Only what must be decided now is fixed, and the later decisions are solved on each fresh tree. They fit that \
             tree, so one with few branches flatters the mean."
                .to_owned()
        });
        table.document = Some(Document {
            title: format!("{}: a design checked out of sample", table.summary.name),
            facts,
            sheets: vec![samples_sheet(&samples), candidate.design_sheet()],
            notes: notes_with_messages(table, [note].into_iter().chain(on_waiting)),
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

fn near_trial(planner: &Planner, job: &Job, candidate: &KeptDesign) -> Result<Option<NearTrial>> {
    let case = planner.case();
    let attempt = |relaxed: &Case| planner.for_derived(relaxed).plan_keeping(job, candidate);
    let Some(nearest) = NearestPlan::find(case, planner, attempt)? else {
        return Ok(None);
    };
    Ok(nearest.plan().map(|plan| NearTrial {
        broken: nearest.broken(),
        mean: case.probabilities().mean(&plan.costs()),
        misses: nearest.misses(case).unwrap_or_default(),
    }))
}

impl Replicate {
    fn of(planner: &Planner, candidate: &Design, confidence: f64) -> Self {
        let case = planner.case();
        let kept = planner.commitments_of(candidate);
        let designs = &kept.policy.first_road_map().0.raw[..kept.periods];
        let sizes: BTreeSet<_> = designs.iter().flat_map(NetworkDesign::open_sizes).collect();
        let names = sizes.into_iter().map(|size| case.size_name(size));
        Self {
            confidence,
            choices: case.committed(case.records_of(&kept.policy)),
            committed: (!planner.is_for_all_periods(&kept)).then(|| names.collect()),
        }
    }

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
            open: self.committed.clone().unwrap_or(open),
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
            Cell::amount(trial.and_then(|trial| Some(trial.nearest.as_ref()?.mean))),
            Cell::fraction(trial.and_then(|trial| Some(trial.nearest.as_ref()?.misses.probability))),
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
        "id status open least_mean candidate_mean relaxed_mean miss_probability",
        samples.iter().map(line),
    )
}
