//! The declarations and statements of a rule file.

use std::fmt::Display;

use graphwright_core::schema::{Schema, Type};

use super::{Arrow, Expression, annotations, block, inline_block, list};

/// The head of a rule, a test or a sequence.
#[derive(Default)]
pub struct Action<'a> {
    /// With its modifiers, such as `dangling rule`.
    pub keyword: &'a str,
    pub name: &'a str,
    pub annotations: &'a [String],
    pub parameters: &'a [String],
    /// Their types.
    pub results: &'a [String],
}

impl Action<'_> {
    pub fn text(&self, statements: &[String]) -> String {
        let mut head = format!("{} {}{}", self.keyword, self.name, annotations(self.annotations));
        for (before, entries) in [("", self.parameters), (": ", self.results)] {
            if !entries.is_empty() {
                head += &format!("{before}({})", list(entries));
            }
        }
        block(&head, statements)
    }
}

/// The line that names the model file. The parser knows no escapes there.
pub fn using(file: &str) -> String {
    format!("#using \"{file}\"")
}

/// The declaration of a parameter, or of what follows `def`.
pub fn variable(schema: &Schema, name: &str, ty: &Type) -> String {
    let declared = format!("{name}:{}", schema.type_name(ty));
    match ty {
        Type::Node(_) => declared,
        Type::Edge(_) => Arrow::Any.around(&declared),
        _ if ty.is_container() || matches!(ty, Type::Object(_)) => format!("ref {declared}"),
        _ => format!("var {declared}"),
    }
}

pub fn definition(variable: &str, value: impl Display) -> String {
    format!("def {}", assignment(variable, value))
}

pub fn assignment(target: impl Display, value: impl Display) -> String {
    format!("{target} = {value};")
}

/// A call, or what looks like one: `delete(a, b);`, `hom(a, b);`.
pub fn call_statement(name: &str, arguments: impl IntoIterator<Item: Display>) -> String {
    format!("{};", Expression::call(name, arguments))
}

/// `if { … }` with a line for each condition, unless there are none.
pub fn condition_block(tests: &[impl Display]) -> Option<String> {
    (!tests.is_empty()).then(|| block("if", &statements(tests)))
}

/// `if { … }` on one line.
pub fn inline_conditions(tests: &[impl Display]) -> String {
    inline_block("if", &statements(tests))
}

/// As [`condition_block`], but a single condition takes one line.
pub fn conditions(tests: &[impl Display]) -> Option<String> {
    if tests.len() == 1 { Some(inline_conditions(tests)) } else { condition_block(tests) }
}

fn statements(tests: &[impl Display]) -> Vec<String> {
    tests.iter().map(|test| format!("{test};")).collect()
}
