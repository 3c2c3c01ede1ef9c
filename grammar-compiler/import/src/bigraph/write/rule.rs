//! A reaction as a rule, and a predicate as a test.

use graphwright_formats::bigraph::Place;
use graphwright_formats::printer::{self, Names, block, original_name, quoted};

use super::pairing::Pairing;
use super::pattern::{Demands, Pattern};
use super::rewrite::{self, expression};
use super::vocabulary::{Vocabulary, real};
use crate::bigraph::reaction::{Condition, Reaction};
use crate::bigraph::system::Predicate;

pub struct RuleWriter<'v> {
    vocabulary: &'v Vocabulary,
    /// Whether a pattern so far needs unique ids.
    pub orders_elements: bool,
}

impl<'v> RuleWriter<'v> {
    pub fn new(vocabulary: &'v Vocabulary) -> Self {
        Self { vocabulary, orders_elements: false }
    }

    /// The variables of a pattern must differ from the classes, and from the one that `Pattern::lines` uses.
    fn scope(&self) -> Names {
        let mut names = self.vocabulary.names.clone();
        names.fresh("further");
        names
    }

    fn lines(&mut self, pattern: &Pattern, conditions: Vec<String>) -> Vec<String> {
        self.orders_elements |= !pattern.orders().is_empty();
        pattern.lines(conditions)
    }

    pub fn test(&mut self, name: &str, reported: &str, predicate: &Predicate) -> String {
        let demands = Demands { is_whole: predicate.is_whole, ..Demands::default() };
        let pattern = Pattern::new(&predicate.pattern, self.vocabulary, &mut self.scope(), demands);
        let notes = [original_name(reported, name), vec![occurrence(&pattern)]].concat();
        printer::Action { keyword: "test", name, annotations: &notes, ..Default::default() }
            .text(&self.lines(&pattern, Vec::new()))
    }

    pub fn rule(&mut self, name: &str, rule: &Reaction) -> String {
        let (pairing, mut names) = (Pairing::new(rule), self.scope());
        // A site directly in a region could as well be empty, unless the rule does something with its content.
        let greedy_roots = rule.redex.sites.iter().enumerate().filter_map(|(site, &parent)| match parent {
            Place::Root(root) if !rule.conditions.is_empty() || rule.destinations(site) != [parent] => Some(root),
            _ => None,
        });
        let (greedy_roots, moved) = (greedy_roots.collect(), rewrite::moved(rule, &pairing));
        let demands = Demands { reactum: Some(&rule.reactum), greedy_roots, moved, ..Demands::default() };
        let redex = Pattern::new(&rule.redex, self.vocabulary, &mut names, demands);

        let guards = rule.guards.iter().map(|guard| expression(guard, &redex, self.vocabulary).to_string()).collect();
        let mut lines = self.lines(&redex, guards);
        lines.extend(rule.conditions.iter().map(|condition| self.condition(condition, &redex, &mut names)));
        lines.push(block("modify", &rewrite::lines(rule, &pairing, &redex, self.vocabulary, &mut names)));

        let mut notes = original_name(&rule.name, name);
        notes.extend(rule.is_unused.then(|| "enabled=false".to_owned()));
        notes.extend(rule.priority.map(|priority| format!("priority={priority}")));
        notes.extend(rule.is_instantaneous.then(|| "instantaneous=true".to_owned()));
        notes.extend(rule.chance.map(|(kind, value)| format!("{kind}={}", real(value))));
        notes.extend(rule.action.as_ref().map(|action| format!("action={}", quoted(action))));
        notes.push(occurrence(&redex));
        printer::Action { keyword: "rule", name, annotations: &notes, ..Default::default() }.text(&lines)
    }

    fn condition(&mut self, condition: &Condition, redex: &Pattern, names: &mut Names) -> String {
        let (structure, demands) = (&condition.pattern, Demands { is_nested: true, ..Demands::default() });
        let (pattern, mut places) = (Pattern::new(structure, self.vocabulary, names, demands), Vec::new());
        if condition.is_in_parameter {
            for &top in structure.roots.iter().flatten() {
                let (name, control) = (&pattern.nodes[top], structure.nodes[top].control.name());
                let alike = redex.structure.nodes.iter().zip(&redex.nodes).filter(|it| it.0.control.name() == control);
                places.extend(alike.map(|(_, matched)| format!("{name} != {matched}")));
                places.push(redex.covers(name).to_string());
            }
        } else {
            places.extend(pattern.nodes.iter().map(|name| redex.covers(name).prefixed("!").to_string()));
        }
        block(if condition.is_negated { "negative" } else { "independent" }, &self.lines(&pattern, places))
    }
}

/// Matches that cover the same nodes and closed edges are one occurrence.
fn occurrence(pattern: &Pattern) -> String {
    let edges = pattern.structure.edges().into_iter().filter_map(|edge| pattern.links[edge].as_deref());
    let covered: Vec<_> = pattern.structure.preorder().map(|node| pattern.nodes[node].as_str()).chain(edges).collect();
    format!("occurrence=\"{}\"", covered.join(" "))
}
