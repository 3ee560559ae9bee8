//! The three sentences that open a report: what to do, what it may cost, and what to watch.

use std::cmp::Ordering;

use super::number::{Digits, percent};
use super::pareto::{money_digits, money_of, waste};
use super::profit::Money;
use super::sweep_advice::SweepAdvice;
use super::text::{capitalised, one_line, printable};
use super::wording::{action, changes, names};
use crate::model::CostKind;
use crate::results::{Cell, Figures, Row, Status, Sweep, Table, Topic, TradeOff, difference};

/// The row that the sentences are about, and that the report shows first.
pub fn recommended(table: &Table) -> Option<usize> {
    let planned = || table.rows.iter().enumerate().filter(|(_, row)| row.figures.is_some());
    let found = match &table.topic {
        Topic::Pareto => planned().min_by(|a, b| a.1.mean().unwrap_or(0.0).total_cmp(&b.1.mean().unwrap_or(0.0))),
        Topic::Exploration => planned().next_back(),
        Topic::Sweep(sweep) => {
            let chosen = SweepAdvice::of(table, sweep)?.row();
            planned().find(|(_, row)| std::ptr::eq(*row, chosen))
        }
        _ => planned().next().filter(|(at, _)| *at == 0),
    };
    found.map(|(at, _)| at)
}

/// Why a what-if calls for another design, from the least reason to the most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Threat {
    /// It bans the base design, so that is no news.
    Forbidden,
    /// Several objectives give no one figure for the loss.
    OtherDesign,
    Regret(f64),
    BaseFails,
    NoPlan,
}

/// Ends a sentence that ranks these rows.
fn unsolved(rows: &[Row]) -> String {
    match rows.iter().filter(|row| !row.is_settled()).count() {
        0 => String::new(),
        count => format!(
            ", but {count} of the {} {} not solved",
            rows.len(),
            if count == 1 { "is" } else { "are" }
        ),
    }
}

struct Headline<'t> {
    table: &'t Table,
    row: &'t Row,
    figures: Figures,
    money: Money,
    digits: Digits,
}

