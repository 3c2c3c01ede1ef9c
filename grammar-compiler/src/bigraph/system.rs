//! A reactive system that is built in code, or read from a `.big` file.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use graphwright_formats::bigraph::Structure;
use graphwright_front::diagnostics::Diagnostics;
use graphwright_import::bigraph::system::{Predicate, System};
use graphwright_import::bigraph::{big, write};
use graphwright_io::atomic;
use graphwright_runtime::{Error, Result};

use super::{Bigraph, Rule, Signature};

/// An initial bigraph, with rules and predicates.
#[derive(Debug, Clone)]
pub struct ReactiveSystem {
    /// Without its initial state.
    system: System,
    initial: Bigraph,
    warnings: String,
}

impl ReactiveSystem {
    /// A system without rules. All its bigraphs must keep to the signature.
    pub fn new(signature: Signature, initial: Bigraph) -> Result<Self> {
        for control in signature.controls() {
            control.place_sort().into_iter().flatten().try_for_each(|child| signature.control(child).map(drop))?;
        }
        let mut system = System { signature, initial: initial.into_structure(), ..System::default() };
        adopt(&mut system.signature, &mut system.initial)?;
        Self::of(system, String::new())
    }

    /// Reads a `.big` file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::reading(|diagnostics| big::read(path.as_ref(), diagnostics))
    }

    /// Reads the text of a `.big` file.
    pub fn parse(text: &str) -> Result<Self> {
        Self::reading(|diagnostics| big::parse(Path::new("model.big"), text, diagnostics))
    }

    fn reading(read: impl FnOnce(&mut Diagnostics) -> Option<System>) -> Result<Self> {
        let mut diagnostics = Diagnostics::default();
        let system = read(&mut diagnostics).ok_or_else(|| Error::new(diagnostics.to_string()))?;
        Self::of(system, diagnostics.to_string())
    }

    fn of(mut system: System, warnings: String) -> Result<Self> {
        let initial = Bigraph::checked(std::mem::take(&mut system.initial))?;
        Ok(Self { system, initial, warnings })
    }

    /// What reading found doubtful, as text.
    pub fn warnings(&self) -> &str {
        &self.warnings
    }

    /// Its controls.
    pub fn signature(&self) -> &Signature {
        &self.system.signature
    }

    /// The bigraph that it starts from.
    pub fn initial(&self) -> &Bigraph {
        &self.initial
    }

    /// Fails if the interfaces of the two sides differ, or if the rule could break a sort.
    pub fn add_rule(&mut self, Rule(mut rule): Rule) -> Result<()> {
        let signature = &mut self.system.signature;
        let conditions = rule.conditions.iter_mut().map(|condition| &mut condition.pattern);
        let adopted = conditions.chain([&mut rule.redex, &mut rule.reactum]).try_for_each(|it| adopt(signature, it));
        let checked = adopted.and_then(|()| rule.check(signature));
        checked.map_err(|cause| Error::new(format!("in the rule `{}`: {cause}", rule.name)))?;
        self.system.rules.push(rule);
        Ok(())
    }

    /// Adds a test, for sequences and formulas, that holds wherever `pattern` occurs.
    pub fn add_predicate(&mut self, name: &str, pattern: Bigraph) -> Result<()> {
        self.add_test(name, pattern, false)
    }

    /// Adds a test that holds in the states that are isomorphic to `state`.
    pub fn add_state(&mut self, name: &str, state: Bigraph) -> Result<()> {
        self.add_test(name, state, true)
    }

    fn add_test(&mut self, name: &str, pattern: Bigraph, is_whole: bool) -> Result<()> {
        let mut predicate = Predicate { name: name.to_owned(), pattern: pattern.into_structure(), is_whole };
        adopt(&mut self.system.signature, &mut predicate.pattern)?;
        predicate.check().map_err(|cause| Error::new(format!("in the predicate `{name}`: {cause}")))?;
        self.system.predicates.push(predicate);
        Ok(())
    }

    /// Makes the rules ready to run, as [`load`](crate::load) does. Needs the feature `load`.
    ///
    /// The grammar has each rule and predicate under its name, and a sequence `step` that makes one random reaction.
    #[cfg(feature = "load")]
    pub fn grammar(&self) -> Result<graphwright_runtime::Grammar> {
        let grammar = write::grammar(&mut self.system.clone(), self.initial.structure())?;
        let files = [(write::MODEL.to_owned(), grammar.model), (write::RULES.to_owned(), grammar.rules)];
        let folder = crate::toolchain::keep_translation(&files).map_err(|error| Error::new(error.to_string()))?;
        crate::load(folder.join(write::RULES)).map_err(|error| Error::new(error.to_string()))
    }

    /// The initial state, as a graph of [`grammar`](Self::grammar). [`Bigraph::of_graph`] reads it back.
    #[cfg(feature = "load")]
    pub fn start(&self) -> Result<graphwright_runtime::Graph> {
        self.initial.to_graph(&self.grammar()?)
    }

    /// Writes the four files of `grw import` into a folder, replacing any of those names, and gives the rule file.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<PathBuf> {
        let (folder, initial) = (folder.as_ref(), self.initial.structure().clone());
        let translation = write::translation(System { initial, ..self.system.clone() })?;
        let mut files = translation.files.iter();
        let written = fs::create_dir_all(folder)
            .and_then(|()| files.try_for_each(|(name, text)| atomic::write(&folder.join(name), text)));
        written.map_err(|cause| Error::new(format!("cannot write to {}: {cause}", folder.display())))?;
        Ok(folder.join(translation.rules))
    }
}

/// Gives the nodes the signature's own controls, with their sorts.
fn adopt(signature: &mut Signature, structure: &mut Structure) -> Result<()> {
    structure.nodes.iter().try_for_each(|node| signature.control(node.control.name()).map(drop))?;
    signature.learn(structure)?;
    for node in &mut structure.nodes {
        node.control = Arc::clone(signature.shared(node.control.name())?);
    }
    structure.violation().map_or(Ok(()), |(_, violation)| Err(Error::new(violation)))
}
