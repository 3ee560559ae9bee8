//! The names in a change → the sites, lanes and cells that they stand for.

use std::cell::OnceCell;

use crate::case::{
    Case, DistantLane, EconomyId, Extent, Groups, InputColumn, LaneId, NameIndex, Parameter, PeriodId, ProcessId,
    ProductId, Site, SizeId, Subject, When, same_name,
};
use crate::input::EVERY_PRODUCT;
use crate::input::findings::quoted;

/// A product, a period and a scenario, each of which may be left open.
#[derive(Clone, Copy)]
pub struct Cells {
    pub product: Option<ProductId>,
    pub period: Option<PeriodId>,
    pub economy: Option<EconomyId>,
}

impl Cells {
    /// What a number must vary by, to differ in these alone.
    pub fn extent(self, case: &Case) -> Extent {
        Extent {
            products: self.product.map_or(1, |_| case.products.len()),
            periods: self.period.map_or(1, |_| case.periods.len()),
            economies: self.economy.map_or(1, |_| case.economies.len()),
        }
    }

    pub fn contain(self, product: ProductId, when: When) -> bool {
        self.product.is_none_or(|own| own == product)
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
    /// By [`Roles`].
    groups: [OnceCell<Groups>; 6],
    /// Of products, periods and scenarios.
    keys: [OnceCell<NameIndex>; 3],
    /// As tables of results print them, such as "Lyon (large)", each with its size.
    printed_sizes: OnceCell<(NameIndex, Vec<SizeId>)>,
    /// By position, the lanes that start or end at a site.
    lanes_at: OnceCell<Vec<Vec<LaneId>>>,
    /// The same for the lanes that are too long, by their places among those.
    distant_at: OnceCell<Vec<Vec<usize>>>,
    /// By facility.
    processes_at: OnceCell<Vec<Vec<ProcessId>>>,
}

fn matches(wanted: &str, own: &str) -> bool {
    wanted.is_empty() || same_name(wanted, own)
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

fn position<'a>(
    (what, name): (&str, &str),
    names: &OnceCell<NameIndex>,
    all: impl Iterator<Item = &'a String>,
) -> Result<Option<usize>, String> {
    if name.is_empty() || name == EVERY_PRODUCT {
        return Ok(None);
    }
    let names = names.get_or_init(|| NameIndex::of(all.map(String::as_str)));
    names
        .find_period(name)
        .map(Some)
        .ok_or_else(|| format!("no {what} is named {}{}", quoted(name), names.hint(name)))
}

impl Selector {
    pub fn cells(
        &self,
        case: &Case,
        Parameter {
            product,
            period,
            scenario,
            ..
        }: &Parameter,
    ) -> Result<Cells, String> {
        let [products, periods, economies] = &self.keys;
        Ok(Cells {
            product: position(("product", product), products, case.products.iter())?.map(ProductId),
            period: position(("period", period), periods, case.periods.iter().map(|it| &it.name))?.map(PeriodId),
            economy: position(
                ("scenario", scenario),
                economies,
                case.economies.iter().map(|it| &it.name),
            )?
            .map(EconomyId),
        })
    }

    /// The sites that a label stands for, ascending. A blank one stands for all.
    pub fn sites(&self, case: &Case, label: &str, roles: Roles) -> Result<Vec<Site>, String> {
        let groups = self.groups[roles as usize].get_or_init(|| Groups::new(case, roles.names()));
        groups
            .of_label(if label.is_empty() { "*" } else { label })
            .map_err(|mistakes| mistakes.join("; "))
    }

    fn lanes_at(&self, case: &Case, site: Site) -> &[LaneId] {
        let index = || {
            by_site(
                case,
                case.lanes
                    .iter_enumerated()
                    .map(|(id, lane)| (id, [lane.from, lane.to])),
            )
        };
        &self.lanes_at.get_or_init(index)[case.position(site)]
    }

