//! whatifs.csv → what-ifs. They are no part of the case itself, so only the commands that use them report their mistakes.

use std::rc::Rc;

use indexmap::IndexMap;

use super::discovery::Candidate;
use super::folder::CaseFolder;
use crate::case::findings::{Findings, quoted};
use crate::case::limits;
use crate::case::names::{did_you_mean_or, folded, tidied};
use crate::case::schema::{WHAT_IFS, is_among, squashed};
use crate::case::sheet::number::{self, Locale, Mark};
use crate::case::sheet::{Grid, header, value};
use crate::case::table_input::TableInput;
use crate::case::what_if::{Change, Edit, Parameter, WhatIf};
use crate::text::exact;

/// The ids of a comparison's own rows.
pub const BASE: &str = "base";
pub const TODAY: &str = "today";
/// Any other unknown column may have been meant to narrow a change, so to ignore it could change every site.
const REMARK_COLUMNS: &str = "note notes comment comments description remark remarks reason why owner";

pub fn names_what_ifs(stem: &str) -> bool {
    is_among(&squashed(stem), "whatifs whatif")
}

/// Takes the table of what-ifs out of a case's candidates. It leaves the fingerprint as it is.
pub fn take(candidates: &mut Vec<Candidate>, folder: &mut CaseFolder, findings: &mut Findings) -> Option<Rc<Grid>> {
    let hash = folder.hash.clone();
    let mut load = |Candidate { file, sheet, label, .. }: &Candidate, findings: &mut Findings| {
        let sheets = folder.load(file, Some(&WHAT_IFS), findings)?;
        let first = || folder.filled_sheets(file, sheets?).into_iter().next();
        let sheet = sheet.clone().or_else(first);
        folder.grid(file, sheet.as_deref(), label, findings)
    };
    let mut taken: Option<Rc<Grid>> = None;
    candidates.retain(|candidate| {
        let grid = names_what_ifs(&candidate.stem).then(|| load(candidate, findings)).flatten();
        // A case from before there were what-ifs may have a table of its own under the name.
        let Some(grid) = grid.filter(|grid| header::find(grid, &WHAT_IFS).is_some_and(|(_, named)| named > 2)) else {
            return true;
        };
        if let Some(first) = taken.replace(grid) {
            findings.error((&candidate.label, 0), format_args!("{} also holds the what-ifs; keep one", first.file));
        }
        false
    });
    folder.hash = hash;
    taken
}

impl WhatIf {
    /// Those of a table that is laid out as whatifs.csv.
    ///
    /// # Errors
    /// The [`Mistakes`](crate::Mistakes) in it. Whether they fit a case is checked when they are used.
    pub fn read_all(table: &TableInput) -> anyhow::Result<Vec<Self>> {
        let (is_header, mut findings) =
            (|cell: &str| header::recognise(&WHAT_IFS, cell).is_some(), Findings::default());
        let what_ifs = (table.grid(&is_header, &names_what_ifs, &mut findings))
            .and_then(|grid| read(&grid, Locale::default(), &mut findings));
        Ok(findings.conclude(what_ifs)?.0)
    }
}

struct WhatIfTable<'g> {
    grid: &'g Grid,
    columns: IndexMap<&'static str, usize>,
    mark: Mark,
}

fn columns(grid: &Grid, top: usize, findings: &mut Findings) -> IndexMap<&'static str, usize> {
    let mut columns = IndexMap::new();
    for (at, first_entry) in grid.first_entries(top).into_iter().enumerate() {
        let text = grid.cell(top, at);
        match header::recognise(&WHAT_IFS, text) {
            Some((column, _)) if columns.insert(column.name, at).is_some() => {
                findings.error(grid.at(top), format_args!("two columns stand for \"{}\"; keep one", column.name));
            }
            None if first_entry.is_some()
                && !header::is_unnamed(text)
                && !is_among(&squashed(text), REMARK_COLUMNS) =>
            {
                let names = WHAT_IFS.columns().map(|column| column.name);
                let hint = did_you_mean_or(text, names, || "; if it holds remarks, name it \"note\"".to_owned());
                findings.error(grid.at(top), format_args!("no column is named {}{hint}", quoted(text)));
            }
            _ => {}
        }
    }
    for missing in WHAT_IFS.required_keys().filter(|key| !columns.contains_key(key.name)) {
        findings.error(grid.at(top), format_args!("there is no column \"{}\"", missing.name));
    }
    columns
}

