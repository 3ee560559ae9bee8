//! A planner's own files are read as they were meant, or not at all.

#[allow(dead_code)]
#[path = "../case_files/mod.rs"]
mod case_files;

mod assumptions;
mod doubts;
mod faults;
mod import;
mod layouts;
mod sources;
mod splits;
mod statuses;
mod support;
mod warnings;
mod workbooks;
