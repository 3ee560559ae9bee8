//! Which shape each part of a table has: long, wide or a matrix.

use std::rc::Rc;

use crate::case::InputColumn;
use crate::input::directory::Directory;
use crate::input::files::naming::{Certainty, TableName};
use crate::input::files::{CaseSource, TableSource, naming};
use crate::input::findings::{Findings, listed, quoted};
use crate::input::location::column_letters;
use crate::input::mapping;
use crate::input::schema::{CUSTOMERS, Schema, is_near_miss, squashed};
use crate::input::sheet::matrix::{Ends, LaneMatrix};
use crate::input::sheet::number::Locale;
use crate::input::sheet::wide::Keys;
use crate::input::sheet::{Constant, Grid, Provenance, TablePart, header, matrix, units, wide};
use crate::input::vocabulary::{SiteWord, is_identifier};

/// What is known by the time that a table is read, and tells its layouts apart.
#[derive(Clone, Copy)]
pub struct Layouts<'a> {
    pub source: &'a CaseSource,
    pub locale: Locale<'a>,
    /// None for a table that is always long.
    pub keys: Option<Keys<'a>>,
    /// For the lanes.
    pub sites: Option<&'a Directory<'a>>,
}

/// Warns of what is read though its owner can't see it.
fn warn_of_hidden(table: &TableSource, grid: &Grid, findings: &mut Findings) {
    let hidden = &grid.hidden;
    let advice = |setting| table.provenance.advice(table.schema.name, setting);
    if table.block.as_ref().is_some_and(|block| block.skips_hidden.is_some()) {
        return;
    }
    if hidden.is_sheet && table.block.is_none() {
        let remedy = format!("unhide or delete it, or {}", advice("hidden = \"read\""));
        findings.warn(
            (&grid.file, 0),
            format_args!("is a hidden sheet, and is read all the same; {remedy}"),
        );
    }
    let lines = Vec::from_iter(
        (0..grid.len())
            .map(|row| grid.line(row))
            .filter(|&line| hidden.has_line(line)),
    );
    let used = if hidden.columns.is_empty() || grid.is_empty() {
        Vec::new()
    } else {
        grid.first_entries(0)
    };
    let columns = Vec::from_iter(
        (0..)
            .zip(used)
            .filter(|(at, entry)| entry.is_some() && hidden.has_column(*at))
            .map(|(at, _)| column_letters(at)),
    );
    for (what, places) in [
        ("rows", Vec::from_iter(lines.iter().map(u32::to_string))),
        ("columns", columns),
    ] {
        if !places.is_empty() {
            let message = format!(
                "has hidden {what} ({}), which are read all the same",
                listed(&places, places.len())
            );
            findings.warn(
                (&grid.file, 0),
                format_args!(
                    "{message}; unhide them, or {}, or \"skip\"",
                    advice("hidden = \"read\"")
                ),
            );
        }
    }
}

/// Finds a lane's ends by the names in them, where the header doesn't say.
fn find_ends_by_names(part: &mut TablePart, sites: &Directory, findings: &mut Findings) {
    const SAMPLE: usize = 1_000;
    let ends_in = |at: usize| {
        Vec::from_iter(
            part.grid
                .entries(part.header, at)
                .take(SAMPLE)
                .map(|name| sites.ends(name)),
        )
    };
    let holds_sites = |at: &usize| {
        // A slip in a header is reported as one.
        if part.columns[*at].is_none() && is_near_miss(&squashed(part.heading(*at)), "from") {
            return false;
        }
        let ends = ends_in(*at);
        part.columns[*at].is_none_or(|it| ["from", "to"].contains(&it.name))
            && 2 * ends.iter().filter(|it| it.is_site()).count() > ends.len()
    };
    let [one, other] = Vec::from_iter((0..part.columns.len()).filter(holds_sites))[..] else {
        return;
    };
    let is_upright = match (part.position("from"), part.position("to")) {
        (None, None) => Ends::are_upright(&ends_in(one), &ends_in(other)),
        (from, to) => from == Some(one) || to == Some(other),
    };
    let [from, to] = if is_upright { [one, other] } else { [other, one] };
    let message = format!(
        "goods are taken to go from {} to {}",
        quoted(part.heading(from)),
        quoted(part.heading(to))
    );
    if Ends::are_upright(&ends_in(to), &ends_in(from)) {
        let setting = format!(
            "columns = {{ from = \"{}\", to = \"{}\" }}",
            column_letters(from as u32),
            column_letters(to as u32)
        );
        findings.warn(
            part.header_at(),
            format_args!("{message}; to confirm it, {}", part.advice(setting)),
        );
    } else {
        findings.note(part.header_at(), message);
    }
    part.columns[from] = part.schema.column("from");
    part.columns[to] = part.schema.column("to");
}

