//! The reach: the most of each product that a plan need move past any point, and carry from one period to the next.
//!
//! A plan's flow of a product is made of paths and cycles. A path ends at a customer who wants the product, at a process
//! that takes it, or in carried state. A cycle earns nothing, so a cheapest plan has one only to meet a minimum. What is
//! carried is for later demand, or else it is left over from goods that were forced in. `surplus.rs` has the reasoning for
//! a case in which goods have further reasons to move.

use typed_index_collections::{TiVec, ti_vec};

use super::assumptions::{components_taken, largest_minimum, most_forced_in, most_passes, units_for_minimum};
use super::surplus::Surpluses;
use crate::case::{Case, EconomyId, FacilityId, PeriodId, ProductId, Site, When, Yields};
use crate::model::situation::{CarriedBounds, PerProduct, Volumes};
use crate::model::state::State;
use crate::objectives::Foresight;
use crate::program::precise_sum;
use crate::tolerances::BIG_M_MARGIN;

type ByPeriod = TiVec<PeriodId, PerProduct>;

fn combined(left: &PerProduct, right: &PerProduct, combine: impl Fn(f64, f64) -> f64) -> PerProduct {
    left.iter()
        .zip(right)
        .map(|(&left, &right)| combine(left, right))
        .collect()
}

fn plus(left: &PerProduct, right: &PerProduct) -> PerProduct {
    combined(left, right, |left, right| left + right)
}

fn with_margin(quantity: f64) -> f64 {
    quantity * (1.0 + BIG_M_MARGIN)
}

/// These quantities, plus the most of each component that making them can take.
fn with_components(case: &Case, mut needs: PerProduct) -> PerProduct {
    for recipes in case.bills.chunk_by(|one, next| one.product == next.product) {
        // Of each component, only the largest quantity in any recipe is kept.
        let mut parts: Vec<_> = recipes.iter().flat_map(components_taken).collect();
        parts.sort_by(|(one, one_quantity), (other, other_quantity)| {
            one.cmp(other).then(other_quantity.total_cmp(one_quantity))
        });
        parts.dedup_by_key(|(component, _)| *component);

        let made = with_margin(needs[recipes[0].product]);
        for (component, quantity) in parts {
            needs[component] += quantity * made;
        }
    }
    needs
}

/// For each product, the most units of it that can go with one unit of itself or of anything that it is made of.
fn most_per_ingredient(case: &Case) -> PerProduct {
    let mut most: PerProduct = ti_vec![1.0; case.products.len()];
    for bill in case.bills.iter().rev() {
        most[bill.product] = components_taken(bill)
            .filter(|&(_, quantity)| quantity > 0.0)
            .map(|(component, quantity)| most[component] / quantity)
            .fold(most[bill.product], f64::max);
    }
    most
}

/// Clears the mark of each facility that no link enters, and then of each that only such facilities enter, and so on.
fn unmark_acyclic(is_marked: &mut TiVec<FacilityId, bool>, links: impl Iterator<Item = (FacilityId, FacilityId)>) {
    let mut onward: TiVec<FacilityId, Vec<FacilityId>> = ti_vec![Vec::new(); is_marked.len()];
    let mut entries: TiVec<FacilityId, usize> = ti_vec![0; is_marked.len()];
    for (from, to) in links {
        onward[from].push(to);
        entries[to] += 1;
    }
    let mut ready: Vec<FacilityId> = entries.keys().filter(|&facility| entries[facility] == 0).collect();
    while let Some(facility) = ready.pop() {
        is_marked[facility] = false;
        for &next in &onward[facility] {
            entries[next] -= 1;
            if entries[next] == 0 {
                ready.push(next);
            }
        }
    }
}

/// Marks every facility that lies on a cycle of lanes, and also those on a path from one cycle to another.
fn may_lie_on_cycles(case: &Case) -> TiVec<FacilityId, bool> {
    let links = case
        .lanes
        .iter()
        .filter_map(|lane| lane.from.facility().zip(lane.to.facility()));
    let mut is_marked = ti_vec![true; case.facilities.len()];
    unmark_acyclic(&mut is_marked, links.clone());
    unmark_acyclic(&mut is_marked, links.map(|(from, to)| (to, from)));
    is_marked
}

