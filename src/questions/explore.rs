//! `explore`: a dialogue by the step method. A plan is shown, some objective may give way, and the others are improved.

use anyhow::{Context, Result, bail, ensure};

use super::concession::Concession;
use crate::method::pareto::frontier::payoff_objectives;
use crate::method::pareto::stem::Stem;
use crate::objectives::{Caps, MEAN, Point, RISK, SPREAD, Spread, Target};
use crate::planning::{Planner, with_budget};
use crate::report::Headline;
use crate::results::{Cell, Job, JobKind, Row, Sheet, Solved, Table, difference};

/// A plan that was shown, and its trade-off rates.
struct Shown {
    solved: Solved,
    point: Point,
    rates: Vec<Vec<Cell>>,
}

pub struct Dialogue<'a> {
    planner: Planner<'a>,
    pub stem: Stem,
    /// Never empty, once it has started.
    steps: Vec<Shown>,
    pub notes: Vec<String>,
}

impl<'a> Dialogue<'a> {
    /// Finds the payoff table and the first compromise. The error is the row that says why there is no plan.
    pub fn start(mut planner: Planner<'a>, target: Target) -> Result<Result<Self, Row>> {
        let (target, notes) = with_budget(&mut planner, target)?;
        let mut corners = Vec::new();
        let objectives = payoff_objectives(&target);
        for (done, objective) in objectives.into_iter().enumerate() {
            // The first step and its rates count as two more searches.
            let _share = planner
                .optimizer
                .settings
                .deadline
                .share_among(objectives.len() - done + 2);
            let row = planner.solve(&Job::minimizing(target, objective)?)?.row;
            let Some(figures) = row.figures else {
                return Ok(Err(row));
            };
            corners.push(figures.point(target.spread));
        }
        let mut dialogue = Self {
            planner,
            stem: Stem::new(target, &corners),
            steps: Vec::new(),
            notes,
        };
        dialogue.step([false; 3], [f64::INFINITY; 3])?;
        Ok(Ok(dialogue))
    }

    fn target(&self) -> &Target {
        &self.stem.compromise
    }

    /// The objectives' names, in the terms that people are shown.
    fn names(&self) -> [&'static str; 3] {
        [
            "mean",
            if self.target().spread == Spread::Cvar {
                "cvar"
            } else {
                "std_dev"
            },
            "risk",
        ]
    }

    fn solve(&mut self, target: Target) -> Result<(Solved, Option<Point>)> {
        let job = Job {
            id: format!("step{}", self.steps.len() + 1),
            kind: JobKind::Objective,
            target,
        };
        let solved = self.planner.choose(&job)?;
        let point = solved.row.figures.map(|figures| figures.point(target.spread));
        Ok((solved, point))
    }

    /// An objective that isn't held may not get worse either. If one does, its cap binds, and so it is held too.
    fn step(&mut self, mut held: [bool; 3], caps: Caps) -> Result<()> {
        loop {
            let share = self.planner.optimizer.settings.deadline.share_among(2);
            let (solved, point) = self.solve(self.stem.holding(held, caps))?;
            drop(share);
            let point = point.with_context(|| solved.row.message.clone().unwrap_or_default())?;
            match self.stem.over_cap(point, caps).filter(|&index| !held[index]) {
                Some(index) => held[index] = true,
                None => {
                    let rates = self.rates(&solved.row.id, point)?;
                    self.steps.push(Shown { solved, point, rates });
                    return Ok(());
                }
            }
        }
    }

