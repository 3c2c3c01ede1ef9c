//! A compiled grammar: its declarations, and the tables through which the runtime calls its code.

use std::sync::Arc;

use crate::env::{Env, ExternalCode};
use crate::error::Result;
use crate::interpreted::Interpreter;
use crate::schema::{Model, Schema};
use crate::search::{RuleCode, Shape};
use crate::value::{Value, lock};

/// A function, procedure, method or filter, callable with values. A receiver or a filter's matches come first.
#[derive(Debug, Clone, Copy)]
pub enum Routine {
    Function(fn(&Env, &[Value]) -> Result<Value>),
    Procedure(fn(&mut Env, &[Value], &mut Vec<Value>) -> Result<()>),
    External,
    /// It is run by the grammar's [`Interpreter`].
    Interpreted,
}

/// The code of a grammar, generated or interpreted. The rules and routines are in the order of the schema's.
#[derive(Debug, Clone, Copy, Default)]
pub struct Code {
    pub rules: &'static [RuleCode],
    pub shapes: &'static [Shape],
    pub routines: &'static [Routine],
    /// Present if the functions in these tables are those of [`crate::interpreted`].
    pub interpreter: Option<&'static dyn Interpreter>,
}

#[derive(Debug, Clone, Default)]
pub struct Grammar {
    pub schema: Arc<Schema>,
    pub code: Code,
    pub externals: Option<Arc<dyn ExternalCode>>,
}

impl Grammar {
    /// For generated code, which passes the text of [`Schema::encode`].
    pub fn new(schema: &str, code: Code) -> Self {
        let schema = Schema::decode(schema).expect("the compiler and the runtime of a grammar are of the same version");
        Self { schema: Arc::new(schema), code, externals: None }
    }

    /// Adds the implementation of what the grammar declares `external`. No graph of its model may exist yet.
    #[must_use]
    pub fn with_externals(mut self, externals: Arc<dyn ExternalCode>) -> Self {
        lock::lock_from_now_on();
        Arc::make_mut(&mut Arc::make_mut(&mut self.schema).model).set_hooks(externals.clone());
        self.externals = Some(externals);
        self
    }

    /// A grammar without rules.
    pub fn of_model(model: Arc<Model>) -> Self {
        Self { schema: Arc::new(Schema { model, ..Schema::default() }), ..Self::default() }
    }

    #[inline]
    pub fn model(&self) -> &Arc<Model> {
        &self.schema.model
    }
}
