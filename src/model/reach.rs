//! The most of each product that a plan need move past any point. It stands in for "unlimited", and
//! bounds every column. **A feature that uses a product up, or forces it to move, must add to it.**
//!
//! A plan's flow of a product is made of paths and cycles. A path ends at a customer who wants the product,
//! or at a process that takes it. A cycle earns nothing, so a cheapest plan has one only to meet a minimum.

use typed_index_collections::{TiVec, ti_vec};

use crate::case::{Case, EconomyId, FacilityId, ProductId};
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
        parts.into_iter().for_each(|(component, quantity)| needs[component] += quantity * made);
    }
    needs
}

/// For each product, the most units of it that can go with one unit of itself or of anything that it is made of.
pub fn most_per_ingredient(case: &Case) -> PerProduct {
    let mut most: PerProduct = ti_vec![1.0; case.products.len()];
    for bill in case.bills.iter().rev() {
        let parts = bill.parts.iter().filter(|part| part.1 > 0.0);
        most[bill.product] = parts.map(|&(part, quantity)| most[part] / quantity).fold(most[bill.product], f64::max);
    }
    most
}

/// The facilities that are left when those that no other enters, or that enter no other, are taken away in turn.
fn may_lie_on_cycles(case: &Case) -> TiVec<FacilityId, bool> {
    let mut is_left: TiVec<FacilityId, bool> = ti_vec![true; case.facilities.len()];
    for is_forward in [true, false] {
        let (mut onward, mut entries) = (vec![Vec::new(); is_left.len()], vec![0; is_left.len()]);
        for (from, to) in case.lanes.iter().filter_map(|lane| lane.from.facility().zip(lane.to.facility())) {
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

pub struct Reach<'a> {
    case: &'a Case,
    /// Empty where the case has no minimum to go round for.
    on_cycles: TiVec<FacilityId, bool>,
}

impl<'a> Reach<'a> {
    pub fn new(case: &'a Case) -> Self {
        Self { case, on_cycles: if case.has_minimums() { may_lie_on_cycles(case) } else { TiVec::new() } }
    }

    /// What the paths of a cheapest plan carry.
    pub fn demand(&self, economy: EconomyId) -> PerProduct {
        let total = |product| precise_sum(self.case.customers.iter().map(|it| it.demand.at(product, economy)));
        self.case.products.keys().map(total).collect()
    }

    /// What its cycles carry: each passes a minimum that is just met.
    fn circulation(&self, product: ProductId, economy: EconomyId) -> f64 {
        let (case, is_on_cycle) = (self.case, |facility: FacilityId| self.on_cycles[facility]);
        if !self.on_cycles.contains(&true) {
            return 0.0;
        }
        let lanes =
            case.lanes.iter().filter(|it| [it.from, it.to].iter().all(|end| end.facility().is_some_and(is_on_cycle)));
        let for_facilities = case.facilities.keys().filter(|&id| is_on_cycle(id)).map(|id| {
            let (facility, usage) = (&case.facilities[id], case.facilities[id].usage.at(product, economy));
            let least =
                facility.sizes().map(|size| case.sizes[size].min_throughput.during(economy)).fold(0.0, f64::max);
            if usage > 0.0 && !facility.uses_up(product) { least / usage } else { 0.0 }
        });
        (1.0 + BIG_M_MARGIN) * lanes.map(|lane| lane.min_flow.during(economy)).chain(for_facilities).sum::<f64>()
    }

    /// For a plan that delivers these quantities.
    pub fn delivering(&self, deliveries: PerProduct, economy: EconomyId) -> PerProduct {
        let mut reach = with_components(self.case, deliveries);
        reach.iter_mut_enumerated().for_each(|(product, reach)| *reach += self.circulation(product, economy));
        reach
    }

    pub fn of_cheapest_plans(&self, economy: EconomyId) -> PerProduct {
        self.delivering(self.demand(economy), economy)
    }
}
