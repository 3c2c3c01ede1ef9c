//! What a generated typed interface is made of. Its handles are of their classes by construction, so only their
//! staleness is checked here.

use std::collections::VecDeque;
use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

use graphwright_core::env::Env;
use graphwright_core::error::{Error, ErrorKind, Result};
use graphwright_core::graph::Graph as Store;
use graphwright_core::schema::{AttributeId, ClassId, RuleId, Type};
use graphwright_core::search::{Matches, Submatch};
use graphwright_core::value::{Container, ContainerKind, Value as RawValue};

use super::{Call, Edge, Element, Fields, Grammar, Graph, GraphView, Nested, Node, Object, Subgraph, Value};

/// A Rust type that stands for a type of the language.
pub trait Convert: Sized {
    /// `value` is of that type, or null.
    fn read(store: &Store, value: &RawValue) -> Result<Self>;

    /// `ty` is that type.
    fn lower(self, env: &Env, ty: &Type) -> Result<RawValue>;
}

macro_rules! scalars {
    ($($ty:ty: $method:ident),*) => {$(
        impl Convert for $ty {
            #[inline]
            fn read(_: &Store, value: &RawValue) -> Result<Self> {
                value.$method()
            }

            #[inline]
            fn lower(self, _: &Env, _: &Type) -> Result<RawValue> {
                Ok(self.into())
            }
        }
    )*};
}
scalars!(bool: as_bool, i8: as_byte, i16: as_short, i32: as_int, i64: as_long, f32: as_float, f64: as_double);

impl Convert for String {
    fn read(_: &Store, value: &RawValue) -> Result<Self> {
        Ok(value.characters().unwrap_or_default().to_owned())
    }

    fn lower(self, _: &Env, _: &Type) -> Result<RawValue> {
        Ok(self.into())
    }
}

macro_rules! elements {
    ($($ty:ident: $method:ident),*) => {$(
        /// Null reads as a handle that is valid nowhere.
        impl Convert for $ty {
            #[inline]
            fn read(_: &Store, value: &RawValue) -> Result<Self> {
                value.$method().map(Self)
            }

            #[inline]
            fn lower(self, env: &Env, _: &Type) -> Result<RawValue> {
                Element::from(self).lower(env.graph())
            }
        }
    )*};
}
elements!(Node: as_node, Edge: as_edge);

impl Convert for Value {
    fn read(store: &Store, value: &RawValue) -> Result<Self> {
        Ok(Self::read(store.model(), value))
    }

    fn lower(self, env: &Env, ty: &Type) -> Result<RawValue> {
        Self::lower(&self, env, ty)
    }
}

macro_rules! shared {
    ($($ty:ident { $field:ident }: $method:ident),*) => {$(
        impl Convert for $ty {
            fn read(store: &Store, value: &RawValue) -> Result<Self> {
                Ok(Self { $field: value.$method()?.clone(), model: Arc::clone(store.model()) })
            }

            fn lower(self, env: &Env, ty: &Type) -> Result<RawValue> {
                Value::lower(&self.into(), env, ty)
            }
        }
    )*};
}
shared!(Object { object }: as_object, Subgraph { graph }: as_graph);

impl<T: Convert> Convert for Option<T> {
    #[inline]
    fn read(store: &Store, value: &RawValue) -> Result<Self> {
        if value.is_null() { Ok(None) } else { T::read(store, value).map(Some) }
    }

    #[inline]
    fn lower(self, env: &Env, ty: &Type) -> Result<RawValue> {
        self.map_or(Ok(RawValue::Null), |value| value.lower(env, ty))
    }
}

/// A set or an array. Null reads as empty.
impl<T: Convert> Convert for Vec<T> {
    fn read(store: &Store, value: &RawValue) -> Result<Self> {
        value.container().map(Container::items).unwrap_or_default().iter().map(|item| T::read(store, item)).collect()
    }

    fn lower(self, env: &Env, ty: &Type) -> Result<RawValue> {
        let (kind, item) = (ContainerKind::of(ty).unwrap_or(ContainerKind::Array), ty.item().unwrap_or(ty));
        let items = self.into_iter().map(|value| value.lower(env, item)).collect::<Result<_>>()?;
        Ok(Container::with_items(kind, item.clone(), items).into())
    }
}

impl<T: Convert> Convert for VecDeque<T> {
    fn read(store: &Store, value: &RawValue) -> Result<Self> {
        Vec::read(store, value).map(Self::from)
    }

    fn lower(self, env: &Env, ty: &Type) -> Result<RawValue> {
        Vec::from(self).lower(env, ty)
    }
}

/// A map.
impl<K: Convert, V: Convert> Convert for Vec<(K, V)> {
    fn read(store: &Store, value: &RawValue) -> Result<Self> {
        let pairs = value.container().map(Container::pairs).unwrap_or_default();
        pairs.iter().map(|(key, value)| Ok((K::read(store, key)?, V::read(store, value)?))).collect()
    }

