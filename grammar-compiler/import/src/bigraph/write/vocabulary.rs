//! The classes and attributes that controls become, and how values are written.

use std::collections::HashMap;

use graphwright_formats::bigraph::{CLASSES, Control, Kind, Scalar, Signature, Status, Structure, class_annotations};
use graphwright_formats::printer::{self, Arrow, Expression, Names, original_name, quoted};

use super::library;
use crate::bigraph::system::System;

pub struct Vocabulary {
    pub signature: Signature,
    /// Those of the classes and helpers.
    pub names: Names,
    classes: HashMap<String, Class>,
}

pub struct Class {
    pub name: String,
    pub attributes: Vec<Attribute>,
    /// A guess at how common its nodes are: the magnitude of their number at the start, and the redexes that have one.
    pub commonness: (u32, usize),
}

pub struct Attribute {
    pub original: String,
    pub name: String,
    pub kind: Kind,
}

impl Class {
    /// `System::infer_attributes` has seen to it that there is one.
    pub fn attribute(&self, original: &str) -> &Attribute {
        self.attributes.iter().find(|it| it.original == original).expect("the signature knows every attribute in use")
    }
}

impl Vocabulary {
    pub fn new(system: &System, initial: &Structure) -> Self {
        let (signature, mut names) = (system.signature.clone(), Names::default());
        CLASSES.iter().map(|class| class.name).chain(library::NAMES).for_each(|name| _ = names.fresh(name));
        let (mut instances, mut redexes) = (HashMap::<_, usize>::new(), HashMap::<_, usize>::new());
        initial.nodes.iter().for_each(|node| *instances.entry(node.control.name()).or_default() += 1);
        let matched = system.rules.iter().flat_map(|rule| &rule.redex.nodes);
        matched.for_each(|node| *redexes.entry(node.control.name()).or_default() += 1);
        let class = |control: &str| {
            let mut members = Names::default();
            let attribute = |(original, kind): &(String, Kind)| Attribute {
                original: original.clone(),
                name: members.fresh(original),
                kind: *kind,
            };
            let count = |counts: &HashMap<&str, usize>| counts.get(control).copied().unwrap_or_default();
            // These are no keywords where a class is declared or matched, and only other controls are used elsewhere.
            let is_active = signature.control(control).is_ok_and(|it| it.status() == Status::Active);
            let keeps_name = is_active && ["this", "True", "False"].contains(&control);
            let class = Class {
                name: if keeps_name { control.to_owned() } else { names.fresh(control) },
                attributes: signature.attributes(control).iter().map(attribute).collect(),
                // Only a much larger host changes the rules, and has them compiled again.
                commonness: ((count(&instances) / 64 + 1).ilog2(), count(&redexes)),
            };
            (control.to_owned(), class)
        };
        let classes = signature.controls().map(Control::name).map(class).collect();
        Self { signature, names, classes }
    }

    pub fn class(&self, control: &Control) -> &Class {
        &self.classes[control.name()]
    }

    pub fn model(&self, has_unique_ids: bool) -> String {
        let mut text = String::from("// Every bigraph has these classes.\n");
        for base in &CLASSES {
            let connections: &[_] = match base.name {
                "bPrnt" => &[["BNode[1]", "Node[*]"], ["BSite[1]", "Node[*]"]],
                "bNode" => &[["BPort[1]", "BNode[*]"]],
                "bLink" => &[["BPoint[1]", "BLink[*]"]],
                _ => &[],
            };
            let members = match base.name {
                "BRoot" | "BSite" | "BPort" => vec![printer::attribute("ix", &[], "int", None)],
                "BInnerName" | "BOuterName" => vec![printer::attribute("name", &[], "string", None)],
                _ => Vec::new(),
            };
            let declaration = printer::Class {
                is_abstract: base.is_abstract,
                arrow: (base.parent == "Edge").then_some(Arrow::Forward),
                name: base.name,
                annotations: base.annotations.iter().map(|(key, value)| annotation(key, value)).collect(),
                parents: if ["Node", "Edge"].contains(&base.parent) { Vec::new() } else { vec![base.parent] },
                connections: connections.iter().map(|ends| ends.map(String::from)).collect(),
                members,
            };
            text += &(declaration.line() + "\n");
        }
        text += "\n// The controls.\n";
        for control in self.signature.controls() {
            let class = self.class(control);
            let declaration = printer::Class {
                name: &class.name,
                annotations: class_annotations(control, &class.name)
                    .iter()
                    .map(|it| annotation(&it.0, &it.1))
                    .collect(),
                parents: vec!["BNode"],
                members: class.attributes.iter().map(member).collect(),
                ..Default::default()
            };
            text += &(declaration.line() + "\n");
        }
        if has_unique_ids {
            text += "\n// Rules put interchangeable nodes in the order of their ids.\nnode edge unique;\n";
        }
        text
    }
}

fn annotation(key: &str, value: &str) -> String {
    if key == "arity" || key != "name" && value == "true" {
        format!("{key}={value}")
    } else {
        format!("{key}={}", quoted(value))
    }
}

fn member(Attribute { original, name, kind }: &Attribute) -> String {
    let initial = (*kind == Kind::String).then(|| Expression::string(""));
    printer::attribute(name, &original_name(original, name), kind.keyword(), initial)
}

/// `value` in a rule, as a value of the given kind.
pub fn literal(value: &Scalar, kind: Kind) -> Expression {
    match (value, kind) {
        (&Scalar::Int(number), Kind::Double) => literal(&Scalar::Float(number as f64), kind),
        (&Scalar::Int(i64::MIN), _) => Expression::atom("Math::longMin()"),
        (&Scalar::Int(number), Kind::Long) => Expression::atom(format!("{number}L")),
        (&Scalar::Int(number), _) if number == i64::from(i32::MIN) => Expression::atom("Math::intMin()"),
        (&Scalar::Float(number), _) if !number.is_finite() => Expression::not_finite(number, ""),
        (&Scalar::Float(number), _) => Expression::atom(real(number)),
        (Scalar::Text(text), _) => Expression::string(text),
        _ => Expression::atom(value.to_string()),
    }
}

/// With a point, and without an exponent.
pub fn real(number: f64) -> String {
    if number.fract() == 0.0 { format!("{number:.1}") } else { number.to_string() }
}
