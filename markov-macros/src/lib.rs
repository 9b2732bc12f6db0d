//! The procedural macros of markov-algebra.
