//! Every column of a table of rows. CSV, JSON and its schema, the workbook, Python and the formats for people follow.

use super::column::{Column, Scope, Shown, USUAL, Unit, Values};
use crate::results::misses::Misses;
use crate::results::row::{Figures, Row, Status};
use crate::results::sheet::Cell;
use crate::results::variation::difference;

/// In the order that people get them.
pub const ALL: &[&Column] = &[
    &ID,
    &SITES,
    &VALUE,
    &CHANGE,
    &STATUS,
    &OPEN,
    &CLOSINGS,
    &SUPPLIERS,
    &LANES,
    &MEAN,
    &INCREASE,
    &BASE_DESIGN_MEAN,
    &REGRET,
    &OPENED,
    &CLOSED,
    &RETIMED,
    &RELAXED,
    &RELAXED_MEAN,
    &RELAXED_INCREASE,
    &MISS_PROBABILITY,
    &MISSED_DEMAND,
    &MISSED_SERVICE,
    &MISSED_SHARE,
    &NEAREST_MEAN,
    &EMISSIONS,
    &EMISSIONS_LIMIT,
    &VARIANCE,
    &STD_DEV,
    &RISK,
    &CVAR,
    &ALPHA,
    &BUDGET,
    &W,
    &WASTE,
    &DOMINATED_BY,
    &GAP,
    &GAP_AMOUNT,
    &SECONDS,
    &FILL_RATE,
    &RANK,
    &PROFIT,
    &MESSAGE,
];

/// Scripts may know these by their places, so this list never changes. A topic's columns follow them, and then any others.
pub const FIRST_FOR_SCRIPTS: &[&Column] = &[
    &ID,
    &STATUS,
    &OPEN,
    &MEAN,
    &VARIANCE,
    &STD_DEV,
    &RISK,
    &CVAR,
    &BUDGET,
    &W,
    &WASTE,
    &GAP,
    &SECONDS,
    &ALPHA,
    &MESSAGE,
    &EMISSIONS,
    &PROFIT,
    &EMISSIONS_LIMIT,
    &FILL_RATE,
    &DOMINATED_BY,
];

/// The first facts of a result that shows a row in its own way.
pub const MAIN_FACTS: &[&Column] = &[
    &ID, &STATUS, &OPEN, &MEAN, &VARIANCE, &STD_DEV, &RISK, &CVAR, &BUDGET, &WASTE,
];

/// The columns that say how far a design misses, where it has no plan.
pub const OF_MISSES: &[&Column] = &[
    &RELAXED_INCREASE,
    &MISS_PROBABILITY,
    &MISSED_DEMAND,
    &MISSED_SERVICE,
    &MISSED_SHARE,
    &NEAREST_MEAN,
];

pub const MISSES_NOTE: &str = "A relaxed mean is the cost without the requirements that can't be kept, and has no charge \
    for what is missed. The misses are the least that the design can have.";

pub const ID: Column = Column {
    name: "id",
    meaning: "The goal's id, or the name of the objective minimised.",
    unit: Unit::Text,
    values: Values::Required,
    cell: |row, _| Cell::Text(row.id.clone()),
    shown: Shown::Always,
    ..USUAL
};

/// People have it in the id.
pub const SITES: Column = Column {
    name: "sites",
    meaning: "Of greenfield: how many sites of the kind are open, existing ones included.",
    unit: Unit::Count,
    values: Values::NotNegative,
    scope: Scope::Topic,
    cell: |row, _| {
        row.variation
            .sites
            .map_or(Cell::Blank, |count| Cell::Count(count as u64))
    },
    shown: Shown::InSheets,
    ..USUAL
};

pub const VALUE: Column = Column {
    name: "value",
    meaning: "Of sweep: the number that was moved.",
    unit: Unit::Swept,
    scope: Scope::Topic,
    cell: |row, _| number(row.variation.value),
    ..USUAL
};

pub const CHANGE: Column = Column {
    name: "change",
    meaning: "Of sweep: yes where a new design takes over.",
    unit: Unit::Text,
    values: Values::Yes,
    scope: Scope::Topic,
    cell: |row, _| Cell::text(row.variation.is_change.then_some("yes")),
    ..USUAL
};

pub const STATUS: Column = Column {
    name: "status",
    meaning: "How the work ended. Only optimal and feasible rows have a plan.",
    unit: Unit::Text,
    values: Values::Status,
    cell: |row, _| Cell::Text(row.status.name().to_owned()),
    shown: Shown::Always,
    ..USUAL
};

