//! What a director can watch: the numbers and the failures that tell scenarios apart, in the case's own words.

use indexmap::IndexMap;

use crate::case::{Case, CustomerId, PeriodId, ProductId, Site, Subject, Varying, When};
use crate::text::{in_words, round_step};

/// So many of the largest customers are each watched alone.
const MOST_CUSTOMERS: usize = 20;
/// So many products, and so many numbers besides demand, are watched.
const MOST_OF_A_KIND: usize = 40;
/// The demand around a site is watched within the distances that hold about these shares of the customers.
const SHARES_NEARBY: [f64; 3] = [0.1, 0.25, 0.5];

/// Something that is seen in one period.
pub struct Signal {
    pub seen: Seen,
    pub period: PeriodId,
    /// Its value in each scenario.
    pub values: Vec<f64>,
}

pub enum Seen {
    /// A number, such as "demand of the West customers".
    Amount(String),
    /// The value is 1 where the site of this name is down, and else 0.
    Outage(String),
}

/// The signals of one period.
pub struct Signals<'a> {
    case: &'a Case,
    period: PeriodId,
    /// For each customer, its demand for all products in each economy.
    demands: Vec<Vec<f64>>,
    /// Those that would make the plainest triggers come first.
    pub general: Vec<Signal>,
}

impl<'a> Signals<'a> {
    pub fn of(case: &'a Case, period: PeriodId) -> Self {
        let of_all_products = |demand: &Varying| sums(case, period, case.products.keys().map(|id| (demand, id)));
        let mut signals = Self {
            case,
            period,
            demands: case
                .customers
                .iter()
                .map(|customer| of_all_products(&customer.demand))
                .collect(),
            general: Vec::new(),
        };
        let broad = [
            signals.total_demand(),
            signals.outages(),
            signals.kinds(),
            signals.products(),
        ];
        let narrow = [signals.largest_customers(), signals.other_numbers()];
        signals.general = broad.into_iter().chain(narrow).flatten().collect();
        signals
    }

    /// `None` for a number that is the same in every economy.
    fn amount(&self, name: String, by_economy: &[f64]) -> Option<Signal> {
        let varies = by_economy.iter().any(|value| *value != by_economy[0]);
        let of_scenarios = self
            .case
            .scenarios
            .iter()
            .map(|scenario| by_economy[scenario.economy.0]);
        (varies && by_economy.iter().all(|value| value.is_finite())).then(|| Signal {
            seen: Seen::Amount(name),
            period: self.period,
            values: of_scenarios.collect(),
        })
    }

    fn demand_of(&self, name: String, customers: impl IntoIterator<Item = CustomerId>) -> Option<Signal> {
        let mut totals = vec![0.0; self.case.economies.len()];
        for customer in customers {
            for (total, demand) in totals.iter_mut().zip(&self.demands[customer.0]) {
                *total += demand;
            }
        }
        self.amount(name, &totals)
    }

    fn total_demand(&self) -> Vec<Signal> {
        let name = if self.case.customers.len() > 1 {
            "total demand"
        } else {
            "demand"
        };
        Vec::from_iter(self.demand_of(name.to_owned(), self.case.customers.keys()))
    }

    fn outages(&self) -> Vec<Signal> {
        let scenarios = &self.case.scenarios;
        let mut sites: Vec<Site> = scenarios
            .iter()
            .flat_map(|scenario| scenario.failed(self.period))
            .collect();
        sites.sort_unstable();
        sites.dedup();
        let outage_of = |site: Site| Signal {
            seen: Seen::Outage(self.case.site_name(site).to_owned()),
            period: self.period,
            values: scenarios
                .iter()
                .map(|scenario| f64::from(scenario.has_failed(site, self.period)))
                .collect(),
        };
        sites.into_iter().map(outage_of).collect()
    }

    fn kinds(&self) -> Vec<Signal> {
        let mut members: IndexMap<&str, Vec<CustomerId>> = IndexMap::new();
        for (id, customer) in self.case.customers.iter_enumerated() {
            if let Some(kind) = &customer.kind {
                members.entry(kind).or_default().push(id);
            }
        }
        let of_kind = |(kind, customers)| self.demand_of(format!("demand of the {kind} customers"), customers);
        members.into_iter().filter_map(of_kind).take(MOST_OF_A_KIND).collect()
    }

