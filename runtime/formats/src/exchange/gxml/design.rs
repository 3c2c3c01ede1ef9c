//! A GraphSynth graph as its file describes it: a seed, or one side of a rule.

use graphwright_core::error::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Fields;

#[derive(Default)]
pub struct Design {
    pub labels: Vec<String>,
    pub variables: Vec<f64>,
    pub nodes: Vec<Item>,
    pub arcs: Vec<Item>,
    pub hyperarcs: Vec<Item>,
    pub warnings: Vec<String>,
}

/// A node, an arc or a hyperarc.
#[derive(Default)]
pub struct Item {
    /// Of several with one name, only the last has it.
    pub name: Option<String>,
    pub labels: Vec<String>,
    pub variables: Vec<f64>,
    pub position: [f64; 3],
    /// `From` and `To`, as positions among the nodes.
    pub ends: [Option<usize>; 2],
    /// 0 for an undirected arc, 1 for a directed and 2 for a doubly directed one.
    pub heads: usize,
    pub members: Vec<usize>,
    pub demands: Demands,
}

/// What an item on the left side of a rule asks of its image.
#[derive(Default)]
pub struct Demands {
    pub negated_labels: Vec<String>,
    pub no_other_labels: bool,
    pub must_not_exist: bool,
    /// The degree of a node, or the number of a hyperarc's members.
    pub same_size: bool,
    pub same_direction: bool,
    pub null_means_null: bool,
}

/// GraphSynth's editor saves a loose end as a node with such a name.
fn is_null(name: &str) -> bool {
    name.starts_with("null")
}

impl Design {
    pub fn of(fields: &Fields) -> Result<Self> {
        let mut design = Self {
            labels: fields.texts("globalLabels"),
            variables: fields.numbers("globalVariables")?,
            nodes: items(fields, "nodes", |_, _| ())?,
            ..Self::default()
        };
        let named = design.nodes.iter().enumerate().filter_map(|(position, node)| Some((node.name.clone()?, position)));
        let nodes: FxHashMap<_, _> = named.collect();
        let mut find = |fields: &Fields, name: String| {
            let node = nodes.get(&name).copied();
            if node.is_none() && !is_null(&name) {
                design.warnings.push(fields.error(format!("there is no node `{name}` to attach this to")).to_string());
            }
            node
        };
        design.arcs = items(fields, "arcs", |fields, arc| {
            arc.ends = ["From", "To"].map(|end| fields.text(end).and_then(|name| find(fields, name)));
        })?;
        design.hyperarcs = items(fields, "hyperarcs", |fields, hyperarc| {
            let mut seen = FxHashSet::default();
            let members = fields.texts("node").into_iter().filter_map(|name| find(fields, name));
            hyperarc.members = members.filter(|&node| seen.insert(node)).collect();
        })?;
        Ok(design)
    }
}

fn items(fields: &Fields, list: &str, mut attach: impl FnMut(&Fields, &mut Item)) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    for fields in fields.parts(list).filter(|fields| !fields.text("name").is_some_and(|name| is_null(&name))) {
        let mut item = Item::of(fields)?;
        attach(fields, &mut item);
        items.push(item);
    }
    let mut taken = FxHashSet::default();
    for item in items.iter_mut().rev() {
        item.name = item.name.take().filter(|name| taken.insert(name.clone()));
    }
    Ok(items)
}

impl Item {
    fn of(fields: &Fields) -> Result<Self> {
        let number = |name| fields.numbers(name).map(|mut numbers| numbers.pop());
        let position = [
            number("X")?.or(number("screenX")?).or(number("x")?),
            number("Y")?.or(number("screenY")?.map(|y| 0.0 - y)).or(number("y")?),
            number("Z")?.or(number("z")?),
        ];
        Ok(Self {
            name: fields.text("name"),
            labels: fields.texts("localLabels"),
            variables: fields.numbers("localVariables")?,
            position: position.map(Option::unwrap_or_default),
            heads: if fields.flag("doublyDirected")? { 2 } else { fields.flag("directed")?.into() },
            demands: Demands {
                negated_labels: fields.texts("negateLabels"),
                no_other_labels: fields.flag("containsAllLocalLabels")?,
                must_not_exist: fields.flag("NotExist")?,
                same_size: fields.flag("strictDegreeMatch")? || fields.flag("strictNodeCountMatch")?,
                same_direction: fields.flag("directionIsEqual")?,
                null_means_null: fields.flag("nullMeansNull")?,
            },
            ..Self::default()
        })
    }
}
