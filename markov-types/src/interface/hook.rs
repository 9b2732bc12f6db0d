//! The hooks of a sequential interface as Rust values, in the engine's order. `automaton!` matches
//! on them, so the compiler finds a hook that is left unmapped.

use super::{Hooks, Interface, One, ProductOf, SumOf, Zero};
use std::convert::Infallible;

/// A hook of a sum.
#[derive(Clone, Debug)]
pub enum Choice<First, Later> {
    /// One of the first summand.
    First(First),
    /// One of the summands after it.
    Later(Later),
}

/// An interface made of hooks, which can stand on the top or the bottom.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a sequential interface",
    label = "expected hooks",
    note = "the top and the bottom take hooks, declared with `hooks!`; alphabets belong on wires"
)]
pub trait SequentialInterface: Interface {
    #[doc(hidden)]
    type Hook: Clone;
    /// A hook as one of a sum, so that the last summand is matched as the others are.
    #[doc(hidden)]
    type Choice: Clone;

    #[doc(hidden)]
    fn hooks() -> Vec<Self::Hook>;

    #[doc(hidden)]
    fn choices() -> Vec<Self::Choice>;
}

macro_rules! only_choice {
    () => {
        type Choice = Choice<Self::Hook, Infallible>;

        fn choices() -> Vec<Self::Choice> {
            Self::hooks().into_iter().map(Choice::First).collect()
        }
    };
}

#[diagnostic::do_not_recommend]
impl SequentialInterface for Zero {
    type Hook = Infallible;
    only_choice!();

    fn hooks() -> Vec<Infallible> {
        Vec::new()
    }
}

#[diagnostic::do_not_recommend]
impl SequentialInterface for One {
    type Hook = ();
    only_choice!();

    fn hooks() -> Vec<()> {
        vec![()]
    }
}

#[diagnostic::do_not_recommend]
impl<T: Hooks> SequentialInterface for T {
    type Hook = T;
    only_choice!();

    fn hooks() -> Vec<T> {
        T::ALL.to_vec()
    }
}

#[diagnostic::do_not_recommend]
impl<X: SequentialInterface, Y: SequentialInterface> SequentialInterface for ProductOf<X, Y> {
    type Hook = (X::Hook, Y::Hook);
    only_choice!();

    fn hooks() -> Vec<Self::Hook> {
        let rest = Y::hooks();
        let pairs = |x: X::Hook| rest.iter().map(move |y| (x.clone(), y.clone()));
        X::hooks().into_iter().flat_map(pairs).collect()
    }
}

#[diagnostic::do_not_recommend]
impl<X: SequentialInterface, Y: SequentialInterface> SequentialInterface for SumOf<X, Y> {
    type Hook = Choice<X::Hook, Y::Choice>;
    type Choice = Self::Hook;

    fn hooks() -> Vec<Self::Hook> {
        let later = Y::choices().into_iter().map(Choice::Later);
        X::hooks().into_iter().map(Choice::First).chain(later).collect()
    }

    fn choices() -> Vec<Self::Choice> {
        Self::hooks()
    }
}
