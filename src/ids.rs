//! Typed indexes, so that a facility's index can't be used in the list of customers.

/// Declares the index type of one kind of list. A `TiVec` keyed by it takes no other index.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub usize);

        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(index)
            }
        }

        impl From<$name> for usize {
            fn from(id: $name) -> Self {
                id.0
            }
        }
    };
}
pub(crate) use id;

id!(
    /// An outcome of everything that is uncertain.
    ScenarioId
);
id!(
    /// A yes-or-no decision of the first stage.
    DecisionId
);
