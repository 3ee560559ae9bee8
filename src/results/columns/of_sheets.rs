//! The columns of other sheets, and the facts, that need more than their cells say. Any other name needs no entry.

use super::column::{Column, Scope, Shown, USUAL, Unit};

pub const ALL: &[Column] = &[
    total("mean_low", "profit_high"),
    total("mean_high", "profit_low"),
    total("cost", "profit"),
    total("cvar_low", "profit_cvar_high"),
    total("cvar_high", "profit_cvar_low"),
    total("least_mean", "most_profit"),
    total("wait_and_see", "wait_and_see_profit"),
    total("mean_value_mean", "mean_value_profit"),
    total("candidate_mean", "candidate_profit"),
    total("no_foresight_mean", "no_foresight_profit"),
    total("waiting_mean", "waiting_profit"),
    total("fixed_mean", "fixed_profit"),
    total("discounted_cost", "discounted_profit"),
    total("mean_change", "profit_change"),
    total("cvar_change", "profit_cvar_change"),
    total("base_mean", "base_profit"),
    total("full_mean", "full_profit"),
    total("aggregated_mean", "aggregated_profit"),
    of_unit("cvar_error", Unit::Percentage),
    total("relaxed_mean_low", "relaxed_profit_high"),
    total("relaxed_mean_high", "relaxed_profit_low"),
    Column {
        shown: Shown::UnlessZero,
        ..total("revenue", "revenue")
    },
    optional("production"),
    optional("contracts"),
    optional("closing"),
    optional("carbon"),
    optional("holding"),
    optional("duty"),
    optional("inventory"),
    optional("service_penalty"),
    optional("rate_cards"),
    optional("shipments"),
    optional("for_vehicles"),
    optional("for_distance"),
    optional("for_weight"),
    optional("for_units"),
    optional("minimum"),
    optional("min_weight"),
    of_unit("rate", Unit::Rate),
    of_unit("times", Unit::Rate),
    of_unit("per_unit", Unit::Rate),
    optional("emissions_low"),
    optional("emissions_high"),
    optional("sizes"),
    optional("processes"),
    optional("bills"),
    optional("service_levels"),
    optional("periods"),
    optional("stock"),
    optional("supply"),
    optional("whatifs"),
    of_unit("latitude", Unit::Rate),
    of_unit("longitude", Unit::Rate),
    of_unit("x", Unit::Rate),
    of_unit("y", Unit::Rate),
    optional("placed"),
    of_unit("difference", Unit::Difference),
    of_unit("error", Unit::Percentage),
    of_unit("saved_share", Unit::Percentage),
    of_unit("allowed", Unit::Rate),
    of_unit("reached", Unit::Rate),
    for_scripts("from_type"),
    for_scripts("to_type"),
    for_scripts("up_to"),
    of_unit("chance", Unit::Percentage),
    // Beside the freight they would seem to count it twice. People get them among the costs by category.
    for_scripts("inbound_freight"),
    for_scripts("transfer_freight"),
    for_scripts("outbound_freight"),
    of_unit("opens", Unit::Changes),
    of_unit("closes", Unit::Changes),
    of_unit("resizes", Unit::Changes),
    of_unit("role", Unit::Text),
    of_unit("name", Unit::Text),
    of_unit("version", Unit::Text),
    of_unit("path", Unit::Text),
];

const OF_SHEETS: Column = Column {
    scope: Scope::Sheets,
    ..USUAL
};

/// A total cost, and its name with the opposite sign.
const fn total(name: &'static str, as_profit: &'static str) -> Column {
    Column {
        name,
        as_profit: Some(as_profit),
        ..OF_SHEETS
    }
}

/// A column of a feature that a case may not use.
const fn optional(name: &'static str) -> Column {
    Column {
        name,
        shown: Shown::UnlessZero,
        ..OF_SHEETS
    }
}

const fn for_scripts(name: &'static str) -> Column {
    Column {
        name,
        shown: Shown::Never,
        ..OF_SHEETS
    }
}

const fn of_unit(name: &'static str, unit: Unit) -> Column {
    Column {
        name,
        unit,
        ..OF_SHEETS
    }
}
