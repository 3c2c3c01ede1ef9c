//! The sentences that say what is there, what is missing, and what stands in the way.

use graphwright_core::graph::Element;
use graphwright_core::schema::{ClassKind, Directedness};
use graphwright_front::ir::{Check, Expr, ExprKind, LocalId, Origin, Pattern, Role};
use indexmap::IndexSet;

use super::indented;
use super::matcher::{Flow, Matcher};
use super::trials::Trial;
use crate::values::{Evaluator, Leaf, Term, literal};

impl<'p> Matcher<'p> {
    fn named(&self, element: Element) -> String {
        format!("{}:{}", self.graph.name_of(element), self.graph.model()[self.graph.class(element)].reported_name())
    }

    /// As the rule declares it; an edge with its ends.
    fn written(&self, pattern: &Pattern, local: LocalId) -> String {
        let (program, model) = (self.program, self.graph.model());
        let name = |local: LocalId| Some(program[local].name.as_str()).filter(|name| !name.starts_with('_'));
        let Some(class) = program[local].ty.class().map(|class| &model[class]) else {
            return program[local].name.clone();
        };
        let declaration = format!("{}:{}", name(local).unwrap_or_default(), class.name);
        let Some(connection) = pattern.connections.iter().find(|connection| connection.edge == local) else {
            return declaration;
        };
        let [source, target] =
            [connection.source, connection.target].map(|end| end.map_or("", |end| name(end).unwrap_or(".")));
        let (tail, head) = match class.kind {
            ClassKind::Edge(Directedness::Undirected) => ("-", "-"),
            _ if connection.either_way => ("?-", "-?"),
            _ => ("-", "->"),
        };
        format!("{source} {tail}{declaration}{head} {target}").trim().to_owned()
    }

    /// What each element of the level has got.
    pub fn listing(&self, pattern: &Pattern) -> Vec<String> {
        let line = |local| Some(format!("{} is {}", self.written(pattern, local), self.named(self.element(local)?)));
        pattern.elements.iter().filter_map(|element| line(element.local)).collect()
    }

    pub fn absence(&self, pattern: &Pattern, local: LocalId) -> Vec<String> {
        let Some(declared) = pattern.elements.iter().find(|element| element.local == local) else { return Vec::new() };
        let connection = pattern.connections.iter().find(|connection| connection.edge == local);
        let ends =
            connection.map(|it| [it.source, it.target].map(|end| self.node(end).map(|node| self.graph.name_of(node))));
        let cause = match (&declared.origin, ends) {
            (Origin::Cast(original), _) => {
                self.element(*original).map(|it| format!("{} is of another class", self.named(it)))
            }
            _ if self.graph.count_of(&declared.classes) == 0 => {
                Some("the graph has no element of this class".to_owned())
            }
            (_, Some([Some(source), Some(target)])) => Some(format!("no such edge leads from {source} to {target}")),
            (_, Some([Some(source), None])) => Some(format!("no fitting edge leaves {source}")),
            (_, Some([None, Some(target)])) => Some(format!("no fitting edge enters {target}")),
            (_, Some(_)) => None,
            (_, None) => Some("the match has taken all elements of this class".to_owned()),
        };
        let missing = format!(
            "Missing: {}{}",
            self.written(pattern, local),
            cause.map(|cause| format!(", as {cause}")).unwrap_or_default()
        );
        [missing].into_iter().chain(indented(Vec::from_iter(self.near_miss(pattern, local)))).collect()
    }

    /// An edge that the user may have meant.
    pub fn near_miss(&self, pattern: &Pattern, local: LocalId) -> Option<String> {
        let classes = &pattern.elements.iter().find(|element| element.local == local)?.classes;
        let connection = pattern.connections.iter().find(|connection| connection.edge == local)?;
        let (source, target) = (self.node(connection.source)?, self.node(connection.target)?);
        self.edges_at(source).filter(|&(_, far, _)| far == target).find_map(|(edge, _, leaves)| {
            let is_along = leaves || connection.either_way;
            let fault = match (classes.contains(&self.graph.class(edge)), self.holder(local, edge.into())) {
                (true, Some(holder)) if is_along => {
                    format!("is taken by {}; hom would let them share it", self.written(pattern, holder))
                }
                (true, None) if !is_along => "runs the other way".to_owned(),
                (false, None) if is_along => "is of another class".to_owned(),
                _ => return None,
            };
            Some(format!("{} {fault}", self.named(edge.into())))
        })
    }

