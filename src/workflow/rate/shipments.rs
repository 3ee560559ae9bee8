//! What each of a lane's cards charges for each shipment that the lane is priced on.

use crate::case::{Case, Lane, Load, Offer, ProductId, Quoter, Shipments, cheapest};
use crate::results::{Cell, Sheet};

const COLUMNS: &str = "mode shipment units weight volume rate_card max_distance min_weight vehicles for_vehicles \
                       for_distance for_weight for_units minimum price taken";

/// Which shipments a lane's cards price, to follow "is priced on".
pub fn basis(case: &Case, quoter: &Quoter, lane: &Lane, product: ProductId) -> String {
    match quoter.shipments(lane, product) {
        Shipments::Stated(_) => "one shipment of its shipment_weight, whose units share the price".to_owned(),
        Shipments::FullVehicle => "a full vehicle of this product, whose units share the price".to_owned(),
        Shipments::Own(loads) => format!(
            "the {} shipments that {} got in history.csv: their total price over their total weight, times a unit's weight",
            loads.len(),
            case.site_name(lane.to)
        ),
    }
}

fn load_cells(load: Load) -> [Cell; 3] {
    [load.units, load.weight, load.volume].map(|measure| Cell::amount((measure > 0.0).then_some(measure)))
}

/// The cells of an offer, from its band to its price.
fn offer_cells(Offer { row, price, .. }: Offer) -> Vec<Cell> {
    let mut cells = vec![Cell::amount(row.max_distance.is_finite().then_some(row.max_distance))];
    cells.push(Cell::Amount(row.min_weight));
    cells.push(Cell::Count(price.vehicles as u64));
    let parts = [
        price.per_shipment,
        price.per_distance,
        price.per_weight,
        price.per_unit,
        price.minimum,
        price.total(),
    ];
    cells.extend(parts.map(Cell::Amount));
    cells
}

/// A line for each shipment and card. The cheapest offer for a shipment is taken.
pub fn sheet(quoter: &Quoter, lanes: &[&Lane], product: ProductId) -> Sheet {
    let mut sheet = Sheet::new("shipments", "What the cards charge", COLUMNS, []).ranked();
    for lane in lanes {
        let bands = quoter.bands(lane, product);
        let offers_for = |&load: &Load| (load, Vec::from_iter(bands.offers(load)));
        let shipments = match quoter.shipments(lane, product) {
            Shipments::Stated(load) => vec![offers_for(&load)],
            Shipments::Own(loads) => loads.iter().map(offers_for).collect(),
            Shipments::FullVehicle => vec![(
                Load::default(),
                bands.offers_for_full_vehicles(quoter.unit(product)).collect(),
            )],
        };
        for (number, (load, offers)) in (1..).zip(shipments) {
            let taken = cheapest(offers.iter().copied()).map(|offer| &offer.card.name);
            for card in quoter.cards(lane, product) {
                let offer = offers.iter().copied().find(|offer| offer.card.name == card.name);
                let mut line = vec![Cell::text(Some(&lane.mode)), Cell::Count(number)];
                line.extend(load_cells(offer.map_or(load, |offer| offer.load)));
                line.push(Cell::text(Some(&card.name)));
                line.extend(offer.map(offer_cells).unwrap_or_default());
                line.resize(sheet.columns.len() - 1, Cell::Blank);
                line.push(Cell::text(match offer {
                    None => Some("refused"),
                    Some(_) => (taken == Some(&card.name)).then_some("yes"),
                }));
                sheet.rows.push(line);
            }
        }
    }
    sheet
}
