//! Expressions, but for operators and calls.

use graphwright_core::builtins::{self, joined_text};
use graphwright_core::error::Result;
use graphwright_core::graph::{EdgeId, NodeId};
use graphwright_core::schema::{AttributeId, ClassId, Constant, MatchTypeId, Type};
use graphwright_core::value::{Container, ContainerKind, Match, Object, Value, cast, class_of, convert_number};
use graphwright_front::ir::{BinaryOperator, Callee, Expr, ExprKind, Lambda, LambdaKind, LocalId, Location, PatternId};

use super::frame::{self, Frame, Operand, Slot, Typed, Word, admit, is_word, misplaced, to_value, to_word};
use super::{Builder, Code, Place, leak, with_stack};
use crate::lower::computation::{self, Conversion, Representation};

impl Builder {
    pub(super) fn expr(&mut self, expr: &'static Expr) -> Typed {
        match self.deeper(|builder| builder.unguarded(expr)) {
            (Typed::Word(Word::Computed(code)), true) => {
                Typed::Word(Word::new(move |frame| with_stack(|| code(frame))))
            }
            (Typed::Value(Operand::Computed(code)), true) => {
                Typed::Value(Operand::new(move |frame| with_stack(|| code(frame))))
            }
            (typed, _) => typed,
        }
    }

    pub(super) fn word(&mut self, expr: &'static Expr) -> Word {
        self.expr(expr).into_word(&expr.ty)
    }

    pub(super) fn operand(&mut self, expr: &'static Expr) -> Operand {
        self.expr(expr).into_operand(&expr.ty)
    }

    pub(super) fn operands(&mut self, exprs: &'static [Expr]) -> Vec<Operand> {
        exprs.iter().map(|expr| self.operand(expr)).collect()
    }

    /// In the form of the type `ty`.
    pub(super) fn expr_as(&mut self, expr: &'static Expr, ty: &'static Type) -> Typed {
        let typed = self.expr(expr);
        if Representation::is_shared_by(&expr.ty, ty) { typed } else { self.cast(typed, &expr.ty, ty, &expr.place) }
    }

    pub(super) fn int(&mut self, expr: &'static Expr) -> Word {
        self.expr_as(expr, &Type::Int).into_word(&Type::Int)
    }

