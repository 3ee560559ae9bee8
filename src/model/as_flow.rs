//! Where products share no limit, a period's LP is a minimum cost flow for each, and is solved as one.
//!
//! The answer is in the LP's own columns and rows, and is held to the same duality check as any solver's.

use anyhow::Result;
use rayon::prelude::*;
use typed_index_collections::{TiVec, ti_vec};

use super::activity::{Activities, Activity};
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
    /// A row that, for a whole design, its columns' bounds and gates already keep.
    Implied,
}

impl FlowRow {
    /// `None` if a flow network can't stand for this row.
    fn of(case: &Case, label: &RowLabel, column_count: usize) -> Option<Self> {
        let has_one_product = case.products.len() == 1;
        let is_unlimited = |id: FacilityId| {
            let mut sizes = case.facilities[id].sizes();
            !sizes.any(|size| case.sizes[size].capacity.any(f64::is_finite))
        };
        let row = match (label.kind, label.subject) {
            (&supply::SUPPLY, Subject::Site(Site::Supplier(id))) => Self::Supply(id),
            (&balance::BALANCE, Subject::Site(Site::Facility(id))) => Self::Balance(id),
            (&capacity::CAPACITY, Subject::Site(Site::Facility(id))) if has_one_product => Self::Capacity(id),
            (&capacity::CAPACITY, Subject::Site(Site::Facility(id))) if is_unlimited(id) => Self::Implied,
            (&capacity::PRODUCT_CAPACITY, Subject::Site(Site::Facility(id))) if !has_one_product => {
                Self::ProductCapacity(id)
            }
            (&expansion::EXPANSION_LIMIT, Subject::Site(Site::Facility(id))) if has_one_product => Self::Expansion(id),
            (&demand::DEMAND, Subject::Site(Site::Customer(id))) => Self::Demand(id),
            (
                &lanes::LANE_LIMIT
                | &contracts::ONLY_IF_CONTRACTED
                | &sourcing::ONLY_FROM_SOURCE
                | &production::PRODUCTION_LIMIT,
                _,
            ) if column_count == 1 => Self::Implied,
            _ => return None,
        };
        Some(row)
    }
}

/// An arc that stands for a column of the LP.
#[derive(Clone, Copy)]
struct ColumnArc {
    column: u32,
    from: u32,
    to: u32,
}

/// One product's network. A facility is two nodes, with its capacity and its expansion between them.
#[derive(Clone, Default)]
struct ProductNetwork {
    /// Each of the product's rows, with its place in the LP.
    rows: Vec<(usize, FlowRow)>,
    arcs: Vec<ColumnArc>,
    /// The arcs of the suppliers and facilities that have no limit, and so no row.
    unlimited: Vec<FlowArc>,
}

impl ProductNetwork {
    fn add_arc(&mut self, column: usize, from: usize, to: usize) {
        self.arcs.push(ColumnArc {
            column: column as u32,
            from: from as u32,
            to: to as u32,
        });
    }
}

fn free_arc(from: usize, to: usize, capacity: f64) -> FlowArc {
    FlowArc {
        from: from as u32,
        to: to as u32,
        cost: 0.0,
        capacity,
    }
}

pub struct AsFlow<'a> {
    case: &'a Case,
    /// The economy and the period whose numbers each LP has.
    whens: TiVec<ScenarioId, When>,
    networks: TiVec<ProductId, ProductNetwork>,
    /// The column of each facility's expansion. Only a case of one product has any here, so that is also its arc.
    expansions: TiVec<FacilityId, Option<usize>>,
}

impl<'a> AsFlow<'a> {
    /// `None` if a row ties products together, or a row or a column is of a kind that no arc stands for.
    pub fn of(model: &ModelBuilder<'a>, recourse: &RecourseRows, whens: TiVec<ScenarioId, When>) -> Option<Self> {
        let case = model.case;
        let has_usages = case
            .lanes
            .iter()
            .any(|lane| lane.terms().usage.any(|usage| usage != 1.0));
        if !case.bills.is_empty() || case.has_surpluses() || has_usages {
            return None;
        }
        let mut flow_rows = Vec::new();
        for (row, constraint) in recourse.rows.iter().zip(&recourse.layout.rows) {
            flow_rows.push(FlowRow::of(case, &row.label, constraint.terms.len())?);
        }
        let mut flow = Self {
            case,
            whens,
            networks: ti_vec![ProductNetwork::default(); case.products.len()],
            expansions: ti_vec![None; case.facilities.len()],
        };
        flow.add_columns(&model.activities)?;
        flow.add_rows(recourse, flow_rows, model.activities.len())?;
        for product in case.products.keys() {
            flow.networks[product].unlimited = flow.unlimited_arcs(&flow.networks[product]);
        }
        Some(flow)
    }

