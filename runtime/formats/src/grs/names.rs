//! Finding what a script names, with a suggestion if it is not there.

use graphwright_core::schema::{AttributeId, ClassId, Model, split_package};
use graphwright_core::value::{Object, Value};
use rustc_hash::FxHashMap;

use crate::script::{Diagnostic, Parsed, unknown_name};

/// The class called `name` among the descendants of `root`.
#[inline]
pub fn class_named(model: &Model, root: ClassId, name: &str) -> Parsed<ClassId> {
    let exact = model.class_named(name).filter(|&class| model.is_a(class, root));
    exact.map_or_else(|| class_in_a_package(model, root, name), Ok)
}

/// GrGen.NET's recordings leave out the package.
#[cold]
fn class_in_a_package(model: &Model, root: ClassId, name: &str) -> Parsed<ClassId> {
    let family = model[root].descendants();
    let mut namesakes = family.iter().filter(|&&class| split_package(&model[class].name).1 == name);
    if let (Some(&only), None) = (namesakes.next(), namesakes.next()) {
        return Ok(only);
    }
    let kind = match root {
        ClassId::NODE => "node type",
        ClassId::OBJECT => "object class",
        ClassId::TRANSIENT_OBJECT => "transient object class",
        _ => "edge type",
    };
    Err(unknown_name(kind, name, family.iter().map(|&class| model[class].name.as_str())))
}

#[inline]
pub fn attribute_named(model: &Model, class: ClassId, name: &str) -> Parsed<AttributeId> {
    model.attribute_named(class, name).ok_or_else(|| {
        let known = model[class].attributes().iter().map(|&attribute| model[attribute].name.as_str());
        Diagnostic::at(name, format!("`{}` has no attribute `{name}`", model[class].name)).suggesting(name, known)
    })
}

/// The names of objects: `%1F`, or `&1F` for a transient one.
///
/// The number is the object's unique id if the model asks for those. Otherwise it is handed out here, the first time
/// that the object is seen. A named object is kept alive, so that the name goes on working.
#[derive(Default)]
pub struct ObjectNames {
    names: FxHashMap<Value, String>,
    objects: FxHashMap<String, Object>,
    /// For lasting objects, and for transient ones.
    next_numbers: [u64; 2],
}

impl ObjectNames {
    pub fn find(&self, name: &str) -> Option<&Object> {
        self.objects.get(name)
    }

    pub fn knows(&self, object: &Object) -> bool {
        self.names.contains_key(&Value::Object(object.clone()))
    }

    pub fn name_of(&mut self, object: &Object) -> &str {
        if !self.knows(object) {
            let name = self.fresh_name(object);
            self.insert(name, object);
        }
        &self.names[&Value::Object(object.clone())]
    }

    fn fresh_name(&mut self, object: &Object) -> String {
        let unique = Some(format!("%{:X}", object.id())).filter(|_| object.id() != Object::NO_ID);
        unique.filter(|name| !self.objects.contains_key(name)).unwrap_or_else(|| {
            let (sign, next) = if object.is_transient() { ('&', 1) } else { ('%', 0) };
            loop {
                let name = format!("{sign}{:X}", self.next_numbers[next]);
                self.next_numbers[next] += 1;
                if !self.objects.contains_key(&name) {
                    return name;
                }
            }
        })
    }

    /// An earlier bearer of the name loses it.
    pub fn insert(&mut self, name: String, object: &Object) {
        if let Some(earlier) = self.objects.insert(name.clone(), object.clone()) {
            self.names.remove(&Value::Object(earlier));
        }
        self.names.insert(Value::Object(object.clone()), name);
    }
}
