//! Records → the text of one long table, with only the columns and rows that say something.

use std::borrow::Cow;

use anyhow::{Result, ensure};
use chrono::NaiveDate;

use crate::case::{
    Case, Extent, Holds, InputColumn, Ledger, Measure, ProductId, Varying, When, Words, defused, limits,
};
use crate::input::schema::{COST_CATEGORY, Schema};
use crate::text::exact;

/// The keys that a row states.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Narrowing {
    product: bool,
    period: bool,
    scenario: bool,
}

impl Narrowing {
    const NONE: Self = Self {
        product: false,
        period: false,
        scenario: false,
    };
    const PRODUCT: Self = Self {
        product: true,
        ..Self::NONE
    };

    /// Every set of keys, in the order in which their rows are written.
    fn all() -> impl Iterator<Item = Self> {
        (0..8).map(|bits| Self {
            product: bits & 1 > 0,
            period: bits & 2 > 0,
            scenario: bits & 4 > 0,
        })
    }

    /// The keys that a parameter's rows must state.
    fn of(column: &InputColumn, value: &Varying, words: Option<&Varying>) -> Self {
        let differences = value
            .differences()
            .union(words.map_or(Extent::ONE, Varying::differences));
        // A no ends an outage only on a row that names a period.
        let may_end_outage = column.states_outage() && value.any(|flag| flag == 0.0) && value.extent().periods > 1;
        Self {
            product: differences.products > 1,
            period: differences.periods > 1 || may_end_outage,
            scenario: differences.economies > 1,
        }
    }

    fn states(self, column: &str) -> bool {
        match column {
            "product" => self.product,
            "period" => self.period,
            "scenario" => self.scenario,
            _ => false,
        }
    }

    /// Each row that states these keys: product by product, and within that scenario by scenario.
    fn rows(self, case: &Case) -> impl Iterator<Item = Row> {
        let products = if self.product { case.products.len() } else { 1 };
        let times = Extent {
            products: 1,
            periods: if self.period { case.periods.len() } else { 1 },
            economies: if self.scenario { case.economies.len() } else { 1 },
        };
        (0..products).map(ProductId).flat_map(move |product| {
            times.cells().map(move |(_, when)| Row {
                narrowing: self,
                product,
                when,
            })
        })
    }
}

/// One row of a record. A key that it doesn't state has its first value here.
#[derive(Clone, Copy)]
struct Row {
    narrowing: Narrowing,
    product: ProductId,
    when: When,
}

impl Row {
    /// Its product's, period's or scenario's name, if the column is a key that it states.
    fn key<'a>(self, column: &str, case: &'a Case) -> Option<&'a str> {
        match column {
            "product" if self.narrowing.product => Some(&case.products[self.product]),
            "period" if self.narrowing.period => Some(&case.periods[self.when.period].name),
            "scenario" if self.narrowing.scenario => Some(&case.economies[self.when.economy].name),
            _ => None,
        }
    }
}

/// A parameter that may need several rows.
struct VaryingField<'a> {
    column: &'static InputColumn,
    value: &'a Varying,
    /// The measure that each cell is, or its category.
    words: Option<&'a Varying>,
    narrowing: Narrowing,
}

/// The category of a row's costs, as a place among the case's labels, and how it labels them. The costs of one subject
/// take a row for each.
type Booking = Option<(f64, Ledger)>;

impl VaryingField<'_> {
    fn word(&self, row: Row) -> Option<f64> {
        self.words?.stated(row.product, row.when)
    }

    fn booking(&self, row: Row) -> Booking {
        let ledger = self.column.ledger;
        self.word(row)
            .filter(|_| ledger != Ledger::Never)
            .map(|category| (category, ledger))
    }

    fn text(&self, row: Row, case: &Case) -> String {
        let Some(value) = self.value.stated(row.product, row.when) else {
            return String::new();
        };
        // Even a default, once stated, would let the facility hold the product.
        if self.column.is_of_stock() && Some(value) == self.column.default_value() {
            return String::new();
        }
        match self.column.holds {
            Holds::Flag if value > 0.0 => "yes".to_owned(),
            Holds::Flag => "no".to_owned(),
            Holds::Label => defused(case.label(value)).into_owned(),
            Holds::Usage => match self.word(row).and_then(Measure::of_code) {
                Some(measure) => measure.name().to_owned(),
                None => exact(value),
            },
            _ => exact(value),
        }
    }
}

