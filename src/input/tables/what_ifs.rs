//! whatifs.csv → what-ifs. They are no part of the case itself, so only the commands that use them report their mistakes.

use std::rc::Rc;

use indexmap::IndexMap;

use crate::case::{Change, Edit, Parameter, WhatIf, did_you_mean_or, folded, limits, tidied};
use crate::input::files::names_what_ifs;
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{WHAT_IFS, is_among, squashed};
use crate::input::sheet::number::{Locale, Mark};
use crate::input::sheet::{CellKind, Grid, Provenance, TablePart, header, number, value};
use crate::input::table_input::TableInput;
use crate::text::exact;

/// The ids of a comparison's own rows.
pub const BASE: &str = "base";
pub const TODAY: &str = "today";
/// Any other unknown column may have been meant to narrow a change, so to ignore it could change every site.
const REMARK_COLUMNS: &str = "note notes comment comments description remark remarks reason why owner";

impl WhatIf {
    /// Those of a table that is laid out as whatifs.csv.
    ///
    /// # Errors
    /// The [`Mistakes`](crate::Mistakes) in it. Whether they fit a case is checked when they are used.
    pub fn read_all(table: &TableInput) -> anyhow::Result<Vec<Self>> {
        let is_header = |cell: &str| header::recognise(&WHAT_IFS, cell).is_some();
        let mut findings = Findings::default();
        let what_ifs = (table.grid(&is_header, &names_what_ifs, &mut findings))
            .and_then(|grid| part_of(Rc::new(grid), &mut findings))
            .and_then(|part| read(&[part], Locale::default(), &mut findings));
        Ok(findings.conclude(what_ifs)?.0)
    }
}

/// One file's or sheet's share of the what-ifs.
struct WhatIfTable<'p> {
    part: &'p TablePart,
    mark: Mark,
}

/// For a table that no source block describes.
pub fn part_of(grid: Rc<Grid>, findings: &mut Findings) -> Option<TablePart> {
    let Some((top, _)) = header::find(&grid, &WHAT_IFS) else {
        let message = "has no header that names its columns, such as name, table, site, column, multiply and set";
        return findings.refuse((&grid.file, 0), message);
    };
    header::check_titles(&grid, top, findings);
    header::check_widths(&grid, top, findings);
    let column = |at: usize| header::recognise(&WHAT_IFS, grid.cell(top, at)).map(|(column, _)| column);
    let columns = (0..grid.width(top)).map(column).collect();
    Some(TablePart {
        schema: WHAT_IFS,
        grid,
        header: top,
        columns,
        provenance: Provenance::default(),
    })
}

fn check_columns(part: &TablePart, findings: &mut Findings) {
    for (at, first_entry) in part.grid.first_entries(part.header).into_iter().enumerate() {
        let text = part.heading(at);
        match part.columns.get(at).copied().flatten() {
            Some(column) if part.position(column.name) != Some(at) => {
                findings.error(
                    part.header_at(),
                    format_args!("two columns stand for \"{}\"; keep one", column.name),
                );
            }
            None if first_entry.is_some()
                && !header::is_unnamed(text)
                && !is_among(&squashed(text), REMARK_COLUMNS) =>
            {
                let names = WHAT_IFS.columns().map(|column| column.name);
                let hint = did_you_mean_or(text, names, || "; if it holds remarks, name it \"note\"".to_owned());
                findings.error(
                    part.header_at(),
                    format_args!("no column is named {}{hint}", quoted(text)),
                );
            }
            _ => {}
        }
    }
    for missing in WHAT_IFS.required_keys().filter(|key| !part.has(key.name)) {
        findings.error(
            part.header_at(),
            format_args!("there is no column \"{}\"", missing.name),
        );
    }
}

