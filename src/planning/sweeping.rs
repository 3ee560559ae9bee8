//! Moves one number over a range, and finds where the best design changes.
//!
//! The case is solved at equal steps. Between two steps with different designs, only those two are costed until their
//! crossing is found. A search there confirms it, or finds a third design and splits the stretch (Eisner and Severance, 1976).

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;

use super::keeping::{KeptDesign, among_rows_of};
use super::planner::Planner;
use crate::case::RoadMap;
use crate::method::{Deadline, KnownPrices};
use crate::results::{Job, Row, Solved, Status, Sweep};
use crate::text::{round_step, rounded};
use crate::tolerances::{SWEEP_PRECISION, TIE, WIDEST_GAP_WITH_TIES};

/// No more changes are looked for after this many searches between the steps.
const MOST_SEARCHES: usize = 300;
/// The steps get this share of a deadline, and the changes between them the rest.
const SHARE_FOR_STEPS: f64 = 0.75;
/// Placing one change takes about this many searches.
const SEARCHES_PER_CHANGE: usize = 2;

/// A value, and the best design there if any has a plan.
#[derive(Clone)]
struct BestAt {
    value: f64,
    design: Option<RoadMap>,
}

/// Small enough that the gap, and not this, limits how well a change is placed.
const TIE_SHARE_OF_GAP: f64 = 0.05;

/// How two designs compare at one value.
#[derive(Clone, Copy)]
enum Matchup {
    /// Both have plans, and the first costs this much more. It is 0 for a tie.
    Margin(f64),
    OnlyFirst,
    OnlySecond,
    Neither,
}

impl Matchup {
    fn favours_second(self) -> bool {
        matches!(self, Self::OnlySecond) || matches!(self, Self::Margin(margin) if margin > 0.0)
    }
}

/// Where one design gives way to another.
enum Changeover {
    /// The two cost the same.
    Tie(f64),
    /// Neither has a plan at this value.
    Gap(f64),
    /// The first is the better up to one value, and the second from the next.
    Between(f64, f64),
    /// There was no time to find it.
    Unplaced,
}

struct Sweeper<'s, 'a> {
    outer: &'s Planner<'a>,
    job: Job,
    sweep: &'s Sweep,
    /// Every search so far.
    solved: Vec<Solved>,
    /// Ascending.
    changes: Vec<f64>,
    /// The last value before each change that is a jump, and no crossing.
    brinks: Vec<f64>,
    /// Those of the latest search.
    prices: Option<Arc<KnownPrices>>,
    searches_left: usize,
    deadline: &'s Deadline,
    /// Some change is only known to the step, for lack of time.
    ran_out_of_time: bool,
}

fn value_of(solved: &Solved) -> f64 {
    solved.row.variation.value.unwrap_or_default()
}

impl Sweeper<'_, '_> {
    fn kept(&self, planner: &Planner, road_map: &RoadMap) -> KeptDesign {
        let choices = planner
            .program
            .choices()
            .iter()
            .copied()
            .filter(|&it| self.sweep.distinction.counts(it));
        KeptDesign {
            road_map: road_map.clone(),
            choices: choices.collect(),
        }
    }

    fn differ(&self, one: &BestAt, other: &BestAt) -> bool {
        match (&one.design, &other.design) {
            (Some(one), Some(other)) => self.sweep.distinction.tells_apart(one, other),
            (one, other) => one.is_some() != other.is_some(),
        }
    }

    /// The best design at a value: `favourite`, if that is as good as any. Its row replaces any earlier one there.
    fn search(&mut self, value: f64, favourite: Option<&RoadMap>) -> Result<BestAt> {
        let original = self.outer.program.case;
        let started = Instant::now();
        let case = Arc::new(original.changed_by(&self.sweep.at(value))?);
        let mut planner = self.outer.for_derived(&case);
        planner.optimizer.start_from_prices(self.prices.take());
        if let Some(favourite) = favourite {
            planner.suggest(favourite, self.outer);
        }
        let rival = favourite
            .map(|it| planner.keeping(&self.job, &self.kept(&planner, it)))
            .transpose()?
            .flatten();
        let mut solved = among_rows_of(original, &case, planner.choose_unless_tied(&self.job, rival)?);
        self.prices = planner.optimizer.prices();
        solved.row.variation.value = Some(value);
        solved.row.seconds = Some(started.elapsed().as_secs_f64());
        let design = solved.plan.as_ref().map(|verified| verified.plan.road_map.clone());
        self.solved.retain(|other| value_of(other) != value);
        self.solved.push(solved);
        self.searches_left = self.searches_left.saturating_sub(1);
        Ok(BestAt { value, design })
    }

    /// The same between two steps, where a search leaves time for the next.
    fn search_between(&mut self, value: f64, favourite: Option<&RoadMap>) -> Result<BestAt> {
        let _share = self.deadline.share_among(SEARCHES_PER_CHANGE);
        self.search(value, favourite)
    }

