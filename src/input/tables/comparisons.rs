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
    let grid = table.grid(&|_| false, &|_| false, &mut findings);
    let comparisons = grid.and_then(|grid| read(&grid, &mut findings));
    let (comparisons, _) = findings.conclude(comparisons)?;
    Ok(comparisons)
}

fn is_number(cell: &str) -> bool {
    cell.split('/').all(|part| number::looks_numeric(part.trim()))
}

/// The things that are compared, and the row and the column of each.
struct Frame {
    names: NameIndex,
    rows: Vec<usize>,
    columns: Vec<usize>,
}

fn bare_frame(grid: &Grid, findings: &mut Findings) -> Option<Frame> {
    let is_too_wide = |row| grid.filled(row).any(|(column, _)| column > 2);
    if grid.len() != 3 || (0..3).any(is_too_wide) {
        let message = "a matrix without names must be 3 × 3, for mean, variance and risk; name its rows and columns";
        return findings.refuse((&grid.file, 0), message);
    }
    Some(Frame {
        names: NameIndex::of(["mean", "variance", "risk"]),
        rows: vec![0, 1, 2],
        columns: vec![0, 1, 2],
    })
}

/// The last row with several cells above the first that has numbers.
fn find_header(grid: &Grid) -> Option<usize> {
    let has_numbers = |&row: &usize| grid.filled(row).skip(1).any(|(_, cell)| is_number(cell));
    let first_with_numbers = (1..grid.len()).find(has_numbers)?;
    (0..first_with_numbers).rfind(|&row| grid.filled(row).count() > 1)
}

fn named_frame(grid: &Grid, findings: &mut Findings) -> Option<Frame> {
    let Some(top) = find_header(grid) else {
        let message = "needs names across the header and down the first column, and numbers between";
        return findings.refuse((&grid.file, 0), message);
    };
    header::check_titles(grid, top, findings);
    header::check_widths(grid, top, findings);
    let side = grid.first_entries(top).iter().position(Option::is_some)?;
    let rows: Vec<usize> = (top + 1..grid.len()).collect();
    let across: Vec<usize> = grid
        .filled(top)
        .map(|(column, _)| column)
        .filter(|&column| column > side)
        .collect();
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
            let message = format!("the row's name is {}; give each row its own", quoted(name));
            return findings.refuse(grid.at(row), message);
        }
    }
    let mut columns = vec![None; rows.len()];
    for column in across {
        let name = grid.name(top, column);
        let Some(index) = names.find(name) else {
            findings.error(
                grid.at(top),
                format_args!("no row is named {}{}", quoted(name), names.hint(name)),
            );
            continue;
        };
        if columns[index].replace(column).is_some() {
            findings.error(grid.at(top), format_args!("two columns are named {}", quoted(name)));
        }
    }
    let columns = columns.into_iter().collect::<Option<_>>()?;
    Some(Frame { names, rows, columns })
}

/// `None` for a blank, and after a mistake.
fn read_cell(grid: &Grid, row: usize, column: usize, mark: number::Mark, findings: &mut Findings) -> Option<f64> {
    let text = grid.cell(row, column);
    if text.is_empty() {
        return None;
    }
    match number::ratio(text, mark.in_cell(grid.kind(row, column))) {
        Some(value) if value.is_finite() && value > 0.0 => Some(value),
        _ => {
            let message = format!("{} isn't a positive number such as 3 or 1/3", quoted(text));
            findings.refuse(grid.at(row), message)
        }
    }
}

fn read(grid: &Grid, findings: &mut Findings) -> Option<Comparisons> {
    let is_bare = (0..grid.len()).all(|row| grid.filled(row).all(|(_, cell)| is_number(cell)));
    let Frame { names, rows, columns } = if is_bare {
        bare_frame(grid, findings)?
    } else {
        named_frame(grid, findings)?
    };
    let cells = rows
        .iter()
        .flat_map(|&row| columns.iter().map(move |&column| (row, column)));
    let mark = Locale::default().mark(grid, cells, findings)?;
    let mut matrix = Vec::new();
    for &row in &rows {
        matrix.push(
            columns
                .iter()
                .map(|&column| read_cell(grid, row, column, mark, findings))
                .collect(),
        );
    }
    Some((names.iter().map(str::to_owned).collect(), matrix))
}
