//! One phase's best-first search tree. Wide regions are bounded by the master problem and split;
//! narrow ones are enumerated; single designs are costed only when no cut rules them out.

use std::collections::BinaryHeap;

use anyhow::Result;

use super::annealing::anneal;
use super::bounding::{Bounded, Bounding, Solved};
use super::branching::Branching;
use super::enumeration::leaves;
use super::leaf::Visit;
use super::local_search::search_locally;
use super::master::Relaxed;
use super::neighbourhoods::Neighbourhood;
use super::node::Node;
use super::root::{RootVisit, relax_root};
use super::scoring::Scoring;
use crate::method::region::{Region, free_decisions};
use crate::two_stage::is_fractional;

/// The metaheuristics have another turn each time that the nodes have grown by this factor.
const TURN_FACTOR: usize = 2;

/// The search goes back to the root, once, if its first nodes have closed less than this share of the root's gap.
const SLOW_PROGRESS: f64 = 0.15;

/// Where the gap is wide, cuts at the root can seem to stall while they still gain more than branching does. So the
/// search may come back to the root.
enum RootState {
    /// The next node that a master bounds is the root.
    Due(RootVisit),
    /// The root with its bound, which is kept until it is known whether branching gains enough.
    Solved(Node),
    Done,
}

enum Role {
    /// The tree proves its phase. The metaheuristics have their next turn at this count of nodes.
    Main { next_turn: usize },
    /// The tree only looks for good designs in a neighbourhood of the incumbent.
    Neighbourhood { most_nodes: usize },
}

#[derive(Clone)]
pub struct Searched {
    pub bound: f64,
    /// Whether the search ended by closing the phase's gap.
    pub is_closed: bool,
    /// The regions that may hold a design that ties with the incumbent.
    pub ties: Vec<Region>,
}

pub struct Tree<'s, 'a> {
    scoring: Scoring<'s, 'a>,
    role: Role,
    open: BinaryHeap<Node>,
    bounding: Bounding,
    branching: Branching,
    root: RootState,
    /// How many nodes a master has bounded.
    relaxed_nodes: usize,
    /// The evaluator's count of rounds when the tree was made.
    first_round: usize,
}

impl<'s, 'a> Tree<'s, 'a> {
    pub fn new(scoring: Scoring<'s, 'a>, regions: Vec<Region>) -> Self {
        let evaluator = &*scoring.evaluator;
        let centre = match &evaluator.centre {
            Some(centre) if scoring.phase.target.is_mean_alone() => centre,
            _ => &evaluator.core_point,
        };
        // Several regions are what an earlier search has left, and that has cut at their root.
        let root = if regions.len() > 1 {
            RootState::Done
        } else {
            RootState::Due(RootVisit::First)
        };
        let next_turn = if scoring.phase.seeks_goals {
            evaluator.tuning.first_turn_for_goals
        } else {
            evaluator.tuning.first_turn
        };
        Self {
            role: Role::Main { next_turn },
            open: regions.into_iter().map(Node::unbounded).collect(),
            bounding: Bounding::new(centre.clone()),
            branching: Branching::new(&evaluator.first_stage().costs()),
            root,
            relaxed_nodes: 0,
            first_round: evaluator.rounds,
            scoring,
        }
    }

    /// Searches until the phase's gap is closed or a limit is reached. Returns `None` once the phase is stale.
    pub fn search(mut self) -> Result<Option<Searched>> {
        while !self.open.is_empty() && !self.scoring.closes(self.bound()) {
            if self.must_stop()? {
                return Ok(Some(self.into_searched(false)));
            }
            if self.scoring.is_stale() {
                return Ok(None);
            }
            if self.is_main() {
                self.scoring.note_bound(self.bound());
            }
            self.restart_if_slow();
            let mut nodes = self.take_wide_nodes()?;
            if nodes.is_empty() {
                continue;
            }
            self.relax(&mut nodes)?;
            if let Some(point) = self.branch_on_each(nodes)? {
                self.run_metaheuristics_if_due(&point)?;
            }
        }
        Ok(Some(self.into_searched(true)))
    }

    fn is_main(&self) -> bool {
        matches!(self.role, Role::Main { .. })
    }

    /// The least bound of any open node.
    fn bound(&self) -> f64 {
        self.open.peek().map_or(f64::INFINITY, |node| node.bound)
    }

    fn must_stop(&self) -> Result<bool> {
        let Scoring { state, phase, .. } = &self.scoring;
        let has_reached_goals = state.point().is_some_and(|point| phase.is_reached_by(&point));
        let is_out_of_nodes = match self.role {
            Role::Main { .. } => false,
            Role::Neighbourhood { most_nodes } => self.relaxed_nodes >= most_nodes,
        };
        Ok(state.out_of_time()? || has_reached_goals || is_out_of_nodes)
    }

