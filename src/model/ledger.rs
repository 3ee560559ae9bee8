//! A plan's mean cost by the lines of the company's ledger, which `cost_category` names.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::breakdown::{CostKind, Leg};
use super::checker::VerifiedPlan;
use super::plan::Operation;
use crate::case::{Case, Choice, FacilityId, LaneId, NetworkDesign, ProductId, RoadMap, Site, Subject, When};
use crate::tolerances::SHARED_OUT_COST;

/// The mean cost of one type in one category.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LedgerLine {
    /// Its `cost_category`, or else its type.
    pub category: String,
    /// A kind of cost, or a leg of the freight.
    pub kind: String,
    pub cost: f64,
}

fn name(kind: CostKind) -> &'static str {
    CostKind::NAMES[kind as usize]
}

/// Adds up the costs that have a category.
struct Bookkeeper<'a> {
    case: &'a Case,
    when: When,
    /// The probability times the weight of the period.
    weight: f64,
    /// The keys are a category and a type.
    booked: IndexMap<(&'a str, &'static str), f64>,
}

impl Bookkeeper<'_> {
    fn book(&mut self, subject: impl Into<Subject>, column: &str, product: ProductId, kind: &'static str, cost: f64) {
        let case = self.case;
        if cost != 0.0
            && let Some(label) = case.words(subject.into()).at(column, product, self.when)
        {
            *self.booked.entry((case.label(label), kind)).or_default() += self.weight * cost;
        }
    }

    /// Books a quantity at the rate that a column states.
    fn book_at_rate(
        &mut self,
        subject: impl Into<Subject>,
        column: &str,
        product: ProductId,
        kind: CostKind,
        quantity: f64,
    ) {
        let subject = subject.into();
        let rate = self
            .case
            .parameter(subject, column)
            .and_then(|rate| rate.stated(product, self.when));
        self.book(subject, column, product, name(kind), rate.unwrap_or(0.0) * quantity);
    }

    fn book_once(&mut self, subject: impl Into<Subject>, column: &str, kind: CostKind) {
        self.book_at_rate(subject, column, ProductId(0), kind, 1.0);
    }

    fn book_design(&mut self, road_map: &RoadMap) {
        let case = self.case;
        let period = self.when.period;
        for &choice in &road_map.0[period].0 {
            let starts = road_map.starts(choice, period);
            match choice {
                Choice::Open(size) => {
                    self.book_once(size, "fixed_cost", CostKind::Investment);
                    if road_map.resizes_to(case, size, period) {
                        self.book_once(size, "resize_cost", CostKind::Investment);
                    } else if starts {
                        self.book_once(size, "opening_cost", CostKind::Investment);
                    }
                }
                Choice::Close(id) if starts => self.book_once(id, "closing_cost", CostKind::Closing),
                Choice::ContractSupplier(id) => self.book_once(id, "fixed_cost", CostKind::Contracts),
                Choice::ContractLane(id) => self.book_once(id, "fixed_cost", CostKind::Contracts),
                Choice::Level(size, rank) => {
                    let id = case.sizes[size].facility;
                    let cost = case.pooled_cost(id, period, rank).fixed;
                    self.book(id, "pooled_cost", ProductId(0), name(CostKind::Inventory), cost);
                }
                _ => {}
            }
        }
    }

    fn book_throughput(&mut self, design: &NetworkDesign, id: FacilityId, product: ProductId, quantity: f64) {
        let case = self.case;
        let when = self.when;
        let facility = &case.facilities[id];
        let Some(size) = design.size_of(case, id).filter(|_| !facility.uses_up(product)) else {
            return;
        };
        let inventory = name(CostKind::Inventory);
        self.book_at_rate(size, "unit_cost", product, CostKind::Processing, quantity);
        self.book(
            id,
            "turns",
            product,
            inventory,
            case.shelf_cost(facility, product, when) * quantity,
        );
        if let Some(rank) = design.level_of(size) {
            let load = facility.usage.at(product, when) * quantity;
            self.book(
                id,
                "pooled_cost",
                product,
                inventory,
                case.pooled_cost(id, when.period, rank).per_load * load,
            );
        }
    }

    fn book_flow(&mut self, id: LaneId, product: ProductId, quantity: f64) {
        let lane = &self.case.lanes[id];
        if let Site::Supplier(supplier) = lane.from {
            self.book_at_rate(supplier, "unit_cost", product, CostKind::Purchase, quantity);
        }
        let Some(cost) = self
            .case
            .lane_cost(lane, product, self.when)
            .filter(|_| !lane.words.is_empty())
        else {
            return;
        };
        let leg = Leg::NAMES[Leg::of(lane) as usize];
        let timed_by = if lane.words.of("transit_days").is_some() {
            "transit_days"
        } else {
            "speed"
        };
        for (column, kind, rate) in [
            ("cost", leg, cost.flat),
            ("cost_per_distance", leg, cost.by_distance),
            ("cost_per_weight", leg, cost.by_weight),
            ("cost_per_weight_distance", leg, cost.by_weight_and_distance),
            ("rate_card", leg, cost.by_card),
            ("duty_rate", name(CostKind::Duty), cost.duty),
            (timed_by, name(CostKind::Inventory), cost.carrying),
        ] {
            self.book(id, column, product, kind, rate * quantity);
        }
    }

    fn book_operation(&mut self, design: &NetworkDesign, operation: &Operation) {
        let case = self.case;
        for (&(id, product), &quantity) in &operation.flows {
            self.book_flow(id, product, quantity);
            let lane = &case.lanes[id];
            if let Some(facility) = lane.to.facility().filter(|_| lane.lag() == 0) {
                self.book_throughput(design, facility, product, quantity);
            }
        }
        for (&id, &made) in &operation.production {
            let process = &case.processes[id];
            self.book_at_rate(id, "unit_cost", process.product, CostKind::Production, made);
            self.book_throughput(design, process.facility, process.product, made);
        }
        for (&id, &added) in &operation.expansions {
            self.book_at_rate(id, "expansion_cost", ProductId(0), CostKind::Expansion, added);
        }
        for (&(id, product), &held) in &operation.stock {
            self.book_at_rate(id, "holding_cost", product, CostKind::Holding, held);
        }
    }
}

