//! Prices the balances. Each costs what its cheapest producer does, with the inputs that it takes from others.

use super::shape::{RouteEntry, Shape};

/// Prices that still fall after this many sweeps go round a cycle that earns money, and are left as they are.
const MOST_SWEEPS: usize = 12;

/// A column that meets no demand.
#[derive(Clone, Copy)]
pub struct UpstreamColumn {
    pub route: usize,
    pub column: usize,
}

/// A column that meets no demand, and feeds one balance.
#[derive(Clone, Copy)]
pub struct Producer {
    pub route: usize,
    pub column: usize,
    pub output: RouteEntry,
}

/// The columns of a shape that meet no demand.
pub struct Upstream {
    /// The producers of a balance stand together, and after those of its inputs unless they form a cycle.
    pub producers: Vec<Producer>,
    pub has_cycle: bool,
    /// The columns that feed no balance, or several.
    pub others: Vec<UpstreamColumn>,
}

impl Upstream {
    pub fn of(shape: &Shape) -> Self {
        let mut producers_of = vec![Vec::new(); shape.rows.len()];
        let mut others = Vec::new();
        for (index, route) in shape.routes.iter().enumerate().skip(shape.delivering) {
            let entries = shape.entries(route).iter();
            let mut outputs = entries.filter(|entry| entry.place >= shape.limit_count && entry.value > 0.0);
            let only_output = match (outputs.next(), outputs.next()) {
                (Some(&output), None) => Some(output),
                _ => None,
            };
            for &column in &shape.columns[route.columns.clone()] {
                let column = column as usize;
                match only_output {
                    Some(output) => producers_of[output.place].push(Producer {
                        route: index,
                        column,
                        output,
                    }),
                    None => others.push(UpstreamColumn { route: index, column }),
                }
            }
        }

        // The balances are sorted topologically. Those that are never ready lie on a cycle, or behind one.
        let mut waiting = vec![0; shape.rows.len()];
        let mut users_of = vec![Vec::new(); shape.rows.len()];
        for producer in producers_of.iter().flatten() {
            for input in inputs(shape, producer) {
                waiting[producer.output.place] += 1;
                users_of[input.place].push(producer.output.place);
            }
        }
        let balances = shape.limit_count..shape.rows.len();
        let mut ready: Vec<usize> = balances.filter(|&place| waiting[place] == 0).collect();
        let mut producers = Vec::new();
        while let Some(place) = ready.pop() {
            producers.append(&mut producers_of[place]);
            for &user in &users_of[place] {
                waiting[user] -= 1;
                if waiting[user] == 0 {
                    ready.push(user);
                }
            }
        }
        let ordered = producers.len();
        producers.extend(producers_of.into_iter().flatten());
        Self {
            has_cycle: producers.len() > ordered,
            producers,
            others,
        }
    }
}

/// The balances that a producer draws on.
pub fn inputs<'s>(shape: &'s Shape, producer: &Producer) -> impl Iterator<Item = &'s RouteEntry> + use<'s> {
    let entries = shape.entries(&shape.routes[producer.route]);
    entries
        .iter()
        .filter(|entry| entry.place >= shape.limit_count && entry.value < 0.0)
}

/// A producer that may be used, for one unit of its output.
struct Feed {
    output: u32,
    /// Where the feed's terms end in [`Paths::terms`]. They start where those of the feed before end.
    end: u32,
    cost: f64,
}

/// The producers that may be used, laid out for many sweeps.
#[derive(Default)]
pub struct Paths {
    feeds: Vec<Feed>,
    /// Each feed's other entries.
    terms: Vec<RouteEntry>,
    has_cycle: bool,
    /// The feeds that have lowered a price, in turn. The last of each balance is its cheapest.
    lowered: Vec<u32>,
}

impl Paths {
    pub fn reset(&mut self, has_cycle: bool) {
        self.feeds.clear();
        self.terms.clear();
        self.has_cycle = has_cycle;
    }

    pub fn add(&mut self, shape: &Shape, producer: &Producer, cost: f64) {
        let output = producer.output;
        for entry in shape.entries(&shape.routes[producer.route]) {
            if entry.place != output.place {
                self.terms.push(RouteEntry {
                    place: entry.place,
                    value: entry.value / output.value,
                });
            }
        }
        self.feeds.push(Feed {
            output: output.place as u32,
            end: self.terms.len() as u32,
            cost: cost / output.value,
        });
    }

    /// Lowers the balances' prices from where they are, given those of the limits.
    pub fn price(&mut self, duals: &mut [f64]) {
        self.lowered.clear();
        let sweeps = if self.has_cycle { MOST_SWEEPS } else { 1 };
        for _ in 0..sweeps {
            let before = self.lowered.len();
            let mut start = 0;
            for (index, feed) in self.feeds.iter().enumerate() {
                let terms = &self.terms[start..feed.end as usize];
                let mut price = feed.cost;
                for term in terms {
                    price -= term.value * duals[term.place];
                }
                if price < duals[feed.output as usize] {
                    duals[feed.output as usize] = price;
                    self.lowered.push(index as u32);
                }
                start = feed.end as usize;
            }
            if self.lowered.len() == before {
                break;
            }
        }
    }

    /// Makes up what each balance lacks by its cheapest producer, and adds that to the activities of the other rows.
    pub fn supply(&self, activities: &mut [f64]) {
        for &index in self.lowered.iter().rev() {
            let index = index as usize;
            let feed = &self.feeds[index];
            let amount = -std::mem::take(&mut activities[feed.output as usize]);
            if amount != 0.0 {
                let start = if index == 0 { 0 } else { self.feeds[index - 1].end };
                for term in &self.terms[start as usize..feed.end as usize] {
                    activities[term.place] += amount * term.value;
                }
            }
        }
    }
}
