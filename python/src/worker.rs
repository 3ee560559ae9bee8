//! Work on threads of its own, while the calling thread waits without the GIL and stays open to Ctrl-C.

use std::any::Any;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use scdgen::{Cancellation, Message, Options, Progress, SearchPhase, Unfinished};

use crate::failure::failure;

/// How often the waiting thread looks for signals, and passes on what has happened.
const TICK: Duration = Duration::from_millis(50);

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Only an exclusive reference to a receiver may pass to where the GIL is released.
fn next_tick<T>(receiver: &mut Receiver<T>) -> Result<T, RecvTimeoutError> {
    receiver.recv_timeout(TICK)
}

/// The fields of the package's `Progress`.
#[derive(Clone, Default, IntoPyObject)]
struct Standing {
    done: usize,
    total: usize,
    step: String,
    best: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    designs: usize,
    cost: Option<f64>,
    gap_amount: Option<f64>,
    /// The best plan so far, in the words of the command's progress line.
    summary: String,
}

/// What has happened since the last tick. Workers never take the GIL, so they can't wait for Python, nor it for them.
#[derive(Default)]
struct News {
    /// Each message comes after a flag that says whether it is a warning.
    messages: Vec<(bool, String)>,
    standing: Standing,
    has_moved: bool,
}

impl News {
    fn note(&mut self, progress: Progress) {
        let standing = &mut self.standing;
        match progress {
            Progress::Started { steps } => {
                *standing = Standing {
                    total: steps,
                    ..Standing::default()
                }
            }
            Progress::Step { done, label } => {
                *standing = Standing {
                    done,
                    total: standing.total,
                    step: label.to_owned(),
                    ..Standing::default()
                };
            }
            Progress::Search { phase, designs_costed } => {
                standing.designs = designs_costed;
                if let SearchPhase::ClosingGap { best, bound_and_gap } = phase {
                    standing.best = Some(best);
                    standing.bound = bound_and_gap.map(|(bound, _)| bound.min(best));
                    standing.gap = bound_and_gap.map(|(_, gap)| gap);
                }
            }
            Progress::Best(best) => {
                standing.cost = Some(best.cost);
                standing.gap = best.gap;
                standing.gap_amount = best.gap_amount;
                standing.summary = best.to_string();
            }
            Progress::Finished => standing.done = standing.total,
            _ => return,
        }
        self.has_moved = true;
    }
}

/// What to do about work that Python no longer waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnInterrupt {
    /// It stops when it is asked to, and must first save its rows and free its folder.
    AwaitEnd,
    /// It can't be stopped, and leaves nothing behind.
    Abandon,
}

pub struct Worker {
    options: Options,
    threads: usize,
    cancellation: Cancellation,
    news: Arc<Mutex<News>>,
    /// The rows that were finished when the work last failed.
    pub finished: Mutex<Option<scdgen::Table>>,
}

impl Worker {
    pub fn new(options: Options, jobs: Option<usize>) -> Self {
        let cancellation = Cancellation::default();
        let news = Arc::<Mutex<News>>::default();
        let of_progress = Arc::clone(&news);
        let of_messages = Arc::clone(&news);
        let on_message = move |message: Message| match message {
            Message::Note(text) => locked(&of_messages).messages.push((false, text.to_owned())),
            Message::Warning(text) => locked(&of_messages).messages.push((true, text.to_owned())),
            _ => {}
        };
        let options = options
            .cancellation(&cancellation)
            .on_message(on_message)
            .on_progress(move |progress| locked(&of_progress).note(progress));
        // With `jobs` the library makes a pool of its own, so one thread is enough here. To rayon, 0 is every core.
        let threads = if jobs.is_some() { 1 } else { 0 };
        Self {
            options,
            threads,
            cancellation,
            news,
            finished: Mutex::default(),
        }
    }

    /// Each piece of work has a new pool, as the threads of a lasting one would be missing after a `fork`.
    pub fn start(&self, work: impl FnOnce(&Options) + Send + 'static) -> PyResult<()> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .stack_size(scdgen::STACK_BYTES)
            // A panic drops the work's sender, which is how the waiting thread hears of it.
            .panic_handler(drop)
            .build()
            .map_err(|error| failure(error.into()))?;
        let options = self.options.clone();
        pool.spawn(move || work(&options));
        Ok(())
    }

    pub fn run<T: Send + 'static>(
        &self,
        listener: &Bound<PyAny>,
        on_interrupt: OnInterrupt,
        work: impl FnOnce(&Options) -> anyhow::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (sender, mut receiver) = channel();
        self.start(move |options| drop(sender.send(work(options))))?;
        self.wait(listener, on_interrupt, &mut receiver)
    }

    /// Whatever the listener or a signal's handler raises stops the work, and is then raised from here.
    pub fn wait<T: Send + 'static>(
        &self,
        listener: &Bound<PyAny>,
        on_interrupt: OnInterrupt,
        receiver: &mut Receiver<anyhow::Result<T>>,
    ) -> PyResult<T> {
        let py = listener.py();
        let mut interruption = None;
        loop {
            let answer = match py.detach(|| next_tick(receiver)) {
                Ok(answer) => Some(answer),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "scdgen's work ended without an answer; please report this",
                    ));
                }
            };
            if interruption.is_some() {
                // A second Ctrl-C doesn't wait.
                py.check_signals()?;
            } else if let Err(raised) = py.check_signals().and_then(|()| self.tell(listener)) {
                self.cancellation.request();
                if on_interrupt == OnInterrupt::Abandon {
                    return Err(raised);
                }
                interruption = Some(raised);
            }
            let Some(answer) = answer else { continue };
            let finished = match &answer {
                // Ctrl-C came too late to stop it.
                Ok(whole) => (whole as &dyn Any).downcast_ref().filter(|_| interruption.is_some()),
                Err(error) => error.downcast_ref().map(Unfinished::table),
            };
            *locked(&self.finished) = finished.cloned();
            return match interruption {
                Some(raised) => Err(raised),
                None => answer.map_err(failure),
            };
        }
    }

    fn tell(&self, listener: &Bound<PyAny>) -> PyResult<()> {
        let mut news = locked(&self.news);
        let messages = std::mem::take(&mut news.messages);
        let standing = news.has_moved.then(|| news.standing.clone());
        news.has_moved = false;
        // The listener may take long, and the work must be able to go on meanwhile.
        drop(news);

        listener.call1((messages, standing))?;
        Ok(())
    }
}
