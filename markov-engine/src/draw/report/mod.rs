//! The report: all that is known of a chain and some queries, on one page.
//!
//! Whatever cannot be made gets a note in its place, so a page always comes out. What no query asks
//! for is done only within a small budget.

mod answers;
mod components;
mod page;
mod paths;

use super::text;
use crate::base::Result;
use crate::chain::Chain;
use crate::query::Query;
use page::{Page, row};

/// The arithmetic that is too slight to notice.
const SLIGHT_WORK: u64 = 50_000_000;

/// The chain with a budget of `work` and a slight amount more, if its own is not smaller.
fn within(chain: &Chain, work: u64) -> Chain {
    let options = chain.options().clone();
    let budget = options.budget.min(work.saturating_add(SLIGHT_WORK));
    chain.with_options(&options.budget(budget))
}

pub(super) fn write(chain: &Chain, title: &str, queries: &[Query], exact: bool) -> Result<String> {
    let mut page = Page::new(title);
    sizes(&mut page, chain);
    if chain.term().is_some()
        && let Some(svg) = page.attempt("diagram", chain.diagram())?
    {
        page.picture(&svg);
    }
    if !queries.is_empty() {
        answers::write(&mut page, chain, queries, exact)?;
        paths::write(&mut page, chain, queries)?;
    }
    if let Some(term) = chain.term() {
        components::write(&mut page, term, chain.options())?;
    }
    page.element("h2", "State graph");
    if let Some(svg) = page.attempt("graph", chain.to_svg())? {
        page.picture(&svg);
    }
    Ok(page.finish())
}

fn sizes(page: &mut Page, chain: &Chain) {
    let initial = chain.initial().states.count_ones(..);
    let counts = [chain.state_count() as u64, chain.transition_count(), initial as u64];
    let list = |names: Vec<&str>| {
        if names.is_empty() { "none".to_owned() } else { text::clip(&names.join(", "), 400) }
    };
    let engine = format!("{:?}", chain.engine()).to_lowercase();
    let more = [list(chain.labels().collect()), list(chain.rewards().collect()), engine];
    page.table(
        &["States", "Transitions", "Initial states", "Labels", "Rewards", "Engine"],
        &[row(counts.map(text::thousands).into_iter().chain(more))],
    );
}
