//! The front of the mean against the CVaR, proven to within a gap, for a case with too many designs to list.
//!
//! The designs that have been costed make a staircase. A design that beats it lies below one of its inner corners, so
//! each corner is searched as a pair of goals, until a bound shows that nothing lies further below it than the gap.

use anyhow::Result;

use crate::method::conclusion::NoPlan;
use crate::method::optimizer::Optimizer;
use crate::method::subproblems::RecourseEvaluator;
use crate::objectives::{Aim, MEAN, Point, Recourse, SPREAD, Spread, Target};
use crate::tolerances::{TIE, WIDEST_GAP_WITH_TIES};
use crate::two_stage::Design;

/// The corners are searched at least this many times, even if they are within the gap, so as to show the trade-off.
const FEWEST_SEARCHES: usize = 8;

/// A mean and a CVaR, of which one may be infinite.
type Corner = [f64; 2];

pub struct FrontWithinGap {
    /// The front's designs, in order of mean.
    pub designs: Vec<Design>,
    /// Every design is matched, but for this sum, by one of these in both its mean and its CVaR. It may be infinite.
    pub gap_amount: f64,
    /// The gap as a share of the least mean.
    pub gap: f64,
    /// No limit stopped the search.
    pub is_finished: bool,
}

/// Whether the gap is wide, and the program is one whose bounds come from prices. Those can't rule out single designs
/// quickly enough for the whole operable front.
pub fn suits(optimizer: &mut Optimizer, target: &Target) -> bool {
    let settings = optimizer.settings;
    let is_wide = settings.gap > WIDEST_GAP_WITH_TIES || settings.gap_amount > 0.0;
    target.spread == Spread::Cvar && is_wide && optimizer.is_priced()
}

/// The costed designs that no other matches in both the mean and the CVaR, in order of mean.
fn staircase(evaluator: &RecourseEvaluator, target: &Target) -> Vec<(Design, Point)> {
    let mut costed = Vec::new();
    for (design, costs) in &evaluator.costed {
        if let Some(costs) = costs
            && evaluator.first_stage().allows(design)
        {
            costed.push((design.clone(), evaluator.probabilities.point(costs, target)));
        }
    }
    costed.sort_by(|(_, a), (_, b)| a[MEAN].total_cmp(&b[MEAN]).then(a[SPREAD].total_cmp(&b[SPREAD])));
    let mut least_cvar = f64::INFINITY;
    costed.retain(|(_, point)| {
        let is_lower = point[SPREAD] < least_cvar - TIE * point.size();
        if is_lower {
            least_cvar = point[SPREAD];
        }
        is_lower
    });
    costed
}

/// A design that no step matches has a lower mean and a lower CVaR than one of these.
fn corners(steps: &[(Design, Point)], most_mean: f64) -> Vec<Corner> {
    let mut corners = Vec::with_capacity(steps.len() + 1);
    let mut cvar_before = f64::INFINITY;
    for (_, point) in steps {
        corners.push([point[MEAN], cvar_before]);
        cvar_before = point[SPREAD];
    }
    corners.push([most_mean, cvar_before]);
    corners
}

/// How far below a corner a design may lie in both figures, given corners that none lies below.
fn depth(corner: Corner, empty: &[Corner]) -> f64 {
    // The comparison keeps two infinities from giving NaN.
    let above = |own: f64, proven: f64| if proven >= own { 0.0 } else { own - proven };
    let mut depth = f64::INFINITY;
    for proven in empty {
        let in_mean = above(corner[MEAN], proven[MEAN]);
        let in_cvar = above(corner[SPREAD], proven[SPREAD]);
        depth = depth.min(in_mean.max(in_cvar));
    }
    depth
}

