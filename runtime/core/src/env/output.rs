//! Where `emit` writes: the console, or a file that it was redirected to.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use super::Env;
use crate::error::{Error, Result};
use crate::sync::lock;

type Sink = Box<dyn Write + Send>;

/// As a writer it is the console, which the shell shares so that its lines and `emit`'s stay in order.
pub struct Output {
    console: Sink,
    redirection: Option<Sink>,
}

impl Output {
    pub fn new(console: Sink) -> Self {
        Self { console, redirection: None }
    }

    /// Sends `emit` to `sink`, or back to the console.
    pub fn redirect(&mut self, sink: Option<Sink>) -> io::Result<()> {
        std::mem::replace(&mut self.redirection, sink).map_or(Ok(()), |mut old| old.flush())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.console.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.redirection.iter_mut().try_for_each(Write::flush)?;
        self.console.flush()
    }
}

fn unwritable(cause: io::Error) -> Error {
    Error::new(format!("cannot write the output: {cause}"))
}

impl Env {
    pub fn output(&self) -> &Arc<Mutex<Output>> {
        &self.output
    }

    pub fn set_output(&mut self, output: Arc<Mutex<Output>>) {
        self.output = output;
    }

    pub fn emit(&self, text: &str) -> Result<()> {
        let output = &mut *lock(&self.output);
        output.redirection.as_mut().unwrap_or(&mut output.console).write_all(text.as_bytes()).map_err(unwritable)
    }

    /// Writes to the console, even if `emit` is redirected.
    pub fn print(&self, text: &str) -> Result<()> {
        lock(&self.output).write_all(text.as_bytes()).map_err(unwritable)
    }

    pub fn flush(&self) -> Result<()> {
        lock(&self.output).flush().map_err(unwritable)
    }
}
