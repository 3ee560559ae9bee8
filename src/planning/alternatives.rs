//! The best designs in order. Each is the best of those that differ from all before it, which one more row on the
//! decisions says. The searches share their cuts.

use std::time::Instant;

use anyhow::{Result, ensure};

use super::planner::Planner;
use crate::case::Distinction;
use crate::results::{Job, Row, Solved, Status};
use crate::tolerances::LEAST_GAP;

/// Also a note, if there are fewer than were asked for.
pub fn alternatives(
    outer: &Planner,
    job: &Job,
    count: usize,
    distinction: Distinction,
) -> Result<(Vec<Solved>, Option<String>)> {
    let mut case = outer.program.case.clone();
    let mut experience = None;
    let mut found = Vec::<Solved>::new();
    let mut last = None;
    let deadline = &outer.optimizer.settings.deadline;
    while found.len() < count && last.is_none() {
        let started = Instant::now();
        let search = job.as_search(&format!("{}-{}", job.id, found.len() + 1));
        if deadline.has_passed() && !found.is_empty() {
            last = Some(Row::too_late(&search).into());
            break;
        }
        let mut solved = {
            let _share = deadline.share_among(count - found.len());
            let mut planner = outer.for_derived(&case);
            experience
                .take()
                .into_iter()
                .for_each(|earlier| planner.optimizer.evaluator.start_from(earlier));
            let solved = planner.choose(&search)?;
            experience = Some(planner.optimizer.into_experience());
            solved
        };
        solved.row.seconds = Some(started.elapsed().as_secs_f64());
        match solved.plan.as_ref().map(|verified| verified.plan.road_map.clone()) {
            Some(road_map) => {
                let is_new = case
                    .restrictions
                    .ruled_out
                    .iter()
                    .all(|(it, _)| distinction.tells_apart(it, &road_map));
                ensure!(is_new, "the search gave a design that it had given before");
                case.restrictions.ruled_out.push((road_map, distinction));
                found.push(solved);
            }
            None => last = Some(solved),
        }
    }
    rank(job, &mut found);
    let is_exhausted = !found.is_empty() && last.as_ref().is_some_and(|it| it.row.status == Status::Infeasible);
    let note = is_exhausted.then(|| match found.len() {
        1 => format!("Only one design has a plan for {}.", job.id),
        count => format!("Only {count} designs have a plan for {}.", job.id),
    });
    if let Some(mut solved) = last.filter(|_| !is_exhausted) {
        solved.row.variation.rank = Some(found.len() + 1);
        found.push(solved);
    }
    Ok((found, note))
}

/// Within a gap, a later search may find the better design. A place is proven only if those before it are.
fn rank(job: &Job, found: &mut [Solved]) {
    let point = |it: &Solved| it.row.figures.map(|figures| figures.point(job.target.spread));
    let is_better = |a: &Solved, b: &Solved| {
        point(a)
            .zip(point(b))
            .is_some_and(|(a, b)| job.target.gap(b, job.target.attainment(a.values)) > LEAST_GAP)
    };
    let proofs = Vec::from_iter(
        found
            .iter()
            .map(|it| (it.row.status, it.row.gap, it.row.gap_amount, it.row.message.clone())),
    );
    for next in 1..found.len() {
        let place = (0..next)
            .find(|&at| is_better(&found[next], &found[at]))
            .unwrap_or(next);
        found[place..=next].rotate_right(1);
    }
    let mut is_proven = true;
    for (at, (Solved { row, .. }, proof)) in found.iter_mut().zip(proofs).enumerate() {
        // A design that has moved is known to belong here only as well as both searches show.
        let (status, gap, gap_amount, message) = proof;
        row.gap = row.gap.zip(gap).map(|(own, gap)| own.max(gap));
        row.gap_amount = row.gap_amount.zip(gap_amount).map(|(own, amount)| own.max(amount));
        if status != Status::Optimal {
            row.status = status;
            row.message = message;
        }
        if !is_proven && row.status == Status::Optimal {
            row.status = Status::Feasible;
            row.message = Some("a design before it isn't proven".to_owned());
        }
        is_proven &= row.status == Status::Optimal;
        row.id = format!("{}-{}", job.id, at + 1);
        row.variation.rank = Some(at + 1);
    }
}
