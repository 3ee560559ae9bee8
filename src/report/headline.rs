//! The three sentences that open a report. A question builds its own from the phrases here.

use super::number::{Digits, percent};
use super::profit::Money;
use super::row_columns::money_digits;
use super::text::{capitalised, one_line, printable};
use super::wording::{action, changes, names};
use crate::model::CostKind;
use crate::results::{Figures, Opening, Row, Status, Table, TradeOff, difference};

/// The opening that the table's question gave it, or else that of a Pareto table.
pub fn opening(table: &Table) -> Opening {
    if let Some(opening) = &table.topic.opening {
        return opening.clone();
    }
    let means = table
        .rows
        .iter()
        .enumerate()
        .filter_map(|(place, row)| Some((place, row.mean()?)));
    let cheapest = means
        .min_by(|(_, one), (_, other)| one.total_cmp(other))
        .map(|(place, _)| place);
    Headline::opening(table, cheapest, |headline| {
        let count = table.rows.iter().filter(|row| row.figures.is_some()).count();
        let among = match count {
            ..=1 => "that has ".to_owned(),
            _ if table.is_rough() => format!("that leads on average among the {count} plans here, with "),
            _ => format!("that does best on average of the {count} plans here, with "),
        };
        [
            headline.recommendation(&among),
            headline.downside(),
            headline.safer_plan(),
        ]
    })
}

/// Phrases about the row that is recommended. None has its full stop.
pub struct Headline<'t> {
    pub table: &'t Table,
    pub row: &'t Row,
    pub money: Money,
    figures: Figures,
    digits: Digits,
}

/// Another plan that is safer or cleaner than the recommended one.
struct SaferPlan<'t> {
    row: &'t Row,
    figures: Figures,
    /// How much lower its CVaR or its emissions are.
    gain: f64,
    /// How much higher its mean is.
    price: f64,
}

impl<'t> Headline<'t> {
    /// The sentences about the row at this place, if that has a plan; and else those that say why there is none.
    pub fn opening(
        table: &'t Table,
        recommended: Option<usize>,
        sentences: impl FnOnce(&Self) -> [String; 3],
    ) -> Opening {
        let row = recommended.and_then(|place| table.rows.get(place));
        let Some((row, figures)) = row.and_then(|row| Some((row, row.figures?))) else {
            return Self::without_plan(table);
        };
        let headline = Self {
            table,
            row,
            money: Money::of(table),
            figures,
            digits: money_digits(table),
        };
        Opening {
            recommended,
            sentences: sentences(&headline).map(|sentence| sentence + "."),
        }
    }

    /// The sentences that say why there is nothing to recommend.
    pub fn without_plan(table: &Table) -> Opening {
        let cause = match table.rows.first().and_then(|row| row.message.as_deref()) {
            Some(message) => one_line(message),
            None => "none was asked for".to_owned(),
        };
        let sentences = [
            "There is no plan to act on yet.".to_owned(),
            format!(
                "The reason is that {}.",
                cause.trim_end_matches('.').replace(". ", "; ")
            ),
            "Settle that, and solve the case again.".to_owned(),
        ];
        Opening {
            recommended: None,
            sentences,
        }
    }

    fn in_currency(&self, amount: String) -> String {
        match &self.table.summary.units.currency {
            Some(currency) => format!("{amount} {}", printable(currency)),
            None => amount,
        }
    }

    fn total(&self, cost: f64) -> String {
        self.in_currency(self.digits.show(self.money.total(cost)))
    }

    /// The mean cost or profit.
    pub fn mean(&self) -> String {
        self.total(self.figures.mean)
    }

    /// "costs 500 more" or "earns 500 less", for a rise in cost.
    pub fn effect(&self, increase: f64) -> String {
        let verb = if self.money.is_profit { "earns" } else { "costs" };
        if increase == 0.0 {
            return format!("{verb} the same");
        }
        let direction = if self.money.total(increase) > 0.0 {
            "more"
        } else {
            "less"
        };
        format!(
            "{verb} {} {direction}",
            self.in_currency(self.digits.show_nonzero(increase.abs()))
        )
    }

    /// What must be done to have the design, as the start of a sentence.
    pub fn action(&self) -> String {
        capitalised(&action(self.row, &self.table.summary))
    }

    /// Ends a sentence about a plan, if its gap is wide.
    pub fn doubt(&self) -> String {
        self.row
            .left_on_the_table()
            .map(|left| format!(", though {left}"))
            .unwrap_or_default()
    }

    /// Ends the sentence that gives a design, unless that is proven best.
    pub fn proof(&self) -> String {
        match (self.row.status, self.row.gap) {
            _ if self.row.has_wide_gap() => self.doubt(),
            (Status::Optimal, _) => String::new(),
            (_, Some(gap)) if gap > 0.0 => format!(", though a plan up to {} better isn't ruled out", percent(gap)),
            _ => ", though it isn't proven best".to_owned(),
        }
    }

    /// The design and its mean. `among` comes between the two, and says how it stands to the other rows.
    pub fn recommendation(&self, among: &str) -> String {
        self.recommendation_and(among, "")
    }

    /// `sequel` follows the mean, and comes before any doubt about it.
    pub fn recommendation_and(&self, among: &str, sequel: &str) -> String {
        format!(
            "{}: {among}an expected {} of {}{sequel}{}",
            self.action(),
            self.money.noun(),
            self.mean(),
            self.proof()
        )
    }