/// The corner to search next: the deepest that hasn't been searched, and that is deeper than is allowed unless few have
/// been.
fn next_corner(corners: &[Corner], searched: &[Corner], empty: &[Corner], allowed_depth: f64) -> Option<Corner> {
    let has_searched_few = searched.len() < FEWEST_SEARCHES;
    let is_wanted =
        |corner: &Corner| !searched.contains(corner) && (has_searched_few || depth(*corner, empty) > allowed_depth);
    let wanted = corners.iter().copied().filter(is_wanted);
    wanted.max_by(|&a, &b| depth(a, empty).total_cmp(&depth(b, empty)))
}

/// Goals that the corner attains with `w = 1`. The weights are the size of a plan, so the gap in `w` is a share of
/// that.
fn target_through(corner: Corner, size: f64, like: Target) -> Target {
    let aim = |cap: f64| {
        cap.is_finite().then_some(Aim {
            goal: cap - size,
            weight: size,
        })
    };
    Target {
        aims: [aim(corner[MEAN]), aim(corner[SPREAD]), None],
        ..like
    }
}

/// The front or the reason that there is none, and what went wrong with a solver on the way.
pub fn front_within_gap(
    optimizer: &mut Optimizer,
    target: Target,
    within: Option<f64>,
) -> Result<(Result<FrontWithinGap, NoPlan>, Vec<String>)> {
    let settings = optimizer.settings;
    let deadline = optimizer.deadline();
    let like = Target {
        recourse: Recourse::Free,
        ..target
    };
    let mut next = like.least(MEAN, [f64::INFINITY; 3]);
    let mut searched: Vec<Corner> = Vec::new();
    // No design lies below any of these corners.
    let mut empty: Vec<Corner> = Vec::new();
    let mut remarks = Vec::new();
    loop {
        let (state, proof) = optimizer.search_to(settings.gap, deadline, &next, "front")?;
        remarks.extend_from_slice(&state.remarks);
        let mut steps = staircase(&optimizer.evaluator, &like);
        let Some(&(_, cheapest)) = steps.first() else {
            return Ok((Err(NoPlan::of(&optimizer.evaluator, &state, proof)), remarks));
        };
        // The bound is silent on a design whose cost couldn't be proven.
        let doubt = state.doubt(&optimizer.evaluator).unwrap_or(f64::INFINITY);
        let caps = next.caps(proof.bound.min(doubt));
        empty.push([caps[MEAN], caps[SPREAD]]);

        let size = cheapest.size().max(f64::MIN_POSITIVE);
        let most_mean = match within {
            Some(share) => cheapest[MEAN] + (share + TIE) * cheapest[MEAN].abs(),
            None => f64::INFINITY,
        };
        steps.retain(|(_, point)| point[MEAN] <= most_mean);
        let corners = corners(&steps, most_mean);
        let allowed = (settings.gap * size).max(settings.gap_amount);
        if proof.finished
            && let Some(corner) = next_corner(&corners, &searched, &empty, allowed)
        {
            searched.push(corner);
            next = target_through(corner, size, like);
            continue;
        }
        let gap_amount = corners.iter().map(|&corner| depth(corner, &empty)).fold(0.0, f64::max);
        let front = FrontWithinGap {
            designs: steps.into_iter().map(|(design, _)| design).collect(),
            gap_amount,
            gap: gap_amount / size,
            is_finished: gap_amount <= allowed + TIE * size,
        };
        return Ok((Ok(front), remarks));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corner_is_as_deep_as_its_nearest_bound_leaves_it() {
        let steps = [[10.0, 30.0, 0.0], [12.0, 25.0, 0.0]].map(|values| (Design::new(), Point::of(values)));
        let corners = corners(&steps, f64::INFINITY);
        assert_eq!(corners, [[10.0, f64::INFINITY], [12.0, 30.0], [f64::INFINITY, 25.0]]);
        let empty = [[9.5, f64::INFINITY], [11.0, 29.5]];
        let depths: Vec<f64> = corners.into_iter().map(|corner| depth(corner, &empty)).collect();
        assert_eq!(depths, [0.5, 1.0, f64::INFINITY]);
    }
}
