//! `grw fmt`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fs, io};

use clap::Args;
use graphwright_front::diagnostics::Diagnostics;
use graphwright_front::syntax;
use graphwright_front::syntax::format::{self, Refusal};
use graphwright_io::{atomic, text};

use super::{Outcome, print, report};
use crate::error::{Error, Kind};
use crate::lsp;

const STANDARD_INPUT: &str = "-";

#[derive(Args)]
pub struct Options {
    /// Rule files, models and folders of them; "-" formats standard input to standard output
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

pub fn run(Options { paths, check }: Options) -> Outcome {
    let is_grammar =
        |path: &PathBuf| matches!(&*text::ending(path), "grg" | "gri" | "gm") && !text::has_gzip_ending(path);
    let mut files = Vec::new();
    for path in paths {
        if path.is_dir() {
            files.extend(lsp::files_below(&path, usize::MAX, usize::MAX).into_iter().filter(is_grammar));
        } else if is_grammar(&path) || path == Path::new(STANDARD_INPUT) {
            files.push(path);
        } else {
            return Err(format!("cannot format {}: only .grg, .gri and .gm files are formatted", path.display()).into());
        }
    }
    let mut status = ExitCode::SUCCESS;
    for path in files {
        match file(&path, check) {
            Ok(()) => continue,
            Err(error) if error.kind == Kind::Failed => eprintln!("error: {}: {error}", path.display()),
            Err(_) => {}
        }
        status = ExitCode::FAILURE;
    }
    Ok(status)
}

fn file(path: &Path, check: bool) -> Result<(), Error> {
    let is_piped = path == Path::new(STANDARD_INPUT);
    let read = if is_piped { text::TextReader::new(Box::new(io::stdin())) } else { text::open(path) };
    let old = read.and_then(text::TextReader::into_string).map_err(|cause| cause.to_string())?;
    let new = match syntax::on_large_stack(|| format::format(&old)).map_err(|cause| cause.to_string())? {
        Ok(new) => new,
        Err(Refusal::Bug) => return Err(format::BUG.to_owned().into()),
        Err(Refusal::SyntaxError) => {
            let mut diagnostics = Diagnostics::default();
            let read = |other: &Path| if other == path { Ok(old.clone()) } else { Ok(String::new()) };
            syntax::on_large_stack(|| drop(syntax::parse(path, &read, &mut diagnostics)))
                .map_err(|it| it.to_string())?;
            report(&diagnostics);
            return Err("not formatted, since it has a syntax error".to_owned().into());
        }
    };
    if check && new != old {
        print(&format!("{}\n", path.display()))?;
        return Err(Error::REPORTED);
    } else if is_piped && !check {
        print(&new)?;
    } else if new != old {
        let has_crlf = fs::read(path).map_err(|cause| cause.to_string())?.contains(&b'\r');
        atomic::write(path, if has_crlf { new.replace('\n', "\r\n") } else { new }).map_err(|it| it.to_string())?;
    }
    Ok(())
}
