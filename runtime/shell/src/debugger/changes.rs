//! The changes to the graph since the debugger last looked.

use graphwright_core::env::Env;
use graphwright_core::graph::{Change, Element, Graph, Observer, Owner};
use graphwright_core::schema::AttributeId;
use graphwright_core::value::{Value, display};
use graphwright_view::text::shortened;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    New,
    Delete,
    Retype,
    Redirect,
    Assign,
}

pub struct Entry {
    pub kind: Kind,
    pub element: Value,
    /// What a retyped element was before.
    pub former: Option<Value>,
    attribute: Option<AttributeId>,
}

#[derive(Default)]
pub struct Changes(Vec<Entry>);

impl Observer for Changes {
    fn changed(&mut self, graph: &Graph, change: Change<'_>) {
        let (kind, element, former, attribute) = match change {
            Change::Added(element) => (Kind::New, element, None, None),
            Change::Removed(element) => (Kind::Delete, element, None, None),
            Change::Retyped { old, new } => (Kind::Retype, new, Some(graph.value(old)), None),
            Change::Redirected { edge, .. } => (Kind::Redirect, edge.into(), None, None),
            Change::Assigned(Owner::Element(element), attribute)
            | Change::Edited(Owner::Element(element), attribute, _) => (Kind::Assign, element, None, Some(attribute)),
            _ => return,
        };
        self.0.push(Entry { kind, element: graph.value(element), former, attribute });
    }
}

impl Changes {
    pub fn take(env: &mut Env) -> Vec<Entry> {
        env.graph_mut().observers::<Self>().next().map(|changes| std::mem::take(&mut changes.0)).unwrap_or_default()
    }
}

/// `a:Town`, or `a -e:Road-> b`.
pub fn spelt(graph: &Graph, element: Element) -> String {
    let typed = format!("{}:{}", graph.name_of(element), graph.model()[graph.class(element)].name);
    let Element::Edge(edge) = element else { return typed };
    let head = if graphwright_view::head_of(graph.model(), graph.class(edge)) == graphwright_view::Head::Arrow {
        ">"
    } else {
        ""
    };
    format!("{} -{typed}-{head} {}", graph.name_of(graph.source(edge)), graph.name_of(graph.target(edge)))
}

impl Entry {
    pub fn describe(&self, env: &Env) -> String {
        let Ok((graph, element)) = env.graph().locate(&self.element) else { return "- an element".to_owned() };
        match (self.kind, self.attribute) {
            (_, Some(attribute)) => {
                let value = shortened(&display(env, &graph.attribute(element, attribute)), 80);
                format!("~ {}.{} = {value}", graph.name_of(element), env.model()[attribute].name)
            }
            (Kind::New, _) => format!("+ {}", spelt(&graph, element)),
            (Kind::Delete, _) => format!("- {}", spelt(&graph, element)),
            _ => format!("~ {}", spelt(&graph, element)),
        }
    }
}
