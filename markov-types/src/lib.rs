//! The typed algebra of markov-algebra.
