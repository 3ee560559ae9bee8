//! What is known by the time that a table is read, and tells its layouts apart.

use super::directory::Directory;
use crate::input::files::CaseSource;
use crate::input::sheet::number::Locale;
use crate::input::sheet::wide::Keys;

#[derive(Clone, Copy)]
pub struct LayoutContext<'a> {
    pub source: &'a CaseSource,
    pub locale: Locale<'a>,
    /// The names that may head columns. `None` for a table that is always long.
    pub keys: Option<Keys<'a>>,
    /// The names that may head the rows and columns of a matrix. Only the table of lanes has them.
    pub sites: Option<&'a Directory<'a>>,
}

impl<'a> LayoutContext<'a> {
    /// The context for a table that may have a column for each of these keys.
    pub fn or_wide(self, keys: Keys<'a>) -> Self {
        Self {
            keys: Some(keys),
            ..self
        }
    }
}
