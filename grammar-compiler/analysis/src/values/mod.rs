//! Attribute values and classes that are not known yet: terms over them, and a search for values that make one true.

mod evaluate;
mod solve;
mod spell;
mod statements;
mod term;

pub use evaluate::{Evaluator, Seen, Unseen, Write};
pub(crate) use solve::isolate;
pub use solve::{Solution, Solver, Verdict};
pub use spell::literal;
pub use term::{Classes, Leaf, Op, Term, common, meet};
