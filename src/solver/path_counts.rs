//! How often a search took each of the paths that only large cases take.

use serde::{Deserialize, Serialize};

/// A fast path that never runs still gives right answers, so only these counts show that a test has met it.
/// `tests/commands/network/lowered.rs` wants each of them above 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct PathCounts {
    /// Miniatures that gave a design.
    pub miniatures: u64,
    /// Trials of decomposition that stalled, so that a solver took over.
    pub stalled_trials: u64,
    /// LPs that started from the basis of the one before them in a chain.
    pub chained_solves: u64,
    /// LPs that weren't kept in memory, and were made again for a solve.
    pub remade_lps: u64,
    /// Rounds that a suspect ended early, by having no plan.
    pub rounds_ended_by_suspects: u64,
    /// Rounds that cut at two points together.
    pub paired_rounds: u64,
    /// Steps of our own simplex method that were shared out among threads.
    pub shared_steps: u64,
    /// Rounds of cuts that left out the scenarios that can't affect the goal.
    pub focused_rounds: u64,
    /// Rounds of cuts for the mean that left out the unlikely scenarios.
    pub rounds_without_unlikely: u64,
    /// Rounds of a few scenarios that screened a design for the operable front.
    pub screenings: u64,
    /// Solves of the sparse master.
    pub sparse_master_solves: u64,
    /// Rows that the sparse master dropped.
    pub dropped_master_rows: u64,
    /// Masters that were solved again with cuts from the reserve.
    pub recalls: u64,
    /// Regions whose designs were listed.
    pub enumerations: u64,
    /// Searches that went back to their root.
    pub restarts: u64,
    /// Fractional designs that were rounded up.
    pub roundings_up: u64,
    /// Local searches among a shortlist of the decisions.
    pub shortlists: u64,
    /// Moves that annealing made.
    pub annealing_moves: u64,
    /// Large neighbourhoods that were searched.
    pub neighbourhoods: u64,
    /// Searches of a packing that ended with a proof.
    pub packings: u64,
    /// Searches by backward induction.
    pub inductions: u64,
    /// Designs that were costed without the columns that they shut.
    pub narrowed_designs: u64,
    /// Designs without a plan whose least violation our own simplex method found.
    pub guided_violations: u64,
    /// Searches by prices that ended with a proof.
    pub priced_proofs: u64,
    /// Nodes that searches by prices bounded below their roots.
    pub priced_nodes: u64,
    /// Searches by prices in which each site's decisions form a tree.
    pub priced_policies: u64,
    /// Searches by prices that were made only because no design with a plan was known.
    pub priced_for_first_design: u64,
    /// Times that a search by prices added room to a first design without a plan.
    pub enlarged_designs: u64,
    /// Searches by prices whose first design was far from the bound, and that went on from a later one.
    pub mended_first_designs: u64,
    /// Searches by prices whose heuristics looked at only some of the LPs.
    pub reduced_searches: u64,
    /// Searches by prices that started from the prices of an earlier search.
    pub searches_from_known_prices: u64,
    /// Parts of a design that a search by prices designed afresh.
    pub priced_neighbourhoods: u64,
    /// Designs that a search by prices found by swapping sites.
    pub swapped_designs: u64,
    /// Searches by prices that were handed to the search for sites without capacities.
    pub median_searches: u64,
    /// Designs whose customers a search by prices gave single sources.
    pub sourced_designs: u64,
    /// Better designs that came of fitting options to a plan.
    pub refitted_designs: u64,
    /// Programs that were searched with lines in place of some refinements.
    pub simplified_programs: u64,
}
