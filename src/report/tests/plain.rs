//! The formats that need no other program to check.

use clap::ValueEnum;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::examples::{self, HOSTILE_NAMES};
use super::{document_as, keep_sample, standalone, table_as};
use crate::report::ReportFormat::{self, Csv, Html, Json, Latex, Markdown, Pgfplots, Svg, Table};
use crate::report::pareto::WASTE_NOTE;
use crate::report::{Style, render, render_document};
use crate::templates::Templates;

fn records(text: &str) -> Vec<csv::StringRecord> {
    csv::Reader::from_reader(text.as_bytes())
        .records()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn terminal_text_explains_rows_that_are_not_optimal() {
    let expected = "\
id  status    open          mean  variance  std_dev  risk       cvar     budget        w  waste    gap  seconds
--  --------  -------  ---------  --------  -------  ----  ---------  ---------  -------  -----  -----  -------
1   optimal   E, F, G  2,006,750  1.075e10  103,661  0.13  2,215,000  2,180,000  1.568e9      0            0.25
3   feasible  E, F, G  2,010,490   9.941e9   99,703  0.13  2,215,000  2,180,000  1.605e9  3,740  1.25%     0.25
4   failed                                                                                                 0.25

Waste is money spent needlessly in cheap scenarios to lower the variance; it is in the mean and buys no safety.
CVaR is the mean cost of the most expensive 10% of outcomes.
Row 3 (feasible): Stopped by the time limit.
Row 4 (failed): The solver crashed:
    out of memory
";
    assert_eq!(table_as(Table, &examples::mixed()), expected);
}

#[test]
fn waste_is_always_shown_and_explained_when_there_is_some() {
    for format in [Table, Markdown, Latex, Html] {
        let thrifty = table_as(format, &examples::wine(2));
        assert!(
            thrifty.to_lowercase().contains("waste") && !thrifty.contains(WASTE_NOTE),
            "{format:?}"
        );
        assert!(table_as(format, &examples::wine(3)).contains(WASTE_NOTE), "{format:?}");
    }
}

#[test]
fn blank_columns_are_dropped() {
    let [_, no_plan, free, _] = examples::degenerate();
    let headings = |table| {
        table_as(Table, table)
            .lines()
            .next()
            .unwrap()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(headings(&no_plan), "id status waste seconds");
    assert_eq!(
        headings(&free),
        "id status open mean variance std_dev cvar waste seconds"
    );
}

#[test]
fn columns_align_by_display_width() {
    let text = table_as(Table, &examples::hostile(2));
    let widths: Vec<_> = text
        .lines()
        .take_while(|line| !line.is_empty())
        .map(UnicodeWidthStr::width)
        .collect();
    assert_eq!(widths, vec![widths[0]; HOSTILE_NAMES.len() + 3]);
}

#[test]
fn no_control_character_reaches_a_reader() {
    for format in [Table, Markdown, Latex, Html, Svg, Pgfplots] {
        let text = table_as(format, &examples::hostile(12)) + &table_as(format, &examples::timed(&HOSTILE_NAMES));
        assert!(
            !text.contains(|c: char| c == '\u{202e}' || (c.is_control() && c != '\n')),
            "{format:?}"
        );
    }
}

#[test]
fn csv_is_exact_and_has_a_line_for_each_row() {
    let table = examples::mixed();
    let text = table_as(Csv, &table);
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(
        lines[0],
        "id,status,open,mean,variance,std_dev,risk,cvar,budget,w,waste,gap,seconds,alpha,message,emissions,profit,emissions_limit,fill_rate,dominated_by,gap_amount"
    );
    assert_eq!(
        lines[3..],
        ["4,failed,,,,,,,,,,,0.25,0.9,The solver crashed: out of memory,,,,,,"]
    );
    let first = &records(&text)[0];
    assert_eq!((&first[2], &first[8]), ("E|F|G", "2180000"));
    assert_eq!(first[5].parse(), Ok(table.rows[0].figures.unwrap().variance.sqrt()));
}

#[test]
fn csv_keeps_names_but_defuses_formulas() {
    let rows = records(&table_as(Csv, &examples::hostile(2)));
    for (row, name) in rows.iter().zip(HOSTILE_NAMES) {
        assert_eq!(&row[0], if name == "=1+1" { "'=1+1" } else { name });
    }
}

#[test]
fn json_meets_its_schema() {
    let schema: Value = serde_json::from_str(include_str!("../../../docs/table.schema.json")).unwrap();
    let validator = jsonschema::validator_for(&schema).unwrap();
    for table in examples::degenerate().into_iter().chain([
        examples::wine(55),
        examples::timed(&HOSTILE_NAMES),
        examples::hostile(12),
    ]) {
        validator
            .validate(&serde_json::from_str(&table_as(Json, &table)).unwrap())
            .unwrap();
    }
    let mut mixed: Value = serde_json::from_str(&table_as(Json, &examples::mixed())).unwrap();
    assert_eq!(
        (&mixed["rows"][0]["open"], &mixed["rows"][2]["mean"]),
        (&json!(["E", "F", "G"]), &Value::Null)
    );
    assert!(validator.is_valid(&mixed));
    mixed["rows"][0]["mean"] = Value::Null;
    assert!(!validator.is_valid(&mixed), "an optimal row must have a mean");
}

#[test]
fn names_cannot_break_out_of_a_markdown_cell() {
    let text = table_as(Markdown, &examples::hostile(12));
    let rows = text.lines().filter(|line| line.starts_with('|'));
    let bars: Vec<_> = rows
        .map(|line| line.replace(r"\\", "").replace(r"\|", "").matches('|').count())
        .collect();
    assert_eq!(bars, vec![bars[0]; HOSTILE_NAMES.len() + 3]);
    assert!(!text.contains('<') && text.contains(r"\`code\` \[a\](b)"));
}

#[test]
fn svg_is_well_formed_with_a_mark_for_each_plan() {
    for table in examples::degenerate()
        .into_iter()
        .chain([examples::hostile(12), examples::wine(55)])
    {
        let text = table_as(Svg, &table);
        keep_sample("frontier.svg", text.as_bytes());
        let mut reader = quick_xml::Reader::from_str(&text);
        while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
        let plans = table.rows.iter().filter(|row| row.figures.is_some()).count();
        assert_eq!(text.matches(r#"class="point""#).count(), plans);
        assert!(text.starts_with("<svg") && !text.contains("NaN") && !text.contains("<script"));
    }
}

#[test]
fn plots_show_cvar_when_it_is_the_spread() {
    let mut table = examples::wine(3);
    assert!(table_as(Svg, &table).contains("Standard deviation of cost"));
    table.trade_off = crate::results::TradeOff::Cvar;
    assert!(table_as(Svg, &table).contains("CVaR of cost"));
    assert!(table_as(Pgfplots, &table).contains("(3105000.0, "));
}

#[test]
fn a_document_prints_in_every_format_but_the_plots() {
    let mut document = examples::analysis();
    let expected = "\
Analysis of wine

EVPI       130,128
VSS              0
Scenarios    1,000

Payoff table
objective  open        mean  risk
---------  ----  ----------  ----
mean       F, G   1,853,385  0.13
=北京<b>   F, G  -2,007,034

1. A note.
";
    assert_eq!(document_as(Table, &document), expected);
    assert!(document_as(Markdown, &document).ends_with("| -2,007,034 |      |\n\n1\\. A note.\n"));
    assert!(document_as(Html, &document).contains("=北京&lt;b&gt;"));
    let json: Value = serde_json::from_str(&document_as(Json, &document)).unwrap();
    assert_eq!(
        (&json["evpi"], &json["payoff"][0]["open"]),
        (&json!(130127.81), &json!(["F", "G"]))
    );
    assert_eq!(document_as(Csv, &document), "evpi,vss,scenarios\n130127.81,0,1000\n");
    document.facts.clear();
    assert!(document_as(Csv, &document).ends_with("mean,F|G,1853384.549,0.13,\n'=北京<b>,F|G,-2007033.6,,\n"));
    assert!(
        [Svg, Pgfplots]
            .iter()
            .all(|format| render_document(&document, &standalone(*format)).is_err())
    );
}

#[test]
fn formats_have_short_names() {
    assert_eq!(
        ["md", "tex"].map(|name| ReportFormat::from_str(name, false)),
        [Ok(Markdown), Ok(Latex)]
    );
}

#[test]
fn a_users_template_replaces_ours_and_is_named_when_broken() {
    let folder = tempfile::tempdir().unwrap();
    let style = Style {
        templates: Templates::overridden_by(folder.path()).unwrap(),
        ..standalone(Markdown)
    };
    let rendered = |source: &str| {
        std::fs::write(folder.path().join("table.md.j2"), source).unwrap();
        render(&examples::wine(1), &style).map_err(|error| format!("{error:#}"))
    };
    assert_eq!(rendered("Ours: {{ title }}").unwrap(), "Ours: Pareto table: wine\n");
    assert!(rendered("\n{{ titel }}").unwrap_err().contains("table.md.j2:2"));
}
