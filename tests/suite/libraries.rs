//! Crates from `grw build --lib` and `grw new --lib`, side by side in one program.

use graphwright_tests::Scratch;
use serde_json::Value;

const RUN: &str = "CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0 cargo run --target-dir target";

/// Two folders with a `rules.grg`, whose rules make different numbers of nodes.
fn two_grammars() -> Scratch {
    let scratch = Scratch::default();
    scratch.write("a/rules.grg", "rule grow { modify { :Node; } }");
    scratch.write("b/rules.grg", "rule grow { modify { :Node; :Node; } }");
    scratch
}

fn write_program(scratch: &Scratch, dependencies: &str, main: &str) {
    let package = "[package]\nname = 'program'\nedition = '2024'\n";
    scratch.write("Cargo.toml", format!("{package}\n[dependencies]\n{dependencies}")).write("src/main.rs", main);
}

/// How many copies of the core cargo finds in the program.
fn runtimes(scratch: &Scratch) -> usize {
    let metadata: Value = serde_json::from_str(&scratch.sh("cargo metadata --format-version 1").success()).unwrap();
    let names = metadata["packages"].as_array().unwrap().iter().map(|package| package["name"].as_str().unwrap());
    names.filter(|name| name.starts_with("graphwright-core")).count()
}

#[test]
fn cargo_takes_two_libraries_of_the_same_name() {
    let scratch = two_grammars();
    scratch.sh("for it in a b; do grw build --lib $it/rules.grg && mv rules-build $it/lib || exit; done").success();
    write_program(&scratch, "a = { package = 'rules', path = 'a/lib' }\nb = { package = 'rules', path = 'b/lib' }", "");
    assert_eq!(runtimes(&scratch), 2);
}

#[test]
fn cargo_takes_any_libraries_as_members_of_a_workspace() {
    let scratch = two_grammars();
    scratch.sh("grw build --lib a/rules.grg && grw build --lib b/rules.grg --name other -o other").success();
    scratch.sh("grw new --lib third && grw new --lib fourth").success();
    scratch.write("Cargo.toml", "[workspace]\nresolver = '3'\nmembers = ['rules-build', 'other', 'third', 'fourth']");
    assert_eq!(runtimes(&scratch), 4);
}

#[test]
fn writing_a_moved_library_again_leaves_its_runtime_untouched() {
    let scratch = two_grammars();
    scratch.sh("grw build --lib a/rules.grg && mv rules-build moved").success();
    let stamps = || scratch.sh("find moved -type f ! -name grammar.rs -exec ls -il --full-time {} +").success();
    let before = stamps();
    scratch.sh("grw build --lib b/rules.grg -o moved").success();
    assert_eq!(stamps(), before);
}

#[test]
fn only_another_librarys_runtime_can_be_shared() {
    let scratch = two_grammars();
    scratch.sh("grw build --lib a/rules.grg -o a/lib && grw build --lib b/rules.grg -o b/lib").success();
    let share = |runtime| scratch.grw(&["build", "--lib", "b/rules.grg", "-o", "b/lib", "--share", runtime]);
    assert!(share("a/lib").failure().contains("does not hold the crate `graphwright-runtime`"));
    assert!(share("b/lib/runtime").failure().contains("is a part of the library"));
    share("a/lib/runtime").success();
    assert_eq!(scratch.sh("ls b/lib").success(), "Cargo.toml\nsrc\n");
    write_program(&scratch, "a = { package = 'rules', path = 'a/lib' }\nb = { package = 'rules', path = 'b/lib' }", "");
    assert_eq!(runtimes(&scratch), 1);
}

#[test]
#[ignore = "builds the compiler and two runtimes"]
fn one_program_runs_several_libraries() {
    let scratch = two_grammars();
    scratch.sh("grw new --lib towns && grw build --lib a/rules.grg").success();
    scratch.sh("grw build --lib b/rules.grg --name sharing -o sharing --share rules-build/runtime").success();
    let dependencies = "
        rules = { path = 'rules-build', features = ['gzip'] }
        sharing.path = 'sharing'
        towns.path = 'towns'
        graphwright-runtime.path = 'rules-build/runtime'
        [workspace]
    ";
    let main = r#"
        fn grow<M>(mut graph: graphwright_runtime::Graph<M>) -> rules::runtime::Result<usize> {
            graph.run("grow[3]")?;
            graph.export("grown.grs.gz")?;
            Ok(graph.node_count())
        }

        fn main() -> Result<(), Box<dyn std::error::Error>> {
            let mut map = towns::grammar::Graph::new();
            let [a, b, c] = [(); 3].map(|()| towns::grammar::Town::new(&mut map));
            towns::grammar::Road::new(&mut map, a, b)?;
            towns::grammar::Road::new(&mut map, b, c)?;
            let built: towns::runtime::Result<usize> = towns::complete(&mut map);
            println!("{} {} {}", grow(rules::Graph::new())?, grow(sharing::Graph::new())?, built?);
            Ok(())
        }
    "#;
    write_program(&scratch, dependencies, main);
    assert_eq!(scratch.sh(RUN).success(), "3 6 1\n");
}

#[test]
#[ignore = "builds the runtime once more"]
fn a_deserialised_graph_has_the_externals_of_its_seed() {
    let scratch = Scratch::default();
    let model = "
        external emit class;
        external function secret() : object;
        node class Crate { inside:graph; }
    ";
    let rules = r#"
        #using "m.gm"
        rule pack { modify { c:Crate; eval { c.inside = inducedSubgraph(set<Node>{}); } } }
        rule tell { modify { --- emit(secret(), "!"); } }
    "#;
    scratch.write("m.gm", model).write("crates.grg", rules).sh("grw build --lib crates.grg").success();
    let dependencies = "crates = { path = 'crates-build', features = ['serde'] }\nserde = '1'\nserde_json = '1'";
    let main = r#"
        use crates::runtime::{Error, External, Graph, Result, Value};
        use serde::de::DeserializeSeed;

        struct Secret(&'static str);

        impl crates::Externals for Secret {
            fn secret(&self, _: &crates::Graph) -> Result<Value> { Ok(External::new(()).into()) }
            fn emit(&self, _: &External) -> String { self.0.to_owned() }
            fn serialize(&self, _: &External) -> Result<String> { Err(Error::new("not stored")) }
            fn parse(&self, _: &str, _: &str) -> Result<External> { Err(Error::new("not stored")) }
        }

        fn told<M>(mut graph: Graph<M>) -> Result<String> {
            let sequence = "tell ;> for { c:Crate in nodes(Crate); in c.inside { tell } }";
            Ok(graph.capture(|graph| graph.run(sequence))?.1)
        }

        fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
            let mut original = crates::Graph::new();
            original.run("pack")?;
            let stored = serde_json::to_string(&original)?;
            let reader = || serde_json::Deserializer::from_str(&stored);
            assert!(told(serde_json::from_str::<crates::Graph>(&stored)?).is_err());

            let seed = crates::with_externals(Secret("typed"));
            let typed: crates::Graph = seed.deserialize(&mut reader())?;
            assert_eq!((typed.count::<crates::Crate>(), seed.node_count()), (1, 0));
            let generic = crates::with_externals(Secret("generic")).grammar().deserialize(&mut reader())?;
            println!("{} {}", told(typed)?, told(generic)?);
            Ok(())
        }
    "#;
    write_program(&scratch, dependencies, main);
    assert_eq!(scratch.sh(RUN).success(), "typed!typed! generic!generic!\n");
}
