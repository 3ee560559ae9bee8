//! What each demand costs from its nearest sites.

/// A demand keeps its nearest sites: as many as this number of open ones would lie among, plus [`FURTHER_SITES_KEPT`].
const OPEN_SITES_KEPT: f32 = 6.0;
const FURTHER_SITES_KEPT: usize = 20;

/// What a demand costs from one site.
#[derive(Clone, Copy)]
pub struct Way {
    pub cost: f32,
    /// The site's unit.
    pub site: u32,
}

/// One item of one block.
pub struct ServedDemand {
    /// The money that a unit of its cost counts for.
    pub weight: f64,
    /// What it costs if none of its `ways` is open.
    pub fallback: f32,
    /// The ways to meet the demand, the cheapest first.
    pub ways: Vec<Way>,
}

/// One unit, as far as it is a site that is either shut or open.
#[derive(Default)]
pub struct SwappedSite {
    /// The pattern that shuts it and the one that opens it. `None` if it can't be swapped.
    pub patterns: Option<[u32; 2]>,
    pub outlay: f64,
    /// The demands that have it among their ways, and its cost for each.
    pub offers: Vec<(u32, f32)>,
}

/// A limit on a sum over the sites, such as their number.
#[derive(Clone)]
pub struct SharedRow {
    pub least: f64,
    pub most: f64,
    /// What each pattern adds to its left side.
    pub amounts: Vec<f64>,
}

/// A design is a pattern for each site.
pub struct SwapTable {
    pub sites: Vec<SwappedSite>,
    pub demands: Vec<ServedDemand>,
    /// Whether each pattern has its site open.
    pub opens: Vec<bool>,
    pub rows: Vec<SharedRow>,
}

impl ServedDemand {
    /// Keeps only this many of the cheapest ways, and sorts them.
    pub fn keep_nearest(&mut self, kept: usize) {
        let by_cost = |a: &Way, b: &Way| a.cost.total_cmp(&b.cost).then(a.site.cmp(&b.site));
        self.ways.retain(|way| way.cost < self.fallback);
        let mut nearest_left_out = None;
        if self.ways.len() > kept {
            let (_, next, _) = self.ways.select_nth_unstable_by(kept, by_cost);
            nearest_left_out = Some(next.cost);
        }
        self.ways.truncate(kept);
        self.ways.shrink_to_fit();
        self.ways.sort_unstable_by(by_cost);
        // The sites that are left out are taken to lie twice as far off as the nearest of them.
        if let Some(cost) = nearest_left_out {
            self.fallback = self.fallback.min(2.0 * cost - self.ways[0].cost);
        }
    }
}

/// How many ways a demand keeps, where so many of so many sites are open.
pub fn ways_kept(sites: usize, open: f32) -> usize {
    (OPEN_SITES_KEPT * sites as f32 / open.max(1.0)) as usize + FURTHER_SITES_KEPT
}

impl SwapTable {
    /// Gives each site the offers that the demands' ways stand for.
    pub fn with_offers(mut self) -> Self {
        for (index, demand) in (0..).zip(&self.demands) {
            for way in &demand.ways {
                self.sites[way.site as usize].offers.push((index, way.cost));
            }
        }
        self
    }
}
