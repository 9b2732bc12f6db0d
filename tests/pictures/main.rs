//! Pictures and the report, judged by the text of the files that they make.

mod diagrams;
mod geometry;
mod graphs;
mod terms;
