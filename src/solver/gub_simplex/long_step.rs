//! The ratio test. The prices move along a line for as long as the dual bound rises, and each column that comes to
//! tie with its key on the way trades with it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::shape::GubShape;
use super::state::GubState;
use crate::program::add_scaled;
use crate::tolerances::{CANCELLED_ENTRY, GUB_FEASIBILITY, LEAST_PIVOT};

/// Stands for no limit on a step. Unlike infinity, it can be multiplied by 0.
const FAR: f64 = 1e100;
/// With more mentions of groups than this for each group, it is quicker to look at them all than to list them.
const MENTIONS_PER_GROUP: usize = 2;

/// Where a column ties with its key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Breakpoint {
    /// The distance along the line. The bits of numbers that aren't negative are in their order.
    bits: u64,
    column: u32,
}

/// What a column does at its breakpoint.
struct Trade {
    key: usize,
    /// From the key to the column.
    amount: f64,
    /// The key reaches a bound before the column does, and so gives its place to it.
    exhausts_key: bool,
    /// How fast the column's reduced cost falls.
    rate: f64,
}

#[derive(Default)]
pub struct LongStep {
    /// How fast each pattern's worth rises along the line.
    rates: Vec<f64>,
    /// Whether some rate in each group isn't 0. All are false between steps.
    is_touched: Vec<bool>,
    /// The first breakpoint of each group that has one within the limit, and the slope that is lost there.
    firsts: Vec<(Breakpoint, f64)>,
    queue: BinaryHeap<Reverse<Breakpoint>>,
    /// The step is known to end by here.
    limit: f64,
}

pub struct Entering {
    pub column: usize,
    /// How fast its reduced cost fell, which is the pivot but for its sign.
    pub rate: f64,
    pub distance: f64,
    /// Of the dual bound.
    pub rise: f64,
}

impl LongStep {
    /// Moves the prices along `state.by_row`, where the bound rises by `slope` at first. `None` if it rises without
    /// end, so that the LP is infeasible.
    pub fn take(&mut self, shape: &GubShape, state: &mut GubState, slope: f64) -> Option<Entering> {
        let moving = || state.by_row.iter().enumerate().filter(|(_, change)| change.abs() > CANCELLED_ENTRY);
        self.rates.clear();
        self.rates.resize(shape.patterns.count(), 0.0);
        let mut mentions = 0;
        for (row, &change) in moving() {
            shape.rows.add_to(&mut self.rates, change, row);
            mentions += shape.groups_of_row[row].len();
        }
        let are_many = mentions > MENTIONS_PER_GROUP * shape.group_count();
        self.is_touched.clear();
        self.is_touched.resize(shape.group_count(), are_many);
        for (row, _) in moving().take_while(|_| !are_many) {
            shape.groups_of_row[row].iter().for_each(|&group| self.is_touched[group as usize] = true);
        }
        self.find_firsts(shape, state, slope);
        self.queue.clear();
        self.queue.extend(self.firsts.iter().map(|first| Reverse(first.0)));
        let entering = self.walk(shape, state, slope)?;
        add_scaled(&mut state.worth, entering.distance, &self.rates);
        Some(entering)
    }

    /// Once the breakpoints that are found use up the slope, they limit the step, and few others lie within that.
    /// The columns that are in no set go first, as one of them mostly does so alone.
    fn find_firsts(&mut self, shape: &GubShape, state: &GubState, slope: f64) {
        let (mut lost, mut kept) = (0.0, 0);
        self.firsts.clear();
        self.limit = FAR;
        for group in (0..shape.group_count()).rev() {
            let Some(first) = self.is_touched[group].then(|| self.next_in(shape, state, group)).flatten() else {
                continue;
            };
            let trade = self.trade(shape, state, first.column as usize);
            self.firsts.push((first, trade.rate * trade.amount));
            lost += trade.rate * trade.amount;
            if lost >= slope && (self.firsts.len() > 2 * kept || trade.rate * trade.amount >= slope) {
                (kept, lost) = self.keep_nearest(slope);
                if self.limit == 0.0 {
                    return;
                }
            }
        }
    }

