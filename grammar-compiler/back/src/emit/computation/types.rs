//! How the language's types and constants look in Rust, and the ways into and out of a `Value`.

use graphwright_core::schema::{AttributeId, ClassId, Constant, Model, Type};
use graphwright_core::value::ContainerKind;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::bare;
use crate::lower::computation::Representation;

/// The name of the Rust type, and the variant of `Value` in lower case.
fn own_type(ty: &Type) -> Option<(&'static str, &'static str)> {
    Some(match Representation::of(ty) {
        Representation::Boolean => ("bool", "bool"),
        Representation::Byte => ("i8", "byte"),
        Representation::Short => ("i16", "short"),
        Representation::Int => ("i32", "int"),
        Representation::Long => ("i64", "long"),
        Representation::Float => ("f32", "float"),
        Representation::Double => ("f64", "double"),
        Representation::Text => ("Text", "text"),
        Representation::Node => ("NodeRef", "node"),
        Representation::Edge => ("EdgeRef", "edge"),
        Representation::Class => ("ClassId", "class"),
        Representation::Boxed => return None,
    })
}

/// Whether the Rust type is `Value`.
pub fn is_boxed(ty: &Type) -> bool {
    own_type(ty).is_none()
}

pub fn rust_type(ty: &Type) -> TokenStream {
    let name = format_ident!("{}", own_type(ty).map_or("Value", |(name, _)| name));
    if *ty == Type::Class { quote!(schema::#name) } else { quote!(#name) }
}

pub fn number(value: impl Into<u64>) -> Literal {
    Literal::u64_unsuffixed(value.into())
}

pub fn position(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

pub fn class(id: ClassId) -> TokenStream {
    let id = number(id.0);
    quote!(schema::ClassId(#id))
}

pub fn attribute(id: AttributeId) -> TokenStream {
    let id = number(id.0);
    quote!(schema::AttributeId(#id))
}

pub fn text(content: &str) -> TokenStream {
    quote!(Text::literal(arcstr::literal!(#content)))
}

/// The name of an enum's variant.
pub fn variant(value: impl std::fmt::Debug) -> Ident {
    format_ident!("{}", format!("{value:?}").split('(').next().unwrap_or_default())
}

/// An expression that builds `ty` at run time.
pub fn described(ty: &Type) -> TokenStream {
    let content = match ty {
        Type::Node(id) | Type::Edge(id) | Type::Object(id) => class(*id),
        Type::Enum(id) => numbered("EnumId", id.0),
        Type::External(id) => numbered("ExternalId", id.0),
        Type::Match(id) => numbered("MatchTypeId", id.0),
        Type::Set(item) | Type::Array(item) | Type::Deque(item) => {
            let item = described(item);
            quote!(Box::new(#item))
        }
        Type::Map(key, value) => {
            let key = described(key);
            let value = described(value);
            quote!(Box::new(#key), Box::new(#value))
        }
        _ => TokenStream::new(),
    };
    let name = variant(ty);
    if content.is_empty() { quote!(schema::Type::#name) } else { quote!(schema::Type::#name(#content)) }
}

/// `schema::Kind(id)`
pub fn numbered(kind: &str, id: impl Into<u64>) -> TokenStream {
    let kind = format_ident!("{kind}");
    let id = number(id);
    quote!(schema::#kind(#id))
}

/// Zero or null.
pub fn unset(ty: &Type) -> TokenStream {
    match ty {
        Type::Boolean => quote!(false),
        Type::Class => class(ClassId::NODE),
        Type::String | Type::Node(_) | Type::Edge(_) => {
            let ty = rust_type(ty);
            quote!(#ty::NULL)
        }
        _ if ty.is_scalar() => integer(0, ty),
        _ => quote!(Value::Null),
    }
}

fn signed(literal: Literal) -> TokenStream {
    if literal.to_string().starts_with('-') { quote!((#literal)) } else { quote!(#literal) }
}

fn integer(value: i64, ty: &Type) -> TokenStream {
    signed(match ty {
        Type::Byte => Literal::i8_suffixed(value as i8),
        Type::Short => Literal::i16_suffixed(value as i16),
        Type::Long => Literal::i64_suffixed(value),
        Type::Float | Type::Double => return real(value as f64, ty),
        _ => Literal::i32_suffixed(value as i32),
    })
}

fn real(value: f64, ty: &Type) -> TokenStream {
    let rounded = if *ty == Type::Float { f64::from(value as f32) } else { value };
    let name = rust_type(ty);
    match rounded {
        f64::INFINITY => quote!(#name::INFINITY),
        f64::NEG_INFINITY => quote!(#name::NEG_INFINITY),
        _ if value.is_nan() => quote!(#name::NAN),
        _ if *ty == Type::Float => signed(Literal::f32_suffixed(value as f32)),
        _ => signed(Literal::f64_suffixed(value)),
    }
}

pub fn constant(model: &Model, value: &Constant, ty: &Type) -> TokenStream {
    let packed = |value: &Constant, ty: &Type| pack(constant(model, value, ty), ty);
    let boxed_as = |own: Type| packed(value, &own);
    match (value, ty) {
        (Constant::Null, _) => unset(ty),
        (Constant::Boolean(value), Type::Boolean) => quote!(#value),
        (Constant::Boolean(_), _) => boxed_as(Type::Boolean),
        (Constant::Integer(value), _) if ty.is_scalar() => integer(*value, ty),
        (Constant::Integer(value), _) => boxed_as(if i32::try_from(*value).is_ok() { Type::Int } else { Type::Long }),
        (Constant::Real(value), Type::Float | Type::Double) => real(*value, ty),
        (Constant::Real(_), _) => boxed_as(Type::Double),
        (Constant::String(value), Type::String) => text(value),
        (Constant::String(_), _) => boxed_as(Type::String),
        (Constant::Pairs(pairs), Type::Map(key, mapped)) => {
            map(ty, pairs.iter().map(|(from, to)| (packed(from, key), packed(to, mapped))).collect())
        }
        (Constant::Items(items), Type::Set(item) | Type::Array(item) | Type::Deque(item)) => {
            container(ty, items.iter().map(|value| packed(value, item)).collect())
        }
        (Constant::Items(_) | Constant::Pairs(_), _) => container(ty, Vec::new()),
        (Constant::Object(id, values), _) => {
            object(model, *id, values.iter().map(|(id, value)| (*id, packed(value, &model[*id].ty))).collect())
        }
    }
}

/// A new container of type `ty`, from the tokens of `Value`s.
pub fn container(ty: &Type, items: Vec<TokenStream>) -> TokenStream {
    match (ContainerKind::of(ty), ty.item()) {
        (Some(ContainerKind::Map), _) => map(ty, Vec::new()),
        (Some(kind), Some(item)) => {
            let kind = variant(kind);
            let item = described(item);
            let items = if items.is_empty() { quote!(Vec::new()) } else { quote!(Vec::from([#(#items),*])) };
            quote!(Value::#kind(Container::with_items(ContainerKind::#kind, #item, #items)))
        }
        _ => quote!(Value::Null),
    }
}

pub fn map(ty: &Type, pairs: Vec<(TokenStream, TokenStream)>) -> TokenStream {
    let Type::Map(key, value) = ty else { return quote!(Value::Null) };
    let key = described(key);
    let value = described(value);
    let pairs = pairs.iter().map(|(key, value)| quote!((#key, #value)));
    quote!(Value::Map(Container::map(#key, #value, Vec::from([#(#pairs),*]))))
}

/// A new object, from the tokens of `Value`s. It gets its id before the objects in its attributes get theirs.
pub fn object(model: &Model, id: ClassId, values: Vec<(AttributeId, TokenStream)>) -> TokenStream {
    let id = class(id);
    if values.is_empty() {
        return quote!(Value::Object(Object::new(env.model(), #id)));
    }
    let assignments = values.iter().map(|(id, value)| {
        let cell = number(model[*id].cell());
        quote!(object.set_cell(#cell, #value.into_detached());)
    });
    quote!(({
        let object = Object::new(env.model(), #id);
        #(#assignments)*
        Value::Object(object)
    }))
}

/// From the Rust type of `ty` to a `Value`.
pub fn pack(tokens: TokenStream, ty: &Type) -> TokenStream {
    if is_boxed(ty) {
        return tokens;
    }
    let tokens = bare(tokens);
    match ty {
        Type::Enum(id) => {
            let id = numbered("EnumId", id.0);
            quote!(Value::Enum(#id, #tokens))
        }
        Type::Boolean => quote!(Value::Bool(#tokens)),
        Type::String | Type::Node(_) | Type::Edge(_) => quote!(Value::from(#tokens)),
        _ => {
            let name = variant(ty);
            quote!(Value::#name(#tokens))
        }
    }
}

fn accessor(ty: &Type) -> Option<Ident> {
    own_type(ty).map(|(_, name)| format_ident!("as_{name}"))
}

/// From an owned `Value` that is known to be a `ty`.
pub fn unpack(tokens: TokenStream, ty: &Type) -> TokenStream {
    accessor(ty).map_or_else(|| tokens.clone(), |accessor| quote!(#tokens.#accessor()?))
}

/// The function that does the same for a `&Value`.
pub fn unpacker(ty: &Type) -> TokenStream {
    let accessor = accessor(ty).unwrap_or_else(|| format_ident!("as_value"));
    quote!(Value::#accessor)
}

/// From a `&Value` that may be anything. `at` follows each `Result`.
pub fn checked(tokens: &TokenStream, ty: &Type, at: &TokenStream) -> TokenStream {
    let reference = bare(tokens.clone());
    match (ty, accessor(ty), ContainerKind::of(ty).zip(ty.item())) {
        (Type::Node(id) | Type::Edge(id), Some(accessor), _)
            if ![ClassId::NODE, ClassId::ARBITRARY_EDGE].contains(id) =>
        {
            let id = class(*id);
            quote!(builtins::of_class(env, #tokens.#accessor()#at, #id)#at)
        }
        (_, Some(accessor), _) => quote!(#tokens.#accessor()#at),
        (Type::Any, ..) => quote!(Value::clone(#reference)),
        (_, _, Some((kind, item))) => {
            let mapped = described(if let Type::Map(_, mapped) = ty { mapped } else { item });
            let kind = variant(kind);
            let item = described(item);
            quote!(builtins::container_of(env, #reference, ContainerKind::#kind, &#item, &#mapped)#at)
        }
        _ => {
            let ty = described(ty);
            quote!(coerce(env, Value::clone(#reference), &#ty)#at)
        }
    }
}

/// A scalar attribute from the word in which the graph keeps it.
pub fn from_word(word: &TokenStream, ty: &Type) -> TokenStream {
    let name = rust_type(ty);
    match ty {
        Type::Boolean => quote!((#word != 0)),
        Type::Float => quote!(f32::from_bits(#word as u32)),
        Type::Double => quote!(f64::from_bits(#word)),
        _ => quote!((#word as #name)),
    }
}

pub fn to_word(value: &TokenStream, ty: &Type) -> TokenStream {
    match ty {
        Type::Float => quote!(u64::from(f32::to_bits(#value))),
        Type::Double => quote!(f64::to_bits(#value)),
        _ => quote!(#value as u64),
    }
}
