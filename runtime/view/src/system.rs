//! Adds pictures to the formats that a graph can be exported in.

use std::path::Path;
use std::sync::Arc;

use graphwright_core::error::Result;
use graphwright_core::graph::Graph;
use graphwright_core::schema::Schema;
use graphwright_formats::LocalSystem;

use crate::{Format, Page, Styles, Subject};

/// The local machine, on which an export to `.svg`, `.html` and the like draws the graph.
pub static SYSTEM: LocalSystem = LocalSystem { write_picture };

fn write_picture(graph: &Graph, path: &Path) -> Option<Result<()>> {
    let format = Format::of(path).ok()?;
    let context = Schema { model: Arc::clone(graph.model()), ..Schema::default() };
    let subject = Subject { graph, context: &context, styles: &Styles::default() };
    Some(Page::of_graph(graph.name(), subject, format).save(path))
}
