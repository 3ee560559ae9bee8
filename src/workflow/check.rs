//! What a valid case holds, and the size of its model.

use anyhow::Result;

use super::options::Selection;
use crate::case::Case;
use crate::formats::ModelView;
use crate::model::NetworkProgram;
use crate::results::{Cell, Document};
use crate::two_stage::extensive::{ExtensiveForm, Framing};

pub fn check(case: &Case) -> Result<Document> {
    let (job, program) = (Selection::default().jobs(case)?.remove(0), NetworkProgram::new(case));
    let extensive = ExtensiveForm::new(&program, &job.target, &Framing::fresh(true));
    let model = extensive.model(&job.model_name());
    let view = ModelView::of(&model);
    let counts = [
        ("suppliers", case.suppliers.len()),
        ("facilities", case.facilities.len()),
        ("customers", case.customers.len()),
        ("arcs", case.lanes.len()),
        ("products", case.products.len()),
        ("scenarios", case.scenarios.len()),
        ("rules", case.rules.len()),
        ("goals", case.goals.len()),
        ("columns", view.column_count()),
        ("binaries", model.core.columns.iter().filter(|column| column.integer).count()),
        ("rows", view.row_count()),
        ("sizes", case.sizes.iter().filter(|size| !size.name.is_empty()).count()),
        ("processes", if case.lists_production { case.processes.len() } else { 0 }),
        ("bills", case.bills.len()),
        ("service_levels", case.service_levels.len()),
        ("periods", if case.names_periods() { case.periods.len() } else { 0 }),
    ];
    Ok(Document {
        title: format!("{}: no mistakes found", case.name),
        facts: counts.into_iter().map(|(key, count)| (key, Cell::Count(count as u64))).collect(),
        sheets: Vec::new(),
        notes: vec![format!("Columns, binaries and rows are those of the extensive form {}.", job.file_stem())],
        has_prices: false,
    })
}
