//! The design that `--open` names, or that `--design` lists.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use crate::case;
use crate::case::{Case, Choice, ChoiceRecord, NetworkDesign, RoadMap, SizeId, Standing, name_with_size};
use crate::derive::Requirement;
use crate::input::{TableInput, design_of_records, read_design};
use crate::monitor::Monitor;
use crate::two_stage::Design;

/// How the user gave a design.
#[derive(Debug, Clone, Default)]
pub struct NamedDesign {
    /// Lists of facilities.
    pub open: Vec<String>,
    /// A design.csv, in place of those.
    pub table: Option<TableInput>,
    /// Every choice of a row's design, likewise.
    pub records: Option<Vec<ChoiceRecord>>,
    /// A warning about the table is a mistake.
    pub is_strict: bool,
}

#[derive(Serialize, Deserialize)]
pub enum GivenDesign {
    #[serde(rename = "evaluation")]
    Whole(Design),
    /// The sizes that may be open. A search must choose the rest, such as when each opens.
    #[serde(rename = "completion")]
    Sizes(Vec<bool>),
}

/// The sizes that each name stands for: `Lyon (large)` for one, and `Lyon` for any.
struct SizeNames {
    shown: Vec<String>,
    sizes: HashMap<String, Vec<SizeId>>,
}

impl SizeNames {
    fn of(case: &Case) -> Self {
        let named = case.sizes.iter_enumerated().filter(|(_, size)| !size.name.is_empty());
        let one = named.map(|(id, size)| {
            (
                name_with_size(&case.facilities[size.facility].name, &size.name),
                vec![id],
            )
        });
        // A facility's own name comes last, and so wins.
        let all: Vec<_> = one
            .chain(case.facilities.iter().map(|it| (it.name.clone(), it.sizes().collect())))
            .collect();
        let shown = all.iter().map(|(name, _)| name.clone()).collect();
        Self {
            shown,
            sizes: all
                .into_iter()
                .map(|(name, sizes)| (case::folded(name.trim()), sizes))
                .collect(),
        }
    }

    fn find(&self, name: &str) -> Option<&Vec<SizeId>> {
        self.sizes.get(&case::folded(name.trim()))
    }

    fn named_in(&self, list: &str) -> Result<Vec<&Vec<SizeId>>> {
        // A name may itself hold a separator, so the first way to split the list that finds every name is taken.
        let split = |separator: Option<char>| {
            list.split(move |letter| Some(letter) == separator)
                .filter(|name| !name.trim().is_empty())
        };
        let separators = [None, Some('|'), Some(','), Some('+')];
        let fitting = separators
            .into_iter()
            .find(|&separator| split(separator).all(|name| self.find(name).is_some()));
        let find = |name: &str| {
            let hint = || case::did_you_mean(name, self.shown.iter().map(String::as_str));
            self.find(name)
                .with_context(|| format!("--open: no facility is named {:?}{}", name.trim(), hint()))
        };
        split(fitting.unwrap_or(Some(if list.contains('|') { '|' } else { ',' })))
            .map(find)
            .collect()
    }
}

impl NamedDesign {
    pub fn is_given(&self) -> bool {
        !self.open.is_empty() || self.is_listed()
    }

    /// Whether it states every decision.
    pub fn is_listed(&self) -> bool {
        self.table.is_some() || self.records.is_some()
    }

    /// Facilities with the status `open` are always in a design that `--open` names.
    pub fn resolve(&self, case: &Case, monitor: &Monitor) -> Result<GivenDesign> {
        let choices = case.choices();
        let of_row = self.records.as_ref().map(|records| design_of_records(records, case));
        if let Some(read) = self.table.as_ref().map(|table| read_design(table, case)).or(of_row) {
            let ((design, remarks), place) = (read?, self.table.as_ref().map_or("design", TableInput::name));
            remarks.pass_on(self.is_strict, monitor)?;
            case.broken_rule(&design)
                .map_or(Ok(()), |rule| bail!("{place}: this design isn't allowed: {rule}"))?;
            return Ok(GivenDesign::Whole(design.among(&choices)));
        }
        let names = SizeNames::of(case);
        let mut sizes = vec![false; case.sizes.len()];
        let mut first = NetworkDesign::default();
        for named in self
            .open
            .iter()
            .map(|list| names.named_in(list))
            .collect::<Result<Vec<_>>>()?
            .concat()
        {
            named.iter().for_each(|size| sizes[size.0] = true);
            first.0.insert(Choice::Open(named[0]));
        }
        for (id, facility) in case.facilities.iter_enumerated() {
            if facility.standing == Standing::Open && first.size_of(case, id).is_none() {
                monitor.remark(format_args!(
                    "note: {} has the status open, so it is built too",
                    facility.name
                ));
                facility.sizes().for_each(|size| sizes[size.0] = true);
                first.0.extend(facility.sizes().take(1).map(Choice::Open));
            }
        }
        let is_one_each = first.0.len() == sizes.iter().filter(|&&it| it).count();
        let is_forced = |size: SizeId| case.facilities[case.sizes[size].facility].standing == Standing::Open;
        let is_timed = case.periods.len() == 1 || first.open_sizes().all(is_forced);
        let first = RoadMap::unchanging(case, &case.with_forced_contracts(first).with_closings(case));
        // With the timing left open, the rules may well be kept by another.
        let broken = if is_timed {
            case.broken_rule(&first)
        } else {
            case.without(Requirement::Rules).broken_rule(&first)
        };
        broken.map_or(Ok(()), |rule| bail!("--open: this design isn't allowed: {rule}"))?;
        let is_whole = is_one_each
            && is_timed
            && choices
                .iter()
                .all(|choice| matches!(choice, Choice::Open(_) | Choice::Close(_)));
        Ok(if is_whole {
            GivenDesign::Whole(first.among(&choices))
        } else {
            GivenDesign::Sizes(sizes)
        })
    }
}
