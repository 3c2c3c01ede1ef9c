//! The transition system in other tools' formats.

mod prism;

use std::io::{self, Write};
use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_formats::dot::{Attribute, Digraph, Quoted};
use graphwright_formats::exchange::{escaped, write_node_link};
use graphwright_formats::format::write_text;
use graphwright_formats::json::{self, Object};
use graphwright_io::text;
use serde_core::ser::{SerializeMap, Serializer};

use super::{Exploration, Space, Transition};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SpaceFormat {
    Dot,
    GraphMl,
    Json,
    Aldebaran,
    Prism,
}

impl SpaceFormat {
    pub fn of(path: &Path) -> Result<Self> {
        Ok(match text::ending(path).as_str() {
            "dot" | "gv" => Self::Dot,
            "graphml" => Self::GraphMl,
            "json" => Self::Json,
            "aut" => Self::Aldebaran,
            "tra" => Self::Prism,
            _ => {
                return Err(Error::new(format!(
                    "the ending of `{}` names no format for a state space; there are .dot, .graphml, .json, .aut, .tra",
                    path.display()
                )));
            }
        })
    }
}

/// The sizes of a space.
#[derive(Debug, Clone, Copy, Default)]
pub struct Figures {
    /// Distinct pairs of a source and a target.
    pub transitions: usize,
    /// The same with each rule apart.
    pub labelled_transitions: usize,
    pub final_states: usize,
    pub depth: u32,
}

impl Figures {
    pub fn of(space: &Space) -> Self {
        space.states().fold(Self::default(), |sum, state| Self {
            transitions: sum.transitions + space.targets(state).count(),
            labelled_transitions: sum.labelled_transitions + space.transitions(state).len(),
            final_states: sum.final_states + usize::from(space.is_final(state)),
            depth: sum.depth.max(space.depth(state)),
        })
    }
}

fn all_transitions(space: &Space) -> impl Iterator<Item = (u32, u32, &str, f64)> {
    space.states().flat_map(move |source| {
        space.weighted_transitions(source).map(move |(Transition { target, action }, weight)| {
            (source, target, &*space.actions[action as usize], weight)
        })
    })
}

impl Exploration {
    /// Writes the space in the format of the path's ending. JSON also holds the `summary`, and the `graphs` if asked.
    pub fn write(&self, path: &Path, summary: &Object, graphs: bool) -> Result<()> {
        match SpaceFormat::of(path)? {
            SpaceFormat::Dot => write_text(path, |out| self.dot(out)),
            SpaceFormat::GraphMl => write_text(path, |out| self.graphml(out)),
            SpaceFormat::Json => write_text(path, |out| self.json(out, summary, graphs)),
            SpaceFormat::Aldebaran => write_text(path, |out| self.aldebaran(out)),
            SpaceFormat::Prism => prism::write(self, path),
        }
    }

    /// The propositions that are true in a state.
    pub fn propositions(&self, state: u32) -> impl Iterator<Item = &str> {
        let atoms = self.questions.atoms.iter().enumerate();
        atoms.filter(move |&(atom, _)| self.space.truth(atom, state) == Some(true)).map(|(_, atom)| &*atom.name)
    }

    fn dot(&self, out: &mut dyn Write) -> io::Result<()> {
        let space = &self.space;
        let mut graph = Digraph::begin(out, "states")?;
        if let Some(stop) = self.stop {
            graph.set("label", Quoted(format_args!("incomplete: {}", stop.words().1)))?;
        }
        for state in space.states() {
            let label = Quoted(self.propositions(state).fold(state.to_string(), |label, name| label + "\n" + name));
            let mut attributes: Vec<Attribute> = vec![("label", &label)];
            if state == 0 {
                attributes.push(("penwidth", &2));
            }
            if space.is_final(state) {
                attributes.push(("peripheries", &2));
            }
            if !space.is_closed(state) {
                attributes.push(("style", &"dashed"));
            }
            graph.node(state, &attributes)?;
        }
        for (source, target, name, weight) in all_transitions(space) {
            let label = if space.is_weighted() { format!("{name}\n{weight}") } else { name.to_owned() };
            graph.edge(source, target, &[("label", &Quoted(label))])?;
        }
        graph.end()
    }

