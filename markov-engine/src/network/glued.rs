//! The sequential part of a term (⊞, ∘, +, •, Sfb and sequential wires), flattened to a list of
//! parts whose hook states are glued into classes.
//!
//! A class has the moves and the rewards of all its members, and each label that one has.

use super::machine::{Context, Machine, Machines, distinct_names, named_like};
use super::partition::Partition;
use super::starts::split_tuple;
use crate::base::{Error, ErrorKind, Interner, Rational, Result, unknown_name};
use crate::term::{Kind, Move, Part, SequentialWire, Shape, Side, Start, Table, Term, same_name};
use hashbrown::{HashMap, HashSet};
use smallvec::{SmallVec, smallvec};

/// A part with more states than this is not listed just to compare names.
const MOST_COMPARED: usize = 4096;

/// A part, and one of its states.
type Member = (u32, u32);

/// The nodes of the top and of the bottom hooks of a subterm.
type Hooks = (Vec<usize>, Vec<usize>);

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

struct Builder<'a> {
    context: &'a Context,
    machines: Machines,
    pieces: Vec<Piece>,
    nodes: Interner<Member>,
    partition: Partition,
}

impl Builder<'_> {
    fn flatten(&mut self, term: &Term) -> Result<Hooks> {
        enum Task {
            Enter(Term, [u64; 2]),
            Leave(Term),
        }
        let (mut tasks, mut done) = (vec![Task::Enter(term.clone(), [0, 0])], Vec::<Hooks>::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(term, offsets)
                    if term.operands().is_empty() || !Glued::flattens(&term) =>
                {
                    done.push(self.add(&term, offsets)?);
                }
                Task::Enter(term, mut offsets) => {
                    let (times, shared) = match term.kind() {
                        Kind::Compose(operation, times) => (*times, operation.is_local()),
                        _ => (1, true),
                    };
                    tasks.push(Task::Leave(term.clone()));
                    let first = tasks.len();
                    for operand in (0..times).flat_map(|_| term.operands()) {
                        tasks.push(Task::Enter(named_like(operand, &term), offsets));
                        if !shared {
                            offsets[0] += operand.interfaces().left.size(&self.context.ranges)?;
                            offsets[1] += operand.interfaces().right.size(&self.context.ranges)?;
                        }
                    }
                    tasks[first..].reverse();
                }
                Task::Leave(term) => {
                    let joined = self.join(&term, &mut done);
                    done.push(joined);
                }
            }
        }
        Ok(done.pop().unwrap_or_default())
    }

    /// The hooks of `term`, from those of its operands at the end of `done`.
    fn join(&mut self, term: &Term, done: &mut Vec<Hooks>) -> Hooks {
        let Kind::Compose(operation, times) = term.kind() else {
            let (mut top, mut bottom) = done.pop().unwrap_or_default();
            let fed_top = top.split_off(term.interfaces().top.hook_count());
            self.partition.join(&fed_top, &bottom.split_off(term.interfaces().bottom.hook_count()));
            return (top, bottom);
        };
        let operands = done.drain(done.len() - times * term.operands().len()..);
        let joined = operands.reduce(|(mut top, mut bottom), (next_top, next_bottom)| {
            if operation.glues() {
                self.partition.join(&bottom, &next_top);
                return (top, next_bottom);
            }
            top.extend(next_top);
            bottom.extend(next_bottom);
            (top, bottom)
        });
        joined.unwrap_or_default()
    }

    fn add(&mut self, term: &Term, offsets: [u64; 2]) -> Result<Hooks> {
        let counts = [term.interfaces().top.hook_count(), term.interfaces().bottom.hook_count()];
        let (term, wire) = match term.kind() {
            Kind::SequentialWire(_) if counts == [0, 0] => return Ok(Hooks::default()),
            Kind::SequentialWire(wire) => (hook_states(term, wire, self.context)?, Some(wire)),
            _ => (term.clone(), None),
        };
        let (piece, machine) = (self.pieces.len() as u32, self.machines.open(&term, self.context)?);
        self.pieces.push(Piece { term, machine, offsets, is_wire: wire.is_some() });
        let mut nodes = |side: Side, count: usize| -> Result<Vec<usize>> {
            let node = |hook| {
                let state = self.machines.list[machine].hook(side, hook)?;
                let known = self.nodes.len();
                let node = self.nodes.intern((piece, state)) as usize;
                Ok(if node == known { self.partition.add() } else { node })
            };
            (0..count).map(node).collect()
        };
        let (top, bottom) = (nodes(Side::Top, counts[0])?, nodes(Side::Bottom, counts[1])?);
        for (x, y) in wire.map(SequentialWire::pairs).unwrap_or_default() {
            self.partition.join(&[top[x]], &[bottom[y]]);
        }
        Ok((top, bottom))
    }
}

/// The set X + Y of Seq(ρ), before ρ glues it: one state for each hook, named after it.
fn hook_states(term: &Term, wire: &SequentialWire, context: &Context) -> Result<Term> {
    let (top, bottom) = wire.sides();
    let mut names = Vec::new();
    for side in [&top, &bottom] {
        for hook in 0..side.hook_count() {
            let name = side.describe(&side.decode(hook as u64, &context.ranges)?);
            let taken = names.len() >= top.hook_count() && top.hook_count() > 0;
            names.push(if taken { format!("{name}'") } else { name });
        }
    }
    let hooks: Vec<usize> = (0..names.len()).collect();
    let (tops, bottoms) = hooks.split_at(top.hook_count());
    let table = Table::new("a sequential wire", term.interfaces().clone(), names);
    Ok(Table { top: tops.to_vec(), bottom: bottoms.to_vec(), ..table }.into_term().named("wire"))
}

