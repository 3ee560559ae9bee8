//! Checks limits, and notes how near to them the plans come.

use std::collections::BTreeMap;

/// What the oracle's solver may be off by, in a sketch's quantities and money.
const ROUNDING: f64 = 1e-6;
/// A family of limits is exercised once a plan has used this share of one. Were they all lower by more than the rest,
/// the test would notice.
const EXERCISED_SHARE: f64 = 0.95;

#[derive(Default)]
pub struct Tally {
    seed: u64,
    /// For each family of limits, the highest share of one that a plan has used.
    shares: BTreeMap<String, f64>,
}

impl Tally {
    pub fn for_seed(seed: u64) -> Self {
        Self {
            seed,
            shares: BTreeMap::new(),
        }
    }

    /// Asserts that a plan uses no more than a limit allows. `name` tells the limit from the others of its family.
    #[track_caller]
    pub fn check(&mut self, family: &str, name: &str, used: f64, allowed: f64) {
        let seed = self.seed;
        assert!(
            used <= allowed + ROUNDING,
            "seed {seed}: the {family} {name} allows {allowed}, and a plan needs {used}"
        );
        if allowed > ROUNDING {
            self.note(family, used / allowed);
        }
    }

    #[track_caller]
    pub fn require(&self, holds: bool, what: &str) {
        assert!(holds, "seed {}: it isn't true that {what}", self.seed);
    }

    /// Notes that a plan has used this share of a limit.
    pub fn note(&mut self, family: &str, share: f64) {
        if let Some(highest) = self.shares.get_mut(family) {
            *highest = highest.max(share);
        } else {
            self.shares.insert(family.to_owned(), share);
        }
    }

    pub fn merged(mut self, other: Self) -> Self {
        for (family, share) in other.shares {
            self.note(&family, share);
        }
        self
    }

    /// Asserts that these families have come up, and that all which have were exercised.
    pub fn assert_exercised(mut self, families: &[&str]) {
        for family in families {
            self.note(family, 0.0);
        }
        self.shares.retain(|_, share| *share < EXERCISED_SHARE);
        assert!(
            self.shares.is_empty(),
            "no plan came near these limits: {:#?}",
            self.shares
        );
    }
}
