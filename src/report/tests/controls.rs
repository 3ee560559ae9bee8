//! The report's map, filters and comparison, on real results and with real input.

use std::fs;
use std::path::{Path, PathBuf};

use super::browser::Browser;
use super::examples::HOSTILE_NAMES;
use super::html::{assert_drawn_with_numbers, assert_nothing_fetched, assert_nothing_injected};
use crate::{Case, ChosenDesign, Objective, Options, Parameter, ReportFormat, Style, Sweep, Table, WhatIf};

fn shipped(name: &str) -> Case {
    Case::load(format!("{}/cases/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn depots_compared() -> Table {
    let case = shipped("depots");
    crate::compare(&case, case.what_ifs().unwrap(), &Options::default()).unwrap()
}

/// A browser with the table's report open.
fn showing(name: &str, table: &Table) -> Option<Browser> {
    let mut browser = Browser::start()?;
    browser.open(name, &table.render(ReportFormat::Html).unwrap());
    Some(browser)
}

/// Where a site is drawn, once the map has come to rest.
fn place(browser: &mut Browser, site: &str) -> [f64; 2] {
    browser.wait_until("!document.querySelector('#network .scene').hasAttribute('transform')");
    let script = format!(
        "{{ const node = [...document.querySelectorAll('#network .node')].find(node => node.textContent.startsWith('{site}:'));
            const {{ e, f }} = node.transform.baseVal[0].matrix; [e, f] }}"
    );
    serde_json::from_value(browser.evaluate(&script)).unwrap()
}

/// How far apart two sites of the depots case are drawn, which shows the map's scale.
fn apart(browser: &mut Browser) -> f64 {
    let [leeds_x, leeds_y] = place(browser, "Leeds");
    let [newcastle_x, newcastle_y] = place(browser, "Newcastle");
    (leeds_x - newcastle_x).hypot(leeds_y - newcastle_y)
}

#[track_caller]
fn assert_about(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() <= 0.02 * expected.abs(),
        "{actual} is not {expected}"
    );
}

#[test]
fn the_map_of_greenfield_shades_each_territory_in_its_own_colour() {
    let request = crate::Greenfield::like("Dartford").sites([2, 3]);
    let table = crate::greenfield(&shipped("depots"), &request, &Options::default()).unwrap();
    let Some(mut browser) = showing("greenfield", &table) else {
        return;
    };
    let colours =
        "new Set([...document.querySelectorAll('#network .node .customer')].map(node => node.style.fill)).size";
    assert_eq!(browser.evaluate(colours), 3);
    let territories = browser.texts("#network .territory");
    assert!(
        territories
            .iter()
            .any(|text| text.starts_with("Motherwell's territory: 3 customers")),
        "{territories:?}"
    );

    browser.click("#plans tr[data-row='0']");
    assert_eq!(browser.texts("#network .territory").len(), 2);
    assert_drawn_with_numbers(&mut browser);
}

#[test]
fn the_map_has_land_under_its_sites_and_moves_by_mouse_and_by_keyboard() {
    let Some(mut browser) = showing("depots", &depots_compared()) else {
        return;
    };
    let is_land = |browser: &mut Browser, [x, y]: [f64; 2]| {
        browser.evaluate(&format!(
            "document.querySelector('#network .countries').isPointInFill(new DOMPoint({x}, {y}))"
        ))
    };
    let [x, y] = place(&mut browser, "Newcastle");
    let start = apart(&mut browser);
    assert_eq!(is_land(&mut browser, [x - 20.0, y]), true);
    assert_eq!(is_land(&mut browser, [x + 100.0, y]), false);
    assert_eq!(browser.texts("#network .credit"), ["Made with Natural Earth"]);

    browser.drag("#network", [60.0, -40.0]);
    let moved = place(&mut browser, "Newcastle");
    assert_about(moved[0] - x, 60.0);
    assert_about(moved[1] - y, -40.0);
    browser.click("#map-buttons button");
    assert_about(apart(&mut browser), 1.6 * start);
    browser.click("#map-buttons button:last-of-type");
    assert_eq!(place(&mut browser, "Newcastle"), [x, y]);
    browser.zoom_by_wheel("#network", -120.0);
    browser.wait_until("camera.zoom > 1");
    assert_about(apart(&mut browser), 2_f64.sqrt() * start);

    browser.press("#network", &["0", "ArrowLeft"]);
    assert_about(place(&mut browser, "Newcastle")[0] - x, 80.0);
    browser.press("#network", &["-"]);
    assert_about(apart(&mut browser), start / 1.6);
    assert_nothing_fetched(&mut browser);
    assert_drawn_with_numbers(&mut browser);
}

