//! A design.csv → the choices that it takes.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexSet;

use crate::case::{
    Case, Choice, ChoiceRecord, FacilityId, NameIndex, NetworkDesign, PeriodId, Policy, Remarks, RoadMap, defused,
    did_you_mean, folded, quoted,
};
use crate::input::findings::Findings;
use crate::input::schema::DESIGN;
use crate::input::sheet::number::Locale;
use crate::input::sheet::{Blocks, Grid, InputTable, Provenance, TablePart, header};
use crate::input::statements::{Context, Key};
use crate::input::table_input::TableInput;

const DECISIONS: [&str; 6] = ["open", "close", "supplier", "lane", "source", "level"];

/// What is made of the rows that hold only in some scenarios.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BranchRows {
    Read,
    /// They are about the scenarios of another case.
    Skipped,
}

/// The design that a table lists, and the remarks on reading it. A choice that isn't listed isn't taken,
/// and one without a period or scenarios is taken in each.
pub fn read_design(table: &TableInput, case: &Case, branch_rows: BranchRows) -> anyhow::Result<(Policy, Remarks)> {
    let is_header = |cell: &str| header::recognise(&DESIGN, cell).is_some();
    let mut findings = Findings::default();
    let grid = table.grid(&is_header, &|sheet| sheet == DESIGN.name, &mut findings);
    let design = grid.and_then(|grid| read(grid, case, branch_rows, &mut findings));
    Ok(findings.conclude(design)?)
}

/// As [`read_design`], for the choices of a row of results, which may be of another case with the same sites.
pub fn design_of_records(records: &[ChoiceRecord], case: &Case) -> anyhow::Result<(Policy, Remarks)> {
    let mut grid = Grid::new(DESIGN.name, None);
    for column in ChoiceRecord::COLUMNS.split(' ') {
        grid.push(column);
    }
    grid.push("scenarios");
    grid.end_row(1);
    for (line, record) in (2..).zip(records) {
        for field in record.fields() {
            grid.push(&defused(field));
        }
        grid.push(&defused(&record.scenarios.join("|")));
        grid.end_row(line);
    }
    let mut findings = Findings::default();
    let design = grid
        .finish(&mut findings)
        .and_then(|grid| read(grid, case, BranchRows::Read, &mut findings));
    Ok(findings.conclude(design)?)
}

/// A row's cells, in the order of [`ChoiceRecord::COLUMNS`] and without the period and the level.
type Fields<'a> = [&'a str; 8];

/// What every row must state. A size and a site's type are needed only where there are several.
type RequiredFields = [String; 5];

fn required_fields([decision, site, _, from, _, to, _, mode]: Fields) -> RequiredFields {
    [decision, site, from, to, mode].map(folded)
}

/// The case's choices, each with its record.
fn choices_by_fields(case: &Case) -> HashMap<RequiredFields, Vec<(Choice, ChoiceRecord)>> {
    let mut choices: HashMap<_, Vec<_>> = HashMap::new();
    // One level of each size stands for them all, as a row says by its number which is meant.
    let is_listed = |choice: &Choice| !choice.is_implied() && !matches!(choice, Choice::Level(_, 1..));
    for choice in case.choices().into_iter().filter(is_listed) {
        let record = case.record_of(choice, PeriodId::FIRST);
        let [fields @ .., _period, _level] = record.fields();
        choices
            .entry(required_fields(fields))
            .or_default()
            .push((choice, record));
    }
    choices
}

/// Whether every cell that is filled agrees with a record.
fn fits(stated: Fields, record: &ChoiceRecord) -> bool {
    let mut pairs = stated.iter().zip(record.fields());
    pairs.all(|(stated, own)| stated.is_empty() || folded(stated) == folded(own))
}

