//! A bigraph as a pattern.
//!
//! A region is any node that the region's nodes are children of. A node without a site is `exact`, and so is a closed
//! edge. Regions may coincide, and so may outer names, but no region lies inside the match or inside a site.

use std::cmp::Reverse;

use graphwright_formats::bigraph::{Place, Status, Structure};
use graphwright_formats::printer::{
    Arrow, Expression, Names, call_statement, condition_block, inline_conditions, quoted,
};

use super::symmetry;
use super::vocabulary::{Vocabulary, literal};

/// Each start costs a search plan, and so compile time. A pattern of more nodes than this gets one instead of two.
const SMALL_PATTERN: usize = 10;

/// What is asked of a pattern beyond its occurrence.
#[derive(Default)]
pub struct Demands<'a> {
    /// Whether it must be the whole state.
    pub is_whole: bool,
    /// Whether it lies inside another pattern.
    pub is_nested: bool,
    /// For a redex.
    pub reactum: Option<&'a Structure>,
    /// The regions whose own sites stand for all other children.
    pub greedy_roots: Vec<usize>,
    /// The nodes whose edge to the parent is needed by name.
    pub moved: Vec<usize>,
}

/// The names of a pattern's elements.
pub struct Pattern<'a> {
    pub structure: &'a Structure,
    vocabulary: &'a Vocabulary,
    demands: Demands<'a>,
    /// A region that asks for nothing is not matched, and neither is such a link.
    pub roots: Vec<Option<String>>,
    pub links: Vec<Option<String>>,
    pub nodes: Vec<String>,
    pub ports: Vec<Vec<String>>,
    pub parent_edges: Vec<Option<String>>,
}

/// The name for a node that has none of its own.
pub fn variable(names: &mut Names, own: Option<&str>, control: &str) -> String {
    names.fresh(&own.filter(|&own| own != control).map_or_else(|| control.to_lowercase(), str::to_owned))
}

impl<'a> Pattern<'a> {
    pub fn new(structure: &'a Structure, vocabulary: &'a Vocabulary, names: &mut Names, demands: Demands<'a>) -> Self {
        let mut nodes = vec![String::new(); structure.nodes.len()];
        for number in structure.preorder() {
            nodes[number] =
                variable(names, structure.nodes[number].name.as_deref(), structure.nodes[number].control.name());
        }
        let needs_all = demands.is_whole || demands.reactum.is_some();
        let roots = structure.roots.iter().enumerate();
        let roots =
            roots.map(|(root, tops)| (needs_all || !tops.is_empty()).then(|| names.fresh(&format!("region{root}"))));
        let roots = roots.collect();

        let has_ports = |side: &Structure, link: usize| side.nodes.iter().any(|node| node.ports.contains(&Some(link)));
        let is_wanted = |link: usize, name: Option<&str>| {
            let new_link = |reactum: &Structure| {
                let inner = structure.inner.iter().find(|it| *it.1 == link).and_then(|it| reactum.inner.get(it.0));
                name.map_or(inner, |name| reactum.outer.get(name)).is_some_and(|&new| has_ports(reactum, new))
            };
            has_ports(structure, link) || demands.is_whole && name.is_some() || demands.reactum.is_some_and(new_link)
        };
        let links = structure.outer_names().into_iter().enumerate().map(|(link, name)| {
            is_wanted(link, name).then(|| names.fresh(name.or(structure.links[link].as_deref()).unwrap_or("e")))
        });
        let links = links.collect();
        let ports = structure.nodes.iter().zip(&nodes);
        let ports =
            ports.map(|(it, name)| (0..it.ports.len()).map(|port| names.fresh(&format!("{name}_p{port}"))).collect());
        let ports = ports.collect();
        let is_named = |node: usize| demands.moved.contains(&node) || has_top_siblings(structure, node);
        let parent_edges =
            (0..nodes.len()).map(|it| is_named(it).then(|| names.fresh(&format!("{}_up", nodes[it])))).collect();
        Self { structure, vocabulary, demands, roots, links, nodes, ports, parent_edges }
    }

    pub fn place(&self, place: Place) -> &str {
        match place {
            Place::Root(root) => self.roots[root].as_deref().unwrap_or_default(),
            Place::Node(node) => &self.nodes[node],
        }
    }

