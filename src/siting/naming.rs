//! Names new sites for their nearest towns. On the plane, which has no towns, the customers stand in for them.

use std::collections::HashMap;

use super::space::{Position, Space, squared_chord};
use crate::case::{Case, NameIndex, Spot};
use crate::input::built_in_towns;

pub struct Landmark {
    pub name: String,
    pub country: String,
    pub population: u64,
    pub position: Position,
}

pub struct Landmarks {
    /// There is at least one. They are in order along `axis`.
    sorted: Vec<Landmark>,
    axis: usize,
}

impl Landmarks {
    /// Some customer must have a place in the space.
    pub fn of(case: &Case, space: Space) -> Self {
        let mut sorted = Vec::new();
        if space.is_globe {
            sorted.extend(built_in_towns().into_iter().map(|town| Landmark {
                name: town.name,
                country: town.country,
                population: town.population,
                position: Position::at(Spot::Globe(town.place)),
            }));
        } else {
            for customer in &case.customers {
                sorted.extend(space.spot_of(customer).map(|spot| Landmark {
                    name: customer.name.clone(),
                    country: String::new(),
                    population: 0,
                    position: Position::at(spot),
                }));
            }
        }
        let axis = if space.is_globe { 2 } else { 0 };
        sorted.sort_by(|one, other| one.position.vector[axis].total_cmp(&other.position.vector[axis]));
        Self { sorted, axis }
    }

    pub fn all(&self) -> &[Landmark] {
        &self.sorted
    }

    /// Looks along the axis in both directions, for as long as a nearer one can come.
    pub fn nearest(&self, spot: Spot) -> &Landmark {
        let vector = Position::at(spot).vector;
        let start = self
            .sorted
            .partition_point(|landmark| landmark.position.vector[self.axis] < vector[self.axis]);
        let (below, above) = self.sorted.split_at(start);
        let mut best = (f64::INFINITY, &self.sorted[0]);
        let sides: [&mut dyn Iterator<Item = &Landmark>; 2] = [&mut above.iter(), &mut below.iter().rev()];
        for side in sides {
            for landmark in side {
                if (landmark.position.vector[self.axis] - vector[self.axis]).powi(2) > best.0 {
                    break;
                }
                let squared = squared_chord(&landmark.position.vector, &vector);
                if squared < best.0 {
                    best = (squared, landmark);
                }
            }
        }
        best.1
    }

    /// A name for each position that no site and no kind of the case has, by the position's key. Of several that are named
    /// for one landmark, the nearest gets its plain name. `suffix` follows that name.
    pub fn names(&self, case: &Case, positions: &[Position], suffix: &str) -> HashMap<[u64; 2], String> {
        let identities = || case.sites().map(|site| case.identity(site));
        let kinds = identities().filter_map(|identity| identity.kind.as_deref());
        let in_case = NameIndex::of(identities().map(|identity| identity.name.as_str()).chain(kinds));
        let mut taken = NameIndex::of(in_case.iter());

        let mut nearest: Vec<_> = positions
            .iter()
            .map(|position| (position, self.nearest(position.spot)))
            .collect();
        let remoteness =
            |&(position, landmark): &(&Position, &Landmark)| squared_chord(&position.vector, &landmark.position.vector);
        nearest.sort_by(|one, other| {
            remoteness(one)
                .total_cmp(&remoteness(other))
                .then(other.1.population.cmp(&one.1.population))
        });

        let mut names = HashMap::new();
        for (position, landmark) in nearest {
            let noun = if in_case.find(&landmark.name).is_some() {
                " site"
            } else {
                ""
            };
            // A bar would make the name a group of two.
            let name = format!("{}{noun}{suffix}", landmark.name.replace('|', "/"));
            names.insert(position.key(), taken.add_unused(&name));
        }
        names
    }
}
