//! Flows along lanes: their freight, and each lane's limit.

use typed_index_collections::{TiVec, ti_vec};

use super::opening::gate_of;
use crate::case::{Case, Choice, Lane, LaneId, ProcessId, ProductId, Site};
use crate::model::activity::{Activity, has_flow};
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{Number, derived, formula, of_product, sum, value_of};
use crate::model::row_label::{RowKind, row_kind};
use crate::model::situation::Situation;
use crate::program::ColumnId;
use crate::two_stage::Gate;

pub const LANE_LIMIT: RowKind = row_kind("lane", "lane");

type ColumnsByProduct = TiVec<ProductId, Vec<ColumnId>>;

/// The columns that enter and leave each site, and that cross each lane.
pub struct Flows<'a> {
    case: &'a Case,
    /// What is made counts as entering.
    entering: Vec<ColumnsByProduct>,
    leaving: Vec<ColumnsByProduct>,
    /// In order of lane, and where each lane's end.
    on_lanes: Vec<(ProductId, ColumnId)>,
    lane_ends: TiVec<LaneId, usize>,
    /// Each process that has a column.
    pub made: Vec<(ProcessId, ColumnId)>,
}

impl Flows<'_> {
    pub fn entering(&self, site: impl Into<Site>, product: ProductId) -> &[ColumnId] {
        &self.entering[self.case.position(site.into())][product]
    }

    pub fn leaving(&self, site: impl Into<Site>, product: ProductId) -> &[ColumnId] {
        &self.leaving[self.case.position(site.into())][product]
    }

    pub fn add_entering(&mut self, site: impl Into<Site>, product: ProductId, column: ColumnId) {
        self.entering[self.case.position(site.into())][product].push(column);
    }

    pub fn by_product_on(&self, lane: LaneId) -> &[(ProductId, ColumnId)] {
        let start = lane.0.checked_sub(1).map_or(0, |before| self.lane_ends[LaneId(before)]);
        &self.on_lanes[start..self.lane_ends[lane]]
    }

    pub fn on(&self, lane: LaneId) -> impl Iterator<Item = &ColumnId> {
        self.by_product_on(lane).iter().map(|(_, column)| column)
    }
}

/// Not stated where the lane is closed.
fn freight(lane: &Lane, product: ProductId) -> Number<'_> {
    if !lane.cost_per_distance.is_ever_stated() {
        return of_product(&lane.cost, product);
    }
    derived([&lane.cost, &lane.cost_per_distance], move |when| {
        lane.stated_freight(product, when).unwrap_or(f64::NAN)
    })
}

/// The most specific first, as a cut credits the first of equally narrow gates.
fn gates(model: &ModelBuilder, id: LaneId, lane: &Lane) -> [Option<Gate>; 4] {
    let source = lane
        .to
        .customer()
        .filter(|&to| model.case.customers[to].is_single_sourced);
    let [contract, source] = [
        lane.needs_contract().then_some(Choice::ContractLane(id)),
        source.map(|to| Choice::Source(to, lane.from)),
    ]
    .map(|choice| model.decision(choice?).map(Gate::from));
    [contract, source, gate_of(model, lane.to), gate_of(model, lane.from)]
}

pub fn declare<'a>(model: &mut ModelBuilder<'a>) -> Flows<'a> {
    let case = model.case;
    let sends_unwanted = model.sends_unwanted;
    let mut by_product: ColumnsByProduct = ti_vec![Vec::new(); case.products.len()];
    let by_site = vec![by_product.clone(); case.site_count()];
    let (on_lanes, lane_ends, made) = Default::default();
    let mut flows = Flows {
        case,
        entering: by_site.clone(),
        leaving: by_site,
        on_lanes,
        lane_ends,
        made,
    };
    let mut own_gates = Vec::new();
    for (id, lane) in case.lanes.iter_enumerated() {
        own_gates.clear();
        own_gates.extend(gates(model, id, lane).into_iter().flatten());
        for product in case
            .products
            .keys()
            .filter(|&product| has_flow(case, lane, product, sends_unwanted))
        {
            let flow = model.add_column(Activity::Ship(id, product), own_gates.iter().copied());
            model.charge(&[flow], freight(lane, product));
            flows.add_entering(lane.to, product, flow);
            flows.leaving[case.position(lane.from)][product].push(flow);
            flows.on_lanes.push((product, flow));
            by_product[product].push(flow);
        }
        flows.lane_ends.push(flows.on_lanes.len());
        if lane.capacity.any(f64::is_finite) {
            add_limit(model, id, &Vec::from_iter(flows.on(id).copied()));
        }
    }
    for (product, columns) in by_product.iter_enumerated() {
        model.bound(columns, formula(move |at| at.reach[product]));
    }
    flows
}

/// Names a lane's capacity where it holds a plan back.
pub fn full(case: &Case, id: LaneId, at: &Situation) -> Option<String> {
    let limit = case.lanes[id].capacity.during(at.when);
    limit
        .is_finite()
        .then(|| format!("the lane {} ({limit})", case.lane_name(id)))
}

fn add_limit(model: &mut ModelBuilder, id: LaneId, carried: &[ColumnId]) {
    let case = model.case;
    let lane = &model.case.lanes[id];
    model.bound(carried, value_of(&lane.capacity));
    // A contract's row keeps the limit too.
    if !lane.needs_contract() {
        let label = LANE_LIMIT.of(id);
        let most = formula(|at| lane.capacity.during(at.when).min(at.total_reach()));
        // A lane carries at most its capacity, over all products.
        model.add_row(
            label.limiting(move |at, _| full(case, id, at)),
            sum(carried),
            AtMost(most),
        );
    }
}
