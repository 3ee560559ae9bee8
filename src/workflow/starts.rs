//! The designs that `--start` names.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Result, ensure};
use indexmap::IndexSet;

use super::study_run::read_outcomes;
use crate::case::{Case, ChoiceRecord, PeriodId, Policy};
use crate::errors::InvalidOption;
use crate::input::BranchRows;
use crate::input::{TableInput, design_of_records, read_design};
use crate::monitor::Monitor;
use crate::options::Start;
use crate::results::Row;
use crate::stored::run_folder;

const DESIGN_FILE: &str = "design.csv";

/// Reads the starts' designs, without repeats. A design that is partial, or breaks a rule, is no mistake.
pub fn read_starts(starts: &[Start], case: &Case, monitor: &Monitor) -> Result<Vec<Policy>> {
    let mut distinct = Vec::new();
    for start in starts {
        for design in designs_of(start, case, monitor)? {
            if !distinct.contains(&design) {
                distinct.push(design);
            }
        }
    }
    Ok(distinct)
}

fn designs_of(start: &Start, case: &Case, monitor: &Monitor) -> Result<Vec<Policy>> {
    let path = match start {
        Start::Choices(records) => return fit_to_case(std::slice::from_ref(records), "start", case, monitor),
        Start::Path(path) => path,
    };
    if !path.is_dir() {
        return Ok(vec![design_in_file(path, case, monitor)?]);
    }

    let is_run_folder = path.join(run_folder::STUDY).exists();
    let design_file = path.join(DESIGN_FILE);
    if !is_run_folder && design_file.exists() {
        return Ok(vec![design_in_file(&design_file, case, monitor)?]);
    }

    let designs = designs_in_run_folder(path, monitor)?;
    fit_to_case(&designs, &path.display().to_string(), case, monitor)
}

/// The starts that a run folder has stored for its tasks.
pub fn stored_starts(stored: &[Vec<ChoiceRecord>], case: &Case) -> Result<Vec<Policy>> {
    let mut designs = Vec::new();
    for records in stored {
        let (design, _) = design_of_records(records, case)?;
        designs.push(design);
    }
    Ok(designs)
}

fn design_in_file(path: &Path, case: &Case, monitor: &Monitor) -> Result<Policy> {
    let (design, remarks) = read_design(&TableInput::file(path), case, BranchRows::Read)?;
    remarks.pass_on(false, monitor)?;
    if let Some(rule) = case.broken_rule(&design) {
        monitor.note(format_args!(
            "{}: this design is only a hint to the search, as {rule}",
            path.display()
        ));
    }
    Ok(design)
}

/// The choices of each row that has a plan, the cheapest first.
fn designs_in_run_folder(path: &Path, monitor: &Monitor) -> Result<Vec<Vec<ChoiceRecord>>> {
    let study = run_folder::read_study(path)?;
    if let Some(choices) = study.job_list.question.own_design() {
        return Ok(vec![choices.to_vec()]);
    }

    let outcomes = read_outcomes(path, &study, monitor)?.outcomes;
    let rows = outcomes.iter().flatten().flat_map(|outcome| &outcome.rows);
    let mut planned: Vec<(f64, &Row)> = rows.filter_map(|row| Some((row.mean()?, row))).collect();
    planned.sort_by(|(mean, _), (other_mean, _)| mean.total_cmp(other_mean));
    if planned.is_empty() {
        monitor.warn(format_args!("{}: has no plan to start from", path.display()));
    }

    let designs: IndexSet<Vec<ChoiceRecord>> = planned.iter().map(|(_, row)| row.choices().into_owned()).collect();
    Ok(designs.into_iter().collect())
}

/// The designs without the choices that this case doesn't have. Nobody typed those, so they are no mistakes: the case
/// has changed since.
fn fit_to_case(designs: &[Vec<ChoiceRecord>], source: &str, case: &Case, monitor: &Monitor) -> Result<Vec<Policy>> {
    let known: HashSet<ChoiceRecord> = case
        .choices()
        .into_iter()
        .map(|choice| case.record_of(choice, PeriodId::FIRST).timeless())
        .collect();
    let has_period = |name: &str| name.is_empty() || case.periods.iter().any(|period| period.name == name);

    let scenarios: HashSet<&String> = case.scenarios.iter().map(|scenario| &scenario.name).collect();

    let mut policies = Vec::new();
    let mut left_out = IndexSet::new();
    let mut has_kept_any = false;
    for records in designs {
        let mut kept = Vec::new();
        for record in records {
            let has_scenarios = record.scenarios.iter().all(|name| scenarios.contains(name));
            if has_period(&record.period) && has_scenarios && known.contains(&record.timeless()) {
                kept.push(record.clone());
                has_kept_any = true;
            } else {
                left_out.insert(record);
            }
        }
        let (policy, _) = design_of_records(&kept, case)?;
        policies.push(policy);
    }

    if let Some(first) = left_out.first() {
        let example = record_in_words(first);
        ensure!(
            has_kept_any,
            InvalidOption(format!(
                "{source}: is of another case, as this one has none of its decisions, such as {example:?}"
            ))
        );
        monitor.warn(format_args!(
            "{source}: this case lacks {} of its decisions, such as {example:?}, so those are left out",
            left_out.len()
        ));
    }
    Ok(policies)
}

fn record_in_words(record: &ChoiceRecord) -> String {
    let mut words = vec![
        record.decision.as_str(),
        &record.site,
        &record.size,
        &record.from,
        &record.to,
        &record.mode,
        &record.period,
    ];
    words.retain(|word| !word.is_empty());
    words.join(" ")
}
