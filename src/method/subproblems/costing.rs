//! A design's least cost in each scenario, and the best that it does for a target with those.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, ensure};

use super::cutting::Focus;
use super::evaluator::{Judged, RecourseEvaluator};
use crate::method::attainment::{FixedDesign, Verdict};
use crate::objectives::Target;
use crate::tolerances::{BIG_M_MARGIN, COST_MARGIN};
use crate::two_stage::Design;

impl RecourseEvaluator<'_> {
    /// Each scenario's least total cost, or `None` if no plan is found for the design.
    pub fn least_costs(&mut self, design: &[bool]) -> Result<Option<Arc<[f64]>>> {
        if let Some(known) = self.costed.get(design) {
            return Ok(known.clone());
        }
        let outlays = self.first_stage().outlays(design, self.probabilities.len());
        let started = Instant::now();
        let round = self.solve_design(design, &Focus::default())?;
        if !round.is_proven {
            self.unproven.insert(design.to_vec());
        }
        let Some(by_piece) = round.costs.into_iter().collect::<Option<Vec<f64>>>() else {
            self.costed.insert(design.to_vec(), None);
            return Ok(None);
        };
        self.costing_time = started.elapsed();
        let total = |(places, outlay): (&[usize], &f64)| {
            self.partition.total(places.iter().map(|&place| by_piece[place])) + outlay
        };
        let costs: Arc<[f64]> = self.partition.scenarios().zip(&outlays).map(total).collect();
        if round.is_proven {
            // A design that isn't allowed, such as one with every size at once, has minimums that no bound allows for.
            if self.first_stage().allows(design) {
                self.check_range(&costs)?;
            }
            if !self.can_hinder && design == self.first_stage().fullest_design() {
                let largest_outlay = outlays.iter().map(|outlay| outlay.abs()).fold(0.0, f64::max);
                self.take_as_least_recourse(&by_piece, largest_outlay);
            }
        }
        self.costed.insert(design.to_vec(), Some(Arc::clone(&costs)));
        Ok(Some(costs))
    }

    /// Notes that no design's recourse is cheaper than these costs of the pieces, which are those of the fullest
    /// design.
    fn take_as_least_recourse(&mut self, by_piece: &[f64], outlay: f64) {
        // Each cost is proven only to a share of the money that changes hands.
        let margin = COST_MARGIN * (outlay + 2.0 * self.program.magnitudes().most_earned);
        for (least, cost) in self.least_recourse.iter_mut().zip(by_piece) {
            *least = cost - COST_MARGIN * cost.abs() - margin;
        }
    }

    /// The least total cost of each of these scenarios, where that is proven. Returns `None` if the design is proven to
    /// have no plan.
    pub fn some_least_costs(&mut self, design: &[bool], scenarios: Vec<bool>) -> Result<Option<Vec<Option<f64>>>> {
        let focus = Focus {
            scenarios: Some(scenarios),
            ..Focus::default()
        };
        let outlays = self.first_stage().outlays(design, self.probabilities.len());
        let round = self.solve_design(design, &focus)?;
        if !round.is_proven {
            return Ok(Some(vec![None; self.probabilities.len()]));
        }
        if !round.is_feasible {
            return Ok(None);
        }
        let total = |(places, outlay): (&[usize], &f64)| {
            let by_stage: Option<Vec<f64>> = places.iter().map(|&place| round.costs[place]).collect();
            Some(self.partition.total(by_stage?.into_iter()) + outlay)
        };
        Ok(Some(self.partition.scenarios().zip(&outlays).map(total).collect()))
    }

    /// Cutoffs and big-Ms rest on the range that the program states, so one that is wrong must not go unseen.
    fn check_range(&self, costs: &[f64]) -> Result<()> {
        let magnitudes = self.program.magnitudes();
        let margin = BIG_M_MARGIN * (magnitudes.most_cost + magnitudes.most_earned);
        let range = magnitudes.least_cost() - margin..=magnitudes.most_cost + margin;
        ensure!(
            costs.iter().all(|cost| range.contains(cost)),
            "a plan's cost lies outside the model's own bounds"
        );
        Ok(())
    }

    /// The costed designs that have plans, in order of the `w` of their cheapest plans.
    pub fn costed_by_attainment(&self, target: &Target) -> impl Iterator<Item = &Design> {
        let mut scored = Vec::new();
        for (design, costs) in &self.costed {
            if let Some(costs) = costs {
                let point = self.probabilities.point(costs, target);
                scored.push((target.attainment(point.values), design));
            }
        }
        scored.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        scored.into_iter().map(|(_, design)| design)
    }

    /// The best that a design with these least costs does for a target.
    pub fn attain(&mut self, design: &[bool], least: &[f64], target: &Target) -> Result<Verdict> {
        if let Some(last) = &self.last_judged
            && last.design == design
            && last.least == least
            && last.target == *target
        {
            return Ok(last.verdict.clone());
        }
        let verdict = self.judge(design, least, target)?;
        self.last_judged = Some(Judged {
            design: design.to_vec(),
            least: least.to_vec(),
            target: *target,
            verdict: verdict.clone(),
        });
        Ok(verdict)
    }

    /// The most that the scenarios can cost takes LPs to find, so it is asked for only if the best plan would waste
    /// money.
    fn judge(&mut self, design: &[bool], least: &[f64], target: &Target) -> Result<Verdict> {
        let unlimited = FixedDesign::new(&self.probabilities, target, least, &[]).attain();
        let wastes = unlimited.best.as_ref().is_some_and(|attained| attained.costs != least);
        if !wastes || self.wasting.is_unlimited() {
            return Ok(unlimited);
        }
        if !self.upper_bounds.contains_key(design) {
            let most = self.wasting.upper_bounds(design, least)?;
            if !most.is_proven {
                self.unproven.insert(design.to_vec());
            }
            self.upper_bounds.insert(design.to_vec(), most.costs);
        }
        Ok(FixedDesign::new(&self.probabilities, target, least, &self.upper_bounds[design]).attain())
    }
}
