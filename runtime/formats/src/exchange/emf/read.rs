//! Reads XMI. Elements nest as deep as the graph's containment, so the open ones are kept in a list, not on the stack.

use std::path::Path;

use graphwright_core::error::Result;
use graphwright_core::graph::{Element, Graph, NodeId};
use graphwright_core::schema::{AttributeId, ClassId, Model, Type, annotation};
use rustc_hash::FxHashMap;

use super::{IS_ID, NAMESPACE, ORDERING, TARGET, addresses, declared_type, mapped};
use crate::exchange::builder::Builder;
use crate::exchange::datum::{Datum, hint};
use crate::exchange::generated::{identifier, quoted};
use crate::exchange::xml::{self, Reader, Tag};
use crate::exchange::{FileLine, Warnings};

#[derive(Clone, Copy)]
struct Object {
    node: NodeId,
    class: ClassId,
}

#[derive(Clone, Copy)]
enum Feature {
    Attribute(AttributeId),
    Reference(ClassId),
}

/// A reference, which may point ahead.
struct Link<'a> {
    place: FileLine<'a>,
    source: NodeId,
    class: ClassId,
    address: String,
}

struct Document<'b, 'g, 'a> {
    builder: &'b mut Builder<'g, 'a>,
    model: &'g Model,
    /// By prefix. An inner declaration is not forgotten again; no modelling tool reuses a prefix.
    namespaces: FxHashMap<String, String>,
    classes: FxHashMap<String, ClassId>,
    features: FxHashMap<(ClassId, String), Option<Feature>>,
    roots: Vec<Object>,
    ids: FxHashMap<String, Object>,
    /// The targets of each reference of each node, so far.
    targets: FxHashMap<(NodeId, ClassId), Vec<Object>>,
    links: Vec<Link<'a>>,
}

pub fn read(path: &Path, graph: &mut Graph) -> Result<Warnings> {
    Builder::fill(graph, |builder| {
        let (mut xml, root) = Reader::open(path)?;
        let (namespaces, classes, features, roots, ids, targets, links) = Default::default();
        let model = builder.model;
        let mut document = Document { builder, model, namespaces, classes, features, roots, ids, targets, links };
        if root.local_name() == "XMI" {
            document.declare_namespaces(&root);
            while let Some(tag) = xml.child()? {
                if tag.name.starts_with("xmi:") { xml.skip()? } else { document.read_tree(&mut xml, &tag)? }
            }
        } else {
            document.read_tree(&mut xml, &root)?;
        }
        for Link { place, source, class, address } in std::mem::take(&mut document.links) {
            let target = document.find(&address, path);
            let target = target
                .ok_or_else(|| place.error(format!("the reference `{address}` leads to nothing in this file")))?;
            document.connect(source, class, target, place)?;
        }
        Ok(())
    })
}

impl<'a> Document<'_, '_, 'a> {
    fn read_tree(&mut self, xml: &mut Reader<'a>, root: &Tag<'a>) -> Result<()> {
        self.declare_namespaces(root);
        let class = self.class(declared_type(root).unwrap_or(&root.name), root.place)?;
        let object = self.create(class, root)?;
        self.roots.push(object);
        // With each open element, the values of its attributes that came as children.
        let mut open = vec![(object, FxHashMap::<AttributeId, String>::default())];
        while let Some((parent, texts)) = open.last_mut() {
            let Some(tag) = xml.child()? else {
                open.pop();
                continue;
            };
            match self.feature(*parent, &tag.name, tag.place) {
                Some(Feature::Attribute(id)) => {
                    let text = xml.text()?.ok_or_else(|| tag.unsupported("attributes with structure"))?;
                    let all = texts.entry(id).and_modify(|all| *all += &format!(" {text}")).or_insert(text);
                    self.set(*parent, id, all, tag.place)?;
                }
                Some(Feature::Reference(class)) => match tag.get("href").or(tag.get("xmi:idref")) {
                    Some(address) => {
                        self.links.push(Link {
                            place: tag.place,
                            source: parent.node,
                            class,
                            address: address.to_owned(),
                        });
                        xml.skip()?;
                    }
                    None => {
                        let child = self.create_child(parent.node, class, &tag)?;
                        open.push((child, FxHashMap::default()));
                    }
                },
                None => xml.skip()?,
            }
        }
        Ok(())
    }

    fn create_child(&mut self, parent: NodeId, reference: ClassId, tag: &Tag<'a>) -> Result<Object> {
        self.declare_namespaces(tag);
        let usual =
            || annotation(&self.model[reference].annotations, TARGET).and_then(|name| self.model.class_named(name));
        let class = match declared_type(tag) {
            Some(name) => self.class(name, tag.place)?,
            None => usual().ok_or_else(|| tag.place.error(format!("`<{}>` needs an `xsi:type`", tag.name)))?,
        };
        let child = self.create(class, tag)?;
        self.connect(parent, reference, child, tag.place).map(|()| child)
    }

