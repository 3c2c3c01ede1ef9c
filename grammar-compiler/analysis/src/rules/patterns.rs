//! From the IR's patterns to levels. Inside a condition, subpatterns are put in and alternatives become negations.

use std::collections::HashMap;
use std::sync::Arc;

use graphwright_core::schema::{ClassId, RuleId, Type};
use graphwright_front::ir::{
    BinaryOperator, Check, LocalId, Origin, Part, Pattern, Program, Role, StmtKind, SubpatternId, Target,
};

use super::{Level, Rule, Slot, SlotInfo, connected_order, slot_of};
use crate::values::{Evaluator, Leaf, Op, Seen, Term, Unseen, meet};

const MOST_SLOTS: usize = 2_000;
const MOST_LEVELS: usize = 1_000;
/// The check by which an imported rule keeps the model's multiplicities. [`super::Bounds`] stands in for it.
const MULTIPLICITIES: &str = "multiplicities";

/// The error says what the rule has that the analyses cannot see.
pub fn lower(program: &Program, id: RuleId) -> Seen<Rule> {
    let (signature, body) = (&program.schema.actions[id], &program.rules[id.index()]);
    let rule = Rule::default();
    let mut lowering =
        Lowering { program, rule, values: Evaluator::new(program), hom: Vec::new(), free: Vec::new(), levels: 0 };
    for &local in body.parameters.iter().filter(|&&local| program[local].role == Role::Variable) {
        if program[local].ty.class().is_some() || matches!(program[local].ty, Type::Match(_) | Type::Graph) {
            return Err(Unseen::new(format!("the parameter `{}` at {}", program[local].name, signature.place)));
        }
        lowering.parameter(local);
    }
    let pattern = &program[body.pattern];
    if !pattern.parts.is_empty() && !signature.is_test {
        let what = match &pattern.parts[0] {
            Part::Use(used) => format!("the subpattern `{}`", program[used.subpattern].name),
            Part::Alternative { .. } => "an alternative".to_owned(),
            Part::Iterated(_) => "an iterated pattern".to_owned(),
        };
        return Err(Unseen::new(format!("{what} at {}", pattern.place)));
    }
    let mut left = lowering.level(pattern, Vec::new(), Vec::new(), &Nesting { is_top: true, ..Nesting::default() })?;
    lowering.rewrite(pattern, &mut left)?;
    Ok(Rule { left, ..lowering.rule })
}

pub(super) struct Lowering<'p> {
    pub program: &'p Program,
    pub rule: Rule,
    pub values: Evaluator<'p>,
    hom: Vec<(Slot, Slot)>,
    /// Slots that may coincide with any but the listed ones.
    free: Vec<(Slot, Vec<Slot>)>,
    levels: usize,
}

#[derive(Clone, Default)]
struct Nesting {
    is_top: bool,
    /// The subpatterns that are being put in.
    uses: Vec<SubpatternId>,
    /// The slots of all enclosing levels.
    path: Vec<Slot>,
}

/// A part that is still to be matched, with the names as they stood in its pattern.
#[derive(Clone)]
struct Pending<'p> {
    part: &'p Part,
    locals: HashMap<LocalId, Term>,
    uses: Vec<SubpatternId>,
}

impl<'p> Lowering<'p> {
    fn parameter(&mut self, local: LocalId) {
        self.rule.has_parameters = true;
        self.values.locals.insert(local, Term::Leaf(Leaf::Parameter(0, local)));
    }

    pub fn slot(&self, local: LocalId) -> Seen<Slot> {
        match self.values.locals.get(&local) {
            Some(Term::Leaf(Leaf::Element(slot))) => Ok(*slot),
            _ => Err(Unseen::new(format!(
                "the element `{}`, which is not matched in the graph",
                self.program[local].name
            ))),
        }
    }

    fn slots(&self, locals: &[LocalId]) -> Seen<Vec<Slot>> {
        locals.iter().map(|&local| self.slot(local)).collect()
    }

    pub fn add_slot(&mut self, name: &str, classes: &[ClassId]) -> Slot {
        let (name, classes) = (name.to_owned(), Arc::from(classes));
        self.rule.slots.push(SlotInfo { name, classes, ends: None, either_way: false, differs: Vec::new() });
        self.rule.slots.len() - 1
    }

