//! The most of each product that a plan need move past any point. It stands in for "unlimited", and
//! bounds every column. **A feature that uses a product up, or forces it to move, must add to it.**
//!
//! A plan's flow of a product is made of paths and cycles. A path ends at a customer who wants the product,
//! at a process that takes it, or in stock. A cycle earns nothing, so a cheapest plan has one only to meet a minimum.
//! Stock is for later demand, or it is left over from a minimum or from the initial stock.

use typed_index_collections::{TiVec, ti_vec};

use crate::case::{Case, EconomyId, Facility, FacilityId, PeriodId, ProductId, When};
use crate::objectives::Foresight;
use crate::program::precise_sum;
use crate::tolerances::BIG_M_MARGIN;

pub type PerProduct = TiVec<ProductId, f64>;

/// These quantities, plus the most of each component that making them can take.
pub fn with_components(case: &Case, mut needs: PerProduct) -> PerProduct {
    for recipes in case.bills.chunk_by(|a, b| a.product == b.product) {
        let mut parts: Vec<_> = recipes.iter().flat_map(|bill| bill.parts.iter().copied()).collect();
        parts.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        parts.dedup_by_key(|part| part.0);
        let made = needs[recipes[0].product] * (1.0 + BIG_M_MARGIN);
        parts
            .into_iter()
            .for_each(|(component, quantity)| needs[component] += quantity * made);
    }
    needs
}

/// For each product, the most units of it that can go with one unit of itself or of anything that it is made of.
pub fn most_per_ingredient(case: &Case) -> PerProduct {
    let mut most: PerProduct = ti_vec![1.0; case.products.len()];
    for bill in case.bills.iter().rev() {
        let parts = bill.parts.iter().filter(|part| part.1 > 0.0);
        most[bill.product] = parts
            .map(|&(part, quantity)| most[part] / quantity)
            .fold(most[bill.product], f64::max);
    }
    most
}

/// The facilities that are left when those that no other enters, or that enter no other, are taken away in turn.
fn may_lie_on_cycles(case: &Case) -> TiVec<FacilityId, bool> {
    let mut is_left: TiVec<FacilityId, bool> = ti_vec![true; case.facilities.len()];
    for is_forward in [true, false] {
        let mut onward = vec![Vec::new(); is_left.len()];
        let mut entries = vec![0; is_left.len()];
        for (from, to) in case
            .lanes
            .iter()
            .filter_map(|lane| lane.from.facility().zip(lane.to.facility()))
        {
            let (from, to) = if is_forward { (from, to) } else { (to, from) };
            onward[from.0].push(to.0);
            entries[to.0] += 1;
        }
        let mut ready: Vec<usize> = (0..is_left.len()).filter(|&facility| entries[facility] == 0).collect();
        while let Some(facility) = ready.pop() {
            is_left[FacilityId(facility)] = false;
            for &next in &onward[facility] {
                entries[next] -= 1;
                ready.extend((entries[next] == 0).then_some(next));
            }
        }
    }
    is_left
}

/// The most of each product that all facilities together need hold at a period's start and at its end.
/// It is empty for a case without stock.
#[derive(Clone, Default)]
pub struct StockBounds(TiVec<ProductId, (f64, f64)>);

impl StockBounds {
    pub fn before(&self, product: ProductId) -> f64 {
        self.0.get(product).map_or(0.0, |bounds| bounds.0)
    }

    pub fn after(&self, product: ProductId) -> f64 {
        self.0.get(product).map_or(0.0, |bounds| bounds.1)
    }
}

/// What a plan need move and hold in each period.
pub type Volumes = TiVec<PeriodId, (PerProduct, StockBounds)>;
type ByPeriod = TiVec<PeriodId, PerProduct>;

fn combined(a: &PerProduct, b: &PerProduct, combine: impl Fn(f64, f64) -> f64) -> PerProduct {
    a.iter().zip(b).map(|(&a, &b)| combine(a, b)).collect()
}

fn plus(a: &PerProduct, b: &PerProduct) -> PerProduct {
    combined(a, b, |a, b| a + b)
}

pub struct Reach<'a> {
    case: &'a Case,
    /// Empty where the case has no minimum to go round for.
    on_cycles: TiVec<FacilityId, bool>,
    /// How many facilities can hold each product. Empty for a case without stock.
    holders: TiVec<ProductId, usize>,
    /// The most stock that is worth holding by the end of each period, if it must serve whichever scenario follows.
    hedged: Option<ByPeriod>,
}

