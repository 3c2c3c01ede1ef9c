//! From a graph to a diagram: applying the styles, and choosing what the labels say.

use graphwright_core::entity;
use graphwright_core::graph::{EdgeId, Element, Graph, Name, NodeId};
use graphwright_core::schema::{AttributeId, ClassId, ClassKind, Directedness, Direction, Model};
use graphwright_core::value::{Context, display};
use rustc_hash::{FxHashMap, FxHashSet};

use super::diagram::{Diagram, Figure, Head, Label, Node};
use super::geometry::{Point, point};
use super::style::{Shape, Style, Styles, has_flag};
use super::text::shortened;

/// The largest graph that is drawn whole.
pub const MOST_NODES: usize = 6_000;
const MOST_EDGES: usize = 24_000;
const MOST_AROUND_A_MATCH: usize = 150;
const LONGEST_LINE: usize = 40;
const LONGEST_DETAIL: usize = 2_000;
const MOST_ATTRIBUTE_LINES: usize = 4;

/// How much the labels say where the styles leave that open.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Labels {
    /// Given names only. The legend tells the classes.
    Sparse,
    /// Also the classes of nodes.
    Brief,
    /// Also those of edges, and the first attributes.
    Rich,
    /// `name:Class` for everything and nothing shortened, for another program to draw.
    Literal,
}

impl Labels {
    pub(crate) fn suiting(nodes: usize, edges: usize) -> Self {
        match (nodes, edges) {
            (..=24, ..=40) => Self::Rich,
            (..=40, ..=100) => Self::Brief,
            _ => Self::Sparse,
        }
    }
}

/// A graph with what it takes to draw it.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub graph: &'a Graph,
    /// Names the elements and graphs that attributes refer to.
    pub context: &'a dyn Context,
    pub styles: &'a Styles,
}

pub fn head_of(model: &Model, class: ClassId) -> Head {
    if model[class].kind == ClassKind::Edge(Directedness::Directed) { Head::Arrow } else { Head::None }
}

