//! The graph model of a signature, and the signature of such a model.

use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{
    Annotations, Attribute, AttributeId, Class, ClassId, ClassKind, Constant, Model, Type, annotation,
};

use crate::bigraph::scalar::Kind;
use crate::bigraph::{Control, Signature, Status};

/// A class that every bigraph's model has.
pub struct Base {
    pub name: &'static str,
    pub is_abstract: bool,
    /// One of these classes, `Node` or `Edge`.
    pub parent: &'static str,
    pub attribute: Option<(&'static str, Kind)>,
    pub annotations: &'static [(&'static str, &'static str)],
}

const fn base(name: &'static str, parent: &'static str, annotations: &'static [(&'static str, &'static str)]) -> Base {
    Base { name, is_abstract: false, parent, attribute: None, annotations }
}

const INDEX: Option<(&str, Kind)> = Some(("ix", Kind::Int));
const NAME: Option<(&str, Kind)> = Some(("name", Kind::String));
const UNCOUNTED: (&str, &str) = ("counts", "none");

/// Parents come before their subclasses.
pub const CLASSES: [Base; 16] = [
    Base { is_abstract: true, ..base("BPlace", "Node", &[UNCOUNTED]) },
    Base { is_abstract: true, ..base("BPoint", "Node", &[UNCOUNTED]) },
    Base { is_abstract: true, ..base("BLink", "Node", &[UNCOUNTED]) },
    Base { is_abstract: true, ..base("BNode", "Node", &[("bigraph", "true")]) },
    Base { attribute: INDEX, ..base("BRoot", "BPlace", &[("label", "ix")]) },
    Base { attribute: INDEX, ..base("BSite", "BPlace", &[("label", "ix")]) },
    Base { attribute: INDEX, ..base("BPort", "BPoint", &[("shape", "dot"), ("joint", "true")]) },
    Base { attribute: NAME, ..base("BInnerName", "BPoint", &[("label", "name"), ("shape", "triangle")]) },
    base("BEdge", "BLink", &[("counts", "edge")]),
    Base { attribute: NAME, ..base("BOuterName", "BLink", &[("label", "name"), ("shape", "ellipse")]) },
    base("bPrnt", "Edge", &[UNCOUNTED, ("inside", "true")]),
    base("bNode", "Edge", &[UNCOUNTED]),
    base("bLink", "Edge", &[UNCOUNTED]),
    base("bChild", "Edge", &[UNCOUNTED]),
    base("bPorts", "Edge", &[UNCOUNTED]),
    base("bPoints", "Edge", &[UNCOUNTED]),
];

const TYPES: [(Kind, Type); 5] = [
    (Kind::Boolean, Type::Boolean),
    (Kind::String, Type::String),
    (Kind::Int, Type::Int),
    (Kind::Long, Type::Long),
    (Kind::Double, Type::Double),
];

pub fn is_encoding(model: &Model) -> bool {
    model.class_named("BNode").is_some_and(|class| annotation(&model[class].annotations, "bigraph").is_some())
}

/// What must be said about a control that has become the class called `class`.
pub fn class_annotations(control: &Control, class: &str) -> Annotations {
    let status = match control.status() {
        Status::Active => None,
        Status::Passive => Some("passive"),
        Status::Atomic => Some("atomic"),
    };
    let facts = [
        ("name", (control.name() != class).then(|| control.name().to_owned())),
        ("arity", (control.arity() > 0).then(|| control.arity().to_string())),
        ("status", status.map(str::to_owned)),
        ("ports", (control.arity() > 1 && !control.has_ordered_ports()).then(|| "unordered".to_owned())),
    ];
    facts.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
}

fn control_of(class: &Class) -> Result<Control> {
    let fact = |key| annotation(&class.annotations, key);
    let wrong = |key| Error::new(format!("the annotation `{key}` of the class `{}` is not valid", class.name));
    let arity = fact("arity").unwrap_or("0").parse().map_err(|_| wrong("arity"))?;
    let control = Control::new(fact("name").unwrap_or(&class.name), arity).with_status(match fact("status") {
        None | Some("active") => Status::Active,
        Some("passive") => Status::Passive,
        Some("atomic") => Status::Atomic,
        Some(_) => return Err(wrong("status")),
    });
    Ok(if fact("ports") == Some("unordered") { control.unordered() } else { control })
}

pub fn model_of(signature: &Signature) -> Result<Model> {
    let mut model = Model::default();
    model.name = "bigraph".to_owned();
    if model.classes.len() + CLASSES.len() + signature.controls().count() > ClassId::LIMIT {
        return Err(Error::new("the signature has more controls than a model can have classes"));
    }
    let named = |model: &Model, name: &str| model.classes.iter().position(|class| class.name == name);
    let add = |model: &mut Model, name: &str, parent: &str, attributes: &[(String, Kind)]| {
        let (id, parent) = (ClassId(model.classes.len() as u16), named(model, parent).unwrap_or_default());
        let kind: ClassKind = model.classes[parent].kind;
        let mut class = Class::new(name, kind, vec![ClassId(parent as u16)]);
        for (name, kind) in attributes {
            if *kind == Kind::String {
                class.initial.push((AttributeId(model.attributes.len() as u32), Constant::String(String::new())));
            }
            model.attributes.push(Attribute::new(name, id, TYPES[*kind as usize].1.clone()));
        }
        model.classes.push(class);
        id.index()
    };
    for base in &CLASSES {
        let attribute = base.attribute.map(|(name, kind)| (name.to_owned(), kind));
        let class = add(&mut model, base.name, base.parent, attribute.as_slice());
        model.classes[class].is_abstract = base.is_abstract;
        model.classes[class].annotations =
            base.annotations.iter().map(|&(a, b)| (a.to_owned(), b.to_owned())).collect();
    }
    for control in signature.controls() {
        let mut name = control.name().to_owned();
        while named(&model, &name).is_some() {
            name.push('_');
        }
        let class = add(&mut model, &name, "BNode", signature.attributes(control.name()));
        model.classes[class].annotations = class_annotations(control, &name);
    }
    model.link();
    Ok(model)
}

/// The classes of a bigraph's model.
pub struct Classes {
    pub root: ClassId,
    pub site: ClassId,
    pub port: ClassId,
    pub inner_name: ClassId,
    pub edge: ClassId,
    pub outer_name: ClassId,
    pub parent: ClassId,
    pub owner: ClassId,
    pub link: ClassId,
    pub signature: Signature,
    /// In the order of the signature's controls and of their attributes.
    pub controls: Vec<(ClassId, Vec<AttributeId>)>,
}

impl Classes {
    pub fn of(model: &Model) -> Result<Self> {
        let class = |name: &str| {
            let base = CLASSES.iter().find(|base| base.name == name);
            let fits = |&class: &ClassId| {
                let has = |(name, kind): (&str, Kind)| {
                    model.attribute_named(class, name).is_some_and(|id| model[id].ty == TYPES[kind as usize].1)
                };
                base.is_some_and(|it| model[class].is_edge() == (it.parent == "Edge") && it.attribute.is_none_or(has))
            };
            let refusal = || Error::new(format!("the model has no class `{name}` like that of a bigraph"));
            model.class_named(name).filter(fits).ok_or_else(refusal)
        };
        let (mut signature, mut controls) = (Signature::new(), Vec::new());
        for &id in model[class("BNode")?].concrete() {
            let control = control_of(&model[id])?;
            signature.add(control.clone())?;
            for attribute in model[id].attributes().iter().map(|&attribute| &model[attribute]) {
                let name = annotation(&attribute.annotations, "name").unwrap_or(&attribute.name);
                let (kind, _) = TYPES.iter().find(|pair| pair.1 == attribute.ty).ok_or_else(|| {
                    let ty = model.type_name(&attribute.ty);
                    Error::new(format!("`{name}` of `{}` has the type {ty}, which bigraphs lack", control.name()))
                })?;
                signature.learn_attribute(control.name(), name, *kind)?;
            }
            controls.push((id, model[id].attributes().to_vec()));
        }
        Ok(Self {
            root: class("BRoot")?,
            site: class("BSite")?,
            port: class("BPort")?,
            inner_name: class("BInnerName")?,
            edge: class("BEdge")?,
            outer_name: class("BOuterName")?,
            parent: class("bPrnt")?,
            owner: class("bNode")?,
            link: class("bLink")?,
            signature,
            controls,
        })
    }
}