/// Whether a parameter has its default throughout.
pub fn is_default(column: &InputColumn, value: &Varying) -> bool {
    value.differences() == Extent::ONE && value.greatest() == column.default_value()
}

/// A site, a lane or another row, with what is said of it.
#[derive(Default)]
pub struct Record<'a> {
    /// The cells that are repeated on each of its rows.
    keys: Vec<(&'static str, Cow<'a, str>)>,
    /// The cells that are stated once, on the row that nothing narrows.
    fixed: Vec<(&'static str, String)>,
    varying: Vec<VaryingField<'a>>,
}

impl<'a> Record<'a> {
    pub fn date(self, column: &'static str, date: Option<NaiveDate>) -> Self {
        self.fixed(column, date.map(|date| date.to_string()).unwrap_or_default())
    }

    pub fn key(mut self, column: &'static str, name: &'a str) -> Self {
        self.keys.push((column, defused(name)));
        self
    }

    pub fn fixed(mut self, column: &'static str, text: String) -> Self {
        self.fixed.push((column, text));
        self
    }

    /// Adds a number that is stated once, or else a blank.
    pub fn number(self, column: &'static str, value: impl Into<Option<f64>>) -> Self {
        self.fixed(column, value.into().map(exact).unwrap_or_default())
    }

    pub fn flag(self, column: &'static str, is_set: bool) -> Self {
        let text = if is_set { "yes" } else { "" };
        self.fixed(column, text.to_owned())
    }

    /// A parameter is left out where it has its default throughout, unless it is among `in_full`.
    pub fn parameters(
        mut self,
        all: impl Iterator<Item = (&'static InputColumn, &'a Varying)>,
        words: &'a Words,
        in_full: &[&str],
    ) -> Self {
        for (column, value) in all {
            let words = words.of(column.name);
            if is_default(column, value) && words.is_none() && !in_full.contains(&column.name) {
                continue;
            }
            let narrowing = Narrowing::of(column, value, words);
            if column.by_product || column.by_scenario || narrowing != Narrowing::NONE || words.is_some() {
                self.varying.push(VaryingField {
                    column,
                    value,
                    words,
                    narrowing,
                });
            } else {
                self = self.number(column.name, value.greatest());
            }
        }
        self
    }

    /// Has each quantity name its product, as one that names none would draw a warning when it is read.
    fn name_products(&mut self, case: &Case) {
        if case.products.len() <= 1 {
            return;
        }
        let matters = |amount: f64| amount > 0.0 && (amount.is_finite() || !case.bills.is_empty());
        for field in &mut self.varying {
            if field.column.is_quantity && field.column.by_product && field.value.any(matters) {
                field.narrowing.product = true;
            }
        }
    }

    /// Whether it has anything to write in a column.
    fn uses(&self, column: &str) -> bool {
        if column == COST_CATEGORY.name {
            return self
                .varying
                .iter()
                .any(|field| field.words.is_some() && field.column.ledger != Ledger::Never);
        }
        self.keys.iter().any(|(name, text)| *name == column && !text.is_empty())
            || self
                .fixed
                .iter()
                .any(|(name, text)| *name == column && !text.is_empty())
            || self
                .varying
                .iter()
                .any(|field| field.column.name == column || field.narrowing.states(column))
    }

    /// The bookings of the costs on a row, after `None` for all that has no category.
    fn bookings(&self, row: Row) -> Vec<Booking> {
        let mut bookings = vec![None];
        for field in self.varying.iter().filter(|field| field.narrowing == row.narrowing) {
            if !bookings.contains(&field.booking(row)) {
                bookings.push(field.booking(row));
            }
        }
        bookings
    }

