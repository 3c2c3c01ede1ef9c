//! The commands that reach outside: folders, programs, the keyboard.

use std::path::Path;
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use graphwright_core::error::{Error, Result};
use graphwright_core::schema::Type;
use graphwright_formats::grs::syntax::{Entity, Literal};
use graphwright_formats::grs::type_named;
use graphwright_formats::script::{Diagnostic, Parsed, Text};
use graphwright_io::text;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use super::Shell;
use super::command::SystemCommand;

/// The flag that Ctrl-C sets. A second Ctrl-C, before the first has been heeded, ends the process.
pub fn catch_ctrl_c() -> Arc<AtomicBool> {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    Arc::clone(FLAG.get_or_init(|| {
        let pressed = Arc::default();
        // Without the handlers Ctrl-C ends the process, which is the next best thing.
        let _ = flag::register_conditional_default(SIGINT, Arc::clone(&pressed))
            .and_then(|_| flag::register(SIGINT, Arc::clone(&pressed)));
        pressed
    }))
}

/// The text of an `echo`.
pub fn with_escapes_replaced(text: &str) -> String {
    let parts = text.split("\\\\").map(|part| part.replace("\\n", "\n").replace("\\t", "\t").replace("\\r", "\r"));
    parts.collect::<Vec<_>>().join("\\")
}

impl Shell {
    pub(super) fn system(&mut self, command: SystemCommand<'_>) -> Result<()> {
        let failed = |what: &str, cause: std::io::Error| Error::new(format!("cannot {what}: {cause}"));
        match command {
            SystemCommand::Run(line) => {
                self.console.flush()?;
                let (program, option) = if cfg!(windows) { ("cmd", "/C") } else { ("sh", "-c") };
                let status = Command::new(program)
                    .args([option, line])
                    .status()
                    .map_err(|cause| failed("run a program", cause))?;
                if !status.success() {
                    self.console.complain("warning", format_args!("`{line}` ended with {status}"));
                }
                Ok(())
            }
            SystemCommand::PrintFolder => self
                .console
                .say(std::env::current_dir().map_err(|cause| failed("find the working folder", cause))?.display()),
            SystemCommand::ListFolder => {
                let entries =
                    Path::new(".").read_dir().map_err(|cause| failed("list the working folder", cause))?.flatten();
                let name = |entry: std::fs::DirEntry| {
                    format!("{}{}", entry.file_name().display(), if entry.path().is_dir() { "/" } else { "" })
                };
                let mut names: Vec<_> = entries.map(name).collect();
                names.sort_unstable();
                names.iter().try_for_each(|name| self.console.say(name))
            }
            SystemCommand::ChangeFolder(folder) => {
                for script_folder in &mut self.script_folders {
                    *script_folder = std::path::absolute(Path::new(".").join(&script_folder)).unwrap_or_default();
                }
                std::env::set_current_dir(text::resolve(Path::new(""), folder))
                    .map_err(|cause| failed(&format!("change to `{folder}`"), cause))
            }
        }
    }

    /// `askfor`, perhaps with a variable and its type.
    pub(super) fn ask(&mut self, wanted: Option<(&str, &str)>) -> Parsed<()> {
        let Some((variable, name)) = wanted else {
            if !self.options.unattended {
                self.console.ask("Press Enter to go on.");
            }
            return Ok(());
        };
        let session = self.sessions.current()?;
        let ty = type_named(session.env.model(), name)?;
        let question =
            format!("Enter {} of type {name}:", if ty.is_element() { "the name of an element" } else { "a value" });
        loop {
            let answer = (!self.options.unattended).then(|| self.console.ask(&question)).flatten();
            let answer = answer
                .ok_or_else(|| Diagnostic::at(variable, format!("there is no input to read `{variable}` from")))?;
            let literal = match ty {
                Type::Node(_) | Type::Edge(_) => {
                    Literal::Entity(Box::new(Entity::Element(Text::plain(answer.trim()), None)))
                }
                Type::String => Literal::Quoted(Text::plain(&answer)),
                _ => Literal::Bare(answer.trim()),
            };
            match session.builder.value(&session.env, &literal, &ty) {
                Ok(value) => {
                    let id = session.env.global_id(variable);
                    session.env.set_global(id, value);
                    return Ok(());
                }
                Err(diagnostic) => self.console.aside(diagnostic.into_error()),
            }
        }
    }
}
