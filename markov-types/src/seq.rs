//! The sequential constants (section 3.1.3 of the paper): wires, which equate states.
//!
//! Their parallel interfaces are empty, so they have no moves. A name that ends in `_op` is the
//! opposite relation.

use crate::automaton::Automaton;
use crate::interface::{Element, Plus, SequentialInterface, Times, Zero};
use markov_engine::inspect::hook_number;
use markov_engine::term::{SequentialWire, Term};

/// A sequential constant from `Top` to `Bottom`.
pub type Wire<Top, Bottom> = Automaton<Zero, Zero, Top, Bottom>;

/// X × (Y + Z).
type Factored<X, Y, Z> = Times<X, Plus<Y, Z>>;

/// X × Y + X × Z.
type Distributed<X, Y, Z> = Plus<Times<X, Y>, Times<X, Z>>;

fn wire<T, B>(wire: SequentialWire) -> Wire<T, B> {
    Automaton::from_term(Term::sequential_wire(wire))
}

fn opposite<T, B>(of: SequentialWire) -> Wire<T, B> {
    wire(SequentialWire::Opposite(Box::new(of)))
}

/// 1: X → X.
pub fn identity<X: SequentialInterface>() -> Wire<X, X> {
    wire(SequentialWire::Identity(X::shape()))
}

/// ∇: X + X → X, which makes two hooks one.
pub fn codiagonal<X: SequentialInterface>() -> Wire<Plus<X, X>, X> {
    wire(SequentialWire::Codiagonal(X::shape()))
}

/// ∇°: X → X + X.
pub fn codiagonal_op<X: SequentialInterface>() -> Wire<X, Plus<X, X>> {
    opposite(SequentialWire::Codiagonal(X::shape()))
}

/// twist: X + Y → Y + X.
pub fn twist<X: SequentialInterface, Y: SequentialInterface>() -> Wire<Plus<X, Y>, Plus<Y, X>> {
    wire(SequentialWire::Twist(X::shape(), Y::shape()))
}

/// i: 0 → X, which hides top hooks.
pub fn initial<X: SequentialInterface>() -> Wire<Zero, X> {
    wire(SequentialWire::Initial(X::shape()))
}

/// i°: X → 0, which hides bottom hooks.
pub fn initial_op<X: SequentialInterface>() -> Wire<X, Zero> {
    opposite(SequentialWire::Initial(X::shape()))
}

/// δ: X × Y + X × Z → X × (Y + Z).
pub fn distribute<X: SequentialInterface, Y: SequentialInterface, Z: SequentialInterface>()
-> Wire<Distributed<X, Y, Z>, Factored<X, Y, Z>> {
    wire(SequentialWire::Distribute(X::shape(), Y::shape(), Z::shape()))
}

/// δ⁻¹: X × (Y + Z) → X × Y + X × Z.
pub fn distribute_op<X: SequentialInterface, Y: SequentialInterface, Z: SequentialInterface>()
-> Wire<Factored<X, Y, Z>, Distributed<X, Y, Z>> {
    opposite(SequentialWire::Distribute(X::shape(), Y::shape(), Z::shape()))
}

/// Seq(ρ): a state for each class of the hooks that the pairs relate.
pub fn relation<X: SequentialInterface, Y: SequentialInterface>(
    pairs: impl IntoIterator<Item = (impl Element<X>, impl Element<Y>)>,
) -> Wire<X, Y> {
    let (top, bottom) = (X::shape(), Y::shape());
    let numbers = pairs
        .into_iter()
        .map(|(x, y)| Ok((hook_number(&top, &x.encode())?, hook_number(&bottom, &y.encode())?)));
    match numbers.collect::<markov_engine::base::Result<_>>() {
        Ok(pairs) => wire(SequentialWire::Relation(top, bottom, pairs)),
        Err(error) => Automaton::from_term(Term::fault(&error.to_string())),
    }
}
