//! What a user meets around the numbers: conditions, structure, assertions, errors and progress.

use crate::model::{ENGINES, Model, assert_answer};
use markov_algebra::prelude::*;
use markov_algebra::{Cancel, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};

fn coin() -> Chain {
    Model::parse("0:2 1:1;").label("heads", [1]).rewards([1, 0]).chain(Engine::Explicit)
}

#[test]
fn conditions_count_parts_and_read_their_states() {
    let coin = automaton! {
        state heads: bool = false;
        label heads: heads;
        -> false;
        -> true;
    };
    for engine in ENGINES {
        let chain = expr!(coin * coin * coin).chain_with(&Options::new().engine(engine)).unwrap();
        assert_answer(&chain, next_step("heads"), "7/8");
        assert_answer(&chain, next_step(Condition::count("heads", 1..3)), "3/4");
        assert_answer(&chain, r#"P=? [ X count("heads")=2 <=> true ]"#, "3/8");
        let first_two = Condition::when(|state| state.parts::<bool>().take(2).all(|&heads| heads));
        assert_answer(&chain, next_step(first_two), "1/4");
    }
}

#[test]
fn a_question_that_does_not_fit_says_what_to_do() {
    let (chain, several) = (coin(), Model::parse("1:1; 0:1").start([0, 1]).chain(Engine::Explicit));
    for (error, phrase) in [
        (chain.check(reach("haeds")).unwrap_err(), r#"did you mean "heads"?"#),
        (chain.check(reward("R").total()).unwrap_err(), r#"did you mean "r"?"#),
        (chain.check(r#"P>0 [ F "heads" ]"#).unwrap_err(), "use `verdict`"),
        (chain.verdict(reach("heads")).unwrap_err(), "use `check` or `exact`"),
        (chain.check("filter(max, S=? [ true ], false)").unwrap_err(), "no state fits the filter"),
        (chain.check(long_run("heads").during(..3)).unwrap_err(), "`during` applies once"),
        (chain.check(reach("heads").during(..0)).unwrap_err(), "range of steps is empty"),
        (chain.verdict(reach("heads").above(f64::NAN)).unwrap_err(), "not a finite number"),
        (chain.series(reach("heads")).unwrap_err(), "with a step bound"),
        (chain.series(reach_within(u64::MAX, "heads")).unwrap_err(), "more than the limit"),
        (chain.values(filter(Filter::Min, reach("heads"), true)).unwrap_err(), "takes no filter"),
        (several.check(reach("init")).unwrap_err(), r#"`filter(max, P=? [ F "init" ], "init")`"#),
        (several.check("filter(min, R=? [ C ])").unwrap_err(), "the model has no reward"),
        (several.distribution(1).unwrap_err(), "several initial states"),
        (several.perron_frobenius().unwrap_err(), "needs one initial state"),
    ] {
        assert!(error.to_string().contains(phrase), "{error}");
    }
}

#[test]
fn an_undecided_inner_threshold_matters_only_where_it_could() {
    // The budget pays for floats, but not for the fractions that would settle the state 1.
    let model = Model::parse("1:1 4:1; 2:0.1 3:0.2 4:0.7;;;").label("low", [2, 3]);
    let chain = model.chain(Engine::Explicit).with_options(&Options::new().budget(5000));
    let inner = || next_step("low").at_least(0.3);
    assert_eq!(
        chain.check(next_step(inner())).unwrap_err().bounds().map(|b| (b.0, b.1 >= 0.5)),
        Some((0.0, true))
    );
    assert_eq!(chain.verdict(next_step(inner()).above(0.25)).unwrap(), Verdict::TooClose);
    assert_eq!(chain.verdict(next_step(inner()).above(0.75)).unwrap(), Verdict::False);
    assert_eq!(
        chain.check(filter(Filter::Count, inner(), true)).unwrap_err().bounds(),
        Some((2.0, 3.0))
    );
    assert_eq!(chain.states_where(inner()).unwrap_err().kind(), ErrorKind::Precision);
}

#[test]
fn the_precision_can_be_chosen() {
    for chain in Model::parse("0:1 1:5 2:1; 0:9 3:1;;").label("two", [2]).chains() {
        let found =
            chain.with_options(&Options::new().precision(1e-15)).check(reach("two")).unwrap();
        assert!(
            found.upper() - found.lower() <= 1e-15 && (found.value() - 2.0 / 3.0).abs() < 1e-15
        );
        let error =
            chain.with_options(&Options::new().precision(1e-20)).check(reach("two")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Precision);
    }
}

#[test]
fn answers_print_plainly() {
    let chain = coin();
    let steps = chain.check(steps_until("heads")).unwrap();
    assert_eq!(format!("{steps} {steps:.2} {steps:>3}"), "3 3.00   3");
    assert_eq!(chain.exact_values(reach_within(2, "heads")).unwrap().to_string(), "0: 5/9\n1: 1\n");
    assert_eq!(format!("{:.3}", chain.distribution(1).unwrap()), "0: 0.667\n1: 0.333\n");
    assert!(chain.check(at_step(5000, "init")).unwrap().to_string().starts_with("<="));
}

#[test]
fn the_perron_frobenius_test_names_what_fails_and_where() {
    for (rows, findings) in [
        ("0:1 1:1; 0:1 1:1 2:1;", "all three conditions hold, so the deadlock 2 is certain"),
        ("0:1 1:1; 0:1 1:1", "condition (i) fails: no deadlock is reachable"),
        ("0:1 1:1 2:1;;", "condition (i) fails: there are several deadlocks: 1, 2"),
        (
            "1:1; 1:1 2:1;",
            "condition (ii) fails: there is no path back to the initial state from 1\n\
             condition (iii) fails: there is no transition to itself from 0",
        ),
    ] {
        for chain in Model::parse(rows).chains() {
            let test = chain.perron_frobenius().unwrap();
            assert_eq!(
                (test.to_string().as_str(), test.holds()),
                (findings, findings.starts_with("all"))
            );
            assert_eq!(test.deadlock().is_some(), chain.deadlocks().len() == 1);
        }
    }
}

#[test]
fn a_failed_assertion_shows_the_query_the_bounds_and_the_expected_value() {
    let chain = coin();
    chain.assert_value(reach_within(2, "heads"), ratio!(5 / 9));
    chain.assert_value(reach_within(2, "heads"), 0.555_555_6);
    let failure = |assertion: &dyn Fn()| {
        *catch_unwind(AssertUnwindSafe(assertion)).unwrap_err().downcast::<String>().unwrap()
    };
    let message = failure(&|| chain.assert_value(reach_within(2, "heads"), 0.5555));
    for part in [
        r#"query: P=? [ F<=2 "heads" ]"#,
        "bounds: [0.55555555555555",
        "expected: 1111/2000 = 0.5555",
    ] {
        assert!(message.contains(part), "{message}");
    }
    let message = failure(&|| chain.assert_holds(next_step("heads").above(0.5)));
    assert!(message.contains("the verdict is false") && message.contains("[0.3333"), "{message}");
    assert!(failure(&|| chain.assert_value(reach("head"), 1)).contains("unknown label"));
}

#[test]
fn long_work_reports_progress_and_can_be_cancelled() {
    let cancel = Cancel::new();
    let options = Options::new().cancel_with(&cancel).on_progress(move |progress| {
        if progress.stage == "stepping" && progress.done > 0 {
            cancel.cancel();
        }
    });
    let error = coin().with_options(&options).series(at_step(1_000_000, "heads")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[test]
fn an_exact_verdict_is_never_too_close_to_call() {
    let query = |sign: &str| format!(r#"P{sign}0.3 [ F "a" ] // 0.1 + 0.2"#);
    for chain in Model::parse("1:0.1 2:0.2 3:0.7;;;").label("a", [1, 2]).chains() {
        for (sign, holds) in [("<", false), ("<=", true), (">=", true), (">", false)] {
            assert_eq!(chain.exact_verdict(query(sign)).unwrap(), holds, "{sign}");
        }
        assert!(chain.exact_verdict(r#"filter(exists, P>0.3 [ F "a" ])"#).unwrap());
        assert_eq!(chain.exact_verdict(reach("a")).unwrap_err().kind(), ErrorKind::Query);
        // With no room for fractions it fails, where `verdict` leaves the question open.
        let chain = chain.with_options(&Options::new().max_memory(250));
        assert_eq!(chain.verdict(query("<=")).unwrap(), Verdict::TooClose);
        assert_eq!(chain.exact_verdict(query("<=")).unwrap_err().kind(), ErrorKind::Limit);
    }
}
