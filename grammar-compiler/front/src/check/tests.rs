//! Each file in `rejected/` marks the lines of its findings with `// error` or `// warning`. The findings must be
//! exactly those, and their wording is kept as a snapshot.

use std::io;
use std::path::Path;

use graphwright_core::schema::{Constant, Schema};

use super::check_with;
use crate::diagnostics::{Diagnostics, Severity};
use crate::ir::Program;

fn read_case(path: &Path) -> io::Result<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/check/rejected");
    std::fs::read_to_string(folder.join(path)).map_err(|_| io::Error::other("no such file"))
}

fn check_case(file: &str) -> String {
    let (program, diagnostics) = check_with(Path::new(file), &read_case);
    let (text, sources) = (diagnostics.to_string(), &diagnostics.sources);
    let mut marked = Vec::new();
    for file in sources.files() {
        for (line, number) in file.text.lines().zip(1..) {
            let severity = [("// error", Severity::Error), ("// warning", Severity::Warning)];
            marked.extend(
                severity.iter().filter(|(mark, _)| line.ends_with(mark)).map(|&(_, it)| (&file.name, number, it)),
            );
        }
    }
    let places = diagnostics.all().iter().filter_map(|found| Some((found.span()?, found.severity)));
    let found: Vec<_> = places
        .map(|(span, it)| (&sources.file(span.file).name, sources.file(span.file).line(span.start), it))
        .collect();
    assert_eq!(found, marked, "{text}");
    assert_eq!(program.is_none(), diagnostics.has_errors());
    text.replace(" // error", "").replace(" // warning", "")
}

macro_rules! cases {
    ($($name:ident.$ending:ident),* $(,)?) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(check_case(concat!(stringify!($name), ".", stringify!($ending))));
        }
    )*};
}

cases! {
    syntax.grg, brackets.grg, declarations.grg, model.gm, methods.gm, rules.grg, expressions.grg, nested.grg,
    yielding.grg, retyping.grg, computations.grg, containers.grg, indices.grg, filters.grg, sequences.grg, slips.grg,
    old_spellings.grg,
}

fn check_text(name: &str, text: &str) -> (Option<Program>, Diagnostics) {
    check_with(Path::new(name), &|path| if path == Path::new(name) { Ok(text.to_owned()) } else { read_case(path) })
}

fn initial_values(schema: &Schema, class: &str) -> Vec<Constant> {
    let class = schema.model.class_named(class).unwrap();
    schema.model[class].initial.iter().map(|(_, value)| value.clone()).collect()
}

#[test]
fn initial_values_run_in_order_from_the_roots_down() {
    let model = r#"
        enum Step { One = 1 << 2, Two, Far = Two * -2 }
        node class Base { a:int = Step::Far; b:long = a * 2; text:string = "" + 1.0 + true + Step::Two; }
        node class Derived extends Base { a = a + 1; c:set<int> = { a, a, 0xff }; }"#;
    let (program, diagnostics) = check_text("main.gm", model);
    let schema = program.unwrap_or_else(|| panic!("{diagnostics}")).schema;
    let [b, text] = [Constant::Integer(-20), Constant::String("1.0trueTwo".to_owned())];
    assert_eq!(initial_values(&schema, "Base"), [Constant::Integer(-10), b.clone(), text.clone()]);
    let c = Constant::Items(vec![Constant::Integer(-9), Constant::Integer(255)]);
    assert_eq!(initial_values(&schema, "Derived"), [Constant::Integer(-9), b, text, c]);
}

#[test]
fn json_gives_each_place() {
    let (_, diagnostics) = check_text("main.grg", "test t {\n  n:Node; n:Node;\n}");
    let places: Vec<_> = diagnostics.to_json()[0]["labels"]
        .as_array()
        .unwrap()
        .iter()
        .map(|label| (label["line"].clone(), label["column"].clone()))
        .collect();
    assert_eq!(places, [(2.into(), 11.into()), (2.into(), 3.into())]);
}

/// With backtracking over what nests, each of these would take longer than the universe has lasted.
#[test]
fn deep_nesting_is_read_once() {
    let shapes = [
        ("(", ")"),
        ("f(", ")"),
        ("(int)(", ")"),
        ("set<int>(", ")"),
        ("a.m<x>(", ")"),
        ("scan<int>(", ")"),
        ("a[", "]"),
        ("new C@(a=", ")"),
    ];
    for (open, close) in shapes {
        let (_, diagnostics) =
            check_text("main.grg", &format!("test t {{ if {{ {} ! {}; }} }}", open.repeat(100), close.repeat(100)));
        assert_eq!(diagnostics.all().len(), 1, "{open}: {diagnostics}");
    }
    let (_, diagnostics) =
        check_text("main.grg", &format!("test t {{ {} ! {} }}", "( negative { ".repeat(100), "} )".repeat(100)));
    assert_eq!(diagnostics.all().len(), 1, "{diagnostics}");
}

#[test]
fn nesting_has_limits() {
    let conditions = [
        ("(".repeat(10_000) + &")".repeat(10_000), "nested more than"),
        ("!".repeat(10_000) + "true", "operators in a row"),
        ("true || ".repeat(10_000) + "true", "operators in a row"),
        ("true ? ".repeat(5_000) + "true" + &" : true".repeat(5_000), "nested too deeply"),
    ];
    for (condition, message) in conditions {
        let (_, diagnostics) = check_text("main.grg", &format!("test t {{ if {{ {condition}; }} }}"));
        assert!(diagnostics.all()[0].message.contains(message), "{}", diagnostics.all()[0].message);
    }
}

/// Swaps and drops the words of the cases, which stay close enough to the language to get deep into the checker.
#[test]
fn mangled_files_get_messages() {
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit
    };
    for name in [
        "model.gm",
        "rules.grg",
        "nested.grg",
        "yielding.grg",
        "retyping.grg",
        "computations.grg",
        "containers.grg",
        "filters.grg",
    ] {
        let text = read_case(Path::new(name)).unwrap();
        let words: Vec<_> = text
            .split_inclusive(|c: char| !c.is_alphanumeric())
            .flat_map(|word| <[_; 2]>::from(word.split_at(word.len() - 1)))
            .collect();
        for _ in 0..40 {
            let mut mangled = words.clone();
            for _ in 0..3 {
                let (from, to) = (words[below(words.len())], below(words.len()));
                let is_word = |word: &str| word.starts_with(char::is_alphanumeric);
                mangled[to] = if is_word(from) == is_word(mangled[to]) { from } else { "" };
            }
            let (program, diagnostics) = check_text(name, &mangled.concat());
            assert!(program.is_some() || diagnostics.to_string().contains(".g"), "{}", mangled.concat());
        }
    }
}
