//! Adds the features of case format 3 to a network that has been drawn.

use super::Dice;
use super::draw::Feature::{self, *};
use super::draw::TIMED;
use super::sketch::{INF, Sketch};

fn maybe(dice: &mut Dice, chance: f64, least: u32, most: u32) -> Option<f64> {
    dice.chance(chance).then(|| dice.between(least, most).into())
}

fn add_weights(sketch: &mut Sketch, dice: &mut Dice) {
    for leg in &mut sketch.legs {
        leg.terms.per_weight = maybe(dice, 0.5, 0, 8).map(|rate| rate / 4.0);
        leg.terms.per_weight_distance = maybe(dice, 0.3, 1, 4).map(|rate| rate / 1000.0);
        leg.terms.is_by_weight = dice.chance(0.6);
        if leg.capacity == INF && leg.min_flow == 0.0 {
            leg.capacity = maybe(dice, 0.25, 60, 300).unwrap_or(INF);
        }
    }
    for store in sketch.works.iter_mut().filter_map(|works| works.store.as_mut()) {
        store.is_by_volume = dice.chance(0.6);
    }
}

fn add_cards(sketch: &mut Sketch, dice: &mut Dice) {
    for leg in &mut sketch.legs {
        let lists = ["", "truck", "truck|groupage", "groupage|pallet", "pallet|truck"];
        leg.terms.cards = dice.pick(&lists);
        if !leg.terms.cards.is_empty() {
            leg.terms.shipment_weight = maybe(dice, 0.4, 5, 250);
            leg.terms.rate_factor = maybe(dice, 0.4, 2, 6).map(|factor| factor / 4.0);
        }
    }
}

fn add_duty_and_turns(sketch: &mut Sketch, dice: &mut Dice) {
    sketch.carrying_rate = 0.25;
    for leg in &mut sketch.legs {
        leg.terms.duty_rate = maybe(dice, 0.3, 0, 30).map(|rate| rate / 100.0);
        leg.terms.customs_value = leg.terms.duty_rate.and(maybe(dice, 0.3, 5, 40));
        leg.terms.transit_days = maybe(dice, 0.4, 0, 60);
        leg.terms.speed = maybe(dice, 0.4, 20, 400);
    }
    for works in &mut sketch.works {
        works.turns = maybe(dice, 0.6, 2, 12);
    }
}

fn add_returns(sketch: &mut Sketch, dice: &mut Dice) {
    for vendor in &mut sketch.vendors {
        let (_, supply, price) = &mut vendor.offers[0];
        vendor.min_supply = maybe(dice, 0.5, 1, 4).map_or(0.0, |sixteenths| (*supply * sixteenths / 16.0).floor());
        *price = maybe(dice, 0.5, 5, 40).map_or(*price, |fee| -fee);
    }
    for buyer in &mut sketch.buyers {
        buyer.max_chairs = maybe(dice, 0.5, 10, 80).unwrap_or(0.0);
    }
    sketch.buyers[2].max_chairs = if dice.chance(0.6) { INF } else { 0.0 };
    if !sketch.lines.is_empty() {
        sketch.dust_price = Some(f64::from(dice.between(0, 12)) - 8.0);
    }
}

fn add_soft_service(sketch: &mut Sketch, dice: &mut Dice) {
    let Some((share, _)) = &mut sketch.service else { return };
    sketch.service_penalty = maybe(dice, 0.8, 1, 25);
    if sketch.service_penalty.is_some() {
        *share += 0.25;
    }
    sketch.service_days = maybe(dice, 0.6, 2, 5);
    for leg in sketch.legs.iter_mut().filter(|_| sketch.service_days.is_some()) {
        leg.terms.transit_days = maybe(dice, 0.8, 0, 2);
        leg.terms.speed = maybe(dice, 0.8, 100, 500);
    }
}

/// One facility pools its stock, at few enough levels to try them all.
fn add_pooling(sketch: &mut Sketch, dice: &mut Dice, is_timed: bool) {
    if sketch.works.is_empty() {
        return;
    }
    sketch.pooling_step = Some(if is_timed { 40.0 } else { dice.pick(&[6.0, 12.0]) });
    sketch.works[dice.between(0, 2) as usize].pooled_cost = dice.between(5, 60).into();
}

fn add_lags(sketch: &mut Sketch, dice: &mut Dice) {
    let longest = sketch.seasons.len().max(2) as u32 - 1;
    for leg in &mut sketch.legs {
        if leg.to.starts_with(['C', 'c']) {
            continue;
        }
        if dice.chance(0.4) {
            leg.terms.lag = dice.between(1, longest) as usize;
            leg.terms.in_transit = maybe(dice, 0.5, 1, 12).unwrap_or(0.0);
            leg.cost = 0.0;
        }
    }
    // Nothing that has a lag arrives in the first period, unless it is in transit.
    for buyer in &mut sketch.buyers {
        buyer.shortage_cost = buyer.shortage_cost.or(maybe(dice, 0.9, 50, 140));
    }
}

fn add_recovery(sketch: &mut Sketch, dice: &mut Dice) {
    let spots = sketch.vendors.iter_mut().map(|it| &mut it.spot);
    for spot in spots.chain(sketch.works.iter_mut().map(|it| &mut it.spot)) {
        if spot.reliability < 1.0 {
            spot.recovery = dice.pick(&[0.25, 0.5, 1.0]);
        }
    }
}

fn add_resizing(sketch: &mut Sketch, dice: &mut Dice) {
    for works in sketch.works.iter_mut().filter(|works| works.builds.len() > 1) {
        for build in &mut works.builds {
            build.resize_cost = maybe(dice, 0.6, 0, 80);
        }
    }
}

pub fn add_extras(sketch: &mut Sketch, dice: &mut Dice, features: &[Feature]) {
    let is_timed = features.iter().any(|feature| TIMED.contains(feature));
    for feature in features {
        match feature {
            Weights => add_weights(sketch, dice),
            Cards => add_cards(sketch, dice),
            DutyAndTurns => add_duty_and_turns(sketch, dice),
            Returns => add_returns(sketch, dice),
            SoftService => add_soft_service(sketch, dice),
            Pooling => add_pooling(sketch, dice, is_timed),
            Lags => add_lags(sketch, dice),
            Recovery => add_recovery(sketch, dice),
            Resizing if sketch.seasons.len() > 1 => add_resizing(sketch, dice),
            _ => {}
        }
    }
    sketch.has_measures = [Weights, Cards, DutyAndTurns]
        .iter()
        .any(|feature| features.contains(feature));
}
