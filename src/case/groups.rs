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

/// The sites that have each name, or each kind.
#[derive(Default)]
struct SitesByName {
    names: NameIndex,
    sites: Vec<Vec<Site>>,
}

impl SitesByName {
    fn add(&mut self, name: &str, site: Site) {
        let index = self.names.add(name);
        self.sites.resize(self.names.len(), Vec::new());
        self.sites[index].push(site);
    }

    fn get(&self, name: &str) -> Option<&Vec<Site>> {
        self.names.find(name).map(|index| &self.sites[index])
    }
}

/// Resolves labels among the sites of some roles.
pub struct Groups {
    /// What messages call those sites, such as "supplier or facility".
    noun: String,
    all: Vec<Site>,
    by_name: SitesByName,
    by_kind: SitesByName,
}

impl Groups {
    /// `roles` are spelled as by [`Site::role`].
    pub fn new(case: &Case, roles: &[&str]) -> Self {
        let all: Vec<Site> = case.sites().filter(|site| roles.contains(&site.role())).collect();
        let mut by_name = SitesByName::default();
        let mut by_kind = SitesByName::default();
        for &site in &all {
            let identity = case.identity(site);
            by_name.add(&identity.name, site);
            if let Some(kind) = &identity.kind {
                by_kind.add(kind, site);
            }
        }
        Self {
            noun: roles.join(" or "),
            all,
            by_name,
            by_kind,
        }
    }

    /// The sites that one word of a label stands for. A name or a kind wins over a role.
    fn of_word(&self, word: &str) -> Result<Vec<Site>, String> {
        if word == "*" {
            return Ok(self.all.clone());
        }
        let noun = &self.noun;
        match (self.by_name.get(word), self.by_kind.get(word)) {
            (Some(named), Some(of_kind)) if named != of_kind => {
                return Err(format!("{} is both a {noun} and a kind; rename one", quoted(word)));
            }
            (Some(sites), _) | (_, Some(sites)) => return Ok(sites.clone()),
            (None, None) => {}
        }
        if let Some(&(_, role)) = WHOLE_ROLES.iter().find(|(plural, _)| same_name(plural, word)) {
            let sites: Vec<Site> = self.all.iter().copied().filter(|site| site.role() == role).collect();
            if sites.is_empty() {
                return Err(format!("{} stands for no {noun}", quoted(word)));
            }
            return Ok(sites);
        }
        let closest_name = self.by_name.names.closest(word);
        let closest_kind = self.by_kind.names.closest(word);
        let closest = closest_name.into_iter().chain(closest_kind);
        let hint = did_you_mean_or(word, closest, || "; write *, a kind, or names joined by |".to_owned());
        Err(format!("no {noun} or kind is named {}{hint}", quoted(word)))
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
