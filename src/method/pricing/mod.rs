//! Branch and bound on a Lagrangian bound, for programs in which many demands choose among many outlets.
//!
//! With a price on each demand and on each shared limit, what is left is a continuous knapsack for each outlet and
//! size. The prices are found quickly and roughly, on a shortlist of the columns. Only `certificate` gives bounds: it
//! applies weak duality to every column of the program's own LPs, and so holds whatever the prices are.
//!
//! | Word | Meaning here | In a supply chain |
//! |---|---|---|
//! | block | One LP of the recourse | A scenario, or one period of it |
//! | item | A demand row | What one customer wants of one product |
//! | delivery | A column that meets an item | A lane to a customer, for one product |
//! | outlet | All the deliveries behind one gate | A warehouse in one period |
//! | state, rank | One of the decisions that open an outlet, and its place among them | A size |
//! | unit | Decisions that are chosen together | A site, over all sizes and periods |
//! | pattern | One way to take a unit's decisions | When the site opens, and at which size |
//! | root, raised unit | A unit that always chooses; one that does only if a pattern raises it | A site; the level of its stock at one size and time |
//! | sequel | A root that goes on from another, where decisions wait | A site's later years, in one branch |
//! | entry, exit | What a pattern needs its unit's parent to end with, and what it ends with itself | The size that the site has |
//! | rent | The price of an outlet's capacity in one state | |
//! | lead | How far an item's price lies above its cheapest delivery | |
//! | limit, balance | The priced rows that are no items | A supply or a capacity; what enters a site leaves it |
//! | lack | How far a priced row is from holding, which is its subgradient | Demand that isn't delivered |
//! | mass | How fast a decision's value changes with the prices | |

mod ascent;
mod block;
mod block_knapsacks;
mod branching;
mod by_delivery;
mod by_source;
mod certificate;
mod context;
mod dive;
mod exchanges;
mod heuristics;
mod knapsack;
mod known_prices;
mod lagrangian;
mod listing;
mod median_stage;
mod multipliers;
mod neighbourhood;
mod objective;
mod paths;
mod patterns;
mod picks;
mod premiums;
mod primal_step;
mod problem;
mod relaxation;
mod representatives;
mod search;
mod sequels;
mod shape;
mod shortlist;
mod source_table;
mod sourcing;
mod stages;
mod swap_table;
mod tree;

pub use known_prices::KnownPrices;
pub use search::Pricing;