pub struct Reach<'a> {
    case: &'a Case,
    /// No plan may deliver more than is wanted. It is kept because finding it out reads every lane.
    pub(super) caps_deliveries: bool,
    /// Whether each facility may lie on a cycle. It is empty where the case has no minimum to go round for.
    on_cycles: TiVec<FacilityId, bool>,
    /// In how many ways each product can be carried. It is empty for a case that carries nothing between periods.
    state_counts: TiVec<ProductId, usize>,
    /// The most that is worth carrying out of each period, if that must serve whichever scenario follows.
    hedged: Option<ByPeriod>,
    surpluses: Option<Surpluses<'a>>,
}

impl<'a> Reach<'a> {
    pub fn new(case: &'a Case, foresight: Foresight) -> Self {
        let mut reach = Self {
            case,
            caps_deliveries: case.caps_deliveries(),
            on_cycles: TiVec::new(),
            state_counts: TiVec::new(),
            hedged: None,
            surpluses: Surpluses::of(case),
        };
        if case.has_minimums() {
            reach.on_cycles = may_lie_on_cycles(case);
        }
        if State::is_any_allowed(case) {
            let count = |product| State::of_product(case, product).map(|state| state.ways(case)).sum();
            reach.state_counts = case.products.keys().map(count).collect();
            if foresight == Foresight::None {
                reach.hedged = Some(match &reach.surpluses {
                    Some(surpluses) => reach.surpluses_without_foresight(surpluses),
                    None => reach.worth_carrying_without_foresight(),
                });
            }
        }
        reach
    }

    /// The demand for each product.
    pub fn demand(&self, when: When) -> PerProduct {
        let customers = &self.case.customers;
        let total = |product| precise_sum(customers.iter().map(|customer| customer.demand.at(product, when)));
        self.case.products.keys().map(total).collect()
    }

    /// About how many units a plan moves in a period.
    pub fn typical_volume(&self, when: When) -> f64 {
        match &self.surpluses {
            Some(surpluses) => surpluses.typical_volume(when),
            None => self.demand(when).iter().sum(),
        }
    }

    /// The volumes of a plan that delivers at most what is wanted, and moves up to `wasted` more units of anything.
    pub fn volumes(&self, economy: EconomyId, wasted: f64) -> TiVec<PeriodId, Volumes> {
        self.volumes_delivering(economy, |when| self.demand(when), wasted)
    }

    /// The volumes of a plan that delivers at most what `delivered` gives, and moves up to `wasted` more units.
    pub(super) fn volumes_delivering(
        &self,
        economy: EconomyId,
        delivered: impl Fn(When) -> PerProduct,
        wasted: f64,
    ) -> TiVec<PeriodId, Volumes> {
        let case = self.case;
        if let Some(surpluses) = &self.surpluses {
            return self.volumes_with_surpluses(surpluses, economy, wasted);
        }
        let mut deliveries: ByPeriod = self.whens(economy).map(delivered).collect();
        if wasted > 0.0 {
            let extra: PerProduct = most_per_ingredient(case)
                .into_iter()
                .map(|units| units * wasted)
                .collect();
            for delivered in &mut deliveries {
                *delivered = plus(delivered, &extra);
            }
        }
        if !self.state_counts.is_empty() {
            return self.volumes_with_state(economy, &deliveries, wasted);
        }
        let volumes = |(delivered, when)| Volumes {
            reach: self.moved(delivered, when),
            carried: CarriedBounds::default(),
        };
        deliveries.into_iter().zip(self.whens(economy)).map(volumes).collect()
    }

    fn volumes_with_state(&self, economy: EconomyId, deliveries: &ByPeriod, wasted: f64) -> TiVec<PeriodId, Volumes> {
        let worth_carrying = match &self.hedged {
            Some(hedged) => hedged,
            None => &self.worth_carrying(deliveries, self.forced(economy) + wasted),
        };
        self.carrying(economy, worth_carrying, |when, outgoing| {
            self.moved(plus(&deliveries[when.period], outgoing), when)
        })
    }

