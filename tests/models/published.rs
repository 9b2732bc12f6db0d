//! The examples have the figures that others found: a separate program for the philosophers and the
//! party, and the Quantitative Verification Benchmark Set (Hartmanns et al., 2019) for the rest.

use crate::examples::{brp, dining, herman, leader, nand, sofia};
use crate::{Outcome, engines};
use markov_algebra::prelude::*;

/// Asserts that the bounds are tight, and hold a figure that is right to a relative `error`.
#[track_caller]
fn assert_near(found: Estimate, figure: f64, error: f64) {
    let (lower, upper) = (found.lower(), found.upper());
    assert!(
        lower <= figure * (1.0 + error) && figure * (1.0 - error) <= upper,
        "{found:?} for {figure}"
    );
    assert!(upper - lower <= 2e-6 * figure, "{found:?} is wide");
}

#[test]
fn philosophers() -> Outcome {
    for options in engines() {
        for (n, states, transitions, steps) in [
            (1, 2, 3, ratio!(2)),
            (2, 8, 19, ratio!(11 / 2)),
            (3, 26, 102, ratio!(13922 / 1099)),
            (4, 80, 511, ratio!(809133376363 / 40887394872)),
        ] {
            let chain = dining::model(n).chain_with(&options)?;
            assert_eq!((chain.state_count(), chain.transition_count()), (states, transitions));
            assert_eq!(chain.exact(reward("steps").until("deadlock"))?, steps);
            chain.assert_value(reward("steps").until("deadlock"), steps);
        }
        for (n, states, transitions, chance) in
            [(2, 8, 19, 0.99999979245018), (8, 6560, 277_471, 0.95081801483689)]
        {
            let chain = dining::model(n).chain_with(&options)?;
            assert_eq!((chain.state_count(), chain.transition_count()), (states, transitions));
            assert_near(chain.check(reach_within(100, "deadlock"))?, chance, 1e-13);
        }
    }
    Ok(())
}

#[test]
fn ten_philosophers() -> Outcome {
    let chain = dining::model(10).chain()?;
    assert_eq!((chain.state_count(), chain.transition_count()), (59_048, 6_374_599));
    assert_near(chain.check(reach_within(100, "deadlock"))?, 0.93822503790213, 1e-13);
    Ok(())
}

#[test]
fn philosophers_deadlock_by_perron_and_frobenius() -> Outcome {
    alphabet!(B { eps, t, r });
    let phil = |i: usize| {
        automaton! {
            left B; right B;
            states 1, 2, 3, 4;
            idle @ 1 + i;
            1 -> 2: t / eps @ 1 / (i + 2);
            2 -> 3: eps / t @ 1000;
            3 -> 4: r / eps @ 0.001;
            4 -> 1: eps / r @ 7 * i + 3;
        }
    };
    let fork = |i: usize| {
        automaton! {
            left B; right B;
            states free, to_left, to_right;
            idle @ 2 / (i + 1);
            free -> to_left: t / eps @ i + 5;
            free -> to_right: eps / t;
            to_left -> free: r / eps @ 0.3;
            to_right -> free: eps / r @ 11;
        }
    };
    for (n, options) in (2..=8).flat_map(|n| engines().map(|options| (n, options))) {
        for table in [dining::model(n), expr!(Pfb(phil(i) || fork(i) || ...for i in 0..n))] {
            let chain = table.chain_with(&options)?;
            let test = chain.perron_frobenius()?;
            assert!(test.holds(), "{test:?}");
            assert_eq!(test.deadlock(), Some(&*format!("({})", vec!["2, to_right"; n].join(", "))));
            assert_eq!(chain.check(reach("deadlock"))?.lower(), 1.0);
        }
    }
    Ok(())
}

#[test]
fn the_party() -> Outcome {
    for options in engines() {
        for (empty, children, states, transitions, eating) in [
            (1, 2, 36, 141, ratio!(98 / 225)),
            (2, 2, 80, 350, ratio!(2417 / 5400)),
            (2, 4, 1944, 25_329, ratio!(146129 / 259200)),
        ] {
            let chain = sofia::model(empty, children)?.chain_with(&options)?;
            assert_eq!((chain.state_count(), chain.transition_count()), (states, transitions));
            assert_eq!(chain.exact(at_step(3, "eating"))?, eating);
            chain.assert_value(at_step(3, "eating"), eating);
        }
        let chain = sofia::model(1, 2)?.chain_with(&options)?;
        assert_eq!(chain.exact(long_run("eating"))?, ratio!(10407 / 27619));
        chain.assert_value(long_run("eating"), ratio!(10407 / 27619));
    }
    Ok(())
}

#[test]
fn hermans_ring() -> Outcome {
    const WORST: &str = r#"filter(max, R{"steps"}=? [ F "stable" ], "init")"#;
    let ring = |n| herman::model(n, Weight::from(0.5));
    for options in engines() {
        for (n, steps) in [(7, ratio!(48 / 7)), (9, ratio!(12)), (11, ratio!(192 / 11))] {
            let chain = ring(n).chain_with(&options)?;
            assert_eq!((chain.state_count(), chain.initial_states().count()), (1 << n, 1 << n));
            chain.assert_value(WORST, &steps);
            if n < 11 {
                assert_eq!(chain.exact(WORST)?, steps);
            }
        }
    }
    ring(15).chain()?.assert_value(WORST, ratio!(100 / 3));
    // From Tessa (CAV 2026).
    let biased = herman::model(13, Weight::from(0.6)).chain()?;
    assert_near(
        biased.check(r#"filter(max, P=? [ F<=100 "stable" ], "ones")"#)?,
        0.9977004904,
        1e-10,
    );
    Ok(())
}

#[test]
fn leader_election() -> Outcome {
    for options in engines() {
        for (n, states, rounds) in [(4, 812, ratio!(32 / 27)), (5, 4244, ratio!(256 / 225))] {
            let chain = leader::model(n, 4).chain_with(&options)?;
            assert_eq!(chain.state_count(), states);
            assert_eq!(chain.exact(reward("num_rounds").until("elected"))?, rounds);
            chain.assert_value(reward("num_rounds").until("elected"), rounds);
        }
    }
    Ok(())
}

#[test]
fn bounded_retransmission() -> Outcome {
    for options in engines() {
        for (n, max, failed, unsure) in [
            (16, 2, 4.233334437734179e-4, 2.6453089120221642e-5),
            (64, 5, 4.482058790996953e-8, 7.003216706440841e-10),
        ] {
            let chain = brp::model(n, max).chain_with(&options)?;
            assert_near(chain.check(reach("failed"))?, failed, 1e-14);
            assert_near(chain.check(reach("unsure"))?, unsure, 1e-14);
        }
    }
    Ok(())
}

#[test]
fn nand_multiplexing() -> Outcome {
    let chain = nand::model(20, 1).chain()?;
    assert_eq!(chain.state_count(), 78_332);
    assert_near(chain.check(reach("reliable"))?, 0.28641904638485044, 1e-14);
    Ok(())
}
