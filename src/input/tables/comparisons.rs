//! A square matrix of pairwise comparisons.

use crate::case::NameIndex;
use crate::case::limits::COMPARED;
use crate::input::findings::{Findings, quoted};
use crate::input::sheet::number::Locale;
use crate::input::sheet::{Grid, header, number};
use crate::input::table_input::TableInput;

/// The names, and a row of cells for each. The columns are in the order of the rows.
pub type Comparisons = (Vec<String>, Vec<Vec<Option<f64>>>);

/// Reads names down the first column and across the header, or a bare 3 × 3 of mean, variance and risk.
/// Every cell is positive or blank.
pub fn read_comparisons(table: &TableInput) -> anyhow::Result<Comparisons> {
    let mut findings = Findings::default();
    let comparisons = table
        .grid(&|_| false, &|_| false, &mut findings)
        .and_then(|grid| read(&grid, &mut findings));
    Ok(findings.conclude(comparisons)?.0)
}

fn is_number(cell: &str) -> bool {
    cell.split('/').all(|part| number::looks_numeric(part.trim()))
}

/// Where the cells stand: the names, and the row and the column of each.
type Frame = (NameIndex, Vec<usize>, Vec<usize>);

fn bare_frame(grid: &Grid, findings: &mut Findings) -> Option<Frame> {
    if grid.len() != 3 || (0..3).any(|row| grid.filled(row).any(|(at, _)| at > 2)) {
        let message = "a matrix without names must be 3 × 3, for mean, variance and risk; name its rows and columns";
        return findings.refuse((&grid.file, 0), message);
    }
    Some((
        NameIndex::of(["mean", "variance", "risk"]),
        vec![0, 1, 2],
        vec![0, 1, 2],
    ))
}

fn named_frame(grid: &Grid, findings: &mut Findings) -> Option<Frame> {
    let file = &grid.file;
    let has_numbers = |&row: &usize| grid.filled(row).skip(1).any(|(_, cell)| is_number(cell));
    let heads_columns = |&row: &usize| grid.filled(row).count() > 1;
    let Some(top) = (0..(1..grid.len()).find(has_numbers).unwrap_or(0)).rfind(heads_columns) else {
        return findings.refuse(
            (file, 0),
            "needs names across the header and down the first column, and numbers between",
        );
    };
    header::check_titles(grid, top, findings);
    header::check_widths(grid, top, findings);
    let side = grid.first_entries(top).iter().position(Option::is_some)?;
    let rows: Vec<usize> = (top + 1..grid.len()).collect();
    let across: Vec<usize> = grid.filled(top).map(|(at, _)| at).filter(|&at| at > side).collect();
    if rows.len() != across.len() || rows.len() > COMPARED {
        let message = format!(
            "has {} rows and {} columns; it must be square, and at most {COMPARED} wide",
            rows.len(),
            across.len()
        );
        return findings.refuse(grid.at(top), message);
    }
    let mut names = NameIndex::default();
    for (index, &row) in rows.iter().enumerate() {
        let name = grid.name(row, side);
        if name.is_empty() || names.add(name) != index {
            return findings.refuse(
                grid.at(row),
                format_args!("the row's name is {}; give each row its own", quoted(name)),
            );
        }
    }
    let mut columns = vec![None; rows.len()];
    for at in across {
        let name = grid.name(top, at);
        match names.find(name).map(|index| columns[index].replace(at)) {
            Some(None) => {}
            Some(Some(_)) => findings.error(grid.at(top), format_args!("two columns are named {}", quoted(name))),
            None => findings.error(
                grid.at(top),
                format_args!("no row is named {}{}", quoted(name), names.hint(name)),
            ),
        }
    }
    Some((names, rows, columns.into_iter().collect::<Option<_>>()?))
}

fn read(grid: &Grid, findings: &mut Findings) -> Option<Comparisons> {
    let is_bare = (0..grid.len()).all(|row| grid.filled(row).all(|(_, cell)| is_number(cell)));
    let (names, rows, columns) = if is_bare {
        bare_frame(grid, findings)
    } else {
        named_frame(grid, findings)
    }?;
    let cells = rows.iter().flat_map(|&row| columns.iter().map(move |&at| (row, at)));
    let mark = Locale::default().mark(grid, cells, findings)?;
    let mut cell = |row: usize, at: usize| {
        let text = Some(grid.cell(row, at)).filter(|text| !text.is_empty())?;
        let value = number::ratio(text, mark.in_cell(grid.kind(row, at)));
        value.filter(|value| value.is_finite() && *value > 0.0).or_else(|| {
            findings.refuse(
                grid.at(row),
                format_args!("{} isn't a positive number such as 3 or 1/3", quoted(text)),
            )
        })
    };
    let matrix = rows
        .iter()
        .map(|&row| columns.iter().map(|&at| cell(row, at)).collect())
        .collect();
    Some((names.iter().map(str::to_owned).collect(), matrix))
}
