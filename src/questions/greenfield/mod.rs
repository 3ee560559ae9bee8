//! `greenfield`: how many sites there should be, and where, with no list of candidates.
//!
//! `planning/locating` has the search.

mod curve;
mod request;
mod sheets;

use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use self::curve::Curve;
pub use self::request::{Greenfield, MOST_SITES};
use super::question::{Answers, Question, Work};
use crate::case::{Case, FacilityId, PeriodId, quoted};
use crate::derive::Blueprint;
use crate::export::CaseFiles;
use crate::options::Selection;
use crate::planning::{Planner, Survey, locate};
use crate::results::columns::{INCREASE, SITES};
use crate::results::{Coverage, Finding, Job, Performed, SiteAccount, Solved, Table, opened};
use crate::siting::{Among, Places, Position};

/// The id of the row whose number of sites is chosen too.
const CHOSEN: &str = "best";
/// If copies cost nothing and their number is free, one may be wanted at every place. That is refused beyond this many lanes.
const MOST_LANES_FOR_NOTHING: usize = 2_000_000;

fn costs_nothing_to_have(blueprint: &Blueprint) -> bool {
    let case = blueprint.case;
    let facility = &case.facilities[blueprint.like];
    let is_free = |size| {
        let size: &crate::case::Size = &case.sizes[size];
        !size.fixed_cost.is_ever_positive() && !size.opening_cost.is_ever_positive()
    };
    !facility.pools_stock() && facility.sizes().any(is_free)
}

/// `bands` are the distances that the share of demand is given for, or empty to have them chosen.
pub fn work(case: &Case, selection: &Selection, request: &Greenfield, bands: &[f64]) -> Result<Work> {
    ensure!(
        !case.lets_decisions_wait(),
        "greenfield places sites for a fixed road map, and takes no notice; give --foresight full to set the one in \
         case.toml aside, and let decisions wait in the case that --save-case writes"
    );
    let target = selection.sole_job(case)?.target;
    ensure!(
        selection.goal.is_empty() && target.is_one_cost(),
        "greenfield is for the least mean or the least CVaR"
    );
    ensure!(
        request.sites.iter().all(|&count| count <= MOST_SITES),
        "--sites can be at most {MOST_SITES}"
    );
    ensure!(
        request.min_population.is_none() || request.among == Among::Towns,
        "--min-population is for --among towns"
    );
    super::evaluate::check_bands(bands)?;

    let blueprint = Blueprint::of(case, &request.like)?;
    let places = request.places(&blueprint)?;
    let like = case.facilities[blueprint.like].name.clone();
    ensure!(
        !request.sites.is_empty()
            || !costs_nothing_to_have(&blueprint)
            || places.listed.len() * blueprint.lanes.len() <= MOST_LANES_FOR_NOTHING,
        "{} has no fixed cost, so nothing limits the number of its copies; give --sites",
        quoted(&like)
    );

    let job = |count: Option<usize>| {
        let id = count.map_or(CHOSEN.to_owned(), curve::sites_in_words);
        Job::of_step(id, target, &Step::Sites(count))
    };
    let counts: Vec<Option<usize>> = if request.sites.is_empty() {
        vec![None]
    } else {
        request.sites.iter().copied().map(Some).collect()
    };
    let jobs = counts.into_iter().map(job).collect::<Result<_>>()?;

    let question = GreenfieldQuestion {
        request: Greenfield {
            like,
            ..request.clone()
        },
        like: case.position(blueprint.like.into()),
        places: places.listed.len(),
        bands: bands.to_vec(),
        levels: case.service_levels.iter().map(|level| level.name(case)).collect(),
        distance_unit: if places.space.is_globe {
            format!(" {}", case.geography.unit())
        } else {
            String::new()
        },
        survey: Mutex::default(),
    };
    let mut options = selection.stored(case)?;
    for (name, value) in json!(question.request).as_object().into_iter().flatten() {
        options[name] = value.clone();
    }
    options["bands"] = json!(bands);
    Ok(Work {
        warnings: blueprint.warnings(),
        ..Work::of_jobs("greenfield", options, question, jobs)
    })
}

/// The files of the case with each site that a table has found as a candidate.
pub fn case_with_sites(case: &Case, table: &Table) -> Result<CaseFiles> {
    let like = table
        .topic
        .like
        .as_ref()
        .context("this table isn't one of greenfield")?;
    CaseFiles::whole(&Blueprint::of(case, like)?.with_candidates(&table.new_sites()))
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    Sites(Option<usize>),
}

#[derive(Serialize, Deserialize)]
pub struct GreenfieldQuestion {
    request: Greenfield,
    /// The place among the sites of the facility that is copied.
    like: usize,
    /// How many places are listed.
    places: usize,
    bands: Vec<f64>,
    /// What each service level is called.
    levels: Vec<String>,
    /// Such as " km", or nothing on the plane.
    distance_unit: String,
    /// The first row that is done leaves it for the others.
    #[serde(skip)]
    survey: Mutex<Option<Survey>>,
}

