//! The bound at some prices, and the primal-dual steps of Chambolle and Pock that raise it.

use super::table::{Ladder, MedianTable};
use crate::tolerances::LAGRANGIAN_ROUNDING;

/// A share moves by this much of itself for a change in its value as large as one move of all its prices.
const SHARE_RATE: f64 = 0.4;
/// The rates are worked out again after this many steps, and the means are tried after this many.
const STEPS_PER_RATE: usize = 5;
const STEPS_PER_MEAN: usize = 25;
/// The counted shares are made to add up to within this, in at most so many tries.
const COUNT_SLACK: f64 = 1.0 / 8192.0;
const MOST_TRIES: usize = 30;

/// What some prices prove, by weak duality. It holds whatever they are.
#[derive(Clone)]
pub struct Bound {
    pub value: f64,
    /// What it adds to the bound that each column is taken or, if it is negative, that it is not.
    pub reduced_costs: Vec<f64>,
    count_price: f64,
}

/// The prices of the ladders and then of the covers.
fn prices_of(table: &MedianTable) -> Vec<f64> {
    let of_ladders = table.ladders.iter().map(|ladder| ladder.price);
    of_ladders.chain(table.covers.iter().map(|cover| cover.price)).collect()
}

/// The price on the count at which the columns that gain are as many as it allows.
fn count_price(table: &MedianTable, values: &[f64]) -> f64 {
    let counted = values
        .iter()
        .zip(&table.columns)
        .filter(|(_, column)| column.is_counted);
    let mut counted: Vec<f64> = counted.map(|(&value, _)| value).collect();
    let gaining = counted.iter().filter(|&&value| value < 0.0).count();
    let [fewest, most] = table.count;
    if gaining > most {
        *counted.select_nth_unstable_by(most, f64::total_cmp).1
    } else if gaining < fewest && fewest <= counted.len() {
        *counted.select_nth_unstable_by(fewest - 1, f64::total_cmp).1
    } else {
        0.0
    }
}

/// No ladder's price may be above its top, and no cover's below 0.
fn bound_at(table: &MedianTable, prices: &[f64]) -> Bound {
    let mut values: Vec<f64> = table.columns.iter().map(|column| column.outlay).collect();
    let mut value = table.constant;
    let mut size = table.size;
    for (ladder, &price) in table.ladders.iter().zip(prices) {
        value += price;
        size += price.abs();
        for rung in ladder.rungs.iter().take_while(|rung| rung.cost < price) {
            values[rung.column as usize] -= price - rung.cost;
        }
    }
    for (cover, &price) in table.covers.iter().zip(&prices[table.ladders.len()..]) {
        value += price * f64::from(cover.least);
        size += price * f64::from(cover.least);
        for &(column, coefficient) in &cover.entries {
            values[column as usize] -= price * f64::from(coefficient);
        }
    }

    let count_price = count_price(table, &values);
    let of_count = count_price * table.count[usize::from(count_price < 0.0)] as f64;
    value += of_count;
    size += of_count.abs();
    for (own, column) in values.iter_mut().zip(&table.columns) {
        *own -= if column.is_counted { count_price } else { 0.0 };
        if *own < 0.0 {
            value += *own;
            size += column.outlay.abs() - *own;
        }
    }
    let value = if table.constant == f64::INFINITY {
        f64::INFINITY
    } else {
        value - LAGRANGIAN_ROUNDING * size
    };
    Bound {
        value: if value.is_nan() { f64::NEG_INFINITY } else { value },
        reduced_costs: values,
        count_price,
    }
}

/// A ladder's next price. The demand's cost is piecewise linear in it, so the proximal step is exact: it passes rung after
/// rung, and each one's share holds it back.
fn next_price(ladder: &Ladder, price: f64, step: f64, shares: &[f64]) -> f64 {
    let mut next = price + step;
    for rung in &ladder.rungs {
        if next <= rung.cost {
            break;
        }
        next = (next - step * shares[rung.column as usize]).max(rung.cost);
    }
    next.min(ladder.top)
}

struct Ascent<'t> {
    table: &'t MedianTable,
    /// The share of its scale by which a price moves for a demand that is wholly unmet.
    size: f64,
    prices: Vec<f64>,
    shares: Vec<f64>,
    /// How fast each share follows its reduced cost.
    rates: Vec<f64>,
}