    fn unguarded(&mut self, expr: &'static Expr) -> Typed {
        let Expr { ty, place, .. } = expr;
        match &expr.kind {
            ExprKind::Constant(constant) => self.constant(constant, ty),
            ExprKind::Local(local) => self.read(*local),
            &ExprKind::Global(id) => {
                let at = self.at(place);
                Typed::of_value(ty, move |frame| at.of(admit(frame.env(), &frame.env().global(id), ty)))
            }
            ExprKind::CurrentGraph => Typed::of_value(ty, |frame| Ok(Value::Graph(frame.env().current().clone()))),
            ExprKind::Class(class) => Typed::Word(Word::Constant(class.0.into())),
            ExprKind::Index(index) => self.constant(leak(Constant::Integer(index.0.into())), ty),
            ExprKind::TypeOf(instance) => Typed::Word(self.class_of(instance)),
            ExprKind::Attribute(owner, attribute) => self.attribute(owner, *attribute, place),
            ExprKind::Member(found, position) => self.member(found, *position, ty),
            ExprKind::Item(container, key) => self.item(container, key, expr),
            ExprKind::Cast(operand) if *ty == Type::String && operand.ty != Type::String => self.concatenation(expr),
            ExprKind::Cast(operand) => {
                let typed = self.expr(operand);
                self.cast(typed, &operand.ty, ty, place)
            }
            ExprKind::Unary(operator, operand) => Typed::Word(self.unary(*operator, operand)),
            ExprKind::Binary(BinaryOperator::Add, ..) if *ty == Type::String => self.concatenation(expr),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, expr),
            ExprKind::Conditional(condition, first, second) => self.conditional(condition, first, second, ty),
            ExprKind::Items(items) => {
                let items = self.operands(items);
                Typed::of_value(ty, move |frame| match (ContainerKind::of(ty), ty.item()) {
                    (Some(kind), Some(item)) if kind != ContainerKind::Map => {
                        Ok(Container::with_items(kind, item.clone(), frame::all(&items, frame)?).into())
                    }
                    _ => Ok(Value::default_of(ty)),
                })
            }
            ExprKind::Pairs(pairs) => self.map(pairs, ty),
            ExprKind::CopyOf(source) => {
                let source = self.operand(source);
                let at = self.at(place);
                Typed::of_value(ty, move |frame| {
                    source.with(frame, |env, source| at.of(builtins::copy_of(env, source, ty)))
                })
            }
            ExprKind::NewObject(class, values) => self.new_object(*class, values),
            ExprKind::NewMatch => {
                let id = if let Type::Match(id) = ty { *id } else { MatchTypeId(0) };
                Typed::of_value(ty, move |frame| Ok(Value::Match(Match::blank(&frame.env().schema().actions, id))))
            }
            ExprKind::Call(call) => match &call.callee {
                Callee::Routine(id) => self.function_call(*id, &call.arguments, place),
                Callee::Builtin(builtin) => self.builtin_call(builtin, &call.arguments, ty, place),
            },
            ExprKind::Lambda(lambda) => Typed::Value(self.lambda(lambda, ty, place)),
        }
    }

    fn constant(&self, constant: &'static Constant, ty: &'static Type) -> Typed {
        let model = &*self.program.schema.model;
        match constant {
            Constant::Null => Typed::unset(ty),
            // Each evaluation makes a new one.
            Constant::Items(_) | Constant::Pairs(_) | Constant::Object(..) => {
                Typed::of_value(ty, move |frame| Ok(Value::from_constant(constant, ty, frame.env().model())))
            }
            _ => {
                let value = Value::from_constant(constant, ty, model);
                match is_word(ty).then(|| to_word(&value, ty)) {
                    Some(Ok(word)) => Typed::Word(Word::Constant(word)),
                    _ => Typed::Value(Operand::Constant(value)),
                }
            }
        }
    }

    /// A local as an expression. That of an element gives a reference.
    pub(super) fn read(&mut self, local: LocalId) -> Typed {
        let slot = self.slot(local);
        let word = slot.index();
        match (self.lowering.facts.is_element(local), self.lowering.facts.is_node(local)) {
            (true, true) => Typed::Value(Operand::new(move |frame| {
                Ok(Value::Node(frame.env().graph().reference(frame.node(word))))
            })),
            (true, false) => Typed::Value(Operand::new(move |frame| {
                Ok(Value::Edge(frame.env().graph().reference(frame.edge(word))))
            })),
            (false, _) => Typed::in_slot(slot),
        }
    }

    /// The word with the id of the pattern's element that `expr` is, if it is one, and whether that is a node.
    pub(super) fn element(&mut self, expr: &Expr) -> Option<(usize, bool)> {
        let element = computation::element(self.program, expr)?;
        Some((self.element_slot(element), self.lowering.facts.is_node(element)))
    }

    /// The id of an element, or of what a `def` variable holds.
    pub(super) fn id_of(&mut self, level: PatternId, local: LocalId) -> Word {
        let slot = self.slot(local);
        let Slot::Value(position) = slot else { return Word::Local(slot.index()) };
        let at = self.at(&self.program[level].place);
        match self.lowering.facts.is_node(local) {
            true => {
                Word::new(move |frame| Ok(at.of(frame.env().readable(frame.values[position].as_node()?))?.0.into()))
            }
            false => {
                Word::new(move |frame| Ok(at.of(frame.env().readable(frame.values[position].as_edge()?))?.0.into()))
            }
        }
    }

    /// An argument for a subpattern's `parameter`: the id for an element, and else a value of its type.
    pub(super) fn argument(&mut self, level: PatternId, argument: &'static Expr, parameter: LocalId) -> Typed {
        let facts = self.lowering.facts;
        if !facts.is_element(parameter) {
            return self.expr(argument);
        }
        if let Some(local) = argument.as_local().filter(|&local| facts.is_element(local)) {
            return Typed::in_slot(self.slot(local));
        }
        let reference = self.operand(argument);
        let at = self.at(&self.program[level].place);
        let is_node = facts.is_node(parameter);
        Typed::Word(Word::new(move |frame| {
            reference.with(frame, |env, value| match is_node {
                true => Ok(at.of(env.living(value.as_node()?))?.0.into()),
                false => Ok(at.of(env.living(value.as_edge()?))?.0.into()),
            })
        }))
    }

    fn class_of(&mut self, instance: &'static Expr) -> Word {
        if let Some((word, is_node)) = self.element(instance) {
            return Word::new(move |frame| {
                Ok(frame.env().graph().class(frame::element(is_node, frame.id(word))).0.into())
            });
        }
        let at = self.at(&instance.place);
        let instance = self.operand(instance);
        Word::new(move |frame| instance.with(frame, |env, value| Ok(at.of(class_of(env, value))?.0.into())))
    }

    fn attribute(&mut self, owner: &'static Expr, id: AttributeId, place: &Location) -> Typed {
        let attribute = &self.program.schema.model[id];
        let ty = &attribute.ty;
        let cell = attribute.cell();
        match self.element(owner) {
            Some((word, is_node)) if !ty.is_scalar() => {
                return Typed::Value(Operand::Attribute { word, is_node, cell });
            }
            Some((word, true)) => {
                return Typed::Word(Word::new(move |frame| Ok(frame.env().graph().word(NodeId(frame.id(word)), cell))));
            }
            Some((word, false)) => {
                return Typed::Word(Word::new(move |frame| Ok(frame.env().graph().word(EdgeId(frame.id(word)), cell))));
            }
            None => {}
        }
        let at = self.at(place);
        let operand = self.operand(owner);
        match owner.ty {
            Type::Node(_) if ty.is_scalar() => Typed::Word(Word::new(move |frame| {
                operand.with(frame, |env, node| at.of(builtins::word_of(env, node.as_node()?, cell)))
            })),
            Type::Edge(_) if ty.is_scalar() => Typed::Word(Word::new(move |frame| {
                operand.with(frame, |env, edge| at.of(builtins::word_of(env, edge.as_edge()?, cell)))
            })),
            Type::Node(_) | Type::Edge(_) => {
                Typed::of_value(ty, move |frame| operand.with(frame, |env, owner| at.of(env.attribute(owner, id))))
            }
            _ if is_word(ty) => Typed::Word(Word::new(move |frame| {
                operand.with(frame, |_, object| at.of(object.as_object())?.cell_as(cell, |value| to_word(value, ty)))
            })),
            _ => Typed::of_value(ty, move |frame| {
                operand.with(frame, |_, object| Ok(at.of(object.as_object())?.cell(cell)))
            }),
        }
    }

    fn member(&mut self, found: &'static Expr, position: usize, ty: &'static Type) -> Typed {
        let at = self.at(&found.place);
        let name = computation::name_in_class(self.program, &found.ty, position);
        let found = self.operand(found);
        Typed::of_value(ty, move |frame| {
            found.with(frame, |env, found| match name {
                Some(name) => at.of(builtins::member(env, found, name)),
                None => Ok(at.of(found.as_match())?.get(position)),
            })
        })
    }

    fn item(&mut self, container: &'static Expr, key: &'static Expr, whole: &'static Expr) -> Typed {
        let ty = &whole.ty;
        let at = self.at(&whole.place);
        let operand = self.operand(container);
        if let Type::Map(..) = container.ty {
            let key = self.operand(key);
            return Typed::of_value(ty, move |frame| {
                operand.with_other(&key, frame, |env, map, key| at.of(builtins::item(env, map, key)))
            });
        }
        let position = self.int(key);
        if is_word(ty) {
            Typed::Word(Word::new(move |frame| list_item(&operand, &position, at, frame, |item| to_word(item, ty))))
        } else {
            Typed::Value(Operand::new(move |frame| list_item(&operand, &position, at, frame, Value::as_value)))
        }
    }

    fn conditional(
        &mut self,
        condition: &'static Expr,
        first: &'static Expr,
        second: &'static Expr,
        ty: &'static Type,
    ) -> Typed {
        let condition = self.word(condition);
        if is_word(ty) {
            let [first, second] = [first, second].map(|branch| self.word(branch));
            Typed::Word(Word::new(move |frame| if condition.holds(frame)? { &first } else { &second }.get(frame)))
        } else {
            let [first, second] = [first, second].map(|branch| self.operand(branch));
            Typed::Value(Operand::new(move |frame| if condition.holds(frame)? { &first } else { &second }.get(frame)))
        }
    }

    fn map(&mut self, pairs: &'static [(Expr, Expr)], ty: &'static Type) -> Typed {
        let Type::Map(key_type, value_type) = ty else { return Typed::unset(ty) };
        let pairs: Vec<_> = pairs.iter().map(|(key, value)| (self.operand(key), self.operand(value))).collect();
        Typed::of_value(ty, move |frame| {
            let pairs = pairs.iter().map(|(key, value)| Ok((key.get(frame)?, value.get(frame)?)));
            Ok(Container::map((**key_type).clone(), (**value_type).clone(), pairs.collect::<Result<Vec<_>>>()?).into())
        })
    }

    /// It gets its id before the objects in its attributes get theirs.
    fn new_object(&mut self, class: ClassId, values: &'static [(AttributeId, Expr)]) -> Typed {
        let model = &self.program.schema.model;
        let values: Vec<_> = values.iter().map(|(id, value)| (model[*id].cell(), self.operand(value))).collect();
        Typed::Value(Operand::new(move |frame| {
            let object = Object::new(frame.env().model(), class);
            for (cell, value) in &values {
                object.set_cell(*cell, value.get(frame)?.into_detached());
            }
            Ok(Value::Object(object))
        }))
    }

    pub(super) fn cast(&self, typed: Typed, from: &'static Type, to: &'static Type, place: &Location) -> Typed {
        match computation::conversion(self.program, from, to) {
            Conversion::Nothing => typed,
            Conversion::Box => Typed::Value(typed.into_operand(from)),
            Conversion::Unset => Typed::unset(to),
            // Integers are sign-extended, so widening one takes no work.
            Conversion::Number if *to == Type::Long && !matches!(from, Type::Float | Type::Double) => typed,
            Conversion::Number | Conversion::RealToInteger => {
                let word = typed.into_word(from);
                Typed::of_value(to, move |frame| {
                    convert_number(&to_value(word.get(frame)?, from), to).ok_or_else(|| misplaced("this cast"))
                })
            }
            Conversion::Downcast(_) => {
                let at = self.at(place);
                let operand = typed.into_operand(from);
                Typed::of_value(to, move |frame| operand.with(frame, |env, element| at.of(admit(env, element, to))))
            }
            Conversion::Dynamic => {
                let at = self.at(place);
                let operand = typed.into_operand(from);
                Typed::of_value(to, move |frame| {
                    operand.get(frame).and_then(|value| at.of(cast(frame.env(), value, to)))
                })
            }
        }
    }

    fn concatenation(&mut self, expr: &'static Expr) -> Typed {
        let text = self.text([expr]);
        Typed::Value(Operand::new(move |frame| text(frame).map(Value::from)))
    }

    /// The expressions, printed one after the other.
    pub(super) fn text(
        &mut self,
        exprs: impl IntoIterator<Item = &'static Expr, IntoIter: DoubleEndedIterator>,
    ) -> Code<String> {
        let exprs = computation::concatenated(exprs);
        let operands: Vec<_> = exprs.iter().map(|expr| self.operand(expr)).collect();
        fn printed<'v>(expr: &Expr, value: &'v Value) -> builtins::Operand<'v> {
            if expr.ty == Type::String {
                builtins::Operand::Text(value.characters())
            } else {
                builtins::Operand::Value(value)
            }
        }
        Box::new(move |frame| match (&operands[..], &exprs[..]) {
            ([first, second], [a, b]) => first.with_other(second, frame, |env, first, second| {
                Ok(joined_text(env, &[printed(a, first), printed(b, second)]))
            }),
            _ => frame::with_all(&operands, frame, |frame, values| {
                let printed: Vec<_> = exprs.iter().zip(values).map(|(expr, value)| printed(expr, value)).collect();
                Ok(joined_text(frame.env(), &printed))
            }),
        })
    }

    /// Declares `local` from a value of the type `given` that lies in the slot `source`.
    pub(super) fn binding(
        &mut self,
        local: LocalId,
        source: Typed,
        given: &'static Type,
        place: &Location,
    ) -> Code<()> {
        let value = self.cast(source, given, self.type_of(local), place);
        let index = self.slot(local).index();
        Box::new(move |frame| value.store(frame, index))
    }

    fn lambda(&mut self, lambda: &'static Lambda, ty: &'static Type, place: &Location) -> Operand {
        let array = self.operand(&lambda.array);
        let at = self.at(place);
        let given = lambda.array.ty.item().unwrap_or(&Type::Any);
        let result_type = &lambda.body.ty;
        let [item_slot, result_slot] = [given, result_type].map(|ty| self.size.add(ty));
        let wholes = [lambda.whole, lambda.accumulator.as_ref().and_then(|it| it.whole)];
        let wholes: Vec<_> = wholes.into_iter().flatten().map(|whole| self.slot(whole).index()).collect();
        let accumulator = lambda.accumulator.as_ref().map(|it| {
            let start = self.expr_as(&it.start, self.type_of(it.previous));
            (
                start,
                self.slot(it.previous).index(),
                self.binding(it.previous, Typed::in_slot(result_slot), result_type, place),
            )
        });
        let index = lambda.index.map(|index| self.slot(index).index());
        let bind_item = self.binding(lambda.item, Typed::moved_from(item_slot), given, place);
        let body = self.expr(&lambda.body);
        let member = if let LambdaKind::Assign(position) = lambda.kind {
            computation::name_in_class(self.program, given, position)
        } else {
            None
        };
        Operand::new(move |frame| {
            let array = array.get(frame)?;
            wholes.iter().for_each(|&whole| frame.values[whole] = array.clone());
            accumulator.iter().try_for_each(|(start, previous, _)| start.store(frame, *previous))?;
            let mut items = Vec::new();
            for (position, item) in (0..).zip(at.of(array.as_container())?.items()) {
                index.into_iter().for_each(|index| frame.words[index] = position);
                frame.set(item_slot, item.clone(), given)?;
                bind_item(frame)?;
                body.store(frame, result_slot.index())?;
                accumulator.iter().try_for_each(|(_, _, keep)| keep(frame))?;
                let result = frame.take(result_slot, result_type);
                match lambda.kind {
                    LambdaKind::Map => items.push(result),
                    LambdaKind::RemoveIf => items.extend((!result.as_bool()?).then_some(item)),
                    LambdaKind::Assign(position) => {
                        at.of(super::assignments::set_member(frame.env(), &item, member, position, result))?;
                        items.push(item);
                    }
                }
            }
            Ok(Container::array(ty.item().unwrap_or(given).clone(), items).into())
        })
    }
}

#[inline(always)]
fn list_item<T>(
    list: &Operand,
    position: &Word,
    at: Place,
    frame: &mut Frame,
    take: impl FnOnce(&Value) -> Result<T>,
) -> Result<T> {
    let prepared = list.prepare(frame)?;
    at.of(list.view(frame, &prepared).as_container())?;
    let position = position.int(frame)?;
    at.of(list.view(frame, &prepared).as_container()?.at_as(position, take))
}
