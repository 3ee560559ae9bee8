//! What follows from a lane's parameters: whether it is open, how long it takes, and what a unit pays on it.

use std::sync::{Arc, LazyLock};

use super::column::InputColumn;
use super::identity::Standing;
use super::ids::{PeriodId, ProductId, When};
use super::network::{Case, ServiceLevel};
use super::parameters::{Lane, LaneTerms};
use super::varying::{Extent, Varying};

const DAYS_IN_A_YEAR: f64 = 365.0;

/// The terms of a lane that states none.
fn default_terms() -> &'static LaneTerms {
    static TERMS: LazyLock<LaneTerms> = LazyLock::new(|| LaneTerms::new(Varying::default_of));
    &TERMS
}

/// What one unit pays on a lane, term by term.
#[derive(Debug, Clone, Copy, Default)]
pub struct LaneCost {
    pub flat: f64,
    pub by_distance: f64,
    pub by_weight: f64,
    pub by_weight_and_distance: f64,
    /// What the rate cards charge, times the `rate_factor`.
    pub by_card: f64,
    pub duty: f64,
    /// The cost of owning the unit while it is on its way.
    pub carrying: f64,
}

impl LaneCost {
    pub fn freight(self) -> f64 {
        self.flat + self.by_distance + self.by_weight + self.by_weight_and_distance + self.by_card
    }

    pub fn total(self) -> f64 {
        self.freight() + self.duty + self.carrying
    }
}

/// A rate times a measure. A rate of 0 needs no measure, and any other gives NaN without one.
fn charged(rate: Option<f64>, measure: f64) -> f64 {
    match rate {
        Some(rate) if rate != 0.0 => rate * measure,
        _ => 0.0,
    }
}

impl LaneTerms {
    /// The tables that add to a unit's cost, and can vary by period or scenario, but open no lane by themselves.
    fn surcharges(&self) -> [&Varying; 3] {
        [&self.rate_factor, &self.duty_rate, &self.customs_value]
    }
}

impl Lane {
    pub fn terms(&self) -> &LaneTerms {
        self.stated_terms.as_deref().unwrap_or_else(|| default_terms())
    }

    /// Its terms, which no other lane shares from then on.
    pub fn terms_mut(&mut self) -> &mut LaneTerms {
        Arc::make_mut(
            self.stated_terms
                .get_or_insert_with(|| Arc::new(default_terms().clone())),
        )
    }

    /// The parameter or the term of this name.
    pub fn any_parameter(&self, name: &str) -> Option<&Varying> {
        self.parameter(name).or_else(|| self.terms().parameter(name))
    }

    pub fn any_parameter_mut(&mut self, name: &str) -> Option<&mut Varying> {
        if self.parameter(name).is_some() {
            self.parameter_mut(name)
        } else {
            self.terms_mut().parameter_mut(name)
        }
    }

    /// Its own parameters, and then its terms if it states any.
    pub fn stated_parameters(&self) -> impl Iterator<Item = (&'static InputColumn, &Varying)> {
        let terms = self.stated_terms.iter().flat_map(|terms| terms.parameters());
        self.parameters().chain(terms)
    }

    /// A lane that is shut is as if it weren't there, except that the facility at its end doesn't make what it ships.
    pub fn is_shut(&self) -> bool {
        self.standing == Standing::Closed || self.is_too_long()
    }

    pub fn needs_contract(&self) -> bool {
        self.fixed_cost.is_ever_stated() && !self.is_shut()
    }

    pub fn has_minimum(&self) -> bool {
        self.min_flow.is_ever_positive() && !self.is_shut()
    }

    pub fn is_too_long(&self) -> bool {
        self.length
            .is_some_and(|length| length > self.max_distance.during(When::default()))
    }

