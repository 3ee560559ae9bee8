//! The names in a change → the sites, lanes and cells that they stand for.

use std::cell::OnceCell;

use crate::case::{
    Case, DistantLane, EconomyId, Extent, Groups, LaneId, NameIndex, Parameter, PeriodId, ProcessId, ProductId, Site,
    SizeId, Subject, When, quoted, same_name,
};
use crate::input::schema::{CUSTOMERS, FACILITIES, PRODUCTION, PRODUCTS, SUPPLIERS};
use crate::input::{EVERY_PRODUCT, NamedColumn};

/// A product, a period and a scenario, each of which may be left open.
#[derive(Clone, Copy)]
pub struct Cells<'s> {
    /// The product that is named, or those of the family that is, ascending.
    pub products: Option<&'s [ProductId]>,
    pub period: Option<PeriodId>,
    pub economy: Option<EconomyId>,
}

impl Cells<'_> {
    /// What a number must vary by, to differ in these alone.
    pub fn extent(self, case: &Case) -> Extent {
        Extent {
            products: self.products.map_or(1, |_| case.products.len()),
            periods: self.period.map_or(1, |_| case.periods.len()),
            economies: self.economy.map_or(1, |_| case.economies.len()),
        }
    }

    pub fn has_product(self, product: ProductId) -> bool {
        self.products.is_none_or(|own| own.binary_search(&product).is_ok())
    }

    pub fn contain(self, product: ProductId, when: When) -> bool {
        self.has_product(product)
            && self.period.is_none_or(|own| own == when.period)
            && self.economy.is_none_or(|own| own == when.economy)
    }
}

/// The sites that a label may stand for.
#[derive(Clone, Copy)]
pub enum Roles {
    Suppliers,
    Facilities,
    Customers,
    Origins,
    Destinations,
    All,
}

impl Roles {
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Suppliers => &["supplier"],
            Self::Facilities => &["facility"],
            Self::Customers => &["customer"],
            Self::Origins => &["supplier", "facility"],
            Self::Destinations => &["facility", "customer"],
            Self::All => &["supplier", "facility", "customer"],
        }
    }
}

/// Looks up the names of one case. No change renames anything, so each index is made once, when it is first needed.
/// A row then takes time by what it changes, and not by the size of the case.
#[derive(Default)]
pub struct Selector {
    /// One for each variant of [`Roles`].
    groups: [OnceCell<Groups>; 6],
    /// The names of the products and then of the families, and the products that each stands for.
    products: OnceCell<(NameIndex, Vec<Vec<ProductId>>)>,
    periods: OnceCell<NameIndex>,
    economies: OnceCell<NameIndex>,
    /// The sizes' names as results print them, such as "Lyon (large)", and the size of each.
    printed_sizes: OnceCell<(NameIndex, Vec<SizeId>)>,
    /// For each site's position, the lanes that start or end there.
    lanes_at: OnceCell<Vec<Vec<LaneId>>>,
    /// For each site's position, the places among the distant lanes of those that start or end there.
    distant_at: OnceCell<Vec<Vec<usize>>>,
    /// For each facility, its rows of production.csv.
    processes_at: OnceCell<Vec<Vec<ProcessId>>>,
}

/// The lanes that a change names. Each list of sites is ascending, and is `None` where its key is blank.
struct LaneFilter<'a> {
    at_either_end: Option<Vec<Site>>,
    origins: Option<Vec<Site>>,
    destinations: Option<Vec<Site>>,
    mode: &'a str,
}

impl LaneFilter<'_> {
    fn accepts(&self, from: Site, to: Site, mode: &str) -> bool {
        let allows =
            |sites: &Option<Vec<Site>>, site| sites.as_ref().is_none_or(|sites| sites.binary_search(&site).is_ok());
        allows(&self.origins, from)
            && allows(&self.destinations, to)
            && (allows(&self.at_either_end, from) || allows(&self.at_either_end, to))
            && matches(self.mode, mode)
    }

    /// The stated lists. Every lane that is accepted has an end in each of them, so any one can start a search.
    fn site_lists(&self) -> impl Iterator<Item = &Vec<Site>> {
        [&self.at_either_end, &self.destinations, &self.origins]
            .into_iter()
            .flatten()
    }
}

/// Whether a name is the one that is wanted. A blank wants any.
fn matches(wanted: &str, name: &str) -> bool {
    wanted.is_empty() || same_name(wanted, name)
}

