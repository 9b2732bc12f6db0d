//! From a closed term to its chain, on the engine that is cheaper for it.

use super::Chain;
use super::explicit::Explorer;
use super::numbered::Numbered;
use crate::base::{Error, Options, Result};
use crate::network::Network;
use crate::term::Term;
use std::sync::Arc;

/// The chain of a closed term.
pub fn build(term: &Term, options: &Options) -> Result<Chain> {
    options.run(|| {
        let mut network = Network::closed(term, options)?;
        let starts = network.starts()?;
        if starts.count() == 0.0 {
            return Err(Error::model("the automaton has no state"));
        }
        let mut explorer = Explorer::new(&network, &starts, options)?;
        explorer.advance(&mut network, f64::INFINITY, options)?;
        let (numbering, matrix, initial) = explorer.finish(&network);
        let space = Numbered { network, numbering: Arc::new(numbering), options: options.clone() };
        Ok(Chain::new(Arc::new(space), Arc::new(matrix), initial, Some(term.clone()), options))
    })
}
