//! An automaton as the paper defines it: its states, hooks and matrices.

mod hooks;

pub use hooks::{hook_number, hook_targets};