impl WhatIfTable<'_> {
    fn text(&self, row: usize, column: &str) -> &str {
        self.columns.get(column).map_or("", |&at| self.grid.name(row, at))
    }

    fn mark_of(&self, row: usize, column: &str) -> Mark {
        self.mark.in_cell(self.grid.kind(row, self.columns[column]))
    }

    fn edit(&self, row: usize, parameter: &Parameter) -> Result<Edit, String> {
        let column = parameter.find()?.1;
        match [self.text(row, "multiply"), self.text(row, "set")] {
            ["", ""] => Err("the row has neither multiply nor set; state one".to_owned()),
            ["", word] if !column.is_numeric() => Ok(Edit::Set(word.to_owned())),
            ["", text] => value::parse(text, column, self.mark_of(row, "set"), false)
                .map(|value| Edit::Set(exact(value)))
                .map_err(|fault| format!("set is {}, {fault}", quoted(text))),
            // "+25%" would be read as a quarter.
            [text, ""] => number::ratio(text, self.mark_of(row, "multiply"))
                .filter(|_| !text.starts_with(['+', '-', '−']))
                .map(|factor| Edit::Multiply(exact(factor)))
                .ok_or_else(|| {
                    format!("multiply is {}; write a factor, such as 1.25 for a quarter more", quoted(text))
                }),
            _ => Err("the row has both multiply and set; give each a row of its own".to_owned()),
        }
    }

    fn change(&self, row: usize) -> Result<Change, String> {
        let text = |column| self.text(row, column);
        if let Some(blank) = WHAT_IFS.required_keys().find(|key| text(key.name).is_empty()) {
            return Err(format!("\"{}\" is blank; every row needs it", blank.name));
        } else if [BASE, TODAY].contains(&folded(text("name")).as_str()) {
            return Err(format!(
                "the name {} is that of a row which compare adds; choose another",
                quoted(text("name"))
            ));
        }
        let parameter = (Parameter::new(text("table"), text("column")).site(text("site")).size(text("size")))
            .from(text("from"))
            .to(text("to"))
            .mode(text("mode"))
            .recipe(text("recipe"))
            .product(text("product"))
            .period(text("period"))
            .scenario(text("scenario"));
        let stated_at = Some((self.grid.file.clone(), self.grid.line(row)));
        Ok(Change { edit: self.edit(row, &parameter)?, parameter, stated_at })
    }
}

pub fn read(grid: &Grid, locale: Locale, findings: &mut Findings) -> Option<Vec<WhatIf>> {
    let Some((top, _)) = header::find(grid, &WHAT_IFS) else {
        let message = "has no header that names its columns, such as name, table, site, column, multiply and set";
        return findings.refuse((&grid.file, 0), message);
    };
    if grid.len() - top > limits::WHAT_IF_ROWS {
        return findings.refuse((&grid.file, 0), format_args!("is over the limit of {} rows", limits::WHAT_IF_ROWS));
    }
    header::check_titles(grid, top, findings);
    header::check_widths(grid, top, findings);
    let (columns, body) = (columns(grid, top, findings), top + 1..grid.len());
    let numeric = Vec::from_iter(["multiply", "set"].iter().filter_map(|name| columns.get(name).copied()));
    let mark = locale.mark(grid, body.clone().flat_map(|row| numeric.iter().map(move |&at| (row, at))), findings);
    let table = WhatIfTable { grid, columns, mark: mark.filter(|_| !findings.has_errors())? };
    let mut what_ifs = IndexMap::new();
    for row in body.filter(|&row| table.columns.keys().any(|column| !table.text(row, column).is_empty())) {
        let name = table.text(row, "name");
        match table.change(row) {
            Ok(change) => {
                what_ifs.entry(folded(name)).or_insert_with(|| WhatIf::new(&tidied(name), [])).changes.push(change)
            }
            Err(mistake) => findings.error(grid.at(row), mistake),
        }
    }
    Some(what_ifs.into_values().collect())
}
