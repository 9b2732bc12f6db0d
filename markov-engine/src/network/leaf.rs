//! The machine of a single component. It puts the component's name and state on every error.

use super::machine::{Context, Machine};
use crate::base::{Error, Rational, Result, unknown_name};
use crate::term::{Definition, Move, Part, Shape, Side, Sink, Start, Store, Term, same_name};
use std::sync::Arc;

/// The most states searched for a name. A component may have no end of them by itself.
const MOST_SEARCHED: usize = 200_000;

pub(super) struct Leaf {
    definition: Arc<dyn Definition>,
    store: Box<dyn Store>,
    title: String,
    hooks: [usize; 2],
    most: usize,
    width: usize,
    sides: [Shape; 2],
}

impl Leaf {
    pub(super) fn new(term: &Term, definition: &Arc<dyn Definition>, context: &Context) -> Self {
        let title = match term.name() {
            Some(name) => format!("`{name}` ({})", definition.origin()),
            None => format!("the automaton at {}", definition.origin()),
        };
        Self {
            definition: definition.clone(),
            store: definition.clone().open(&context.ranges),
            title,
            sides: term.interfaces().sides(),
            width: usize::from(!definition.is_relation()),
            hooks: [term.interfaces().top.hook_count(), term.interfaces().bottom.hook_count()],
            most: context.options.max_part_states.max(definition.listed().unwrap_or(0)),
        }
    }

    #[cold]
    fn placed(&self, state: u32, error: &Error) -> Error {
        error.within(format_args!("in {}, in the state {}", self.title, self.store.name(state)))
    }

    #[cold]
    fn growing(&self, most: usize, advice: &str) -> Error {
        Error::limit(format!(
            "{} keeps growing: it has more than {most} states, such as {}; {advice}",
            self.title,
            self.store.name(self.store.len() as u32 - 1)
        ))
    }

    /// Meets the start and the hooks, from which the other states are found.
    fn meet_roots(&mut self) -> Result<()> {
        for (side, hooks) in [Side::Top, Side::Bottom].into_iter().zip(self.hooks) {
            (0..hooks).for_each(|hook| _ = self.store.hook(side, hook));
        }
        self.store.start().map(drop)
    }
}

impl Machine for Leaf {
    fn len(&self) -> usize {
        self.store.len()
    }

    fn bound(&self) -> Option<usize> {
        self.definition.listed()
    }

    fn width(&self) -> usize {
        self.width
    }

    fn sides(&self) -> [Shape; 2] {
        self.sides.clone()
    }

    fn start(&mut self) -> Result<Start<u32, Rational>> {
        self.store.start()
    }

    fn hook(&mut self, side: Side, hook: usize) -> Result<u32> {
        Ok(self.store.hook(side, hook))
    }

    fn states(&mut self, most: usize) -> Result<Vec<u32>> {
        self.store.start()?;
        self.meet_roots()?;
        let mut state = self.bound().unwrap_or(0);
        while state < self.len() {
            self.moves(state as u32, &mut Vec::new())?;
            if self.len() > most {
                return Err(self.growing(most, "only a component with few states can be listed"));
            }
            state += 1;
        }
        Ok((0..self.len() as u32).collect())
    }

    fn find(&mut self, entries: &[&str]) -> Result<u32> {
        let Some(name) = entries.first() else { return Ok(0) };
        self.meet_roots()?;
        let mut state = 0;
        while (state as usize) < self.len() {
            if same_name(&self.store.name(state), name) {
                return Ok(state);
            }
            if self.bound().is_none() && self.len() < MOST_SEARCHED {
                // A fault here counts only if the whole system reaches the state.
                _ = self.store.moves(&[state], &mut |_, moves| moves.for_each(drop));
            }
            state += 1;
        }
        let known = (0..state.min(1000)).map(|state| self.store.name(state));
        Err(unknown_name("state", name, known).within(format_args!("in {}", self.title)))
    }

    fn moves(&mut self, state: u32, out: &mut Vec<Move>) -> Result<()> {
        self.moves_of_each(&[state], &mut |_, moves| out.extend(moves))
    }

    fn moves_of_each(&mut self, states: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        self.store.moves(states, sink).map_err(|(state, error)| self.placed(state, &error))?;
        if self.store.len() > self.most {
            return Err(self.growing(self.most, "bound it, or raise `Options::max_part_states`"));
        }
        Ok(())
    }

    fn close(&mut self) {
        self.store.close();
    }

    fn names(&self, state: u32, out: &mut Vec<String>) {
        if self.width() > 0 {
            out.push(self.store.name(state));
        }
    }

    fn parts<'a>(&'a self, state: u32, out: &mut Vec<Part<'a>>) {
        if self.width() > 0 {
            out.push(self.store.value(state));
        }
    }

    fn count(&self, state: u32, label: &str) -> Result<u32> {
        self.store.count(state, label).map_err(|error| self.placed(state, &error))
    }

    fn reward(&self, state: u32, name: &str) -> Result<Rational> {
        self.store.reward(state, name).map_err(|error| self.placed(state, &error))
    }
}