    /// The best design at each step that there is time for. Each search starts from the design before it.
    fn search_steps(&mut self, steps: &[f64]) -> Result<Vec<BestAt>> {
        let _share = self.deadline.share(SHARE_FOR_STEPS);
        let mut found: Vec<BestAt> = Vec::new();
        for &value in steps {
            if self.deadline.has_passed() && !found.is_empty() {
                let mut row = Row::too_late(&self.job);
                row.variation.value = Some(value);
                self.solved.push(row.into());
                found.push(BestAt { value, design: None });
                continue;
            }
            let _share = self.deadline.share_among(steps.len() - found.len());
            let next = self.search(value, found.last().and_then(|last| last.design.as_ref()))?;
            found.push(next);
        }
        Ok(found)
    }

    /// Under a wide gap, the share by which two designs may differ and still tie. Neither is known to be the best, so
    /// their exact crossing isn't worth the many solves.
    fn rough_tie(&self) -> Option<f64> {
        let gaps = self.solved.iter().map(|solved| self.outer.relative_gap(&solved.row));
        let gap = gaps.fold(0.0, f64::max).min(1.0);
        (gap > WIDEST_GAP_WITH_TIES && !self.sweep.parameter.is_count()).then_some(gap * TIE_SHARE_OF_GAP)
    }

    fn matchup(&self, value: f64, rivals: [&BestAt; 2]) -> Result<Matchup> {
        let case = self.outer.program.case.changed_by(&self.sweep.at(value))?;
        let target = &self.job.target;
        let mut planner = self.outer.for_derived(&case);
        let [first, second] = rivals.map(|rival| {
            let solved = rival
                .design
                .as_ref()
                .map(|it| planner.keeping(&self.job, &self.kept(&planner, it)));
            anyhow::Ok(
                solved
                    .transpose()?
                    .flatten()
                    .and_then(|it| Some(it.row.figures?.point(target.spread))),
            )
        });
        Ok(match (first?, second?) {
            (Some(first), Some(second)) => {
                let margin = target.attainment(first.values) - target.attainment(second.values);
                Matchup::Margin(if margin.abs() > self.rough_tie().unwrap_or(TIE / 2.0) * first.size() {
                    margin
                } else {
                    0.0
                })
            }
            (Some(_), None) => Matchup::OnlyFirst,
            // Where only one of them is a design, the other stands for having no plan.
            (None, None) if rivals[1].design.is_none() => Matchup::OnlySecond,
            (None, None) if rivals[0].design.is_none() => Matchup::OnlyFirst,
            (None, Some(_)) => Matchup::OnlySecond,
            (None, None) => Matchup::Neither,
        })
    }

    /// A round number near the middle, unless the two are as close as a sweep goes. Limits mostly bind at round numbers.
    fn middle(&self, low: f64, high: f64) -> Option<f64> {
        let step = if self.sweep.parameter.is_count() {
            1.0
        } else {
            round_step((high - low) / 5.0)
        };
        let middle = rounded(((low + high) / 2.0 / step).round() * step);
        let is_wide = high - low > SWEEP_PRECISION * (self.sweep.high - self.sweep.low);
        (is_wide && low < middle && middle < high).then_some(middle)
    }

    /// By false position where both have plans, which is exact on a straight stretch; and by bisection at every other turn.
    fn changeover(&self, rivals: [&BestAt; 2]) -> Result<Changeover> {
        let [mut low, mut high] = rivals.map(|rival| rival.value);
        let mut at_low = self.matchup(low, rivals)?;
        let mut at_high = self.matchup(high, rivals)?;
        // Within a gap, a design may have been kept a little past its crossing.
        if at_low.favours_second() {
            return Ok(Changeover::Tie(low));
        }
        let mut may_interpolate = !self.sweep.parameter.is_count();
        while let Some(middle) = self.middle(low, high) {
            if self.deadline.is_share_spent() {
                return Ok(Changeover::Unplaced);
            }
            let crossing = match (at_low, at_high) {
                (Matchup::Margin(below), Matchup::Margin(above)) if may_interpolate && below < 0.0 && above > 0.0 => {
                    Some(rounded(low + (high - low) * below / (below - above))).filter(|&it| low < it && it < high)
                }
                _ => None,
            };
            let value = crossing.unwrap_or(middle);
            may_interpolate = crossing.is_none() && !self.sweep.parameter.is_count();
            match self.matchup(value, rivals)? {
                Matchup::Neither => return Ok(Changeover::Gap(value)),
                Matchup::Margin(0.0) if crossing.is_some() || self.rough_tie().is_some() => {
                    return Ok(Changeover::Tie(value));
                }
                matchup if matchup.favours_second() => (high, at_high) = (value, matchup),
                matchup => (low, at_low) = (value, matchup),
            }
        }
        Ok(if matches!(at_low, Matchup::Margin(0.0)) {
            Changeover::Tie(low)
        } else {
            Changeover::Between(low, high)
        })
    }

