//! The world outside a run: its console, its user and its files.

use std::io::{self, Write};

use super::Env;
use crate::error::{Error, Result};
use crate::graph::GraphRef;

/// What a grammar can ask of the machine that it runs on. A path is given as the grammar has written it.
pub trait System: Sync {
    /// Where `emit` writes, until the run is given another output.
    fn console(&self) -> Box<dyn Write + Send>;

    /// Puts a question to the user, and gives the line that they answer.
    fn ask(&self, question: &str) -> Result<String>;

    fn file_exists(&self, path: &str) -> Result<bool>;

    fn delete_file(&self, path: &str) -> Result<()>;

    /// Reads a file into a new graph of the run's model.
    fn import(&self, env: &Env, path: &str) -> Result<GraphRef>;

    fn export(&self, env: &Env, graph: &GraphRef, path: &str) -> Result<()>;
}

/// For a run that only computes. It drops all output, and refuses everything else.
pub struct Isolated;

fn no_files<T>(path: &str) -> Result<T> {
    Err(Error::new(format!("cannot use `{path}`: this run has no access to files")))
}

impl System for Isolated {
    fn console(&self) -> Box<dyn Write + Send> {
        Box::new(io::sink())
    }

    fn ask(&self, _: &str) -> Result<String> {
        Err(Error::new("this run has nobody to ask"))
    }

    fn file_exists(&self, path: &str) -> Result<bool> {
        no_files(path)
    }

    fn delete_file(&self, path: &str) -> Result<()> {
        no_files(path)
    }

    fn import(&self, _: &Env, path: &str) -> Result<GraphRef> {
        no_files(path)
    }

    fn export(&self, _: &Env, _: &GraphRef, path: &str) -> Result<()> {
        no_files(path)
    }
}