    /// The name of the first column that can't do without the lane's length.
    pub fn column_needing_length(&self) -> Option<&'static str> {
        if self.standing == Standing::Closed {
            return None;
        }
        for (column, value) in self.stated_parameters() {
            if column.is_per_length() && value.is_ever_positive() {
                return Some(column.name);
            }
        }
        if self.terms().speed.any(f64::is_finite) {
            return Some("speed");
        }
        self.max_distance.any(f64::is_finite).then_some("max_distance")
    }

    /// How many periods after they leave goods arrive.
    pub fn lag(&self) -> usize {
        match &self.stated_terms {
            Some(terms) => terms.lag.during(When::default()) as usize,
            None => 0,
        }
    }

    /// What a unit takes of its capacity, and counts toward its minimum.
    pub fn usage(&self, product: ProductId) -> f64 {
        match &self.stated_terms {
            Some(terms) => terms.usage.at(product, When::default()),
            None => 1.0,
        }
    }

    /// What was on its way at the start, and arrives in a period.
    pub fn in_transit(&self, product: ProductId, period: PeriodId) -> f64 {
        if self.is_shut() {
            return 0.0;
        }
        self.terms().in_transit.at(product, When::in_period(period))
    }

    /// How long goods are on their way; `None` if it states neither `transit_days` nor a `speed`.
    pub fn days(&self) -> Option<f64> {
        let terms = self.stated_terms.as_ref()?;
        let flat = terms.transit_days.greatest();
        let driving = terms.speed.greatest().map(|speed| self.length.unwrap_or(0.0) / speed);
        flat.or(driving)?;
        Some(flat.unwrap_or(0.0) + driving.unwrap_or(0.0))
    }

    /// Whether any cost that opens it to a product passes a test, its cards aside. This is asked of every flow, and a
    /// chain of iterators would take a tenth of the time that a large model needs to build.
    #[inline]
    fn any_rate(&self, mut test: impl FnMut(&Varying) -> bool) -> bool {
        if test(&self.cost) || test(&self.cost_per_distance) {
            return true;
        }
        let terms = self.stated_terms.as_deref();
        terms.is_some_and(|terms| test(&terms.cost_per_weight) || test(&terms.cost_per_weight_distance))
    }

    /// Whether a unit's cost may differ between periods or scenarios.
    #[inline]
    pub fn has_varying_cost(&self) -> bool {
        let varies = |terms: &LaneTerms| terms.surcharges().into_iter().any(Varying::varies_by_period_or_economy);
        self.any_rate(Varying::varies_by_period_or_economy) || self.stated_terms.as_deref().is_some_and(varies)
    }

    /// The keys that a unit's cost may differ by, apart from its product's measures.
    pub fn cost_extent(&self) -> Extent {
        let extents = self.terms().surcharges().into_iter().map(Varying::extent);
        extents.fold(self.priced_extent(), Extent::union)
    }

    /// Whether it states a cost or a card for anything.
    pub fn is_ever_priced(&self) -> bool {
        self.any_rate(Varying::is_ever_stated) || self.terms().rate_card.is_ever_stated()
    }

    pub fn has_card(&self, product: ProductId) -> bool {
        let card = |terms: &LaneTerms| terms.rate_card.stated(product, When::default());
        self.stated_terms.as_deref().and_then(card).is_some()
    }

    /// Whether it states a cost or a card for a product at a time.
    pub fn is_priced(&self, product: ProductId, when: When) -> bool {
        self.any_rate(|rate| rate.stated(product, when).is_some()) || self.has_card(product)
    }

    /// The keys that [`Self::is_priced`] may differ by.
    pub fn priced_extent(&self) -> Extent {
        let terms = self.terms();
        let rates = [
            &self.cost,
            &self.cost_per_distance,
            &terms.cost_per_weight,
            &terms.cost_per_weight_distance,
        ];
        let extents = rates.into_iter().map(Varying::extent);
        extents.fold(terms.rate_card.extent(), Extent::union)
    }

    /// Whether it has cards for a product, and they all refuse its shipments.
    pub fn refuses(&self, product: ProductId) -> bool {
        self.has_card(product) && !self.card_rates.as_ref().is_some_and(|rates| rates.accept(product))
    }

    /// Whether it is open to a product at any time.
    pub fn carries(&self, product: ProductId) -> bool {
        self.would_carry(product) && !self.is_shut()
    }

    /// Whether it would be open to a product at any time, if it weren't shut.
    pub fn would_carry(&self, product: ProductId) -> bool {
        if self.has_card(product) {
            !self.refuses(product)
        } else {
            self.any_rate(|rate| rate.peak(product).is_some())
        }
    }

    /// What carrying a unit emits.
    pub fn emitted(&self, product: ProductId, when: When) -> f64 {
        let rate = self.emissions_per_distance.at(product, when);
        self.emissions.at(product, when) + rate * self.length.unwrap_or(0.0)
    }
}

impl Case {
    /// What can't do without a lane's length, its rate cards aside.
    pub(crate) fn what_needs_length(&self, lane: &Lane) -> Option<&'static str> {
        let judges_lane = |level: &ServiceLevel| level.distance.is_finite() && level.includes(lane.to);
        let is_judged = self.service_levels.iter().any(judges_lane);
        lane.column_needing_length().or(is_judged.then_some("service level"))
    }

    /// The period in which goods arrive that leave in this one; `None` if that would be after the last.
    pub(crate) fn arrival(&self, lane: &Lane, PeriodId(period): PeriodId) -> Option<PeriodId> {
        let arrival = period.saturating_add(lane.lag());
        (arrival < self.periods.len()).then_some(PeriodId(arrival))
    }

    /// What a unit pays on a lane; `None` where the lane is closed to it, or it would arrive after the last period.
    #[inline]
    pub(crate) fn lane_cost(&self, lane: &Lane, product: ProductId, when: When) -> Option<LaneCost> {
        self.arrival(lane, when.period)?;
        if lane.is_shut() {
            return None;
        }
        self.stated_lane_cost(lane, product, when)
    }

    /// What a unit would pay on a lane if that weren't shut.
    #[inline]
    pub(crate) fn stated_lane_cost(&self, lane: &Lane, product: ProductId, when: When) -> Option<LaneCost> {
        if !lane.is_priced(product, when) || lane.refuses(product) {
            return None;
        }
        let length = lane.length.unwrap_or(0.0);
        let mut cost = LaneCost {
            flat: lane.cost.stated(product, when).unwrap_or(0.0),
            by_distance: charged(lane.cost_per_distance.stated(product, when), length),
            ..LaneCost::default()
        };
        let Some(terms) = &lane.stated_terms else {
            return Some(cost);
        };
        let weight = self.measures.weight.at(product, when);
        let value = self.measures.value.at(product, when);
        cost.by_weight = charged(terms.cost_per_weight.stated(product, when), weight);
        cost.by_weight_and_distance = charged(terms.cost_per_weight_distance.stated(product, when), weight * length);
        if let Some(rates) = &lane.card_rates
            && lane.has_card(product)
        {
            cost.by_card = terms.rate_factor.during(when) * rates.per_unit(product, weight);
        }
        let declared = terms.customs_value.stated(product, when).unwrap_or(value);
        cost.duty = charged(terms.duty_rate.stated(product, when), declared);
        let years = lane.days().unwrap_or(0.0) / DAYS_IN_A_YEAR;
        cost.carrying = charged(Some(self.carrying_rate * years), value);
        // A measure can be missing only for a product that never has a reason to take the lane.
        Some(cost).filter(|cost| !cost.total().is_nan())
    }
}
