//! Where products share no limit, a period's LP is a minimum cost flow for each. This solves it so.
//!
//! The answer is in the LP's own columns and rows, and is held to the same duality check as any solver's.

use anyhow::Result;
use rayon::prelude::*;
use typed_index_collections::{TiVec, ti_vec};

use super::activity::Activity;
use super::builder::ModelBuilder;
use super::features::{balance, capacity, contracts, demand, expansion, lanes, production, sourcing, supply};
use super::recourse_rows::RecourseRows;
use super::row_label::RowLabel;
use crate::case::{Case, CustomerId, FacilityId, ProductId, Site, Subject, SupplierId, When};
use crate::ids::ScenarioId;
use crate::program::{Lp, Sense, Vertex};
use crate::solver::HotStart;
use crate::solver::min_cost_flow::{self, FlowArc, FlowBasis, SOURCE};
use crate::tolerances::ROW_TOLERANCE;
use crate::two_stage::SubproblemSolver;

/// The rows that a flow network can stand for.
#[derive(Clone, Copy)]
enum FlowRow {
    Supply(SupplierId),
    Balance(FacilityId),
    Capacity(FacilityId),
    ProductCapacity(FacilityId),
    Expansion(FacilityId),
    Demand(CustomerId),
    /// For a whole design, its columns' bounds and gates already keep it.
    Implied,
}

impl FlowRow {
    fn of(case: &Case, label: &RowLabel, columns: usize) -> Option<Self> {
        let is_alone = case.products.len() == 1;
        let is_unlimited = |id: FacilityId| {
            !case.facilities[id]
                .sizes()
                .any(|size| case.sizes[size].capacity.any(f64::is_finite))
        };
        Some(match (label.kind, label.subject) {
            (&supply::SUPPLY, Subject::Site(Site::Supplier(supplier))) => Self::Supply(supplier),
            (&balance::BALANCE, Subject::Site(Site::Facility(id))) => Self::Balance(id),
            (&capacity::CAPACITY, Subject::Site(Site::Facility(id))) if is_alone => Self::Capacity(id),
            (&capacity::CAPACITY, Subject::Site(Site::Facility(id))) if is_unlimited(id) => Self::Implied,
            (&capacity::PRODUCT_CAPACITY, Subject::Site(Site::Facility(id))) if !is_alone => Self::ProductCapacity(id),
            (&expansion::EXPANSION_LIMIT, Subject::Site(Site::Facility(id))) if is_alone => Self::Expansion(id),
            (&demand::DEMAND, Subject::Site(Site::Customer(customer))) => Self::Demand(customer),
            (
                &lanes::LANE_LIMIT
                | &contracts::ONLY_IF_CONTRACTED
                | &sourcing::ONLY_FROM_SOURCE
                | &production::PRODUCTION_LIMIT,
                _,
            ) if columns == 1 => Self::Implied,
            _ => return None,
        })
    }
}

/// One product's network. A facility is two nodes, with its capacity and its expansion between them.
#[derive(Clone, Default)]
struct ProductFlow {
    /// Each with its place in the LP.
    rows: Vec<(usize, FlowRow)>,
    /// Each arc's column, and its ends.
    arcs: Vec<(u32, u32, u32)>,
    /// The ends of the arcs that have no limit, and so no row.
    unlimited: Vec<(usize, usize)>,
}

pub struct AsFlow<'a> {
    case: &'a Case,
    /// Whose numbers each LP has.
    whens: TiVec<ScenarioId, When>,
    layers: TiVec<ProductId, ProductFlow>,
    /// The column of each facility's expansion. Only one product may have any, so that is also its arc.
    expansions: TiVec<FacilityId, Option<usize>>,
}

impl<'a> AsFlow<'a> {
    /// `None` if a row ties products together, or is of another kind.
    pub fn of(model: &ModelBuilder<'a>, recourse: &RecourseRows, whens: TiVec<ScenarioId, When>) -> Option<Self> {
        let case = Some(model.case).filter(|case| case.bills.is_empty())?;
        let rows = recourse.rows.iter().zip(&recourse.layout.rows);
        let kinds: Vec<_> = rows
            .map(|(row, laid)| FlowRow::of(case, &row.label, laid.terms.len()))
            .collect::<Option<_>>()?;
        let layers = ti_vec![ProductFlow::default(); case.products.len()];
        let expansions = ti_vec![None; case.facilities.len()];
        let mut flow = Self {
            case,
            whens,
            layers,
            expansions,
        };
        for (column, activity) in model.activities.iter().enumerate() {
            let (product, from, to) = match activity {
                Activity::Ship(lane, product) => (
                    product,
                    flow.exit(case.lanes[lane].from),
                    flow.entry(case.lanes[lane].to),
                ),
                Activity::Make(id) => (
                    case.processes[id].product,
                    SOURCE,
                    flow.entry(case.processes[id].facility),
                ),
                Activity::Handle(..) | Activity::Keep(..) | Activity::Inherit(..) | Activity::Lose(..) => return None,
                Activity::Overpay(_, product) => (product, SOURCE, SOURCE),
                Activity::Short(customer, product) => (product, SOURCE, flow.entry(customer)),
                Activity::Expand(facility) => {
                    flow.expansions[facility] = Some(column);
                    (ProductId(0), flow.entry(facility), flow.exit(facility))
                }
            };
            flow.layers[product].arcs.push((column as u32, from as u32, to as u32));
        }
        let mut artificial = model.activities.len() as u32;
        for (index, (row, kind)) in recourse.rows.iter().zip(kinds).enumerate() {
            let product = row.label.product.unwrap_or_default();
            flow.layers[product].rows.push((index, kind));
            if row.label.lacking.is_some() {
                let FlowRow::Demand(customer) = kind else { return None };
                let arc = (artificial, SOURCE as u32, flow.entry(customer) as u32);
                flow.layers[product].arcs.push(arc);
                // An equation has a second artificial column, for a surplus, which no flow needs.
                artificial += if row.sense == Sense::Equal { 2 } else { 1 };
            }
        }
        for product in case.products.keys() {
            flow.layers[product].unlimited = flow.unlimited(&flow.layers[product]);
        }
        Some(flow)
    }