impl<'a> Reach<'a> {
    pub fn new(case: &'a Case, foresight: Foresight) -> Self {
        let on_cycles = if case.has_minimums() {
            may_lie_on_cycles(case)
        } else {
            TiVec::new()
        };
        let count = |product| {
            case.facilities
                .iter()
                .filter(|facility| facility.holds(product))
                .count()
        };
        let holders = if case.has_stock() {
            case.products.keys().map(count).collect()
        } else {
            TiVec::new()
        };
        let mut reach = Self {
            case,
            on_cycles,
            holders,
            hedged: None,
        };
        reach.hedged = (foresight == Foresight::None && case.has_stock()).then(|| reach.stock_without_foresight());
        reach
    }

    /// What the paths of a cheapest plan carry.
    pub fn demand(&self, when: When) -> PerProduct {
        let total = |product| precise_sum(self.case.customers.iter().map(|it| it.demand.at(product, when)));
        self.case.products.keys().map(total).collect()
    }

    /// What its cycles carry: each passes a minimum that is just met.
    fn circulation(&self, product: ProductId, when: When) -> f64 {
        let case = self.case;
        let is_on_cycle = |facility: FacilityId| self.on_cycles[facility];
        if !self.on_cycles.contains(&true) {
            return 0.0;
        }
        let lanes = case.lanes.iter().filter(|it| {
            [it.from, it.to]
                .iter()
                .all(|end| end.facility().is_some_and(is_on_cycle))
        });
        let for_facilities = case.facilities.keys().filter(|&id| is_on_cycle(id)).map(|id| {
            let facility = &case.facilities[id];
            let usage = case.facilities[id].usage.at(product, when);
            let least = largest_minimum(case, facility, when);
            if usage > 0.0 && !facility.uses_up(product) {
                least / usage
            } else {
                0.0
            }
        });
        (1.0 + BIG_M_MARGIN)
            * lanes
                .map(|lane| lane.min_flow.during(when))
                .chain(for_facilities)
                .sum::<f64>()
    }

    /// For a period whose paths end in these quantities.
    fn delivering(&self, deliveries: PerProduct, when: When) -> PerProduct {
        let mut reach = with_components(self.case, deliveries);
        reach
            .iter_mut_enumerated()
            .for_each(|(product, reach)| *reach += self.circulation(product, when));
        reach
    }

    fn whens(&self, economy: EconomyId) -> impl Iterator<Item = When> + use<> {
        self.case.periods.keys().map(move |period| When { economy, period })
    }

    /// The units of any product that the minimums and the initial stock can bring in, over all periods.
    fn forced(&self, economy: EconomyId) -> f64 {
        let case = self.case;
        let products = || self.case.products.keys();
        let at_facility = |facility: &Facility, when: When| {
            let least = largest_minimum(case, facility, when);
            let usages = products()
                .map(|product| facility.counted_usage(product, when))
                .filter(|&usage| usage > 0.0);
            let initial = |it| {
                if when.period == PeriodId::FIRST {
                    facility.initial_stock.at(it, when)
                } else {
                    0.0
                }
            };
            least / usages.fold(f64::INFINITY, f64::min)
                + products()
                    .map(|it| facility.min_stock.at(it, when) + initial(it))
                    .sum::<f64>()
        };
        let in_period = |when: When| {
            let on_lanes = case.lanes.iter().map(|lane| lane.min_flow.during(when));
            on_lanes
                .chain(case.facilities.iter().map(|facility| at_facility(facility, when)))
                .sum::<f64>()
        };
        self.whens(economy).map(in_period).sum()
    }

    /// For each period, the stock at its end that later deliveries can use, or that `forced` units can turn into.
    fn useful_stock(&self, deliveries: &ByPeriod, forced: f64) -> ByPeriod {
        let left_over = most_per_ingredient(self.case).into_iter().zip(&self.holders);
        let mut wanted: PerProduct = left_over
            .map(|(per, &holders)| if holders > 0 { per * forced } else { 0.0 })
            .collect();
        let mut useful = Vec::new();
        for delivered in deliveries.iter().rev() {
            useful.push(with_components(
                self.case,
                wanted.iter().map(|it| it * (1.0 + BIG_M_MARGIN)).collect(),
            ));
            wanted = plus(&wanted, delivered);
        }
        useful.into_iter().rev().collect()
    }

