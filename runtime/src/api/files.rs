//! Graph files, recordings and the shell.

use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Change, Observer};
use graphwright_formats::format;
use graphwright_formats::grs::{Omissions, Recorder};

use super::{Graph, Store};

/// Ends the recording when the graph is dropped.
struct Recording(Option<Recorder>);

impl Observer for Recording {
    fn changed(&mut self, store: &Store, change: Change<'_>) {
        self.0.iter_mut().for_each(|recorder| recorder.changed(store, change));
    }
}

impl Recording {
    fn stop(&mut self) -> Result<()> {
        let Some(recorder) = self.0.take() else { return Ok(()) };
        let path = recorder.path().to_owned();
        recorder.stop().map_err(|error| format::unwritable(&path, &error))
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}

/// Files. Their endings name their formats: `.grs` is always there, the others need the feature `exchange`, and `.gz`
/// needs `gzip`.
impl<M> Graph<M> {
    /// Adds the elements in a file, and gives warnings about what the model has no room for.
    ///
    /// # Errors
    /// If the file cannot be read, or does not fit the model. The graph is then as it was.
    pub fn import(&mut self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let read = |graph: &mut Self| graph.guarded(|env| format::import(env, path.as_ref()));
        if self.node_count() == 0 {
            // This spares a large file the undo log.
            return read(self).inspect_err(|_| self.clear());
        }
        let mut transaction = self.transaction();
        read(&mut transaction).inspect(|_| transaction.commit())
    }

    /// Replaces a file by this graph, and gives warnings about what the format has no room for.
    ///
    /// # Errors
    /// If the file cannot be written. An earlier one is then left as it was.
    pub fn export(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let env = self.env();
        format::export(
            super::SYSTEM,
            env.graph(),
            env.current(),
            path.as_ref(),
            &env.model().name,
            &Omissions::default(),
        )
    }

    /// Writes the graph to a `.grs` file, and after it each change, until [`Self::stop_recording`] or the graph's end.
    ///
    /// # Errors
    /// If the file cannot be written, or a recording is running.
    pub fn start_recording(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let store = self.env_mut().graph_mut();
        if store.observers::<Recording>().next().is_some() {
            return Err(Error::new("this graph is already being recorded"));
        }
        let recorder = Recorder::start(path.as_ref(), store, &store.model().name);
        let recorder = recorder.map_err(|error| format::unwritable(path.as_ref(), &error))?;
        store.add_observer(Box::new(Recording(Some(recorder))));
        Ok(())
    }

    /// Ends the recording, if there is one.
    ///
    /// # Errors
    /// If any of it could not be written.
    pub fn stop_recording(&mut self) -> Result<()> {
        let recording = self.env_mut().graph_mut().remove_observer(|_: &Recording| true);
        recording.map_or(Ok(()), |mut recording| recording.stop())
    }

    /// Runs shell commands, separated by line ends or `;;`, with this graph as the current one. `include FILE` runs a
    /// script. Needs the feature `shell`.
    ///
    /// Results go to the graph's [output](Self::set_output), warnings to the standard error. Other graphs that the
    /// commands open are of this grammar, and are gone afterwards. Scripts can start programs and write files.
    ///
    /// # Errors
    /// If a command fails, or inside a transaction or an external procedure.
    #[cfg(feature = "shell")]
    pub fn run_commands(&mut self, commands: &str) -> Result<()> {
        if self.env().graph().is_in_transaction() || self.env().embedding.loans > 0 {
            return Err(Error::new("shell commands cannot run inside a transaction or a rule"));
        }
        self.guarded(|env| graphwright_shell::shell::run_embedded(env, commands))
    }
}
