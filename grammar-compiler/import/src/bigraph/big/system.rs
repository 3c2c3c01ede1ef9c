//! From the declarations of a `.big` file to a reactive system, with a rule for each combination of parameters.

use std::collections::HashSet;

use graphwright_core::error::{Error, Result};
use graphwright_formats::bigraph::{Scalar, Signature};
use graphwright_front::diagnostics::{Diagnostics, Severity};
use indexmap::IndexMap;

use super::ast::{Call, Declaration, Model, Rule, Values};
use super::evaluate::{Bindings, Evaluator, unknown};
use super::{Diagnostic, Parsed};
use crate::bigraph::expression::as_real;
use crate::bigraph::families;
use crate::bigraph::reaction::{Condition, Reaction};
use crate::bigraph::system::{Predicate, System};

/// Of the values of a parameter, and of the instances of a rule or predicate.
const MOST_INSTANCES: usize = 20_000;

struct Assembler<'m, 't> {
    model: &'m Model<'t>,
    evaluator: Evaluator<'m, 't>,
    rules: IndexMap<&'t str, &'m Declaration<'t, Rule<'t>>>,
    /// The parameters of the system.
    domains: IndexMap<&'t str, Vec<Scalar>>,
}

pub fn assemble(model: &Model, diagnostics: &mut Diagnostics) -> Parsed<System> {
    let mut signature = Signature::new();
    for control in &model.controls {
        signature.add(control.body.clone()).map_err(|error| Diagnostic::at(control.name.span, error.to_string()))?;
    }
    for control in &model.controls {
        let unknown = control.body.place_sort().into_iter().flatten().find_map(|child| signature.position(child).err());
        unknown.map_or(Ok(()), |error| Err(Diagnostic::at(control.name.span, error.to_string())))?;
    }
    if let Some(&reward) = model.rewards.first() {
        diagnostics.warning(reward, "rewards are not supported, and are left out");
    }
    let evaluator = Evaluator::new(model, signature, by_name(&model.bigraphs, diagnostics));
    let mut assembler =
        Assembler { model, evaluator, rules: by_name(&model.rules, diagnostics), domains: IndexMap::new() };
    assembler.parameters()?;

    let span = model.terms[model.system.initial].1;
    let initial = assembler.evaluator.term(model.system.initial, &[])?;
    if let Some((_, violation)) = initial.violation() {
        return Err(Diagnostic::at(span, violation));
    } else if !initial.sites.is_empty() {
        diagnostics
            .warning(span, "the initial state has sites")
            .help("a control without `.` holds a site; `C.1` is empty");
    }
    let (mut rules, predicates) = (assembler.listed_rules()?, assembler.predicates()?);
    rules.extend(assembler.unused_rules(diagnostics));
    Ok(System { signature: assembler.evaluator.signature, initial, rules, predicates })
}

fn by_name<'m, 't, T>(
    all: &'m [Declaration<'t, T>],
    diagnostics: &mut Diagnostics,
) -> IndexMap<&'t str, &'m Declaration<'t, T>> {
    let mut named = IndexMap::new();
    for declaration in all {
        if let Some(first) = named.insert(declaration.name.text, declaration) {
            let message = format!("`{}` is declared again, and this is the one that counts", first.name.text);
            diagnostics.warning(declaration.name.span, message).also(first.name.span, "first declared here");
        }
    }
    named
}

