//! With one product, a scenario's LP is a minimum cost flow. This solves it as one.
//!
//! The answer is in the LP's own columns and rows, and is held to the same duality check as any solver's.

use anyhow::Result;
use typed_index_collections::{TiVec, ti_vec};

use super::activity::Activity;
use super::builder::ModelBuilder;
use super::features::{balance, capacity, contracts, demand, expansion, lanes, production, sourcing, supply};
use super::recourse_rows::RecourseRows;
use super::row_label::RowLabel;
use crate::case::{Case, CustomerId, FacilityId, ProductId, Site, Subject, SupplierId};
use crate::ids::ScenarioId;
use crate::program::{Lp, Sense, Vertex};
use crate::solver::HotStart;
use crate::solver::min_cost_flow::{self, FlowArc, SOURCE};
use crate::tolerances::ROW_TOLERANCE;
use crate::two_stage::SubproblemSolver;

/// The rows that a flow network can stand for.
#[derive(Clone, Copy)]
enum FlowRow {
    Supply(SupplierId),
    Balance(FacilityId),
    Capacity(FacilityId),
    Expansion(FacilityId),
    Demand(CustomerId),
    /// It has one column, whose bound already keeps it.
    Bound,
}

impl FlowRow {
    fn of(label: &RowLabel, columns: usize) -> Option<Self> {
        Some(match (label.kind, label.subject) {
            (&supply::SUPPLY, Subject::Site(Site::Supplier(supplier))) => Self::Supply(supplier),
            (&balance::BALANCE, Subject::Site(Site::Facility(facility))) => Self::Balance(facility),
            (&capacity::CAPACITY, Subject::Site(Site::Facility(facility))) => Self::Capacity(facility),
            (&expansion::EXPANSION_LIMIT, Subject::Site(Site::Facility(facility))) => Self::Expansion(facility),
            (&demand::DEMAND, Subject::Site(Site::Customer(customer))) => Self::Demand(customer),
            (
                &lanes::LANE_LIMIT
                | &contracts::ONLY_IF_CONTRACTED
                | &sourcing::ONLY_FROM_SOURCE
                | &production::PRODUCTION_LIMIT,
                _,
            ) if columns == 1 => Self::Bound,
            _ => return None,
        })
    }
}

pub struct AsFlow<'a> {
    case: &'a Case,
    rows: Vec<FlowRow>,
    /// Each column's arc. A facility is two nodes, with its capacity and its expansion between them.
    ends: Vec<(u32, u32)>,
    /// The column of each facility's expansion.
    expansions: TiVec<FacilityId, Option<usize>>,
    /// The suppliers that have no limit, and so no row.
    unlimited: Vec<SupplierId>,
}

impl<'a> AsFlow<'a> {
    /// `None` unless there is one product, and no row of another kind.
    pub fn of(model: &ModelBuilder<'a>, recourse: &RecourseRows) -> Option<Self> {
        let case = Some(model.case).filter(|case| case.products.len() == 1)?;
        let rows = recourse
            .rows
            .iter()
            .zip(&recourse.layout.rows)
            .map(|(row, laid)| FlowRow::of(&row.label, laid.terms.len()));
        let rows: Vec<FlowRow> = rows.collect::<Option<_>>()?;
        let mut is_limited: TiVec<SupplierId, bool> = ti_vec![false; case.suppliers.len()];
        for row in &rows {
            if let FlowRow::Supply(supplier) = *row {
                is_limited[supplier] = true;
            }
        }
        let unlimited = case.suppliers.keys().filter(|&supplier| !is_limited[supplier]).collect();
        let mut flow =
            Self { case, rows, ends: Vec::new(), expansions: ti_vec![None; case.facilities.len()], unlimited };
        for (column, &activity) in model.activities.iter().enumerate() {
            let (from, to) = match activity {
                Activity::Ship(lane, _) => (flow.exit(case.lanes[lane].from), flow.entry(case.lanes[lane].to)),
                Activity::Make(process) => (SOURCE, flow.entry(case.processes[process].facility)),
                Activity::Handle(..) => return None,
                Activity::Overpay(..) => (SOURCE, SOURCE),
                Activity::Short(customer, _) => (SOURCE, flow.entry(customer)),
                Activity::Expand(facility) => {
                    flow.expansions[facility] = Some(column);
                    (flow.entry(facility), flow.exit(facility))
                }
            };
            flow.ends.push((from as u32, to as u32));
        }
        for (index, row) in recourse.rows.iter().enumerate().filter(|(_, row)| row.label.lacking.is_some()) {
            let FlowRow::Demand(customer) = flow.rows[index] else { return None };
            flow.ends.push((SOURCE as u32, flow.entry(customer) as u32));
            // An equation has a second artificial column, for a surplus, which no flow needs.
            flow.ends.extend((row.sense == Sense::Equal).then_some((SOURCE as u32, SOURCE as u32)));
        }
        Some(flow)
    }