    /// The CVaR and the risk.
    pub fn downside(&self) -> String {
        if self.row.costs.len() <= 1 {
            return "The case has one scenario, so test this design against other futures before you commit to it"
                .to_owned();
        }
        let tail = percent(1.0 - self.row.alpha);
        let cvar = self.total(self.figures.cvar);
        let mut sentence = format!(
            "In the worst {tail} of outcomes the {} averages {cvar}",
            self.money.noun()
        );
        if let (Some(risk), Some(budget)) = (self.figures.risk, self.row.budget) {
            let event = if self.money.is_profit {
                "missing the target"
            } else {
                "exceeding the budget"
            };
            sentence += &format!(
                ", and the chance of {event} of {} is {}",
                self.total(budget),
                percent(risk)
            );
        }
        sentence
    }

    /// Where most of the money goes, or a warning if some is wasted.
    pub fn largest_cost(&self) -> String {
        let waste = self.figures.visible_waste();
        if waste > 0.0 {
            return format!(
                "Don't run it as this plan does, which wastes {} to look steady",
                self.digits.show_nonzero(waste)
            );
        }
        let Some(detail) = &self.row.detail else {
            return "Its costs aren't broken down, as an earlier release solved it".to_owned();
        };
        let costs = || CostKind::NAMES.iter().zip(&detail.costs);
        let spent: f64 = costs().map(|(_, cost)| cost.max(0.0)).sum();
        let met = self
            .row
            .fill_rate
            .map(|rate| format!(", and {} of demand is met", percent(rate)))
            .unwrap_or_default();
        match costs().max_by(|(_, one), (_, other)| one.total_cmp(other)) {
            Some((kind, cost)) if spent > 0.0 => {
                format!(
                    "Its largest cost is {}, at {} of all that is spent{met}",
                    kind.replace('_', " "),
                    percent(cost / spent)
                )
            }
            _ => format!("Nothing is spent on it{met}"),
        }
    }

    /// The first of a policy's later decisions that has a short trigger, if there is one.
    fn first_trigger(&self) -> Option<String> {
        let mut steps = self.row.policy.as_ref()?.steps.iter();
        let step = steps.find(|step| step.is_of_sites && !step.condition.is_empty() && !step.lists_branches)?;
        Some(format!(
            "If {}, which has a chance of {}, then {}",
            printable(&step.condition),
            percent(step.chance),
            printable(&step.dated_action())
        ))
    }

    fn trades_emissions(&self) -> bool {
        self.table.trade_off == TradeOff::Emissions
    }

    /// `None` unless this row is safer or cleaner, and wastes nothing.
    fn as_safer_plan(&self, row: &'t Row) -> Option<SaferPlan<'t>> {
        let figures = row.figures.filter(|figures| figures.visible_waste() == 0.0)?;
        let gain = if self.trades_emissions() {
            difference(self.figures.emissions, figures.emissions)
        } else if row.alpha == self.row.alpha {
            difference(self.figures.cvar, figures.cvar)
        } else {
            // CVaRs at different levels can't be compared.
            return None;
        };
        let price = difference(figures.mean, self.figures.mean);
        (gain > 0.0).then_some(SaferPlan {
            row,
            figures,
            gain,
            price,
        })
    }

    /// The other plan that gains most in safety or in emissions for its money, or else a trigger or the largest cost.
    pub fn safer_plan(&self) -> String {
        let safer = self.table.rows.iter().filter_map(|row| self.as_safer_plan(row));
        // The ratios of gain to price are multiplied out, as a price may be 0.
        let best = safer.max_by(|one, other| (one.gain * other.price).total_cmp(&(other.gain * one.price)));
        let Some(SaferPlan {
            row,
            figures,
            gain,
            price,
        }) = best
        else {
            return self.first_trigger().unwrap_or_else(|| self.largest_cost());
        };
        let how = if row.choices() == self.row.choices() {
            "the same design".to_owned()
        } else {
            let mut contrasted = row.clone();
            contrasted.contrast_with(self.row);
            changes(&contrasted.variation)
        };
        let benefit = if self.trades_emissions() {
            format!("cuts emissions by {}", percent(gain / self.figures.emissions))
        } else {
            let verb = if self.money.is_profit { "raises" } else { "lowers" };
            let tail = percent(1.0 - self.row.alpha);
            format!(
                "{verb} the worst {tail} from {} to {}",
                self.total(self.figures.cvar),
                self.total(figures.cvar)
            )
        };
        format!(
            "Plan {} ({how}) {} on average, and {benefit}",
            printable(&row.id),
            self.effect(price)
        )
    }

    /// Which facilities every row chooses. `every` follows "chosen", as in "in every what-if".
    pub fn safest_choices(&self, every: &str) -> String {
        let always = self.table.always_chosen();
        let steady = self.table.steady_choices();
        let (subject, verb) = if steady.len() == 1 {
            ("it", "is")
        } else {
            ("they", "are")
        };
        let advice = if always.is_empty() {
            String::new()
        } else if steady.is_empty() {
            ", but at different sizes or times".to_owned()
        } else if steady.len() == always.len() {
            format!(", so {subject} {verb} the safest to commit to")
        } else {
            format!(
                "; {} {verb} chosen alike each time, and so the safest to commit to",
                names(&steady)
            )
        };
        self.table.always_open_clause(every, names) + &advice
    }

    /// Ends a sentence that ranks the rows after the first, if some of those aren't solved.
    pub fn unsolved(&self) -> String {
        let ranked = &self.table.rows[1..];
        match ranked.iter().filter(|row| !row.is_settled()).count() {
            0 => String::new(),
            1 => format!(", but 1 of the {} is not solved", ranked.len()),
            count => format!(", but {count} of the {} are not solved", ranked.len()),
        }
    }
}
