//! The Rust interface. The programs in `tests/programs` are compiled as a user's would be, but without cargo.

mod ecosystem;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use graphwright_tests::{Scratch, project};

/// The newest build of the runtime with the features that this test has.
fn runtime() -> PathBuf {
    let folder = std::env::current_exe().unwrap().with_file_name("");
    let lists = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).filter_map(|path| {
        let name = path.file_name()?.to_str()?.strip_prefix("graphwright_runtime-")?.strip_suffix(".d")?;
        let (library, sources) =
            (folder.join(format!("libgraphwright_runtime-{name}.rlib")), fs::read_to_string(&path).ok()?);
        let is_complete = ["petgraph.rs", "viewer.rs", "exploration"].iter().all(|file| sources.contains(file));
        Some((library.metadata().ok()?.modified().ok().filter(|_| is_complete)?, library))
    });
    lists.max().expect("the runtime has been built").1
}

/// A call of `tool` that finds the runtime, and the code that a build script would have left for `rules`.
pub fn tool_for(scratch: &Scratch, tool: &str, rules: &str) -> Command {
    let generated = scratch.path(&format!("out/graphwright/{rules}")).with_extension("rs");
    assert_eq!(graphwright::compile_to(scratch.path(rules), generated).unwrap(), "");
    let (mut command, runtime) = (scratch.command(tool), runtime());
    command.env("OUT_DIR", scratch.path("out")).arg(format!("--extern=graphwright_runtime={}", runtime.display()));
    command.arg(format!("-Ldependency={}", runtime.with_file_name("").display()));
    command
}

fn programs() -> Scratch {
    let scratch = Scratch::default();
    scratch.copy(&project().join("tests/programs"), ".");
    scratch
}

#[test]
fn the_typed_program_runs() {
    let scratch = programs();
    scratch.run(tool_for(&scratch, "rustc", "depot.grg").args(["--edition=2021", "-Dwarnings", "typed.rs"])).success();
    assert_eq!(scratch.sh("./typed").success(), "");
}

/// Builds and runs `src/main.rs`, which asserts what it has to.
fn run_crate(scratch: &Scratch, rules: &str) {
    let mut rustc = tool_for(scratch, "rustc", rules);
    scratch.run(rustc.env("CARGO_MANIFEST_DIR", ".").args(["--edition=2024", "-Dwarnings", "src/main.rs"])).success();
    scratch.sh("./main").success();
}

#[test]
fn the_generic_program_runs() {
    let scratch = programs();
    run_crate(scratch.copy(&scratch.path("generic.rs"), "src/main.rs"), "depot.grg");
}

/// The files that a page shows, each as it is at the end.
fn files_of(page: &str) -> Scratch {
    let scratch = Scratch::default();
    for (opening, content) in page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        if let Some((_, name)) = opening.split_once(" file=") {
            scratch.write(name, content);
        }
    }
    scratch
}

#[test]
fn the_program_in_the_manual_runs() {
    run_crate(&files_of(include_str!("../../../docs/rust-api.md")), "roads.grg");
}

#[test]
fn the_test_in_the_tutorial_passes() {
    let scratch = files_of(include_str!("../../../docs/tutorial.md"));
    scratch.copy(&scratch.path("rail"), ".");
    scratch.run(tool_for(&scratch, "rustc", "rules.grg").args(["--edition=2024", "--test", "src/lib.rs"])).success();
    assert!(scratch.sh("./lib").success().contains("1 passed"));
}

/// `.ci/embedding` builds them with cargo, which takes minutes.
#[test]
fn the_typed_examples_run() {
    for (example, rules) in [("optimiser", "expressions.grg"), ("tables", "tables.grg"), ("epidemic", "epidemic.grg")] {
        run_crate(Scratch::default().copy(&project().join("examples").join(example), "."), rules);
    }
}

#[test]
fn wrong_types_do_not_compile() {
    let scratch = programs();
    let mut rustc = tool_for(&scratch, "rustc", "depot.grg");
    rustc.args(["--edition=2024", "--crate-type=lib", "--emit=metadata", "--error-format=short", "ill_typed.rs"]);
    let errors = scratch.run(&mut rustc).failure();
    let mut refused: Vec<(usize, String)> = (errors.lines())
        .filter_map(|line| line.strip_prefix("ill_typed.rs:")?.split_once(": error["))
        .map(|(place, rest)| (place.split(':').next().unwrap().parse().unwrap(), rest[..5].to_owned()))
        .collect();
    refused.sort();
    refused.dedup();
    let source = scratch.read("ill_typed.rs");
    let marked = source
        .lines()
        .zip(1..)
        .filter_map(|(line, number)| Some((number, line.split_once("; // ")?.1[..5].to_owned())));
    assert_eq!(refused, marked.collect::<Vec<_>>(), "{errors}");
}

#[test]
#[ignore = "needs clippy"]
fn generated_code_passes_clippy_and_rustdoc() {
    let scratch = programs();
    scratch.write("lib.rs", "//! A grammar.\ngraphwright_runtime::include_grammar!(\"depot\");\n");
    let strict = ["--edition=2024", "--crate-type=lib", "-Dwarnings", "-Dmissing_docs", "lib.rs"];
    scratch.run(tool_for(&scratch, "clippy-driver", "depot.grg").args(strict).arg("--emit=metadata")).success();
    scratch.run(tool_for(&scratch, "rustdoc", "depot.grg").args(strict)).success();
    assert!(scratch.read("doc/lib/struct.Depot.html").contains("What the sign says."));
    assert!(scratch.read("doc/lib/rules/fn.ship.html").contains("Carries <code>amount</code> parcels along a road."));
    let doctests = scratch.run(tool_for(&scratch, "rustdoc", "depot.grg").args(["--edition=2024", "--test", "lib.rs"]));
    assert!(doctests.success().contains("running 0 tests"));
}

#[test]
fn a_build_script_is_told_what_grw_check_says() {
    let scratch = programs();
    scratch.write("wrong.grg", "#using \"depot.gm\"\nrule r { :Shpo; modify {} }");
    let rules = scratch.path("wrong.grg");
    let error = graphwright::compile_to(&rules, scratch.path("wrong.rs")).unwrap_err();
    assert!(format!("{error:?}").ends_with(scratch.grw(&["check", rules.to_str().unwrap()]).failure().trim_end()));
    assert!(!scratch.path("wrong.rs").exists());
}