    fn graphml(&self, out: &mut dyn Write) -> io::Result<()> {
        let space = &self.space;
        writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>")?;
        writeln!(out, "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">")?;
        let keys = [
            ("complete", "graph", "boolean"),
            ("depth", "node", "int"),
            ("final", "node", "boolean"),
            ("open", "node", "boolean"),
            ("holds", "node", "string"),
            ("rule", "edge", "string"),
            ("weight", "edge", "double"),
        ];
        for (key, owner, ty) in keys {
            writeln!(out, "  <key id=\"{key}\" for=\"{owner}\" attr.name=\"{key}\" attr.type=\"{ty}\"/>")?;
        }
        let data = |key: &str, value: &dyn std::fmt::Display| format!("<data key=\"{key}\">{value}</data>");
        writeln!(out, "  <graph edgedefault=\"directed\">{}", data("complete", &self.stop.is_none()))?;
        for state in space.states() {
            let holds = self.propositions(state).collect::<Vec<_>>().join(", ");
            let (depth, holds) = (data("depth", &space.depth(state)), data("holds", &escaped(&holds)?));
            let (is_final, is_open) = (data("final", &space.is_final(state)), data("open", &!space.is_closed(state)));
            writeln!(out, "    <node id=\"{state}\">{depth}{is_final}{is_open}{holds}</node>")?;
        }
        for (source, target, name, weight) in all_transitions(space) {
            let weight = if space.is_weighted() { data("weight", &weight) } else { String::new() };
            let rule = data("rule", &escaped(name)?);
            writeln!(out, "    <edge source=\"{source}\" target=\"{target}\">{rule}{weight}</edge>")?;
        }
        writeln!(out, "  </graph>\n</graphml>")
    }

    fn json(&self, mut out: &mut dyn Write, summary: &Object, graphs: bool) -> io::Result<()> {
        let (space, comma) = (&self.space, |is_first| if is_first { "" } else { "," });
        let mut replayer = graphs.then(|| self.replayer()).transpose().map_err(io::Error::other)?;
        write!(out, "{{\n\"directed\": true, \"multigraph\": true, \"graph\": {summary},\n\"nodes\": [")?;
        for state in space.states() {
            let (depth, is_final, is_open) = (space.depth(state), space.is_final(state), !space.is_closed(state));
            write!(out, "{}\n  {{\"id\": {state}, \"depth\": {depth}, ", comma(state == 0))?;
            write!(out, "\"final\": {is_final}, \"open\": {is_open}, \"holds\": ")?;
            json::write(&mut out, &self.propositions(state).collect::<Vec<_>>())?;
            if self.designs.is_feasible(state) {
                write!(out, ", \"values\": ")?;
                json::write(&mut out, &self.designs.values(state))?;
            }
            if let Some(replayer) = &mut replayer {
                write!(out, ", \"graph\": ")?;
                write_node_link(&mut out, replayer.state(state).map_err(io::Error::other)?.graph())?;
            }
            write!(out, "}}")?;
        }
        write!(out, "\n],\n\"edges\": [")?;
        for (nth, (source, target, name, weight)) in all_transitions(space).enumerate() {
            write!(out, "{}\n  ", comma(nth == 0))?;
            let mut serializer = json::serializer(&mut out);
            let mut edge = serializer.serialize_map(None)?;
            edge.serialize_entry("source", &source)?;
            edge.serialize_entry("target", &target)?;
            edge.serialize_entry("rule", name)?;
            if space.is_weighted() {
                edge.serialize_entry("weight", &weight)?;
            }
            edge.end()?;
        }
        writeln!(out, "\n]\n}}")
    }

    /// The format has no escapes.
    fn aldebaran(&self, out: &mut dyn Write) -> io::Result<()> {
        let space = &self.space;
        writeln!(out, "des (0, {}, {})", Figures::of(space).labelled_transitions, space.state_count())?;
        all_transitions(space).try_for_each(|(source, target, name, _)| {
            writeln!(out, "({source}, \"{}\", {target})", name.replace('"', "'").replace(char::is_control, " "))
        })
    }
}