    /// A row's cell in a column of values. It is blank for a key.
    fn value(&self, column: &str, row: Row, booking: Booking, case: &Case) -> String {
        let is_meant = |field: &&VaryingField| field.column.name == column && field.narrowing == row.narrowing;
        if let Some(field) = self.varying.iter().find(is_meant) {
            return if field.booking(row) == booking {
                field.text(row, case)
            } else {
                String::new()
            };
        }
        match (self.fixed.iter().find(|(name, _)| *name == column), booking) {
            (Some((_, text)), None) if row.narrowing == Narrowing::NONE => text.clone(),
            (_, Some((category, _))) if column == COST_CATEGORY.name => defused(case.label(category)).into_owned(),
            _ => String::new(),
        }
    }
}

struct TableWriter<'a> {
    case: &'a Case,
    table: &'static str,
    columns: Vec<&'static str>,
    csv: csv::Writer<Vec<u8>>,
}

impl TableWriter<'_> {
    /// With `lists_products`, the record gets a row for each product, even if it has nothing to say there.
    fn write_record(&mut self, record: &Record, lists_products: bool) -> Result<()> {
        let is_narrowed = record.varying.iter().any(|field| field.narrowing != Narrowing::NONE);
        for narrowing in Narrowing::all() {
            let is_compulsory =
                (narrowing == Narrowing::NONE && !is_narrowed) || (narrowing == Narrowing::PRODUCT && lists_products);
            let may_have_values =
                narrowing == Narrowing::NONE || record.varying.iter().any(|field| field.narrowing == narrowing);
            if !is_compulsory && !may_have_values {
                continue;
            }
            for row in narrowing.rows(self.case) {
                let bookings = record.bookings(row);
                for &booking in &bookings {
                    let values: Vec<String> = self
                        .columns
                        .iter()
                        .map(|column| record.value(column, row, booking, self.case))
                        .collect();
                    if (is_compulsory && bookings.len() == 1) || values.iter().any(|value| !value.is_empty()) {
                        self.write_row(record, row, &values)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn write_row(&mut self, record: &Record, row: Row, values: &[String]) -> Result<()> {
        for (&column, value) in self.columns.iter().zip(values) {
            if let Some(name) = row.key(column, self.case) {
                self.csv.write_field(&*defused(name))?;
            } else if let Some((_, key)) = record.keys.iter().find(|(name, _)| *name == column) {
                self.csv.write_field(&**key)?;
            } else {
                self.csv.write_field(value)?;
            }
        }
        self.csv.write_record(None::<&[u8]>)?;
        ensure!(
            self.csv.get_ref().len() <= limits::FILE_BYTES,
            "{} would be over the limit of {} MB for a file; use fewer scenarios",
            self.table,
            limits::FILE_BYTES / limits::MEGABYTE
        );
        Ok(())
    }
}

/// The table as CSV. With `lists_products`, the first record has a row for each product, which fixes their order.
pub fn table_text(case: &Case, schema: &Schema, mut records: Vec<Record>, lists_products: bool) -> Result<String> {
    for record in &mut records {
        record.name_products(case);
    }
    let is_used = |name: &str| (name == "product" && lists_products) || records.iter().any(|record| record.uses(name));
    let columns = schema
        .columns()
        .filter(|column| is_used(column.name) || column.is_missing(is_used))
        .map(|column| column.name)
        .collect();
    let mut writer = TableWriter {
        case,
        table: schema.name,
        columns,
        csv: csv::Writer::from_writer(Vec::new()),
    };
    writer.csv.write_record(&writer.columns)?;
    for (index, record) in records.iter().enumerate() {
        writer.write_record(record, lists_products && index == 0)?;
    }
    Ok(String::from_utf8(writer.csv.into_inner()?)?)
}
