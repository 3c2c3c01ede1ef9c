//! From `.ecore` files to `.gm` files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use graphwright_core::error::Result;
use rustc_hash::FxHashMap;

use super::{CONTAINMENT, IS_ID, NAMESPACE, ORDERING, TARGET, addresses, declared_type, mapped};
use crate::exchange::generated::{self, identifier, quoted};
use crate::exchange::xml::{Reader, Tag};

const MAX_PACKAGE_DEPTH: usize = 100;

/// A class, an enum or a data type.
struct Classifier<'a> {
    tag: Tag<'a>,
    file: usize,
    /// Subpackages are part of the outermost package.
    package: String,
    namespace: String,
    /// The features or literals. The type of a generic feature is copied to its `eType`.
    members: Vec<Tag<'a>>,
    parents: Vec<String>,
}

impl Classifier<'_> {
    fn full_name(&self) -> Result<String> {
        Ok(format!("{}::{}", self.package, mapped(self.tag.need("name")?)))
    }
}

#[derive(Default)]
struct Metamodel<'a> {
    stems: Vec<String>,
    classifiers: Vec<Classifier<'a>>,
    /// The files, by their names and by the namespaces in them, with the path to that package.
    documents: FxHashMap<String, (usize, String)>,
    /// By file, and by path or id within it.
    addresses: FxHashMap<(usize, String), usize>,
}

/// Writes `NAME__ecore.gm` beside each `NAME.ecore`, and returns a file that stands for all of them.
pub fn write_models(paths: &[PathBuf]) -> Result<PathBuf> {
    let mut metamodel = Metamodel::default();
    paths.iter().try_for_each(|path| metamodel.read_file(path))?;
    generated::somewhere(|place| write_at(&metamodel, paths, place))
}

fn write_at(metamodel: &Metamodel, paths: &[PathBuf], place: &dyn Fn(PathBuf) -> PathBuf) -> Result<PathBuf> {
    let model = |file: usize| place(paths[file].with_file_name(format!("{}__ecore.gm", metamodel.stems[file])));
    let using = |file: usize, user: &Path| {
        let used = model(file);
        let beside = used.parent() == user.parent();
        let written = if beside { used.file_name().map(PathBuf::from) } else { std::path::absolute(&used).ok() };
        format!("#using {}\n", quoted(&written.unwrap_or(used).to_string_lossy().replace('\\', "/")))
    };
    for (file, path) in paths.iter().enumerate() {
        let mut used = BTreeSet::new();
        let declarations = metamodel.declarations(file, &mut used)?;
        let head: String =
            used.into_iter().filter(|&other| other != file).map(|other| using(other, &model(file))).collect();
        generated::write(
            &model(file),
            &path.file_name().unwrap_or_default().to_string_lossy(),
            &(head + &declarations),
        )?;
    }
    let Some(first) = paths.first().filter(|_| paths.len() > 1) else { return Ok(model(0)) };
    let all = place(first.with_file_name(format!("{}__ecore.grg", metamodel.stems.join("_"))));
    generated::write(&all, "Ecore models", &(0..paths.len()).map(|file| using(file, &all)).collect::<String>())?;
    Ok(all)
}

/// `EClass` for `xsi:type="ecore:EClass"`.
fn kind<'t>(tag: &'t Tag) -> &'t str {
    declared_type(tag).unwrap_or(&tag.name).rsplit(':').next().unwrap_or_default()
}

impl<'a> Metamodel<'a> {
    fn read_file(&mut self, path: &'a Path) -> Result<()> {
        let (file, name) = (self.stems.len(), path.file_name().unwrap_or_default().to_string_lossy());
        self.stems.push(name[..name.to_ascii_lowercase().rfind(".ecore").unwrap_or(name.len())].to_owned());
        self.documents.insert(name.into_owned(), (file, String::new()));
        let (mut xml, root) = Reader::open(path)?;
        match root.local_name() {
            "EPackage" => self.read_package(&mut xml, &root, None, "/0"),
            "XMI" => {
                let mut index = 0;
                while let Some(tag) = xml.child()? {
                    match tag.local_name() {
                        "EPackage" => self.read_package(&mut xml, &tag, None, &format!("/{index}"))?,
                        _ => xml.skip()?,
                    }
                    index += 1;
                }
                Ok(())
            }
            _ => Err(root.place.error(format!("expected an Ecore package, found `<{}>`", root.name))),
        }
    }

