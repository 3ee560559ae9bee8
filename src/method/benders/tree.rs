//! One phase's best-first search tree. Wide regions are bounded by the master problem and split;
//! narrow ones are enumerated; single designs are costed only when no cut rules them out.

use std::collections::BinaryHeap;

use anyhow::Result;

use super::annealing::anneal;
use super::bounding::{Bounded, Bounding};
use super::branching::Branching;
use super::enumeration::enumerate;
use super::leaf::Visit;
use super::master::Relaxed;
use super::neighbourhoods::{Neighbourhood, region_of};
use super::node::{BranchOrigin, Node};
use super::root::relax_root;
use super::scoring::Scoring;
use crate::method::attainment::Relaxation;
use crate::method::region::{Region, free_decisions};
use crate::two_stage::is_fractional;

/// The metaheuristics have another turn each time that the nodes have grown by this factor.
const TURN_FACTOR: usize = 2;

/// The search goes back to the root, once, if its first nodes have closed less than this share of the root's gap.
const SLOW_PROGRESS: f64 = 0.15;

/// Where the gap is wide, cuts at the root seem to stall while they still gain more than branching does.
enum RootState {
    Unsolved,
    /// With its bound. The search may come back to it.
    Solved(Node),
    Reopened,
    Done,
}

pub struct Searched {
    pub bound: f64,
    pub closed: bool,
    /// The regions that may hold a design that ties with the incumbent.
    pub ties: Vec<Region>,
}

pub struct Tree<'s, 'a> {
    scoring: Scoring<'s, 'a>,
    open: BinaryHeap<Node>,
    bounding: Bounding,
    branching: Branching,
    relaxed_nodes: usize,
    root: RootState,
    /// The count of rounds when it started.
    first_round: usize,
    most_nodes: usize,
    /// The count of nodes at which the metaheuristics have their next turn. `None` in the tree of a neighbourhood.
    next_turn: Option<usize>,
}

impl<'s, 'a> Tree<'s, 'a> {
    pub fn new(scoring: Scoring<'s, 'a>, regions: Vec<Region>) -> Self {
        let evaluator = &*scoring.evaluator;
        let tuning = &evaluator.tuning;
        let centre = evaluator
            .centre
            .as_ref()
            .filter(|_| scoring.phase.target.is_mean_alone());
        // Several regions are what an earlier search has left, and that has cut at their root.
        let root = if regions.len() > 1 {
            RootState::Done
        } else {
            RootState::Unsolved
        };
        Self {
            open: regions.into_iter().map(Node::unbounded).collect(),
            bounding: Bounding::new(centre.unwrap_or(&evaluator.core_point).clone()),
            branching: Branching::new(evaluator.pool.costs.iter().map(|cost| cost.abs()).collect()),
            relaxed_nodes: 0,
            root,
            first_round: evaluator.rounds,
            most_nodes: usize::MAX,
            next_turn: Some(if scoring.phase.seeks_goals {
                tuning.first_turn_for_goals
            } else {
                tuning.first_turn
            }),
            scoring,
        }
    }

    fn bound(&self) -> f64 {
        self.open.peek().map_or(f64::INFINITY, |node| node.bound)
    }

    /// Searches until the phase's gap is closed or a limit is reached; `None` once the phase is stale.
    pub fn search(mut self) -> Result<Option<Searched>> {
        let mut closed = true;
        while !self.open.is_empty() && !self.scoring.closes(self.bound()) {
            let Scoring { state, phase, .. } = &self.scoring;
            let is_reached = state.point().is_some_and(|point| phase.is_reached_by(&point));
            if state.out_of_time()? || is_reached || self.relaxed_nodes >= self.most_nodes {
                closed = false;
                break;
            }
            if self.scoring.is_stale() {
                return Ok(None);
            }
            if self.next_turn.is_some() {
                self.scoring.note_bound(self.bound());
            }
            self.restart_if_slow();
            let mut wide = Vec::from_iter(self.take_next()?);
            let is_worth_taking =
                |next: &Node| !self.scoring.closes(next.bound) && next.region.states().contains(&None);
            if wide.len() == 1
                && self.scoring.evaluator.points_at_once() > 1
                && self.open.peek().is_some_and(is_worth_taking)
            {
                wide.extend(self.take_next()?);
            }
            self.expand(wide)?;
        }
        let bound = self.bound();
        let cutoff = self.scoring.cutoff();
        let ties = self
            .open
            .into_iter()
            .filter(|node| node.bound <= cutoff)
            .map(|node| node.region)
            .collect();
        Ok(Some(Searched { bound, closed, ties }))
    }

