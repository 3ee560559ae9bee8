//! Which program a model file is written from.

use super::period::Purpose;
use super::period_program::PeriodProgram;
use super::program::NetworkProgram;
use super::tree_aim::TreeAim;
use super::tree_program::TreeProgram;
use crate::case::Case;
use crate::objectives::Target;

/// A program for model files.
pub struct FileProgram<'a> {
    pub program: Box<dyn PeriodProgram<'a> + 'a>,
    /// A tree has its aim built in, and so serves only one target. Any other program serves all of the same foresight.
    pub is_tree: bool,
}

impl<'a> FileProgram<'a> {
    /// The program for one of so many targets, whose models must all have the same columns in their blocks.
    pub fn of(case: &'a Case, target: &Target, target_count: usize) -> Self {
        let Some(tree) = TreeProgram::tree_for(case, target) else {
            return Self {
                program: Box::new(NetworkProgram::made_for(case, Purpose::Files)),
                is_tree: false,
            };
        };
        let program = TreeProgram::made_for(case, tree, TreeAim::of(target), Purpose::Files, target_count > 1);
        Self {
            program: Box::new(program),
            is_tree: true,
        }
    }

    /// What its extensive form is for.
    pub fn target_of(&self, target: &Target) -> Target {
        if self.is_tree {
            TreeAim::of(target).least_cost(target)
        } else {
            *target
        }
    }
}
