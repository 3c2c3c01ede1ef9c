//! Expressions, each in the form that its place needs: owned, as a `Value`, borrowed, or as characters.

use graphwright_core::schema::{AttributeId, Constant, Type};
use graphwright_front::ir::{BinaryOperator, Expr, ExprKind, Lambda, LambdaKind, LocalId, Location, Role};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{Writer, bare, types};
use crate::lower::computation::{self, Conversion, Representation};

impl Writer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> TokenStream {
        let ty = &expr.ty;
        let place = &expr.place;
        match &expr.kind {
            ExprKind::Constant(constant) => types::constant(self.model(), constant, ty),
            ExprKind::Local(local) => self.read(*local),
            ExprKind::Global(id) => {
                let id = types::numbered("GlobalId", id.0);
                types::checked(&quote!((&env.global(#id))), ty, &self.at(place))
            }
            ExprKind::CurrentGraph => quote!(Value::Graph(env.current().clone())),
            ExprKind::Class(class) => types::class(*class),
            ExprKind::Index(index) => types::constant(self.model(), &Constant::Integer(index.0.into()), ty),
            ExprKind::TypeOf(instance) => self.class_of(instance),
            ExprKind::Attribute(owner, attribute) => self.attribute(owner, *attribute, place),
            ExprKind::Member(found, position) => types::unpack(self.member(found, *position), ty),
            ExprKind::Item(container, key) => self.item(container, key, ty, place),
            ExprKind::Cast(operand) if *ty == Type::String && operand.ty != Type::String => self.concatenation(expr),
            ExprKind::Cast(operand) => {
                let tokens = self.expr(operand);
                self.cast(tokens, &operand.ty, ty, place)
            }
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExprKind::Binary(BinaryOperator::Add, ..) if *ty == Type::String => self.concatenation(expr),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, expr),
            ExprKind::Conditional(condition, first, second) => {
                let [condition, first, second] = [condition, first, second].map(|part| self.alone(part));
                quote!((if #condition { #first } else { #second }))
            }
            ExprKind::Items(items) => types::container(ty, items.iter().map(|item| self.value(item)).collect()),
            ExprKind::Pairs(pairs) => {
                types::map(ty, pairs.iter().map(|(key, value)| (self.value(key), self.value(value))).collect())
            }
            ExprKind::CopyOf(source) => {
                let source = self.borrowed(source);
                let ty = types::described(ty);
                let at = self.at(place);
                quote!(builtins::copy_of(env, #source, &#ty)#at)
            }
            ExprKind::NewObject(class, values) => {
                types::object(self.model(), *class, values.iter().map(|(id, value)| (*id, self.value(value))).collect())
            }
            ExprKind::NewMatch => {
                let id = types::numbered("MatchTypeId", if let Type::Match(id) = ty { id.0 } else { 0 });
                quote!(Value::Match(Match::blank(&env.schema().actions, #id)))
            }
            ExprKind::Call(call) => self.function_call(call, ty, place),
            ExprKind::Lambda(lambda) => self.lambda(lambda, ty, place),
        }
    }

    /// For a place that needs no parentheses.
    pub(super) fn alone(&mut self, expr: &Expr) -> TokenStream {
        bare(self.expr(expr))
    }

    /// In the Rust type of `ty`.
    pub(super) fn expr_as(&mut self, expr: &Expr, ty: &Type) -> TokenStream {
        let tokens = self.expr(expr);
        bare(if Representation::is_shared_by(&expr.ty, ty) {
            tokens
        } else {
            self.cast(tokens, &expr.ty, ty, &expr.place)
        })
    }

    /// An owned `Value`.
    pub(super) fn value(&mut self, expr: &Expr) -> TokenStream {
        types::pack(self.expr(expr), &expr.ty)
    }

    /// A `&Value` that leaves `env` free to be changed.
    pub(super) fn held(&mut self, expr: &Expr) -> TokenStream {
        let value = match self.variable(expr) {
            Some(variable) if types::is_boxed(&expr.ty) => quote!(#variable),
            _ => self.value(expr),
        };
        quote!(&#value)
    }

    /// A `&Value` that may point into the graph.
    pub(super) fn borrowed(&mut self, expr: &Expr) -> TokenStream {
        self.stored(expr).unwrap_or_else(|| self.held(expr))
    }

    /// [`Self::borrowed`] for the receiver of a method of `Value`.
    pub(super) fn receiver(&mut self, expr: &Expr) -> TokenStream {
        self.stored(expr).unwrap_or_else(|| self.held(expr).into_iter().skip(1).collect())
    }

    /// An `Option<&str>` for a string.
    pub(super) fn characters(&mut self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            ExprKind::Constant(Constant::String(text)) => quote!(Some(#text)),
            ExprKind::Constant(Constant::Null) => quote!(None::<&str>),
            _ => {
                let variable = self.variable(expr).map(|variable| quote!(#variable));
                let text = variable.or_else(|| self.stored(expr)).unwrap_or_else(|| self.expr(expr));
                quote!(#text.characters())
            }
        }
    }

    fn variable(&self, expr: &Expr) -> Option<Ident> {
        match expr.kind {
            ExprKind::Local(local) if self.program[local].role == Role::Variable => Some(self.local(local)),
            _ => None,
        }
    }

    /// The bare id, if `expr` is an element of a pattern.
    pub(super) fn element(&self, expr: &Expr) -> Option<Ident> {
        computation::element(self.program, expr).map(|element| self.local(element))
    }

    /// The `&Value` in the graph, if `expr` is an attribute that is kept as one.
    fn stored(&self, expr: &Expr) -> Option<TokenStream> {
        let ExprKind::Attribute(owner, attribute) = &expr.kind else { return None };
        let element = self.element(owner)?;
        let cell = types::number(self.model()[*attribute].cell());
        (!expr.ty.is_scalar()).then(|| quote!(env.graph().boxed(#element, #cell)))
    }

    pub(super) fn read(&self, local: LocalId) -> TokenStream {
        let name = self.local(local);
        let ty = &self.program[local].ty;
        match self.program[local].role {
            Role::Element => quote!(env.graph().reference(#name)),
            Role::Variable if types::is_boxed(ty) || *ty == Type::String => quote!(#name.clone()),
            Role::Variable => quote!(#name),
        }
    }

    fn class_of(&mut self, instance: &Expr) -> TokenStream {
        if let Some(element) = self.element(instance) {
            return quote!(env.graph().class(#element));
        }
        let value = self.borrowed(instance);
        let at = self.at(&instance.place);
        quote!(class_of(env, #value)#at)
    }

    fn attribute(&mut self, owner: &Expr, id: AttributeId, place: &Location) -> TokenStream {
        let ty = &self.model()[id].ty;
        let cell = types::number(self.model()[id].cell());
        let at = self.at(place);
        let value = match self.element(owner) {
            Some(element) if ty.is_scalar() => return types::from_word(&quote!(env.graph().word(#element, #cell)), ty),
            Some(element) if types::is_boxed(ty) => quote!(env.graph().boxed(#element, #cell).clone()),
            Some(element) => quote!(env.graph().boxed(#element, #cell)),
            None if !owner.ty.is_element() => {
                let object = self.receiver(owner);
                let unpacker = types::unpacker(ty);
                return quote!(#object.as_object()#at.cell_as(#cell, #unpacker)?);
            }
            None if ty.is_scalar() => {
                let element = self.alone(owner);
                return types::from_word(&quote!(builtins::word_of(env, #element, #cell)#at), ty);
            }
            None => {
                let element = self.held(owner);
                let id = types::attribute(id);
                quote!(env.attribute(#element, #id)#at)
            }
        };
        types::unpack(value, ty)
    }

    fn member(&mut self, found: &Expr, position: usize) -> TokenStream {
        let at = self.at(&found.place);
        if let Some(name) = computation::name_in_class(self.program, &found.ty, position) {
            let found = self.borrowed(found);
            return quote!(builtins::member(env, #found, #name)#at);
        }
        let found = self.receiver(found);
        let position = types::position(position);
        quote!(#found.as_match()#at.get(#position))
    }

    /// `found` is a `&Value` of type `ty`, and `value` a `Value`.
    pub(super) fn set_member(
        &self,
        found: &TokenStream,
        ty: &Type,
        position: usize,
        value: &TokenStream,
        place: &Location,
    ) -> TokenStream {
        let at = self.at(place);
        let number = types::position(position);
        match computation::name_in_class(self.program, ty, position) {
            Some(name) => quote!(builtins::set_match_member(env, #found, #name, #value)#at;),
            None => quote!(Value::as_match(#found)#at.set(#number, #value);),
        }
    }

    fn item(&mut self, container: &Expr, key: &Expr, ty: &Type, place: &Location) -> TokenStream {
        let at = self.at(place);
        let tokens = self.borrowed(container);
        if let Type::Map(..) = container.ty {
            let key = self.borrowed(key);
            return types::unpack(quote!(builtins::item(env, #tokens, #key)#at), ty);
        }
        let position = self.expr_as(key, &Type::Int);
        let unpacker = types::unpacker(ty);
        quote!(Value::as_container(#tokens)#at.at_as(#position, #unpacker)#at)
    }

    pub(super) fn cast(&self, tokens: TokenStream, from: &Type, to: &Type, place: &Location) -> TokenStream {
        let name = types::rust_type(to);
        match computation::conversion(self.program, from, to) {
            Conversion::Nothing => tokens,
            Conversion::Box => types::pack(tokens, from),
            Conversion::Unset => types::unset(to),
            Conversion::RealToInteger if *to == Type::Long => quote!(real_to_long(f64::from(#tokens))),
            Conversion::RealToInteger => quote!((real_to_int(f64::from(#tokens)) as #name)),
            Conversion::Number => quote!((#tokens as #name)),
            Conversion::Downcast(class) => {
                let element = bare(tokens);
                let class = types::class(class);
                let at = self.at(place);
                quote!(builtins::of_class(env, #element, #class)#at)
            }
            Conversion::Dynamic => {
                let value = bare(types::pack(tokens, from));
                let ty = types::described(to);
                let at = self.at(place);
                types::unpack(quote!(cast(env, #value, &#ty)#at), to)
            }
        }
    }

    fn concatenation(&mut self, expr: &Expr) -> TokenStream {
        let operands = self.operands([expr]);
        quote!(builtins::concatenated(env, #operands))
    }

    /// A `&[Operand]` with the operands of all concatenations and casts to string in `exprs`.
    pub(super) fn operands<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr, IntoIter: DoubleEndedIterator>,
    ) -> TokenStream {
        let operands = computation::concatenated(exprs).into_iter().map(|expr| {
            if expr.ty == Type::String {
                let characters = self.characters(expr);
                quote!(builtins::Operand::Text(#characters))
            } else {
                let value = self.borrowed(expr);
                quote!(builtins::Operand::Value(#value))
            }
        });
        quote!(&[#(#operands),*])
    }

    /// `let local = value;`, if there is such a local.
    fn binding(&self, local: Option<LocalId>, value: &TokenStream) -> Option<TokenStream> {
        let name = self.local(local?);
        Some(quote!(let mut #name = #value;))
    }

    fn lambda(&mut self, lambda: &Lambda, ty: &Type, place: &Location) -> TokenStream {
        let (array, at, whole) = (self.alone(&lambda.array), self.at(place), quote!(array.clone()));
        let (start, keep) = lambda.accumulator.as_ref().map_or_else(Default::default, |accumulator| {
            let previous = self.local(accumulator.previous);
            let ty = &self.program[accumulator.previous].ty;
            let whole = self.binding(accumulator.whole, &whole);
            let start = self.expr_as(&accumulator.start, ty);
            let result = self.cast(quote!(result.clone()), &lambda.body.ty, ty, place);
            (quote!(#whole let mut #previous = #start;), quote!(#previous = #result;))
        });
        let item_type = &self.program[lambda.item].ty;
        let given = lambda.array.ty.item().unwrap_or(&Type::Any);
        let item = self.cast(types::unpack(quote!(item.clone()), given), given, item_type, place);
        let bindings = [self.binding(lambda.index, &quote!(index)), self.binding(Some(lambda.item), &item)];
        let whole = self.binding(lambda.whole, &whole);
        let body = self.alone(&lambda.body);
        let result = types::pack(quote!(result), &lambda.body.ty);
        let step = match lambda.kind {
            LambdaKind::Map => quote!(items.push(#result);),
            LambdaKind::RemoveIf => quote!(if !result {
                items.push(item);
            }),
            LambdaKind::Assign(position) => {
                let assignment = self.set_member(&quote!(&item), given, position, &result, place);
                quote!(#assignment items.push(item);)
            }
        };
        let ty = types::described(ty.item().unwrap_or(given));
        quote!(({
            let (array, mut items) = (#array, Vec::new());
            #start
            #whole
            for (index, item) in (0i32..).zip(array.as_container()#at.items()) {
                #(#bindings)*
                let result = #body;
                #keep
                #step
            }
            Value::Array(Container::array(#ty, items))
        }))
    }
}
