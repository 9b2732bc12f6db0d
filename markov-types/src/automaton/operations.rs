//! The operations of section 3 of the paper. Their signatures are the typing rules of the algebra,
//! also for `expr!`.

// Each return type spells out the four interfaces of the paper's definition.
#![allow(clippy::type_complexity)]

use super::Automaton;
use crate::interface::{Exponent, Interface, One, Plus, Steps, Times, Zero};
use crate::kind::{Kind, Markov};
use crate::wiring::{
    Closed, EndInFactor, EndInSummand, GluesTo, IsPositive, LoopsAcross, LoopsDown, SameSides,
    WiresTo,
};
use markov_engine::term::{Operation, ParallelWire, Shape, Term};

impl<L, R, T, B, K> Automaton<L, R, T, B, K>
where
    L: Interface,
    R: Interface,
    T: Interface,
    B: Interface,
    K: Kind,
{
    fn join(&self, operation: Operation, other: &Term) -> Term {
        Term::compose(operation, vec![self.term.clone(), other.clone()], 1)
    }

    /// Q × R, or `Q * R` in `expr!`: both step at once, side by side. It keeps the weaker kind.
    pub fn product<L2: Interface, R2: Interface, T2: Interface, B2: Interface, K2: Kind>(
        &self,
        other: &Automaton<L2, R2, T2, B2, K2>,
    ) -> Automaton<Times<L, L2>, Times<R, R2>, Times<T, T2>, Times<B, B2>, K::And<K2>> {
        Automaton::from_term(self.join(Operation::Product, &other.term))
    }

    /// Q ‖ R, or `Q || R` in `expr!`: both step at once, and agree on the signal between them. It
    /// is positive if both are.
    pub fn parallel<L2, R2, T2: Interface, B2: Interface, K2: Kind>(
        &self,
        other: &Automaton<L2, R2, T2, B2, K2>,
    ) -> Automaton<L, R2, Times<T, T2>, Times<B, B2>, <K::And<K2> as Kind>::Joined>
    where
        R: WiresTo<L2>,
    {
        Automaton::from_term(self.join(Operation::Parallel, &other.term))
    }

    /// Q ⊞ R, or `Q [+] R` in `expr!`: the states of both, with their signals kept apart.
    pub fn sum<L2: Interface, R2: Interface, T2: Interface, B2: Interface, K2>(
        &self,
        other: &Automaton<L2, R2, T2, B2, K2>,
    ) -> Automaton<Plus<L, L2>, Plus<R, R2>, Plus<T, T2>, Plus<B, B2>> {
        Automaton::from_term(self.join(Operation::Sum, &other.term))
    }

    /// Q ∘ R, or `Q [>>] R` in `expr!`: the sum, with the bottom hooks of Q glued to the top hooks
    /// of R.
    pub fn sequence<L2: Interface, R2: Interface, T2, B2, K2>(
        &self,
        other: &Automaton<L2, R2, T2, B2, K2>,
    ) -> Automaton<Plus<L, L2>, Plus<R, R2>, T, B2>
    where
        B: GluesTo<T2>,
    {
        Automaton::from_term(self.join(Operation::Sequence, &other.term))
    }

    /// Q + R: the states of both, on the same wires.
    pub fn local_sum<L2, R2, T2: Interface, B2: Interface, K2>(
        &self,
        other: &Automaton<L2, R2, T2, B2, K2>,
    ) -> Automaton<L, R, Plus<T, T2>, Plus<B, B2>>
    where
        (L, R): SameSides<(L2, R2)>,
    {
        Automaton::from_term(self.join(Operation::LocalSum, &other.term))
    }

    /// Q • R, or `Q >> R` in `expr!`: the local sum, with the bottom hooks of Q glued to the top
    /// hooks of R.
    pub fn local_sequence<L2, R2, T2, B2, K2>(
        &self,
        other: &Automaton<L2, R2, T2, B2, K2>,
    ) -> Automaton<L, R, T, B2>
    where
        (L, R): SameSides<(L2, R2)>,
        B: GluesTo<T2>,
    {
        Automaton::from_term(self.join(Operation::LocalSequence, &other.term))
    }

    /// `Pfb(Q)`: joins every right wire to the left wire opposite, as in a ring.
    pub fn parallel_feedback(&self) -> Automaton<One, One, T, B, K::Joined>
    where
        L: LoopsAcross<R>,
    {
        if L::shape() != Shape::zero() {
            return Automaton::from_term(self.term.parallel_feedback(&L::shape()));
        }
        // The empty set has no wire to join, so close it by the definition.
        let end = ParallelWire::Projection(Shape::zero());
        let start = ParallelWire::Opposite(Box::new(end.clone()));
        let parts = vec![Term::parallel_wire(start), self.term.clone(), Term::parallel_wire(end)];
        Automaton::from_term(Term::compose(Operation::Parallel, parts, 1))
    }

    /// `Pfb<C>(Q)`: joins the last wires of the two sides, which make up `C`.
    pub fn parallel_feedback_on<C: Interface>(
        &self,
    ) -> Automaton<L::Left, L::Right, T, B, K::Joined>
    where
        L: EndInFactor<R, C>,
    {
        Automaton::from_term(self.term.parallel_feedback(&C::shape()))
    }

    /// `Sfb(Q)`: glues every bottom hook to the top hook of the same name.
    pub fn sequential_feedback(&self) -> Automaton<L, R, Zero, Zero>
    where
        T: LoopsDown<B>,
    {
        Automaton::from_term(self.term.sequential_feedback(&T::shape()))
    }

    /// `Sfb<Z>(Q)`: glues the last hooks of the bottom and the top, which make up `Z`.
    pub fn sequential_feedback_on<Z: Interface>(&self) -> Automaton<L, R, T::Top, T::Bottom>
    where
        T: EndInSummand<B, Z>,
    {
        Automaton::from_term(self.term.sequential_feedback(&Z::shape()))
    }

    /// `N(Q)`: scales the weights out of each state of a positive automaton to sum to 1.
    pub fn normalise(&self) -> Automaton<L, R, T, B, Markov>
    where
        K: IsPositive,
    {
        Automaton::from_term(self.term.normalise())
    }

    /// Q^k: a move is a path of `STEPS` moves, and a signal is the word of their signals.
    pub fn power<const STEPS: usize>(
        &self,
    ) -> Automaton<<Steps<STEPS> as Exponent>::Of<L>, <Steps<STEPS> as Exponent>::Of<R>, T, B, K>
    where
        Steps<STEPS>: Exponent,
    {
        Automaton::from_term(self.term.power(STEPS))
    }

    /// Q^k of a closed automaton, for a `k` that is known only at run time.
    pub fn steps(&self, k: usize) -> Self
    where
        L: Closed<R>,
    {
        Self::from_term(self.term.power(k))
    }
}
