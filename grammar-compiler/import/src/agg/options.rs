//! The options of a grammar. One that is absent is off.

use graphwright_core::error::Result;

use super::Warnings;
use crate::xml::Element;

/// How much of the type graph is enforced.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Nothing,
    Types,
    Maxima,
    Minima,
}

pub struct Options {
    pub is_directed: bool,
    pub has_parallel_edges: bool,
    pub level: Level,
    switched_on: Vec<String>,
}

impl Options {
    pub fn read(system: &Element, warnings: &Warnings) -> Result<Self> {
        let level = match tagged(system, "TypeGraphLevel") {
            None | Some("DISABLED" | "ENABLED_INHERITANCE") => Level::Nothing,
            Some("ENABLED") => Level::Types,
            Some("ENABLED_MAX") => Level::Maxima,
            Some("ENABLED_MAX_MIN") => Level::Minima,
            Some(other) => return Err(system.error(format!("`{other}` is no level of the type graph"))),
        };
        let switched_on = system.all("TaggedValue").filter(|tag| tag.get("TagValue") == Some("true"));
        let mut switched_on: Vec<_> = switched_on.filter_map(|tag| tag.get("Tag")).map(str::to_owned).collect();
        if tagged(system, "GACs").is_none() {
            switched_on.push("GACs".to_owned());
        }
        let is_on = |attribute| system.get(attribute) != Some("false");
        let options =
            Self { is_directed: is_on("directed"), has_parallel_edges: is_on("parallel"), level, switched_on };
        for option in ["resetGraph", "eachRuleToApply"].into_iter().filter(|option| options.has(option)) {
            warnings.add(system, format!("the option `{option}` is not supported, and is left out"));
        }
        Ok(options)
    }

    pub fn has(&self, option: &str) -> bool {
        self.switched_on.iter().any(|tag| tag == option)
    }
}

/// The value of the child `<TaggedValue Tag=…>`. Older files capitalise some tags.
pub fn tagged<'x>(parent: &'x Element, tag: &str) -> Option<&'x str> {
    let is_wanted = |child: &&Element| child.get("Tag").is_some_and(|name| name.eq_ignore_ascii_case(tag));
    parent.all("TaggedValue").find(is_wanted)?.get("TagValue")
}

pub fn is_enabled(element: &Element) -> bool {
    element.get("enabled") != Some("false")
}

pub fn is_set(element: &Element, attribute: &str) -> bool {
    element.get(attribute) == Some("true")
}