/// Finds the demand or the supply under a header that is only a unit, such as `Pallets`, if no other column has numbers.
fn find_quantity_by_unit(part: &mut TablePart, findings: &mut Findings) {
    let Some(quantity) = part.schema.main_value.and_then(|name| part.schema.column(name)) else {
        return;
    };
    if !quantity.is_quantity || part.has(quantity.name) || part.has("total_supply") {
        return;
    }
    let is_spare_figure = |&at: &usize| {
        part.columns[at].is_none()
            && header::holds_numbers(&part.grid, part.header, at)
            && !header::is_index(&part.grid, part.header, at)
            && !is_identifier(part.heading(at))
    };
    if let [only] = Vec::from_iter((0..part.columns.len()).filter(is_spare_figure))[..]
        && units::is_only_a_quantity(part.heading(only))
    {
        let message = format!("column {} is read as the {}", quoted(part.heading(only)), quantity.name);
        findings.note(part.header_at(), message);
        part.columns[only] = Some(quantity);
    }
}

/// The column that a matrix holds, by its corner and its file's name.
fn figure_of(corner: &str, name: Option<&TableName>, schema: &Schema) -> &'static str {
    let named = name
        .and_then(|name| name.figure)
        .filter(|figure| schema.column(figure).is_some());
    let per_distance = units::per_distance_column(corner).filter(|figure| schema.column(figure).is_some());
    // The one matrix of a case holds its costs, whatever its corner says.
    let is_only = name.is_some_and(|name| name.certainty <= Certainty::Synonym);
    let cornered = header::recognise(schema, corner).filter(|(column, _)| column.is_numeric() && !is_only);
    per_distance
        .or(cornered.map(|(column, _)| column.name))
        .or(named)
        .unwrap_or("cost")
}

/// One part on its way to the long form.
struct Shaping<'a> {
    layouts: Layouts<'a>,
    table: &'a TableSource,
    schema: Schema,
    grid: Rc<Grid>,
    provenance: Provenance,
    /// What a source block has made of it.
    mapped: Option<TablePart>,
}

