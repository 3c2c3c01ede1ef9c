//! Bigraphs and their reactive systems.
//!
//! A [`Signature`] lists the controls. A [`Bigraph`] is made by a [`Builder`], or from elementary ones by composition
//! and products. A [`ReactiveSystem`] has an initial bigraph and [`Rule`]s. It is loaded like any grammar, and its
//! state is an ordinary graph, which sequences rewrite and an `Explorer` explores.
//!
//! ```no_run
//! use graphwright::bigraph::{Bigraph, Control, ReactiveSystem, Rule, Signature, Status};
//!
//! let lamp = Control::new("Lamp", 0).with_status(Status::Atomic);
//! let signature = Signature::new().with(Control::new("Room", 0))?.with(lamp)?;
//! let [room, lamp] = ["Room", "Lamp"].map(|control| Bigraph::ion(&signature, control, &[]));
//! let (room, lamp) = (room?, lamp?);
//!
//! let mut system = ReactiveSystem::new(signature, room.nest(lamp.clone())?)?;
//! system.add_rule(Rule::new("remove", lamp, Bigraph::barren()))?;
//! system.write("lamps")?;
//! # Ok::<(), graphwright_runtime::Error>(())
//! ```

mod rule;
mod system;

pub use graphwright_runtime::bigraph::{Bigraph, Builder, Control, Link, Place, Scalar, Signature, Status};
pub use rule::{Rule, Scope};
pub use system::ReactiveSystem;