    /// Adds an arc for each column; `None` if one can't be an arc.
    fn add_columns(&mut self, activities: &Activities) -> Option<()> {
        let case = self.case;
        for (column, activity) in activities.iter().enumerate() {
            let (product, from, to) = match activity {
                Activity::Ship(id, product) => {
                    let lane = &case.lanes[id];
                    (product, self.exit(lane.from), self.entry(lane.to))
                }
                Activity::Make(id) => {
                    let process = &case.processes[id];
                    (process.product, SOURCE, self.entry(process.facility))
                }
                Activity::Overpay(_, product) => (product, SOURCE, SOURCE),
                Activity::Short(customer, product) => (product, SOURCE, self.entry(customer)),
                Activity::Expand(facility) => {
                    self.expansions[facility] = Some(column);
                    (ProductId(0), self.entry(facility), self.exit(facility))
                }
                Activity::Handle(..)
                | Activity::Carry(..)
                | Activity::Pool(..)
                | Activity::Lack(_)
                | Activity::Count(..) => return None,
            };
            self.networks[product].add_arc(column, from, to);
        }
        Some(())
    }

    /// Gives each row to its product, and adds an arc for each artificial column; `None` if one can't be an arc.
    fn add_rows(&mut self, recourse: &RecourseRows, flow_rows: Vec<FlowRow>, column_count: usize) -> Option<()> {
        let mut artificial = column_count;
        for (index, (row, flow_row)) in recourse.rows.iter().zip(flow_rows).enumerate() {
            let product = row.label.product.unwrap_or_default();
            self.networks[product].rows.push((index, flow_row));
            if row.label.is_elastic() {
                let FlowRow::Demand(customer) = flow_row else {
                    return None;
                };
                let customer_node = self.entry(customer);
                self.networks[product].add_arc(artificial, SOURCE, customer_node);
                // An equation has a second artificial column, for a surplus, which no flow needs.
                artificial += if row.sense == Sense::Equal { 2 } else { 1 };
            }
        }
        Some(())
    }

    fn unlimited_arcs(&self, network: &ProductNetwork) -> Vec<FlowArc> {
        let case = self.case;
        let mut is_limited = vec![false; case.site_count()];
        for &(_, row) in &network.rows {
            let site: Site = match row {
                FlowRow::Supply(id) => id.into(),
                FlowRow::Capacity(id) | FlowRow::ProductCapacity(id) => id.into(),
                _ => continue,
            };
            is_limited[case.position(site)] = true;
        }
        let mut arcs = Vec::new();
        for site in case.sites().filter(|&site| !is_limited[case.position(site)]) {
            match site {
                Site::Supplier(_) => arcs.push(free_arc(SOURCE, self.entry(site), f64::INFINITY)),
                Site::Facility(id) => arcs.push(self.arc_through(id, f64::INFINITY)),
                Site::Customer(_) => {}
            }
        }
        arcs
    }

    /// The node at which goods enter a site. The source comes first, and then the sites in order.
    fn entry(&self, site: impl Into<Site>) -> usize {
        let site = site.into();
        let facilities_before = match site {
            Site::Supplier(_) => 0,
            Site::Facility(FacilityId(index)) => index,
            Site::Customer(_) => self.case.facilities.len(),
        };
        1 + self.case.position(site) + facilities_before
    }

    /// The node from which goods leave a site. Only at a facility is that another than their entry.
    fn exit(&self, site: impl Into<Site>) -> usize {
        let site = site.into();
        self.entry(site) + usize::from(matches!(site, Site::Facility(_)))
    }

    fn arc_through(&self, facility: FacilityId, capacity: f64) -> FlowArc {
        free_arc(self.entry(facility), self.exit(facility), capacity)
    }

    /// The capacity that a unit takes, in a case of one product.
    fn usage(&self, facility: FacilityId, when: When) -> f64 {
        self.case.facilities[facility].usage.at(ProductId(0), when)
    }

