//! Writes graphs as patterns: a left side, and the conditions that extend its match.

use std::collections::HashSet;

use graphwright_core::error::Result;
use graphwright_formats::printer::{Arrow, Names, assignment, block, conditions, identifier};
use indexmap::IndexMap;

use super::Context;
use super::expression::{Code, Variables, translate};
use super::graph::{Graph, Item};
use super::java::Java;
use super::rule::{Condition, Nested, Test};
use super::value::Type;

/// A formula may name a condition twice, so nesting could multiply the text.
const MOST_CONDITIONS: usize = 5_000;

/// An element of a pattern.
#[derive(Clone)]
pub struct Local {
    pub name: String,
    pub class: usize,
}

/// The pattern for one graph.
pub struct Level {
    /// One for each item.
    pub locals: Vec<Local>,
    pub graphlets: Vec<String>,
    pub conditions: Vec<String>,
    /// With those of the levels around it.
    pub variables: Variables,
    /// Those that get their value here, in the order written.
    pub bound: Vec<String>,
}

impl Level {
    pub fn statements(&self) -> Vec<String> {
        self.graphlets.iter().cloned().chain(conditions(&self.conditions)).collect()
    }
}

/// Writes one rule or test.
pub struct Writer<'a> {
    pub context: &'a Context<'a>,
    pub names: Names,
    elements: usize,
    written_conditions: usize,
    /// Each goes to the outermost levels that know all its variables.
    pub tests: &'a [Test<'a>],
    pub placed_tests: HashSet<usize>,
    pub ever_bound: HashSet<String>,
    /// The `def` variables of the rule that still wait for a positive condition to yield their value.
    pub awaited: IndexMap<String, Code>,
}