    pub fn failure(&mut self, trial: Trial<'p>, pattern: &Pattern, depth: usize) -> Vec<String> {
        match trial {
            Trial::Condition(condition) => vec![self.failed_condition(condition)],
            Trial::Origin(declared) => {
                let written = self.written(pattern, declared.local);
                vec![match declared.class_of {
                    Some(other) => format!("{written} must have the class of {}.", self.program[other].name),
                    None => format!("The look-up of {written} does not give this element."),
                }]
            }
            Trial::Check(check) if check.is_negative => self.found_negative(check),
            Trial::Check(check) => self.in_check(check, |matcher, inner| {
                let title = format!("The {} has no match there.", title("independent", inner));
                [title].into_iter().chain(indented(matcher.explain(inner, depth + 1))).collect()
            }),
        }
    }

    fn failed_condition(&mut self, condition: &Expr) -> String {
        let (program, mut symbolic) = (self.program, Evaluator::new(self.program));
        let name = |number: usize| &program[LocalId(number as u32)].name;
        for local in condition.reads() {
            let leaf = if program[local].role == Role::Element {
                Leaf::Element(local.0 as usize)
            } else {
                Leaf::Parameter(0, local)
            };
            symbolic.locals.insert(local, Term::Leaf(leaf));
        }
        let text = symbolic.value(condition).map(|term| {
            term.spell(program, &|leaf| match leaf {
                Leaf::Attribute(owner, id) | Leaf::Former(owner, id) => {
                    format!("{}.{}", name(owner), program.schema.model[id].name)
                }
                Leaf::Class(owner) => format!("typeof({})", name(owner)),
                Leaf::Element(element) => name(element).clone(),
                Leaf::Parameter(_, local) => program[local].name.clone(),
                Leaf::Global(id) => format!("::{}", program.schema.actions[id].name),
            })
        });
        let mut values = IndexSet::new();
        condition.visit(&mut |expr| {
            let label = match &expr.kind {
                ExprKind::Attribute(owner, id) => {
                    owner.as_local().map(|it| format!("{}.{}", program[it].name, program.schema.model[*id].name))
                }
                ExprKind::Call(graphwright_front::ir::Call {
                    callee: graphwright_front::ir::Callee::Builtin(builtin),
                    ..
                }) if text.is_err() => Some(format!("{}(…)", builtin.name())),
                _ => None,
            };
            values.extend(
                label.and_then(|label| Some(format!("{label} is {}", literal(program, &self.value(expr).ok()?)))),
            );
        });
        let values =
            if values.is_empty() { ".".to_owned() } else { format!(": {}", Vec::from_iter(values).join(", ")) };
        format!(
            "The condition {}at {} fails{values}",
            text.map(|text| format!("`{text}` ")).unwrap_or_default(),
            condition.place
        )
    }

    fn found_negative(&mut self, check: &Check) -> Vec<String> {
        let mut lines = Vec::new();
        let _ = self.in_check(check, |matcher, inner| {
            matcher.matches(inner, &mut |matcher| {
                lines = matcher.further_edge(inner).map(|line| vec![line]).unwrap_or_else(|| {
                    let listing = matcher.listing(inner);
                    let title = format!(
                        "The {} is found there{}",
                        title("negative", inner),
                        if listing.is_empty() { "." } else { ":" }
                    );
                    [title].into_iter().chain(indented(listing)).collect()
                });
                Flow::Break(())
            })
        });
        lines
    }

    /// For the negatives that stand for `dangling`, `exact` and `induced`.
    fn further_edge(&self, negative: &Pattern) -> Option<String> {
        let connection = negative.connections.first().filter(|it| self.program[it.edge].name == "_further")?;
        let (Element::Edge(edge), node) = (self.element(connection.edge)?, connection.source?) else { return None };
        let [source, target] = [self.graph.source(edge), self.graph.target(edge)].map(|end| self.graph.name_of(end));
        let (edge, name) = (format!("{} from {source} to {target}", self.named(edge.into())), &self.program[node].name);
        let is_deleted =
            self.program.patterns.iter().flat_map(|it| &it.rewrite).any(|rewrite| rewrite.deletions.contains(&node));
        Some(match connection.target {
            Some(_) => format!("The pattern is induced, but lacks the edge {edge}."),
            None if is_deleted => format!("Deleting {name} would leave the edge {edge} dangling."),
            None => format!("{name} is exact, but has the further edge {edge}."),
        })
    }
}

fn title(keyword: &str, pattern: &Pattern) -> String {
    let is_made_up =
        pattern.name.strip_prefix(keyword).is_some_and(|rest| rest.trim_start_matches('_').parse::<u32>().is_ok());
    if is_made_up {
        format!("{keyword} at {}", pattern.place)
    } else {
        format!("{keyword} {} ({})", pattern.name, pattern.place)
    }
}
