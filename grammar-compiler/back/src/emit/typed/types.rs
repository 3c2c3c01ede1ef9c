//! The Rust types for the types of the language. Each implements the runtime's `Convert`.

use graphwright_core::schema::{ClassId, EnumId, Type};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::Typed;
use super::names::Scope;
use crate::emit::number;

impl Typed<'_, '_> {
    pub(in crate::emit) fn rust_type(&self, ty: &Type) -> TokenStream {
        match ty {
            Type::Boolean => quote!(bool),
            Type::Byte => quote!(i8),
            Type::Short => quote!(i16),
            Type::Int => quote!(i32),
            Type::Long => quote!(i64),
            Type::Float => quote!(f32),
            Type::Double => quote!(f64),
            Type::String => quote!(String),
            Type::Graph => quote!(runtime::Subgraph),
            Type::Enum(id) => {
                let name = &self.enums[id.index()];
                quote!(#name)
            }
            Type::External(id) => {
                let name = &self.externals[id.index()];
                quote!(#name)
            }
            Type::Node(class) | Type::Edge(class) | Type::Object(class) => self.handle(*class),
            Type::Set(item) | Type::Array(item) => {
                let item = self.rust_type(item);
                quote!(Vec<#item>)
            }
            Type::Deque(item) => {
                let item = self.rust_type(item);
                quote!(::std::collections::VecDeque<#item>)
            }
            Type::Map(key, value) => {
                let key = self.rust_type(key);
                let value = self.rust_type(value);
                quote!(Vec<(#key, #value)>)
            }
            _ => quote!(runtime::Value),
        }
    }

    /// For an attribute or a variable, where null is usual.
    pub(in crate::emit) fn nullable(&self, ty: &Type) -> TokenStream {
        let plain = self.rust_type(ty);
        if ty.class().is_some() || matches!(ty, Type::Graph | Type::External(_)) {
            quote!(Option<#plain>)
        } else {
            plain
        }
    }

    /// How a function takes `name`, and how it makes the plain Rust value of it.
    pub(super) fn parameter(&self, name: &Ident, ty: &Type, may_be_null: bool) -> (TokenStream, TokenStream) {
        let plain = if may_be_null { self.nullable(ty) } else { self.rust_type(ty) };
        match (ty.class().is_some() && !may_be_null) || matches!(ty, Type::String | Type::Any) {
            true => (quote!(#name: impl Into<#plain>), quote!(#name.into())),
            false => (quote!(#name: #plain), quote!(#name)),
        }
    }

    pub(super) fn handle(&self, class: ClassId) -> TokenStream {
        match &self.classes[class.index()] {
            Some(name) => quote!(#name),
            None => {
                let name = self.untyped(class);
                quote!(runtime::#name)
            }
        }
    }

    /// The runtime's type for all classes of this one's kind.
    pub(super) fn untyped(&self, class: ClassId) -> TokenStream {
        match self.model.type_of(class) {
            Type::Node(_) => quote!(Node),
            Type::Edge(_) => quote!(Edge),
            _ => quote!(Object),
        }
    }

    /// Rust allows a number only once, so a later item with the same one becomes a constant.
    pub(super) fn enumeration(&self, id: EnumId) -> TokenStream {
        let declared = &self.model[id];
        let name = &self.enums[id.index()];
        let mut scope = Scope::default();
        let mut variants = Vec::new();
        let mut numbers = Vec::new();
        let mut written = Vec::new();
        let mut aliases = Vec::new();
        for (item, value) in &declared.items {
            let ident = scope.camel(item);
            if let Some(first) = numbers.iter().position(|known| known == value) {
                let first = &variants[first];
                let doc = format!(" The item `{item}`.");
                aliases.push(
                    quote!(#[doc = #doc] #[allow(non_upper_case_globals)] pub const #ident: Self = Self::#first;),
                );
            } else {
                variants.push(ident);
                numbers.push(*value);
                written.push(item);
            }
        }
        let docs = written.iter().map(|item| format!(" The item `{item}`."));
        let numbers: Vec<_> = numbers.into_iter().map(Literal::i32_unsuffixed).collect();
        let doc = self.doc(self.program.declared.types.get(&declared.name), &format!("The enum `{}`.", declared.name));
        let title = &declared.name;
        let id = number(id.index());
        let aliases = (!aliases.is_empty()).then(|| quote!(impl #name { #(#aliases)* }));
        quote! {
            #doc
            #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
            pub enum #name { #(#[doc = #docs] #variants = #numbers),* }

            #aliases

            impl From<#name> for runtime::Value {
                fn from(item: #name) -> Self {
                    typed::item(#title, match item { #(#name::#variants => #written),* }, item as i32)
                }
            }

            impl typed::Convert for #name {
                #[inline]
                fn read(_: &typed::Store, value: &typed::RawValue) -> runtime::Result<Self> {
                    match value.as_int()? {
                        #(#numbers => Ok(Self::#variants),)*
                        other => Err(typed::no_item(#title, other)),
                    }
                }

                #[inline]
                fn lower(self, _: &typed::Env, _: &typed::Type) -> runtime::Result<typed::RawValue> {
                    Ok(typed::RawValue::Enum(typed::EnumId(#id), self as i32))
                }
            }
        }
    }
}
