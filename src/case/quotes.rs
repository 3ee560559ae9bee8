//! Which shipments a lane's cards are asked to price, and what that makes a unit cost.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::history::Shipment;
use super::ids::{ProductId, Site, When};
use super::names::{NameIndex, quoted};
use super::network::Case;
use super::parameters::Lane;
use super::rate_cards::{Break, CardRates, Load, Price, RateCard, break_for};
use super::varying::{Extent, Varying};
use super::words::Measure;

/// The shipments that a lane's cards price, for one product.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shipments<'q> {
    /// One of the lane's `shipment_weight`.
    Stated(Load),
    /// Those that the destination got.
    Own(&'q [Load]),
    /// A full vehicle of each card.
    FullVehicle,
}

/// What one card charges for one shipment.
#[derive(Debug, Clone, Copy)]
pub struct Offer<'c> {
    pub card: &'c RateCard,
    pub row: &'c Break,
    pub load: Load,
    pub price: Price,
}

impl Offer<'_> {
    pub fn per_unit(self) -> f64 {
        self.price.total() / self.load.units
    }
}

/// A lane's cards, each with its rows for the lane's length.
pub struct Bands<'c> {
    bands: Vec<(&'c RateCard, &'c [Break])>,
    distance: f64,
}

impl<'c> Bands<'c> {
    fn offer(&self, card: &'c RateCard, row: &'c Break, load: Load) -> Offer<'c> {
        let price = row.price(self.distance, load);
        Offer { card, row, load, price }
    }

    /// What each card that takes a shipment charges for it.
    pub fn offers(&self, load: Load) -> impl Iterator<Item = Offer<'c>> {
        let bands = self.bands.iter();
        bands.filter_map(move |&(card, band)| Some(self.offer(card, break_for(band, load)?, load)))
    }

    /// What each card that has a vehicle charges for one that is full of units like this.
    pub fn offers_for_full_vehicles(&self, unit: Load) -> impl Iterator<Item = Offer<'c>> {
        self.bands.iter().filter_map(move |&(card, band)| {
            let heaviest = band.first()?;
            let share = heaviest.vehicles_filled(unit);
            (share > 0.0).then(|| self.offer(card, heaviest, unit.times(share.recip())))
        })
    }

    /// A line below what a shipment costs on a lane from `shorter` to this lane's length, as its values at those two.
    /// Each card's price is convex in the length, and so lies above a line. The least of those lines lies above its chord.
    fn line_below(
        &self,
        offers: impl Iterator<Item = Offer<'c>>,
        shorter: f64,
        divisor: fn(Load) -> f64,
    ) -> Option<[f64; 2]> {
        let line = |Offer { price, load, .. }: Offer| {
            let at_end = price.before_minimum();
            let at_start = at_end - price.per_distance * (1.0 - shorter / self.distance);
            let ends = if at_start.midpoint(at_end) < price.minimum {
                [price.minimum; 2]
            } else {
                [at_start, at_end]
            };
            ends.map(|end| end / divisor(load))
        };
        offers
            .map(line)
            .reduce(|one, other| [one[0].min(other[0]), one[1].min(other[1])])
    }

    /// The total price of some shipments over their total weight; `None` if all the cards refuse one of them.
    fn rate_by_weight(&self, loads: &[Load]) -> Option<f64> {
        let mut price = 0.0;
        let mut weight = 0.0;
        for &load in loads {
            price += self.offers(load).map(|offer| offer.price.total()).reduce(f64::min)?;
            weight += load.weight;
        }
        Some(price / weight)
    }
}

/// The first of the offers that cost least for a unit.
pub fn cheapest<'c>(offers: impl Iterator<Item = Offer<'c>>) -> Option<Offer<'c>> {
    offers.min_by(|one, other| one.per_unit().total_cmp(&other.per_unit()))
}

/// A case's cards and shipments, made ready for pricing its lanes.
pub struct Quoter<'c> {
    case: &'c Case,
    /// For each of the case's labels, the cards that it names, or the mistake in it.
    cards: Vec<Result<Vec<&'c RateCard>, String>>,
    /// The shipments of each site whose history has any weight.
    loads: HashMap<Site, Vec<Load>>,
}

fn cards_named<'c>(label: &str, cards: &'c [RateCard], names: &NameIndex) -> Result<Vec<&'c RateCard>, String> {
    // A card's own name may hold a bar.
    if let Some(only) = names.find(label) {
        return Ok(vec![&cards[only]]);
    }
    let find = |name: &str| match names.find(name) {
        Some(index) => Ok(&cards[index]),
        None if cards.is_empty() => Err(format!(
            "no rate card is named {}; list its rates in rates.csv",
            quoted(name)
        )),
        None => Err(format!("no rate card is named {}{}", quoted(name), names.hint(name))),
    };
    label.split('|').map(str::trim).map(find).collect()
}

impl<'c> Quoter<'c> {
    pub fn new(case: &'c Case) -> Self {
        let names = NameIndex::of(case.rate_cards.iter().map(|card| card.name.as_str()));
        let cards = case
            .labels
            .iter()
            .map(|label| cards_named(label, &case.rate_cards, &names));
        let mut quoter = Self {
            case,
            cards: cards.collect(),
            loads: HashMap::new(),
        };
        for (&site, shipments) in &case.history.shipments {
            let loads: Vec<Load> = shipments.iter().map(|shipment| quoter.load_of(shipment)).collect();
            if loads.iter().any(|load| load.weight > 0.0) {
                quoter.loads.insert(site, loads);
            }
        }
        quoter
    }

