//! A^k as a type, by squaring along the binary digits of k.

use super::{Interface, One, Times};
use typenum::{B0, B1, Const, ToUInt, UInt, UTerm};

/// The number of steps of a power, as a type.
#[derive(Debug)]
pub struct Steps<const K: usize>;

/// A number to which an interface can be raised.
#[diagnostic::on_unimplemented(
    message = "this power is too large for an automaton with wires",
    note = "a closed automaton has `steps(k)` for any k"
)]
pub trait Exponent {
    /// The product of that many copies of `A`.
    type Of<A: Interface>: Interface;
}

#[diagnostic::do_not_recommend]
impl<const K: usize> Exponent for Steps<K>
where
    Const<K>: ToUInt<Output: Exponent>,
{
    type Of<A: Interface> = <<Const<K> as ToUInt>::Output as Exponent>::Of<A>;
}

#[diagnostic::do_not_recommend]
impl Exponent for UTerm {
    type Of<A: Interface> = One;
}

#[diagnostic::do_not_recommend]
impl<Half: Exponent> Exponent for UInt<Half, B0> {
    type Of<A: Interface> = Times<Half::Of<A>, Half::Of<A>>;
}

#[diagnostic::do_not_recommend]
impl<Half: Exponent> Exponent for UInt<Half, B1> {
    type Of<A: Interface> = Times<A, Times<Half::Of<A>, Half::Of<A>>>;
}