    fn entry(&self, site: impl Into<Site>) -> usize {
        let site = site.into();
        let facilities_before = match site {
            Site::Supplier(_) => 0,
            Site::Facility(facility) => facility.0,
            Site::Customer(_) => self.case.facilities.len(),
        };
        1 + self.case.position(site) + facilities_before
    }

    fn exit(&self, site: impl Into<Site>) -> usize {
        let site = site.into();
        self.entry(site) + usize::from(matches!(site, Site::Facility(_)))
    }

    fn vertex(&self, scenario: ScenarioId, lp: &Lp) -> Option<Vertex> {
        let (case, economy) = (self.case, self.case.scenarios[scenario].economy);
        let usage = |facility: FacilityId| case.facilities[facility].usage.at(ProductId(0), economy);
        let free =
            |from: usize, to: usize, capacity: f64| FlowArc { from: from as u32, to: to as u32, cost: 0.0, capacity };
        let columns = self.ends.iter().zip(&lp.cost).zip(&lp.upper);
        let mut arcs: Vec<FlowArc> =
            columns.map(|((&(from, to), &cost), &capacity)| FlowArc { from, to, cost, capacity }).collect();
        arcs.extend(self.unlimited.iter().map(|&supplier| free(SOURCE, self.entry(supplier), f64::INFINITY)));
        let mut demands = vec![0.0; 1 + case.site_count() + case.facilities.len()];
        for (&row, &rhs) in self.rows.iter().zip(&lp.rhs) {
            match row {
                FlowRow::Supply(supplier) => arcs.push(free(SOURCE, self.entry(supplier), rhs)),
                FlowRow::Capacity(site) => arcs.push(free(self.entry(site), self.exit(site), rhs / usage(site))),
                FlowRow::Expansion(site) => {
                    let arc = &mut arcs[self.expansions[site]?];
                    (arc.cost, arc.capacity) = (arc.cost * usage(site), arc.capacity.min(rhs) / usage(site));
                }
                FlowRow::Demand(customer) => demands[self.entry(customer)] = rhs,
                FlowRow::Balance(_) | FlowRow::Bound => {}
            }
        }
        let rounding = ROW_TOLERANCE * demands.iter().sum::<f64>();
        let flow = min_cost_flow::solve(arcs, &demands).filter(|flow| flow.unmet <= rounding)?;
        let mut values = flow.amounts;
        values.truncate(lp.cost.len());
        for (facility, column) in self.expansions.iter_enumerated() {
            column.inspect(|&column| values[column] *= usage(facility));
        }
        let price = |node: usize| flow.prices[node];
        let rent = |site: FacilityId| (price(self.entry(site)) - price(self.exit(site))).min(0.0) / usage(site);
        let dual = |&row: &FlowRow| match row {
            FlowRow::Supply(supplier) => -price(self.entry(supplier)),
            FlowRow::Balance(site) => price(self.exit(site)),
            FlowRow::Capacity(site) => rent(site),
            FlowRow::Expansion(site) => self.expansions[site].map_or(0.0, |column| lp.cost[column] + rent(site)),
            FlowRow::Demand(customer) => price(self.entry(customer)),
            FlowRow::Bound => 0.0,
        };
        Some(Vertex { values, duals: self.rows.iter().map(dual).collect() })
    }
}

impl SubproblemSolver for AsFlow<'_> {
    fn solve(&self, scenario: ScenarioId, lp: &Lp, _: &mut HotStart) -> Result<Option<Vertex>> {
        Ok(self.vertex(scenario, lp))
    }
}
