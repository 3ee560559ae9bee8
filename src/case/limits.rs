//! The largest input that is read. Each limit is checked before the memory that it guards is taken.

pub const MEGABYTE: usize = 1 << 20;
/// The most bytes in one file, and in the text of one sheet.
pub const FILE_BYTES: usize = 1_000 * MEGABYTE;
/// The most bytes in one workbook, once it is unpacked.
pub const UNPACKED_BYTES: usize = 512 * MEGABYTE;
pub const SETTINGS_BYTES: usize = 4 * MEGABYTE;
/// The most cells in one table, blank ones included.
pub const CELLS: usize = 150_000_000;
pub const TABLE_COLUMNS: usize = 100_000;
/// The most sites of one role, and the most products.
pub const NAMES: usize = 1_000_000;
/// The most sizes of one facility.
pub const SIZES: usize = 1_000;
/// The most lanes that rows about groups stand for, before any is dropped for its length. It also limits the
/// processes that rows without a product stand for.
pub const IMPLIED: usize = 5_000_000;
pub const PERIODS: usize = 5_000;
/// The most scenarios, counted as the rows of scenarios.csv times the failure states.
pub const SCENARIOS: usize = 250_000;
/// The most that the scenarios times the periods may come to.
pub const SCENARIO_PERIODS: usize = 5_000_000;
/// A scenario's name is limited because it is copied for every failure state.
pub const SCENARIO_NAME_BYTES: usize = 2_000;
/// The most numbers that are held once every table is spelled out by product, period and scenario.
pub const VALUES: usize = 50_000_000;
/// The most columns in the extensive form.
pub const MODEL_COLUMNS: usize = 1_000_000_000;
pub const WHAT_IF_ROWS: usize = 100_000;
pub const SOURCE_BLOCKS: usize = 1_000;
/// The most names in one list of a source block, each of which is tried on every row.
pub const SOURCE_PATTERNS: usize = 1_000;
/// The most lookups in one source block, each of which copies its file.
pub const SOURCE_LOOKUPS: usize = 10;
/// The most files or sheets that one pattern stands for.
pub const MATCHED_FILES: usize = 5_000;
pub const DISTRIBUTIONS: usize = 1_000;
/// The most values that distributions draw for each scenario.
pub const RANDOM_VALUES: usize = 5_000_000;
/// The most rows, and so the most columns, in a matrix of pairwise comparisons.
pub const COMPARED: usize = 100;
/// Solvers take this much for infinity.
pub const MAGNITUDE: f64 = 1e20;

/// The least memory that a lane takes, that a decision takes in each period, and that a flow of one product takes.
const BYTES_PER_LANE: f64 = 300.0;
const BYTES_PER_DECISION: f64 = 1_200.0;
const BYTES_PER_FLOW: f64 = 100.0;

/// Refuses a network that surely needs more memory than this process may have.
pub fn check_memory(lanes: usize, flows: usize, decisions: usize) -> Result<(), String> {
    let need = BYTES_PER_LANE * lanes as f64 + BYTES_PER_FLOW * flows as f64 + BYTES_PER_DECISION * decisions as f64;
    let Some(available) = crate::memory::available() else {
        return Ok(());
    };
    if need <= available as f64 {
        return Ok(());
    }

    let decisions = if decisions > 0 {
        format!(" and {decisions} decisions over all periods")
    } else {
        String::new()
    };
    Err(format!(
        "{lanes} arcs{decisions} need at least {:.0} MB, over the limit of {} MB that this process may have; allow it \
         more memory, or use fewer",
        need / MEGABYTE as f64,
        available / MEGABYTE as u64
    ))
}
