//! A graph as a `designGraph` in plain XML, without a drawing.

use std::io::{self, Write};
use std::path::Path;

use graphwright_core::error::Result;
use graphwright_core::graph::{Element, Graph, NodeId, Side};
use graphwright_core::schema::{AttributeId, ClassId};
use graphwright_core::value::Value;

use super::super::view::View;
use super::super::xml::{DECLARATION, escaped};
use super::super::{Warnings, replace};
use super::layout::{Labelled, Layout};

pub fn write(path: &Path, graph: &Graph) -> Result<Warnings> {
    let writer = Writer { graph, layout: Layout::of(graph.model(), path)?, view: View::new(graph) };
    replace(path, |file| writer.graph(file))?;
    Ok(writer.omissions())
}

struct Writer<'a> {
    graph: &'a Graph,
    layout: Layout,
    view: View<'a>,
}

impl Writer<'_> {
    fn graph(&self, out: &mut dyn Write) -> io::Result<()> {
        let (graph, layout) = (self.graph, &self.layout);
        writeln!(out, "{DECLARATION}\n<designGraph>\n  <name>{}</name>", escaped(graph.name())?)?;
        let globals = graph.nodes(layout.globals).next();
        let ring = std::iter::successors(globals, |&node| self.targets(node, layout.next).next());
        let symbols = ring.skip(1).take(graph.node_count()).take_while(|&node| graph.is_a(node, layout.symbol));
        let labels: Vec<_> = symbols.map(|symbol| graph.attribute(symbol, layout.symbol_label)).collect();
        list(out, "  ", "globalLabels", &labels)?;
        let variables = globals.map(|node| self.items(node.into(), layout.global_variables)).unwrap_or_default();
        list(out, "  ", "globalVariables", &variables)?;

        self.each(out, "arc", &self.view.edges, &layout.arc, &|out, arc| {
            for (tag, end) in ["From", "To"].into_iter().zip(self.view.ends(arc).into_iter().flatten()) {
                if graph.is_a(end, layout.vertex.class) {
                    writeln!(out, "      <{tag}>{}</{tag}>", escaped(&self.name(end))?)?;
                }
            }
            let [_, directed, doubly] = layout.arc_classes.map(|class| graph.is_a(arc, class));
            writeln!(out, "      <directed>{directed}</directed>\n      <doublyDirected>{doubly}</doublyDirected>")
        })?;
        self.each(out, "node", &self.view.nodes, &layout.vertex, &|out, node| {
            let mut axes = ["X", "Y", "Z"].into_iter().zip(layout.position);
            axes.try_for_each(|(tag, id)| writeln!(out, "      <{tag}>{}</{tag}>", spell(&graph.attribute(node, id))))
        })?;
        self.each(out, "hyperarc", &self.view.nodes, &layout.hyperarc, &|out, hyperarc| {
            let Element::Node(hyperarc) = hyperarc else { return Ok(()) };
            let mut members = self.targets(hyperarc, layout.member);
            members.try_for_each(|member| writeln!(out, "      <node>{}</node>", escaped(&self.name(member.into()))?))
        })?;
        writeln!(out, "</designGraph>")
    }

    fn each(
        &self,
        out: &mut dyn Write,
        tag: &str,
        elements: &[Element],
        kind: &Labelled,
        rest: &dyn Fn(&mut dyn Write, Element) -> io::Result<()>,
    ) -> io::Result<()> {
        writeln!(out, "  <{tag}s>")?;
        for &element in elements.iter().filter(|&&element| self.graph.is_a(element, kind.class)) {
            writeln!(out, "    <{tag}>\n      <name>{}</name>", escaped(&self.name(element))?)?;
            list(out, "      ", "localLabels", &self.items(element, kind.labels))?;
            list(out, "      ", "localVariables", &self.items(element, kind.variables))?;
            rest(out, element)?;
            writeln!(out, "    </{tag}>")?;
        }
        writeln!(out, "  </{tag}s>")
    }

    /// A reader would drop an element whose name starts with `null`.
    fn name(&self, element: Element) -> String {
        let mut name = self.view.name(element);
        while name.starts_with("null") || name.starts_with('_') && self.is_of_another(&name, element) {
            name.insert(0, '_');
        }
        name
    }

    fn is_of_another(&self, name: &str, element: Element) -> bool {
        self.graph.element_named(name).is_some_and(|other| other != element)
    }

    fn items(&self, element: Element, attribute: AttributeId) -> Vec<Value> {
        self.graph.attribute(element, attribute).container().map(|items| items.items()).unwrap_or_default()
    }

    fn targets(&self, node: NodeId, class: ClassId) -> impl Iterator<Item = NodeId> {
        self.graph
            .links(node, Side::Outgoing, class)
            .filter(move |link| link.edge_class() == class)
            .map(|link| link.node)
    }

    /// What has been added to the model since it was imported.
    fn omissions(&self) -> Warnings {
        let (layout, model, mut warnings) = (&self.layout, self.view.model, Warnings::default());
        let kinds = [&layout.vertex, &layout.arc, &layout.hyperarc];
        let mut classes = vec![layout.member, layout.loose, layout.globals, layout.symbol, layout.next];
        classes.extend(kinds.map(|kind| kind.class).into_iter().chain(layout.arc_classes));
        let mut attributes = vec![layout.symbol_label];
        attributes.extend(layout.position.into_iter().chain([layout.global_variables]));
        for kind in kinds {
            attributes.extend([kind.labels, kind.variables, kind.label_count]);
            attributes.extend(kind.flags.iter().map(|flag| flag.0));
        }
        for class in model.class_ids().filter(|&class| self.graph.count_exactly(class) > 0) {
            let name = &model[class].name;
            if !classes.contains(&class) {
                warnings.add(format!("the class `{name}` is left out: a .gxml graph has no such class"));
                continue;
            }
            for &id in model[class].attributes().iter().filter(|id| !attributes.contains(id)) {
                warnings.add(format!("`{name}.{}` is left out: a .gxml graph has no such attribute", model[id].name));
            }
        }
        warnings
    }
}

fn list(out: &mut dyn Write, indent: &str, tag: &str, items: &[Value]) -> io::Result<()> {
    if items.is_empty() {
        return writeln!(out, "{indent}<{tag} />");
    }
    writeln!(out, "{indent}<{tag}>")?;
    for item in items {
        let kind = if matches!(item, Value::Double(_)) { "double" } else { "string" };
        writeln!(out, "{indent}  <{kind}>{}</{kind}>", escaped(&spell(item))?)?;
    }
    writeln!(out, "{indent}</{tag}>")
}

fn spell(value: &Value) -> String {
    match *value {
        Value::Double(number) if number.is_infinite() => if number < 0.0 { "-INF" } else { "INF" }.to_owned(),
        Value::Double(number) => number.to_string(),
        _ => value.characters().unwrap_or_default().to_owned(),
    }
}
