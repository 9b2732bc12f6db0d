//! Networks: the parallel part of a term as components on wires, explored on demand.
//!
//! A component is a machine, which numbers its states as it meets them. A sequential composite, a
//! normalisation or a power is one machine with machines or networks inside, so the operations nest
//! in any order. A state of a network is the number of each component's state: its `locals`.

mod flatten;
mod glued;
mod leaf;
mod levels;
mod local;
mod machine;
mod nested;
mod net;
mod observe;
mod partition;
mod starts;
mod stepper;
mod unfolded;
mod weigher;
mod wrappers;

pub(crate) use local::Local;
pub(crate) use net::{Component, Network};
pub(crate) use observe::Lens;
pub use starts::check_start;
pub(crate) use starts::{Starts, for_each_tuple};
pub(crate) use stepper::{LocalStep, Stepper};
pub use unfolded::Unfolded;
pub(crate) use unfolded::{Edge, Extent};
pub(crate) use weigher::Weigher;
