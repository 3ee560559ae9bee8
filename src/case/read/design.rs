//! A design.csv → the choices that it takes.

use std::collections::HashMap;
use std::path::Path;

use crate::case::findings::{Findings, quoted};
use crate::case::names::{NameIndex, did_you_mean, folded};
use crate::case::schema::DESIGN;
use crate::case::sheet::number::Locale;
use crate::case::sheet::{self, Grid, InputTable, header};
use crate::case::{Case, Choice, ChoiceRecord, NetworkDesign};

const DECISIONS: [&str; 5] = ["open", "close", "supplier", "lane", "source"];

/// The design that a file lists, and the remarks on reading it. A choice that isn't listed isn't taken.
pub fn read_design(path: &Path, case: &Case) -> anyhow::Result<(NetworkDesign, Vec<String>)> {
    let (file, mut findings) = (path.display().to_string(), Findings::default());
    let is_header = |cell: &str| header::recognise(&DESIGN, cell).is_some();
    let design = sheet::read_bytes(path, &file, &mut findings)
        .and_then(|bytes| sheet::read_grid(&file, &bytes, &is_header, &|sheet| sheet == DESIGN.name, &mut findings))
        .and_then(|grid| read(&grid, case, &mut findings));
    findings.conclude(design)
}

/// A row's cells, in the order of [`ChoiceRecord::COLUMNS`].
type Fields<'a> = [&'a str; 8];

/// What every row must state. A size and a site's type are needed only where there are several.
fn key([decision, site, _, from, _, to, _, mode]: Fields) -> [String; 5] {
    [decision, site, from, to, mode].map(folded)
}

fn fits(stated: Fields, record: &ChoiceRecord) -> bool {
    stated.iter().zip(record.fields()).all(|(stated, own)| stated.is_empty() || folded(stated) == folded(own))
}

/// Why a row is none of the case's choices.
fn mistake(stated: Fields, namesakes: &[(Choice, ChoiceRecord)], sites: &NameIndex) -> String {
    let [decision, site, size, from, _, to, _, mode] = stated;
    if let Some(name) = [site, from, to].into_iter().find(|name| !name.is_empty() && sites.find(name).is_none()) {
        return format!("no site is named {}{}", quoted(name), sites.hint(name));
    }
    let sizes: Vec<_> =
        namesakes.iter().map(|(_, record)| &record.size).filter(|it| !it.is_empty()).map(|it| quoted(it)).collect();
    let [site, size, from, to] = [site, size, from, to].map(quoted);
    match folded(decision).as_str() {
        "open" if namesakes.is_empty() => format!("{site} is no facility"),
        "open" if sizes.is_empty() => format!("{site} has no sizes, so none is {size}"),
        "open" => format!("the size of {site} is {size}, but it must be one of {}", sizes.join(", ")),
        "close" => format!("{site} is no existing facility"),
        "supplier" => format!("{site} is no supplier that has a fixed_cost"),
        "lane" | "source" if namesakes.len() > 1 => {
            format!("several arcs run from {from} to {to}; state from_type and to_type")
        }
        "lane" if mode.is_empty() => {
            format!("no arc from {from} to {to} without a mode has a fixed_cost or a min_flow")
        }
        "lane" => format!("no arc from {from} to {to} by {} has a fixed_cost or a min_flow", quoted(mode)),
        "source" => format!("{to} is no single-sourced customer with an arc from {from}"),
        _ => format!(
            "decision is {}, but it must be one of {}{}",
            quoted(decision),
            DECISIONS.join(", "),
            did_you_mean(decision, DECISIONS)
        ),
    }
}

fn read(grid: &Grid, case: &Case, findings: &mut Findings) -> Option<NetworkDesign> {
    let Some((top, _)) = header::find(grid, &DESIGN) else {
        let message =
            format!("has no header that names its columns, which are {}", ChoiceRecord::COLUMNS.replace(' ', ", "));
        return findings.refuse(&grid.file, 0, message);
    };
    header::check_shape(grid, top, findings);
    let table = InputTable::bind(grid, top, &DESIGN, Locale::default(), findings)?;
    let mut by_key: HashMap<_, Vec<_>> = HashMap::new();
    for (choice, record) in case.choices().into_iter().map(|choice| (choice, case.record_of(choice))) {
        by_key.entry(key(record.fields())).or_default().push((choice, record));
    }
    let slots: Vec<_> = ChoiceRecord::COLUMNS.split(' ').map(|column| table.slot(column)).collect();
    let (sites, mut design) = (NameIndex::of(case.sites().map(|site| case.site_name(site))), NetworkDesign::default());
    for row in table.rows().filter(|&row| !table.is_blank(row)) {
        let stated: Fields = std::array::from_fn(|at| table.name(row, slots[at], findings).unwrap_or_default());
        let namesakes = by_key.get(&key(stated)).map_or(&[][..], Vec::as_slice);
        match namesakes.iter().filter(|(_, record)| fits(stated, record)).collect::<Vec<_>>()[..] {
            [(choice, _)] => _ = design.0.insert(*choice),
            _ => findings.error(table.file(), table.line(row), mistake(stated, namesakes, &sites)),
        }
    }
    Some(design.with_closings(case))
}
