//! The rules of wiring: one trait for each, so that each mistake has its own message.

use crate::automaton::Automaton;
use crate::interface::{Interface, List, One, Start, Strip, Zero};
use crate::kind::{Markov, Positive};
use std::marker::PhantomData;

/// No interface. With one impl alone the compiler would unify first and report a bare mismatch of
/// types; a second one, for this, makes it report the rule.
#[derive(Debug)]
pub struct Never<T>(PhantomData<T>);

/// A rule that two types are the same.
macro_rules! equality {
    ($(#[$attribute:meta])* $rule:ident<$other:ident>) => {
        $(#[$attribute])*
        pub trait $rule<$other> {}
        #[diagnostic::do_not_recommend]
        impl<T> $rule<T> for T {}
        #[diagnostic::do_not_recommend]
        impl<T> $rule<Never<T>> for T {}
    };
}

equality! {
    #[diagnostic::on_unimplemented(
        message = "the right interface `{Self}` does not match the left interface `{Left}`",
        label = "`{Self}` meets `{Left}` here",
        note = "in Q || R, the right interface of Q must be the left interface of R"
    )]
    WiresTo<Left>
}

equality! {
    #[diagnostic::on_unimplemented(
        message = "the bottom interface `{Self}` does not match the top interface `{Top}`",
        label = "`{Self}` meets `{Top}` here",
        note = "in a sequential composite, the bottom hooks of one part are the top hooks of the next"
    )]
    GluesTo<Top>
}

equality! {
    #[diagnostic::on_unimplemented(
        message = "the left and right interfaces `{Self}` do not match `{Other}`",
        label = "both operands must have the same wires",
        note = "the local operations `+` and `>>` share their wires; `[+]` and `[>>]` keep them apart"
    )]
    SameSides<Other>
}

equality! {
    #[diagnostic::on_unimplemented(
        message = "cannot feed the right interface `{Right}` back to the left interface `{Self}`",
        label = "Pfb needs the same interface on both sides",
        note = "to feed back only the last wires, write `Pfb<C>(..)`"
    )]
    LoopsAcross<Right>
}

equality! {
    #[diagnostic::on_unimplemented(
        message = "cannot feed the bottom interface `{Bottom}` back to the top interface `{Self}`",
        label = "Sfb needs the same interface on the top and the bottom",
        note = "to feed back only the last hooks, write `Sfb<Z>(..)`"
    )]
    LoopsDown<Bottom>
}

/// Both parallel interfaces end in `Part`.
#[diagnostic::on_unimplemented(
    message = "the left interface `{Self}` and the right interface `{Right}` do not both end in `{Part}`",
    label = "cannot feed back `{Part}`",
    note = "Pfb takes the last factors of both sides; `twist` moves a wire to the end"
)]
pub trait EndInFactor<Right, Part> {
    type Left: Interface;
    type Right: Interface;
}

type Factors<I> = <I as Interface>::Factors<Start>;

#[diagnostic::do_not_recommend]
impl<L: Interface, R: Interface, C: Interface> EndInFactor<R, C> for L
where
    Factors<L>: Strip<Factors<C>>,
    Factors<R>: Strip<Factors<C>>,
{
    type Left = <<Factors<L> as Strip<Factors<C>>>::Rest as List>::Product<One>;
    type Right = <<Factors<R> as Strip<Factors<C>>>::Rest as List>::Product<One>;
}

/// Both sequential interfaces end in `Part`.
#[diagnostic::on_unimplemented(
    message = "the top interface `{Self}` and the bottom interface `{Bottom}` do not both end in `{Part}`",
    label = "cannot feed back `{Part}`",
    note = "Sfb takes the last summands of the top and the bottom; `twist` moves hooks to the end"
)]
pub trait EndInSummand<Bottom, Part> {
    type Top: Interface;
    type Bottom: Interface;
}

type Summands<I> = <I as Interface>::Summands<Start>;

#[diagnostic::do_not_recommend]
impl<T: Interface, B: Interface, Z: Interface> EndInSummand<B, Z> for T
where
    Summands<T>: Strip<Summands<Z>>,
    Summands<B>: Strip<Summands<Z>>,
{
    type Top = <<Summands<T> as Strip<Summands<Z>>>::Rest as List>::Sum<Zero>;
    type Bottom = <<Summands<B> as Strip<Summands<Z>>>::Rest as List>::Sum<Zero>;
}

/// No wire is open.
#[diagnostic::on_unimplemented(
    message = "the automaton has an open wire: its left interface is `{Self}` and its right interface is `{Right}`",
    label = "this needs a closed automaton",
    note = "join the two sides with `Pfb(..)`, or end a wire with `projection<A>` or `projection_op<A>`"
)]
pub trait Closed<Right> {}

#[diagnostic::do_not_recommend]
impl Closed<One> for One {}

/// A kind that can be normalised.
#[diagnostic::on_unimplemented(
    message = "N takes a positive automaton, and this one is only known to be weighted",
    label = "not known to be positive",
    note = "`.positive()?` checks that every state has an `eps / eps` move"
)]
pub trait IsPositive {}

#[diagnostic::do_not_recommend]
impl IsPositive for Positive {}
#[diagnostic::do_not_recommend]
impl IsPositive for Markov {}

/// Two copies have the interfaces of one, and so have any number.
#[diagnostic::on_unimplemented(
    message = "the interfaces would depend on the number of repetitions: one gives `{Self}`, two give `{Twice}`",
    label = "this number is not known to the compiler",
    note = "write a literal number up to 16, or repeat a part whose interfaces do not grow"
)]
pub trait Repeats<Twice> {}

#[diagnostic::do_not_recommend]
impl<L, R, T, B, K, J> Repeats<Automaton<L, R, T, B, J>> for Automaton<L, R, T, B, K> {}
#[diagnostic::do_not_recommend]
impl<T> Repeats<Never<T>> for T {}
