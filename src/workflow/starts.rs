//! The designs that `--start` names.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Result, ensure};
use indexmap::IndexSet;

use super::study_run::read_outcomes;
use crate::case::{Case, ChoiceRecord, PeriodId, RoadMap};
use crate::errors::InvalidOption;
use crate::input::{TableInput, design_of_records, read_design};
use crate::monitor::Monitor;
use crate::options::Start;
use crate::results::Row;
use crate::stored::run_folder;

const DESIGN_FILE: &str = "design.csv";

/// Each design once. A design that is partial, or breaks a rule, is no mistake.
pub fn read_starts(starts: &[Start], case: &Case, monitor: &Monitor) -> Result<Vec<RoadMap>> {
    let mut distinct = Vec::new();
    for start in starts {
        let designs = match start {
            Start::Choices(records) => fitted(std::slice::from_ref(records), "start", case, monitor)?,
            Start::Path(path) if !path.is_dir() => vec![of_file(path, case, monitor)?],
            Start::Path(path) if !path.join(run_folder::STUDY).exists() && path.join(DESIGN_FILE).exists() => {
                vec![of_file(&path.join(DESIGN_FILE), case, monitor)?]
            }
            Start::Path(path) => fitted(
                &of_run_folder(path, monitor)?,
                &path.display().to_string(),
                case,
                monitor,
            )?,
        };
        for design in designs {
            if !distinct.contains(&design) {
                distinct.push(design);
            }
        }
    }
    Ok(distinct)
}

/// Those that a run folder has stored for its tasks.
pub fn stored_starts(stored: &[Vec<ChoiceRecord>], case: &Case) -> Result<Vec<RoadMap>> {
    stored
        .iter()
        .map(|records| Ok(design_of_records(records, case)?.0))
        .collect()
}

fn of_file(path: &Path, case: &Case, monitor: &Monitor) -> Result<RoadMap> {
    let (design, remarks) = read_design(&TableInput::file(path), case)?;
    remarks.pass_on(false, monitor)?;
    if let Some(rule) = case.broken_rule(&design) {
        monitor.remark(format_args!(
            "note: {}: this design is only a hint to the search, as {rule}",
            path.display()
        ));
    }
    Ok(design)
}

/// The choices of each row that has a plan, the cheapest first.
fn of_run_folder(path: &Path, monitor: &Monitor) -> Result<Vec<Vec<ChoiceRecord>>> {
    let study = run_folder::read_study(path)?;
    if let Some(choices) = study.job_list.question.own_design() {
        return Ok(vec![choices.to_vec()]);
    }
    let outcomes = read_outcomes(path, &study, monitor)?.outcomes;
    let rows = outcomes.iter().flatten().flat_map(|outcome| &outcome.rows);
    let mut planned: Vec<(f64, &Row)> = rows.filter_map(|row| Some((row.mean()?, row))).collect();
    planned.sort_by(|a, b| a.0.total_cmp(&b.0));
    if planned.is_empty() {
        monitor.remark(format_args!("warning: {}: has no plan to start from", path.display()));
    }
    let designs: IndexSet<Vec<ChoiceRecord>> = planned.iter().map(|(_, row)| row.choices().into_owned()).collect();
    Ok(designs.into_iter().collect())
}

/// The designs without the choices that this case doesn't have. Nobody typed those, so they are no mistakes: the case
/// has changed since.
fn fitted(designs: &[Vec<ChoiceRecord>], source: &str, case: &Case, monitor: &Monitor) -> Result<Vec<RoadMap>> {
    let timeless = |record: &ChoiceRecord| ChoiceRecord {
        period: String::new(),
        ..record.clone()
    };
    let own: HashSet<ChoiceRecord> = case
        .choices()
        .into_iter()
        .map(|choice| timeless(&case.record_of(choice, PeriodId::FIRST)))
        .collect();
    let has_period = |name: &str| name.is_empty() || case.periods.iter().any(|period| period.name == name);
    let mut road_maps = Vec::new();
    let mut left_out = IndexSet::new();
    let mut has_any = false;
    for records in designs {
        let (kept, others): (Vec<_>, Vec<_>) = records
            .iter()
            .cloned()
            .partition(|it| has_period(&it.period) && own.contains(&timeless(it)));
        left_out.extend(others);
        has_any |= !kept.is_empty();
        road_maps.push(design_of_records(&kept, case)?.0);
    }
    if let Some(first) = left_out.first() {
        let words = [
            &first.decision,
            &first.site,
            &first.size,
            &first.from,
            &first.to,
            &first.mode,
            &first.period,
        ];
        let example = Vec::from_iter(words.into_iter().filter(|it| !it.is_empty()).cloned()).join(" ");
        ensure!(
            has_any,
            InvalidOption(format!(
                "{source}: is of another case, as this one has none of its decisions, such as {example:?}"
            ))
        );
        monitor.remark(format_args!(
            "warning: {source}: this case lacks {} of its decisions, such as {example:?}, so those are left out",
            left_out.len()
        ));
    }
    Ok(road_maps)
}