    fn stock_room(&self, when: When) -> PerProduct {
        let total = |product| {
            self.case
                .facilities
                .iter()
                .map(|facility| facility.stock_room(product, when))
                .sum::<f64>()
        };
        self.case
            .products
            .keys()
            .map(|product| total(product) * (1.0 + BIG_M_MARGIN))
            .collect()
    }

    /// Without foresight each facility may hold all that some scenario needs, and buy that anew in each period.
    fn stock_without_foresight(&self) -> ByPeriod {
        let case = self.case;
        let economies = || self.case.economies.keys();
        let peak = |period, of: &dyn Fn(When) -> PerProduct| {
            economies()
                .map(|economy| of(When { economy, period }))
                .reduce(|a, b| combined(&a, &b, f64::max))
                .unwrap_or_default()
        };
        let deliveries = case
            .periods
            .keys()
            .map(|period| peak(period, &|when| self.demand(when)))
            .collect();
        let piled = |forced: f64| -> ByPeriod {
            let mut pile: PerProduct = ti_vec![0.0; case.products.len()];
            let add = |useful: PerProduct| {
                pile = pile
                    .iter()
                    .zip(useful)
                    .zip(&self.holders)
                    .map(|((pile, it), &holders)| pile + it * holders as f64)
                    .collect();
                pile.clone()
            };
            self.useful_stock(&deliveries, forced).into_iter().map(add).collect()
        };
        let forced = economies().map(|economy| self.forced(economy)).fold(0.0, f64::max);
        // Components that turn out not to be needed may be made into something that is cheaper to hold.
        let spare = piled(forced).into_iter_enumerated().map(|(period, pile)| {
            let held = combined(&pile, &peak(period, &|when| self.stock_room(when)), f64::min);
            let is_component = |product| case.facilities.iter().any(|facility| facility.uses_up(product));
            held.into_iter_enumerated()
                .filter(|it| is_component(it.0))
                .map(|it| it.1)
                .sum::<f64>()
        });
        piled(forced + spare.fold(0.0, f64::max))
    }

    /// For a plan of an economy that delivers what `delivered` gives, and moves up to `wasted` more units of anything.
    pub fn volumes(&self, economy: EconomyId, delivered: impl Fn(When) -> PerProduct, wasted: f64) -> Volumes {
        let extra = (wasted > 0.0).then(|| {
            most_per_ingredient(self.case)
                .into_iter()
                .map(|per| per * wasted)
                .collect()
        });
        let deliveries = self
            .whens(economy)
            .map(delivered)
            .map(|it| extra.iter().fold(it, |sum, extra| plus(&sum, extra)));
        if self.holders.is_empty() {
            let without_stock = |(delivered, when)| (self.delivering(delivered, when), StockBounds::default());
            return deliveries.zip(self.whens(economy)).map(without_stock).collect();
        }
        let deliveries: ByPeriod = deliveries.collect();
        let useful = self
            .hedged
            .clone()
            .unwrap_or_else(|| self.useful_stock(&deliveries, self.forced(economy) + wasted));
        let initial = |product| {
            precise_sum(
                self.case
                    .facilities
                    .iter()
                    .map(|it| it.initial_stock.at(product, When::default())),
            )
        };
        let mut before: PerProduct = self
            .case
            .products
            .keys()
            .map(|product| initial(product) * (1.0 + BIG_M_MARGIN))
            .collect();
        let in_period = |when: When| {
            let after = combined(&useful[when.period], &self.stock_room(when), f64::min);
            let moved = self.delivering(plus(&deliveries[when.period], &after), when);
            let stock = std::mem::replace(&mut before, after.clone()).into_iter().zip(after);
            (moved, StockBounds(stock.collect()))
        };
        self.whens(economy).map(in_period).collect()
    }
}

/// Only one of a facility's sizes is built.
fn largest_minimum(case: &Case, facility: &Facility, when: When) -> f64 {
    facility
        .sizes()
        .map(|size| case.sizes[size].min_throughput.during(when))
        .fold(0.0, f64::max)
}
