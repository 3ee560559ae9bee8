//! A titled table of cells.

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Blank,
    Text(String),
    /// Facility names: an array in JSON, and joined by `|` in CSV.
    Names(Vec<String>),
    Count(u64),
    /// Money or a quantity.
    Amount(f64),
    /// A probability, a ratio or a weight.
    Fraction(f64),
}

#[derive(Debug, Clone)]
pub struct Sheet {
    /// Its key in JSON, in snake case.
    pub key: &'static str,
    pub title: String,
    /// In snake case.
    pub columns: Vec<&'static str>,
    pub rows: Vec<Vec<Cell>>,
}

impl Cell {
    pub fn amount(value: Option<f64>) -> Self {
        value.map_or(Self::Blank, Self::Amount)
    }

    pub fn fraction(value: Option<f64>) -> Self {
        value.map_or(Self::Blank, Self::Fraction)
    }
}

impl Sheet {
    /// `columns` are separated by spaces.
    pub fn new(
        key: &'static str,
        title: &str,
        columns: &'static str,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        Self { key, title: title.to_owned(), columns: columns.split(' ').collect(), rows: rows.into_iter().collect() }
    }

    /// Names further columns, which the rows already have.
    pub fn and_columns(mut self, columns: impl IntoIterator<Item = &'static str>) -> Self {
        self.columns.extend(columns);
        self
    }

    /// Drops the last column, which is the period, unless the case has periods.csv.
    pub fn timed(mut self, has_periods: bool) -> Self {
        if !has_periods {
            self.columns.pop();
            self.rows.iter_mut().for_each(|row| row.truncate(self.columns.len()));
        }
        self
    }
}
