//! A reactive system, whichever way it was written.

use graphwright_core::error::{Error, Result};
use graphwright_formats::bigraph::{Kind, Signature, Structure};

use super::expression::Expr;
use super::reaction::Reaction;

/// A pattern becomes as many nested loops as it has nodes and ports.
const LARGEST_PATTERN: usize = 400;

#[derive(Debug, Clone, Default)]
pub struct System {
    pub signature: Signature,
    pub initial: Structure,
    /// Several may have one name.
    pub rules: Vec<Reaction>,
    pub predicates: Vec<Predicate>,
}

#[derive(Debug, Clone)]
pub struct Predicate {
    pub name: String,
    pub pattern: Structure,
    /// Whether the state must be isomorphic to the pattern, rather than contain it.
    pub is_whole: bool,
}

impl Predicate {
    pub fn check(&self) -> Result<()> {
        if self.is_whole && !(self.pattern.sites.is_empty() && self.pattern.inner.is_empty()) {
            return Err(Error::new("a bigraph that states are compared with can have no sites or inner names"));
        }
        check_pattern(&self.pattern)
    }
}

pub fn check_pattern(pattern: &Structure) -> Result<()> {
    if pattern.roots.len() + pattern.nodes.iter().map(|node| 1 + node.ports.len()).sum::<usize>() > LARGEST_PATTERN {
        return Err(Error::new(format!("a pattern can have at most {LARGEST_PATTERN} regions, nodes and ports")));
    }
    pattern.violation().map_or(Ok(()), |(_, violation)| Err(Error::new(violation)))
}

/// The one node that has this name.
pub(crate) fn node_named(structure: &Structure, name: &str, side: &str) -> Result<usize> {
    let mut found = (0..structure.nodes.len()).filter(|&node| structure.nodes[node].name.as_deref() == Some(name));
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(only),
        (None, _) => Err(Error::new(format!("the {side} has no node `{name}`"))),
        _ => Err(Error::new(format!("the {side} has several nodes called `{name}`"))),
    }
}

pub(crate) fn attribute_kind(signature: &Signature, redex: &Structure, node: &str, name: &str) -> Result<Kind> {
    let control = redex.nodes[node_named(redex, node, "redex")?].control.name();
    let known = signature.attributes(control).iter().find(|attribute| attribute.0 == name);
    known
        .map(|attribute| attribute.1)
        .ok_or_else(|| Error::new(format!("no node `{control}` has an attribute `{name}`")))
}

impl System {
    /// Makes the signature know every attribute and its type, and checks the rules' expressions against them.
    pub(crate) fn infer_attributes(&mut self, initial: &Structure) -> Result<()> {
        let Self { signature, rules, predicates, .. } = self;
        let conditions = rules.iter().flat_map(|rule| &rule.conditions).map(|condition| &condition.pattern);
        let sides = rules.iter().flat_map(|rule| [&rule.redex, &rule.reactum]);
        let mut all =
            [initial].into_iter().chain(sides).chain(conditions).chain(predicates.iter().map(|it| &it.pattern));
        all.try_for_each(|structure| signature.learn(structure))?;

        let kind = |signature: &Signature, rule: &Reaction, expr: &Expr| {
            let kind = expr.kind(&|node, name| attribute_kind(signature, &rule.redex, node, name));
            kind.map_err(|cause| Error::new(format!("in the rule `{}`: {cause}", rule.name)))
        };
        // An update can widen or introduce an attribute that another one reads.
        let mut earlier = Vec::new();
        let known = |kinds: &[Result<Kind>]| Vec::from_iter(kinds.iter().map(|kind| kind.as_ref().ok().copied()));
        loop {
            let mut kinds = Vec::new();
            for (rule, update) in rules.iter().flat_map(|rule| rule.updates.iter().map(move |update| (rule, update))) {
                let found = kind(signature, rule, &update.value);
                if let Ok(found) = found {
                    let learnt = signature.learn_attribute(
                        rule.reactum.nodes[update.node].control.name(),
                        &update.attribute,
                        found,
                    );
                    learnt.map_err(|error| Error::new(format!("in the rule `{}`: {error}", rule.name)))?;
                }
                kinds.push(found);
            }
            let is_settled = known(&kinds) == known(&earlier);
            earlier = kinds;
            if is_settled {
                break;
            }
        }
        earlier.into_iter().try_for_each(|kind| kind.map(drop))?;
        for (rule, guard) in rules.iter().flat_map(|rule| rule.guards.iter().map(move |guard| (rule, guard))) {
            if kind(signature, rule, guard)? != Kind::Boolean {
                return Err(Error::new(format!("in the rule `{}`: a guard must be true or false", rule.name)));
            }
        }
        Ok(())
    }
}
