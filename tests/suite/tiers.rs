//! Which runs interpret, and which compile.

use std::path::Path;

use graphwright_tests::{Ended, Scratch};

const NO_RUST: &str = "https://rustup.rs";

/// Runs `grw` with no Rust on the path and an empty cache, so that a run fails exactly if it goes to the native tier.
fn bare(scratch: &Scratch, tier: &str, arguments: &[&str]) -> Ended {
    let grw = scratch.sh("command -v grw").success();
    let mut command = scratch.command(Path::new(grw.trim()));
    command.env("PATH", "").env_remove("RUSTC").env("GRW_CACHE", scratch.path("cache")).env("GRW_TIER", tier);
    scratch.run(command.args(arguments))
}

#[test]
fn only_native_code_needs_rust() {
    let scratch = Scratch::default();
    scratch.write("greeter.grg", "rule greet { modify { --- emit(\"hello\"); } }");
    let run = |tier, flags: &[&str]| bare(&scratch, tier, &[&["run", "greeter.grg", "-e", "greet"], flags].concat());
    for (tier, flags) in [("", &[][..]), ("", &["--quick"]), ("interpreted", &["--native"])] {
        assert!(run(tier, flags).success().contains("hello"));
    }
    for (tier, flags) in [("", &["--native"][..]), ("", &["--native", "--quick"]), ("native", &["--quick"])] {
        assert!(run(tier, flags).failure().contains(NO_RUST));
    }
    assert_eq!(run("fast", &[]).status, 2);
}

#[test]
fn externals_in_rust_go_to_the_native_tier() {
    let scratch = Scratch::default();
    scratch.write("in here/model.gm", "external function twice(int):int;");
    scratch.write("in here/double.grg", "#using \"model.gm\"\nrule idle { modify {} }");
    scratch.write("in here/open.grs", "new graph \"double\" \"a name\"\n");
    scratch.write("outer.grs", "include \"in here/open.grs\"\n");
    let calls: [&[&str]; 4] = [
        &["in here/double.grg", "-e", "idle"],
        &["in here/open.grs"],
        &["outer.grs"],
        &["-C", "silence on ;; new graph \"in here/double.grg\""],
    ];
    let run = |call: &[&str]| bare(&scratch, "", &[&["run", "--quick"], call].concat());
    for call in calls {
        run(call).success();
    }
    scratch.write("in here/double.rs", "");
    for call in calls {
        assert!(run(call).failure().contains(NO_RUST), "{call:?}");
    }

    // What is typed later cannot be foreseen.
    let refusal = scratch.sh("GRW_TIER= grw shell --quick < outer.grs").failure();
    assert!(refusal.contains("use `--native`"), "{refusal}");
}
