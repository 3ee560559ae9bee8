//! What a valid case was understood to say, and the size of its model.

mod balance;
mod chain;
mod costs;

use anyhow::Result;

use super::source::Source;
use crate::case::Case;
use crate::formats::ModelView;
use crate::model::NetworkProgram;
use crate::monitor::Monitor;
use crate::options::Selection;
use crate::results::{Cell, Document};
use crate::two_stage::extensive::{ExtensiveForm, Framing};

/// The what-ifs are checked too, which reading the case leaves out.
pub fn check(mut source: Source, is_strict: bool, monitor: &Monitor) -> Result<Document> {
    let warnings = source.case.check_what_ifs_quickly(source.case.what_ifs()?)?;
    source.warn(warnings, is_strict, monitor)?;
    describe(&source.case)
}

fn describe(case: &Case) -> Result<Document> {
    let job = Selection::default().jobs(case)?.remove(0);
    let program = NetworkProgram::new(case);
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
        (
            "binaries",
            model.core.columns.iter().filter(|column| column.integer).count(),
        ),
        ("rows", view.row_count()),
        ("sizes", case.sizes.iter().filter(|size| !size.name.is_empty()).count()),
        (
            "processes",
            if case.lists_production { case.processes.len() } else { 0 },
        ),
        ("bills", case.bills.len()),
        ("service_levels", case.service_levels.len()),
        ("periods", if case.names_periods() { case.periods.len() } else { 0 }),
        ("whatifs", case.what_ifs()?.len()),
    ];
    let (echelons, flow) = chain::echelon_sheet(case);
    let (makers, making) = chain::maker_sheet(case);
    let (balance, shortfalls) = balance::sheet(case);
    let size = format!(
        "Columns, binaries and rows are those of the extensive form {}.",
        job.file_stem()
    );
    let warnings = match case.warnings().len() {
        0 => String::new(),
        1 => ", and 1 warning".to_owned(),
        count => format!(", and {count} warnings"),
    };
    Ok(Document {
        title: format!("{}: no mistakes found{warnings}", case.name),
        facts: counts
            .into_iter()
            .map(|(key, count)| (key, Cell::Count(count as u64)))
            .collect(),
        sheets: vec![echelons, makers, balance, costs::sheet(case)],
        notes: [flow, making].into_iter().chain(shortfalls).chain([size]).collect(),
        warnings: case.warnings().to_vec(),
        ..Document::default()
    })
}
