//! The thresholds that decide which path a case takes and how hard it is tried, and a switch for each heuristic.
//!
//! No answer depends on them. Tests lower them, so that cases which brute force can judge take the paths of large ones.

use anyhow::{Context, Result, ensure};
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
    /// this ratio between those two times, a trial of decomposition takes a small part of the solver's time.
    pub trial_effort: usize,
    /// A trial of decomposition that would have fewer steps than this shows nothing, and is left out.
    pub fewest_trial_steps: usize,

    // Siting.
    /// If a copy at every place makes a model of no more columns than this, that model is solved at once.
    pub fewest_sited_columns: usize,
    /// The places that no bound rules out are put into one model, if a period of a scenario then has at most this many columns.
    pub most_sited_columns: usize,

    // Backward induction.
    /// Backward induction is for at most this many pairs of a node's design and its parent's, over all nodes.
    pub most_induction_pairs: usize,
    /// The LPs that backward induction solves have at most this many columns in all.
    pub most_induction_columns: usize,

    // The search by prices.
    /// The search by prices is for programs with at least this many columns in all scenarios together.
    pub fewest_priced_columns: usize,
    /// The search by prices is for programs with at least this many ways to meet a demand, on average.
    pub fewest_ways_per_demand: usize,
    /// Without sizes or single sources, the search by prices is for at most this many LPs, unless they are large.
    pub most_small_blocks: usize,
    /// An LP with this many deliveries is large, which favours the search by prices.
    pub deliveries_of_a_large_block: usize,
    /// The search by prices isn't for more choices than this among sites that deliver to no customer, unless the LPs
    /// are large and have sizes or single sources.
    pub few_upstream_choices: usize,
    /// Whether the search by prices is for LPs that carry stock, where sites have one size.
    pub prices_stock: bool,
    /// Where sites have sizes, the search by prices is for LPs that carry stock if they have this many deliveries.
    pub fewest_deliveries_with_stock: usize,
    /// The heuristics of the search by prices look at one LP in this many.
    pub blocks_per_representative: usize,
    /// The heuristics of the search by prices look at no fewer LPs than this in each stage.
    pub fewest_representative_blocks: usize,
    /// Decomposition takes over from prices after this many nodes, if they close the gap too slowly and it can do as
    /// well.
    pub priced_trial_nodes: usize,
    /// Once its open nodes hold this many prices, the search by prices goes depth first.
    pub most_stored_prices: usize,
    /// Parts of the best design are designed afresh until that has failed this many times in a row. At 0, none is.
    pub neighbourhood_failures: usize,
    /// Sites are swapped as if they had no capacity, if each can take this percentage of all demand.
    pub ample_capacity_percent: usize,

    // The miniature.
    /// A program whose scenarios have this many columns in all is large, and is first solved in miniature.
    pub large_round: usize,
    /// A miniature is worth solving if it is this many times smaller than the program.
    pub least_shrinking: usize,
    /// A miniature has one scenario for this many of the program's.
    pub scenarios_per_representative: usize,
    /// A miniature is asked to have at least this many scenarios.
    pub fewest_representatives: usize,
    /// A miniature is asked to have at most this many scenarios.
    pub most_representatives: usize,
    /// A miniature is searched for this many steps for each time that it is smaller than the program.
    pub steps_per_shrinking: usize,
    /// No miniature is searched for more steps than this.
    pub most_miniature_steps: usize,

    // The scenarios' LPs.
    /// LPs beyond this much memory are made afresh for each solve. As much again may go to solvers' states.
    pub resident_bytes: usize,
    /// Many LPs are split into about this many groups. The first solve of each takes ten times the pivots of the
    /// others.
    pub groups: usize,
    /// A group may have this many LPs, even if there are then fewer groups than `groups` asks for.
    pub small_group: usize,
    /// No group has more than this percentage of the LPs, so that there are two chains for two threads.
    pub largest_group_percent: usize,
    /// Fewer LPs than this aren't put in chains, as none is likely to be near another.
    pub fewest_chained: usize,
    /// Where a program has a special solver, that is quicker than chains for fewer LPs than this.
    pub fewest_chained_beside_special: usize,
    /// This many of the LPs that gave the latest feasibility cuts are solved before the others.
    pub suspects: usize,
    /// An LP of this many columns is narrowed for a design: it is solved without the columns that the design shuts.
    pub fewest_columns_to_narrow: usize,
    /// An LP isn't narrowed if that would leave more than this percentage of its columns.
    pub widest_narrowing_percent: usize,
    /// From this many columns, our own simplex method finds what a design without a plan lacks.
    pub fewest_columns_to_guide: usize,
    /// An odd number of LPs up to this leaves a thread idle for much of a round, so two points are cut at together.
    pub most_pieces_to_pair: usize,
    /// A round of fewer columns than this is over before a second thread has started, so it isn't paired with another.
    pub least_work_to_pair: usize,
    /// In an LP of this many columns, the threads share the steps of our own simplex method. See [`StepSharing`].
    pub shared_columns: usize,
    /// A step of our own simplex method is shared only if it mentions this many groups of columns.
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
    /// About this many optimality cuts are active in all scenarios together.
    pub active_cuts: usize,
    /// Each scenario may have this many active cuts, however many scenarios there are.
    pub fewest_active_per_scenario: usize,
    /// No scenario has more active cuts than this.
    pub most_active_per_scenario: usize,
    /// A thread is given scenarios with at least this many slopes in their active cuts.
    pub slopes_per_task: usize,
    /// A thread is given the cuts of this many scenarios to sum.
    pub summed_run: usize,
    /// Once the feasibility cuts that were found have more slopes than this in all, the older half is dropped.
    pub feasibility_cut_slopes: usize,
    /// Every node looks through the feasibility cuts, so more of them than this cost more time than they save.
    pub most_feasibility_cuts: usize,
    /// The sparse master drops a row after this many solves that made progress without it.
    pub idle_solves: usize,
    /// With more entries than this in all, the sparse master drops the rows that have been idle longest.
    pub most_master_entries: usize,

    // The trees.
    /// A region with this many free decisions or fewer is enumerated.
    pub enumerated: usize,
    /// Decomposition may go back to the root after this many nodes.
    pub nodes_before_restart: usize,
    /// Once its open nodes could hold this many placements, the search of a packing goes depth first.
    pub most_stored_placements: usize,

    // How hard the heuristics try.
    /// A node's point is rounded to a design once in this many nodes.
    pub rounding_interval: usize,
    /// Local search ends after this many designs in a row that don't become the incumbent.
    pub local_failures: usize,
    /// With more possible swaps than this, local search tries only those among a shortlist of decisions.
    pub most_swaps: usize,
    /// Local search's shortlist has this many decisions to drop, and as many to add.
    pub shortlist: usize,
    /// The metaheuristics have their first turn after this many nodes.
    pub first_turn: usize,
    /// A search for a design that reaches given goals mostly shows that there is none, so in it the metaheuristics wait
    /// for this many nodes.
    pub first_turn_for_goals: usize,
    /// The tree of a large neighbourhood gets one node for this many of the main tree's so far.
    pub nodes_per_neighbourhood_node: usize,
    /// The tree of a large neighbourhood gets at least this many nodes.
    pub fewest_neighbourhood_nodes: usize,
    /// Annealing gets one round of cuts for this many of the tree's so far.
    pub rounds_per_probe: usize,

    // Whether each heuristic runs. The benchmark turns them off in turn.
    /// Whether a large program is first solved in miniature.
    pub miniature: bool,
    /// Whether decomposition searches for the least mean before its first search for another target.
    pub warm_up: bool,
    /// Whether fractional designs are rounded to the nearest designs.
    pub rounding: bool,
    /// Whether fractional designs of very many decisions are rounded up.
    pub rounding_up: bool,
    /// Whether a design that was rounded up loses the decisions that its plan doesn't use.
    pub trimming: bool,
    /// Whether decomposition searches the neighbours of a new incumbent.
    pub local_search: bool,
    /// Whether simulated annealing walks from the incumbent.
    pub annealing: bool,
    /// Whether a small tree searches the decisions in which a node's fractional design differs from the incumbent.
    pub relaxation_neighbourhood: bool,
    /// Whether a small tree searches the decisions in which the next best designs differ from the incumbent.
    pub crossover: bool,
    /// Whether decomposition goes back to the root for more cuts when branching gains little.
    pub restart: bool,
    /// Whether the search by prices swaps sites where their capacities hardly matter.
    pub swaps: bool,
    /// Whether such sites then get a search of their own, with cuts.
    pub medians: bool,
    /// Whether the options of refinements are fitted to plans, and simpler programs searched first.
    pub refitting: bool,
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

            fewest_sited_columns: 3000,
            most_sited_columns: 4_000_000,

            most_induction_pairs: 100_000_000,
            most_induction_columns: 1_000_000,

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
            medians: true,
            refitting: true,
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

            fewest_sited_columns: 0,

            most_induction_pairs: 0,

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

    /// This tuning with one setting changed, by an item of the form `NAME=VALUE`.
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
        ensure!(!tuning.divisors().contains(&0), misfit());
        Ok(tuning)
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
