//! Writes a model for each job, with a manifest and a copy of the case.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use super::source::Source;
use crate::case::Case;
use crate::errors::blame_options;
use crate::export::CaseFiles;
use crate::formats::{self, Format};
use crate::model::{FileProgram, ampl, ensure_room_for_waste};
use crate::monitor::Monitor;
use crate::new_file::Outlasts;
use crate::objectives::Recourse;
use crate::options::{ModelFormat, SolverChoice};
use crate::results::Job;
use crate::stored::manifest::{BuiltModel, Legend, MANIFEST, MANIFEST_FORMAT, Manifest};
use crate::stored::store::{Access, Store, ensure_free};
use crate::templates::Templates;
use crate::tolerances::FAINT_COEFFICIENT;
use crate::two_stage::extensive::{Conditioning, ExtensiveForm, Framing, TANGENT_ERROR};

/// The format to write for a solver, and whether it takes a quadratic row. The format is the one that is asked for if
/// the solver reads that, or else its preferred one.
pub fn format_for(choice: &SolverChoice, asked: Option<ModelFormat>) -> Result<(ModelFormat, bool)> {
    let Some(solver) = &choice.solver else {
        return Ok((asked.unwrap_or(ModelFormat::Mps), true));
    };
    let abilities = crate::solver::abilities(solver, choice.solvers_file.as_deref())?;

    let mut formats = ModelFormat::value_variants().iter().copied();
    let preferred = formats.find(|format| format.matrix_format().as_ref() == abilities.formats.first());
    let format = asked.or(preferred).unwrap_or(ModelFormat::Mps);

    if let Some(matrix_format) = format.matrix_format() {
        let readable: Vec<String> = abilities.formats.iter().map(ToString::to_string).collect();
        ensure!(
            abilities.formats.contains(&matrix_format),
            "{solver} reads only {}",
            readable.join(", ")
        );
    }
    Ok((format, abilities.quadratic))
}

pub struct Build<'a> {
    pub source: &'a Source<'a>,
    pub jobs: Vec<Job>,
    pub format: ModelFormat,
    /// The variance is a quadratic row, and not tangents.
    pub quadratic: bool,
    pub gzip: bool,
    pub templates: Templates,
    pub monitor: &'a Monitor,
}