    fn split(&mut self, left: &BestAt, value: f64, right: &BestAt) -> Result<()> {
        let middle = self.search_between(value, left.design.as_ref())?;
        self.refine(left, &middle)?;
        self.refine(&middle, right)
    }

    /// Notes each change from one solved value to the next.
    fn refine(&mut self, left: &BestAt, right: &BestAt) -> Result<()> {
        if !self.differ(left, right) {
            return Ok(());
        } else if self.searches_left == 0 || self.middle(left.value, right.value).is_none() {
            self.brinks.push(left.value);
            self.changes.push(right.value);
            return Ok(());
        }
        let changeover = if self.deadline.is_share_spent() {
            Changeover::Unplaced
        } else {
            self.changeover([left, right])?
        };
        match changeover {
            Changeover::Unplaced => {
                self.ran_out_of_time = true;
                self.brinks.push(left.value);
                self.changes.push(right.value);
                Ok(())
            }
            Changeover::Tie(value) => {
                let middle = self.search_between(value, right.design.as_ref())?;
                if value == left.value && !self.differ(left, &middle) {
                    // The second isn't good enough there after all, so it takes over somewhat later.
                    let later = self.middle(left.value, right.value).unwrap_or(right.value);
                    return self.split(left, later, right);
                } else if value == left.value || !self.differ(&middle, right) {
                    self.changes.push(value);
                } else {
                    self.refine(left, &middle)?;
                }
                self.refine(&middle, right)
            }
            Changeover::Gap(value) => self.split(left, value, right),
            Changeover::Between(low, high) => {
                let before = if low > left.value {
                    self.search_between(low, left.design.as_ref())?
                } else {
                    left.clone()
                };
                let after = if high < right.value {
                    self.search_between(high, right.design.as_ref())?
                } else {
                    right.clone()
                };
                [[left, &before], [&before, &after], [&after, right]]
                    .into_iter()
                    .try_for_each(|[a, b]| self.refine(a, b))
            }
        }
    }
}

/// The ends of the equal steps.
fn steps(
    &Sweep {
        ref parameter,
        low,
        high,
        steps,
        ..
    }: &Sweep,
) -> Vec<f64> {
    let inner = (1..steps).map(|step| low + (high - low) * step as f64 / steps as f64);
    let inner = inner.map(|value| {
        if parameter.is_count() {
            value.round()
        } else {
            rounded(value)
        }
    });
    let mut values = Vec::from_iter(
        [low]
            .into_iter()
            .chain(inner.filter(|&it| low < it && it < high))
            .chain([high]),
    );
    values.dedup();
    values
}

/// A row for each step and each change, ascending; and what their reader should know.
pub fn sweep_rows(outer: &Planner, job: &Job, sweep: &Sweep) -> Result<(Vec<Solved>, String)> {
    let steps = steps(sweep);
    let job = job.as_search(&job.id);
    let searches_left = MOST_SEARCHES + steps.len();
    let deadline = &outer.optimizer.settings.deadline;
    let mut sweeper = Sweeper {
        outer,
        job,
        sweep,
        solved: Vec::new(),
        changes: Vec::new(),
        brinks: Vec::new(),
        prices: None,
        searches_left,
        deadline,
        ran_out_of_time: false,
    };
    // The steps come first, so that a deadline leaves the whole range known roughly, and not only its start.
    let found = sweeper.search_steps(&steps)?;
    let stretches = Vec::from_iter(found.windows(2).filter(|ends| sweeper.differ(&ends[0], &ends[1])));
    for (done, ends) in stretches.iter().enumerate() {
        let _share = deadline.share_among(stretches.len() - done);
        sweeper.refine(&ends[0], &ends[1])?;
        let Sweeper {
            solved,
            changes,
            brinks,
            ..
        } = &mut sweeper;
        solved.retain(|it| {
            [&steps, &*changes, &*brinks]
                .iter()
                .any(|values| values.contains(&value_of(it)))
        });
    }
    let is_rough = sweeper.rough_tie().is_some();
    let Sweeper {
        mut solved,
        changes,
        searches_left,
        ran_out_of_time,
        ..
    } = sweeper;
    solved.sort_by(|a, b| value_of(a).total_cmp(&value_of(b)));
    for (at, own) in solved.iter_mut().enumerate() {
        own.row.variation.is_change = at > 0 && changes.contains(&value_of(own));
        own.row.id = format!("p{}", at + 1);
    }
    let mut note = "A design that wins only between two neighbouring rows with the same design isn't seen; --steps makes them closer.".to_owned();
    if is_rough {
        note += " Each design is only within the gap of the best, so the changes are rough, and some may be needless.";
    }
    if ran_out_of_time {
        note += " The deadline left no time to place every change, so some are only known to the step.";
    }
    if searches_left == 0 {
        note += " There were too many changes to place them all, so the later ones are only known to the step.";
    } else if solved
        .iter()
        .any(|it| !matches!(it.row.status, Status::Optimal | Status::Infeasible))
    {
        note += " Some rows aren't proven, so neither are the changes beside them.";
    }
    Ok((solved, note))
}
