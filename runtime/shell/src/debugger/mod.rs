//! The step debugger.
//!
//! It follows a run as a [`Watcher`](graphwright_core::env::Watcher), and talks to the user from inside the hook at which it
//! stops. It steps back by restoring the state in which the sequence began and running again, in silence and with the
//! same choices, to an earlier step. So the user can then really choose differently.

mod changes;
mod commands;
mod dialog;
mod events;
mod inspect;
mod live;
mod server;
mod stack;
mod watchpoints;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use changes::Changes;
pub use dialog::Dialog;
use graphwright_core::env::{Env, Output};
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::Element;
use graphwright_core::sync::lock;
use graphwright_core::value::Value;
use graphwright_view::Styles;
use rustc_hash::FxHashMap;
use stack::Stack;
pub use watchpoints::Watchpoint;

/// Where the run is to stop next, breakpoints aside.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Pace {
    /// At the next call that lies inside at most so many rewrites.
    Step(usize),
    /// Also at each match and after its changes.
    Detail,
    NextMatch,
    /// At the next call after fewer than so many parts are open.
    Leave(usize),
    Run,
    /// At this step, and not even at a breakpoint before it.
    Replay(u64),
    /// Nobody is there to ask.
    Detached,
}

/// Why the run stands still.
#[derive(Default)]
struct Stop {
    heading: String,
    /// Whether the current step has not begun to act yet, so that stepping back means the one before.
    is_before_step: bool,
    /// Elements to mark, each with a note.
    marked: Vec<(String, Element)>,
    shows_deleted: bool,
    /// At a choice point.
    options: Vec<(String, Vec<(String, Element)>)>,
    /// At a `$%(T)`, where any line is the answer.
    is_question: bool,
}

/// The run, which cannot be changed from inside a function.
enum Access<'a> {
    Full(&'a mut Env),
    Reading(&'a Env),
}

impl Access<'_> {
    fn env(&self) -> &Env {
        match self {
            Self::Full(env) => env,
            Self::Reading(env) => env,
        }
    }
}

/// How far one attempt at the sequence has come.
#[derive(Default)]
struct Progress {
    steps: u64,
    /// Choices and questions so far.
    decisions: u64,
    /// The rules whose rewrites have begun, outermost first.
    rewriting: Vec<String>,
    /// The latest match, until its changes have been shown.
    unshown: Option<Vec<(String, Value)>>,
    changed: Vec<changes::Entry>,
    /// The texts of `Debug::add` and `Debug::emit`, and for the former its message.
    messages: Vec<(String, Option<String>)>,
}

pub struct Debugger {
    pub dialog: Dialog,
    pub styles: Styles,
    pub watchpoints: Vec<Watchpoint>,
    /// Whether a detailed step leaves out the rules in a rewrite's `exec`.
    pub skips_embedded: bool,
    pace: Pace,
    stack: Stack,
    progress: Progress,
    /// What the user has answered, by the number of the decision.
    decided: FxHashMap<u64, String>,
    /// Why it cannot step back, if so.
    obstacle: Option<&'static str>,
    /// Set while the run unwinds in order to step back.
    is_unwinding: bool,
    /// The real output, while a replay is silent.
    muted: Option<Arc<Mutex<Output>>>,
    /// Set by Ctrl-C, which here means "stop and ask".
    ctrl_c: Arc<AtomicBool>,
}

pub type Shared = Arc<Mutex<Debugger>>;

impl Debugger {
    pub fn shared(dialog: Dialog) -> Shared {
        Arc::new(Mutex::new(Self {
            dialog,
            styles: Styles::default(),
            watchpoints: Vec::new(),
            skips_embedded: false,
            pace: Pace::Run,
            stack: Stack::default(),
            progress: Progress::default(),
            decided: FxHashMap::default(),
            obstacle: None,
            is_unwinding: false,
            muted: None,
            ctrl_c: Arc::default(),
        }))
    }

    pub(crate) fn has_ever_stopped(&self) -> bool {
        !self.dialog.log.is_empty()
    }

    fn unmute(&mut self, env: &mut Env) {
        self.muted.take().into_iter().for_each(|output| env.set_output(output));
    }

    /// Lets the user look at the end of the run, and step back from there.
    fn conclude(&mut self, env: &mut Env, outcome: Result<&str, &Error>) -> Result<()> {
        self.unmute(env);
        let is_asked_for = self.pace != Pace::Run || self.dialog.takes_commands_from_page();
        let heading = match outcome {
            _ if self.pace == Pace::Detached => return Ok(()),
            Ok(_) if self.progress.steps == 0 && self.stack.listing().is_empty() => return Ok(()),
            Ok(result) if is_asked_for => format!("The run has ended{result}. Any step leaves the debugger."),
            Ok(_) => return Ok(()),
            Err(error) => format!("The run has failed: {}", error.message()),
        };
        self.pause(Access::Full(env), Stop { heading, ..Stop::default() }).map(drop)
    }
}

/// Does `work` in the debugger, as often as the user steps back. It stops before the first step if `starts_paused`.
/// `describe` completes "The run has ended".
pub fn supervise<T>(
    shared: &Shared,
    env: &mut Env,
    starts_paused: bool,
    work: &mut dyn FnMut(&mut Env) -> Result<T>,
    describe: &dyn Fn(&Env, &T) -> String,
) -> Result<T> {
    if lock(shared).dialog.has_ended {
        return work(env);
    }
    let obstacle = match env.graph() {
        graph if graph.is_observed() || env.is_watched() => Some("the run is being recorded or stored"),
        graph if graph.is_in_transaction() => Some("the run began inside a transaction"),
        _ => None,
    };
    let beginning = obstacle.is_none().then(|| env.snapshot()).transpose()?;
    let ctrl_c = Arc::clone(env.interruption());
    {
        let debugger = &mut *lock(shared);
        (debugger.obstacle, debugger.ctrl_c) = (obstacle, Arc::clone(&ctrl_c));
        debugger.decided.clear();
        debugger.pace = if starts_paused { Pace::Step(0) } else { Pace::Run };
    }
    env.set_interruption(Arc::default());
    env.graph_mut().add_observer(Box::<Changes>::default());
    let outcome = loop {
        // Also the first attempt starts from the copy, whose searches have no memory.
        if let Err(error) = beginning.as_ref().map_or(Ok(()), |beginning| env.restore(beginning)) {
            break Err(error);
        }
        Changes::take(env);
        {
            let debugger = &mut *lock(shared);
            (debugger.progress, debugger.is_unwinding) = (Progress::default(), false);
            debugger.stack.clear();
            if let Pace::Replay(_) = debugger.pace {
                debugger.muted = Some(Arc::clone(env.output()));
                env.set_output(Arc::new(Mutex::new(Output::new(Box::new(std::io::sink())))));
            }
        }
        env.watchers.push(Arc::clone(shared) as _);
        let mut outcome = work(env);
        env.watchers.pop();
        let debugger = &mut *lock(shared);
        if !debugger.is_unwinding {
            let result = outcome.as_ref().map(|value| describe(env, value));
            outcome = debugger.conclude(env, result.as_deref().map_err(|error| *error)).and(outcome);
        }
        if !debugger.is_unwinding {
            break outcome;
        }
        env.recover();
    };
    env.graph_mut().remove_observer(|_: &Changes| true);
    env.set_interruption(ctrl_c);
    lock(shared).show_idle(env);
    outcome
}
