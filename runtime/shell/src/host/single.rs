//! What the commands share that work on one graph and print a report.

use std::fmt::Display;
use std::io::{self, Write};

use graphwright_core::error::{Error, Result};

use super::{Job, wrong_call};
use crate::shell::{Loaded, Options, Shell};

impl Job {
    /// Loads the rules and the host, runs `sequence`, and gives the exit status of `work`, or 1 after an error.
    pub(super) fn with_graph(self, sequence: Option<&str>, work: impl FnOnce(&mut Loaded) -> Result<u8>) -> u8 {
        let Some(rules) = self.rules.as_ref().filter(|_| self.scripts.is_empty()) else {
            return wrong_call("this needs a rule file, and takes no scripts");
        };
        let mut shell =
            Shell::new(self.grammars, Options { threads: self.threads, seed: self.seed, ..Options::default() });
        shell.watch(self.watching);
        let mut status = 0;
        shell.run_loaded(rules, self.host.as_deref(), sequence, |loaded| work(loaded).map(|ended| status = ended));
        match shell.finish() {
            0 => status,
            failed => failed,
        }
    }
}

/// A reader that has seen enough, such as `head`, is no failure.
pub(super) fn print_line(text: impl Display) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match writeln!(out, "{text}").and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write the output: {cause}")))
        }
        _ => Ok(()),
    }
}