    /// One unit of a product.
    pub fn unit(&self, product: ProductId) -> Load {
        let measure = |measure| self.case.measures.of(measure, product).unwrap_or(0.0);
        Load {
            units: 1.0,
            weight: measure(Measure::Weight),
            volume: measure(Measure::Volume),
        }
    }

    fn load_of(&self, shipment: &Shipment) -> Load {
        let lines = shipment
            .lines
            .iter()
            .map(|line| self.unit(line.product).times(line.units));
        lines.fold(Load::default(), Load::plus)
    }

    /// The cards that the label at this place names, or the mistake in it.
    pub fn cards_of_label(&self, label: f64) -> Result<&[&'c RateCard], &str> {
        self.cards[label as usize].as_deref().map_err(String::as_str)
    }

    /// A lane's cards for a product. A label with a mistake names none.
    pub fn cards(&self, lane: &Lane, product: ProductId) -> &[&'c RateCard] {
        let label = lane.terms().rate_card.stated(product, When::default());
        label
            .and_then(|label| self.cards_of_label(label).ok())
            .unwrap_or_default()
    }

    pub fn bands(&self, lane: &Lane, product: ProductId) -> Bands<'c> {
        self.bands_at(lane, product, lane.length.unwrap_or(0.0))
    }

    fn bands_at(&self, lane: &Lane, product: ProductId, distance: f64) -> Bands<'c> {
        let cards = self.cards(lane, product).iter();
        Bands {
            bands: cards.map(|&card| (card, card.band(distance))).collect(),
            distance,
        }
    }

    pub fn shipments(&self, lane: &Lane, product: ProductId) -> Shipments<'_> {
        let unit = self.unit(product);
        if let Some(weight) = lane.terms().shipment_weight.stated(product, When::default()) {
            return Shipments::Stated(unit.times(weight / unit.weight));
        }
        match self.loads.get(&lane.to) {
            Some(loads) => Shipments::Own(loads),
            None => Shipments::FullVehicle,
        }
    }

    /// A line below what a lane's cards would charge at any length above `shorter` and up to `longer`, as its values at
    /// those two. No band may end between them. It is a rate by weight if the shipments are the destination's own, and else
    /// that of a unit. `None` if the cards refuse the product there.
    pub fn line_below(&self, lane: &Lane, product: ProductId, [shorter, longer]: [f64; 2]) -> Option<[f64; 2]> {
        let bands = self.bands_at(lane, product, longer);
        let line = match self.shipments(lane, product) {
            Shipments::Stated(load) => bands.line_below(bands.offers(load), shorter, |load| load.units)?,
            Shipments::FullVehicle => {
                bands.line_below(bands.offers_for_full_vehicles(self.unit(product)), shorter, |load| {
                    load.units
                })?
            }
            Shipments::Own(loads) => {
                let mut prices = [0.0; 2];
                for &load in loads {
                    let [start, end] = bands.line_below(bands.offers(load), shorter, |_| 1.0)?;
                    prices = [prices[0] + start, prices[1] + end];
                }
                let weight: f64 = loads.iter().map(|load| load.weight).sum();
                prices.map(|price| price / weight)
            }
        };
        line.iter().all(|end| end.is_finite()).then_some(line)
    }

    /// What a lane's cards charge; `None` if it has none.
    fn rates(&self, lane: &Lane) -> Option<CardRates> {
        let terms = lane.stated_terms.as_ref()?;
        terms.rate_card.greatest()?;
        // The destination's shipments are priced once for each list of cards, and not for each product.
        let mut known: Vec<(f64, Option<f64>)> = Vec::new();
        let mut by_weight = |product: ProductId, loads: &[Load]| {
            let label = terms.rate_card.at(product, When::default());
            if let Some(&(_, rate)) = known.iter().find(|(other, _)| *other == label) {
                return rate;
            }
            let rate = self.bands(lane, product).rate_by_weight(loads);
            known.push((label, rate));
            rate
        };
        let is_alike_for_all = terms.rate_card.extent() == Extent::ONE && !terms.shipment_weight.is_ever_stated();
        if is_alike_for_all && let Shipments::Own(loads) = self.shipments(lane, ProductId(0)) {
            let rate = by_weight(ProductId(0), loads);
            return Some(rate.map_or(CardRates::ByUnit(Varying::UNSTATED), CardRates::ByWeight));
        }
        let by_product = Extent {
            products: self.case.products.len(),
            ..Extent::ONE
        };
        let rates = Varying::tabulate(by_product, |product, when| {
            terms.rate_card.stated(product, when)?;
            let unit = self.unit(product);
            let rate = match self.shipments(lane, product) {
                Shipments::Stated(load) => cheapest(self.bands(lane, product).offers(load))?.per_unit(),
                Shipments::Own(loads) => by_weight(product, loads)? * unit.weight,
                Shipments::FullVehicle => {
                    cheapest(self.bands(lane, product).offers_for_full_vehicles(unit))?.per_unit()
                }
            };
            rate.is_finite().then_some(rate)
        });
        Some(CardRates::ByUnit(rates))
    }
}

impl Case {
    pub(crate) fn has_cards(&self) -> bool {
        self.lanes.iter().any(|lane| lane.terms().rate_card.is_ever_stated())
    }

    /// Works out what each lane's cards charge.
    pub(super) fn price_cards(&mut self) {
        if !self.has_cards() {
            return;
        }
        let quoter = Quoter::new(self);
        let rates: Vec<_> = self
            .lanes
            .raw
            .par_iter()
            .map(|lane| quoter.rates(lane).map(Arc::new))
            .collect();
        for (lane, rates) in self.lanes.iter_mut().zip(rates) {
            lane.card_rates = rates;
        }
    }
}
