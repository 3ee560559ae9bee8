//! `greenfield`, against brute force, against `run` on a list of all the candidates, and as users meet it.

mod anywhere;
mod as_a_user;
mod brute_force;
mod rich_case;
mod with_candidates;

use crate::support::{Desk, Ran};

/// Takes the path of a large case: a bound for all places, and then a model of those that it leaves.
const BOUNDED: &str = "fewest_sited_columns=0";
/// Leaves the bound on its own, as in a case with too many places left.
const BOUND_ALONE: &str = "fewest_sited_columns=0,most_sited_columns=0";

fn tuned(desk: &Desk, tuning: &str, arguments: &str) -> Ran {
    Desk::finish(
        desk.start(&format!("{arguments} --format csv"))
            .env("SCDGEN_TUNING", tuning),
    )
}
