//! Pictures: string diagrams, state graphs, plots and the report.

use crate::base::{Error, Result};
use crate::chain::Chain;

fn pending() -> Result<String> {
    Err(Error::model("pictures are not built yet"))
}

impl Chain {
    /// The string diagram of the chain's expression, as SVG.
    pub fn diagram(&self) -> Result<String> {
        pending()
    }

    /// The state graph, as SVG; an error of kind `Limit` if it is too large to read.
    pub fn to_svg(&self) -> Result<String> {
        pending()
    }

    /// The state graph, as DOT; an error of kind `Limit` if it is too large.
    pub fn to_dot(&self) -> Result<String> {
        pending()
    }

    /// One self-contained HTML page. `Q` is `Query`.
    pub fn report<Q>(&self, _title: &str, _queries: &[Q]) -> Result<String> {
        pending()
    }

    /// The same page with its answers in fractions. `Q` is `Query`.
    pub fn exact_report<Q>(&self, _title: &str, _queries: &[Q]) -> Result<String> {
        pending()
    }
}
