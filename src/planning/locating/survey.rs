//! What the searches for different numbers of sites share.

use std::collections::HashMap;

use crate::derive::Blueprint;
use crate::siting::{Network, Places};

pub struct Survey {
    pub places: Places,
    /// The name of each listed place. They don't depend on the row, so one name is one place in all of them.
    pub(super) names: HashMap<[u64; 2], String>,
    /// It is made when a search first needs it.
    pub(super) network: Option<Network>,
}

impl Survey {
    pub fn of(blueprint: &Blueprint, places: Places) -> Self {
        let listed = if places.is_free { &[][..] } else { &places.listed };
        Self {
            names: places.landmarks.names(blueprint.case, listed, ""),
            places,
            network: None,
        }
    }
}
