//! All that can be reached from a graph, as text that is the same for equal graphs.

use std::ops::Bound::Unbounded;

use crate::model::INDEX;
use crate::steps::elements;
use graphwright_core::env::*;
use graphwright_core::graph::*;
use graphwright_core::schema::{ClassId, Direction};
use graphwright_core::value::*;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Detail {
    Content,
    /// Also the order within sets and maps.
    Order,
    /// Also which elements and objects they are, the order of their edges, their visited flags and the index.
    Identity,
}

pub fn portrait(run: &Env, detail: Detail) -> String {
    let mut painter = Painter { run, detail, found: vec![run.current().clone().into()] };
    let mut lines = Vec::new();
    for position in 0.. {
        match painter.found.get(position).cloned() {
            Some(Value::Graph(graph)) => lines.extend(painter.graph(&run.view(&graph).unwrap())),
            Some(object) => lines.push(painter.attributes(&object)),
            None => break,
        }
        lines.push(format!("end of #{position}"));
    }
    lines.join("\n")
}

struct Painter<'a> {
    run: &'a Env,
    detail: Detail,
    /// The graphs and objects, which go by their position here.
    found: Vec<Value>,
}

impl Painter<'_> {
    fn graph(&mut self, graph: &Graph) -> Vec<String> {
        let mut sorted: Vec<_> = elements(graph).collect();
        sorted.sort_by_key(|&element| graph.name_of(element).to_string());
        let mut lines = Vec::new();
        for element in sorted {
            lines.push(format!("{} {}", graph.name_of(element), self.attributes(&graph.value(element))));
            match element {
                Element::Edge(edge) => lines.push(format!(
                    "{} to {}",
                    graph.name_of(graph.source(edge)),
                    graph.name_of(graph.target(edge))
                )),
                Element::Node(node) if self.detail == Detail::Identity => {
                    let edges: Vec<_> =
                        graph.incident(node, Direction::Both, ClassId::ARBITRARY_EDGE).map(|link| link.edge).collect();
                    lines.push(format!("{edges:?}"));
                }
                Element::Node(_) => {}
            }
            if self.detail == Detail::Identity {
                let flags: Vec<_> =
                    graph.allocated_flags().map(|flag| graph.is_visited(element, flag).unwrap()).collect();
                lines.push(format!("{:?} {:?} {flags:?}", graph.value(element), graph.unique_id(element)));
            }
        }
        if self.detail == Detail::Identity {
            lines.push(format!("{:?}", graph.index_range(INDEX, Unbounded, Unbounded).collect::<Vec<_>>()));
        }
        lines
    }

    fn attributes(&mut self, owner: &Value) -> String {
        let run = self.run;
        let class = &run.model()[class_of(run, owner).unwrap()];
        let values: Vec<_> =
            class.attributes().iter().map(|&id| self.value(&run.attribute(owner, id).unwrap())).collect();
        format!("{}({})", class.name, values.join(", "))
    }

    fn number(&mut self, value: &Value) -> String {
        let position = self.found.iter().position(|known| known == value).unwrap_or(self.found.len());
        if position == self.found.len() {
            self.found.push(value.clone());
        }
        if self.detail == Detail::Identity {
            format!("#{position} at {:?}", value.address())
        } else {
            format!("#{position}")
        }
    }

    /// A file cannot hold a reference to a deleted element: it is null there, and missing from a set.
    fn value(&mut self, value: &Value) -> String {
        match (value, value.container()) {
            (Value::Node(_) | Value::Edge(_), _) if self.detail < Detail::Identity => {
                match self.run.graph().locate(value) {
                    Ok((graph, element)) if graph.is_alive(element) => {
                        format!(
                            "{} in {}",
                            graph.name_of(element),
                            self.number(&GraphRef::with_id(graph.id()).unwrap().into())
                        )
                    }
                    _ => "Null".to_owned(),
                }
            }
            (Value::Graph(_) | Value::Object(_), _) => self.number(value),
            (_, Some(list)) if list.kind().is_list() => {
                format!("{:?}", list.items().iter().map(|item| self.value(item)).collect::<Vec<_>>())
            }
            (_, Some(table)) => {
                let mut pairs = table.pairs();
                if self.detail == Detail::Content {
                    pairs.sort_by_key(|(key, _)| display(self.run, key));
                }
                let shown = pairs.iter().map(|(key, item)| {
                    (self.value(key), (table.kind() == ContainerKind::Map).then(|| self.value(item)))
                });
                format!("{:?}", shown.filter(|(key, _)| key != "Null").collect::<Vec<_>>())
            }
            _ => format!("{value:?}"),
        }
    }
}
