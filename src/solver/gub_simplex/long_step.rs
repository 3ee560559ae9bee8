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
/// With more mentions than this for each group, it is quicker to look at all the groups than to list them. A
/// *mention* is a group that has an entry in a row whose price moves, counted once for each such row.
const MENTIONS_PER_GROUP: usize = 2;
/// A step that is shared out among threads splits the sets into this many runs.
const RUNS: usize = 4;

/// A step is shared out among threads if its LP has at least this many columns, and it has this many mentions.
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

/// A key that sorts as the number does, with negative numbers counted as 0. The bits of positive numbers are in the
/// numbers' order.
#[inline(always)]
pub fn ordered_bits(number: f64) -> u64 {
    if number > 0.0 { number.to_bits() } else { 0 }
}

/// Where a column ties with its key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Breakpoint {
    /// The distance along the line, as [`ordered_bits`].
    bits: u64,
    column: u32,
}

impl Breakpoint {
    #[inline(always)]
    fn distance(self) -> f64 {
        f64::from_bits(self.bits)
    }
}

/// What a column does at its breakpoint.
struct Trade {
    key: usize,
    /// The amount that moves from the key to the column.
    amount: f64,
    /// The key reaches a bound before the column does, and so gives its place to it.
    exhausts_key: bool,
    /// How fast the column's reduced cost falls.
    rate: f64,
}

/// The first breakpoints of some groups, as far as they may lie within the step.
#[derive(Default)]
struct FirstBreakpoints {
    /// Each breakpoint, with the slope that is lost there.
    found: Vec<(Breakpoint, f64)>,
    /// The step is known to end by here.
    limit: f64,
    /// What the sets' patterns are worth at some distance that is no less than `limit`.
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
    /// How fast each pattern's worth rises.
    rates: Vec<f64>,
    /// Whether some rate in each group isn't 0.
    is_touched: Vec<bool>,
    /// The first is for the groups that are no sets, and each other for a run of sets that a thread may take.
    runs: Vec<FirstBreakpoints>,
    queue: BinaryHeap<Reverse<Breakpoint>>,
}

/// The column at whose breakpoint a step ends.
pub struct Entering {
    pub column: usize,
    /// How fast its reduced cost fell, which is the pivot but for its sign.
    pub rate: f64,
    /// How far the prices moved along the line.
    pub distance: f64,
    /// How much the dual bound rose.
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
        let mentions = self.find_rates(shape, &state.by_row);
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
        self.runs.resize_with(1 + RUNS, FirstBreakpoints::default);
        let (loose, runs) = self.runs[..=run_count].split_first_mut()?;
        // The columns that are in no set go first, as one of them mostly limits the step alone.
        loose.find(line, state, touched(sets..shape.group_count()), slope, FAR);
        runs.par_iter_mut().enumerate().for_each(|(index, run)| {
            let groups = index * sets / run_count..(index + 1) * sets / run_count;
            run.find(line, state, touched(groups), slope, loose.limit);
        });
        let limit = runs.iter().fold(FAR, |limit, run| limit.min(run.limit));
        let found = self.runs[..=run_count].iter().flat_map(|run| &run.found);
        let breakpoints = found.map(|&(breakpoint, _)| breakpoint);
        self.queue.clear();
        self.queue.extend(
            breakpoints
                .filter(|breakpoint| breakpoint.distance() <= limit)
                .map(Reverse),
        );
        let entering = line.walk(state, &mut self.queue, slope, limit)?;
        add_scaled(&mut state.worth, entering.distance, &self.rates);
        Some(entering)
    }

    /// Fills `rates` and `is_touched` for prices that move in this direction. Returns the number of mentions.
    #[inline]
    fn find_rates(&mut self, shape: &GubShape, direction: &[f64]) -> usize {
        let moving_rows = || {
            direction
                .iter()
                .enumerate()
                .filter(|(_, change)| change.abs() > CANCELLED_ENTRY)
        };
        self.rates.clear();
        self.rates.resize(shape.patterns.count(), 0.0);
        let mut mentions = 0;
        for (row, &change) in moving_rows() {
            shape.rows.add_to(&mut self.rates, change, row);
            mentions += shape.groups_of_row[row].len();
        }
        let touches_all = mentions > MENTIONS_PER_GROUP * shape.group_count();
        self.is_touched.clear();
        self.is_touched.resize(shape.group_count(), touches_all);
        if !touches_all {
            for (row, _) in moving_rows() {
                for &group in &shape.groups_of_row[row] {
                    self.is_touched[group as usize] = true;
                }
            }
        }
        mentions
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

impl FirstBreakpoints {
    /// Finds the first breakpoint of each group. Once the breakpoints that are found use up the slope, they limit the
    /// step, and few others lie within that.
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
                // Working out `worth_beyond` takes a pass over the patterns, so it waits until the limit has halved.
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
            let loss = rate * amount;
            self.found.push((first, loss));
            lost += loss;
            // Sorting waits until the list has doubled, unless this breakpoint ends the step alone.
            if lost >= slope && (self.found.len() > 2 * kept || loss >= slope) {
                (kept, lost) = self.keep_nearest(slope);
            }
        }
    }

    /// Keeps as many breakpoints as use up the slope. Returns how many, and what they lose.
    fn keep_nearest(&mut self, slope: f64) -> (usize, f64) {
        self.found.sort_unstable_by_key(|&(breakpoint, _)| breakpoint);
        let mut lost = 0.0;
        for (index, &(breakpoint, loss)) in self.found.iter().enumerate() {
            lost += loss;
            if lost >= slope {
                self.limit = breakpoint.distance();
                self.found.truncate(index + 1);
                break;
            }
        }
        (self.found.len(), lost)
    }
}

