//! A small automaton as the paper sees it: matrices, behaviours, kinds and decomposition.
