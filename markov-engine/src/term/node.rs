//! The tree of a term, and what is known of it without exploring.

use super::{
    Amount, Definition, Operation, ParallelWire, Predicate, SequentialWire, Shape, Start,
    Vocabulary,
};
use crate::base::{Error, Rational, Result};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// The most components and wires in one term, each repetition counted.
pub const MAX_PARTS: usize = 1_000_000;

/// The most alternations between parallel and sequential operations, N and powers. Operations of
/// one family flatten without recursion, so they nest to any depth.
pub(crate) const MAX_NESTING: usize = 100;

/// The most hooks on one interface, and wires in a power.
pub(crate) const MAX_WIDTH: usize = 1_000_000;

/// A name of the user's.
pub type Name = Arc<str>;

/// The four interfaces of an automaton.
#[derive(Clone, Debug)]
pub struct Interfaces {
    /// The left parallel interface.
    pub left: Shape,
    /// The right parallel interface.
    pub right: Shape,
    /// The top sequential interface.
    pub top: Shape,
    /// The bottom sequential interface.
    pub bottom: Shape,
}

impl Interfaces {
    /// The left and the right one.
    pub(crate) fn sides(&self) -> [Shape; 2] {
        [self.left.clone(), self.right.clone()]
    }

    /// No wires and no hooks.
    pub fn closed() -> Self {
        Self { left: Shape::one(), right: Shape::one(), top: Shape::zero(), bottom: Shape::zero() }
    }
}

/// A cheap handle on an immutable expression.
#[derive(Clone)]
pub struct Term {
    node: Arc<Node>,
    name: Option<Name>,
}

struct Node {
    kind: Kind,
    operands: Vec<Term>,
    interfaces: Interfaces,
    /// Gathered on demand: kept at every node, it would grow with the square of a long fold.
    vocabulary: OnceLock<Arc<Vocabulary>>,
    parts: usize,
    nesting: usize,
    family: Family,
}

/// What a node does with its operands.
pub(crate) enum Kind {
    /// A term that cannot be evaluated.
    Fault(Error),
    /// An automaton given by its own states and moves.
    Leaf(Arc<dyn Definition>),
    /// A parallel connector.
    ParallelWire(ParallelWire),
    /// A sequential connector, or Seq(ρ).
    SequentialWire(SequentialWire),
    /// The operands joined by one operation, the whole list this many times over.
    Compose(Operation, usize),
    /// Parallel feedback of the last factors, which make up this shape.
    ParallelFeedback(Shape),
    /// Sequential feedback of the last summands, which make up this shape.
    SequentialFeedback(#[cfg_attr(not(feature = "draw"), allow(dead_code))] Shape),
    /// N(Q).
    Normalise,
    /// Q^k.
    Power(usize),
    /// The operand with other initial states, or one more label or reward.
    Annotate(Annotation),
}

#[derive(Clone)]
pub(crate) enum Annotation {
    Start(Start<String, Rational>),
    Label(Name, Predicate),
    Reward(Name, Amount),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Parallel,
    Sequential,
    Other,
}

impl Term {
    /// A node, or the first fault of its operands, its interfaces or its size.
    pub(super) fn new(
        kind: Kind,
        operands: Vec<Self>,
        interfaces: impl FnOnce(&[Self]) -> Result<Interfaces>,
    ) -> Self {
        Self::try_new(kind, operands, interfaces).unwrap_or_else(Self::faulty)
    }

