//! The design that `--open` names, or that `--design` lists.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};

use crate::case;
use crate::case::{
    Case, Choice, ChoiceRecord, KeptDesign, NetworkDesign, Policy, Remarks, RoadMap, SizeId, Standing, name_with_size,
};
use crate::derive::Requirement;
use crate::input::{BranchRows, TableInput, design_of_records, read_design};
use crate::monitor::Monitor;
use crate::two_stage::Design;

/// How the user gave a design.
#[derive(Debug, Clone, Default)]
pub struct NamedDesign {
    /// Each is a list of facilities, as `--open` takes it.
    pub open: Vec<String>,
    /// A design.csv, which takes the place of `open`.
    pub table: Option<TableInput>,
    /// Every choice of a row's design, which also takes the place of `open`.
    pub records: Option<Vec<ChoiceRecord>>,
    /// Whether a warning about the table counts as a mistake.
    pub is_strict: bool,
}

#[derive(Serialize, Deserialize)]
pub enum GivenDesign {
    #[serde(rename = "evaluation")]
    Whole(Design),
    /// The sizes that may be open. A search must choose the rest, such as when each opens.
    #[serde(rename = "completion")]
    Sizes(Vec<bool>),
    /// Every decision but some levels of pooled stock, which a search must choose.
    #[serde(rename = "levelling")]
    Unlevelled(Design),
}

impl GivenDesign {
    pub fn bits(&self) -> &[bool] {
        match self {
            Self::Whole(bits) | Self::Sizes(bits) | Self::Unlevelled(bits) => bits,
        }
    }

    /// The sizes that it opens, or may open.
    pub fn sizes(&self, case: &Case) -> BTreeSet<SizeId> {
        match self {
            Self::Whole(design) | Self::Unlevelled(design) => {
                Policy::of(&case.decision_tree(), &case.choices(), design).open_sizes()
            }
            Self::Sizes(sizes) => case.sizes.keys().filter(|size| sizes[size.0]).collect(),
        }
    }

    /// The case in which every design agrees with all that is given.
    pub fn narrowing(&self, case: &Case) -> Result<Case> {
        let choices = case.choices();
        let design = match self {
            Self::Sizes(sizes) => {
                ensure!(sizes.len() == case.sizes.len(), "the design is of another case");
                return Ok(case.opening_only(sizes));
            }
            Self::Whole(design) | Self::Unlevelled(design) => design,
        };
        let tree = case.decision_tree();
        ensure!(design.len() == tree.decision_count(), "the design is of another case");
        let policy = Policy::of(&tree, &choices, design);
        let lacks_level = |size: SizeId| {
            policy
                .designs()
                .any(|design| design.has(Choice::Open(size)) && design.level_of(size).is_none())
        };
        let is_given = |choice: &Choice| !matches!(*choice, Choice::Level(size, _) if lacks_level(size));
        let given = choices.iter().copied().filter(is_given).collect();
        let mut narrowed = case.clone();
        narrowed.restrictions.kept = Some(KeptDesign::throughout(policy, given));
        Ok(narrowed)
    }
}

/// The sizes that each name stands for: `Lyon (large)` for one, and `Lyon` for any.
struct SizeNames {
    /// The names as the case writes them, for hints.
    shown: Vec<String>,
    /// The keys are the folded names.
    sizes: HashMap<String, Vec<SizeId>>,
}

impl SizeNames {
    fn of(case: &Case) -> Self {
        let mut names = Self {
            shown: Vec::new(),
            sizes: HashMap::new(),
        };
        for (id, size) in case.sizes.iter_enumerated() {
            if !size.name.is_empty() {
                let facility = &case.facilities[size.facility];
                names.add(name_with_size(&facility.name, &size.name), vec![id]);
            }
        }
        // A facility's own name comes last, and so wins over a size that reads the same.
        for facility in &case.facilities {
            names.add(facility.name.clone(), facility.sizes().collect());
        }
        names
    }

    fn add(&mut self, name: String, sizes: Vec<SizeId>) {
        self.sizes.insert(case::folded(name.trim()), sizes);
        self.shown.push(name);
    }

    fn find(&self, name: &str) -> Option<&Vec<SizeId>> {
        self.sizes.get(&case::folded(name.trim()))
    }

    /// A name may itself hold a separator, so this is the first way to split the list that finds every name.
    /// `None` leaves the list whole.
    fn separator_of(&self, list: &str) -> Option<char> {
        for separator in [None, Some('|'), Some(','), Some('+')] {
            if split_names(list, separator).all(|name| self.find(name).is_some()) {
                return separator;
            }
        }
        // Some name is unknown, and the likeliest separator lets the message say which.
        if list.contains('|') { Some('|') } else { Some(',') }
    }

    /// The sizes that each name in a list stands for.
    fn named_in(&self, list: &str) -> Result<Vec<&Vec<SizeId>>> {
        let mut named = Vec::new();
        for name in split_names(list, self.separator_of(list)) {
            let Some(sizes) = self.find(name) else {
                let hint = case::did_you_mean(name, self.shown.iter().map(String::as_str));
                bail!("--open: no facility is named {:?}{hint}", name.trim())
            };
            named.push(sizes);
        }
        Ok(named)
    }
}

fn split_names(list: &str, separator: Option<char>) -> impl Iterator<Item = &str> {
    list.split(move |letter| Some(letter) == separator)
        .filter(|name| !name.trim().is_empty())
}

