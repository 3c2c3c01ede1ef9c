//! The annotations that say how rules and classes take part in reports, strategies and exploration.

use super::{Actions, Annotations, Class, ClassId, Model, Rule, RuleId, annotation};
use crate::error::{Error, Result};

/// What the instances of a class count as in reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Counted {
    Node,
    Edge,
    Nothing,
}

fn flag(annotations: &Annotations, key: &str) -> Option<bool> {
    annotation(annotations, key).map(|value| value != "false")
}

impl Rule {
    /// What reports call it. Rules with the same such name report as one.
    pub fn reported_name(&self) -> &str {
        annotation(&self.annotations, "name").unwrap_or(&self.name)
    }

    /// Whether it has `[key]` or `[key=true]`.
    pub fn has_flag(&self, key: &str) -> bool {
        flag(&self.annotations, key) == Some(true)
    }

    /// An auxiliary rule is left out of reports and of "all rules".
    pub fn is_auxiliary(&self) -> bool {
        self.has_flag("auxiliary")
    }

    /// The matches of a disabled rule are counted, but never rewritten.
    pub fn is_enabled(&self) -> bool {
        flag(&self.annotations, "enabled") != Some(false)
    }

    /// Whether it is among the rules that a strategy may apply, given its arguments.
    pub fn makes_steps(&self) -> bool {
        !self.is_test && self.is_enabled() && !self.is_auxiliary() && annotation(&self.annotations, "kernel").is_none()
    }

    /// Whether this test must hold in a consistent graph.
    pub fn is_constraint(&self) -> bool {
        self.has_flag("constraint")
    }

    /// Lower ranks come first. A rule without a priority, or with 0, has the last.
    pub fn priority_rank(&self) -> Result<u32> {
        Ok(self.whole_number("priority")?.filter(|&priority| priority > 0).unwrap_or(u32::MAX))
    }

    /// 0 unless it is given.
    pub fn layer(&self) -> Result<u32> {
        Ok(self.whole_number("layer")?.unwrap_or(0))
    }

    pub(crate) fn whole_number(&self, key: &str) -> Result<Option<u32>> {
        let parse = |value: &str| value.parse().map_err(|_| self.wrong_annotation(key, "a whole number from 0 up"));
        annotation(&self.annotations, key).map(parse).transpose()
    }

    /// The error for an annotation whose value is not `wanted`.
    pub fn wrong_annotation(&self, key: &str, wanted: &str) -> Error {
        let place = &self.place;
        let name = &self.name;
        let value = annotation(&self.annotations, key).unwrap_or_default();
        Error::new(format!("{place}: the `{key}` of `{name}` must be {wanted}, but is `{value}`"))
    }
}

impl Actions {
    /// "All rules": those that are enabled, not auxiliary, and need no arguments.
    pub fn applicable_rules(&self) -> impl Iterator<Item = RuleId> {
        self.rule_ids().filter(|&id| self[id].makes_steps() && self[id].parameters.is_empty())
    }

    /// The rules and tests that a user means by `name`: those that report as it, or else the one declared so.
    pub fn rules_called(&self, name: &str) -> Result<Vec<RuleId>> {
        let mut rules: Vec<_> = self.rule_ids().filter(|&id| self[id].reported_name() == name).collect();
        if rules.is_empty() {
            rules.extend(self.rule_named(name));
        }
        if rules.is_empty() {
            let meant = crate::suggest::nearest(name, self.rules.iter().map(Rule::reported_name));
            let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
            return Err(Error::new(format!("there is no rule or test `{name}`{hint}")));
        }
        Ok(rules)
    }

    /// The same, but for those with parameters, which must not be all.
    pub fn callable_as(&self, name: &str) -> Result<Vec<RuleId>> {
        let (callable, others): (Vec<_>, _) =
            self.rules_called(name)?.into_iter().partition(|&id| self[id].parameters.is_empty());
        match others.first().filter(|_| callable.is_empty()).map(|&id| &self[id].place) {
            Some(place) => {
                Err(Error::new(format!("{place}: `{name}` has parameters, for which there are no arguments")))
            }
            None => Ok(callable),
        }
    }

    /// The rules and tests under each of `names`, or, if there are none, under each name that reports show.
    pub fn reported(&self, names: &[String]) -> Result<Vec<(String, Vec<RuleId>)>> {
        let mut groups = Vec::<(String, Vec<RuleId>)>::new();
        for name in names {
            if groups.iter().all(|(known, _)| known != name) {
                groups.push((name.clone(), self.callable_as(name)?));
            }
        }
        let is_shown = |&id: &RuleId| names.is_empty() && self[id].parameters.is_empty() && !self[id].is_auxiliary();
        for id in self.rule_ids().filter(is_shown) {
            match groups.iter_mut().find(|(name, _)| name == self[id].reported_name()) {
                Some((_, rules)) => rules.push(id),
                None => groups.push((self[id].reported_name().to_owned(), vec![id])),
            }
        }
        Ok(groups)
    }
}

impl Class {
    /// What reports call it. Classes with the same such name report as one.
    pub fn reported_name(&self) -> &str {
        annotation(&self.annotations, "name").unwrap_or(&self.name)
    }
}

impl Model {
    /// The annotation `key` of `class`, or else of its nearest ancestor that has one.
    pub fn inherited_annotation(&self, class: ClassId, key: &str) -> Option<&str> {
        let holders = self[class].ancestors().iter().map(|&id| &self[id]);
        let found =
            holders.filter_map(|holder| Some((holder.ancestors().len(), annotation(&holder.annotations, key)?)));
        found.max_by_key(|&(nearness, _)| nearness).map(|(_, value)| value)
    }

    pub fn counted_as(&self, class: ClassId) -> Result<Counted> {
        match self.inherited_annotation(class, "counts") {
            Some("node") => Ok(Counted::Node),
            Some("edge") => Ok(Counted::Edge),
            Some("none") => Ok(Counted::Nothing),
            Some(other) => Err(Error::new(format!(
                "the `counts` of the class `{}` must be \"node\", \"edge\" or \"none\", but is `{other}`",
                self[class].name
            ))),
            None if self[class].is_node() => Ok(Counted::Node),
            None if self[class].is_edge() => Ok(Counted::Edge),
            None => Ok(Counted::Nothing),
        }
    }
}
