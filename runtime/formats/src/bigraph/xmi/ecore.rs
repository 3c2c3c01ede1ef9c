//! The metamodel of a bigraph: the Framework's classes, and one for each control.

use std::io::{self, Write};
use std::path::Path;

use graphwright_core::error::Result;

use super::{each_element, error};
use crate::exchange::xml::DECLARATION;

pub const PACKAGE: &str = "bigraphBaseModel";
pub const URI: &str = "http://org.bigraphs.model";
pub const NAMESPACES: &str =
    r#"xmi:version="2.0" xmlns:xmi="http://www.omg.org/XMI" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;
const ECORE: &str = "http://www.eclipse.org/emf/2002/Ecore";

/// The names of the classes that directly extend `parent`.
pub fn read_classes(path: &Path, parent: &str) -> Result<Vec<String>> {
    let (mut classes, mut has_parent) = (Vec::new(), false);
    each_element(path, |tag| {
        let mut parents = tag.get("eSuperTypes").unwrap_or_default().split_whitespace();
        if tag.local_name() == "eClassifiers" {
            let (name, is_child) = (tag.need("name")?, parents.any(|it| it.rsplit('/').next() == Some(parent)));
            has_parent |= is_child || name == parent;
            classes.extend(is_child.then(|| name.to_owned()));
        }
        Ok(())
    })?;
    if has_parent {
        Ok(classes)
    } else {
        Err(error(path, 1, format!("this is not a metamodel with the class `{parent}`")))
    }
}

enum Feature {
    /// With one of Ecore's own types.
    Attribute(&'static str),
    /// To any number of instances of a class, with the name of the reference back.
    Contains(&'static str, &'static str),
    Many(&'static str, &'static str),
    One(&'static str, &'static str),
}

use Feature::{Attribute, Contains, Many, One};

const ENTRY: &str = "EStringToEJavaObjectMap";
const ABSTRACT: &str = r#" abstract="true""#;
const INTERFACE: &str = r#" abstract="true" interface="true""#;

/// The name, further XML attributes, the superclasses and the features.
type Class<'a> = (&'a str, &'a str, &'a [&'a str], &'a [(&'a str, Feature)]);

const CLASSES: [Class; 14] = [
    ("NameableType", INTERFACE, &[], &[("name", Attribute("EString"))]),
    ("IndexableType", INTERFACE, &[], &[("index", Attribute("EInt"))]),
    (
        ENTRY,
        r#" instanceClassName="java.util.Map$Entry""#,
        &[],
        &[("key", Attribute("EString")), ("value", Attribute("EJavaObject"))],
    ),
    (
        "BBigraph",
        "",
        &[],
        &[
            ("bRoots", Contains("BRoot", "bBigraph")),
            ("bEdges", Contains("BEdge", "bBigraph")),
            ("bInnerNames", Contains("BInnerName", "bBigraph")),
            ("bOuterNames", Contains("BOuterName", "bBigraph")),
        ],
    ),
    ("BPlace", ABSTRACT, &[], &[("bChild", Contains("BPlace", "bPrnt")), ("bPrnt", One("BPlace", "bChild"))]),
    ("BRoot", "", &["BPlace", "IndexableType"], &[("bBigraph", One("BBigraph", "bRoots"))]),
    ("BSite", "", &["BPlace", "IndexableType"], &[]),
    (
        "BNode",
        "",
        &["BPlace", "NameableType"],
        &[("bPorts", Contains("BPort", "bNode")), ("attributes", Contains(ENTRY, ""))],
    ),
    ("BPoint", ABSTRACT, &[], &[("bLink", One("BLink", "bPoints"))]),
    ("BPort", "", &["BPoint", "IndexableType"], &[("bNode", One("BNode", "bPorts"))]),
    ("BInnerName", "", &["BPoint", "NameableType"], &[("bBigraph", One("BBigraph", "bInnerNames"))]),
    ("BLink", ABSTRACT, &["NameableType"], &[("bPoints", Many("BPoint", "bLink"))]),
    ("BEdge", "", &["BLink"], &[("bBigraph", One("BBigraph", "bEdges"))]),
    ("BOuterName", "", &["BLink"], &[("bBigraph", One("BBigraph", "bOuterNames"))]),
];

pub fn is_base_class(name: &str) -> bool {
    CLASSES.iter().any(|class| class.0 == name)
}

/// The `controls` must need no escaping.
pub fn write<'a>(controls: impl Iterator<Item = &'a str>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{DECLARATION}\n<ecore:EPackage {NAMESPACES} xmlns:ecore=\"{ECORE}\"")?;
    writeln!(out, r#"    name="{PACKAGE}" nsURI="{URI}" nsPrefix="{PACKAGE}">"#)?;
    CLASSES.into_iter().try_for_each(|class| write_class(class, out))?;
    for control in controls {
        write_class((control, "", &["BNode"], &[]), out)?;
    }
    writeln!(out, "</ecore:EPackage>")
}

fn write_class((name, flags, parents, features): Class, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"  <eClassifiers xsi:type="ecore:EClass" name="{name}"{flags}"#)?;
    if !parents.is_empty() {
        write!(out, r##" eSuperTypes="#//{}""##, parents.join(" #//"))?;
    }
    if features.is_empty() {
        return writeln!(out, "/>");
    }
    writeln!(out, ">")?;
    for (name, feature) in features {
        write!(out, r#"    <eStructuralFeatures name="{name}" "#)?;
        let (class, opposite, count) = match *feature {
            Attribute(ty) => {
                writeln!(out, r#"xsi:type="ecore:EAttribute" eType="ecore:EDataType {ECORE}#//{ty}"/>"#)?;
                continue;
            }
            Contains(class, opposite) => (class, opposite, r#" upperBound="-1" containment="true""#),
            Many(class, opposite) => (class, opposite, r#" upperBound="-1""#),
            One(class, opposite) => (class, opposite, ""),
        };
        write!(out, r##"xsi:type="ecore:EReference" eType="#//{class}"{count}"##)?;
        if !opposite.is_empty() {
            write!(out, r##" eOpposite="#//{class}/{opposite}""##)?;
        }
        writeln!(out, "/>")?;
    }
    writeln!(out, "  </eClassifiers>")
}