pub const OPEN: Column = Column {
    name: "open",
    meaning: "The facilities that are open in any period, in input order. One that has several sizes reads like \
              Lyon (large).",
    unit: Unit::Names,
    values: Values::Required,
    cell: |row, _| Cell::Names(row.open.clone()),
    cell_for_people: Some(|row, summary| {
        let has_facilities = summary.sites.iter().any(|site| !site.open_names().is_empty());
        if has_facilities {
            names_in_plan(row, &row.open)
        } else {
            Cell::Blank
        }
    }),
    ..USUAL
};

pub const CLOSINGS: Column = Column {
    name: "closed",
    meaning: "The existing facilities that the design closes.",
    unit: Unit::Changes,
    scope: Scope::People,
    cell: |row, _| sites_of(row, "close"),
    shown_beside_topic: Some(Shown::Never),
    ..USUAL
};

pub const SUPPLIERS: Column = Column {
    name: "suppliers",
    meaning: "The suppliers whose contracts the design takes.",
    unit: Unit::Changes,
    scope: Scope::People,
    cell: |row, _| sites_of(row, "supplier"),
    ..USUAL
};

pub const LANES: Column = Column {
    name: "lanes",
    meaning: "How many lanes the design has a contract for.",
    unit: Unit::Count,
    scope: Scope::People,
    cell: |row, _| figure(row, |_| row.count_of("lane") as f64),
    shown: Shown::UnlessZero,
    ..USUAL
};

pub const MEAN: Column = Column {
    name: "mean",
    meaning: "The expected total cost, less any revenue.",
    cell: |row, _| figure(row, |figures| figures.mean),
    as_profit: Some("profit"),
    ..USUAL
};

pub const INCREASE: Column = Column {
    name: "increase",
    meaning: "Of compare, alternatives and greenfield: the mean, less that of the base, the first or the row before.",
    scope: Scope::Topic,
    cell: |row, _| number(row.variation.increase),
    as_profit: Some("profit_change"),
    ..USUAL
};

pub const BASE_DESIGN_MEAN: Column = Column {
    name: "base_design_mean",
    meaning: "Of compare: the mean if the base design is kept; null if it has no plan.",
    scope: Scope::Topic,
    cell: |row, _| number(row.variation.base_design_mean),
    as_profit: Some("base_design_profit"),
    ..USUAL
};

pub const REGRET: Column = Column {
    name: "regret",
    meaning: "Of compare: what keeping the base design loses, in the mean or the CVaR, whichever is minimised.",
    scope: Scope::Topic,
    cell: |row, _| number(row.variation.regret),
    ..USUAL
};

pub const OPENED: Column = Column {
    name: "opened",
    meaning: "Of compare, sweep and alternatives: the facilities that this row has, and that the base, the row \
              before or the first hasn't.",
    unit: Unit::Changes,
    scope: Scope::Topic,
    cell: |row, _| names_in_plan(row, &row.variation.opened),
    ..USUAL
};

pub const CLOSED: Column = Column {
    name: "closed",
    meaning: "The facilities that the base has and this row hasn't.",
    unit: Unit::Changes,
    scope: Scope::Topic,
    cell: |row, _| names_in_plan(row, &row.variation.closed),
    ..USUAL
};

pub const RETIMED: Column = Column {
    name: "retimed",
    meaning: "The facilities that both have, but in different periods.",
    unit: Unit::Changes,
    scope: Scope::Topic,
    cell: |row, _| names_in_plan(row, &row.variation.retimed),
    ..USUAL
};

pub const RELAXED: Column = Column {
    name: "relaxed",
    meaning: "Of compare: the requirements without which today's network has a plan, if it has none.",
    unit: Unit::Names,
    scope: Scope::Topic,
    cell: |row, _| match &row.variation.relaxed[..] {
        [] => Cell::Blank,
        relaxed => Cell::Names(relaxed.to_vec()),
    },
    ..USUAL
};

pub const RELAXED_MEAN: Column = Column {
    name: "relaxed_mean",
    meaning: "The mean of the plan without the relaxed requirements. It meets as much of the hard demand as it can.",
    scope: Scope::Topic,
    cell: |row, _| number(row.variation.relaxed_mean),
    as_profit: Some("relaxed_profit"),
    ..USUAL
};

