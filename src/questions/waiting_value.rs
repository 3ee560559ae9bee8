//! The value of waiting: the best policy beside the best road map that is fixed now.

use anyhow::Result;

use crate::case::ChoiceRecord;
use crate::input::design_of_records;
use crate::planning::Planner;
use crate::results::{Job, Row, Solved, Status, Waiting};

/// The row of a search, unless the deadline has left no time to begin it.
pub fn in_time(planner: &mut Planner, job: &Job, search: impl FnOnce(&mut Planner) -> Result<Solved>) -> Result<Row> {
    if planner.deadline().has_passed() {
        return Ok(Row::too_late(job));
    }
    Ok(search(planner)?.row)
}

/// `fixed` is the job's row if the whole road map must be fixed now.
pub fn value_waiting(planner: &mut Planner, job: &Job, fixed: &Row) -> Result<Waiting> {
    let case = planner.case();
    let mut rival = None;
    if fixed.figures.is_some() {
        let (road_map, _) = design_of_records(&fixed.design, case)?;
        let design = planner.program.decisions_of(&road_map);
        planner.suggest_own(&road_map);
        rival = planner.realise(job, &design)?;
    }
    // A tie goes to the fixed road map, so that no commitment is said to differ for nothing.
    let policy = if case.lets_decisions_wait() {
        in_time(planner, job, |planner| planner.choose_unless_tied(job, rival))?
    } else {
        fixed.clone()
    };

    let mut notes = vec![
        "The waiting value is what deciding later saves against the best fixed road map, with no foresight in either. \
         The other figures are those of fixed road maps."
            .to_owned(),
    ];
    for (name, row) in [("The fixed road map", fixed), ("The policy", &policy)] {
        let doubt = row.message.clone().or_else(|| row.left_on_the_table());
        notes.extend(doubt.map(|doubt| format!("{name} ({}): {doubt}", row.status.name())));
    }

    let [of_fixed, of_policy] = [fixed, &policy].map(|row| case.committed(row.design.clone()));
    let are_comparable = fixed.figures.is_some() && policy.figures.is_some();
    let lacking_in = |own: &[ChoiceRecord], others: &[ChoiceRecord]| -> Vec<ChoiceRecord> {
        let others: foldhash::HashSet<_> = others.iter().collect();
        let differing = own.iter().filter(|record| are_comparable && !others.contains(record));
        differing.cloned().collect()
    };
    if are_comparable && of_fixed == of_policy {
        notes.push("Both commit to the same now.".to_owned());
    }
    let is_proven = |row: &Row| matches!(row.status, Status::Optimal | Status::Infeasible);
    Ok(Waiting {
        fixed_mean: fixed.mean(),
        mean: policy.mean(),
        is_proven: is_proven(fixed) && is_proven(&policy),
        only_fixed: lacking_in(&of_fixed, &of_policy),
        only_waiting: lacking_in(&of_policy, &of_fixed),
        policy: policy.policy,
        notes,
    })
}
