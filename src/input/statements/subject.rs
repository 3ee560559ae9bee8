//! The rows about one site, size, process or lane, and messages about them.

use std::fmt::Display;

use super::collection::{Statement, Statements};
use super::context::{Context, EACH};
use crate::case::{Extent, InputColumn, ProductId, When, quoted};
use crate::input::findings::Findings;
use crate::input::location::Location;

/// What each key that a row states adds to its rank. A kind adds 1 to an end, so that it beats a whole
/// role, and two of them still count for less than a key.
pub const KEY_RANK: u8 = 4;

/// The rows about one subject of a table, and how specific they are before any narrowing.
#[derive(Clone, Copy)]
pub struct Layer {
    pub subject: usize,
    pub rank: u8,
}

/// What a table says of one site, size, process or lane.
#[derive(Clone, Copy)]
pub struct SubjectRows<'s> {
    pub statements: &'s Statements<'s>,
    /// A site has one layer. A lane has one for its own rows and one for each pair of groups that covers it.
    pub layers: &'s [Layer],
    /// [`EACH`] unless these are the rows of a size that has a name.
    pub size: u32,
    /// Gives what messages call it.
    pub name: &'s dyn Fn() -> String,
    pub context: &'s Context,
}

impl<'s> SubjectRows<'s> {
    /// All that the rows say in a column.
    pub fn stated(&self, column: &str) -> impl Iterator<Item = &'s Statement> {
        let by_layer = self
            .layers
            .iter()
            .filter_map(move |layer| self.statements.of(layer.subject, column));
        by_layer.flat_map(move |(slot, statements)| {
            statements
                .iter()
                .filter(move |statement| self.fits_size(slot.column, statement))
        })
    }

    /// Whether a column has a value of its own here, and not only one that adds to that.
    pub(super) fn states(&self, column: &str) -> bool {
        self.stated(column).any(|statement| statement.addend == 0)
    }

    /// Whether a statement applies to this size.
    pub(super) fn fits_size(&self, column: &InputColumn, statement: &Statement) -> bool {
        !column.by_size || [EACH, self.size].contains(&self.statements.size_of(statement))
    }

    /// The line on which the most specific rows start.
    fn first_line(&self) -> Location<'s> {
        let most_specific = self.layers.iter().max_by_key(|layer| layer.rank);
        self.statements.at(most_specific.map_or(0, |layer| layer.subject))
    }

    /// The first line that states a column, or else [`Self::first_line`].
    pub(super) fn line_stating(&self, column: &str) -> Location<'s> {
        match self.stated(column).min_by_key(|statement| statement.row) {
            Some(first) => self.statements.line_of(first),
            None => self.first_line(),
        }
    }

    /// Warns on the subject's first line. The message starts with its name.
    pub fn warn(&self, predicate: impl Display, findings: &mut Findings) {
        findings.warn(self.first_line(), format_args!("{} {predicate}", (self.name)()));
    }

    /// As [`Self::warn`], on the line that states a column.
    pub fn warn_at(&self, column: &str, predicate: impl Display, findings: &mut Findings) {
        findings.warn(self.line_stating(column), format_args!("{} {predicate}", (self.name)()));
    }

    /// Reports a mistake on the subject's first line. The message starts with its name.
    pub fn refuse(&self, predicate: impl Display, findings: &mut Findings) {
        findings.error_once(self.first_line(), format_args!("{} {predicate}", (self.name)()));
    }

    /// As [`Self::refuse`], on the line that states a column.
    pub fn refuse_at(&self, column: &str, predicate: impl Display, findings: &mut Findings) {
        findings.error_once(self.line_stating(column), format_args!("{} {predicate}", (self.name)()));
    }

    /// " for P in period T in scenario S", with those keys that an extent has several of.
    pub(super) fn describe_cell(&self, extent: Extent, product: ProductId, when: When) -> String {
        let context = self.context;
        let mut text = String::new();
        if extent.products > 1 {
            text += &format!(" for {}", quoted(context.products.get(product.0)));
        }
        if extent.periods > 1 {
            text += &format!(" in period {}", quoted(context.periods.get(when.period.0)));
        }
        if extent.economies > 1 {
            text += &format!(" in scenario {}", quoted(context.scenarios.get(when.economy.0)));
        }
        text
    }

    /// " at size S", or nothing for a size without a name.
    pub(super) fn describe_size(&self) -> String {
        if self.size == EACH {
            return String::new();
        }
        format!(" at size {}", quoted(self.context.sizes.get(self.size as usize)))
    }
}
