//! Tables with sites across the top → the long form, with one value a row.

use super::grid::Grid;
use super::header::{self, TITLE_ROWS};
use super::number::looks_numeric;
use super::wide::Keys;
use crate::case::Holds;
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{Schema, is_among, squashed};
use crate::input::vocabulary::{SiteWord, is_total, words};

/// The first row, under any title, in which `is_name` accepts at least half the cells after the corner.
pub fn find_row_of(grid: &Grid, is_name: impl Fn(&str) -> bool) -> Option<usize> {
    (0..grid.len().min(TITLE_ROWS)).find(|&row| {
        let columns = || grid.filled(row).map(|(column, _)| column).filter(|&column| column > 0);
        let names = columns().filter(|&column| is_name(grid.name(row, column))).count();
        names > 0 && 2 * names >= columns().count()
    })
}

/// Demand with a column for each customer and a row for each scenario, period or product, in long form.
/// A row labelled `shortage_cost` gives that in place of demand. The result has every column of the schema, in order.
/// Returns the row of the header too, or `None` if the table isn't of this shape.
pub fn gather_customers(grid: &Grid, schema: &Schema, keys: Keys, findings: &mut Findings) -> Option<(usize, Grid)> {
    let matrix = CustomerMatrix::find(grid, schema, keys)?;
    let customers = matrix.customer_columns(findings)?;
    Some((matrix.header, matrix.lengthened(&customers)))
}

/// A column of the grid that names scenarios, periods or products.
#[derive(Clone, Copy)]
struct KeyColumn {
    index: usize,
    key: &'static str,
}

/// A table with a column for each customer.
struct CustomerMatrix<'a> {
    grid: &'a Grid,
    schema: &'a Schema,
    header: usize,
    key_columns: Vec<KeyColumn>,
    /// The key column, if it is known by its entries and not by its header.
    corner: Option<KeyColumn>,
}

/// The first cell of a row that is a header for this column of the schema.
fn column_headed(grid: &Grid, row: usize, schema: &Schema, name: &str) -> Option<usize> {
    let is_its_header = |cell: &str| header::recognise(schema, cell).is_some_and(|(column, _)| column.name == name);
    let (index, _) = grid.filled(row).find(|(_, cell)| is_its_header(cell))?;
    Some(index)
}

/// The first of a row's first two entries that names a scenario, a period or a product.
fn row_label(grid: &Grid, row: usize, keys: Keys) -> Option<KeyColumn> {
    for (index, _) in grid.filled(row).take(2) {
        for names in keys.all() {
            if names.has(grid.name(row, index)) {
                return Some(KeyColumn { index, key: names.key });
            }
        }
    }
    None
}

/// The row without a label that stands above the first labelled row of numbers, and the column of those labels.
fn header_above_labels(grid: &Grid, keys: Keys) -> Option<(usize, KeyColumn)> {
    for row in 1..grid.len().min(TITLE_ROWS) {
        if let Some(label) = row_label(grid, row, keys)
            && grid.filled(row).any(|(index, cell)| index > 0 && looks_numeric(cell))
            && row_label(grid, row - 1, keys).is_none()
        {
            return Some((row - 1, label));
        }
    }
    None
}

impl<'a> CustomerMatrix<'a> {
    fn find(grid: &'a Grid, schema: &'a Schema, keys: Keys) -> Option<Self> {
        let names = |row: usize, name: &str| column_headed(grid, row, schema, name).is_some();
        let is_header = |&row: &usize| grid.filled(row).count() > 1 && keys.all().iter().any(|own| names(row, own.key));
        let (header, corner) = match (0..grid.len().min(TITLE_ROWS)).find(is_header) {
            Some(header) if names(header, "customer") || names(header, "demand") => return None,
            Some(header) => (header, None),
            None => {
                let (header, corner) = header_above_labels(grid, keys)?;
                (header, Some(corner))
            }
        };
        let mut key_columns = Vec::new();
        for key in keys.all().map(|names| names.key) {
            let index = match corner {
                Some(corner) if corner.key == key => Some(corner.index),
                _ => column_headed(grid, header, schema, key),
            };
            if let Some(index) = index {
                key_columns.push(KeyColumn { index, key });
            }
        }
        Some(Self {
            grid,
            schema,
            header,
            key_columns,
            corner,
        })
    }

    /// The columns that are customers, or `None` if one has the name of a column of the schema.
    fn customer_columns(&self, findings: &mut Findings) -> Option<Vec<usize>> {
        const NO_CUSTOMERS: &str = "probability note notes comment comments description index";
        let mut customers = Vec::new();
        for (index, cell) in self.grid.filled(self.header) {
            if header::is_unnamed(cell) || self.key_columns.iter().any(|column| column.index == index) {
                continue;
            }
            if header::is_own_name(self.schema, cell) {
                return None;
            }
            if is_total(cell) || is_among(&squashed(cell), NO_CUSTOMERS) {
                findings.note(
                    self.grid.at(self.header),
                    format_args!("column {} is ignored", quoted(cell)),
                );
            } else {
                customers.push(index);
            }
        }
        Some(customers)
    }

    /// The column that a row gives in place of demand, if one of its key cells names one, with that cell's index.
    fn value_label(&self, row: usize) -> Option<(usize, &'static str)> {
        for &KeyColumn { index, .. } in &self.key_columns {
            if let Some((column, is_own)) = header::recognise(self.schema, self.grid.cell(row, index))
                && is_own
                && column.holds != Holds::Key
            {
                return Some((index, column.name));
            }
        }
        None
    }

