//! whatifs.csv → what-ifs. They are no part of the case itself, so only the commands that use them report their mistakes.

use std::rc::Rc;

use indexmap::IndexMap;

use crate::case::{
    Change, Edit, Holds, InputColumn, Measure, Parameter, WhatIf, did_you_mean_or, folded, limits, tidied,
};
use crate::input::files::names_what_ifs;
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{WHAT_IFS, is_among, squashed};
use crate::input::sheet::number::{Locale, Mark};
use crate::input::sheet::{CellKind, Grid, Provenance, TablePart, header, number, value};
use crate::input::table_input::TableInput;
use crate::text::exact;

/// The id of a comparison's row for the case itself.
pub const BASE: &str = "base";
/// The id of a comparison's row for the network as it stands.
pub const TODAY: &str = "today";
/// The columns that are ignored. Any other unknown column may have been meant to narrow a change, so to ignore it could
/// change every site.
const REMARK_COLUMNS: &str = "note notes comment comments description remark remarks reason why owner";

impl WhatIf {
    /// The what-ifs of a table that is laid out as whatifs.csv.
    ///
    /// # Errors
    /// The [`Mistakes`](crate::Mistakes) in it. Whether they fit a case is checked when they are used.
    pub fn read_all(table: &TableInput) -> anyhow::Result<Vec<Self>> {
        let is_header = |cell: &str| header::recognise(&WHAT_IFS, cell).is_some();
        let mut findings = Findings::default();
        let grid = table.grid(&is_header, &names_what_ifs, &mut findings);
        let part = grid.and_then(|grid| part_of(Rc::new(grid), &mut findings));
        let what_ifs = part.and_then(|part| read(&[part], Locale::default(), &mut findings));
        let (what_ifs, _) = findings.conclude(what_ifs)?;
        Ok(what_ifs)
    }
}

/// A table of what-ifs that no source block describes.
pub fn part_of(grid: Rc<Grid>, findings: &mut Findings) -> Option<TablePart> {
    let Some((top, _)) = header::find(&grid, &WHAT_IFS) else {
        let message = "has no header that names its columns, such as name, table, site, column, multiply and set";
        return findings.refuse((&grid.file, 0), message);
    };
    header::check_titles(&grid, top, findings);
    header::check_widths(&grid, top, findings);
    let meaning_of = |index: usize| header::recognise(&WHAT_IFS, grid.cell(top, index)).map(|(column, _)| column);
    let columns = (0..grid.width(top)).map(meaning_of).collect();
    Some(TablePart {
        schema: WHAT_IFS,
        grid,
        header: top,
        columns,
        provenance: Provenance::default(),
    })
}

/// Reports columns that are doubled, unknown or missing.
fn check_columns(part: &TablePart, findings: &mut Findings) {
    let at = part.header_at();
    for (index, first_entry) in part.grid.first_entries(part.header).into_iter().enumerate() {
        let heading = part.heading(index);
        if let Some(column) = part.columns.get(index).copied().flatten() {
            if part.position(column.name) != Some(index) {
                findings.error(at, format_args!("two columns stand for \"{}\"; keep one", column.name));
            }
        } else if first_entry.is_some() && !header::is_unnamed(heading) && !is_among(&squashed(heading), REMARK_COLUMNS)
        {
            let names = WHAT_IFS.columns().map(|column| column.name);
            let hint = did_you_mean_or(heading, names, || "; if it holds remarks, name it \"note\"".to_owned());
            findings.error(at, format_args!("no column is named {}{hint}", quoted(heading)));
        }
    }
    for missing in WHAT_IFS.required_keys().filter(|key| !part.has(key.name)) {
        findings.error(at, format_args!("there is no column \"{}\"", missing.name));
    }
}

/// One row of the what-ifs.
struct ChangeRow<'p> {
    part: &'p TablePart,
    row: usize,
    /// The decimal mark of its file.
    mark: Mark,
}