impl Line<'_> {
    /// The first of a group's columns to tie with its key, if any does within the limit.
    #[inline(always)]
    fn next_in(self, state: &GubState, group: usize, limit: f64) -> Option<Breakpoint> {
        let members = self.shape.members(group);
        let key = state.keys[group] as usize;
        let marginal = state.priced(key);
        let key_rate = self.rates[state.offers[key].pattern as usize];
        // With the two slices of one length, a single bounds check serves both.
        let worth = &state.worth[..self.rates.len()];
        let mut first = None;
        let mut nearest = limit;
        for (column, offer) in members.clone().zip(&state.offers[members]) {
            let pattern = offer.pattern as usize;
            let room = f64::from(offer.room);
            let closing = self.rates[pattern] - key_rate;
            let gap = offer.cost - worth[pattern] - marginal;
            // Multiplying out the test leaves the division to the few columns that pass it.
            if room * (gap - nearest * closing) < 0.0 && room * closing > LEAST_PIVOT {
                first = Some(column as u32);
                nearest = gap / closing;
            }
        }
        first.map(|column| Breakpoint {
            bits: ordered_bits(nearest),
            column,
        })
    }

    #[inline(always)]
    fn trade(self, state: &GubState, column: usize) -> Trade {
        let group = self.shape.group_of[column] as usize;
        let key = state.keys[group] as usize;
        let direction = f64::from(state.offers[column].room);
        let own = state.levels[column];
        let key_level = state.levels[key];
        // A key that the working basis rests on must stay, even beyond its bounds.
        let spare = match (state.basic_counts[group], direction > 0.0) {
            (0, true) => (key_level.value - key_level.lower).max(0.0),
            (0, false) => (key_level.upper - key_level.value).max(0.0),
            _ => f64::INFINITY,
        };
        let rate = |column: usize| self.rates[state.offers[column].pattern as usize];
        // A slack's far bound is only there to start from.
        let is_unbounded = own.value == 0.0 && self.shape.slacks().contains(&column);
        let width = if is_unbounded { FAR } else { own.upper - own.lower };
        Trade {
            key,
            amount: direction * width.min(spare),
            exhausts_key: spare <= width,
            rate: rate(column) - rate(key),
        }
    }

    /// Passes the breakpoints in order, and makes each one's trade, until the slope is used up.
    fn walk(
        self,
        state: &mut GubState,
        queue: &mut BinaryHeap<Reverse<Breakpoint>>,
        mut slope: f64,
        limit: f64,
    ) -> Option<Entering> {
        let mut reached = 0.0;
        let mut rise = 0.0;
        loop {
            let Reverse(breakpoint) = queue.pop()?;
            let column = breakpoint.column as usize;
            let distance = breakpoint.distance().max(reached);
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
            if let Some(next) = self.next_in(state, group, limit) {
                queue.push(Reverse(next));
            }
        }
    }
}