    /// A network's arcs with an LP's numbers, and the demand at each node. The arcs of columns come first.
    fn fill_in(&self, network: &ProductNetwork, when: When, lp: &Lp) -> Option<(Vec<FlowArc>, Vec<f64>)> {
        let with_numbers = |arc: &ColumnArc| FlowArc {
            from: arc.from,
            to: arc.to,
            cost: lp.cost[arc.column as usize],
            capacity: lp.upper[arc.column as usize],
        };
        let mut arcs: Vec<FlowArc> = network.arcs.iter().map(with_numbers).collect();
        arcs.extend_from_slice(&network.unlimited);
        let mut demands = vec![0.0; 1 + self.case.site_count() + self.case.facilities.len()];
        for &(index, row) in &network.rows {
            let rhs = lp.rhs[index];
            match row {
                FlowRow::Supply(id) => arcs.push(free_arc(SOURCE, self.entry(id), rhs)),
                FlowRow::Capacity(id) => arcs.push(self.arc_through(id, rhs / self.usage(id, when))),
                FlowRow::ProductCapacity(id) => arcs.push(self.arc_through(id, rhs)),
                FlowRow::Expansion(id) => {
                    // The column counts capacity, and its arc counts goods.
                    let usage = self.usage(id, when);
                    let arc = &mut arcs[self.expansions[id]?];
                    arc.cost *= usage;
                    arc.capacity = arc.capacity.min(rhs) / usage;
                }
                FlowRow::Demand(id) => demands[self.entry(id)] = rhs,
                FlowRow::Balance(_) | FlowRow::Implied => {}
            }
        }
        Some((arcs, demands))
    }

    /// A row's dual, from the prices of the nodes.
    fn dual(&self, row: FlowRow, prices: &[f64], when: When, lp: &Lp) -> f64 {
        let rent = |id: FacilityId| (prices[self.entry(id)] - prices[self.exit(id)]).min(0.0);
        match row {
            FlowRow::Supply(id) => -prices[self.entry(id)],
            FlowRow::Balance(id) => prices[self.exit(id)],
            FlowRow::Capacity(id) => rent(id) / self.usage(id, when),
            FlowRow::ProductCapacity(id) => rent(id),
            FlowRow::Expansion(id) => match self.expansions[id] {
                Some(column) => lp.cost[column] + rent(id) / self.usage(id, when),
                None => 0.0,
            },
            FlowRow::Demand(id) => prices[self.entry(id)],
            FlowRow::Implied => 0.0,
        }
    }

    /// The amounts on a network's arcs, and the duals of its rows.
    fn solve_network(&self, network: &ProductNetwork, when: When, lp: &Lp, basis: &mut FlowBasis) -> Option<Vertex> {
        let (arcs, demands) = self.fill_in(network, when, lp)?;
        let rounding = ROW_TOLERANCE * demands.iter().sum::<f64>();
        let flow = min_cost_flow::solve(arcs, &demands, basis).filter(|flow| flow.unmet <= rounding)?;
        let mut values = flow.amounts;
        for (facility, &column) in self.expansions.iter_enumerated() {
            if let Some(column) = column {
                values[column] *= self.usage(facility, when);
            }
        }
        let duals = network
            .rows
            .iter()
            .map(|&(_, row)| self.dual(row, &flow.prices, when, lp));
        Some(Vertex {
            values,
            duals: duals.collect(),
        })
    }
}

impl SubproblemSolver for AsFlow<'_> {
    fn solve(&self, scenario: ScenarioId, lp: &Lp, start: &mut HotStart) -> Result<Option<Vertex>> {
        let when = self.whens[scenario];
        start.flows.resize(self.networks.len(), FlowBasis::default());
        let networks = self.networks.raw.par_iter().zip(&mut start.flows);
        // All are solved even if one fails, so that their bases don't depend on the threads' timing.
        let solved: Vec<Option<Vertex>> = networks
            .map(|(network, basis)| self.solve_network(network, when, lp, basis))
            .collect();
        let mut whole = Vertex {
            values: vec![0.0; lp.cost.len()],
            duals: vec![0.0; lp.rhs.len()],
        };
        for (network, vertex) in self.networks.iter().zip(solved) {
            let Some(vertex) = vertex else { return Ok(None) };
            for (arc, value) in network.arcs.iter().zip(vertex.values) {
                whole.values[arc.column as usize] = value;
            }
            for (&(index, _), dual) in network.rows.iter().zip(vertex.duals) {
                whole.duals[index] = dual;
            }
        }
        Ok(Some(whole))
    }
}
