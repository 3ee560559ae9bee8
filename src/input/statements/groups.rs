//! Hands what a table of sites states about a group down to the group's members.

use super::collection::{Scope, Statement, Statements};
use super::context::EACH;
use crate::case::limits;
use crate::input::findings::Findings;

/// A subject that stands for others.
pub struct Group {
    pub subject: usize,
    pub scope: Scope,
    pub members: Vec<usize>,
}

fn is_timed(statement: &Statement) -> bool {
    statement.period != EACH || statement.scenario != EACH
}

impl Statements<'_> {
    /// Gives each member its groups' statements. The groups are then no subjects, and the others close ranks.
    pub fn hand_down(&mut self, groups: &[Group], findings: &mut Findings) {
        let mut count = 0_usize;
        for group in groups {
            for (_, statements) in self.columns() {
                let stated = statements
                    .iter()
                    .filter(|statement| statement.subject as usize == group.subject);
                count = count.saturating_add(stated.count().saturating_mul(group.members.len()));
            }
        }
        if count > limits::VALUES {
            let message = format!(
                "spelled out by group, the table is over the limit of {} numbers",
                limits::VALUES
            );
            findings.error(self.table.whole(), message);
        } else {
            for column in 0..self.columns.len() {
                let copies = self.copies(self.columns[column].0.column.name, groups, findings);
                self.columns[column].1.extend(copies);
            }
        }
        self.hand_down_sizes(groups);
        self.remove_subjects(groups);
    }

    /// What the groups state in one column, once for each member.
    fn copies(&self, column: &str, groups: &[Group], findings: &mut Findings) -> Vec<Statement> {
        let mut copies = Vec::new();
        for group in groups {
            let Some((_, stated)) = self.of(group.subject, column) else {
                continue;
            };
            for &member in &group.members {
                copies.extend(stated.iter().map(|&statement| Statement {
                    subject: member as u32,
                    scope: group.scope,
                    ..statement
                }));
            }
            let Some(timed) = stated
                .iter()
                .find(|statement| is_timed(statement) && statement.addend == 0)
            else {
                continue;
            };
            let hides =
                |own: &&Statement| !is_timed(own) && own.addend == 0 && [EACH, timed.product].contains(&own.product);
            let own = group
                .members
                .iter()
                .filter_map(|&member| self.of(member, column))
                .filter(|(_, own)| !own.iter().any(is_timed));
            if let Some(hiding) = own.flat_map(|(_, own)| own).find(hides) {
                let here = self.line_of(timed);
                let message = format!(
                    "this {column} doesn't apply to the site {}, as its own row wins in every period and scenario",
                    self.line_of(hiding).seen_from(here)
                );
                findings.warn_with_remedy(here, message, "give that site a row for this period or scenario too");
            }
        }
        copies
    }

    /// A facility that names no size of its own has those of its groups.
    fn hand_down_sizes(&mut self, groups: &[Group]) {
        let has_sizes: Vec<bool> = (0..self.subjects.len())
            .map(|subject| !self.sizes_of(subject).is_empty())
            .collect();
        for group in groups {
            for size in self.sizes_of(group.subject).to_vec() {
                for &member in group.members.iter().filter(|&&member| !has_sizes[member]) {
                    let sizes = self.named_sizes.entry(member).or_default();
                    if !sizes.contains(&size) {
                        sizes.push(size);
                    }
                }
            }
        }
    }

    /// The groups must be in order of subject.
    fn remove_subjects(&mut self, groups: &[Group]) {
        let search = |subject: usize| groups.binary_search_by_key(&subject, |group| group.subject);
        for (_, statements) in &mut self.columns {
            statements.retain_mut(|statement| match search(statement.subject as usize) {
                Ok(_) => false,
                Err(groups_before) => {
                    statement.subject -= groups_before as u32;
                    true
                }
            });
            statements.sort_by_key(|statement| statement.subject);
        }
        for group in groups.iter().rev() {
            self.subjects.remove(group.subject);
        }
    }
}
