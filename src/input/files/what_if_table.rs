//! Finds the table of what-ifs among a case's files.

use std::rc::Rc;

use super::discovery::{Candidate, Found};
use super::folder::{CaseFolder, FileKind};
use super::table_source::TableSource;
use crate::errors::Mistakes;
use crate::input::findings::Findings;
use crate::input::mapping::SourceBlock;
use crate::input::schema::{WHAT_IFS, is_among, squashed};
use crate::input::sheet::{Blocks, Grid, header};

pub fn names_what_ifs(stem: &str) -> bool {
    is_among(&squashed(stem), "whatifs whatif")
}

/// The sources of the what-ifs. They stay out of the case's fingerprint, and their mistakes are kept apart.
#[derive(Default)]
pub struct WhatIfSources {
    tables: Vec<TableSource>,
    mistakes: Findings,
}

impl WhatIfSources {
    /// Those that source blocks name.
    pub fn mapped(blocks: Vec<SourceBlock>, folder: &mut CaseFolder) -> Self {
        let mut sources = Self::default();
        folder.apart(|folder| {
            for block in blocks {
                sources
                    .tables
                    .extend(TableSource::mapped(block, folder, &mut sources.mistakes));
            }
        });
        sources
    }

    pub fn tables(&self) -> &[TableSource] {
        &self.tables
    }

    /// Takes the table of what-ifs out of a case's candidates. Only warnings go to `findings`.
    pub fn take_from(&mut self, candidates: &mut Vec<Candidate>, folder: &mut CaseFolder, findings: &mut Findings) {
        if let Some(found) = folder.apart(|folder| self.extract(candidates, folder, findings)) {
            self.tables.push(TableSource::discovered(found, Blocks::NoneCanBe));
        }
    }

    pub fn finish(self) -> Result<Vec<TableSource>, Mistakes> {
        let (tables, _) = self.mistakes.conclude(Some(self.tables))?;
        Ok(tables)
    }

    fn extract(
        &mut self,
        candidates: &mut Vec<Candidate>,
        folder: &mut CaseFolder,
        findings: &mut Findings,
    ) -> Option<Found> {
        let mut taken: Option<Found> = None;
        for candidate in std::mem::take(candidates) {
            let grid = if names_what_ifs(&candidate.stem) {
                self.load(&candidate, folder)
            } else {
                None
            };
            match grid {
                Some(grid) if grid.is_empty() => {
                    findings.warn((&candidate.label, 0), "has no rows, so the case is read without it");
                }
                // A case from before there were what-ifs may have a table of its own under the name.
                Some(grid) if header::find(&grid, &WHAT_IFS).is_some_and(|(_, named)| named > 2) => {
                    if let Some(earlier) = &taken {
                        let message = format!("{} also holds the what-ifs; keep one", earlier.candidate.label);
                        self.mistakes.error((&candidate.label, 0), message);
                    }
                    taken = Some(Found {
                        candidate,
                        schema: &WHAT_IFS,
                        grid: Some(grid),
                        is_guess: false,
                    });
                }
                _ => candidates.push(candidate),
            }
        }
        taken
    }

    /// A candidate's cells. Of a whole workbook, they are those of its first sheet that has any.
    fn load(&mut self, candidate: &Candidate, folder: &mut CaseFolder) -> Option<Rc<Grid>> {
        let Candidate { file, label, .. } = candidate;
        let mut sheet = candidate.sheet.clone();
        if let FileKind::Workbook(sheets) = folder.load(file, Some(&WHAT_IFS), &mut self.mistakes)?
            && sheet.is_none()
        {
            sheet = folder.filled_sheets(file, sheets).into_iter().next();
            if sheet.is_none() {
                return Some(Rc::new(Grid::new(label, None)));
            }
        }
        folder.grid(file, sheet.as_deref(), label, &mut self.mistakes)
    }
}
