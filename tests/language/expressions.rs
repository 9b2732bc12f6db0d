//! What `expr!` builds, in tokens and in the paper's notation.

use crate::{Outcome, hooked, rules};
use markov_algebra::prelude::*;

alphabet!(A { eps, a });
alphabet!(B { eps, b });
alphabet!(C { eps, c, d });
hooks!(X { x });
hooks!(Y { y1, y2 });
hooks!(Z { z });

/// All are of one type, and have the same transitions and hooks.
macro_rules! assert_alike {
    ($($automaton:expr),+) => {
        let all = [$($automaton),+].map(|q| (rules(&q), hooked(&q)));
        assert!(all.iter().all(|each| *each == all[0]), "{all:#?}");
    };
}

fn step(weight: u8) -> Automaton<A, A, X, X> {
    automaton! {
        left A; right A;
        top X { x => from }; bottom X { x => to };
        states from, to;
        idle;
        from -> to: a / a @ weight;
    }
}

#[test]
fn tokens_symbols_and_methods_agree() -> Outcome {
    let (q, r) = (step(2), step(3));
    assert_alike!(expr!(q * r), expr!("q × r"), q.product(&r));
    assert_alike!(expr!(q || r), expr!("q ‖ r"), expr!("q||r"), q.parallel(&r));
    let (q, r) = (q.named("q"), r.named("r"));
    assert_alike!(expr!(q [+] r), expr!("q ⊞ r"), q.sum(&r));
    assert_alike!(expr!(q [>>] r), expr!("q∘r"), q.sequence(&r));
    assert_alike!(expr!(q + r), expr!("q + r"), q.local_sum(&r));
    assert_alike!(expr!(q >> r), expr!("q • r"), q.local_sequence(&r));
    assert_alike!(expr!(q ^ 2), expr!("q²"), expr!("q^{2}"), q.power::<2>());
    assert_alike!(expr!(Pfb(q)), expr!("Pfb_A(q)"), expr!(Pfb<A>(q)), q.parallel_feedback());
    assert_alike!(expr!(Sfb(q)), expr!("Sfb_{X}(q)"), expr!(Sfb_X(q)), q.sequential_feedback());
    assert_alike!(expr!(N(q.positive()?)), expr!("N(q.positive()?)"), q.positive()?.normalise());
    assert_alike!(expr!(Δ_A), expr!("Δ_A"), expr!(diagonal<A>), par::diagonal::<A>());
    assert_alike!(expr!("Δ°_A"), expr!("Δ_A^o"), expr!("Δ^{o}_{A}"), par::diagonal_op::<A>());
    assert_alike!(expr!("pᵒ_{A×B}"), expr!(p_op<A * B>), par::projection_op::<Times<A, B>>());
    assert_alike!(expr!("∇_Y"), expr!("∇<Y>"), expr!(codiagonal_Y), seq::codiagonal::<Y>());
    assert_alike!(expr!("i°_Y"), expr!(i_op_Y), seq::initial_op::<Y>());
    Ok(())
}

#[test]
fn the_formula_for_parallel_feedback() {
    let q = automaton! {
        left A * C; right B * C;
        top X { x => s }; bottom Y { y1 => s, y2 => t };
        states s, t;
        s -> t: (a, c) / (b, c) @ 2;
        s -> t: (a, d) / (b, d) @ 3;
        t -> s: (a, c) / (b, d);
    };
    assert_eq!(rules(&expr!(Pfb_C(q))), ["s -> t: a / b @ 5"]);
    assert_alike!(
        expr!(Pfb_C(q)),
        expr!("(1_A × p°_C) ‖ (1_A × Δ_C) ‖ (q × 1_C) ‖ (1_B × Δ°_C) ‖ (1_B × p_C)"),
        expr!(
            (1_A * p_op_C)
                || (1_A * diagonal_C)
                || (q * 1_C)
                || (1_B * diagonal_op_C)
                || (1_B * p_C)
        )
    );
}

#[test]
fn the_formula_for_sequential_feedback() {
    let q = automaton! {
        left A; right B;
        top X + Z { in1(x) => s, in2(z) => t }; bottom Y + Z { in1(_) => t, in2(z) => u };
        states s, t, u;
        s -> u: a / b @ 2;
        t -> s: a / eps;
    };
    assert_eq!(rules(&expr!(Sfb_Z(q))), ["s -> t: a / b @ 2", "t -> s: a / eps @ 1"]);
    assert_alike!(
        expr!(Sfb_Z(q)),
        expr!("(1_X ⊞ i_Z) ∘ (1_X ⊞ ∇°_Z) ∘ (q ⊞ 1_Z) ∘ (1_Y ⊞ ∇_Z) ∘ (1_Y ⊞ i°_Z)")
    );
}