impl ChangeRow<'_> {
    fn text(&self, column: &str) -> &str {
        self.part.text(self.row, column)
    }

    fn kind(&self, column: &str) -> CellKind {
        match self.part.position(column) {
            Some(index) => self.part.grid.kind(self.row, index),
            // The value is from case.toml, which has decimal points whatever the file has.
            None => CellKind::Number,
        }
    }

    fn mark(&self, column: &str) -> Mark {
        self.mark.in_cell(self.kind(column))
    }

    /// A column's number as text, times any `scale` of its source block.
    fn scaled(&self, column: &str, number: f64) -> String {
        match self.part.provenance.scale(column) {
            Some(factor) => exact(value::as_decimal(number * factor)),
            None => exact(number),
        }
    }

    fn new_value(&self, text: &str, column: &InputColumn) -> Result<String, String> {
        if !column.is_numeric() || (column.holds == Holds::Usage && Measure::named(text).is_some()) {
            return Ok(text.to_owned());
        }
        if self.kind("set") == CellKind::Percentage && !column.holds.is_relative() && text != "0" {
            return Err(format!(
                "set shows a percentage, but {} is an amount; write that, or use multiply",
                column.name
            ));
        }
        match value::parse(text, column, self.mark("set"), false) {
            Ok(value) => Ok(self.scaled("set", value)),
            Err(fault) => Err(format!("set is {}, {fault}", quoted(text))),
        }
    }

    fn factor(&self, text: &str) -> Result<String, String> {
        // "+25%" would be read as a quarter.
        let has_sign = text.starts_with(['+', '-', '−']);
        match number::ratio(text, self.mark("multiply")) {
            Some(factor) if !has_sign => Ok(self.scaled("multiply", factor)),
            _ => Err(format!(
                "multiply is {}; write a factor, such as 1.25 for a quarter more",
                quoted(text)
            )),
        }
    }

    fn edit(&self, column: &InputColumn) -> Result<Edit, String> {
        match (self.text("multiply"), self.text("set")) {
            ("", "") => Err("the row has neither multiply nor set; state one".to_owned()),
            ("", value) => self.new_value(value, column).map(Edit::Set),
            (factor, "") => self.factor(factor).map(Edit::Multiply),
            _ => Err("the row has both multiply and set; give each a row of its own".to_owned()),
        }
    }

    fn change(&self) -> Result<Change, String> {
        if let Some(blank) = WHAT_IFS.required_keys().find(|key| self.text(key.name).is_empty()) {
            return Err(format!("\"{}\" is blank; every row needs it", blank.name));
        }
        let name = self.text("name");
        if [BASE, TODAY].contains(&folded(name).as_str()) {
            return Err(format!(
                "the name {} is that of a row which compare adds; choose another",
                quoted(name)
            ));
        }
        let parameter = Parameter::new(self.text("table"), self.text("column"))
            .site(self.text("site"))
            .size(self.text("size"))
            .from(self.text("from"))
            .to(self.text("to"))
            .mode(self.text("mode"))
            .recipe(self.text("recipe"))
            .product(self.text("product"))
            .period(self.text("period"))
            .scenario(self.text("scenario"));
        let edit = self.edit(parameter.find()?.column)?;
        let grid = &self.part.grid;
        Ok(Change {
            parameter,
            edit,
            stated_at: Some((grid.file.clone(), grid.line(self.row))),
        })
    }
}

fn decimal_mark(part: &TablePart, locale: Locale, findings: &mut Findings) -> Option<Mark> {
    let columns: Vec<usize> = ["multiply", "set"]
        .iter()
        .filter_map(|name| part.position(name))
        .collect();
    let cells = part
        .body()
        .flat_map(|row| columns.iter().map(move |&column| (row, column)));
    locale.mark(&part.grid, cells, findings)
}

/// Whether a row has any cell in a column that is read.
fn is_filled(part: &TablePart, row: usize) -> bool {
    part.grid
        .filled(row)
        .any(|(index, _)| part.columns.get(index).is_some_and(Option::is_some))
}

/// Rows with the same name are one what-if, even in different parts.
pub fn read(parts: &[TablePart], locale: Locale, findings: &mut Findings) -> Option<Vec<WhatIf>> {
    let mut what_ifs = IndexMap::new();
    let mut row_count = 0;
    for part in parts {
        row_count += part.body().len();
        if row_count > limits::WHAT_IF_ROWS {
            let message = format!("is over the limit of {} rows", limits::WHAT_IF_ROWS);
            return findings.refuse((&part.grid.file, 0), message);
        }
        check_columns(part, findings);
        let mark = decimal_mark(part, locale, findings)?;
        if findings.has_errors() {
            return None;
        }
        for row in part.body().filter(|&row| is_filled(part, row)) {
            match (ChangeRow { part, row, mark }).change() {
                Ok(change) => {
                    let name = part.text(row, "name");
                    let what_if = what_ifs
                        .entry(folded(name))
                        .or_insert_with(|| WhatIf::new(&tidied(name), []));
                    what_if.changes.push(change);
                }
                Err(mistake) => findings.error(part.grid.at(row), mistake),
            }
        }
    }
    Some(what_ifs.into_values().collect())
}
