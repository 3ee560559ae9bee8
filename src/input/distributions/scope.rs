//! Which values a distribution is about: its parameter, and the sites, products and periods that it chooses.

use crate::case::{Case, InputColumn, LaneId, NameIndex, ProductId, Subject, Varying, quoted, same_name};
use crate::input::findings::Findings;
use crate::input::schema::{PRODUCTION, Schema, TABLES};
use crate::input::toml_block::TomlBlock;

/// For each of `names`, whether the block's list under `key` has it. Without the key, all are chosen. `noun` is what
/// messages call one of them.
pub fn chosen(block: &TomlBlock, key: &str, noun: &str, names: &[&str], findings: &mut Findings) -> Option<Vec<bool>> {
    if !block.has(key) {
        return Some(vec![true; names.len()]);
    }
    let known = NameIndex::of(names.iter().copied());
    let wanted = NameIndex::of(block.names(key, findings)?.iter().map(String::as_str));
    let mut are_known = true;
    for name in wanted.iter().filter(|name| known.find(name).is_none()) {
        block.complain(
            key,
            format_args!("no {noun} is named {}{}", quoted(name), known.hint(name)),
            findings,
        );
        are_known = false;
    }
    are_known.then(|| names.iter().map(|name| wanted.find(name).is_some()).collect())
}

/// The name by which a block's `key` knows a subject.
fn name_under<'a>(key: &str, subject: Subject, case: &'a Case) -> &'a str {
    match subject {
        Subject::Site(site) => case.site_name(site),
        Subject::Lane(lane) if key == "to" => case.site_name(case.lanes[lane].to),
        Subject::Lane(lane) => case.site_name(case.lanes[lane].from),
        Subject::Process(process) if key == "products" => &case.products[case.processes[process].product],
        Subject::Process(process) => case.site_name(case.processes[process].facility.into()),
        _ => "",
    }
}

/// A parameter that can be sampled.
#[derive(Clone, Copy)]
pub struct SampledColumn {
    table: &'static Schema,
    pub column: &'static InputColumn,
}

impl SampledColumn {
    /// Each of them under its name in case.toml.
    pub fn all() -> Vec<(&'static str, Self)> {
        let mut all = Vec::new();
        for table in TABLES {
            for column in table.parameters() {
                if let Some(name) = column.sampled_as {
                    all.push((name, Self { table, column }));
                }
            }
        }
        all
    }

    /// The keys that choose among its subjects, each with what messages call a name there.
    fn subject_keys(self) -> Vec<(&'static str, &'static str)> {
        if self.table.is_of_lanes() {
            vec![("from", "arc's origin"), ("to", "arc's destination")]
        } else if self.table.is(&PRODUCTION) {
            vec![
                ("sites", "facility that makes anything"),
                ("products", "product that is made"),
            ]
        } else {
            vec![("sites", self.table.keys[0].name)]
        }
    }

    /// The keys with which a block chooses among its values, besides `periods`.
    pub fn keys(self) -> Vec<&'static str> {
        let mut keys: Vec<&str> = self.subject_keys().into_iter().map(|(key, _)| key).collect();
        if self.column.by_product {
            keys.push("products");
        }
        keys
    }

    /// The products that a block chooses. A column that doesn't vary by product has its values under the first.
    pub fn products(self, block: &TomlBlock, case: &Case, findings: &mut Findings) -> Option<Vec<ProductId>> {
        if !self.column.by_product {
            return Some(vec![ProductId(0)]);
        }
        let families = case.families.iter().map(|(name, _)| name);
        let names: Vec<&str> = case.products.iter().chain(families).map(String::as_str).collect();
        let mut is_chosen = chosen(block, "products", "product", &names, findings)?;
        for (index, (name, members)) in (case.products.len()..).zip(case.families.iter()) {
            if is_chosen[index] && !case.products.iter().any(|product| same_name(product, name)) {
                for member in members {
                    is_chosen[member.0] = true;
                }
            }
        }
        Some(case.products.keys().filter(|product| is_chosen[product.0]).collect())
    }

    /// Each site, process or lane that a block chooses, with the table's values. A size counts as its facility.
    pub fn subjects<'a>(
        self,
        block: &TomlBlock,
        case: &'a Case,
        findings: &mut Findings,
    ) -> Option<Vec<(Subject, &'a Varying)>> {
        let all: Vec<(Subject, &Varying)> = if self.table.is_of_lanes() {
            // A lane that states no terms may still have one drawn.
            let of_lane = |lane: LaneId| Some((lane.into(), case.parameter(lane.into(), self.column.name)?));
            case.lanes.keys().filter_map(of_lane).collect()
        } else {
            case.parameters()
                .filter(|(_, column, _)| column.sampled_as == self.column.sampled_as)
                .map(|(subject, _, values)| (case.owner(subject), values))
                .collect()
        };
        let mut is_kept = vec![true; all.len()];
        for (key, noun) in self.subject_keys() {
            let names: Vec<&str> = all.iter().map(|&(subject, _)| name_under(key, subject, case)).collect();
            for (is_kept, is_chosen) in is_kept.iter_mut().zip(chosen(block, key, noun, &names, findings)?) {
                *is_kept &= is_chosen;
            }
        }
        let kept = all
            .into_iter()
            .zip(is_kept)
            .filter_map(|(subject, is_kept)| is_kept.then_some(subject));
        Some(kept.collect())
    }
}
