//! A core program with many like blocks, each made on demand so that none need stay in memory.

use std::sync::Arc;

use super::{Column, ColumnId, Program, Sense};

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
    /// It goes into the objective, times this probability.
    Objective { probability: f64 },
    /// It goes into one more row, after the others and named [`TOTAL_ROW`]: `Σ cost × column − total = 0`.
    Row { total: ColumnId },
}

pub const TOTAL_ROW: &str = "total";

/// Continuous columns, all at least 0, that appear in this block's rows alone.
#[derive(Debug, Clone)]
pub struct Block {
    /// The names, the senses and the matrix. Its costs, bounds and right-hand sides are not used.
    /// All blocks of a model have the same names and senses, and share the one `Arc` unless
    /// their matrices differ.
    pub layout: Arc<Program>,
    pub cost: Vec<f64>,
    /// The columns' upper bounds, most of which are infinite.
    pub upper: Vec<f64>,
    pub rhs: Vec<f64>,
    /// The entries of the core's columns, ascending by row and without zeros.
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
    /// The name, which keeps to the rules for a column's.
    pub name: String,
    /// Lines of printable ASCII for a file's header.
    pub comments: Vec<String>,
    pub core: Program,
    pub block_count: usize,
    /// Makes the block with this index.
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
    /// Adds its columns and rows to a program, with `suffix` at the end of their names.
    fn append_to(&self, program: &mut Program, suffix: &str) {
        let first_column = program.columns.len();
        let placed = |column: usize| ColumnId(first_column + column);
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
            let mut terms = Vec::with_capacity(row.terms.len());
            while let Some(link) = links.next_if(|link| link.row == index) {
                terms.push((link.column, link.coefficient));
            }
            terms.extend(row.entries().map(|(column, value)| (placed(column), value)));
            program.add_row(format!("{}{suffix}", row.name), terms, row.sense, self.rhs[index]);
        }
        if let Priced::Row { total } = self.priced {
            let costs = self
                .cost
                .iter()
                .enumerate()
                .map(|(column, &cost)| (placed(column), cost));
            program.add_row(
                format!("{TOTAL_ROW}{suffix}"),
                costs.chain([(total, -1.0)]),
                Sense::Equal,
                0.0,
            );
        }
    }
}
