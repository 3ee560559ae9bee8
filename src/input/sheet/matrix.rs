//! Tables with sites across the top → the long form, with one value a row.

use super::grid::Grid;
use super::header;
use super::header::TITLE_ROWS;
use super::number::looks_numeric;
use super::wide::{Keys, is_named};
use crate::case::Holds;
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{Schema, is_among, squashed};
use crate::input::vocabulary::{SiteWord, is_total, words};

/// The first row, under any title, in which at least half the cells after the corner are such names.
pub fn find_row_of(grid: &Grid, is_name: impl Fn(&str) -> bool) -> Option<usize> {
    (0..grid.len().min(TITLE_ROWS)).find(|&row| {
        let cells = || grid.filled(row).filter(|(at, _)| *at > 0);
        let names = cells().filter(|(at, _)| is_name(grid.name(row, *at))).count();
        names > 0 && 2 * names >= cells().count()
    })
}

/// Demand with a column for each customer and a row for each scenario, period or product, in long form.
/// A row labelled `shortage_cost` gives that in place of demand. It has every column of the schema, in order.
/// Returns the row of the header too, or None if the table isn't of this shape.
pub fn gather_customers(grid: &Grid, schema: &Schema, keys: Keys, findings: &mut Findings) -> Option<(usize, Grid)> {
    let labels_row = |row: usize| {
        let first = grid.filled(row).take(2).map(|(at, _)| (at, grid.name(row, at)));
        first.into_iter().find_map(|(at, name)| {
            keys.named()
                .into_iter()
                .find(|key| is_named(key, name))
                .map(|(key, _)| (at, key))
        })
    };
    let key_in = |row: usize, key: &str| {
        let is_key = |cell: &str| header::recognise(schema, cell).is_some_and(|(column, _)| column.name == key);
        grid.filled(row).find(|(_, cell)| is_key(cell)).map(|(at, _)| at)
    };
    let top = 0..grid.len().min(TITLE_ROWS);
    let is_header =
        |&row: &usize| grid.filled(row).count() > 1 && keys.named().iter().any(|(key, _)| key_in(row, key).is_some());
    let (header, corner) = match top.clone().find(is_header) {
        Some(header) => (header, None),
        None => top.skip(1).find_map(|row| {
            let label = labels_row(row).filter(|_| grid.filled(row).any(|(at, cell)| looks_numeric(cell) && at > 0))?;
            Some((row - 1, Some(label))).filter(|_| labels_row(row - 1).is_none())
        })?,
    };
    let place = |key: &str| {
        corner
            .filter(|(_, found)| *found == key)
            .map(|(at, _)| at)
            .or_else(|| key_in(header, key))
    };
    let places @ [scenario, period, product] = keys.named().map(|(key, _)| place(key));
    if corner.is_none() && key_in(header, "customer").or(key_in(header, "demand")).is_some() {
        return None;
    }
    let mut customers = Vec::new();
    for (at, cell) in grid
        .filled(header)
        .filter(|(at, cell)| !places.contains(&Some(*at)) && !header::is_unnamed(cell))
    {
        if header::recognise(schema, cell).is_some_and(|(column, own)| own && !schema.may_predate(column)) {
            return None;
        }
        if is_total(cell)
            || is_among(
                &squashed(cell),
                "probability note notes comment comments description index",
            )
        {
            findings.note(grid.at(header), format_args!("column {} is ignored", quoted(cell)));
        } else {
            customers.push(at);
        }
    }
    let mut long = grid.derived();
    // A corner that isn't a column's name may state the demand's unit.
    let corner_text = corner
        .map(|(at, _)| grid.cell(header, at))
        .filter(|text| !text.is_empty());
    schema
        .columns()
        .for_each(|column| long.push(corner_text.filter(|_| column.name == "demand").unwrap_or(column.name)));
    long.end_row(grid.line(header));
    for row in header + 1..grid.len() {
        let value_at = |at: usize| {
            header::recognise(schema, grid.cell(row, at)).filter(|(column, own)| *own && column.holds != Holds::Key)
        };
        let label = places
            .into_iter()
            .flatten()
            .find_map(|at| Some((at, value_at(at)?.0.name)));
        for &at in customers
            .iter()
            .take_while(|&&at| row == header + 1 || at < grid.width(row))
        {
            for column in schema.columns() {
                let source = match column.name {
                    "customer" => Some((header, at)),
                    "scenario" => scenario.map(|at| (row, at)),
                    "period" => period.map(|at| (row, at)),
                    "product" => product.map(|at| (row, at)),
                    name => (name == label.map_or("demand", |(_, value)| value)).then_some((row, at)),
                };
                match source.filter(|&(_, from)| label.is_none_or(|(at, _)| at != from)) {
                    Some((row, at)) => long.push_from(grid, row, at),
                    None => long.push(""),
                }
            }
            long.end_row(grid.line(row));
        }
    }
    Some((header, long))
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
            origins.iter().filter(|it| !it.origin).count() + destinations.iter().filter(|it| !it.destination).count()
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
    pub fn new(grid: &'a Grid, header: usize, ends: impl Fn(&str) -> Ends) -> Self {
        let entries = grid.first_entries(header);
        let mut side = entries.iter().position(Option::is_some).unwrap_or(0);
        if header::is_index(grid, header, side) && !ends(grid.name(header, side + 1)).is_site() {
            side += 1;
        }
        let across = Vec::from_iter((side + 1..entries.len()).filter(|&at| entries[at].is_some()));
        let down = (header + 1..grid.len()).filter(|&row| grid.filled(row).any(|(at, _)| at > side));
        let down = Vec::from_iter(down.map(|row| ends(grid.name(row, side))));
        let top = Vec::from_iter(across.iter().map(|&at| ends(grid.name(header, at))));
        let fits_upright = Ends::are_upright(&down, &top);
        let fits_turned = Ends::are_upright(&top, &down);
        // A corner such as `to \ from` has the side first.
        let corner = words(grid.cell(header, side));
        let is_destination =
            |word: &String| is_among(word, "to destination") || SiteWord::of(word) == Some(SiteWord::Customer);
        let is_origin = |word: &String| {
            is_among(word, "from origin") || SiteWord::of(word).is_some_and(|it| it < SiteWord::Customer)
        };
        let says_turned = fits_turned && corner.first().is_some_and(is_destination);
        let is_upright = fits_upright && !(says_turned && corner.iter().any(is_origin));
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

    /// The columns are the origin, the destination and the figure, which has this header.
    pub fn lengthened(&self, heading: &str) -> Grid {
        let grid = self.grid;
        let mut long = self.grid.derived();
        ["from", "to", heading].iter().for_each(|name| long.push(name));
        long.end_row(grid.line(self.header));
        for row in self.header + 1..grid.len() {
            let within = self.across.iter().copied().take_while(|&at| at < grid.width(row));
            for at in within.filter(|&at| !grid.cell(row, at).is_empty()) {
                let side = (row, self.side);
                let top = (self.header, at);
                let cells = if self.is_upright {
                    [side, top, (row, at)]
                } else {
                    [top, side, (row, at)]
                };
                cells.iter().for_each(|&(row, at)| long.push_from(grid, row, at));
                long.end_row(grid.line(row));
            }
        }
        long
    }
}
