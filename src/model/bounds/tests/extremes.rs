//! Random networks that are made to press on limits which the oracle's usual ones stay far from.

use super::dice::Dice;
use super::oracle::draw::Feature::{ForcedStock, Lifetimes, ProductCapacity, Sizes, Stock};
use super::oracle::draw::draw;
use super::oracle::sketch::{INF, Sketch, Store};

/// All demand must be met, and the plant reaches each depot only under a contract. That gives cut-sets.
pub fn with_scarce_lanes(seed: u64) -> Sketch {
    let mut dice = Dice::new(seed);
    let mut features = vec![Sizes, ProductCapacity, ForcedStock, Stock];
    features.retain(|_| dice.chance(0.3));
    let mut sketch = draw(&mut dice, &features);
    sketch.seasons.truncate(2);
    for buyer in &mut sketch.buyers {
        buyer.shortage_cost = None;
    }
    for leg in sketch.legs.iter_mut().filter(|leg| leg.from == "P") {
        leg.contract = Some(dice.between(0, 60).into());
        leg.capacity = dice.between(40, 130).into();
    }
    sketch
}

/// Only tables are wanted, and they take no capacity. So big-Ms alone keep them out of what isn't built.
pub fn with_weightless_goods(seed: u64) -> Sketch {
    let mut sketch = draw(&mut Dice::new(seed), &[Sizes]);
    for works in &mut sketch.works {
        works.usage = 0.0;
    }
    for [chairs, _] in sketch.buyers.iter_mut().flat_map(|buyer| &mut buyer.demand) {
        *chairs = 0.0;
    }
    sketch
}

/// Only a facility that may fail holds stock, and it must be full. So a failure destroys all that can be carried.
pub fn with_stock_at_risk(seed: u64) -> Sketch {
    let mut sketch = draw(&mut Dice::new(seed), &[Lifetimes]);
    sketch.seasons.truncate(2);
    for works in &mut sketch.works {
        works.store = (works.spot.reliability < 1.0).then_some(Store {
            holds_all: false,
            holding_cost: 1.0,
            max_stock: 10.0,
            storage_capacity: INF,
            min_stock: 10.0,
            initial_stock: 0.0,
            is_by_volume: false,
        });
    }
    sketch
}

/// All goods take a period to reach the plant, which may fail, and nothing else limits them. So all that is wanted is
/// on its way at once, and arrives or is lost.
pub fn with_goods_afloat(seed: u64) -> Sketch {
    let mut sketch = draw(&mut Dice::new(seed), &[Lifetimes]);
    sketch.seasons.truncate(2);
    for vendor in &mut sketch.vendors {
        vendor.spot.reliability = 1.0;
        vendor.offers.iter_mut().for_each(|(_, supply, _)| *supply = 1000.0);
    }
    for works in &mut sketch.works {
        works.spot.reliability = if works.spot.name == "P" { 0.9 } else { 1.0 };
        works.store = None;
        works.builds.iter_mut().for_each(|build| build.capacity = 1000.0);
    }
    for buyer in &mut sketch.buyers {
        buyer.shortage_cost = Some(1000.0);
    }
    for leg in &mut sketch.legs {
        leg.terms.lag = (leg.to == "P").into();
        leg.capacity = INF;
    }
    sketch
}
