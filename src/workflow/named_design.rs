//! The design that `--open` names.

use anyhow::{Context, Result, bail};

use crate::case::{self, Case, FacilityId, Standing};
use crate::monitor::Monitor;
use crate::two_stage::Design;

fn named_in(case: &Case, list: &str) -> Result<Vec<FacilityId>> {
    // A name may itself hold a separator, so the first way to split the list that finds every name is taken.
    let split = |separator: Option<char>| {
        list.split(move |letter| Some(letter) == separator).filter(|name| !name.trim().is_empty())
    };
    let separators = [None, Some('|'), Some(','), Some('+')];
    let fitting =
        separators.into_iter().find(|&separator| split(separator).all(|name| case.find_facility(name).is_some()));
    let find = |name: &str| {
        let hint = || case::did_you_mean(name, case.facilities.iter().map(|facility| facility.name.as_str()));
        case.find_facility(name).with_context(|| format!("--open: no facility is named {:?}{}", name.trim(), hint()))
    };
    split(fitting.unwrap_or(Some(if list.contains('|') { '|' } else { ',' }))).map(find).collect()
}

/// Facilities with the status `open` are always in it.
pub fn named_design(case: &Case, lists: &[String], monitor: &Monitor) -> Result<Design> {
    let mut built = lists.iter().map(|list| named_in(case, list)).collect::<Result<Vec<_>>>()?.concat();
    let named = case.design_of(built.iter().copied());
    for (id, facility) in case.facilities.iter_enumerated() {
        if facility.standing == Standing::Open && !case.is_built(&named, id) {
            monitor.remark(format_args!("note: {} has the status open, so it is built too", facility.name));
            built.push(id);
        }
    }
    let design = case.design_of(built);
    match case.broken_rule(&design) {
        Some(rule) => bail!("--open: this design isn't allowed: {rule}"),
        None => Ok(design),
    }
}
