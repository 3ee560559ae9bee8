//! Small random networks with every feature of the case format.

use std::fmt::Write;

pub use crate::dice::Dice;
use crate::oracle::Tables;

pub fn random_case(dice: &mut Dice, facilities: u32) -> Tables {
    let names = |prefix: &str, count: u32| (1..=count).map(|at| format!("{prefix}{at}")).collect::<Vec<_>>();
    let suppliers = names("S", dice.between(0, 3));
    let plants = names("F", facilities);
    let customers = names("C", dice.between(2, 4));
    let products = names("P", dice.between(1, 2));
    let economies = names("t", dice.between(1, 3));
    let soft = [0.0, 0.7, 1.0][dice.between(0, 2) as usize];
    let mut tables = Tables::new();
    let mut line = |table: &str, text: String| writeln!(tables.entry(table.to_owned()).or_default(), "{text}").unwrap();

    line("scenarios", "scenario,probability".into());
    let weights: Vec<u32> = economies.iter().map(|_| dice.between(1, 9)).collect();
    economies.iter().zip(&weights).for_each(|(name, &own)| {
        line(
            "scenarios",
            format!("{name},{}", f64::from(own) / f64::from(weights.iter().sum::<u32>())),
        )
    });

    // Without suppliers, a facility that no lane enters makes what it ships.
    if !suppliers.is_empty() {
        line("suppliers", "supplier,product,supply,unit_cost,reliability".into());
    }
    for (index, name) in suppliers.iter().enumerate() {
        line(
            "suppliers",
            format!("{name},,,,{}", if index == 1 && dice.chance(0.7) { 0.8 } else { 1.0 }),
        );
        products.iter().for_each(|product| {
            line(
                "suppliers",
                format!(
                    "{name},{product},{},{},",
                    dice.maybe(0.6, 60, 200, "inf"),
                    dice.between(0, 9)
                ),
            )
        });
    }
    line(
        "facilities",
        "facility,product,scenario,fixed_cost,capacity,expansion_limit,expansion_cost,status,usage,unit_cost".into(),
    );
    for name in &plants {
        let status = ["open", "closed"]
            .get(dice.between(0, 19) as usize)
            .unwrap_or(&"candidate");
        let fixed = dice.maybe(0.95, 100, 900, "0");
        let capacity = dice.maybe(0.9, 30, 400 / facilities.min(5), "inf");
        line(
            "facilities",
            format!(
                "{name},,,{fixed},{capacity},{},{},{status},,",
                dice.maybe(0.4, 5, 40, ""),
                dice.between(0, 12)
            ),
        );
        products.iter().for_each(|product| {
            line(
                "facilities",
                format!("{name},{product},,,,,,,{},", dice.maybe(0.15, 0, 2, "1")),
            )
        });
        economies
            .iter()
            .for_each(|economy| line("facilities", format!("{name},,{economy},,,,,,,{}", dice.between(0, 8))));
    }
    line("customers", "customer,product,scenario,demand,shortage_cost".into());
    for name in &customers {
        line("customers", format!("{name},,,,{}", dice.maybe(soft, 30, 90, "")));
        for (product, economy) in products
            .iter()
            .flat_map(|product| economies.iter().map(move |economy| (product, economy)))
        {
            line(
                "customers",
                format!("{name},{product},{economy},{},", dice.maybe(0.95, 3, 35, "0")),
            );
        }
    }
    line("arcs", "from,to,scenario,cost,capacity".into());
    let layers = [
        (&suppliers, &plants, 0.8),
        (&plants, &plants, 0.15),
        (&plants, &customers, 0.75),
        (&suppliers, &customers, 0.08),
    ];
    for (starts, ends, density) in layers {
        for (from, to) in starts
            .iter()
            .flat_map(|from| ends.iter().map(move |to| (from, to)))
            .filter(|(from, to)| from != to)
        {
            if dice.chance(density) || (from == "F1" && to == "C1") {
                let only_in = if dice.chance(0.05) { "t1" } else { "" };
                line(
                    "arcs",
                    format!(
                        "{from},{to},{only_in},{},{}",
                        dice.between(0, 15),
                        dice.maybe(0.2, 10, 60, "")
                    ),
                );
            }
        }
    }
    if dice.chance(0.4) {
        line("rules", "facilities,min,max".into());
        line(
            "rules",
            format!("*,{},{}", dice.between(0, 2), dice.between(2, facilities)),
        );
        line("rules", format!("F1|F2,{},1", dice.between(0, 1)));
    }
    tables
}

/// The same case with other names, its rows in another order, and money in another unit.
pub fn disguised(tables: &Tables, dice: &mut Dice, money: f64) -> Tables {
    let disguise = |(name, text): (&String, &String)| {
        let mut lines: Vec<Vec<String>> = text
            .lines()
            .map(|line| line.split(',').map(str::to_owned).collect())
            .collect();
        let header = lines.remove(0);
        for (title, cell) in lines
            .iter_mut()
            .flat_map(|line| header.iter().zip(line))
            .filter(|(_, cell)| !cell.is_empty())
        {
            if title.starts_with("variance") {
                *cell = (cell.parse::<f64>().unwrap() * money * money).to_string();
            } else if title.ends_with("cost") || title.starts_with("mean") || title == "budget" {
                *cell = (cell.parse::<f64>().unwrap() * money).to_string();
            } else if ["supplier", "facility", "facilities", "customer", "from", "to"].contains(&title.as_str()) {
                *cell = cell.replace('F', "Usine é-").replace('C', "inf [").replace('S', "e");
            }
        }
        dice.shuffle(&mut lines);
        (
            name.clone(),
            [header]
                .iter()
                .chain(&lines)
                .map(|line| line.join(",") + "\n")
                .collect(),
        )
    };
    tables.iter().map(disguise).collect()
}
