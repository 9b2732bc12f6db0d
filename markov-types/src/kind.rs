//! The three kinds of automata (section 2 of the paper), and how its lemmas carry them.

/// Any automaton: its weights are not negative.
#[derive(Clone, Copy, Debug)]
pub enum Weighted {}

/// Every state has an `eps / eps` move.
#[derive(Clone, Copy, Debug)]
pub enum Positive {}

/// Positive, and the weights out of every state sum to 1.
#[derive(Clone, Copy, Debug)]
pub enum Markov {}

/// [`Weighted`], [`Positive`] or [`Markov`].
pub trait Kind: Sealed + 'static {
    /// The kind of a product with a `K`: the weaker of the two.
    #[doc(hidden)]
    type And<K: Kind>: Kind;
    /// The kind after wires are joined, which removes moves but never an idle one.
    #[doc(hidden)]
    type Joined: Kind;
    /// Greater for the kind that promises more.
    #[doc(hidden)]
    const RANK: u8;
}

impl Kind for Weighted {
    type And<K: Kind> = Self;
    type Joined = Self;
    const RANK: u8 = 0;
}

impl Kind for Positive {
    type And<K: Kind> = K::Joined;
    type Joined = Self;
    const RANK: u8 = 1;
}

impl Kind for Markov {
    type And<K: Kind> = K;
    type Joined = Positive;
    const RANK: u8 = 2;
}

pub trait Sealed {}
impl Sealed for Weighted {}
impl Sealed for Positive {}
impl Sealed for Markov {}
