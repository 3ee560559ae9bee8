//! The oracle's road maps, scenarios and plans, in the model's terms.

use std::collections::{BTreeSet, HashMap};

use super::oracle::horizon::{Horizon, Path};
use super::oracle::lp::{Picks, Words};
use crate::case::{Case, Choice, EconomyId, PeriodId, ProductId, Scenario, Site, SizeId};
use crate::ids::ScenarioId;
use crate::model::activity::Activity;
use crate::model::period::PeriodModel;
use crate::model::state::{State, StatePart};
use crate::two_stage::Design;

pub fn case_of(horizon: &Horizon) -> Case {
    let file_name = |table: String| if table.contains('.') { table } else { table + ".csv" };
    let tables = horizon.costing.sketch.tables().into_iter();
    let files: Vec<(String, String)> = tables.map(|(table, text)| (file_name(table), text)).collect();
    Case::from_tables(files.iter().map(|(name, text)| (name.as_str(), text.as_str()))).unwrap()
}

/// The place among the oracle's of the scenario that has the same economy and the same failures.
pub fn oracle_scenario(horizon: &Horizon, case: &Case, scenario: &Scenario) -> usize {
    let is_same = |(_, moments): &Path| {
        case.periods.keys().zip(moments).all(|(period, moment)| {
            let failed: BTreeSet<&str> = scenario.failed(period).map(|site| case.site_name(site)).collect();
            scenario.economy == EconomyId(moment.economy) && failed.iter().eq(&moment.down)
        })
    };
    horizon.paths.iter().position(is_same).unwrap()
}

/// Whether a choice is taken in the last of these periods.
fn is_taken(horizon: &Horizon, case: &Case, so_far: &[Picks], choice: Choice) -> bool {
    let [earlier @ .., picks] = so_far else { return false };
    let is_open = |so_far, size| is_taken(horizon, case, so_far, Choice::Open(size));
    let was_open = |size| case.facility_of(size).sizes().any(|size| is_open(earlier, size));
    match choice {
        Choice::Level(size, rank) => {
            is_open(so_far, size) && picks[&format!("{} level", case.facility_of(size).name)] == rank
        }
        Choice::Start(size) => is_open(so_far, size) && !was_open(size),
        Choice::Resize(size) => is_open(so_far, size) && was_open(size) && !is_open(earlier, size),
        Choice::Open(size) => {
            let facility = &case.facilities[case.sizes[size].facility];
            let pick = picks[&facility.name];
            pick > 0 && facility.sizes().nth(pick - 1) == Some(size)
        }
        Choice::Close(id) => picks[&case.facilities[id].name] == 0,
        Choice::ContractSupplier(id) => picks[&case.suppliers[id].name] == 1,
        Choice::ContractLane(id) => {
            let lane = &case.lanes[id];
            let key = format!(
                "{} {} {}",
                case.site_name(lane.from),
                case.site_name(lane.to),
                lane.mode
            );
            picks[&key] == 1
        }
        Choice::Source(id, site) => {
            let customer = &case.customers[id].name;
            let pick = picks[customer];
            pick > 0 && horizon.costing.sources(customer)[pick - 1] == case.site_name(site)
        }
    }
}

pub fn design_of(horizon: &Horizon, model: &PeriodModel, road_map: &[Picks]) -> Design {
    let decisions = model.decision_tree().decisions(model.choices());
    decisions
        .map(|(node, choice)| is_taken(horizon, model.case, &road_map[..=node.period.0], choice))
        .collect()
}

/// One stage of a block, with what the oracle does in it.
pub struct OracleStage<'a> {
    pub scenario: &'a Scenario,
    pub period: PeriodId,
    pub parent: Option<usize>,
    pub quantities: &'a [(Words<'a>, f64)],
}

/// The columns of one period of a model.
pub struct Columns<'m, 'c> {
    model: &'m PeriodModel<'c>,
    by_legend: HashMap<Vec<&'c str>, usize>,
}

impl<'m, 'c> Columns<'m, 'c> {
    pub fn of(model: &'m PeriodModel<'c>) -> Self {
        let legends = model.activities().iter().map(|activity| activity.legend(model.case));
        Self {
            model,
            by_legend: legends.zip(0..).collect(),
        }
    }

    /// The value of each column of a block. A quantity that has no column is left out, and so changes the plan's cost.
    pub fn values(&self, design: &[bool], stages: &[OracleStage]) -> Vec<f64> {
        let mut by_stage: Vec<Vec<f64>> = Vec::new();
        for stage in stages {
            let mut values = vec![0.0; self.model.activities().len()];
            for (words, quantity) in stage.quantities {
                let legend: Vec<&str> = words.iter().copied().filter(|word| !word.is_empty()).collect();
                if let Some(&column) = self.by_legend.get(&legend) {
                    values[column] += quantity;
                }
            }
            let before = stage.parent.map(|parent| by_stage[parent].as_slice());
            self.fill_in_implied(&mut values, before, design, stage);
            by_stage.push(values);
        }
        by_stage.concat()
    }

    /// Sets the columns that the oracle does without, as they follow from the others.
    fn fill_in_implied(&self, values: &mut [f64], before: Option<&[f64]>, design: &[bool], stage: &OracleStage) {
        let case = self.model.case;
        let activities = self.model.activities();
        let is_open = |SizeId(size)| design[self.model.first_decision(ScenarioId(0), stage.period) + size];
        let has_level =
            |size, rank| self.model.policy(design).first_road_map().0[stage.period].has(Choice::Level(size, rank));
        let has_failed = |facility| stage.scenario.has_failed(Site::Facility(facility), stage.period);
        for (column, activity) in activities.iter().enumerate() {
            values[column] = match (activity, before) {
                (Activity::Handle(size, product), _) if is_open(size) => self.throughput(values, size, product),
                (Activity::Pool(size, rank), _) if has_level(size, rank) => {
                    let facility = case.facility_of(size);
                    let load = |product| {
                        facility.counted_usage(product, stage.scenario.when(stage.period))
                            * self.throughput(values, size, product)
                    };
                    case.products.keys().map(load).sum()
                }
                (Activity::Carry(state @ State::Stock(facility, _), StatePart::Initial), None)
                    if case.facilities[facility].sizes().any(is_open) && !has_failed(facility) =>
                {
                    state.inherited(case, stage.period)
                }
                (Activity::Carry(state @ State::Stock(facility, _), StatePart::Lost), Some(before))
                    if has_failed(facility) =>
                {
                    before[self.by_legend[&Activity::Carry(state, StatePart::Outgoing).legend(case)]]
                }
                _ => continue,
            };
        }
    }

    fn throughput(&self, values: &[f64], size: SizeId, product: ProductId) -> f64 {
        let case = self.model.case;
        let facility = case.sizes[size].facility;
        let enters = |activity: Activity| match activity {
            Activity::Ship(id, shipped) => {
                let lane = &case.lanes[id];
                lane.to == facility.into() && lane.lag() == 0 && shipped == product
            }
            Activity::Carry(state, StatePart::Arriving | StatePart::Initial) => {
                state == State::Transit(facility, product)
            }
            Activity::Make(id) => case.processes[id].facility == facility && case.processes[id].product == product,
            _ => false,
        };
        let columns = self.model.activities().iter().zip(values);
        columns
            .filter(|&(activity, _)| enters(activity))
            .map(|(_, value)| value)
            .sum()
    }
}