#[test]
fn two_plans_stand_side_by_side_with_what_changes() {
    let table = depots_compared();
    let Some(mut browser) = showing("depots", &table) else {
        return;
    };
    assert_eq!(browser.texts("#headline p").len(), 3);
    assert_eq!(browser.texts("#rival-maps h3"), ["base", "today"]);
    let changes = "Against base, today adds Northampton, Swindon; drops Dartford, Warrington, Motherwell.";
    assert_eq!(browser.texts("#rival-changes"), [changes]);
    let costs = browser.texts("#rival-costs tbody tr");
    assert!(costs.contains(&"Investment1,760,0001,550,000-210,000".to_owned()));
    let saved = table.rows().last().unwrap().variation.increase.unwrap();
    assert_eq!(
        browser.texts("#rival-costs tfoot td")[2].replace(',', ""),
        format!("+{saved:.0}")
    );

    browser.press("#overview .line", &["Tab", "Enter"]);
    assert_eq!(browser.texts("#rival-maps h3"), ["diesel up a half", "base"]);
    browser.press("#rival-choice", &["End"]);
    browser.press("#plan-choice", &["Home"]);
    assert_eq!(browser.texts("#rival-maps h3"), ["base", "today"]);
    assert_eq!(browser.texts("#utilisation tbody th").len(), 3);
    assert_eq!(
        browser.texts("#cost-kinds tfoot td")[1],
        browser.texts("#plans td[data-key=mean]")[0]
    );
}

#[test]
fn flows_are_filtered_by_product_period_and_scenario() {
    let case = Case::from_tables([
        ("periods", "period\nspring\nautumn\n"),
        ("scenarios", "scenario,probability\ncalm,0.75\nbusy,0.25\n"),
        ("facilities", "facility,period,fixed_cost,capacity\nPlant,,1,inf\n"),
        (
            "customers",
            "customer,product,period,scenario,demand\nCity,nuts,,,4\nCity,bolts,spring,,0\nCity,bolts,autumn,calm,10\nCity,bolts,autumn,busy,50\n",
        ),
        ("arcs", "from,to,cost\nPlant,City,1\n"),
    ]);
    let table = crate::solve(&case.unwrap(), &Options::default()).unwrap();
    let Some(mut browser) = showing("filters", &table) else {
        return;
    };
    let mut flow_after = |filter: &str, key: &str| {
        browser.press(&format!("#filter-{filter}"), &[key]);
        browser.texts("#network .flow:has(title)").concat()
    };
    assert_eq!(flow_after("product", "Home"), "Plant → City: 28");
    assert_eq!(flow_after("product", "End"), "Plant → City: 20");
    assert_eq!(flow_after("period", "ArrowDown"), "");
    assert_eq!(flow_after("period", "ArrowDown"), "Plant → City: 20");
    assert_eq!(flow_after("scenario", "End"), "Plant → City: 50");
    assert_eq!(flow_after("product", "Home"), "Plant → City: 54");
    let shown = "A line's width shows its flow of all products together in autumn, in the scenario busy.";
    assert_eq!(browser.texts("#flows-shown"), [shown]);
}