    fn lower(self, env: &Env, ty: &Type) -> Result<RawValue> {
        let (keys, values) = if let Type::Map(keys, values) = ty { (&**keys, &**values) } else { (ty, ty) };
        let pairs = self.into_iter().map(|(key, value)| Ok((key.lower(env, keys)?, value.lower(env, values)?)));
        Ok(Container::map(keys.clone(), values.clone(), pairs.collect::<Result<Vec<_>>>()?).into())
    }
}

pub fn item(of: &str, name: &str, number: i32) -> Value {
    Value::Enum(super::EnumItem { of: of.to_owned(), name: Some(name.to_owned()), number })
}

/// The error for a number that is no item of its enum.
#[cold]
pub fn no_item(name: &str, number: i32) -> Error {
    Error::of_kind(ErrorKind::Type, format!("the enum `{name}` has no item with the number {number}"))
}

/// The grammar in `cell`, which `make` fills the first time.
pub fn grammar(cell: &OnceLock<Grammar>, make: fn() -> graphwright_core::grammar::Grammar) -> Grammar {
    cell.get_or_init(|| Grammar::of(Arc::new(make()))).clone()
}

#[inline]
pub fn add_node<M>(graph: &mut Graph<M>, class: ClassId) -> Node {
    let store = graph.env_mut().graph_mut();
    let node = store.add_node(class);
    Node(store.reference(node))
}

#[inline]
pub fn add_edge<M>(graph: &mut Graph<M>, class: ClassId, source: Node, target: Node) -> Result<Edge> {
    let store = graph.env_mut().graph_mut();
    let edge = store.add_edge(class, source.id(store)?, target.id(store)?)?;
    Ok(Edge(store.reference(edge)))
}

pub fn new_object<M>(graph: &Graph<M>, class: ClassId) -> Object {
    let model = graph.env().model();
    Object { object: graphwright_core::value::Object::new(model, class), model: Arc::clone(model) }
}

/// Whether `object` is of the graph's grammar, and of `class` or a subclass.
pub fn is_instance<M>(graph: &GraphView<M>, object: &Object, class: ClassId) -> bool {
    Arc::ptr_eq(graph.store.model(), &object.model) && object.model.is_a(object.object.class(), class)
}

/// A node, an edge or an object.
pub trait Owner {
    fn get(&self, store: &Store, attribute: AttributeId) -> Result<RawValue>;
    fn set(&self, env: &mut Env, attribute: AttributeId, value: RawValue) -> Result<()>;
}

macro_rules! owners {
    ($($ty:ident),*) => {$(
        impl Owner for $ty {
            #[inline]
            fn get(&self, store: &Store, attribute: AttributeId) -> Result<RawValue> {
                Ok(store.attribute(self.id(store)?, attribute))
            }

            #[inline]
            fn set(&self, env: &mut Env, attribute: AttributeId, value: RawValue) -> Result<()> {
                self.id(env.graph()).map(|id| env.graph_mut().set_attribute(id, attribute, value))
            }
        }
    )*};
}
owners!(Node, Edge);

impl Owner for Object {
    fn get(&self, _: &Store, attribute: AttributeId) -> Result<RawValue> {
        Ok(self.object.get(&self.model, attribute))
    }

    fn set(&self, env: &mut Env, attribute: AttributeId, value: RawValue) -> Result<()> {
        env.set_attribute(&Value::lower(&self.clone().into(), env, &Type::Any)?, attribute, value)
    }
}

#[inline]
pub fn get<M, T: Convert>(graph: &GraphView<M>, owner: &impl Owner, attribute: u32) -> Result<T> {
    T::read(&graph.store, &owner.get(&graph.store, AttributeId(attribute))?)
}

/// A string attribute of a node or edge, without a copy.
#[inline]
pub fn text<M>(graph: &GraphView<M>, element: Element, attribute: u32) -> Result<&str> {
    let cell = graph.store.model()[AttributeId(attribute)].cell();
    Ok(graph.store.boxed(element.id(&graph.store)?, cell).characters().unwrap_or_default())
}

/// `value` as the attribute would hold it.
#[inline]
pub fn for_attribute<M>(graph: &Graph<M>, attribute: u32, value: impl Convert) -> Result<RawValue> {
    value.lower(graph.env(), &graph.env().model()[AttributeId(attribute)].ty)
}

#[inline]
pub fn set<M>(graph: &mut Graph<M>, owner: &impl Owner, attribute: u32, value: impl Convert) -> Result<()> {
    let value = for_attribute(graph, attribute, value)?;
    owner.set(graph.env_mut(), AttributeId(attribute), value)
}

/// Sets attributes to what [`for_attribute`] has given.
pub fn fill<M, const N: usize>(graph: &mut Graph<M>, owner: &impl Owner, values: [(u32, RawValue); N]) -> Result<()> {
    values.into_iter().try_for_each(|(attribute, value)| owner.set(graph.env_mut(), AttributeId(attribute), value))
}

