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
const PATIENCE: Duration = Duration::from_millis(50);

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
    count: usize,
    is_typed: bool,
}

impl Answers {
    fn open() -> Self {
        let (sender, lines) = sync_channel(0);
        std::thread::spawn(move || {
            std::io::stdin()
                .lock()
                .split(b'\n')
                .try_for_each(|line| sender.send(line))
        });
        Self {
            lines,
            count: 0,
            is_typed: std::io::stdin().is_terminal(),
        }
    }

    /// The next line that says anything; `None` at the end.
    fn next(&mut self, monitor: &Monitor) -> Result<Option<String>> {
        loop {
            monitor.cancellation.check()?;
            let bytes = match self.lines.recv_timeout(PATIENCE) {
                Ok(line) => line.context("standard input can't be read")?,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
            };
            self.count += 1;
            let line = String::from_utf8_lossy(&bytes);
            let answer = line
                .trim_start_matches('\u{feff}')
                .split('#')
                .next()
                .unwrap_or_default()
                .trim();
            if !answer.is_empty() {
                return Ok(Some(answer.to_lowercase()));
            }
        }
    }

    /// A person must see the question, even with --quiet.
    fn say(&self, text: impl std::fmt::Display, monitor: &Monitor) {
        if self.is_typed {
            monitor.complain(text)
        } else {
            monitor.remark(text)
        }
    }
}

fn converse(exploration: &mut Exploration, monitor: &Monitor) -> Result<()> {
    let mut answers = Answers::open();
    let mut is_new = true;
    loop {
        if std::mem::take(&mut is_new) {
            answers.say(
                format_args!(
                    "\n{}\n{QUESTION}",
                    report::render(&exploration.present_table(), &Style::default())?
                ),
                monitor,
            );
        }
        let answer = answers.next(monitor)?;
        let concessions = match answer.as_deref() {
            None | Some("done" | "accept" | "quit" | "exit" | "q") => return Ok(()),
            Some("back" | "undo") if exploration.go_back() => Ok(None),
            Some("back" | "undo") => Err(anyhow::anyhow!("this is the first step")),
            Some(line) => Concession::parse_all(line).and_then(|all| exploration.check(&all).map(|()| Some(all))),
        };
        match concessions {
            Ok(concessions) => {
                let steps = monitor.start(1);
                steps.begin(0, "solving");
                concessions.iter().try_for_each(|all| exploration.give_way(all))?;
                is_new = true;
            }
            Err(mistake) if answers.is_typed => monitor.complain(mistake),
            // A script can't think again, and its later answers were meant for another plan.
            Err(mistake) => bail!("standard input:{}: {mistake}", answers.count),
        }
    }
}

/// The first of the usual names that is free, or that holds this goal already.
fn usual_path(goal: &str) -> Option<PathBuf> {
    let names = (1..u32::MAX).map(|number| {
        if number == 1 {
            "explored.csv".to_owned()
        } else {
            format!("explored-{number}.csv")
        }
    });
    names
        .map(PathBuf::from)
        .find(|path| new_file::is_missing(path, goal.as_bytes()).is_ok())
}

fn save_goal(exploration: &Exploration, path: Option<PathBuf>, monitor: &Monitor) -> Result<()> {
    let goal = exploration.goals_csv()?;
    let path = path
        .or_else(|| usual_path(&goal))
        .context("no name is free for the goal")?;
    // The goal is in the message, so that a dialogue isn't lost to a file that can't be written.
    new_file::create_all(&[(&path, &goal)]).map_err(|error| anyhow::anyhow!("{error:#}. The goal was:\n{goal}"))?;
    monitor.remark(format_args!(
        "note: {} has the goal that was reached. As a case's goals.csv, it gives that plan again",
        path.display()
    ));
    Ok(())
}

pub fn run(args: &ExploreArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let source = invocation.load(&args.case)?;
    let monitor = &invocation.monitor;
    args.printing.style()?;
    if let Some(path) = args.save_goals.as_ref().filter(|_| std::io::stdin().is_terminal()) {
        ensure!(
            !path.exists(),
            "{}: already exists, and is never overwritten; choose a new name, or remove it",
            path.display()
        );
    }
    let settings = invocation.settings(&args.solving)?;
    let selection = args.measures.with_recourse(args.recourse);
    let mut exploration =
        match Exploration::start(&source.case, &selection, args.spread, &settings, &args.solving.starts)? {
            Ok(exploration) => exploration,
            Err(without_plan) => return args.printing.result(&without_plan, monitor),
        };
    let ended =
        converse(&mut exploration, monitor).and_then(|()| save_goal(&exploration, args.save_goals.clone(), monitor));
    // The steps so far are worth seeing, whatever ended the dialogue.
    let table = if args.printing.needs_plans() {
        exploration.table_with_plans()?
    } else {
        exploration.table()
    };
    let code = args.printing.result(&table, monitor)?;
    ended.map(|()| code)
}