    /// The volumes of a plan that carries no more out of each period than is worth it and has room. `reach` gives a
    /// period's reach from what it carries out.
    fn carrying(
        &self,
        economy: EconomyId,
        worth_carrying: &ByPeriod,
        reach: impl Fn(When, &PerProduct) -> PerProduct,
    ) -> TiVec<PeriodId, Volumes> {
        let mut volumes = TiVec::new();
        let mut before = ti_vec![0.0; self.case.products.len()];
        for when in self.whens(economy) {
            let incoming = plus(&before, &self.inherited(when.period));
            let outgoing = combined(&worth_carrying[when.period], &self.room_to_carry(when), f64::min);
            volumes.push(Volumes {
                reach: reach(when, &outgoing),
                carried: CarriedBounds::new(&incoming, &outgoing),
            });
            before = outgoing;
        }
        volumes
    }

    /// Where state is carried, the drivers of any period may move goods in any other.
    fn volumes_with_surpluses(
        &self,
        surpluses: &Surpluses,
        economy: EconomyId,
        wasted: f64,
    ) -> TiVec<PeriodId, Volumes> {
        let moved_for = |whens: &mut dyn Iterator<Item = When>| {
            let mut drivers = surpluses.wasting(wasted);
            for when in whens {
                surpluses.add_drivers(&mut drivers, when);
            }
            surpluses.moved(&drivers)
        };
        let moved: ByPeriod = if let Some(hedged) = &self.hedged {
            hedged.clone()
        } else if self.case.ties_periods() {
            ti_vec![moved_for(&mut self.whens(economy)); self.case.periods.len()]
        } else {
            self.whens(economy)
                .map(|when| moved_for(&mut [when].into_iter()))
                .collect()
        };
        self.carrying(economy, &moved, |when, _| {
            self.with_circulation(moved[when.period].clone(), when)
        })
    }

    /// Without foresight, each way of carrying may take in anew in each period all that any scenario moves, and what isn't
    /// needed must then go somewhere.
    fn surpluses_without_foresight(&self, surpluses: &Surpluses) -> ByPeriod {
        let case = self.case;
        let mut drivers = surpluses.wasting(0.0);
        for period in case.periods.keys() {
            let of_period = |when| {
                let mut own = surpluses.wasting(0.0);
                surpluses.add_drivers(&mut own, when);
                own
            };
            drivers.pulled = plus(&drivers.pulled, &self.peak(period, |when| of_period(when).pulled));
            drivers.pushed = plus(&drivers.pushed, &self.peak(period, |when| of_period(when).pushed));
        }
        for (product, moved) in surpluses.moved(&drivers).into_iter_enumerated() {
            let pile = moved * (self.state_counts[product] * case.periods.len()) as f64;
            drivers.pulled[product] += pile;
            drivers.pushed[product] += pile;
        }
        ti_vec![surpluses.moved(&drivers); case.periods.len()]
    }

    fn whens(&self, economy: EconomyId) -> impl Iterator<Item = When> + use<> {
        self.case.periods.keys().map(move |period| When { economy, period })
    }

    /// The reach of a period whose paths end in these quantities, or in what they are made of.
    fn moved(&self, path_ends: PerProduct, when: When) -> PerProduct {
        self.with_circulation(with_components(self.case, path_ends), when)
    }

    fn with_circulation(&self, mut reach: PerProduct, when: When) -> PerProduct {
        let passes = most_passes(self.case);
        for (product, reach) in reach.iter_mut_enumerated() {
            *reach = passes * (*reach + self.circulation(product, when));
        }
        reach
    }

    /// The most that the cycles of a cheapest plan carry. Each of them passes a minimum that is just met.
    fn circulation(&self, product: ProductId, when: When) -> f64 {
        let case = self.case;
        if !self.on_cycles.contains(&true) {
            return 0.0;
        }
        let is_on_cycle = |site: Site| site.facility().is_some_and(|facility| self.on_cycles[facility]);
        let lanes = case
            .lanes
            .iter()
            .filter(|lane| is_on_cycle(lane.from) && is_on_cycle(lane.to));
        let for_lanes = lanes.map(|lane| units_for_minimum(lane, when));

        let facilities = case.facilities.keys().filter(|&id| self.on_cycles[id]);
        let for_facilities = facilities.map(|id| {
            let facility = &case.facilities[id];
            let usage = facility.counted_usage(product, when);
            if usage > 0.0 {
                largest_minimum(case, facility, when) / usage
            } else {
                0.0
            }
        });
        with_margin(for_lanes.chain(for_facilities).sum())
    }

