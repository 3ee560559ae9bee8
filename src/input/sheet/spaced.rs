//! Text whose columns are separated by spaces, as a program prints a table → a grid.
//!
//! A space also stands inside names, and a blank cell leaves no trace. So such text is read only if every line comes to
//! the same number of cells.

use super::grid::Grid;
use super::number::looks_numeric;

/// The cells of a line between gaps of at least this text, or tabs.
fn cells<'a>(line: &'a str, gap: &'a str) -> impl Iterator<Item = &'a str> {
    line.split('\t')
        .flat_map(move |part| part.split(gap))
        .map(str::trim)
        .filter(|cell| !cell.is_empty())
}

/// Whether a line only underlines the header.
fn is_rule(line: &str) -> bool {
    line.contains("--") && line.chars().all(|character| "-= \t".contains(character))
}

/// The lines that have something in them, each with its number.
fn lines(text: &str) -> impl Iterator<Item = (u32, &str)> + Clone {
    (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty() && !is_rule(line) && !line.starts_with("# "))
}

/// Whether a header's first cell is blank, as a matrix's corner is, so that it starts further in than the rows.
fn lacks_corner(header: &str, first_row: &str, gap: &str) -> bool {
    header.starts_with(' ') && cells(header, gap).count() + 1 == cells(first_row, gap).count()
}

/// The text's cells, or `None` if it is no such table. `is_header` recognises a column's name.
pub fn parse(file: &str, text: &str, is_header: &dyn Fn(&str) -> bool) -> Option<Grid> {
    let mut body = lines(text);
    let (_, header) = body.next()?;
    if !header.contains(' ') || is_header(header) {
        return None;
    }
    let (_, first_row) = body.clone().next()?;
    let fits = |gap: &&str| {
        let lacks_corner = lacks_corner(header, first_row, gap);
        let width = cells(header, gap).count() + usize::from(lacks_corner);
        let is_row_of_numbers = !lacks_corner && cells(header, gap).all(looks_numeric);
        width > 1
            && !is_row_of_numbers
            && cells(first_row, gap).any(looks_numeric)
            && body.clone().all(|(_, line)| cells(line, gap).count() == width)
    };
    let gap = ["  ", " "].into_iter().find(fits)?;
    let mut grid = Grid::new(file, Some(b' '));
    if lacks_corner(header, first_row, gap) {
        grid.push("");
    }
    for (number, line) in lines(text) {
        for cell in cells(line, gap) {
            grid.push(cell);
        }
        grid.end_row(number);
    }
    Some(grid)
}
