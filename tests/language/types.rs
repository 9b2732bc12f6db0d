//! The types that expressions have. Each annotation is checked by the compiler, and `agrees`
//! checks it against the interfaces that the engine works out for itself.

use markov_algebra::prelude::*;
use markov_algebra::{__private::erased, Interface, ParallelInterface, ProductOf, SumOf};
use std::any::TypeId;

alphabet!(A { eps, a });
alphabet!(B { eps, b });
alphabet!(C { eps, c });
alphabet!(E { e });
hooks!(X { x });
hooks!(Y { y });
hooks!(Z { z });

#[track_caller]
fn agrees<L: Interface, R: Interface, T: Interface, B: Interface, K>(q: Automaton<L, R, T, B, K>) {
    erased(&q).check().unwrap();
    let found = erased(&q).interfaces();
    let expected = [&L::shape(), &R::shape(), &T::shape(), &B::shape()];
    assert_eq!([&found.left, &found.right, &found.top, &found.bottom], expected);
}

#[test]
fn interfaces_are_equal_up_to_associativity_and_units() {
    fn same<I: 'static, J: 'static>() -> bool {
        TypeId::of::<I>() == TypeId::of::<J>()
    }
    assert!(same::<Times<Times<A, B>, C>, ProductOf<A, ProductOf<B, C>>>());
    assert!(same::<Plus<Plus<X, Y>, Z>, SumOf<X, SumOf<Y, Z>>>());
    assert!(same::<Times<One, Times<A, One>>, A>() && same::<Plus<Zero, Plus<X, Zero>>, X>());
    assert!(same::<Times<Zero, A>, Zero>() && same::<Times<Times<A, B>, Zero>, Zero>());
    assert!(same::<Times<One, Plus<X, Y>>, Plus<X, Y>>());
    assert!(!same::<Times<A, B>, Times<B, A>>() && !same::<Plus<One, One>, One>());
    assert!(!same::<Times<A, Plus<B, C>>, Plus<Times<A, B>, Times<A, C>>>());
}

#[test]
fn the_binary_operations() {
    let q = automaton! { left A; right B; top X { x => s }; bottom Y { y => s }; states s; };
    let r = automaton! { left B; right C; top Y { y => s }; bottom Z { z => s }; states s; };
    let back = automaton! { left A; right B; top Y { y => s }; bottom X { x => s }; states s; };
    agrees::<Times<A, B>, Times<B, C>, Times<X, Y>, Times<Y, Z>, Weighted>(expr!(q * r));
    agrees::<A, C, Times<X, Y>, Times<Y, Z>, Weighted>(expr!(q || r));
    agrees::<Plus<A, B>, Plus<B, C>, Plus<X, Y>, Plus<Y, Z>, Weighted>(expr!(q [+] r));
    agrees::<Plus<A, B>, Plus<B, C>, X, Z, Weighted>(expr!(q [>>] r));
    agrees::<A, B, Plus<X, Y>, Plus<Y, X>, Weighted>(expr!(q + back));
    agrees::<A, B, X, X, Weighted>(expr!(q >> back));
}

#[test]
fn feedback_takes_the_end_of_an_interface() {
    let q = automaton! {
        left A * B * C; right B * C;
        top Y + Z { _ => s }; bottom X * X + Y + Z { _ => s };
        states s;
    };
    agrees::<Times<A, B>, B, Y, Plus<Times<X, X>, Y>, _>(expr!(Sfb_Z(Pfb_C(q))));
    agrees::<A, One, Zero, Times<X, X>, _>(expr!(Sfb<Y + Z>(Pfb<B * C>(q))));
    agrees::<A, A, One, One, _>(expr!(Sfb<0>(Pfb<1>(1_A))));
    agrees::<One, One, X, X, _>(expr!(Pfb(1_X)));
    agrees::<Zero, Zero, Zero, Zero, _>(expr!(Sfb(1_X)));
}

