//! A case and a what-if → the case that results.

use std::collections::HashSet;

use anyhow::Result;

use super::selection::{Roles, Selector};
use super::subjects;
use super::values::NewValue;
use crate::case::{Case, CaseField, Change, EconomyId, WhatIf};
use crate::input::findings::{Findings, quoted};

/// A case part of the way through a what-if.
struct ChangingCase {
    case: Case,
    selector: Selector,
    /// The economies whose probabilities the changes have set.
    stated_probabilities: HashSet<EconomyId>,
    /// How many numbers the changes have spelled out.
    value_count: usize,
}

impl ChangingCase {
    /// Makes one change, and says whether that changed anything.
    fn make(&mut self, change: &Change) -> Result<bool, String> {
        let parameter = &change.parameter;
        let named = parameter.find()?;
        let case = &mut self.case;
        let new = NewValue::of(&change.edit, named.column, |word| case.add_label(word))?;
        let cells = self.selector.cells(case, parameter)?;
        match named.column.field {
            Some(CaseField::CarbonPrice) => new.change(&mut case.carbon_price),
            Some(CaseField::EmissionsLimit) => case.change_emissions_limit(new),
            Some(CaseField::DiscountFactor) => case.change_discount(cells, new),
            Some(CaseField::Probability) => {
                let economy = cells.economy.ok_or("name the scenario whose probability changes")?;
                self.stated_probabilities.insert(economy);
                new.change(&mut case.economies[economy].probability)
            }
            Some(CaseField::CarryingRate) => new.change(&mut case.carrying_rate),
            Some(CaseField::PoolingStep) => {
                let is_changed = new.change(&mut case.pooling_step)?;
                Case::check_pooling_step(case.pooling_step).map(|()| is_changed)
            }
            Some(CaseField::CardRate) => case.change_cards(&parameter.site, new),
            Some(
                CaseField::ServiceShare
                | CaseField::ServiceDistance
                | CaseField::ServiceDays
                | CaseField::ServicePenalty,
            ) => {
                let customers = self.selector.sites(case, &parameter.site, Roles::Customers)?;
                case.change_service(&parameter.site, &customers, cells, new)
            }
            Some(CaseField::RuleMin | CaseField::RuleMax) => {
                let facilities = self.selector.sites(case, &parameter.site, Roles::Facilities)?;
                case.change_rule(&parameter.site, &facilities, cells, new)
            }
            Some(CaseField::Standing | CaseField::SingleSourcing | CaseField::LaneLength) | None => {
                let chosen = self.selector.subjects(case, parameter, named)?;
                subjects::change(case, &chosen, parameter, cells, new, &mut self.value_count)
            }
        }
    }

    /// Settles what follows from all the changes together.
    fn finish(mut self, original: &Case) -> Result<Case, String> {
        if !self.stated_probabilities.is_empty() {
            self.case.rescale_probabilities(&self.stated_probabilities)?;
        }
        self.case.check_rules()?;
        self.case.settle_lanes(original)?;
        self.case.list_scenarios()?;
        Ok(self.case)
    }
}

impl Case {
    /// The case as a what-if leaves it. Its sites, sizes and lanes keep their ids, but its scenarios may be others.
    pub(crate) fn changed_by(&self, what_if: &WhatIf) -> Result<Self> {
        let mut findings = Findings::default();
        let changed = self.try_what_if(what_if, &mut findings);
        let (changed, _) = findings.conclude(changed)?;
        Ok(changed)
    }

    /// Reports every mistake in a what-if, and gives the changed case if there is none.
    pub(super) fn try_what_if(&self, what_if: &WhatIf, findings: &mut Findings) -> Option<Self> {
        let mut changing = ChangingCase {
            case: self.clone(),
            selector: Selector::default(),
            stated_probabilities: HashSet::new(),
            value_count: 0,
        };
        for customer in &mut changing.case.customers {
            customer.unscale_demand();
        }
        // The lanes are added first, so that the changes before one of distance apply to them too.
        if what_if.changes_lengths() {
            changing.case.add_distant_lanes();
        }

        let errors_before = findings.error_count();
        for change in &what_if.changes {
            let (file, line) = change.place_in(what_if);
            match changing.make(change) {
                Ok(true) => {}
                Ok(false) => {
                    let label = quoted(&change.parameter.label());
                    let message = format!("this changes nothing, as {label} is unstated or the same");
                    findings.warn((&file, line), message);
                }
                Err(mistake) => findings.error((&file, line), mistake),
            }
        }
        if findings.error_count() > errors_before {
            return None;
        }

        match changing.finish(self) {
            Ok(changed) => Some(changed),
            Err(mistake) => {
                let (file, line) = match what_if.changes.last() {
                    Some(last) => last.place_in(what_if),
                    None => (what_if.name.clone(), 0),
                };
                findings.refuse((&file, line), mistake)
            }
        }
    }
}