impl<'t> Assembler<'_, 't> {
    fn parameters(&mut self) -> Parsed<()> {
        for declaration in self.model.constants.iter().chain(&self.model.system.parameters) {
            let values = self.values(declaration)?;
            for name in declaration.names.iter().map(|name| name.text) {
                if let [only] = &values[..] {
                    self.evaluator.constants.insert(name, only.clone());
                } else {
                    self.domains.insert(name, values.clone());
                }
            }
        }
        Ok(())
    }

    fn values(&self, Values { keyword, items, is_range, names }: &Values) -> Parsed<Vec<Scalar>> {
        let typed = items.iter().map(|item| match (*keyword, self.evaluator.value(item, &[])?) {
            ("float", Scalar::Int(number)) => Ok(Scalar::Float(number as f64)),
            ("int", value @ Scalar::Int(_))
            | ("float", value @ Scalar::Float(_))
            | ("string", value @ Scalar::Text(_)) => Ok(value),
            (_, value) => Err(Diagnostic::at(item.span, format!("this is {value}, which is no {keyword}"))),
        });
        let mut values = typed.collect::<Parsed<Vec<_>>>()?;
        if *is_range {
            values = range(&values).map_err(|cause| Diagnostic::at(names[0].span, cause.to_string()))?;
        }
        let mut seen = HashSet::new();
        values.retain(|value| seen.insert(value.to_string()));
        Ok(values)
    }

    /// Each combination of values for the system's parameters that the arguments use.
    fn combinations(&self, call: &Call) -> Parsed<Vec<Vec<(&'t str, Scalar)>>> {
        let (mut names, mut combinations) = (Vec::new(), vec![Vec::new()]);
        call.arguments.iter().for_each(|argument| argument.expr.collect_names(&mut names));
        for (&name, values) in names.into_iter().filter_map(|name| self.domains.get_key_value(name)) {
            if combinations.len() * values.len() > MOST_INSTANCES {
                return Err(Diagnostic::at(call.name.span, format!("this has more than {MOST_INSTANCES} instances")));
            }
            let extended = |earlier: &Vec<_>, value: &Scalar| [&earlier[..], &[(name, value.clone())]].concat();
            combinations =
                combinations.iter().flat_map(|it| values.iter().map(move |value| extended(it, value))).collect();
        }
        Ok(combinations)
    }

    fn listed_rules(&mut self) -> Parsed<Vec<Reaction>> {
        let (classes, mut rules) = (&self.model.system.classes, Vec::new());
        for (priority, &(ref calls, is_instantaneous)) in (1..).zip(classes) {
            let priority = (classes.len() > 1 || is_instantaneous).then_some(priority);
            // `r(1), r(2)` can become one rule just as `r(n)` can.
            let mut instances = IndexMap::<_, Vec<_>>::new();
            for call in calls {
                let missing =
                    || Diagnostic::at(call.name.span, unknown("rule", call.name.text, self.rules.keys().copied()));
                let declaration = *self.rules.get(call.name.text).ok_or_else(missing)?;
                for combination in self.combinations(call)? {
                    let arguments = self.evaluator.arguments(call, &declaration.parameters, &combination)?;
                    let rule = self.rule(declaration, &arguments, is_instantaneous)?;
                    instances.entry(call.name.text).or_default().push(Reaction { priority, ..rule });
                }
            }
            rules.extend(instances.into_values().flat_map(families::merged));
        }
        Ok(rules)
    }

    /// Their matches can still be counted, and used as propositions.
    fn unused_rules(&mut self, diagnostics: &mut Diagnostics) -> Vec<Reaction> {
        let listed: HashSet<_> =
            self.model.system.classes.iter().flat_map(|it| &it.0).map(|call| call.name.text).collect();
        let unused = self.rules.values().filter(|it| it.parameters.is_empty() && !listed.contains(it.name.text));
        let mut rules = Vec::new();
        for declaration in unused.copied().collect::<Vec<_>>() {
            match self.rule(declaration, &[], true) {
                Ok(rule) => rules.push(Reaction { is_unused: true, is_instantaneous: false, ..rule }),
                Err(mut diagnostic) => {
                    diagnostic.severity = Severity::Warning;
                    diagnostics.add(diagnostic.with_help("the system does not use this rule"));
                }
            }
        }
        rules
    }

    fn rule(
        &mut self,
        declaration: &Declaration<Rule>,
        bindings: &Bindings,
        is_instantaneous: bool,
    ) -> Parsed<Reaction> {
        let (Declaration { name, body: rule, .. }, system) = (declaration, &self.model.system);
        let mut conditions = Vec::new();
        for it in &rule.conditions {
            let pattern = self.evaluator.term(it.pattern, bindings)?;
            conditions.push(Condition { pattern, is_negated: it.is_negated, is_in_parameter: it.is_in_parameter });
        }
        let kind = if system.kind == "sbrs" { "rate" } else { "weight" };
        let chance = match &rule.chance {
            _ if is_instantaneous => None,
            None if system.kind == "brs" => None,
            None => {
                return Err(Diagnostic::at(
                    name.span,
                    format!("in a {} a rule needs a {kind}: `-[ 1. ]->`", system.kind),
                ));
            }
            Some(formula) if system.kind == "brs" => {
                return Err(Diagnostic::at(formula.span, "a brs has no weights or rates"));
            }
            Some(formula) => {
                let value = as_real(&self.evaluator.value(formula, bindings)?);
                Some((kind, value.ok_or_else(|| Diagnostic::at(formula.span, format!("a {kind} must be a number")))?))
            }
        };
        let listed =
            system.actions.iter().find(|it| it.1.iter().any(|call| call.name.text == name.text)).map(|it| it.0);
        let has_actions = matches!(system.kind, "nbrs" | "abrs");
        let reaction = Reaction {
            name: name.text.to_owned(),
            redex: self.evaluator.term(rule.redex, bindings)?,
            reactum: self.evaluator.term(rule.reactum, bindings)?,
            instantiation: rule.instantiation.clone(),
            conditions,
            is_instantaneous,
            chance,
            action: has_actions.then(|| rule.action.or(listed).unwrap_or(name.text).to_owned()),
            ..Reaction::default()
        };
        let checked = reaction.check(&self.evaluator.signature);
        checked
            .map_err(|cause| Diagnostic::at(name.span, format!("in the rule `{}`: {cause}", name.text)))
            .map(|()| reaction)
    }

    /// The instance `p(1, "a")` is called `p_1_a`.
    fn predicates(&mut self) -> Parsed<Vec<Predicate>> {
        let mut predicates = Vec::new();
        for &(ref call, is_whole) in &self.model.system.predicates {
            for combination in self.combinations(call)? {
                let mut name = call.name.text.to_owned();
                for argument in &call.arguments {
                    let value = self.evaluator.value(argument, &combination)?.to_string().replace('-', "minus");
                    name += &format!("_{}", value.trim_end_matches(".0").trim_matches('"').replace('.', "_"));
                }
                let predicate = Predicate { name, pattern: self.evaluator.reference(call, &combination)?, is_whole };
                predicate.check().map_err(|cause| Diagnostic::at(call.name.span, cause.to_string()))?;
                predicates.push(predicate);
            }
        }
        Ok(predicates)
    }
}

/// `[first : step : last]`
fn range(parts: &[Scalar]) -> Result<Vec<Scalar>> {
    let values: Vec<_> = match *parts {
        [Scalar::Int(first), Scalar::Int(step), Scalar::Int(last)] if step != 0 => {
            let all = std::iter::successors(Some(first), |value| value.checked_add(step));
            let within = all.take_while(|&value| if step > 0 { value <= last } else { value >= last });
            within.map(Scalar::Int).take(MOST_INSTANCES + 1).collect()
        }
        // Adding up gives exactly the values that a rule reaches by `x + step`.
        [Scalar::Float(first), Scalar::Float(step), Scalar::Float(last)] if step != 0.0 => {
            let all = std::iter::successors(Some(first), |value| Some(value + step));
            let within = all.take_while(|value| (last - value) / step > -1e-9);
            within.map(Scalar::Float).take(MOST_INSTANCES + 1).collect()
        }
        _ => return Err(Error::new("a range is `[first : step : last]` of numbers, with a step other than 0")),
    };
    if values.len() > MOST_INSTANCES {
        Err(Error::new(format!("this has more than {MOST_INSTANCES} values")))
    } else {
        Ok(values)
    }
}
