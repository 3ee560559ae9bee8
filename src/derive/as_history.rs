//! A case → the case in which it is run as its history: the same sites, and the same lanes in the same shares.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use indexmap::IndexMap;

use crate::case::{
    Case, Extent, FacilityId, HistoryLine, Lane, LaneId, NameIndex, ProductId, Route, Routing, Sender, Site, Standing,
    Varying, Way, same_name,
};

/// Goods that go round more often than this are taken for a mistake in the history, which then has no plan.
const MOST_PASSES: usize = 1_000;

/// Something that the history did, and that the case rules out whatever the quantities.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Departure {
    /// Goods came from this place to this site, and no lane between them carries them. So they can't be costed.
    NoLane(String, Site),
    /// The lane is closed, or over its `max_distance`.
    ShutLane(LaneId),
    /// The site is closed, or is a facility that isn't existing.
    AbsentSite(Site),
    /// The customer has a single source, and got goods from several.
    SeveralSources(Site),
}

pub struct AsHistory {
    pub case: Case,
    /// Each with the units that it concerns.
    pub departures: IndexMap<Departure, f64>,
}

/// The sites that a history's senders may be.
struct Senders {
    suppliers: NameIndex,
    facilities: NameIndex,
    known: HashMap<Arc<Sender>, [Option<Site>; 2]>,
}

impl Senders {
    fn of(case: &Case) -> Self {
        Self {
            suppliers: NameIndex::of(case.suppliers.iter().map(|supplier| supplier.name.as_str())),
            facilities: NameIndex::of(case.facilities.iter().map(|facility| facility.name.as_str())),
            known: HashMap::new(),
        }
    }

    /// The facility and then the supplier that have a sender's name and role.
    fn sites(&mut self, sender: &Arc<Sender>) -> impl Iterator<Item = Site> + use<> {
        let sites = self.known.entry(Arc::clone(sender)).or_insert_with(|| {
            let facility = self
                .facilities
                .find(&sender.name)
                .map(|index| Site::Facility(index.into()));
            let supplier = self
                .suppliers
                .find(&sender.name)
                .map(|index| Site::Supplier(index.into()));
            [facility, supplier].map(|site| site.filter(|site| sender.role.is_none_or(|role| role == site.role())))
        });
        (*sites).into_iter().flatten()
    }
}

/// The units that went one way, in each period and then in all.
struct Tally(Vec<f64>);

impl Tally {
    fn add(&mut self, line: &HistoryLine, case: &Case) {
        let counts = case.periods.iter().map(|period| period.has(line)).chain([true]);
        for (units, counts) in self.0.iter_mut().zip(counts) {
            *units += if counts { line.units } else { 0.0 };
        }
    }

    fn total(&self) -> f64 {
        self.0[self.0.len() - 1]
    }
}

/// Each way's share of them all. A period without lines of its own has the shares of the whole history.
fn ways_of(case: &Case, tallies: Vec<(Vec<LaneId>, Tally)>) -> Vec<Way> {
    let sum = |place: usize| tallies.iter().map(|(_, tally)| tally.0[place]).sum::<f64>();
    let is_dated = tallies.len() > 1 && case.periods.iter().any(|period| period.dates.is_some());
    let extent = Extent {
        periods: if is_dated { case.periods.len() } else { 1 },
        ..Extent::ONE
    };
    let way = |(lanes, tally): &(Vec<LaneId>, Tally)| Way {
        lanes: lanes.clone(),
        share: Varying::tabulate(extent, |_, when| {
            let place = if is_dated && sum(when.period.0) > 0.0 {
                when.period.0
            } else {
                case.periods.len()
            };
            Some(tally.0[place] / sum(place))
        }),
    };
    tallies.iter().map(way).collect()
}

/// Makes the ways to one site share no lane. Goods whose mode isn't known are taken to have gone by the modes that no
/// line names, or else as those went whose mode is known.
fn disentangle(tallies: &mut Vec<(Vec<LaneId>, Tally)>) {
    for index in (0..tallies.len()).rev() {
        let lanes = tallies[index].0.clone();
        let is_named =
            |&other: &usize| other != index && matches!(tallies[other].0[..], [only] if lanes.contains(&only));
        let named: Vec<usize> = (0..tallies.len()).filter(is_named).collect();
        if lanes.len() < 2 || named.is_empty() {
            continue;
        }
        if named.len() < lanes.len() {
            let taken: Vec<LaneId> = named.iter().map(|&other| tallies[other].0[0]).collect();
            tallies[index].0.retain(|lane| !taken.contains(lane));
            continue;
        }
        let known: f64 = named.iter().map(|&other| tallies[other].1.total()).sum();
        let unknown = tallies[index].1.0.clone();
        for other in named {
            let share = tallies[other].1.total() / known;
            for (units, more) in tallies[other].1.0.iter_mut().zip(&unknown) {
                *units += share * more;
            }
        }
        tallies.remove(index);
    }
}

/// Finds the lanes that each line of the history took.
struct Tracer<'c> {
    case: &'c Case,
    senders: Senders,
    between: HashMap<(Site, Site), Vec<LaneId>>,
    departures: IndexMap<Departure, f64>,
}