impl<'a> Writer<'a> {
    pub fn new(context: &'a Context<'a>, tests: &'a [Test<'a>]) -> Self {
        Self {
            context,
            names: context.types.names.clone(),
            elements: 0,
            written_conditions: 0,
            tests,
            placed_tests: HashSet::new(),
            ever_bound: HashSet::new(),
            awaited: IndexMap::new(),
        }
    }

    pub fn new_local(&mut self, class: usize) -> Local {
        let letters = self.class_name(class).chars().filter(char::is_ascii_alphabetic).take(12);
        self.elements += 1;
        let stem = letters.collect::<String>().to_lowercase();
        Local {
            name: self.names.fresh(&format!("{}{}", if stem.is_empty() { "x" } else { &stem }, self.elements)),
            class,
        }
    }

    pub fn class_name(&self, class: usize) -> &'a str {
        &self.context.types.classes[class].identifier
    }

    /// `-inner->`, or `inner` for a node.
    pub fn drawn(&self, class: usize, inner: &str) -> String {
        if self.context.types.classes[class].is_edge { self.arrow().around(inner) } else { inner.to_owned() }
    }

    pub fn arrow(&self) -> Arrow {
        Arrow::directed_if(self.context.options.is_directed)
    }

    /// The statement that declares `local` for `item`, whose ends are among `locals`.
    pub fn declaration(&self, item: &Item, local: &Local, locals: &[Local]) -> String {
        let declared = format!("{}:{}", local.name, self.class_name(local.class));
        match item.ends {
            None => declared + ";",
            Some([source, target]) => self.arrow().graphlet(&locals[source].name, &declared, &locals[target].name),
        }
    }

    /// `outer` gives the elements that an item already has, and `variables` those that have a value.
    pub fn level(
        &mut self,
        graph: &Graph,
        outer: &dyn Fn(usize) -> Vec<Local>,
        variables: &Variables,
        is_top: bool,
    ) -> Result<Level> {
        let (locals, graphlets, conditions, bound) = Default::default();
        let mut level = Level { locals, graphlets, conditions, variables: variables.clone(), bound };
        for (position, item) in graph.items.iter().enumerate() {
            let local = self.element(item, &outer(position), &mut level);
            level.locals.push(local);
        }
        // An expression may read a variable that a later item binds.
        for binds in [true, false] {
            for (position, item) in graph.items.iter().enumerate() {
                for (attribute, term) in item.values.iter().filter(|it| matches!(it.1, Java::Variable(_)) == binds) {
                    self.attribute(position, *attribute, term, &mut level)
                        .map_err(|cause| item.written.error(cause))?;
                }
            }
        }
        for (position, test) in self.tests.iter().enumerate() {
            let is_known = |known: &Variables| test.java.variables().iter().all(|name| known.contains_key(*name));
            if is_known(&level.variables) && (is_top || !is_known(variables)) {
                level.conditions.push(self.test(test, &level.variables)?);
                self.placed_tests.insert(position);
            }
        }
        self.ever_bound.extend(level.variables.keys().cloned());
        Ok(level)
    }

    pub fn test(&self, test: &Test, variables: &Variables) -> Result<String> {
        let code = translate(&test.java, variables, self.context).and_then(|code| code.cast(Type::Boolean));
        code.map(|code| code.text.to_string()).map_err(|cause| test.written.error(cause))
    }

    fn element(&mut self, item: &Item, outer: &[Local], level: &mut Level) -> Local {
        let Some((first, glued)) = outer.split_first() else {
            let local = self.new_local(item.class);
            level.graphlets.push(self.declaration(item, &local, &level.locals));
            return local;
        };
        level.conditions.extend(glued.iter().map(|other| format!("{} == {}", first.name, other.name)));
        if self.context.types.is_a(first.class, item.class) {
            return first.clone();
        }
        let narrowed = self.new_local(item.class);
        let cast = format!("{}:{}<{}>", narrowed.name, self.class_name(item.class), first.name);
        level.graphlets.push(self.drawn(item.class, &cast) + ";");
        narrowed
    }

    fn attribute(&self, position: usize, attribute: usize, term: &Java, level: &mut Level) -> Result<()> {
        let (owner, attribute) = (&level.locals[position].name, &self.context.types.attributes[attribute]);
        let read = Code::atom(format!("{owner}.{}", attribute.identifier), attribute.ty);
        if attribute.may_be_unset && !attribute.ty.is_text() {
            level.conditions.push(format!("!{owner}.{}", attribute.unset_flag));
        }
        match term {
            Java::Variable(name) if !level.variables.contains_key(name) => {
                if attribute.may_be_unset && attribute.ty.is_text() {
                    level.conditions.push(format!("{} != null", read.text));
                }
                level.variables.insert(name.clone(), read);
                level.bound.push(name.clone());
            }
            _ => {
                let mut wanted = translate(term, &level.variables, self.context)?;
                if attribute.ty == Type::Float {
                    wanted = wanted.cast(Type::Float)?;
                }
                if wanted.text != read.text {
                    level.conditions.push(read.binary("==", wanted, self.context)?.text.to_string());
                }
            }
        }
        Ok(())
    }

    /// The level of a condition on a match of `outer`.
    pub fn extension(&mut self, condition: &Condition, outer: &Level) -> Result<Level> {
        self.written_conditions += 1;
        if self.written_conditions > MOST_CONDITIONS {
            return Err(condition
                .written
                .error(format!("this makes more than {MOST_CONDITIONS} conditions in one rule")));
        }
        let mapped = |item| condition.morphism.originals(item).map(|original| outer.locals[original].clone()).collect();
        let mut level = self.level(&condition.graph, &mapped, &outer.variables, false)?;
        level.graphlets.insert(0, "pattern;".to_owned());
        Ok(level)
    }

    /// `keyword kind_name`
    pub fn head(&mut self, keyword: &str, kind: &str, name: &str) -> String {
        let name = if name.is_empty() { kind.to_owned() } else { format!("{kind}_{}", identifier(name)) };
        format!("{keyword} {}", self.names.fresh(&name))
    }

    pub fn forbidden(&mut self, condition: &Condition, outer: &Level) -> Result<String> {
        let level = self.extension(condition, outer)?;
        Ok(block(&self.head("negative", "nac", condition.name), &level.statements()))
    }

    pub fn required(&mut self, condition: &Condition, outer: &Level) -> Result<String> {
        let level = self.extension(condition, outer)?;
        let mut statements = level.statements();
        let yielded = level.bound.iter().filter_map(|name| Some((self.awaited.shift_remove(name)?, name)));
        let yields: Vec<_> = yielded
            .map(|(target, name)| format!("yield {}", assignment(target.text, &level.variables[name].text)))
            .collect();
        if !yields.is_empty() {
            statements.extend(["---".to_owned(), block("yield", &yields)]);
        }
        Ok(block(&self.head("independent", "pac", condition.name), &statements))
    }

    /// The statements that match where the formula over the nested conditions has the value `truth`.
    pub fn nested(&mut self, nested: &Nested, truth: bool, outer: &Level) -> Result<Vec<String>> {
        nested.formula.write(truth, &mut |position, keyword, negates| {
            let condition = &nested.conditions[position];
            let level = self.extension(condition, outer)?;
            let head = self.head(keyword, "ac", condition.name);
            Ok(block(&head, &[level.statements(), self.nested(&condition.nested, !negates, &level)?].concat()))
        })
    }
}