    /// The statements, with further `conditions`.
    pub fn lines(&self, conditions: Vec<String>) -> Vec<String> {
        let mut lines = self.elements();
        let listed =
            |word: &str, names: Vec<&str>, fewest| (names.len() >= fewest).then(|| call_statement(word, names));
        if !self.demands.is_whole {
            lines.extend(listed("hom", self.roots.iter().flatten().map(String::as_str).collect(), 2));
            lines.extend(listed(
                "hom",
                self.structure.outer.values().filter_map(|&it| self.links[it].as_deref()).collect(),
                2,
            ));
        }
        lines.extend(listed("exact", self.exact_elements(), 1));
        lines.extend(condition_block(&[self.values(), self.orders(), self.regions(), conditions].concat()));
        for link in self.edges_into_sites() {
            let outside = inline_conditions(&[self.covers("further").prefixed("!")]);
            lines.push(format!("negative {{ {link} <-:bLink- :BPort -:bNode-> further:BNode; {outside} }}"));
        }
        lines
    }

    fn elements(&self) -> Vec<String> {
        let (structure, mut lines) = (self.structure, Vec::new());
        for (root, name) in self.roots.iter().enumerate().filter_map(|(root, name)| Some((root, name.as_ref()?))) {
            lines.push(format!("{name}:{};", self.root_class(root)));
        }
        let links = self.links.iter().zip(structure.outer_names()).filter_map(|(name, outer)| {
            let open = if self.demands.is_whole { "BOuterName" } else { "BLink" };
            Some(format!("{}:{};", name.as_ref()?, if outer.is_some() { open } else { "BEdge" }))
        });
        lines.extend(Some(links.collect::<Vec<_>>().join(" ")).filter(|line| !line.is_empty()));
        let (parents, starts) = (structure.parents(), self.starts());
        for number in structure.preorder() {
            let (node, name) = (&structure.nodes[number], &self.nodes[number]);
            let start = if starts.contains(&number) { "[prio=10000]" } else { "" };
            // A region can have any number of children, so a link is the better way from one to the next.
            let last = if has_top_siblings(structure, number) { "[prio=100]" } else { "" };
            let (class, edge) =
                (&self.vocabulary.class(&node.control).name, self.parent_edges[number].as_deref().unwrap_or_default());
            let parent = self.place(parents[number]);
            lines.push(Arrow::Forward.graphlet(
                &format!("{name}{start}:{class}"),
                &format!("{edge}{last}:bPrnt"),
                parent,
            ));
            for (port, link) in node.linked() {
                let (port, link) = (&self.ports[number][port], self.links[link].as_deref().unwrap_or_default());
                lines.push(format!("{name} <-:bNode- {port}:BPort -:bLink-> {link};"));
            }
        }
        lines
    }

    fn root_class(&self, root: usize) -> String {
        if self.demands.is_whole || !self.structure.roots[root].is_empty() {
            return if self.demands.is_whole { "BRoot" } else { "Node" }.to_owned();
        }
        let atomic = self.vocabulary.signature.controls().filter(|control| control.status() == Status::Atomic);
        let atomic: String = atomic.flat_map(|control| [" + ", &self.vocabulary.class(control).name]).collect();
        format!("Node\\(BPoint + BLink + BSite{atomic})")
    }

    /// Nodes whose controls are likely to be rare.
    fn starts(&self) -> Vec<usize> {
        let control = |node: usize| &self.structure.nodes[node].control;
        let mut nodes: Vec<_> = self.structure.preorder().enumerate().collect();
        nodes.sort_by_key(|&(position, node)| (self.vocabulary.class(control(node)).commonness, Reverse(position)));
        let mut starts = Vec::<usize>::new();
        for (_, node) in nodes {
            starts.extend((!starts.iter().any(|&start| control(start) == control(node))).then_some(node));
        }
        starts.truncate(if self.demands.is_nested || self.nodes.len() > SMALL_PATTERN { 1 } else { 2 });
        starts
    }

    fn has_site(&self, node: usize) -> bool {
        self.structure.sites.contains(&Place::Node(node))
    }

    fn exact_elements(&self) -> Vec<&str> {
        let structure = self.structure;
        let is_complete = |node: usize| !structure.nodes[node].ports.contains(&None);
        let is_atomic = |node: usize| structure.nodes[node].control.status() == Status::Atomic;
        let nodes = structure.preorder().filter(|&node| !(self.has_site(node) || is_atomic(node) && is_complete(node)));
        let mut links = structure.edges();
        links.retain(|edge| !structure.inner.values().any(|link| link == edge));
        links.extend(structure.outer.values().filter(|_| self.demands.is_whole));
        let roots = self.roots.iter().filter(|_| self.demands.is_whole);
        let others = links.into_iter().map(|link| &self.links[link]).chain(roots).flatten();
        nodes.map(|node| &self.nodes[node]).chain(others).map(String::as_str).collect()
    }

