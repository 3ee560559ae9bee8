//! Pivots until every column keeps its bounds.

use std::time::Instant;

use super::long_step::{Entering, LongStep};
use super::shape::GubShape;
use super::state::GubState;
use crate::monitor::Cancellation;
use crate::program::Lp;
use crate::tolerances::{GUB_FEASIBILITY, GUB_OPTIMALITY, PIVOT_AGREEMENT};

/// After this many steps in a row that leave the prices as they were, the costs are perturbed.
const STALLED_STEPS: usize = 50;
/// After this many pivots the prices have gathered rounding, so an optimum is confirmed with fresh ones.
const TRUSTED_PIVOTS: usize = 500;
/// The method gives up after this many pivots for each row.
const MOST_PIVOTS: usize = 30;
/// This many steps that move the prices must together raise the bound by more than what is negligible.
const WATCHED_STEPS: usize = 3;

/// When to stop short of the optimum.
pub struct Stopping<'s> {
    /// A rise of the bound that isn't worth [`WATCHED_STEPS`] steps.
    pub negligible: f64,
    pub deadline: Option<Instant>,
    pub cancellation: &'s Cancellation,
}

pub struct Pivoting<'s> {
    pub shape: &'s GubShape,
    pub lp: &'s Lp,
    pub state: &'s mut GubState,
    pub long_step: &'s mut LongStep,
}

impl Pivoting<'_> {
    /// Returns the number of pivots; `None` if the LP is infeasible, or it gives up.
    pub fn optimise(&mut self, stopping: Stopping) -> Option<usize> {
        let Stopping {
            negligible,
            deadline,
            cancellation,
        } = stopping;
        let mut stalled = 0;
        let mut refreshed_at = 0;
        let mut is_perturbed = false;
        let mut rise = 0.0;
        let mut watched = 0;
        for pivots in 0..1000 + MOST_PIVOTS * self.lp.rhs.len() {
            let Some(place) = self.choose_leaving() else {
                if pivots < refreshed_at + TRUSTED_PIVOTS && !is_perturbed {
                    return Some(pivots);
                }
                self.state.restore_costs(self.shape, self.lp);
                self.state.factorise(self.shape)?;
                self.state.refresh(self.shape, self.lp)?;
                stalled = 0;
                refreshed_at = pivots;
                is_perturbed = false;
                continue;
            };
            let step = self.pivot(place)?;
            if cancellation.is_requested() {
                return None;
            }
            stalled = if step.distance > GUB_OPTIMALITY { 0 } else { stalled + 1 };
            if stalled == STALLED_STEPS && !is_perturbed {
                self.state.perturb();
                is_perturbed = true;
            }
            rise += step.rise;
            watched += usize::from(stalled == 0);
            if rise >= negligible {
                rise = 0.0;
                watched = 0;
            }
            if watched == WATCHED_STEPS || deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                if is_perturbed {
                    self.state.restore_costs(self.shape, self.lp);
                }
                return Some(pivots + 1);
            }
        }
        None
    }

    /// The place of the column that is furthest beyond a bound. A key first takes the place of another of its set.
    fn choose_leaving(&mut self) -> Option<usize> {
        let shape = self.shape;
        let state = &mut *self.state;
        let mut chosen = None;
        let mut highest = GUB_FEASIBILITY;
        for (place, &column) in state.basic.iter().enumerate() {
            let own_excess = state.levels[column as usize].excess().abs();
            let key_excess = state.levels[state.key_of(shape, column as usize)].excess().abs();
            // Unlike `f64::max`, this comparison is a single instruction.
            let excess = if own_excess > key_excess {
                own_excess
            } else {
                key_excess
            };
            if excess > highest {
                chosen = Some((place, key_excess > own_excess));
                highest = excess;
            }
        }
        let (place, is_key) = chosen?;
        if is_key {
            let set = shape.group_of[state.basic[place] as usize] as usize;
            let members = shape.members(set);
            let is_other = |&other: &usize| other != place && members.contains(&(state.basic[other] as usize));
            let other_count = state.basic_counts[set] as usize - 1;
            let others = (0..state.basic.len()).filter(is_other).take(other_count);
            state.factors.swap_key(place, others);
            std::mem::swap(&mut state.keys[set], &mut state.basic[place]);
        }
        Some(place)
    }

    /// Takes the column at this place out of the basis. `None` if the LP is infeasible, or the arithmetic has failed.
    fn pivot(&mut self, place: usize) -> Option<Entering> {
        let shape = self.shape;
        let state = &mut *self.state;
        let leaving = state.basic[place] as usize;
        let excess = state.levels[leaving].excess();

        // The leaving column's row of the inverse is the line that the prices move along.
        state.by_place.fill(0.0);
        state.by_place[place] = excess.signum();
        state.factors.solve_transposed(&mut state.by_place, &mut state.by_row);
        let entering = self.long_step.take(shape, state, excess.abs())?;

        state.by_row.fill(0.0);
        shape.add_column(&mut state.by_row, 1.0, entering.column);
        let key = state.key_of(shape, entering.column);
        shape.add_column(&mut state.by_row, -1.0, key);
        state.factors.solve(&mut state.by_row, &mut state.by_place);
        // The pivot is known from its row and from its column, and the two must agree.
        let disagreement = state.by_place[place] - excess.signum() * entering.rate;
        if disagreement.abs() > PIVOT_AGREEMENT * entering.rate.abs() {
            return None;
        }
        state.factors.replace(place, &state.by_place);
        state.basic[place] = entering.column as u32;
        state.offers[entering.column].room = 0.0;
        state.basic_counts[shape.group_of[entering.column] as usize] += 1;

        let group = shape.group_of[leaving] as usize;
        state.shift(shape, state.keys[group] as usize, leaving, -excess);
        state.rest(leaving, excess > 0.0);
        state.basic_counts[group] -= 1;
        if state.basic_counts[group] == 0 {
            state.mend_key(shape, group, |state, column, change| {
                shape.add_column(&mut state.lack, -change, column)
            })?;
        }
        if state.factors.is_worn() {
            state.factorise(shape)?;
        }
        state.settle(shape);
        Some(entering)
    }
}