impl Shaping<'_> {
    /// The part whose header is in this row.
    fn headed_at(&self, header: usize, findings: &mut Findings) -> TablePart {
        let mut provenance = self.provenance.clone();
        if self.mapped.is_none() {
            provenance.titles = header::check_titles(&self.grid, header, findings);
            header::check_widths(&self.grid, header, findings);
        }
        TablePart::new(&self.schema, Rc::clone(&self.grid), header, provenance)
    }

    fn list_header(&self) -> Option<usize> {
        let grid = &*self.grid;
        let is_key = |name: &str| {
            self.layouts
                .keys
                .is_some_and(|it| it.scenarios.find(name).or(it.periods.find_period(name)).is_some())
        };
        let of_scenarios = || matrix::find_row_of(grid, is_key);
        let of_lanes = || {
            let sites = self.layouts.sites?;
            let row = header::first_full_row(grid)?;
            grid.filled(row).all(|(_, cell)| !sites.has(cell)).then_some(row)
        };
        let of_other_words = || header::first_full_row(grid).filter(|&row| header::stands_over_numbers(grid, row));
        match header::find(grid, &self.schema) {
            // A lone word such as "Demand" may be the title of a table with a blank corner.
            Some((row, _)) if grid.filled(row).count() == 1 => of_scenarios().or(Some(row)),
            found => found
                .map(|(row, _)| row)
                .or_else(of_scenarios)
                .or_else(of_lanes)
                .or_else(of_other_words),
        }
    }

    /// Whether it is text with only spaces between its columns, which couldn't be told apart.
    fn has_ragged_spaces(&self) -> bool {
        let grid = &*self.grid;
        let is_column = |word: &&str| header::recognise(&self.schema, word).is_some();
        grid.delimiter.is_some()
            && !grid.is_empty()
            && grid.width(0) == 1
            && header::find(grid, &self.schema).is_none()
            && grid.cell(0, 0).split_whitespace().filter(is_column).count() > 1
    }

    fn refuse_spaces(&self, findings: &mut Findings) -> Option<TablePart> {
        let message = "has only spaces between its columns, and its lines don't all come to the same number of cells";
        let remedy = "spaces are no separator beside a blank cell or inside a name, so use commas or tabs";
        findings.refuse(self.grid.at(0), format_args!("{message}; {remedy}"))
    }

    /// One row for each site or lane, perhaps with a column for each scenario, period or product.
    fn as_list(&self, findings: &mut Findings) -> Option<TablePart> {
        let header = self.list_header().filter(|_| !self.has_ragged_spaces());
        let mut part = match (&self.mapped, header) {
            (Some(part), _) => part.clone(),
            (None, Some(header)) => self.headed_at(header, findings),
            (None, None) if self.has_ragged_spaces() => return self.refuse_spaces(findings),
            (None, None) => {
                let names = Vec::from_iter(self.schema.columns().map(|column| column.name)).join(", ");
                let remedy = self.provenance.advice(
                    self.schema.name,
                    format_args!("columns = {{ {} = \"A\" }}", self.schema.keys[0].name),
                );
                let message = format!("has no header that names its columns, which may be {names}");
                return findings.refuse(
                    self.grid.at(0),
                    format_args!("{message}; for other names, {remedy}, and so on"),
                );
            }
        };
        for column in part.columns.iter_mut() {
            column.take_if(|column| {
                self.provenance
                    .constants
                    .iter()
                    .any(|constant| constant.column.name == column.name)
            });
        }
        self.layouts
            .sites
            .filter(|_| !part.has_keys())
            .inspect(|sites| find_ends_by_names(&mut part, sites, findings));
        let headed = ["from", "to"].map(|end| Some(SiteWord::only_in(part.heading(part.position(end)?))?.role()));
        part.provenance.end_roles = std::array::from_fn(|end| headed[end].or(part.provenance.end_roles[end]));
        let mut part = match self.layouts.keys {
            Some(keys) => wide::lengthened(part, keys, findings)?,
            None => part,
        };
        find_quantity_by_unit(&mut part, findings);
        Some(part)
    }

    /// The row of the header, if the lanes are a matrix.
    fn matrix_header(&self, sites: &Directory) -> Option<usize> {
        let grid = &*self.grid;
        let list = header::find(&self.grid, &self.schema);
        let row = matrix::find_row_of(grid, |name| sites.has(name))?;
        let has_ends = |header: usize| {
            TablePart::new(&self.schema, Rc::clone(&self.grid), header, Provenance::default()).has_keys()
        };
        let may_be = list.is_none_or(|(header, named)| {
            named < 2 && !(header < row && has_ends(header)) || named == 2 && row <= header
        });
        // In a list that has no header we know, what stands below a site is a site, and no figure.
        let last_site = grid.filled(row).filter(|(_, name)| sites.has(name)).last()?.0;
        let heads_names =
            !header::holds_numbers(grid, row, last_site) && grid.entries(row, last_site).any(|name| sites.has(name));
        (may_be && !heads_names).then_some(row)
    }

    fn as_matrix(&self, header: usize, sites: &Directory, findings: &mut Findings) -> Option<TablePart> {
        let mut part = self.headed_at(header, findings);
        let matrix = LaneMatrix::new(&self.grid, header, |name| sites.ends(name));
        let corner = matrix.corner();
        let at = self.grid.at(header);
        let figure = figure_of(corner, self.table.name.as_ref(), &self.schema);
        if !matrix.is_upright {
            findings.note(at, "is read with origins across the top and destinations down the side");
        }
        if matrix.is_in_doubt {
            let remedy = part.advice(format_args!("unfold = {{ by = \"from\", value = \"{figure}\" }}"));
            let message = format!(
                "is read with destinations across the top, though its corner says {}",
                quoted(corner)
            );
            findings.warn(
                at,
                format_args!("{message}; if they are down the side, {remedy}; if not, the same with \"to\""),
            );
        }
        let texts = Vec::from_iter(
            [corner]
                .into_iter()
                .chain(part.provenance.titles.iter().map(|(_, title)| title.as_str())),
        );
        if let Some(text) = texts
            .into_iter()
            .find(|text| figure == "cost" && naming::names_no_cost(text))
        {
            let other = naming::figure_in(text)
                .filter(|other| self.schema.column(other).is_some())
                .unwrap_or(figure);
            let remedy = part.advice(format_args!("unfold = {{ by = \"to\", value = \"{other}\" }}"));
            findings.warn(
                at,
                format_args!(
                    "is read as costs, though it is headed {}; to say what it holds, {remedy}",
                    quoted(text)
                ),
            );
        }
        let long = matrix
            .lengthened(if corner.is_empty() { figure } else { corner })
            .finish(findings)?;
        if long.len() < 2 {
            return findings.refuse((&long.file, 0), "has no costs; every case needs some arcs");
        }
        part.provenance.is_matrix = true;
        Some(part.laid_out(long, ["from", "to", figure].map(|name| self.schema.column(name)).into()))
    }

    /// Demand with a column for each customer. The outer None is for a table of another shape.
    fn by_customer(&self, findings: &mut Findings) -> Option<Option<TablePart>> {
        let grid = &*self.grid;
        let schema = &self.schema;
        let is_named = |cell: &str| {
            header::recognise(schema, cell).is_some_and(|(column, _)| column.name == "customer")
                || header::site_word(cell).is_some_and(|word| word.role() == "customer")
        };
        let is_list =
            |(row, _): (usize, usize)| grid.filled(row).count() > 1 && grid.filled(row).any(|(_, cell)| is_named(cell));
        let is_stated = self.table.block.as_ref().is_some_and(|block| block.gives("customer"));
        if schema.name != CUSTOMERS.name || is_stated || header::find(grid, schema).is_some_and(is_list) {
            return None;
        }
        let (header, long) = matrix::gather_customers(grid, schema, self.layouts.keys?, findings)?;
        let part = self.headed_at(header, findings);
        if long.len() < 2 {
            return Some(findings.refuse(grid.at(header), "names no customer; add a column \"customer\""));
        }
        let is_own = |column: &&InputColumn| part.constant(column.name).is_none();
        let columns = schema.columns().map(|column| Some(column).filter(is_own)).collect();
        Some(long.finish(findings).map(|long| part.laid_out(long, columns)))
    }

    fn finish(&self, findings: &mut Findings) -> Option<TablePart> {
        if let Some(sites) = self
            .layouts
            .sites
            .filter(|_| !self.mapped.as_ref().is_some_and(TablePart::has_keys))
        {
            if let Some(header) = self.matrix_header(sites) {
                return self.as_matrix(header, sites, findings);
            }
            // A matrix can't be told from its names while a table of sites is unreadable.
            if !sites.is_complete() && header::find(&self.grid, &self.schema).is_none_or(|(_, named)| named < 2) {
                return None;
            }
        }
        self.by_customer(findings).unwrap_or_else(|| self.as_list(findings))
    }
}