impl Tracer<'_> {
    /// The lanes that a line may have taken. One that is shut counts only if no other fits.
    fn lanes_of(&mut self, sender: &Arc<Sender>, to: Site, line: &HistoryLine) -> Vec<LaneId> {
        let case = self.case;
        let between = self
            .senders
            .sites(sender)
            .find_map(|from| self.between.get(&(from, to)));
        let mut lanes = between.cloned().unwrap_or_default();
        lanes.retain(|&id| case.lanes[id].would_carry(line.product));
        let mode = &case.history.modes[line.mode as usize];
        if !mode.is_empty() {
            let is_named = lanes.iter().any(|&id| same_name(&case.lanes[id].mode, mode));
            lanes.retain(|&id| same_name(&case.lanes[id].mode, if is_named { mode } else { "" }));
        }
        if lanes.iter().any(|&id| !case.lanes[id].is_shut()) {
            lanes.retain(|&id| !case.lanes[id].is_shut());
        }
        lanes
    }

    fn note(&mut self, departure: Departure, units: f64) {
        *self.departures.entry(departure).or_default() += units;
    }

    /// The ways in which a site got each product.
    fn ways_to(&mut self, site: Site) -> BTreeMap<ProductId, Vec<Way>> {
        let case = self.case;
        let mut by_product: BTreeMap<ProductId, Vec<(Vec<LaneId>, Tally)>> = BTreeMap::new();
        for (sender, line) in case.history.lines_to(site) {
            let lanes = self.lanes_of(sender, site, line);
            let Some(&first) = lanes.first() else {
                self.note(Departure::NoLane(sender.name.clone(), site), line.units);
                continue;
            };
            for &id in lanes.iter().filter(|&&id| case.lanes[id].is_shut()) {
                self.note(Departure::ShutLane(id), line.units);
            }
            for end in [case.lanes[first].from, site]
                .into_iter()
                .filter(|&end| case.is_absent(end))
            {
                self.departures.entry(Departure::AbsentSite(end)).or_default();
            }
            let tallies = by_product.entry(line.product).or_default();
            let place = tallies.iter().position(|(own, _)| *own == lanes).unwrap_or_else(|| {
                tallies.push((lanes, Tally(vec![0.0; case.periods.len() + 1])));
                tallies.len() - 1
            });
            tallies[place].1.add(line, case);
        }
        let ways = by_product.into_iter().map(|(product, mut tallies)| {
            disentangle(&mut tallies);
            (product, ways_of(case, tallies))
        });
        ways.collect()
    }
}

type Ways = BTreeMap<(Site, ProductId), Vec<Way>>;

impl Case {
    /// The facilities that the history has goods arrive at or leave.
    pub(crate) fn facilities_in_history(&self) -> BTreeSet<FacilityId> {
        let mut senders = Senders::of(self);
        let mut facilities = BTreeSet::new();
        for (&site, shipments) in self.history.shipments.iter().chain(&self.history.loose) {
            facilities.extend(site.facility());
            for shipment in shipments {
                facilities.extend(senders.sites(&shipment.sender).next().and_then(Site::facility));
            }
        }
        facilities
    }

    fn is_absent(&self, site: Site) -> bool {
        match site {
            Site::Supplier(id) => self.suppliers[id].standing == Standing::Closed,
            Site::Facility(id) => !self.facilities[id].is_existing && self.facilities[id].standing != Standing::Open,
            Site::Customer(_) => false,
        }
    }

    /// The case with all its limits on quantities, which the history may well break.
    pub(crate) fn as_history(&self) -> AsHistory {
        let at_work = self.facilities_in_history();
        let mut case = self.standing_with(|id| at_work.contains(&id));
        case.add_distant_lanes_in_history();

        // The sites are judged as they are stated, and the lanes as they are now.
        let stated = Self {
            facilities: self.facilities.clone(),
            ..case.clone()
        };
        let mut tracer = Tracer {
            case: &stated,
            senders: Senders::of(self),
            between: HashMap::new(),
            departures: IndexMap::new(),
        };
        for (id, lane) in stated.lanes.iter_enumerated() {
            tracer.between.entry((lane.from, lane.to)).or_default().push(id);
        }
        let mut ways = Ways::new();
        for site in self.sites() {
            ways.extend(
                tracer
                    .ways_to(site)
                    .into_iter()
                    .map(|(product, ways)| ((site, product), ways)),
            );
        }

        let mut departures = tracer.departures;
        for departure in departures.keys() {
            case.allow(departure);
        }
        departures.extend(
            case.free_sources(&ways)
                .into_iter()
                .map(|site| (Departure::SeveralSources(site), 0.0)),
        );
        case.restrictions.routing = Some(Arc::new(case.routing_of(ways)));
        AsHistory { case, departures }
    }

