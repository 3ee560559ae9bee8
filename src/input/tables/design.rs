//! A design.csv → the choices that it takes.

use std::collections::HashMap;
use std::rc::Rc;

use crate::case::{
    Case, Choice, ChoiceRecord, NameIndex, NetworkDesign, PeriodId, Remarks, RoadMap, defused, did_you_mean, folded,
};
use crate::input::TableInput;
use crate::input::findings::{Findings, quoted};
use crate::input::schema::DESIGN;
use crate::input::sheet::number::Locale;
use crate::input::sheet::{Blocks, Grid, InputTable, Provenance, TablePart, header};
use crate::input::statements::Context;

const DECISIONS: [&str; 5] = ["open", "close", "supplier", "lane", "source"];

/// The design that a table lists, and the remarks on reading it. A choice that isn't listed isn't taken,
/// and one without a period is taken in each.
pub fn read_design(table: &TableInput, case: &Case) -> anyhow::Result<(RoadMap, Remarks)> {
    let is_header = |cell: &str| header::recognise(&DESIGN, cell).is_some();
    let mut findings = Findings::default();
    let design = (table.grid(&is_header, &|sheet| sheet == DESIGN.name, &mut findings))
        .and_then(|grid| read(Rc::new(grid), case, &mut findings));
    Ok(findings.conclude(design)?)
}

/// The same for the choices of a row of results, which may be of another case with the same sites.
pub fn design_of_records(records: &[ChoiceRecord], case: &Case) -> anyhow::Result<(RoadMap, Remarks)> {
    let mut grid = Grid::new(DESIGN.name, None);
    let mut findings = Findings::default();
    ChoiceRecord::COLUMNS.split(' ').for_each(|column| grid.push(column));
    grid.end_row(1);
    for (line, record) in (2..).zip(records) {
        record.fields().into_iter().for_each(|field| grid.push(&defused(field)));
        grid.end_row(line);
    }
    let design = grid
        .finish(&mut findings)
        .and_then(|grid| read(Rc::new(grid), case, &mut findings));
    Ok(findings.conclude(design)?)
}

/// A row's cells, in the order of [`ChoiceRecord::COLUMNS`] and without the period.
type Fields<'a> = [&'a str; 8];

/// What every row must state. A size and a site's type are needed only where there are several.
fn key([decision, site, _, from, _, to, _, mode]: Fields) -> [String; 5] {
    [decision, site, from, to, mode].map(folded)
}

fn fits(stated: Fields, record: &ChoiceRecord) -> bool {
    stated
        .iter()
        .zip(record.fields())
        .all(|(stated, own)| stated.is_empty() || folded(stated) == folded(own))
}

/// Why a row is none of the case's choices.
fn mistake(stated: Fields, namesakes: &[(Choice, ChoiceRecord)], sites: &NameIndex) -> String {
    let [decision, site, size, from, _, to, _, mode] = stated;
    if let Some(name) = [site, from, to]
        .into_iter()
        .find(|name| !name.is_empty() && sites.find(name).is_none())
    {
        return format!("no site is named {}{}", quoted(name), sites.hint(name));
    }
    let sizes: Vec<_> = namesakes
        .iter()
        .map(|(_, record)| &record.size)
        .filter(|it| !it.is_empty())
        .map(|it| quoted(it))
        .collect();
    let [site, size, from, to] = [site, size, from, to].map(quoted);
    match folded(decision).as_str() {
        "open" if namesakes.is_empty() => format!("{site} is no facility"),
        "open" if sizes.is_empty() => format!("{site} has no sizes, so none is {size}"),
        "open" => format!(
            "the size of {site} is {size}, but it must be one of {}",
            sizes.join(", ")
        ),
        "close" => format!("{site} is no existing facility"),
        "supplier" => format!("{site} is no supplier that has a fixed_cost"),
        "lane" | "source" if namesakes.len() > 1 => {
            format!("several arcs run from {from} to {to}; state from_type and to_type")
        }
        "lane" if mode.is_empty() => {
            format!("no arc from {from} to {to} without a mode has a fixed_cost or a min_flow")
        }
        "lane" => format!(
            "no arc from {from} to {to} by {} has a fixed_cost or a min_flow",
            quoted(mode)
        ),
        "source" => format!("{to} is no single-sourced customer with an arc from {from}"),
        _ => format!(
            "decision is {}, but it must be one of {}{}",
            quoted(decision),
            DECISIONS.join(", "),
            did_you_mean(decision, DECISIONS)
        ),
    }
}

