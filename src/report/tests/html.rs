//! The HTML report, in a browser.

use super::browser::Browser;
use super::examples::{self, HOSTILE_NAMES};
use super::{document_as, table_as};
use crate::report::ReportFormat::Html;

const IDS: &str = "#plans td[data-key=id]";

/// Fails if a script has put a missing value or a failed sum into the page.
pub fn assert_drawn_with_numbers(browser: &mut Browser) {
    assert_eq!(
        browser.evaluate("/NaN|Infinity|undefined/.test(document.querySelector('main').innerHTML)"),
        false
    );
}

pub fn assert_nothing_fetched(browser: &mut Browser) {
    assert_eq!(browser.evaluate("performance.getEntriesByType('resource').length"), 0);
}

/// Fails if a hostile name has run, or has added an image or a script to the page's own two.
pub fn assert_nothing_injected(browser: &mut Browser) {
    let traces = "[window.injected, document.scripts.length, document.images.length].join()";
    assert_eq!(browser.evaluate(traces), ",2,0");
}

#[test]
fn picking_a_point_shows_its_plan_and_headings_sort() {
    let Some(mut browser) = Browser::start() else { return };
    browser.open("wine", &table_as(Html, &examples::wine(55)));
    assert_eq!(
        browser.texts("#plan-title"),
        ["Plan 2"],
        "the page opens on the plan of least mean"
    );
    browser.click("#plans tr[data-row='0']");
    assert_eq!(browser.texts("#plan-built span"), ["E", "F", "G"]);
    assert_eq!(browser.texts("#network .arrow").len(), 2, "both ways of the cycle");

    browser.click(".point[data-row='1']");
    assert_eq!(browser.texts("#plan-title"), ["Plan 2"]);
    assert_eq!(browser.texts("#plan-built span"), ["F", "G"]);
    assert_eq!(browser.texts("#distribution text.budget"), ["Budget 2,180,000"]);
    let over = browser.texts("#distribution rect.over:has(title)");
    assert!(over.len() == 1 && over[0].ends_with(": 13%"), "{over:?}");
    assert!(browser.texts("#plan-waste").is_empty());

    browser.click("#plans tr[data-row='20']");
    assert!(browser.texts("#plan-waste")[0].ends_with("the same facilities have a mean of 2,006,750."));

    browser.click("#plans th[data-key=mean]");
    assert_eq!(browser.texts(IDS)[..3], ["2", "1", "3"]);
    browser.click("#plans th[data-key=mean]");
    assert_eq!(browser.texts(IDS)[0], "55");
    browser.click("#plans th[data-key=id]");
    assert_eq!(browser.texts(IDS)[8..11], ["9", "10", "11"]);
    assert_nothing_fetched(&mut browser);

    browser.open("mixed", &table_as(Html, &examples::mixed()));
    browser.click("#plans th[data-key=mean]");
    browser.click("#plans th[data-key=mean]");
    assert_eq!(browser.texts(IDS), ["3", "1", "4"], "blanks go last");
    browser.click("#plans tr[data-row='1']");
    assert!(browser.texts("#plan-status")[0].contains("1.25%"));
    browser.click("#plans tr[data-row='2']");
    assert_eq!(browser.texts("#plan-message"), ["The solver crashed:\nout of memory"]);
    assert!(browser.texts("#plan-details").is_empty());
}

#[test]
fn the_road_map_follows_the_plan_that_is_picked() {
    let Some(mut browser) = Browser::start() else { return };
    browser.open("road-map", &table_as(Html, &examples::timed(&["2027", "2028", "2029"])));
    browser.click("#plans tr[data-row='0']");
    assert_eq!(browser.texts("#road-map thead th"), ["2027", "2028", "2029"]);
    assert_eq!(
        browser.texts("#road-map .state"),
        ["open", "open", "closes", "", "opens", "open"]
    );
    let figures = browser.texts("#road-map .figures tr");
    assert!(figures.contains(&"Stock2001000".to_owned()));
    browser.click("#plans tr[data-row='1']");
    assert_eq!(browser.texts("#road-map .state"), ["opens", "open", "open"]);
    assert_drawn_with_numbers(&mut browser);

    browser.open("hostile-periods", &table_as(Html, &examples::timed(&HOSTILE_NAMES)));
    assert_eq!(browser.texts("#road-map thead th")[..8], HOSTILE_NAMES[..8]);
    assert_nothing_injected(&mut browser);
}

#[test]
fn large_networks_are_mapped_or_abridged() {
    let Some(mut browser) = Browser::start() else { return };
    let customers = |browser: &mut Browser| browser.texts("#network .node .customer").len();
    let mut table = examples::national(100, true);
    table.summary.sites[0].place = None;
    browser.open("national-map", &table_as(Html, &table));
    assert_eq!(
        browser.texts("#network-views button"),
        ["Map", "Echelons", "Every site"]
    );
    assert_eq!(browser.texts("#network .echelon"), ["No coordinates"]);
    assert_eq!(customers(&mut browser), 200);
    assert_drawn_with_numbers(&mut browser);

    browser.open("national", &table_as(Html, &examples::national(100, false)));
    assert!((1..=table.rows[0].open.len()).contains(&customers(&mut browser)));
    browser.click("#network-views button:last-of-type");
    assert_eq!(customers(&mut browser), 200);
    assert_drawn_with_numbers(&mut browser);
}

#[test]
fn hostile_names_and_degenerate_tables_are_harmless() {
    let Some(mut browser) = Browser::start() else { return };
    browser.open("hostile", &table_as(Html, &examples::hostile(12)));
    browser.click("#plans tr[data-row='4'] td");
    assert_eq!(browser.texts("#plan-title"), [format!("Plan {}", HOSTILE_NAMES[4])]);
    assert_eq!(browser.texts("#plan-built span")[..8], HOSTILE_NAMES[..8]);
    assert_eq!(browser.texts(IDS)[..8], HOSTILE_NAMES[..8]);
    assert_nothing_injected(&mut browser);

    for (number, table) in examples::degenerate().iter().enumerate() {
        browser.open(&format!("degenerate-{number}"), &table_as(Html, table));
        // One scenario has no distribution to draw.
        let has_plan = table.rows.iter().any(|row| row.figures.is_some());
        let drawn = if has_plan {
            table.summary.scenarios.len().min(2)
        } else {
            0
        };
        assert_eq!(browser.texts("#distribution > svg, #network > svg").len(), drawn);
        assert_drawn_with_numbers(&mut browser);
    }
    browser.open("analysis", &document_as(Html, &examples::analysis()));
    assert_eq!(browser.texts("dd"), ["130,128", "0", "1,000"]);
}
