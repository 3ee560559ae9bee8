//! The order in which an LP file first names its columns, which is how its readers number them.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use flate2::read::MultiGzDecoder;

use crate::formats::names::ColumnNames;

pub fn column_order_in_lp(path: &Path, names: &ColumnNames) -> Result<Vec<usize>> {
    let unreadable = || format!("{} can't be read", path.display());
    let file = File::open(path).with_context(unreadable)?;
    let is_gzipped = path.extension().is_some_and(|extension| extension == "gz");
    let file: Box<dyn Read> = if is_gzipped {
        Box::new(MultiGzDecoder::new(file))
    } else {
        Box::new(file)
    };
    let mut order = Vec::new();
    let mut is_named = vec![false; names.count()];
    for line in BufReader::new(file).split(b'\n') {
        let line = line.with_context(unreadable)?;
        let line = String::from_utf8_lossy(&line);
        // A backslash starts a comment.
        let code = line.split('\\').next().unwrap_or_default();
        // A row's name keeps its colon, and so is never taken for a column's.
        for word in code.split([' ', '\t', '\r', '^']) {
            if let Some(column) = names.find(word)
                && !is_named[column]
            {
                is_named[column] = true;
                order.push(column);
            }
        }
    }
    ensure!(
        order.len() == names.count(),
        "{} lacks some of the columns that were written in it",
        path.display()
    );
    Ok(order)
}
