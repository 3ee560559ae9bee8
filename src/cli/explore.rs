//! `scdgen explore`

use std::io::{BufRead, IsTerminal};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::Printing;
use crate::monitor::Monitor;
use crate::new_file;
use crate::objectives::Recourse;
use crate::options::{Measures, Solving};
use crate::questions::Concession;
use crate::report::{self, Style};
use crate::results::TradeOff;
use crate::workflow::Exploration;

const QUESTION: &str = "Which objective may give way, and by how much? Write, say, \"mean 2%\", \"mean 5000\" or \"risk 0.05\".\n\
                        \"back\" takes back a step, and \"done\" accepts the last plan.";
/// How often a wait for an answer looks for Ctrl-C.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Find your own compromise step by step: see a plan and its trade-off rates, and say which objective may give way
#[derive(clap::Args)]
#[command(
    after_help = "Each line of standard input is one answer: an objective and an amount, back, or done.\n\
    The dialogue goes to standard error, and the steps taken to standard output.\n\n\
    Example:\n  printf 'risk 0.1\\nmean 2%%\\n' | scdgen explore cases/wine --budget 2200000 --save-goals mine.csv"
)]
pub struct ExploreArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// Where the goal that was reached is saved, as a goals.csv [default: explored.csv, or the next free explored-N.csv]
    #[arg(long, value_name = "FILE", alias = "save-goal")]
    save_goals: Option<PathBuf>,
    /// The second objective: variance or cvar
    #[arg(long, default_value = "variance", hide_possible_values = true)]
    spread: TradeOff,
    /// Whether plans may waste money [default: as in case.toml, or else free]
    #[arg(long)]
    recourse: Option<Recourse>,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    printing: Printing,
}

/// Standard input, read on a thread of its own so that Ctrl-C needn't wait for a line.
struct Answers {
    lines: Receiver<std::io::Result<Vec<u8>>>,
    /// The number of the last line that was read, counted from 1.
    line_number: usize,
    /// Whether a person is typing the answers at a terminal.
    is_interactive: bool,
}

impl Answers {
    fn open() -> Self {
        let (sender, lines) = sync_channel(0);
        std::thread::spawn(move || {
            for line in std::io::stdin().lock().split(b'\n') {
                if sender.send(line).is_err() {
                    break;
                }
            }
        });
        Self {
            lines,
            line_number: 0,
            is_interactive: std::io::stdin().is_terminal(),
        }
    }

    /// The next line that is more than blanks and a comment, in lower case. It is `None` at the end of the input.
    fn next(&mut self, monitor: &Monitor) -> Result<Option<String>> {
        loop {
            monitor.cancellation.check()?;
            let bytes = match self.lines.recv_timeout(POLL_INTERVAL) {
                Ok(line) => line.context("standard input can't be read")?,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
            };
            self.line_number += 1;

            let text = String::from_utf8_lossy(&bytes);
            let line = text.trim_start_matches('\u{feff}');
            let answer = line.split('#').next().unwrap_or_default().trim();
            if !answer.is_empty() {
                return Ok(Some(answer.to_lowercase()));
            }
        }
    }

    /// Shows the plan that has been reached, and asks what to do next.
    fn prompt(&self, exploration: &Exploration, monitor: &Monitor) -> Result<()> {
        let table = report::render(&exploration.present_table(), &Style::default())?;
        let prompt = format!("\n{table}\n{QUESTION}");
        if self.is_interactive {
            // A person must see the question, even with --quiet.
            monitor.complain(prompt);
        } else {
            monitor.remark(prompt);
        }
        Ok(())
    }
}

/// What is left to do after a valid answer.
enum Step {
    /// The last step has been taken back already.
    WentBack,
    GiveWay(Vec<Concession>),
}

