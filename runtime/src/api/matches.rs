//! Calls and matches.
//!
//! Inside the runtime a match holds bare slots, which a pin keeps from being reused. A public match must outlive any
//! change without holding the graph back, so it notes its elements' stamps instead, and is checked before a rewrite.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

use graphwright_core::env::Env;
use graphwright_core::error::{Error, ErrorKind, Result};
use graphwright_core::graph::{self, GraphId, Reference};
use graphwright_core::schema::RuleId;
use graphwright_core::search::Matches;
use graphwright_core::stack;

use super::typed::Reader;
use super::{RawValue, Store, Value};

/// A rule with its arguments, for a [`Graph<M>`](super::Graph).
///
/// Calls come from the functions in a generated module `rules`, and from [`Rule::call`](super::Rule::call). The trait is
/// not for users to implement.
pub trait Call<M> {
    /// What its matches hold.
    type Fields: Fields;

    #[doc(hidden)]
    type Arguments: AsRef<[RawValue]>;

    #[doc(hidden)]
    fn prepare(self, env: &Env) -> Result<(RuleId, Self::Arguments)>;
}

/// What a [`Match`] holds: a generated struct, or [`Members`]. The trait is not for users to implement.
pub trait Fields: Sized {
    /// What the rule returns: for a generated struct `()`, one value or a tuple.
    type Output;

    #[doc(hidden)]
    fn read(reader: Reader<'_>) -> Result<Self>;

    #[doc(hidden)]
    fn output(store: &Store, results: &[RawValue]) -> Result<Self::Output>;
}

/// A place where a rule applies. It dereferences to its fields.
///
/// It borrows nothing. It is stale once one of its elements has been deleted, retyped or redirected. Other changes
/// are not noticed: as with `[r]`, a rewrite does not test the rule's conditions again.
pub struct Match<F = Members> {
    fields: F,
    batch: Arc<Batch>,
    index: usize,
    stamps: Range<usize>,
}

/// The matches of one search.
struct Batch {
    matches: Matches,
    graph: GraphId,
    stamps: Vec<u32>,
}

/// Hands over what tells whether a match's elements are still the same. An edge's ends may be outside the match.
fn stamps(store: &Store, matches: &Matches, index: usize, mut take: impl FnMut(bool, u32)) {
    matches.for_each_element(index, &mut |element| match element {
        graph::Element::Node(node) => take(store.is_alive(node), store.reference(node).stamp()),
        graph::Element::Edge(edge) => {
            let parts = [store.reference(edge).stamp(), store.source(edge).0, store.target(edge).0];
            parts.into_iter().for_each(|part| take(store.is_alive(edge), part));
        }
    });
}

impl<F: Fields> Match<F> {
    pub(super) fn all_of(env: &Env, matches: Matches) -> Result<Vec<Self>> {
        let (mut noted, mut found) = (Vec::new(), Vec::with_capacity(matches.len()));
        for index in 0..matches.len() {
            let start = noted.len();
            stamps(env.graph(), &matches, index, |_, stamp| noted.push(stamp));
            found.push((F::read(Reader::new(env, &matches, index))?, start..noted.len()));
        }
        let batch = Arc::new(Batch { matches, graph: env.graph().id(), stamps: noted });
        let found = found.into_iter().enumerate();
        Ok(found.map(|(index, (fields, stamps))| Self { fields, batch: Arc::clone(&batch), index, stamps }).collect())
    }
}

impl<F> Match<F> {
    /// The fields, without the means to rewrite.
    pub fn into_fields(self) -> F {
        self.fields
    }

    pub(super) fn is_valid_in(&self, store: &Store) -> bool {
        let (mut noted, mut is_valid) = (self.batch.stamps[self.stamps.clone()].iter(), self.batch.graph == store.id());
        if is_valid {
            let compare = |is_alive: bool, stamp: u32| is_valid &= is_alive && noted.next() == Some(&stamp);
            stamps(store, &self.batch.matches, self.index, compare);
        }
        is_valid
    }

    pub(super) fn rewrite(&self, env: &mut Env, results: &mut Vec<RawValue>) -> Result<()> {
        if self.is_valid_in(env.graph()) {
            return env.rewrite(&self.batch.matches, self.index, results);
        }
        let fault = match self.batch.graph == env.graph().id() {
            true => "an element of this match has been deleted, retyped or redirected",
            false => "this match belongs to another graph",
        };
        Err(Error::of_kind(ErrorKind::Stale, fault))
    }
}

impl<F> Deref for Match<F> {
    type Target = F;

    fn deref(&self) -> &F {
        &self.fields
    }
}

impl<F: fmt::Debug> fmt::Debug for Match<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fields.fmt(f)
    }
}

/// The nodes, edges, parameters and `def` variables of a match, by name.
#[derive(Clone)]
pub struct Members {
    schema: Arc<graphwright_core::schema::Schema>,
    rule: RuleId,
    values: Vec<Value>,
}

impl Members {
    /// The member with this name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.iter().find(|member| member.0 == name).map(|member| member.1)
    }

    /// All members. Anonymous elements have names such as `_edge0`.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> + Clone {
        let actions = &self.schema.actions;
        actions[actions[self.rule].match_type].members.iter().map(|member| &*member.name).zip(&self.values)
    }
}

impl fmt::Debug for Members {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl Fields for Members {
    type Output = Vec<Value>;

    fn read(reader: Reader<'_>) -> Result<Self> {
        let Reader { env, matches, index, .. } = reader;
        let values = Self::output(env.graph(), &env.match_value(matches, index).as_match()?.members())?;
        Ok(Self { schema: Arc::clone(&env.grammar().schema), rule: matches.rule(), values })
    }

    fn output(store: &Store, results: &[RawValue]) -> Result<Vec<Value>> {
        Ok(results.iter().map(|result| Value::read(store.model(), result)).collect())
    }
}

/// The match of a subpattern, in a generated struct. It dereferences to its fields.
///
/// It is a box that can be nested as deeply as a recursive pattern goes, without overflowing the stack when it is
/// dropped. `Debug` shows the first levels.
pub struct Nested<F: Send>(Option<Box<F>>);

impl<F: Send> Nested<F> {
    pub(super) fn new(fields: F) -> Self {
        Self(Some(Box::new(fields)))
    }
}

impl<F: Send> Deref for Nested<F> {
    type Target = F;

    fn deref(&self) -> &F {
        self.0.as_deref().expect("it is emptied only when it is dropped")
    }
}

impl<F: Send> Drop for Nested<F> {
    fn drop(&mut self) {
        if stack::is_low() {
            let fields = self.0.take();
            let _ = stack::grow_finite(move || {
                drop(fields);
                Ok(())
            });
        }
    }
}

impl<F: Send + fmt::Debug> fmt::Debug for Nested<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if stack::is_low() { f.write_str("..") } else { (**self).fmt(f) }
    }
}
