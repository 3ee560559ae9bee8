//! The cost and the service along the number of sites: the chart, and the sentences that say where it flattens.

use crate::model::{CostKind, Leg};
use crate::report::{Headline, Money, capitalised, percent};
use crate::results::{Chart, Coverage, Opening, Row, Series, Stack, StackChart, Table, TradeOff, difference};
use crate::text::{exact, round_step};

/// The curve is flat where it is within this share of its least, not counting the costs that the number of sites hardly moves.
const FLAT: f64 = 0.01;
/// A cost is left out of the stacks if it is this large a share of them, and its range is less than `STEADY` of itself.
const LARGE: f64 = 0.15;
const STEADY: f64 = 0.02;
/// The chart has at most this many layers and this many lines.
const MOST_LAYERS: usize = 7;
const MOST_LINES: usize = 4;

pub fn sites_in_words(count: usize) -> String {
    if count == 1 {
        "1 site".to_owned()
    } else {
        format!("{count} sites")
    }
}

/// A limit that some share of the demand is delivered within.
pub struct Reach {
    pub name: String,
    /// `None` for a service level.
    pub distance: Option<f64>,
    /// For each row.
    pub shares: Vec<Option<f64>>,
}

pub struct Curve<'t> {
    pub table: &'t Table,
    /// For each row.
    pub coverages: Vec<Option<&'t Coverage>>,
    pub reaches: Vec<Reach>,
    /// Each kind of cost that some row has, with the freight by leg.
    layers: Vec<Series>,
}

/// Three round distances around that of a delivery in the middle row.
fn round_bands(coverages: &[Option<&Coverage>]) -> Vec<f64> {
    let means: Vec<f64> = coverages
        .iter()
        .flatten()
        .filter_map(|coverage| coverage.deliveries.mean_distance())
        .collect();
    let Some(&mean) = means.get(means.len() / 2).filter(|&&mean| mean > 0.0) else {
        return Vec::new();
    };
    let first = round_step(mean / 2.5);
    let second = round_step(1.5 * first);
    vec![first, second, round_step(1.5 * second)]
}

fn layers_of(table: &Table) -> Vec<Series> {
    let series = |name: &str, value: &dyn Fn(&Row) -> Option<f64>| Series {
        name: capitalised(&name.replace('_', " ")),
        values: table.rows.iter().map(value).collect(),
    };
    let mut layers = Vec::new();
    for (kind, name) in CostKind::NAMES.into_iter().enumerate() {
        if kind == CostKind::Freight as usize {
            let of_leg = |(leg, name)| {
                series(name, &|row| {
                    row.detail.as_ref()?.freight_by_leg.get::<usize>(leg).copied()
                })
            };
            layers.extend(Leg::NAMES.into_iter().enumerate().map(of_leg));
        } else {
            layers.push(series(name, &|row| row.detail.as_ref()?.costs.get(kind).copied()));
        }
    }
    layers.retain(|layer| layer.values.iter().flatten().any(|&value| value != 0.0));
    layers
}

/// The least and the greatest of a series' values.
fn range_of(series: &Series) -> (f64, f64) {
    let values = || series.values.iter().flatten().copied();
    (
        values().fold(f64::INFINITY, f64::min),
        values().fold(f64::NEG_INFINITY, f64::max),
    )
}

impl<'t> Curve<'t> {
    pub fn of(
        table: &'t Table,
        coverages: Vec<Option<&'t Coverage>>,
        bands: &[f64],
        levels: &[String],
        unit: &str,
    ) -> Self {
        let shares =
            |share: &dyn Fn(&Coverage) -> Option<f64>| coverages.iter().map(|coverage| share((*coverage)?)).collect();
        let mut reaches = Vec::new();
        for (index, name) in levels.iter().enumerate() {
            reaches.push(Reach {
                name: name.clone(),
                distance: None,
                shares: shares(&|coverage| coverage.served.get(index).copied()),
            });
        }
        for distance in if bands.is_empty() {
            round_bands(&coverages)
        } else {
            bands.to_vec()
        } {
            let name = format!("within {}{unit}", exact(distance));
            if reaches.iter().all(|reach| reach.name != name) {
                reaches.push(Reach {
                    name,
                    distance: Some(distance),
                    shares: shares(&|coverage| Some(coverage.deliveries.share_within(distance))),
                });
            }
        }
        Self {
            table,
            coverages,
            reaches,
            layers: layers_of(table),
        }
    }

