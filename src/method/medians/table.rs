//! The program as columns, ladders and covers, with the prices and shares that a search has come to.

/// A choice of 0 or 1.
#[derive(Clone, Copy)]
pub struct Column {
    /// The site that it opens. `None` for a step.
    pub site: Option<u32>,
    pub outlay: f64,
    pub is_counted: bool,
    /// How far it is taken in the fractional design.
    pub share: f64,
}

#[derive(Clone, Copy)]
pub struct Rung {
    pub column: u32,
    pub cost: f64,
}

#[derive(Clone)]
pub struct Ladder {
    /// Ascending, and none is above the top.
    pub rungs: Vec<Rung>,
    pub top: f64,
    /// The size of its price's moves.
    pub scale: f64,
    pub price: f64,
}

impl Ladder {
    /// The rungs that gain at its price.
    pub fn gaining(&self) -> &[Rung] {
        &self.rungs[..self.rungs.partition_point(|rung| rung.cost < self.price)]
    }

    /// What it costs if none of the first so many rungs is open.
    pub fn cost_beyond(&self, rungs: usize) -> f64 {
        self.rungs.get(rungs).map_or(self.top, |rung| rung.cost)
    }
}

#[derive(Clone)]
pub struct Cover {
    /// Columns with their coefficients, which are above 0.
    pub entries: Vec<(u32, u32)>,
    pub least: u32,
    pub scale: f64,
    pub price: f64,
    /// Whether it follows from the others, so that it may be dropped.
    pub is_cut: bool,
}

#[derive(Clone)]
pub struct MedianTable {
    /// It is infinite once no design is left.
    pub constant: f64,
    pub columns: Vec<Column>,
    pub ladders: Vec<Ladder>,
    /// The fewest and the most counted columns that may be taken.
    pub count: [usize; 2],
    pub(super) covers: Vec<Cover>,
    /// The sites that have been held open, and have no column any more.
    pub(super) opened: Vec<u32>,
    /// The size of what has been added up in the constant, which bounds its rounding.
    pub(super) size: f64,
}

impl MedianTable {
    /// Each column must open the site of its own number.
    pub fn new(constant: f64, columns: Vec<Column>, ladders: Vec<Ladder>, count: [usize; 2]) -> Self {
        Self {
            constant,
            columns,
            ladders,
            count,
            covers: Vec::new(),
            opened: Vec::new(),
            size: constant.abs(),
        }
    }

    /// What these open sites cost in a table that is as it was made. It is infinite if they are too many or too few.
    pub fn cost_of(&self, sites: &[u32]) -> f64 {
        let mut is_open = vec![false; self.columns.len()];
        let mut cost = self.constant;
        let mut counted = 0;
        for &site in sites {
            is_open[site as usize] = true;
            cost += self.columns[site as usize].outlay;
            counted += usize::from(self.columns[site as usize].is_counted);
        }
        for ladder in &self.ladders {
            let nearest = ladder.rungs.iter().find(|rung| is_open[rung.column as usize]);
            cost += nearest.map_or(ladder.top, |rung| rung.cost);
        }
        if (self.count[0]..=self.count[1]).contains(&counted) {
            cost
        } else {
            f64::INFINITY
        }
    }

    /// About how many numbers a step of the prices looks at.
    pub(super) fn work(&self) -> usize {
        let of_ladders: usize = self.ladders.iter().map(|ladder| ladder.gaining().len() + 1).sum();
        let of_covers: usize = self.covers.iter().map(|cover| cover.entries.len()).sum();
        of_ladders + of_covers + self.columns.len()
    }

    /// The mean size of the prices' moves.
    pub(super) fn typical_scale(&self) -> f64 {
        let of_ladders = self.ladders.iter().map(|ladder| ladder.scale);
        let of_covers = self.covers.iter().map(|cover| cover.scale);
        let mean = of_ladders.chain(of_covers).sum::<f64>() / (self.ladders.len() + self.covers.len()) as f64;
        if mean > 0.0 { mean } else { 1.0 }
    }

