//! The ratio test. The prices move along a line for as long as the dual bound rises, and each column that comes to
//! tie with its key on the way trades with it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rayon::prelude::*;

use super::shape::GubShape;
use super::state::GubState;
use crate::program::add_scaled;
use crate::tolerances::{CANCELLED_ENTRY, GUB_FEASIBILITY, LEAST_PIVOT};

/// Stands for no limit on a step. Unlike infinity, it can be multiplied by 0.
const FAR: f64 = 1e100;
/// With more mentions of groups than this for each group, it is quicker to look at them all than to list them.
const MENTIONS_PER_GROUP: usize = 2;
/// A step that is shared out among threads has so many runs.
const RUNS: usize = 4;

/// In an LP of so many columns, a step with so many mentions is shared out among threads.
#[derive(Clone, Copy)]
pub struct StepSharing {
    pub columns: usize,
    pub mentions: usize,
}

impl StepSharing {
    pub const USUAL: Self = Self {
        columns: 60_000,
        mentions: 3000,
    };
}

/// A breakpoint: where a column ties with its key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TiePoint {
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

/// The first breakpoints of some groups, as far as they may lie within the step.
#[derive(Default)]
struct Firsts {
    /// Each with the slope that is lost there.
    found: Vec<(TiePoint, f64)>,
    /// The step is known to end by here.
    limit: f64,
    /// What the sets' patterns are worth at some distance that is no less.
    worth_beyond: Vec<f64>,
}

/// The line that the prices move along.
#[derive(Clone, Copy)]
struct Line<'s> {
    shape: &'s GubShape,
    /// How fast each pattern's worth rises.
    rates: &'s [f64],
}

pub struct LongStep {
    sharing: StepSharing,
    /// How many steps have been shared out.
    pub shared: u64,
    rates: Vec<f64>,
    /// Whether some rate in each group isn't 0.
    is_touched: Vec<bool>,
    /// One for each run of groups that a thread may take.
    runs: Vec<Firsts>,
    queue: BinaryHeap<Reverse<TiePoint>>,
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
    pub fn new(sharing: StepSharing) -> Self {
        Self {
            sharing,
            shared: 0,
            rates: Vec::new(),
            is_touched: Vec::new(),
            runs: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    /// Moves the prices along `state.by_row`, where the bound rises by `slope` at first. `None` if it rises without
    /// end, so that the LP is infeasible.
    pub fn take(&mut self, shape: &GubShape, state: &mut GubState, slope: f64) -> Option<Entering> {
        let moving = || {
            state
                .by_row
                .iter()
                .enumerate()
                .filter(|(_, change)| change.abs() > CANCELLED_ENTRY)
        };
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
            shape.groups_of_row[row]
                .iter()
                .for_each(|&group| self.is_touched[group as usize] = true);
        }
        let line = Line {
            shape,
            rates: &self.rates,
        };
        let is_touched = &self.is_touched;
        let touched = |groups: Range<usize>| groups.filter(|&group| is_touched[group]);
        let sets = shape.set_rows.len();
        let is_shared = shape.no_key() >= self.sharing.columns && mentions >= self.sharing.mentions;
        let run_count = if is_shared { RUNS } else { 1 };
        self.shared += u64::from(is_shared);
        self.runs.resize_with(1 + RUNS, Firsts::default);
        let (loose, runs) = self.runs[..=run_count].split_first_mut()?;
        // The columns that are in no set go first, as one of them mostly limits the step alone.
        loose.find(line, state, touched(sets..shape.group_count()), slope, FAR);
        let find = |(run, firsts): (usize, &mut Firsts)| {
            let groups = run * sets / run_count..(run + 1) * sets / run_count;
            firsts.find(line, state, touched(groups), slope, loose.limit)
        };
        runs.par_iter_mut().enumerate().for_each(find);
        let limit = runs.iter().fold(FAR, |limit, run| limit.min(run.limit));
        let found = self.runs[..=run_count]
            .iter()
            .flat_map(|run| &run.found)
            .map(|first| first.0);
        self.queue.clear();
        self.queue
            .extend(found.filter(|first| f64::from_bits(first.bits) <= limit).map(Reverse));
        let entering = line.walk(state, &mut self.queue, slope, limit)?;
        add_scaled(&mut state.worth, entering.distance, &self.rates);
        Some(entering)
    }
}

/// Whether each of a set's columns is still on its side of the key where the patterns are worth this. Most of the time
/// goes here, so it does no more than it must, and doesn't branch.
#[inline(always)]
fn stays_in_order(shape: &GubShape, state: &GubState, set: usize, worth: &[f64]) -> bool {
    let key = state.offers[state.keys[set] as usize];
    let marginal = key.cost - worth[key.pattern as usize];
    let mut has_crossed = false;
    for offer in &state.offers[shape.members(set)] {
        has_crossed |= f64::from(offer.room) * (offer.cost - worth[offer.pattern as usize] - marginal) < 0.0;
    }
    !has_crossed
}

impl Firsts {
    /// Once the breakpoints that are found use up the slope, they limit the step, and few others lie within that.
    fn find(&mut self, line: Line, state: &GubState, groups: impl Iterator<Item = usize>, slope: f64, limit: f64) {
        let mut lost = 0.0;
        let mut kept = 0;
        let mut beyond = FAR;
        self.found.clear();
        self.limit = limit;
        for group in groups {
            if self.limit == 0.0 {
                return;
            }
            if line.shape.is_set(group) && self.limit < FAR {
                if self.limit < beyond / 2.0 {
                    beyond = self.limit;
                    state.worth[..line.shape.set_patterns].clone_into(&mut self.worth_beyond);
                    add_scaled(&mut self.worth_beyond, beyond, line.rates);
                }
                if stays_in_order(line.shape, state, group, &self.worth_beyond) {
                    continue;
                }
            }
            let Some(first) = line.next_in(state, group, self.limit) else {
                continue;
            };
            let Trade { rate, amount, .. } = line.trade(state, first.column as usize);
            self.found.push((first, rate * amount));
            lost += rate * amount;
            if lost >= slope && (self.found.len() > 2 * kept || rate * amount >= slope) {
                (kept, lost) = self.keep_nearest(slope);
            }
        }
    }

