//! Queries and their answers, over both engines.

mod cases;
mod conformance;
mod large;
mod model;
mod oracle;
mod stiff;
mod syntax;
mod usage;
