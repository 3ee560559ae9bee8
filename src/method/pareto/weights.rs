//! Priorities from pairwise comparisons, by Saaty's eigenvector method (1980).

use anyhow::{Result, bail, ensure};

use crate::program::dot;
use crate::tolerances::SUM_ROUNDING;

/// Saaty's mean consistency index of random matrices, by their size.
const RANDOM_INDEX: [f64; 11] = [0.0, 0.0, 0.0, 0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49];
/// A pair's two entries may multiply to this far from 1, as 3 and 0.33 do.
const RECIPROCAL_SLACK: f64 = 0.03;
/// No objective is more than this many times as important as another.
const WIDEST_RATIO: f64 = 1e6;

pub struct Priorities {
    /// The objectives' shares, which sum to 1.
    pub shares: Vec<f64>,
    pub eigenvalue: f64,
    pub consistency_ratio: f64,
}

/// The whole reciprocal matrix. One entry of each pair is enough.
fn completed(names: &[String], given: &[Vec<Option<f64>>]) -> Result<Vec<Vec<f64>>> {
    let size = names.len();
    ensure!(
        (2..RANDOM_INDEX.len()).contains(&size),
        "the matrix must compare 2 to 10 objectives, not {size}"
    );
    let mut matrix = vec![vec![1.0; size]; size];
    for row in 0..size {
        for column in row..size {
            let pair = [given[row][column], given[column][row]];
            let ratio = ratio_of(&names[row], &names[column], pair, row == column)?;
            matrix[row][column] = ratio;
            matrix[column][row] = 1.0 / ratio;
        }
    }
    Ok(matrix)
}

/// How many times as important `first` is as `second`, from the entry that says so and the one for the way back.
fn ratio_of(first: &str, second: &str, pair: [Option<f64>; 2], is_diagonal: bool) -> Result<f64> {
    let is_in_range = |value: &f64| (1.0 / WIDEST_RATIO..=WIDEST_RATIO).contains(value);
    ensure!(
        pair.iter().flatten().all(is_in_range),
        "{first} against {second} must be between 1/{WIDEST_RATIO} and {WIDEST_RATIO}"
    );
    match pair {
        [Some(own), _] if is_diagonal && own != 1.0 => bail!("{first} against itself must be 1, not {own}"),
        _ if is_diagonal => Ok(1.0),
        [Some(there), Some(back)] if (there * back - 1.0).abs() > RECIPROCAL_SLACK => {
            bail!("{first} against {second} is {there}, so {second} against {first} must be 1/{there}, not {back}")
        }
        // The larger entry is the exact one, as 3 is beside 0.33.
        [Some(there), Some(back)] if there < back => Ok(1.0 / back),
        [Some(there), _] => Ok(there),
        [None, Some(back)] => Ok(1.0 / back),
        [None, None] => bail!("{first} isn't compared with {second}"),
    }
}

pub fn priorities(names: &[String], given: &[Vec<Option<f64>>]) -> Result<Priorities> {
    let matrix = completed(names, given)?;
    let size = matrix.len() as f64;
    let mut shares = vec![1.0 / size; matrix.len()];
    let mut eigenvalue = size;
    // Power iteration converges on any positive matrix.
    for _ in 0..10_000 {
        let next: Vec<f64> = matrix.iter().map(|row| dot(row, &shares)).collect();
        eigenvalue = next.iter().sum();
        shares = next.iter().map(|value| value / eigenvalue).collect();
    }
    let consistency_index = (eigenvalue - size) / (size - 1.0);
    let random_index = RANDOM_INDEX[matrix.len()];
    let consistency_ratio = if random_index > 0.0 && consistency_index > SUM_ROUNDING {
        consistency_index / random_index
    } else {
        0.0
    };
    Ok(Priorities {
        shares,
        eigenvalue,
        consistency_ratio,
    })
}
