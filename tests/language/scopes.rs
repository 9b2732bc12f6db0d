//! What a rule or a closure sees of its surroundings.

use crate::Outcome;
use markov_algebra::prelude::*;

alphabet!(A { eps, x });

#[test]
fn a_closure_sees_no_label_of_a_neighbouring_wire() -> Outcome {
    let part = automaton! { left A; right A; states s; idle; };
    let wire = par::identity::<A>().labelled("wire", |_| true);
    let inner = expr!(part || wire).rewarded("seen", |state| state.count("wire"));
    for system in [expr!(Pfb(inner)), expr!(Pfb(wire || inner || wire))] {
        assert_eq!(system.chain()?.exact(reward("seen").at_step(0))?, ratio!(1));
    }
    Ok(())
}

#[test]
fn a_variable_is_cloned_wherever_it_is_used() -> Outcome {
    fn model(p: &Weight, w: Weight, mode: Option<String>) -> Automaton {
        let model = automaton! {
            state n: u32 = 0;
            let w = &w * 2;
            label on: matches!(&mode, Some(p) if !p.is_empty());
            reward r @ w;
            if [1, 2].iter().any(|p| *p > n) && matches!(mode.as_deref(), Some("fast")) -> n + 1 @ p;
            idle @ w;
        };
        assert!(w == 1 && mode.is_some());
        model
    }
    let chain = model(&6.into(), 1.into(), Some("fast".to_owned())).chain()?;
    assert_eq!(chain.exact(next_step("init"))?, ratio!(1 / 4));
    assert_eq!(chain.exact(reward("r").at_step(0))?, ratio!(2));
    Ok(())
}

#[test]
#[allow(non_snake_case)]
fn spellings_that_rust_allows() -> Outcome {
    let model = automaton! {
        /// What was seen last.
        state seen:Option<u32>=None;
        let N = 3;
        /// A guard alone may head a block.
        if seen.is_none() => { for n in 0..N { -> Some(n); } }
        idle;
    };
    assert_eq!(model.chain()?.state_count(), 4);
    Ok(())
}

#[test]
fn a_fault_deep_in_a_fold_is_named_once() {
    let part = automaton! { states s; idle; };
    let mut all = automaton! { states s; idle @ f64::NAN; };
    for _ in 0..1000 {
        all = expr!(all * part);
    }
    assert_eq!(all.chain().unwrap_err().to_string().matches("in `all`").count(), 1);
}
