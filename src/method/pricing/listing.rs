//! Lists a first stage's units and their patterns.

use indexmap::{IndexMap, IndexSet};

use super::patterns::{Kin, Patterns, UnitPattern};
use crate::method::swaps::SharedRow;
use crate::method::ways::ways_to_take;
use crate::program::Constraint;
use crate::two_stage::{Branches, FirstStage, Refinement};

/// The shared rows hold a number for each pattern, and at most this many in all.
const MOST_AMOUNTS: usize = 20_000_000;

/// The decisions of one root, and all that bears on them alone.
#[derive(Default)]
struct Member<'f> {
    /// They are ascending.
    decisions: Vec<usize>,
    /// The member that it goes on from, which comes before it.
    parent: Option<usize>,
    /// The rows on its decisions and on those of its parent.
    rows: Vec<&'f Constraint>,
    refinements: Vec<&'f Refinement>,
    /// Those of its decisions that the rows of its sequels name.
    handed_on: Vec<usize>,
}

/// For each node, the first of the stretch of the tree that it lies on.
fn stretches_of(branches: &Branches) -> Vec<usize> {
    let mut child_counts = vec![0; branches.parents.len()];
    for &parent in branches.parents.iter().flatten() {
        child_counts[parent] += 1;
    }
    let mut firsts: Vec<usize> = Vec::new();
    for (node, parent) in branches.parents.iter().enumerate() {
        let only_parent = parent.filter(|&parent| child_counts[parent] == 1);
        firsts.push(only_parent.map_or(node, |parent| firsts[parent]));
    }
    firsts
}

/// The members of all sites, and then one for each decision that belongs to nothing else. They have no rows yet.
fn members_of<'f>(first_stage: &FirstStage) -> Vec<Member<'f>> {
    let mut is_placed = vec![false; first_stage.decisions.len()];
    for decision in first_stage.sites.iter().chain(&first_stage.sources).flatten() {
        is_placed[decision.0] = true;
    }
    for refinement in &first_stage.refinements {
        is_placed[refinement.options.clone()].fill(true);
    }
    let tree = first_stage
        .branches
        .as_ref()
        .map(|branches| (branches, stretches_of(branches)));

    let mut members: Vec<Member> = Vec::new();
    for site in &first_stage.sites {
        let mut decisions: Vec<usize> = site.iter().map(|decision| decision.0).collect();
        decisions.sort_unstable();
        let Some((branches, stretches)) = &tree else {
            members.push(Member {
                decisions,
                ..Member::default()
            });
            continue;
        };
        let mut member_on = IndexMap::new();
        for decision in decisions {
            let stretch = stretches[branches.node_of(decision)];
            if !member_on.contains_key(&stretch) {
                let parent = branches.parents[stretch].map(|node| member_on[&stretches[node]]);
                member_on.insert(stretch, members.len());
                members.push(Member {
                    parent,
                    ..Member::default()
                });
            }
            members[member_on[&stretch]].decisions.push(decision);
        }
    }
    for decision in (0..is_placed.len()).filter(|&decision| !is_placed[decision]) {
        members.push(Member {
            decisions: vec![decision],
            ..Member::default()
        });
    }
    members
}