    fn products(&self) -> Vec<Signal> {
        let case = self.case;
        let of_product = |product: ProductId| {
            let demands = case.customers.iter().map(|customer| (&customer.demand, product));
            self.amount(
                format!("demand for {}", case.products[product]),
                &sums(case, self.period, demands),
            )
        };
        let products = case.products.keys().filter(|_| case.products.len() > 1);
        products.filter_map(of_product).take(MOST_OF_A_KIND).collect()
    }

    fn customer(&self, id: CustomerId) -> Option<Signal> {
        self.demand_of(format!("demand of {}", self.case.customers[id].name), [id])
    }

    fn largest_customers(&self) -> Vec<Signal> {
        let size = |id: &CustomerId| self.demands[id.0].iter().sum::<f64>();
        let mut sizes: Vec<(f64, CustomerId)> = self.case.customers.keys().map(|id| (size(&id), id)).collect();
        sizes.sort_by(|(one, _), (other, _)| other.total_cmp(one));
        let signals = sizes.into_iter().filter_map(|(_, id)| self.customer(id));
        signals.take(MOST_CUSTOMERS).collect()
    }

    /// The costs, prices and capacities that depend on the economy.
    fn other_numbers(&self) -> Vec<Signal> {
        let case = self.case;
        let mut signals = Vec::new();
        for (subject, column, table) in case.parameters() {
            if signals.len() >= MOST_OF_A_KIND {
                break;
            }
            let is_watched = column.is_of_operation() && column.name != "demand" && !column.states_outage();
            if !is_watched || !table.varies_by_economy() {
                continue;
            }
            let owner = match subject {
                Subject::Site(site) => case.site_name(site).to_owned(),
                Subject::Size(size) => case.size_name(size),
                Subject::Process(process) => case.process_name(process),
                Subject::Lane(lane) => format!("the lane {}", case.lane_name(lane)),
                _ => continue,
            };
            let products = table.extent().products;
            for product in (0..products).map(ProductId) {
                let mut name = format!("the {} of {owner}", column.name.replace('_', " "));
                if products > 1 {
                    name += &format!(" for {}", case.products[product]);
                }
                let at = |economy| {
                    table.at(
                        product,
                        When {
                            economy,
                            period: self.period,
                        },
                    )
                };
                signals.extend(self.amount(name, &Vec::from_iter(case.economies.keys().map(at))));
            }
        }
        signals
    }

    /// The demand of a site itself, or that around it.
    pub fn near(&self, site: Site) -> Vec<Signal> {
        if let Some(customer) = site.customer() {
            return Vec::from_iter(self.customer(customer));
        }
        let case = self.case;
        let distance_to = |id: CustomerId| case.geography.between(case.identity(site), case.identity(id.into()));
        let Some(distances) = case.customers.keys().map(distance_to).collect::<Option<Vec<f64>>>() else {
            return Vec::new();
        };
        let mut ascending = distances.clone();
        ascending.sort_by(f64::total_cmp);

        let holding = |share: f64| ascending.get((share * ascending.len() as f64) as usize).copied();
        let mut radii: Vec<f64> = SHARES_NEARBY
            .into_iter()
            .filter_map(holding)
            .filter(|&far| far > 0.0)
            .map(round_step)
            .collect();
        radii.dedup();
        let within = |radius: f64| {
            let is_on_plane = case.identity(site).place.is_none();
            let how_far = if is_on_plane {
                format!("a distance of {}", in_words(radius))
            } else {
                format!("{} {}", in_words(radius), case.geography.unit())
            };
            let name = format!("demand within {how_far} of {}", case.site_name(site));
            self.demand_of(name, case.customers.keys().filter(|id| distances[id.0] <= radius))
        };
        radii.into_iter().filter_map(within).collect()
    }
}

/// For each economy, the sum of some demands in a period. One that isn't stated counts as 0.
fn sums<'v>(case: &Case, period: PeriodId, demands: impl Iterator<Item = (&'v Varying, ProductId)>) -> Vec<f64> {
    let mut totals = vec![0.0; case.economies.len()];
    for (demand, product) in demands {
        for (economy, total) in case.economies.keys().zip(&mut totals) {
            *total += demand.stated(product, When { economy, period }).unwrap_or(0.0);
        }
    }
    totals
}
