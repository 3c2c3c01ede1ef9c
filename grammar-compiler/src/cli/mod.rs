//! The command `grw`. Results go to standard output, and everything else to standard error.

mod analyze;
mod arguments;
mod export;
mod externals;
mod fmt;
mod host;
mod input;
mod interpreted;
mod named_grammars;
mod new;
mod tier;
mod view;
mod watch;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use arguments::{Command, Grw};
use clap::{CommandFactory, FromArgMatches};
use graphwright_core::env::Env;
use graphwright_core::grammar::Grammar;
use graphwright_core::graph::Graph;
use graphwright_core::schema::Schema;
use graphwright_formats::format;
use graphwright_front::diagnostics::Diagnostics;
use graphwright_front::ir::Program;
use graphwright_shell::command_line;
use input::Input;

use crate::error::{Error, Kind};
use crate::toolchain::{LibraryOptions, Recipe, Standalone};

type Outcome = Result<ExitCode, Error>;

pub fn main() -> ExitCode {
    let matches = command().get_matches_from(command_line::respell(std::env::args_os()));
    let outcome = match Grw::from_arg_matches(&matches).unwrap_or_else(|mistake| mistake.exit()).command {
        Command::Task(task) => match *task {
            command_line::Task::View(call) if view::is_of_grammar(&call) => view::grammar(call),
            _ => matches.subcommand().map_or(Err(Error::REPORTED), |(name, given)| host::run(name, given)),
        },
        Command::Import { mut request, host, output, force, verbose } => {
            (request.host, request.is_kept, request.bigger.verbose) = (host, true, verbose);
            let output = request.bigger.basepath.clone().unwrap_or_default().join(output);
            input::import(&request, &output, force)
        }
        Command::Analyze(analysis) => analyze::run(&analysis),
        Command::Check { files, json } => check(&files, json),
        Command::Explain { rules, host, why: Some(rule), .. } => why(&rules, &rule, host.as_deref()),
        Command::Explain { rules, rule, host, rust, .. } => explain(&rules, rule.as_deref(), host.as_deref(), rust),
        Command::Build { rules, output, lib, library, compiling } => {
            build(&rules, output, compiling.recipe(), lib.then_some(&library))
        }
        Command::New(options) => new::run(options),
        Command::Export(options) => export::run(*options),
        Command::Fmt(options) => fmt::run(options),
        Command::Lsp { .. } => serve(),
        Command::Completions { shell } => completions(shell),
        Command::CompileForHost { runtime, recipe, rules } => host::compile_for_host(&runtime, &recipe, &rules),
    };
    outcome.unwrap_or_else(|error| match error.kind {
        Kind::Reported => ExitCode::FAILURE,
        Kind::Failed => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
        Kind::Usage => {
            eprintln!("error: {error}\n\nFor more information, try '--help'.");
            ExitCode::from(2)
        }
    })
}

fn command() -> clap::Command {
    Grw::command()
        .mut_subcommands(|task| if task.get_name() == "run" { task.arg(watch::flag()) } else { task })
        .mut_subcommands(graphwright_import::bigraph::Flags::with_verbose)
}

fn serve() -> Outcome {
    graphwright_front::syntax::on_large_stack(crate::lsp::serve).map_err(Error::new)??;
    Ok(ExitCode::SUCCESS)
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    // The generators would offer hidden commands too.
    let shown = command().get_subcommands().filter(|task| !task.is_hide_set()).cloned().collect::<Vec<_>>();
    let mut grw = clap::Command::new("grw").version(env!("CARGO_PKG_VERSION")).subcommands(shown);
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut grw, "grw", &mut script);
    print(&String::from_utf8_lossy(&script))
}

fn check(files: &[PathBuf], json: bool) -> Outcome {
    let mut status = ExitCode::SUCCESS;
    for file in files {
        let rules = match Input::of_file(file, None) {
            Err(error) if error.kind == Kind::Reported => {
                status = ExitCode::FAILURE;
                continue;
            }
            input => input?.rules,
        };
        let (program, diagnostics) = graphwright_front::check::check_files(&rules);
        if json {
            print(&diagnostics.to_json().iter().map(|object| format!("{object}\n")).collect::<String>())?;
        } else {
            report(&diagnostics);
        }
        if program.is_none() {
            status = ExitCode::FAILURE;
        }
    }
    Ok(status)
}

fn build(named: &Path, folder: Option<PathBuf>, recipe: Recipe, library: Option<&LibraryOptions>) -> Outcome {
    let rules = Input::of_file(named, None)?.rules;
    let (program, diagnostics) = check_and_report(&rules)?;
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let name = stem(named);
    let file_names = diagnostics.sources.files().iter().map(|file| stem(&file.path)).collect();
    let folder = folder.unwrap_or_else(|| format!("{name}-build").into());
    let code = externals::code(&rules, &program, &diagnostics.sources, recipe.profile, library.is_some())?;
    let standalone = Standalone { name: &name, file_names, code: &code };
    let made = match library {
        Some(options) => standalone.write_library(&folder, options).map(|()| folder),
        None => standalone.build(&folder, recipe),
    };
    print(&format!("{}\n", made?.display()))
}

fn explain(rules: &Path, rule: Option<&str>, host: Option<&Path>, rust: bool) -> Outcome {
    let input = Input::of_file(rules, host)?;
    let (program, _) = check_and_report(&input.rules)?;
    if rust {
        return print(&graphwright_back::generate(&program, false));
    }
    let host = host.and(input.host).map(|path| read_graph(&program, &path)).transpose()?;
    print(&graphwright_back::explain(&program, rule, host.as_ref().map(Env::graph))?)
}

fn why(rules: &Path, rule: &str, host: Option<&Path>) -> Outcome {
    let input = Input::of_file(rules, host)?;
    let (program, _) = check_and_report(&input.rules)?;
    let rules = program.schema.actions.rules_called(rule).map_err(Error::new)?;
    let env = read_graph(&program, &input.host.ok_or(Error::usage("--why needs a graph; name one with --host"))?)?;
    let answer = graphwright_front::syntax::on_large_stack(|| graphwright_analysis::why::why(&program, &rules, &env));
    print(&answer.map_err(Error::new)?)
}

/// Reading a graph takes only the model, so nothing is compiled.
fn read_graph(program: &Program, path: &Path) -> Result<Env, Error> {
    // Only a decoded model gives new elements their initial values.
    let model = Schema::decode(&program.schema.encode()).map_err(Error::new)?.model;
    let mut env =
        Env::new(Arc::new(Grammar::of_model(Arc::clone(&model))), Graph::new(model, "host"), &graphwright_view::SYSTEM);
    for warning in format::import(&mut env, path).map_err(Error::new)? {
        eprintln!("warning: {warning}");
    }
    Ok(env)
}

fn check_and_report(rules: &Path) -> Result<(Program, Diagnostics), Error> {
    let (program, diagnostics) = graphwright_front::check::check_files(rules);
    report(&diagnostics);
    Ok((program.ok_or(Error::REPORTED)?, diagnostics))
}

fn report(diagnostics: &Diagnostics) {
    let styled = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let _ = io::stderr().write_all(diagnostics.render(styled).as_bytes());
}

/// A reader that has seen enough, such as `head`, is no failure.
fn print(text: &str) -> Outcome {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(format!("cannot print: {cause}").into()),
        _ => Ok(ExitCode::SUCCESS),
    }
}
