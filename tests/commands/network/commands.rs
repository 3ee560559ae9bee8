//! What the commands say of a full network.

use crate::support::{Desk, assert_near, column, number, records};

const FACILITIES: &str = "facility,size,fixed_cost,capacity,existing,closing_cost,emissions\n\
                          Old,,90,10,yes,4,3\nNew,small,10,5,,,1\nNew,large,20,10,,,1\n";

/// The best design closes Old, builds New large, contracts the supplier and the rail lane, and earns 211.
fn shop() -> Desk {
    let desk = Desk::new();
    let tables = [
        (
            "suppliers",
            "supplier,product,supply,unit_cost,fixed_cost\nMill,flour,100,2,5\n",
        ),
        ("facilities", FACILITIES),
        ("production", "facility,product,unit_cost\nOld,bread,3\nNew,bread,3\n"),
        ("bom", "product,component,quantity\nbread,flour,0.5\n"),
        (
            "customers",
            "customer,product,demand,price,shortage_cost,single_source\nTown,bread,10,31,0,yes\n",
        ),
        (
            "arcs",
            "from,to,mode,cost,fixed_cost\nMill,facilities,,0,\nfacilities,Town,road,4,\nNew,Town,rail,1,10\n",
        ),
        ("case.toml", "carbon_price = 1"),
    ];
    desk.case("shop", &tables);
    desk
}

#[test]
fn a_run_folder_holds_every_decision_and_each_kind_of_cost() {
    let desk = shop();
    let row = &desk.table("run shop --out kept")[0];
    assert_eq!(
        ["open", "mean", "profit", "emissions"].map(|key| &*row[key]),
        ["New (large)", "-211", "211", "10"]
    );
    assert_eq!(
        desk.read("kept/plans/mean/design.csv"),
        "decision,site,size,from,from_type,to,to_type,mode\nopen,New,large,,,,,\nclose,Old,,,,,,\nsupplier,Mill,,,,,,\n\
         lane,,,New,facility,Town,customer,rail\nsource,,,New,facility,Town,customer,\n"
    );
    let sheet = |name: &str| records(&desk.read(&format!("kept/plans/mean/{name}.csv")));
    assert_eq!(column(&sheet("flows"), "mode"), ["", "rail"]);
    assert_eq!(column(&sheet("production"), "quantity"), ["10"]);
    let kinds = [
        "investment",
        "closing",
        "contracts",
        "purchase",
        "production",
        "freight",
        "carbon",
        "revenue",
    ];
    let costs = kinds.map(|kind| number(&sheet("scenario_costs")[0], kind));
    assert_eq!(costs, [20.0, 4.0, 15.0, 10.0, 30.0, 10.0, 10.0, -310.0]);
    let design = &desk.json("report kept")["rows"][0]["design"];
    assert_eq!(
        (design.as_array().unwrap().len(), &design[3]["mode"]),
        (5, &"rail".into())
    );
}

#[test]
fn reports_speak_of_profit_where_there_are_prices() {
    let desk = shop();
    for format in ["table", "markdown", "latex", "html", "svg", "pgfplots"] {
        let text = desk
            .scdgen(&format!("frontier shop --format {format}"))
            .exits(0)
            .out
            .to_lowercase();
        assert!(text.contains("profit") && !text.contains("expected cost"), "{format}");
    }
    desk.scdgen("evaluate shop --open New").exits(0).says("Profit");
    assert!(
        !desk
            .scdgen("run cases/wine --goal 1")
            .exits(0)
            .out
            .to_lowercase()
            .contains("profit")
    );
}

#[test]
fn evaluate_takes_a_design_as_it_is_and_completes_a_list_of_sites() {
    let desk = shop();
    let mean = |options: &str| number(&desk.table(&format!("evaluate shop {options}"))[0], "mean");
    desk.write(
        "road.csv",
        "decision,site,size,from,to\nopen,New,small,,\nsupplier,Mill,,,\nsource,,,New,Town\n",
    );
    assert_eq!(mean("--design road.csv"), 19.0 - 5.0 * (31.0 - 9.0));
    assert_eq!(mean("--open New"), -211.0);
    assert_eq!(mean("--open Old"), 95.0 - 10.0 * (31.0 - 11.0));
    let mistakes = [
        ("open,New,huge,,", "bad.csv:2: the size of \"New\" is \"huge\""),
        ("source,,,Old,Town", "Town's source Old isn't open"),
        (
            "lane,,,Old,Town",
            "bad.csv:2: no arc from \"Old\" to \"Town\" without a mode has a fixed_cost",
        ),
    ];
    for (line, message) in mistakes {
        desk.write("bad.csv", &format!("decision,site,size,from,to\n{line}\n"));
        desk.scdgen("evaluate shop --design bad.csv").exits(2).says(message);
    }
}

