//! Statements and expressions. Operators and built-ins are those of `value` and `builtins`.

use super::Machine;
use crate::builtins::{self, Builtin};
use crate::error::{Error, Result};
use crate::schema::{AttributeId, ClassId, RoutineId, Type};
use crate::sequence::program::{
    Call, Callable, Destination, Expr, ExprKind, Group, Lvalue, Member, Statement, StatementKind,
};
use crate::value::{
    Container, ContainerKind, Edit, Match, Object, Value, binary, cast, class_of, coerce, type_name_of, type_of, unary,
};

/// What a call turns out to run.
enum Target<'p> {
    Routine(RoutineId),
    Builtin(&'p Builtin),
}

impl Machine<'_> {
    /// Succeeds, unless the last statement is a test that does not.
    #[inline(never)]
    pub(super) fn computation(&mut self, statements: &[Statement]) -> Result<bool> {
        statements.iter().try_fold(true, |_, statement| {
            self.statement(&statement.kind).map_err(|error| self.blame(statement.span, error))
        })
    }

    fn statement(&mut self, statement: &StatementKind) -> Result<bool> {
        match statement {
            StatementKind::Test(test) => return Ok(self.evaluate(test)?.is_truthy()),
            StatementKind::Call(call, outputs) => self.procedure(call, outputs)?,
            StatementKind::Assign(places, source) => {
                let (mut value, holder) = self.changeable(source)?;
                // Through a variable, an attribute's container could be changed behind the back of a transaction.
                if holder.is_some_and(|(owner, _)| !matches!(owner, Value::Object(object) if object.is_transient())) {
                    value = value.into_detached();
                }
                places.iter().try_for_each(|place| self.assign(place, value.clone()))?;
            }
        }
        Ok(true)
    }

    fn assign(&mut self, place: &Lvalue, value: Value) -> Result<()> {
        match place {
            Lvalue::Variable(destination) => self.store(destination, value),
            Lvalue::Member(owner, name) => {
                let owner = self.evaluate(owner)?;
                builtins::set_member(self.env, &owner, name, value)
            }
            Lvalue::Visited(element, flag) => {
                let element = self.evaluate(element)?;
                let flag = self.evaluate(flag)?.as_int()?;
                builtins::set_visited(self.env, &element, flag, value.as_bool()?)
            }
            Lvalue::Item(container, key) => {
                let (target, holder) = self.changeable(container)?;
                let key = self.evaluate(key)?;
                let container = target.as_container()?;
                let key = if container.kind().is_list() { key } else { coerce(self.env, key, container.item_type())? };
                self.edit(container, holder, Edit::Put(key, coerce(self.env, value, container.value_type())?))
            }
        }
    }

    /// The value of `expr` and, if it is an attribute, whose and which.
    fn changeable(&mut self, expr: &Expr) -> Result<(Value, Option<(Value, AttributeId)>)> {
        let ExprKind::Member(owner, member) = &expr.kind else { return Ok((self.evaluate(expr)?, None)) };
        let owner = self.evaluate(owner)?;
        let value = self.member(&owner, member)?;
        let by_name = || self.env.model().attribute_named(class_of(self.env, &owner).ok()?, &member.name);
        Ok((value, member.attribute.or_else(by_name).map(|attribute| (owner, attribute))))
    }

    /// Transactions and observers hear of a change to an attribute, but not of one to a variable's container.
    fn edit(&mut self, container: &Container, holder: Option<(Value, AttributeId)>, edit: Edit) -> Result<()> {
        match holder {
            Some((owner, attribute)) => self.env.edit_attribute(&owner, attribute, edit).map(drop),
            None => container.apply(edit).map(drop),
        }
    }

    fn member(&self, owner: &Value, member: &Member) -> Result<Value> {
        match member.attribute {
            Some(attribute) => self.env.attribute(owner, attribute),
            None => builtins::member(self.env, owner, &member.name),
        }
    }

    fn procedure(&mut self, call: &Call, outputs: &[Destination]) -> Result<()> {
        let start = self.stack.len();
        let mut holder = None;
        if let Some((first, rest)) = call.arguments.split_first() {
            let receiver;
            (receiver, holder) = self.changeable(first)?;
            self.stack.push(receiver);
            self.push_all(rest)?;
        }
        match self.target(&call.callable, start)? {
            Target::Routine(id) => self.env.call(id, &self.stack[start..], &mut self.results)?,
            Target::Builtin(builtin) if builtin.is_edit() => {
                let edit = match &self.stack[start..] {
                    // A script may use a map of references as a set, where the types are not known before the run.
                    [Value::Map(map), key] if builtin.name() == "add" && !map.value_type().is_scalar() => {
                        Edit::Put(coerce(self.env, key.clone(), map.item_type())?, Value::Null)
                    }
                    arguments => builtin.edit(self.env, arguments)?,
                };
                let receiver = std::mem::take(&mut self.stack[start]);
                self.edit(receiver.as_container()?, holder, edit)?;
                self.results.push(receiver);
            }
            Target::Builtin(builtin) => self.results.push(builtin.run(self.env, &self.stack[start..])?),
        }
        self.stack.truncate(start);
        if !outputs.is_empty() && outputs.len() != self.results.len() {
            let given = self.results.len();
            let taken = outputs.len();
            return Err(Error::new(format!("the number of results is {given}, but that of the variables is {taken}")));
        }
        self.store_results(outputs)
    }

    fn function(&mut self, call: &Call) -> Result<Value> {
        let start = self.push_all(&call.arguments)?;
        let result = match self.target(&call.callable, start)? {
            Target::Routine(id) => self.env.evaluate(id, &self.stack[start..]),
            Target::Builtin(builtin) => builtin.call(self.env, &self.stack[start..]),
        };
        self.stack.truncate(start);
        result
    }

    /// Picks the method for the receiver at `start`, and tests the arguments against it.
    fn target<'p>(&mut self, callable: &'p Callable, start: usize) -> Result<Target<'p>> {
        let (name, candidates, otherwise) = match callable {
            Callable::Routine(id) => return Ok(Target::Routine(*id)),
            Callable::Builtin(builtin) => return Ok(Target::Builtin(builtin)),
            Callable::Method { name, candidates, otherwise } => (name, candidates, otherwise),
        };
        let env = &*self.env;
        let (receiver, arguments) = self.stack[start..].split_at_mut(1);
        let schema = env.schema();
        let receiver = &receiver[0];
        let missing = || Error::new(format!("`{}` has no method `{name}`", type_name_of(env, receiver)));
        let found = match receiver {
            Value::Node(_) | Value::Edge(_) | Value::Object(_) => {
                let class = class_of(env, receiver)?;
                let applies = |id: &RoutineId| schema.actions[*id].owner.is_some_and(|it| schema.model.is_a(class, it));
                candidates.iter().copied().find(applies)
            }
            Value::External(external) => {
                let method = external.class().and_then(|class| schema.external_method(class, name));
                method.filter(|id| candidates.contains(id))
            }
            _ => return otherwise.as_ref().map(Target::Builtin).ok_or_else(missing),
        };
        let id = found.ok_or_else(missing)?;
        let parameters = schema.actions[id].written_parameters();
        if parameters.len() != arguments.len() {
            let taken = parameters.len();
            let given = arguments.len();
            return Err(Error::new(format!(
                "the number of parameters of `{name}` is {taken}, but it is given {given}"
            )));
        }
        for (argument, parameter) in arguments.iter_mut().zip(parameters) {
            *argument = coerce(env, std::mem::take(argument), &parameter.ty)?;
        }
        Ok(Target::Routine(id))
    }

    #[inline]
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Result<Value> {
        match &expr.kind {
            ExprKind::Variable(slot) => Ok(self.load(*slot)),
            kind => self.evaluate_any(kind).map_err(|error| self.blame(expr.span, error)),
        }
    }

    #[inline(never)]
    fn evaluate_any(&mut self, kind: &ExprKind) -> Result<Value> {
        match kind {
            ExprKind::Constant(value) => Ok(value.clone()),
            ExprKind::Variable(slot) => Ok(self.load(*slot)),
            ExprKind::Global(id, ty) => coerce(self.env, self.env.global(*id), ty),
            ExprKind::This => Ok(self.env.current().clone().into()),
            ExprKind::Unary(operator, operand) => {
                self.evaluate(operand).and_then(|value| unary(self.env, *operator, &value))
            }
            ExprKind::Binary(operator, left, right) => {
                let left = self.evaluate(left)?;
                let right = self.evaluate(right)?;
                binary(self.env, *operator, &left, &right)
            }
            ExprKind::Lazy(decisive, left, right) => {
                if self.evaluate(left)?.as_bool()? == *decisive {
                    Ok((*decisive).into())
                } else {
                    self.evaluate(right)
                }
            }
            ExprKind::Conditional(parts) => {
                let [condition, then, otherwise] = &**parts;
                if self.evaluate(condition)?.as_bool()? { self.evaluate(then) } else { self.evaluate(otherwise) }
            }
            ExprKind::Cast(operand, ty) => self.evaluate(operand).and_then(|value| cast(self.env, value, ty)),
            ExprKind::Verify(operand, ty) => self.evaluate(operand).and_then(|value| coerce(self.env, value, ty)),
            ExprKind::Member(owner, member) => self.evaluate(owner).and_then(|owner| self.member(&owner, member)),
            ExprKind::Item(container, key) => {
                let container = self.evaluate(container)?;
                let key = self.evaluate(key)?;
                builtins::item(self.env, &container, &key)
            }
            ExprKind::Call(call) => self.function(call),
            ExprKind::PerElement(array, result, lambda) => {
                self.evaluate(array).and_then(|array| self.per_element(&array, result.as_ref(), lambda))
            }
            ExprKind::Defined(operands) => Ok(self.evaluate_all(operands)?.iter().all(|value| !value.is_null()).into()),
            ExprKind::TypeOf(operand) => self.evaluate(operand).and_then(|value| self.type_name(&value)),
            ExprKind::ElementNamed(name) => self.element_named(name),
            ExprKind::Container(ty, items) => self.evaluate_all(items).map(|items| container(ty, items)),
            ExprKind::CopyContainer(ty, original) => {
                self.evaluate(original).and_then(|original| builtins::copy_of(self.env, &original, ty))
            }
            ExprKind::NewObject(class, attributes) => self.new_object(*class, attributes),
            ExprKind::NewMatch(class) => Ok(Match::blank(&self.env.schema().actions, *class).into()),
            ExprKind::Query(graph, group, item) => self.query_in(graph.as_deref(), group, item),
            ExprKind::Mapping(group) => Ok(Container::array(Type::Graph, self.mapping(group)?).into()),
            ExprKind::Ask(ty) => self.ask(ty),
        }
    }

    fn evaluate_all(&mut self, exprs: &[Expr]) -> Result<Vec<Value>> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    fn type_name(&self, value: &Value) -> Result<Value> {
        let schema = self.env.schema();
        Ok(match value {
            Value::Null => "".into(),
            Value::Class(class) => schema.model[*class].name.as_str().into(),
            _ => schema.type_name(&type_of(self.env, value)?).into(),
        })
    }

    fn element_named(&self, name: &str) -> Result<Value> {
        let graph = self.env.graph();
        let element = graph.element_named(name).map(|element| graph.value(element));
        element.ok_or_else(|| Error::new(format!("the graph has no element named `{name}`")))
    }

    #[inline(never)]
    fn new_object(&mut self, class: ClassId, attributes: &[(AttributeId, Expr)]) -> Result<Value> {
        let object = Value::Object(Object::new(self.env.model(), class));
        for (attribute, value) in attributes {
            let value = self.evaluate(value)?;
            self.env.set_attribute(&object, *attribute, value)?;
        }
        Ok(object)
    }

    #[inline(never)]
    fn query_in(&mut self, graph: Option<&Expr>, group: &Group, item: &Type) -> Result<Value> {
        let matches = match graph {
            Some(graph) => self.graph(graph).and_then(|graph| self.in_graph(&graph, |machine| machine.query(group)))?,
            None => self.query(group)?,
        };
        Ok(Container::array(item.clone(), matches).into())
    }

    #[cold]
    fn ask(&self, ty: &Type) -> Result<Value> {
        self.env.flush()?;
        let name = self.env.schema().type_name(ty);
        let question =
            format!("Enter {} of type {name}:", if ty.is_element() { "the name of an element" } else { "a value" });
        if let Some(answer) = self.env.ask_watchers(&question)? {
            return Ok(answer.into());
        }
        self.env.system().ask(&question).map(Value::from)
    }
}

fn container(ty: &Type, items: Vec<Value>) -> Value {
    if let Type::Map(key, value) = ty {
        let pairs = items.as_chunks().0.iter().map(|[key, value]| (key.clone(), value.clone()));
        return Container::map((**key).clone(), (**value).clone(), pairs).into();
    }
    let kind = ContainerKind::of(ty).unwrap_or(ContainerKind::Array);
    Container::with_items(kind, ty.item().cloned().unwrap_or(Type::Unknown), items).into()
}
