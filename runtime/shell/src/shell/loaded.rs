//! One graph, read and prepared by the shell, for the commands that print a report of their own.

use std::path::Path;

use graphwright_core::env::{Env, Output};
use graphwright_core::error::Result;
use graphwright_core::sync::lock;
use graphwright_formats::format;
use graphwright_formats::script::Script;

use super::console::Console;
use super::{Shell, Watching};

pub struct Loaded<'a> {
    pub env: &'a mut Env,
    pub console: &'a Console,
    /// The rule file, as an absolute path.
    pub rules: &'a Path,
    /// What an exported file calls the model.
    pub model: String,
    /// Of the sequence, if there was one.
    pub success: bool,
    watching: &'a mut Watching,
}

impl Loaded<'_> {
    /// Does `work` before the debugger or the camera, if there is one. To step back, it is done anew.
    pub fn watched<T>(&mut self, mut work: impl FnMut(&mut Loaded) -> Result<T>) -> Result<T> {
        let Self { console, rules, success, .. } = *self;
        let mut work = |env: &mut Env| {
            work(&mut Loaded {
                env,
                console,
                rules,
                model: self.model.clone(),
                success,
                watching: &mut Watching::default(),
            })
        };
        self.watching.run((self.env, &Default::default()), true, &mut work, &|_, _| String::new())
    }

    /// Writes the current graph in the format of the path's ending.
    pub fn export(&self, path: &Path) -> Result<()> {
        let warnings = format::export(
            &graphwright_view::SYSTEM,
            self.env.graph(),
            self.env.current(),
            path,
            &self.model,
            &Default::default(),
        )?;
        self.console.warn_all(&warnings);
        Ok(())
    }
}

impl Shell {
    /// Reads `host`, runs `sequence` on it, and hands it to `work`. What rules emit goes to standard error.
    pub fn run_loaded(
        &mut self,
        rules: &Path,
        host: Option<&Path>,
        sequence: Option<&str>,
        work: impl FnOnce(&mut Loaded) -> Result<()>,
    ) {
        *lock(&self.console.output) = Output::new(Box::new(std::io::BufWriter::new(std::io::stderr())));
        self.run_job(|shell| {
            let mut session = shell.new_session(rules, None)?;
            host.iter().try_for_each(|host| shell.read_into(&mut session, host))?;
            shell.open(session)?;
            let success = sequence.map_or(Ok(true), |text| {
                let script = Script::from_text("-e".to_owned(), text.to_owned());
                shell.holds(&script, script.window()).map_err(|diagnostic| script.locate(diagnostic))
            })?;
            shell.console.flush()?;
            work(&mut shell.loaded(success)?)
        });
    }

    pub(super) fn loaded(&mut self, success: bool) -> Result<Loaded<'_>> {
        let session = self.sessions.current()?;
        let (model, console) = (session.model_name(), &self.console);
        Ok(Loaded {
            env: &mut session.env,
            console,
            rules: &session.source,
            model,
            success,
            watching: &mut self.watching,
        })
    }
}
