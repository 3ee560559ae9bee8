//! What the uncertainty costs: the payoff table, EVPI, VSS and the value of foresight.

use serde::{Deserialize, Serialize};

use super::variation::difference;
use super::{CaseSummary, Cell, Document, Row, Sheet, Status};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Analysis {
    pub least_mean: f64,
    /// The expected cost if the scenario were known before building.
    pub wait_and_see: f64,
    /// The most by which either of those two, or the least mean without foresight, may be too high, where that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gap_amount: Option<f64>,
    /// The best design for the average scenario, if there is one.
    pub mean_value_open: Option<Vec<String>>,
    /// That design's expected cost over the true scenarios, if it can serve them all.
    pub mean_value_mean: Option<f64>,
    /// The least mean when each period is operated on what has happened so far, if there is such a plan.
    #[serde(default)]
    pub no_foresight_mean: Option<f64>,
    /// That plan's facilities, where foresight can matter.
    #[serde(default)]
    pub no_foresight_open: Option<Vec<String>>,
    /// Every optimum behind these figures is proven.
    pub proven: bool,
    pub notes: Vec<String>,
}

pub fn analysis_document(
    summary: &CaseSummary,
    rows: &[Row],
    analysis: Option<&Analysis>,
    notes: &[String],
) -> Document {
    let amount = |value: fn(&Analysis) -> Option<f64>| Cell::amount(analysis.and_then(value));
    let status = analysis.map_or(
        "no_solution",
        |analysis| if analysis.proven { "optimal" } else { "feasible" },
    );
    let mut facts = vec![
        (
            "evpi",
            Cell::amount(analysis.map(|it| difference(it.least_mean, it.wait_and_see))),
        ),
        (
            "vss",
            Cell::amount(analysis.and_then(|it| Some(difference(it.mean_value_mean?, it.least_mean)))),
        ),
        ("least_mean", amount(|it| Some(it.least_mean))),
        ("wait_and_see", amount(|it| Some(it.wait_and_see))),
        (
            "mean_value_open",
            analysis
                .and_then(|it| it.mean_value_open.clone())
                .map_or(Cell::Blank, Cell::Names),
        ),
        ("mean_value_mean", amount(|it| it.mean_value_mean)),
        ("status", Cell::Text(status.to_owned())),
    ];
    if !summary.periods.is_empty() {
        facts.extend([
            (
                "foresight_value",
                Cell::amount(analysis.and_then(|it| Some(difference(it.no_foresight_mean?, it.least_mean)))),
            ),
            ("no_foresight_mean", amount(|it| it.no_foresight_mean)),
            (
                "no_foresight_open",
                analysis
                    .and_then(|it| it.no_foresight_open.clone())
                    .map_or(Cell::Blank, Cell::Names),
            ),
        ]);
    }
    let line = |row: &Row| row.cells().into_iter().chain(row.later_cells(summary));
    let columns = rows
        .first()
        .map_or_else(Vec::new, |row| line(row).map(|cell| cell.0).collect());
    let cells = rows.iter().map(|row| line(row).map(|cell| cell.1).collect());
    let are_least = rows
        .iter()
        .all(|row| row.status != Status::Feasible && !row.has_wide_gap());
    let title = format!(
        "Payoff table: each objective at {}",
        if are_least {
            "its least"
        } else {
            "the least that was found"
        }
    );
    let payoff = Sheet {
        columns,
        ..Sheet::new("payoff", &title, "", cells)
    };

    let mut notes = notes.to_vec();
    notes.push("EVPI is what knowing the scenario before building would save. VSS is what planning for the average scenario would lose.".to_owned());
    if summary.ties_periods {
        notes.push(
            "The foresight value is what seeing the later periods from the start saves; no real operation can."
                .to_owned(),
        );
    } else if summary.periods.len() > 1 {
        notes.push(
            "Foresight is worth nothing here, as no stock or emissions limit ties the periods together.".to_owned(),
        );
    }
    if rows
        .iter()
        .any(|row| row.figures.is_some_and(|figures| figures.waste > 0.0))
    {
        notes.push("Waste is money burnt in cheap scenarios to lower the variance; it buys no safety.".to_owned());
    }
    notes.extend(
        rows.iter()
            .filter_map(|row| Some(format!("{}: {}", row.id, row.message.as_ref()?))),
    );
    notes.extend(analysis.into_iter().flat_map(|analysis| analysis.notes.clone()));
    let title = format!("{}: what the uncertainty costs", summary.name);
    Document {
        title,
        facts,
        sheets: vec![payoff],
        notes,
        has_prices: summary.has_prices,
        ..Document::default()
    }
}
