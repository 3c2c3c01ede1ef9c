//! The public graph types over a run or a store that somebody else owns, as observers and external code need them.

use graphwright_core::env::Env;

use super::{Graph, GraphView, Store};

impl<M> Graph<M> {
    #[doc(hidden)]
    #[inline]
    pub fn from_env(env: &Env) -> &Self {
        // SAFETY: `Graph` is a transparent wrapper of `Env`.
        unsafe { &*std::ptr::from_ref(env).cast() }
    }

    #[doc(hidden)]
    #[inline]
    pub fn from_env_mut(env: &mut Env) -> &mut Self {
        // SAFETY: `Graph` is a transparent wrapper of `Env`.
        unsafe { &mut *std::ptr::from_mut(env).cast() }
    }
}

impl<M> GraphView<M> {
    #[doc(hidden)]
    #[inline]
    pub fn of(store: &Store) -> &Self {
        // SAFETY: `GraphView` is a transparent wrapper of `Store`.
        unsafe { &*std::ptr::from_ref(store).cast() }
    }
}
