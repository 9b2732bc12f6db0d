//! The language: types, operations and macros.

pub(crate) mod prelude {}
