//! Weights are exact wherever the macro lets them be written.

use crate::{Outcome, assert_fails, rules};
use markov_algebra::prelude::*;

#[test]
fn powers_bounds_and_lists_are_exact() {
    let (k, n, i) = (3_u32, 4_u32, 1);
    let rates = [5, 6];
    let weighted = automaton! {
        states a, b, c, d, e, f, g;
        a -> a @ (k / n).pow(2);
        b -> b @ (k / n).min(1 / 2).max(1 / 3);
        c -> c @ 1 - 2.pow(-2) * 2;
        d -> d @ [1 / 2, 1 / 3][i];
        e -> e @ rates[i / 2];
        f -> f @ (f64::from(k) / 12.0).sqrt();
        g -> g @ (1 / 10).pow(k);
    };
    let weights: Vec<String> =
        rules(&weighted).iter().map(|rule| rule.rsplit(' ').next().unwrap().to_owned()).collect();
    assert_eq!(weights, ["9/16", "1/2", "1/2", "1/3", "5", "1/2", "1/1000"]);
}

#[test]
fn weights_outside_the_macro() -> Outcome {
    let mut loss = Weight::from(0.25);
    assert_eq!((1 - &loss).fraction()?, ratio!(3 / 4));
    assert_eq!((0.5 / loss.clone()).fraction()?, ratio!(2));
    loss *= 2;
    assert!(loss > 0 && loss <= ratio!(1 / 2) && loss != 1);
    assert_eq!((1..=4).product::<Weight>(), 24);

    let faulty = &loss / 0;
    assert_eq!(faulty.partial_cmp(&1), None);
    assert_fails(faulty.min(1).fraction(), &["divides by zero"]);
    assert_fails(Weight::from(0).pow(-1).fraction(), &["divides by zero"]);
    assert_fails(loss.pow(i32::MAX).fraction(), &["exponent"]);
    assert_fails(loss.pow(u64::MAX).fraction(), &["exponent"]);
    Ok(())
}

#[test]
fn rewards_keep_the_order_of_the_source() -> Outcome {
    let first = [
        automaton! { states s; reward time @ 5; idle earn sent; },
        automaton! { state _ = (); reward time @ 5; idle earn sent; },
    ];
    let second = [
        automaton! { states s; idle earn sent; reward time @ 5; },
        automaton! { state _ = (); idle earn sent; reward time @ 5; },
    ];
    for (models, value) in [(first, ratio!(5)), (second, ratio!(1))] {
        for model in models {
            let chain = model.chain()?;
            assert_eq!(chain.exact("R=? [ C<=1 ]")?, value);
            assert_eq!(Automaton::from(&chain).chain()?.exact("R=? [ C<=1 ]")?, value);
        }
    }
    Ok(())
}
