//! The runtime as a program. It has three forms: `grw` itself, which interprets grammars; the host behind `grw`, which
//! loads compiled ones; and the executable from `grw build`, which has one built in. They share their commands and
//! differ in their `Grammars`.

mod built_in;
#[cfg(feature = "host")]
#[expect(unsafe_code)]
mod dynamic;
mod explore;
mod matches;
mod rule_sets;
mod run;
mod single;
mod strategy;
mod view;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

pub use built_in::run_built_in;
use clap::{Args, Parser, Subcommand};
#[cfg(feature = "host")]
pub use dynamic::run_dynamic;
use graphwright_core::value::lock;

use crate::command_line::{self, Call, Files, Task};
use crate::shell::{Grammars, Watching};

const WRONG_CALL: u8 = 2;

/// Graphwright, with one grammar built in. Without a command it runs; without arguments it starts the shell.
#[derive(Parser)]
struct Program {
    #[command(subcommand)]
    task: Task<Files>,
}

/// What every command starts from.
struct Job {
    grammars: Box<dyn Grammars>,
    /// The rule file to ask `grammars` for, unless the scripts name theirs.
    rules: Option<PathBuf>,
    scripts: Vec<PathBuf>,
    host: Option<PathBuf>,
    /// 0 for as many as there are cores.
    threads: usize,
    seed: u64,
    watching: Watching,
}

/// Runs the command in `words`, which follow the name of the program.
pub fn run_with(grammars: Box<dyn Grammars>, words: Vec<OsString>) -> ExitCode {
    main(grammars, None, words.into_iter())
}

/// `built_in` is the rules file of an executable that has one. `words` follow the name of the program.
fn main(grammars: Box<dyn Grammars>, built_in: Option<&Path>, words: impl Iterator<Item = OsString>) -> ExitCode {
    let mut words = command_line::respell(words).peekable();
    let implied = match words.peek().map(|word| word.to_string_lossy()) {
        None => Some("shell"),
        Some(word) if Task::<Files>::has_subcommand(&word) || matches!(&*word, "-h" | "--help" | "help") => None,
        Some(_) => Some("run"),
    };
    let words = std::env::args_os().take(1).chain(implied.map(OsString::from)).chain(words);
    let start = Start { grammars, built_in };
    let status = without_locks(|| match Program::parse_from(words).task {
        Task::Run(call) => start.with(call, run::run),
        Task::Shell(call) => start.with(call, run::interact),
        Task::Matches(call) => start.with(call, matches::run),
        Task::Explore(call) => start.with(*call, explore::run),
        Task::View(call) => start.with(call, view::view),
        Task::Debug(call) => start.with(call, view::debug),
    });
    eprint!("{}", graphwright_core::search::profile_table());
    ExitCode::from(status)
}

/// Runs the whole program, and leaves out the locks of values if the process has no other thread.
#[expect(unsafe_code, reason = "a real lock costs ten times as much as reading an array's item")]
fn without_locks(program: impl FnOnce() -> u8) -> u8 {
    if !std::fs::read_dir("/proc/self/task").is_ok_and(|threads| threads.count() == 1) {
        return program();
    }
    // SAFETY: there is no other thread. The runtime starts those that touch values through `lock::scope`, which its
    // `clippy.toml` enforces, and a grammar with the user's own code switches the locks on for good.
    unsafe { lock::single_threaded(program) }
}

struct Start<'a> {
    grammars: Box<dyn Grammars>,
    built_in: Option<&'a Path>,
}

impl Start<'_> {
    /// A `command` returns its exit status.
    fn with<O: Args>(self, call: Call<Files, O>, command: fn(Job, O) -> u8) -> u8 {
        let Call { source: Files { scripts, grammar }, setting, options } = call;
        let rules = grammar.or_else(|| self.built_in.filter(|_| scripts.is_empty()).map(Path::to_owned));
        let threads = setting.threads.map_or(0, |threads| threads.get().into());
        command(
            Job {
                grammars: self.grammars,
                rules,
                scripts,
                host: setting.host,
                threads,
                seed: 0,
                watching: Watching::default(),
            },
            options,
        )
    }
}

fn wrong_call(mistake: &str) -> u8 {
    eprintln!("error: {mistake}\n\nFor more information, try '--help'.");
    WRONG_CALL
}