    fn read_package(&mut self, xml: &mut Reader<'a>, tag: &Tag, outermost: Option<&str>, path: &str) -> Result<()> {
        if path.matches('/').count() > MAX_PACKAGE_DEPTH {
            return Err(tag.place.error(format!("packages are nested more than {MAX_PACKAGE_DEPTH} deep")));
        }
        let name = tag.need("name")?;
        let package = outermost
            .map_or_else(|| mapped(tag.get("nsPrefix").filter(|p| !p.is_empty()).unwrap_or(name)), str::to_owned);
        let (file, namespace) = (self.stems.len() - 1, tag.get("nsURI").unwrap_or(name));
        self.documents.insert(namespace.to_owned(), (file, path.to_owned()));
        while let Some(child) = xml.child()? {
            match child.local_name() {
                "eSubpackages" => {
                    self.read_package(xml, &child, Some(&package), &format!("{path}/{}", child.need("name")?))?
                }
                "eClassifiers" => {
                    let known_as =
                        [Some(format!("{path}/{}", child.need("name")?)), child.get("xmi:id").map(str::to_owned)];
                    self.addresses.extend(
                        known_as.into_iter().flatten().map(|address| ((file, address), self.classifiers.len())),
                    );
                    let parents = addresses(child.get("eSuperTypes").unwrap_or_default()).map(str::to_owned).collect();
                    let (package, namespace) = (package.clone(), namespace.to_owned());
                    let mut classifier =
                        Classifier { tag: child, file, package, namespace, members: Vec::new(), parents };
                    read_members(xml, &mut classifier)?;
                    self.classifiers.push(classifier);
                }
                _ => xml.skip()?,
            }
        }
        Ok(())
    }

    /// The classifier at an address such as `#//Shop` or `other.ecore#/1/Item`, as seen from `file`.
    fn find(&self, address: &str, file: usize) -> Option<&Classifier<'a>> {
        let (document, fragment) = address.split_once('#').unwrap_or(("", address));
        let by_file_name = || self.documents.get(document.rsplit(['/', '\\']).next()?);
        let (file, root) = match document {
            "" => (file, ""),
            _ => self.documents.get(document).or_else(by_file_name).map(|(file, root)| (*file, &**root))?,
        };
        let at = |address: String| self.addresses.get(&(file, address));
        let index = match fragment.strip_prefix("//") {
            Some(rest) => at(format!("{root}/{rest}")).or_else(|| at(format!("/0/{rest}"))),
            None => at(fragment.to_owned()),
        };
        index.map(|&index| &self.classifiers[index])
    }

    /// The same for one that must exist, unless it is one of Ecore's own. Its file is noted in `used`.
    fn need(
        &self,
        address: &str,
        user: &Tag,
        file: usize,
        used: &mut BTreeSet<usize>,
    ) -> Result<Option<&Classifier<'a>>> {
        match self.find(address, file) {
            Some(found) => {
                used.extend((kind(&found.tag) != "EDataType").then_some(found.file));
                Ok(Some(found))
            }
            None if address.starts_with("http://www.eclipse.org/emf/") || address.contains("Ecore.ecore#") => Ok(None),
            None => Err(user.place.error(format!("`{address}` is in none of the imported .ecore files"))),
        }
    }

    fn declarations(&self, file: usize, used: &mut BTreeSet<usize>) -> Result<String> {
        let own: Vec<_> = self.classifiers.iter().filter(|classifier| classifier.file == file).collect();
        let mut text = String::new();
        for package in own.chunk_by(|a, b| a.package == b.package) {
            let mut inside = String::new();
            for classifier in package {
                match kind(&classifier.tag) {
                    "EClass" => inside += &self.class(classifier, used)?,
                    "EEnum" => inside += &enumeration(classifier)?,
                    _ => {}
                }
            }
            // Several files may each have a package of mere data types, under the same name.
            if !inside.is_empty() {
                text += &generated::package(&package[0].package, &inside);
            }
        }
        Ok(text)
    }

    /// The node class, and an edge class for each of its references.
    fn class(&self, class: &Classifier, used: &mut BTreeSet<usize>) -> Result<String> {
        let name = mapped(class.tag.need("name")?);
        let (mut parents, mut attributes, mut edges) = (Vec::new(), Vec::new(), String::new());
        for address in &class.parents {
            parents.extend(self.need(address, &class.tag, class.file, used)?.map(Classifier::full_name).transpose()?);
        }
        for feature in &class.members {
            let address = addresses(feature.get("eType").unwrap_or_default()).next();
            if kind(feature) == "EReference" {
                let target = address.and_then(|address| self.find(address, class.file));
                edges += &reference(&name, feature, target.map(Classifier::full_name).transpose()?)?;
                continue;
            }
            let declared = address.map(|address| self.need(address, feature, class.file, used)).transpose()?.flatten();
            let ty = match declared {
                Some(ty) if kind(&ty.tag) == "EEnum" => ty.full_name()?,
                Some(ty) => basic_type([ty.tag.get("name"), ty.tag.get("instanceClassName")]),
                None => basic_type([address, None]),
            };
            let note = if feature.get("iD") == Some("true") { format!("[{IS_ID}=true]") } else { String::new() };
            attributes.push(format!("{}{note}:{ty}", mapped(feature.need("name")?)));
        }
        let modifier = if class.tag.get("abstract") == Some("true") { "abstract " } else { "" };
        let head = format!("{modifier}node class {name}[{NAMESPACE}={}]", quoted(&class.namespace));
        Ok(generated::class(&head, &parents, &attributes) + &edges)
    }
}