impl Ascent<'_> {
    /// A small share moves slowly, which lets the prices of its many rivals move fast.
    fn find_rates(&mut self) {
        let table = self.table;
        let typical = table.typical_scale();
        let mut masses = vec![0.0; self.shares.len()];
        for (ladder, &price) in table.ladders.iter().zip(&self.prices) {
            for rung in ladder.rungs.iter().take_while(|rung| rung.cost < price) {
                masses[rung.column as usize] += ladder.scale;
            }
        }
        for cover in &table.covers {
            for &(column, coefficient) in &cover.entries {
                masses[column as usize] += f64::from(coefficient) * cover.scale.min(typical);
            }
        }
        let mean_share = self.shares.iter().sum::<f64>().max(1.0) / self.shares.len() as f64;
        let rate = |(share, mass): (&f64, f64)| {
            SHARE_RATE * (share + mean_share).min(1.0) / (self.size * mass.max(2.0 * typical))
        };
        self.rates = self.shares.iter().zip(masses).map(rate).collect();
    }

    /// The shares after a step, with this much taken off the reduced cost of each counted column.
    fn moved<'s>(&'s self, bound: &'s Bound, shift: f64) -> impl Iterator<Item = (f64, f64)> + 's {
        let columns = self.table.columns.iter().zip(&bound.reduced_costs);
        let own = self.shares.iter().zip(&self.rates);
        columns.zip(own).map(move |((column, cost), (share, &rate))| {
            let counted_rate = if column.is_counted { rate } else { 0.0 };
            (
                (share - rate * cost + counted_rate * shift).clamp(0.0, 1.0),
                counted_rate,
            )
        })
    }

    /// The shift at which the moved shares keep the count, by Newton's method within a bracket.
    fn shift_for_count(&self, bound: &Bound) -> f64 {
        let total_and_slope = |shift: f64| {
            let counted = self.moved(bound, shift).filter(|&(_, rate)| rate > 0.0);
            counted.fold((0.0, 0.0), |(total, slope), (share, rate)| {
                (
                    total + share,
                    slope + if share > 0.0 && share < 1.0 { rate } else { 0.0 },
                )
            })
        };
        let [fewest, most] = self.table.count.map(|limit| limit as f64);
        let mut wanted = fewest;
        if fewest < most {
            let (unpriced, _) = total_and_slope(-bound.count_price);
            wanted = unpriced.clamp(fewest, most);
            if wanted == unpriced {
                return -bound.count_price;
            }
        }

        let mut bracket = [f64::NEG_INFINITY, f64::INFINITY];
        let mut shift = 0.0;
        for _ in 0..MOST_TRIES {
            let (total, slope) = total_and_slope(shift);
            if (total - wanted).abs() < COUNT_SLACK {
                break;
            }
            bracket[usize::from(total > wanted)] = shift;
            let next = shift + (wanted - total) / slope.max(self.rates[0]);
            shift = if bracket[0] < next && next < bracket[1] {
                next
            } else {
                bracket[0].midpoint(bracket[1])
            };
        }
        if shift.is_finite() { shift } else { 0.0 }
    }

    /// Moves the shares by the bound at the present prices, and then the prices by where the shares are heading.
    fn step(&mut self, bound: &Bound) {
        let shift = self.shift_for_count(bound);
        let moved: Vec<f64> = self.moved(bound, shift).map(|(share, _)| share).collect();
        let mut ahead = std::mem::replace(&mut self.shares, moved);
        for (ahead, share) in ahead.iter_mut().zip(&self.shares) {
            *ahead = 2.0 * share - *ahead;
        }

        let (of_ladders, of_covers) = self.prices.split_at_mut(self.table.ladders.len());
        for (ladder, price) in self.table.ladders.iter().zip(of_ladders) {
            *price = next_price(ladder, *price, self.size * ladder.scale, &ahead);
        }
        for (cover, price) in self.table.covers.iter().zip(of_covers) {
            let entries = cover.entries.iter();
            let covered: f64 = entries
                .map(|&(column, times)| f64::from(times) * ahead[column as usize])
                .sum();
            *price = (*price + self.size * cover.scale * (1.0 - covered / f64::from(cover.least))).max(0.0);
        }
    }
}

fn add_to_mean(mean: &mut [f64], values: &[f64], count: usize) {
    let weight = 1.0 / count as f64;
    for (mean, value) in mean.iter_mut().zip(values) {
        *mean += weight * (value - *mean);
    }
}

/// Takes so many steps of this size, or fewer if the bound reaches `aim`. The table is left with the best prices, and with the
/// mean of the last shares.
pub fn ascend(table: &mut MedianTable, steps: usize, size: f64, aim: f64) -> Bound {
    let mut ascent = Ascent {
        table,
        size,
        prices: prices_of(table),
        shares: table.columns.iter().map(|column| column.share).collect(),
        rates: Vec::new(),
    };
    let mut mean_prices = ascent.prices.clone();
    let mut mean_shares = ascent.shares.clone();
    let mut bound = bound_at(table, &ascent.prices);
    let mut best = (bound.clone(), ascent.prices.clone());
    for step in 0..steps {
        if best.0.value >= aim || table.columns.is_empty() {
            break;
        }
        if step % STEPS_PER_RATE == 0 {
            ascent.find_rates();
        }
        ascent.step(&bound);
        bound = bound_at(table, &ascent.prices);
        if bound.value > best.0.value {
            best = (bound.clone(), ascent.prices.clone());
        }

        let count = step % STEPS_PER_MEAN + 1;
        add_to_mean(&mut mean_prices, &ascent.prices, count);
        add_to_mean(&mut mean_shares, &ascent.shares, count);
        if count == STEPS_PER_MEAN {
            // Rounding mustn't take a mean outside the range of the prices.
            let (of_ladders, of_covers) = mean_prices.split_at_mut(table.ladders.len());
            for (price, ladder) in of_ladders.iter_mut().zip(&table.ladders) {
                *price = price.min(ladder.top);
            }
            for price in of_covers {
                *price = price.max(0.0);
            }
            let at_mean = bound_at(table, &mean_prices);
            if at_mean.value > best.0.value {
                best = (at_mean, mean_prices.clone());
            }
        }
    }

    let (bound, prices) = best;
    let of_ladders = table.ladders.iter_mut().map(|ladder| &mut ladder.price);
    let of_covers = table.covers.iter_mut().map(|cover| &mut cover.price);
    for (own, price) in of_ladders.chain(of_covers).zip(prices) {
        *own = price;
    }
    for (column, share) in table.columns.iter_mut().zip(mean_shares) {
        column.share = share;
    }
    bound
}
