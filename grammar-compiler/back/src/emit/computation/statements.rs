//! Statements, and the targets of assignments.

use graphwright_core::schema::{AttributeId, Constant, Type};
use graphwright_front::ir::{
    BinaryOperator, ChangeOperator, Expr, ExprKind, LocalId, Location, Stmt, StmtKind, Target,
};
use proc_macro2::TokenStream;
use quote::quote;

use super::{Writer, bare, types};
use crate::lower::computation::{self};

impl Writer<'_> {
    pub(super) fn statements(&mut self, statements: &[Stmt]) -> TokenStream {
        statements.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, statement: &Stmt) -> TokenStream {
        let place = &statement.place;
        match &statement.kind {
            StmtKind::Declare(local, value) => {
                let ty = &self.program[*local].ty;
                let value = value.as_ref().map_or_else(|| types::unset(ty), |value| self.expr_as(value, ty));
                self.declaration(*local, value)
            }
            StmtKind::Block(body) => {
                let body = self.statements(body);
                quote!({ #body })
            }
            StmtKind::Assign(target, value) => {
                let value = self.expr_as(value, &computation::target_type(self.program, target));
                self.assign(target, value, place)
            }
            StmtKind::Update { target, operator, value, changed } => {
                self.update(target, *operator, value, changed.as_ref(), place)
            }
            StmtKind::Call(call, targets) => self.procedure_call(call, targets, place),
            StmtKind::If(condition, body, otherwise) => {
                let condition = self.alone(condition);
                let body = self.statements(body);
                let rest = self.statements(otherwise);
                match &otherwise[..] {
                    [] => quote!(if #condition { #body }),
                    [Stmt { kind: StmtKind::If(..), .. }] => quote!(if #condition { #body } else #rest),
                    _ => quote!(if #condition { #body } else { #rest }),
                }
            }
            StmtKind::Switch { value, cases, otherwise } => self.switch(value, cases, otherwise),
            StmtKind::While(condition, body) => {
                let condition = self.alone(condition);
                let (label, body) = self.loop_body(body, place);
                quote!(#label while #condition { #body })
            }
            StmtKind::DoWhile(body, condition) => {
                let (label, body) = self.loop_body(body, place);
                let condition = self.expr(condition);
                quote!({
                    let mut is_first = true;
                    #label while std::mem::take(&mut is_first) || #condition { #body }
                })
            }
            StmtKind::ForRange { variable, from, to, body } => {
                let name = self.local(*variable);
                let from = self.alone(from);
                let to = self.alone(to);
                let (label, body) = self.loop_body(body, place);
                quote!(#label for mut #name in builtins::counting(#from, #to) { #body })
            }
            StmtKind::ForEach { key, item, source, body } => self.for_each(*key, *item, source, body, place),
            StmtKind::Break => self.jump(false),
            StmtKind::Continue => self.jump(true),
            StmtKind::Return(values) => {
                let result = self.result(values);
                quote!(return #result;)
            }
            StmtKind::Exec { id, variables, yields, deferred } => {
                self.exec(&types::numbered("ExecId", id.0), variables, yields, *deferred, place)
            }
            StmtKind::Lock(lock, body) => {
                let lock = self.held(lock);
                let at = self.at(place);
                let body = self.statements(body);
                quote!({
                    let _held = env.hold(#lock)#at;
                    #body
                })
            }
        }
    }

    pub(super) fn declaration(&self, local: LocalId, value: TokenStream) -> TokenStream {
        let name = self.local(local);
        let ty = types::rust_type(&self.program[local].ty);
        let value = bare(value);
        quote!(let mut #name: #ty = #value;)
    }

    /// The `Result` with which a routine ends.
    pub(super) fn result(&mut self, values: &[Expr]) -> TokenStream {
        let values: Vec<_> = values.iter().map(|value| self.alone(value)).collect();
        match (self.filtered.map(|matches| self.local(matches)), &values[..]) {
            (Some(matches), _) => quote!(builtins::without_nulls(#matches)),
            (None, [value]) => quote!(Ok(#value)),
            (None, _) => quote!(Ok((#(#values),*))),
        }
    }

    fn switch(&mut self, value: &Expr, cases: &[(Expr, Vec<Stmt>)], otherwise: &[Stmt]) -> TokenStream {
        let comparable = |writer: &mut Self, expr: &Expr| match expr.kind {
            ExprKind::Constant(Constant::Null) => quote!(None::<&str>),
            _ if expr.ty == Type::String => writer.characters(expr),
            _ => writer.alone(expr),
        };
        let value = comparable(self, value);
        self.open(false);
        let (labels, bodies): (Vec<_>, Vec<_>) =
            cases.iter().map(|(label, body)| (comparable(self, label), self.statements(body))).unzip();
        let otherwise = self.statements(otherwise);
        let label = self.close();
        let choice = quote!(match #value {
            #(#labels => { #bodies })*
            _ => { #otherwise }
        });
        if label.is_empty() { choice } else { quote!(#label { #choice }) }
    }

    fn exec(
        &mut self,
        id: &TokenStream,
        variables: &[LocalId],
        yields: &[LocalId],
        is_deferred: bool,
        place: &Location,
    ) -> TokenStream {
        let values = variables.iter().map(|&local| types::pack(self.read(local), &self.program[local].ty));
        let count = types::position(variables.len());
        let at = self.at(place);
        let yielded =
            variables.iter().enumerate().filter(|(_, local)| yields.contains(local)).map(|(position, &local)| {
                let name = self.local(local);
                let position = types::position(position);
                let value = types::checked(&quote!((&variables[#position])), &self.program[local].ty, &at);
                quote!(#name = #value;)
            });
        let run = if is_deferred {
            quote!(env.defer(#id, variables.into());)
        } else {
            quote!(env.exec(#id, &mut variables)#at; #(#yielded)*)
        };
        quote!({
            let mut variables: [Value; #count] = [#(#values),*];
            #run
        })
    }

    /// Applies an `Edit`, and gives whether that changed anything.
    pub(super) fn edit(&mut self, container: &Expr, edit: &TokenStream, place: &Location) -> TokenStream {
        let at = self.at(place);
        let Some((owner, attribute)) = computation::watched_attribute(self.program, container) else {
            let container = self.held(container);
            return quote!(builtins::edit(#container, #edit)#at);
        };
        let owner = self.held(owner);
        let attribute = types::attribute(attribute);
        quote!(env.edit_attribute(#owner, #attribute, #edit)#at)
    }

    /// The statement for `container[key] = value`, where `value` is a `Value`.
    pub(super) fn put(&mut self, container: &Expr, key: &Expr, value: &TokenStream, place: &Location) -> TokenStream {
        if computation::watched_attribute(self.program, container).is_some() {
            let key = bare(self.value(key));
            let edit = self.edit(container, &quote!(Edit::Put(#key, #value)), place);
            return quote!(#edit;);
        }
        let tokens = self.held(container);
        let at = self.at(place);
        if let Type::Map(..) = container.ty {
            let key = self.held(key);
            return quote!(Value::as_container(#tokens)#at.put(#key, #value););
        }
        let position = self.expr_as(key, &Type::Int);
        quote!(Value::as_container(#tokens)#at.put_at(#position, #value)#at;)
    }

    fn update(
        &mut self,
        target: &Target,
        operator: BinaryOperator,
        value: &Expr,
        changed: Option<&(ChangeOperator, Target)>,
        place: &Location,
    ) -> TokenStream {
        let kind = match operator {
            BinaryOperator::BitAnd => quote!(Retain),
            BinaryOperator::Except => quote!(RemoveAll),
            _ => quote!(AddAll),
        };
        let other = self.receiver(value);
        let at = self.at(place);
        let edit = self.edit(
            &computation::container_in(self.program, target, place),
            &quote!(Edit::#kind(#other.as_container()#at.clone())),
            place,
        );
        let Some((operator, flag)) = changed else { return quote!(#edit;) };
        let (condition, value) = match operator {
            ChangeOperator::Assign => return self.assign(flag, edit, place),
            ChangeOperator::Or => (edit, quote!(true)),
            ChangeOperator::And => (quote!(!#edit), quote!(false)),
        };
        let assignment = self.assign(flag, value, place);
        quote!(if #condition { #assignment })
    }

    /// `value` is of the target's Rust type, and may change `env`.
    pub(super) fn assign(&mut self, target: &Target, value: TokenStream, place: &Location) -> TokenStream {
        let ty = computation::target_type(self.program, target);
        let at = self.at(place);
        let packed = types::pack(quote!(value), &ty);
        let store = match target {
            Target::Local(local) => {
                let name = self.local(*local);
                return quote!(#name = #value;);
            }
            Target::Attribute(owner, attribute) => self.store_attribute(owner, *attribute, &packed, &at),
            Target::Member(found, position) => {
                let tokens = self.held(found);
                self.set_member(&tokens, &found.ty, *position, &packed, place)
            }
            Target::Item(container, key) => {
                self.put(&computation::container_in(self.program, container, place), key, &packed, place)
            }
            Target::Global(global) => {
                let id = types::numbered("GlobalId", global.0);
                quote!(env.assign_global(#id, #packed);)
            }
            Target::Visited { element, flag } => {
                let element = self.held(element);
                let flag = self.expr_as(flag, &Type::Int);
                quote!(builtins::set_visited(env, #element, #flag, value)#at;)
            }
            Target::Name(owner) => {
                let owner =
                    owner.as_ref().map(|owner| self.held(owner)).map_or(quote!(None), |owner| quote!(Some(#owner)));
                quote!(builtins::set_name(env, #owner, value.get()#at)#at;)
            }
        };
        quote!({
            let value = #value;
            #store
        })
    }

    fn store_attribute(
        &mut self,
        owner: &Expr,
        id: AttributeId,
        packed: &TokenStream,
        at: &TokenStream,
    ) -> TokenStream {
        let ty = &self.model()[id].ty;
        let cell = types::number(self.model()[id].cell());
        if computation::is_transient(self.program, &owner.ty) {
            let object = self.held(owner);
            return quote!(Value::as_object(#object)#at.set_cell(#cell, #packed.into_detached()););
        }
        let id = types::attribute(id);
        let word = types::to_word(&quote!(value), ty);
        match self.element(owner) {
            Some(element) if ty.is_scalar() => quote!(env.graph_mut().set_word(#element, #id, #cell, #word);),
            Some(element) => quote!(env.graph_mut().set_attribute(#element, #id, #packed);),
            None if ty.is_scalar() && owner.ty.is_element() => {
                let element = self.alone(owner);
                quote!(builtins::set_word_of(env, #element, #id, #cell, #word)#at;)
            }
            None => {
                let owner = self.held(owner);
                quote!(env.set_attribute(#owner, #id, #packed)#at;)
            }
        }
    }
}
