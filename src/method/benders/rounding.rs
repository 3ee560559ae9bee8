//! Rounds a fractional design so that it keeps the first stage's rows and the feasibility cuts, as far as
//! one pass can.

use crate::method::cuts::Cut;
use crate::method::region::free_decisions;
use crate::tolerances::FEASIBILITY_CUT_TOLERANCE;
use crate::two_stage::Design;

/// How far a cut's least value over a region rises when a free decision with this slope is fixed.
fn rise(slope: f64, taken: bool) -> f64 {
    if taken { slope.max(0.0) } else { (-slope).max(0.0) }
}

/// Fixes the free decisions in turn, the largest share first. One is taken if its share is above the threshold,
/// unless only the other way leaves every cut a chance.
pub fn rounded(cuts: &[Cut], region: &[Option<bool>], shares: &[f64], threshold: f64) -> Design {
    let mut lows: Vec<f64> = cuts.iter().map(|cut| cut.least_over(region)).collect();
    let mut slopes_by_decision = vec![Vec::new(); region.len()];
    for (index, cut) in cuts.iter().enumerate() {
        for &(decision, slope) in &cut.slopes {
            slopes_by_decision[decision].push((index, slope));
        }
    }
    let mut free = free_decisions(region);
    // Of the decisions that aren't wanted, the most nearly wanted go last, and so are the ones that a cut can force.
    let order = |decision: usize| {
        if shares[decision] > threshold {
            -shares[decision]
        } else {
            shares[decision].abs()
        }
    };
    free.sort_by(|&a, &b| order(a).total_cmp(&order(b)));
    let mut design: Design = region.iter().map(|&fixed| fixed == Some(true)).collect();
    for decision in free {
        let slopes = &slopes_by_decision[decision];
        let broken_cuts = |taken: bool| {
            let breaks = |&&(cut, slope): &&(usize, f64)| {
                let rise = rise(slope, taken);
                rise > 0.0 && lows[cut] + rise > FEASIBILITY_CUT_TOLERANCE
            };
            slopes.iter().filter(breaks).count()
        };
        let wanted = shares[decision] > threshold;
        let is_forced_otherwise = broken_cuts(!wanted) < broken_cuts(wanted);
        let taken = if is_forced_otherwise { !wanted } else { wanted };
        design[decision] = taken;
        for &(cut, slope) in slopes {
            lows[cut] += rise(slope, taken);
        }
    }
    design
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_blocks_a_large_share_and_forces_a_small_one() {
        // At most one of the first two, and at least one of the last two.
        let cuts = [
            Cut::from_dense(-1.0, &[1.0, 1.0, 0.0, 0.0]),
            Cut::from_dense(1.0, &[0.0, 0.0, -1.0, -1.0]),
        ];
        assert_eq!(
            rounded(&cuts, &[None; 4], &[0.6, 0.7, 0.3, 0.1], 0.5),
            [false, true, true, false]
        );
        assert_eq!(
            rounded(
                &cuts,
                &[Some(true), None, Some(false), None],
                &[0.6, 0.7, 0.3, 0.1],
                0.5
            ),
            [true, false, false, true]
        );
    }
}
