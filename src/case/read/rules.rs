//! The rows of rules.csv: how many of some facilities may be built.

use crate::case::findings::{Findings, quoted};
use crate::case::names::{NameIndex, did_you_mean, tidied};
use crate::case::sheet::InputTable;
use crate::case::{Facility, FacilityId, Rule, Standing, limits};

struct Members<'a> {
    names: &'a NameIndex,
    kinds: NameIndex,
    of_kind: Vec<Vec<usize>>,
}

impl<'a> Members<'a> {
    fn new(facilities: &[Facility], names: &'a NameIndex) -> Self {
        let (mut kinds, mut of_kind) = (NameIndex::default(), Vec::new());
        for (index, kind) in
            facilities.iter().enumerate().filter_map(|(index, facility)| Some((index, facility.kind.as_ref()?)))
        {
            let kind = kinds.add(kind);
            of_kind.resize(kinds.len(), Vec::new());
            of_kind[kind].push(index);
        }
        Self { names, kinds, of_kind }
    }

    fn of_word(&self, word: &str) -> Result<Vec<usize>, String> {
        match (self.names.find(word), self.kinds.find(word).map(|kind| &self.of_kind[kind])) {
            _ if word == "*" => Ok((0..self.names.len()).collect()),
            (Some(facility), Some(kind)) if *kind != [facility] => {
                Err(format!("{} is both a facility and a kind; rename one", quoted(word)))
            }
            (Some(facility), _) => Ok(vec![facility]),
            (None, Some(kind)) => Ok(kind.clone()),
            (None, None) => {
                let hint =
                    match did_you_mean(word, self.names.closest(word).into_iter().chain(self.kinds.closest(word))) {
                        hint if hint.is_empty() => "; write *, a kind, or names joined by |".to_owned(),
                        hint => hint,
                    };
                Err(format!("no facility or kind is named {}{hint}", quoted(word)))
            }
        }
    }

    /// The facilities that a label stands for, ascending, or each of its mistakes.
    fn of_label(&self, label: &str) -> Result<Vec<usize>, Vec<String>> {
        // A facility's own name may hold a bar.
        if let Ok(members) = self.of_word(label) {
            return Ok(members);
        }
        let (mut members, mut mistakes) = (Vec::new(), Vec::new());
        for word in NameIndex::of(label.split('|').map(str::trim)).iter() {
            match self.of_word(word) {
                Ok(found) => members.extend(found),
                Err(mistake) => mistakes.push(mistake),
            }
        }
        members.sort_unstable();
        members.dedup();
        if mistakes.is_empty() { Ok(members) } else { Err(mistakes) }
    }
}

/// Why no design can keep a rule, if that is plain from the rule alone.
fn impossibility(rule: &Rule, facilities: &[Facility]) -> Option<String> {
    let count = |standing| rule.facilities.iter().filter(|&&index| facilities[index.0].standing == standing).count();
    let (open, available) = (count(Standing::Open), rule.facilities.len() - count(Standing::Closed));
    let label = quoted(&rule.label);
    if rule.min > available {
        Some(format!("min is {}, but only {available} of {label} can be built", rule.min))
    } else if rule.min > rule.max {
        Some(format!("min is {}, which is more than the max of {}", rule.min, rule.max))
    } else {
        (open > rule.max).then(|| format!("max is {}, but {open} of {label} have the status open", rule.max))
    }
}

pub fn read(table: &InputTable, facilities: &[Facility], names: &NameIndex, findings: &mut Findings) -> Vec<Rule> {
    let (file, members) = (table.file(), Members::new(facilities, names));
    let (mut rules, mut size) = (Vec::new(), 0);
    for row in table.rows() {
        let line = table.line(row);
        let [min, max] = ["min", "max"].map(|column| {
            let count = table.number(row, table.slot(column), findings)?;
            if count.fract() > 0.0 {
                findings.error(file, line, format_args!("{column} is {count}, but it must be a whole number"));
            }
            Some(count)
        });
        let Some(label) = table.slot("facilities").and_then(|slot| table.required_name(row, slot, findings)) else {
            continue;
        };
        if min.is_none() && max.is_none() {
            findings.error(file, line, "the rule has neither a min nor a max; state one");
        }
        match members.of_label(label) {
            Err(mistakes) => mistakes.iter().for_each(|mistake| findings.error(file, line, mistake)),
            Ok(members) => {
                size += members.len();
                // `min` passes over the NaN of a cell that was a mistake.
                let max = max.unwrap_or(f64::INFINITY).min(members.len() as f64) as usize;
                let rule = Rule {
                    label: tidied(label),
                    facilities: members.into_iter().map(FacilityId).collect(),
                    min: min.unwrap_or(0.0) as usize,
                    max,
                };
                if let Some(message) = impossibility(&rule, facilities) {
                    findings.error(file, line, message);
                }
                rules.push(rule);
            }
        }
        if size > limits::VALUES {
            findings.error(
                file,
                line,
                format_args!("the rules name facilities over the limit of {} times", limits::VALUES),
            );
            break;
        }
    }
    rules
}
