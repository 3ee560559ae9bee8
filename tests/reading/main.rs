//! A planner's own files are read as they were meant, or not at all. One test binary keeps linking quick.

mod assumptions;
mod case_files;
mod doubts;
mod faults;
mod history;
mod import;
mod layouts;
mod logistics_mistakes;
mod lookups;
mod messy_files;
mod mistakes;
mod network_mistakes;
mod period_mistakes;
mod places;
mod sample;
mod sources;
mod splits;
mod statuses;
mod support;
mod warnings;
mod workbooks;