impl Headline<'_> {
    fn total(&self, cost: f64) -> String {
        self.digits.show(self.money.total(cost))
    }

    /// "costs 500 more" or "earns 500 less", for a rise in cost.
    fn effect(&self, increase: f64) -> String {
        let (verb, is_more) = if self.money.is_profit {
            ("earns", increase < 0.0)
        } else {
            ("costs", increase > 0.0)
        };
        match increase == 0.0 {
            true => format!("{verb} the same"),
            false => {
                format!(
                    "{verb} {} {}",
                    self.digits.show_nonzero(increase.abs()),
                    if is_more { "more" } else { "less" }
                )
            }
        }
    }

    fn action(&self) -> String {
        capitalised(&action(self.row, &self.table.summary))
    }

    /// Ends a sentence about a plan, if its gap is wide.
    fn doubt(&self) -> String {
        self.row
            .left_on_the_table()
            .map(|left| format!(", though {left}"))
            .unwrap_or_default()
    }

    /// Ends the sentence that gives a design.
    fn proof(&self) -> String {
        match (self.row.status, self.row.gap) {
            _ if self.row.has_wide_gap() => self.doubt(),
            (Status::Optimal, _) => String::new(),
            (_, Some(gap)) if gap > 0.0 => format!(", though a plan up to {} better isn't ruled out", percent(gap)),
            _ => ", though it isn't proven best".to_owned(),
        }
    }

    fn recommendation(&self, among: &str) -> String {
        self.recommendation_and(among, "")
    }

    /// `sequel` follows the figure, and comes before any doubt about it.
    fn recommendation_and(&self, among: &str, sequel: &str) -> String {
        format!(
            "{}: {among}an expected {} of {}{sequel}{}",
            self.action(),
            self.money.noun(),
            self.total(self.figures.mean),
            self.proof()
        )
    }

    fn downside(&self) -> String {
        if self.row.costs.len() <= 1 {
            return "The case has one scenario, so test this design against other futures before you commit to it"
                .to_owned();
        }
        let tail = percent(1.0 - self.row.alpha);
        let cvar = self.total(self.figures.cvar);
        let event = if self.money.is_profit {
            "missing the target"
        } else {
            "exceeding the budget"
        };
        let risk = self.figures.risk.zip(self.row.budget);
        let risk = risk.map(|(risk, budget)| {
            format!(
                ", and the chance of {event} of {} is {}",
                self.total(budget),
                percent(risk)
            )
        });
        format!(
            "In the worst {tail} of outcomes the {} averages {cvar}{}",
            self.money.noun(),
            risk.unwrap_or_default()
        )
    }

    fn largest_cost(&self) -> String {
        let costs = self
            .row
            .detail
            .iter()
            .flat_map(|detail| CostKind::NAMES.iter().zip(&detail.costs));
        let spent: f64 = costs.clone().map(|(_, cost)| cost.max(0.0)).sum();
        let met = self
            .row
            .fill_rate
            .map(|rate| format!(", and {} of demand is met", percent(rate)))
            .unwrap_or_default();
        match costs.max_by(|a, b| a.1.total_cmp(b.1)).filter(|_| spent > 0.0) {
            _ if waste(&self.figures) > 0.0 => {
                format!(
                    "Don't run it as this plan does, which wastes {} to look steady",
                    self.digits.show_nonzero(waste(&self.figures))
                )
            }
            Some((kind, cost)) => {
                format!(
                    "Its largest cost is {kind}, at {} of all that is spent{met}",
                    percent(cost / spent)
                )
            }
            None if self.row.detail.is_some() => format!("Nothing is spent on it{met}"),
            None => "Its costs aren't broken down, as an earlier release solved it".to_owned(),
        }
    }

    /// The other plan that gains most in safety or in emissions for its money.
    fn rival(&self) -> String {
        let is_of_emissions = self.table.trade_off == TradeOff::Emissions;
        let harm = |figures: &Figures| {
            if is_of_emissions {
                figures.emissions
            } else {
                figures.cvar
            }
        };
        // Each row's CVaR is at its own level.
        let comparable = self
            .table
            .rows
            .iter()
            .filter(|row| is_of_emissions || row.alpha == self.row.alpha);
        let gains = comparable.filter_map(|row| {
            let own = &self.figures;
            let figures = row.figures.filter(|it| waste(it) == 0.0)?;
            let gain = difference(harm(own), harm(&figures));
            let price = difference(figures.mean, own.mean);
            (gain > 0.0).then_some((row, figures, gain, price))
        });
        let Some((row, figures, gain, price)) = gains.max_by(|a, b| (a.2 * b.3).total_cmp(&(b.2 * a.3))) else {
            return self.largest_cost();
        };
        let mut rival = row.clone();
        rival.contrast_with(self.row);
        let how = if rival.choices() == self.row.choices() {
            "the same design".to_owned()
        } else {
            changes(&rival.variation)
        };
        let benefit = match is_of_emissions {
            true => format!("cuts emissions by {}", percent(gain / self.figures.emissions)),
            false => format!(
                "{} the worst {} from {} to {}",
                if self.money.is_profit { "raises" } else { "lowers" },
                percent(1.0 - self.row.alpha),
                self.total(self.figures.cvar),
                self.total(figures.cvar)
            ),
        };
        format!(
            "Plan {} ({how}) {} on average, and {benefit}",
            printable(&row.id),
            self.effect(price)
        )
    }

    fn constants(&self, every: &str) -> String {
        let always = self.table.always_open();
        let steady = self.table.steady_choices();
        let (subject, verb) = if steady.len() == 1 {
            ("it", "is")
        } else {
            ("they", "are")
        };
        let advice = match steady.len() {
            _ if always.is_empty() => String::new(),
            0 => ", but only by force of a status, or at different sizes or times".to_owned(),
            count if count == always.len() => format!(", so {subject} {verb} the safest to commit to"),
            _ => {
                format!(
                    "; {} {verb} chosen freely and alike each time, and so the safest to commit to",
                    names(&steady)
                )
            }
        };
        self.table.always_open_clause(every, names) + &advice
    }

    fn of_pareto(&self) -> [String; 3] {
        let count = self.table.rows.iter().filter(|row| row.figures.is_some()).count();
        let among = match self.table.topic {
            Topic::Exploration => "that is the compromise reached, with ".to_owned(),
            _ if count > 1 && self.table.is_rough() => {
                format!("that leads on average among the {count} plans here, with ")
            }
            _ if count > 1 => format!("that does best on average of the {count} plans here, with "),
            _ => "that has ".to_owned(),
        };
        [self.recommendation(&among), self.downside(), self.rival()]
    }

    fn of_alternatives(&self) -> [String; 3] {
        let second = self.table.rows.get(1).filter(|row| row.variation.rank == Some(2));
        let second = second.and_then(|row| Some((changes(&row.variation), self.effect(row.variation.increase?))));
        let place = if self.table.is_rough() { "next" } else { "second best" };
        let second = second.map_or_else(
            || self.downside(),
            |(how, effect)| format!("The {place} ({how}) {effect} on average"),
        );
        [
            self.recommendation("that comes first, with "),
            second,
            self.constants("in all of these designs"),
        ]
    }

    fn of_comparison(&self) -> [String; 3] {
        let (today, what_ifs): (Vec<_>, Vec<_>) = self.table.rows[1..]
            .iter()
            .partition(|row| self.table.topic.is_today(row));
        let against_today = today.first().map(|today| match today.variation.increase {
            Some(0.0) => ", the same as today's network".to_owned(),
            Some(increase) => format!(", so it {} than today's network", self.effect(-increase)),
            None if today.status == Status::Infeasible => {
                "; today's network can't do all that is asked of it".to_owned()
            }
            None => String::new(),
        });
        let opening = self.recommendation_and("that has ", &against_today.unwrap_or_default());
        if what_ifs.is_empty() {
            return [opening, self.downside(), self.largest_cost()];
        }
        let threats = what_ifs.iter().filter_map(|row| Some((self.threat(row)?, row)));
        let watch = match threats.max_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal)) {
            None if what_ifs.iter().any(|row| !row.is_settled()) => {
                "So far, no what-if gives a reason to change this design".to_owned()
            }
            None if self.table.is_rough() => {
                "Within the gaps, no what-if gives a reason to change this design".to_owned()
            }
            None => "No what-if gives a reason to change this design".to_owned(),
            Some((threat, row)) => self.warning_of(threat, row),
        };
        [
            opening,
            self.constants("in every what-if that has a plan"),
            watch + &unsolved(&self.table.rows[1..]),
        ]
    }

    /// `None` for a what-if that gives no reason to change the design, or isn't solved.
    fn threat(&self, row: &Row) -> Option<Threat> {
        match (row.variation.regret, row.variation.base_design_mean) {
            _ if row.figures.is_none() => row.is_settled().then_some(Threat::NoPlan),
            (Some(regret), _) => (regret > 0.0).then_some(Threat::Regret(regret)),
            (None, Some(_)) => (row.choices() != self.row.choices()).then_some(Threat::OtherDesign),
            (None, None) if row.variation.forbids_base => Some(Threat::Forbidden),
            (None, None) => Some(Threat::BaseFails),
        }
    }

    fn warning_of(&self, threat: Threat, row: &Row) -> String {
        let name = printable(&row.id);
        let how = changes(&row.variation);
        let is_rough = self.table.is_rough();
        match threat {
            Threat::NoPlan => format!("Watch \"{name}\" most: no plan was found for it"),
            Threat::BaseFails | Threat::Forbidden => {
                format!("Watch \"{name}\" most: this design has no plan there, and must change ({how})")
            }
            Threat::OtherDesign if is_rough => format!("Watch \"{name}\": another design was chosen there ({how})"),
            Threat::OtherDesign => format!("Watch \"{name}\": another design is best there ({how})"),
            Threat::Regret(regret) => {
                let place = if self.table.is_regret_in_cvar {
                    "in its worst outcomes"
                } else {
                    "there"
                };
                let rival = if is_rough {
                    "the one that was found"
                } else {
                    "the best one"
                };
                format!(
                    "Watch \"{name}\" most: {place} this design {} than {rival} ({how})",
                    self.effect(regret)
                )
            }
        }
    }

    fn of_sweep(&self, sweep: &Sweep) -> [String; 3] {
        let advice = SweepAdvice::of(self.table, sweep);
        let range = advice
            .as_ref()
            .map(|advice| advice.main().range(sweep))
            .unwrap_or_default();
        let first = format!(
            "{}: that is {} while {} is {range}{}",
            self.action(),
            if self.table.is_rough() { "chosen" } else { "best" },
            printable(&sweep.label()),
            self.proof()
        );
        let elsewhere = advice.and_then(|advice| advice.elsewhere());
        let second = elsewhere.unwrap_or_else(|| "no value that was tried calls for another design".to_owned());
        [first, capitalised(&second), self.constants(self.table.at_every_value())]
    }

    fn of_stress(&self) -> [String; 3] {
        let outages = &self.table.rows[1..];
        let harm = |row: &Row| {
            let share = row.fill_rate.filter(|&rate| rate < 1.0).map(percent);
            let met = share
                .as_ref()
                .map(|share| format!(", and {share} of demand is met"))
                .unwrap_or_default();
            let at_most = share
                .map(|share| format!(", and at most {share} of demand can be met"))
                .unwrap_or_default();
            match (row.variation.increase, &row.variation.relaxed[..]) {
                (Some(increase), _) => format!("the network {} on average{met}", self.effect(increase)),
                (_, []) => format!("there is no plan{at_most}"),
                (_, relaxed) => format!("the network can't keep {}{met}", names(relaxed)),
            }
        };
        let site = |row: &Row| printable(row.variation.site.as_deref().unwrap_or(&row.id));
        let intact = format!(
            "As the case stands, with any failures that it already expects, the expected {} is {}{}",
            self.money.noun(),
            self.total(self.figures.mean),
            self.doubt()
        );
        let solved = Vec::from_iter(outages.iter().filter(|row| row.is_settled()));
        let caveat = unsolved(outages);
        match &solved[..] {
            [] if !outages.is_empty() => [
                "No failure has been solved yet, so none can be ranked".to_owned(),
                intact,
                self.downside(),
            ],
            [worst, ..] if worst.variation.increase.is_some_and(|increase| increase <= 0.0) => [
                format!(
                    "No single failure makes the expected {} worse{caveat}",
                    self.money.noun()
                ),
                intact,
                self.downside(),
            ],
            [] => [
                "The design has no supplier or facility to lose".to_owned(),
                intact,
                self.downside(),
            ],
            [worst, others @ ..] => {
                let next = others.first().map_or_else(
                    || self.downside(),
                    |row| format!("Next is {}: without it {}", site(row), harm(row)),
                );
                [
                    format!("Protect {} first: without it {}{caveat}", site(worst), harm(worst)),
                    next,
                    intact,
                ]
            }
        }
    }

    fn of_evaluation(&self) -> [String; 3] {
        let first = format!(
            "{}: this design has an expected {} of {}{}",
            self.action(),
            self.money.noun(),
            self.total(self.figures.mean),
            self.doubt()
        );
        let column = |sheet, name| {
            self.table
                .sheet(sheet)
                .into_iter()
                .flat_map(move |sheet| sheet.column(name))
        };
        let text = |cell: &Cell| {
            if let Cell::Text(text) = cell {
                Some(text.clone())
            } else {
                None
            }
        };
        // What a customer doesn't get has a shortage cost, but that is no cost of serving it.
        let costs = column("customers", "cost").zip(column("customers", "shortage"));
        let loses = |(cost, shortage): (&Cell, &Cell)| {
            cost.number()
                .zip(shortage.number())
                .is_some_and(|(cost, shortage)| difference(cost, shortage) > 0.0)
        };
        let customers = column("customers", "customer").zip(costs);
        let losing = customers.filter(|&(_, costs)| self.money.is_profit && loses(costs));
        let losing = Vec::from_iter(losing.filter_map(|(name, _)| text(name)));
        let capacity = |name| column("capacities", name).next();
        let is_complete = column("capacities", "worth").all(|worth| *worth != Cell::Blank);
        let third = match (
            capacity("worth").and_then(Cell::number).filter(|&worth| worth > 0.0),
            capacity("site").and_then(text),
        ) {
            _ if !losing.is_empty() => {
                format!(
                    "Look again at the terms for {}, where the cost to serve is above the revenue",
                    names(&losing)
                )
            }
            (Some(worth), Some(site)) => {
                let column = capacity("column").and_then(text).unwrap_or_default();
                let worth = Digits::significant(3, worth, &[worth]).show(worth);
                let product = capacity("product")
                    .and_then(text)
                    .map(|it| format!(" for {}", printable(&it)));
                format!(
                    "{} limit most worth raising is the {} of {}{}, where one more unit saves {worth}",
                    if is_complete { "The" } else { "Of those worked out, the" },
                    column.replace('_', " "),
                    printable(&site),
                    product.unwrap_or_default()
                )
            }
            _ => self.largest_cost(),
        };
        [first, self.downside(), third]
    }
}

pub fn sentences(table: &Table) -> [String; 3] {
    let found = recommended(table)
        .map(|at| &table.rows[at])
        .and_then(|row| Some((row, row.figures?)));
    let Some((row, figures)) = found else {
        let cause = table
            .rows
            .first()
            .and_then(|row| row.message.as_deref())
            .map_or("none was asked for".to_owned(), one_line);
        let cause = format!(
            "The reason is that {}.",
            cause.trim_end_matches('.').replace(". ", "; ")
        );
        return [
            "There is no plan to act on yet.".to_owned(),
            cause,
            "Settle that, and solve the case again.".to_owned(),
        ];
    };
    let headline = Headline {
        table,
        row,
        figures,
        money: money_of(table),
        digits: money_digits(table),
    };
    let sentences = match &table.topic {
        Topic::Pareto | Topic::Exploration => headline.of_pareto(),
        Topic::Alternatives => headline.of_alternatives(),
        Topic::Comparison => headline.of_comparison(),
        Topic::Sweep(sweep) => headline.of_sweep(sweep),
        Topic::Stress => headline.of_stress(),
        Topic::Evaluation => headline.of_evaluation(),
    };
    sentences.map(|sentence| sentence + ".")
}
