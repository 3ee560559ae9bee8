//! The columns that move goods, listed by site, by lane and by single source, for features to write their rows with.

use std::collections::BTreeMap;

use typed_index_collections::{TiVec, ti_vec};

use super::builder::ModelBuilder;
use crate::case::{Case, Choice, CustomerId, Lane, LaneId, ProcessId, ProductId, Site};
use crate::ids::DecisionId;
use crate::program::ColumnId;

type ColumnsByProduct = TiVec<ProductId, Vec<ColumnId>>;

/// The columns that enter and leave each site, and that cross each lane.
pub struct Flows<'a> {
    case: &'a Case,
    /// For each site, by its position. What is made there counts as entering, and so does what was sent earlier and
    /// arrives now.
    entering: Vec<ColumnsByProduct>,
    leaving: Vec<ColumnsByProduct>,
    /// The columns of all lanes, in order of lane.
    on_lanes: Vec<(ProductId, ColumnId)>,
    /// Where each lane's columns start in `on_lanes`, and then where the last lane's end.
    lane_starts: Vec<usize>,
    /// Each process with its column.
    pub made: Vec<(ProcessId, ColumnId)>,
}

/// A site that may serve a single-sourced customer.
pub struct Source {
    pub customer: CustomerId,
    pub site: Site,
    pub decision: DecisionId,
    /// The columns from the site to the customer by all modes, ascending by product.
    pub flows: Vec<(ProductId, ColumnId)>,
}

/// Each single-sourced customer, with the sources that it has to choose from.
pub fn by_customer(sources: &[Source]) -> impl Iterator<Item = (CustomerId, &[Source])> {
    let groups = sources.chunk_by(|source, next| source.customer == next.customer);
    groups.map(|alternatives| (alternatives[0].customer, alternatives))
}

/// The customer that a lane ends at, if that is single-sourced.
pub fn single_sourced_end(case: &Case, lane: &Lane) -> Option<CustomerId> {
    lane.to
        .customer()
        .filter(|&customer| case.customers[customer].is_single_sourced)
}

impl<'a> Flows<'a> {
    pub fn new(case: &'a Case) -> Self {
        let by_site = vec![ti_vec![Vec::new(); case.products.len()]; case.site_count()];
        Self {
            case,
            entering: by_site.clone(),
            leaving: by_site,
            on_lanes: Vec::new(),
            lane_starts: vec![0],
            made: Vec::new(),
        }
    }

    /// Adds a column of the next lane. Lanes are added in order, and each is ended by [`Self::end_lane`].
    pub fn add_flow(&mut self, lane: &Lane, product: ProductId, column: ColumnId) {
        if lane.lag() == 0 {
            self.add_entry(lane.to, product, column);
        }
        self.leaving[self.case.position(lane.from)][product].push(column);
        self.on_lanes.push((product, column));
    }

    pub fn add_entry(&mut self, site: impl Into<Site>, product: ProductId, column: ColumnId) {
        self.entering[self.case.position(site.into())][product].push(column);
    }

    pub fn end_lane(&mut self) {
        self.lane_starts.push(self.on_lanes.len());
    }

    pub fn add_production(&mut self, id: ProcessId, column: ColumnId) {
        let process = &self.case.processes[id];
        self.add_entry(process.facility, process.product, column);
        self.made.push((id, column));
    }

    pub fn entering(&self, site: impl Into<Site>, product: ProductId) -> &[ColumnId] {
        &self.entering[self.case.position(site.into())][product]
    }

    pub fn leaving(&self, site: impl Into<Site>, product: ProductId) -> &[ColumnId] {
        &self.leaving[self.case.position(site.into())][product]
    }

    pub fn by_product_on(&self, LaneId(lane): LaneId) -> &[(ProductId, ColumnId)] {
        &self.on_lanes[self.lane_starts[lane]..self.lane_starts[lane + 1]]
    }

    /// Every source of every single-sourced customer, ascending by customer.
    pub fn sources(&self, model: &ModelBuilder) -> Vec<Source> {
        let mut routes: BTreeMap<(CustomerId, Site), Vec<(ProductId, ColumnId)>> = BTreeMap::new();
        for (id, lane) in self.case.lanes.iter_enumerated() {
            if let Some(customer) = single_sourced_end(self.case, lane) {
                let flows = routes.entry((customer, lane.from)).or_default();
                flows.extend(self.by_product_on(id));
            }
        }
        let mut sources = Vec::new();
        for ((customer, site), mut flows) in routes {
            // A site whose lanes to the customer are all shut is no choice.
            let Some(decision) = model.decision(Choice::Source(customer, site)) else {
                continue;
            };
            flows.sort_unstable();
            sources.push(Source {
                customer,
                site,
                decision,
                flows,
            });
        }
        sources
    }
}
