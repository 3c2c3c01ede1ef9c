//! Feeds each parser mutations of valid files. It must accept or refuse them: no panic, no hang.
//!
//! `GRW_FUZZ=N` runs N times as many rounds, with the seed N.

mod mutation;
mod other_tools;
mod samples;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use graphwright_core::env::Env;
use graphwright_core::grammar::Grammar;
use graphwright_core::graph::Graph;
use graphwright_core::schema::Schema;
use graphwright_explore::{Formula, Logic};
use graphwright_formats::{exchange, format};
use graphwright_io::text;
use graphwright_runtime::rule_sets::{Recipe, RuleSets};
use graphwright_shell::shell::inspect::{Neighbours, inspect};
use mutation::Chance;
use samples::Samples;

/// Only a guard against a hang.
const PATIENCE: Duration = Duration::from_secs(120);

/// `accepts` reads the file at a path, which is one of `files` or a mutation of it.
fn fuzz(files: Vec<PathBuf>, rounds: usize, accepts: impl Fn(&Path) -> bool + Send + 'static) {
    assert!(!files.is_empty());
    let factor = std::env::var("GRW_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    let (started, progress) = mpsc::channel();
    let work = move || {
        let (mut chance, mut accepted) = (Chance(factor as u64), 0);
        for file in files.iter().cycle().take(rounds * factor) {
            let original = fs::read(file).unwrap();
            let mutation = chance.mutate(&original);
            fs::write(file, &mutation).unwrap();
            started.send((file.clone(), mutation)).unwrap();
            accepted += usize::from(accepts(file));
            fs::write(file, original).unwrap();
        }
        accepted
    };
    // As much stack as a program's main thread has.
    let worker = std::thread::Builder::new().stack_size(8 << 20).spawn(work).unwrap();
    let mut latest = Default::default();
    let hangs = loop {
        match progress.recv_timeout(PATIENCE) {
            Ok(case) => latest = case,
            Err(cause) => break cause == mpsc::RecvTimeoutError::Timeout,
        }
    };
    let case = || format!("{}:\n{}", latest.0.display(), String::from_utf8_lossy(&latest.1));
    assert!(!hangs, "no end in {}", case());
    let accepted = worker.join().unwrap_or_else(|_| panic!("a panic in {}", case()));
    assert!(
        0 < accepted && accepted < rounds * factor,
        "{accepted} accepted: the mutations are too weak or too strong"
    );
}

fn schema_of(path: &Path) -> Option<Arc<Schema>> {
    graphwright_front::check::check_files(path).0.map(|program| Arc::new(program.schema))
}

fn empty_run(schema: &Arc<Schema>) -> Env {
    let grammar = Arc::new(Grammar::of_model(Arc::clone(&schema.model)));
    Env::new(grammar, Graph::new(Arc::clone(&schema.model), "fuzzed"), &graphwright_core::env::Isolated)
}

#[test]
fn models_and_rules() {
    let samples = Samples::new();
    fuzz(samples.with(&["gm", "grg"], 1_500), 200, |path| {
        drop(text::read(path).map(|text| graphwright_front::syntax::format::format(&text)));
        graphwright_front::check::check_files(path)
            .0
            .map(|program| graphwright_back::generate(&program, false))
            .is_some()
    });
}

#[test]
fn scripts_and_their_sequences() {
    /// Checking a grammar takes much longer than reading a script.
    struct Folder<'a>(&'a Path, &'a mut std::collections::HashMap<PathBuf, Option<Arc<Schema>>>);
    impl Neighbours for Folder<'_> {
        fn grammar(&mut self, written: &str) -> Option<Arc<Schema>> {
            let path = self.0.join(written).with_extension("grg");
            self.1.entry(path).or_insert_with_key(|path| schema_of(path)).clone()
        }

        fn script(&mut self, _: &str) -> Option<String> {
            None
        }
    }
    let (samples, known) = (Samples::new(), std::sync::Mutex::default());
    fuzz(samples.with(&["grs"], 6_000), 600, move |path| {
        let folder = &mut Folder(path.parent().unwrap(), &mut known.lock().unwrap());
        text::read(path).is_ok_and(|text| inspect(&text, folder).errors.is_empty())
    });
}

#[test]
fn formulas_rule_sets_and_recipes() {
    let samples = Samples::new();
    let sample = |name: &str, text: &str| {
        let path = samples.folder.path().join(name);
        fs::write(&path, text).map(|()| vec![path]).unwrap()
    };
    for (logic, text) in [
        (Logic::Linear, "G (asks -> F (done | !busy)) & (a U X b)"),
        (Logic::Branching, "AG (asks -> EF done) | !EX a"),
    ] {
        let parse = move |text: String| Formula::parse(&text, logic, &mut |_| Ok(0)).is_ok();
        fuzz(sample("formula", text), 500, move |path| text::read(path).is_ok_and(parse));
    }
    fuzz(samples.with(&["sets"], 10_000), 500, |path| RuleSets::read(path).is_ok());
    fuzz(sample("recipe", "# Graphwright recipe 1\nground\nstorey \"$0\" with 2.5\nroof \"$1\"\n"), 500, |path| {
        Recipe::read(path).is_ok()
    });
}

#[test]
fn graph_files() {
    let samples = Samples::new();
    let folder = samples.folder.path().join("tests/cases/formats");
    let schema = schema_of(&folder.join("every.gm")).unwrap();
    let mut env = empty_run(&schema);
    format::import(&mut env, &folder.join("every.json")).unwrap();
    for name in ["g.grs", "g.gxl", "g.graphml", "g.csv", "g.col"] {
        format::export(
            &graphwright_view::SYSTEM,
            env.graph(),
            env.current(),
            &folder.join(name),
            "every",
            &Default::default(),
        )
        .unwrap();
    }
    let files = ["every.json", "g.grs", "g.gxl", "g.graphml", "g.nodes.csv", "g.edges.csv", "g.col"];
    fuzz(files.map(|name| folder.join(name)).into(), 1_400, move |path| {
        format::import(&mut empty_run(&schema), path).is_ok()
    });

    let colouring = samples.folder.path().join("docs/strategies.md/triangle.col.res");
    fs::write(&colouring, "CLRS 3\n1 2 3\ns col 2\nl 1 1\nl 2 2\nl 3 1\n").unwrap();
    let schema = schema_of(&colouring.with_file_name("map.gm")).unwrap();
    fuzz(vec![colouring], 200, move |path| format::import(&mut empty_run(&schema), path).is_ok());
}

#[test]
fn files_that_carry_a_model() {
    let samples = Samples::new();
    let folder = samples.folder.path().join("tests/cases/formats");
    let shop = schema_of(&exchange::write_ecore_models(&[folder.join("shop.ecore")]).unwrap()).unwrap();
    let env = empty_run(&schema_of(&folder.join("every.gm")).unwrap());
    format::export(
        &graphwright_view::SYSTEM,
        env.graph(),
        env.current(),
        &folder.join("g.gxl"),
        "every",
        &Default::default(),
    )
    .unwrap();
    let files = ["shop.ecore", "corner.xmi", "g.gxl"].map(|name| folder.join(name));
    fuzz(files.into(), 300, move |path| match &*text::ending(path) {
        "ecore" => exchange::write_ecore_models(&[path.to_owned()]).is_ok(),
        "gxl" => exchange::write_gxl_model(path).is_ok(),
        _ => format::import(&mut empty_run(&shop), path).is_ok(),
    });
}
