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

/// `is_header` recognises a column's name. None unless the text is such a table.
pub fn parse(file: &str, text: &str, is_header: &dyn Fn(&str) -> bool) -> Option<Grid> {
    let (_, header) = lines(text)
        .next()
        .filter(|(_, header)| header.contains(' ') && !is_header(header))?;
    let body = lines(text).skip(1);
    let (_, first_row) = body.clone().next()?;
    let has_corner = |gap: &&str| {
        // A matrix's header starts further in, as its corner is blank.
        let lacks_corner = header.starts_with(' ') && cells(header, gap).count() + 1 == cells(first_row, gap).count();
        !lacks_corner
    };
    let fits = |gap: &&str| {
        let width = cells(header, gap).count() + usize::from(!has_corner(gap));
        width > 1
            && !cells(header, gap).all(|cell| looks_numeric(cell) && has_corner(gap))
            && cells(first_row, gap).any(looks_numeric)
            && body.clone().all(|(_, line)| cells(line, gap).count() == width)
    };
    let gap = ["  ", " "].into_iter().find(fits)?;
    let mut grid = Grid::new(file, Some(b' '));
    if !has_corner(&gap) {
        grid.push("");
    }
    for (number, line) in lines(text) {
        cells(line, gap).for_each(|cell| grid.push(cell));
        grid.end_row(number);
    }
    Some(grid)
}
