//! The sequential part of a term (⊞, ∘, +, •, Sfb and sequential wires), flattened to a list of
//! parts whose hook states are glued into classes.
//!
//! A class has the moves and the rewards of all its members, and each label that one has.

mod flatten;
mod names;

use super::leaf::Leaf;
use super::machine::{Context, Machine, distinct_names};
use crate::base::{Interner, Rational, Result};
use crate::term::{Kind, Move, Part, Shape, Side, Start, Term};
use flatten::{Builder, shared_sides};
use hashbrown::{HashMap, HashSet};
use smallvec::{SmallVec, smallvec};

/// A part, and one of its states.
type Member = (u32, u32);

/// The memory of a class with one member, and of its entry among the numbers.
const CLASS_BYTES: usize = 48;

struct Piece {
    term: Term,
    machine: usize,
    /// Where its left and its right signals begin among those of the whole.
    offsets: [u64; 2],
    is_wire: bool,
}

pub(super) struct Glued {
    machines: Vec<Box<dyn Machine>>,
    pieces: Vec<Piece>,
    titles: Vec<String>,
    /// The same titles, to look up.
    title_set: HashSet<String>,
    sides: [Shape; 2],
    context: Context,
    /// The members of each class. The first gives it its name.
    classes: Vec<SmallVec<[Member; 2]>>,
    numbers: HashMap<Member, u32>,
    hooks: [Vec<u32>; 2],
    /// For each name of a state of a small part, how many classes go by it.
    uses: HashMap<String, usize>,
    /// How many parts are too large for that.
    unlisted: usize,
}

impl Glued {
    /// Whether the outermost node of `term` is sequential.
    pub(super) fn flattens(term: &Term) -> bool {
        match term.kind() {
            Kind::Compose(operation, _) => !operation.is_parallel(),
            kind => matches!(kind, Kind::SequentialFeedback(_) | Kind::SequentialWire(_)),
        }
    }

    pub(super) fn new(term: &Term, context: &Context) -> Result<Self> {
        let (machines, nodes, partition) = Default::default();
        let mut builder = Builder { context, machines, pieces: Vec::new(), nodes, partition };
        let (top, bottom) = builder.flatten(term)?;
        let Builder { machines, pieces, nodes, mut partition, .. } = builder;
        let (mut roots, mut numbers) = (Interner::default(), HashMap::new());
        let mut classes: Vec<SmallVec<[Member; 2]>> = Vec::new();
        for (node, &member) in nodes.values().iter().enumerate() {
            let class = roots.intern(partition.root(node));
            classes.resize(roots.len(), SmallVec::new());
            classes[class as usize].push(member);
            numbers.insert(member, class);
        }
        let class = |node: &usize| numbers[&nodes[*node as u32]];
        let hooks = [top, bottom].map(|hooks| hooks.iter().map(class).collect());
        let names: Vec<_> = pieces.iter().map(|piece| piece.term.name().cloned()).collect();
        let titles = distinct_names(&names);
        let sides = shared_sides(term, &pieces, &titles, &machines, context)?;
        let mut glued = Self {
            machines: machines.list,
            pieces,
            title_set: titles.iter().cloned().collect(),
            titles,
            sides,
            context: context.clone(),
            classes,
            numbers,
            hooks,
            uses: HashMap::new(),
            unlisted: 0,
        };
        glued.choose_names()?;
        Ok(glued)
    }

    fn machine(&self, piece: u32) -> &dyn Machine {
        &*self.machines[self.pieces[piece as usize].machine]
    }

    fn machine_mut(&mut self, piece: u32) -> &mut dyn Machine {
        &mut *self.machines[self.pieces[piece as usize].machine]
    }

    fn class(&mut self, member: Member) -> u32 {
        *self.numbers.entry(member).or_insert_with(|| {
            self.context.hold(CLASS_BYTES);
            self.classes.push(smallvec![member]);
            self.classes.len() as u32 - 1
        })
    }
}

impl Machine for Glued {
    fn len(&self) -> usize {
        self.classes.len()
    }

    fn bound(&self) -> Option<usize> {
        let merged = self.numbers.len() - self.classes.len();
        let mut pieces = 0..self.pieces.len() as u32;
        Some(
            pieces.try_fold(0_usize, |sum, piece| sum.checked_add(self.machine(piece).bound()?))?
                - merged,
        )
    }

    fn width(&self) -> usize {
        1
    }

    fn sides(&self) -> [Shape; 2] {
        self.sides.clone()
    }

    fn start(&mut self) -> Result<Start<u32, Rational>> {
        // A part with no states has no start, and leaves it to the next.
        for piece in 0..self.pieces.len() as u32 {
            let start = self.machine_mut(piece).start()?;
            if start.len() > 0 {
                return Ok(start.try_map(|&state| Ok(self.class((piece, state))))?.merged());
            }
        }
        Ok(Start::States(Vec::new()))
    }

    fn hook(&mut self, side: Side, hook: usize) -> Result<u32> {
        Ok(self.hooks[usize::from(side == Side::Bottom)][hook])
    }

    fn states(&mut self, most: usize) -> Result<Vec<u32>> {
        let mut states = Interner::default();
        for piece in 0..self.pieces.len() as u32 {
            for state in self.machine_mut(piece).states(most)? {
                states.intern(self.class((piece, state)));
            }
            if states.len() > most {
                return Err(super::unfolded::too_large(most));
            }
        }
        Ok(states.into_values())
    }

    fn find(&mut self, entries: &[&str]) -> Result<u32> {
        self.class_named(entries[0])
    }

    fn moves(&mut self, class: u32, out: &mut Vec<Move>) -> Result<()> {
        for (piece, state) in self.classes[class as usize].clone() {
            let first = out.len();
            self.machine_mut(piece).moves(state, out)?;
            for step in &mut out[first..] {
                step.target = self.class((piece, step.target));
                let (Piece { term, offsets, .. }, ranges) =
                    (&self.pieces[piece as usize], &self.context.ranges);
                let (left, right) = (&term.interfaces().left, &term.interfaces().right);
                if [left, right].map(|side| side.summands().len())
                    != self.sides.each_ref().map(|side| side.summands().len())
                {
                    let (lefts, rights) = step.signals.split_at(left.wires().len());
                    let mut signals =
                        self.sides[0].split(offsets[0] + left.join(lefts, ranges)?, ranges)?;
                    signals.extend(
                        self.sides[1].split(offsets[1] + right.join(rights, ranges)?, ranges)?,
                    );
                    step.signals = signals;
                }
            }
        }
        Ok(())
    }

    fn leaves(&self) -> Vec<&Leaf> {
        self.machines.iter().flat_map(|machine| machine.leaves()).collect()
    }

    fn names(&self, class: u32, out: &mut Vec<String>) {
        out.push(self.class_name(class));
    }

    fn parts<'a>(&'a self, class: u32, out: &mut Vec<Part<'a>>) {
        let (piece, state) = self.classes[class as usize][0];
        self.machine(piece).parts(state, out);
    }

    fn count(&self, class: u32, label: &str) -> Result<u32> {
        let mut members = self.classes[class as usize].iter();
        members.try_fold(0, |most, &(piece, state)| {
            Ok(self.machine(piece).count(state, label)?.max(most))
        })
    }

    fn reward(&self, class: u32, name: &str) -> Result<Rational> {
        let mut members = self.classes[class as usize].iter();
        members.try_fold(Rational::ZERO, |sum, &(piece, state)| {
            Ok(sum + self.machine(piece).reward(state, name)?)
        })
    }
}