    /// Keeps as many breakpoints as use up the slope. Returns how many, and what they lose.
    fn keep_nearest(&mut self, slope: f64) -> (usize, f64) {
        self.found.sort_unstable_by_key(|first| first.0);
        let mut lost = 0.0;
        let uses_up = |first: &(TiePoint, f64)| {
            lost += first.1;
            lost >= slope
        };
        if let Some(last) = self.found.iter().position(uses_up) {
            self.limit = f64::from_bits(self.found[last].0.bits);
            self.found.truncate(last + 1);
        }
        (self.found.len(), lost)
    }
}

impl Line<'_> {
    /// The first of a group's columns to tie with its key, if any does within the limit.
    #[inline(always)]
    fn next_in(self, state: &GubState, group: usize, limit: f64) -> Option<TiePoint> {
        let members = self.shape.members(group);
        let key = state.keys[group] as usize;
        let marginal = state.priced(key);
        let key_rate = self.rates[state.offers[key].pattern as usize];
        let worth = &state.worth[..self.rates.len()];
        let mut first = None;
        let mut nearest = limit;
        for (column, offer) in members.clone().zip(&state.offers[members]) {
            let pattern = offer.pattern as usize;
            let room = f64::from(offer.room);
            let closing = self.rates[pattern] - key_rate;
            let gap = offer.cost - worth[pattern] - marginal;
            if room * (gap - nearest * closing) < 0.0 && room * closing > LEAST_PIVOT {
                first = Some(column as u32);
                nearest = gap / closing;
            }
        }
        first.map(|column| TiePoint {
            bits: if nearest > 0.0 { nearest.to_bits() } else { 0 },
            column,
        })
    }

    #[inline(always)]
    fn trade(self, state: &GubState, column: usize) -> Trade {
        let group = self.shape.group_of[column] as usize;
        let key = state.keys[group] as usize;
        let way = f64::from(state.offers[column].room);
        let own = state.levels[column];
        let keys = state.levels[key];
        // A key that the working basis rests on must stay, even beyond its bounds.
        let spare = match (state.splits[group], way > 0.0) {
            (0, true) => (keys.value - keys.lower).max(0.0),
            (0, false) => (keys.upper - keys.value).max(0.0),
            _ => f64::INFINITY,
        };
        let rate = |column: usize| self.rates[state.offers[column].pattern as usize];
        // A slack's far bound is only there to start from.
        let is_unbounded = own.value == 0.0 && self.shape.slacks().contains(&column);
        let width = if is_unbounded { FAR } else { own.upper - own.lower };
        Trade {
            key,
            amount: way * width.min(spare),
            exhausts_key: spare <= width,
            rate: rate(column) - rate(key),
        }
    }

    fn walk(
        self,
        state: &mut GubState,
        queue: &mut BinaryHeap<Reverse<TiePoint>>,
        mut slope: f64,
        limit: f64,
    ) -> Option<Entering> {
        let mut reached = 0.0;
        let mut rise = 0.0;
        loop {
            let Reverse(TiePoint { bits, column }) = queue.pop()?;
            let column = column as usize;
            let distance = f64::from_bits(bits).max(reached);
            let Trade {
                key,
                amount,
                exhausts_key,
                rate,
            } = self.trade(state, column);
            rise += slope * (distance - reached);
            reached = distance;
            slope -= rate * amount;
            // At the limit, only rounding can be left of the slope.
            if slope <= GUB_FEASIBILITY || (limit < FAR && queue.is_empty()) {
                return Some(Entering {
                    column,
                    rate,
                    distance,
                    rise,
                });
            }
            let group = self.shape.group_of[column] as usize;
            let is_rising = state.offers[column].room > 0.0;
            state.shift(self.shape, key, column, amount);
            if exhausts_key {
                state.rest(key, !is_rising);
                state.keys[group] = column as u32;
                state.offers[column].room = 0.0;
            } else {
                state.rest(column, is_rising);
            }
            queue.extend(self.next_in(state, group, limit).map(Reverse));
        }
    }
}
