//! Reading commands from a terminal, with history and completion.

use std::cell::RefCell;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;

use graphwright_formats::script::Lines;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context};

use super::help;

/// The rules, types and variables of the current graph. The shell renews them after each command.
pub type Names = Rc<RefCell<Vec<String>>>;

pub struct Editor {
    lines: rustyline::Editor<Completion, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new(names: Names) -> Option<Self> {
        let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
        let mut lines = rustyline::Editor::with_config(config.max_history_size(1000).ok()?.build()).ok()?;
        lines.set_helper(Some(Completion { names, files: FilenameCompleter::new() }));
        let history = std::env::var_os("GRW_HISTORY").map(PathBuf::from);
        let history = history.or_else(|| Some(std::env::home_dir()?.join(".grw_history")));
        if let Some(history) = &history {
            // There is none on the first run, and the shell works without one.
            let _ = lines.load_history(history);
        }
        Some(Self { lines, history })
    }
}

impl Lines for Editor {
    fn append(&mut self, window: &mut String, continued: bool) -> io::Result<bool> {
        match self.lines.readline(if continued { "… " } else { "> " }) {
            Ok(line) => window.push_str(&line),
            Err(ReadlineError::Interrupted) => return Err(io::ErrorKind::Interrupted.into()),
            Err(ReadlineError::Eof) => return Ok(false),
            Err(error) => return Err(io::Error::other(error)),
        }
        window.push('\n');
        if let Some(history) = &self.history {
            let _ = self.lines.append_history(history);
        }
        Ok(true)
    }
}

struct Completion {
    names: Names,
    files: FilenameCompleter,
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(&self, line: &str, at: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        if wants_file(&line[..at]) {
            return self.files.complete_path(line, at);
        }
        let (start, words) = complete_word(&line[..at], &self.names.borrow());
        Ok((start, words.into_iter().map(|word| Pair { display: word.clone(), replacement: word }).collect()))
    }
}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}
impl rustyline::Helper for Completion {}

fn wants_file(typed: &str) -> bool {
    let starts = ["include ", "import ", "export ", "record ", "replay ", "cd ", "!", "select actions "];
    let mut starts = starts.into_iter().chain(["new graph ", "save graph ", "dump graph ", "redirect emit "]);
    starts.any(|start| typed.trim_start().starts_with(start))
}

/// Where the last word of `typed` starts, and what it could become.
fn complete_word(typed: &str, names: &[String]) -> (usize, Vec<String>) {
    let word_start = |text: &str| text.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
    let mut start = word_start(typed);
    if let Some(package) = typed[..start].strip_suffix("::").filter(|package| word_start(package) < package.len()) {
        start = word_start(package);
    }
    let candidates: Vec<&str> = match typed[..start].split_whitespace().next() {
        None | Some("help") => help::commands().collect(),
        Some(command) => {
            help::keywords(command).map(|word| -> &str { word }).chain(names.iter().map(String::as_str)).collect()
        }
    };
    let mut words: Vec<_> =
        candidates.into_iter().filter(|c| c.starts_with(&typed[start..])).map(str::to_owned).collect();
    words.sort_unstable();
    words.dedup();
    (start, words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_keywords_and_names_are_completed() {
        let names = ["grow".to_owned(), "Net::Place".to_owned()];
        assert_eq!(complete_word("val", &names), (0, vec!["validate".to_owned()]));
        assert_eq!(complete_word("show nu", &names), (5, vec!["num".to_owned()]));
        assert_eq!(complete_word("exec [gr", &names), (6, vec!["grow".to_owned()]));
        assert_eq!(complete_word("new :Net::P", &names), (5, vec!["Net::Place".to_owned()]));
        assert!(wants_file("new graph ri") && !wants_file("new gr"));
    }
}
