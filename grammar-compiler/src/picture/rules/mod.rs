//! A rule as one diagram, in which marks tell what it keeps, deletes, creates and forbids.

mod nested;
mod rewrite;

use std::collections::{HashMap, HashSet};

use graphwright_core::schema::{ClassId, Rule, Type};
use graphwright_front::ir::{Connection, LocalId, Origin, Pattern, PatternId, Program, RuleBody, Subpattern};
use graphwright_view::style::Line;
use graphwright_view::text::shortened;
use graphwright_view::{Diagram, Figure, Head, Label, Mark, SLATE, Shape, Sheet, Style, Styles, head_of};

use super::source::{Speller, conjuncts};

/// A longer condition or assignment goes into the notes instead of a label.
const LONGEST_IN_LABEL: usize = 30;
const MOST_LINES_IN_LABEL: usize = 5;
const LONGEST_NOTE: usize = 110;

#[derive(Clone, Copy)]
enum Item {
    Node(usize),
    Edge(usize),
}

/// What the elements of one level have in common.
#[derive(Clone, Default)]
struct Level {
    mark: Mark,
    /// Names the level on its elements, where the mark alone would not tell it from another.
    tag: String,
    /// Starts its notes.
    prefix: String,
    /// The frame around its nodes.
    frame: Option<usize>,
}

struct Drawer<'p> {
    program: &'p Program,
    diagram: Diagram,
    items: HashMap<LocalId, Item>,
    notes: Vec<String>,
    /// The styles of frames and arguments, of subpatterns, and of ends that may be any node.
    frame_style: usize,
    use_style: usize,
    any_style: usize,
}

pub fn rule(program: &Program, rule: &Rule, body: &RuleBody) -> Sheet {
    let mut drawer = Drawer::new(program);
    drawer.level(body.pattern, &Level::default());
    if !body.results.is_empty() {
        drawer.note(&Level::default(), format!("return {}", Speller::new(program, None).list(&body.results)));
    }
    let shown = rule
        .annotations
        .iter()
        .filter(|(key, _)| matches!(&**key, "priority" | "layer" | "rate" | "weight" | "enabled"));
    let annotations: Vec<_> =
        shown.filter(|(_, value)| value != "0").map(|(key, value)| format!("{key} {value}")).collect();
    let sheet = drawer.finish(rule.reported_name(), &body.parameters, if rule.is_test { "Tests" } else { "Rules" });
    let caption = Some(sheet.caption.clone()).filter(|caption| !caption.is_empty()).into_iter().chain(annotations);
    Sheet { caption: caption.collect::<Vec<_>>().join("; "), ..sheet }
}

pub fn subpattern(program: &Program, pattern: &Subpattern) -> Sheet {
    let mut drawer = Drawer::new(program);
    for &node in pattern.parameters.iter().filter(|&&local| matches!(program[local].ty, Type::Node(_))) {
        drawer.node(Some(node), &Level::default());
    }
    drawer.level(pattern.pattern, &Level::default());
    drawer.finish(&pattern.name, &pattern.parameters, "Subpatterns")
}

impl<'p> Drawer<'p> {
    fn new(program: &'p Program) -> Self {
        let mut diagram = Diagram { styles: Styles::default().all(&program.schema.model), ..Diagram::default() };
        // Coloured edges would compete with the marks.
        let model = &program.schema.model;
        model.class_ids().filter(|&id| model[id].is_edge()).for_each(|id| diagram.styles[id.index()].hue = SLATE);
        let frame_style = diagram.add_style(Style { line: Line::Dotted, ..Style::new("", SLATE) });
        let use_style = diagram.add_style(Style { shape: Some(Shape::Hexagon), ..Style::new("", SLATE) });
        let any_style = diagram.add_style(Style { shape: Some(Shape::Dot), ..Style::new("", SLATE) });
        Self { program, diagram, items: HashMap::new(), notes: Vec::new(), frame_style, use_style, any_style }
    }

    fn finish(mut self, name: &str, parameters: &[LocalId], section: &'static str) -> Sheet {
        let spelt = |&local: &LocalId| {
            format!("{}: {}", self.program[local].name, self.program.schema.type_name(&self.program[local].ty))
        };
        let parameters: Vec<_> = parameters.iter().map(spelt).collect();
        let caption = if parameters.is_empty() { String::new() } else { format!("takes {}", parameters.join(", ")) };
        self.drop_idle_names(&caption);
        let diagram = super::sides::nested(self.diagram, &self.program.schema.model);
        Sheet { caption, section: Some(section), notes: self.notes, ..Sheet::new(name, diagram, None) }
    }