/// A table of each question that has a report of its own.
fn one_of_each(case: &Case, what_if: WhatIf) -> [(&'static str, Table); 6] {
    let options = Options::default().minimize(Objective::Mean);
    let demand = Parameter::new("customers", "demand");
    let best = crate::solve(case, &options.clone().alternatives(3, crate::Distinction::Sites)).unwrap();
    let design = ChosenDesign::of_row(&best.rows()[0]);
    [
        ("compare", crate::compare(case, &[what_if], &options).unwrap()),
        (
            "sweep",
            crate::sweep(case, &Sweep::multiplying(demand, 0.5, 2.0).steps(1), &options).unwrap(),
        ),
        ("stress", crate::stress(case, Some(&design), &options).unwrap()),
        ("evaluate", crate::evaluate(case, &design, &options).unwrap()),
        ("explore", crate::explore(case, &options, |_| Ok(())).unwrap()),
        ("alternatives", best),
    ]
}

#[test]
fn each_page_fits_a_phone_and_a_sheet_of_paper() {
    let Some(mut browser) = Browser::start() else { return };
    let outage = WhatIf::new(
        "shaky port",
        [Parameter::new("suppliers", "reliability").site("Liverpool").set(0.9)],
    );
    let pages =
        one_of_each(&shipped("depots"), outage).map(|(name, table)| (name, table.render(ReportFormat::Html).unwrap()));
    browser.resize(375, true);
    for (name, page) in &pages {
        browser.open(name, page);
        assert_eq!(browser.evaluate("document.documentElement.scrollWidth"), 375, "{name}");
        assert_eq!(
            browser.evaluate("['network', 'distribution'].map(byId).every(box => box.scrollWidth <= box.clientWidth)"),
            true,
            "{name}"
        );
        assert_eq!(
            browser.texts("#overview svg, #frontier svg").len(),
            usize::from(*name != "explore"),
            "{name}"
        );
        assert_drawn_with_numbers(&mut browser);
    }
    let start = apart(&mut browser);
    browser.pinch("#network", 80.0, 120.0);
    browser.wait_until("camera.zoom > 1.4");
    assert_about(apart(&mut browser), 1.5 * start);

    let (_, comparison) = &pages[0];
    browser.open("compare", comparison);
    browser.press("#plan-choice", &["ArrowDown"]);
    assert_eq!(
        browser.texts("#dearest tbody tr").len(),
        6,
        "the what-if has scenarios of its own"
    );

    browser.look_as_printed();
    for (name, page) in &pages {
        browser.open(name, page);
        assert!(browser.texts("select, #map-buttons").is_empty(), "{name}");
        let widest = "Math.max(...[...document.querySelectorAll('table, main svg:not(svg svg)')].map(box => box.getBoundingClientRect().right))";
        assert!(browser.evaluate(widest).as_f64().unwrap() <= 718.0, "{name} is cut off");
    }
}

#[test]
fn hostile_names_stay_text_in_every_chart_and_sentence() {
    let Some(mut browser) = Browser::start() else { return };
    let [site, other, product, customer] =
        [4, 5, 9, 3].map(|index| format!("\"{}\"", HOSTILE_NAMES[index].replace('"', "\"\"")));
    let facilities =
        format!("facility,fixed_cost,capacity,latitude,longitude\n{site},10,5,50,179\n{other},30,50,55,-170\n");
    let customers = format!(
        "customer,product,demand,price,latitude,longitude\n{customer},{product},3,1,52,175\n{customer},{site},1,1,52,175\n"
    );
    let tables = [
        ("facilities", &*facilities),
        ("customers", &customers),
        ("arcs", "from,to,cost\nfacilities,customers,1\n"),
    ];
    let growth = WhatIf::new(HOSTILE_NAMES[4], [Parameter::new("customers", "demand").multiply(2.0)]);
    for (name, table) in one_of_each(&Case::from_tables(tables).unwrap(), growth) {
        browser.open(&format!("hostile-{name}"), &table.render(ReportFormat::Html).unwrap());
        assert_nothing_injected(&mut browser);
        assert!(
            browser.texts("#headline p").concat().contains(HOSTILE_NAMES[4]),
            "{name}"
        );
        assert_drawn_with_numbers(&mut browser);
    }
}

const FIRST_RELEASE: &str = "release-92f0505";
const SECOND_RELEASE: &str = "release-da8b222";

/// The folders that a user may pass as templates: all that `folder` holds, and each of its report's files alone.
fn whole_and_each_file_alone(folder: &Path, scratch: &Path) -> Vec<PathBuf> {
    let mut folders = vec![folder.to_owned()];
    for entry in fs::read_dir(folder).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if name.starts_with("report") {
            let alone = scratch.join(&name);
            fs::create_dir(&alone).unwrap();
            fs::copy(folder.join(&name), alone.join(&name)).unwrap();
            folders.push(alone);
        }
    }
    folders
}

fn released_templates(release: &str) -> PathBuf {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    fixtures.join(release).join("templates")
}

fn open_with_templates(browser: &mut Browser, table: &Table, folder: &Path) {
    let style = Style::from(ReportFormat::Html).templates(folder).unwrap();
    browser.open("overridden", &crate::report::render(table, &style).unwrap());
}

