//! Which names in a table of sites stand for groups of the others.

use crate::case::{NameIndex, is_whole_role, quoted, same_name};
use crate::input::findings::Findings;
use crate::input::schema::CaseFormat;
use crate::input::statements::{Context, Group, Scope, Statements};

/// A name whose rows state any of these is a site, whatever else is so called.
const COLUMNS_OF_ONE_SITE: [&str; 3] = ["kind", "latitude", "x"];

/// The names of one table, some of which may be groups.
pub struct Names<'a> {
    pub statements: &'a Statements<'a>,
    pub names: &'a NameIndex,
    /// Whether each name's rows have a town or a postal code.
    pub has_address: &'a dyn Fn(usize) -> bool,
    pub context: &'a Context,
}

impl Names<'_> {
    fn kind_of(&self, subject: usize) -> Option<usize> {
        let (_, stated) = self.statements.of(subject, "kind")?;
        Some(stated[0].value as usize)
    }

    /// The kind that a source block or a file's name gives every row says nothing about one of them.
    fn describes_one_site(&self, subject: usize) -> bool {
        let states = |column: &&str| {
            let stated = self.statements.of(subject, column);
            stated.is_some_and(|(slot, stated)| !self.statements.table.is_constant(stated[0].row as usize, slot))
        };
        COLUMNS_OF_ONE_SITE.iter().any(states) || (self.has_address)(subject)
    }

    /// The names that a word stands for as a role or a kind, if it is one. `sites` are those that it may stand for.
    fn of_word(&self, word: &str, sites: &[usize]) -> Option<(Scope, Vec<usize>)> {
        if let Some(kind) = self.context.kinds.find(word) {
            let members: Vec<usize> = sites
                .iter()
                .copied()
                .filter(|&site| self.kind_of(site) == Some(kind))
                .collect();
            if !members.is_empty() {
                return Some((Scope::Kind, members));
            }
        }
        let is_role = word == "*" || same_name(word, self.statements.table.part(0).schema.name);
        is_role.then(|| (Scope::Role, sites.to_vec()))
    }

    /// As [`Self::of_word`], for words and names that may be joined by `|`.
    fn of_label(&self, label: &str, sites: &[usize]) -> Option<(Scope, Vec<usize>)> {
        if !label.contains('|') {
            return self.of_word(label, sites);
        }
        let mut members = Vec::new();
        for word in label.split('|').map(str::trim) {
            match self.names.find(word).filter(|site| sites.binary_search(site).is_ok()) {
                Some(site) => members.push(site),
                None => members.extend(self.of_word(word, sites)?.1),
            }
        }
        members.sort_unstable();
        members.dedup();
        Some((Scope::Kind, members))
    }

    /// Whether a name's rows have all that a site of its own needs.
    fn is_whole_site(&self, subject: usize) -> bool {
        let schema = &self.statements.table.part(0).schema;
        let mut needed = schema
            .parameters()
            .filter(|column| column.required || Some(column.name) == schema.main_value);
        needed.all(|column| column.is_given(|name| self.statements.of(subject, name).is_some()))
    }

    pub fn groups(&self, findings: &mut Findings) -> Vec<Group> {
        let format = self.statements.table.part(0).schema.format;
        if format.number() < 3 {
            return Vec::new();
        }
        let may_be_group = |&subject: &usize| {
            let name = self.names.get(subject);
            let is_label = name.contains('|') || self.context.kinds.find(name).is_some() || is_whole_role(name);
            is_label && !self.describes_one_site(subject)
        };
        let (labels, sites): (Vec<usize>, Vec<usize>) = (0..self.statements.subjects.len()).partition(may_be_group);

        let mut groups = Vec::new();
        for subject in labels {
            let name = self.names.get(subject);
            let Some((scope, members)) = self.of_label(name, &sites).filter(|(_, members)| !members.is_empty()) else {
                continue;
            };
            // A case that states no format may be older than groups, and have a site of this name.
            let are_whole = || self.is_whole_site(subject) && members.iter().all(|&member| self.is_whole_site(member));
            if format == CaseFormat::Unstated && are_whole() {
                let message = format!(
                    "{} is taken for a site of its own, though it also names a group",
                    quoted(name)
                );
                let remedy = "put format = 3 in case.toml if the group is meant, and otherwise give the site a kind";
                findings.warn_with_remedy(self.statements.at(subject), message, remedy);
            } else {
                findings.has_correction = true;
                groups.push(Group {
                    subject,
                    scope,
                    members,
                });
            }
        }
        groups
    }
}
