//! The left side of a rule, and all that restricts it, as a pattern.

use std::ptr;

use graphwright_formats::exchange::gxml::{ARC_CLASSES, Item};
use graphwright_formats::printer::{Arrow, block, call_statement, conditions, inline_block, inline_conditions, quoted};

use super::rule::{Element, Kind, Run, Writer};

/// One level: what must exist, or what must not.
#[derive(Default)]
struct Level {
    graphlets: Vec<String>,
    conditions: Vec<String>,
    nested: Vec<String>,
}

impl Level {
    fn lines(self) -> Vec<String> {
        self.graphlets.into_iter().chain(conditions(&self.conditions)).chain(self.nested).collect()
    }
}

impl<'a> Writer<'a, '_> {
    pub fn pattern(&mut self, run: Option<&Run>) -> Vec<String> {
        let mut level = self.level(true);
        self.global_labels(run, &mut level);
        if self.rule.is_spanning {
            level.conditions.push(format!("countNodes(Vertex) == {}", self.left.existing(Kind::Node).count()));
        }
        if self.rule.is_induced {
            self.induced(&mut level);
        }
        if let Some(freedoms) = &self.rule.freedoms {
            let freedoms: Vec<_> = freedoms.iter().map(|freedom| format!("Freedom::{freedom}")).collect();
            level.conditions.push(format!("hasShape({},\n    {})", self.left.drawing(), freedoms.join(", ")));
        }
        for name in &self.rule.recognizers {
            level.conditions.push(format!("{}({}) <= 0.0", self.context.functions.recognizer(name), self.left.image()));
        }
        let mut absent = self.level(false);
        if !absent.graphlets.is_empty() {
            absent.graphlets.insert(0, "pattern;".to_owned());
            level.nested.push(block("negative", &absent.lines()));
        }
        level.lines()
    }

    fn level(&mut self, exists: bool) -> Level {
        let mut level = Level::default();
        let start = self.start().filter(|_| exists);
        for kind in [Kind::Node, Kind::Hyperarc, Kind::Arc] {
            for element in self.left.all(kind).iter().filter(|element| element.exists() == exists) {
                let (id, item) = (&element.id, element.item);
                let mut labels = item.labels.clone();
                labels.sort_by_key(|label| self.context.frequencies.of(label));
                let flags = if kind == Kind::Arc { &mut self.context.arc_flags } else { &mut self.context.node_flags };
                level.conditions.extend(flags.conditions(id, &labels, &item.demands.negated_labels));
                if item.demands.no_other_labels {
                    level.conditions.push(format!("{id}.labelCount == {}", labels.len()));
                }
                let priority = if start.is_some_and(|start| ptr::eq(start, item)) { "[prio=5000]" } else { "" };
                let name = format!("{id}{priority}");
                if kind == Kind::Arc {
                    self.arc(element, &name, &mut level);
                } else {
                    level.graphlets.push(format!("{name}:{};", kind.class()));
                    level.conditions.extend(item.demands.same_size.then(|| self.size(kind, element)));
                }
            }
        }
        for hyperarc in self.left.all(Kind::Hyperarc) {
            for (position, node) in self.left.all(Kind::Node).iter().enumerate() {
                let membership = Arrow::Forward.graphlet(&hyperarc.id, ":Member", &node.id);
                match hyperarc.item.members.contains(&position) {
                    _ if (hyperarc.exists() && node.exists()) != exists => {}
                    true => level.graphlets.push(membership),
                    false => level.nested.push(inline_block("negative", &[membership])),
                }
            }
        }
        level
    }

    /// Where there is a choice of labelled elements, the one at which to begin: a node with a label that seems rare.
    fn start(&self) -> Option<&'a Item> {
        let elements = Kind::ALL.into_iter().flat_map(|kind| self.left.existing(kind).map(move |it| (kind, it.item)));
        let rarity = |item: &Item| item.labels.iter().map(|label| self.context.frequencies.of(label)).min();
        let labelled: Vec<_> =
            elements.filter_map(|(kind, item)| Some(((kind == Kind::Arc, rarity(item)?), item))).collect();
        labelled.iter().min_by_key(|pair| pair.0).filter(|_| labelled.len() > 1).map(|pair| pair.1)
    }

    fn size(&self, kind: Kind, element: &Element) -> String {
        let id = element.id.as_str();
        if kind == Kind::Hyperarc {
            let members =
                if element.exists() { self.left.members(element.item).len() } else { element.item.members.len() };
            return format!("countOutgoing({id}, Member) == {members}");
        }
        let arcs = self.left.existing(Kind::Arc).filter(|arc| self.left.ends(arc.item).contains(&Some(id)));
        format!("degree({id}) == {}", arcs.count())
    }

    /// `name` is the identifier with its annotations.
    fn arc(&self, arc: &Element, name: &str, level: &mut Level) {
        let (id, item) = (&arc.id, arc.item);
        let (ends, is_wildcard) = (self.left.ends(item), !item.demands.null_means_null);
        let class = match (item.heads, item.demands.same_direction) {
            (0, false) => "Arc",
            (1, true) => r"DirectedArc\DoublyDirectedArc",
            (heads, _) => ARC_CLASSES[heads],
        };
        let arrow = if item.heads == 0 { Arrow::Any } else { Arrow::Forward };
        let declared = format!("{name}:{class}");
        level.graphlets.push(match ends {
            [None, None] => arrow.graphlet("", &declared, ""),
            // With the end in the graphlet, a loop would match in both directions.
            [Some(end), None] | [None, Some(end)] if is_wildcard && item.heads == 0 => {
                arrow.graphlet("", &format!("{declared}{{incident({end}, Arc)}}"), "")
            }
            _ => {
                let [from, to] = ends.map(|end| end.unwrap_or(if is_wildcard { "" } else { ":Loose" }));
                arrow.graphlet(from, &declared, to)
            }
        });
        if ends == [None, None] && is_wildcard {
            let matched = self.left.all(Kind::Node).iter().filter(|node| node.exists() || !arc.exists());
            level.conditions.extend(matched.map(|node| format!("!touches({id}, {})", node.id)));
        } else if ends == [None, None] {
            level.conditions.extend(["source", "target"].map(|end| format!("typeof({end}({id})) == Loose")));
        }
    }

    fn induced(&self, level: &mut Level) {
        let nodes: Vec<_> = self.left.existing(Kind::Node).map(|node| &node.id).collect();
        if nodes.is_empty() {
            return;
        }
        let (vertices, hyperarcs) = (self.left.list(Kind::Node), self.left.list(Kind::Hyperarc));
        level.conditions.push(format!(
            "countNodes(Hyperarc) == 0 || hyperarcsAmong(set<Vertex>{{{vertices}}}) <= set<Hyperarc>{{{hyperarcs}}}"
        ));
        // `induced` would take an arc whose open end lies at a matched node for a further one.
        if self.left.existing(Kind::Arc).all(|arc| !arc.item.ends.contains(&None)) {
            return level.nested.push(format!("induced({vertices});"));
        }
        for (position, first) in nodes.iter().enumerate() {
            let others = nodes[position..].iter();
            level.nested.extend(others.map(|second| format!("negative {{ pattern; {first} ?-:Arc-? {second}; }}")));
        }
    }

    fn global_labels(&mut self, run: Option<&Run>, level: &mut Level) {
        let labels = &self.rule.left.labels;
        let tests = |symbols: &[String]| {
            symbols.iter().zip(labels).map(|(id, label)| format!("{id}.label == {}", quoted(label))).collect::<Vec<_>>()
        };
        if let Some(Run { before, symbols, gap, after }) = run {
            let steps: String = symbols.iter().map(|id| format!(" -:Next-> {id}:Symbol")).collect();
            let gap = if symbols.is_empty() { gap.as_str() } else { "" };
            level.graphlets.push(format!("{before}:OnRing{steps} -{gap}:Next-> {after}:OnRing;"));
            level.graphlets.push(call_statement("hom", [before, after]));
            level.conditions.extend(tests(symbols));
        } else if !labels.is_empty() {
            let symbols: Vec<_> = labels.iter().map(|_| self.names.fresh("symbol")).collect();
            let mut statements: Vec<_> = symbols.iter().map(|id| format!("{id}:Symbol;")).collect();
            statements.push(inline_conditions(&tests(&symbols)));
            level.nested.push(inline_block("independent", &statements));
        }
        if self.rule.no_other_labels {
            level.conditions.push(format!("countNodes(Symbol) == {}", labels.len()));
        }
        for label in &self.rule.negated_labels {
            let id = self.names.fresh("symbol");
            level.nested.push(format!("negative {{ {id}:Symbol; if {{ {id}.label == {}; }} }}", quoted(label)));
        }
    }
}
