//! The machine that a program runs on, as a grammar sees it: the standard streams and the file system.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;

use graphwright_core::env::{Env, System};
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Graph, GraphRef};
use graphwright_io::text;

use crate::format::{self, Warnings};
use crate::grs::{self, Omissions};

pub struct LocalSystem {
    /// Draws the graph, if the ending of the path names a format of pictures.
    pub write_picture: fn(&Graph, &Path) -> Option<Result<()>>,
}

impl LocalSystem {
    pub const WITHOUT_PICTURES: Self = Self { write_picture: |_, _| None };
}

impl System for LocalSystem {
    /// Standard output; buffered, unless somebody is watching.
    fn console(&self) -> Box<dyn Write + Send> {
        let stdout = io::stdout();
        if stdout.is_terminal() { Box::new(stdout) } else { Box::new(io::BufWriter::with_capacity(1 << 16, stdout)) }
    }

    fn ask(&self, question: &str) -> Result<String> {
        eprint!("{question} ");
        match io::stdin().lines().next() {
            Some(line) => line.map_err(|cause| Error::new(format!("cannot read the answer: {cause}"))),
            None => Err(Error::new("the input has ended, so there is nobody to ask")),
        }
    }

    fn file_exists(&self, path: &str) -> Result<bool> {
        Ok(text::resolve(Path::new(""), path).is_file())
    }

    fn delete_file(&self, path: &str) -> Result<()> {
        match std::fs::remove_file(text::resolve(Path::new(""), path)) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                Err(Error::new(format!("cannot delete `{path}`: {cause}")))
            }
            _ => Ok(()),
        }
    }

    fn import(&self, env: &Env, path: &str) -> Result<GraphRef> {
        let path = text::resolve(Path::new(""), path);
        let mut other = env.sibling(env.new_graph("DefaultGraph"));
        other.set_interruption(Arc::clone(env.interruption()));
        if format::is_grs(&path) {
            let reader = grs::Reader::open(&path)?;
            reader.header.iter().flat_map(|header| &header.name).for_each(|name| other.graph_mut().set_name(name));
            reader.read(&mut other)?;
        } else {
            warn(env, &format::import(&mut other, &path)?)?;
        }
        Ok(other.current().clone())
    }

    fn export(&self, env: &Env, graph: &GraphRef, path: &str) -> Result<()> {
        let path = text::resolve_folder(path);
        warn(env, &format::export(self, env.graph(), graph, &path, &env.model().name, &Omissions::default())?)
    }
}

fn warn(env: &Env, warnings: &Warnings) -> Result<()> {
    for warning in warnings {
        env.flush()?;
        eprintln!("warning: {warning}");
    }
    Ok(())
}
