//! The file formats of Storm and PRISM.
