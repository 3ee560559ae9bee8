//! The weights, volumes, values, lengths and cards that a case's columns can't do without.

use std::collections::HashSet;

use super::ids::{FacilityId, LaneId, ProductId, Site, Subject, When};
use super::limits::MAGNITUDE;
use super::names::quoted;
use super::network::Case;
use super::parameters::{Lane, LaneTerms};
use super::quotes::Quoter;
use super::varying::Varying;
use super::words::{Measure, Words};

/// No more faults than this are listed.
const MOST_FAULTS: usize = 200;

/// Something that keeps a column of a site or a lane from having a meaning.
#[derive(Debug, Clone)]
pub struct Fault {
    pub subject: Subject,
    pub column: &'static str,
    pub message: String,
}

struct NeedsCheck<'c> {
    case: &'c Case,
    quoter: Quoter<'c>,
    /// The measures that have been found missing, each with its product. Each is reported once.
    missing: HashSet<(&'static str, ProductId)>,
    /// The sites whose shipments have been checked, each with whether that included their volumes.
    weighed: HashSet<(Site, bool)>,
    faults: Vec<Fault>,
}

/// Whether a lane is priced for a product, and the sites at its ends could deal in it.
fn may_take(case: &Case, lane: &Lane, product: ProductId) -> bool {
    let is_priced = lane.has_card(product) || lane.carries(product);
    let is_sold = match lane.from {
        Site::Supplier(id) => case.suppliers[id].supply.peak(product) > Some(0.0),
        _ => true,
    };
    let is_wanted = lane
        .to
        .customer()
        .is_none_or(|id| case.customers[id].ever_takes(product));
    is_priced && is_sold && is_wanted && !lane.is_shut()
}

fn has_duty_on_value(terms: &LaneTerms, product: ProductId) -> bool {
    let mut extent = terms.duty_rate.extent().union(terms.customs_value.extent());
    extent.products = 1;
    let is_on_value =
        |when| terms.duty_rate.at(product, when) > 0.0 && terms.customs_value.stated(product, when).is_none();
    extent.cells().any(|(_, when)| is_on_value(when))
}

