//! The thresholds that decide which path a case takes and how hard it is tried, and a switch for each heuristic.
//!
//! No answer depends on them. Tests lower them, so that cases which brute force can judge take the paths of large ones.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::solver::gub_simplex::StepSharing;

/// The environment variable by which tests and benchmarks tune the binary.
const VARIABLE: &str = "SCDGEN_TUNING";

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Tuning {
    // Decomposition, or the extensive form.
    /// Decomposition goes through fewer free decisions than this in moments, whatever the program's shape.
    pub many_decisions: usize,
    /// A cut sums up a scenario's columns in a slope for each decision. With fewer columns than this to a decision
    /// it saves little, and a solver's own cuts and heuristics count for more.
    pub columns_per_decision: usize,
    /// With more columns than this to a decision, a network isn't sparse, and decomposition is always the quicker.
    pub sparse_columns_per_decision: usize,
    /// A solver's tree is too slow with more columns than this in all scenarios together.
    pub most_extensive_columns: usize,
    /// With more scenarios than this, a program's own inequalities do more than the cuts that a solver finds in each.
    pub few_scenarios: usize,
    /// A step of decomposition takes time by the square of the decisions, and a solver at least by its columns. With
    /// this ratio between the two, a trial takes a small part of the solver's time.
    pub trial_effort: usize,
    /// In fewer steps than this, decomposition shows nothing.
    pub fewest_trial_steps: usize,

    // The search by prices.
    /// It is for programs with at least so many columns in all scenarios together, and so many ways to meet a demand.
    pub fewest_priced_columns: usize,
    pub fewest_ways_per_demand: usize,
    /// Without sizes or single sources, it is for at most so many LPs, unless each has the next number of deliveries.
    pub most_small_blocks: usize,
    pub deliveries_of_a_large_block: usize,
    /// Nor is it then for more choices than this among sites that deliver to no customer. With sizes or single sources it
    /// is, if the LPs are large.
    pub few_upstream_choices: usize,
    /// Whether it is for LPs that carry stock, where sites have one size. With sizes, they need so many deliveries.
    pub prices_stock: bool,
    pub fewest_deliveries_with_stock: usize,
    /// Its heuristics look at one LP in so many, but at least the next number.
    pub blocks_per_representative: usize,
    pub fewest_representative_blocks: usize,
    /// Decomposition takes over after this many nodes, if they close the gap too slowly and it can do as well.
    pub priced_trial_nodes: usize,
    /// Once the open nodes hold this many prices, the search goes depth first.
    pub most_stored_prices: usize,
    /// Parts of the best design are designed afresh until that has failed so many times in a row. At 0, none is.
    pub neighbourhood_failures: usize,
    /// Sites are swapped as if they had no capacity, if each can take this percentage of all demand.
    pub ample_capacity_percent: usize,

    // The miniature.
    /// A program whose scenarios have this many columns in all is large.
    pub large_round: usize,
    /// A miniature is worth solving if it is this many times smaller.
    pub least_shrinking: usize,
    /// It has a scenario for so many of the program's, within the next two limits.
    pub scenarios_per_representative: usize,
    pub fewest_representatives: usize,
    pub most_representatives: usize,
    /// It is searched for so many steps for each time that it is smaller, up to the next number.
    pub steps_per_shrinking: usize,
    pub most_miniature_steps: usize,

    // The scenarios' LPs.
    /// LPs beyond this much memory are made afresh for each solve. As much again may go to solvers' states.
    pub resident_bytes: usize,
    /// Many LPs are split into about this many groups. The first solve of each takes ten times the pivots of the others.
    pub groups: usize,
    /// But a group may have this many LPs.
    pub small_group: usize,
    /// No group has more than this percentage of the LPs, so that there are two chains for two threads.
    pub largest_group_percent: usize,
    /// With fewer LPs than this, none is likely to be near another.
    pub fewest_chained: usize,
    /// A program's special solver is the quicker up to this many.
    pub fewest_chained_beside_special: usize,
    /// This many of the LPs that gave the latest feasibility cuts are solved before the others.
    pub suspects: usize,
    /// A design's LP of so many columns is solved without those that it shuts, if no more than this percentage is left.
    pub fewest_columns_to_narrow: usize,
    pub widest_narrowing_percent: usize,
    /// From this many columns, our own simplex method finds what a design without a plan lacks.
    pub fewest_columns_to_guide: usize,
    /// With up to this many LPs in a round, an odd one leaves a thread idle for much of it.
    pub most_pieces_to_pair: usize,
    /// A round of fewer columns than this is over before a second thread has started.
    pub least_work_to_pair: usize,
    /// The two sizes of [`StepSharing`].
    pub shared_columns: usize,
    pub shared_mentions: usize,
    /// With fewer scenarios than this, a round of cuts solves them all.
    pub fewest_to_choose_from: usize,
    /// With fewer scenarios than this, costing a design is as quick as screening it for the operable front.
    pub fewest_to_screen: usize,

    // The cuts.
    /// Up to this many decisions, dense cuts and a dense master are the quicker. They take memory by the square.
    pub dense_decisions: usize,
    /// Optimality cuts take about this much memory at most. Dropping one only weakens bounds.
    pub optimality_cut_bytes: usize,
    /// About this many are active in all, and for each scenario a number within the next two limits.
    pub active_cuts: usize,
    pub fewest_active_per_scenario: usize,
    pub most_active_per_scenario: usize,
    /// A thread is given scenarios with at least this many slopes in their active cuts.
    pub slopes_per_task: usize,
    /// A thread is given the cuts of this many scenarios to sum.
    pub summed_run: usize,
    /// The feasibility cuts that were found have at most this many slopes.
    pub feasibility_cut_slopes: usize,
    /// Every node looks through them, so more of them than this cost more time than they save.
    pub most_feasibility_cuts: usize,
    /// The sparse master drops a row after this many solves that made progress without it.
    pub idle_solves: usize,
    /// With more entries than this in all, it also drops the rows that have been idle longest.
    pub most_master_entries: usize,

    // The trees.
    /// A region with this many free decisions or fewer is enumerated.
    pub enumerated: usize,
    /// The search may go back to the root after this many nodes.
    pub nodes_before_restart: usize,
    /// Once its open nodes could hold this many placements, the search of a packing goes depth first.
    pub most_stored_placements: usize,

    // How hard the heuristics try.
    /// A node's point is rounded to a design once in this many nodes.
    pub rounding_interval: usize,
    /// Local search ends after this many designs in a row that don't become the incumbent.
    pub local_failures: usize,
    /// With more swaps than this, it tries only those among a shortlist of the most promising decisions of each side.
    pub most_swaps: usize,
    pub shortlist: usize,
    /// The metaheuristics have their first turn after this many nodes.
    pub first_turn: usize,
    /// Most searches for a design that reaches given goals end by showing that there is none, so there they wait longer.
    pub first_turn_for_goals: usize,
    /// A large neighbourhood gets a node for every so many so far, and at least the next number.
    pub nodes_per_neighbourhood_node: usize,
    pub fewest_neighbourhood_nodes: usize,
    /// Annealing gets a round of cuts for every so many so far.
    pub rounds_per_probe: usize,

    // Whether each heuristic runs. The benchmark turns them off in turn.
    pub miniature: bool,
    pub warm_up: bool,
    pub rounding: bool,
    pub rounding_up: bool,
    pub trimming: bool,
    pub local_search: bool,
    pub annealing: bool,
    pub relaxation_neighbourhood: bool,
    pub crossover: bool,
    pub restart: bool,
    pub swaps: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            many_decisions: 40,
            columns_per_decision: 8,
            sparse_columns_per_decision: 40,
            most_extensive_columns: 60_000,
            few_scenarios: 4,
            trial_effort: 5000,
            fewest_trial_steps: 40,

            fewest_priced_columns: 50_000,
            fewest_ways_per_demand: 8,
            most_small_blocks: 8,
            deliveries_of_a_large_block: 150_000,
            few_upstream_choices: 4,
            prices_stock: false,
            fewest_deliveries_with_stock: 20_000,
            blocks_per_representative: 10,
            fewest_representative_blocks: 6,
            priced_trial_nodes: 64,
            most_stored_prices: 32 << 20,
            neighbourhood_failures: 8,
            ample_capacity_percent: 50,

            large_round: 20_000,
            least_shrinking: 4,
            scenarios_per_representative: 16,
            fewest_representatives: 4,
            most_representatives: 10,
            steps_per_shrinking: 8,
            most_miniature_steps: 350,

            resident_bytes: 1 << 29,
            groups: 6,
            small_group: 32,
            largest_group_percent: 60,
            fewest_chained: 8,
            fewest_chained_beside_special: 24,
            suspects: 4,
            fewest_columns_to_narrow: 10_000,
            widest_narrowing_percent: 70,
            fewest_columns_to_guide: 10_000,
            most_pieces_to_pair: 3,
            least_work_to_pair: 3000,
            shared_columns: StepSharing::USUAL.columns,
            shared_mentions: StepSharing::USUAL.mentions,
            fewest_to_choose_from: 16,
            fewest_to_screen: 10,

            dense_decisions: 600,
            optimality_cut_bytes: 512 << 20,
            active_cuts: 12_000,
            fewest_active_per_scenario: 48,
            most_active_per_scenario: 600,
            slopes_per_task: 30_000,
            summed_run: 128,
            feasibility_cut_slopes: 4 << 20,
            most_feasibility_cuts: 1000,
            idle_solves: 30,
            most_master_entries: 2 << 20,

            enumerated: 10,
            nodes_before_restart: 100,
            most_stored_placements: 64 << 20,

            rounding_interval: 10,
            local_failures: 8,
            most_swaps: 100_000,
            shortlist: 100,
            first_turn: 24,
            first_turn_for_goals: 200,
            nodes_per_neighbourhood_node: 16,
            fewest_neighbourhood_nodes: 16,
            rounds_per_probe: 6,

            miniature: true,
            warm_up: true,
            rounding: true,
            rounding_up: true,
            trimming: true,
            local_search: true,
            annealing: true,
            relaxation_neighbourhood: true,
            crossover: true,
            restart: true,
            swaps: true,
        }
    }
}

