//! The shell as a library: commands on the graph of a Rust program.

use std::path::Path;
use std::sync::Arc;

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::grammar::Grammar;
use graphwright_formats::grs::Builder;
use graphwright_formats::script::Script;

use super::{Grammars, Options, Shell};

/// There is no compiler at hand, so the one grammar is the graph's.
struct Own(Arc<Grammar>);

impl Grammars for Own {
    fn load(&mut self, path: &Path) -> Result<Arc<Grammar>> {
        let (wanted, name) = (path.file_stem().unwrap_or_default(), &self.0.schema.actions.name);
        if wanted.eq_ignore_ascii_case(name) || wanted.eq_ignore_ascii_case(&self.0.model().name) {
            return Ok(Arc::clone(&self.0));
        }
        Err(Error::new(format!("cannot load {}: this shell has only the grammar `{name}`", path.display())))
    }

    fn explain(&mut self, _: &Path, _: &str) -> Result<String> {
        Ok("This program holds no plans; `grw explain` prints them.\n".to_owned())
    }
}

/// Lends `env` to a shell for as long as `commands` run.
pub fn run_embedded(env: &mut Env, commands: &str) -> Result<()> {
    let (grammar, host) = (Arc::clone(env.grammar()), env.current().clone());
    let options = Options { unattended: true, threads: env.settings.threads, ..Options::default() };
    let mut shell =
        Shell::with_interruption(Box::new(Own(Arc::clone(&grammar))), options, Arc::clone(env.interruption()));
    (shell.console.output, shell.console.hides_progress) = (Arc::clone(env.output()), true);

    // A session for the grammar itself would restart the ids of its objects.
    let mut session =
        shell.session_for(Arc::default(), Path::new(&format!("{}.grg", grammar.schema.actions.name)), None);
    let mut stand_in = Env::new(grammar, env.new_graph(env.graph().name()), env.system());
    stand_in.set_output(Arc::clone(env.output()));
    session.env = std::mem::replace(env, stand_in);
    (session.host, session.builder) = (host.clone(), Builder::new(&session.env));
    let outcome =
        shell.open(session).and_then(|()| shell.run(Script::from_text("commands".into(), commands.into()), false));

    let closed: Result<Vec<()>> = shell.sessions.all.iter_mut().map(|session| session.close()).collect();
    let closed = closed.and(shell.console.close());
    let own = shell.sessions.all.iter().position(|session| session.host == host);
    let own = own.ok_or_else(|| Error::new("the commands have deleted the graph that they ran on"))?;
    std::mem::swap(env, &mut shell.sessions.all[own].env);
    env.enter(&host)?;
    outcome.and(closed)?;
    if shell.has_failed { Err(Error::new("a command has failed, as the standard error tells")) } else { Ok(()) }
}
