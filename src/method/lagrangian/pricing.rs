//! Turns a program's assignment and a linear bound on its mean into a packing problem.

use super::problem::{BinState, Layout, Packing, Placement, SHUT, SideRow};
use crate::ids::DecisionId;
use crate::program::precise_sum;
use crate::tolerances::{LAGRANGIAN_ROUNDING, WHOLE_NUMBER};
use crate::two_stage::{Assignment, Design, FirstStage};

pub struct PricedPacking {
    /// No cost in it is negative.
    pub packing: Packing,
    /// No design's mean is below this plus its layout's cost.
    pub offset: f64,
    /// Every cost is a whole number.
    pub is_whole: bool,
    /// The decision that each state and each placement takes, if any.
    state_decisions: Vec<Option<DecisionId>>,
    placement_decisions: Vec<Option<DecisionId>>,
    fixed_design: Design,
}

/// Lowers each cost by the least of its group, and returns those.
fn shift_to_zero(costs: &mut [(usize, &mut f64)], groups: usize) -> Vec<f64> {
    let mut leasts = vec![f64::INFINITY; groups];
    costs
        .iter()
        .for_each(|(group, cost)| leasts[*group] = leasts[*group].min(**cost));
    costs.iter_mut().for_each(|(group, cost)| **cost -= leasts[*group]);
    leasts
}

impl PricedPacking {
    /// For a mean of at least `constant + slopes · design`. The assignment must cover every free decision.
    pub fn new(first_stage: &FirstStage, assignment: &Assignment, constant: f64, slopes: &[f64]) -> Self {
        let fixed = |decision: Option<DecisionId>| decision.and_then(|id| first_stage.decisions[id.0].fixed);
        let cost = |decision: Option<DecisionId>| {
            decision
                .filter(|_| fixed(decision).is_none())
                .map_or(0.0, |id| slopes[id.0])
        };
        let mut packing = Packing {
            items: assignment.items,
            bins: assignment.bins.len(),
            ..Packing::default()
        };
        let mut state_decisions = Vec::new();
        let mut placement_decisions = Vec::new();
        for (bin, own) in assignment.bins.iter().enumerate() {
            let is_forced = own.states.iter().any(|state| fixed(state.0) == Some(true));
            for &(decision, room) in own.states.iter().filter(|state| fixed(state.0).unwrap_or(!is_forced)) {
                let room = room.map_or(SHUT, |room| room * (1.0 + LAGRANGIAN_ROUNDING));
                packing.states.push(BinState {
                    bin,
                    cost: cost(decision),
                    room,
                });
                state_decisions.push(decision);
            }
            for &(item, decision, load) in own.items.iter().filter(|item| fixed(item.1) != Some(false)) {
                packing.placements.push(Placement {
                    item,
                    bin,
                    cost: cost(decision),
                    load,
                });
                placement_decisions.push(decision);
            }
        }
        let fixed_design = Vec::from_iter(first_stage.decisions.iter().map(|it| it.fixed == Some(true)));
        let of_fixed = slopes
            .iter()
            .zip(&fixed_design)
            .map(|(slope, &taken)| slope * f64::from(taken));
        let offset = precise_sum(of_fixed.chain([constant]));
        let mut priced = Self {
            packing,
            offset,
            is_whole: false,
            state_decisions,
            placement_decisions,
            fixed_design,
        };
        priced.normalise();
        priced.add_side_rows(first_stage);
        priced
    }

    /// Makes the costs start at 0, and whole if they are so but for rounding.
    fn normalise(&mut self) {
        let Packing {
            items,
            bins,
            states,
            placements,
            ..
        } = &mut self.packing;
        let of_states = states.iter_mut().map(|it| (*items + it.bin, &mut it.cost));
        let mut costs = Vec::from_iter(placements.iter_mut().map(|it| (it.item, &mut it.cost)).chain(of_states));
        let mut shifts = shift_to_zero(&mut costs, *items + *bins);
        self.is_whole = costs
            .iter()
            .all(|(_, cost)| (**cost - cost.round()).abs() <= WHOLE_NUMBER);
        if self.is_whole {
            let mut raises = vec![0.0_f64; shifts.len()];
            for (group, cost) in costs {
                raises[group] = raises[group].max(cost.round() - *cost);
                *cost = cost.round();
            }
            shifts.extend(raises.iter().map(|raise| -raise));
        }
        self.offset = precise_sum(
            shifts
                .into_iter()
                .filter(|shift| shift.is_finite())
                .chain([self.offset]),
        );
    }

    /// The rows on states alone that some states would break. Leaving the others out only relaxes the packing.
    fn add_side_rows(&mut self, first_stage: &FirstStage) {
        let mut state_of = vec![None; first_stage.decisions.len()];
        for (state, decision) in self.state_decisions.iter().enumerate() {
            decision.inspect(|decision| state_of[decision.0] = Some(state));
        }
        for row in &first_stage.rows {
            let possible = row
                .entries()
                .filter(|&(decision, _)| first_stage.decisions[decision].fixed != Some(false));
            let terms: Option<Vec<_>> = possible
                .map(|(decision, value)| Some((state_of[decision]?, value)))
                .collect();
            let (Some(terms), (least, most)) = (terms, row.sense.range(row.rhs)) else {
                continue;
            };
            for (sign, limit) in [(-1.0, least), (1.0, most)]
                .into_iter()
                .filter(|side| side.1.is_finite())
            {
                let terms = Vec::from_iter(terms.iter().map(|&(state, value)| (state, sign * value)));
                let row = SideRow {
                    terms,
                    limit: sign * limit,
                };
                if self.packing.most_of(&row) > row.limit {
                    self.packing.side_rows.push(row);
                }
            }
        }
    }

    pub fn design(&self, layout: &Layout) -> Design {
        let mut design = self.fixed_design.clone();
        let of_states = layout.states.iter().map(|&state| self.state_decisions[state]);
        let taken = of_states.chain(
            layout
                .placements
                .iter()
                .map(|&placement| self.placement_decisions[placement]),
        );
        taken.flatten().for_each(|decision| design[decision.0] = true);
        design
    }
}