pub const RELAXED_INCREASE: Column = Column {
    name: "relaxed_increase",
    meaning: "The relaxed mean, less the base's mean.",
    scope: Scope::Topic,
    cell: |row, _| number(row.variation.relaxed_increase),
    as_profit: Some("relaxed_profit_change"),
    ..USUAL
};

pub const MISS_PROBABILITY: Column = Column {
    name: "miss_probability",
    meaning: "Of a design without a plan: the chance that it misses hard demand or a hard service level.",
    unit: Unit::Share,
    values: Values::NotNegative,
    scope: Scope::Topic,
    cell: |row, _| missed(row, |misses| misses.probability),
    ..USUAL
};

pub const MISSED_DEMAND: Column = Column {
    name: "missed_demand",
    meaning: "The mean of the hard demand that it can't deliver, over all periods.",
    unit: Unit::Quantity,
    values: Values::NotNegative,
    scope: Scope::Topic,
    cell: |row, _| missed(row, |misses| misses.demand),
    shown: Shown::UnlessZero,
    ..USUAL
};

pub const MISSED_SERVICE: Column = Column {
    name: "missed_service",
    meaning: "The mean of the units that its hard service levels lack, over all periods.",
    cell: |row, _| missed(row, |misses| misses.service),
    ..MISSED_DEMAND
};

pub const MISSED_SHARE: Column = Column {
    name: "missed_share",
    meaning: "The most by which the share of a hard service level falls short, in any scenario and period.",
    unit: Unit::Share,
    cell: |row, _| missed(row, |misses| misses.service_share),
    ..MISSED_DEMAND
};

/// People get it only where it isn't the relaxed mean.
pub const NEAREST_MEAN: Column = Column {
    name: "nearest_mean",
    meaning: "The mean of the cheapest plan that misses no more than that.",
    scope: Scope::Topic,
    cell: |row, _| number(row.variation.nearest_mean),
    cell_for_people: Some(|row, _| {
        let differs = |&mean: &f64| {
            row.variation
                .relaxed_mean
                .is_none_or(|relaxed| difference(mean, relaxed) != 0.0)
        };
        number(row.variation.nearest_mean.filter(differs))
    }),
    as_profit: Some("nearest_profit"),
    ..USUAL
};

pub const EMISSIONS: Column = Column {
    name: "emissions",
    meaning: "The expected emissions; 0 where the case states none.",
    unit: Unit::Quantity,
    values: Values::NotNegative,
    cell: |row, _| figure(row, |figures| figures.emissions),
    shown: Shown::UnlessZero,
    ..USUAL
};

pub const EMISSIONS_LIMIT: Column = Column {
    name: "emissions_limit",
    meaning: "The most that any scenario may emit; null without a limit.",
    unit: Unit::Quantity,
    values: Values::NotNegative,
    cell: |row, _| number(row.emissions_limit),
    shown: Shown::UnlessShared,
    ..USUAL
};

pub const VARIANCE: Column = Column {
    name: "variance",
    meaning: "The variance of the total cost.",
    unit: Unit::WideRange,
    values: Values::NotNegative,
    cell: |row, _| figure(row, |figures| figures.variance),
    shown_beside_topic: Some(Shown::Never),
    ..USUAL
};

pub const STD_DEV: Column = Column {
    name: "std_dev",
    meaning: "The square root of the variance.",
    values: Values::NotNegative,
    cell: |row, _| figure(row, Figures::std_dev),
    ..USUAL
};

pub const RISK: Column = Column {
    name: "risk",
    meaning: "The probability that the cost exceeds the budget; null without a budget.",
    unit: Unit::Share,
    values: Values::NotNegative,
    cell: |row, _| number(row.figures.and_then(|figures| figures.risk)),
    ..USUAL
};

pub const CVAR: Column = Column {
    name: "cvar",
    meaning: "The mean cost of the most expensive 1 - alpha of outcomes.",
    cell: |row, _| figure(row, |figures| figures.cvar),
    as_profit: Some("profit_cvar"),
    ..USUAL
};

pub const ALPHA: Column = Column {
    name: "alpha",
    meaning: "The level of the CVaR.",
    unit: Unit::Share,
    values: Values::Level,
    cell: |row, _| number(Some(row.alpha)),
    shown: Shown::UnlessShared,
    ..USUAL
};