/// The facilities that `--open` builds.
struct OpenSizes {
    /// Whether each size of the case may be open.
    allowed: Vec<bool>,
    /// The design that takes the first of the sizes that each name stands for.
    first_sizes: NetworkDesign,
}

impl OpenSizes {
    /// Facilities with the status `open` are built, whether or not the lists name them.
    fn of(lists: &[String], case: &Case, monitor: &Monitor) -> Result<Self> {
        let names = SizeNames::of(case);
        let mut open = Self {
            allowed: vec![false; case.sizes.len()],
            first_sizes: NetworkDesign::default(),
        };
        for list in lists {
            for sizes in names.named_in(list)? {
                open.allow(sizes);
            }
        }

        for (id, facility) in case.facilities.iter_enumerated() {
            if facility.standing == Standing::Open && open.first_sizes.size_of(case, id).is_none() {
                let name = &facility.name;
                monitor.note(format_args!("{name} has the status open, so it is built too"));
                open.allow(&Vec::from_iter(facility.sizes()));
            }
        }
        Ok(open)
    }

    /// Builds a facility at any one of these sizes.
    fn allow(&mut self, sizes: &[SizeId]) {
        for size in sizes {
            self.allowed[size.0] = true;
        }
        if let Some(&first) = sizes.first() {
            self.first_sizes.0.insert(Choice::Open(first));
        }
    }

    /// The whole design if the names leave nothing to choose, and else the sizes for a search to choose among.
    fn into_design(self, case: &Case) -> Result<GivenDesign> {
        let allowed_count = self.allowed.iter().filter(|&&is_allowed| is_allowed).count();
        let are_sizes_settled = self.first_sizes.0.len() == allowed_count;
        let is_forced = |size: SizeId| case.facilities[case.sizes[size].facility].standing == Standing::Open;
        let is_timing_settled =
            (case.periods.len() == 1 && !case.lets_decisions_wait()) || self.first_sizes.open_sizes().all(is_forced);

        let design = case.with_forced_contracts(self.first_sizes).with_closings(case);
        let policy = Policy::from(RoadMap::unchanging(case, &design));
        let broken_rule = if is_timing_settled {
            case.broken_rule(&policy)
        } else {
            // A rule that this timing breaks may well be kept by another timing.
            case.without(Requirement::Rules).broken_rule(&policy)
        };
        if let Some(rule) = broken_rule {
            bail!("--open: this design isn't allowed: {rule}");
        }

        let choices = case.choices();
        let is_site_choice =
            |choice: &Choice| matches!(choice, Choice::Open(_) | Choice::Close(_)) || choice.is_implied();
        if are_sizes_settled && is_timing_settled && choices.iter().all(is_site_choice) {
            Ok(GivenDesign::Whole(policy.among(case, &case.decision_tree(), &choices)))
        } else {
            Ok(GivenDesign::Sizes(self.allowed))
        }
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

    /// The policy that it lists, if it lists one.
    fn listed_policy(&self, case: &Case, branch_rows: BranchRows) -> Option<Result<(Policy, Remarks)>> {
        if let Some(table) = &self.table {
            return Some(read_design(table, case, branch_rows));
        }
        let mut records = self.records.clone()?;
        records.retain(|record| branch_rows == BranchRows::Read || record.scenarios.is_empty());
        Some(design_of_records(&records, case))
    }

    /// The longest notice that a policy can be followed with. `None` for a fixed road map, and for a design that has a
    /// mistake, which [`Self::resolve`] reports.
    pub fn longest_notice(&self, case: &Case) -> Option<usize> {
        let (policy, _) = self.listed_policy(case, BranchRows::Read)?.ok()?;
        if policy.is_fixed() {
            return None;
        }
        let is_enough = |&notice: &usize| case.with_notice(Some(notice)).foreseeing_decision(&policy).is_none();
        Some((0..case.periods.len()).rev().find(is_enough).unwrap_or(0))
    }

    /// Facilities with the status `open` are always in a design that `--open` names.
    pub fn resolve(&self, case: &Case, monitor: &Monitor) -> Result<GivenDesign> {
        self.resolve_within(case, case.periods.len(), monitor)
    }

    /// As [`Self::resolve`], where only so many of the first periods count. They must be the same in every scenario, so
    /// the design may be of a case with other scenarios.
    pub fn resolve_within(&self, case: &Case, periods: usize, monitor: &Monitor) -> Result<GivenDesign> {
        let is_whole = periods == case.periods.len();
        let branch_rows = if is_whole {
            BranchRows::Read
        } else {
            BranchRows::Skipped
        };
        let Some(listed) = self.listed_policy(case, branch_rows) else {
            return OpenSizes::of(&self.open, case, monitor)?.into_design(case);
        };
        let (policy, remarks) = listed?;
        remarks.pass_on(self.is_strict, monitor)?;

        let fault = case
            .broken_rule_within(&policy, periods)
            .or_else(|| case.foreseeing_decision(&policy));
        if let Some(fault) = fault {
            let place = self.table.as_ref().map_or("design", TableInput::name);
            bail!("{place}: this design isn't allowed: {fault}");
        }
        let bits_of = |policy: &Policy| policy.among(case, &case.decision_tree(), &case.choices());
        if is_whole && case.missing_level(&policy).is_some() {
            return Ok(GivenDesign::Unlevelled(bits_of(&policy)));
        }
        Ok(GivenDesign::Whole(bits_of(&policy.with_top_levels(case))))
    }
}
