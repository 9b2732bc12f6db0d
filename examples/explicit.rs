//! Checks a chain that is in a file: Storm's DRN, or PRISM's explicit files.
//!
//! ```sh
//! cargo run --release --example explicit -- dice.tra --check 'P=? [ F "six" ]' --exact
//! cargo run --release --example explicit -- dice.tra --export dice.drn
//! ```

use markov_algebra::Chain;
use markov_algebra::cli::Checker;
use std::path::PathBuf;
use std::process::ExitCode;

fn main() -> ExitCode {
    Checker::new("A Markov chain from a file")
        .positional("file", "A .drn file, or a .tra file with its sister files beside it")
        .summary(|chain, _, out| {
            // What there is to ask about.
            let own = chain.labels().filter(|label| !["init", "deadlock"].contains(label));
            let labels: Vec<&str> = ["init", "deadlock"].into_iter().chain(own).collect();
            writeln!(out, "initial states: {}", chain.initial_states().count())?;
            writeln!(out, "labels: {labels:?}")?;
            Ok(writeln!(out, "rewards: {:?}", chain.rewards().collect::<Vec<_>>())?)
        })
        .run(|arguments, options| Ok(Chain::load_with(arguments.get::<PathBuf>("file")?, options)?))
}
