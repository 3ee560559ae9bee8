//! Which shape each part of a table has: long, wide or a matrix.

use std::rc::Rc;

use super::context::LayoutContext;
use super::directory::Directory;
use super::{hidden, unlabelled};
use crate::case::quoted;
use crate::input::files::TableSource;
use crate::input::files::naming::{self, TableName};
use crate::input::findings::Findings;
use crate::input::mapping;
use crate::input::schema::{CUSTOMERS, Schema};
use crate::input::sheet::matrix::{self, LaneMatrix};
use crate::input::sheet::{Constant, Grid, Provenance, TablePart, header, units, wide};
use crate::input::vocabulary::SiteWord;

/// The column that a matrix of lanes holds unless something says otherwise.
const USUAL_FIGURE: &str = "cost";

/// The column that a matrix holds, by its corner and its file's name.
fn figure_of(corner: &str, name: Option<&TableName>, schema: &Schema) -> &'static str {
    let is_in_schema = |figure: &&str| schema.column(figure).is_some();
    if let Some(rate) = units::per_distance_column(corner).filter(is_in_schema) {
        return rate;
    }
    // The one matrix of a case holds its costs, whatever its corner says.
    let is_only_matrix = name.is_some_and(TableName::is_sure);
    if !is_only_matrix
        && let Some((column, _)) = header::recognise(schema, corner)
        && column.is_numeric()
    {
        return column.name;
    }
    name.and_then(|name| name.figure)
        .filter(is_in_schema)
        .unwrap_or(USUAL_FIGURE)
}

/// Warns where the corner or a title of a matrix that is read as costs speaks of something else.
fn warn_of_other_figure(part: &TablePart, corner: &str, findings: &mut Findings) {
    let titles = part.provenance.titles.iter().map(|(_, title)| title.as_str());
    let Some(text) = [corner]
        .into_iter()
        .chain(titles)
        .find(|text| naming::names_no_cost(text))
    else {
        return;
    };
    let figure = naming::figure_in(text)
        .filter(|figure| part.schema.column(figure).is_some())
        .unwrap_or(USUAL_FIGURE);
    let remedy = part.advice(format_args!("unfold = {{ by = \"to\", value = \"{figure}\" }}"));
    let message = format!(
        "is read as costs, though it is headed {}; to say what it holds, {remedy}",
        quoted(text)
    );
    findings.warn(part.grid.at(part.header), message);
}

/// The role that the heading of a lane's end names, as "Plant" does.
fn role_by_heading(part: &TablePart, end: &str) -> Option<&'static str> {
    let heading = part.heading(part.position(end)?);
    SiteWord::only_in(heading).map(SiteWord::role)
}

/// One part of a table, whose shape is yet to be found.
struct UnshapedPart<'a> {
    context: LayoutContext<'a>,
    table: &'a TableSource,
    schema: Schema,
    grid: Rc<Grid>,
    provenance: Provenance,
    /// What a source block has made of it.
    mapped: Option<TablePart>,
}