/// For each site's position, the lanes that have it among their ends.
fn by_site<Id: Copy>(case: &Case, lanes: impl Iterator<Item = (Id, [Site; 2])>) -> Vec<Vec<Id>> {
    let mut lanes_at = vec![Vec::new(); case.site_count()];
    for (id, [from, to]) in lanes {
        lanes_at[case.position(from)].push(id);
        lanes_at[case.position(to)].push(id);
    }
    lanes_at
}

fn no_such(noun: &str) -> String {
    format!("the case has no such {noun}; a change can't add one, so add it to the case and close it there")
}

/// The place of a period's or a scenario's name among `all`, or `None` where the name stands for each.
fn find_key<'a>(
    noun: &str,
    name: &str,
    index: &OnceCell<NameIndex>,
    all: impl Iterator<Item = &'a String>,
) -> Result<Option<usize>, String> {
    if name.is_empty() || name == EVERY_PRODUCT {
        return Ok(None);
    }
    let names = index.get_or_init(|| NameIndex::of(all.map(String::as_str)));
    match names.find_period(name) {
        Some(place) => Ok(Some(place)),
        None => Err(format!("no {noun} is named {}{}", quoted(name), names.hint(name))),
    }
}

impl Selector {
    fn products(&self, case: &Case, name: &str) -> Result<Option<&[ProductId]>, String> {
        if name.is_empty() || name == EVERY_PRODUCT {
            return Ok(None);
        }
        let (names, members) = self.products.get_or_init(|| {
            let mut names = NameIndex::of(case.products.iter().map(String::as_str));
            let mut members: Vec<_> = case.products.keys().map(|product| vec![product]).collect();
            for (family, own) in case.families.iter() {
                if names.add(family) == members.len() {
                    members.push(own.clone());
                }
            }
            (names, members)
        });
        match names.find_period(name) {
            Some(place) => Ok(Some(&members[place])),
            None => Err(format!("no product is named {}{}", quoted(name), names.hint(name))),
        }
    }