#[test]
fn a_symbol_takes_its_meaning_from_its_subscript() {
    agrees::<Times<A, B>, Times<B, A>, One, One, Positive>(expr!(twist<A, B>));
    agrees::<Zero, Zero, Plus<X, Y>, Plus<Y, X>, Weighted>(expr!(twist<X, Y>));
    agrees::<Zero, Zero, Plus<One, X>, Plus<X, One>, Weighted>(expr!(twist<1, X>));
    agrees::<Plus<A, A>, A, One, One, Weighted>(expr!(codiagonal<A>));
    agrees::<Zero, Zero, X, Plus<X, X>, Weighted>(expr!(codiagonal_op_X));
    agrees::<One, One, One, One, Positive>(expr!(identity<1>));
    agrees::<Zero, Zero, Zero, Zero, Weighted>(expr!(identity<0>));
    type Spread = Plus<Times<X, Y>, Times<X, Z>>;
    agrees::<_, _, Spread, Times<X, Plus<Y, Z>>, _>(expr!("δ_{X,Y,Z}"));
    agrees::<_, _, Times<X, Plus<Y, Z>>, Spread, _>(expr!("δ⁻¹_{X,Y,Z}"));
}

#[test]
fn the_lemmas_carry_the_kind() {
    let weighted = automaton! { left A; right A; states s; idle; };
    let (positive, markov) = (weighted.positive().unwrap(), weighted.markov().unwrap());
    agrees::<_, _, _, _, Markov>(expr!(markov * markov));
    agrees::<_, _, _, _, Positive>(expr!(markov * positive));
    agrees::<_, _, _, _, Weighted>(expr!(positive * weighted));
    agrees::<_, _, _, _, Positive>(expr!(markov || markov));
    agrees::<_, _, _, _, Positive>(expr!(Pfb(markov)));
    agrees::<_, _, _, _, Markov>(expr!(N(positive || 1_A) ^ 2));
    agrees::<_, _, _, _, Weighted>(expr!(markov + markov));
    agrees::<_, _, _, _, Weighted>(expr!(Sfb(markov)));
    agrees::<_, _, _, _, Weighted>(expr!(markov).weighted());
    agrees::<E, E, _, _, Weighted>(expr!("1_E"));
}

#[test]
fn literal_counts_and_powers_have_types() {
    type Three = Times<A, Times<A, A>>;
    let (q, n) = (automaton! { left A; top X { x => s }; states s; }, 100);
    agrees::<Three, One, X, Zero, _>(expr!(q ^ 3));
    agrees::<One, One, X, Zero, _>(expr!(q ^ 0));
    agrees::<Three, One, Times<X, Times<X, X>>, Zero, _>(expr!(q * ...3));
    agrees::<A, One, Plus<X, X>, Zero, _>(expr!(q + ...2));
    agrees::<A, One, X, Zero, _>(expr!(q || ...1));
    agrees::<One, One, X, Zero, _>(expr!((projection_op<A> || q) ^ n));
    agrees(expr!((q * q * q) ^ 16));
    agrees(expr!(q * q * q * ...16));
}

#[test]
fn functions_may_be_generic() {
    fn beside<T: Alphabet>(q: &Automaton<B, B>) -> Automaton<Times<T, B>, Times<T, B>> {
        expr!(1_T * q)
    }
    fn close<T: Alphabet, U: Alphabet>(q: &Automaton<Times<T, U>, Times<T, U>>) -> Automaton<T, T> {
        expr!(Pfb_U(q))
    }
    fn row<I: ParallelInterface>(q: &Automaton<I, I>, n: usize) -> Automaton<I, I> {
        expr!(q || ...n)
    }
    fn rest<T: Alphabet, H: Hooks>() -> Automaton<T, T, H, H> {
        automaton! { left T; right T; top H { _ => s }; bottom H { _ => s }; states s; idle; }
    }
    let q: Automaton<B, B> = expr!(Sfb(rest::<B, X>()));
    agrees::<A, A, Zero, Zero, Weighted>(close::<A, B>(&row(&beside::<A>(&q), 4)));
}
