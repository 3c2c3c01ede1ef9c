//! Ways to apply rules without a hand-written sequence: a [`strategy`], the [`rule_sets`] of a design grammar, and the
//! exploration of a state space, which holds all that the rules can make of a graph.
//!
//! This crate must not know about pictures, the shell or the compiler.
//!
//! Nothing here is a promise to users. The public interface is that of `graphwright-runtime`.
//!
//! # State spaces
//!
//! A [`Control`] says which steps a state offers. A `worker` loads a state, applies each step, has the result coded
//! (`coding`) and takes it back. The `engine` enters what a `pool` of workers finds into the [`Space`], in the order
//! that a search asks for (`frontiers`, `walks`). Each state is judged once, for the [`Questions`] of properties
//! (`answers`, `logic`) and of design (`designs`). A [`Replayer`] turns the results into graphs and scripts.

mod answers;
mod coding;
mod control;
mod designs;
mod engine;
mod frontiers;
mod logic;
mod monitor;
mod occurrences;
mod pool;
mod priorities;
mod questions;
mod replay;
pub mod report;
mod request;
pub mod rule_sets;
mod simulation;
mod space;
pub mod strategy;
mod walks;
mod worker;
mod writers;

pub use answers::{Answer, Verdict};
pub use control::{Action, Control, EnabledStep, Offer};
pub use designs::Designs;
pub use logic::{Formula, Logic};
pub use monitor::{Monitor, Stop};
pub use occurrences::Occurrences;
pub use priorities::Priorities;
pub use questions::{Kind, Measure, Objective, Questions, measure};
pub use replay::{Move, Replayer, Trace};
pub use request::{Exploration, Limits, Request, Search};
pub use simulation::{Observable, Simulated, Simulation};
pub use space::{Route, Space, Transition};
pub use writers::{Figures, SpaceFormat};