    /// The most units of any products that are forced in, over all periods.
    fn forced(&self, economy: EconomyId) -> f64 {
        self.whens(economy).map(|when| most_forced_in(self.case, when)).sum()
    }

    /// The most of each product that goes into a period, of the state that the case starts with.
    fn inherited(&self, period: PeriodId) -> PerProduct {
        let case = self.case;
        let total = |product| {
            let amounts = State::of_product(case, product).map(|state| state.inherited(case, period));
            with_margin(precise_sum(amounts))
        };
        case.products.keys().map(total).collect()
    }

    /// The most of each product that the case's limits allow to be carried out of a period.
    fn room_to_carry(&self, when: When) -> PerProduct {
        let case = self.case;
        let total = |product| {
            with_margin(
                State::of_product(case, product)
                    .map(|state| state.room(case, when))
                    .sum(),
            )
        };
        case.products.keys().map(total).collect()
    }

    /// For each period, the most that later deliveries can use of what it carries out, plus all that `forced` units can
    /// be made into.
    fn worth_carrying(&self, deliveries: &ByPeriod, forced: f64) -> ByPeriod {
        let mut wanted_later = most_per_ingredient(self.case);
        for (units, &state_count) in wanted_later.iter_mut().zip(&self.state_counts) {
            *units = if state_count > 0 { *units * forced } else { 0.0 };
        }
        let mut worth_carrying = ByPeriod::new();
        for delivered in deliveries.iter().rev() {
            let wanted = wanted_later.iter().copied().map(with_margin).collect();
            worth_carrying.push(with_components(self.case, wanted));
            wanted_later = plus(&wanted_later, delivered);
        }
        worth_carrying.reverse();
        worth_carrying
    }

    /// The most of each product in any economy.
    fn peak(&self, period: PeriodId, quantities: impl Fn(When) -> PerProduct) -> PerProduct {
        let of_economies = self
            .case
            .economies
            .keys()
            .map(|economy| quantities(When { economy, period }));
        of_economies
            .reduce(|peak, next| combined(&peak, &next, f64::max))
            .unwrap_or_default()
    }

    /// What has piled up by each period, if every state takes in all that is worth carrying anew in each.
    fn piled_up(&self, deliveries: &ByPeriod, forced: f64) -> ByPeriod {
        let mut piles = ByPeriod::new();
        let mut pile: PerProduct = ti_vec![0.0; self.case.products.len()];
        for useful in self.worth_carrying(deliveries, forced) {
            for ((pile, useful), &state_count) in pile.iter_mut().zip(useful).zip(&self.state_counts) {
                *pile += useful * state_count as f64;
            }
            piles.push(pile.clone());
        }
        piles
    }

    /// Without foresight each state may hold all that some scenario needs, and buy that anew in each period.
    fn worth_carrying_without_foresight(&self) -> ByPeriod {
        let case = self.case;
        let peak_demand = |period| self.peak(period, |when| self.demand(when));
        let deliveries: ByPeriod = case.periods.keys().map(peak_demand).collect();
        let forced = case
            .economies
            .keys()
            .map(|economy| self.forced(economy))
            .fold(0.0, f64::max);

        // Components that turn out not to be needed may be made into something that is cheaper to hold.
        let is_component = |product| case.facilities.iter().any(|facility| facility.uses_up(product));
        let mut most_spare = 0.0_f64;
        for (period, pile) in self.piled_up(&deliveries, forced).into_iter_enumerated() {
            let room = self.peak(period, |when| self.room_to_carry(when));
            let held = combined(&pile, &room, f64::min);
            let components = held.keys().filter(|&product| is_component(product));
            most_spare = most_spare.max(components.map(|product| held[product]).sum());
        }
        // These piles multiply up through the bills, and may be millions of times what the case's limits let come about.
        let possible = Yields::of(case).possible;
        let piles = self.piled_up(&deliveries, forced + most_spare);
        piles.iter().map(|pile| combined(pile, &possible, f64::min)).collect()
    }
}
