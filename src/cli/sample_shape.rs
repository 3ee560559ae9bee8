//! The flags that say what a sample looks like.

use anyhow::Result;

use crate::derive::Draw;

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub struct SampleShape {
    /// How many scenarios a sample has, each a separate path through the periods
    #[arg(long, value_name = "Q")]
    scenarios: Option<usize>,
    /// Draw a tree: into how many each branch splits in each period, such as 1,4,3,2
    #[arg(long, value_name = "COUNTS", value_delimiter = ',')]
    branches: Vec<usize>,
}

impl SampleShape {
    pub fn with_seed(&self, seed: u64) -> Result<Draw> {
        match self.scenarios {
            Some(scenarios) => Ok(Draw::of_paths(scenarios, seed)),
            None => Draw::of_tree(&self.branches, seed),
        }
    }
}