    fn unlimited(&self, layer: &ProductFlow) -> Vec<(usize, usize)> {
        let mut is_limited = vec![false; self.case.site_count()];
        for (_, row) in &layer.rows {
            match *row {
                FlowRow::Supply(id) => is_limited[self.case.position(id.into())] = true,
                FlowRow::Capacity(id) | FlowRow::ProductCapacity(id) => {
                    is_limited[self.case.position(id.into())] = true
                }
                _ => {}
            }
        }
        let suppliers = self
            .case
            .suppliers
            .keys()
            .map(|id| (Site::from(id), SOURCE, self.entry(id)));
        let sites = suppliers.chain(
            self.case
                .facilities
                .keys()
                .map(|id| (id.into(), self.entry(id), self.exit(id))),
        );
        sites
            .filter(|&(site, ..)| !is_limited[self.case.position(site)])
            .map(|(_, from, to)| (from, to))
            .collect()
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

    /// The amounts on a layer's arcs, and the duals of its rows.
    fn solve_layer(&self, layer: &ProductFlow, scenario: ScenarioId, lp: &Lp, basis: &mut FlowBasis) -> Option<Vertex> {
        let case = self.case;
        let when = self.whens[scenario];
        let usage = |facility: FacilityId| case.facilities[facility].usage.at(ProductId(0), when);
        let free = |from: usize, to: usize, capacity: f64| FlowArc {
            from: from as u32,
            to: to as u32,
            cost: 0.0,
            capacity,
        };
        let arc = |&(column, from, to): &(u32, u32, u32)| FlowArc {
            from,
            to,
            cost: lp.cost[column as usize],
            capacity: lp.upper[column as usize],
        };
        let mut arcs: Vec<FlowArc> = layer.arcs.iter().map(arc).collect();
        arcs.extend(layer.unlimited.iter().map(|&(from, to)| free(from, to, f64::INFINITY)));
        let mut demands = vec![0.0; 1 + case.site_count() + case.facilities.len()];
        for (row, rhs) in layer.rows.iter().map(|&(index, row)| (row, lp.rhs[index])) {
            match row {
                FlowRow::Supply(supplier) => arcs.push(free(SOURCE, self.entry(supplier), rhs)),
                FlowRow::Capacity(site) => arcs.push(free(self.entry(site), self.exit(site), rhs / usage(site))),
                FlowRow::ProductCapacity(site) => arcs.push(free(self.entry(site), self.exit(site), rhs)),
                FlowRow::Expansion(site) => {
                    let arc = &mut arcs[self.expansions[site]?];
                    arc.cost *= usage(site);
                    arc.capacity = arc.capacity.min(rhs) / usage(site);
                }
                FlowRow::Demand(customer) => demands[self.entry(customer)] = rhs,
                FlowRow::Balance(_) | FlowRow::Implied => {}
            }
        }
        let rounding = ROW_TOLERANCE * demands.iter().sum::<f64>();
        let flow = min_cost_flow::solve(arcs, &demands, basis).filter(|flow| flow.unmet <= rounding)?;
        let mut values = flow.amounts;
        for (facility, column) in self.expansions.iter_enumerated() {
            column.inspect(|&column| values[column] *= usage(facility));
        }
        let price = |node: usize| flow.prices[node];
        let rent = |site: FacilityId| (price(self.entry(site)) - price(self.exit(site))).min(0.0);
        let dual = |&(_, row): &(usize, FlowRow)| match row {
            FlowRow::Supply(supplier) => -price(self.entry(supplier)),
            FlowRow::Balance(site) => price(self.exit(site)),
            FlowRow::Capacity(site) => rent(site) / usage(site),
            FlowRow::ProductCapacity(site) => rent(site),
            FlowRow::Expansion(site) => {
                self.expansions[site].map_or(0.0, |column| lp.cost[column] + rent(site) / usage(site))
            }
            FlowRow::Demand(customer) => price(self.entry(customer)),
            FlowRow::Implied => 0.0,
        };
        Some(Vertex {
            values,
            duals: layer.rows.iter().map(dual).collect(),
        })
    }
}

impl SubproblemSolver for AsFlow<'_> {
    fn solve(&self, scenario: ScenarioId, lp: &Lp, start: &mut HotStart) -> Result<Option<Vertex>> {
        start.flows.resize(self.layers.len(), FlowBasis::default());
        let layers = self.layers.raw.par_iter().zip(&mut start.flows);
        // All are solved even if one fails, so that their bases don't depend on the threads' timing.
        let solved: Vec<_> = layers
            .map(|(layer, basis)| self.solve_layer(layer, scenario, lp, basis))
            .collect();
        let Some(solved) = solved.into_iter().collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let mut whole = Vertex {
            values: vec![0.0; lp.cost.len()],
            duals: vec![0.0; lp.rhs.len()],
        };
        for (layer, Vertex { values, duals }) in self.layers.iter().zip(solved) {
            layer
                .arcs
                .iter()
                .zip(values)
                .for_each(|(arc, value)| whole.values[arc.0 as usize] = value);
            layer
                .rows
                .iter()
                .zip(duals)
                .for_each(|(row, dual)| whole.duals[row.0] = dual);
        }
        Ok(Some(whole))
    }
}