impl WhatIfTable<'_> {
    fn text(&self, row: usize, column: &str) -> &str {
        self.part.text(row, column)
    }

    fn kind(&self, row: usize, column: &str) -> CellKind {
        // case.toml has decimal points, whatever the file has.
        self.part
            .position(column)
            .map_or(CellKind::Number, |at| self.part.grid.kind(row, at))
    }

    fn mark_of(&self, row: usize, column: &str) -> Mark {
        self.mark.in_cell(self.kind(row, column))
    }

    /// As text, and times any `scale` of its source block.
    fn scaled(&self, column: &str, number: f64) -> String {
        exact(
            self.part
                .provenance
                .scale(column)
                .map_or(number, |factor| value::as_decimal(number * factor)),
        )
    }

    fn edit(&self, row: usize, parameter: &Parameter) -> Result<Edit, String> {
        let column = parameter.find()?.1;
        match [self.text(row, "multiply"), self.text(row, "set")] {
            ["", ""] => Err("the row has neither multiply nor set; state one".to_owned()),
            ["", word] if !column.is_numeric() => Ok(Edit::Set(word.to_owned())),
            ["", text]
                if self.kind(row, "set") == CellKind::Percentage && !column.holds.is_relative() && text != "0" =>
            {
                Err(format!(
                    "set shows a percentage, but {} is an amount; write that, or use multiply",
                    column.name
                ))
            }
            ["", text] => value::parse(text, column, self.mark_of(row, "set"), false)
                .map(|value| Edit::Set(self.scaled("set", value)))
                .map_err(|fault| format!("set is {}, {fault}", quoted(text))),
            // "+25%" would be read as a quarter.
            [text, ""] => number::ratio(text, self.mark_of(row, "multiply"))
                .filter(|_| !text.starts_with(['+', '-', '−']))
                .map(|factor| Edit::Multiply(self.scaled("multiply", factor)))
                .ok_or_else(|| {
                    format!(
                        "multiply is {}; write a factor, such as 1.25 for a quarter more",
                        quoted(text)
                    )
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
        let parameter = (Parameter::new(text("table"), text("column"))
            .site(text("site"))
            .size(text("size")))
        .from(text("from"))
        .to(text("to"))
        .mode(text("mode"))
        .recipe(text("recipe"))
        .product(text("product"))
        .period(text("period"))
        .scenario(text("scenario"));
        let stated_at = Some((self.part.grid.file.clone(), self.part.grid.line(row)));
        Ok(Change {
            edit: self.edit(row, &parameter)?,
            parameter,
            stated_at,
        })
    }
}

pub fn read(parts: &[TablePart], locale: Locale, findings: &mut Findings) -> Option<Vec<WhatIf>> {
    let mut what_ifs = IndexMap::new();
    let mut rows = 0;
    for part in parts {
        let grid = &*part.grid;
        rows += part.body().len();
        if rows > limits::WHAT_IF_ROWS {
            return findings.refuse(
                (&grid.file, 0),
                format_args!("is over the limit of {} rows", limits::WHAT_IF_ROWS),
            );
        }
        check_columns(part, findings);
        let numeric = Vec::from_iter(["multiply", "set"].iter().filter_map(|name| part.position(name)));
        let mark = locale.mark(
            grid,
            part.body().flat_map(|row| numeric.iter().map(move |&at| (row, at))),
            findings,
        );
        let table = WhatIfTable {
            part,
            mark: mark.filter(|_| !findings.has_errors())?,
        };
        let is_filled = |&row: &usize| {
            grid.filled(row)
                .any(|(at, _)| part.columns.get(at).is_some_and(Option::is_some))
        };
        for row in part.body().filter(is_filled) {
            let name = table.text(row, "name");
            match table.change(row) {
                Ok(change) => what_ifs
                    .entry(folded(name))
                    .or_insert_with(|| WhatIf::new(&tidied(name), []))
                    .changes
                    .push(change),
                Err(mistake) => findings.error(grid.at(row), mistake),
            }
        }
    }
    Some(what_ifs.into_values().collect())
}