impl Build<'_> {
    fn check(&self) -> Result<()> {
        ensure!(
            !(self.gzip && self.format == ModelFormat::Ampl),
            "AMPL files can't be gzipped"
        );
        if self.gzip && !self.compresses() {
            self.monitor
                .warn("no solver reads a gzipped NL file, so these are written without --gzip");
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

        if self.jobs.iter().any(|job| job.target.gains_by_waste()) {
            ensure_room_for_waste(&self.source.case)?;
        }

        if !self.quadratic && self.jobs.iter().any(|job| job.target.limits_variance()) {
            ensure!(
                self.format != ModelFormat::Ampl,
                "the AMPL model has the variance as a quadratic row only"
            );
            self.monitor.note(format_args!(
                "the variance in these models is only an outer approximation by tangents, which can \
                 understate it by {:.2}%",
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
        let extension = self.format.matrix_format().map_or("mod", Format::extension);
        format!("{}.{extension}", job.file_stem())
    }

    /// The names of all of a job's files, with the main one first.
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
        self.check().map_err(blame_options)?;
        let store = Store::open(folder, Access::Exclusive, self.monitor)?;
        let case = &*self.source.case;

        // Only the files of an earlier build may be replaced.
        let mut files = if folder.join(MANIFEST).exists() {
            Manifest::read(folder)?.files
        } else {
            BTreeSet::new()
        };
        let names: Vec<String> = self.jobs.iter().flat_map(|job| self.file_names(job)).collect();
        let new_names = names.iter().filter(|name| !files.contains(*name));
        ensure_free(folder, new_names.map(String::as_str))?;
        files.extend(names.iter().cloned());

        // Nothing is moved into the folder until all of it is whole.
        let staging = store.staging()?;
        let case_copy = format!("case-{}", &case.fingerprint.hash[..12]);
        let (models, legend) = std::thread::scope(|scope| {
            let copying = scope.spawn(|| copy_case(case, &case_copy, staging.path(), folder));
            let written = self.write_models(staging.path());
            copying
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            written
        })?;

        let manifest = Manifest {
            format: MANIFEST_FORMAT,
            scdgen: env!("CARGO_PKG_VERSION").to_owned(),
            model_format: self.format,
            quadratic: self.quadratic,
            notice: case.notice,
            case_name: case.name.clone(),
            case_path: self.source.stored_path(),
            case_hash: case.fingerprint.hash.clone(),
            case_copy,
            warnings: case.warnings().to_vec(),
            models,
            files,
            legend,
        };
        store.replace(MANIFEST, &serde_json::to_vec_pretty(&manifest)?, Outlasts::PowerCut)?;

        for name in &names {
            let path = folder.join(name);
            std::fs::rename(staging.path().join(name), &path)
                .with_context(|| format!("{}: can't be written", path.display()))?;
        }
        Ok(manifest.models.iter().map(|model| folder.join(&model.file)).collect())
    }

    fn write_models(&self, folder: &Path) -> Result<(Vec<BuiltModel>, Legend)> {
        let program_for = |job: &Job| FileProgram::of(&self.source.case, &job.target, self.jobs.len());
        let mut program = program_for(self.jobs.first().context("there is no model to build")?);

        let steps = self.monitor.start(self.jobs.len());
        let mut models = Vec::new();
        for (done, job) in self.jobs.iter().enumerate() {
            steps.begin(done, &job.id);
            if program.is_tree && done > 0 {
                program = program_for(job);
            }
            models.push(self.write_model(&program, job, folder)?);
            self.monitor.cancellation.check()?;
        }
        Ok((models, Legend::of(&*program.program, program.is_tree)))
    }

    fn write_model(&self, program: &FileProgram, job: &Job, folder: &Path) -> Result<BuiltModel> {
        let target = program.target_of(&job.target);
        let program = &*program.program;
        let extensive = ExtensiveForm::new(program, &target, &Framing::fresh(self.quadratic));
        let model = extensive.model(&job.model_name());
        let names = self.file_names(job);

        if extensive.conditioning() == Conditioning::TooWide {
            self.monitor.warn(format_args!(
                "{}: its numbers span too wide a range to trust a solver's answer. Leave out the lanes \
                 and shortage costs that are meant to be forbidden, or finish with `collect --prove`",
                names[0]
            ));
        }

        if let Some(format) = self.format.matrix_format() {
            if formats::faintest_coefficient(&model) <= FAINT_COEFFICIENT {
                self.monitor.warn(format_args!(
                    "{} has a coefficient of {FAINT_COEFFICIENT:e} or less, which solvers may read as 0",
                    names[0]
                ));
            }
            let path = folder.join(self.main_name(job));
            let cancellation = &self.monitor.cancellation;
            formats::write_model(&model, format, &path, &self.templates, self.compresses(), cancellation)?;
        } else {
            let texts = ampl::write(program, &job.target, &job.model_name(), &self.templates)?;
            for (name, text) in names.iter().zip(texts) {
                std::fs::write(folder.join(name), text)?;
            }
        }
        Ok(BuiltModel::of(job, names[0].clone(), &extensive, &model))
    }
}

/// Saves the case in the subfolder `name` of `folder`, unless an earlier build has done that.
fn copy_case(case: &Case, name: &str, staging: &Path, folder: &Path) -> Result<()> {
    let destination = folder.join(name);
    if !destination.exists() {
        let staged = staging.join(name);
        CaseFiles::of(case)?.save(&staged)?;
        std::fs::rename(staged, destination)?;
    }
    Ok(())
}
