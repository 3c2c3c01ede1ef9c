//! Persistent graphs: opening their database, and bringing it up to date after each command.

use graphwright_formats::script::Parsed;

use super::Shell;

impl Shell {
    /// Ends a command: its changes go to the database or, if it has failed, are taken back in a persistent graph.
    #[inline]
    pub(super) fn settle(&mut self, outcome: Parsed<()>) -> Parsed<()> {
        let Some(session) = self.sessions.current().ok().filter(|session| session.env.graph().is_observed()) else {
            return outcome;
        };
        let has_succeeded = outcome.is_ok();
        match outcome.and_then(|()| Ok(session.commit()?)) {
            Ok(()) => Ok(session.check_recordings()?),
            Err(diagnostic) if session.revert(has_succeeded, &self.console)? => {
                Err(diagnostic.with_help("the persistent graph is back as it was last stored"))
            }
            Err(diagnostic) => Err(diagnostic),
        }
    }
}

#[cfg(feature = "sqlite")]
mod sqlite {
    use std::io::IsTerminal;

    use super::Shell;
    use crate::shell::command;
    use crate::shell::console::Console;
    use crate::shell::graphs::Session;
    use graphwright_core::error::{Error, Result};
    use graphwright_formats::database::{self, Database, Dialog};
    use graphwright_formats::script::{Diagnostic, Parsed};

    struct User<'a> {
        console: &'a Console,
        can_answer: bool,
    }

    impl Dialog for User<'_> {
        fn say(&mut self, line: &str) {
            // A broken output shows at the next result.
            let _ = self.console.say(line);
        }

        fn warn(&mut self, text: &str) {
            self.console.complain("warning", text);
        }

        fn confirm(&mut self, question: &str) -> bool {
            let answer = self.can_answer.then(|| self.console.ask(&format!("warning: {question}. Go on? [y/N]")));
            answer.flatten().is_some_and(|answer| matches!(answer.trim(), "y" | "Y" | "yes"))
        }
    }

    impl Shell {
        /// Fills the empty graph of `session` from its database.
        pub(in crate::shell) fn persist(&mut self, session: &mut Session, with: command::Database<'_>) -> Parsed<()> {
            if !with.provider.to_lowercase().contains("sqlite") {
                return Err(Diagnostic::at(with.provider, "the only persistence provider is `sqlite`"));
            }
            let path =
                database::file_of(with.connection).map_err(|error| Diagnostic::from(error).blaming(with.connection))?;
            // There can be only one writer, so a graph of ours that has the database open is closed.
            let has_it = |other: &mut Session| other.database().is_some_and(|database| database.path() == path);
            if let Some(position) = self.sessions.all.iter_mut().position(has_it) {
                self.sessions.remove(position).close()?;
            }
            let mut user =
                User { console: &self.console, can_answer: !self.options.unattended && std::io::stdin().is_terminal() };
            let database = Database::open(&path, with.parameters, session.env.graph_mut(), &mut user)?;
            session.env.graph_mut().add_observer(Box::new(database));
            Ok(())
        }
    }

    impl Session {
        fn database(&mut self) -> Option<&mut Database> {
            self.env.graph_mut().observers().next()
        }

        /// Lends the database out of the graph that it observes.
        fn with_database(&mut self, work: impl FnOnce(&mut Self, &mut Database) -> Result<()>) -> Result<()> {
            let Some(mut database) = self.env.graph_mut().remove_observer(|_: &Database| true) else { return Ok(()) };
            let outcome = work(self, &mut database);
            self.env.graph_mut().add_observer(database);
            outcome
        }

        pub fn close_database(&mut self) {
            self.env.graph_mut().remove_observer(|_: &Database| true);
        }

        pub fn commit(&mut self) -> Result<()> {
            self.with_database(|session, database| database.commit(session.env.graph()))
        }

        /// Returns whether there was anything to take back.
        pub(super) fn revert(&mut self, commit_has_failed: bool, console: &Console) -> Result<bool> {
            if !self.database().is_some_and(|database| commit_has_failed || database.has_changes()) {
                return Ok(false);
            }
            self.with_database(|session, database| {
                session.env.enter(&session.host)?;

                database.revert(session.env.graph_mut(), &mut User { console, can_answer: false })
            })?;
            Ok(true)
        }

        pub fn database_counts(&mut self) -> Result<[i64; 4]> {
            self.database().ok_or_else(|| Error::new("the current graph is not persistent"))?.counts()
        }
    }
}

#[cfg(not(feature = "sqlite"))]
mod without_sqlite {
    use super::Shell;
    use crate::shell::command::Database;
    use crate::shell::console::Console;
    use crate::shell::graphs::Session;
    use graphwright_core::error::{Error, Result};
    use graphwright_formats::script::Parsed;

    fn missing() -> Error {
        Error::new("persistent graphs need the feature `sqlite`")
    }

    impl Shell {
        pub(in crate::shell) fn persist(&mut self, _: &mut Session, _: Database<'_>) -> Parsed<()> {
            Err(missing().into())
        }
    }

    impl Session {
        pub fn close_database(&mut self) {}

        pub fn commit(&mut self) -> Result<()> {
            Ok(())
        }

        pub(super) fn revert(&mut self, _: bool, _: &Console) -> Result<bool> {
            Ok(false)
        }

        pub fn database_counts(&mut self) -> Result<[i64; 4]> {
            Err(missing())
        }
    }
}