/// The mean cost of each category and type, where it has a category.
fn booked_costs<'a>(
    case: &'a Case,
    verified: &VerifiedPlan,
    weights: &[f64],
) -> IndexMap<(&'a str, &'static str), f64> {
    let plan = &verified.plan;
    let mut keeper = Bookkeeper {
        case,
        when: When::default(),
        weight: 0.0,
        booked: IndexMap::new(),
    };
    if case.labels.is_empty() {
        return keeper.booked;
    }
    for (id, scenario) in case.scenarios.iter_enumerated() {
        let road_map = plan.policy.road_map(id);
        for (period, design) in road_map.0.iter_enumerated() {
            keeper.when = scenario.when(period);
            keeper.weight = scenario.probability * weights[period.0];
            keeper.book_design(road_map);
            keeper.book_operation(design, &plan.operations[id][period]);
            for (facility, product, quantity) in plan.arrivals(case, id, period) {
                keeper.book_throughput(design, facility, product, quantity);
            }
        }
    }
    keeper.booked
}

/// The checker's mean cost of each type, which is each kind but with the freight by leg.
fn costs_by_type(case: &Case, verified: &VerifiedPlan, weights: &[f64]) -> IndexMap<&'static str, f64> {
    let mut means = IndexMap::new();
    for (scenario, breakdowns) in case.scenarios.iter().zip(&verified.breakdowns) {
        for (breakdown, weight) in breakdowns.0.iter().zip(weights) {
            let mut add = |kind: &'static str, cost: f64| {
                *means.entry(kind).or_insert(0.0) += scenario.probability * weight * cost
            };
            for (kind, cost) in CostKind::NAMES.into_iter().zip(breakdown.costs) {
                if kind != name(CostKind::Freight) {
                    add(kind, cost);
                    continue;
                }
                for (leg, freight) in Leg::NAMES.into_iter().zip(breakdown.freight_by_leg) {
                    add(leg, freight);
                }
            }
        }
    }
    means
}

/// The lines sum to the mean, since what has no category is the rest of what the checker found for its type.
pub fn ledger_lines(case: &Case, verified: &VerifiedPlan) -> Vec<LedgerLine> {
    let discount_factors: Vec<f64> = case.periods.iter().map(|period| period.discount_factor).collect();
    weighted_ledger_lines(case, verified, &discount_factors)
}

/// As [`ledger_lines`], with these weights of the periods in place of their discount factors.
pub fn weighted_ledger_lines(case: &Case, verified: &VerifiedPlan, weights: &[f64]) -> Vec<LedgerLine> {
    let booked = booked_costs(case, verified, weights);
    let mut lines = Vec::new();
    for (kind, total) in costs_by_type(case, verified, weights) {
        let line = |category: &str, cost| LedgerLine {
            category: category.to_owned(),
            kind: kind.to_owned(),
            cost,
        };
        let mut rest = total;
        let mut size = total.abs();
        for (&(category, _), &cost) in booked.iter().filter(|((_, own), _)| *own == kind) {
            lines.push(line(category, cost));
            rest -= cost;
            size += cost.abs();
        }
        if rest.abs() > SHARED_OUT_COST * size {
            lines.push(line(kind, rest));
        }
    }
    lines
}
