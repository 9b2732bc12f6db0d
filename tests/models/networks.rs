//! Random networks of several shapes. Their parts pass tokens, so that which states of one half are
//! reachable depends on the other half.

use markov_algebra::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

// A token passes to the right or to the left, or the two ends only meet.
alphabet!(pub Wire { eps, forth, back, meet });

type Part<Left, Right> = Automaton<Left, Right, One, One>;
pub type Network = Part<One, One>;

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Ring,
    Line,
    Tree,
    Broadcast,
    Nested,
}

pub const SHAPES: [Shape; 5] =
    [Shape::Ring, Shape::Line, Shape::Tree, Shape::Broadcast, Shape::Nested];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    Plain,
    SeveralStarts,
    Distribution,
    /// Some states cannot idle.
    DeadEnds,
}

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub shape: Shape,
    pub variant: Variant,
    pub parts: usize,
    pub seed: u64,
}

/// The source, the target, the signals on the left and on two right wires, and the weight.
type Rule = (u8, u8, [Wire; 3], u32);

struct Maker {
    random: Xoshiro256PlusPlus,
    variant: Variant,
    made: u8,
}

impl Maker {
    /// Four states, of which the odd ones hold a token.
    fn rules(&mut self, wires: usize) -> Vec<Rule> {
        let mut rules = Vec::new();
        for from in 0..4 {
            let mut add = |random: &mut Xoshiro256PlusPlus, to, wire: usize, signal| {
                let mut signals = [Wire::eps; 3];
                signals[wire] = signal;
                rules.push((from, to, signals, random.random_range(1..6)));
            };
            let random = &mut self.random;
            if self.variant != Variant::DeadEnds || random.random_ratio(4, 5) {
                add(random, from, 0, Wire::eps);
            }
            for wire in 0..wires {
                let signal = if (from % 2 == 1) == (wire > 0) { Wire::forth } else { Wire::back };
                let other = [1, 1, 3][random.random_range(0..3)];
                if random.random_ratio(if signal == Wire::forth { 9 } else { 3 }, 10) {
                    add(random, from ^ other, wire, signal);
                }
            }
            let (wire, signal) =
                (random.random_range(0..wires), [Wire::eps, Wire::meet][random.random_range(0..2)]);
            if self.variant != Variant::DeadEnds || signal == Wire::meet {
                add(random, from ^ 2, wire, signal);
            }
        }
        rules
    }

    /// A part with a left and two right wires, of which it uses the first `wires`.
    fn junction(&mut self, wires: usize) -> Part<Wire, Times<Wire, Wire>> {
        self.made += 1;
        let (rules, first) = (self.rules(wires), self.made % 2);
        let part = automaton! {
            left Wire; right Wire * Wire;
            top 1 { _ => first }; bottom 1 { _ => first + 2 };
            state here: u8 = first;
            label high: here >= 2;
            label full: here == 3;
            reward cost: here > 0 @ here;
            for (from, to, [left, one, two], weight) in rules.clone() {
                if here == from -> to: left / (one, two) @ weight earn work @ to.abs_diff(from);
            }
        };
        let [one, other] = [first, first + 2].map(|state| state.to_string());
        match self.variant {
            Variant::SeveralStarts if self.made <= 3 => part.starting_in([one, other]).unwrap(),
            Variant::Distribution if self.made <= 3 => {
                part.starting_with([(one, 2), (other, 5)]).unwrap()
            }
            _ => part,
        }
    }

    fn link(&mut self) -> Part<Wire, Wire> {
        expr!(self.junction(2) || (1_Wire * p_Wire)).weighted()
    }

    fn end(&mut self) -> Part<Wire, One> {
        expr!(self.junction(1) || projection<Wire * Wire>)
    }

    fn line(&mut self, parts: usize) -> Part<Wire, Wire> {
        expr!(self.link() || ...for _ in 0..parts)
    }

    fn tree(&mut self, parts: usize) -> Part<Wire, One> {
        match parts {
            1 => self.end(),
            2 => expr!(self.link() || self.end()),
            _ => expr!(self.junction(3) || (self.tree(parts / 2) * self.tree((parts - 1) / 2))),
        }
    }

    /// Every listener has the same wire on its left.
    fn listeners(&mut self, parts: usize) -> Part<Wire, One> {
        match parts {
            1 | 2 => self.tree(parts),
            _ => expr!(diagonal<Wire> || (self.tree(2) * self.listeners(parts - 2))),
        }
    }
}

impl Recipe {
    pub fn network(self) -> Network {
        let Self { shape, variant, parts, seed } = self;
        let mut maker = Maker { random: Xoshiro256PlusPlus::seed_from_u64(seed), variant, made: 0 };
        let shut = par::relation::<One, Wire>([(Eps, Wire::eps)]);
        match shape {
            Shape::Ring => expr!(Pfb(maker.line(parts))),
            Shape::Line => expr!(shut || maker.line(parts - 1) || maker.end()),
            Shape::Tree => expr!(shut || maker.tree(parts)),
            Shape::Broadcast => expr!(shut || maker.link() || maker.listeners(parts - 1)),
            Shape::Nested => {
                let evolving = expr!(maker.line(2) >> maker.link());
                expr!(Pfb(maker.line(parts / 2 - 1)
                    || evolving
                    || maker.line(parts - parts / 2 - 1)))
            }
        }
    }
}
