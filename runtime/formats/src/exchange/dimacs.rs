//! DIMACS graphs for colouring (`.col`), and the colourings that solvers write for them (`.col.res`).
//!
//! Nodes are numbered from 1. Comments such as `c node 1 gw.Ulm` keep their names, so that a colouring finds its way
//! back into the graph that was exported.

use std::io::{BufRead, Read, Write};
use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Element, Graph, NodeId};
use graphwright_core::schema::{ClassId, ClassKind, Directedness};
use graphwright_io::text::{self, MAX_TEXT_BYTES};
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, default_class};
use super::datum::Datum;
use super::view::View;
use super::xml::{id_of, name_of};
use super::{FileLine, Warnings};

/// One short line asks for the nodes, so the size of the file is no bound for them.
const MOST_NODES: usize = 5_000_000;
const COLOR: &str = "color";

/// Calls `take` with the words of each line that has any, and gives the place of the last.
fn each_line<'a>(path: &'a Path, mut take: impl FnMut(&[&str], FileLine<'a>) -> Result<()>) -> Result<FileLine<'a>> {
    let (mut source, mut line, mut place) = (super::open(path)?, String::new(), FileLine { path, line: 1 });
    for number in 1.. {
        line.clear();
        let here = FileLine { path, line: number };
        match source.by_ref().take(MAX_TEXT_BYTES as u64).read_line(&mut line).map_err(|cause| here.error(cause))? {
            0 => break,
            MAX_TEXT_BYTES => return Err(here.error(format!("the line is longer than {} MiB", MAX_TEXT_BYTES >> 20))),
            _ => place = here,
        }
        let words: Vec<_> = line.split_whitespace().take(MOST_NODES + 1).collect();
        if !words.is_empty() {
            take(&words, place)?;
        }
    }
    Ok(place)
}

fn number(word: &str, place: FileLine) -> Result<usize> {
    word.parse().map_err(|_| place.error(format!("`{word:.60}` is no whole number")))
}

/// The position of the node with this number.
fn position(word: &str, nodes: usize, place: FileLine) -> Result<usize> {
    let position = number(word, place)?.checked_sub(1).filter(|&position| position < nodes);
    position.ok_or_else(|| place.error(format!("there is no node {word}; they are numbered from 1 to {nodes}")))
}

struct ColoringInstance {
    nodes: usize,
    names: FxHashMap<usize, String>,
    edges: Vec<[u32; 2]>,
    warnings: Warnings,
}

impl ColoringInstance {
    fn read(path: &Path) -> Result<Self> {
        let mut instance =
            Self { nodes: 0, names: Default::default(), edges: Vec::new(), warnings: Default::default() };
        let (mut announced, mut listed, mut seen) = (None, 0, FxHashSet::default());
        let end = each_line(path, |words, place| {
            match (words, announced) {
                (["c", "node", number, id], _) => instance.names.extend(number.parse().ok().zip(name_of(id))),
                ([first, ..], _) if first.starts_with('c') => {}
                (["p", "edge" | "edges" | "col", nodes, edges], None) => {
                    (instance.nodes, announced) = (number(nodes, place)?, Some(number(edges, place)?));
                    if instance.nodes > MOST_NODES {
                        return Err(place.error(format!("there are more than {MOST_NODES} nodes")));
                    }
                }
                (_, None) => return Err(place.error("expected `p edge NODES EDGES`")),
                (["e", from, to, weight @ ..], _) => {
                    let [from, to] = [from, to].map(|end| position(end, instance.nodes, place).map(|it| it as u32));
                    let (from, to) = (from?, to?);
                    instance.edges.extend(seen.insert((from.min(to), from.max(to))).then_some([from, to]));
                    listed += 1;
                    if !weight.is_empty() {
                        instance.warnings.add(format!("{}: the weights of edges are left out", path.display()));
                    }
                }
                ([kind @ ("n" | "d" | "v" | "x"), ..], _) => {
                    instance.warnings.add(format!("{}: the `{kind}` lines are left out", path.display()));
                }
                _ => return Err(place.error("expected `e NODE NODE`")),
            }
            Ok(())
        })?;
        let announced = announced.ok_or_else(|| end.error("there is no line `p edge NODES EDGES`"))?;
        // Published files differ on whether an edge is listed, and counted, once or in both directions.
        let cause = || format!("{announced} edges are announced, but {listed} are listed");
        if listed < announced && 2 * listed != announced {
            return Err(end.error(format!("{}; the file may be cut short", cause())));
        } else if listed != announced && instance.edges.len() != announced {
            instance.warnings.add(end.error(cause()).to_string());
        }
        Ok(instance)
    }

    fn name(&self, position: usize) -> String {
        self.names.get(&(position + 1)).cloned().unwrap_or_else(|| (position + 1).to_string())
    }

    fn build(&self, builder: &mut Builder) -> Result<Vec<NodeId>> {
        let class = default_class(builder.model, ClassKind::Node);
        let nodes: Vec<_> = (0..self.nodes).map(|node| builder.add_node(class, Some(&self.name(node)))).collect();
        let [undirected, directed] = [Directedness::Undirected, Directedness::Directed]
            .map(|it| default_class(builder.model, ClassKind::Edge(it)));
        let class =
            if undirected == ClassId::UNDIRECTED_EDGE && directed != ClassId::EDGE { directed } else { undirected };
        for &[from, to] in &self.edges {
            builder.add_edge(class, nodes[from as usize], nodes[to as usize], None)?;
        }
        builder.warnings.0.clone_from(&self.warnings.0);
        Ok(nodes)
    }
}

pub fn read(path: &Path, graph: &mut Graph) -> Result<Warnings> {
    let instance = ColoringInstance::read(path)?;
    Builder::fill(graph, |builder| instance.build(builder).map(drop))
}

/// The nodes in the order of their numbers, and whether those are their names.
fn numbered(view: &View) -> (Vec<Element>, bool) {
    let mut nodes = view.nodes.clone();
    nodes.sort_by_cached_key(|&node| view.name(node).parse::<usize>().ok());
    let are_numbers = nodes.iter().enumerate().all(|(position, &node)| view.name(node) == (position + 1).to_string());
    (if are_numbers { nodes } else { view.nodes.clone() }, are_numbers)
}

pub fn write(path: &Path, graph: &Graph) -> Result<Warnings> {
    let (view, mut warnings, mut seen) = (View::new(graph), Warnings::default(), FxHashSet::default());
    let (nodes, are_numbers) = numbered(&view);
    let numbers: FxHashMap<_, _> = nodes.iter().copied().zip(1usize..).collect();
    let edges = view.edges.iter().filter_map(|&edge| view.ends(edge)).map(|ends| ends.map(|end| numbers[&end]));
    let edges: Vec<_> = edges.filter(|&[from, to]| seen.insert((from.min(to), from.max(to)))).collect();
    if edges.len() < view.edges.len() {
        let merged = view.edges.len() - edges.len();
        warnings.add(format!("DIMACS has one edge between two nodes, so {merged} further ones are left out"));
    }
    super::replace(path, |out| {
        for (&node, number) in nodes.iter().zip(1usize..).filter(|_| !are_numbers) {
            writeln!(out, "c node {number} {}", id_of(&view.name(node)))?;
        }
        writeln!(out, "p edge {} {}", nodes.len(), edges.len())?;
        edges.iter().try_for_each(|[from, to]| writeln!(out, "e {from} {to}"))
    })?;
    Ok(warnings)
}

/// Colours the graph. An empty one is first read from the `.col` file beside the colouring.
pub fn read_colors(path: &Path, graph: &mut Graph) -> Result<Warnings> {
    let unzipped = if text::has_gzip_ending(path) { path.with_extension("") } else { path.to_owned() };
    let beside = unzipped.with_extension("");
    let instance = (graph.node_count() == 0 || beside.exists()).then(|| ColoringInstance::read(&beside)).transpose()?;
    let existing = match &instance {
        _ if graph.node_count() == 0 => None,
        Some(instance) if !instance.names.is_empty() => {
            let node = |name: String| match graph.element_named(&name) {
                Some(node @ Element::Node(_)) => Ok(node),
                _ => Err(Error::new(format!("{} is of another graph: this has no node `{name}`", beside.display()))),
            };
            Some((0..instance.nodes).map(|position| node(instance.name(position))).collect::<Result<_>>()?)
        }
        _ => Some(numbered(&View::new(graph)).0),
    };
    let warnings = match (&existing, &instance) {
        (None, Some(instance)) => Builder::fill(graph, |builder| instance.build(builder).map(drop))?,
        _ => Warnings::default(),
    };
    let nodes: Vec<Element> = existing.unwrap_or_else(|| View::new(graph).nodes);
    let (colors, end) = best_coloring(path, nodes.len())?;
    let classes: Vec<_> = nodes.iter().map(|&node| graph.class(node)).collect();
    Builder::fill(graph, |builder| {
        for ((&node, class), color) in nodes.iter().zip(classes).zip(colors) {
            let lacking = || end.error(format!("`{}` needs an attribute `{COLOR}: int`", builder.model[class].name));
            let attribute = builder.model.attribute_named(class, COLOR).ok_or_else(lacking)?;
            builder.set(node, attribute, &Datum::Text(color.to_string()), end)?;
        }
        Ok(())
    })?;
    Ok(warnings)
}

/// Solvers append each colouring that they find. This gives the last of those with the fewest colours.
fn best_coloring(path: &Path, nodes: usize) -> Result<(Vec<usize>, FileLine<'_>)> {
    let (mut best, mut current) = (None::<(usize, Vec<usize>)>, FxHashMap::default());
    let mut close = |current: &mut FxHashMap<usize, usize>, place: FileLine| {
        if current.len() != nodes {
            return Err(place.error(format!("a colouring has {} colours for {nodes} nodes", current.len())));
        }
        let count = current.values().collect::<FxHashSet<_>>().len();
        if best.as_ref().is_none_or(|best| count <= best.0) {
            best = Some((count, (0..nodes).filter_map(|node| current.get(&node)).copied().collect()));
        }
        current.clear();
        Ok(())
    };
    let end = each_line(path, |words, place| {
        match words {
            ["CLRS" | "s", ..] if current.is_empty() => {}
            ["CLRS" | "s", ..] => close(&mut current, place)?,
            ["c" | "b", ..] => {}
            ["l", node, color] => _ = current.insert(position(node, nodes, place)?, number(color, place)?),
            _ if current.len() + words.len() > nodes => {
                return Err(place.error(format!("a colouring has more colours than the {nodes} nodes")));
            }
            _ => {
                words.iter().try_for_each(|word| number(word, place).map(|it| _ = current.insert(current.len(), it)))?
            }
        }
        Ok(())
    })?;
    close(&mut current, end)?;
    Ok((best.unwrap_or_default().1, end))
}

pub fn write_colors(path: &Path, graph: &Graph) -> Result<Warnings> {
    let view = View::new(graph);
    let color = |&node: &Element| {
        let value = view.values(node).find(|(attribute, _)| view.model[*attribute].name == COLOR);
        let color = value.and_then(|(_, color)| color.to_string().parse::<usize>().ok());
        color.ok_or_else(|| Error::new(format!("the node `{}` has no `{COLOR}` that is a number", view.name(node))))
    };
    let colors = numbered(&view).0.iter().map(color).collect::<Result<Vec<_>>>()?;
    super::replace(path, |out| {
        writeln!(out, "s col {}", colors.iter().collect::<FxHashSet<_>>().len())?;
        colors.iter().zip(1usize..).try_for_each(|(color, node)| writeln!(out, "l {node} {color}"))
    })?;
    Ok(Warnings::default())
}