    /// The closed edges that have an inner name, and so may have further ports in the content of a site.
    fn edges_into_sites(&self) -> impl Iterator<Item = &str> {
        let has_inner_name = |edge: &usize| self.structure.inner.values().any(|link| link == edge);
        self.structure.edges().into_iter().filter(has_inner_name).filter_map(|edge| self.links[edge].as_deref())
    }

    fn values(&self) -> Vec<String> {
        let mut conditions = Vec::new();
        for number in self.structure.preorder() {
            let (node, name) = (&self.structure.nodes[number], &self.nodes[number]);
            for (attribute, value) in &node.attributes {
                let attribute = self.vocabulary.class(&node.control).attribute(attribute);
                conditions.push(format!("{name}.{} == {}", attribute.name, literal(value, attribute.kind)));
            }
            let ordered = node.linked().filter(|_| node.control.has_ordered_ports());
            conditions.extend(ordered.map(|(port, _)| format!("{}.ix == {port}", self.ports[number][port])));
            if self.has_site(number) && node.ports.contains(&None) {
                conditions.push(format!("countIncoming({name}, bNode) == {}", node.linked().count()));
            }
        }
        conditions
    }

    pub fn orders(&self) -> Vec<String> {
        let twins = symmetry::twins(self.structure, self.vocabulary).into_iter();
        let mut classes: Vec<Vec<_>> = twins.map(|nodes| nodes.iter().map(|&it| &self.nodes[it]).collect()).collect();
        // In a whole state, each outer name is itself and no other.
        let ports =
            symmetry::like_ports(self.structure, self.demands.reactum).into_iter().filter(|_| !self.demands.is_whole);
        classes.extend(ports.map(|(node, ports)| ports.iter().map(|&port| &self.ports[node][port]).collect()));
        let pairs = classes.iter().flat_map(|class| class.windows(2));
        pairs.map(|pair| format!("uniqueof({}) < uniqueof({})", pair[0], pair[1])).collect()
    }

    fn regions(&self) -> Vec<String> {
        let (structure, mut conditions) = (self.structure, Vec::new());
        let matched = || self.roots.iter().enumerate().filter_map(|(root, name)| Some((root, name.as_ref()?)));
        if self.demands.is_whole {
            conditions.push(format!("countNodes(BRoot) == {}", structure.roots.len()));
            conditions.push(format!("countNodes(BOuterName) == {}", structure.outer.len()));
            conditions.extend(matched().map(|(root, name)| format!("{name}.ix == {root}")));
            let names =
                structure.outer.iter().filter_map(|(name, &link)| Some((self.links[link].as_ref()?, quoted(name))));
            conditions.extend(names.map(|(link, name)| format!("{link}.name == {name}")));
            return conditions;
        }
        let (open, greedy) = (self.tops_with_sites(), &self.demands.greedy_roots);
        for ((root, name), (other, other_name)) in matched().flat_map(|it| matched().map(move |other| (it, other))) {
            let tops = structure.roots[other].iter().filter(|top| root != other && open.contains(top));
            conditions.extend(tops.map(|&top| format!("!isReachableOutgoing({name}, {}, bPrnt)", self.nodes[top])));
            if root != other && greedy.contains(&other) {
                conditions.push(format!("!isReachableOutgoing({name}, {other_name}, bPrnt)"));
                conditions.extend((root < other && greedy.contains(&root)).then(|| format!("{name} != {other_name}")));
            }
        }
        let has_passive = self.vocabulary.signature.controls().any(|control| control.status() == Status::Passive);
        let reacting = matched().filter(|_| has_passive && self.demands.reactum.is_some());
        conditions.extend(reacting.map(|(_, name)| format!("isActive({name})")));
        conditions
    }

    fn tops_with_sites(&self) -> Vec<usize> {
        let parents = self.structure.parents();
        let node_of = |place| if let Place::Node(node) = place { Some(node) } else { None };
        let top = |&place| std::iter::successors(node_of(place), |&node| node_of(parents[node])).last();
        self.structure.sites.iter().filter_map(top).collect()
    }

    /// The condition that `node` is matched by this pattern, or lies in one of its sites.
    pub fn covers(&self, node: &str) -> Expression {
        let tops =
            self.structure.roots.iter().flatten().map(|&top| Expression::call("liesWithin", [node, &self.nodes[top]]));
        let roots = self.demands.greedy_roots.iter().map(|&root| self.place(Place::Root(root)));
        Expression::any(tops.chain(roots.map(|root| Expression::call("isReachableOutgoing", [node, root, "bPrnt"]))))
    }
}

fn has_top_siblings(structure: &Structure, node: usize) -> bool {
    structure.roots.iter().any(|tops| tops.len() > 1 && tops.contains(&node))
}
