//! Calls of the user's routines, and of built-ins as their rows in the runtime's table describe them.

use graphwright_core::builtins::{Builtin, Entry, Generic, KeyRange, Passing, Preset, Slot, Walk};
use graphwright_core::schema::{ClassId, Constant, RoutineId, Type};
use graphwright_front::ir::{Call, Callee, Expr, ExprKind, Location, Target};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{Writer, bare, routines, types};
use crate::lower::computation::{self, Special};

impl Writer<'_> {
    pub(super) fn function_call(&mut self, call: &Call, ty: &Type, place: &Location) -> TokenStream {
        match &call.callee {
            Callee::Routine(id) => self.routine_call(*id, &call.arguments, place),
            Callee::Builtin(builtin) => {
                let tokens = self.builtin_call(builtin, &call.arguments, place);
                if builtin.row().returns.is_typed() { tokens } else { types::unpack(tokens, ty) }
            }
        }
    }

    pub(super) fn procedure_call(&mut self, call: &Call, targets: &[Target], place: &Location) -> TokenStream {
        if let Callee::Builtin(builtin) = &call.callee
            && let Some(statement) = self.special_statement(builtin, &call.arguments, place)
        {
            return statement;
        }
        let result = targets.first().map_or(Type::Any, |target| computation::target_type(self.program, target));
        let call = self.function_call(call, &result, place);
        match targets {
            [] => quote!(#call;),
            [target] => self.assign(target, call, place),
            _ => {
                let names: Vec<_> = (0..targets.len()).map(|position| format_ident!("result{position}")).collect();
                let assignments =
                    targets.iter().zip(&names).map(|(target, name)| self.assign(target, quote!(#name), place));
                quote!({
                    let (#(#names),*) = #call;
                    #(#assignments)*
                })
            }
        }
    }

    fn routine_call(&mut self, id: RoutineId, arguments: &[Expr], place: &Location) -> TokenStream {
        self.called.extend(computation::implementations(self.program, id).into_iter().map(|(routine, _)| routine));
        let types = computation::parameter_types(self.program, id);
        let arguments: Vec<_> = arguments.iter().zip(&types).map(|(argument, ty)| self.expr_as(argument, ty)).collect();
        let name = routines::entry(self.program, id);
        let at = self.at(place);
        quote!(#name(env, #(#arguments),*)#at)
    }

    fn builtin_call(&mut self, builtin: &Builtin, arguments: &[Expr], place: &Location) -> TokenStream {
        let row = builtin.row();
        let needs_env = matches!(row.entry, Entry::Function(_) | Entry::Procedure(_));
        let mut passed = Vec::from_iter(needs_env.then(|| quote!(env)));
        passed.extend(row.preset.map(preset));
        let generic = builtin.generic();
        passed.extend((row.generic != Generic::None).then(|| quote!(#generic)));
        passed.extend(self.arguments(builtin, arguments, usize::from(builtin.is_edit())));
        let function = format_ident!("{}", row.function);
        let at = (!matches!(row.entry, Entry::Total(_))).then(|| self.at(place));
        quote!(builtins::#function(#(#passed),*)#at)
    }

    /// One for each parameter of the row's function, but for the `skipped` first.
    pub(super) fn arguments(&mut self, builtin: &Builtin, arguments: &[Expr], skipped: usize) -> Vec<TokenStream> {
        let row = builtin.row();
        let may_borrow = !builtin.is_procedure();
        let mut rest = arguments.iter().skip(skipped);
        let mut passed = Vec::new();
        for (slot, argument) in row.required[skipped..].iter().zip(&mut rest) {
            passed.push(self.argument(*slot, argument, may_borrow));
        }
        for slot in row.optional {
            let argument = rest.next().map(|argument| self.argument(*slot, argument, may_borrow));
            passed.push(argument.map_or(quote!(None), |argument| quote!(Some(#argument))));
        }
        if !row.repeated.is_empty() {
            let values = rest.map(|argument| bare(self.value(argument)));
            passed.push(quote!(&[#(#values),*]));
        }
        passed
    }

    fn argument(&mut self, slot: Slot, argument: &Expr, may_borrow: bool) -> TokenStream {
        let at = self.at(&argument.place);
        match (slot.passing(), slot, &argument.kind) {
            (Passing::Borrowed, ..) if may_borrow => self.borrowed(argument),
            (Passing::Borrowed, ..) => self.held(argument),
            (Passing::Str, _, ExprKind::Constant(Constant::String(text))) => quote!(#text),
            (Passing::Str, ..) if may_borrow => {
                let characters = self.characters(argument);
                quote!(builtins::required(#characters)#at)
            }
            (Passing::Str, ..) => {
                let text = self.expr(argument);
                quote!(#text.get()#at)
            }
            (Passing::Typed, _, ExprKind::Index(index)) => types::numbered("IndexId", index.0),
            (Passing::Typed, Slot::NodeClass | Slot::EdgeClass, _) if argument.ty != Type::Class => {
                let function = if slot == Slot::NodeClass { quote!(node_class) } else { quote!(edge_class) };
                let name = self.held(argument);
                quote!(builtins::#function(env, #name)#at)
            }
            (Passing::Typed, Slot::Node, _) => self.expr_as(argument, &Type::Node(ClassId::NODE)),
            (Passing::Typed, Slot::Edge, _) => self.expr_as(argument, &Type::Edge(ClassId::ARBITRARY_EDGE)),
            (Passing::Typed, ..) => self.alone(argument),
        }
    }

    fn special_statement(&mut self, builtin: &Builtin, arguments: &[Expr], place: &Location) -> Option<TokenStream> {
        let at = self.at(place);
        Some(match computation::special(self.program, builtin, arguments)? {
            Special::Add { container, item } => {
                let container = self.held(container);
                let item = bare(self.value(item));
                quote!(Value::as_container(#container)#at.add(#item);)
            }
            Special::Put { container, key, value } => {
                let value = bare(self.value(value));
                self.put(container, key, &value, place)
            }
            Special::Edit(container) => {
                let edit = self.builtin_call(builtin, arguments, place);
                let edit = self.edit(container, &edit, place);
                quote!(#edit;)
            }
            Special::Emit { to_console } => {
                let method = if to_console { quote!(print) } else { quote!(emit) };
                let operands = self.operands(arguments);
                quote!(env.#method(&builtins::joined_text(env, #operands))#at;)
            }
            Special::Assert { always, condition, message } => {
                let guard = (!always).then(|| quote!(env.settings.assertions &&));
                let condition = self.expr(condition);
                let message = message.iter().map(|part| bare(self.value(part)));
                quote!(if #guard !#condition {
                    Err::<(), _>(builtins::failed_assertion(env, &[#(#message),*]))#at;
                })
            }
            Special::Debug => {
                let call = self.builtin_call(builtin, arguments, place);
                quote!(#call;)
            }
        })
    }
}

fn preset(preset: Preset) -> TokenStream {
    match preset {
        Preset::Walk(Walk(sought, direction)) => {
            let sought = types::variant(sought);
            let direction = types::variant(direction);
            quote!(builtins::Walk(builtins::Sought::#sought, schema::Direction::#direction))
        }
        Preset::Range(KeyRange::Same) => quote!(builtins::KeyRange::Same),
        Preset::Range(span @ (KeyRange::Ascending(from, to) | KeyRange::Descending(from, to))) => {
            let order = types::variant(span);
            let [from, to] = [from, to].map(types::variant);
            quote!(builtins::KeyRange::#order(builtins::Limit::#from, builtins::Limit::#to))
        }
        Preset::Debug(message) => {
            let message = types::variant(message);
            quote!(builtins::Message::#message)
        }
    }
}