impl Subject<'_> {
    pub fn is_drawable(&self) -> bool {
        self.graph.node_count() <= MOST_NODES && self.graph.edge_count() <= MOST_EDGES
    }

    /// Without `labels`, they suit the size of the graph.
    pub fn whole(&self, labels: Option<Labels>) -> Diagram {
        self.diagram(entity::oldest_first(self.graph), labels)
    }

    /// A node for each class.
    pub fn summary(&self) -> Diagram {
        super::summary::by_class(*self)
    }

    /// At most `most` nodes within `depth` edges of the `centres`, with the groups around them.
    pub fn around(&self, centres: &[NodeId], depth: usize, most: usize, labels: Option<Labels>) -> Diagram {
        let graph = self.graph;
        let mut seen = FxHashSet::default();
        let mut nodes: Vec<_> = centres.iter().filter(|&&node| seen.insert(node)).map(|&node| (node, 0)).collect();
        let (groupings, mut next) = (self.styles.all_groupings(graph.model()), 0);
        while let Some(&(node, distance)) = nodes.get(next) {
            next += 1;
            for link in graph.incident(node, Direction::Both, ClassId::ARBITRARY_EDGE) {
                if nodes.len() >= most {
                    break;
                }
                let is_outgoing = graph.source(link.edge) == node;
                let leads_outwards = groupings.iter().any(|grouping| {
                    (if is_outgoing { grouping.by_incoming } else { grouping.by_outgoing })
                        && grouping.edges.contains(&link.edge_class())
                        && grouping.groups.contains(&link.node_class)
                });
                if (distance < depth || leads_outwards) && seen.insert(link.node) {
                    nodes.push((link.node, distance + 1));
                }
            }
        }
        let links = nodes.iter().flat_map(|node| graph.incident(node.0, Direction::Outgoing, ClassId::ARBITRARY_EDGE));
        let edges = links.filter(|link| seen.contains(&link.node)).take(MOST_EDGES).map(|link| link.edge.into());
        self.diagram(nodes.iter().map(|node| node.0.into()).chain(edges).collect(), labels)
    }

    /// The graph, or only what surrounds the `focus` if the styles say so or it has more than `most` nodes.
    pub fn in_focus(&self, focus: &[Element], most: usize, labels: Option<Labels>) -> Diagram {
        if self.is_drawable() && self.graph.node_count() <= most && !self.styles.excludes_graph {
            return self.whole(labels);
        }
        let alive = focus.iter().filter_map(|&element| self.graph.successor(element));
        let ends = |element| match element {
            Element::Node(node) => [node; 2],
            Element::Edge(edge) => [self.graph.source(edge), self.graph.target(edge)],
        };
        let centres: Vec<_> = alive.take(MOST_AROUND_A_MATCH).flat_map(ends).collect();
        self.around(&centres, self.styles.context_depth.unwrap_or(1), MOST_AROUND_A_MATCH, labels)
    }

    /// The nodes among `elements` come first.
    fn diagram(&self, mut elements: Vec<Element>, labels: Option<Labels>) -> Diagram {
        let (graph, model) = (self.graph, self.graph.model());
        let mut diagram = Diagram { styles: self.styles.all(model), ..Diagram::default() };
        let is_excluded = |diagram: &Diagram, element: Element| diagram.styles[graph.class(element).index()].excluded;
        elements.retain(|&element| matches!(element, Element::Edge(_)) || !is_excluded(&diagram, element));
        let (mut nodes, mut edges) = (Vec::new(), Vec::new());
        for element in elements {
            match element {
                Element::Node(node) => nodes.push(node),
                Element::Edge(edge) => edges.push(edge),
            }
        }
        let places: FxHashMap<_, _> = nodes.iter().copied().zip(0..).collect();
        edges.retain(|&edge| places.contains_key(&graph.source(edge)) && places.contains_key(&graph.target(edge)));
        let (parents, hidden) = self.group(&edges, &places);
        edges.retain(|edge| !hidden.contains(edge) && !is_excluded(&diagram, (*edge).into()));

        let labels = labels.unwrap_or(Labels::suiting(nodes.len(), edges.len()));
        let axes: Vec<_> = model.class_ids().map(|class| axes(model, class)).collect();
        // Nested boxes without words say nothing.
        let node_labels = if parents.iter().any(Option::is_some) { labels.max(Labels::Brief) } else { labels };
        for (node, parent) in nodes.into_iter().zip(parents) {
            let axes = axes[graph.class(node).index()];
            let figure = self.figure(&diagram.styles, node.into(), node_labels, axes);
            let position = axes.and_then(|axes| self.position(node, axes));
            diagram.nodes.push(Node { figure, parent, position, succeeds: None });
        }
        for edge in edges {
            let figure = self.figure(&diagram.styles, edge.into(), labels, None);
            let head = head_of(model, graph.class(edge));
            diagram.add_edge(figure, places[&graph.source(edge)], places[&graph.target(edge)], head);
        }
        diagram.contract_joints();
        if labels != Labels::Literal {
            diagram.tuck_in_junctions();
        }
        diagram
    }

    fn position(&self, node: NodeId, (x, y, sign): Axes) -> Option<Point> {
        let read = |attribute| self.graph.attribute(node, attribute).to_double().filter(|number| number.abs() < 1e9);
        Some(point(read(x)? as f32, read(y)? as f32 * sign))
    }

    fn figure(&self, styles: &[Style], element: Element, labels: Labels, axes: Option<Axes>) -> Figure {
        let (graph, model) = (self.graph, self.graph.model());
        let (class, name) = (graph.class(element), graph.name_of(element));
        let style = &styles[class.index()];
        let value = |attribute| {
            let value = graph.attribute(element, attribute);
            let referred = entity::find(graph, &value).map(|(home, element)| home.name_of(element).to_string());
            referred.unwrap_or_else(|| display(self.context, &value))
        };
        let tag = |&(attribute, is_short): &(AttributeId, bool)| match is_short {
            true => value(attribute),
            false => format!("{} = {}", model[attribute].name, value(attribute)),
        };

        let is_edge = matches!(element, Element::Edge(_));
        let is_minor = is_edge || style.shape == Some(Shape::Dot);
        let is_built_in = class <= ClassId::TRANSIENT_OBJECT;
        let shows_class = !is_built_in && labels >= if is_minor { Labels::Rich } else { Labels::Brief };
        let own_title = style.label.clone().or_else(|| style.label_attribute.map(value));
        let mut label = Label::new(match (own_title.clone(), name) {
            (Some(title), _) => title,
            _ if labels == Labels::Literal => format!("{name}:{}", model[class].name),
            (_, Name::Given(name)) if shows_class && !is_edge => format!("{name}: {}", style.name),
            _ if shows_class => style.name.clone(),
            (_, Name::Given(name)) if !is_minor => name.to_owned(),
            _ if !is_minor && labels >= Labels::Brief => name.to_string(),
            _ => String::new(),
        });
        label.lines.extend(style.info_tags.iter().map(tag));
        if labels == Labels::Rich && own_title.is_none() && label.lines.is_empty() {
            let is_axis = |attribute| axes.is_some_and(|(x, y, _)| attribute == x || attribute == y);
            let says_something = |attribute| !["", "{}", "[]", "]["].contains(&value(attribute).as_str());
            let shown = model[class].attributes().iter().filter(|&&id| !is_axis(id) && says_something(id));
            label.lines.extend(shown.take(MOST_ATTRIBUTE_LINES).map(|&attribute| tag(&(attribute, false))));
        }
        let details = model[class].attributes().iter().map(|&id| (model[id].name.clone(), value(id)));
        let mut figure = Figure { details: details.collect(), ..Figure::new(name.to_string(), class.index(), label) };
        if labels != Labels::Literal {
            let lines = std::iter::once(&mut figure.label.title).chain(&mut figure.label.lines);
            lines.for_each(|line| *line = shortened(line, LONGEST_LINE));
            let long = figure.details.iter_mut().filter(|(_, value)| value.len() > LONGEST_DETAIL);
            long.for_each(|(_, value)| *value = shortened(value, LONGEST_DETAIL));
        }
        figure
    }

    /// The group of each node, and the edges that grouping hides. A node goes into the first group that claims it,
    /// unless it would end up inside itself.
    fn group(&self, edges: &[EdgeId], places: &FxHashMap<NodeId, usize>) -> (Vec<Option<usize>>, FxHashSet<EdgeId>) {
        let (graph, groupings) = (self.graph, self.styles.all_groupings(self.graph.model()));
        let (mut parents, mut hidden) = (vec![None; places.len()], FxHashSet::default());
        let mut trees = super::layout::Forest::new(places.len());
        for (grouping, &edge) in groupings.iter().flat_map(|grouping| edges.iter().map(move |edge| (grouping, edge))) {
            let (source, target) = (graph.source(edge), graph.target(edge));
            for (applies, group, member) in
                [(grouping.by_outgoing, source, target), (grouping.by_incoming, target, source)]
            {
                let fits = applies
                    && grouping.edges.contains(&graph.class(edge))
                    && grouping.groups.contains(&graph.class(group))
                    && grouping.members.contains(&graph.class(member));
                let (group, member) = (places[&group], places[&member]);
                if fits && parents[member].is_none() && trees.join(member, group) {
                    parents[member] = Some(group);
                    hidden.extend(grouping.hides_edges.then_some(edge));
                }
            }
        }
        (parents, hidden)
    }
}

/// The attributes that hold a node's place, and -1 if `y` grows upwards.
type Axes = (AttributeId, AttributeId, f32);

fn axes(model: &Model, class: ClassId) -> Option<Axes> {
    let (x, y) = (model.attribute_named(class, "x")?, model.attribute_named(class, "y")?);
    has_flag(model, class, "positioned").then(|| (x, y, if has_flag(model, class, "yUp") { -1.0 } else { 1.0 }))
}
