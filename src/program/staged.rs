//! A core program with many like blocks, each made on demand so that none need stay in memory.

use std::sync::Arc;

use super::{Column, ColumnId, Constraint, Program, Sense};

/// A core column's entry in a block's row.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Link {
    pub row: usize,
    pub column: ColumnId,
    pub coefficient: f64,
}

/// Where the cost of a block's columns goes. All blocks of a model use the same variant.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Priced {
    /// Into the objective, times this probability.
    Objective { probability: f64 },
    /// Into one more row, after the others and named [`TOTAL_ROW`]: `Σ cost × column − total = 0`.
    Row { total: ColumnId },
}

pub const TOTAL_ROW: &str = "total";

/// Continuous columns, all at least 0, that appear in this block's rows alone.
#[derive(Debug, Clone)]
pub struct Block {
    /// Gives names, senses and the matrix; its costs, bounds and right-hand sides are not used.
    /// All blocks of a model have the same names and senses, and share the one `Arc` unless
    /// their matrices differ.
    pub layout: Arc<Program>,
    pub cost: Vec<f64>,
    /// Mostly infinite.
    pub upper: Vec<f64>,
    pub rhs: Vec<f64>,
    /// Ascending by row, and no zeros.
    pub links: Vec<Link>,
    pub priced: Priced,
}

/// What is appended to each name of block `index`'s layout.
pub fn block_suffix(index: usize) -> String {
    format!("_s{}", index + 1)
}

/// What solvers and model files take. Its columns are the core's and then each block's, and
/// solutions give values in that order.
pub struct Model<'a> {
    /// Safe as a column name is.
    pub name: String,
    /// Lines of printable ASCII for a file's header.
    pub comments: Vec<String>,
    pub core: Program,
    pub block_count: usize,
    pub block: Box<dyn Fn(usize) -> Block + Send + Sync + 'a>,
}

impl Model<'_> {
    /// A model of a core alone.
    pub fn plain(name: &str, core: Program) -> Self {
        let block = Box::new(|index| unreachable!("a plain model has no block {index}"));
        Self {
            name: name.to_owned(),
            comments: Vec::new(),
            core,
            block_count: 0,
            block,
        }
    }

    /// The whole model in memory.
    pub fn flatten(&self) -> Program {
        let mut program = self.core.clone();
        for index in 0..self.block_count {
            (self.block)(index).append_to(&mut program, &block_suffix(index));
        }
        program
    }
}

impl Block {
    fn append_to(&self, program: &mut Program, suffix: &str) {
        let first = program.columns.len();
        let weight = match self.priced {
            Priced::Objective { probability } => probability,
            Priced::Row { .. } => 0.0,
        };
        for (index, column) in self.layout.columns.iter().enumerate() {
            let name = format!("{}{suffix}", column.name);
            program.add_column(Column::within(name, 0.0, self.upper[index]).costing(weight * self.cost[index]));
        }
        let mut links = self.links.iter().peekable();
        for (index, row) in self.layout.rows.iter().enumerate() {
            let linked = std::iter::from_fn(|| links.next_if(|link| link.row == index))
                .map(|link| (link.column, link.coefficient));
            let own = row
                .terms
                .iter()
                .map(|&(column, value)| (ColumnId(first + column.0), value));
            let name = format!("{}{suffix}", row.name);
            program
                .rows
                .push(Constraint::new(name, linked.chain(own), row.sense, self.rhs[index]));
        }
        if let Priced::Row { total } = self.priced {
            let costs = self
                .cost
                .iter()
                .enumerate()
                .map(|(index, &cost)| (ColumnId(first + index), cost));
            program.add_row(
                format!("{TOTAL_ROW}{suffix}"),
                costs.chain([(total, -1.0)]),
                Sense::Equal,
                0.0,
            );
        }
    }
}
