//! LaTeX and pgfplots, through pdflatex.

use std::path::Path;

use super::{document_as, examples, installed, keep_sample, table_as};
use crate::report::ReportFormat::{self, Latex, Pgfplots};
use crate::report::{Style, render};
use crate::results::Table;

/// Fails on an error, on anything that overruns the page, and on a character that the font lacks.
fn assert_compiles(pdflatex: &Path, name: &str, source: &str) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("page.tex"), source).unwrap();
    keep_sample(&format!("{name}.tex"), source.as_bytes());
    let command = duct::cmd!(
        pdflatex,
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        "page.tex"
    );
    let output = command
        .dir(folder.path())
        .stdin_null()
        .stderr_to_stdout()
        .stdout_capture()
        .unchecked()
        .run()
        .unwrap();
    assert!(
        output.status.success(),
        "{name}: {}",
        String::from_utf8_lossy(&output.stdout)
    );
    let pdf = std::fs::read(folder.path().join("page.pdf")).unwrap();
    keep_sample(&format!("{name}.pdf"), &pdf);
    let log = std::fs::read(folder.path().join("page.log")).unwrap();
    let log = String::from_utf8_lossy(&log);
    let faults = ["Overfull", "Float too large", "Missing character"];
    let is_fault = |line: &&str| faults.iter().any(|fault| line.contains(fault));
    assert_eq!(log.lines().find(is_fault), None, "{name}");
}

/// The table as a piece to `\input`.
fn fragment(format: ReportFormat, table: &Table) -> String {
    render(table, &Style::from(format)).unwrap()
}

/// A user's own paper that holds these tables, with LaTeX's narrow default page.
fn paper(format: ReportFormat, tables: &[Table]) -> String {
    let preamble = r"\documentclass{article}\usepackage{array,booktabs,graphicx,longtable,pgfplots}";
    let fragments: Vec<String> = tables.iter().map(|table| fragment(format, table)).collect();
    let body = fragments.join("\\clearpage\n");
    format!("{preamble}\\pgfplotsset{{compat=1.16}}\\begin{{document}}\n{body}\\end{{document}}\n")
}

#[test]
fn few_facilities_get_a_column_each_and_many_a_table_of_designs() {
    let short = fragment(Latex, &examples::wine(2));
    assert!(short.contains("Status & E & F & G & H & Mean") && short.contains("2 & optimal & 0 & 1 & 1 & 0 & "));
    assert!(!short.contains(r"\begin{longtable}") && !short.contains(r"\documentclass"));
    assert!(fragment(Latex, &examples::wine(55)).contains(r"\begin{longtable}"));
    assert!(fragment(Latex, &examples::national(20, false)).contains("Design & Built & Facilities"));
}

#[test]
fn tables_compile_and_fit_the_page() {
    let Some(pdflatex) = installed(&["pdflatex"]) else {
        return;
    };
    let tables = [
        ("wine", examples::wine(55)),
        ("twenty-facilities", examples::national(20, false)),
        ("hundred-facilities", examples::national(100, false)),
        ("road-map", examples::timed(&["2027", "2028", "2029"])),
        ("hostile-periods", examples::timed(&examples::HOSTILE_NAMES)),
        ("hostile-few", examples::hostile(4)),
        ("hostile-many", examples::hostile(12)),
    ];
    for (name, table) in &tables {
        assert_compiles(&pdflatex, name, &table_as(Latex, table));
    }
    assert_compiles(&pdflatex, "analysis", &document_as(Latex, &examples::analysis()));
    let mut in_a_paper = Vec::new();
    for (name, table) in tables {
        if !name.starts_with("hostile") {
            in_a_paper.push(table);
        }
    }
    in_a_paper.push(examples::mixed());
    in_a_paper.extend(examples::degenerate());
    assert_compiles(&pdflatex, "tables-in-a-paper", &paper(Latex, &in_a_paper));
}

#[test]
fn plots_compile_and_fit_the_page() {
    let Some(pdflatex) = installed(&["pdflatex"]) else {
        return;
    };
    assert_compiles(&pdflatex, "wine-plot", &table_as(Pgfplots, &examples::wine(55)));
    let mut tables = vec![examples::national(20, false), examples::hostile(12)];
    tables.extend(examples::degenerate());
    assert_compiles(&pdflatex, "plots-in-a-paper", &paper(Pgfplots, &tables));
}
