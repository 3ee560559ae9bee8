//! A design with each of its sites taken out in turn, worst first.

use super::document::Document;
use super::row::{Row, Status};
use super::sheet::{Cell, Sheet};
use super::table::Table;

/// Those that leave demand unmet which must be met; then those that break another requirement; then the rest.
fn harm(row: &Row) -> (u8, f64) {
    match (row.mean(), row.variation.relaxed_mean) {
        (Some(mean), _) => (1, mean),
        (_, Some(mean)) => (2, mean),
        _ if row.status == Status::Infeasible => (3, -row.fill_rate.unwrap_or(0.0)),
        _ => (0, 0.0),
    }
}

impl Table {
    /// The first row is the design with nothing taken out.
    pub(crate) fn rank_by_harm(&mut self) {
        if let [_, outages @ ..] = self.rows.as_mut_slice() {
            outages.sort_by(|a, b| harm(b).0.cmp(&harm(a).0).then(harm(b).1.total_cmp(&harm(a).1)));
        }
    }
}

fn line(row: &Row) -> Vec<Cell> {
    let variation = &row.variation;
    let figures = row.figures;
    vec![
        Cell::text(variation.site.as_deref().or(Some(&row.id))),
        Cell::amount(row.mean()),
        Cell::amount(variation.increase),
        Cell::fraction(row.fill_rate),
        Cell::text(variation.role.as_deref()),
        Cell::text(Some(row.status.name())),
        Cell::amount(figures.map(|it| it.cvar)),
        Cell::fraction(figures.and_then(|it| it.risk)),
        variation.cell("relaxed", None),
        variation.cell("relaxed_mean", None),
        Cell::text(row.message.as_deref()),
    ]
}

pub fn stress_document(
    Table {
        summary, rows, notes, ..
    }: &Table,
) -> Option<Document> {
    let (base, outages) = rows.split_first()?;
    let columns = "site mean increase fill_rate role status cvar risk relaxed relaxed_mean message";
    let mut notes = notes.clone();
    notes.push(
        "Each site is out in every period and scenario. Its fixed costs are still paid, and the design stays as it is."
            .to_owned(),
    );
    if outages.iter().any(|row| row.status == Status::Infeasible) {
        notes.push(
            "Where the design then has no plan, the fill rate is that without the relaxed requirements, or else the \
             highest that can be reached."
                .to_owned(),
        );
    }
    notes.extend(
        rows.iter()
            .filter_map(|row| Some(format!("{}: {}", row.id, row.message.as_ref()?))),
    );
    Some(Document {
        title: format!("{}: which failure hurts most", summary.name),
        facts: vec![
            ("open", Cell::Names(base.open.clone())),
            ("base_mean", Cell::amount(base.mean())),
            ("base_fill_rate", Cell::fraction(base.fill_rate)),
        ],
        sheets: vec![Sheet::new(
            "sites",
            "With one site out",
            columns,
            outages.iter().map(line),
        )],
        is_about_sheet: true,
        notes,
        warnings: Vec::new(),
        has_prices: summary.has_prices,
    })
}
