//! Sparse vectors, stored one after another in a single array.

use std::hash::{Hash, Hasher};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SparseEntry {
    pub index: u32,
    pub value: f64,
}

/// No entry is 0 or NaN, so equal values have equal bits.
impl Eq for SparseEntry {}

impl Hash for SparseEntry {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.value.to_bits() ^ u64::from(self.index));
    }
}

#[derive(Debug, Clone)]
pub struct SparseVectors {
    /// Where each vector starts in `entries`, and then where the last one ends.
    starts: Vec<u32>,
    entries: Vec<SparseEntry>,
}

impl Default for SparseVectors {
    fn default() -> Self {
        Self {
            starts: vec![0],
            entries: Vec::new(),
        }
    }
}

impl SparseVectors {
    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.entries.clear();
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    /// Adds an entry to the vector that is being built, which `close` will end.
    #[inline]
    pub fn add(&mut self, index: usize, value: f64) {
        self.entries.push(SparseEntry {
            index: index as u32,
            value,
        });
    }

    #[inline]
    pub fn close(&mut self) {
        self.starts.push(self.entries.len() as u32);
    }

    #[inline]
    pub fn of(&self, vector: usize) -> &[SparseEntry] {
        &self.entries[self.starts[vector] as usize..self.starts[vector + 1] as usize]
    }

    /// Adds `factor` times a vector to `dense`.
    #[inline]
    pub fn add_to(&self, dense: &mut [f64], factor: f64, vector: usize) {
        for entry in self.of(vector) {
            dense[entry.index as usize] += factor * entry.value;
        }
    }

    #[inline]
    pub fn dot(&self, vector: usize, dense: &[f64]) -> f64 {
        self.of(vector)
            .iter()
            .map(|entry| entry.value * dense[entry.index as usize])
            .sum()
    }

    /// Becomes the transpose of `other`, whose indices are below `count`.
    pub fn transpose(&mut self, other: &Self, count: usize) {
        self.starts.clear();
        self.starts.resize(count + 2, 0);
        // The counts go two places on. After summing, `starts[index + 1]` is where the next entry of `index` goes,
        // and once all are placed it is where the next vector starts.
        for entry in &other.entries {
            self.starts[entry.index as usize + 2] += 1;
        }
        for index in 2..count + 2 {
            self.starts[index] += self.starts[index - 1];
        }

        self.entries
            .resize(other.entries.len(), SparseEntry { index: 0, value: 0.0 });
        for vector in 0..other.count() {
            for entry in other.of(vector) {
                let next = &mut self.starts[entry.index as usize + 1];
                self.entries[*next as usize] = SparseEntry {
                    index: vector as u32,
                    value: entry.value,
                };
                *next += 1;
            }
        }
        self.starts.pop();
    }
}