    fn rates(&mut self, id: &str, point: Point) -> Result<Vec<Vec<Cell>>> {
        let mut lines = Vec::new();
        let target = *self.target();
        let names = self.names();
        let deadline = &self.planner.optimizer.settings.deadline;
        for (done, (gaining, paying)) in Stem::TRADES.into_iter().enumerate() {
            if deadline.has_passed() {
                self.notes.push(format!(
                    "The deadline came before all the trade-offs of {id} were found."
                ));
                break;
            }
            let _share = deadline.share_among(Stem::TRADES.len() - done);
            let Some(wanted) = self.stem.trading(point, gaining, paying) else {
                continue;
            };
            let (Solved { row, .. }, Some(next)) = self.solve(wanted)? else {
                continue;
            };
            let change = |at: usize| difference(target.in_money(at, next[at]), target.in_money(at, point[at]));
            let other = gaining.max(paying);
            let rate = Some(-change(MEAN) / change(other)).filter(|rate| rate.is_finite());
            let mut line = Vec::from([id, names[gaining], names[paying]].map(|text| Cell::text(Some(text))));
            line.extend([
                Cell::Amount(change(MEAN)),
                Cell::Amount(change(SPREAD)),
                Cell::Fraction(change(RISK)),
            ]);
            line.push(if other == RISK {
                Cell::amount(rate)
            } else {
                Cell::fraction(rate)
            });
            line.extend([Cell::text(Some(row.status.name())), Cell::Names(row.open)]);
            lines.push(line);
        }
        Ok(lines)
    }

    /// Which objectives give way, and every objective's cap; or what is wrong with the concessions.
    pub fn caps_for(&self, concessions: &[Concession]) -> Result<([bool; 3], Caps)> {
        let Some(Shown { point, .. }) = self.steps.last() else {
            bail!("there is no plan to start from")
        };
        let mut held = [false; 3];
        let mut values = point.values;
        for concession in concessions {
            let (index, cap) = concession.cap(self.target().spread, *point)?;
            ensure!(
                !std::mem::replace(&mut held[index], true),
                "{} is named twice",
                self.names()[index]
            );
            values[index] = cap;
        }
        ensure!(held.contains(&true), "name an objective that may give way");
        ensure!(
            held.contains(&false),
            "if all three give way, none is left to improve; name one or two"
        );
        Ok((held, self.stem.caps_at(point.with(values))))
    }

    pub fn give_way(&mut self, concessions: &[Concession]) -> Result<()> {
        let (held, caps) = self.caps_for(concessions)?;
        self.planner.optimizer.settings.deadline.restart();
        self.step(held, caps)
    }

    /// Says whether there was a step to take back.
    pub fn go_back(&mut self) -> bool {
        self.steps.len() > 1 && self.steps.pop().is_some()
    }

    pub fn steps(&self) -> impl Iterator<Item = &Solved> {
        self.steps.iter().map(|step| &step.solved)
    }

    /// The ranges, and the rates at each step from this one on.
    pub fn sheets(&self, first_step: usize) -> Vec<Sheet> {
        let names = self.names();
        let [mean, spread, risk] = self.stem.ranges;
        let ends = [("best", mean.0, spread.0, risk.0), ("worst", mean.1, spread.1, risk.1)].map(
            |(end, mean, spread, risk)| {
                vec![
                    Cell::text(Some(end)),
                    Cell::Amount(mean),
                    Cell::Amount(spread),
                    Cell::Fraction(risk),
                ]
            },
        );
        let of_spread = if self.target().spread == Spread::Cvar {
            "cvar_change"
        } else {
            "std_dev_change"
        };
        let rates = self.steps.iter().skip(first_step).flat_map(|step| step.rates.clone());
        vec![
            Sheet::new("ranges", "Each objective's range in the payoff table", "end", ends).and_columns(names),
            Sheet::new(
                "trade_offs",
                "Trade-offs with the nearest plans",
                "id improves gives_way mean_change",
                rates,
            )
            .and_columns([of_spread, "risk_change", "rate", "status", "open"]),
        ]
    }
}

/// Makes the result out of a table that has a row for each step.
pub fn present(table: &mut Table) {
    table.mark_dominated();
    table.topic.title = Some("Steps to a compromise");
    let last = table.rows.iter().rposition(|row| row.figures.is_some());
    table.topic.opening = Some(Headline::opening(table, last, |headline| {
        [
            headline.recommendation("that is the compromise reached, with "),
            headline.downside(),
            headline.safer_plan(),
        ]
    }));
}