    pub fn bind(&mut self, local: LocalId, slot: Slot) {
        self.values.locals.insert(local, Term::Leaf(Leaf::Element(slot)));
    }

    /// `matched` are the slots that belong to the same match, and `pending` the parts that still do.
    fn level(
        &mut self,
        pattern: &'p Pattern,
        mut matched: Vec<Slot>,
        mut pending: Vec<Pending<'p>>,
        outer: &Nesting,
    ) -> Seen<Level> {
        self.levels += 1;
        if self.levels > MOST_LEVELS || self.rule.slots.len() + pattern.elements.len() > MOST_SLOTS {
            return Err(Unseen::new(format!("a very large pattern at {}", pattern.place)));
        }
        let (start, mut level) =
            (self.rule.slots.len(), Level { name: pattern.name.clone(), title: title(pattern), ..Level::default() });
        self.elements(pattern, &mut level)?;
        let own: Vec<_> = (start..self.rule.slots.len()).collect();
        self.connections(pattern, start, &mut level)?;
        level.slots = start..self.rule.slots.len();
        matched.extend(self.slots(&pattern.context)?);
        self.separate(pattern, &own, &matched, &mut level)?;
        for condition in &pattern.conditions {
            level.conditions.extend_from_slice(self.values.value(condition)?.conjuncts());
        }
        let inner = Nesting { is_top: false, uses: outer.uses.clone(), path: [&outer.path[..], &own].concat() };
        for check in pattern.checks.iter().filter(|check| self.program[check.pattern].name != MULTIPLICITIES) {
            level.checks.push(self.check(check, &inner, outer.is_top.then_some(pattern))?);
        }
        let (locals, uses) = (self.values.locals.clone(), &outer.uses);
        pending.extend(pattern.parts.iter().map(|part| Pending { part, locals: locals.clone(), uses: uses.clone() }));
        matched.extend(own);
        level.checks.extend(self.next_part(matched, pending, &inner, pattern)?);
        self.values.locals = locals;
        self.finish(&mut level);
        Ok(level)
    }

    fn elements(&mut self, pattern: &Pattern, level: &mut Level) -> Seen<()> {
        let program = self.program;
        for element in pattern.elements.iter().filter(|element| !matches!(element.origin, Origin::Cast(_))) {
            if !matches!(element.origin, Origin::Graph | Origin::Parameter { .. }) {
                return Err(Unseen::new(format!(
                    "the look-up of `{}` at {}",
                    program[element.local].name, pattern.place
                )));
            }
            let slot = self.add_slot(&program[element.local].name, &element.classes);
            if matches!(program[element.local].ty, Type::Edge(_)) {
                self.rule.slots[slot].ends = Some([slot; 2]);
            }
            self.bind(element.local, slot);
        }
        for element in &pattern.elements {
            if let Origin::Cast(original) = element.origin {
                let slot = self.slot(original)?;
                self.bind(element.local, slot);
                level.conditions.push(Term::within(Term::Leaf(Leaf::Class(slot)), &Arc::from(&element.classes[..])));
            }
        }
        for element in &pattern.elements {
            if let Some(other) = element.class_of {
                let [own, other] = [self.slot(element.local)?, self.slot(other)?].map(|it| Term::Leaf(Leaf::Class(it)));
                level.conditions.push(Term::binary(program, BinaryOperator::GreaterOrEqual, own, other));
            }
        }
        Ok(())
    }

    /// Gives each edge two ends. Until then, an edge stands for its own open ends.
    fn connections(&mut self, pattern: &Pattern, start: Slot, level: &mut Level) -> Seen<()> {
        let mut connected = Vec::new();
        for connection in &pattern.connections {
            let mut edge = self.slot(connection.edge)?;
            let end = |end: Option<LocalId>| end.map(|end| self.slot(end)).transpose();
            let ends = [end(connection.source)?, end(connection.target)?];
            if edge < start || connected.contains(&edge) {
                let known = &self.rule.slots[edge];
                let agrees =
                    known.ends.is_some_and(|it| (0..2).all(|side| ends[side].is_none_or(|end| end == it[side])));
                if agrees && known.either_way == connection.either_way {
                    continue;
                }
                let (original, classes) = (edge, Arc::clone(&known.classes));
                edge = self.add_slot("", &classes);
                let [a, b] = [original, edge].map(|slot| Term::Leaf(Leaf::Element(slot)));
                level.conditions.push(Term::equal(self.program, a, b));
            }
            connected.push(edge);
            self.rule.slots[edge].ends = Some(ends.map(|end| end.unwrap_or(edge)));
            self.rule.slots[edge].either_way = connection.either_way;
        }
        let nodes = self.program.schema.model[ClassId::NODE].concrete();
        for edge in start..self.rule.slots.len() {
            if let Some(ends) = self.rule.slots[edge].ends {
                self.rule.slots[edge].ends =
                    Some(ends.map(|end| if end == edge { self.add_slot("", nodes) } else { end }));
            }
        }
        Ok(())
    }