    /// Brings back the lanes that are over their `max_distance`, if the history has goods go between their ends.
    fn add_distant_lanes_in_history(&mut self) {
        let mut senders = Senders::of(self);
        let mut ends = BTreeSet::new();
        for (&site, shipments) in self.history.shipments.iter().chain(&self.history.loose) {
            for shipment in shipments {
                ends.extend(senders.sites(&shipment.sender).map(|from| (from, site)));
            }
        }
        let distant = std::mem::take(&mut self.distant_lanes);
        let count_before = self.lanes.len();
        self.lanes.extend(
            distant
                .iter()
                .filter(|lane| ends.contains(&(lane.from, lane.to)))
                .map(|lane| lane.whole()),
        );
        if self.lanes.len() > count_before {
            self.settle();
        }
    }

    fn allow(&mut self, departure: &Departure) {
        match *departure {
            Departure::ShutLane(id) => {
                self.lanes[id].standing = Standing::Candidate;
                self.lanes[id].max_distance = Varying::constant(f64::INFINITY);
                // A lane with a lag is awaited only while it isn't shut.
                if self.lanes[id].to.facility().is_some() {
                    self.tie_facilities();
                }
            }
            Departure::AbsentSite(Site::Supplier(id)) => self.suppliers[id].standing = Standing::Candidate,
            Departure::AbsentSite(_) | Departure::NoLane(..) | Departure::SeveralSources(_) => {}
        }
    }

    /// Lifts single sourcing where the history settles a customer's sources, and returns those who had several.
    fn free_sources(&mut self, ways: &Ways) -> Vec<Site> {
        let mut with_several = Vec::new();
        for (id, customer) in self
            .customers
            .iter_mut_enumerated()
            .filter(|(_, customer)| customer.is_single_sourced)
        {
            let ways_of = |product| ways.get(&(id.into(), product));
            let all_ways = self.products.keys().filter_map(ways_of).flatten();
            let sources: BTreeSet<Site> = all_ways.map(|way| self.lanes[way.lanes[0]].from).collect();
            let is_settled = self
                .products
                .keys()
                .all(|product| ways_of(product).is_some() || !customer.ever_takes(product));
            customer.is_single_sourced = !is_settled && sources.len() <= 1;
            if sources.len() > 1 {
                with_several.push(id.into());
            }
        }
        with_several
    }

    fn routing_of(&self, ways: Ways) -> Routing {
        let failing: BTreeSet<Site> = self
            .scenarios
            .iter()
            .flat_map(|scenario| &scenario.outages)
            .map(|outage| outage.site)
            .collect();
        let is_always_open =
            |lane: &Lane| lane.lag() == 0 && lane.priced_extent().periods * lane.priced_extent().economies == 1;
        let none: Arc<[Site]> = Arc::default();
        let mut routes = BTreeMap::new();
        for (&(site, product), own) in &ways {
            let mut depends_on = Arc::clone(&none);
            if !failing.is_empty() {
                depends_on = self
                    .upstream(&ways, site, product)
                    .intersection(&failing)
                    .copied()
                    .collect();
            }
            let mut lanes = own.iter().flat_map(|way| &way.lanes);
            let always_holds = depends_on.is_empty() && lanes.all(|&id| is_always_open(&self.lanes[id]));
            routes.insert(
                (site, product),
                Route {
                    ways: own.clone(),
                    depends_on,
                    always_holds,
                },
            );
        }
        Routing {
            routes,
            most_passes: self.most_passes(&ways),
        }
    }

    /// The sites that a product has passed, on its way to one.
    fn upstream(&self, ways: &Ways, site: Site, product: ProductId) -> BTreeSet<Site> {
        let mut passed = BTreeSet::new();
        let mut waiting = vec![site];
        while let Some(site) = waiting.pop() {
            let origins = ways
                .get(&(site, product))
                .into_iter()
                .flatten()
                .map(|way| self.lanes[way.lanes[0]].from);
            waiting.extend(origins.filter(|&origin| passed.insert(origin)));
        }
        passed
    }

    /// A unit passes no facility more often than it passes facilities in all. This works that out by tracing the units of
    /// each facility back, for as long as some of them came from another.
    fn most_passes(&self, ways: &Ways) -> f64 {
        let of_facilities = || ways.iter().filter(|((site, _), _)| site.facility().is_some());
        let mut most = 1.0_f64;
        for period in self.periods.keys() {
            // This is the share of each facility's units that are still being traced.
            let mut untraced: HashMap<(Site, ProductId), f64> = of_facilities().map(|(&key, _)| (key, 1.0)).collect();
            let mut steps = 1;
            while steps < MOST_PASSES && untraced.values().any(|&share| share > 0.5) {
                let traced = |(&(site, product), ways): (&(Site, ProductId), &Vec<Way>)| {
                    let left = |way: &Way| {
                        untraced.get(&(self.lanes[way.lanes[0]].from, product)).unwrap_or(&0.0)
                            * way.share.in_period(period)
                    };
                    ((site, product), ways.iter().map(left).sum())
                };
                untraced = of_facilities().map(traced).collect();
                steps += 1;
            }
            // Half of what is left is traced in each further run of so many steps.
            most = most.max(2.0 * steps as f64);
        }
        most
    }
}
