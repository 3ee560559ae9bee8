//! Which program a model file is written from.

use super::period::{PeriodProgram, Purpose};
use super::program::NetworkProgram;
use super::tree_program::{TreeAim, TreeProgram};
use crate::case::Case;
use crate::objectives::Target;

/// The program for targets of this one's foresight, and whether it is a tree. A tree has its aim built in, and
/// is solved for [`TreeAim::least_cost`].
pub fn program_for<'a>(case: &'a Case, target: &Target) -> (Box<dyn PeriodProgram<'a> + 'a>, bool) {
    match TreeProgram::tree_for(case, target) {
        Some(tree) => (
            Box::new(TreeProgram::made_for(case, tree, TreeAim::of(target), Purpose::Files)),
            true,
        ),
        None => (Box::new(NetworkProgram::made_for(case, Purpose::Files)), false),
    }
}