    /// The name of an edge is only clutter unless some text refers to it.
    fn drop_idle_names(&mut self, caption: &str) {
        let titles = self.diagram.nodes.iter().map(|node| &node.figure.label.title);
        let texts = self.diagram.figures().flat_map(|figure| &figure.label.lines).chain(titles).chain(&self.notes);
        let words = texts
            .map(String::as_str)
            .chain([caption])
            .flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
        let words: HashSet<_> = words.map(str::to_owned).collect();
        for Figure { name, label, .. } in self.diagram.edges.iter_mut().map(|edge| &mut edge.figure) {
            if let Some(class) = label.title.strip_prefix(&format!("{name}: ")).filter(|_| !words.contains(name)) {
                label.title = class.to_owned();
            }
        }
    }

    fn note(&mut self, level: &Level, text: String) {
        self.notes.push(shortened(&format!("{}{text}", level.prefix), LONGEST_NOTE));
    }

    fn class(&self, local: LocalId) -> ClassId {
        self.program[local].ty.class().unwrap_or(ClassId::NODE)
    }

    /// `name: Class`, without what was not written or says nothing.
    fn title(&self, local: LocalId) -> String {
        let (name, class) = (&self.program[local].name, self.class(local));
        let (is_anonymous, style) = (name.starts_with('_'), &self.diagram.styles[class.index()]);
        match class {
            _ if style.shape == Some(Shape::Dot) => if is_anonymous { "" } else { name }.to_owned(),
            ClassId::EDGE | ClassId::UNDIRECTED_EDGE | ClassId::ARBITRARY_EDGE if is_anonymous => String::new(),
            _ if is_anonymous => style.name.clone(),
            _ if class <= ClassId::TRANSIENT_OBJECT => name.clone(),
            _ => format!("{name}: {}", style.name),
        }
    }

    fn figure(&self, local: LocalId, level: &Level) -> Figure {
        let label = Label {
            title: self.title(local),
            lines: Vec::from_iter(Some(level.tag.clone()).filter(|tag| !tag.is_empty())),
        };
        Figure { mark: level.mark, ..Figure::new(&self.program[local].name, self.class(local).index(), label) }
    }

    fn figure_of(&mut self, local: LocalId) -> Option<&mut Figure> {
        Some(match *self.items.get(&local)? {
            Item::Node(node) => &mut self.diagram.nodes[node].figure,
            Item::Edge(edge) => &mut self.diagram.edges[edge].figure,
        })
    }

    /// The node for a local, which is added if it is new, or a dot for an end that may be anything.
    fn node(&mut self, local: Option<LocalId>, level: &Level) -> usize {
        let Some(local) = local else {
            return self.diagram.add_node(Figure::new("any node", self.any_style, Label::default()), level.frame);
        };
        if let Some(&Item::Node(node)) = self.items.get(&local) {
            return node;
        }
        let node = self.diagram.add_node(self.figure(local, level), level.frame);
        self.items.insert(local, Item::Node(node));
        node
    }

    fn edge(&mut self, Connection { edge, source, target, either_way }: Connection, level: &Level) {
        let outer = Level { frame: level.frame, ..Level::default() };
        let (source, target) = (self.node(source, &outer), self.node(target, &outer));
        let head = if either_way { Head::None } else { head_of(&self.program.schema.model, self.class(edge)) };
        self.items.entry(edge).or_insert(Item::Edge(self.diagram.edges.len()));
        self.diagram.add_edge(self.figure(edge, level), source, target, head);
    }

    /// Puts a line into the label of `local` if that is of this level and has room, and tells whether it did.
    fn annotate(&mut self, local: LocalId, line: String, marks: &[Mark]) -> bool {
        let has_room =
            |figure: &&mut Figure| figure.label.lines.len() < MOST_LINES_IN_LABEL && marks.contains(&figure.mark);
        let figure = self.figure_of(local).filter(has_room).filter(|_| line.chars().count() <= LONGEST_IN_LABEL);
        figure.map(|figure| figure.label.lines.push(shortened(&line, LONGEST_IN_LABEL))).is_some()
    }

