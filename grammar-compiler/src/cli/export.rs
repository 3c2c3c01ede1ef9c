//! `grw export`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::Args;
use graphwright_core::env::Env;
use graphwright_core::graph::Graph;
use graphwright_formats::format;
use graphwright_import::Request;
use graphwright_io::text;

use super::input::Input;
use super::{Outcome, check_and_report, read_graph};
use crate::Error;

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    request: Request,
    /// The start graph
    #[arg(long, value_name = "GRAPH")]
    host: Option<PathBuf>,
    /// The file to write (.gtxl)
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

pub fn run(Options { mut request, host, output }: Options) -> Outcome {
    if text::ending(&output) != "gtxl" {
        return Err(Error::usage("a grammar is exported to a .gtxl file; `grw run -o` writes graphs"));
    }
    request.host = host;
    let input = Input::require(&request)?;
    let (program, _) = check_and_report(&input.rules)?;
    let host = input.host.map(|path| read_graph(&program, &path)).transpose()?;
    let empty = Graph::new(Arc::clone(&program.schema.model), "host");
    let export = graphwright_analysis::gtxl::export(&program, host.as_ref().map_or(&empty, Env::graph));
    let export = export.map_err(|cause| format::unwritable(&output, &cause).to_string())?;
    export.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    let written = format::write_text(&output, |file| std::io::Write::write_all(file, export.text.as_bytes()));
    written.map(|()| ExitCode::SUCCESS).map_err(|error| error.to_string().into())
}