/// Why a row is none of the case's choices. The `namesakes` are the choices that have its required fields.
fn explain(stated: Fields, namesakes: &[(Choice, ChoiceRecord)], sites: &NameIndex) -> String {
    let [decision, site, size, from, _, to, _, mode] = stated;
    for name in [site, from, to] {
        if !name.is_empty() && sites.find(name).is_none() {
            return format!("no site is named {}{}", quoted(name), sites.hint(name));
        }
    }
    let sizes: Vec<String> = namesakes
        .iter()
        .filter(|(_, record)| !record.size.is_empty())
        .map(|(_, record)| quoted(&record.size))
        .collect();
    let [site, size, from, to] = [site, size, from, to].map(quoted);
    match folded(decision).as_str() {
        "open" if namesakes.is_empty() => format!("{site} is no facility"),
        "level" if namesakes.is_empty() => format!("{site} is no facility that has a pooled_cost"),
        "open" | "level" if sizes.is_empty() => format!("{site} has no sizes, so none is {size}"),
        "open" | "level" => format!(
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

fn take_in_each(designs: &mut [NetworkDesign], choice: Choice) {
    for NetworkDesign(choices) in designs {
        choices.insert(choice);
    }
}

/// Adds what goes without saying. A new site stays open once it has opened. An existing one is open up to the last
/// period that it is listed in, or until the period that it closes in, and closed from then on.
fn fill_in_facility(designs: &mut [NetworkDesign], id: FacilityId, case: &Case) {
    let facility = &case.facilities[id];
    let closing = designs.iter().position(|design| design.has(Choice::Close(id)));
    if case.can_resize(id) {
        fill_in_sizes(designs, id, case);
    }
    for choice in facility.sizes().map(Choice::Open).filter(|_| !case.can_resize(id)) {
        if facility.is_existing {
            let last = designs.iter().rposition(|design| design.has(choice));
            let listed_until = last.map_or(0, |last| last + 1);
            // A closing says nothing of the size that the site has before it.
            let is_its_size = last.is_some() || facility.sizes().len() == 1;
            let end = match closing {
                Some(closing) if is_its_size => closing.max(listed_until),
                _ => listed_until,
            };
            take_in_each(&mut designs[..end], choice);
        } else if let Some(first) = designs.iter().position(|design| design.has(choice)) {
            take_in_each(&mut designs[first..], choice);
        }
    }
    if let Some(closing) = closing {
        take_in_each(&mut designs[closing..], Choice::Close(id));
    }
}

/// The throughput that a row plans pooled stock for. The case's nearest level is taken.
fn read_level(table: &InputTable, row: usize, findings: &mut Findings) -> Option<f64> {
    let text = table.name(row, table.slot("level"), findings).unwrap_or_default();
    match text.replace(',', ".").parse::<f64>() {
        Ok(level) if level > 0.0 => Some(level),
        _ => {
            let message = format!(
                "level is {}, but it must be the throughput that the stock is planned for",
                quoted(text)
            );
            findings.refuse(table.at(row), message)
        }
    }
}

/// Has a facility that can change its size keep each one until it is listed at another.
fn fill_in_sizes(designs: &mut [NetworkDesign], id: FacilityId, case: &Case) {
    let is_existing = case.facilities[id].is_existing;
    let listed: Vec<_> = designs.iter().map(|design| design.size_of(case, id)).collect();
    let closing = designs.iter().position(|design| design.has(Choice::Close(id)));
    let end = if is_existing {
        let listed_until = listed.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        closing.map_or(listed_until, |closing| closing.max(listed_until))
    } else {
        designs.len()
    };
    let mut size = listed.iter().flatten().next().copied().filter(|_| is_existing);
    for (design, listed) in designs[..end].iter_mut().zip(&listed) {
        size = listed.or(size);
        design.0.extend(size.map(Choice::Open));
    }
}

/// A choice that a row takes in some periods.
struct Taking {
    choice: Choice,
    periods: Range<usize>,
    /// It is empty for a row that holds in all.
    scenarios: Vec<usize>,
}

/// The scenarios that a cell names. A name may itself hold the bar that joins them, so the whole cell is tried first.
fn named_scenarios(cell: &str, names: &NameIndex) -> Result<Vec<usize>, String> {
    if let Some(only) = names.find(cell) {
        return Ok(vec![only]);
    }
    let find = |name: &str| {
        let unknown = || format!("no scenario is named {}{}", quoted(name), names.hint(name));
        names.find(name).ok_or_else(unknown)
    };
    cell.split('|').map(str::trim).map(find).collect()
}

fn read_rows(table: &InputTable, case: &Case, branch_rows: BranchRows, findings: &mut Findings) -> Vec<Taking> {
    let choices = choices_by_fields(case);
    let slots: Vec<_> = ChoiceRecord::COLUMNS
        .split(' ')
        .map(|column| table.slot(column))
        .collect();
    let sites = NameIndex::of(case.sites().map(|site| case.site_name(site)));
    let context = Context {
        periods: NameIndex::of(case.periods.iter().map(|period| period.name.as_str())),
        ..Context::default()
    };
    let scenario_names = NameIndex::of(case.scenarios.iter().map(|scenario| scenario.name.as_str()));
    let mut takings = Vec::new();
    for row in table.rows().filter(|&row| !table.is_blank(row)) {
        let scenarios = match table.name(row, table.slot("scenarios"), findings).unwrap_or_default() {
            "" => Vec::new(),
            _ if branch_rows == BranchRows::Skipped => continue,
            cell => match named_scenarios(cell, &scenario_names) {
                Ok(scenarios) => scenarios,
                Err(message) => {
                    findings.error(table.at(row), message);
                    continue;
                }
            },
        };
        let stated: Fields = std::array::from_fn(|field| table.name(row, slots[field], findings).unwrap_or_default());
        let namesakes = choices.get(&required_fields(stated)).map_or(&[][..], Vec::as_slice);
        let fitting: Vec<_> = namesakes.iter().filter(|(_, record)| fits(stated, record)).collect();
        let [&(choice, _)] = fitting[..] else {
            findings.error(table.at(row), explain(stated, namesakes, &sites));
            continue;
        };
        let periods = match context.period(table, row, findings) {
            Key::Blank => 0..case.periods.len(),
            Key::Named(period) => period..period + 1,
            Key::Unknown => continue,
        };
        let Choice::Level(size, _) = choice else {
            takings.push(Taking {
                choice,
                periods,
                scenarios,
            });
            continue;
        };
        let Some(level) = read_level(table, row, findings) else {
            continue;
        };
        for period in periods {
            let rank = case.rank_for(case.sizes[size].facility, PeriodId(period), level);
            takings.push(Taking {
                choice: Choice::Level(size, rank),
                periods: period..period + 1,
                scenarios: scenarios.clone(),
            });
        }
    }
    takings
}

/// The road map of some rows, with what goes without saying.
fn road_map_of<'t>(takings: impl Iterator<Item = &'t Taking>, case: &Case) -> RoadMap {
    let mut designs = vec![NetworkDesign::default(); case.periods.len()];
    for taking in takings {
        take_in_each(&mut designs[taking.periods.clone()], taking.choice);
    }
    for facility in case.facilities.keys() {
        fill_in_facility(&mut designs, facility, case);
    }
    RoadMap(designs.into_iter().map(|design| design.with_closings(case)).collect())
}

/// Each scenario follows the rows that name it, and those that name none.
fn policy_of(takings: &[Taking], case: &Case) -> Policy {
    let shared: Vec<&Taking> = takings.iter().filter(|taking| taking.scenarios.is_empty()).collect();
    if shared.len() == takings.len() {
        return road_map_of(takings.iter(), case).into();
    }
    let mut own_rows = vec![Vec::new(); case.scenarios.len()];
    for (place, taking) in takings.iter().enumerate() {
        for &scenario in &taking.scenarios {
            own_rows[scenario].push(place);
        }
    }
    let mut distinct = IndexSet::new();
    let followed: Vec<usize> = own_rows.iter().map(|rows| distinct.insert_full(rows).0).collect();
    let road_map_with = |rows: &Vec<usize>| {
        let own = rows.iter().map(|&place| &takings[place]);
        road_map_of(shared.iter().copied().chain(own), case)
    };
    let road_maps: Vec<RoadMap> = distinct.into_iter().map(road_map_with).collect();
    Policy::new(&road_maps, followed)
}

fn read(grid: Grid, case: &Case, branch_rows: BranchRows, findings: &mut Findings) -> Option<Policy> {
    let Some((top, _)) = header::find(&grid, &DESIGN) else {
        let columns = ChoiceRecord::COLUMNS.replace(' ', ", ");
        let message = format!("has no header that names its columns, which are {columns}");
        return findings.refuse((&grid.file, 0), message);
    };
    header::check_titles(&grid, top, findings);
    header::check_widths(&grid, top, findings);
    let provenance = Provenance {
        blocks: Blocks::NoneCanBe,
        ..Provenance::default()
    };
    let parts = [TablePart::new(&DESIGN, Rc::new(grid), top, provenance)];
    let table = InputTable::bind(&parts, Locale::default(), "", findings)?;

    Some(policy_of(&read_rows(&table, case, branch_rows, findings), case))
}