impl<'a> Layouts<'a> {
    /// For a table that may have a column for each of these keys.
    pub fn or_wide(self, keys: Keys<'a>) -> Self {
        Self {
            keys: Some(keys),
            ..self
        }
    }

    /// A part in long form, which may have no rows. None after a mistake.
    pub fn lengthen(self, table: &TableSource, findings: &mut Findings) -> Option<TablePart> {
        let schema = self.source.schema(table.schema);
        let mut provenance = table.provenance.clone();
        provenance.end_roles = table.name.as_ref().map_or([None; 2], |name| name.end_roles);
        let block = table.block.as_ref();
        block.map_or(Some(()), |block| block.check_periods(&schema, findings))?;
        if let Some(block) = block.filter(|block| block.is_one_row()) {
            return Some(block.one_row(&schema, provenance));
        }
        let grid = table.grid.as_ref()?;
        warn_of_hidden(table, grid, findings);
        let grid = block.map_or(Some(Rc::clone(grid)), |block| mapping::cropped(block, grid, findings))?;
        let mapped = match block.filter(|block| block.shapes()) {
            Some(block) => Some(block.map(&grid, &schema, provenance.clone(), self.locale, findings)?),
            None if grid.is_empty() => {
                return Some(TablePart {
                    schema,
                    grid,
                    header: 0,
                    columns: Vec::new(),
                    provenance,
                });
            }
            None => None,
        };
        let mut part = match mapped {
            Some(part) if block.is_some_and(|block| block.gives_long_form()) => part,
            Some(part) => {
                let grid = Rc::clone(&part.grid);
                let provenance = part.provenance.clone();
                Shaping {
                    layouts: self,
                    table,
                    schema,
                    grid,
                    provenance,
                    mapped: Some(part),
                }
                .finish(findings)?
            }
            None => Shaping {
                layouts: self,
                table,
                schema,
                grid,
                provenance,
                mapped: None,
            }
            .finish(findings)?,
        };
        block.inspect(|block| block.check_columns(&part, findings));
        if let Some(sites) = self.sites.filter(|_| part.provenance.is_matrix) {
            sites.settle_roles(&mut part, findings);
        }
        Some(with_mode(part, table.name.as_ref()))
    }
}

/// The lanes in `rail_lanes.csv` go by rail.
fn with_mode(mut part: TablePart, name: Option<&TableName>) -> TablePart {
    let column = part.schema.column("mode").filter(|_| !part.has("mode"));
    if let Some((column, text)) = column.zip(name.and_then(|name| name.mode.clone())) {
        part.provenance.constants.push(Constant {
            column,
            text,
            stated_at: (part.grid.file.clone(), 0),
        });
    }
    part
}
