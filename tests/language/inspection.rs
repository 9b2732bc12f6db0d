//! Matrices, behaviours, kinds and the decomposition.

use crate::{Outcome, assert_fails, hooked, rules};
use markov_algebra::prelude::*;
use markov_algebra::{BigRational, Summand};

alphabet!(A { go, eps });
alphabet!(Mute { m });
alphabet!(Id: integer);
hooks!(P { p, q });

fn shown(rows: Vec<Vec<BigRational>>) -> Vec<String> {
    rows.iter()
        .map(|row| row.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "))
        .collect()
}

fn gate() -> Automaton<A, Times<A, bool>, P> {
    automaton! {
        left A; right A * bool;
        top P { p => open, q => lost };
        states shut, open, unseen, lost;
        start shut @ 1, open @ 3;
        label through: open;
        reward rent: open @ 5;
        shut | open -> shut @ 1/2;
        shut -> open: go / (eps, true) @ 2 earn toll @ 7;
        shut -> open: go / (eps, true);
        open -> open: go / (eps, true) @ 5;
    }
}

#[test]
fn matrices() -> Outcome {
    let listed = gate().inspect_reachable()?;
    assert_eq!(listed.states(), ["shut", "open", "lost"]);
    assert_eq!(listed.initial_states().collect::<Vec<_>>(), ["shut", "open"]);
    assert_eq!(gate().inspect()?.states(), ["shut", "open", "unseen", "lost"]);
    assert_eq!(shown(listed.matrix(A::go, (Eps, true))?), ["0 3 0", "0 5 0", "0 0 0"]);
    assert_eq!(shown(listed.matrix(Eps, (A::eps, None::<bool>))?), ["1/2 0 0", "1/2 0 0", "0 0 0"]);
    assert_eq!(shown(listed.matrix(A::go, Eps)?), ["0 0 0"; 3]);
    assert_eq!(shown(listed.total_matrix()?), ["1/2 3 0", "1/2 5 0", "0 0 0"]);
    assert_eq!(listed.transitions().count(), 4);

    let merge = par::codiagonal::<A>().inspect()?;
    assert_eq!(shown(merge.matrix(Summand::in2(A::go), A::go)?), ["1"]);
    assert_eq!(shown(merge.matrix(Summand::in2(Eps), A::go)?), ["0"]);
    Ok(())
}

#[test]
fn behaviours() -> Outcome {
    let listed = gate().inspect_reachable()?;
    let (left, right) =
        ([A::go, A::eps, A::go], [(Eps, Some(true)), (Eps, None), (Eps, Some(false))]);
    assert_eq!(
        shown(listed.behaviour([1, 2, 4], left, right)?),
        ["1 2 4", "0 13 0", "13/2 0 0", "0 0 0"]
    );
    assert_fails(listed.behaviour([1], left, right), &["1 entries", "3 states"]);
    assert_fails(listed.behaviour([1, -1, 0], left, right), &["negative"]);
    assert_fails(listed.behaviour([1, 0, 0], left, [Eps]), &["3 signals", "right word 1"]);
    Ok(())
}

#[test]
fn a_conversion_names_the_state_that_fails() {
    assert_fails(gate().positive(), &["not positive", "state unseen"]);
    assert_fails(gate().markov(), &["not positive", "state unseen"]);
    let heavy = automaton! { left A; states a, b; idle; b -> a: go / eps @ 1/2; };
    assert_fails(heavy.positive().unwrap().markov(), &["not Markov", "state b", "3/2"]);
    assert!(expr!(N(heavy.positive().unwrap())).weighted().markov().is_ok());
    assert_fails(expr!(1_Mute).positive(), &["Mute has no signal `eps`"]);
    assert_fails(expr!(heavy [+] heavy).positive(), &["A + A has no signal `eps`"]);
}

#[test]
fn what_is_too_large_to_list_is_an_error() -> Outcome {
    let (bit, n) = (automaton! { states 0, 1; idle; }, 40);
    assert_fails(expr!(bit * ...n).positive(), &["more than 1000000 states"]);
    let endless = automaton! { state n: u64 = 0; -> n + 1; };
    assert_fails(endless.inspect(), &["keeps growing", "can be listed"]);
    assert!(expr!(bit.markov()? * ...n).positive().is_ok());
    assert_fails(expr!(bit * ...12).inspect()?.total_matrix(), &["4096 states"]);
    assert_fails(expr!(bit * ...14).decompose(), &["10000 transitions"]);
    Ok(())
}

#[test]
fn an_automaton_is_put_together_again() -> Outcome {
    let (whole, pieces) = (gate(), gate().decompose()?);
    assert_eq!(pieces.parts().len(), 5);
    for part in pieces.parts() {
        let listed = part.inspect()?;
        assert_eq!((listed.states().len(), listed.transitions().count()), (2, 1));
    }
    let again = pieces.reassemble();
    assert_eq!(again.inspect()?.states(), whole.inspect()?.states());
    assert_eq!((rules(&again), hooked(&again)), (rules(&whole), hooked(&whole)));

    let [before, after] =
        [whole, again].map(|q| expr!(p_op_A || q || p<A * bool>).chain().unwrap());
    for query in [r#"P=? [ X "through" ]"#, r#"R{"rent"}=? [ C<=3 ]"#, r#"R{"toll"}=? [ C<=3 ]"#] {
        assert_eq!(after.exact(query)?.to_string(), before.exact(query)?.to_string());
    }
    Ok(())
}

#[test]
fn wires_and_composites_decompose_too() -> Outcome {
    let still = automaton! { left A; bottom P { _ => b }; states a, b; };
    let again = still.decompose()?.reassemble();
    assert_eq!(again.inspect()?.states(), ["a", "b"]);
    assert_eq!(hooked(&again), hooked(&still));

    let counter = automaton! { left Id; range Id: 5..7; state n: u8 = 5; -> 11 - n: n / eps; };
    let composite = expr!(1_Id * counter);
    assert_eq!(rules(&composite).len(), 6);
    assert_eq!(rules(&composite.decompose()?.reassemble()), rules(&composite));
    Ok(())
}
