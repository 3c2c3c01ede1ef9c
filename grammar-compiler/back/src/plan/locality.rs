//! Which changes to the graph can give a rule a new match, for the runtime's agenda.
//!
//! A rule is local if its pattern is connected, has no parts, and reads nothing but its own elements and their degrees.
//! Every element then has a way to the start node: back along the steps that bound it.

use std::collections::BTreeMap;

use graphwright_core::builtins::Entry;
use graphwright_core::graph::Side;
use graphwright_core::schema::{AttributeId, ClassId, RuleId, Type};
use graphwright_front::ir::{BinaryOperator, Call, Callee, Expr, ExprKind, LocalId, PatternId};

use super::{Facts, Hop, Plans, Sides, Step, Test};

/// The ways back grow with the square of a pattern, and each is compiled and walked. A rule with more gets no agenda.
const MOST_HOPS: usize = 200;

pub struct Locality<'p> {
    /// The position of the plan that starts with a lookup of `start`.
    pub plan: usize,
    pub start: LocalId,
    triggers: BTreeMap<LocalId, Trigger<'p>>,
    /// For the edges that conditions count.
    counted: Vec<Trigger<'p>>,
}

#[derive(Clone, Default)]
pub struct Trigger<'p> {
    pub classes: &'p [ClassId],
    /// For an edge, where it lies at the node from which `path` leads on.
    pub sides: Option<Sides>,
    pub attributes: Vec<AttributeId>,
    pub is_forbidden: bool,
    pub path: Vec<Hop<'p>>,
}

impl<'p> Plans<'p> {
    pub fn locality(&self, rule: RuleId) -> Option<Locality<'p>> {
        let body = Some(&self.facts.program.rules[rule.index()]).filter(|body| body.parameters.is_empty())?;
        self.of(body.pattern).iter().enumerate().find_map(|(position, plan)| {
            let &[Step::Lookup(start), ref steps @ ..] = &plan.steps[..] else { return None };
            let triggers = [(start, Trigger { classes: self.facts.classes(start), ..Trigger::default() })].into();
            let mut locality = Locality { plan: position, start, triggers, counted: Vec::new() };
            let is_local = self.facts.is_node(start) && locality.take_in(self, body.pattern, steps, false);
            let hops: usize = locality.triggers().map(|trigger| trigger.path.len()).sum();
            (is_local && hops <= MOST_HOPS).then_some(locality)
        })
    }
}

impl<'p> Locality<'p> {
    pub fn triggers(&self) -> impl Iterator<Item = &Trigger<'p>> {
        self.triggers.values().chain(&self.counted)
    }

    /// Tells whether the level is local.
    fn take_in(&mut self, plans: &Plans<'p>, id: PatternId, steps: &[Step<'p>], is_forbidden: bool) -> bool {
        let facts = &plans.facts;
        facts.program[id].parts.is_empty()
            && steps.iter().all(|step| match *step {
                Step::Follow { edge, from, sides, to } => {
                    self.bind(facts, (edge, from, sides), to, is_forbidden);
                    true
                }
                Step::Close { edge, from, sides, .. } => {
                    self.bind(facts, (edge, from, sides), None, is_forbidden);
                    true
                }
                Step::Test(Test::Condition(condition)) => self.read(facts, condition),
                Step::Test(Test::Check(check)) => self.take_in(
                    plans,
                    check.pattern,
                    &plans.of(check.pattern)[0].steps,
                    is_forbidden || check.is_negative,
                ),
                Step::Test(_) => true,
                _ => false,
            })
    }

    fn bind(
        &mut self,
        facts: &Facts<'p>,
        (edge, from, sides): (LocalId, LocalId, Sides),
        to: Option<LocalId>,
        is_forbidden: bool,
    ) {
        let path = self.triggers[&from].path.clone();
        if let Some(to) = to {
            let back = match sides {
                Sides::One(side) => Sides::One(Side::opposite(side)),
                Sides::Both => Sides::Both,
            };
            let hop = Hop { sides: back, edges: facts.classes(edge), nodes: facts.classes(from) };
            let classes = facts.classes(to);
            let path = [&[hop], &path[..]].concat();
            self.triggers.insert(to, Trigger { classes, path, is_forbidden, ..Trigger::default() });
        }
        let classes = facts.classes(edge);
        self.triggers.insert(edge, Trigger { classes, sides: Some(sides), attributes: Vec::new(), is_forbidden, path });
    }

    /// The edges that a call such as `countIncoming(node, Road)` counts at a node of the pattern.
    fn counted_by(&self, facts: &Facts<'p>, call: &Call) -> Option<Trigger<'p>> {
        let Callee::Builtin(builtin) = &call.callee else { return None };
        let sides = match builtin.name() {
            "countIncident" | "countAdjacent" => Sides::Both,
            "countIncoming" | "countAdjacentIncoming" => Sides::One(Side::Incoming),
            "countOutgoing" | "countAdjacentOutgoing" => Sides::One(Side::Outgoing),
            _ => return None,
        };
        let path = self.triggers.get(&call.arguments.first()?.as_local()?)?.path.clone();
        let class = match call.arguments.get(1).map(|class| &class.kind) {
            Some(&ExprKind::Class(class)) => class,
            _ => ClassId::ARBITRARY_EDGE,
        };
        let classes = facts.program.schema.model[class].concrete();
        Some(Trigger { classes, sides: Some(sides), attributes: Vec::new(), is_forbidden: true, path })
    }

    /// Notes the attributes that a condition reads, and tells whether that is all that it depends on.
    fn read(&mut self, facts: &Facts<'p>, condition: &Expr) -> bool {
        let mut is_local = true;
        condition.visit(&mut |expr| match &expr.kind {
            ExprKind::Attribute(owner, attribute) => match owner.as_local().and_then(|it| self.triggers.get_mut(&it)) {
                Some(trigger) if expr.ty.is_scalar() || expr.ty == Type::String => trigger.attributes.push(*attribute),
                _ => is_local = false,
            },
            ExprKind::Local(local) => is_local &= facts.is_element(*local),
            // An element in a string is its name, which can change.
            ExprKind::Cast(operand) => is_local &= expr.ty.is_element() || !operand.ty.is_element(),
            ExprKind::Binary(BinaryOperator::StructurallyEqual, ..) => is_local = false,
            ExprKind::Binary(_, left, right) => is_local &= left.ty.is_element() == right.ty.is_element(),
            ExprKind::Call(call) => match self.counted_by(facts, call) {
                Some(trigger) => self.counted.push(trigger),
                None => is_local &= needs_no_graph(call),
            },
            ExprKind::Constant(_) | ExprKind::Class(_) | ExprKind::TypeOf(_) => {}
            ExprKind::Unary(..) | ExprKind::Conditional(..) => {}
            _ => is_local = false,
        });
        is_local
    }
}

fn needs_no_graph(call: &Call) -> bool {
    matches!(&call.callee, Callee::Builtin(it) if matches!(it.row().entry, Entry::Total(_) | Entry::Pure(_)))
}