    fn restart_if_slow(&mut self) {
        let RootState::Solved(root) = &self.root else { return };
        if self.relaxed_nodes >= self.scoring.tuning().nodes_before_restart {
            let bound = self.bound();
            let cutoff = self.scoring.cutoff();
            let is_slow = self.scoring.tuning().restart && bound - root.bound < SLOW_PROGRESS * (cutoff - root.bound);
            if is_slow {
                self.scoring.tally().paths.restarts += 1;
                self.open = [Node { bound, ..root.clone() }].into();
            }
            self.root = if is_slow { RootState::Reopened } else { RootState::Done };
        }
    }

    /// Deals with the most promising node, unless that takes the master problem.
    fn take_next(&mut self) -> Result<Option<Bounded>> {
        let Some(node) = self.open.pop() else { return Ok(None) };
        let states = node.region.states();
        if !states.contains(&None) {
            return self.visit_leaf(node).map(|()| None);
        }
        match self.scoring.rebounded(node) {
            Some(node) if self.scoring.closes(node.bound) => self.open.push(node),
            Some(node) if free_decisions(&states).len() <= self.scoring.tuning().enumerated => {
                self.list_designs(&node, &states)
            }
            Some(node) => return Ok(Some(self.bounding.take_up(&self.scoring, node, states))),
            None => {}
        }
        Ok(None)
    }

    fn visit_leaf(&mut self, node: Node) -> Result<()> {
        match self.scoring.visit(node, self.bound())? {
            Visit::Deferred(node) => self.open.push(node),
            Visit::Won if self.relaxed_nodes > 0 => self.scoring.search_locally()?,
            Visit::Won | Visit::Settled => {}
        }
        Ok(())
    }

    fn list_designs(&mut self, node: &Node, states: &[Option<bool>]) {
        let scoring = &self.scoring;
        let target = &scoring.phase.target;
        let probabilities = &scoring.evaluator.probabilities;
        let caps = target.caps(scoring.cutoff());
        let keep = |lows: &[f64]| {
            Relaxation::new(probabilities, target, &node.raised(lows, target.threshold())).can_meet(caps)
        };
        let free = self.branching.by_size(states);
        scoring.tally().paths.enumerations += 1;
        enumerate(&scoring.evaluator.pool, states, &free, keep, |design, lower_bounds| {
            let region = node
                .region
                .with(free.iter().map(|&decision| (decision, design[decision] == Some(true))));
            let leaf = Node {
                bound: node.bound,
                exceeding: node.exceeding.clone(),
                ..Node::unbounded(region)
            };
            self.open.extend(scoring.bounded(leaf, lower_bounds));
        });
    }

    fn expand(&mut self, mut nodes: Vec<Bounded>) -> Result<()> {
        let scoring = &self.scoring;
        let is_second = matches!(self.root, RootState::Reopened);
        let is_first = is_second || matches!(self.root, RootState::Unsolved);
        let seeks_first_of_many = scoring.phase.rank.is_none() && scoring.has_many_decisions();
        let is_stabilised = is_first && (scoring.phase.rank == Some(0) || seeks_first_of_many);
        if nodes.is_empty() {
            return Ok(());
        }
        if is_first {
            self.root = RootState::Done;
        }
        match <&mut [Bounded; 1]>::try_from(&mut nodes[..]) {
            Ok(root) if is_stabilised && self.next_turn.is_some() => {
                relax_root(&mut self.bounding, &mut self.scoring, root, is_second)?;
                if self.scoring.phase.target.is_mean_alone() {
                    self.scoring.evaluator.centre = Some(self.bounding.centre.clone());
                    if let Some(relaxed) = root[0].relaxed.as_ref().filter(|_| !is_second && self.open.is_empty()) {
                        self.root = RootState::Solved(Node {
                            bound: relaxed.bound,
                            ..root[0].node.clone()
                        });
                    }
                }
            }
            _ => self.bounding.relax(&mut self.scoring, &mut nodes)?,
        }
        let mut last_point = None;
        for bounded in nodes {
            self.relaxed_nodes += 1;
            let guide = bounded
                .relaxed
                .as_ref()
                .map_or(self.scoring.cutoff(), |relaxed| relaxed.guide);
            self.branching.learn(&bounded.node, guide);
            if let Some((node, states, relaxed)) = self.bounding.release(bounded) {
                self.split(node, states, &relaxed)?;
                last_point = Some(relaxed.point);
            }
        }
        last_point.map_or(Ok(()), |point| self.run_metaheuristics(&point))
    }

