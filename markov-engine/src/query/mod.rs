//! Queries: PCTL as a tree, built by typed functions or read from text.