    fn create(&mut self, class: ClassId, tag: &Tag<'a>) -> Result<Object> {
        if self.model[class].is_abstract || !self.model[class].is_node() {
            return Err(tag.place.error(format!("there can be no node of the class `{}`", self.model[class].name)));
        }
        let id = tag.get("xmi:id");
        let object = Object { node: self.builder.add_node(class, id.and_then(xml::name_of).as_deref()), class };
        if let Some(id) = id.filter(|&id| self.ids.insert(id.to_owned(), object).is_some()) {
            return Err(tag.place.error(format!("there is already an element with the id `{id}`")));
        }
        for (name, value) in &tag.attributes {
            match self.feature(object, name, tag.place) {
                Some(Feature::Attribute(id)) => self.set(object, id, value, tag.place)?,
                Some(Feature::Reference(class)) => {
                    let link = |address: &str| Link {
                        place: tag.place,
                        source: object.node,
                        class,
                        address: address.to_owned(),
                    };
                    self.links.extend(addresses(value).map(link));
                }
                None => {}
            }
        }
        Ok(object)
    }

    fn set(&mut self, object: Object, id: AttributeId, text: &str, place: FileLine) -> Result<()> {
        let attribute = &self.model[id];
        if annotation(&attribute.annotations, IS_ID).is_some() {
            self.ids.entry(text.to_owned()).or_insert(object);
        }
        let text = match attribute.ty {
            Type::Enum(id) => {
                let spelled = self.model[id].annotations.iter().find(|(_, spelling)| quoted(spelling) == quoted(text));
                let named = self.model[id].items.iter().find(|(name, _)| *name == mapped(text));
                spelled.map(|pair| &*pair.0).or(named.map(|item| &*item.0)).unwrap_or(text)
            }
            _ => text,
        };
        self.builder.set(Element::Node(object.node), id, &Datum::Text(text.to_owned()), place)
    }

    fn connect(&mut self, source: NodeId, class: ClassId, target: Object, place: FileLine) -> Result<()> {
        let edge = self.builder.add_edge(class, source, target.node, None)?;
        let targets = self.targets.entry((source, class)).or_default();
        let position = Datum::Word(targets.len().to_string());
        targets.push(target);
        self.model.attribute_named(class, ORDERING).map_or(Ok(()), |id| self.builder.set(edge, id, &position, place))
    }

    fn declare_namespaces(&mut self, tag: &Tag) {
        for (name, uri) in &tag.attributes {
            if let Some(prefix) = name.strip_prefix("xmlns") {
                self.namespaces.insert(prefix.trim_start_matches(':').to_owned(), uri.clone());
            }
        }
    }

    /// The class for a name such as `sh:Shop`: by the namespace of the prefix, or else by the prefix itself.
    fn class(&mut self, written: &str, place: FileLine) -> Result<ClassId> {
        if let Some(&class) = self.classes.get(written) {
            return Ok(class);
        }
        let (model, (prefix, name)) = (self.model, written.split_once(':').unwrap_or(("", written)));
        let (namespace, ending) = (self.namespaces.get(prefix).map(String::as_str), format!("::{}", mapped(name)));
        let in_namespace = |&id: &ClassId| {
            model[id].name.ends_with(&ending) && annotation(&model[id].annotations, NAMESPACE) == namespace
        };
        let usual_name = mapped(prefix) + &ending;
        let class = model.class_ids().filter(|_| namespace.is_some()).find(in_namespace);
        let class = class.or_else(|| model.class_named(&usual_name)).ok_or_else(|| {
            let hint = hint(&usual_name, model.classes.iter().map(|class| &*class.name));
            place.error(format!("the model has no class `{usual_name}` for `{written}`{hint}"))
        })?;
        self.classes.insert(written.to_owned(), class);
        Ok(class)
    }

    /// Warns of a name that is neither a feature of `object` nor a part of XMI.
    fn feature(&mut self, object: Object, name: &str, place: FileLine) -> Option<Feature> {
        if name.contains(':') || name == "xmlns" {
            return None;
        }
        let found = self.known_feature(object.class, name);
        if found.is_none() {
            self.builder.leave_out(object.class, &mapped(name), place);
        }
        found
    }

    fn known_feature(&mut self, class: ClassId, name: &str) -> Option<Feature> {
        let model = self.model;
        *self.features.entry((class, name.to_owned())).or_insert_with(|| {
            let of_owner = |owner: ClassId| model.class_named(&format!("{}_{}", model[owner].name, identifier(name)));
            let owners = std::iter::once(class).chain(model[class].ancestors().iter().copied());
            let reference = || owners.filter_map(of_owner).find(|&id| model[id].is_edge() && !model[id].is_abstract);
            model
                .attribute_named(class, &mapped(name))
                .map(Feature::Attribute)
                .or_else(|| reference().map(Feature::Reference))
        })
    }

    /// The element with an id, or at a path such as `//@items.2/@owner` or `/1`.
    fn find(&mut self, address: &str, file: &Path) -> Option<Object> {
        let (document, fragment) = address.split_once('#').unwrap_or(("", address));
        if !document.is_empty() && Path::new(document).file_name() != file.file_name() {
            return self.ids.get(address).copied();
        }
        if let Some(&object) = self.ids.get(fragment) {
            return Some(object);
        }
        let mut steps = fragment.strip_prefix('/')?.split('/');
        let number = |digits: &str| if digits.is_empty() { Some(0) } else { digits.parse::<usize>().ok() };
        let root = *self.roots.get(number(steps.next()?)?)?;
        steps.try_fold(root, |object, step| {
            let step = step.strip_prefix('@')?;
            let (name, position) = step.split_once('.').unwrap_or((step, ""));
            let Feature::Reference(class) = self.known_feature(object.class, name)? else { return None };
            self.targets.get(&(object.node, class))?.get(number(position)?).copied()
        })
    }
}