fn read_members<'a>(xml: &mut Reader<'a>, classifier: &mut Classifier<'a>) -> Result<()> {
    let link = |tag: &Tag| {
        tag.get("eClassifier").or(tag.get("href")).and_then(|link| addresses(link).next()).map(str::to_owned)
    };
    while let Some(mut member) = xml.child()? {
        while let Some(child) = xml.child()? {
            if matches!(child.local_name(), "eGenericType" | "eType") {
                member.attributes.extend(link(&child).map(|address| ("eType".to_owned(), address)));
            }
            xml.skip()?;
        }
        match member.local_name() {
            "eStructuralFeatures" | "eLiterals" => classifier.members.push(member),
            "eGenericSuperTypes" | "eSuperTypes" => classifier.parents.extend(link(&member)),
            _ => {}
        }
    }
    Ok(())
}

fn reference(owner: &str, feature: &Tag, target: Option<String>) -> Result<String> {
    let mut head = format!("edge class {owner}_{}", identifier(feature.need("name")?));
    if feature.get("containment") == Some("true") {
        let target = target.map(|class| format!(", {TARGET}={}", quoted(&class))).unwrap_or_default();
        head += &format!("[{CONTAINMENT}=true{target}]");
    }
    let ordering = (feature.get("ordered") != Some("false")).then(|| format!("{ORDERING}:int"));
    Ok(generated::class(&head, &[], ordering.as_slice()))
}

/// An item that XMI spells differently from its name has that spelling as an annotation of the enum.
fn enumeration(enumeration: &Classifier) -> Result<String> {
    let (mut items, mut spellings) = (Vec::new(), Vec::new());
    for literal in &enumeration.members {
        let name = literal.need("name")?;
        let number = literal.get("value").map(|number| number.trim().parse::<i32>()).transpose();
        let number = number.map_err(|_| literal.place.error(format!("the value of `{name}` is not an int")))?;
        items.push(mapped(name) + &number.map(|number| format!(" = {number}")).unwrap_or_default());
        let spelling = literal.get("literal").unwrap_or(name);
        if spelling != identifier(name) {
            spellings.push(format!("{}={}", mapped(name), quoted(spelling)));
        }
    }
    let notes = if spellings.is_empty() { String::new() } else { format!("[{}]", spellings.join(", ")) };
    Ok(format!("enum {}{notes} {{ {} }}\n", mapped(enumeration.tag.need("name")?), items.join(", ")))
}

/// The type for a data type of Ecore, UML or Java, by the first of `names` that is known. All others are strings.
fn basic_type(names: [Option<&str>; 2]) -> String {
    let known = |name: &str| {
        let name = name.rsplit(['/', '.']).next()?;
        Some(match &*name.strip_prefix('E').unwrap_or(name).trim_end_matches("Object").to_lowercase() {
            "boolean" => "boolean",
            "byte" => "byte",
            "short" => "short",
            "int" | "integer" | "unlimitednatural" => "int",
            "long" | "biginteger" | "bigdecimal" => "long",
            "float" => "float",
            "double" | "real" => "double",
            "string" => "string",
            _ => return None,
        })
    };
    names.into_iter().flatten().find_map(known).unwrap_or("string").to_owned()
}
