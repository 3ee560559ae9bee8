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
use crate::results::{Cell, Document, Job, Sheet};
use crate::two_stage::extensive::{ExtensiveForm, Framing};

/// Describes a case. It checks the what-ifs too, which reading the case doesn't do.
pub fn check(mut source: Source, is_strict: bool, monitor: &Monitor) -> Result<Document> {
    let warnings = source.case.check_what_ifs_quickly(source.case.what_ifs()?)?;
    source.warn(warnings, is_strict, monitor)?;
    describe(&source.case)
}

/// How many the case has of each thing, and the size of this job's extensive form.
fn counts(case: &Case, job: &Job) -> Result<Vec<(&'static str, Cell)>> {
    let program = NetworkProgram::new(case);
    let extensive = ExtensiveForm::new(&program, &job.target, &Framing::fresh(true));
    let model = extensive.model(&job.model_name());
    let view = ModelView::of(&model);

    let binaries = model.core.columns.iter().filter(|column| column.integer).count();
    let named_sizes = case.sizes.iter().filter(|size| !size.name.is_empty()).count();
    let listed_processes = if case.lists_production { case.processes.len() } else { 0 };
    let named_periods = if case.names_periods() { case.periods.len() } else { 0 };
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
        ("binaries", binaries),
        ("rows", view.row_count()),
        ("sizes", named_sizes),
        ("processes", listed_processes),
        ("bills", case.bills.len()),
        ("service_levels", case.service_levels.len()),
        ("periods", named_periods),
        ("whatifs", case.what_ifs()?.len()),
        ("rate_cards", case.rate_cards.len()),
        ("shipments", case.history.shipments.values().map(Vec::len).sum()),
        ("placed", case.origin.placings.len()),
    ];
    Ok(counts.map(|(key, count)| (key, Cell::Count(count as u64))).into())
}

/// Where each site without coordinates was put.
fn places(case: &Case) -> Sheet {
    let rows = case.origin.placings.iter().map(|placing| {
        let identity = case.identity(placing.site);
        let texts = [&identity.name, placing.site.role(), &placing.address, &placing.found]
            .map(|text| Cell::Text(text.to_owned()));
        let degrees = [
            identity.place.map(|place| place.latitude),
            identity.place.map(|place| place.longitude),
        ];
        texts.into_iter().chain(degrees.map(Cell::amount)).collect()
    });
    Sheet::new(
        "places",
        "Sites that were placed by their addresses",
        "site role address put_at latitude longitude",
        rows,
    )
    .ranked()
}

fn describe(case: &Case) -> Result<Document> {
    let job = Selection::default().jobs(case)?.remove(0);
    let facts = counts(case, &job)?;

    let (echelons, flow_note) = chain::echelon_sheet(case);
    let (sources, production_note) = chain::source_sheet(case);
    let (balance, shortage_note) = balance::sheet(case);
    let mut notes = vec![flow_note, production_note];
    notes.extend(shortage_note);
    notes.push(format!(
        "Columns, binaries and rows are those of the extensive form {}.",
        job.file_stem()
    ));

    let warnings = match case.warnings().len() {
        0 => String::new(),
        1 => ", and 1 warning".to_owned(),
        count => format!(", and {count} warnings"),
    };
    Ok(Document {
        title: format!("{}: no mistakes found{warnings}", case.name),
        facts,
        sheets: vec![echelons, sources, balance, costs::sheet(case), places(case)],
        notes,
        warnings: case.warnings().to_vec(),
        ..Document::default()
    })
}