/// An error here is a mistake in the answer, and leaves the exploration as it was.
fn accept_answer(answer: &str, exploration: &mut Exploration) -> Result<Step> {
    if matches!(answer, "back" | "undo") {
        ensure!(exploration.go_back(), "this is the first step");
        return Ok(Step::WentBack);
    }
    let concessions = Concession::parse_all(answer)?;
    exploration.check(&concessions)?;
    Ok(Step::GiveWay(concessions))
}

fn take_step(step: Step, exploration: &mut Exploration, monitor: &Monitor) -> Result<()> {
    let progress = monitor.start(1);
    progress.begin(0, "solving");
    match step {
        Step::WentBack => Ok(()),
        Step::GiveWay(concessions) => exploration.give_way(&concessions),
    }
}

fn run_dialogue(exploration: &mut Exploration, monitor: &Monitor) -> Result<()> {
    let mut answers = Answers::open();
    answers.prompt(exploration, monitor)?;

    while let Some(answer) = answers.next(monitor)? {
        if matches!(answer.as_str(), "done" | "accept" | "quit" | "exit" | "q") {
            break;
        }
        match accept_answer(&answer, exploration) {
            Ok(step) => {
                take_step(step, exploration, monitor)?;
                answers.prompt(exploration, monitor)?;
            }
            Err(mistake) if answers.is_interactive => monitor.complain(mistake),
            // A script can't correct its mistake, and its later answers were meant for another plan.
            Err(mistake) => bail!("standard input:{}: {mistake}", answers.line_number),
        }
    }
    Ok(())
}

/// The first of explored.csv, explored-2.csv and so on that is free, or that holds this goal already.
fn default_goal_path(goal: &str) -> Result<PathBuf> {
    for number in 1..u32::MAX {
        let path = match number {
            1 => PathBuf::from("explored.csv"),
            _ => PathBuf::from(format!("explored-{number}.csv")),
        };
        if new_file::is_missing(&path, goal.as_bytes()).is_ok() {
            return Ok(path);
        }
    }
    bail!("no name is free for the goal")
}

fn save_goal(exploration: &Exploration, path: Option<PathBuf>, monitor: &Monitor) -> Result<()> {
    let goal = exploration.goals_csv()?;
    let path = match path {
        Some(path) => path,
        None => default_goal_path(&goal)?,
    };

    if let Err(error) = new_file::create_all(&[(&path, &goal)]) {
        // The goal is in the message, so that a dialogue isn't lost to a file that can't be written.
        bail!("{error:#}. The goal was:\n{goal}");
    }
    monitor.note(format_args!(
        "{} has the goal that was reached. As a case's goals.csv, it gives that plan again",
        path.display()
    ));
    Ok(())
}

pub fn run(args: &ExploreArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let source = invocation.load_to_solve(&args.case, &args.measures)?;
    let monitor = &invocation.monitor;

    // A mistake in the flags for output is better found before the dialogue than after.
    args.printing.style()?;
    if let Some(path) = &args.save_goals
        && std::io::stdin().is_terminal()
    {
        ensure!(
            !path.exists(),
            "{}: already exists, and is never overwritten; choose a new name, or remove it",
            path.display()
        );
    }

    let settings = invocation.settings(&args.solving)?;
    let selection = args.measures.with_recourse(args.recourse);
    let started = Exploration::start(&source.case, &selection, args.spread, &settings, &args.solving.starts)?;
    let mut exploration = match started {
        Ok(exploration) => exploration,
        Err(table_without_plan) => return args.printing.print_table(&table_without_plan, monitor),
    };

    let mut outcome = run_dialogue(&mut exploration, monitor);
    if outcome.is_ok() {
        outcome = save_goal(&exploration, args.save_goals.clone(), monitor);
    }

    // The steps so far are worth seeing, whatever ended the dialogue.
    let table = if args.printing.needs_plans() {
        exploration.table_with_plans()?
    } else {
        exploration.table()
    };
    let status = args.printing.print_table(&table, monitor)?;
    outcome?;
    Ok(status)
}
