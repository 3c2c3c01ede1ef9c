//! Controls, which say what a node may be and hold.

use std::collections::HashMap;
use std::sync::Arc;

use graphwright_core::error::{Error, Result};
use graphwright_core::suggest::nearest;

use super::scalar::Kind;
use super::structure::Structure;

/// The largest arity.
pub const MOST_PORTS: usize = 256;

/// What may happen inside a node.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Rules apply inside it.
    #[default]
    Active,
    /// No rule applies anywhere inside it, though a rule may match the node together with its content.
    Passive,
    /// It holds nothing.
    Atomic,
}

/// A kind of node.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Control {
    name: String,
    arity: usize,
    status: Status,
    is_ordered: bool,
    contains: Option<Vec<String>>,
    port_sorts: Vec<String>,
}

impl Control {
    /// An active control with `arity` numbered ports, which may hold any node.
    pub fn new(name: impl Into<String>, arity: usize) -> Self {
        let (name, status) = (name.into(), Status::Active);
        Self { name, arity, status, is_ordered: true, contains: None, port_sorts: Vec::new() }
    }

    /// Makes it active, passive or atomic.
    #[must_use]
    pub fn with_status(self, status: Status) -> Self {
        Self { status, ..self }
    }

    /// Makes its ports interchangeable, as they are in BigraphER.
    #[must_use]
    pub fn unordered(self) -> Self {
        Self { is_ordered: false, ..self }
    }

    /// A place sort: its children must have one of these controls.
    #[must_use]
    pub fn containing(self, controls: &[&str]) -> Self {
        Self { contains: Some(controls.iter().map(|&name| name.to_owned()).collect()), ..self }
    }

    /// Link sorts, one for each port. A link joins only ports of one sort, or only ports that have none.
    #[must_use]
    pub fn with_port_sorts(self, sorts: &[&str]) -> Self {
        Self { port_sorts: sorts.iter().map(|&sort| sort.to_owned()).collect(), ..self }
    }

    /// Its name in the signature.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of ports.
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// Whether it is active, passive or atomic.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether it matters which port has which link.
    pub fn has_ordered_ports(&self) -> bool {
        self.arity > 1 && (self.is_ordered || self.port_sorts.iter().any(|sort| *sort != self.port_sorts[0]))
    }

    /// Whether a node with the control `child` may lie directly inside one with this.
    pub fn may_contain(&self, child: &str) -> bool {
        self.status != Status::Atomic && self.contains.as_ref().is_none_or(|all| all.iter().any(|name| name == child))
    }

    /// The controls that its children may have, if that is restricted.
    pub fn place_sort(&self) -> Option<&[String]> {
        self.contains.as_deref()
    }

    /// The link sort of a port, if it has one.
    pub fn port_sort(&self, port: usize) -> Option<&str> {
        self.port_sorts.get(port).map(String::as_str)
    }

    /// Whether a node with one control can stand for a node with the other. Files do not keep sorts.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let facts = |control: &Self| (control.arity, control.status, control.has_ordered_ports());
        facts(self) == facts(other)
    }
}

/// The controls that bigraphs are built from.
#[derive(Debug, Clone, Default)]
pub struct Signature {
    controls: Vec<Arc<Control>>,
    /// By control: those that any of its nodes has.
    attributes: Vec<Vec<(String, Kind)>>,
    positions: HashMap<String, usize>,
}

impl Signature {
    /// The signature without controls.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a control, and fails if its name is taken.
    pub fn with(mut self, control: Control) -> Result<Self> {
        self.add(control).map(|()| self)
    }

    /// The same, in place.
    pub fn add(&mut self, control: Control) -> Result<()> {
        let Control { name, arity, port_sorts, .. } = &control;
        let fault = if self.positions.contains_key(name) {
            "is declared twice".to_owned()
        } else if name.is_empty() {
            "has no name".to_owned()
        } else if *arity > MOST_PORTS {
            format!("has more than {MOST_PORTS} ports")
        } else if !port_sorts.is_empty() && port_sorts.len() != *arity {
            format!("has the arity {arity}, but sorts for {} ports", port_sorts.len())
        } else {
            self.push(Arc::new(control));
            return Ok(());
        };
        Err(Error::new(format!("the control `{name}` {fault}")))
    }

    fn push(&mut self, control: Arc<Control>) {
        self.positions.insert(control.name.clone(), self.controls.len());
        self.controls.push(control);
        self.attributes.push(Vec::new());
    }

    /// In the order in which they were added.
    pub fn controls(&self) -> impl Iterator<Item = &Control> {
        self.controls.iter().map(|control| &**control)
    }

    /// The control with this name.
    pub fn control(&self, name: &str) -> Result<&Control> {
        self.shared(name).map(|control| &**control)
    }

    #[doc(hidden)]
    pub fn shared(&self, name: &str) -> Result<&Arc<Control>> {
        self.position(name).map(|position| &self.controls[position])
    }

    #[doc(hidden)]
    pub fn position(&self, name: &str) -> Result<usize> {
        self.positions.get(name).copied().ok_or_else(|| {
            let meant = nearest(name, self.controls().map(Control::name));
            let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
            Error::new(format!("the signature has no control `{name}`{hint}"))
        })
    }

    #[doc(hidden)]
    pub fn attributes(&self, control: &str) -> &[(String, Kind)] {
        self.positions.get(control).map_or(&[], |&position| &self.attributes[position])
    }

    /// Notes that the control's nodes have this attribute.
    #[doc(hidden)]
    pub fn learn_attribute(&mut self, control: &str, attribute: &str, kind: Kind) -> Result<()> {
        let position = self.position(control)?;
        match self.attributes[position].iter_mut().find(|known| known.0 == attribute) {
            None => self.attributes[position].push((attribute.to_owned(), kind)),
            Some((_, known)) => {
                *known = known.common(kind).ok_or_else(|| {
                    let (first, second) = (known.keyword(), kind.keyword());
                    Error::new(format!("`{attribute}` of `{control}` is given values of type {first} and {second}"))
                })?;
            }
        }
        Ok(())
    }

    /// Takes in the controls and attributes that a bigraph uses.
    #[doc(hidden)]
    pub fn learn(&mut self, structure: &Structure) -> Result<()> {
        for node in &structure.nodes {
            let name = &node.control.name;
            match self.positions.get(name).map(|&position| &self.controls[position]) {
                None => self.push(Arc::clone(&node.control)),
                Some(known) if Arc::ptr_eq(known, &node.control) || known.is_like(&node.control) => {}
                Some(_) => return Err(Error::new(format!("two different controls are called `{name}`"))),
            }
            for (attribute, value) in &node.attributes {
                self.learn_attribute(name, attribute, Kind::of(value))?;
            }
        }
        Ok(())
    }
}