    fn level(&mut self, id: PatternId, level: &Level) {
        let (program, pattern) = (self.program, &self.program[id]);
        self.elements(pattern, level);
        for condition in pattern.conditions.iter().flat_map(conjuncts) {
            let mut reads = condition.reads();
            reads.dedup();
            let own = Some(&reads[..]).and_then(|reads| if let [local] = *reads { Some(local) } else { None });
            let own = own.filter(|own| pattern.elements.iter().any(|element| element.local == *own));
            if !own
                .is_some_and(|own| self.annotate(own, Speller::new(program, Some(own)).expr(condition), &[level.mark]))
            {
                self.note(level, format!("if {}", Speller::new(program, None).expr(condition)));
            }
        }
        let name = |local: LocalId| &program[local].name;
        let is_cast =
            |local| pattern.elements.iter().any(|it| it.local == local && matches!(it.origin, Origin::Cast(_)));
        let hom = pattern.hom.iter().filter(|&&(a, b)| !is_cast(a) && !is_cast(b) && level.mark == Mark::Plain);
        let hom: Vec<_> = hom.map(|&(a, b)| format!("{} and {}", name(a), name(b))).collect();
        if !hom.is_empty() {
            self.note(level, format!("may be the same: {}", hom.join("; ")));
        }
        self.checks(pattern, level);
        let uses: Vec<_> = pattern.parts.iter().map(|part| self.part(part, level)).collect();
        pattern.yields.iter().for_each(|statement| self.statement(statement, level));
        if let Some(rewrite) = &pattern.rewrite {
            self.rewrite(rewrite, level);
            for node in rewrite.deleted_parts.iter().filter_map(|&part| uses[part]) {
                self.diagram.nodes[node].figure.mark = Mark::Deleted;
            }
        }
    }

    fn elements(&mut self, pattern: &Pattern, level: &Level) {
        let originals = pattern.elements.iter().filter(|element| !matches!(element.origin, Origin::Cast(_)));
        let (nodes, edges): (Vec<_>, Vec<_>) =
            originals.map(|it| it.local).partition(|&it| matches!(self.program[it].ty, Type::Node(_)));
        nodes.into_iter().for_each(|node| _ = self.node(Some(node), level));
        self.casts(pattern, level);
        // An edge that is declared outside and used in a check is neither forbidden nor required.
        let connected = pattern.connections.iter().copied();
        let loose = edges.iter().map(|&edge| Connection { edge, source: None, target: None, either_way: false });
        for connection in connected.chain(loose) {
            if !self.items.contains_key(&connection.edge) {
                self.edge(connection, &if edges.contains(&connection.edge) { level.clone() } else { Level::default() });
            }
        }
        self.casts(pattern, level);
        let model = &self.program.schema.model;
        for element in &pattern.elements {
            let (name, all) = (&self.program[element.local].name, model[self.class(element.local)].concrete());
            let excluded: Vec<_> =
                all.iter().filter(|class| !element.classes.contains(class)).map(|&class| &*model[class].name).collect();
            let speller = Speller::new(self.program, None);
            let facts = [
                (!excluded.is_empty()).then(|| format!("not {}", excluded.join(", "))),
                element.class_of.map(|other| format!("of the type of {}", self.program[other].name)),
                match &element.origin {
                    Origin::Storage(storage) => Some(format!("in {}", speller.expr(storage))),
                    Origin::MapEntry { map, key } => Some(format!("at {}[{}]", speller.expr(map), speller.expr(key))),
                    Origin::Value(value) => Some(format!("given by {}", speller.expr(value))),
                    Origin::Index { ranges, .. } => Some(format!("from the index {}", model[ranges[0].index].name)),
                    _ => None,
                },
            ];
            for fact in facts.into_iter().flatten() {
                if !self.annotate(element.local, fact.clone(), &[level.mark]) {
                    self.note(level, format!("{name} is {fact}"));
                }
            }
        }
    }

    /// A cast is its original under another name.
    fn casts(&mut self, pattern: &Pattern, level: &Level) {
        for element in &pattern.elements {
            if let Origin::Cast(original) = element.origin
                && let Some(&item) = self.items.get(&original)
                && self.items.insert(element.local, item).is_none()
            {
                self.note(level, format!("{} is also {}", self.program[original].name, self.title(element.local)));
            }
        }
    }
}
