//! The formatter must not change what a grammar means. That takes the back end to show, so the test stands here.

use std::path::{Path, PathBuf};

use graphwright_front::check::check_with;
use graphwright_front::syntax::format::{Refusal, format};
use graphwright_front::syntax::on_large_stack;
use proc_macro2::{TokenStream, TokenTree};

/// The tokens of the generated code. Line numbers are left out, and the commas and braces that depend on their width.
fn code(path: &Path, is_formatted: bool) -> Option<Vec<String>> {
    fn flatten(stream: TokenStream, words: &mut Vec<String>) {
        for tree in stream {
            let TokenTree::Group(group) = tree else {
                let text = tree.to_string().to_lowercase();
                let unnumbered = [".grg:", ".gri:", ".gm:"].iter().fold(text, |text, ending| {
                    let mut pieces = text.split(ending);
                    let first = pieces.next().unwrap_or_default().to_owned();
                    pieces.fold(first, |text, piece| text + ending + piece.trim_start_matches(char::is_numeric))
                });
                words.extend(Some(unnumbered).filter(|word| word != "," && word != ";"));
                continue;
            };
            flatten(group.stream(), words);
        }
    }
    let read = |path: &Path| {
        let text = graphwright_io::text::read(path)?;
        Ok(if is_formatted { format(&text).unwrap() } else { text })
    };
    let mut program = check_with(path, &read).0?;
    let actions = &mut program.schema.actions;
    actions.rules.iter_mut().for_each(|rule| rule.place.clear());
    let defined = actions.sequences.iter_mut().filter_map(|definition| definition.body.as_mut());
    defined.chain(actions.execs.iter_mut().map(|exec| &mut exec.body)).for_each(|body| body.line = 0);
    let mut words = Vec::new();
    flatten(graphwright_back::generate(&program, false).parse().unwrap(), &mut words);
    Some(words)
}

/// Gives the numbers of files that were formatted, and of those whose code was compared.
fn sweep(folder: PathBuf) -> (usize, usize) {
    let (mut formatted, mut compared) = (0, 0);
    for path in crate::lsp::files_below(&folder, usize::MAX, usize::MAX) {
        if !path.extension().is_some_and(|ending| ["grg", "gri", "gm"].iter().any(|it| ending.eq_ignore_ascii_case(it)))
        {
            continue;
        }
        let before = code(&path, false);
        match format(&graphwright_io::text::read(&path).unwrap()) {
            Ok(once) => assert_eq!(format(&once).as_ref(), Ok(&once), "{}", path.display()),
            Err(refusal) => {
                assert!(refusal == Refusal::SyntaxError && before.is_none(), "{}: {refusal:?}", path.display());
                continue;
            }
        }
        formatted += 1;
        if before.is_some() {
            assert!(code(&path, true) == before, "the code of {} has changed", path.display());
            compared += 1;
        }
    }
    (formatted, compared)
}

/// `GRW_FORMAT_CORPUS` names another folder than that of the project's own grammars.
#[test]
fn formatting_is_stable_and_leaves_the_generated_code_alone() {
    let own = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases/sequences");
    let folder = std::env::var_os("GRW_FORMAT_CORPUS").map_or_else(own, PathBuf::from);
    let (formatted, compared) = on_large_stack(|| sweep(folder)).unwrap();
    println!("{formatted} files are stable, and the code of {compared} is unchanged");
    assert!(compared > 0);
}
