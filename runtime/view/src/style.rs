//! How each class is drawn: by default, by its annotations, and by the shell's `dump` commands.

use graphwright_core::schema::{AttributeId, ClassId, Model};
use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::paint::{HUES, Rgb, SLATE};

/// A colour that the user chose, with its name in VCG.
pub type Color = (&'static str, Rgb);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Shape {
    #[default]
    Box,
    Triangle,
    Circle,
    Ellipse,
    Rhomb,
    Hexagon,
    Trapeze,
    UpTrapeze,
    LeftParallelogram,
    RightParallelogram,
    /// A junction, with its label beside it.
    Dot,
}

/// By their names in VCG.
pub const SHAPES: [(&str, Shape); 10] = [
    ("box", Shape::Box),
    ("triangle", Shape::Triangle),
    ("circle", Shape::Circle),
    ("ellipse", Shape::Ellipse),
    ("rhomb", Shape::Rhomb),
    ("hexagon", Shape::Hexagon),
    ("trapeze", Shape::Trapeze),
    ("uptrapeze", Shape::UpTrapeze),
    ("lparallelogram", Shape::LeftParallelogram),
    ("rparallelogram", Shape::RightParallelogram),
];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Line {
    #[default]
    Continuous,
    Dotted,
    Dashed,
    Invisible,
}

pub const LINES: [(&str, Line); 4] = [
    ("continuous", Line::Continuous),
    ("dotted", Line::Dotted),
    ("dashed", Line::Dashed),
    ("invisible", Line::Invisible),
];

/// The value that `name` has in one of the tables here, in any case.
pub fn named<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, value)| value)
}

/// How the elements of one class are drawn.
#[derive(Debug, Clone)]
pub struct Style {
    /// What the legend calls them. Without a name they are not in it.
    pub name: String,
    /// The colour from which those that the user left open are mixed.
    pub hue: Rgb,
    pub color: Option<Color>,
    pub text_color: Option<Color>,
    pub border_color: Option<Color>,
    pub shape: Option<Shape>,
    pub line: Line,
    pub thickness: u8,
    /// Takes the place of the name and the class.
    pub label: Option<String>,
    /// So does this attribute.
    pub label_attribute: Option<AttributeId>,
    pub excluded: bool,
    /// Whether a node with two edges is drawn as one line between its neighbours.
    pub is_joint: bool,
    /// The attributes in the label, and whether each goes without its name.
    pub info_tags: Vec<(AttributeId, bool)>,
}

impl Style {
    pub fn new(name: impl Into<String>, hue: Rgb) -> Self {
        Self {
            name: name.into(),
            hue,
            color: None,
            text_color: None,
            border_color: None,
            shape: None,
            line: Line::Continuous,
            thickness: 1,
            label: None,
            label_attribute: None,
            excluded: false,
            is_joint: false,
            info_tags: Vec::new(),
        }
    }

    fn annotated(model: &Model, class: ClassId) -> Self {
        let annotation = |key| model.inherited_annotation(class, key);
        let hue = annotation("color").and_then(Rgb::parse).unwrap_or_else(|| default_hue(model, class));
        let is_dot = annotation("shape").map_or(annotation("counts") == Some("edge"), |shape| shape == "dot");
        Self {
            shape: if is_dot { Some(Shape::Dot) } else { annotation("shape").and_then(|name| named(&SHAPES, name)) },
            line: annotation("line").and_then(|name| named(&LINES, name)).unwrap_or_default(),
            label_attribute: annotation("label").and_then(|name| model.attribute_named(class, name)),
            excluded: has_flag(model, class, "hidden"),
            is_joint: has_flag(model, class, "joint"),
            ..Self::new(model[class].reported_name(), hue)
        }
    }
}

pub fn has_flag(model: &Model, class: ClassId, key: &str) -> bool {
    model.inherited_annotation(class, key).is_some_and(|value| value != "false")
}

/// Follows the order of the declarations, so that a class has the same colour in every picture.
fn default_hue(model: &Model, class: ClassId) -> Rgb {
    let root = if model[class].is_node() { ClassId::NODE } else { ClassId::ARBITRARY_EDGE };
    let declared = model[root].concrete().iter().filter(|&&other| other > ClassId::TRANSIENT_OBJECT);
    match declared.into_iter().position(|&other| other == class) {
        Some(position) if root == ClassId::NODE => HUES[position % HUES.len()],
        // Most models have one main kind of edge, which should stay in the background.
        Some(position @ 1..) => HUES[(position + 1) % HUES.len()],
        _ => SLATE,
    }
}

/// Nodes of the classes `groups` contain the `members` that are joined to them by `edges`.
#[derive(Debug, Clone)]
pub struct Grouping {
    pub groups: Vec<ClassId>,
    pub edges: Vec<ClassId>,
    pub members: Vec<ClassId>,
    pub by_incoming: bool,
    pub by_outgoing: bool,
    pub hides_edges: bool,
}

/// What the user has set beyond the annotations.
#[derive(Debug, Clone, Default)]
pub struct Styles {
    pub of_class: FxHashMap<ClassId, Style>,
    /// The earlier one wins.
    pub groupings: Vec<Grouping>,
    /// As the user wrote it.
    pub layout: Option<String>,
    /// The colours of `matched`, `created` and other states in a film or the debugger.
    pub marks: Vec<(&'static str, Rgb)>,
    /// Whether the debugger shows only the match and its surroundings.
    pub excludes_graph: bool,
    /// How far those reach, if not 1.
    pub context_depth: Option<usize>,
}

impl Styles {
    pub fn of(&self, model: &Model, class: ClassId) -> Style {
        self.of_class.get(&class).cloned().unwrap_or_else(|| Style::annotated(model, class))
    }

    /// By class.
    pub fn all(&self, model: &Model) -> Vec<Style> {
        model.class_ids().map(|class| self.of(model, class)).collect()
    }

    pub fn chosen_layout(&self) -> Option<Layout> {
        self.layout.as_deref().and_then(Layout::named)
    }

    /// The user's groupings, then those of the edge classes with `[contains]` or `[inside]`.
    pub(crate) fn all_groupings(&self, model: &Model) -> Vec<Grouping> {
        let annotated = [("contains", true), ("inside", false)].map(|(key, by_outgoing)| {
            let (nodes, edges) = (model[ClassId::NODE].concrete(), model[ClassId::ARBITRARY_EDGE].descendants());
            Grouping {
                groups: nodes.to_vec(),
                edges: edges.iter().copied().filter(|&class| has_flag(model, class, key)).collect(),
                members: nodes.to_vec(),
                by_incoming: !by_outgoing,
                by_outgoing,
                hides_edges: true,
            }
        });
        self.groupings.iter().cloned().chain(annotated).filter(|grouping| !grouping.edges.is_empty()).collect()
    }
}
