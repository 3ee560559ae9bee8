//! The sites that a label stands for: `*`, a role, a kind, or several of these and names joined by `|`.

use super::ids::Site;
use super::names::{NameIndex, did_you_mean_or, quoted, same_name};
use super::network::Case;

/// What each role's sites are called together.
const WHOLE_ROLES: [(&str, &str); 3] = [
    ("suppliers", "supplier"),
    ("facilities", "facility"),
    ("customers", "customer"),
];

/// Whether a label is for all the sites of a role, or for all there are.
pub fn is_whole_role(label: &str) -> bool {
    label == "*" || WHOLE_ROLES.iter().any(|(word, _)| same_name(word, label))
}

/// Names with the sites that bear each.
#[derive(Default)]
struct Bearers {
    names: NameIndex,
    sites: Vec<Vec<Site>>,
}

impl Bearers {
    fn add(&mut self, name: &str, site: Site) {
        let index = self.names.add(name);
        self.sites.resize(self.names.len(), Vec::new());
        self.sites[index].push(site);
    }

    fn of(&self, name: &str) -> Option<&Vec<Site>> {
        self.names.find(name).map(|index| &self.sites[index])
    }
}

pub struct Groups {
    /// Such as "supplier or facility".
    noun: String,
    all: Vec<Site>,
    named: Bearers,
    of_kind: Bearers,
}

impl Groups {
    /// Among the sites of these roles.
    pub fn new(case: &Case, roles: &[&str]) -> Self {
        let all: Vec<Site> = case.sites().filter(|site| roles.contains(&site.role())).collect();
        let mut named = Bearers::default();
        let mut of_kind = Bearers::default();
        for (site, identity) in all.iter().map(|&site| (site, case.identity(site))) {
            named.add(&identity.name, site);
            identity.kind.iter().for_each(|kind| of_kind.add(kind, site));
        }
        Self {
            noun: roles.join(" or "),
            all,
            named,
            of_kind,
        }
    }

    fn of_word(&self, word: &str) -> Result<Vec<Site>, String> {
        let role = WHOLE_ROLES
            .iter()
            .find(|(plural, _)| same_name(plural, word))
            .map(|(_, role)| *role);
        let of_role = || self.all.iter().copied().filter(|site| Some(site.role()) == role);
        match (self.named.of(word), self.of_kind.of(word)) {
            _ if word == "*" => Ok(self.all.clone()),
            (Some(named), Some(of_kind)) if named != of_kind => Err(format!(
                "{} is both a {} and a kind; rename one",
                quoted(word),
                self.noun
            )),
            (Some(sites), _) | (_, Some(sites)) => Ok(sites.clone()),
            (None, None) if of_role().next().is_some() => Ok(of_role().collect()),
            (None, None) if role.is_some() => Err(format!("{} stands for no {}", quoted(word), self.noun)),
            (None, None) => {
                let closest = [&self.named, &self.of_kind]
                    .into_iter()
                    .filter_map(|it| it.names.closest(word));
                let hint = did_you_mean_or(word, closest, || "; write *, a kind, or names joined by |".to_owned());
                Err(format!("no {} or kind is named {}{hint}", self.noun, quoted(word)))
            }
        }
    }

    /// The sites that a label stands for, ascending, or each of its mistakes.
    pub fn of_label(&self, label: &str) -> Result<Vec<Site>, Vec<String>> {
        // A site's own name may hold a bar.
        if let Ok(members) = self.of_word(label) {
            return Ok(members);
        }
        let mut members = Vec::new();
        let mut mistakes = Vec::new();
        for word in NameIndex::of(label.split('|').map(str::trim)).iter() {
            match self.of_word(word) {
                Ok(found) => members.extend(found),
                Err(mistake) => mistakes.push(mistake),
            }
        }
        members.sort_unstable();
        members.dedup();
        if mistakes.is_empty() {
            Ok(members)
        } else {
            Err(mistakes)
        }
    }
}
