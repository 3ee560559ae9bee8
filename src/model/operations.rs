//! Each scenario's numbers on the shared layout, and the way back from values to an operation.

use std::sync::{Arc, OnceLock};

use super::bounds::{Scale, Sizes, least_positive_unit_cost, unit_cost};
use super::layout::{Activity, Constraint, Layout};
use super::names::Names;
use super::plan::Operation;
use super::target::Target;
use crate::case::{Case, Scenario};
use crate::program::{Block, ColumnId, Link, Priced, Program};

const MOST_REMEMBERED_PRICES: usize = 4_000_000;

/// Each column's cost and upper bound.
type Prices = (Vec<f64>, Vec<f64>);

#[derive(Debug, Clone, Copy)]
pub struct Purpose {
    /// Hard demands get a shortfall column, fixed at 0.
    pub elastic: bool,
    /// Bounds leave room for plans that waste this much money in a scenario.
    pub most_waste: f64,
}

impl Purpose {
    /// For a model that holds every scenario.
    pub fn of(target: &Target, sizes: &Sizes) -> Self {
        Self { elastic: false, most_waste: if target.limits_variance() { sizes.most_cost } else { 0.0 } }
    }
}

/// The second stage of a case. Links refer to facility `f` as core column `f`.
pub struct Operations<'a> {
    pub case: &'a Case,
    pub scale: Scale,
    pub activities: Vec<Activity>,
    pub constraints: Vec<Constraint>,
    pub(super) names: Names,
    layout: Arc<Program>,
    usage_varies: bool,
    elastic: bool,
    /// By economy and product: the most that need pass any point, which stands in for "unlimited".
    pub(super) reach: Vec<Vec<f64>>,
    /// By economy: the most money that may have to be wasted on flows and expansions.
    spendable: Vec<f64>,
    /// For the first economies. Writing a file asks for each block several times.
    prices: Vec<OnceLock<Prices>>,
}

impl<'a> Operations<'a> {
    pub fn new(case: &'a Case, sizes: &Sizes, scale: Scale, purpose: Purpose) -> Self {
        let names = Names::of(case);
        let Layout { program, activities, constraints } = Layout::new(case, &names, 0, purpose.elastic);
        let mut reach = sizes.demand.clone();
        let mut spendable = vec![0.0; reach.len()];
        // Where a shortfall can be declared, that wastes any amount without moving anything.
        for economy in
            (0..reach.len()).filter(|&economy| purpose.most_waste > 0.0 && case.dearest_shortage(economy).is_none())
        {
            spendable[economy] = purpose.most_waste;
            let allowance = purpose.most_waste / least_positive_unit_cost(case, economy);
            reach[economy].iter_mut().for_each(|reach| *reach += allowance);
        }
        let usage_varies = case.facilities.iter().any(|facility| facility.usage.varies_by_economy());
        let remembered = case.economies.len().min(MOST_REMEMBERED_PRICES / activities.len().max(1));
        Self {
            prices: vec![OnceLock::new(); remembered],
            case,
            scale,
            activities,
            constraints,
            names,
            layout: Arc::new(program),
            usage_varies,
            elastic: purpose.elastic,
            reach,
            spendable,
        }
    }

    /// The names and matrix of the first economy.
    pub fn layout(&self) -> &Arc<Program> {
        &self.layout
    }

    /// A scenario's block, priced into the objective.
    pub fn block(&self, scenario: usize) -> Block {
        let scenario = &self.case.scenarios[scenario];
        let economy = scenario.economy;
        let layout = match self.usage_varies {
            true => Arc::new(Layout::new(self.case, &self.names, economy, self.elastic).program),
            false => Arc::clone(&self.layout),
        };
        let (cost, upper) = match self.prices.get(economy) {
            Some(known) => known.get_or_init(|| self.price(economy)).clone(),
            None => self.price(economy),
        };
        let rhs =
            self.constraints.iter().map(|&constraint| self.limit(constraint, scenario) / self.scale.quantity).collect();
        let links = (self.constraints.iter().enumerate())
            .filter_map(|(row, &constraint)| {
                let (facility, room) = self.room_when_built(constraint, economy)?;
                (room > 0.0).then(|| Link { row, column: ColumnId(facility), coefficient: -room / self.scale.quantity })
            })
            .collect();
        Block { layout, cost, upper, rhs, links, priced: Priced::Objective { probability: scenario.probability } }
    }

