//! Which of the first stage's decisions an LP knows.

use std::borrow::Cow;
use std::ops::Range;

use crate::program::Block;

/// Runs of decisions that are equally long, ascending. An LP counts its own decisions through them in turn.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Scope {
    starts: Vec<usize>,
    length: usize,
}

impl Scope {
    /// The decisions of these nodes, each of which has `width` of them.
    pub fn of_nodes(nodes: &[usize], width: usize) -> Self {
        let are_neighbours = nodes.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        if are_neighbours {
            return Self {
                starts: vec![nodes[0] * width],
                length: nodes.len() * width,
            };
        }
        Self {
            starts: nodes.iter().map(|node| node * width).collect(),
            length: width,
        }
    }

    /// The place in the first stage of one of the LP's decisions.
    #[inline]
    pub fn place(&self, decision: usize) -> usize {
        match self.starts[..] {
            [start] => start + decision,
            _ => self.starts[decision / self.length] + decision % self.length,
        }
    }

    /// The places of some neighbouring decisions of one node.
    pub fn places(&self, decisions: &Range<usize>) -> Range<usize> {
        let start = self.place(decisions.start);
        start..start + decisions.len()
    }

    /// The LP with links that name the decisions by their places in the first stage.
    pub fn placed(&self, mut block: Block) -> Block {
        for link in &mut block.links {
            link.column.0 = self.place(link.column.0);
        }
        block
    }

    /// The places of all the LP's decisions.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.starts.iter().flat_map(|&start| start..start + self.length)
    }

    /// Of a value for each decision of the first stage, those of the LP's own.
    pub fn within<'v, T: Clone>(&self, values: &'v [T]) -> Cow<'v, [T]> {
        match self.starts[..] {
            [start] => Cow::Borrowed(&values[start..start + self.length]),
            _ => self.iter().map(|place| values[place].clone()).collect(),
        }
    }

    /// Lets `change` work on the values of the LP's own decisions.
    pub fn change_within(&self, values: &mut [f64], change: impl FnOnce(&mut [f64])) {
        if let [start] = self.starts[..] {
            return change(&mut values[start..start + self.length]);
        }
        let mut own = self.within(values).into_owned();
        change(&mut own);
        for (place, value) in self.iter().zip(own) {
            values[place] = value;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_lp_counts_its_decisions_through_the_nodes_of_its_path() {
        let scope = Scope::of_nodes(&[0, 2, 5], 2);
        assert_eq!(Vec::from_iter(scope.iter()), [0, 1, 4, 5, 10, 11]);
        assert_eq!((scope.place(3), scope.places(&(4..6))), (5, 10..12));

        let mut values: Vec<f64> = (0..12).map(f64::from).collect();
        scope.change_within(&mut values, |own| own[2] = -1.0);
        assert_eq!(*scope.within(&values), [0.0, 1.0, -1.0, 5.0, 10.0, 11.0]);
    }
}