/// Gives each member its rows and its refinements, and returns the rows that are shared among members.
fn share_out<'f>(first_stage: &'f FirstStage, members: &mut [Member<'f>]) -> Option<Vec<&'f Constraint>> {
    let mut member_of = vec![None; first_stage.decisions.len()];
    for (place, member) in members.iter().enumerate() {
        for &decision in &member.decisions {
            member_of[decision] = Some(place);
        }
    }
    let mut shared = Vec::new();
    for row in &first_stage.rows {
        let Some(named): Option<Vec<usize>> = row.entries().map(|(decision, _)| member_of[decision]).collect() else {
            continue;
        };
        let is_within = |&last: &usize| {
            named
                .iter()
                .all(|&own| own == last || Some(own) == members[last].parent)
        };
        let Some(last) = named.iter().copied().max().filter(is_within) else {
            shared.push(row);
            continue;
        };
        members[last].rows.push(row);
        for ((decision, _), own) in row.entries().zip(named) {
            if own != last && !members[own].handed_on.contains(&decision) {
                members[own].handed_on.push(decision);
            }
        }
    }
    for refinement in &first_stage.refinements {
        members[member_of[refinement.of.0]?].refinements.push(refinement);
    }
    Some(shared)
}

/// Rows with the same left side become one, as the least and the most of a rule do.
fn shared_rows(rows: &[&Constraint], patterns: &[UnitPattern], decisions: usize) -> Vec<SharedRow> {
    let mut merged = IndexMap::new();
    for row in rows {
        let left_side: Vec<_> = row
            .entries()
            .map(|(decision, value)| (decision, value.to_bits()))
            .collect();
        let (least, most) = row.sense.range(row.rhs);
        let shared = merged.entry(left_side).or_insert_with(|| {
            let mut values = vec![0.0; decisions];
            for (decision, value) in row.entries() {
                values[decision] = value;
            }
            let amount = |pattern: &UnitPattern| pattern.taken.iter().map(|&decision| values[decision]).sum();
            SharedRow {
                least,
                most,
                amounts: patterns.iter().map(amount).collect(),
            }
        });
        shared.least = shared.least.max(least);
        shared.most = shared.most.min(most);
    }
    let mut shared: Vec<SharedRow> = merged.into_values().collect();
    shared.sort_by_cached_key(|row| row.amounts.iter().filter(|&&amount| amount == 0.0).count());
    shared
}

/// The patterns of a refinement's unit. Where it has no option left, the rows keep its decision from being taken.
fn options_of(first_stage: &FirstStage, refinement: &Refinement) -> Vec<Vec<usize>> {
    let with_value = |fixed| {
        refinement
            .options
            .clone()
            .filter(move |&option| first_stage.decisions[option].fixed == fixed)
    };
    let mut options: Vec<Vec<usize>> = with_value(Some(true)).map(|option| vec![option]).collect();
    if options.is_empty() {
        options.extend(with_value(None).map(|option| vec![option]));
        // The search by prices is only for costs that are better the lower they are.
        let first_worthwhile = refinement.options.start + refinement.dominated;
        if options.contains(&vec![first_worthwhile]) {
            options.retain(|taken| taken[0] >= first_worthwhile);
        }
    }
    if options.is_empty() {
        options.push(Vec::new());
    }
    options
}

/// What a member has become.
struct Listed {
    unit: usize,
    /// For each exit, the decisions that it takes of those that are handed on.
    exits: IndexSet<Vec<usize>>,
}

impl Patterns {
    /// `None` if some unit has too many patterns, or none.
    pub fn of(first_stage: &FirstStage) -> Option<Self> {
        let mut members = members_of(first_stage);
        let other_rows = share_out(first_stage, &mut members)?;

        let mut patterns = Self::without_units(first_stage.decisions.len());
        let mut listed: Vec<Listed> = Vec::with_capacity(members.len());
        for member in &members {
            let own = patterns.add_member(first_stage, member, member.parent.map(|parent| &listed[parent]))?;
            listed.push(own);
        }
        if first_stage.branches.is_some() && other_rows.len() * patterns.list.len() > MOST_AMOUNTS {
            return None;
        }
        patterns.rows = shared_rows(&other_rows, &patterns.list, first_stage.decisions.len());
        Some(patterns)
    }

    fn without_units(decisions: usize) -> Self {
        Self {
            list: Vec::new(),
            unit_of: vec![None; decisions],
            unit_count: 0,
            roots: Vec::new(),
            firsts: Vec::new(),
            root_count: 0,
            kin: Vec::new(),
            rows: Vec::new(),
            first_exits: vec![0],
            first_entries: vec![0],
        }
    }

    /// Adds a member's root, and the units that it may raise.
    fn add_member(&mut self, first_stage: &FirstStage, member: &Member, parent: Option<&Listed>) -> Option<Listed> {
        let root = self.unit_count;
        let from_nothing = IndexSet::from([Vec::new()]);
        let entries = parent.map_or(&from_nothing, |parent| &parent.exits);

        let mut exits = IndexSet::new();
        let mut own = Vec::new();
        for (entry, given) in entries.iter().enumerate() {
            for taken in ways_to_take(first_stage, &member.decisions, &member.rows, given)? {
                let handed_on = taken
                    .iter()
                    .copied()
                    .filter(|decision| member.handed_on.contains(decision));
                let (exit, _) = exits.insert_full(handed_on.collect());
                let raised = (root + 1..).zip(&member.refinements);
                let raises = raised.filter(|(_, refinement)| taken.contains(&refinement.of.0));
                own.push(UnitPattern {
                    unit: root,
                    raises: raises.map(|(unit, _)| unit).collect(),
                    taken,
                    entry,
                    exit,
                });
            }
        }
        if own.is_empty() {
            return None;
        }

        let branches = first_stage.branches.as_ref();
        let kin = Kin {
            parent: parent.map(|parent| parent.unit),
            top: parent.map_or(root, |parent| self.top(parent.unit)),
            node: branches.map_or(0, |branches| branches.node_of(member.decisions[0])),
        };
        self.add_unit(
            root,
            kin,
            member.decisions.iter().copied(),
            own,
            [entries.len(), exits.len()],
        );
        for refinement in &member.refinements {
            let as_pattern = |taken| UnitPattern {
                unit: self.unit_count,
                taken,
                raises: Vec::new(),
                entry: 0,
                exit: 0,
            };
            let options = options_of(first_stage, refinement)
                .into_iter()
                .map(as_pattern)
                .collect();
            self.add_unit(
                root,
                Kin { parent: None, ..kin },
                refinement.options.clone(),
                options,
                [1, 1],
            );
        }
        Some(Listed { unit: root, exits })
    }

    fn add_unit(
        &mut self,
        root: usize,
        kin: Kin,
        decisions: impl Iterator<Item = usize>,
        patterns: Vec<UnitPattern>,
        [entries, exits]: [usize; 2],
    ) {
        let unit = self.unit_count;
        self.unit_count += 1;
        self.root_count += usize::from(root == unit);
        self.roots.push(root);
        self.kin.push(kin);
        self.firsts.push(self.list.len() as u32);
        self.first_entries.push(self.first_entries[unit] + entries);
        self.first_exits.push(self.first_exits[unit] + exits);
        for decision in decisions {
            self.unit_of[decision] = Some(unit);
        }
        self.list.extend(patterns);
    }
}
