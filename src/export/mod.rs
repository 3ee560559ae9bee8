//! A case → files, without ever replacing one.

mod canonical;
mod examples;
mod record;
mod what_ifs;
mod workbook;

use std::borrow::Cow;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::case::{Case, Remarks, WhatIf};
use crate::errors::file_error;
use crate::input::schema::WHAT_IFS;
use crate::input::{CaseInput, Reading, is_case_file, read_draft};
use crate::new_file::create_all;

pub use examples::Example;

/// The lines of case.toml that only samples use.
fn sampling_settings(case: &Case) -> Result<String> {
    let mut text = String::new();
    // A sample's variance is the sample variance unless the case insists.
    if case.origin.sample_variance == Some(false) {
        text += "variance = \"population\"\n";
    }
    let mut blocks: toml::Table = case.origin.settings.parse()?;
    blocks.retain(|key, _| matches!(key, "distribution" | "correlation"));
    if !blocks.is_empty() {
        text += &format!("\n{blocks}");
    }
    Ok(text)
}

/// The name and the text of each file of a case.
pub struct CaseFiles(pub Vec<(String, String)>);

impl CaseFiles {
    /// The case as canonical tables, which read back as the same case.
    pub fn of(case: &Case) -> Result<Self> {
        canonical::files(case, "").map(Self)
    }

    /// The case at `path` as [`Self::whole`], however many failure states it has, and the remarks from reading it.
    pub fn tidied(path: &Path, reading: &Reading) -> Result<(Self, Remarks)> {
        let case = read_draft(CaseInput::At(path, reading))?;
        Ok((Self::whole(&case)?, case.remarks))
    }

    /// The files of [`Self::of`], with the case's distributions, its what-ifs and any lanes that those may bring back.
    pub fn whole(case: &Case) -> Result<Self> {
        let settings = sampling_settings(case)?;
        let what_ifs = case.what_ifs()?;
        let mut with_all_lanes = Cow::Borrowed(case);
        if what_ifs.iter().any(WhatIf::changes_lengths) && !case.distant_lanes.is_empty() {
            with_all_lanes.to_mut().add_distant_lanes();
        }
        let mut files = canonical::files(&with_all_lanes, &settings)?;
        if !what_ifs.is_empty() {
            files.push((WHAT_IFS.file_name(), what_ifs::csv(what_ifs)?));
        }
        Ok(Self(files))
    }

    /// The tables alone.
    pub fn without_settings(mut self) -> Vec<(String, String)> {
        self.0.retain(|(name, _)| name != "case.toml");
        self.0
    }

    pub fn names_workbook(path: &Path) -> bool {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("xlsx"))
    }

    /// Writes one workbook if `path` ends in .xlsx, and else a folder of files.
    pub fn save(&self, path: &Path) -> Result<()> {
        if Self::names_workbook(path) {
            let bytes = workbook::bytes(&self.0)
                .with_context(|| format!("{}: can't be written as a workbook", path.display()))?;
            return create_all(&[(path, &bytes)]);
        }
        self.check_no_other_case(path)?;
        let mut files: Vec<_> = self
            .0
            .iter()
            .map(|(name, text)| (path.join(name), text.as_bytes()))
            .collect();
        // Without arcs.csv there is no case, so with that last, an interrupted save can't pass for a smaller one.
        files.sort_by_key(|(file, _)| file.ends_with("arcs.csv"));
        create_all(&files)
    }

    /// Refuses a path that [`Self::save`] would, for work that is long to do first.
    pub fn ensure_new(path: &Path) -> Result<()> {
        ensure!(
            path.is_dir() && !Self::names_workbook(path) || path.symlink_metadata().is_err(),
            file_error(ErrorKind::AlreadyExists, path, "already exists; choose a new name")
        );
        Self(Vec::new()).check_no_other_case(path)
    }

    /// Writes `case.xlsx` in a folder.
    pub fn save_as_workbook_in(&self, folder: &Path) -> Result<()> {
        Self(Vec::new()).check_no_other_case(folder)?;
        self.save(&folder.join("case.xlsx"))
    }

    /// Refuses a folder with a table of another case, as that would be read together with these files.
    fn check_no_other_case(&self, folder: &Path) -> Result<()> {
        let Ok(entries) = fs::read_dir(folder) else {
            return Ok(());
        };
        for entry in entries.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if is_case_file(&name) && self.0.iter().all(|(own, _)| *own != name) {
                let cause = "already exists and would become part of the case; choose a new folder";
                bail!(file_error(ErrorKind::AlreadyExists, &entry.path(), cause));
            }
        }
        Ok(())
    }
}
