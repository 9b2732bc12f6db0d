//! The macros and the types, as a user meets them.

mod design;
