//! The command line that any model can have.
