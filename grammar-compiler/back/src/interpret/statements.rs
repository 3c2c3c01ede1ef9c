//! Statements and their flow of control.

use graphwright_core::builtins::{self, counting};
use graphwright_core::env::Env;
use graphwright_core::env::locks::Hold;
use graphwright_core::error::Result;
use graphwright_core::graph::{EdgeRef, NodeRef};
use graphwright_core::schema::{ClassId, ExecId, Type};
use graphwright_core::value::Value;
use graphwright_front::ir::{Callee, Expr, LocalId, Location, Stmt, StmtKind};

use super::frame::{self, Access, Frame, Slot, Typed, admit};
use super::{Builder, Code, Place, leak, with_stack};
use crate::lower::computation::{self, ForEach, GraphWalk};

/// Where to go on after a statement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Next,
    Break,
    Continue,
    Return,
}

pub type Statement = Code<Flow>;

/// The body of a loop.
struct Body {
    statements: Statement,
    at: Place,
}

impl Body {
    /// Runs it once, and gives where to go on if that ends the loop.
    #[inline(always)]
    fn turn(&self, frame: &mut Frame) -> Result<Option<Flow>> {
        self.at.of(frame.env().poll())?;
        Ok(match (self.statements)(frame)? {
            Flow::Next | Flow::Continue => None,
            Flow::Break => Some(Flow::Next),
            Flow::Return => Some(Flow::Return),
        })
    }
}

/// A variable of a loop: items are put into `slot`, from where `bind` converts them, if that is not the variable's own.
struct Variable {
    slot: Slot,
    ty: &'static Type,
    bind: Option<Code<()>>,
}

impl Variable {
    #[inline(always)]
    fn set(&self, frame: &mut Frame, item: Value) -> Result<()> {
        frame.set(self.slot, item, self.ty)?;
        self.bind.as_ref().map_or(Ok(()), |bind| bind(frame))
    }
}

/// A `for` over a container or over the graph, once its source is evaluated.
struct Each {
    item: Variable,
    body: Body,
    skips_deleted: bool,
}

