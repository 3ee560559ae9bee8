//! What a supplier, a facility or a copy costs and can handle, in the terms of the relaxation.

use super::demand::{Block, Blocks};
use super::path_steps::PathSteps;
use crate::case::{Case, FacilityId, PeriodId, PooledCost, ProductId, Site, SizeId, When};

/// What one size is like in one period.
#[derive(Clone, Default)]
pub struct SizeTerms {
    pub fixed: f64,
    pub opening: f64,
    /// `None` if an open site can't change to it.
    pub resizing: Option<f64>,
}

#[derive(Clone)]
pub struct PeriodTerms {
    pub sizes: Vec<SizeTerms>,
    /// The levels of its pooled stock. Without any, there is one that costs nothing.
    pub levels: Vec<PooledCost>,
    pub closing: f64,
    /// Whether it is open, where its status settles that.
    pub forced: Option<bool>,
}

/// What one size can handle in one block.
#[derive(Clone, Copy)]
pub struct Room {
    pub capacity: f64,
    /// What a unit of load costs at least, beyond what the cheapest size would charge.
    pub surcharge: f64,
}

#[derive(Clone)]
pub struct BlockTerms {
    /// For each size.
    pub rooms: Vec<Room>,
    pub expansion_limit: f64,
    pub expansion_cost: f64,
    /// The most load that it may deliver from stock, if any. What it delivers is then not its throughput.
    pub stock: Option<f64>,
    /// The limit that its capacity is priced as, if any.
    pub limit: Option<usize>,
}

pub struct Outlet {
    pub site: Site,
    pub is_existing: bool,
    /// Whether it is one of the sites whose number is given.
    pub is_counted: bool,
    pub periods: Vec<PeriodTerms>,
    pub blocks: Vec<BlockTerms>,
    /// The load of a unit of each group.
    pub usages: Vec<f64>,
}

fn period_terms(case: &Case, id: FacilityId, period: PeriodId) -> PeriodTerms {
    let facility = &case.facilities[id];
    let discount = case.periods[period].discount_factor;
    let of_size = |size: SizeId| {
        let size = &case.sizes[size];
        let resizing = size.resize_cost.stated(ProductId(0), When::in_period(period));
        SizeTerms {
            fixed: discount
                * (size.fixed_cost.in_period(period) + case.carbon_price * size.fixed_emissions.in_period(period)),
            opening: discount * size.opening_cost.in_period(period),
            resizing: resizing.map(|cost| discount * cost),
        }
    };
    let level = |rank| {
        let PooledCost { fixed, per_load } = case.pooled_cost(id, period, rank);
        PooledCost {
            fixed: discount * fixed,
            per_load: discount * per_load,
        }
    };
    let levels = if facility.pools_stock_in(period) {
        case.level_count()
    } else {
        1
    };
    PeriodTerms {
        sizes: facility.sizes().map(of_size).collect(),
        levels: (0..levels).map(level).collect(),
        closing: discount * facility.closing_cost.in_period(period),
        forced: case.forced_state(id, period),
    }
}

/// The most load that a facility can have in stock as a block starts; `None` if it can have no stock.
fn stocked_load(case: &Case, id: FacilityId, when: When) -> Option<f64> {
    let facility = &case.facilities[id];
    let usage = |product| facility.counted_usage(product, when);
    let load = |product, units: f64| {
        if usage(product) > 0.0 {
            usage(product) * units
        } else {
            0.0
        }
    };
    let Some(before) = when.period.previous().map(|period| When { period, ..when }) else {
        let initial = case
            .products
            .keys()
            .map(|product| load(product, facility.initial_stock.at(product, when)));
        return facility.initial_stock.is_ever_positive().then(|| initial.sum());
    };
    let by_product: f64 = case
        .products
        .keys()
        .map(|product| load(product, facility.stock_room(product, before)))
        .sum();
    let if_full = case
        .products
        .keys()
        .map(|product| load(product, facility.storable(product, before)));
    let takes_no_storage = facility.storage_usage.any(|usage| usage == 0.0);
    let by_storage = if takes_no_storage {
        f64::INFINITY
    } else {
        if_full.fold(0.0, f64::max)
    };
    facility.holds_stock().then_some(by_product.min(by_storage))
}