/// The parallel interfaces of `term`, with the ranges that its pieces give their summands.
fn shared_sides(
    term: &Term,
    pieces: &[Piece],
    titles: &[String],
    machines: &Machines,
    context: &Context,
) -> Result<[Shape; 2]> {
    let mut sides = term.interfaces().sides().map(|side| side.summands().to_vec());
    for (piece, title) in pieces.iter().zip(titles) {
        let own = machines.list[piece.machine].sides();
        for ((summands, own), offset) in sides.iter_mut().zip(own).zip(piece.offsets) {
            let (mut first, mut passed) = (0, 0);
            while passed < offset {
                (first, passed) = (first + 1, passed + summands[first].size(&context.ranges)?);
            }
            for (whole, own) in summands[first..].iter_mut().zip(own.summands()) {
                *whole =
                    whole.unify(own).map_err(|error| error.within(format_args!("at `{title}`")))?;
            }
        }
    }
    Ok(sides.map(|summands| Shape::sum_of(&summands)))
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

    fn is_listed(&self, piece: u32) -> bool {
        self.machine(piece).bound().is_some_and(|states| states <= MOST_COMPARED)
    }

    fn class(&mut self, member: Member) -> u32 {
        *self.numbers.entry(member).or_insert_with(|| {
            self.classes.push(smallvec![member]);
            self.classes.len() as u32 - 1
        })
    }

    /// Names each class after its most telling member: a state that carries data or stands for a
    /// network, or else one whose name no other state has.
    fn choose_names(&mut self) -> Result<()> {
        let mut listed = Vec::new();
        for piece in 0..self.pieces.len() as u32 {
            if self.is_listed(piece) {
                let states = self.machine_mut(piece).states(MOST_COMPARED)?;
                listed.extend(states.into_iter().map(|state| (piece, state)));
            } else {
                self.unlisted += 1;
            }
        }
        let mut uses: HashMap<String, usize> = HashMap::new();
        for &(piece, state) in &listed {
            *uses.entry(self.machine(piece).name(state)).or_default() += 1;
        }
        let mut classes = std::mem::take(&mut self.classes);
        for members in &mut classes {
            members.sort_by_cached_key(|&(piece, state)| {
                let machine = self.machine(piece);
                let plain = self.is_listed(piece) && machine.width() <= 1;
                let shared = plain && uses.get(&machine.name(state)).is_some_and(|&uses| uses > 1);
                (self.pieces[piece as usize].is_wire, plain, shared)
            });
        }
        self.classes = classes;
        for member in listed {
            if self.numbers.get(&member).is_none_or(|&c| self.classes[c as usize][0] == member) {
                *self.uses.entry(self.machine(member.0).name(member.1)).or_default() += 1;
            }
        }
        Ok(())
    }

    /// The classes that `name` can mean, with or without a part's name before it.
    fn candidates(&mut self, name: &str) -> Result<Vec<u32>> {
        let mut found = Vec::new();
        for piece in 0..self.pieces.len() as u32 {
            let short =
                name.strip_prefix(&self.titles[piece as usize]).and_then(|n| n.strip_prefix('.'));
            let machine = self.machine_mut(piece);
            let entries = split_tuple(short.unwrap_or(name), machine.width());
            match entries.and_then(|entries| machine.find(&entries)) {
                Ok(state) if machine.width() > 0 || short.unwrap_or(name) == "*" => {
                    found.push(self.class((piece, state)))
                }
                Err(error) if error.kind() != ErrorKind::UnknownName => return Err(error),
                _ => {}
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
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
        let name = entries[0];
        let found = self.candidates(name)?;
        let exact = found.iter().find(|&&class| same_name(&self.name(class), name));
        match (exact, &found[..]) {
            (Some(&class), _) | (None, &[class]) => Ok(class),
            (None, []) => {
                let known = self.states(MOST_COMPARED).unwrap_or_default();
                Err(unknown_name("state", name, known.into_iter().map(|class| self.name(class))))
            }
            (None, _) => {
                let names: Vec<String> = found
                    .iter()
                    .take(8)
                    .map(|&class| format!("\"{}\"", self.name(class)))
                    .collect();
                let message =
                    format!("several states are called \"{name}\"; write {}", names.join(" or "));
                Err(Error::new(ErrorKind::UnknownName, message))
            }
        }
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

    fn names(&self, class: u32, out: &mut Vec<String>) {
        let (piece, state) = self.classes[class as usize][0];
        let name = self.machine(piece).name(state);
        let uses = self.uses.get(&name).copied().unwrap_or(0);
        let shared = if self.is_listed(piece) { uses > 1 } else { uses > 0 || self.unlisted > 1 };
        // A name such as `seat.1`, from a composite further in, must not pass for one made here.
        let titled = name.match_indices('.').any(|(dot, _)| self.title_set.contains(&name[..dot]));
        let title = &self.titles[piece as usize];
        out.push(if shared || titled { format!("{title}.{name}") } else { name });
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