impl Each {
    #[inline(always)]
    fn run(&self, frame: &mut Frame, items: impl Iterator<Item = Value>) -> Result<Flow> {
        for item in items {
            let is_gone = |env| match item {
                Value::Node(node) => builtins::is_gone(env, node),
                Value::Edge(edge) => builtins::is_gone(env, edge),
                _ => false,
            };
            if self.skips_deleted && is_gone(frame.env()) {
                continue;
            }
            self.item.set(frame, item)?;
            if let Some(flow) = self.body.turn(frame)? {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }
}

/// Gives `work` the elements of a walk. `arguments` are those of its built-in.
fn walk_graph<T>(
    env: &Env,
    walk: GraphWalk,
    arguments: &[Value],
    at: Place,
    work: impl FnOnce(&mut dyn Iterator<Item = Value>) -> Result<T>,
) -> Result<T> {
    let class =
        |position: usize| -> Result<Option<ClassId>> { arguments.get(position).map(Value::as_class).transpose() };
    match walk {
        GraphWalk::Nodes => work(&mut builtins::each_node(env, class(0)?).map(Value::Node)),
        GraphWalk::Edges => work(&mut builtins::each_edge(env, class(0)?).map(Value::Edge)),
        GraphWalk::Adjacent(direction) => {
            let around = builtins::around::<NodeRef>(env, direction, arguments[0].as_node()?, class(1)?, class(2)?);
            work(&mut at.of(around)?.map(Value::Node))
        }
        GraphWalk::Incident(direction) => {
            let around = builtins::around::<EdgeRef>(env, direction, arguments[0].as_node()?, class(1)?, class(2)?);
            work(&mut at.of(around)?.map(Value::Edge))
        }
    }
}

pub fn in_sequence(mut statements: Vec<Statement>) -> Statement {
    if statements.len() == 1 {
        return statements.remove(0);
    }
    Box::new(move |frame| {
        for statement in &statements {
            match statement(frame)? {
                Flow::Next => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    })
}

impl Builder {
    pub(super) fn statements(&mut self, statements: &'static [Stmt]) -> Statement {
        match self.deeper(|builder| in_sequence(statements.iter().map(|it| builder.statement(it)).collect())) {
            (code, true) => Box::new(move |frame| with_stack(|| code(frame))),
            (code, false) => code,
        }
    }

    fn statement(&mut self, statement: &'static Stmt) -> Statement {
        let place = &statement.place;
        match &statement.kind {
            StmtKind::Declare(local, value) => {
                let ty = self.type_of(*local);
                let value = value.as_ref().map_or_else(|| Typed::unset(ty), |value| self.expr_as(value, ty));
                let index = self.slot(*local).index();
                Box::new(move |frame| value.store(frame, index).map(|()| Flow::Next))
            }
            StmtKind::Block(body) => self.statements(body),
            StmtKind::Assign(target, value) => {
                let value = self.expr_as(value, self.target_type(target));
                self.assign(target, value, place)
            }
            StmtKind::Update { target, operator, value, changed } => {
                self.update(target, *operator, value, changed.as_ref(), place)
            }
            StmtKind::Call(call, targets) => match &call.callee {
                Callee::Routine(id) => self.procedure_call(*id, &call.arguments, targets, place),
                Callee::Builtin(builtin) => {
                    if let Some(special) = computation::special(self.program, builtin, &call.arguments) {
                        return self.special_statement(special, builtin, &call.arguments, place);
                    }
                    let ty = targets.first().map_or(&Type::Any, |target| self.target_type(target));
                    let result = self.builtin_call(builtin, &call.arguments, ty, place);
                    if let Some(target) = targets.first() {
                        return self.assign(target, result, place);
                    }
                    let result = result.into_operand(ty);
                    Box::new(move |frame| result.get(frame).map(|_| Flow::Next))
                }
            },
            StmtKind::If(condition, then, otherwise) => {
                let condition = self.word(condition);
                let then = self.statements(then);
                if otherwise.is_empty() {
                    return Box::new(move |frame| if condition.holds(frame)? { then(frame) } else { Ok(Flow::Next) });
                }
                let otherwise = self.statements(otherwise);
                Box::new(move |frame| if condition.holds(frame)? { then(frame) } else { otherwise(frame) })
            }
            StmtKind::Switch { value, cases, otherwise } => self.switch(value, cases, otherwise),
            StmtKind::While(condition, body) => self.repeat(condition, body, false, place),
            StmtKind::DoWhile(body, condition) => self.repeat(condition, body, true, place),
            StmtKind::ForRange { variable, from, to, body } => {
                let variable = self.slot(*variable).index();
                let [from, to] = [from, to].map(|limit| self.word(limit));
                let body = self.body(body, place);
                Box::new(move |frame| {
                    for number in counting(from.int(frame)?, to.int(frame)?) {
                        frame.words[variable] = number as u64;
                        if let Some(flow) = body.turn(frame)? {
                            return Ok(flow);
                        }
                    }
                    Ok(Flow::Next)
                })
            }
            StmtKind::ForEach { key, item, source, body } => self.for_each(*key, *item, source, body, place),
            StmtKind::Break => Box::new(|_| Ok(Flow::Break)),
            StmtKind::Continue => Box::new(|_| Ok(Flow::Continue)),
            StmtKind::Return(values) => self.result(values),
            StmtKind::Exec { id, variables, yields, deferred } => self.exec(*id, variables, yields, *deferred, place),
            StmtKind::Lock(object, body) => {
                let object = self.operand(object);
                let at = self.at(place);
                let body = self.statements(body);
                Box::new(move |frame| {
                    let object = object.get(frame)?;
                    let _held = at.of(match frame.env.reborrow() {
                        Access::Shared(env) => env.hold(&object),
                        Access::Exclusive(env) => env.hold(&object),
                    })?;
                    body(frame)
                })
            }
        }
    }

    fn body(&mut self, statements: &'static [Stmt], place: &Location) -> Body {
        Body { statements: self.statements(statements), at: self.at(place) }
    }

    fn repeat(
        &mut self,
        condition: &'static Expr,
        body: &'static [Stmt],
        runs_once: bool,
        place: &Location,
    ) -> Statement {
        let condition = self.word(condition);
        let body = self.body(body, place);
        Box::new(move |frame| {
            let mut is_due = runs_once;
            while std::mem::take(&mut is_due) || condition.holds(frame)? {
                if let Some(flow) = body.turn(frame)? {
                    return Ok(flow);
                }
            }
            Ok(Flow::Next)
        })
    }

    /// As in GrGen.NET, `break` leaves a switch.
    fn switch(
        &mut self,
        value: &'static Expr,
        cases: &'static [(Expr, Vec<Stmt>)],
        otherwise: &'static [Stmt],
    ) -> Statement {
        let ty = &value.ty;
        let value = self.operand(value);
        let cases: Vec<_> =
            cases.iter().map(|(label, body)| (self.expr(label).into_operand(ty), self.statements(body))).collect();
        let otherwise = self.statements(otherwise);
        Box::new(move |frame| {
            let value = value.get(frame)?;
            let mut chosen = &otherwise;
            for (label, body) in &cases {
                if label.with(frame, |_, label| Ok(*label == value))? {
                    chosen = body;
                    break;
                }
            }
            chosen(frame).map(|flow| if flow == Flow::Break { Flow::Next } else { flow })
        })
    }

    fn variable(&mut self, local: LocalId, given: &'static Type, place: &Location) -> Variable {
        if computation::conversion(self.program, given, self.type_of(local)) == computation::Conversion::Nothing {
            return Variable { slot: self.slot(local), ty: given, bind: None };
        }
        let slot = self.size.add(given);
        Variable { slot, ty: given, bind: Some(self.binding(local, Typed::moved_from(slot), given, place)) }
    }

    fn for_each(
        &mut self,
        key: Option<LocalId>,
        item: LocalId,
        source: &'static Expr,
        body: &'static [Stmt],
        place: &Location,
    ) -> Statement {
        let ForEach { key_type, item_type, walk, lists_first } =
            computation::for_each(self.program, key.is_some(), source, body);
        let at = self.at(place);
        let key = key.map(|key| self.variable(key, key_type, place));
        let each = Each {
            item: self.variable(item, leak(item_type), place),
            body: self.body(body, place),
            skips_deleted: lists_first,
        };
        if let Some((walk, builtin, arguments)) = walk {
            let arguments = self.builtin_arguments(builtin, arguments, 0);
            return Box::new(move |frame| {
                frame::with_all(&arguments, frame, |frame, arguments| {
                    if lists_first {
                        let items = walk_graph(frame.env(), walk, arguments, at, |items| Ok(Vec::from_iter(items)))?;
                        return each.run(frame, items.into_iter());
                    }
                    let env = frame.env.get();
                    let mut reading = Frame { env: Access::Shared(env), words: frame.words, values: frame.values };
                    walk_graph(env, walk, arguments, at, |items| each.run(&mut reading, items))
                })
            });
        }
        let source = self.operand(source);
        Box::new(move |frame| {
            let cursor = source.with(frame, |_, source| Ok(at.of(source.as_container())?.cursor()))?;
            let Some(variable) = &key else { return each.run(frame, cursor) };
            for (key, item) in cursor.pairs() {
                variable.set(frame, key)?;
                each.item.set(frame, item)?;
                if let Some(flow) = each.body.turn(frame)? {
                    return Ok(flow);
                }
            }
            Ok(Flow::Next)
        })
    }

    fn exec(
        &mut self,
        id: ExecId,
        variables: &[LocalId],
        yields: &[LocalId],
        is_deferred: bool,
        place: &Location,
    ) -> Statement {
        let at = self.at(place);
        let operands: Vec<_> =
            variables.iter().map(|&local| self.read(local).into_operand(self.type_of(local))).collect();
        let yielded = variables.iter().enumerate().filter(|(_, local)| yields.contains(local));
        let yielded: Vec<_> =
            yielded.map(|(position, &local)| (position, self.slot(local), self.type_of(local))).collect();
        Box::new(move |frame| {
            let mut values = frame::all(&operands, frame)?;
            if is_deferred {
                frame.env.get_mut()?.defer(id, values);
                return Ok(Flow::Next);
            }
            at.of(frame.env.get_mut()?.exec(id, &mut values))?;
            for &(position, slot, ty) in &yielded {
                frame.set(slot, at.of(admit(frame.env(), &values[position], ty))?, ty)?;
            }
            Ok(Flow::Next)
        })
    }
}