    fn try_new(
        kind: Kind,
        operands: Vec<Self>,
        interfaces: impl FnOnce(&[Self]) -> Result<Interfaces>,
    ) -> Result<Self> {
        operands.iter().try_for_each(Self::check)?;
        let times = if let Kind::Compose(_, times) = kind { times } else { 1 };
        let parts =
            operands.iter().map(|o| o.node.parts).sum::<usize>().saturating_mul(times).max(1);
        if parts > MAX_PARTS {
            return Err(Error::limit(format!("the expression has more than {MAX_PARTS} parts")));
        }
        let family = match &kind {
            Kind::Compose(operation, _) if operation.is_parallel() => Family::Parallel,
            Kind::ParallelFeedback(_) => Family::Parallel,
            Kind::Compose(..) | Kind::SequentialFeedback(_) => Family::Sequential,
            Kind::Annotate(_) => Family::Parallel,
            _ => Family::Other,
        };
        let deeper = |o: &Self| usize::from(family == Family::Other || o.node.family != family);
        let nesting = operands.iter().map(|o| o.node.nesting + deeper(o)).max().unwrap_or(0);
        if nesting > MAX_NESTING {
            return Err(Error::limit(format!(
                "the expression alternates more than {MAX_NESTING} times between parallel and \
                 sequential operations, N and powers; `labelled`, `rewarded` and `starting_at` \
                 count as parallel, so apply them to the parts or to the whole"
            )));
        }
        let interfaces = interfaces(&operands)?;
        if interfaces.top.hook_count().max(interfaces.bottom.hook_count()) > MAX_WIDTH {
            return Err(Error::limit(format!("an interface has more than {MAX_WIDTH} hooks")));
        }
        let vocabulary = OnceLock::new();
        let node = Node { kind, operands, interfaces, vocabulary, parts, nesting, family };
        Ok(Self { node: Arc::new(node), name: None })
    }

    pub(crate) fn faulty(error: Error) -> Self {
        let node = Node {
            kind: Kind::Fault(error),
            operands: Vec::new(),
            interfaces: Interfaces::closed(),
            vocabulary: OnceLock::new(),
            parts: 1,
            nesting: 0,
            family: Family::Other,
        };
        Self { node: Arc::new(node), name: None }
    }

    /// A term whose evaluation fails with this message, for faults that the typed layer finds.
    pub fn fault(message: &str) -> Self {
        Self::faulty(Error::model(message))
    }

    /// The same term, called `name` in errors, paths and pictures.
    pub fn named(&self, name: &str) -> Self {
        Self { node: self.node.clone(), name: Some(name.into()) }
    }

    /// The term's fault, if it has one.
    pub fn check(&self) -> Result<()> {
        // A fault deep in a fold would otherwise name every level.
        const LONGEST: usize = 400;
        let Kind::Fault(error) = self.kind() else { return Ok(()) };
        let place = self.name.as_ref().map(|name| format!("in `{name}`"));
        let message = error.to_string();
        let place = place.filter(|place| message.len() < LONGEST && !message.starts_with(place));
        Err(place.map_or_else(|| error.clone(), |place| error.within(place)))
    }

    /// The term's interfaces.
    pub fn interfaces(&self) -> &Interfaces {
        &self.node.interfaces
    }

    pub(crate) fn name(&self) -> Option<&Name> {
        self.name.as_ref()
    }

    pub(crate) fn kind(&self) -> &Kind {
        &self.node.kind
    }

    pub(crate) fn operands(&self) -> &[Self] {
        &self.node.operands
    }

    pub(crate) fn vocabulary(&self) -> &Arc<Vocabulary> {
        self.node.vocabulary.get_or_init(|| Arc::new(Vocabulary::of(self)))
    }

    /// Equal for handles on one node, for as long as the node lives.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.node).addr()
    }
}

impl Drop for Node {
    /// Unlinks without recursion: a fold over 100,000 parts makes a tree that deep.
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.operands);
        while let Some(term) = pending.pop() {
            if let Some(mut node) = Arc::into_inner(term.node) {
                pending.append(&mut node.operands);
            }
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Interfaces { left, right, top, bottom } = self.interfaces();
        let name = self.name.as_deref().unwrap_or("automaton");
        write!(f, "{name} {{ left {left}; right {right}; top {top}; bottom {bottom} }}")
    }
}
