//! What each solving command asks for.

use anyhow::{Result, bail, ensure};
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::named_design::{GivenDesign, NamedDesign};
use super::options::Selection;
use crate::case::{Case, RoadMap};
use crate::method::pareto::frontier::Scalarization;
use crate::monitor::Monitor;
use crate::objectives::{Objective, Recourse, Spread, Target};
use crate::planning::{Planner, analysis_jobs, emissions_jobs, frontier_jobs};
use crate::results::{Draw, Job, JobKind, JobList, ResultKind, TradeOff};
use crate::text::sha256;
use crate::two_stage::Design;

const MOST_REPLICATIONS: usize = u16::MAX as usize;
/// The design that replications check gets this share of a deadline, however many they are.
const SHARE_FOR_THE_CANDIDATE: f64 = 0.3;

pub(super) type ListJobs = Box<dyn FnOnce(&mut Planner) -> Result<JobList>>;

pub struct Work {
    pub command: &'static str,
    /// The options that shape its results. A run folder stores them, and resumes only with the same.
    pub options: Value,
    /// Isn't called when a folder already holds the list.
    pub list_jobs: ListJobs,
}

pub struct FrontierOptions {
    pub target: Target,
    pub trade_off: TradeOff,
    pub points: usize,
    pub scalarization: Scalarization,
    /// Narrows an operable front to the designs whose mean is within this share of the least.
    within: Option<f64>,
}

impl FrontierOptions {
    pub fn new(case: &Case, selection: &Selection, trade_off: TradeOff, points: usize) -> Result<Self> {
        selection.refuse_without_foresight("a frontier", "use `scdgen run --minimize mean` or `--minimize cvar`")?;
        let spread = if trade_off == TradeOff::Cvar {
            Spread::Cvar
        } else {
            Spread::Variance
        };
        let target = Target {
            spread,
            ..selection.base(case, None)?
        };
        Ok(Self {
            target,
            trade_off,
            points,
            scalarization: Default::default(),
            within: None,
        })
    }

    pub fn within(self, within: Option<f64>) -> Result<Self> {
        if let Some(share) = within {
            ensure!(
                share >= 0.0 && share.is_finite(),
                "--within must be a share of at least 0, such as 5%"
            );
            ensure!(
                self.trade_off != TradeOff::Emissions,
                "--within can't be used with --spread emissions"
            );
            let is_operable = self.target.recourse == Recourse::Optimal;
            ensure!(
                is_operable,
                "--within narrows the operable front, so it needs --recourse optimal"
            );
        }
        Ok(Self { within, ..self })
    }
}

#[derive(Debug, Clone, Default)]
pub struct EvaluationOptions {
    /// The ends of the distance bands, or none to have them chosen.
    pub bands: Vec<f64>,
    /// How many binding capacities are costed; `None` for as many as take a few seconds.
    pub capacities: Option<usize>,
}

pub struct ReplicationOptions {
    /// The sample that the design is chosen on.
    pub draw: Draw,
    pub replications: usize,
    pub confidence: f64,
    /// The design to check, in place of choosing one.
    pub design: NamedDesign,
    pub selection: Selection,
}

pub(super) fn fixed_jobs(result: ResultKind, jobs: Vec<Job>) -> ListJobs {
    Box::new(|planner| {
        let notes = jobs
            .first()
            .and_then(|job| no_branching(planner.program.case, &job.target));
        Ok(JobList {
            result,
            jobs,
            notes: notes.into_iter().collect(),
        })
    })
}

/// Says why doing without foresight changes nothing, where the user may have expected it to.
fn no_branching(case: &Case, target: &Target) -> Option<String> {
    let is_moot = !target.foresight.is_full() && case.ties_periods() && case.scenarios.len() > 1;
    (is_moot && !case.scenario_tree().branches()).then(|| {
        "No two scenarios start alike and then part, so the first period shows all that is to come, and this is the \
         same as with foresight."
            .to_owned()
    })
}

impl Work {
    pub fn run(case: &Case, selection: &Selection) -> Result<Self> {
        let list_jobs = fixed_jobs(ResultKind::Rows, selection.jobs(case)?);
        Ok(Self {
            command: "run",
            options: selection.stored(case)?,
            list_jobs,
        })
    }

    pub fn frontier(
        &FrontierOptions {
            target,
            trade_off,
            points,
            scalarization,
            within,
        }: &FrontierOptions,
    ) -> Self {
        let mut options = json!({
            "points": points, "recourse": target.recourse, "spread": trade_off, "scalarization": scalarization,
            "budget": target.budget, "alpha": target.alpha,
        });
        // Left out otherwise, so that the folders of earlier releases still match.
        if let Some(share) = within {
            options["within"] = json!(share);
        }
        let list_jobs = Box::new(move |planner: &mut Planner| match trade_off {
            TradeOff::Emissions => emissions_jobs(planner, target, points),
            _ => frontier_jobs(planner, target, points, scalarization, within),
        });
        Self {
            command: "frontier",
            options,
            list_jobs,
        }
    }

