//! Small random cases with many features at once, whose lanes all come from groups.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use crate::dice::Dice;

type Line = Vec<(&'static str, String)>;

macro_rules! line {
    ($($column:ident = $value:expr),* $(,)?) => { vec![$((stringify!($column), $value.to_string())),*] };
}

pub struct RichCase {
    tables: BTreeMap<&'static str, Vec<Line>>,
    settings: String,
    /// The kind of the facility `Like`, and its lines of facilities.csv and production.csv without its name, place or status.
    pub kind: &'static str,
    pattern: Vec<(&'static str, Line)>,
    is_on_globe: bool,
    pub customers: Vec<[f64; 2]>,
    pub is_uncertain: bool,
}

fn text_of(lines: &[Line]) -> String {
    let columns: IndexSet<&str> = lines.iter().flatten().map(|(column, _)| *column).collect();
    let mut text = Vec::from_iter(columns.iter().copied()).join(",") + "\n";
    for line in lines {
        let cell = |column: &&str| {
            line.iter()
                .find(|(own, _)| own == column)
                .map_or("", |(_, value)| value.as_str())
        };
        text += &(Vec::from_iter(columns.iter().map(cell)).join(",") + "\n");
    }
    text
}

/// The keys that the case has, each of which may be just one blank.
struct Keys {
    products: Vec<&'static str>,
    periods: Vec<&'static str>,
    scenarios: Vec<&'static str>,
}

impl RichCase {
    fn add(&mut self, table: &'static str, line: Line) {
        self.tables
            .entry(table)
            .or_default()
            .push(line.into_iter().filter(|(_, value)| !value.is_empty()).collect());
    }

    /// A unit of these is about a kilometre on the globe too.
    pub fn some_place(dice: &mut Dice) -> [f64; 2] {
        [dice.real(0.0, 300.0), dice.real(0.0, 300.0)]
    }

    fn placed(&self, [x, y]: [f64; 2]) -> Line {
        if !self.is_on_globe {
            return line!(x = x, y = y);
        }
        // The date line runs through the middle.
        let longitude = 178.5 + x / 100.0;
        line!(
            latitude = y / 110.0 - 18.0,
            longitude = if longitude > 180.0 {
                longitude - 360.0
            } else {
                longitude
            }
        )
    }

    fn add_customers(&mut self, dice: &mut Dice, keys: &Keys) {
        let shortage_cost = dice.maybe(0.6, 150, 500, "");
        let price = dice.maybe(0.15, 100, 400, "");
        let is_single_sourced = dice.chance(0.1);
        for index in 0..dice.between(4, 7) {
            let name = format!("C{index}");
            let place = Self::some_place(dice);
            self.customers.push(place);
            let own = line!(
                customer = name,
                shortage_cost = shortage_cost,
                price = price,
                single_source = if is_single_sourced { "yes" } else { "" }
            );
            self.add("customers", [own, self.placed(place)].concat());
            for product in &keys.products {
                for period in &keys.periods {
                    for scenario in &keys.scenarios {
                        self.add(
                            "customers",
                            line!(
                                customer = name,
                                product = product,
                                period = period,
                                scenario = scenario,
                                demand = dice.between(0, 12)
                            ),
                        );
                    }
                }
            }
        }
    }

    /// The lines of a depot or a plant, without its name, place or status.
    fn some_facility(dice: &mut Dice, keys: &Keys, kind: &str) -> Vec<Line> {
        let has_periods = keys.periods.len() > 1;
        let mut site = line!(
            kind = kind,
            pooled_cost = dice.maybe(0.2, 20, 150, ""),
            turns = dice.maybe(0.2, 1, 5, ""),
            emissions = dice.maybe(0.2, 1, 4, "")
        );
        if dice.chance(0.2) {
            site.extend(line!(
                expansion_limit = dice.between(5, 30),
                expansion_cost = dice.between(1, 40)
            ));
        }
        if has_periods && dice.chance(0.4) {
            site.extend(line!(
                holding_cost = dice.between(0, 5),
                storage_capacity = dice.maybe(0.5, 5, 30, ""),
                max_stock = dice.maybe(0.3, 5, 30, "")
            ));
        }
        let mut lines = vec![site];
        if dice.chance(0.3) {
            lines.push(line!(
                product = keys.products[0],
                usage = dice.pick(&[0.0, 0.5, 2.0]),
                product_capacity = dice.maybe(0.3, 10, 40, "")
            ));
        }
        let sizes: &[&str] = if dice.chance(0.35) { &["small", "large"] } else { &[""] };
        for (rank, size) in (1..).zip(sizes) {
            let capacity = if dice.chance(0.35) {
                "inf".to_owned()
            } else {
                (rank * dice.between(15, 60)).to_string()
            };
            let mut own = line!(
                size = size,
                capacity = capacity,
                fixed_cost = rank * dice.between(100, 900),
                unit_cost = dice.between(0, 20)
            );
            own.extend(line!(
                opening_cost = dice.maybe(0.3, 50, 600, ""),
                min_throughput = dice.maybe(0.08, 2, 10, "")
            ));
            if has_periods && sizes.len() > 1 {
                own.extend(line!(resize_cost = dice.maybe(0.4, 10, 200, "")));
            }
            lines.push(own);
        }
        lines
    }

    /// Its lines in each table.
    fn some_site(dice: &mut Dice, keys: &Keys, kind: &str, has_bills: bool) -> Vec<(&'static str, Line)> {
        let mut lines: Vec<_> = Self::some_facility(dice, keys, kind)
            .into_iter()
            .map(|line| ("facilities", line))
            .collect();
        for product in keys.products.iter().filter(|_| kind == "plant" && has_bills) {
            lines.push((
                "production",
                line!(
                    product = product,
                    unit_cost = dice.between(1, 20),
                    capacity = dice.maybe(0.3, 20, 60, "")
                ),
            ));
        }
        lines
    }

    fn add_facility(&mut self, name: &str, lines: &[(&'static str, Line)], own: Line) {
        self.add("facilities", [line!(facility = name), own].concat());
        for (table, line) in lines {
            self.add(table, [line!(facility = name), line.clone()].concat());
        }
    }

    /// How a facility of the case itself stands.
    fn some_standing(&self, dice: &mut Dice, lines: &[(&str, Line)], may_fail: bool) -> Line {
        let mut own = self.placed(Self::some_place(dice));
        own.extend(line!(
            status = dice.pick(&["candidate", "candidate", "candidate", "closed", "open"])
        ));
        if dice.chance(0.5) {
            own.extend(line!(
                existing = "yes",
                closing_cost = i64::from(dice.between(0, 400)) - 100
            ));
            let holds_stock = lines
                .iter()
                .any(|(_, line)| line.iter().any(|(column, _)| *column == "holding_cost"));
            own.extend(line!(
                initial_stock = if holds_stock {
                    dice.maybe(0.5, 1, 3, "")
                } else {
                    String::new()
                }
            ));
        }
        if may_fail && dice.chance(0.15) {
            own.extend(line!(reliability = 0.8));
        }
        own
    }

    fn add_lanes(&mut self, dice: &mut Dice, keys: &Keys, from: &str, to: &str) {
        let mut line = line!(
            from = from,
            to = to,
            cost = dice.maybe(0.5, 1, 15, ""),
            max_distance = dice.maybe(0.2, 170, 300, "")
        );
        if dice.chance(0.3) {
            line.extend(line!(
                rate_card = dice.pick(&["zones|truck", "truck"]),
                shipment_weight = dice.maybe(0.4, 5, 60, "")
            ));
        } else {
            line.extend(line!(
                cost_per_distance = dice.real(0.05, if to == "customers" { 0.9 } else { 0.4 })
            ));
        }
        line.extend(line!(
            speed = dice.maybe(0.3, 50, 150, ""),
            emissions_per_distance = if dice.chance(0.2) { "0.02" } else { "" }
        ));
        line.extend(line!(
            capacity = dice.maybe(0.1, 15, 60, ""),
            duty_rate = if dice.chance(0.1) { "0.2" } else { "" }
        ));
        if to != "customers" && keys.periods.len() > 1 && dice.chance(0.15) {
            self.add(
                "arcs",
                line!(from = from, to = to, mode = "sea", cost_per_distance = 0.02, lag = 1),
            );
        }
        if dice.chance(0.15) {
            self.add(
                "arcs",
                line!(
                    from = from,
                    to = to,
                    mode = "air",
                    cost = dice.between(30, 90),
                    transit_days = 0.5
                ),
            );
        }
        self.add("arcs", line);
    }

    fn add_network(&mut self, dice: &mut Dice, keys: &Keys) {
        let has_plants = dice.chance(0.4);
        let has_suppliers = dice.chance(0.7);
        let has_bills = has_plants && has_suppliers && dice.chance(0.5);
        for product in keys.products.iter().filter(|_| has_bills) {
            self.add(
                "bom",
                line!(product = product, component = "part", quantity = dice.pick(&[0.5, 2.0])),
            );
        }
        for index in 0..if has_suppliers { dice.between(1, 2) } else { 0 } {
            let name = format!("S{index}");
            let mut own = line!(
                supplier = name,
                total_supply = dice.maybe(0.4, 30, 120, "inf"),
                fixed_cost = dice.maybe(0.2, 50, 500, "")
            );
            own.extend(line!(
                unit_cost = if dice.chance(0.04) {
                    -3
                } else {
                    i64::from(dice.between(1, 40))
                }
            ));
            own.extend(line!(reliability = if dice.chance(0.1) { "0.9" } else { "" }));
            self.add("suppliers", [own, self.placed(Self::some_place(dice))].concat());
        }

        self.kind = if has_plants && dice.chance(0.35) { "plant" } else { "dc" };
        self.pattern = Self::some_site(dice, keys, self.kind, has_bills);
        let standing = self.some_standing(dice, &self.pattern, false);
        self.add_facility("Like", &self.pattern.clone(), standing);
        for (kind, is_wanted) in [("dc", true), ("plant", has_plants)] {
            for index in 0..if is_wanted {
                dice.between(u32::from(kind != self.kind), 2)
            } else {
                0
            } {
                let lines = Self::some_site(dice, keys, kind, has_bills);
                let standing = self.some_standing(dice, &lines, true);
                self.add_facility(&format!("{kind}{index}"), &lines, standing);
            }
        }

        let links = [
            ("suppliers", if has_plants { "plant" } else { "dc" }, has_suppliers),
            ("plant", "dc", has_plants),
            ("dc", "customers", true),
            ("plant", "customers", has_plants && dice.chance(0.3)),
            ("suppliers", "customers", has_suppliers && dice.chance(0.1)),
            ("dc", "dc", (has_suppliers || has_plants) && dice.chance(0.2)),
        ];
        for (from, to, _) in links.into_iter().filter(|&(.., is_wanted)| is_wanted) {
            self.add_lanes(dice, keys, from, to);
        }
    }

    pub fn drawn(dice: &mut Dice) -> Self {
        let keys = Keys {
            products: if dice.chance(0.5) { vec!["A", "B"] } else { vec!["A"] },
            periods: if dice.chance(0.3) {
                vec!["t1", "t2", "t3"]
            } else {
                vec![""]
            },
            scenarios: if dice.chance(0.4) {
                vec!["low", "high"]
            } else {
                vec![""]
            },
        };
        let mut case = Self {
            tables: BTreeMap::new(),
            settings: format!(
                "format = 3\ncarrying_rate = 0.3\npooling_step = 3\ncarbon_price = {}\n",
                dice.pick(&[0, 0, 2])
            ),
            kind: "",
            pattern: Vec::new(),
            is_on_globe: dice.chance(0.5),
            customers: Vec::new(),
            is_uncertain: keys.scenarios.len() > 1,
        };
        for (rank, period) in (0..).zip(&keys.periods).filter(|(_, period)| !period.is_empty()) {
            case.add("periods", line!(period = period, discount_factor = 0.9_f64.powi(rank)));
        }
        for (scenario, probability) in keys
            .scenarios
            .iter()
            .zip([0.7, 0.3])
            .filter(|(scenario, _)| !scenario.is_empty())
        {
            case.add("scenarios", line!(scenario = scenario, probability = probability));
        }
        case.add_customers(dice, &keys);
        case.add_network(dice, &keys);

        let parts = case.tables.contains_key("bom").then_some("part");
        for product in keys.products.iter().copied().chain(parts) {
            case.add(
                "products",
                line!(
                    product = product,
                    weight = dice.between(1, 5),
                    value = dice.between(10, 90)
                ),
            );
        }
        // A further zone may be the cheaper.
        for (distance, weight) in [(80, 0), (80, 20), (200, 0), (330, 10)] {
            case.add(
                "rates",
                line!(
                    rate_card = "zones",
                    max_distance = distance,
                    min_weight = weight,
                    per_weight = dice.between(3, 25),
                    minimum = 40
                ),
            );
        }
        case.add(
            "rates",
            line!(
                rate_card = "truck",
                per_shipment = 30,
                per_distance = dice.real(1.0, 6.0),
                minimum = dice.between(50, 500),
                vehicle_weight = 40
            ),
        );
        for index in 0..if dice.chance(0.3) { 6 } else { 0 } {
            case.add(
                "history",
                line!(
                    from = "Like",
                    to = format!("C{}", index % 3),
                    product = "A",
                    shipment = index,
                    quantity = dice.between(1, 25)
                ),
            );
        }
        if dice.chance(0.3) {
            let limit = if dice.chance(0.7) {
                line!(distance = dice.between(60, 160))
            } else {
                line!(days = 1.2)
            };
            case.add(
                "service",
                [
                    line!(
                        customers = "*",
                        share = dice.real(0.3, 0.9),
                        penalty = dice.maybe(0.5, 10, 150, "")
                    ),
                    limit,
                ]
                .concat(),
            );
        }
        if dice.chance(0.1) {
            case.add("rules", line!(facilities = "*", max = dice.between(2, 4)));
        }
        case
    }

    /// Lists a copy of `Like` at each of these places, and has so many of its kind open.
    pub fn with_candidates(&self, places: &[[f64; 2]], count: Option<usize>) -> BTreeMap<String, String> {
        let mut case = Self {
            tables: self.tables.clone(),
            settings: self.settings.clone(),
            pattern: Vec::new(),
            customers: Vec::new(),
            ..*self
        };
        for (index, &place) in places.iter().enumerate() {
            case.add_facility(&format!("New{index}"), &self.pattern, self.placed(place));
        }
        if let Some(count) = count {
            case.add("rules", line!(facilities = self.kind, min = count, max = count));
        }
        let tables = case
            .tables
            .iter()
            .map(|(name, lines)| ((*name).to_owned(), text_of(lines)));
        tables
            .chain([("case.toml".to_owned(), case.settings.clone())])
            .collect()
    }
}
