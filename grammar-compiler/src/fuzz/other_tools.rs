//! The importers of other tools' grammars.

use std::path::Path;

use clap::{Args, FromArgMatches};
use graphwright_front::diagnostics::Diagnostics;
use graphwright_import::{Request, Translation};

use super::fuzz;
use super::samples::Samples;

/// A refusal must come with its reason.
fn translation(request: &Request) -> Option<Translation> {
    let mut diagnostics = Diagnostics::default();
    let translation = (request.importer().unwrap().translate)(request, &mut diagnostics);
    assert!(translation.is_some() || diagnostics.has_errors());
    translation.filter(|_| !diagnostics.has_errors())
}

fn of_file(path: &Path) -> Option<Translation> {
    translation(&Request { files: vec![path.to_owned()], ..Request::default() })
}

/// What an importer writes must be a valid grammar, whatever names and texts it was given.
fn is_valid(Translation { files, rules, .. }: Translation) -> bool {
    let read = |path: &Path| {
        let file = files.iter().find(|file| path.ends_with(&file.0));
        file.map(|file| file.1.clone()).ok_or_else(|| std::io::ErrorKind::NotFound.into())
    };
    let (program, diagnostics) = graphwright_front::check::check_with(Path::new(&rules), &read);
    assert!(program.is_some(), "{diagnostics}");
    true
}

#[test]
fn agg() {
    let samples = Samples::new();
    fuzz(samples.with(&["ggx"], 50_000), 300, |path| of_file(path).is_some());
    fuzz(samples.with(&["ggx"], 50_000), 60, |path| of_file(path).is_some_and(is_valid));
}

#[test]
fn graphsynth() {
    let samples = Samples::new();
    fuzz(samples.with(&["rsxml", "grxml", "gxml"], 50_000), 400, |path| of_file(path).is_some());
}

#[test]
fn bigrapher() {
    let samples = Samples::new();
    fuzz(samples.with(&["big"], 10_000), 300, |path| of_file(path).is_some());
}

#[test]
fn bigger() {
    let samples = Samples::new();
    let folder = samples.folder.path().join("docs/bigraphs.md");
    let flags = "grw --sig=sig.xmi --rule=leave:inside.xmi,outside.xmi --tracking=map.json --basepath";
    let words = flags.split(' ').map(Into::into).chain([folder.clone().into_os_string()]);
    let matches = Request::augment_args(clap::Command::new("grw")).get_matches_from(words);
    let request = Request { host: Some("inside.xmi".into()), ..Request::from_arg_matches(&matches).unwrap() };
    let files = ["sig.xmi", "inside.xmi", "outside.xmi", "map.json"].map(|name| folder.join(name));
    fuzz(files.into(), 400, move |_| translation(&request).is_some());
}
