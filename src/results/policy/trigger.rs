//! A short condition that holds in just the scenarios in which something is done.

use super::signals::{Seen, Signal};
use crate::case::Case;
use crate::text::{in_words, significant};
use crate::tolerances::TIE;

/// Two conditions are joined only from among this many. With more, some pair would fit by chance.
const MOST_PAIRED: usize = 60;

/// The scenarios that a trigger must hold in, and those that it must not. It may say anything of the rest.
#[derive(Clone, Copy)]
pub struct Split<'s> {
    pub takers: &'s [usize],
    pub others: &'s [usize],
}

/// A signal's being above a threshold, or below it.
#[derive(Clone, Copy)]
struct Condition<'s> {
    signal: &'s Signal,
    is_above: bool,
    threshold: f64,
}

/// The roundest number that lies strictly between two, as near to their middle as such a number can be.
fn roundest_between(low: f64, high: f64) -> f64 {
    let middle = low / 2.0 + high / 2.0;
    let margin = (high - low) / 20.0;
    let mut power = 10_f64.powf(low.abs().max(high.abs()).log10().ceil());
    while power > margin {
        for step in [power, power / 2.0] {
            let round = significant((middle / step).round() * step, 15);
            if low + margin < round && round < high - margin {
                return round;
            }
        }
        power /= 10.0;
    }
    middle
}

impl<'s> Condition<'s> {
    /// The condition of this direction that holds for all takers and for the fewest others, unless it holds for all.
    fn tightest(signal: &'s Signal, is_above: bool, split: Split) -> Option<Self> {
        let sign = if is_above { 1.0 } else { -1.0 };
        let value = |scenario: &usize| sign * signal.values[*scenario];
        let least = split.takers.iter().map(value).reduce(f64::min)?;
        // A difference that is only rounding tells a director nothing.
        let below = split
            .others
            .iter()
            .map(value)
            .filter(|&other| other < least - TIE * least.abs());
        let threshold = sign * roundest_between(below.reduce(f64::max)?, least);
        Some(Self {
            signal,
            is_above,
            threshold,
        })
    }

    fn all(signals: &[&'s Signal], split: Split) -> impl Iterator<Item = Self> {
        let directions = signals.iter().flat_map(|&signal| [(signal, true), (signal, false)]);
        directions.filter_map(move |(signal, is_above)| Self::tightest(signal, is_above, split))
    }

    /// Whether the condition is true of a scenario. One that lies on the threshold passes for neither side.
    fn is(&self, truth: bool, scenario: usize) -> bool {
        let value = self.signal.values[scenario];
        if self.is_above == truth {
            value > self.threshold
        } else {
            value < self.threshold
        }
    }

    fn negated(self) -> Self {
        Self {
            is_above: !self.is_above,
            ..self
        }
    }

    fn words(&self, case: &Case) -> String {
        let when = case.in_period(self.signal.period);
        let side = if self.is_above { "above" } else { "below" };
        match &self.signal.seen {
            Seen::Amount(name) => format!("{name} is {side} {}{when}", in_words(self.threshold + 0.0)),
            Seen::Outage(site) if self.is_above => format!("{site} is down{when}"),
            Seen::Outage(site) => format!("{site} works{when}"),
        }
    }
}

/// Whether some conditions hold together in all takers, and in none of the others.
fn are_exact(conditions: &[Condition], split: Split) -> bool {
    let fails = |&scenario: &usize| conditions.iter().any(|condition| condition.is(false, scenario));
    let holds = |&scenario: &usize| conditions.iter().all(|condition| condition.is(true, scenario));
    split.others.iter().all(fails) && split.takers.iter().all(holds)
}

/// The first condition that tells the takers from the others.
pub fn single(case: &Case, signals: &[&Signal], split: Split) -> Option<String> {
    let condition = Condition::all(signals, split).find(|&condition| are_exact(&[condition], split))?;
    Some(condition.words(case))
}

/// The earliest two conditions that both hold in just the takers.
fn both<'s>(signals: &[&'s Signal], split: Split) -> Option<[Condition<'s>; 2]> {
    let conditions: Vec<Condition> = Condition::all(signals, split).take(MOST_PAIRED).collect();
    let mut pairs = (0..conditions.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    pairs.find_map(|places| Some(places.map(|place| conditions[place])).filter(|pair| are_exact(pair, split)))
}

/// Two conditions, joined by "and" or "or", that tell the takers from the others.
pub fn pair(case: &Case, signals: &[&Signal], split: Split) -> Option<String> {
    if let Some([one, other]) = both(signals, split) {
        return Some(format!("{} and {}", one.words(case), other.words(case)));
    }
    let reversed = Split {
        takers: split.others,
        others: split.takers,
    };
    let [one, other] = both(signals, reversed)?.map(Condition::negated);
    Some(format!("either {} or {}", one.words(case), other.words(case)))
}

#[cfg(test)]
mod tests {
    use super::roundest_between;

    #[test]
    fn a_threshold_is_the_roundest_number_between_two() {
        let cases = [
            (10.0, 30.0, 20.0),
            (1_130_000.0, 1_290_000.0, 1_200_000.0),
            (0.0, 1.0, 0.5),
            (-7.0, 3.0, 0.0),
            (0.123, 0.124, 0.1235),
            (100.0, 110.0, 105.0),
        ];
        for (low, high, roundest) in cases {
            assert_eq!(roundest_between(low, high), roundest, "between {low} and {high}");
        }
    }
}
