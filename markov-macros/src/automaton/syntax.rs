//! The definition of an automaton.

use crate::interface::Interface;
use crate::number::Number;
use proc_macro2::{Ident, Span};
use syn::{Expr, FieldValue, Pat, Stmt, Type};

pub(super) struct Definition {
    pub(super) states: States,
    pub(super) left: Option<Interface>,
    pub(super) right: Option<Interface>,
    pub(super) top: Option<Hooks>,
    pub(super) bottom: Option<Hooks>,
    pub(super) start: Option<Start>,
    pub(super) ranges: Vec<(Interface, Expr)>,
    /// Each with the number of rules before it, whose `let`s it sees.
    pub(super) observations: Vec<(Observation, usize)>,
    pub(super) rules: Vec<Rule>,
    pub(super) mentions: Mentions,
}

/// The names that occur anywhere in a definition.
#[derive(Default)]
pub(super) struct Mentions {
    pub(super) states: Vec<Name>,
    /// In their order, on states or on moves.
    pub(super) rewards: Vec<String>,
    /// The variables of the surrounding code.
    pub(super) captured: Vec<Ident>,
}

/// A listed state.
#[derive(Clone)]
pub(super) struct Name {
    pub(super) text: String,
    pub(super) span: Span,
}

pub(super) enum States {
    /// `states a, b;`
    Listed(Vec<Name>),
    /// `state pattern: Type = initial;`
    Value { pattern: Box<Pat>, ty: Option<Box<Type>>, initial: Option<Box<Expr>>, span: Span },
    /// `state { name: Type = initial, .. };`
    Variables(Vec<Variable>),
}

pub(super) struct Variable {
    pub(super) name: Ident,
    pub(super) ty: Option<Type>,
    pub(super) initial: Expr,
}

pub(super) struct Hooks {
    pub(super) interface: Interface,
    pub(super) arms: Vec<(Vec<Element>, Target)>,
    pub(super) span: Span,
}

/// `start a @ w, b @ v for pattern in values;`
pub(super) struct Start {
    pub(super) states: Vec<(Target, Option<Number>)>,
    pub(super) loops: Vec<(Pat, Expr)>,
}

pub(super) enum Observation {
    Label(String, Condition),
    Reward(String, Option<Condition>, Number),
    /// With its source text.
    Invariant(String, Expr),
}

pub(super) enum Condition {
    Among(Vec<Name>),
    Holds(Expr),
}

pub(super) enum Rule {
    Move(Box<Move>),
    Let(Box<Stmt>),
    For(Box<Pat>, Box<Expr>, Vec<Rule>),
    If(Box<Expr>, Vec<Rule>, Vec<Rule>),
    /// The patterns within are matched against this value instead of the state.
    On(Box<Expr>, Vec<Rule>),
    From(Source, Option<Box<Expr>>, Vec<Rule>),
}

pub(super) enum Source {
    Among(Vec<Name>),
    Matching(Box<Pat>),
}

pub(super) struct Move {
    pub(super) target: Target,
    pub(super) left: Element,
    pub(super) right: Element,
    pub(super) weight: Number,
    pub(super) earnings: Vec<(String, Number)>,
}

pub(super) enum Target {
    Listed(Name),
    Value(Box<Expr>),
    /// The same state but for these fields.
    Update(Vec<FieldValue>),
}

/// A signal, or a pattern of hooks.
pub(super) enum Element {
    Idle(Span),
    /// `_`, among hooks.
    Any(Span),
    /// A member of the set that stands at this place of the interface.
    Member(Ident),
    Tuple(Vec<Element>, Span),
    /// `in2(..)`.
    Summand(usize, Box<Element>, Span),
    Rust(Box<Expr>),
}