    fn price(&self, economy: usize) -> Prices {
        let column = |&activity: &Activity| match self.unit_cost(activity, economy) {
            Some(cost) => (cost * self.scale.quantity / self.scale.money, f64::INFINITY),
            None => (0.0, 0.0),
        };
        self.activities.iter().map(column).unzip()
    }

    /// `None` where the activity isn't allowed.
    fn unit_cost(&self, activity: Activity, economy: usize) -> Option<f64> {
        let case = self.case;
        match activity {
            Activity::Ship { arc, product } => unit_cost(case, &case.arcs[arc], product, economy),
            Activity::Make { facility, product } => Some(case.facilities[facility].unit_cost.at(product, economy)),
            Activity::Short { customer, product } => case.customers[customer].shortage_cost.stated(product, economy),
            Activity::Expand { facility } => Some(case.facilities[facility].expansion_cost.during(economy)),
        }
    }

    fn limit(&self, constraint: Constraint, scenario: &Scenario) -> f64 {
        let (case, economy) = (self.case, scenario.economy);
        match constraint {
            Constraint::Supply { supplier, .. } if scenario.failed.contains(&supplier) => 0.0,
            Constraint::Supply { supplier, product } => {
                case.suppliers[supplier].supply.at(product, economy).min(self.reach[economy][product])
            }
            Constraint::Demand { customer, product } => case.customers[customer].demand.at(product, economy),
            Constraint::Lane { arc } => case.arcs[arc].capacity.during(economy).min(self.reach[economy].iter().sum()),
            Constraint::Balance { .. }
            | Constraint::Capacity { .. }
            | Constraint::Expansion { .. }
            | Constraint::Gate { .. } => 0.0,
        }
    }

    /// The facility whose building relaxes a row, and by how much.
    pub(super) fn room_when_built(&self, constraint: Constraint, economy: usize) -> Option<(usize, f64)> {
        let reach = &self.reach[economy];
        let most_load = |facility: usize| -> f64 {
            let usage = &self.case.facilities[facility].usage;
            reach.iter().enumerate().map(|(product, reach)| usage.at(product, economy) * reach).sum()
        };
        match constraint {
            Constraint::Capacity { facility } => {
                Some((facility, self.case.facilities[facility].capacity.during(economy).min(most_load(facility))))
            }
            Constraint::Expansion { facility } => Some((
                facility,
                self.case.facilities[facility].expansion_limit.during(economy).min(self.most_expansion(
                    facility,
                    economy,
                    most_load(facility),
                )),
            )),
            Constraint::Gate { facility } => Some((facility, reach.iter().sum())),
            _ => None,
        }
    }

    /// Expansion beyond the most load serves only to waste money, and never more than all that is worth spending.
    fn most_expansion(&self, facility: usize, economy: usize, most_load: f64) -> f64 {
        let cost = self.case.facilities[facility].expansion_cost.during(economy);
        if cost > 0.0 { most_load.max(self.spendable[economy] / cost) } else { most_load }
    }

    /// A finite bound on an activity, which leaves the room for waste that was asked for.
    pub fn most_of(&self, activity: Activity, economy: usize) -> f64 {
        match activity {
            Activity::Ship { product, .. } | Activity::Make { product, .. } | Activity::Short { product, .. } => {
                self.reach[economy][product]
            }
            Activity::Expand { facility } => {
                self.room_when_built(Constraint::Expansion { facility }, economy).map_or(0.0, |room| room.1)
            }
        }
    }

    /// Reads one scenario's values.
    pub fn operation(&self, values: &[f64]) -> Operation {
        let mut operation = Operation::default();
        for (&activity, &value) in self.activities.iter().zip(values).filter(|(_, value)| **value > 0.0) {
            let quantity = value * self.scale.quantity;
            match activity {
                Activity::Ship { arc, product } => operation.flows.insert((arc, product), quantity),
                Activity::Short { customer, product } => operation.shortfalls.insert((customer, product), quantity),
                Activity::Expand { facility } => operation.expansions.insert(facility, quantity),
                Activity::Make { .. } => None,
            };
        }
        operation
    }
}
