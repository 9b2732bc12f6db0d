//! Answers: exact values, guaranteed bounds and the structure of a chain.
