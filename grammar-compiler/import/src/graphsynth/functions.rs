//! Parametric functions, which GraphSynth has in C#. Here they are in `functions.grg`, or else external.

use std::path::PathBuf;

use graphwright_core::schema::{Actions, RoutineKind};
use graphwright_formats::printer::Names;
use indexmap::IndexMap;

use super::files::Rule;

/// The user's file, beside the first rule set.
pub const FILE: &str = "functions.grg";

pub struct Function {
    pub id: String,
    pub is_applier: bool,
    /// The first rule that calls it.
    pub caller: PathBuf,
}

/// By their original names, and whether they are apply functions.
pub struct Functions(IndexMap<(String, bool), Function>);

impl Functions {
    pub fn new(rules: &[Rule], names: &mut Names) -> Self {
        let mut functions = IndexMap::new();
        for rule in rules {
            let recognizers = rule.recognizers.iter().map(|name| (name, false));
            for (name, is_applier) in recognizers.chain(rule.appliers.iter().map(|name| (name, true))) {
                let function = || Function { id: names.fresh(name), is_applier, caller: rule.path.clone() };
                functions.entry((name.clone(), is_applier)).or_insert_with(function);
            }
        }
        Self(functions)
    }

    pub fn recognizer(&self, name: &str) -> &str {
        &self.0[&(name.to_owned(), false)].id
    }

    pub fn applier(&self, name: &str) -> &str {
        &self.0[&(name.to_owned(), true)].id
    }

    pub fn missing_from(&self, written: &Actions) -> Vec<&Function> {
        let kind =
            |function: &Function| if function.is_applier { RoutineKind::Procedure } else { RoutineKind::Function };
        self.0.values().filter(|function| written.routine_named(&function.id, kind(function)).is_none()).collect()
    }
}

impl Function {
    pub fn signature(&self) -> String {
        match self.is_applier {
            true => format!("procedure {}(ref left: Image, ref right: Image, ref parameters: array<double>)", self.id),
            false => format!("function {}(ref left: Image): double", self.id),
        }
    }

    /// Its declaration in the model.
    pub fn external(&self) -> String {
        let declaration = match self.is_applier {
            true => format!("external procedure {}(Image, Image, array<double>);", self.id),
            false => format!("external function {}(Image): double;", self.id),
        };
        format!(
            "\n// In Rust, or in place of this line in the rule file: {} {{ … }}\n{declaration}\n",
            self.signature()
        )
    }
}