#[test]
fn the_first_release_s_templates_work_together_and_each_among_the_built_in_ones() {
    let Some(mut browser) = Browser::start() else { return };
    let table = crate::frontier(&shipped("depots"), &Options::default(), 5).unwrap();
    let scratch = tempfile::tempdir().unwrap();
    for folder in whole_and_each_file_alone(&released_templates(FIRST_RELEASE), scratch.path()) {
        open_with_templates(&mut browser, &table, &folder);
        browser.click("#plans tr[data-row='1']");
        assert_eq!(browser.texts("#plan-built span"), table.rows()[1].open, "{folder:?}");
        assert_eq!(browser.texts("#network .node").len(), 21, "{folder:?}");
        assert_drawn_with_numbers(&mut browser);
    }
}

#[test]
fn the_second_release_s_templates_work_together_and_each_among_the_built_in_ones() {
    let Some(mut browser) = Browser::start() else { return };
    // With places, periods and two plans, the page needs every script.
    let case = Case::from_tables([
        ("periods", "period\nspring\nautumn\n"),
        ("scenarios", "scenario,probability\ncalm,0.75\nbusy,0.25\n"),
        (
            "facilities",
            "facility,fixed_cost,capacity,latitude,longitude\nNear,1,20,53,-1\nFar,2,20,55,-3\n",
        ),
        ("customers", "customer,demand,latitude,longitude\nCity,4,52,-2\n"),
        ("arcs", "from,to,cost\nfacilities,customers,1\n"),
    ]);
    let options = Options::default()
        .minimize(Objective::Mean)
        .alternatives(2, crate::Distinction::Sites);
    let table = crate::solve(&case.unwrap(), &options).unwrap();

    let scratch = tempfile::tempdir().unwrap();
    let mut folders = whole_and_each_file_alone(&released_templates(SECOND_RELEASE), scratch.path());
    // The built-in scripts are modules, and must also work when a user passes them back.
    let written_out = scratch.path().join("written-out");
    crate::write_templates(&written_out).unwrap();
    folders.push(written_out);
    for folder in folders {
        open_with_templates(&mut browser, &table, &folder);
        browser.press("#plan-choice", &["End"]);
        browser.press("#filter-period", &["End"]);
        browser.press("#network", &["+"]);
        assert_eq!(browser.texts("#plan-built span"), table.rows()[1].open, "{folder:?}");
        assert!(browser.texts("#flows-shown")[0].contains("in autumn"), "{folder:?}");
        for part in [
            "#distribution > svg",
            "#network.zoomed .countries",
            "#road-map .state",
            "#cost-kinds td",
            "#rival-maps .flow",
        ] {
            assert!(!browser.texts(part).is_empty(), "{folder:?} lacks {part}");
        }
        assert_drawn_with_numbers(&mut browser);
    }
}

#[test]
fn the_map_follows_the_branch_that_is_picked() {
    let options = Options::default().notice(1);
    let table = crate::solve(&shipped("expansion"), &options).unwrap();
    let Some(mut browser) = showing("policy", &table) else {
        return;
    };
    let is_built = |browser: &mut Browser, site: &str| {
        let nodes = browser.texts("#network .node");
        nodes
            .iter()
            .any(|node| node.starts_with(site) && !node.contains("not open"))
    };
    let outline = table.rows()[0].policy.as_ref().unwrap();
    assert_eq!(browser.texts("#policy-steps tbody tr").len(), outline.steps.len());
    assert_eq!(browser.texts("#policy-tree button").len(), outline.branches.len());
    assert!(is_built(&mut browser, "Zaragoza"));

    let zaragoza = table
        .summary
        .sites
        .iter()
        .position(|site| site.name == "Zaragoza")
        .unwrap();
    for has_it in [false, true] {
        let mut leaves = outline.leaves.iter();
        let leaf = leaves
            .find(|&&leaf| outline.branches[leaf].open.contains(&zaragoza) == has_it)
            .unwrap();
        browser.click(&format!("#policy-tree [data-branch='{leaf}']"));
        assert_eq!(is_built(&mut browser, "Zaragoza"), has_it);
        assert_eq!(browser.texts("#policy-tree .followed").len(), 5);
        assert_drawn_with_numbers(&mut browser);
    }
    assert_nothing_fetched(&mut browser);
}
