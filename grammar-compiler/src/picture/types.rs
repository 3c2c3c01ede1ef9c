//! The type graph: classes with their attributes, inheritance, and the edges that can join them.

use std::collections::{BTreeSet, HashMap};

use graphwright_core::schema::{AttributeId, ClassId, ConnectionEnd, Model};
use graphwright_front::ir::Program;
use graphwright_view::style::Line;
use graphwright_view::text::shortened;
use graphwright_view::{Diagram, Figure, Head, Label, Layout, SLATE, Sheet, Style, Styles, head_of};

const MOST_ATTRIBUTES: usize = 10;

fn is_declared(class: ClassId) -> bool {
    class > ClassId::TRANSIENT_OBJECT
}

fn multiplicity(end: &ConnectionEnd) -> String {
    match (end.least, end.most) {
        (0, None) => "*".to_owned(),
        (least, None) => format!("{least}..*"),
        (least, Some(most)) if least == most => least.to_string(),
        (least, Some(most)) => format!("{least}..{most}"),
    }
}

/// Its own attributes are in the label, and all in the details.
fn figure(model: &Model, class: ClassId) -> Figure {
    let typed = |&id: &AttributeId| (model[id].name.clone(), model.type_name(&model[id].ty));
    let attributes = model[class].attributes();
    let own = attributes.iter().filter(|&&id| model[id].owner == class).map(typed);
    let mut lines: Vec<_> = own.map(|(name, ty)| shortened(&format!("{name}: {ty}"), 40)).collect();
    if lines.len() > MOST_ATTRIBUTES {
        lines.splice(MOST_ATTRIBUTES - 1.., ["…".to_owned()]);
    }
    lines.splice(..0, model[class].is_abstract.then(|| "«abstract»".to_owned()));
    let name = model[class].reported_name();
    Figure {
        details: attributes.iter().map(typed).collect(),
        ..Figure::new(name, class.index(), Label { title: name.to_owned(), lines })
    }
}

/// Each class of edges with the classes of the nodes that the rules join by it.
fn used_connections(program: &Program) -> BTreeSet<[ClassId; 3]> {
    let matched = program
        .patterns
        .iter()
        .flat_map(|pattern| &pattern.connections)
        .map(|it| [Some(it.edge), it.source, it.target]);
    let rewrites = program.patterns.iter().filter_map(|pattern| pattern.rewrite.as_ref());
    let created =
        rewrites.flat_map(|rewrite| &rewrite.new_edges).map(|it| [it.element.local, it.source, it.target].map(Some));
    let classes = |locals: [Option<_>; 3]| {
        let [edge, source, target] =
            locals.map(|local| local.and_then(|local: graphwright_front::ir::LocalId| program[local].ty.class()));
        Some([edge?, source?, target?]).filter(|classes| classes.iter().all(|&class| is_declared(class)))
    };
    matched.chain(created).filter_map(classes).collect()
}

pub fn sheet(program: &Program) -> Sheet {
    let model = &program.schema.model;
    let plain = |style: Style| Style { shape: None, ..style };
    let mut diagram =
        Diagram { styles: Styles::default().all(model).into_iter().map(plain).collect(), ..Diagram::default() };
    let inheritance = diagram.add_style(Style::new("", SLATE));
    let mut nodes = HashMap::new();
    let mut node = |diagram: &mut Diagram, class| {
        *nodes.entry(class).or_insert_with(|| diagram.add_node(figure(model, class), None))
    };
    let (edge_classes, others): (Vec<_>, Vec<_>) =
        model.class_ids().filter(|&id| is_declared(id)).partition(|&id| model[id].is_edge());
    for class in others {
        let own = node(&mut diagram, class);
        for &parent in model[class].parents.iter().filter(|&&parent| is_declared(parent)) {
            let parent = node(&mut diagram, parent);
            diagram.add_edge(Figure::new("extends", inheritance, Label::default()), parent, own, Head::Hollow);
        }
    }
    let layout = if diagram.edges.is_empty() { Layout::Organic } else { Layout::Layered };

    let (used, mut notes, mut has_guesses) = (used_connections(program), Vec::new(), false);
    for class in edge_classes {
        let (known, head) = (diagram.edges.len(), head_of(model, class));
        for connection in &model[class].connections {
            let (mut figure, ends) = (figure(model, class), [&connection.source, &connection.target]);
            let [source, target] = ends.map(|end| node(&mut diagram, end.class));
            let [leaving, arriving] = ends.map(multiplicity);
            figure
                .label
                .lines
                .extend((leaving != "*" || arriving != "*").then(|| format!("{leaving} out, {arriving} in")));
            diagram.add_edge(figure, source, target, head);
        }
        if model[class].connections.is_empty() {
            let style = diagram.add_style(Style { line: Line::Dashed, ..diagram.styles[class.index()].clone() });
            let all: Vec<_> = used.iter().filter(|ends| ends[0] == class).collect();
            let covers = |wide: &[ClassId; 3], narrow: &[ClassId; 3]| {
                wide != narrow && model.is_a(narrow[1], wide[1]) && model.is_a(narrow[2], wide[2])
            };
            for ends in all.iter().filter(|narrow| !all.iter().any(|wide| covers(wide, narrow))) {
                let (source, target) = (node(&mut diagram, ends[1]), node(&mut diagram, ends[2]));
                diagram.add_edge(Figure { style, ..figure(model, class) }, source, target, head);
                has_guesses = true;
            }
        }
        diagram.edges[known..].iter_mut().for_each(|edge| edge.is_weak = layout == Layout::Layered);
        let parents: Vec<_> =
            model[class].parents.iter().filter(|&&id| is_declared(id)).map(|&id| model[id].reported_name()).collect();
        if diagram.edges.len() == known || !parents.is_empty() {
            let extends = if parents.is_empty() { String::new() } else { format!(" extends {}", parents.join(", ")) };
            let Label { title, lines } = figure(model, class).label;
            notes.push(format!(
                "edge {title}{extends}{}",
                if lines.is_empty() { String::new() } else { format!(" {{ {} }}", lines.join("; ")) }
            ));
        }
    }
    for enumeration in &model.enums {
        let items: Vec<_> = enumeration.items.iter().map(|item| &*item.0).collect();
        notes.push(format!("enum {} {{ {} }}", enumeration.name, items.join(", ")));
    }
    Sheet {
        caption: if has_guesses { "dashed edges are drawn where the rules use them" } else { "" }.to_owned(),
        notes: notes.iter().map(|note| shortened(note, 110)).collect(),
        ..Sheet::new("Types", diagram, Some(layout))
    }
}
