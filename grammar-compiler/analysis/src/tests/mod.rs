//! Each part of the analyses by itself, on small grammars.

mod derivation;
mod graphs;
mod pairs;
mod termination;
mod values;
mod why;

use std::path::Path;

use graphwright_front::check::check_with;
use graphwright_front::ir::Program;

use crate::graphs::{Item, Sketch};
use crate::values::Classes;

const MODEL: &str = "
    node class A; node class B; node class Sub extends A;
    node class N { x: int; y: int; on: boolean; } node class Bag { items: array<double>; }
    edge class E; undirected edge class U;";

fn program(rules: &str) -> Program {
    let read =
        |path: &Path| Ok(if path.ends_with("m.gm") { MODEL.to_owned() } else { format!("#using \"m.gm\"\n{rules}") });
    check_with(Path::new("rules.grg"), &read).0.unwrap_or_else(|| panic!("the checker refuses {rules}"))
}

/// A closed sketch. Each edge is its source, its class and its target.
fn sketch<'p>(program: &'p Program, nodes: &[&str], edges: &[(Item, &str, Item)]) -> Sketch<'p> {
    let classes = |name| Classes::from([program.schema.model.class_named(name).unwrap()]);
    let mut sketch = Sketch::new(program);
    sketch.is_closed = true;
    for class in nodes {
        sketch.add(classes(class), None);
    }
    for &(source, class, target) in edges {
        sketch.add(classes(class), Some([source, target]));
    }
    sketch
}
