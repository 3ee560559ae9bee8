//! Random networks with the numbers that companies have: demands from 1 to 10⁸, costs from a tenth of
//! a cent up, and lanes and shortages that are forbidden by a big number.

use std::fmt::Write;

use crate::oracle::Tables;
use crate::random_case::Dice;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Wide,
    /// With steady demands, round numbers that tie, and unit costs of mixed sizes.
    Harsh,
    /// With a full freight matrix in which most lanes carry the big number.
    Matrix,
}

struct Company<'a> {
    dice: &'a mut Dice,
    kind: Kind,
    tables: Tables,
    /// Significant digits, less one.
    decimals: usize,
    unit_cost: f64,
    products: Vec<String>,
    economies: Vec<String>,
}

fn names(prefix: &str, count: u32) -> Vec<String> {
    (1..=count).map(|at| format!("{prefix}{at}")).collect()
}

pub fn company_case(dice: &mut Dice, kind: Kind, facilities: u32) -> Tables {
    let decimals = dice.pick(if kind == Kind::Harsh { &[0, 1, 5] } else { &[1, 2, 5] });
    let unit_cost = dice.pick(&[0.001, 0.01, 1.0, 100.0]);
    let products = names("P", dice.between(1, 2));
    let economies = names("t", dice.between(2, 3));
    let suppliers = names("S", dice.between(0, 2));
    let plants = names("F", facilities);
    let customers = names("C", dice.between(2, 4));
    let mut company = Company {
        dice,
        kind,
        tables: Tables::new(),
        decimals,
        unit_cost,
        products,
        economies,
    };
    company.scenarios();
    let total = company.customers(&customers);
    company.suppliers(&suppliers, total);
    company.facilities(&plants, total);
    company.arcs([&suppliers, &plants, &customers], total);
    company.tables
}

impl Company<'_> {
    fn line(&mut self, table: &str, header: &str, text: &str) {
        writeln!(
            self.tables
                .entry(table.to_owned())
                .or_insert_with(|| format!("{header}\n")),
            "{text}"
        )
        .unwrap();
    }

    /// A number between two multiples of `size`, to the case's own digits.
    fn about(&mut self, size: f64, least: f64, most: f64) -> f64 {
        format!("{:.*e}", self.decimals, size * self.dice.real(least, most))
            .parse()
            .unwrap()
    }

    fn cost(&mut self, most: f64) -> f64 {
        let unit = if self.kind == Kind::Harsh {
            self.dice.pick(&[0.001, 1.0, self.unit_cost])
        } else {
            self.unit_cost
        };
        if self.dice.chance(0.95) {
            self.about(unit, 1.0, most)
        } else {
            0.0
        }
    }

    fn limit(&mut self, chance: f64, size: f64) -> f64 {
        if self.dice.chance(chance) {
            self.about(size, 0.5, 2.0)
        } else {
            f64::INFINITY
        }
    }

    fn scenarios(&mut self) {
        let mut weights: Vec<f64> = self.economies.iter().map(|_| self.dice.between(1, 9).into()).collect();
        weights[0] *= self.dice.pick(&[1.0, 1.0, 1.0, 1e-3]);
        for (name, weight) in self.economies.clone().iter().zip(&weights) {
            self.line(
                "scenarios",
                "scenario,probability",
                &format!("{name},{}", weight / weights.iter().sum::<f64>()),
            );
        }
    }

    /// Returns about how much is demanded in all.
    fn customers(&mut self, customers: &[String]) -> f64 {
        let header = "customer,product,scenario,demand,shortage_cost";
        let (least, most) = self
            .dice
            .pick(&[(0.0, 8.0), (0.0, 8.0), (0.0, 6.0), (3.0, 5.0), (6.0, 8.0)]);
        let soft = self.dice.pick(&[0.0, 0.6, 1.0, 1.0]);
        let penalty = self.dice.pick(&[None, Some(999_999.0), Some(1e9)]);
        let mut total = 0.0;
        for name in customers {
            if self.dice.chance(soft) {
                let price = penalty.unwrap_or_else(|| self.about(self.unit_cost, 30.0, 150.0));
                self.line("customers", header, &format!("{name},,,,{price}"));
            }
            for product in self.products.clone() {
                let size = 10_f64.powf(self.dice.real(least, most));
                let steady = self.about(size, 0.9, 1.1);
                let varies = self.dice.chance(if self.kind == Kind::Harsh { 0.3 } else { 0.8 });
                for economy in self.economies.clone() {
                    let demand = if varies { self.about(size, 0.6, 1.5) } else { steady };
                    self.line("customers", header, &format!("{name},{product},{economy},{demand},"));
                }
                total += size;
            }
        }
        total
    }

    fn suppliers(&mut self, suppliers: &[String], total: f64) {
        for (index, name) in suppliers.iter().enumerate() {
            let reliability = if index == 1 {
                self.dice.pick(&[0.8, 0.999, 1.0])
            } else {
                1.0
            };
            let line = format!(
                "{name},{},{},{reliability}",
                self.limit(0.5, 1.5 * total),
                self.cost(8.0)
            );
            self.line("suppliers", "supplier,supply,unit_cost,reliability", &line);
        }
    }

    fn facilities(&mut self, plants: &[String], total: f64) {
        let header = "facility,fixed_cost,capacity,unit_cost,usage,expansion_limit,expansion_cost";
        let capacity = total * self.dice.pick(&[0.6, 1.0, 1.5]);
        let fixed = (capacity * self.unit_cost * self.dice.pick(&[1.0, 4.0, 15.0])).clamp(2e5, 5e8);
        let weighty = self.dice.chance(0.4);
        for name in plants {
            let usage = if weighty {
                self.dice.pick(&[0.0, 0.3, 1.0, 1.7, 2.0])
            } else {
                1.0
            };
            let expansion = if self.dice.chance(0.4) {
                self.limit(0.8, total / 5.0)
            } else {
                0.0
            };
            let [fixed, capacity] = [self.about(fixed, 0.4, 2.5), self.limit(0.9, capacity)];
            let line = format!(
                "{name},{fixed},{capacity},{},{usage},{expansion},{}",
                self.cost(6.0),
                self.cost(25.0)
            );
            self.line("facilities", header, &line);
        }
    }

    fn arcs(&mut self, [suppliers, plants, customers]: [&[String]; 3], total: f64) {
        let is_matrix = self.kind == Kind::Matrix;
        let big_number = self.dice.pick(&[999_999.0, 1e9, 1e9]);
        let fills = self.kind != Kind::Wide || self.dice.chance(0.7);
        let (inbound, outbound, transfers) = if is_matrix { (0.5, 0.35, 0.0) } else { (0.85, 0.85, 0.1) };
        let limited = self.dice.pick(&[0.0, 0.15, 0.5]);
        for (starts, ends, density) in [
            (suppliers, plants, inbound),
            (plants, customers, outbound),
            (plants, plants, transfers),
        ] {
            // Without suppliers, a lane into a plant would stop it making anything.
            let is_transfer = starts == ends;
            for (from, to) in starts.iter().flat_map(|from| ends.iter().map(move |to| (from, to))) {
                let is_real = (from == "F1" && to == "C1") || self.dice.chance(density);
                let terms = match () {
                    () if from == to || (is_transfer && suppliers.is_empty()) => continue,
                    () if is_real => format!("{},{}", self.cost(15.0), self.limit(limited, total / 4.0)),
                    () if fills && !is_transfer => format!("{big_number},inf"),
                    () => continue,
                };
                self.line("arcs", "from,to,cost,capacity", &format!("{from},{to},{terms}"));
            }
        }
    }
}