#[test]
fn infeasibility_names_the_requirement_that_cannot_be_kept() {
    let plain = [
        (
            "facilities",
            "facility,fixed_cost,capacity,emissions\nA,1,6,2\nB,1,6,3\n",
        ),
        ("customers", "customer,demand\nC,10\n"),
        ("arcs", "from,to,cost,distance\nA,C,1,50\nB,C,1,500\n"),
    ];
    let changes = [
        (
            "case.toml",
            "emissions_limit = 20",
            "the least limit that can be kept is 24",
        ),
        (
            "customers",
            "customer,demand,single_source\nC,10,yes\n",
            "no one site can send all that must go to C",
        ),
        (
            "service",
            "customers,distance,share\n*,100,0.9\n",
            "90% within 100 km for all customers is missed by a quantity of 3",
        ),
        (
            "facilities",
            "facility,fixed_cost,capacity,min_throughput\nA,1,6,6\nB,1,6,6\n",
            "keeps the minimum throughputs",
        ),
        (
            "arcs",
            "from,to,cost,min_flow\nA,C,1,6\nB,C,1,5\n",
            "keeps the minimum flows",
        ),
    ];
    for (table, text, cause) in changes {
        let desk = Desk::new();
        desk.case("case", &[&plain[..], &[(table, text)]].concat());
        desk.scdgen("run case").exits(1).says("infeasible").says(cause);
    }
}

/// Eight alike sites that each fail one time in four. With `n` of them open, all are down one time in 4ⁿ.
#[test]
fn failures_of_facilities_are_listed_while_few_and_else_drawn() {
    let desk = Desk::new();
    let case = |name: &str, count: usize| {
        let sites: String = (0..count).map(|at| format!("F{at},100,inf,0.75,5\n")).collect();
        let facilities = format!("facility,fixed_cost,capacity,reliability,min_throughput\n{sites}");
        let customers = "customer,demand,shortage_cost\nC,20,100\n";
        desk.case(
            name,
            &[
                ("facilities", &facilities),
                ("customers", customers),
                ("arcs", "from,to,cost\nfacilities,C,0\n"),
            ],
        );
    };
    case("few", 8);
    assert_near(number(&desk.table("run few")[0], "mean"), 200.0 + 2000.0 / 16.0, 1e-9);
    case("many", 30);
    desk.scdgen("run many")
        .exits(2)
        .says("30 unreliable facilities")
        .says("scdgen sample");
    desk.scdgen("sample many --scenarios 400 --seed 3 --out drawn")
        .exits(0)
        .says("failures are drawn");
    // Each site is down in exactly its share, and its minimum lapses then.
    assert_near(
        number(&desk.table("evaluate drawn --open F7")[0], "mean"),
        100.0 + 2000.0 / 4.0,
        1e-9,
    );
    let checked = &desk.table("replicate many --open F0,F1 --scenarios 40 --replications 12 --gap 0.05")[0];
    assert!(
        (number(checked, "mean_low")..number(checked, "mean_high")).contains(&325.0),
        "{checked:?}"
    );
}

/// The means are from a model of each case that was written apart from scdgen.
#[test]
fn the_examples_are_clean_and_solved() {
    let desk = Desk::new();
    let means = [
        ("distribution", 14_651_580.0),
        ("manufacturer", -10_322_918.0),
        ("carbon", 104_571_345.0),
        ("expansion", 108_310_845.25),
        ("importer", 10_035_485.85),
        ("recycler", -4_182_483.49),
    ];
    for (example, mean) in means {
        desk.scdgen(&format!("init {example} --example {example}")).exits(0);
        desk.scdgen(&format!("init {example}.xlsx --example {example}"))
            .exits(0);
        assert_eq!(desk.scdgen(&format!("check {example}")).exits(0).err, "");
        for case in [example.to_owned(), format!("{example}.xlsx")] {
            assert_near(number(&desk.table(&format!("run {case}"))[0], "mean"), mean, 1e-6);
        }
        let settings = desk.read(&format!("{example}/case.toml"));
        for command in settings.lines().filter_map(|line| line.strip_prefix("#   scdgen ")) {
            desk.scdgen(&command.replacen(" .", &format!(" {example}"), 1)).exits(0);
        }
    }
}