    fn distant_at<'c>(&self, case: &'c Case, site: Site) -> impl Iterator<Item = &'c DistantLane> {
        let index = || {
            by_site(
                case,
                case.distant_lanes.iter().map(|lane| [lane.from, lane.to]).enumerate(),
            )
        };
        self.distant_at.get_or_init(index)[case.position(site)]
            .iter()
            .map(|&at| &case.distant_lanes[at])
    }

    fn lanes(
        &self,
        case: &Case,
        Parameter {
            site, from, to, mode, ..
        }: &Parameter,
    ) -> Result<Vec<Subject>, String> {
        let named = |label: &str, roles| (!label.is_empty()).then(|| self.sites(case, label, roles)).transpose();
        let touched = named(site, Roles::All)?;
        let origins = named(from, Roles::Origins)?;
        let destinations = named(to, Roles::Destinations)?;
        let count_lanes = |sites: &&Vec<Site>| sites.iter().map(|&site| self.lanes_at(case, site).len()).sum::<usize>();
        let mut candidates: Vec<LaneId> = match [&touched, &origins, &destinations]
            .into_iter()
            .flatten()
            .min_by_key(count_lanes)
        {
            Some(sites) => sites
                .iter()
                .flat_map(|&site| self.lanes_at(case, site))
                .copied()
                .collect(),
            None => case.lanes.keys().collect(),
        };
        candidates.sort_unstable();
        candidates.dedup();
        let has = |sites: &Option<Vec<Site>>, site| sites.as_ref().is_none_or(|it| it.binary_search(&site).is_ok());
        let is_meant = |from: Site, to: Site, own_mode: &str| {
            has(&origins, from)
                && has(&destinations, to)
                && (has(&touched, from) || has(&touched, to))
                && matches(mode, own_mode)
        };
        candidates.retain(|&id| is_meant(case.lanes[id].from, case.lanes[id].to, &case.lanes[id].mode));
        let is_distant = || {
            let is_one = |lane: &DistantLane| is_meant(lane.from, lane.to, &lane.like.mode);
            match [&touched, &destinations, &origins]
                .into_iter()
                .flatten()
                .min_by_key(|sites| sites.len())
            {
                Some(sites) => sites.iter().flat_map(|&site| self.distant_at(case, site)).any(is_one),
                None => case.distant_lanes.iter().any(is_one),
            }
        };
        if candidates.is_empty() && !is_distant() {
            return Err(no_such("arc"));
        }
        Ok(candidates.into_iter().map(Subject::from).collect())
    }

    fn size_printed_as(&self, case: &Case, name: &str) -> Option<SizeId> {
        let index = || {
            let mut names = NameIndex::default();
            let mut sizes = Vec::new();
            for id in case.sizes.keys() {
                names.add(&case.size_name(id));
                sizes.resize(names.len(), id);
            }
            (names, sizes)
        };
        let (names, sizes) = self.printed_sizes.get_or_init(index);
        names.find(name).map(|at| sizes[at])
    }

    fn sizes(&self, case: &Case, Parameter { site, size, .. }: &Parameter) -> Result<Vec<Subject>, String> {
        let facilities = match self.sites(case, site, Roles::Facilities) {
            Ok(facilities) => facilities,
            Err(mistake) => {
                let printed = self.size_printed_as(case, site).filter(|_| size.is_empty());
                return printed.map(|id| vec![id.into()]).ok_or(mistake);
            }
        };
        let all = facilities
            .into_iter()
            .filter_map(Site::facility)
            .flat_map(|id| case.facilities[id].sizes());
        Ok(all
            .filter(|&id| matches(size, &case.sizes[id].name))
            .map(Subject::from)
            .collect())
    }

    fn processes(&self, case: &Case, parameter: &Parameter) -> Result<Vec<Subject>, String> {
        let index = || {
            let mut processes_at = vec![Vec::new(); case.facilities.len()];
            for (id, process) in case.processes.iter_enumerated().filter(|_| case.lists_production) {
                processes_at[process.facility.0].push(id);
            }
            processes_at
        };
        let processes_at = self.processes_at.get_or_init(index);
        let makers = self.sites(case, &parameter.site, Roles::Facilities)?;
        let product = self.cells(case, parameter)?.product;
        let is_meant = |id: &&ProcessId| {
            let process = &case.processes[**id];
            product.is_none_or(|product| product == process.product) && matches(&parameter.recipe, &process.recipe)
        };
        let all = makers
            .into_iter()
            .filter_map(Site::facility)
            .flat_map(|id| &processes_at[id.0]);
        Ok(all.filter(is_meant).map(|&id| id.into()).collect())
    }

    /// Those that a change to a table of sites, processes or lanes is about. There are none only if it names
    /// lanes that are all too long to exist.
    pub fn subjects(
        &self,
        case: &Case,
        parameter: &Parameter,
        table: &str,
        column: &InputColumn,
    ) -> Result<Vec<Subject>, String> {
        let of_role = |roles| {
            Ok(self
                .sites(case, &parameter.site, roles)?
                .into_iter()
                .map(Subject::from)
                .collect())
        };
        let (found, noun): (Result<Vec<Subject>, String>, _) = match table {
            "suppliers" => (of_role(Roles::Suppliers), "supplier"),
            "customers" => (of_role(Roles::Customers), "customer"),
            "facilities" if column.by_size => (self.sizes(case, parameter), "facility of that size"),
            "facilities" => (of_role(Roles::Facilities), "facility"),
            "production" => (self.processes(case, parameter), "row in production.csv"),
            _ => return self.lanes(case, parameter),
        };
        Some(found?)
            .filter(|found| !found.is_empty())
            .ok_or_else(|| no_such(noun))
    }
}