impl NeedsCheck<'_> {
    fn report(&mut self, subject: Subject, column: &'static str, message: String) {
        self.faults.push(Fault {
            subject,
            column,
            message,
        });
    }

    /// Reports a measure that a column needs, unless products.csv states it.
    fn need(&mut self, subject: Subject, column: &'static str, measure: &'static str, product: ProductId) {
        let case = self.case;
        let table = case.parameter(Subject::Network, measure);
        let is_stated = table.is_some_and(|table| table.peak(product).is_some());
        if is_stated || !self.missing.insert((measure, product)) {
            return;
        }
        let message = match case.products[product].as_str() {
            "" => {
                format!("{column} needs the {measure} of a unit; name the product in products.csv, and state it there")
            }
            name => format!(
                "{column} needs the {measure} of {}; state it in products.csv",
                quoted(name)
            ),
        };
        self.report(subject, column, message);
    }

    /// Needs each measure that a usage names for a product.
    fn need_usage(&mut self, subject: Subject, words: &Words, column: &'static str, product: ProductId) {
        let codes = words.of(column).into_iter().flat_map(|codes| codes.of_product(product));
        for measure in codes.filter_map(Measure::of_code) {
            self.need(subject, column, measure.name(), product);
        }
    }

    fn check_cards(&mut self, id: LaneId, product: ProductId) {
        let case = self.case;
        let lane = &case.lanes[id];
        let subject = id.into();
        let cards = self.quoter.cards(lane, product);
        let needs_weight = cards.iter().any(|card| card.needs_weight());
        let needs_volume = cards.iter().any(|card| card.needs_volume());
        let has_stated_shipment = lane.terms().shipment_weight.peak(product).is_some();
        let shipments = case.history.shipments_to(lane.to);
        if has_stated_shipment {
            self.need(subject, "shipment_weight", "weight", product);
            if case.measures.of(Measure::Weight, product) == Some(0.0) && self.missing.insert(("weight", product)) {
                let name = quoted(case.product_name(product));
                let message = format!("shipment_weight can't apply to {name}, whose weight is 0");
                self.report(subject, "shipment_weight", message);
            }
        } else if !shipments.is_empty() {
            self.need(subject, "rate_card", "weight", product);
            if self.weighed.insert((lane.to, needs_volume)) {
                for shipped in shipments
                    .iter()
                    .flat_map(|shipment| &shipment.lines)
                    .map(|line| line.product)
                {
                    self.need(subject, "rate_card", "weight", shipped);
                    if needs_volume {
                        self.need(subject, "rate_card", "volume", shipped);
                    }
                }
            }
            return;
        }
        if needs_weight {
            self.need(subject, "rate_card", "weight", product);
        }
        if needs_volume {
            self.need(subject, "rate_card", "volume", product);
        }
    }

    fn check_product_on(&mut self, id: LaneId, terms: &LaneTerms, product: ProductId) {
        let case = self.case;
        let lane = &case.lanes[id];
        let subject = id.into();
        let is_charged = |rate: &Varying| rate.peak(product) > Some(0.0);
        if is_charged(&terms.cost_per_weight) {
            self.need(subject, "cost_per_weight", "weight", product);
        }
        if is_charged(&terms.cost_per_weight_distance) {
            self.need(subject, "cost_per_weight_distance", "weight", product);
        }
        if lane.has_card(product) {
            self.check_cards(id, product);
        }
        if has_duty_on_value(terms, product) {
            self.need(subject, "duty_rate", "value", product);
        }
        if case.carrying_rate > 0.0 && lane.days() > Some(0.0) {
            let column = if terms.transit_days.is_ever_stated() {
                "transit_days"
            } else {
                "speed"
            };
            self.need(subject, column, "value", product);
        }
        self.need_usage(subject, &lane.words, "usage", product);
    }

    /// Checks what is about a lane as a whole.
    fn check_terms(&mut self, id: LaneId, terms: &LaneTerms) {
        let case = self.case;
        let lane = &case.lanes[id];
        let name = || format!("the arc {}", case.lane_name(id));
        for (column, value) in [("lag", &terms.lag), ("in_transit", &terms.in_transit)] {
            if value.is_ever_positive() && lane.to.facility().is_none() {
                let remedy = "for the time that a delivery takes, use transit_days";
                let message = format!(
                    "{} doesn't end at a facility, so its {column} can't apply; {remedy}",
                    name()
                );
                self.report(id.into(), column, message);
            }
        }
        if terms.shipment_weight.any(f64::is_infinite) {
            let message = format!("the shipment_weight of {} must be finite", name());
            self.report(id.into(), "shipment_weight", message);
        }
        let mut labels: Vec<f64> = terms.rate_card.stated_values().collect();
        labels.dedup();
        for label in labels {
            let fault = match self.quoter.cards_of_label(label) {
                Err(mistake) => mistake.to_owned(),
                Ok(cards)
                    if lane.length.is_none() && !lane.is_shut() && cards.iter().any(|card| card.needs_distance()) =>
                {
                    let remedy = "state its distance, or the coordinates of both its ends";
                    format!("{} has no length, which its rate card needs; {remedy}", name())
                }
                Ok(_) => continue,
            };
            self.report(id.into(), "rate_card", fault);
        }
    }

    /// Each number is below the limit, but a product of several need not be.
    fn check_magnitude(&mut self, id: LaneId, product: ProductId) {
        let case = self.case;
        let lane = &case.lanes[id];
        let mut extent = lane.cost_extent();

        extent.products = 1;
        let mut costs = extent
            .cells()
            .filter_map(|(_, when): (_, When)| case.stated_lane_cost(lane, product, when));
        if costs.any(|cost| cost.total() >= MAGNITUDE) {
            let message = format!(
                "a unit costs too much on the arc {}; use larger units",
                case.lane_name(id)
            );
            self.report(id.into(), "cost", message);
        }
    }

    fn check_lane(&mut self, id: LaneId) {
        let case = self.case;
        let lane = &case.lanes[id];
        let Some(terms) = &lane.stated_terms else { return };
        self.check_terms(id, terms);
        for product in case.products.keys().filter(|&product| may_take(case, lane, product)) {
            self.check_product_on(id, terms, product);
            self.check_magnitude(id, product);
        }
    }

    /// `handled` says whether each product may enter the facility, or be made there.
    fn check_facility(&mut self, id: FacilityId, handled: &[bool]) {
        let case = self.case;
        let facility = &case.facilities[id];
        for product in case.products.keys() {
            let is_handled = handled[product.0];
            if facility.holds(product) && (is_handled || facility.initial_stock.peak(product) > Some(0.0)) {
                self.need_usage(id.into(), &facility.words, "storage_usage", product);
            }
            if !is_handled || facility.uses_up(product) {
                continue;
            }
            self.need_usage(id.into(), &facility.words, "usage", product);
            if case.carrying_rate > 0.0 && facility.turns.of_product(product).any(f64::is_finite) {
                self.need(id.into(), "turns", "value", product);
            }
            let mut periods = case.periods.keys().map(When::in_period);
            if periods.any(|when| case.shelf_cost(facility, product, when) >= MAGNITUDE) {
                let message = format!(
                    "the turns of {} make a unit cost too much; use larger units",
                    quoted(&facility.name)
                );
                self.report(id.into(), "turns", message);
            }
        }
    }

    fn check_facilities(&mut self) {
        let case = self.case;
        let has_needs = |id: &FacilityId| {
            let facility = &case.facilities[*id];
            facility.turns.any(f64::is_finite) || !facility.words.is_empty()
        };
        let mut handled = vec![Vec::new(); case.facilities.len()];
        for id in case.facilities.keys().filter(has_needs) {
            handled[id.0] = vec![false; case.products.len()];
        }
        for lane in &case.lanes {
            let Some(FacilityId(end)) = lane.to.facility() else {
                continue;
            };
            for (product, is_handled) in case.products.keys().zip(&mut handled[end]) {
                *is_handled |= may_take(case, lane, product) || lane.terms().in_transit.peak(product) > Some(0.0);
            }
        }
        for process in &case.processes {
            if let Some(is_handled) = handled[process.facility.0].get_mut(process.product.0) {
                *is_handled = true;
            }
        }
        for id in case.facilities.keys().filter(has_needs) {
            self.check_facility(id, &handled[id.0]);
        }
    }
}

impl Case {
    /// The first few columns that lack something or can't apply where they are stated, or else what lets the cost fall
    /// without limit. The case must be settled.
    pub(crate) fn faults(&self) -> Vec<Fault> {
        let mut check = NeedsCheck {
            case: self,
            quoter: Quoter::new(self),
            missing: HashSet::new(),
            weighed: HashSet::new(),
            faults: Vec::new(),
        };
        for id in self.lanes.keys() {
            if check.faults.len() < MOST_FAULTS {
                check.check_lane(id);
            }
        }
        check.check_facilities();
        if check.faults.is_empty() {
            check.faults.extend(self.endless_fault());
        }
        check.faults
    }
}