    fn add_to_constant(&mut self, cost: f64) {
        self.constant += cost;
        self.size += cost.abs();
    }

    /// Takes out the columns that are held at 1 or at 0, and all that this settles.
    pub fn hold(&mut self, held: &[Option<bool>]) {
        let mut places = Vec::with_capacity(held.len());
        let mut taken_count = 0;
        for (column, &held) in std::mem::take(&mut self.columns).into_iter().zip(held) {
            places.push(self.columns.len() as u32);
            match held {
                None => self.columns.push(column),
                Some(true) => {
                    self.add_to_constant(column.outlay);
                    self.opened.extend(column.site);
                    taken_count += usize::from(column.is_counted);
                }
                Some(false) => {}
            }
        }
        let mut is_possible = taken_count <= self.count[1];
        self.count = self.count.map(|limit| limit.saturating_sub(taken_count));
        is_possible &= self.count[0] <= self.columns.iter().filter(|column| column.is_counted).count();

        for mut ladder in std::mem::take(&mut self.ladders) {
            let nearest_open = ladder
                .rungs
                .iter()
                .find(|rung| held[rung.column as usize] == Some(true));
            let top = nearest_open.map_or(ladder.top, |rung| rung.cost);
            ladder
                .rungs
                .retain(|rung| rung.cost < top && held[rung.column as usize].is_none());
            for rung in &mut ladder.rungs {
                rung.column = places[rung.column as usize];
            }
            if ladder.rungs.is_empty() {
                self.add_to_constant(top);
            } else {
                self.ladders.push(Ladder {
                    top,
                    price: ladder.price.min(top),
                    ..ladder
                });
            }
        }

        for cover in &mut self.covers {
            let taken = cover
                .entries
                .iter()
                .filter(|(column, _)| held[*column as usize] == Some(true));
            cover.least = cover
                .least
                .saturating_sub(taken.map(|(_, coefficient)| coefficient).sum());
            cover.entries.retain(|(column, _)| held[*column as usize].is_none());
            for (column, _) in &mut cover.entries {
                *column = places[*column as usize];
            }
            is_possible &= cover.least <= cover.entries.iter().map(|(_, coefficient)| coefficient).sum();
        }
        self.covers.retain(|cover| cover.least > 0);
        if !is_possible {
            self.constant = f64::INFINITY;
        }
    }

    /// Holds these columns all at 1, or all at 0.
    pub(super) fn hold_all(&mut self, columns: &[u32], is_taken: bool) {
        let mut held = vec![None; self.columns.len()];
        for &column in columns {
            held[column as usize] = Some(is_taken);
        }
        self.hold(&held);
    }

    /// Moves the rise after a ladder's gaining rungs into a step, which a new cover asks for unless one of those rungs is open.
    /// Every design costs the same as before, and cuts can now name the step. Returns the cover's place.
    pub(super) fn split_off_step(&mut self, ladder: usize) -> usize {
        let ladder = &mut self.ladders[ladder];
        let gaining = ladder.gaining();
        let count = gaining.len();
        let below = gaining[count - 1].cost;
        let rise = ladder.cost_beyond(count) - below;
        let covered: f64 = gaining
            .iter()
            .map(|rung| self.columns[rung.column as usize].share)
            .sum();

        let columns = gaining
            .iter()
            .map(|rung| rung.column)
            .chain([self.columns.len() as u32]);
        self.covers.push(Cover {
            entries: columns.map(|column| (column, 1)).collect(),
            least: 1,
            scale: ladder.scale,
            price: ladder.price - below,
            is_cut: false,
        });
        self.columns.push(Column {
            site: None,
            outlay: rise,
            is_counted: false,
            share: (1.0 - covered).max(0.0),
        });

        for rung in &mut ladder.rungs[count..] {
            rung.cost = (rung.cost - rise).max(below);
        }
        ladder.top = (ladder.top - rise).max(below);
        ladder.price = below;
        self.size += rise;
        self.covers.len() - 1
    }
}