pub const BUDGET: Column = Column {
    name: "budget",
    meaning: "The cost that risk is measured against.",
    cell: |row, _| number(row.budget),
    as_profit: Some("profit_target"),
    shown: Shown::UnlessShared,
    ..USUAL
};

pub const W: Column = Column {
    name: "w",
    meaning: "The attainment level of a goal. It may be negative.",
    unit: Unit::WideRange,
    cell: |row, _| number(row.w),
    ..USUAL
};

pub const WASTE: Column = Column {
    name: "waste",
    meaning: "The mean, less the same design's mean under cheapest operation.",
    unit: Unit::Loss,
    cell: |row, _| figure(row, |figures| figures.waste),
    cell_for_people: Some(|row, _| figure(row, Figures::visible_waste)),
    shown: Shown::Always,
    shown_beside_topic: Some(Shown::UnlessZero),
    ..USUAL
};

pub const DOMINATED_BY: Column = Column {
    name: "dominated_by",
    meaning: "The id of a row whose design costs less in every scenario.",
    unit: Unit::Text,
    cell: |row, _| Cell::text(row.dominated_by.as_deref()),
    ..USUAL
};

pub const GAP: Column = Column {
    name: "gap",
    meaning: "The proven relative gap; null when no bound is known.",
    unit: Unit::Percentage,
    cell: |row, _| number(row.gap),
    cell_for_people: Some(|row, _| number(row.gap.filter(|_| row.status != Status::Optimal || row.has_wide_gap()))),
    ..USUAL
};

pub const GAP_AMOUNT: Column = Column {
    name: "gap_amount",
    meaning: "The gap in money; null when no bound is known, or only risk is minimised.",
    unit: Unit::Loss,
    values: Values::NotNegative,
    cell: |row, _| number(row.gap_amount),
    cell_for_people: Some(|row, _| number(row.wide_gap_amount())),
    ..USUAL
};

pub const SECONDS: Column = Column {
    name: "seconds",
    meaning: "The time that the row took.",
    unit: Unit::Seconds,
    values: Values::NotNegative,
    cell: |row, _| number(row.seconds),
    shown_beside_topic: Some(Shown::Never),
    ..USUAL
};

pub const FILL_RATE: Column = Column {
    name: "fill_rate",
    meaning: "The mean deliveries over the mean demand.",
    unit: Unit::Share,
    values: Values::NotNegative,
    cell: |row, _| number(row.fill_rate),
    shown: Shown::InSheets,
    ..USUAL
};

pub const RANK: Column = Column {
    name: "rank",
    meaning: "Of alternatives: the place, from 1.",
    unit: Unit::Count,
    values: Values::FromOne,
    scope: Scope::Topic,
    cell: |row, _| row.variation.rank.map_or(Cell::Blank, |rank| Cell::Count(rank as u64)),
    shown: Shown::InSheets,
    ..USUAL
};

/// People get it in the place of the mean.
pub const PROFIT: Column = Column {
    name: "profit",
    meaning: "The mean with the opposite sign; null where the case has no prices.",
    cell: |row, summary| number(row.mean().filter(|_| summary.has_prices).map(|mean| 0.0 - mean)),
    shown: Shown::Never,
    ..USUAL
};

/// People get it as a note.
pub const MESSAGE: Column = Column {
    name: "message",
    meaning: "Why the row has no plan, or why its plan is not proven. May span lines.",
    unit: Unit::Text,
    cell: |row, _| row.message.clone().map_or(Cell::Blank, Cell::Text),
    shown: Shown::Never,
    ..USUAL
};

fn number(value: Option<f64>) -> Cell {
    Cell::amount(value.filter(|value| value.is_finite()))
}

fn figure(row: &Row, pick: impl Fn(&Figures) -> f64) -> Cell {
    number(row.figures.as_ref().map(pick))
}

fn missed(row: &Row, pick: fn(Misses) -> f64) -> Cell {
    number(row.variation.misses.map(pick))
}

/// An empty list would say that a row without a plan has none of these, so that gets a blank.
fn names_in_plan(row: &Row, names: &[String]) -> Cell {
    if row.figures.is_some() {
        Cell::Names(names.to_vec())
    } else {
        Cell::Blank
    }
}

/// The sites that a row's design takes a decision for, in any period.
fn sites_of(row: &Row, decision: &str) -> Cell {
    Cell::Names(row.choices_of(decision).into_keys().map(|choice| choice.site).collect())
}
