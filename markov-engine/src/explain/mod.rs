//! Paths that show why a condition can hold.
