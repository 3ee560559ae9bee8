//! `run` on a case that lists every candidate is the judge here. It is held to brute force elsewhere, and its candidates come
//! from the reader's groups, so it shares nothing with the copies or with their bound.

use super::rich_case::RichCase;
use super::{BOUND_ALONE, BOUNDED, tuned};
use crate::brute_force::seeds;
use crate::dice::Dice;
use crate::support::{Desk, Record, number};

/// What a row says that no design costs less than.
fn bound_of(row: &Record, figure: &str) -> f64 {
    match &*row["status"] {
        "infeasible" => f64::INFINITY,
        _ => row["gap_amount"]
            .parse()
            .map_or(f64::NEG_INFINITY, |gap: f64| number(row, figure) - gap),
    }
}

fn cost_of(row: &Record, figure: &str) -> f64 {
    row[figure].parse().unwrap_or(f64::INFINITY)
}

fn is_at_most(one: f64, other: f64) -> bool {
    one <= other || one - other <= 3e-6 * other.abs().max(1.0) && other.is_finite()
}

/// Returns how far the bound alone was below the optimum, as a share, if there is both.
fn check(seed: u64) -> Option<f64> {
    let dice = &mut Dice::new(seed);
    let case = RichCase::drawn(dice);
    let count = dice.chance(0.8).then(|| dice.between(1, 3) as usize);
    let figure = if case.is_uncertain && dice.chance(0.3) {
        "cvar"
    } else {
        "mean"
    };
    let desk = Desk::new();
    desk.tables("case", &case.with_candidates(&[], None));
    let judged = |places: &[[f64; 2]]| {
        desk.tables("listed", &case.with_candidates(places, count));
        let ran = tuned(&desk, "", &format!("run listed --minimize {figure} --alpha 0.6"));
        // The reader itself refuses a rule that can't be kept.
        ran.rows().first().map_or(f64::INFINITY, |row| cost_of(row, figure))
    };
    let sites = count.map(|count| format!("--sites {count}")).unwrap_or_default();
    let asked = |tuning: &str, among: &str| {
        let ran = tuned(
            &desk,
            tuning,
            &format!("greenfield case --like Like --minimize {figure} --alpha 0.6 {sites} --among {among}"),
        );
        let row = ran.rows().pop().unwrap_or_else(|| panic!("seed {seed}: {}", ran.err));
        assert!(
            row["status"] != "failed" && !row["message"].contains("was dropped"),
            "seed {seed}: {row:?}"
        );
        row
    };
    if desk.scdgen("check case").code == 2 {
        return None;
    }

    let best = judged(&case.customers);
    let proven = asked(if seed.is_multiple_of(5) { "" } else { BOUNDED }, "customers");
    assert_eq!(
        proven["status"],
        if best.is_finite() { "optimal" } else { "infeasible" },
        "seed {seed}: {proven:?}"
    );
    let cost = cost_of(&proven, figure);
    assert!(
        is_at_most(cost, best) && is_at_most(best, cost),
        "seed {seed}: {best} against {proven:?}"
    );

    let alone = asked(BOUND_ALONE, "customers");
    let bound = bound_of(&alone, figure);
    assert!(
        is_at_most(bound, best) && is_at_most(best, cost_of(&alone, figure)),
        "seed {seed}: {best} against {alone:?}"
    );

    let anywhere = asked("", "anywhere");
    let elsewhere: Vec<[f64; 2]> = (0..5).map(|_| RichCase::some_place(dice)).collect();
    assert_ne!(anywhere["status"], "optimal");
    assert!(
        is_at_most(bound_of(&anywhere, figure), best.min(judged(&elsewhere))),
        "seed {seed}: {best} against {anywhere:?}"
    );
    assert!(
        is_at_most(cost_of(&anywhere, figure), best),
        "seed {seed}: {best} against {anywhere:?}"
    );

    Some((best - bound) / best.abs()).filter(|gap| gap.is_finite())
}

#[test]
fn plans_and_bounds_hold_with_every_feature() {
    let mut gaps: Vec<f64> = seeds(0, 60).filter_map(check).collect();
    gaps.sort_by(f64::total_cmp);
    assert!(gaps.len() >= 30, "only {} cases have a plan and a bound", gaps.len());
    // In cases so small, one site or contract is much of the cost, so many bounds are well below the optimum.
    assert!(
        gaps[gaps.len() / 4] < 0.001 && gaps[gaps.len() / 2] < 0.05,
        "the bounds are weak: {gaps:.3?}"
    );
}
