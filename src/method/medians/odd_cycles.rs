//! Cuts that halve a sum of covers with an odd right side, and round up (the zero-half cuts of Caprara and Fischetti).
//!
//! If three demands each have two of three sites near them, half of each site covers them all, but no design does with fewer
//! than two. Such sums are found by elimination modulo 2, among the columns that have a share.

use std::collections::{BTreeMap, HashMap};

use super::table::{Cover, MedianTable};

/// A column with less of a share than this is taken to have none, and one that lacks less to be whole.
pub const LEAST_SHARE: f64 = 0.02;
/// A sum gives a cut that the shares break if it is looser than 1. It is wanted if it is below this.
const LOOSEST_SUM: f64 = 0.7;
const LOOSEST_ROW: f64 = 0.2;
/// Each row counts as this much looser, so that short sums are preferred.
const LOOSENESS_OF_A_ROW: f64 = 0.005;
const MOST_CUTS: usize = 200;

#[derive(Clone, Copy)]
enum Origin {
    /// The cover that its gaining rungs would have.
    Ladder(usize),
    Cover(usize),
}

/// A sum of rows, modulo 2.
#[derive(Clone)]
struct Sum {
    /// The ranks of the columns with a share that it has an odd number of times, ascending.
    odd_columns: Vec<u32>,
    rows: Vec<u32>,
    is_odd: bool,
}

/// The numbers that just one of two ascending lists has.
fn in_one_of(one: &[u32], other: &[u32]) -> Vec<u32> {
    let mut both = [one, other].concat();
    both.sort_unstable();
    both.chunk_by(u32::eq)
        .filter(|same| same.len() == 1)
        .map(|same| same[0])
        .collect()
}

struct Elimination {
    /// By rank. The largest is first.
    shares: Vec<f64>,
    /// Each row with how far it is from holding tightly without a step.
    rows: Vec<(Origin, f64)>,
    /// The sums by their first odd column.
    waiting: Vec<Vec<Sum>>,
    found: Vec<(f64, Vec<u32>)>,
}

impl Elimination {
    fn of(table: &MedianTable) -> Self {
        let share_of = |column: u32| table.columns[column as usize].share;
        let mut ranked: Vec<u32> = (0..table.columns.len() as u32).collect();
        ranked.retain(|&column| share_of(column) > LEAST_SHARE);
        ranked.sort_by(|&one, &other| share_of(other).total_cmp(&share_of(one)));
        let mut ranks = vec![None; table.columns.len()];
        for (rank, &column) in (0..).zip(&ranked) {
            ranks[column as usize] = Some(rank);
        }

        // Of rows that are the same modulo 2, the one whose price has most room to move gains most.
        let mut best: BTreeMap<(Vec<u32>, bool), (f64, Origin, f64)> = BTreeMap::new();
        let mut consider = |origin, entries: &[(u32, u32)], least: u32, room: f64| {
            let covered: f64 = entries
                .iter()
                .map(|&(column, times)| f64::from(times) * share_of(column))
                .sum();
            let looseness = (covered - f64::from(least)).abs();
            let odd = entries.iter().filter(|(_, times)| times % 2 == 1);
            let mut odd: Vec<u32> = odd.filter_map(|&(column, _)| ranks[column as usize]).collect();
            odd.sort_unstable();
            if looseness < LOOSEST_ROW && room > 0.0 && odd.len() > 1 {
                let known = best.entry((odd, least % 2 == 1)).or_insert((room, origin, looseness));
                if room > known.0 {
                    *known = (room, origin, looseness);
                }
            }
        };
        for (index, ladder) in table.ladders.iter().enumerate() {
            let gaining = ladder.gaining();
            let beyond = ladder.cost_beyond(gaining.len());
            if let Some(last) = gaining.last().filter(|_| beyond.is_finite()) {
                let entries: Vec<_> = gaining.iter().map(|rung| (rung.column, 1)).collect();
                consider(
                    Origin::Ladder(index),
                    &entries,
                    1,
                    (ladder.price - last.cost).min(beyond - ladder.price),
                );
            }
        }
        for (index, cover) in table.covers.iter().enumerate() {
            let steps = cover.entries.iter().map(|&(column, _)| table.columns[column as usize]);
            let rise = steps
                .filter(|column| column.site.is_none() && !cover.is_cut)
                .map(|step| step.outlay);
            let room = rise.fold(cover.price, |room, rise| room.min(rise - cover.price));
            consider(Origin::Cover(index), &cover.entries, cover.least, room);
        }

        let mut elimination = Self {
            shares: ranked.iter().map(|&column| share_of(column)).collect(),
            rows: Vec::new(),
            waiting: vec![Vec::new(); ranked.len()],
            found: Vec::new(),
        };
        for (row, ((odd_columns, is_odd), (_, origin, looseness))) in (0..).zip(best) {
            elimination.rows.push((origin, looseness + LOOSENESS_OF_A_ROW));
            elimination.take(Sum {
                odd_columns,
                rows: vec![row],
                is_odd,
            });
        }
        elimination
    }

