//! A diagram in the languages of two layout programs: DOT for Graphviz, and VCG for yComp.

use std::io::{self, Write};

use graphwright_formats::dot::{Attribute, Digraph, Quoted};

use super::diagram::{Diagram, Figure, Head, Mark, Visit};
use super::paint::Paint;
use super::style::{Color, LINES, Line, SHAPES, Shape};

fn label(figure: &Figure) -> String {
    let mark = (figure.mark != Mark::Plain).then(|| format!("«{}»", figure.mark.name()));
    mark.as_deref().into_iter().chain(figure.label.all_lines()).collect::<Vec<_>>().join("\n")
}

fn details(figure: &Figure) -> String {
    figure.details.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join("\n")
}

fn name_in<T: PartialEq>(table: &[(&'static str, T)], value: T) -> &'static str {
    table.iter().find(|entry| entry.1 == value).map_or("circle", |entry| entry.0)
}

pub fn vcg(diagram: &Diagram, layout: Option<&str>, out: &mut dyn Write) -> io::Result<()> {
    let quoted = |text: &str| format!("\"{}\"", text.replace('"', "&quot;").replace('\\', "\\\\"));
    let or = |color: Option<Color>, default| color.map_or(default, |color| color.0);
    writeln!(out, "graph:{{\n infoname 1: \"Attributes\"\n display_edge_labels: yes")?;
    writeln!(out, " layoutalgorithm: normal //$ {}", quoted(layout.unwrap_or("Compilergraph")))?;
    writeln!(out, " orientation: top_to_bottom")?;
    for visit in diagram.nesting() {
        let (Visit::Leaf(index) | Visit::Open(index)) = visit else {
            writeln!(out, " }}")?;
            continue;
        };
        let figure = &diagram.nodes[index].figure;
        let (style, label, details) = (diagram.style(figure), quoted(&label(figure)), quoted(&details(figure)));
        let (color, text_color) = (or(style.color, "yellow"), or(style.text_color, "black"));
        let common = format!("title:\"n{index}\" label:{label} color:{color} textcolor:{text_color}");
        if visit == Visit::Open(index) {
            writeln!(out, " graph:{{{common} status:clustered info1: {details}")?;
        } else {
            let (border, shape) =
                (or(style.border_color, "darkyellow"), name_in(&SHAPES, style.shape.unwrap_or_default()));
            writeln!(out, " node:{{{common} bordercolor:{border} shape:{shape} info1: {details}}}")?;
        }
    }
    for edge in &diagram.edges {
        let style = diagram.style(&edge.figure);
        let (color, text_color) = (or(style.color, "darkyellow"), or(style.text_color, "black"));
        write!(out, " edge:{{sourcename:\"n{}\" targetname:\"n{}\"", edge.source, edge.target)?;
        write!(out, " label:{} color:{color} textcolor:{text_color}", quoted(&label(&edge.figure)))?;
        let arrow = if edge.head == Head::None { " arrowstyle:none" } else { "" };
        writeln!(out, " linestyle:{} thickness:{}{arrow}}}", name_in(&LINES, style.line), style.thickness)?;
    }
    writeln!(out, "}}")
}

/// A cluster cannot be the end of an edge in DOT, so a group's node is drawn inside its own frame.
pub fn dot(diagram: &Diagram, name: &str, out: &mut dyn Write) -> io::Result<()> {
    let hue = |figure: &Figure| if figure.mark == Mark::Plain { diagram.style(figure).hue } else { figure.mark.hue() };
    let or = |color: Option<Color>, default: Paint| color.map_or(default.light, |color| color.1);
    let id = |node: usize| format!("n{node}");
    let mut graph = Digraph::begin(out, Quoted(name))?;
    graph.node_defaults(&[("style", &"filled")])?;
    for visit in diagram.nesting() {
        let (Visit::Leaf(index) | Visit::Open(index)) = visit else {
            graph.end_cluster()?;
            continue;
        };
        let (figure, style) = (&diagram.nodes[index].figure, diagram.style(&diagram.nodes[index].figure));
        let (fill, border) =
            (or(style.color, Paint::wash(hue(figure), 0.15)), or(style.border_color, Paint::line(hue(figure))));
        if visit == Visit::Open(index) {
            graph.begin_cluster(index)?;
            graph.set("color", Quoted(border))?;
        }
        let shape = match style.shape.unwrap_or_default() {
            Shape::Rhomb => "diamond",
            Shape::Trapeze => "trapezium",
            Shape::UpTrapeze => "invtrapezium",
            Shape::LeftParallelogram | Shape::RightParallelogram => "parallelogram",
            Shape::Dot => "ellipse",
            shape => name_in(&SHAPES, shape),
        };
        graph.node(
            id(index),
            &[
                ("label", &Quoted(label(figure))),
                ("tooltip", &Quoted(details(figure))),
                ("shape", &shape),
                ("fillcolor", &Quoted(fill)),
                ("color", &Quoted(border)),
                ("fontcolor", &Quoted(or(style.text_color, Paint::INK))),
            ],
        )?;
    }
    for edge in &diagram.edges {
        let (figure, style) = (&edge.figure, diagram.style(&edge.figure));
        let line = match style.line {
            Line::Continuous => "solid",
            Line::Invisible => "invis",
            line => name_in(&LINES, line),
        };
        let common: [Attribute; 6] = [
            ("label", &Quoted(label(figure))),
            ("tooltip", &Quoted(details(figure))),
            ("color", &Quoted(or(style.color, Paint::line(hue(figure))))),
            ("fontcolor", &Quoted(or(style.text_color, Paint::INK))),
            ("style", &line),
            ("penwidth", &style.thickness),
        ];
        let head: &[Attribute] = match edge.head {
            Head::None => &[("dir", &"none")],
            Head::Arrow => &[],
            Head::Hollow => &[("dir", &"back"), ("arrowtail", &"empty")],
        };
        graph.edge(id(edge.source), id(edge.target), &[&common, head].concat())?;
    }
    graph.end()
}
