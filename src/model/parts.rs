//! Where nothing ties the periods together, each is an LP of its own, and many of those are the same.

use std::sync::Arc;

use typed_index_collections::TiVec;

use super::as_flow::AsFlow;
use super::magnitudes::highest_discount_factor;
use super::period::PeriodModel;
use super::situation::Situation;
use crate::case::PeriodId;
use crate::ids::ScenarioId;
use crate::program::Block;
use crate::two_stage::{Gates, RecourseProgram, RowRole, Separation, SubproblemSolver};

pub struct PeriodParts<'a> {
    period: Arc<PeriodModel<'a>>,
    /// For each different LP, the first scenario and period that have it.
    examples: TiVec<ScenarioId, (ScenarioId, PeriodId)>,
    /// The LP of each period of each scenario, with periods varying fastest.
    part_of: Vec<usize>,
    /// Every LP's costs are discounted by this, as the program's units are.
    discount_factor: f64,
    /// For each period, what its LP's cost is multiplied by to make up its own discount factor.
    weights: Vec<f64>,
    as_flow: Option<AsFlow<'a>>,
}

impl<'a> PeriodParts<'a> {
    /// `None` if there is one period, or they are tied.
    pub fn of(period: &Arc<PeriodModel<'a>>) -> Option<Self> {
        let case = period.case;
        let period_count = case.periods.len();
        if period_count == 1 || case.ties_periods() {
            return None;
        }
        let part_of = case.like_periods();
        let mut examples = TiVec::new();
        for (index, &part) in part_of.iter().enumerate() {
            let is_new = part == examples.len();
            if is_new {
                examples.push((ScenarioId(index / period_count), PeriodId(index % period_count)));
            }
        }
        let whens = examples
            .iter()
            .map(|&(scenario, period)| case.scenarios[scenario].when(period))
            .collect();
        let discount_factor = highest_discount_factor(case);
        let weights = case
            .periods
            .iter()
            .map(|period| period.discount_factor / discount_factor)
            .collect();
        let as_flow = AsFlow::of(&period.model, &period.rows, whens);
        Some(Self {
            period: Arc::clone(period),
            examples,
            part_of,
            discount_factor,
            weights,
            as_flow,
        })
    }

    pub fn separation(&self) -> Separation<'_> {
        Separation {
            parts: self,
            part_of: &self.part_of,
            weights: &self.weights,
        }
    }

    fn situation(&self, part: ScenarioId) -> Situation<'a> {
        let (scenario, period) = self.examples[part];
        self.period.situation(scenario, period)
    }
}

/// Waste is worked out for whole scenarios, so these are only ever asked for their cheapest plans.
impl RecourseProgram for PeriodParts<'_> {
    fn block(&self, part: ScenarioId, _: f64) -> Block {
        let situation = self.situation(part);
        let costs = self.period.costs(&situation, self.discount_factor);
        self.period.rows.block(&situation, costs)
    }

    fn bounds(&self, part: ScenarioId, _: f64) -> Vec<f64> {
        self.period.bounds(&self.situation(part))
    }

    fn gates(&self) -> &Gates {
        &self.period.model.gates
    }

    fn elastic_rows(&self) -> &[usize] {
        &self.period.elastic_rows
    }

    fn row_roles(&self) -> Vec<RowRole> {
        self.period.rows.roles()
    }

    fn special_solver(&self) -> Option<&dyn SubproblemSolver> {
        Some(self.as_flow.as_ref()?)
    }
}