    fn lengthened(&self, customers: &[usize]) -> Grid {
        let grid = self.grid;
        let mut long = grid.derived();
        // A corner that isn't a column's name may state the demand's unit.
        let corner_text = self.corner.map_or("", |corner| grid.cell(self.header, corner.index));
        for column in self.schema.columns() {
            let takes_corner = column.name == "demand" && !corner_text.is_empty();
            long.push(if takes_corner { corner_text } else { column.name });
        }
        long.end_row(grid.line(self.header));

        for row in self.header + 1..grid.len() {
            let label = self.value_label(row);
            let label_index = label.map(|(index, _)| index);
            let value_name = label.map_or("demand", |(_, name)| name);
            // The first row lists every customer, however short it is.
            let is_first = row == self.header + 1;
            for &customer in customers
                .iter()
                .take_while(|&&index| is_first || index < grid.width(row))
            {
                for column in self.schema.columns() {
                    match self.source_of(column.name, value_name, row, customer) {
                        Some((row, index)) if Some(index) != label_index => long.push_from(grid, row, index),
                        _ => long.push(""),
                    }
                }
                long.end_row(grid.line(row));
            }
        }
        long
    }

    /// The row and column of the cell that fills the long form's column `name`, for one customer's figure in a row.
    fn source_of(&self, name: &str, value_name: &str, row: usize, customer: usize) -> Option<(usize, usize)> {
        if name == "customer" {
            Some((self.header, customer))
        } else if name == value_name {
            Some((row, customer))
        } else {
            let column = self.key_columns.iter().find(|column| column.key == name)?;
            Some((row, column.index))
        }
    }
}

/// The ends of a lane that a name could be.
#[derive(Clone, Copy)]
pub struct Ends {
    pub origin: bool,
    pub destination: bool,
}

impl Ends {
    pub fn is_site(self) -> bool {
        self.origin || self.destination
    }

    /// Whether the first list fits the origins and the second the destinations, at least as well as the reverse.
    pub fn are_upright(first: &[Self], second: &[Self]) -> bool {
        let misfits = |origins: &[Self], destinations: &[Self]| {
            let no_origins = origins.iter().filter(|ends| !ends.origin).count();
            let no_destinations = destinations.iter().filter(|ends| !ends.destination).count();
            no_origins + no_destinations
        };
        misfits(first, second) <= misfits(second, first)
    }
}

/// A figure for each lane, with one end down the side and the other across the top.
pub struct LaneMatrix<'a> {
    grid: &'a Grid,
    header: usize,
    /// The column of names.
    side: usize,
    /// The columns that have figures.
    across: Vec<usize>,
    /// The origins are down the side, as they are unless the names show the opposite.
    pub is_upright: bool,
    /// The names fit either way round, and the corner speaks of destinations.
    pub is_in_doubt: bool,
}

impl<'a> LaneMatrix<'a> {
    /// `ends` says which ends of a lane a name could be.
    pub fn new(grid: &'a Grid, header: usize, ends: impl Fn(&str) -> Ends) -> Self {
        let entries = grid.first_entries(header);
        let mut side = entries.iter().position(Option::is_some).unwrap_or(0);
        if header::is_index(grid, header, side) && !ends(grid.name(header, side + 1)).is_site() {
            side += 1;
        }
        let across: Vec<usize> = (side + 1..entries.len())
            .filter(|&column| entries[column].is_some())
            .collect();
        let has_figures = |&row: &usize| grid.filled(row).any(|(column, _)| column > side);
        let rows = (header + 1..grid.len()).filter(has_figures);
        let side_ends: Vec<Ends> = rows.map(|row| ends(grid.name(row, side))).collect();
        let top_ends: Vec<Ends> = across.iter().map(|&column| ends(grid.name(header, column))).collect();
        let fits_upright = Ends::are_upright(&side_ends, &top_ends);
        let fits_turned = Ends::are_upright(&top_ends, &side_ends);

        // A corner such as `to \ from` has the side first.
        let corner = words(grid.cell(header, side));
        let says_turned = fits_turned && corner.first().is_some_and(|word| means_destination(word));
        let is_upright = fits_upright && !(says_turned && corner.iter().any(|word| means_origin(word)));
        Self {
            grid,
            header,
            side,
            across,
            is_upright,
            is_in_doubt: is_upright && says_turned && corner.len() == 1,
        }
    }

    pub fn corner(&self) -> &'a str {
        self.grid.cell(self.header, self.side)
    }

    /// The long form, whose columns are the origin, the destination and the figure, which has this heading.
    pub fn lengthened(&self, heading: &str) -> Grid {
        let grid = self.grid;
        let mut long = grid.derived();
        for name in ["from", "to", heading] {
            long.push(name);
        }
        long.end_row(grid.line(self.header));
        for row in self.header + 1..grid.len() {
            for &column in self.across.iter().take_while(|&&column| column < grid.width(row)) {
                if grid.cell(row, column).is_empty() {
                    continue;
                }
                if self.is_upright {
                    long.push_from(grid, row, self.side);
                    long.push_from(grid, self.header, column);
                } else {
                    long.push_from(grid, self.header, column);
                    long.push_from(grid, row, self.side);
                }
                long.push_from(grid, row, column);
                long.end_row(grid.line(row));
            }
        }
        long
    }
}

fn means_origin(word: &str) -> bool {
    is_among(word, "from origin") || SiteWord::of(word).is_some_and(|site| site < SiteWord::Customer)
}

fn means_destination(word: &str) -> bool {
    is_among(word, "to destination") || SiteWord::of(word) == Some(SiteWord::Customer)
}
