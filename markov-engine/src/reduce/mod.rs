//! Minimisation by bisimulation.