    /// When their turn has come. A neighbourhood that gives a better design is searched again round that.
    fn run_metaheuristics(&mut self, point: &[f64]) -> Result<()> {
        if self.next_turn.is_none_or(|next| self.relaxed_nodes < next) {
            return Ok(());
        }
        let bound = self.bound();
        self.next_turn = Some(TURN_FACTOR * self.relaxed_nodes);
        let tuning = *self.scoring.tuning();
        let most_nodes =
            (self.relaxed_nodes / tuning.nodes_per_neighbourhood_node).max(tuning.fewest_neighbourhood_nodes);
        let centre = &self.bounding.centre;
        let probes = (self.scoring.evaluator.rounds - self.first_round) / tuning.rounds_per_probe;
        if tuning.annealing {
            anneal(&mut self.scoring, bound, probes)?;
        }
        let relaxation = tuning.relaxation_neighbourhood.then_some(Neighbourhood::Relaxation);
        let crossover = tuning.crossover.then_some(Neighbourhood::Crossover);
        for kind in relaxation.into_iter().chain(crossover) {
            let mut before = None;
            while std::mem::replace(&mut before, self.scoring.state.point()) != before {
                let Some(region) = region_of(kind, &self.scoring, point) else {
                    break;
                };
                self.scoring.tally().paths.neighbourhoods += 1;
                let Scoring {
                    evaluator,
                    state,
                    phase,
                } = &mut self.scoring;
                let tree = Tree::new(
                    Scoring {
                        evaluator,
                        state,
                        phase: *phase,
                    },
                    vec![region],
                );
                Tree {
                    bounding: Bounding::new(centre.clone()),
                    most_nodes,
                    next_turn: None,
                    ..tree
                }
                .search()?;
            }
        }
        Ok(())
    }

    fn split(&mut self, mut node: Node, mut states: Vec<Option<bool>>, relaxed: &Relaxed) -> Result<()> {
        let Relaxed {
            point,
            bound,
            guide,
            penalties,
        } = relaxed;
        let integral = !point.iter().any(|&share| is_fractional(share));
        let rounds_now = integral
            || self
                .relaxed_nodes
                .is_multiple_of(self.scoring.tuning().rounding_interval);
        if rounds_now {
            let rounds_up = !integral && self.scoring.has_many_decisions();
            if self.scoring.try_rounding(&states, point)?
                | (rounds_up && self.scoring.try_rounding_up(&states, point)?)
            {
                self.scoring.search_locally()?;
            }
        }
        let cutoff = self.scoring.cutoff();
        node.bound = node.bound.max(*bound);
        node.origin = None;
        // Reduced-cost fixing.
        let decided = free_decisions(&states)
            .into_iter()
            .filter(|&decision| bound + penalties[decision].abs() > cutoff);
        let decided: Vec<(usize, bool)> = decided.map(|decision| (decision, penalties[decision] < 0.0)).collect();
        decided
            .iter()
            .for_each(|&(decision, taken)| states[decision] = Some(taken));
        node.region = node.region.with(decided);
        let Some(decision) = self
            .branching
            .choose(&states, point)
            .filter(|_| !self.scoring.closes(node.bound))
        else {
            self.open.push(node);
            return Ok(());
        };
        for taken in [false, true] {
            let distance = (f64::from(taken) - point[decision]).abs();
            let origin = Some(BranchOrigin {
                decision,
                taken,
                distance,
                parent_bound: *guide,
            });
            self.open.push(Node {
                region: node.region.with([(decision, taken)]),
                origin,
                ..node.clone()
            });
        }
        Ok(())
    }
}