    /// Keeps as many breakpoints as use up the slope. Returns how many, and what they lose.
    fn keep_nearest(&mut self, slope: f64) -> (usize, f64) {
        self.firsts.sort_unstable_by_key(|first| first.0);
        let mut lost = 0.0;
        let uses_up = |first: &(Breakpoint, f64)| {
            lost += first.1;
            lost >= slope
        };
        if let Some(last) = self.firsts.iter().position(uses_up) {
            self.limit = f64::from_bits(self.firsts[last].0.bits);
            self.firsts.truncate(last + 1);
        }
        (self.firsts.len(), lost)
    }

    /// The first of a group's columns to tie with its key, if any does within the limit.
    #[inline(always)]
    fn next_in(&self, shape: &GubShape, state: &GubState, group: usize) -> Option<Breakpoint> {
        let (members, key) = (shape.members(group), state.keys[group] as usize);
        let (marginal, key_rate) = (state.priced(key), self.rates[state.offers[key].pattern as usize]);
        let (worth, mut first, mut nearest) = (&state.worth[..self.rates.len()], None, self.limit);
        for (column, offer) in members.clone().zip(&state.offers[members]) {
            let (pattern, room) = (offer.pattern as usize, f64::from(offer.room));
            let (closing, gap) = (self.rates[pattern] - key_rate, offer.cost - worth[pattern] - marginal);
            if room * (gap - nearest * closing) < 0.0 && room * closing > LEAST_PIVOT {
                (first, nearest) = (Some(column as u32), gap / closing);
            }
        }
        first.map(|column| Breakpoint { bits: if nearest > 0.0 { nearest.to_bits() } else { 0 }, column })
    }

    #[inline]
    fn trade(&self, shape: &GubShape, state: &GubState, column: usize) -> Trade {
        let group = shape.group_of[column] as usize;
        let (key, way) = (state.keys[group] as usize, f64::from(state.offers[column].room));
        let (own, keys) = (state.levels[column], state.levels[key]);
        // A key that the working basis rests on must stay, even beyond its bounds.
        let spare = match (state.splits[group], way > 0.0) {
            (0, true) => (keys.value - keys.lower).max(0.0),
            (0, false) => (keys.upper - keys.value).max(0.0),
            _ => f64::INFINITY,
        };
        let [own_rate, key_rate] = [column, key].map(|it| self.rates[state.offers[it].pattern as usize]);
        // A slack's far bound is only there to start from.
        let is_unbounded = own.value == 0.0 && shape.slacks().contains(&column);
        let width = if is_unbounded { FAR } else { own.upper - own.lower };
        Trade { key, amount: way * width.min(spare), exhausts_key: spare <= width, rate: own_rate - key_rate }
    }

    fn walk(&mut self, shape: &GubShape, state: &mut GubState, mut slope: f64) -> Option<Entering> {
        let (mut reached, mut rise) = (0.0, 0.0);
        loop {
            let Reverse(Breakpoint { bits, column }) = self.queue.pop()?;
            let (column, distance) = (column as usize, f64::from_bits(bits).max(reached));
            let Trade { key, amount, exhausts_key, rate } = self.trade(shape, state, column);
            (rise, reached) = (rise + slope * (distance - reached), distance);
            slope -= rate * amount;
            // At the limit, only rounding can be left of the slope.
            if slope <= GUB_FEASIBILITY || (self.limit < FAR && self.queue.is_empty()) {
                return Some(Entering { column, rate, distance, rise });
            }
            let (group, is_rising) = (shape.group_of[column] as usize, state.offers[column].room > 0.0);
            state.shift(shape, key, column, amount);
            if exhausts_key {
                state.rest(key, !is_rising);
                (state.keys[group], state.offers[column].room) = (column as u32, 0.0);
            } else {
                state.rest(column, is_rising);
            }
            self.queue.extend(self.next_in(shape, state, group).map(Reverse));
        }
    }
}
