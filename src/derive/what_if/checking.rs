//! Finds the mistakes in what-ifs before any of them is solved.

use anyhow::Result;

use super::selection::{Roles, Selector};
use super::values::NewValue;
use crate::case::{Case, Change, WhatIf};
use crate::input::findings::Findings;
use crate::input::schema::{RATES, RULES, SERVICE};

/// `check` makes what-ifs until it has copied this many sites and lanes.
const MOST_COPIED: usize = 2_000_000;
/// It makes this many what-ifs, however large the case is.
const FEWEST_MADE: usize = 20;

impl Case {
    /// The warnings about these what-ifs, or every mistake in them.
    pub(crate) fn check_what_ifs(&self, what_ifs: &[WhatIf]) -> Result<Vec<String>> {
        self.check_first_in_full(what_ifs, what_ifs.len())
    }

    /// As [`Self::check_what_ifs`], in a time that grows no faster than the files. To make a what-if takes a copy of the
    /// case, so of very many on a large case, the later ones have only their names checked.
    pub(crate) fn check_what_ifs_quickly(&self, what_ifs: &[WhatIf]) -> Result<Vec<String>> {
        let affordable = (MOST_COPIED / (self.lanes.len() + self.site_count())).max(FEWEST_MADE);
        self.check_first_in_full(what_ifs, affordable.min(what_ifs.len()))
    }

    /// Makes the first `count` what-ifs, and checks only the names in the others.
    fn check_first_in_full(&self, what_ifs: &[WhatIf], count: usize) -> Result<Vec<String>> {
        let (first, others) = what_ifs.split_at(count);
        let mut findings = Findings::default();
        for what_if in first {
            self.try_what_if(what_if, &mut findings);
        }
        let selector = Selector::default();
        for what_if in others {
            for change in &what_if.changes {
                if let Err(mistake) = self.check_names(change, &selector) {
                    let (file, line) = change.place_in(what_if);
                    findings.error((&file, line), mistake);
                }
            }
        }
        let ((), remarks) = findings.conclude(Some(()))?;
        Ok(remarks.warnings)
    }

    /// The mistake in what a change names, if it has one. This takes no copy of the case.
    fn check_names(&self, change: &Change, selector: &Selector) -> Result<(), String> {
        let parameter = &change.parameter;
        let named = parameter.find()?;
        NewValue::of(&change.edit, named.column, |_| 0.0)?;
        selector.cells(self, parameter)?;
        if !parameter.names_sites() {
            return Ok(());
        }
        if named.schema.is(&SERVICE) {
            selector.sites(self, &parameter.site, Roles::Customers)?;
        } else if named.schema.is(&RATES) {
            self.cards_named(&parameter.site)?;
        } else if named.schema.is(&RULES) {
            selector.sites(self, &parameter.site, Roles::Facilities)?;
        } else {
            selector.subjects(self, parameter, named)?;
        }
        Ok(())
    }
}
