//! Minimisation by bisimulation: states that no kept label or reward can tell apart become one.

mod refine;

pub(crate) use refine::coarsest;
