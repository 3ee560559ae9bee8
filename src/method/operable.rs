//! The operable front: the undominated designs when every scenario is run at least cost.
//!
//! Cuts bound the mean, CVaR and risk from below, and so rule out whole regions. Nothing bounds
//! a variance from below, as a dearer design may be steadier; there every feasible design is costed.

use std::collections::HashSet;
use std::time::Instant;

use anyhow::{Context, Result};

use super::contest::RESTAGING_FACTOR;
use super::decomposition::Node;
use super::dominance::covers;
use super::ledger::Ledger;
use super::planner::{Planner, UNPROVEN};
use crate::model::{Design, MEAN, Objective, Point, Recourse, SPREAD, Spread, Target};
use crate::results::{Job, Solved, Status};

/// Without a time limit the search stops after LPs of this many columns in all: about a minute.
const DEFAULT_EFFORT: usize = 200_000_000;
/// What starting a solve costs, counted in columns.
const SOLVE_OVERHEAD: usize = 500;

struct Front<'s, 'a> {
    ledger: &'s mut Ledger<'a>,
    target: Target,
    members: Vec<(Design, Point)>,
    deadline: Option<Instant>,
    last_round: usize,
    /// A member has given way to a far cheaper one, whose ties are narrower. What the old one ruled
    /// out must then be looked at again.
    is_stale: bool,
}

impl Front<'_, '_> {
    fn must_stop(&self) -> Result<bool> {
        crate::interrupt::check()?;
        Ok(self.deadline.map_or(self.ledger.rounds >= self.last_round, |deadline| Instant::now() >= deadline))
    }

    fn consider(&mut self, design: &[bool]) -> Result<()> {
        if self.ledger.case.broken_rule(design).is_some() {
            return Ok(());
        }
        let Some(costs) = self.ledger.least_costs(design)? else { return Ok(()) };
        let (target, point) = (&self.target, self.ledger.odds.point(&costs, &self.target));
        if !self.members.iter().any(|member| covers(target, member.1, point)) {
            for (_, evicted) in self.members.extract_if(.., |member| covers(target, point, member.1)) {
                self.is_stale |= evicted[MEAN] > RESTAGING_FACTOR * point[MEAN];
            }
            self.members.push((design.to_vec(), point));
        }
        let (costed, found) = (self.ledger.costed.len(), self.members.len());
        crate::console::status(|| format!("{found} designs on the front, {costed} costed"));
        Ok(())
    }

    fn rules_out(&self, region: &[Option<bool>]) -> bool {
        let by_variance = self.target.spread == Spread::Variance;
        let steady = |point: Point| self.target.overshoot(SPREAD, point, 0.0) < 1e-9;
        if self.ledger.pool.bars(region) {
            return true;
        }
        if by_variance && !self.members.iter().any(|member| steady(member.1)) {
            return false;
        }
        let mut ideal = self.ledger.odds.point(&self.ledger.pool.floors_over(region), &self.target);
        if by_variance {
            ideal[SPREAD] = 0.0;
        }
        self.members.iter().any(|member| covers(&self.target, member.1, ideal))
    }

    /// Pareto local search, so that an early stop still gives a good front.
    fn explore_neighbours(&mut self) -> Result<()> {
        let free = Node::root(self.ledger.case).free();
        for swapping in [false, true] {
            let mut explored = HashSet::new();
            while let Some(design) =
                self.members.iter().map(|member| member.0.clone()).find(|design| !explored.contains(design))
            {
                let pairs = free.iter().flat_map(|&first| free.iter().map(move |&second| (first, second)));
                for (first, second) in
                    pairs.filter(|&(first, second)| first == second || (swapping && design[first] && !design[second]))
                {
                    let mut neighbour = design.clone();
                    (neighbour[first], neighbour[second]) = (!design[first], !design[second]);
                    if self.must_stop()? {
                        return Ok(());
                    }
                    if !self.rules_out(&Node::leaf(&neighbour).region) {
                        self.consider(&neighbour)?;
                    }
                }
                explored.insert(design);
            }
        }
        Ok(())
    }

    /// Goes through every design. Returns the share that is left when it has to stop.
    fn exhaust(&mut self) -> Result<f64> {
        let mut stack = vec![(Node::root(self.ledger.case), 1.0)];
        while !stack.is_empty() && !self.must_stop()? {
            let Some((node, share)) = stack.pop().filter(|(node, _)| !self.rules_out(&node.region)) else { continue };
            match node.region.iter().position(Option::is_none) {
                None => self.consider(&node.design().unwrap_or_default())?,
                Some(facility) => stack.extend([false, true].map(|built| {
                    let mut child = node.clone();
                    child.region[facility] = Some(built);
                    (child, share / 2.0)
                })),
            }
        }
        Ok(stack.iter().map(|entry| f64::max(entry.1, f64::MIN_POSITIVE)).sum())
    }
}

/// The front's rows in order of mean, and a sentence on how complete it is.
pub fn operable_front(planner: &mut Planner, job: &Job) -> Result<(Vec<Solved>, Option<String>)> {
    let (target, case) = (job.target, planner.ledger.case);
    let deadline = planner.settings.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let (cheapest, proof) =
        planner.search(&Target { recourse: Recourse::Free, ..target }.minimizing(Objective::Mean)?, "mean")?;
    if cheapest.leader.is_none() {
        return Ok((vec![planner.without_design(job, &cheapest, proof)?.into()], None));
    }
    let ledger = &mut planner.ledger;
    let round = case.scenarios.len() * (ledger.subproblems.lps.operations.activities.len() + SOLVE_OVERHEAD);
    let last_round = ledger.rounds + (DEFAULT_EFFORT / round).max(100);
    let mut front = Front { ledger, target, members: Vec::new(), deadline, last_round, is_stale: false };
    for design in front.ledger.costed.keys().cloned().collect::<Vec<_>>() {
        front.consider(&design)?;
    }
    let mut left = 0.0;
    // With one scenario, the least mean is also the least of the other objectives.
    if case.scenarios.len() > 1 || !proof.finished {
        front.explore_neighbours()?;
        front.is_stale = true;
        while left == 0.0 && std::mem::take(&mut front.is_stale) {
            left = front.exhaust()?;
        }
    }
    let (costed, free, mut members) = (front.ledger.costed.len(), Node::root(case).free().len(), front.members);
    members.sort_by(|a, b| a.1[MEAN].total_cmp(&b.1[MEAN]));

    let all = if free < 50 { (1_u64 << free).to_string() } else { format!("2^{free}") };
    let in_doubt = planner.ledger.unproven.iter().any(|design| case.broken_rule(design).is_none());
    let note = match left > 0.0 {
        false if in_doubt => format!("This front may be incomplete: {UNPROVEN}."),
        false => format!("This is the whole operable front: each of the {all} designs was costed or ruled out."),
        true => format!(
            "This front is incomplete: the search stopped with {costed} of the {all} designs costed, and no other is better than these \
             among them. Raise --time-limit to go further."
        ),
    };
    let row = |(index, (design, _)): (usize, &(Design, Point))| {
        let job = Job { id: format!("p{}", index + 1), ..job.clone() };
        let solved = planner.realise(&job, design)?.context("a design has no plan when it is costed afresh")?;
        let mut row = solved.row;
        if left == 0.0 && !in_doubt {
            (row.status, row.gap) = (Status::Optimal, Some(0.0));
        }
        planner.remark_on(&mut row, &cheapest.remarks);
        Ok(Solved { row, ..solved })
    };
    Ok((members.iter().enumerate().map(row).collect::<Result<_>>()?, Some(note)))
}
