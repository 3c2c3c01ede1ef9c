//! What commands print with `--json`, and the sizes of a graph in its author's terms.

use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_core::graph::{Element, Graph};
use graphwright_core::schema::{Counted, MatchTypeKind, Model, annotation};
use graphwright_core::value::Value;
use graphwright_formats::json::{Members, Object};

/// Counts elements as `[counts=…]` says.
pub struct Census(Vec<Counted>);

impl Census {
    pub fn new(model: &Model) -> Result<Self> {
        model.class_ids().map(|class| model.counted_as(class)).collect::<Result<_>>().map(Self)
    }

    fn counts<'a>(&'a self, graph: &'a Graph, kind: Counted) -> impl Iterator<Item = (&'a str, usize)> {
        let classes = graph.model().class_ids().filter(move |class| self.0[class.index()] == kind);
        classes.map(|class| (graph.model()[class].reported_name(), graph.count_exactly(class)))
    }

    /// The nodes and the edges.
    pub fn size(&self, graph: &Graph) -> [usize; 2] {
        [Counted::Node, Counted::Edge].map(|kind| self.counts(graph, kind).map(|(_, count)| count).sum())
    }

    /// The types that have instances, with their numbers.
    pub(crate) fn by_type<'a>(&'a self, graph: &'a Graph, kind: Counted) -> Vec<(&'a str, usize)> {
        let mut totals = std::collections::BTreeMap::new();
        for (name, count) in self.counts(graph, kind).filter(|&(_, count)| count > 0) {
            *totals.entry(name).or_default() += count;
        }
        totals.into_iter().collect()
    }
}

/// The result of `grw run`.
pub fn run_json(graph: &Graph, success: bool, steps: u64) -> Result<Object> {
    let census = Census::new(graph.model())?;
    Ok(Object::default()
        .with("success", success)
        .with("steps", steps)
        .with("nodes", Members(&census.by_type(graph, Counted::Node)))
        .with("edges", Members(&census.by_type(graph, Counted::Edge))))
}

/// The same as `all_elements`, without those that the pattern leaves unnamed or that its `occurrence` leaves out.
pub fn named_elements(env: &Env, found: &Value) -> Vec<(String, String)> {
    let is_made_up = |name: &str| matches!(name.trim_end_matches(|c: char| c.is_ascii_digit()), "_node" | "_edge");
    let actions = &env.schema().actions;
    let occurrence = found.as_match().ok().and_then(|found| match actions[found.ty()].kind {
        MatchTypeKind::Rule(rule) => annotation(&actions[rule].annotations, "occurrence"),
        _ => None,
    });
    let is_shown = |member: &str| {
        occurrence.map_or(!is_made_up(member), |names| names.split_whitespace().any(|name| name == member))
    };
    all_elements(env, found).into_iter().filter(|(member, _)| is_shown(member)).collect()
}

/// The nodes and edges of a match's value: each member's name, with the name of its element.
pub(crate) fn all_elements(env: &Env, found: &Value) -> Vec<(String, String)> {
    let (Value::Match(found), graph) = (found, env.graph()) else { return Vec::new() };
    let members = env.schema().actions[found.ty()].members.iter().zip(found.members());
    let named = members.filter_map(|(member, value)| {
        let element: Element = match value {
            Value::Node(node) => graph.resolve(node)?.into(),
            Value::Edge(edge) => graph.resolve(edge)?.into(),
            _ => return None,
        };
        Some((member.name.clone(), graph.name_of(element).to_string()))
    });
    named.collect()
}