impl Tuning {
    /// Sends a case of a few sites and scenarios down the paths of a large one. The sparse master takes the place of
    /// the dense one, so tests also run this with `dense_decisions` put back.
    pub fn lowered() -> Self {
        Self {
            many_decisions: 4,
            trial_effort: 2,
            fewest_trial_steps: 2,

            fewest_priced_columns: 0,
            fewest_ways_per_demand: 0,
            deliveries_of_a_large_block: 0,
            few_upstream_choices: 1000,
            prices_stock: true,
            fewest_deliveries_with_stock: 0,
            blocks_per_representative: 2,
            fewest_representative_blocks: 1,
            priced_trial_nodes: 40,
            most_stored_prices: 40,
            neighbourhood_failures: 1,
            ample_capacity_percent: 0,

            large_round: 0,
            least_shrinking: 1,
            fewest_representatives: 2,
            steps_per_shrinking: 40,

            resident_bytes: 1,
            small_group: 3,
            largest_group_percent: 100,
            fewest_chained: 2,
            fewest_chained_beside_special: 3,
            suspects: 1,
            fewest_columns_to_narrow: 0,
            widest_narrowing_percent: 100,
            fewest_columns_to_guide: 0,
            least_work_to_pair: 0,
            shared_columns: 40,
            shared_mentions: 2,
            fewest_to_choose_from: 2,
            fewest_to_screen: 2,

            dense_decisions: 0,
            optimality_cut_bytes: 2000,
            fewest_active_per_scenario: 4,
            most_active_per_scenario: 4,
            slopes_per_task: 1,
            summed_run: 2,
            most_feasibility_cuts: 8,
            idle_solves: 2,

            enumerated: 1,
            nodes_before_restart: 2,
            most_stored_placements: 0,

            rounding_interval: 2,
            most_swaps: 2,
            shortlist: 2,
            first_turn: 1,
            first_turn_for_goals: 1,
            fewest_neighbourhood_nodes: 2,
            rounds_per_probe: 1,
            ..Self::default()
        }
    }

