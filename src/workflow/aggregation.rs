//! Makes a smaller case, and measures its error by costing one design on it and on the original.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result};

use crate::case::{Case, Choice, KeptDesign, Lane, LaneId, NetworkDesign, Policy, Standing};
use crate::derive::{Aggregate, Aggregation, Merger};
use crate::export::CaseFiles;
use crate::input::TableInput;
use crate::method::Settings;
use crate::objectives::Objective;
use crate::options::Selection;
use crate::planning::Planner;
use crate::report::percent;
use crate::results::{Cell, Document, Figures, Job, Sheet};

/// The design that is costed need only be a good one, so it is searched for to this gap unless a wider one is asked for.
const DESIGN_GAP: f64 = 0.005;
/// What that design leaves open, such as its levels of pooled stock, is chosen to this gap. Single sources take the wider.
const COSTING_GAP: f64 = 0.0002;

pub struct SmallerCase {
    pub files: CaseFiles,
    /// The case as its files are read.
    pub case: Case,
    aggregate: Aggregate,
}

/// A lane by its ends' names and its mode, which are the same in both cases wherever it has a contract.
fn lane_key<'c>(case: &'c Case, lane: &'c Lane) -> [&'c str; 5] {
    [
        case.site_name(lane.from),
        lane.from.role(),
        case.site_name(lane.to),
        lane.to.role(),
        &lane.mode,
    ]
}

/// The sites and the contracts of a design of one case, as those of another that has the same.
fn carried_over(policy: &Policy, from: &Case, to: &Case) -> KeptDesign {
    let contracted = to.lanes.iter_enumerated().filter(|(_, lane)| lane.needs_contract());
    let lanes: HashMap<_, LaneId> = contracted.map(|(id, lane)| (lane_key(to, lane), id)).collect();
    let carried = |&choice: &Choice| match choice {
        Choice::Open(_) | Choice::Close(_) | Choice::ContractSupplier(_) => Some(choice),
        Choice::ContractLane(id) => lanes
            .get(&lane_key(from, &from.lanes[id]))
            .copied()
            .map(Choice::ContractLane),
        _ => None,
    };
    let choices: BTreeSet<Choice> = from.choices().iter().filter_map(carried).collect();
    let policy = policy.map_designs(|design| NetworkDesign(design.0.iter().filter_map(carried).collect()));
    KeptDesign::throughout(policy, choices.into_iter().collect())
}

/// A design's figures in a case, or why it has none.
fn figures_of(kept: &KeptDesign, case: &Case, job: &Job, settings: &Settings) -> Result<Result<Figures, String>> {
    let mut narrowed = case.with_notice(None);
    let open_sizes = kept.policy.open_sizes();
    for facility in narrowed
        .facilities
        .iter_mut()
        .filter(|facility| !facility.sizes().any(|size| open_sizes.contains(&size)))
    {
        facility.standing = Standing::Closed;
    }
    narrowed.shut_idle_lanes();
    let mut planner = Planner::new(&narrowed, settings);
    match planner.keeping(job, kept)?.and_then(|solved| solved.row.figures) {
        Some(figures) => Ok(Ok(figures)),
        None => Ok(Err(planner.why_not_kept(job, kept)?)),
    }
}

fn merger_sheet(key: &'static str, title: &str, columns: &'static str, merger: &Merger) -> Sheet {
    let rows = merger
        .iter()
        .map(|(own, stand_in)| vec![Cell::Text(own.clone()), Cell::Text(stand_in.clone())]);
    Sheet::new(key, title, columns, rows).ranked()
}

impl SmallerCase {
    pub fn of(original: &Case, how: &Aggregation) -> Result<Self> {
        let aggregate = original.aggregated(how)?;
        let files = CaseFiles::whole(&aggregate.case)?;
        let tables = files.0.iter().map(|(name, text)| TableInput::text(name, text));
        let case = Case::read(tables).context("the smaller case can't be read")?;
        Ok(Self { files, case, aggregate })
    }

