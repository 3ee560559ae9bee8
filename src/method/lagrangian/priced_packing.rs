//! Turns a program's assignment and a linear bound on its mean into a packing problem.

use super::problem::{BinState, Layout, Packing, Placement, SHUT, SideRow};
use crate::ids::DecisionId;
use crate::program::precise_sum;
use crate::tolerances::{LAGRANGIAN_ROUNDING, WHOLE_NUMBER};
use crate::two_stage::{Assignment, Design, FirstStage};

pub struct PricedPacking {
    /// The packing, in which no cost is negative.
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

/// Lowers each cost by the least of its group, and returns each group's least.
fn shift_to_zero(costs: &mut [(usize, &mut f64)], groups: usize) -> Vec<f64> {
    let mut leasts = vec![f64::INFINITY; groups];
    for (group, cost) in costs.iter() {
        leasts[*group] = leasts[*group].min(**cost);
    }
    for (group, cost) in costs {
        **cost -= leasts[*group];
    }
    leasts
}

impl PricedPacking {
    /// The packing for a mean of at least `constant + slopes · design`. The assignment must cover every free decision.
    pub fn new(first_stage: &FirstStage, assignment: &Assignment, constant: f64, slopes: &[f64]) -> Self {
        let fixed = |decision: Option<DecisionId>| decision.and_then(|id| first_stage.decisions[id.0].fixed);
        // The fixed decisions' slopes go into the offset.
        let cost = |decision: Option<DecisionId>| match decision {
            Some(id) if fixed(decision).is_none() => slopes[id.0],
            _ => 0.0,
        };
        let mut packing = Packing {
            items: assignment.items,
            bins: assignment.bins.len(),
            ..Packing::default()
        };
        let mut state_decisions = Vec::new();
        let mut placement_decisions = Vec::new();
        for (bin, own) in assignment.bins.iter().enumerate() {
            let is_forced = own.states.iter().any(|&(decision, _)| fixed(decision) == Some(true));
            for &(decision, room) in &own.states {
                let is_allowed = fixed(decision).unwrap_or(!is_forced);
                if !is_allowed {
                    continue;
                }
                let room = room.map_or(SHUT, |room| room * (1.0 + LAGRANGIAN_ROUNDING));
                packing.states.push(BinState {
                    bin,
                    cost: cost(decision),
                    room,
                });
                state_decisions.push(decision);
            }
            for &(item, decision, load) in &own.items {
                if fixed(decision) == Some(false) {
                    continue;
                }
                packing.placements.push(Placement {
                    item,
                    bin,
                    cost: cost(decision),
                    load,
                });
                placement_decisions.push(decision);
            }
        }
        let fixed_design: Design = first_stage
            .decisions
            .iter()
            .map(|decision| decision.fixed == Some(true))
            .collect();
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
        // A layout takes one cost of each group: the groups are the items, and then the bins.
        let of_placements = placements
            .iter_mut()
            .map(|placement| (placement.item, &mut placement.cost));
        let of_states = states.iter_mut().map(|state| (*items + state.bin, &mut state.cost));
        let mut costs: Vec<(usize, &mut f64)> = of_placements.chain(of_states).collect();
        let mut shifts = shift_to_zero(&mut costs, *items + *bins);
        self.is_whole = costs
            .iter()
            .all(|(_, cost)| (**cost - cost.round()).abs() <= WHOLE_NUMBER);
        if self.is_whole {
            // The most that rounding adds in each group comes off the offset, so that the bound still holds.
            let mut raises = vec![0.0_f64; shifts.len()];
            for (group, cost) in costs {
                raises[group] = raises[group].max(cost.round() - *cost);
                *cost = cost.round();
            }
            shifts.extend(raises.iter().map(|raise| -raise));
        }
        let finite_shifts = shifts.into_iter().filter(|shift| shift.is_finite());
        self.offset = precise_sum(finite_shifts.chain([self.offset]));
    }

    /// Adds the rows on states alone that some states would break. Leaving the others out only relaxes the packing.
    fn add_side_rows(&mut self, first_stage: &FirstStage) {
        let mut state_of = vec![None; first_stage.decisions.len()];
        for (state, decision) in self.state_decisions.iter().enumerate() {
            if let Some(decision) = decision {
                state_of[decision.0] = Some(state);
            }
        }
        for row in &first_stage.rows {
            let possible = row
                .entries()
                .filter(|&(decision, _)| first_stage.decisions[decision].fixed != Some(false));
            let terms: Option<Vec<_>> = possible
                .map(|(decision, value)| Some((state_of[decision]?, value)))
                .collect();
            let Some(terms) = terms else { continue };
            let (least, most) = row.sense.range(row.rhs);
            for (sign, limit) in [(-1.0, least), (1.0, most)] {
                if !limit.is_finite() {
                    continue;
                }
                let terms = terms.iter().map(|&(state, value)| (state, sign * value)).collect();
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
        let of_placements = layout
            .placements
            .iter()
            .map(|&placement| self.placement_decisions[placement]);
        for decision in of_states.chain(of_placements).flatten() {
            design[decision.0] = true;
        }
        design
    }
}
