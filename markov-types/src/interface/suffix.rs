//! Takes the last factors or summands off an interface, for feedback. They are listed with the
//! last one outermost, so that matching an end is matching a head.

use super::{Interface, Plus, Times, Zero};
use std::marker::PhantomData;

/// A list of interfaces.
pub trait List {
    /// Their product, times `After`.
    type Product<After: Interface>: Interface;
    /// Their sum, plus `After`.
    type Sum<After: Interface>: Interface;
}

/// The empty list.
#[derive(Debug)]
pub enum Start {}

/// The list `Before`, then `Last`.
#[derive(Debug)]
pub struct Link<Before, Last>(PhantomData<(Before, Last)>);

/// The factors of zero, which cannot be told.
#[derive(Debug)]
pub enum Absorbed {}

impl List for Start {
    type Product<After: Interface> = After;
    type Sum<After: Interface> = After;
}

impl<Before: List, Last: Interface> List for Link<Before, Last> {
    type Product<After: Interface> = Before::Product<Times<Last, After>>;
    type Sum<After: Interface> = Before::Sum<Plus<Last, After>>;
}

impl List for Absorbed {
    type Product<After: Interface> = Zero;
    type Sum<After: Interface> = After;
}

/// A list that ends in `End`.
pub trait Strip<End> {
    /// What comes before that end.
    type Rest: List;
}

impl<L: List> Strip<Start> for L {
    type Rest = L;
}

impl<Before: Strip<End>, End, Last> Strip<Link<End, Last>> for Link<Before, Last> {
    type Rest = Before::Rest;
}
