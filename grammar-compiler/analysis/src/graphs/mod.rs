//! Graphs that are known only in part, and how rules meet them: matching, gluing, rewriting and completing.

mod complete;
mod gluing;
mod host;
mod judge;
mod matching;
mod sketch;
mod states;
mod step;

pub use complete::{Example, Finding, Question};
pub use gluing::{Gluing, Visit};
pub use judge::{Decision, Goal, Judge};
pub use matching::Binding;
pub use sketch::{Item, Sketch, World};
pub use states::States;
