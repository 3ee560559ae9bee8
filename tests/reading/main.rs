//! A planner's own files are read as they were meant, or not at all.

#[allow(dead_code)]
#[path = "../case_files/mod.rs"]
mod case_files;

mod assumptions;
mod faults;
mod import;
mod sources;
mod splits;
mod support;
mod warnings;
mod workbooks;