impl UnshapedPart<'_> {
    /// Tries each shape in turn: a matrix of lanes, a column for each customer, and a list.
    fn lengthen(&self, findings: &mut Findings) -> Option<TablePart> {
        let is_mapped_as_list = self.mapped.as_ref().is_some_and(TablePart::has_keys);
        if let Some(sites) = self.context.sites
            && !is_mapped_as_list
        {
            if let Some(header) = self.matrix_header(sites) {
                return self.as_matrix(header, sites, findings);
            }
            // A matrix can't be told from its names while a table of sites is unreadable.
            if !sites.is_complete() && header::find(&self.grid, &self.schema).is_none_or(|(_, named)| named < 2) {
                return None;
            }
        }
        if let Some(keys) = self.context.keys
            && self.may_have_customers_across()
            && let Some((header, long)) = matrix::gather_customers(&self.grid, &self.schema, keys, findings)
        {
            return self.with_gathered_customers(header, long, findings);
        }
        self.as_list(findings)
    }

    /// The part whose header is in this row.
    fn headed_at(&self, header: usize, findings: &mut Findings) -> TablePart {
        let mut provenance = self.provenance.clone();
        if self.mapped.is_none() {
            provenance.titles = header::check_titles(&self.grid, header, findings);
            header::check_widths(&self.grid, header, findings);
        }
        TablePart::new(&self.schema, Rc::clone(&self.grid), header, provenance)
    }

    /// Reads one row for each site or lane, perhaps with a column for each scenario, period or product.
    fn as_list(&self, findings: &mut Findings) -> Option<TablePart> {
        let mut part = if let Some(part) = &self.mapped {
            part.clone()
        } else if self.has_ragged_spaces() {
            let message =
                "has only spaces between its columns, and its lines don't all come to the same number of cells";
            let remedy = "spaces are no separator beside a blank cell or inside a name, so use commas or tabs";
            return findings.refuse(self.grid.at(0), format_args!("{message}; {remedy}"));
        } else if let Some(header) = self.list_header() {
            self.headed_at(header, findings)
        } else {
            return findings.refuse(self.grid.at(0), self.explain_missing_header());
        };

        // What a source block sets wins over the file's own column.
        let constants = &self.provenance.constants;
        for column in &mut part.columns {
            column.take_if(|column| constants.iter().any(|constant| constant.column.name == column.name));
        }
        if let Some(sites) = self.context.sites
            && !part.has_keys()
        {
            unlabelled::find_ends(&mut part, sites, findings);
        }
        let [origin_role, destination_role] = part.provenance.end_roles;
        part.provenance.end_roles = [
            role_by_heading(&part, "from").or(origin_role),
            role_by_heading(&part, "to").or(destination_role),
        ];
        if let Some(keys) = self.context.keys {
            part = wide::lengthened(part, keys, findings)?;
        }
        unlabelled::find_quantity(&mut part, findings);
        Some(part)
    }

    /// The row of the header, if the part is a list.
    fn list_header(&self) -> Option<usize> {
        let grid = &*self.grid;
        if let Some((row, _)) = header::find(grid, &self.schema) {
            // A lone word such as "Demand" may be the title of a table with a blank corner.
            let may_be_title = grid.filled(row).count() == 1;
            return if may_be_title {
                self.row_of_keys().or(Some(row))
            } else {
                Some(row)
            };
        }
        if let Some(row) = self.row_of_keys() {
            return Some(row);
        }
        // The header has no word that is known, so it is the first full row unless that looks like data.
        let row = header::first_full_row(grid)?;
        let names_no_site = |sites: &Directory| grid.filled(row).all(|(_, cell)| !sites.has(cell));
        (self.context.sites.is_some_and(names_no_site) || header::stands_over_numbers(grid, row)).then_some(row)
    }

    /// The row that has the names of scenarios or periods across it.
    fn row_of_keys(&self) -> Option<usize> {
        matrix::find_row_of(&self.grid, |name| {
            let Some(keys) = self.context.keys else { return false };
            keys.scenarios.find(name).is_some() || keys.periods.find_period(name).is_some()
        })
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

    fn explain_missing_header(&self) -> String {
        let names: Vec<&str> = self.schema.columns().map(|column| column.name).collect();
        let setting = format!("columns = {{ {} = \"A\" }}", self.schema.keys[0].name);
        let remedy = self.provenance.advice(self.schema.name, setting);
        format!(
            "has no header that names its columns, which may be {}; for other names, {remedy}, and so on",
            names.join(", ")
        )
    }

    /// The row of the header, if the lanes are a matrix.
    fn matrix_header(&self, sites: &Directory) -> Option<usize> {
        let grid = &*self.grid;
        let row = matrix::find_row_of(grid, |name| sites.has(name))?;
        // In a list that has no known header, what stands below a site is a site, and no figure.
        let (last_site, _) = grid.filled(row).filter(|(_, name)| sites.has(name)).last()?;
        let heads_sites =
            !header::holds_numbers(grid, row, last_site) && grid.entries(row, last_site).any(|name| sites.has(name));
        (!heads_sites && !self.has_header_of_list(row)).then_some(row)
    }

    /// Whether a header shows the lanes to be a list, given the first row that has sites across it. The words in
    /// the corner of a matrix may name up to two columns.
    fn has_header_of_list(&self, row_of_sites: usize) -> bool {
        let Some((header, named_columns)) = header::find(&self.grid, &self.schema) else {
            return false;
        };
        let is_above = header < row_of_sites;
        match named_columns {
            0 | 1 => {
                is_above
                    && TablePart::new(&self.schema, Rc::clone(&self.grid), header, Provenance::default()).has_keys()
            }
            2 => is_above,
            _ => true,
        }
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
                "is read with destinations across the top, though its corner says {}; if they are down the side, \
                 {remedy}; if not, the same with \"to\"",
                quoted(corner)
            );
            findings.warn(at, message);
        }
        if figure == USUAL_FIGURE {
            warn_of_other_figure(&part, corner, findings);
        }

        let heading = if corner.is_empty() { figure } else { corner };
        let long = matrix.lengthened(heading).finish(findings)?;
        if long.len() < 2 {
            return findings.refuse((&long.file, 0), "has no costs; every case needs some arcs");
        }
        part.provenance.is_matrix = true;
        let columns = ["from", "to", figure].map(|name| self.schema.column(name));
        Some(part.laid_out(long, columns.into()))
    }

    /// Whether it is a table of customers, and neither its header nor its block gives a column of their names.
    fn may_have_customers_across(&self) -> bool {
        let is_given = self.table.block.as_ref().is_some_and(|block| block.gives("customer"));
        if !self.schema.is(&CUSTOMERS) || is_given {
            return false;
        }
        let grid = &*self.grid;
        let Some((row, _)) = header::find(grid, &self.schema) else {
            return true;
        };
        let heads_customers = |cell: &str| {
            header::recognise(&self.schema, cell).is_some_and(|(column, _)| column.name == "customer")
                || header::site_word(cell) == Some(SiteWord::Customer)
        };
        let is_list = grid.filled(row).count() > 1 && grid.filled(row).any(|(_, cell)| heads_customers(cell));
        !is_list
    }

    /// The part for demand that had a column for each customer. `long` has each of the schema's columns, in order.
    fn with_gathered_customers(&self, header: usize, long: Grid, findings: &mut Findings) -> Option<TablePart> {
        let part = self.headed_at(header, findings);
        if long.len() < 2 {
            return findings.refuse(self.grid.at(header), "names no customer; add a column \"customer\"");
        }
        let columns = self
            .schema
            .columns()
            .map(|column| part.constant(column.name).is_none().then_some(column))
            .collect();
        let long = long.finish(findings)?;
        Some(part.laid_out(long, columns))
    }
}

