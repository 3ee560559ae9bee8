//! What the values of a folder's tables show: which columns are unique, which hold another table's names, and which hold
//! dates. Headers can mislead, and these can't.

use std::collections::HashSet;

use super::survey::{Link, Surveyed};
use crate::case::{NameIndex, folded};
use crate::input::schema::{ARCS, CUSTOMERS, FACILITIES, SUPPLIERS, squashed};
use crate::input::sheet::dates::{self, DateOrder, DateOrders};
use crate::input::sheet::header;
use crate::input::vocabulary::{SiteWord, has_word, is_identifier};

/// A column is judged to hold dates by this many of its first entries.
const SAMPLE: usize = 50;
/// A column holds another's names if that has this share of them, as exports have a few slips.
const LINKED_SHARE: f64 = 0.8;
/// Links are looked for among this many columns. A heap with more is of matrices, whose columns are figures.
const MOST_COLUMNS: usize = 400;

impl Surveyed {
    /// Whether no two rows agree in all these columns. Rows that are blank in them all don't count.
    pub fn is_unique_by(&self, columns: &[usize]) -> bool {
        let mut seen = HashSet::new();
        let keys = self
            .body()
            .map(|row| Vec::from_iter(columns.iter().map(|&column| folded(self.grid.name(row, column)))));
        keys.filter(|key| key.iter().any(|name| !name.is_empty()))
            .all(|key| seen.insert(key))
    }

    /// Whether the rows that agree in some columns always agree in another too.
    pub fn determines(&self, columns: &[usize], other: usize) -> bool {
        let mut seen = std::collections::HashMap::new();
        let filled = self.body().filter(|&row| !self.grid.cell(row, other).is_empty());
        filled.into_iter().all(|row| {
            let key = Vec::from_iter(columns.iter().map(|&column| self.grid.name(row, column)));
            *seen.entry(key).or_insert(self.grid.name(row, other)) == self.grid.name(row, other)
        })
    }

    /// The first and the last day of a column of dates, unless it isn't clear which number is the day.
    pub fn date_range(&self, column: usize) -> Option<dates::Span> {
        let days: Vec<_> = self
            .entries(column)
            .map(dates::without_time)
            .collect::<HashSet<_>>()
            .into_iter()
            .collect();
        let orders = DateOrders::of(days.iter().map(|day| &**day), None);
        let days: Vec<_> = days
            .iter()
            .map(|text| orders.judge(text, |span| *span.start()).ok())
            .collect::<Option<_>>()?;
        Some(*days.iter().min()?..=*days.iter().max()?)
    }

    fn holds_dates(&self, column: usize) -> bool {
        let heading = self.heading(column);
        let is_day = |text: &str| {
            DateOrder::NAMED
                .iter()
                .any(|&(_, order)| dates::read(text, order).is_some_and(|span| span.start() == span.end()))
        };
        let is_period = header::recognise(&CUSTOMERS, heading).is_some_and(|(own, _)| own.name == "period");
        // Many a quantity or a code could be read as a date.
        let may_hold_dates = self.texts.contains(&column) || has_word(heading, "date dates");
        may_hold_dates && !is_period && self.entries(column).take(SAMPLE).all(is_day)
    }

    /// Whether a column of numbers may only name things: they are whole, and its header is that of no figure.
    fn may_hold_numbered_names(&self, column: usize) -> bool {
        let is_figure_of =
            |schema| header::recognise(schema, self.heading(column)).is_some_and(|(own, _)| own.is_numeric());
        let is_whole = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let has_letters = self.heading(column).contains(char::is_alphabetic);
        has_letters
            && ![&SUPPLIERS, &FACILITIES, &CUSTOMERS, &ARCS]
                .into_iter()
                .any(is_figure_of)
            && self.entries(column).all(is_whole)
    }
}

/// A column that may hold names.
struct NameColumn {
    table: usize,
    column: usize,
    heading: String,
    names: NameIndex,
    is_numbered: bool,
    is_unique: bool,
}

impl NameColumn {
    /// How well the two headers agree: 2 if they are the same, 1 if they speak of the same sites, and otherwise 0.
    fn agreement(&self, other: &Self, tables: &[Surveyed]) -> u8 {
        let word_of_other = SiteWord::only_in(&other.heading).or_else(|| SiteWord::only_in(&tables[other.table].name));
        let is_plain_id = squashed(&self.heading) == "id";
        if squashed(&self.heading) == squashed(&other.heading) && !is_plain_id {
            2
        } else {
            u8::from(word_of_other.is_some() && SiteWord::only_in(&self.heading) == word_of_other)
        }
    }

    /// Any two tables have the numbers 1, 2 and 3, so numbered names need their headers to agree as well.
    fn refers_to(&self, other: &Self, tables: &[Surveyed]) -> bool {
        if self.table == other.table || !other.is_unique || self.names.is_empty() {
            return false;
        }
        let is_key = !other.is_numbered || other.column == 0 || is_identifier(&other.heading);
        let shared = self
            .names
            .iter()
            .filter(|name| other.names.find(name).is_some())
            .count();
        is_key
            && shared as f64 >= LINKED_SHARE * self.names.len() as f64
            && (!self.is_numbered || self.agreement(other, tables) > 0)
    }
}

fn name_columns(tables: &[Surveyed]) -> Vec<NameColumn> {
    let mut columns = Vec::new();
    for (place, table) in tables.iter().enumerate() {
        let numbered = table
            .numbers
            .iter()
            .filter(|&&column| table.may_hold_numbered_names(column))
            .take(MOST_COLUMNS / tables.len() + 1);
        for &column in table
            .texts
            .iter()
            .chain(numbered)
            .take(MOST_COLUMNS - columns.len().min(MOST_COLUMNS))
        {
            let names = table.names_in(column);
            columns.push(NameColumn {
                table: place,
                column,
                heading: table.heading(column).to_owned(),
                is_numbered: table.numbers.contains(&column),
                is_unique: table.is_unique_by(&[column]),
                names,
            });
        }
    }
    columns
}

/// Takes a column out of a table's figures, as it holds names.
fn make_names(table: &mut Surveyed, column: usize) {
    if let Some(place) = table.numbers.iter().position(|&own| own == column) {
        table.texts.push(table.numbers.remove(place));
        table.texts.sort_unstable();
    }
}

/// Finds each table's dates, and its links to the others.
pub fn gather(tables: &mut [Surveyed]) {
    for table in tables.iter_mut() {
        table.dates = table.columns().filter(|&column| table.holds_dates(column)).collect();
        table.texts.retain(|column| !table.dates.contains(column));
        table.numbers.retain(|column| !table.dates.contains(column));
    }
    let columns = name_columns(tables);
    for own in &columns {
        let referred = columns.iter().filter(|other| own.refers_to(other, tables));
        // Of two lists that both have the names, the one whose header agrees is meant, or else the shorter.
        let Some(other) =
            referred.max_by_key(|other| (own.agreement(other, tables), std::cmp::Reverse(other.names.len())))
        else {
            continue;
        };
        let label = tables[other.table].label.clone();
        tables[own.table].links.push(Link {
            column: own.column,
            table: label,
        });
        tables[other.table].referred_to.push(other.column);
        make_names(&mut tables[own.table], own.column);
        make_names(&mut tables[other.table], other.column);
    }
}
