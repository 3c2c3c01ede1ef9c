//! The commands that run rules. To interpret, `grw` runs them itself. For native code it hands over to the host
//! executable, which comes back with `compile-for-host` for each grammar that it needs.

use std::env;
use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, FromArgMatches, Subcommand};
use graphwright_back::emit::has_externals;
use graphwright_import::Request;
use graphwright_shell::command_line::{Files, Task};

use super::arguments::Source;
use super::input::Input;
use super::interpreted::Interpreted;
use super::tier::{self, Tier};
use super::{Outcome, externals, named_grammars, print, watch};
use crate::toolchain::{Recipe, Runtime};

/// Runs the [`Task`] called `name`, with the arguments that it was `given`.
pub fn run(name: &str, given: &ArgMatches) -> Outcome {
    let mut source = Source::from_arg_matches(given).map_err(|cause| cause.to_string())?;
    source.request.host = given.get_one::<PathBuf>("host").cloned();
    source.request.bigger.verbose = matches!(given.try_get_one("verbose"), Ok(Some(&true)));
    if matches!(given.try_get_one(watch::FLAG), Ok(Some(&true))) {
        return watch::run(&source.request);
    }
    let Source { request, compiling, native } = source;
    let recipe = compiling.recipe();
    let input = Input::resolve(&request)?;
    let words = words(name, &request, input.as_ref(), given);
    let grw = env::current_exe().map_err(|cause| format!("cannot find `grw` itself: {cause}"))?;
    let needs_rust = || match &input {
        Some(input) => externals::are_written_for(&input.rules),
        None => {
            let commands = given.try_get_raw("commands").ok().flatten().into_iter().flatten();
            named_grammars::of(&request.files, commands).iter().any(|rules| externals::are_written_for(rules))
        }
    };
    match Tier::choose(recipe.quick, native, needs_rust)? {
        Tier::Native => {
            let runtime = Runtime::get()?;
            let mut host = runtime.host()?;
            hand_over(host.arg(grw).arg(runtime.id()).arg(serde_json::json!(recipe).to_string()).args(words))
        }
        Tier::Interpreted { by_default } => {
            let grammars = Interpreted::new(grw, recipe.profile);
            let started = Instant::now();
            let status = graphwright_shell::host::run_with(Box::new(grammars), words);
            // The other commands mostly wait for the user.
            if by_default && matches!(name, "run" | "matches" | "explore") {
                tier::suggest_native(started.elapsed());
            }
            Ok(status)
        }
    }
}

/// The runtime's command line for a task: its options as they were given, and the grammar as a rule file.
fn words(name: &str, request: &Request, input: Option<&Input>, given: &ArgMatches) -> Vec<OsString> {
    let mut words = vec![name.into()];
    let tasks = Task::<Files>::augment_subcommands(clap::Command::new("host"));
    for option in tasks.find_subcommand(name).into_iter().flat_map(clap::Command::get_arguments) {
        let id = option.get_id().as_str();
        let is_meant = |key: &str| option.get_long().is_some_and(|long| key == long || key == format!("{name} {long}"));
        let default = || input?.defaults.iter().find(|(key, _)| is_meant(key));
        match (id, input) {
            ("scripts", _) | ("grammar", None) => {}
            ("grammar", Some(input)) => words.push(spell(option, Some(input.rules.as_ref()))),
            ("host", Some(input)) => words.extend(input.host.as_ref().map(|path| spell(option, Some(path.as_ref())))),
            _ if given.value_source(id) == Some(ValueSource::CommandLine) => words.extend(as_given(option, given)),
            _ => words.extend(default().map(|(_, value)| spell(option, value.as_deref()))),
        }
    }
    if input.is_none() {
        words.push("--".into());
        words.extend(request.files.iter().map(OsString::from));
    }
    words
}

fn as_given(option: &Arg, given: &ArgMatches) -> Vec<OsString> {
    let id = option.get_id().as_str();
    match option.get_action() {
        clap::ArgAction::Count => vec![spell(option, None); given.get_count(id).into()],
        action if !action.takes_values() => vec![spell(option, None)],
        _ => given.get_raw(id).into_iter().flatten().map(|value| spell(option, Some(value))).collect(),
    }
}

/// As one word, so that a value may start with a hyphen.
fn spell(option: &Arg, value: Option<&OsStr>) -> OsString {
    let short = || format!("-{}", option.get_short().unwrap_or_default());
    let mut word = OsString::from(option.get_long().map_or_else(short, |long| format!("--{long}")));
    word.extend(value.into_iter().flat_map(|value| ["=".as_ref(), value]));
    word
}

/// The host takes over this process, and with it the terminal, the signals and the exit status.
#[cfg(unix)]
fn hand_over(host: &mut Command) -> Outcome {
    let cause = std::os::unix::process::CommandExt::exec(host);
    Err(format!("cannot start {}: {cause}", host.get_program().display()).into())
}

#[cfg(not(unix))]
fn hand_over(host: &mut Command) -> Outcome {
    use std::process::ExitCode;

    let status = host.status().map_err(|cause| format!("cannot start {}: {cause}", host.get_program().display()))?;
    Ok(status.code().and_then(|code| u8::try_from(code).ok()).map_or(ExitCode::FAILURE, ExitCode::from))
}

/// Prints the path of the library for `rules`.
pub fn compile_for_host(runtime_id: &str, recipe: &str, rules: &Path) -> Outcome {
    let runtime = Runtime::get()?;
    if runtime.id() != runtime_id {
        return Err("`grw` or Rust has changed since this shell started\nhelp: start it again".to_owned().into());
    }
    let recipe: Recipe = serde_json::from_str(recipe).map_err(|cause| cause.to_string())?;
    let rules = &Input::of_file(rules, None)?.rules;
    let library = if let Some(known) = runtime.find_grammar(rules, recipe) {
        eprint!("{}", known.warnings);
        known.library
    } else {
        let (program, diagnostics) = super::check_and_report(rules)?;
        if io::stderr().is_terminal() {
            eprintln!("Compiling {}", rules.display());
        }
        let code = externals::code(rules, &program, &diagnostics.sources, recipe.profile, false)?;
        let files = diagnostics.sources.files().iter().map(|file| (&*file.path, Some(&*file.text)));
        // That there is no such file must be noted too.
        let beside = has_externals(&program.schema).then(|| externals::path_beside(rules));
        let beside = beside.as_deref().map(|path| (path, code.externals.as_ref().map(|(_, text)| &**text)));
        runtime.compile_grammar(rules, recipe, &code, files.chain(beside), diagnostics.render(false))?
    };
    print(&library.to_string_lossy())
}
