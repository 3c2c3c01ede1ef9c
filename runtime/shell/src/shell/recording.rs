//! `record` and `replay`.

use std::io::{self, BufRead};

use graphwright_core::error::{Error, Result};
use graphwright_formats::format::unwritable;
use graphwright_formats::grs::Recorder;
use graphwright_formats::script::{Lines, Script};
use graphwright_io::text::{self, TextReader};

use super::Shell;
use super::graphs::Session;

impl Shell {
    /// Without `start`, recording to the file is toggled.
    pub(super) fn record(&mut self, file: &str, start: Option<bool>) -> Result<()> {
        let path =
            std::path::absolute(text::resolve_folder(file)).map_err(|cause| unwritable(file.as_ref(), &cause))?;
        let is_for_file = |recorder: &Recorder| recorder.path() == path;
        // The recording may belong to a graph that is no longer the current one.
        let mut sessions = self.sessions.all.iter_mut();
        let owner =
            sessions.position(|session| session.env.graph_mut().observers().any(|recorder| is_for_file(recorder)));
        match (owner.map(|owner| self.sessions.all[owner].env.graph_mut()), start) {
            (Some(_), Some(true)) => Err(Error::new(format!("`{file}` is already being recorded to"))),
            (None, Some(false)) => Err(Error::new(format!("nothing is being recorded to `{file}`"))),
            (Some(graph), _) => {
                graph.remove_observer(is_for_file).map_or(Ok(()), |recorder| stop(*recorder))?;
                self.console.say(format_args!("Stopped recording to \"{file}\""))
            }
            (None, _) => {
                let session = self.sessions.current()?;
                let recorder = Recorder::start(&path, session.env.graph(), &session.model_name());
                session.env.graph_mut().add_observer(Box::new(recorder.map_err(|error| unwritable(&path, &error))?));
                self.console.say(format_args!("Started recording to \"{file}\""))
            }
        }
    }

    pub(super) fn replay(&mut self, file: &str, from: Option<&str>, to: Option<&str>) -> Result<()> {
        self.sessions.all.iter_mut().try_for_each(Session::flush_recordings)?;
        let path = self.input_path(file);
        let reader = text::open(&path).map_err(|cause| Error::new(format!("cannot read `{file}`: {cause}")))?;
        let lines = Excerpt { reader, from: from.map(str::to_owned), to: to.map(str::to_owned), has_ended: false };
        let bound = |word, line: Option<&str>| line.map(|line| format!(" {word} \"{line}\"")).unwrap_or_default();
        let what = format!("\"{file}\"{}{}", bound("from", from), bound("to", to));

        self.console.say(format_args!("Replaying {what}.."))?;
        let was_replaying = std::mem::replace(&mut self.is_replaying, true);
        let outcome = self.run_nested(&path, Script::new(path.display().to_string(), Box::new(lines)).with_escapes());
        self.is_replaying = was_replaying;
        // The excerpt may have ended in a subgraph.
        if let Ok(session) = self.sessions.current() {
            session.env.enter(&session.host)?;
        }
        outcome.and_then(|()| self.console.say(format_args!("..replaying {what} ended")))
    }
}

impl Session {
    pub fn flush_recordings(&mut self) -> Result<()> {
        let mut recorders = self.env.graph_mut().observers::<Recorder>();
        recorders.try_for_each(|recorder| recorder.sync().map_err(|error| unwritable(recorder.path(), &error)))
    }

    /// Ends a recording that could not be written, and says why.
    pub fn check_recordings(&mut self) -> Result<()> {
        let failed = self.env.graph_mut().remove_observer(|recorder: &Recorder| recorder.failure().is_some());
        failed.map_or(Ok(()), |recorder| stop(*recorder))
    }

    pub fn stop_recordings(&mut self) -> Result<()> {
        let recorders = std::iter::from_fn(|| self.env.graph_mut().remove_observer(|_: &Recorder| true));
        recorders.map(|recorder| stop(*recorder)).collect::<Vec<_>>().into_iter().collect()
    }
}

fn stop(recorder: Recorder) -> Result<()> {
    let path = recorder.path().to_owned();
    recorder.stop().map_err(|error| unwritable(&path, &error))
}

/// The lines after the first that holds `from`, and before the next that holds `to`.
struct Excerpt {
    reader: TextReader,
    /// `None` once it has been found.
    from: Option<String>,
    to: Option<String>,
    has_ended: bool,
}

impl Lines for Excerpt {
    fn append(&mut self, window: &mut String, continued: bool) -> io::Result<bool> {
        if self.from.is_none() && self.to.is_none() {
            return self.reader.append(window, continued);
        }
        let mut line = String::new();
        if self.has_ended || self.reader.read_line(&mut line)? == 0 {
            return self
                .from
                .as_ref()
                .map_or(Ok(false), |from| Err(io::Error::other(format!("no line holds `{from}`"))));
        }
        // A skipped line leaves an empty one, so that errors have the right number.
        let is_skipped = self.from.is_some();
        self.from.take_if(|from| line.contains(&**from));
        self.has_ended = !is_skipped && self.to.as_ref().is_some_and(|to| line.contains(to));
        window.push_str(if is_skipped || self.has_ended { "\n" } else { &line });
        Ok(true)
    }
}
