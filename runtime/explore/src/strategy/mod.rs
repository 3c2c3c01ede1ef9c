//! Running rules without a hand-written sequence: at random, by priorities or by layers, under graph constraints.
//!
//! `schedule` says which rules may come next, and `step` makes one step of one of them, perhaps as a `scheme`. `run`
//! repeats that by chance, and `exploring` offers the same steps to a state space.

mod constraints;
mod exploring;
mod inputs;
mod run;
mod schedule;
mod scheme;
mod step;

pub use exploring::control;
pub use run::{Ending, Run};