fn block_terms(case: &Case, id: FacilityId, block: Block, steps: &PathSteps) -> BlockTerms {
    let facility = &case.facilities[id];
    let when = block.when;
    let unit_cost = |size: SizeId, product| case.sizes[size].unit_cost.at(product, when);
    let room = |size: SizeId| {
        let per_load = |product| {
            let least = facility
                .sizes()
                .map(|size| unit_cost(size, product))
                .fold(f64::INFINITY, f64::min);
            (unit_cost(size, product) - least) / facility.usage.at(product, when)
        };
        let loads = case
            .products
            .keys()
            .filter(|&product| facility.counted_usage(product, when) > 0.0);
        Room {
            capacity: case.sizes[size].capacity.during(when),
            surcharge: block.discount * loads.map(per_load).reduce(f64::min).unwrap_or(0.0),
        }
    };
    BlockTerms {
        rooms: facility.sizes().map(room).collect(),
        expansion_limit: facility.expansion_limit.during(when),
        expansion_cost: block.discount * facility.expansion_cost.during(when),
        stock: stocked_load(case, id, when),
        limit: steps.capacities.get(&(id, block.index)).copied(),
    }
}

impl Outlet {
    /// The most that it can deliver in a block, at its largest.
    pub fn most_load(&self, block: usize) -> f64 {
        let terms = &self.blocks[block];
        let capacity = terms.rooms.iter().map(|room| room.capacity).fold(0.0, f64::max);
        capacity + terms.expansion_limit + terms.stock.unwrap_or(0.0)
    }

    pub fn facility(case: &Case, id: FacilityId, is_counted: bool, steps: &PathSteps) -> Self {
        let blocks = Blocks::of(case);
        let facility = &case.facilities[id];
        let usages = blocks.all(case).flat_map(|block| {
            case.products
                .keys()
                .map(move |product| facility.counted_usage(product, block.when))
        });
        Self {
            site: id.into(),
            is_existing: facility.is_existing,
            is_counted,
            periods: case
                .periods
                .keys()
                .map(|period| period_terms(case, id, period))
                .collect(),
            blocks: blocks
                .all(case)
                .map(|block| block_terms(case, id, block, steps))
                .collect(),
            usages: usages.collect(),
        }
    }

    /// A supplier is always open and has no capacity, as its limits and its contract are priced on the way.
    pub fn supplier(site: Site, blocks: Blocks) -> Self {
        let period = PeriodTerms {
            sizes: vec![SizeTerms::default()],
            levels: vec![PooledCost::default()],
            closing: 0.0,
            forced: Some(true),
        };
        let block = BlockTerms {
            rooms: vec![Room {
                capacity: f64::INFINITY,
                surcharge: 0.0,
            }],
            expansion_limit: 0.0,
            expansion_cost: 0.0,
            stock: None,
            limit: None,
        };
        Self {
            site,
            is_existing: false,
            is_counted: false,
            periods: vec![period; blocks.periods],
            blocks: vec![block; blocks.count()],
            usages: vec![0.0; blocks.groups()],
        }
    }

    /// Whether a unit costs the same there however much it handles.
    pub fn is_plain(&self) -> bool {
        self.periods
            .iter()
            .all(|period| period.sizes.len() == 1 && period.levels.len() == 1)
            && self.blocks.iter().all(|block| block.rooms[0].capacity.is_infinite())
    }

    /// A new site stays open once it has opened, but an existing one may serve for some periods and then close.
    pub fn ends_shut_only_if_never_open(&self) -> bool {
        !self.is_existing || self.periods.len() == 1
    }

    /// No course that ends with it open costs less than this, before it handles anything. It must not be existing.
    pub fn least_outlay(&self) -> f64 {
        let least = |cost: fn(&SizeTerms) -> f64, period: &PeriodTerms| {
            period.sizes.iter().map(cost).fold(f64::INFINITY, f64::min)
        };
        let opening = self
            .periods
            .iter()
            .map(|period| least(|size| size.opening, period))
            .fold(f64::INFINITY, f64::min);
        let last = self.periods.last().map_or(0.0, |last| {
            least(|size| size.fixed, last)
                + last
                    .levels
                    .iter()
                    .map(|level| level.fixed)
                    .fold(f64::INFINITY, f64::min)
        });
        opening + last
    }
}
