//! The command `view` for graphs, and `debug`. Rules are drawn by `grw` itself.

use graphwright_core::error::{Error, Result};
use graphwright_core::graph::Element;
use graphwright_view::text::counted;
use graphwright_view::{Destination, MOST_NODES, Page, Sheet, Subject};

use super::{Job, run, wrong_call};
use crate::command_line::{DebugOptions, ViewOptions};
use crate::debugger::Dialog;
use crate::shell::{Options, Shell};

pub fn view(job: Job, options: ViewOptions) -> u8 {
    if !options.only.is_empty() {
        return wrong_call("--only chooses among the rules of a grammar, which `grw view RULES` draws");
    }
    if job.rules.is_none() && (job.scripts.is_empty() || job.host.is_some() || options.exec.is_some()) {
        return wrong_call("name a graph file or a script; or a rule file, which --host and -e need");
    }
    let destination = match Destination::new(options.output.clone(), options.layout.as_deref(), options.dark) {
        Ok(destination) => destination,
        Err(mistake) => return wrong_call(mistake.message()),
    };
    let mut shell = Shell::new(job.grammars, Options { unattended: true, threads: job.threads, ..Options::default() });
    shell.keep_quiet();
    if let Some(rules) = &job.rules {
        shell.run_once(rules, job.host.as_deref(), options.exec.as_deref(), None, |_| Ok(()));
    }
    shell.run_or_import(&job.scripts);
    let file = job.scripts.last().or(job.host.as_ref()).or(job.rules.as_ref());
    let title = file.and_then(|file| file.file_stem()).unwrap_or_default().to_string_lossy();
    shell.with_subject(|subject| {
        destination.deliver(match &options.around {
            Some(name) => surroundings(subject, name, options.depth)?,
            None => Page::of_graph(&title, subject, destination.format),
        })
    });
    shell.finish()
}

fn surroundings(subject: Subject<'_>, name: &str, depth: usize) -> Result<Page> {
    let Some(Element::Node(centre)) = subject.graph.element_named(name) else {
        return Err(Error::new(format!("the graph has no node named `{name}`")));
    };
    let (diagram, title) = (subject.around(&[centre], depth, MOST_NODES, None), format!("Around {name}"));
    let nearest = if diagram.nodes.len() >= MOST_NODES { "the first " } else { "" };
    let caption = format!("{nearest}{} within {}", counted(diagram.nodes.len(), "node"), counted(depth, "edge"));
    Ok(Page::new(&title, vec![Sheet { caption, ..Sheet::new(&title, diagram, subject.styles.chosen_layout()) }]))
}

pub fn debug(mut job: Job, DebugOptions { web, run }: DebugOptions) -> u8 {
    match if web { Dialog::web() } else { Ok(Dialog::terminal()) } {
        Ok(dialog) => job.watching.debug_everything(dialog),
        Err(error) => {
            eprintln!("error: {error}");
            return 1;
        }
    }
    run::run(job, run)
}