    pub fn from_environment() -> Result<Self> {
        let text = std::env::var_os(VARIABLE).unwrap_or_default();
        Self::parse(&text.to_string_lossy()).context(VARIABLE)
    }

    /// Reads items such as `lowered,enumerated=3,restart=false`. Each changes what those before it have left.
    fn parse(text: &str) -> Result<Self> {
        let mut tuning = Self::default();
        for item in text.split(',').map(str::trim).filter(|item| !item.is_empty()) {
            tuning = if item == "lowered" {
                Self::lowered()
            } else {
                tuning.with(item)?
            };
        }
        Ok(tuning)
    }

    fn with(self, item: &str) -> Result<Self> {
        let (name, value) = item
            .split_once('=')
            .with_context(|| format!("{item:?} isn't `lowered` or NAME=VALUE"))?;
        let mut fields = serde_json::to_value(self)?;
        let field = fields
            .get_mut(name)
            .with_context(|| format!("there is no setting {name:?}"))?;
        let misfit = || format!("{name} can't be {value:?}");
        *field = serde_json::from_str(value).with_context(misfit)?;
        let tuning: Self = serde_json::from_value(fields).with_context(misfit)?;
        (!tuning.divisors().contains(&0)).then_some(tuning).with_context(misfit)
    }

    /// The thresholds that mean nothing at 0.
    fn divisors(&self) -> Vec<usize> {
        vec![
            self.scenarios_per_representative,
            self.most_representatives,
            self.fewest_representatives,
            self.groups,
            self.blocks_per_representative,
            self.fewest_representative_blocks,
            self.fewest_active_per_scenario,
            self.most_active_per_scenario,
            self.summed_run,
            self.nodes_per_neighbourhood_node,
            self.rounds_per_probe,
        ]
    }

    pub fn step_sharing(&self) -> StepSharing {
        StepSharing {
            columns: self.shared_columns,
            mentions: self.shared_mentions,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_apply_in_turn() {
        assert_eq!(Tuning::parse("").unwrap(), Tuning::default());
        let expected = Tuning {
            enumerated: 3,
            restart: false,
            ..Tuning::lowered()
        };
        assert_eq!(
            Tuning::parse("groups=9,lowered, enumerated=3,restart=false").unwrap(),
            expected
        );
    }

    #[test]
    fn a_slip_is_refused_so_that_no_benchmark_measures_the_default_by_mistake() {
        let slips = [
            ("lower", "\"lower\" isn't `lowered` or NAME=VALUE"),
            ("restarts=false", "there is no setting \"restarts\""),
            ("restart=no", "restart can't be \"no\""),
            ("enumerated=-1", "enumerated can't be \"-1\""),
            ("groups=0", "groups can't be \"0\""),
        ];
        for (text, complaint) in slips {
            assert_eq!(Tuning::parse(text).unwrap_err().to_string(), complaint);
        }
    }
}
