//! Writes a model for each job, with a manifest and a copy of the case.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::manifest::{BuiltModel, MANIFEST, MANIFEST_FORMAT, Manifest, legend};
use crate::case::{Case, Files};
use crate::console::{self, Progress};
use crate::formats::{self, Format};
use crate::model::{BigNumbers, Conditioning, Extensive, Framing, Recourse, Sizes, TANGENT_ERROR, ampl};
use crate::results::Job;
use crate::results::storage::{Access, Store, ensure_free};
use crate::templates::Templates;

/// Solvers read a coefficient of this size or less as 0.
const FAINT: f64 = 1e-9;

/// A kind of model file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ModelFormat {
    /// Free MPS
    Mps,
    /// CPLEX LP
    Lp,
    /// AMPL's NL, with .row and .col
    Nl,
    /// OSiL, an XML format
    Osil,
    /// An AMPL .mod with its .dat
    Ampl,
    /// SMPS, for the least mean alone
    Smps,
}

impl ModelFormat {
    /// `None` for AMPL, which is written from the case and not from a program.
    pub(crate) fn matrix_format(self) -> Option<Format> {
        match self {
            Self::Mps => Some(Format::Mps),
            Self::Lp => Some(Format::Lp),
            Self::Nl => Some(Format::Nl),
            Self::Osil => Some(Format::Osil),
            Self::Smps => Some(Format::Smps),
            Self::Ampl => None,
        }
    }
}

pub struct Build<'a> {
    pub case: &'a Case,
    pub case_path: Option<&'a Path>,
    pub jobs: Vec<Job>,
    pub format: ModelFormat,
    /// The variance is a quadratic row, and not tangents.
    pub quadratic: bool,
    pub gzip: bool,
    pub templates: Templates,
}

impl Build<'_> {
    fn check(&self) -> Result<()> {
        ensure!(!(self.gzip && self.format == ModelFormat::Ampl), "AMPL files can't be gzipped");
        if self.gzip && !self.compresses() {
            console::say("warning: no solver reads a gzipped NL file, so these are written without --gzip");
        }
        for Job { target, id, .. } in &self.jobs {
            ensure!(
                self.format != ModelFormat::Smps || target.is_mean_alone(),
                "SMPS holds only the expected cost; add --minimize mean"
            );
            ensure!(
                !(target.limits_variance() && target.recourse == Recourse::Optimal),
                "{id}: no single model forbids waste while it limits the variance; use `scdgen run --recourse optimal`"
            );
        }
        if !self.quadratic && self.jobs.iter().any(|job| job.target.limits_variance()) {
            ensure!(self.format != ModelFormat::Ampl, "the AMPL model has the variance as a quadratic row only");
            console::say(format_args!(
                "note: the variance in these models is only an outer approximation by tangents, which can understate it by {:.2}%",
                100.0 * TANGENT_ERROR
            ));
        }
        Ok(())
    }

    /// SCIP and Bonmin can't read a gzipped NL file, nor the .row and .col beside one.
    fn compresses(&self) -> bool {
        self.gzip && self.format != ModelFormat::Nl
    }

    /// The main file's name before any `.gz`.
    fn main_name(&self, job: &Job) -> String {
        format!("{}.{}", job.file_stem(), self.format.matrix_format().map_or("mod", Format::extension))
    }

    fn file_names(&self, job: &Job) -> Vec<String> {
        let main = self.main_name(job);
        match self.format.matrix_format() {
            Some(format) => formats::files_of(format, Path::new(&main), self.compresses())
                .iter()
                .map(|path| path.to_string_lossy().into_owned())
                .collect(),
            None => vec![main, format!("{}.dat", job.file_stem())],
        }
    }

    /// Returns each model's main file.
    pub fn write(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        self.check()?;
        let store = Store::open(folder, Access::Exclusive)?;
        let mut files = if folder.join(MANIFEST).exists() { Manifest::read(folder)?.files } else { Default::default() };
        let names: Vec<String> = self.jobs.iter().flat_map(|job| self.file_names(job)).collect();
        ensure_free(folder, names.iter().filter(|name| !files.contains(*name)).map(String::as_str))?;
        files.extend(names.iter().cloned());

        // Nothing is moved into the folder until all of it is whole.
        let staging = store.staging()?;
        let case_copy = format!("case-{}", &self.case.fingerprint[..12]);
        let copy_case = || -> Result<()> {
            if !folder.join(&case_copy).exists() {
                Files::of(self.case)?.save(&staging.path().join(&case_copy))?;
                std::fs::rename(staging.path().join(&case_copy), folder.join(&case_copy))?;
            }
            Ok(())
        };
        let (copied, written) = std::thread::scope(|scope| {
            let (copying, written) = (scope.spawn(copy_case), self.write_models(staging.path()));
            (copying.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), written)
        });
        let (models, legend) = copied.and(written)?;
        let manifest = Manifest {
            format: MANIFEST_FORMAT,
            scdgen: env!("CARGO_PKG_VERSION").to_owned(),
            model_format: self.format,
            quadratic: self.quadratic,
            highest_ordinary_cost: BigNumbers::of(self.case).highest_ordinary_cost(),
            case_name: self.case.name.clone(),
            case_path: self.case_path.map(|path| path.to_string_lossy().into_owned().into()),
            case_hash: self.case.fingerprint.clone(),
            case_copy,
            models,
            files,
            legend,
        };
        store.replace(MANIFEST, &serde_json::to_vec_pretty(&manifest)?)?;
        for name in &names {
            std::fs::rename(staging.path().join(name), folder.join(name))
                .with_context(|| format!("{}: can't be written", folder.join(name).display()))?;
        }
        Ok(manifest.models.iter().map(|model| folder.join(&model.file)).collect())
    }

    fn write_models(&self, folder: &Path) -> Result<(Vec<BuiltModel>, serde_json::Value)> {
        let (sizes, progress) = (Sizes::of(self.case), Progress::start(self.jobs.len()));
        let (mut models, mut shared_legend) = (Vec::new(), None);
        for (done, job) in self.jobs.iter().enumerate() {
            progress.step(done, &job.id);
            let (extensive, names) =
                (Extensive::new(self.case, &sizes, &job.target, &Framing::fresh(self.quadratic)), self.file_names(job));
            if extensive.conditioning() == Conditioning::TooWide {
                console::say(format_args!(
                    "warning: {}: its numbers span too wide a range to trust a solver's answer. Leave out the lanes \
                     and shortage costs that are meant to be forbidden, or finish with `collect --prove`",
                    names[0]
                ));
            }
            if let Some(format) = self.format.matrix_format() {
                let model = extensive.model(&job.model_name());
                if formats::faintest_coefficient(&model) <= FAINT {
                    console::say(format_args!(
                        "warning: {} has a coefficient of {FAINT:e} or less, which solvers may read as 0",
                        names[0]
                    ));
                }
                formats::write_model(
                    &model,
                    format,
                    &folder.join(self.main_name(job)),
                    &self.templates,
                    self.compresses(),
                )?;
            } else {
                let texts = ampl::write(self.case, &sizes, &job.target, &job.model_name(), &self.templates)?;
                names.iter().zip(texts).try_for_each(|(name, text)| std::fs::write(folder.join(name), text))?;
            }
            crate::interrupt::check()?;
            shared_legend.get_or_insert_with(|| legend(&extensive));
            models.push(BuiltModel::of(job, names[0].clone(), &extensive));
        }
        Ok((models, shared_legend.unwrap_or_default()))
    }
}
