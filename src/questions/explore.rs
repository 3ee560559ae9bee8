//! `explore`: a dialogue by the step method. A plan is shown, some objective may give way, and the others improve.

use anyhow::{Context, Result, bail, ensure};

use super::concession::Concession;
use crate::method::pareto::frontier::payoff_objectives;
use crate::method::pareto::stem::Stem;
use crate::objectives::{Caps, MEAN, Point, RISK, SPREAD, Spread, Target};
use crate::planning::{Planner, with_budget};
use crate::report::Headline;
use crate::results::{Cell, Job, JobKind, Row, Sheet, Solved, Table, difference};

/// A plan that was shown, and its trade-off rates.
struct Step {
    solved: Solved,
    point: Point,
    rates: Vec<Vec<Cell>>,
}

pub struct Dialogue<'a> {
    planner: Planner<'a>,
    pub stem: Stem,
    /// It is never empty once the dialogue has started.
    steps: Vec<Step>,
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
            let _share = planner.deadline().share_among(objectives.len() - done + 2);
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
        let spread = match self.target().spread {
            Spread::Cvar => "cvar",
            Spread::Variance => "std_dev",
        };
        ["mean", spread, "risk"]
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

    /// Finds the next compromise, with the `held` objectives kept within their caps. An objective that isn't held may
    /// not get worse either. If one does, its cap binds, and so it is held too.
    fn step(&mut self, mut held: [bool; 3], caps: Caps) -> Result<()> {
        loop {
            let share = self.planner.deadline().share_among(2);
            let (solved, point) = self.solve(self.stem.holding(held, caps))?;
            drop(share);
            let point = point.with_context(|| solved.row.message.clone().unwrap_or_default())?;

            if let Some(worse) = self.stem.over_cap(point, caps)
                && !held[worse]
            {
                held[worse] = true;
                continue;
            }

            let rates = self.rates(&solved.row.id, point)?;
            self.steps.push(Step { solved, point, rates });
            return Ok(());
        }
    }

    /// A line of the trade-off sheet for each trade that leads from this point to another plan.
    fn rates(&mut self, id: &str, point: Point) -> Result<Vec<Vec<Cell>>> {
        let target = *self.target();
        let names = self.names();
        let deadline = self.planner.deadline();

        let mut lines = Vec::new();
        for (done, (gaining, paying)) in Stem::TRADES.into_iter().enumerate() {
            if deadline.has_passed() {
                let note = format!("The deadline came before all the trade-offs of {id} were found.");
                self.notes.push(note);
                break;
            }

            let _share = deadline.share_among(Stem::TRADES.len() - done);
            let Some(trade) = self.stem.trading(point, gaining, paying) else {
                continue;
            };
            let (solved, next) = self.solve(trade)?;
            let Some(next) = next else { continue };

            let change = |index| {
                difference(
                    target.in_money(index, next[index]),
                    target.in_money(index, point[index]),
                )
            };
            // Every trade is between the mean and one other objective.
            let other = if gaining == MEAN { paying } else { gaining };
            let rate = -change(MEAN) / change(other);
            let rate = rate.is_finite().then_some(rate);
            // A rate against risk is money, and one against the spread is a plain ratio.
            let rate = if other == RISK {
                Cell::amount(rate)
            } else {
                Cell::fraction(rate)
            };

            lines.push(vec![
                Cell::text(Some(id)),
                Cell::text(Some(names[gaining])),
                Cell::text(Some(names[paying])),
                Cell::Amount(change(MEAN)),
                Cell::Amount(change(SPREAD)),
                Cell::Fraction(change(RISK)),
                rate,
                Cell::text(Some(solved.row.status.name())),
                Cell::Names(solved.row.open),
            ]);
        }
        Ok(lines)
    }

    /// Which objectives give way, and every objective's cap; or what is wrong with the concessions.
    pub fn caps_for(&self, concessions: &[Concession]) -> Result<([bool; 3], Caps)> {
        let Some(Step { point, .. }) = self.steps.last() else {
            bail!("there is no plan to start from")
        };

        let mut held = [false; 3];
        let mut values = point.values;
        for concession in concessions {
            let (index, cap) = concession.cap(self.target().spread, *point)?;
            ensure!(!held[index], "{} is named twice", self.names()[index]);
            held[index] = true;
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
        self.planner.deadline().restart();
        self.step(held, caps)
    }

    /// Takes back the last step, and says whether there was one to take back. The first compromise always stays.
    pub fn go_back(&mut self) -> bool {
        if self.steps.len() <= 1 {
            return false;
        }
        self.steps.pop();
        true
    }

    pub fn steps(&self) -> impl Iterator<Item = &Solved> {
        self.steps.iter().map(|step| &step.solved)
    }

    /// The ranges, and the rates at each step from this one on.
    pub fn sheets(&self, first_step: usize) -> Vec<Sheet> {
        vec![self.ranges_sheet(), self.trade_offs_sheet(first_step)]
    }

    fn ranges_sheet(&self) -> Sheet {
        let line = |end: &str, [mean, spread, risk]: [f64; 3]| {
            vec![
                Cell::text(Some(end)),
                Cell::Amount(mean),
                Cell::Amount(spread),
                Cell::Fraction(risk),
            ]
        };
        let best = line("best", self.stem.ranges.map(|(best, _)| best));
        let worst = line("worst", self.stem.ranges.map(|(_, worst)| worst));

        let title = "Each objective's range in the payoff table";
        Sheet::new("ranges", title, "end", [best, worst]).and_columns(self.names())
    }

    fn trade_offs_sheet(&self, first_step: usize) -> Sheet {
        let title = "Trade-offs with the nearest plans";
        let columns = match self.target().spread {
            Spread::Cvar => "id improves gives_way mean_change cvar_change risk_change rate status open",
            Spread::Variance => "id improves gives_way mean_change std_dev_change risk_change rate status open",
        };
        let rates = self.steps.iter().skip(first_step).flat_map(|step| step.rates.clone());
        Sheet::new("trade_offs", title, columns, rates)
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