    /// Says what was merged, and what a good design of the smaller case costs on both.
    pub fn describe(&self, original: &Case, selection: &Selection, settings: &Settings) -> Result<Document> {
        let counts = |case: &Case| {
            [
                case.customers.len(),
                case.products.len(),
                case.scenarios.len(),
                case.lanes.len(),
            ]
        };
        let things = ["customers", "products", "scenarios", "arcs"]
            .into_iter()
            .zip(counts(original))
            .zip(counts(&self.case));
        let rows = things.map(|((thing, before), after)| {
            vec![
                Cell::Text(thing.to_owned()),
                Cell::Count(before as u64),
                Cell::Count(after as u64),
            ]
        });
        let mut document = Document {
            title: format!("{}: aggregated", original.name),
            sheets: vec![
                Sheet::new("counts", "Size", "of full aggregated", rows),
                merger_sheet("zones", "Zones", "customer zone", &self.aggregate.customers),
                merger_sheet("families", "Families", "product family", &self.aggregate.products),
                merger_sheet("scenarios", "Scenarios", "scenario kept_as", &self.aggregate.scenarios),
            ],
            notes: self.aggregate.notes.clone(),
            warnings: original.warnings().to_vec(),
            has_prices: original.has_prices(),
            ..Document::default()
        };
        self.add_error(&mut document, original, selection, settings)?;
        Ok(document)
    }

    fn add_error(
        &self,
        document: &mut Document,
        original: &Case,
        selection: &Selection,
        settings: &Settings,
    ) -> Result<()> {
        let job = Job::minimizing(selection.base_target(original, None)?, Objective::Mean)?;
        let with_gap = |gap: f64| Settings {
            gap: settings.gap.max(gap),
            ..settings.clone()
        };
        // The two cases may have different trees, so only a fixed road map can be carried from one to the other.
        let fixed = self.case.with_notice(None);
        let found = Planner::new(&fixed, &with_gap(DESIGN_GAP)).choose(&job)?;
        let mut figures = [None; 2];
        if let Some(verified) = &found.plan {
            let has_sources = original.customers.iter().any(|customer| customer.is_single_sourced);
            let costing = with_gap(if has_sources { DESIGN_GAP } else { COSTING_GAP });
            for ((case, name), figures) in [(&self.case, "smaller"), (original, "full")]
                .into_iter()
                .zip(&mut figures)
            {
                match figures_of(
                    &carried_over(&verified.plan.policy, &self.case, case),
                    case,
                    &job,
                    &costing,
                )? {
                    Ok(own) => *figures = Some(own),
                    Err(cause) => document.notes.push(format!(
                        "The design has no plan in the {name} case, so the error isn't known: {cause}."
                    )),
                }
            }
            document.notes.push(
                "The figures are those of one good design of the smaller case, operated at least cost in each."
                    .to_owned(),
            );
            if has_sources {
                document.notes.push(format!(
                    "Each case has its own single sources, which are chosen to within {}.",
                    percent(costing.gap)
                ));
            }
        } else {
            let cause = found.row.message.unwrap_or_default();
            document.notes.push(format!(
                "The smaller case has no plan, so its error isn't known: {cause}."
            ));
        }

        let [small, full] = figures;
        let error = |figure: fn(Figures) -> f64| {
            let share = small
                .zip(full)
                .map(|(small, full)| (figure(small) - figure(full)) / figure(full).abs());
            Cell::fraction(share.filter(|share| share.is_finite()))
        };
        document.facts = vec![
            (
                "open",
                if found.plan.is_some() {
                    Cell::Names(found.row.open)
                } else {
                    Cell::Blank
                },
            ),
            ("full_mean", Cell::amount(full.map(|figures| figures.mean))),
            ("aggregated_mean", Cell::amount(small.map(|figures| figures.mean))),
            ("error", error(|figures| figures.mean)),
            (
                "cvar_error",
                if original.scenarios.len() > 1 {
                    error(|figures| figures.cvar)
                } else {
                    Cell::Blank
                },
            ),
        ];
        Ok(())
    }
}
