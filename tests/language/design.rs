//! The fixed core of the language: these spellings must keep compiling.

use markov_algebra::Error;
use markov_algebra::prelude::*;

alphabet!(A { eps, x });
alphabet!(B { eps, t, r });
hooks!(P { p });
hooks!(Q { q });

fn fork() -> Automaton<B, B> {
    automaton! {
        left B; right B;
        states free, to_left, to_right;
        idle;
        free -> to_left: t / eps;
        to_left -> free: r / eps;
        free -> to_right: eps / t;
        to_right -> free: eps / r;
    }
}

/// A seat goes round: occupied, being left, vacant, being taken.
fn seat() -> Automaton<Times<A, B>, Times<A, B>> {
    let occupied = automaton! {
        left A * B; right A * B;
        top P { p => 1 }; bottom Q { q => 1 };
        states 1, 2, 3, 4;
        label eating: 3;
        idle;
        1 -> 2: (eps, t) / (eps, eps);
        2 -> 3: eps / (eps, t);
        3 -> 4: (eps, r) / eps;
        4 -> 1: eps / (eps, r);
    };
    let vacant = automaton! {
        left A * B; right A * B;
        top P { p => vacant }; bottom Q { q => vacant };
        states vacant;
        idle;
    };
    let [going, coming] = [true, false].map(|going| {
        automaton! {
            left A * B; right A * B;
            top Q { q => from }; bottom P { p => to };
            states from, to;
            from if going -> to: eps / (x, eps);
            from if !going -> to: (x, eps) / eps;
        }
    });
    expr!(Sfb_P(occupied >> going >> vacant >> coming))
}

#[test]
fn two_philosophers_have_the_papers_states() -> Result<(), Error> {
    let phil = automaton! {
        left B; right B;
        states 1, 2, 3, 4;
        idle @ 1/2;
        1 -> 2: t / eps @ 1/2;
        2 -> 3: eps / t @ 1/2;
        3 -> 4: r / eps @ 1/2;
        4 -> 1: eps / r @ 1/2;
    };
    let (fork, n) = (fork(), 2);
    let table = expr!(Pfb(phil || fork || ...n)).chain()?;
    assert_eq!(table.state_count(), 8);
    assert_eq!(table.exact(reach_within(4, "deadlock"))?, ratio!(4415 / 6912));
    Ok(())
}

#[test]
fn the_party_has_the_papers_states() -> Result<(), Error> {
    let (seat, fork) = (seat(), fork());
    let spare = seat.starting_at("vacant")?;
    let in_tokens =
        expr!(Pfb(spare || (1_A * fork) || seat || (1_A * fork) || seat || (1_A * fork)));
    let in_symbols = expr!("Pfb_{A×B}(spare ‖ (1_A × fork) ‖ (seat || (1_A × fork) || ...2))");
    for party in [in_tokens.chain()?, in_symbols.chain()?] {
        assert_eq!((party.state_count(), party.transition_count()), (36, 141));
        assert_eq!(party.exact(at_step(2, "eating"))?.to_string(), "19/60");
    }
    Ok(())
}