    /// What a row has least of: its mean or its CVaR.
    fn cost(&self, place: usize) -> Option<f64> {
        let figures = self.table.rows.get(place)?.figures?;
        Some(if self.table.trade_off == TradeOff::Cvar {
            figures.cvar
        } else {
            figures.mean
        })
    }

    fn planned(&self) -> impl DoubleEndedIterator<Item = (usize, f64)> {
        (0..self.table.rows.len()).filter_map(|place| Some((place, self.cost(place)?)))
    }

    /// Of rows that tie, it is that with the fewest sites.
    fn cheapest(&self) -> Option<(usize, f64)> {
        self.planned()
            .reduce(|best, other| if difference(other.1, best.1) < 0.0 { other } else { best })
    }

    fn count(&self, place: usize) -> usize {
        self.table.rows[place].variation.sites.unwrap_or_default()
    }

    /// Whether a layer would only lift all the stacks alike, and so hide what changes. What is earned is no cost to stack.
    fn is_left_out(&self, layer: &Series) -> bool {
        let (least, most) = range_of(layer);
        let all: f64 = self.layers.iter().map(|layer| range_of(layer).1.max(0.0)).sum();
        let is_steady = |layer: &Series| range_of(layer).1 - range_of(layer).0 <= STEADY * range_of(layer).1.abs();
        let has_others = self
            .layers
            .iter()
            .any(|other| !is_steady(other) && range_of(other).1 > 0.0);
        most <= 0.0 || (is_steady(layer) && least >= LARGE * all && has_others)
    }

    pub fn chart(&self) -> Chart {
        let money = Money::of(self.table);
        let (left_out, mut layers): (Vec<Series>, Vec<Series>) =
            self.layers.iter().cloned().partition(|layer| self.is_left_out(layer));
        // The steadiest lie at the bottom, where they don't bend the others.
        let spread = |layer: &Series| range_of(layer).1 - range_of(layer).0;
        layers.sort_by(|one, other| range_of(other).1.total_cmp(&range_of(one).1));
        if layers.len() > MOST_LAYERS {
            let small = layers.split_off(MOST_LAYERS - 1);
            let sum = |place: usize| small.iter().map(|layer| layer.values[place]).sum();
            layers.push(Series {
                name: "Other".to_owned(),
                values: (0..self.table.rows.len()).map(sum).collect(),
            });
        }
        layers.sort_by(|one, other| spread(one).total_cmp(&spread(other)));

        let what = if self.table.trade_off == TradeOff::Cvar {
            "CVaR"
        } else {
            "whole mean"
        };
        let mut reading = format!(
            "Each stack is the best design that was found with that many sites, and has its {what} {} above it.",
            money.noun()
        );
        if !left_out.is_empty() {
            let names: Vec<String> = left_out.iter().map(|layer| layer.name.to_lowercase()).collect();
            reading += &format!(
                " The stacks leave out {}, which would hide what changes.",
                crate::report::names(&names)
            );
        }
        let recommended = self.cheapest().map(|(place, _)| place);
        let stack = |(place, row): (usize, &Row)| Stack {
            row: place,
            label: row
                .variation
                .sites
                .map_or_else(|| row.id.clone(), |count| count.to_string()),
            total: self
                .cost(place)
                .map(|cost| money.total(cost))
                .ok_or_else(|| if row.is_settled() { "no plan" } else { "not solved" }.to_owned()),
            is_recommended: recommended == Some(place),
        };
        let line = |reach: &Reach| Series {
            name: capitalised(&reach.name),
            values: reach.shares.clone(),
        };
        Chart::Stacks(StackChart {
            title: "Cost and service by the number of sites",
            reading,
            x_title: "Sites",
            y_title: "Mean cost".to_owned(),
            stacks: self.table.rows.iter().enumerate().map(stack).collect(),
            layers,
            shares: self.reaches.iter().take(MOST_LINES).map(line).collect(),
        })
    }

    /// The first and the last row of the stretch around the cheapest in which the curve is flat, and by how much it rises there.
    fn flat_stretch(&self, best: usize, least: f64) -> (usize, usize, f64) {
        let stacked = self.layers.iter().filter(|layer| !self.is_left_out(layer));
        let allowed = FLAT * stacked.filter_map(|layer| layer.values[best]).sum::<f64>();
        let is_flat = |&place: &usize| self.cost(place).is_some_and(|cost| cost - least <= allowed);
        let first = (0..best).rev().take_while(is_flat).last().unwrap_or(best);
        let last = (best + 1..self.table.rows.len())
            .take_while(is_flat)
            .last()
            .unwrap_or(best);
        let highest = (first..=last)
            .filter_map(|place| self.cost(place))
            .fold(least, f64::max);
        (first, last, difference(highest, least))
    }

