//! What printing, casting and comparing need to know beyond the value itself.

use super::Value;
use crate::error::{Error, Result};
use crate::graph::GraphRef;
use crate::schema::{ClassId, Schema};

/// The declarations and the graphs that values refer to. A run passes its `Env`; for constants a [`Schema`] will do.
pub trait Context: Sync {
    fn schema(&self) -> &Schema;

    /// Appends the name of a node or edge, or the description of a graph.
    fn write_name(&self, value: &Value, text: &mut String) {
        text.push_str(value.kind_name());
    }

    /// The class of a node or edge.
    fn element_class(&self, _element: &Value) -> Result<ClassId> {
        Err(no_graph())
    }

    /// The attribute values of a node or edge, in the order of its class's attribute list.
    fn element_values(&self, _element: &Value) -> Result<Vec<Value>> {
        Err(no_graph())
    }

    fn are_isomorphic(&self, _a: &GraphRef, _b: &GraphRef, _with_attributes: bool) -> Result<bool> {
        Err(no_graph())
    }
}

impl Context for Schema {
    fn schema(&self) -> &Schema {
        self
    }
}

fn no_graph() -> Error {
    Error::new("there is no graph before the grammar runs")
}
