//! A titled table of cells.

/// One value of a [`Sheet`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// It doesn't apply, or isn't known.
    Blank,
    /// A name or a word.
    Text(String),
    /// Facility names: an array in JSON, and joined by `|` in CSV.
    Names(Vec<String>),
    /// A whole number of things.
    Count(u64),
    /// Money or a quantity.
    Amount(f64),
    /// A probability, a ratio or a weight.
    Fraction(f64),
}

/// A table of results, with the name and the columns that it has in JSON.
#[derive(Debug, Clone)]
pub struct Sheet {
    /// Its name in JSON, which is in snake case like the columns.
    pub(crate) key: &'static str,
    pub(crate) title: String,
    pub(crate) columns: Vec<&'static str>,
    pub(crate) rows: Vec<Vec<Cell>>,
    /// Its first rows matter most, so people may be shown only those.
    pub(crate) is_ranked: bool,
    /// It is too long for a page, so only scripts and workbooks get it.
    pub(crate) is_for_scripts: bool,
}

impl Cell {
    /// Its value, if it is a number of any kind.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Amount(value) | Self::Fraction(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn text(text: Option<&str>) -> Self {
        match text {
            None | Some("") => Self::Blank,
            Some(text) => Self::Text(text.to_owned()),
        }
    }

    pub(crate) fn amount(value: Option<f64>) -> Self {
        value.map_or(Self::Blank, Self::Amount)
    }

    pub(crate) fn fraction(value: Option<f64>) -> Self {
        value.map_or(Self::Blank, Self::Fraction)
    }
}

impl Sheet {
    /// Its name in JSON, such as `cost_to_serve`.
    pub fn name(&self) -> &str {
        self.key
    }

    /// The names of its columns.
    pub fn columns(&self) -> &[&str] {
        &self.columns
    }

    /// Each row has a cell for each column.
    pub fn rows(&self) -> &[Vec<Cell>] {
        &self.rows
    }

    /// One cell of each row, or none if there is no such column.
    pub fn column(&self, name: &str) -> impl Iterator<Item = &Cell> + use<'_> {
        let place = self.columns.iter().position(|column| *column == name);
        self.rows.iter().filter_map(move |row| row.get(place?))
    }

    pub(crate) fn ranked(mut self) -> Self {
        self.is_ranked = true;
        self
    }

    pub(crate) fn for_scripts(mut self) -> Self {
        self.is_for_scripts = true;
        self
    }

    /// `columns` are separated by spaces.
    pub(crate) fn new(
        key: &'static str,
        title: &str,
        columns: &'static str,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        let columns = columns.split(' ').collect();
        let rows = rows.into_iter().collect();
        Self {
            key,
            title: title.to_owned(),
            columns,
            rows,
            is_ranked: false,
            is_for_scripts: false,
        }
    }

    /// Makes a sheet of lines whose cells each come with their column's name, as [`Column::fact`] gives them.
    ///
    /// [`Column::fact`]: super::columns::Column::fact
    pub(crate) fn of_lines(
        key: &'static str,
        title: &str,
        columns: impl IntoIterator<Item = &'static str>,
        lines: impl IntoIterator<Item = Vec<(&'static str, Cell)>>,
    ) -> Self {
        let rows = lines
            .into_iter()
            .map(|line| line.into_iter().map(|(_, cell)| cell).collect());
        Self {
            columns: columns.into_iter().collect(),
            ..Self::new(key, title, "", rows)
        }
    }

    /// Names further columns, which the rows already have.
    pub(crate) fn and_columns(mut self, columns: impl IntoIterator<Item = &'static str>) -> Self {
        self.columns.extend(columns);
        self
    }

    /// Drops a column, unless it is needed.
    pub(crate) fn with_column_if(mut self, name: &str, is_needed: bool) -> Self {
        if !is_needed && let Some(place) = self.columns.iter().position(|column| *column == name) {
            self.columns.remove(place);
            for row in &mut self.rows {
                row.remove(place);
            }
        }
        self
    }
}
