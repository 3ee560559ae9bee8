//! Offers the packing's layouts as designs, for as long as they cost what the cut says.

use anyhow::Result;

use super::priced_packing::PricedPacking;
use super::problem::Layout;
use super::tree::{Deepening, LayoutSink};
use crate::method::search_state::{Proof, SearchState};
use crate::method::subproblems::RecourseEvaluator;
use crate::objectives::MEAN;
use crate::program::dot;
use crate::tolerances::{TIE, WHOLE_NUMBER};
use crate::two_stage::{Assignment, Design};

/// The cut is made with each bin this many times as large, so that it puts no price on their room.
const ROOMINESS: f64 = 1024.0;
/// With more designs than this that tie on the mean, listing them is no way to rank them.
const MOST_TIES: usize = 64;
/// Halvings that find the mean at which the gap closes.
const BISECTIONS: usize = 50;

struct DesignOffers<'s, 'a> {
    evaluator: &'s mut RecourseEvaluator<'a>,
    state: &'s mut SearchState,
    priced: &'s PricedPacking,
    /// The highest cost of a layout that is still wanted, in the packing's costs.
    cutoff: f64,
    /// How many designs have been offered since the cutoff last fell.
    ties: usize,
    gives_up: bool,
}

impl DesignOffers<'_, '_> {
    fn attainment(&self, cost: f64) -> f64 {
        self.state.target.attainment([self.priced.offset + cost, 0.0, 0.0])
    }

    /// Whether designs that tie are to be found too. With one scenario, a lower mean is the only way to be better.
    fn lists_ties(&self) -> bool {
        self.state.searches_ties() && self.evaluator.probabilities.len() > 1
    }

    /// The highest cost of a layout that must still be offered.
    fn highest_wanted(&self) -> f64 {
        let (Some(point), Some(phase)) = (self.state.point(), self.state.phase(0)) else {
            return f64::INFINITY;
        };
        let mut open = -1.0;
        let mut closed = point[MEAN] - self.priced.offset;
        if self.lists_ties() {
            return closed + 2.0 * TIE * point.size();
        }
        for _ in 0..BISECTIONS {
            let middle = (open + closed) / 2.0;
            if self.state.closes(&phase, self.attainment(middle)) {
                closed = middle;
            } else {
                open = middle;
            }
        }
        closed
    }

    fn update_cutoff(&mut self) {
        let wanted = self.highest_wanted();
        self.cutoff = if self.priced.is_whole {
            wanted.floor() + WHOLE_NUMBER
        } else {
            wanted
        };
    }

    /// No layout that costs more than the cutoff costs less than this.
    fn beyond_cutoff(&self) -> f64 {
        if self.priced.is_whole {
            self.cutoff.floor() + 1.0
        } else {
            self.cutoff
        }
    }

    /// Whether a design that has been offered costs what its layout does, to within half of the gap.
    fn keeps_promise(&self, layout: &Layout, design: &Design) -> bool {
        let Some(Some(costs)) = self.evaluator.costed.get(design) else {
            return false;
        };
        let Some(point) = self.state.point() else {
            return false;
        };
        let promised = self.priced.offset + self.priced.packing.cost_of(layout);
        let allowance = self.state.gap.min(1.0) / 2.0 * point.size();
        dot(costs, &self.evaluator.probabilities) <= promised + allowance
    }
}

impl LayoutSink for DesignOffers<'_, '_> {
    fn cutoff(&self) -> f64 {
        self.cutoff
    }

    fn offer(&mut self, layout: &Layout) -> Result<()> {
        let design = self.priced.design(layout);
        let before = self.cutoff;
        if self.state.scored.contains(&design) {
            return Ok(());
        }
        // The packing leaves out some rows, and can't search on round a layout that breaks one.
        if !self.evaluator.first_stage().allows(&design) {
            self.gives_up = true;
            return Ok(());
        }
        self.state.offer(self.evaluator, &design)?;
        self.update_cutoff();
        self.ties = if self.cutoff < before { 0 } else { self.ties + 1 };
        self.gives_up |= !self.keeps_promise(layout, &design) || self.ties > MOST_TIES;
        Ok(())
    }

    fn should_stop(&mut self, bound: f64) -> Result<bool> {
        if let Some(phase) = self.state.phase(0) {
            self.state
                .report_progress(&phase, self.attainment(bound), self.evaluator);
        }
        Ok(self.gives_up || self.state.out_of_time()?)
    }
}

/// The packing under one cut, made where every bin has room to spare. `None` if no cut can be made there.
fn priced_packing(evaluator: &mut RecourseEvaluator, assignment: &Assignment) -> Result<Option<PricedPacking>> {
    let mut point = evaluator.core_point.clone();
    for &(decision, room) in assignment.bins.iter().flat_map(|bin| &bin.states) {
        if let Some(decision) = decision
            && room.is_some()
            && point[decision.0] == 1.0
        {
            point[decision.0] = ROOMINESS;
        }
    }
    if !evaluator.cut_at(&point, &Default::default())? {
        return Ok(None);
    }
    let pool = &evaluator.pool;
    let cut = pool.aggregate(&pool.highest_at(&point), &evaluator.probabilities);
    let slopes: Vec<f64> = cut.total_slopes(&pool.costs).collect();
    let priced = PricedPacking::new(evaluator.first_stage(), assignment, cut.constant, &slopes);
    Ok(Some(priced))
}

/// Searches for the least mean. `None` if the program or the target doesn't suit the method. Any designs that it found
/// are then still of use.
pub fn search(evaluator: &mut RecourseEvaluator, state: &mut SearchState) -> Result<Option<Proof>> {
    if !state.target.is_mean_alone() {
        return Ok(None);
    }
    let Some(assignment) = evaluator.first_stage().whole_assignment().cloned() else {
        return Ok(None);
    };
    let Some(priced) = priced_packing(evaluator, &assignment)? else {
        return Ok(None);
    };
    let tuning = evaluator.tuning;
    let mut offers = DesignOffers {
        evaluator,
        state,
        priced: &priced,
        cutoff: 0.0,
        ties: 0,
        gives_up: false,
    };
    offers.update_cutoff();
    let stopped_at = Deepening::new(&priced.packing, &mut offers, &tuning).search()?;
    if offers.gives_up {
        return Ok(None);
    }
    let is_finished = stopped_at.is_none();
    let least_left = stopped_at.unwrap_or(f64::INFINITY).min(offers.beyond_cutoff());
    offers.evaluator.prover().tally().paths.packings += u64::from(is_finished);
    Ok(Some(Proof::new(offers.attainment(least_left), is_finished)))
}