    pub fn evaluate(
        case: &Case,
        selection: &Selection,
        design: &NamedDesign,
        details: &EvaluationOptions,
        monitor: &Monitor,
    ) -> Result<Self> {
        let EvaluationOptions { bands, capacities } = details;
        let are_ascending = bands.windows(2).all(|pair| pair[0] < pair[1]);
        ensure!(
            are_ascending && bands.iter().all(|end| (0.0..f64::MAX).contains(end)),
            "--bands must be distances that ascend, such as 100,300,600"
        );
        let (mut job, mut options) = given_job(case, selection, design, monitor)?;
        options["bands"] = json!((!bands.is_empty()).then_some(bands));
        options["capacities"] = json!(capacities);
        if let Some(most) = *capacities {
            job.kind = JobKind::PricingAtMost(most, Box::new(job.kind));
        }
        let result = if bands.is_empty() {
            ResultKind::Evaluation
        } else {
            ResultKind::EvaluationInBands(bands.clone())
        };
        Ok(Self {
            command: "evaluate",
            options,
            list_jobs: fixed_jobs(result, vec![job]),
        })
    }

    pub fn analyze(case: &Case, selection: &Selection) -> Result<Self> {
        selection.refuse_without_foresight(
            "a payoff table",
            "leave it out, and `analyze` gives the least mean both ways",
        )?;
        let target = selection.base(case, None)?;
        let list_jobs = Box::new(move |planner: &mut Planner| analysis_jobs(planner, target));
        Ok(Self {
            command: "analyze",
            options: selection.stored(case)?,
            list_jobs,
        })
    }

    /// `case` is the first sample.
    pub fn replicate(case: &Case, options: ReplicationOptions, monitor: &Monitor) -> Result<Self> {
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
        selection.minimize = selection
            .minimize
            .or(selection.goal.is_empty().then_some(Objective::Mean));
        let choosing = selection.sole_job(case)?;
        let given = design.is_given().then(|| design.resolve(case, monitor)).transpose()?;
        let listed_design = match &given {
            Some(GivenDesign::Whole(taken)) if design.is_listed() => Some(digest(taken)),
            _ => None,
        };
        let options = json!({
            "scenarios": draw.scenarios, "replications": replications, "seed": draw.seed, "confidence": confidence,
            "open": design.open, "design": listed_design, "selection": selection.stored(case)?,
        });
        let list_jobs = move |planner: &mut Planner| {
            let share = planner.optimizer.settings.deadline.share(SHARE_FOR_THE_CANDIDATE);
            let candidate = match given {
                Some(GivenDesign::Whole(design)) => design,
                Some(GivenDesign::Sizes(sizes)) => chosen_design(
                    &mut planner.for_derived(&planner.program.case.opening_only(&sizes)),
                    &choosing,
                )?,
                None => chosen_design(planner, &choosing)?,
            };
            drop(share);
            let choices = planner
                .program
                .case
                .records_of(&planner.program.period.road_map(&candidate));
            let target = choosing.target.minimizing(Objective::Mean)?;
            let mut seeds = rand_chacha::ChaCha8Rng::seed_from_u64(draw.seed);
            let job = |number| {
                let kind = JobKind::Replication {
                    seed: seeds.random(),
                    candidate: candidate.clone(),
                };
                Job {
                    id: format!("r{number}"),
                    kind,
                    target,
                }
            };
            let jobs = (1..=replications).map(job).collect();
            let notes = no_branching(planner.program.case, &target).into_iter().collect();
            Ok(JobList {
                result: ResultKind::Replications { confidence, choices },
                jobs,
                notes,
            })
        };
        Ok(Self {
            command: "replicate",
            options,
            list_jobs: Box::new(list_jobs),
        })
    }
}

/// The job that costs a given design, and the options that say which.
pub(super) fn given_job(
    case: &Case,
    selection: &Selection,
    design: &NamedDesign,
    monitor: &Monitor,
) -> Result<(Job, Value)> {
    let given = design.resolve(case, monitor)?;
    let target = selection.base(case, None)?.minimizing(Objective::Mean)?;
    let (GivenDesign::Whole(taken) | GivenDesign::Sizes(taken)) = &given;
    let open = match &given {
        GivenDesign::Whole(design) => case.open_names(&RoadMap::of(case, &case.choices(), design)),
        GivenDesign::Sizes(sizes) => case
            .sizes
            .keys()
            .filter(|size| sizes[size.0])
            .map(|size| case.size_name(size))
            .collect(),
    };
    let listed_design = design.is_listed().then(|| digest(taken));
    let foresight = Some(target.foresight).filter(|foresight| !foresight.is_full());
    let options = json!({
        "open": open, "design": listed_design, "budget": target.budget, "alpha": target.alpha, "foresight": foresight,
    });
    let kind = match given {
        GivenDesign::Whole(design) => JobKind::Evaluation(design),
        GivenDesign::Sizes(sizes) => JobKind::Completion(sizes),
    };
    Ok((
        Job {
            id: "design".to_owned(),
            kind,
            target,
        },
        options,
    ))
}

/// Tells one design from another among a run's options.
fn digest(design: &[bool]) -> String {
    sha256(Vec::from_iter(design.iter().map(|&taken| u8::from(taken))))[..12].to_owned()
}

fn chosen_design(planner: &mut Planner, job: &Job) -> Result<Design> {
    let solved = planner.choose(job)?;
    match solved.plan {
        Some(verified) => Ok(planner.program.decisions_of(&verified.plan.road_map)),
        None => bail!(
            "the first sample has no plan: {}",
            solved.row.message.unwrap_or_default()
        ),
    }
}
