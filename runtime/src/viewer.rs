//! Pictures, films and the step debugger, for a Rust program. The debugger needs the feature `shell`.
//!
//! ```
//! use graphwright_runtime::viewer::{Film, Picture};
//! use graphwright_runtime::{Graph, Result};
//!
//! fn show(graph: &mut Graph) -> Result<()> {
//!     let mut film = Film::new();
//!     film.record(graph, |graph| graph.run("grow*"))?;
//!     film.save("growth.html")?;
//!     Picture::of(graph).dark(true).save("grown.svg")
//! }
//! ```

use std::path::Path;
use std::sync::{Arc, Mutex};

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::sync::lock;
pub use graphwright_view::Layout;
use graphwright_view::{Destination, Format, Page, Recorder, Styles, Subject};

use crate::api::Graph;

/// A picture of a graph, styled by the annotations of its model. Of a very large graph it is a summary by class.
pub struct Picture<'g> {
    env: &'g Env,
    layout: Option<Layout>,
    is_dark: bool,
}

impl<'g> Picture<'g> {
    /// With the layout that suits the graph, on a light background.
    pub fn of<M>(graph: &'g Graph<M>) -> Self {
        Self { env: graph.env(), layout: None, is_dark: false }
    }

    /// Arranges the nodes in this way. A page offers the other layouts too.
    #[must_use]
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// Whether the background is dark.
    #[must_use]
    pub fn dark(self, is_dark: bool) -> Self {
        Self { is_dark, ..self }
    }

    fn page(&self, format: Format) -> Page {
        let subject = Subject { graph: self.env.graph(), context: self.env, styles: &Styles::default() };
        let mut page = Page { is_dark: self.is_dark, ..Page::of_graph(self.env.graph().name(), subject, format) };
        self.layout.into_iter().for_each(|layout| page.prefer(layout));
        page
    }

    /// The text of an SVG file.
    pub fn to_svg(&self) -> String {
        self.page(Format::Svg).svg()
    }

    /// The text of a page that needs no other file.
    pub fn to_html(&self) -> String {
        self.page(Format::Html).html(false)
    }

    /// Writes `.html`, `.svg`, `.png`, `.dot` or `.vcg`, by the ending.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.page(Format::of(path.as_ref())?).save(path.as_ref())
    }

    /// Writes the page to a temporary file and prints its name. At a terminal, it also opens the browser.
    pub fn open(&self) -> Result<()> {
        Destination::new(None, None, self.is_dark)?.deliver(self.page(Format::Html))
    }
}

/// Rewrites as a page to play and scrub.
#[derive(Default)]
pub struct Film(Arc<Mutex<Recorder>>);

impl Film {
    /// A film without frames.
    pub fn new() -> Self {
        Self::default()
    }

    /// Does `work`, and adds each rewrite that it makes to the film.
    pub fn record<M, T>(&mut self, graph: &mut Graph<M>, work: impl FnOnce(&mut Graph<M>) -> T) -> T {
        graph.env_mut().watchers.push(Arc::clone(&self.0) as _);
        let outcome = work(graph);
        graph.env_mut().watchers.pop();
        lock(&self.0).conclude(graph.env(), true);
        outcome
    }

    /// The text of a page that needs no other file.
    pub fn to_html(&self) -> String {
        lock(&self.0).page("Film").html(false)
    }

    /// Writes the page. The path must end in `.html`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match Format::of(path)? {
            Format::Html => lock(&self.0).page(&path.file_stem().unwrap_or_default().to_string_lossy()).save(path),
            _ => Err(Error::new(format!("a film is a page, so `{}` must end in .html", path.display()))),
        }
    }
}

/// The debugger of `grw debug`.
#[cfg(feature = "shell")]
pub struct Debugger(graphwright_shell::debugger::Shared);

#[cfg(feature = "shell")]
mod debugging {
    use std::io::{BufRead, Write};

    use super::{Debugger, Env, Graph, Result, lock};
    use graphwright_shell::debugger::{self, Dialog};

    impl Debugger {
        /// It talks on standard input and standard error.
        pub fn terminal() -> Self {
            Self(debugger::Debugger::shared(Dialog::terminal()))
        }

        /// It reads its commands from `input`. When that ends, the run goes on to its end.
        pub fn scripted(input: impl BufRead + Send + 'static, output: impl Write + Send + 'static) -> Self {
            Self(debugger::Debugger::shared(Dialog::scripted(Box::new(input), Box::new(output))))
        }

        /// It serves a page on loopback until it is dropped, and prints the address on standard error.
        pub fn web() -> Result<Self> {
            Dialog::web().map(|dialog| Self(debugger::Debugger::shared(dialog)))
        }

        /// The address of its page, with the secret that gives access to it.
        pub fn address(&self) -> Option<String> {
            lock(&self.0).dialog.address()
        }

        /// Does `work`, stopping before its first step.
        ///
        /// To step back, the debugger makes `work` fail, restores the graph, and calls it again. So it should pass
        /// errors on, and do the same each time.
        pub fn run<M, T>(
            &mut self,
            graph: &mut Graph<M>,
            mut work: impl FnMut(&mut Graph<M>) -> Result<T>,
        ) -> Result<T> {
            let mut work = |env: &mut Env| work(Graph::from_env_mut(env));
            debugger::supervise(&self.0, graph.env_mut(), true, &mut work, &|_, _| String::new())
        }
    }
}