struct Invocation<F, P>(RuleId, P, PhantomData<fn() -> F>);

impl<M, F: Fields, A: AsRef<[RawValue]>, P: FnOnce(&Env) -> Result<A>> Call<M> for Invocation<F, P> {
    type Fields = F;
    type Arguments = A;

    #[inline]
    fn prepare(self, env: &Env) -> Result<(RuleId, A)> {
        Ok((self.0, self.1(env)?))
    }
}

#[inline]
pub fn call<M, F: Fields, A: AsRef<[RawValue]>>(
    rule: u32,
    arguments: impl FnOnce(&Env) -> Result<A>,
) -> impl Call<M, Fields = F> {
    Invocation(RuleId(rule), arguments, PhantomData)
}

#[inline]
pub fn argument(env: &Env, rule: u32, position: usize, value: impl Convert) -> Result<RawValue> {
    value.lower(env, &env.schema().actions[RuleId(rule)].parameters[position].ty)
}

#[inline]
pub fn result<T: Convert>(store: &Store, results: &[RawValue], position: usize) -> Result<T> {
    T::read(store, results.get(position).unwrap_or(&RawValue::Null))
}

/// One submatch of a match.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub(super) env: &'a Env,
    pub(super) matches: &'a Matches,
    pub(super) index: usize,
    submatch: Submatch,
}

impl<'a> Reader<'a> {
    pub(super) fn new(env: &'a Env, matches: &'a Matches, index: usize) -> Self {
        Self { env, matches, index, submatch: matches.root(index) }
    }

    #[inline]
    pub fn node<T: Convert>(self, word: usize) -> Result<T> {
        T::read(self.env.graph(), &self.env.graph().value(self.matches.node(self.submatch, word).into()))
    }

    #[inline]
    pub fn edge<T: Convert>(self, word: usize) -> Result<T> {
        T::read(self.env.graph(), &self.env.graph().value(self.matches.edge(self.submatch, word).into()))
    }

    #[inline]
    pub fn value<T: Convert>(self, position: usize) -> Result<T> {
        T::read(self.env.graph(), self.matches.value(self.submatch, position))
    }

    /// The case of an alternative.
    pub fn part(self, link: usize) -> Self {
        Self { submatch: self.matches.part(self.submatch, link), ..self }
    }

    pub fn shape(self) -> u32 {
        self.matches.shape(self.submatch)
    }

    pub fn subpattern<T: Send>(self, link: usize, read: fn(Reader<'_>) -> Result<T>) -> Result<Nested<T>> {
        let read = || read(self.part(link));
        (if graphwright_core::stack::is_low() { graphwright_core::stack::grow_finite(read) } else { read() })
            .map(Nested::new)
    }

    pub fn instances<T>(self, link: usize, read: fn(Reader<'_>) -> Result<T>) -> Result<Vec<T>> {
        let mut submatches = self.matches.instances(self.submatch, link);
        std::iter::from_fn(|| submatches.next(self.matches)).map(|submatch| read(Self { submatch, ..self })).collect()
    }
}

/// Lets a generated handle be converted as the runtime's type inside it is.
#[doc(hidden)]
#[macro_export]
macro_rules! __handle {
    ($handle:ident($inner:ident) = $class:literal in $model:ident) => {
        $crate::__handle!($handle($inner));

        impl ::std::convert::From<$handle> for $crate::Element {
            #[inline]
            fn from(handle: $handle) -> Self {
                Self::$inner(handle.0)
            }
        }

        impl $crate::Handle<$model> for $handle {
            const CLASS: $crate::internal::typed::ClassId = $crate::internal::typed::ClassId($class);

            #[inline]
            fn assume(element: $crate::Element) -> Self {
                Self(<$crate::$inner as $crate::Handle<$model>>::assume(element))
            }
        }
    };
    ($handle:ident($inner:ident)) => {
        impl ::std::convert::From<$handle> for $crate::$inner {
            #[inline]
            fn from(handle: $handle) -> Self {
                handle.0
            }
        }

        impl ::std::convert::From<$handle> for $crate::Value {
            #[inline]
            fn from(handle: $handle) -> Self {
                Self::$inner(handle.0)
            }
        }

        impl $crate::internal::typed::Convert for $handle {
            #[inline]
            fn read(store: &$crate::internal::typed::Store, value: &$crate::internal::Value) -> $crate::Result<Self> {
                $crate::internal::typed::Convert::read(store, value).map(Self)
            }

            #[inline]
            fn lower(
                self,
                env: &$crate::internal::Env,
                ty: &$crate::internal::typed::Type,
            ) -> $crate::Result<$crate::internal::Value> {
                $crate::internal::typed::Convert::lower(self.0, env, ty)
            }
        }
    };
}
