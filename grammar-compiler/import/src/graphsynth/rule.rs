//! One rule in our language: what its pattern and its rewrite part share.

use std::collections::HashMap;

use graphwright_formats::exchange::gxml::{Design, Item};
use graphwright_formats::printer::{self, Expression, Names, block, original_name};

use super::files::{Rule, stem};
use super::functions::Functions;
use super::labels::{Flags, Frequencies};

/// What all the rules of a grammar share.
pub struct Context<'a> {
    /// The identifiers of the model and the library.
    pub reserved: Names,
    pub node_flags: Flags,
    pub arc_flags: Flags,
    pub frequencies: Frequencies<'a>,
    pub functions: &'a Functions,
    /// Whether any rule can tell the order of the global labels.
    pub order_matters: bool,
    /// Whether any rule can tell the `From` of an undirected arc from its `To`.
    pub ends_matter: bool,
    pub places_nodes: bool,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Node,
    Arc,
    Hyperarc,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Node, Self::Arc, Self::Hyperarc];

    pub fn class(self) -> &'static str {
        ["Vertex", "Arc", "Hyperarc"][self as usize]
    }

    fn items(self, design: &Design) -> &[Item] {
        [&design.nodes, &design.arcs, &design.hyperarcs][self as usize]
    }
}

/// An item of one side, with its identifier.
pub struct Element<'a> {
    pub id: String,
    pub item: &'a Item,
    /// If it is kept, what it is on the other side.
    pub twin: Option<&'a Item>,
}

impl Element<'_> {
    pub fn exists(&self) -> bool {
        !self.item.demands.must_not_exist
    }
}

#[derive(Default)]
pub struct Side<'a>([Vec<Element<'a>>; 3]);

impl<'a> Side<'a> {
    pub fn all(&self, kind: Kind) -> &[Element<'a>] {
        &self.0[kind as usize]
    }

    pub fn existing(&self, kind: Kind) -> impl Iterator<Item = &Element<'a>> {
        self.all(kind).iter().filter(|element| element.exists())
    }

    pub fn node(&self, position: usize) -> &Element<'a> {
        &self.all(Kind::Node)[position]
    }

    pub fn ends(&self, arc: &Item) -> [Option<&str>; 2] {
        arc.ends.map(|end| end.map(|end| self.node(end).id.as_str()))
    }

    pub fn members(&self, hyperarc: &Item) -> Vec<&str> {
        let members = hyperarc.members.iter().map(|&member| self.node(member));
        members.filter(|member| member.exists()).map(|member| member.id.as_str()).collect()
    }

    pub fn list(&self, kind: Kind) -> String {
        printer::list(self.existing(kind).map(|element| &element.id))
    }

    /// What a parametric function gets.
    pub fn image(&self) -> String {
        let [vertices, arcs, hyperarcs] = Kind::ALL.map(|kind| format!("array<{}>[{}]", kind.class(), self.list(kind)));
        format!("new Image@(vertices = {vertices}, arcs = {arcs}, hyperarcs = {hyperarcs})")
    }

    /// The nodes and where they are drawn, as the first arguments of `fit` and `hasShape`.
    pub fn drawing(&self) -> String {
        let points: Vec<_> = self.existing(Kind::Node).map(|node| point(node.item)).collect();
        format!("array<Vertex>[{}], array<Point>[{}]", self.list(Kind::Node), points.join(", "))
    }
}

pub struct Writer<'a, 'c> {
    pub rule: &'a Rule,
    pub context: &'c mut Context<'a>,
    pub names: Names,
    pub left: Side<'a>,
    pub right: Side<'a>,
}

pub fn write<'a>(rule: &'a Rule, id: &str, context: &mut Context<'a>) -> String {
    let mut names = context.reserved.clone();
    let (mut left, mut right) = (Side::default(), Side::default());
    for kind in Kind::ALL {
        let name = |item: &'a Item| item.name.as_deref().filter(|_| !item.demands.must_not_exist);
        let mut element = |item: &'a Item| Element {
            id: names.fresh(item.name.as_deref().unwrap_or(["n", "a", "h"][kind as usize])),
            item,
            twin: None,
        };
        let mut olds: Vec<_> = kind.items(&rule.left).iter().map(&mut element).collect();
        let named: HashMap<_, _> = olds.iter().zip(0..).filter_map(|(old, at)| Some((name(old.item)?, at))).collect();
        for item in kind.items(&rule.right) {
            right.0[kind as usize].push(match name(item).and_then(|name| named.get(name)) {
                Some(&at) => {
                    let old: &mut Element = &mut olds[at];
                    old.twin = Some(item);
                    let id = if turns(old.item, item) { element(item).id } else { old.id.clone() };
                    Element { id, item, twin: Some(old.item) }
                }
                None => element(item),
            });
        }
        left.0[kind as usize] = olds;
    }
    let mut writer = Writer { rule, context, names, left, right };
    let run = writer.run_of_labels();
    let mut lines = writer.pattern(run.as_ref());
    lines.push(block("modify", &writer.rewrite(run.as_ref())));
    let annotations = &original_name(&stem(&rule.path), id);
    printer::Action { keyword: "rule", name: id, annotations, ..Default::default() }.text(&lines)
}

/// The identifiers of a run of ordered global labels, and of its neighbours on the ring.
pub struct Run {
    pub before: String,
    pub symbols: Vec<String>,
    /// The edge that is matched if there are no symbols.
    pub gap: String,
    pub after: String,
}

impl Writer<'_, '_> {
    fn run_of_labels(&mut self) -> Option<Run> {
        self.rule.has_ordered_labels.then(|| Run {
            before: self.names.fresh("before"),
            symbols: self.rule.left.labels.iter().map(|_| self.names.fresh("symbol")).collect(),
            gap: self.names.fresh("gap"),
            after: self.names.fresh("after"),
        })
    }
}

/// Whether a kept arc may change its direction flags.
pub fn turns(old: &Item, new: &Item) -> bool {
    new.heads > old.heads || new.heads < old.heads && old.demands.same_direction
}

pub fn number(value: f64) -> String {
    if value.is_finite() { format!("{value:?}") } else { Expression::not_finite(value, "").to_string() }
}

pub fn point(node: &Item) -> String {
    format!("point({})", node.position.map(number).join(", "))
}