    fn separate(&mut self, pattern: &Pattern, own: &[Slot], matched: &[Slot], level: &mut Level) -> Seen<()> {
        for &(a, b) in &pattern.hom {
            // A cast that a later level declares shares its original's pairs anyway.
            self.hom.extend(self.slot(a).ok().zip(self.slot(b).ok()));
        }
        let mut others = matched.to_vec();
        for (local, except) in &pattern.unlocked {
            let except = self.slots(except)?;
            others.extend(&except);
            self.free.push((self.slot(*local)?, except));
        }
        for (position, &a) in own.iter().enumerate() {
            for &b in own[..position].iter().chain(&others) {
                if self.must_differ(a, b) {
                    self.rule.slots[a].differs.push(b);
                    self.rule.slots[b].differs.push(a);
                }
            }
        }
        // Outer elements of different levels may have been free to coincide until they met here.
        let context = self.slots(&pattern.context)?;
        for (position, &a) in context.iter().enumerate() {
            for &b in context[..position].iter().filter(|&&b| self.must_differ(a, b)) {
                let [a, b] = [a, b].map(|slot| Term::Leaf(Leaf::Element(slot)));
                level.conditions.push(!Term::equal(self.program, a, b));
            }
        }
        Ok(())
    }

    /// Whether they must, and that has not been recorded yet.
    fn must_differ(&self, a: Slot, b: Slot) -> bool {
        let excepts = |a, b| self.free.iter().any(|(slot, except)| *slot == a && except.contains(&b));
        let is_free = self.free.iter().any(|(slot, _)| [a, b].contains(slot))
            || self.hom.iter().any(|&pair| pair == (a, b) || pair == (b, a));
        let (first, second) = (&self.rule.slots[a], &self.rule.slots[b]);
        a != b
            && !first.differs.contains(&b)
            && meet(&first.classes, &second.classes)
            && (excepts(a, b) || excepts(b, a) || !is_free)
    }

    /// `top` is the rule's own pattern, if the check stands directly in it.
    fn check(&mut self, check: &Check, outer: &Nesting, top: Option<&Pattern>) -> Seen<Level> {
        let (program, marks) = (self.program, (self.hom.len(), self.free.len()));
        let pattern = &program[check.pattern];
        let locked = if check.locks_path { outer.path.clone() } else { Vec::new() };
        let mut level = self.level(pattern, locked, Vec::new(), outer)?;
        self.hom.truncate(marks.0);
        self.free.truncate(marks.1);
        level.is_negative = check.is_negative;
        let is_further = pattern.elements.first().is_some_and(|element| program[element.local].name == "_further");
        let deleted = top.and_then(|top| top.rewrite.as_ref()).map_or(&[][..], |rewrite| &rewrite.deletions);
        level.is_dangling = is_further
            && pattern
                .connections
                .iter()
                .any(|it| it.target.is_none() && it.source.is_some_and(|node| deleted.contains(&node)));
        if top.is_some_and(|top| top.rewrite.is_some()) && !check.is_negative {
            self.yields(pattern, &mut level)?;
        }
        Ok(level)
    }

