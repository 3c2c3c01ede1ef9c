//! The cache and `grw build`.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use graphwright_tests::Scratch;

/// A grammar that prints `word`, from an included file.
fn greeter(word: &str) -> Scratch {
    let scratch = Scratch::default();
    scratch.write("greeter.grg", "#using \"words.gm\"\nrule greet { modify { w:Word; --- emit(w.text, \"\\n\"); } }");
    set_word(&scratch, word);
    scratch
}

fn set_word(scratch: &Scratch, word: &str) {
    scratch.write("words.gm", format!("node class Word {{ text:string = \"{word}\"; }}"));
}

/// A word that no earlier run has left in the cache.
fn fresh_word(scratch: &Scratch) -> String {
    scratch.path("").display().to_string()
}

const GREET: &[&str] = &["run", "--native", "--quick", "greeter.grg", "-e", "greet"];

#[test]
fn an_edit_to_an_included_file_is_seen() {
    let scratch = greeter("hello");
    assert!(scratch.grw(GREET).success().contains("hello\n"));
    set_word(&scratch, "howdy");
    assert!(scratch.grw(GREET).success().contains("howdy\n"));
}

#[test]
fn a_hit_calls_no_compiler_and_a_miss_calls_it_once() {
    // A `cc` before the real one counts the links, of which each `rustc` call makes one.
    let scratch = greeter("");
    let real = scratch.sh("command -v cc").success();
    scratch.write("spy/cc", format!("#!/bin/sh\necho >> {:?}\nexec {} \"$@\"", scratch.path("calls"), real.trim()));
    fs::set_permissions(scratch.path("spy/cc"), fs::Permissions::from_mode(0o755)).unwrap();
    set_word(&scratch, &fresh_word(&scratch));
    let spied = || scratch.command("sh");
    let line = format!("PATH=$PWD/spy:$PATH grw {}", GREET.join(" "));

    let crowd: Vec<_> = (0..8).map(|_| spied().args(["-c", &line]).stdout(Stdio::piped()).spawn().unwrap()).collect();
    for output in crowd.into_iter().map(|process| process.wait_with_output().unwrap()) {
        assert!(output.status.success() && String::from_utf8_lossy(&output.stdout).contains(&fresh_word(&scratch)));
    }
    scratch.sh(&line).success();
    scratch.sh(&format!("echo '// a remark' >> greeter.grg; {line}")).success();
    assert_eq!(scratch.read("calls"), "\n");
}

#[test]
fn build_leaves_a_folder_of_other_files_alone() {
    let scratch = greeter("hello");
    scratch.write("mine/Cargo.toml", "precious");
    assert!(scratch.grw(&["build", "greeter.grg", "-o", "mine"]).failure().contains("did not write"));
    assert_eq!(scratch.read("mine/Cargo.toml"), "precious");
}

/// Runs a built `greeter` in both forms, with nothing on the path and the grammar gone.
fn try_executable(scratch: &Scratch, executable: &str) {
    scratch.sh("rm greeter.grg words.gm").success();
    scratch.write("main.grs", "new graph \"greeter\"\nexec greet\nexport one.grs\n");
    let run = |arguments: &[&str]| scratch.run(scratch.command(scratch.path(executable)).env_clear().args(arguments));
    assert!(run(&["main.grs"]).success().contains("hello\n"));
    run(&["--host", "one.grs", "-e", "greet[2]", "-o", "three.grs"]).success();
    assert!(run(&["-C", "import three.grs ;; show num nodes"]).success().contains(": 3\n"));
    assert!(run(&["-C", "new graph other"]).failure().contains("was built from greeter.grg"));
    assert_eq!(run(&["--wrong"]).status, 2);
}

#[test]
fn a_build_shows_progress_and_its_executable_needs_nothing_else() {
    let scratch = greeter("");
    set_word(&scratch, &format!("{} hello", fresh_word(&scratch)));
    let build = scratch.grw(&["build", "--quick", "greeter.grg"]);
    assert!(build.err.starts_with("Building greeter-build") && build.err.contains("Compiling greeter "), "{build:?}");
    assert_eq!(build.success(), "greeter-build/greeter\n");
    try_executable(&scratch, "greeter-build/greeter");
}

#[test]
#[ignore = "builds the runtime once more"]
fn a_built_crate_builds_elsewhere() {
    let scratch = greeter("hello");
    scratch.grw(&["build", "greeter.grg", "-o", "here"]).success();
    // Optimising would take minutes, and find nothing more.
    let build = "CARGO_PROFILE_RELEASE_OPT_LEVEL=0 cargo build --release --locked --target-dir target";
    scratch.sh(&format!("mv here there && cd there && {build}")).success();
    try_executable(&scratch, "there/target/release/greeter");
}
