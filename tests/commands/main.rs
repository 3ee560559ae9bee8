//! The solving commands, run as users run them. One test binary keeps linking quick.

mod big_numbers;
mod brute_force;
mod clusters;
mod collecting;
mod company_case;
mod decisions;
mod exact_lp;
mod exploring;
mod external_solvers;
mod faulty_solvers;
mod interface;
mod known_answers;
mod large_cases;
mod library;
mod manual;
mod many_facilities;
mod mock_slurm;
mod network;
mod oracle;
mod random_case;
mod released;
mod run_folders;
mod support;
mod what_ifs;
mod workbooks;