    /// What an independent yields is a parameter of the rule, for which the independent must have an occurrence.
    fn yields(&mut self, pattern: &Pattern, level: &mut Level) -> Seen<()> {
        let mut statements: Vec<_> = pattern.yields.iter().collect();
        let nested = pattern.nested().map(|id| &self.program[id]).find(|nested| !nested.yields.is_empty());
        if let Some(nested) = nested.or((!pattern.parts.is_empty() && !statements.is_empty()).then_some(pattern)) {
            return Err(Unseen::new(format!("a nested `yield` at {}", nested.place)));
        }
        while let Some(statement) = statements.pop() {
            match &statement.kind {
                StmtKind::Block(body) => statements.extend(body),
                StmtKind::Assign(Target::Local(local), value) if !self.values.locals.contains_key(local) => {
                    let value = self.values.value(value)?;
                    self.parameter(*local);
                    level.conditions.push(Term::equal(self.program, Term::Leaf(Leaf::Parameter(0, *local)), value));
                }
                _ => return Err(Unseen::new(format!("a `yield` at {}", statement.place))),
            }
        }
        self.finish(level);
        Ok(())
    }

    fn next_part(
        &mut self,
        matched: Vec<Slot>,
        mut pending: Vec<Pending<'p>>,
        outer: &Nesting,
        pattern: &Pattern,
    ) -> Seen<Option<Level>> {
        let (program, Some(Pending { part, locals, mut uses })) = (self.program, pending.pop()) else {
            return Ok(None);
        };
        self.values.locals = locals;
        match part {
            Part::Iterated(_) => Err(Unseen::new(format!("an iterated pattern at {}", pattern.place))),
            Part::Use(used) => {
                let subpattern = &program[used.subpattern];
                if uses.contains(&used.subpattern) {
                    return Err(Unseen::new(format!(
                        "the recursive subpattern `{}` at {}",
                        subpattern.name, pattern.place
                    )));
                }
                uses.push(used.subpattern);
                let arguments =
                    used.arguments.iter().map(|argument| self.values.term(argument)).collect::<Seen<Vec<_>>>()?;
                self.values.locals = subpattern.parameters.iter().copied().zip(arguments).collect();
                self.level(&program[subpattern.pattern], matched, pending, &Nesting { uses, ..outer.clone() }).map(Some)
            }
            Part::Alternative { cases } => {
                let (start, nesting) = (self.rule.slots.len(), Nesting { uses, ..outer.clone() });
                let mut none = Level {
                    name: "alternative".to_owned(),
                    is_negative: true,
                    slots: start..start,
                    ..Level::default()
                };
                for &case in cases {
                    let level = self.level(&program[case], matched.clone(), pending.clone(), &nesting)?;
                    none.checks.push(Level { is_negative: true, ..level });
                }
                self.finish(&mut none);
                Ok(Some(none))
            }
        }
    }

    /// Works out what follows from the slots, the conditions and the checks.
    fn finish(&self, level: &mut Level) {
        let slots = &self.rule.slots;
        level.order = connected_order(slots, level.slots.clone().collect(), &[]);
        level.ready = vec![Vec::new(); level.order.len()];
        let mut needs: Vec<_> = level.slots.clone().filter_map(|slot| slots[slot].ends).flatten().collect();
        needs.extend(level.checks.iter().flat_map(|check| &check.needs));
        for (number, condition) in level.conditions.iter().enumerate() {
            let read: Vec<_> = condition.leaves().into_iter().filter_map(slot_of).collect();
            if let Some(position) = level.order.iter().rposition(|slot| read.contains(slot)) {
                level.ready[position].push(number);
            }
            needs.extend(read);
        }
        needs.retain(|&slot| slot < level.slots.start);
        needs.sort_unstable();
        needs.dedup();
        level.needs = needs;
        let conditions = Term::Apply(Arc::new((Op::All, level.conditions.clone())));
        self.note_reads(level, &conditions);
    }

    pub fn note_reads(&self, level: &mut Level, term: &Term) {
        for leaf in term.leaves() {
            let (slot, key) = match leaf {
                Leaf::Attribute(slot, attribute) => (slot, Some(attribute)),
                Leaf::Class(slot) => (slot, None),
                _ => continue,
            };
            let slot = self.rule.effect.retyped.iter().find(|it| it.0 == slot).map_or(slot, |it| it.1);
            if slot < level.slots.end && !level.reads.contains(&(slot, key)) {
                level.reads.push((slot, key));
            }
        }
    }
}

fn title(pattern: &Pattern) -> String {
    let made_up = pattern
        .name
        .rsplit_once('_')
        .filter(|(keyword, number)| matches!(*keyword, "negative" | "independent") && number.parse::<u32>().is_ok());
    made_up.map_or_else(|| format!("`{}`", pattern.name), |(keyword, _)| format!("the {keyword} at {}", pattern.place))
}
