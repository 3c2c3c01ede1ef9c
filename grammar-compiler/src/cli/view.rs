//! `grw view` for a grammar, which needs nothing compiled. Graphs go to the host, whose runtime is optimised.

use std::process::ExitCode;

use graphwright_io::text;
use graphwright_shell::command_line::{Call, ViewOptions};
use graphwright_view::{Destination, Format, Page, Sheet, Styles, Subject};

use super::arguments::Source;
use super::input::Input;
use super::{Outcome, check_and_report, read_graph};
use crate::picture;

pub fn is_of_grammar(Call { source, setting, options }: &Call<Source, ViewOptions>) -> bool {
    let is_ours = matches!(&source.request.files[..], [file] if matches!(&*text::ending(file), "grg" | "gm"));
    let asks_for_graph = setting.host.is_some() || options.graph || options.exec.is_some() || options.around.is_some();
    (is_ours || source.request.importer().is_some()) && !asks_for_graph
}

pub fn grammar(Call { source, options, .. }: Call<Source, ViewOptions>) -> Outcome {
    let destination = Destination::new(options.output, options.layout.as_deref(), options.dark);
    let destination = destination.map_err(|mistake| mistake.to_string())?;
    let input = Input::require(&source.request)?;
    let (program, _) = check_and_report(&input.rules)?;
    let mut sheets = picture::grammar(&program, &options.only)?;
    if let Some(host) = input.host.filter(|_| options.only.is_empty()) {
        let env = read_graph(&program, &host)?;
        let subject = Subject { graph: env.graph(), context: &env, styles: &Styles::default() };
        let has_atlas = destination.format == Format::Html;
        sheets.splice(
            ..0,
            (env.graph().node_count() > 0).then(|| Sheet::of_graph("Start graph", subject, None, has_atlas)),
        );
    }
    let title = source.request.files.first().and_then(|file| file.file_stem()).unwrap_or_default().to_string_lossy();
    destination.deliver(Page::new(title, sheets)).map_err(|error| error.to_string())?;
    Ok(ExitCode::SUCCESS)
}
