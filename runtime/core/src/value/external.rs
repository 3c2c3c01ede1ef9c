//! Values of external classes, and the user's code that prints, stores, copies and compares them.

use std::any::{Any, type_name};
use std::fmt;
use std::sync::Arc;

use super::BinaryOperator;
use crate::error::{Error, ErrorKind, Result};
use crate::schema::{ExternalId, Model};

/// A Rust value that a grammar holds in an `object` or as an instance of an external class.
///
/// Clones share the content, so what is to change later needs a `Mutex` or an atomic.
#[derive(Debug, Clone)]
pub struct External(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    class: Option<ExternalId>,
    content: Box<dyn Any + Send + Sync>,
}

impl External {
    /// Wraps `content` as a plain `object`. Generated code has a constructor for each external class.
    pub fn new(content: impl Any + Send + Sync) -> Self {
        Self(Arc::new(Shared { class: None, content: Box::new(content) }))
    }

    /// The content, if it is a `T`.
    pub fn downcast_ref<T: Any>(&self) -> Option<&T> {
        self.0.content.downcast_ref()
    }

    /// The content.
    ///
    /// # Errors
    /// If it is no `T`.
    pub fn get<T: Any>(&self) -> Result<&T> {
        let other = || Error::of_kind(ErrorKind::Type, format!("this external value holds no `{}`", type_name::<T>()));
        self.downcast_ref().ok_or_else(other)
    }

    #[doc(hidden)]
    pub fn of_class(class: ExternalId, content: impl Any + Send + Sync) -> Self {
        Self(Arc::new(Shared { class: Some(class), content: Box::new(content) }))
    }

    #[doc(hidden)]
    pub fn class(&self) -> Option<ExternalId> {
        self.0.class
    }

    #[doc(hidden)]
    pub fn class_name<'m>(&self, model: &'m Model) -> &'m str {
        let class = self.class().and_then(|id| model.externals.get(id.index()));
        class.map_or("object", |class| &class.name)
    }

    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

/// Two are equal if one is a clone of the other, as with `==` in a grammar.
impl PartialEq for External {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for External {}

impl std::hash::Hash for External {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}

/// What `external emit class;` and its like ask for. A method gives `None` if the model does not ask for it.
pub trait ValueHooks: Send + Sync {
    fn emit(&self, _value: &External) -> Option<String> {
        None
    }

    fn serialize(&self, _value: &External) -> Option<Result<String>> {
        None
    }

    fn parse(&self, _class: &str, _text: &str) -> Option<Result<External>> {
        None
    }

    fn copy(&self, _value: &External, _deep: bool) -> Option<External> {
        None
    }

    fn is_equal(&self, _a: &External, _b: &External) -> Option<bool> {
        None
    }

    fn is_lower(&self, _a: &External, _b: &External) -> Option<bool> {
        None
    }
}

/// For a model without an implementation.
impl ValueHooks for () {}

impl fmt::Debug for dyn ValueHooks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ValueHooks")
    }
}

/// The error for a use of what `declaration` provides, in a model without it or without its implementation.
#[cold]
pub fn needs_declaration(action: &str, declaration: &str) -> Error {
    Error::new(format!("to {action}, the model needs `external {declaration} class;` and its implementation"))
}

/// Whether `<`, `<=`, `>` or `>=` holds. Nothing for another operator.
pub(super) fn compare(model: &Model, operator: BinaryOperator, a: &External, b: &External) -> Result<Option<bool>> {
    use BinaryOperator::{Greater, GreaterOrEqual, Less, LessOrEqual};
    let (lower, upper) = match operator {
        Less | LessOrEqual => (a, b),
        Greater | GreaterOrEqual => (b, a),
        _ => return Ok(None),
    };
    let hooks = model.hooks();
    let is_lower = hooks.is_lower(lower, upper).ok_or_else(|| needs_declaration("order external values", "<"))?;
    let is_equal = || a == b || hooks.is_equal(a, b) == Some(true);
    Ok(Some(is_lower || matches!(operator, LessOrEqual | GreaterOrEqual) && is_equal()))
}