    /// For a curve that is still falling at its end: from which row on each further site saves less than a tenth of the first.
    fn knee(&self, best: usize) -> Option<(usize, f64)> {
        let costs: Vec<(usize, f64)> = self.planned().take_while(|&(place, _)| place <= best).collect();
        let saving =
            |pair: &[(usize, f64)]| (pair[0].1 - pair[1].1) / (self.count(pair[1].0) - self.count(pair[0].0)) as f64;
        let first = saving(costs.get(..2)?);
        let small = costs.windows(2).rev().take_while(|pair| saving(pair) < first / 10.0);
        small.fold(None, |later: Option<(usize, f64)>, pair| {
            Some((pair[0].0, saving(pair).max(later.map_or(0.0, |(_, most)| most))))
        })
    }

    fn on_flattening(&self, headline: &Headline, best: usize, least: f64) -> String {
        let (first, last, rise) = self.flat_stretch(best, least);
        let before = self.planned().rev().find(|&(place, _)| place < first);
        let after = self.planned().find(|&(place, _)| place > last);
        let beside = |(place, cost): (usize, f64)| {
            format!(
                "with {} it {}",
                self.count(place),
                headline.effect(difference(cost, least))
            )
        };
        let sides: Vec<String> = before.into_iter().chain(after).map(beside).collect();
        if first < last {
            let within = if rise > 0.0 {
                format!("at worst it {}", headline.effect(rise))
            } else {
                format!("it {}", headline.effect(0.0))
            };
            let beyond = if sides.is_empty() {
                String::new()
            } else {
                format!("; {}", sides.join(", and "))
            };
            return format!(
                "The curve is flat from {} to {} sites, where {within}{beyond}",
                self.count(first),
                self.count(last)
            );
        }
        match (before, after, self.knee(best)) {
            (None, None, _) => headline.largest_cost(),
            (Some(_), None, Some((knee, most))) => format!(
                "The curve flattens at {}, after which each further site at best {}; it is still falling at {}",
                sites_in_words(self.count(knee)),
                headline.effect(-most),
                self.count(best)
            ),
            (Some(before), None, None) => format!(
                "The curve hasn't flattened by {} sites, so try more: {}",
                self.count(best),
                beside(before)
            ),
            (None, Some(after), _) => format!(
                "The curve only rises from {}: {}",
                sites_in_words(self.count(best)),
                beside(after)
            ),
            (Some(_), Some(_), _) => format!(
                "The curve turns at {}: {}",
                sites_in_words(self.count(best)),
                sides.join(", and ")
            ),
        }
    }

    fn on_service(&self, headline: &Headline, best: usize) -> String {
        // A share near two thirds has most room to change.
        let telling = |reach: &&Reach| {
            (
                reach.distance.is_some(),
                reach.shares[best].map_or(1.0, |share| (share - 0.7).abs()),
            )
        };
        let reach = self.reaches.iter().min_by(|one, other| {
            telling(one)
                .partial_cmp(&telling(other))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        let Some((reach, share)) = reach.and_then(|reach| Some((reach, reach.shares[best]?))) else {
            return headline.downside();
        };
        let ends = [self.planned().next(), self.planned().next_back()]
            .into_iter()
            .flatten()
            .filter(|&(place, _)| place != best);
        let others: Vec<String> = ends
            .filter_map(|(place, _)| Some(format!("{} with {}", percent(reach.shares[place]?), self.count(place))))
            .collect();
        let against = if others.is_empty() {
            String::new()
        } else {
            format!(", against {}", others.join(" and "))
        };
        format!(
            "With {}, {} of demand is delivered {}{against}",
            sites_in_words(self.count(best)),
            percent(share),
            reach.name
        )
    }

    pub fn opening(&self) -> Opening {
        let Some((best, least)) = self.cheapest() else {
            return Headline::without_plan(self.table);
        };
        Headline::opening(self.table, Some(best), |headline| {
            let among = format!("that makes {}, with ", sites_in_words(self.count(best)));
            [
                headline.recommendation(&among),
                self.on_flattening(headline, best, least),
                self.on_service(headline, best),
            ]
        })
    }
}
