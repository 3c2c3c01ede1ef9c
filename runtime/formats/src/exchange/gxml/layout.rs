//! Where the model of an imported GraphSynth grammar keeps each thing.

use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{AttributeId, ClassId, Model, Type, annotation};

/// By the number of their heads.
pub const ARC_CLASSES: [&str; 3] = ["UndirectedArc", "DirectedArc", "DoublyDirectedArc"];

pub struct Layout {
    pub vertex: Labelled,
    pub arc: Labelled,
    pub hyperarc: Labelled,
    pub position: [AttributeId; 3],
    pub arc_classes: [ClassId; 3],
    pub member: ClassId,
    pub loose: ClassId,
    pub globals: ClassId,
    pub global_variables: AttributeId,
    pub symbol: ClassId,
    pub symbol_label: AttributeId,
    pub next: ClassId,
}

pub struct Labelled {
    pub class: ClassId,
    pub labels: AttributeId,
    pub variables: AttributeId,
    pub label_count: AttributeId,
    /// Each is 1 where an element has its label at least so many times.
    pub flags: Vec<(AttributeId, String, usize)>,
}

struct Finder<'a> {
    model: &'a Model,
    path: &'a Path,
}

impl Finder<'_> {
    fn lacks(&self, what: String) -> Error {
        let path = self.path.display();
        Error::new(format!("{path}: a .gxml graph needs the model of a GraphSynth grammar, and this one has no {what}"))
    }

    fn class(&self, name: &str, root: ClassId) -> Result<ClassId> {
        let fits = |&class: &ClassId| self.model.is_a(class, root);
        let kind = if root == ClassId::NODE { "node" } else { "edge" };
        self.model.class_named(name).filter(fits).ok_or_else(|| self.lacks(format!("{kind} class `{name}`")))
    }

    fn attribute(&self, class: ClassId, name: &str, ty: &str) -> Result<AttributeId> {
        let fits = |&id: &AttributeId| self.model.type_name(&self.model[id].ty) == ty;
        let lacks = || self.lacks(format!("`{}.{name}: {ty}`", self.model[class].name));
        self.model.attribute_named(class, name).filter(fits).ok_or_else(lacks)
    }

    fn labelled(&self, name: &str, root: ClassId) -> Result<Labelled> {
        let class = self.class(name, root)?;
        let flag = |&id: &AttributeId| {
            let annotations = &Some(&self.model[id]).filter(|attribute| attribute.ty == Type::Int)?.annotations;
            let times = annotation(annotations, "times").and_then(|times| times.parse().ok());
            Some((id, annotation(annotations, "label")?.to_owned(), times.unwrap_or(1)))
        };
        Ok(Labelled {
            class,
            labels: self.attribute(class, "labels", "array<string>")?,
            variables: self.attribute(class, "variables", "array<double>")?,
            label_count: self.attribute(class, "labelCount", "int")?,
            flags: self.model[class].attributes().iter().filter_map(flag).collect(),
        })
    }
}

impl Layout {
    /// `path` is the file that is to be read or written.
    pub fn of(model: &Model, path: &Path) -> Result<Self> {
        let find = Finder { model, path };
        let (vertex, arc) = (find.labelled("Vertex", ClassId::NODE)?, find.labelled("Arc", ClassId::ARBITRARY_EDGE)?);
        let (globals, symbol) = (find.class("Globals", ClassId::NODE)?, find.class("Symbol", ClassId::NODE)?);
        let coordinate = |name| find.attribute(vertex.class, name, "double");
        let arc_class = |heads: usize| find.class(ARC_CLASSES[heads], arc.class);
        Ok(Self {
            hyperarc: find.labelled("Hyperarc", ClassId::NODE)?,
            position: [coordinate("x")?, coordinate("y")?, coordinate("z")?],
            arc_classes: [arc_class(0)?, arc_class(1)?, arc_class(2)?],
            member: find.class("Member", ClassId::EDGE)?,
            loose: find.class("Loose", ClassId::NODE)?,
            global_variables: find.attribute(globals, "variables", "array<double>")?,
            symbol_label: find.attribute(symbol, "label", "string")?,
            next: find.class("Next", ClassId::EDGE)?,
            vertex,
            arc,
            globals,
            symbol,
        })
    }
}