    fn into_searched(self, is_closed: bool) -> Searched {
        let bound = self.bound();
        let cutoff = self.scoring.cutoff();
        let may_tie = self.open.into_iter().filter(|node| node.bound <= cutoff);
        Searched {
            bound,
            is_closed,
            ties: may_tie.map(|node| node.region).collect(),
        }
    }

    /// After the first nodes, puts the root in the place of all open nodes if branching has gained little.
    fn restart_if_slow(&mut self) {
        let tuning = self.scoring.tuning();
        let RootState::Solved(root) = &self.root else { return };
        if self.relaxed_nodes < tuning.nodes_before_restart {
            return;
        }
        let bound = self.bound();
        let is_slow = bound - root.bound < SLOW_PROGRESS * (self.scoring.cutoff() - root.bound);
        if tuning.restart && is_slow {
            self.scoring.tally().paths.restarts += 1;
            self.open = BinaryHeap::from([Node { bound, ..root.clone() }]);
            self.root = RootState::Due(RootVisit::Second);
        } else {
            self.root = RootState::Done;
        }
    }

    /// Takes the most promising node, and the next too where a thread would be idle. Returns those that need a master.
    fn take_wide_nodes(&mut self) -> Result<Vec<Bounded>> {
        let Some(first) = self.take_next()? else {
            return Ok(Vec::new());
        };
        let mut nodes = vec![first];
        let is_worth_taking = |next: &Node| !self.scoring.closes(next.bound) && next.region.states().contains(&None);
        if self.scoring.evaluator.points_at_once() > 1
            && self.open.peek().is_some_and(is_worth_taking)
            && let Some(second) = self.take_next()?
        {
            nodes.push(second);
        }
        Ok(nodes)
    }

    /// Takes the most promising node. It is returned if it needs a master, and is otherwise dealt with here.
    fn take_next(&mut self) -> Result<Option<Bounded>> {
        let Some(node) = self.open.pop() else { return Ok(None) };
        let states = node.region.states();
        if !states.contains(&None) {
            self.visit_leaf(node)?;
            return Ok(None);
        }
        let Some(node) = self.scoring.bounded_by_cuts(node) else {
            return Ok(None);
        };
        if self.scoring.closes(node.bound) {
            // The node stays open, as it may hold a tie.
            self.open.push(node);
            return Ok(None);
        }
        if free_decisions(&states).len() <= self.scoring.tuning().enumerated {
            self.enumerate(&node, &states);
            return Ok(None);
        }
        Ok(Some(self.bounding.take_up(&self.scoring, node, states)))
    }

    fn visit_leaf(&mut self, node: Node) -> Result<()> {
        match self.scoring.visit(node, self.bound())? {
            Visit::Deferred(node) => self.open.push(node),
            Visit::Won if self.relaxed_nodes > 0 => search_locally(&mut self.scoring)?,
            Visit::Won | Visit::Settled => {}
        }
        Ok(())
    }

    /// Opens a leaf for each design of a narrow node that the cuts don't rule out.
    fn enumerate(&mut self, node: &Node, states: &[Option<bool>]) {
        self.scoring.tally().paths.enumerations += 1;
        let free = self.branching.by_size(states);
        for leaf in leaves(&self.scoring, node, states, &free) {
            self.open.push(leaf);
        }
    }

    /// Bounds nodes by their masters, with far more cuts at a root that is worth them.
    fn relax(&mut self, nodes: &mut [Bounded]) -> Result<()> {
        if let RootState::Due(visit) = self.root {
            self.root = RootState::Done;
            if self.is_root_worth_stabilising()
                && let [root] = nodes
            {
                return self.stabilise_root(root, visit);
            }
        }
        self.bounding.relax(&mut self.scoring, nodes)
    }

    /// The long work at the root pays in proving `w`, and in finding a first design among very many decisions.
    fn is_root_worth_stabilising(&self) -> bool {
        self.is_main()
            && match self.scoring.phase.rank {
                Some(rank) => rank == 0,
                None => self.scoring.has_many_decisions(),
            }
    }

    /// Bounds the root. For the least mean, it keeps the centre for later searches and the root for a restart.
    fn stabilise_root(&mut self, root: &mut Bounded, visit: RootVisit) -> Result<()> {
        relax_root(&mut self.bounding, &mut self.scoring, root, visit)?;
        if !self.scoring.phase.target.is_mean_alone() {
            return Ok(());
        }
        self.scoring.evaluator.centre = Some(self.bounding.centre.clone());
        if visit == RootVisit::First
            && self.open.is_empty()
            && let Some(relaxed) = &root.relaxed
        {
            self.root = RootState::Solved(Node {
                bound: relaxed.bound,
                ..root.node.clone()
            });
        }
        Ok(())
    }

