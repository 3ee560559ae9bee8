//! Makes one grid of the files or sheets that a pattern stands for, so that sums and lists run over them all.

use std::rc::Rc;

use super::block::SourceBlock;
use crate::case::quoted;
use crate::input::findings::Findings;
use crate::input::schema::squashed;
use crate::input::sheet::Grid;

/// A header's cells in a form that is equal for all their spellings. Each is numbered among those that are equal.
fn comparable_headings(grid: &Grid, header: usize) -> Vec<(String, usize)> {
    let mut counts = std::collections::HashMap::new();
    let mut headings = Vec::new();
    for column in 0..grid.width(header) {
        let word = squashed(grid.cell(header, column));
        let count: &mut usize = counts.entry(word.clone()).or_default();
        headings.push((word, *count));
        *count += 1;
    }
    headings
}

/// The rows of some grids below the first one's header, and the row of that header. Each grid comes with the row of its
/// own header, whose columns may be in any order.
pub fn stacked(
    mut headed: Vec<(Rc<Grid>, usize)>,
    block: &SourceBlock,
    findings: &mut Findings,
) -> Option<(Rc<Grid>, usize)> {
    if headed.len() <= 1 {
        return headed.pop();
    }
    let (first, first_header) = &headed[0];
    let wanted = comparable_headings(first, *first_header);
    let mut all = first.derived();
    for (index, &(ref grid, header)) in headed.iter().enumerate() {
        let own = comparable_headings(grid, header);
        let columns: Vec<Option<usize>> = wanted
            .iter()
            .map(|heading| own.iter().position(|other| other == heading))
            .collect();

        let matters = |heading: &str| {
            let is_named = block
                .named_columns()
                .any(|name| squashed(&name.text) == squashed(heading));
            is_named || !block.ignored.iter().any(|ignored| ignored.matches(heading))
        };
        let lacking = first
            .filled(*first_header)
            .find(|&(column, heading)| columns[column].is_none() && matters(heading));
        let further = grid
            .filled(header)
            .find(|&(column, heading)| !columns.contains(&Some(column)) && matters(heading));
        let difference = match (lacking, further) {
            (Some((_, heading)), _) => Some(format!("has no column {}, which {} has", quoted(heading), first.file)),
            (_, Some((_, heading))) => Some(format!("has a column {}, which {} lacks", quoted(heading), first.file)),
            _ => None,
        };
        if let Some(difference) = difference {
            let remedy = "the files of one pattern need the same columns, so give it a source block of its own";
            return findings.refuse(grid.at(header), format_args!("{difference}; {remedy}"));
        }

        let first_row = if index == 0 { header } else { header + 1 };
        all.stack(grid, first_row..grid.len(), &columns);
    }
    Some((Rc::new(all.finish(findings)?), 0))
}