#[test]
fn the_formulas_for_the_local_operations() {
    let (q, r) = (step(2), step(3));
    assert_alike!(expr!(q + r), expr!("∇°_A ‖ (q ⊞ r) ‖ ∇_A"));
    assert_alike!(expr!(q >> r), expr!("∇°_A ‖ (q ∘ r) ‖ ∇_A"));
}

#[test]
fn relations() -> Outcome {
    let pairs = [(A::a, C::c), (A::a, C::d), (A::a, C::c)];
    assert_eq!(rules(&expr!(Par < A, C > (pairs))), ["* -> *: a / c @ 1", "* -> *: a / d @ 1"]);
    let joined = expr!("Seq_{X,Y}([(X::x, Y::y2)])").inspect()?;
    let ends: Vec<_> = joined.top().chain(joined.bottom()).map(|(_, state)| state).collect();
    assert!(joined.states().len() == 2 && ends[0] == ends[2] && ends[0] != ends[1]);
    Ok(())
}

#[test]
fn repetitions() -> Outcome {
    let weights = |q: Automaton<A, A, X, X>| -> Vec<String> {
        let moves =
            q.inspect().unwrap().transitions().filter(|rule| rule.left == "a").collect::<Vec<_>>();
        moves.iter().map(|rule| rule.weight.to_string()).collect()
    };
    let (n, parts) = (3_u8, [step(7), step(8)]);
    assert_eq!(weights(expr!(step(1) >> step(2) >> ...n - 1)), ["1", "2", "1", "2"]);
    assert_eq!(weights(expr!(step(i) >> ...for i in 1..=n)), ["1", "2", "3"]);
    assert_eq!(weights(expr!("step(9) • (part • …for part in &parts)")), ["9", "7", "8"]);
    let nested = expr!((step(j) >> ...for j in 1..=i) >> ...for i in 1..n);
    assert_eq!(weights(nested), ["1", "1", "2"]);

    let flip = automaton! { states heads, tails; heads -> tails; tails -> heads; };
    assert_eq!(expr!(flip * ...n).inspect()?.states().len(), 8);
    assert_eq!(expr!(flip + ...n).inspect()?.states().len(), 6);
    assert_eq!(expr!(flip ^ 100).chain()?.state_count(), 1);
    assert_eq!(expr!(flip ^ n).chain()?.state_count(), 2);
    Ok(())
}

#[test]
fn an_operand_is_any_rust_expression() -> Outcome {
    fn wire<I: Alphabet, T>(_: Option<T>) -> Automaton<I, I, One, One> {
        par::identity::<I>().weighted()
    }
    // Neither the paper's `p` and `i` nor the expansion's own variables are in the way.
    let (p, i, p_left, run, once) = (step(2), step(3), step(5), Box::new(step(7)), &&step(11));
    let (parts, pair) = ([step(13)], (step(17), 0));
    let all = expr!(
        p || i
            || p_left
            || *run
            || once
            || parts[pair.1]
            || pair.0
            || &p
            || wire::<A, Vec<Vec<u8>>>(None)
            || { step(1 + 2) }
            || if pair.1 > 0 { step(1) } else { step(19) }
            || (p).starting_at("from")?
    );
    let listed = all.inspect_reachable()?;
    let weights: Vec<_> =
        listed.transitions().filter(|r| r.left == "a").map(|r| r.weight).collect();
    assert_eq!(weights, [ratio!(2 * 3 * 5 * 7 * 11 * 13 * 17 * 2 * 3 * 19 * 2)]);
    Ok(())
}

#[test]
fn macros_nest_in_the_users_macros() {
    macro_rules! ring {
        ($alphabet:ty, $signal:ident, $state:literal, $weight:expr, $n:expr) => {{
            let part = automaton! {
                left $alphabet; right $alphabet;
                states $state;
                $state -> $state: $signal / $signal @ 2 * $weight;
            };
            expr!(Pfb<$alphabet>(part || ...$n))
        }};
    }
    assert_eq!(rules(&ring!(A, a, 0, 1 + 1 / 2, 1 + 1)), ["(0, 0) -> (0, 0): eps / eps @ 9"]);
}

#[test]
fn fifty_operands() -> Outcome {
    let q = expr!(Sfb(step(1)));
    let wide = expr!(
        q * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
            * q
    );
    assert_eq!(format!("{wide:?}").matches('A').count(), 100);
    Ok(())
}
