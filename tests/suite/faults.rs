//! What can befall the cache and a build: each ends in the right result or a clear error, and harms no file.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;

use graphwright_tests::{Ended, Scratch};

const RUN: &str = "grw run --native --quick \"$PWD/echo.grg\" -e say";

/// A grammar that no earlier run has left in the cache. It prints the name of its folder.
fn fresh() -> Scratch {
    let scratch = Scratch::default();
    scratch.write("echo.grg", format!("rule say {{ modify {{ --- emit({:?}); }} }}", scratch.path("")));
    scratch
}

#[track_caller]
fn assert_runs(scratch: &Scratch) {
    assert!(scratch.sh(RUN).success().contains(&*scratch.path("").to_string_lossy()));
}

/// Runs `line` in a process group of its own, with a `program` before the real one that does `instead`.
fn with_fake(scratch: &Scratch, program: &str, instead: &str, line: &str) -> Ended {
    let name = format!("fakes/{program}");
    scratch.write(&name, format!("#!/bin/sh\n{instead}\n"));
    fs::set_permissions(scratch.path(&name), fs::Permissions::from_mode(0o755)).unwrap();
    scratch.run(scratch.command("sh").args(["-c", &format!("PATH=$PWD/fakes:$PATH; exec {line}")]).process_group(0))
}

/// The files of the cache that name this grammar's folder.
fn cached(scratch: &Scratch, shelf: &str) -> Vec<PathBuf> {
    let found = scratch.sh(&format!("grep -rlF \"$(basename \"$(dirname \"$PWD\")\")\" \"$GRW_CACHE\"/*/{shelf}")).out;
    found.lines().map(PathBuf::from).collect()
}

#[test]
fn a_compilation_that_is_cut_off_or_damaged_is_made_again() {
    let scratch = fresh();
    // The linker runs when the entry is locked and half written.
    assert_eq!(with_fake(&scratch, "cc", "kill -KILL 0", RUN).status, -1);
    assert_ne!(with_fake(&scratch, "cc", "kill -INT 0; exit 1", RUN).status, 0);
    let full = with_fake(&scratch, "cc", "echo 'ld: No space left on device' >&2; exit 1", RUN).failure();
    assert!(full.contains("No space left on device") && !full.contains("a bug"), "{full}");
    let cramped = scratch.sh(&format!("trap '' XFSZ; ulimit -f 1; {RUN}")).failure();
    assert!(cramped.contains("File too large"), "{cramped}");
    assert_runs(&scratch);

    let [libraries, notes] = ["libraries", "sources"].map(|shelf| cached(&scratch, shelf));
    assert!(libraries.len() >= 2 && !notes.is_empty());
    libraries.iter().for_each(|path| fs::write(path, "cut").unwrap());
    assert_runs(&scratch);
    notes.iter().for_each(|path| fs::write(path, "{\"files\":").unwrap());
    assert_runs(&scratch);
}

#[test]
fn a_closed_pipe_is_no_crash() {
    let scratch = Scratch::default();
    for (arguments, status) in
        [(&["completions", "bash"][..], 0), (&["build", "missing.grg"], 1), (&["fmt", "a.txt"], 1)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ended = scratch.command("grw").args(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).status();
        assert_eq!(ended.unwrap().code(), Some(status), "{arguments:?}");
    }
}

#[test]
fn an_unusable_compiler_or_cache_is_named() {
    let scratch = fresh();
    let own_cache = format!("env -u RUSTC GRW_CACHE=cache {RUN}");
    assert!(
        with_fake(&scratch, "rustc", "echo 'rustc 1.70.0 (old)'", &own_cache).failure().contains("1.70.0 is too old")
    );
    assert!(
        with_fake(&scratch, "rustc", "echo no toolchain >&2; exit 1", &own_cache).failure().contains("no toolchain")
    );
    assert!(scratch.sh(&format!("GRW_CACHE=echo.grg {RUN}")).failure().contains("cannot create the cache"));
}

#[test]
fn a_crate_that_cannot_be_written_whole_harms_no_file() {
    let scratch = fresh();
    let cramped = |line: &str| scratch.sh(&format!("trap '' XFSZ; ulimit -f 1; {line}")).failure();
    assert!(cramped("grw new --lib towns").contains("File too large"));
    assert_eq!(scratch.sh("ls -A").success(), "echo.grg\n");

    // The first attempt does not stand in the way of the second.
    assert!(cramped("grw build --lib echo.grg").contains("File too large"));
    scratch.sh("grw build --lib echo.grg").success();
    let before = scratch.read("echo-build/src/grammar.rs");
    scratch.write("echo.grg", "test other {}");
    assert!(cramped("grw build --lib echo.grg").contains("File too large"));
    assert_eq!(scratch.read("echo-build/src/grammar.rs"), before);
}
