//! Flows along lanes: their freight, and each lane's limit.

use typed_index_collections::{TiVec, ti_vec};

use super::opening::Open;
use crate::case::{Case, LaneId, ProductId, Site};
use crate::model::activity::Activity;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, of_product, sum, value_of};
use crate::model::row_label::RowKind;
use crate::program::ColumnId;

pub const LANE_LIMIT: RowKind = RowKind { prefix: "lane", legend: "lane" };

type ColumnsByProduct = TiVec<ProductId, Vec<ColumnId>>;

/// The columns that enter and leave each site.
pub struct Flows<'a> {
    case: &'a Case,
    entering: Vec<ColumnsByProduct>,
    leaving: Vec<ColumnsByProduct>,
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
}

pub fn declare<'a>(model: &mut ModelBuilder<'a>, open: &Open) -> Flows<'a> {
    let case = model.case;
    let mut by_product: ColumnsByProduct = ti_vec![Vec::new(); case.products.len()];
    let by_site = vec![by_product.clone(); case.site_count()];
    let mut flows = Flows { case, entering: by_site.clone(), leaving: by_site };
    for (id, lane) in case.lanes.iter_enumerated() {
        let gates = [lane.to, lane.from].map(|end| if let Site::Facility(end) = end { Some(open[end]) } else { None });
        let mut carried = Vec::new();
        for product in case.products.keys() {
            let freight = of_product(&lane.cost, product);
            if freight.ever(f64::is_finite) {
                let flow = model.add_column(Activity::Ship(id, product), gates.into_iter().flatten());
                model.charge(&[flow], freight);
                flows.add_entering(lane.to, product, flow);
                flows.leaving[case.position(lane.from)][product].push(flow);
                by_product[product].push(flow);
                carried.push(flow);
            }
        }
        add_limit(model, id, &carried);
    }
    for (product, columns) in by_product.iter_enumerated() {
        model.bound(columns, formula(move |at| at.reach[product]));
    }
    flows
}

fn add_limit(model: &mut ModelBuilder, id: LaneId, carried: &[ColumnId]) {
    let (case, capacity) = (model.case, &model.case.lanes[id].capacity);
    if !capacity.any(f64::is_finite) {
        return;
    }
    let label = LANE_LIMIT.of(id).limiting(move |at, _| {
        let limit = capacity.during(at.economy);
        limit.is_finite().then(|| format!("the lane {} ({limit})", case.lane_name(id)))
    });
    // A lane carries at most its capacity, over all products.
    model.add_row(label, sum(carried), AtMost(formula(|at| capacity.during(at.economy).min(at.total_reach()))));
    model.bound(carried, value_of(capacity));
}