    /// Rounds and splits each node that its master hasn't ruled out. Returns the last one's fractional design.
    fn branch_on_each(&mut self, nodes: Vec<Bounded>) -> Result<Option<Vec<f64>>> {
        let mut last_point = None;
        for bounded in nodes {
            self.relaxed_nodes += 1;
            let guide = bounded.guide().unwrap_or(self.scoring.cutoff());
            self.branching.learn(&bounded.node, guide);
            if let Some(Solved { node, states, relaxed }) = self.bounding.release(bounded) {
                self.round_if_due(&states, &relaxed.point)?;
                self.split(node, states, &relaxed);
                last_point = Some(relaxed.point);
            }
        }
        Ok(last_point)
    }

    /// Tries a node's point if it is a design, and otherwise rounds it now and then. A winner gets a local search.
    fn round_if_due(&mut self, states: &[Option<bool>], point: &[f64]) -> Result<()> {
        let scoring = &mut self.scoring;
        let is_integral = !point.iter().any(|&share| is_fractional(share));
        if !is_integral && !self.relaxed_nodes.is_multiple_of(scoring.tuning().rounding_interval) {
            return Ok(());
        }
        let mut has_won = scoring.try_rounding(states, point)?;
        if !is_integral && scoring.has_many_decisions() {
            has_won |= scoring.try_rounding_up(states, point)?;
        }
        if has_won {
            search_locally(scoring)?;
        }
        Ok(())
    }

    /// Fixes what the reduced costs decide, and opens the node's two children. A node that is closed, or that has no
    /// free decision left, is put back whole.
    fn split(&mut self, mut node: Node, mut states: Vec<Option<bool>>, relaxed: &Relaxed) {
        node.bound = node.bound.max(relaxed.bound);
        node.origin = None;
        let decided = relaxed.decided_by_reduced_costs(&states, self.scoring.cutoff());
        for &(decision, taken) in &decided {
            states[decision] = Some(taken);
        }
        node.region = node.region.with(decided);
        match self.branching.choose(&states, &relaxed.point) {
            Some(decision) if !self.scoring.closes(node.bound) => {
                for taken in [false, true] {
                    self.open
                        .push(node.child(decision, taken, relaxed.point[decision], relaxed.guide));
                }
            }
            _ => self.open.push(node),
        }
    }

    /// Gives each metaheuristic a small part of the work so far, when their turn has come.
    fn run_metaheuristics_if_due(&mut self, point: &[f64]) -> Result<()> {
        match &mut self.role {
            Role::Main { next_turn } if self.relaxed_nodes >= *next_turn => {
                *next_turn = TURN_FACTOR * self.relaxed_nodes
            }
            _ => return Ok(()),
        }
        let tuning = *self.scoring.tuning();
        if tuning.annealing {
            let bound = self.bound();
            let probes = (self.scoring.evaluator.rounds - self.first_round) / tuning.rounds_per_probe;
            anneal(&mut self.scoring, bound, probes)?;
        }
        let most_nodes =
            (self.relaxed_nodes / tuning.nodes_per_neighbourhood_node).max(tuning.fewest_neighbourhood_nodes);
        if tuning.relaxation_neighbourhood {
            self.search_neighbourhood(Neighbourhood::Relaxation, point, most_nodes)?;
        }
        if tuning.crossover {
            self.search_neighbourhood(Neighbourhood::Crossover, point, most_nodes)?;
        }
        Ok(())
    }

    /// Searches a neighbourhood of the incumbent with a small tree, and again around each better design that this
    /// finds.
    fn search_neighbourhood(&mut self, kind: Neighbourhood, point: &[f64], most_nodes: usize) -> Result<()> {
        let mut searched_around = None;
        while self.scoring.state.point() != searched_around {
            searched_around = self.scoring.state.point();
            let Some(region) = kind.region(&self.scoring, point) else {
                break;
            };
            self.scoring.tally().paths.neighbourhoods += 1;
            let scoring = Scoring::new(self.scoring.evaluator, self.scoring.state, self.scoring.phase);
            let tree = Tree {
                role: Role::Neighbourhood { most_nodes },
                bounding: Bounding::new(self.bounding.centre.clone()),
                ..Tree::new(scoring, vec![region])
            };
            tree.search()?;
        }
        Ok(())
    }
}