    pub fn cells(&self, case: &Case, parameter: &Parameter) -> Result<Cells<'_>, String> {
        let period_names = case.periods.iter().map(|period| &period.name);
        let economy_names = case.economies.iter().map(|economy| &economy.name);
        let products = self.products(case, &parameter.product)?;
        let period = find_key("period", &parameter.period, &self.periods, period_names)?;
        let economy = find_key("scenario", &parameter.scenario, &self.economies, economy_names)?;
        Ok(Cells {
            products,
            period: period.map(PeriodId),
            economy: economy.map(EconomyId),
        })
    }

    /// The sites that a label stands for, ascending. A blank one stands for all.
    pub fn sites(&self, case: &Case, label: &str, roles: Roles) -> Result<Vec<Site>, String> {
        let groups = self.groups[roles as usize].get_or_init(|| Groups::new(case, roles.names()));
        let label = if label.is_empty() { "*" } else { label };
        groups.of_label(label).map_err(|mistakes| mistakes.join("; "))
    }

    /// The subjects that a change to a table of sites, processes or lanes is about. There are none only if it names
    /// lanes that are all too long to exist.
    pub fn subjects(&self, case: &Case, parameter: &Parameter, named: NamedColumn) -> Result<Vec<Subject>, String> {
        let of_role = |roles| -> Result<Vec<Subject>, String> {
            let sites = self.sites(case, &parameter.site, roles)?;
            Ok(sites.into_iter().map(Subject::from).collect())
        };
        let NamedColumn { schema, column } = named;
        let (found, noun) = if schema.is(&SUPPLIERS) {
            (of_role(Roles::Suppliers)?, "supplier")
        } else if schema.is(&CUSTOMERS) {
            (of_role(Roles::Customers)?, "customer")
        } else if schema.is(&FACILITIES) && column.by_size {
            (self.sizes(case, parameter)?, "facility of that size")
        } else if schema.is(&FACILITIES) {
            (of_role(Roles::Facilities)?, "facility")
        } else if schema.is(&PRODUCTS) {
            (vec![Subject::Network], "product")
        } else if schema.is(&PRODUCTION) {
            (self.processes(case, parameter)?, "row in production.csv")
        } else {
            return self.lanes(case, parameter);
        };
        if found.is_empty() {
            return Err(no_such(noun));
        }
        Ok(found)
    }

    fn lanes(&self, case: &Case, parameter: &Parameter) -> Result<Vec<Subject>, String> {
        let named = |label: &str, roles| {
            if label.is_empty() {
                Ok(None)
            } else {
                self.sites(case, label, roles).map(Some)
            }
        };
        let filter = LaneFilter {
            at_either_end: named(&parameter.site, Roles::All)?,
            origins: named(&parameter.from, Roles::Origins)?,
            destinations: named(&parameter.to, Roles::Destinations)?,
            mode: &parameter.mode,
        };
        let count_lanes = |sites: &&Vec<Site>| sites.iter().map(|&site| self.lanes_at(case, site).len()).sum::<usize>();
        let mut lanes: Vec<LaneId> = match filter.site_lists().min_by_key(count_lanes) {
            Some(sites) => sites
                .iter()
                .flat_map(|&site| self.lanes_at(case, site))
                .copied()
                .collect(),
            None => case.lanes.keys().collect(),
        };
        lanes.sort_unstable();
        lanes.dedup();
        lanes.retain(|&id| {
            let lane = &case.lanes[id];
            filter.accepts(lane.from, lane.to, &lane.mode)
        });
        if lanes.is_empty() && !self.accepts_distant_lane(case, &filter) {
            return Err(no_such("arc"));
        }
        Ok(lanes.into_iter().map(Subject::from).collect())
    }

    fn lanes_at(&self, case: &Case, site: Site) -> &[LaneId] {
        let lanes_at = self.lanes_at.get_or_init(|| {
            by_site(
                case,
                case.lanes
                    .iter_enumerated()
                    .map(|(id, lane)| (id, [lane.from, lane.to])),
            )
        });
        &lanes_at[case.position(site)]
    }

    fn accepts_distant_lane(&self, case: &Case, filter: &LaneFilter) -> bool {
        let accepts = |lane: &DistantLane| filter.accepts(lane.from, lane.to, &lane.like.mode);
        let Some(sites) = filter.site_lists().min_by_key(|sites| sites.len()) else {
            return case.distant_lanes.iter().any(accepts);
        };
        let distant_at = self.distant_at.get_or_init(|| {
            by_site(
                case,
                case.distant_lanes.iter().map(|lane| [lane.from, lane.to]).enumerate(),
            )
        });
        let mut places = sites.iter().flat_map(|&site| &distant_at[case.position(site)]);
        places.any(|&place| accepts(&case.distant_lanes[place]))
    }

    fn sizes(&self, case: &Case, parameter: &Parameter) -> Result<Vec<Subject>, String> {
        let facilities = match self.sites(case, &parameter.site, Roles::Facilities) {
            Ok(facilities) => facilities,
            Err(mistake) => {
                return match self.size_printed_as(case, &parameter.site) {
                    Some(size) if parameter.size.is_empty() => Ok(vec![size.into()]),
                    _ => Err(mistake),
                };
            }
        };
        let mut sizes = Vec::new();
        for facility in facilities.into_iter().filter_map(Site::facility) {
            for size in case.facilities[facility].sizes() {
                if matches(&parameter.size, &case.sizes[size].name) {
                    sizes.push(size.into());
                }
            }
        }
        Ok(sizes)
    }

    fn size_printed_as(&self, case: &Case, name: &str) -> Option<SizeId> {
        let (names, sizes) = self.printed_sizes.get_or_init(|| {
            let mut names = NameIndex::default();
            let mut sizes = Vec::new();
            for size in case.sizes.keys() {
                let is_new = names.add(&case.size_name(size)) == sizes.len();
                if is_new {
                    sizes.push(size);
                }
            }
            (names, sizes)
        });
        names.find(name).map(|index| sizes[index])
    }

    fn processes(&self, case: &Case, parameter: &Parameter) -> Result<Vec<Subject>, String> {
        let processes_at = self.processes_at.get_or_init(|| {
            let mut processes_at = vec![Vec::new(); case.facilities.len()];
            if case.lists_production {
                for (id, process) in case.processes.iter_enumerated() {
                    processes_at[process.facility.0].push(id);
                }
            }
            processes_at
        });
        let makers = self.sites(case, &parameter.site, Roles::Facilities)?;
        let cells = self.cells(case, parameter)?;
        let mut processes = Vec::new();
        for facility in makers.into_iter().filter_map(Site::facility) {
            for &id in &processes_at[facility.0] {
                let process = &case.processes[id];
                if cells.has_product(process.product) && matches(&parameter.recipe, &process.recipe) {
                    processes.push(id.into());
                }
            }
        }
        Ok(processes)
    }
}
