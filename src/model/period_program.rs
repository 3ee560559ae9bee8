//! What the programs of a case have in common, beyond what the methods ask of them.

use super::period::{LegendEntry, PeriodModel, RowPlace};
use super::plan::Plan;
use super::situation::Situation;
use crate::ids::ScenarioId;
use crate::two_stage::{StagedPlan, TwoStage};

/// A two-stage program that is made of periods.
pub trait PeriodProgram<'a>: TwoStage {
    fn period_model(&self) -> &PeriodModel<'a>;

    /// Each period of one of the case's scenarios, with room for a plan to spend `waste` if the program allows that.
    fn situations(&self, scenario: ScenarioId, _waste: f64) -> Vec<Situation<'a>> {
        self.period_model().situations(scenario)
    }

    /// Where a row of a block is from; `None` if it is no period's.
    fn place_of(&self, scenario: ScenarioId, row: usize) -> Option<RowPlace>;

    fn plan(&self, plan: &StagedPlan) -> Plan;

    /// The legend of a block's columns.
    fn column_legend(&self) -> Vec<LegendEntry<'_>>;

    /// The legend of a block's rows in the extensive form.
    fn row_legend(&self) -> Vec<LegendEntry<'_>>;
}