    fn looseness(&self, sum: &Sum) -> f64 {
        sum.rows.iter().map(|&row| self.rows[row as usize].1).sum()
    }

    /// Keeps a sum as a cut, or to be added to others.
    fn take(&mut self, sum: Sum) {
        let of_rows = self.looseness(&sum);
        let of_columns: f64 = sum.odd_columns.iter().map(|&rank| self.shares[rank as usize]).sum();
        if sum.is_odd && of_rows + of_columns < LOOSEST_SUM {
            self.found.push((of_rows + of_columns, sum.rows));
        } else if let Some(&first) = sum.odd_columns.first().filter(|_| of_rows < LOOSEST_SUM) {
            self.waiting[first as usize].push(sum);
        }
    }

    /// Cancels each column in turn, by adding the tightest sum that has it to the others that do.
    fn run(&mut self) {
        for rank in 0..self.waiting.len() {
            let mut sums = std::mem::take(&mut self.waiting[rank]);
            sums.sort_by(|one, other| self.looseness(one).total_cmp(&self.looseness(other)));
            let Some((pivot, others)) = sums.split_first() else {
                continue;
            };
            for other in others {
                self.take(Sum {
                    odd_columns: in_one_of(&pivot.odd_columns, &other.odd_columns),
                    rows: in_one_of(&pivot.rows, &other.rows),
                    is_odd: pivot.is_odd != other.is_odd,
                });
            }
        }
        self.found.sort_by(|one, other| one.0.total_cmp(&other.0));
        self.found.truncate(MOST_CUTS);
    }
}

/// Half the sum of some covers, rounded up. Every design that keeps them keeps this, as its columns are whole and not negative.
fn halved(covers: &[&Cover]) -> Cover {
    let mut sums = BTreeMap::new();
    for &(column, coefficient) in covers.iter().flat_map(|cover| &cover.entries) {
        *sums.entry(column).or_insert(0_u32) += coefficient;
    }
    Cover {
        entries: sums
            .into_iter()
            .map(|(column, sum)| (column, sum.div_ceil(2)))
            .collect(),
        least: covers.iter().map(|cover| cover.least).sum::<u32>().div_ceil(2),
        scale: covers.iter().map(|cover| cover.scale).sum::<f64>() / covers.len() as f64,
        price: 0.0,
        is_cut: true,
    }
}

/// Drops the cuts that have no price, and adds some that the shares break. Says whether there were any.
pub fn add_cuts(table: &mut MedianTable) -> bool {
    table.covers.retain(|cover| !cover.is_cut || cover.price > 0.0);
    let mut elimination = Elimination::of(table);
    elimination.run();

    let mut cover_of_ladder = HashMap::new();
    for (_, rows) in &elimination.found {
        let mut place_of = |&row: &u32| match elimination.rows[row as usize].0 {
            Origin::Ladder(ladder) => *cover_of_ladder
                .entry(ladder)
                .or_insert_with(|| table.split_off_step(ladder)),
            Origin::Cover(place) => place,
        };
        let places: Vec<usize> = rows.iter().map(&mut place_of).collect();
        let covers: Vec<&Cover> = places.iter().map(|&place| &table.covers[place]).collect();
        let cut = halved(&covers);
        table.covers.push(cut);
    }
    !elimination.found.is_empty()
}
