//! Rate cards and times that come to nothing: cards that refuse a site, cards that no lane names, and stock for free.

use crate::case::{Case, Lane, LaneId, ProductId, Quoter, Shipments, Site, Subject};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;

/// No more sites than this are reported as refused, as finding each one's line takes a pass over the table.
const MOST_REFUSALS: usize = 50;

/// Gives the line on which a site or a lane states a column.
pub type LineStating<'l, 'a> = &'l dyn Fn(Subject, &str) -> Option<Location<'a>>;

/// Why a lane's cards refuse a product, and what to do about it.
fn explain_refusal(quoter: &Quoter, lane: &Lane, product: ProductId) -> String {
    let distance = lane.length.unwrap_or(0.0);
    let mut cards = quoter.cards(lane, product).iter();
    if cards.all(|card| card.band(distance).is_empty()) {
        return format!(
            "its distance of {} is beyond every band; add a band, or another card",
            distance as f32
        );
    }
    let bands = quoter.bands(lane, product);
    let refused = match quoter.shipments(lane, product) {
        Shipments::Stated(load) => Some(load),
        Shipments::Own(loads) => loads.iter().copied().find(|&load| bands.offers(load).next().is_none()),
        Shipments::FullVehicle => None,
    };
    match refused {
        Some(load) => format!(
            "a shipment that weighs {} is below every min_weight; add a card for small ones",
            load.weight as f32
        ),
        None => "none has a vehicle to fill; state a shipment_weight, or list its shipments in history.csv".to_owned(),
    }
}

/// Warns of each site that the cards of all its lanes refuse some product to.
fn warn_of_refusals(case: &Case, quoter: &Quoter, line_stating: LineStating, findings: &mut Findings) {
    let mut lanes_into: Vec<Vec<LaneId>> = vec![Vec::new(); case.site_count()];
    for (id, lane) in case.lanes.iter_enumerated().filter(|(_, lane)| !lane.is_shut()) {
        lanes_into[case.position(lane.to)].push(id);
    }
    let refusal = |site: Site| {
        let lanes = &lanes_into[case.position(site)];
        let is_wanted = |product: &ProductId| site.customer().is_none_or(|id| case.customers[id].ever_takes(*product));
        case.products.keys().filter(is_wanted).find_map(|product| {
            let is_carried = lanes.iter().any(|&lane| case.lanes[lane].carries(product));
            let refusing = lanes
                .iter()
                .filter(|&&lane| !is_carried && case.lanes[lane].refuses(product));
            let length = |lane: LaneId| case.lanes[lane].length.unwrap_or(0.0);
            let nearest = refusing.min_by(|&&one, &&other| length(one).total_cmp(&length(other)))?;
            Some((site, product, *nearest))
        })
    };
    for (site, product, lane) in case.sites().filter_map(refusal).take(MOST_REFUSALS) {
        let Some(at) = line_stating(lane.into(), "rate_card") else {
            continue;
        };
        let goods = if case.products.len() > 1 {
            quoted(&case.products[product])
        } else {
            "goods".to_owned()
        };
        let message = format!(
            "every rate card refuses to take {goods} to {} {}: from {}, {}",
            site.role(),
            quoted(case.site_name(site)),
            quoted(case.site_name(case.lanes[lane].from)),
            explain_refusal(quoter, &case.lanes[lane], product)
        );
        findings.warn(at, message);
    }
}

/// `places` has the first line of each card.
fn warn_of_unused_cards(case: &Case, quoter: &Quoter, places: &[Location], findings: &mut Findings) {
    let mut is_named = vec![false; case.labels.len()];
    let distant = case.distant_lanes.iter().map(|lane| &*lane.like);
    for lane in case.lanes.iter().chain(distant) {
        for label in lane.terms().rate_card.stated_values() {
            is_named[label as usize] = true;
        }
    }
    let named = (0..is_named.len()).filter(|&label| is_named[label]);
    let used: Vec<_> = named
        .flat_map(|label| quoter.cards_of_label(label as f64).unwrap_or_default())
        .collect();
    for (card, &at) in case.rate_cards.iter().zip(places) {
        if used.is_empty() {
            findings.warn((at.file, 0), "has no effect, as no arc names a rate_card");
        } else if !used.iter().any(|&&other| std::ptr::eq(card, other)) {
            findings.note(at, format_args!("no arc names the rate card {}", quoted(&card.name)));
        }
    }
}

/// Warns of `turns` in a case in which holding goods costs nothing.
fn warn_of_free_stock(case: &Case, line_stating: LineStating, findings: &mut Findings) {
    let turning = case.facilities.position(|facility| facility.turns.any(f64::is_finite));
    if let Some(id) = turning.filter(|_| case.carrying_rate == 0.0)
        && let Some(at) = line_stating(id.into(), "turns")
    {
        findings.warn(
            at,
            "turns has no effect, as case.toml has no carrying_rate; write 0.2 there for 20% a year",
        );
    }
}

/// `card_places` has the first line of each rate card.
pub fn warn(case: &Case, card_places: &[Location], line_stating: LineStating, findings: &mut Findings) {
    warn_of_free_stock(case, line_stating, findings);
    if case.rate_cards.is_empty() {
        return;
    }
    let quoter = Quoter::new(case);
    warn_of_refusals(case, &quoter, line_stating, findings);
    warn_of_unused_cards(case, &quoter, card_places, findings);
}
