//! A site's best course through a tree of decisions, by dynamic programming.
//!
//! Its patterns over a whole tree would be countless. So each stretch that doesn't branch is a unit of its own, whose
//! pattern must begin where its parent's has ended. Without a tree, every unit has one entry and one exit.

use super::patterns::{Allowed, Patterns};

impl Patterns {
    pub fn has_sequels(&self) -> bool {
        self.kin.iter().any(|kin| kin.parent.is_some())
    }

    /// The place of a pattern's entry among those of all units.
    pub fn entry_of(&self, pattern: u32) -> usize {
        let pattern = &self.list[pattern as usize];
        self.first_entries[pattern.unit] + pattern.entry
    }

    /// The place of a pattern's exit among those of all units.
    pub fn exit_of(&self, pattern: u32) -> usize {
        let pattern = &self.list[pattern as usize];
        self.first_exits[pattern.unit] + pattern.exit
    }

    /// The place of the exit that a pattern goes on from, if its unit has a parent.
    pub fn exit_before(&self, pattern: u32) -> Option<usize> {
        let pattern = &self.list[pattern as usize];
        Some(self.first_exits[self.parent(pattern.unit)?] + pattern.entry)
    }

    /// A value for each entry of each unit.
    pub fn for_entries<T: Clone>(&self, value: T) -> Vec<T> {
        vec![value; self.first_entries[self.unit_count]]
    }

    /// A value for each exit of each unit.
    pub fn for_exits<T: Clone>(&self, value: T) -> Vec<T> {
        vec![value; self.first_exits[self.unit_count]]
    }

    /// Whether a pattern may be taken, given those of the units before its own.
    pub fn follows(&self, pattern: u32, chosen: &[u32]) -> bool {
        let own = &self.list[pattern as usize];
        self.parent(own.unit)
            .is_none_or(|parent| self.list[chosen[parent] as usize].exit == own.entry)
    }

    /// Adds to the cost of each allowed pattern the least that can follow it, which is infinite if nothing can. Returns
    /// the least such cost from each entry.
    pub fn add_sequels(&self, allowed: &[u32], costs: &mut [f64]) -> Vec<f64> {
        let mut from_entries = self.for_entries(f64::INFINITY);
        let mut from_exits = self.for_exits(0.0);
        for own in allowed.chunk_by(|&a, &b| self.unit(a) == self.unit(b)).rev() {
            for &pattern in own {
                let cost = &mut costs[pattern as usize];
                *cost += from_exits[self.exit_of(pattern)];
                let least = &mut from_entries[self.entry_of(pattern)];
                *least = least.min(*cost);
            }
            let unit = self.unit(own[0]);
            if let Some(parent) = self.parent(unit) {
                let entries = &from_entries[self.first_entries[unit]..self.first_entries[unit + 1]];
                for (total, least) in from_exits[self.first_exits[parent]..].iter_mut().zip(entries) {
                    *total += least;
                }
            }
        }
        from_entries
    }

    /// The patterns that are part of some whole course of their site. `None` if a site has none.
    pub(super) fn connected(&self, mut allowed: Allowed) -> Option<Allowed> {
        if !self.has_sequels() {
            return Some(allowed);
        }
        let mut costs = vec![0.0; self.list.len()];
        self.add_sequels(&allowed, &mut costs);
        let mut is_reached = self.for_exits(false);
        allowed.retain(|&pattern| {
            let has_way_in = self.exit_before(pattern).is_none_or(|exit| is_reached[exit]);
            let stays = has_way_in && costs[pattern as usize] == 0.0;
            is_reached[self.exit_of(pattern)] |= stays;
            stays
        });
        (self.by_unit(&allowed).count() == self.unit_count).then_some(allowed)
    }
}