/// Fits a row among those of the original case, and says what its sites do.
fn finish(solved: &mut Solved, blueprint: &Blueprint, places: &Places) -> Option<Coverage> {
    let (case, verified) = solved.changed_case.as_ref().zip(solved.plan.as_ref())?;
    solved.row.note_new_sites(blueprint.case, case, verified);

    let is_counted = |&id: &FacilityId| id >= blueprint.copy() || blueprint.counts(id);
    let last = &verified.plan.policy.first_road_map().0[PeriodId(case.periods.len() - 1)];
    solved.row.variation.sites = Some(
        last.open_sizes()
            .map(|size| case.sizes[size].facility)
            .filter(is_counted)
            .count(),
    );

    let account = |id: FacilityId| {
        let nearest = places.space.spot_of(&case.facilities[id]).map(|spot| {
            let landmark = places.landmarks.nearest(spot);
            let distance = places
                .space
                .distance(&Position::at(spot).vector, &landmark.position.vector);
            // A town's place is known to no better than a tenth of a kilometre.
            let tenths = (distance * 10.0).round() / 10.0;
            (
                landmark.name.clone(),
                if places.space.is_globe { tenths } else { distance },
            )
        });
        SiteAccount::of(case, verified, id, id >= blueprint.copy(), nearest)
    };
    Some(Coverage::of(
        case,
        verified,
        opened(case, verified)
            .into_iter()
            .filter(is_counted)
            .map(account)
            .collect(),
    ))
}

impl GreenfieldQuestion {
    fn note(&self) -> String {
        let like = crate::report::printable(&self.request.like);
        let count = crate::report::grouped(self.places as f64, 0);
        match self.request.among {
            Among::Customers => format!(
                "New sites are copies of {like}, at any of the customers' {count} places; optimal means best among those."
            ),
            Among::Towns => {
                format!("New sites are copies of {like}, at any of {count} towns; optimal means best among those.")
            }
            Among::Anywhere => format!(
                "New sites are copies of {like}, and may be anywhere. No row is proven best, but each gap holds for all places."
            ),
        }
    }
}

impl Question for GreenfieldQuestion {
    fn stored(&self) -> Value {
        json!({ "greenfield": self })
    }

    fn can_do(&self, job: &Job) -> bool {
        job.step::<Step>().is_ok()
    }

    fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        let Step::Sites(count) = job.step()?;
        let request = &self.request;
        let blueprint = Blueprint::of(planner.case(), &request.like)?;
        let mut kept = self.survey.lock().unwrap_or_else(PoisonError::into_inner);
        let survey = match &mut *kept {
            Some(survey) => survey,
            None => kept.insert(Survey::of(&blueprint, request.places(&blueprint)?)),
        };
        let suffix = count
            .filter(|_| request.sites.len() > 1)
            .map(|count| format!("-{count}"))
            .unwrap_or_default();
        let mut solved = locate(planner, &job.as_search(&job.id), &blueprint, survey, count, &suffix)?;
        let coverage = finish(&mut solved, &blueprint, &survey.places);
        Ok(Performed::new(vec![solved], coverage.map(Finding::Coverage)))
    }

    fn present(&self, table: &mut Table, answers: &Answers) {
        table.adopt_new_sites(self.like);
        for (row, job) in table.rows.iter_mut().zip(answers.jobs) {
            if let Ok(Step::Sites(Some(count))) = job.step() {
                row.variation.sites = Some(count);
            }
        }
        for place in 1..table.rows.len() {
            let (before, rest) = table.rows.split_at_mut(place);
            rest[0].contrast_with(&before[place - 1]);
        }
        table.notes.insert(0, self.note());
        table.topic.title = Some("Greenfield");
        table.topic.columns = &[&SITES, &INCREASE];
        table.topic.like = Some(self.request.like.clone());

        let coverages = answers.outcomes.iter().map(|outcome| match &outcome.finding {
            Some(Finding::Coverage(coverage)) => Some(coverage),
            _ => None,
        });
        let curve = Curve::of(
            table,
            coverages.collect(),
            &self.bands,
            &self.levels,
            &self.distance_unit,
        );
        let sheets = sheets::all(&curve);
        let chart = curve.chart();
        let opening = curve.opening();
        table.sheets = sheets;
        table.topic.chart = Some(chart);
        table.topic.opening = Some(opening);
    }

    fn is_one_search(&self, _: &Job) -> bool {
        true
    }

    /// Each row is a search of its own.
    fn jobs_per_task(&self) -> usize {
        1
    }

    fn expects_infeasible_rows(&self) -> bool {
        self.request.sites.len() > 1
    }
}
