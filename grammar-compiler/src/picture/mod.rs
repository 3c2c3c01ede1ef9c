//! The pictures that only the compiler can make: of types, of rules and of their conflicts.

pub mod conflicts;
mod rules;
mod sides;
mod source;
mod types;

use graphwright_core::suggest::nearest;
use graphwright_front::ir::Program;
use graphwright_view::Sheet;

/// The name by which the user asks for the type graph.
const TYPES: &str = "types";

/// The type graph, the rules and the subpatterns; or those that `only` names, which may be auxiliary ones.
pub fn grammar(program: &Program, only: &[String]) -> Result<Vec<Sheet>, crate::Error> {
    let rules = &program.schema.actions.rules;
    let names = rules.iter().flat_map(|rule| [rule.reported_name(), &rule.name]);
    let names: Vec<_> = names.chain(program.subpatterns.iter().map(|pattern| &*pattern.name)).chain([TYPES]).collect();
    if let Some(unknown) = only.iter().find(|name| !names.contains(&name.as_str())) {
        let hint = nearest(unknown, names).map(|name| format!("; did you mean `{name}`?"));
        return Err(format!("there is no rule or subpattern `{unknown}`{}", hint.unwrap_or_default()).into());
    }
    let is_named = |name: &str| only.iter().any(|wanted| wanted == name);
    let mut sheets = Vec::from_iter((only.is_empty() || is_named(TYPES)).then(|| types::sheet(program)));
    for are_tests in [false, true] {
        let wanted = rules.iter().zip(&program.rules).filter(|(rule, _)| {
            rule.is_test == are_tests
                && ((only.is_empty() && !rule.is_auxiliary()) || is_named(&rule.name) || is_named(rule.reported_name()))
        });
        sheets.extend(wanted.map(|(rule, body)| rules::rule(program, rule, body)));
    }
    let subpatterns = program.subpatterns.iter().filter(|pattern| only.is_empty() || is_named(&pattern.name));
    sheets.extend(subpatterns.map(|pattern| rules::subpattern(program, pattern)));
    Ok(sheets)
}