/// Adds what goes without saying. A new site stays open once it has opened. An existing one is open up to the last
/// period that it is listed in, or until the period that it closes in, and closed from then on.
fn complete(RoadMap(mut designs): RoadMap, case: &Case) -> RoadMap {
    for (id, facility) in case.facilities.iter_enumerated() {
        let first_with = |choice: Choice, designs: &[NetworkDesign]| designs.iter().position(|it| it.has(choice));
        let closing = first_with(Choice::Close(id), &designs.raw);
        for choice in facility.sizes().map(Choice::Open) {
            let last = designs.raw.iter().rposition(|design| design.has(choice));
            let is_meant = last.is_some() || facility.sizes().len() == 1;
            let open = match facility.is_existing {
                true => 0..closing.filter(|_| is_meant).max(last.map(|last| last + 1)).unwrap_or(0),
                false => first_with(choice, &designs.raw).unwrap_or(designs.len())..designs.len(),
            };
            designs.raw[open]
                .iter_mut()
                .for_each(|design| _ = design.0.insert(choice));
        }
        if let Some(closing) = closing {
            designs.raw[closing..]
                .iter_mut()
                .for_each(|design| _ = design.0.insert(Choice::Close(id)));
        }
    }
    RoadMap(designs.into_iter().map(|design| design.with_closings(case)).collect())
}

fn read(grid: Rc<Grid>, case: &Case, findings: &mut Findings) -> Option<RoadMap> {
    let Some((top, _)) = header::find(&grid, &DESIGN) else {
        let message = format!(
            "has no header that names its columns, which are {}",
            ChoiceRecord::COLUMNS.replace(' ', ", ")
        );
        return findings.refuse((&grid.file, 0), message);
    };
    header::check_titles(&grid, top, findings);
    header::check_widths(&grid, top, findings);
    let parts = [TablePart::new(
        &DESIGN,
        grid,
        top,
        Provenance {
            blocks: Blocks::NoneCanBe,
            ..Provenance::default()
        },
    )];
    let table = InputTable::bind(&parts, Locale::default(), "", findings)?;
    let mut by_key: HashMap<_, Vec<_>> = HashMap::new();
    for (choice, record) in case
        .choices()
        .into_iter()
        .map(|choice| (choice, case.record_of(choice, PeriodId::FIRST)))
    {
        by_key
            .entry(key(std::array::from_fn(|at| record.fields()[at])))
            .or_default()
            .push((choice, record));
    }
    let slots: Vec<_> = ChoiceRecord::COLUMNS
        .split(' ')
        .map(|column| table.slot(column))
        .collect();
    let sites = NameIndex::of(case.sites().map(|site| case.site_name(site)));
    let context = Context {
        periods: NameIndex::of(case.periods.iter().map(|it| it.name.as_str())),
        ..Context::default()
    };
    let mut road_map = RoadMap::unchanging(case, &NetworkDesign::default());
    for row in table.rows().filter(|&row| !table.is_blank(row)) {
        let stated: Fields = std::array::from_fn(|at| table.name(row, slots[at], findings).unwrap_or_default());
        let namesakes = by_key.get(&key(stated)).map_or(&[][..], Vec::as_slice);
        match namesakes
            .iter()
            .filter(|(_, record)| fits(stated, record))
            .collect::<Vec<_>>()[..]
        {
            [(choice, _)] => {
                let Some(period) = context.period(&table, row, findings) else {
                    continue;
                };
                let designs = road_map
                    .0
                    .iter_mut_enumerated()
                    .filter(|(own, _)| period.is_none_or(|it| it == *own));
                designs.for_each(|(_, design)| _ = design.0.insert(*choice));
            }
            _ => findings.error(table.at(row), mistake(stated, namesakes, &sites)),
        }
    }
    Some(complete(road_map, case))
}
