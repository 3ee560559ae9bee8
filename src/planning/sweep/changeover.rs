//! Finds the value at which one design gives way to another, by costing only those two.

use anyhow::Result;

use crate::case::{KeptDesign, Policy};
use crate::objectives::Point;
use crate::planning::planner::Planner;
use crate::results::{Job, Solved, Sweep};
use crate::text::{round_step, rounded};
use crate::tolerances::{SWEEP_PRECISION, TIE};

/// A value, and the best design there if any has a plan.
#[derive(Clone)]
pub struct BestAt {
    pub value: f64,
    pub design: Option<Policy>,
}

/// Where one design gives way to another.
pub enum Changeover {
    /// The two cost the same at this value.
    Tie(f64),
    /// Neither has a plan at this value.
    NoPlan(f64),
    /// The first is the better up to one value, and the second from the next.
    Between(f64, f64),
    /// There was no time to find it.
    OutOfTime,
}

/// How two designs compare at one value.
#[derive(Clone, Copy)]
enum Comparison {
    /// Both have plans, and the first costs this much more. It is 0 for a tie.
    Margin(f64),
    OnlyFirst,
    OnlySecond,
    Neither,
}

impl Comparison {
    fn favours_second(self) -> bool {
        match self {
            Self::Margin(margin) => margin > 0.0,
            Self::OnlySecond => true,
            Self::OnlyFirst | Self::Neither => false,
        }
    }
}

/// The best plan that keeps a design, in those of its choices that the sweep tells designs apart by.
pub fn plan_keeping(planner: &mut Planner, job: &Job, sweep: &Sweep, policy: &Policy) -> Result<Option<Solved>> {
    let mut choices = planner.program.choices().to_vec();
    choices.retain(|&choice| sweep.distinction.counts(choice));
    let kept = KeptDesign::throughout(policy.clone(), choices);
    planner.keeping(job, &kept)
}

/// A round number near the middle, because limits mostly bind at round numbers. It is `None` if the two values are as
/// close as a sweep goes.
pub fn round_middle(sweep: &Sweep, low: f64, high: f64) -> Option<f64> {
    let step = if sweep.parameter.is_count() {
        1.0
    } else {
        round_step((high - low) / 5.0)
    };
    let middle = rounded(((low + high) / 2.0 / step).round() * step);
    let is_wide = high - low > SWEEP_PRECISION * (sweep.high - sweep.low);
    (is_wide && low < middle && middle < high).then_some(middle)
}

/// The value strictly between two others at which a straight line through their margins crosses 0, if there is one.
fn interpolated_crossing(low: f64, at_low: Comparison, high: f64, at_high: Comparison) -> Option<f64> {
    let (Comparison::Margin(below), Comparison::Margin(above)) = (at_low, at_high) else {
        return None;
    };
    let changes_sign = below < 0.0 && above > 0.0;
    if !changes_sign {
        return None;
    }

    let crossing = rounded(low + (high - low) * below / (below - above));
    (low < crossing && crossing < high).then_some(crossing)
}

/// Two different designs, of which the first is best at a lower value than the second.
pub struct Rivals<'s, 'a> {
    pub outer: &'s Planner<'a>,
    pub job: &'s Job,
    pub sweep: &'s Sweep,
    pub first: &'s BestAt,
    pub second: &'s BestAt,
    /// Under a wide gap, the share by which the two may differ and still tie.
    pub rough_tie: Option<f64>,
}

impl Rivals<'_, '_> {
    /// The objectives of a rival's design in the planner's case, if it has a plan there.
    fn point_of(&self, rival: &BestAt, planner: &mut Planner) -> Result<Option<Point>> {
        let Some(design) = &rival.design else { return Ok(None) };
        let Some(solved) = plan_keeping(planner, self.job, self.sweep, design)? else {
            return Ok(None);
        };
        Ok(solved.row.figures.map(|figures| figures.point(self.job.target.spread)))
    }

    /// How much more the first costs than the second, or 0 if they tie.
    fn margin(&self, first: Point, second: Point) -> f64 {
        let target = &self.job.target;
        let margin = target.attainment(first.values) - target.attainment(second.values);
        let tolerance = self.rough_tie.unwrap_or(TIE / 2.0) * first.size();
        if margin.abs() > tolerance { margin } else { 0.0 }
    }

    fn compare_at(&self, value: f64) -> Result<Comparison> {
        let case = self.outer.case().changed_by(&self.sweep.at(value))?;
        let mut planner = self.outer.for_derived(&case);
        let first = self.point_of(self.first, &mut planner)?;
        let second = self.point_of(self.second, &mut planner)?;

        Ok(match (first, second) {
            (Some(first), Some(second)) => Comparison::Margin(self.margin(first, second)),
            (Some(_), None) => Comparison::OnlyFirst,
            (None, Some(_)) => Comparison::OnlySecond,
            // A rival without a design stands for having no plan, so it wins wherever the other has none.
            (None, None) if self.second.design.is_none() => Comparison::OnlySecond,
            (None, None) if self.first.design.is_none() => Comparison::OnlyFirst,
            (None, None) => Comparison::Neither,
        })
    }

    /// Narrows the interval by false position where both have plans, which is exact on a straight stretch, and by
    /// bisection at every other turn.
    pub fn changeover(&self) -> Result<Changeover> {
        let mut low = self.first.value;
        let mut high = self.second.value;
        let mut at_low = self.compare_at(low)?;
        let mut at_high = self.compare_at(high)?;
        // Within a gap, a design may have been kept a little past its crossing.
        if at_low.favours_second() {
            return Ok(Changeover::Tie(low));
        }

        let is_continuous = !self.sweep.parameter.is_count();
        let mut has_just_interpolated = false;
        while let Some(middle) = round_middle(self.sweep, low, high) {
            if self.outer.deadline().is_share_spent() {
                return Ok(Changeover::OutOfTime);
            }

            let crossing = if is_continuous && !has_just_interpolated {
                interpolated_crossing(low, at_low, high, at_high)
            } else {
                None
            };
            has_just_interpolated = crossing.is_some();
            let value = crossing.unwrap_or(middle);

            match self.compare_at(value)? {
                Comparison::Neither => return Ok(Changeover::NoPlan(value)),
                Comparison::Margin(0.0) if crossing.is_some() || self.rough_tie.is_some() => {
                    return Ok(Changeover::Tie(value));
                }
                comparison if comparison.favours_second() => {
                    high = value;
                    at_high = comparison;
                }
                comparison => {
                    low = value;
                    at_low = comparison;
                }
            }
        }

        match at_low {
            Comparison::Margin(0.0) => Ok(Changeover::Tie(low)),
            _ => Ok(Changeover::Between(low, high)),
        }
    }
}