impl LayoutContext<'_> {
    /// A part in long form, which may have no rows. `None` after a mistake.
    pub fn lengthen(self, table: &TableSource, findings: &mut Findings) -> Option<TablePart> {
        let schema = self.source.schema(table.schema);
        let mut provenance = table.provenance.clone();
        provenance.end_roles = table.name.as_ref().map_or([None; 2], |name| name.end_roles);
        let block = table.block.as_ref();
        if let Some(block) = block {
            block.check_periods(&schema, findings)?;
            if block.is_one_row() {
                return Some(block.one_row(&schema, provenance));
            }
        }

        let mut grid = table.grid.clone()?;
        hidden::warn(table, &grid, findings);
        let mut mapped = None;
        if let Some(block) = block {
            grid = mapping::cropped(block, &grid, findings)?;
            if block.shapes() {
                let mut grids = vec![grid];
                for further in &table.stacked {
                    hidden::warn(table, further, findings);
                    grids.push(mapping::cropped(block, further, findings)?);
                }
                let part = block.map(&grids, &table.looked_up, &schema, provenance, self.locale, findings)?;
                grid = Rc::clone(&part.grid);
                provenance = part.provenance.clone();
                mapped = Some(part);
            }
        }
        let mut part = match mapped {
            None if grid.is_empty() => {
                return Some(TablePart {
                    schema,
                    grid,
                    header: 0,
                    columns: Vec::new(),
                    provenance,
                });
            }
            Some(part) if block.is_some_and(|block| block.gives_long_form()) => part,
            mapped => UnshapedPart {
                context: self,
                table,
                schema,
                grid,
                provenance,
                mapped,
            }
            .lengthen(findings)?,
        };

        if let Some(block) = block {
            block.check_columns(&part, findings);
        }
        if let Some(sites) = self.sites
            && part.provenance.is_matrix
        {
            sites.settle_roles(&mut part, findings);
        }
        // The lanes in `rail_lanes.csv` go by rail.
        if let Some(mode) = table.name.as_ref().and_then(|name| name.mode.as_ref())
            && !part.has("mode")
        {
            set_by_file_name(&mut part, "mode", mode);
        }
        Some(part)
    }
}

/// Gives every row of a part what its file's name says of a column, if the table can have that column.
pub fn set_by_file_name(part: &mut TablePart, column: &str, text: &str) {
    if let Some(column) = part.schema.column(column) {
        let stated_at = (part.grid.file.clone(), 0);
        part.provenance.constants.push(Constant {
            column,
            text: text.to_owned(),
            stated_at,
        });
    }
}
