//! One file's or sheet's share of a table, whether a source block names it or its own name does.

use std::rc::Rc;

use super::discovery::{Candidate, Found};
use super::folder::CaseFolder;
use super::locating::{Located, Request};
use super::naming::{self, TableName};
use crate::input::findings::Findings;
use crate::input::mapping::SourceBlock;
use crate::input::schema::Schema;
use crate::input::sheet::{Blocks, Grid, Provenance};

pub struct TableSource {
    pub schema: &'static Schema,
    /// The cells as they lie. `None` where they can't be read, and for a block that has no file.
    pub grid: Option<Rc<Grid>>,
    /// The further files or sheets of a pattern, where their rows follow those of `grid`.
    pub stacked: Vec<Rc<Grid>>,
    /// The other file of each of the block's lookups.
    pub looked_up: Vec<Rc<Grid>>,
    /// The files and sheets of `stacked`.
    stacked_from: Vec<Provenance>,
    /// The files and sheets of `looked_up`.
    looked_up_in: Vec<Provenance>,
    pub block: Option<SourceBlock>,
    /// What the name of its file or sheet says, if that is of the same table.
    pub name: Option<TableName>,
    /// A guess is read only if it fits the table, and doesn't restate what a surer source says.
    pub is_guess: bool,
    pub provenance: Provenance,
}

impl TableSource {
    /// The sources that a block names. There are several only if it has a pattern, whose files can't be read as one.
    pub(super) fn mapped(mut block: SourceBlock, folder: &mut CaseFolder, findings: &mut Findings) -> Vec<Self> {
        if block.is_one_row() {
            return vec![Self::of_block(block, None, &[])];
        }
        let request = Request {
            toml: &block.toml,
            file: block.file.as_deref(),
            sheet: block.sheet.as_deref(),
            schema: block.schema,
        };
        let mut located = request.all(folder, findings);
        let mut looked_up = Vec::new();
        for lookup in &block.lookups {
            // A lookup that names only a sheet means one of the block's own workbook.
            let file = lookup.file.as_deref().or(request.file);
            let request = Request {
                toml: &lookup.toml,
                file,
                sheet: lookup.sheet.as_deref(),
                ..request
            };
            looked_up.extend(request.one(folder, findings));
        }

        // A matrix has other columns in each file, and a name that is captured holds for only one.
        let captures = block.captures().next().is_some();
        if located.len() > 1 && block.shapes() && block.unfold.is_none() && !captures {
            let further = located.split_off(1);
            let mut source = Self::of_block(block, located.pop(), &looked_up);
            source.stacked = further.iter().map(|located| Rc::clone(&located.grid)).collect();
            source.stacked_from = further.iter().map(Located::provenance).collect();
            return vec![source];
        }
        let source_of = |located: Located| {
            let mut own = block.clone();
            if let Some(captured) = &located.captured {
                for constant in own.captures() {
                    constant.text.clone_from(captured);
                }
            }
            Self::of_block(own, Some(located), &looked_up)
        };
        located.into_iter().map(source_of).collect()
    }

    fn of_block(block: SourceBlock, located: Option<Located>, looked_up: &[Located]) -> Self {
        let provenance = Provenance {
            blocks: Blocks::Own,
            constants: block.constants.clone(),
            scales: block.scales.clone(),
            scaled_by: Vec::from_iter(block.column_factors.iter().map(|factor| (factor.scaled, factor.text()))),
            added: block.added.clone(),
            ..located.as_ref().map(Located::provenance).unwrap_or_default()
        };
        let sheet = block.sheet.as_ref().and(provenance.sheet.as_deref());
        let names = [sheet, naming::stem(&provenance.file)].into_iter().flatten();
        let name = names
            .filter_map(TableName::of)
            .find(|name| name.schema.is(block.schema));
        Self {
            schema: block.schema,
            grid: located.map(|located| located.grid),
            stacked: Vec::new(),
            looked_up: looked_up.iter().map(|located| Rc::clone(&located.grid)).collect(),
            stacked_from: Vec::new(),
            looked_up_in: looked_up.iter().map(Located::provenance).collect(),
            block: Some(block),
            name,
            is_guess: false,
            provenance,
        }
    }

    /// The source that was found by its name. `blocks` says how a message should advise a source block for it.
    pub(super) fn discovered(found: Found, blocks: Blocks) -> Self {
        let candidate = found.candidate;
        let is_whole_file = candidate.label == candidate.file;
        let provenance = Provenance {
            file: candidate.file,
            sheet: if is_whole_file { None } else { candidate.sheet },
            blocks,
            ..Provenance::default()
        };
        Self {
            schema: found.schema,
            grid: found.grid,
            stacked: Vec::new(),
            looked_up: Vec::new(),
            stacked_from: Vec::new(),
            looked_up_in: Vec::new(),
            block: None,
            name: candidate.name,
            is_guess: found.is_guess,
            provenance,
        }
    }

    /// All that the name of its file or sheet decides. It goes into the case's fingerprint, so it must not change.
    pub(super) fn meaning_of_name(&self) -> String {
        let said = self.name.as_ref().map(TableName::meaning).unwrap_or_default();
        format!("{} {} {said};", self.schema.name, self.is_guess)
    }

    /// Each file or sheet that its rows come from.
    pub(super) fn files(&self) -> impl Iterator<Item = &Provenance> {
        std::iter::once(&self.provenance).chain(&self.stacked_from)
    }

    /// Whether it is read from a candidate, or from a sheet of that.
    pub(super) fn covers(&self, candidate: &Candidate) -> bool {
        // A block that only takes the sites' names from arcs.csv leaves that file the table of arcs.
        let is_of_other_table = candidate.name.as_ref().is_some_and(|name| !name.schema.is(self.schema));
        let only_borrows = is_of_other_table && self.block.as_ref().is_some_and(|block| block.names.is_some());
        let is_read = self.files().any(|source| candidate.includes(source));
        // Likewise, products.csv stays the table of products if a block looks something up in it.
        let is_table =
            candidate.name.as_ref().is_some_and(TableName::is_sure) || TableName::if_signed(&candidate.stem).is_some();
        let is_looked_up = self.looked_up_in.iter().any(|source| candidate.includes(source));
        (is_read && !only_borrows) || (is_looked_up && !is_table)
    }
}
