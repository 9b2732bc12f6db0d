//! The laws of the algebra, through the typed operations. Two sides of a law have one type, so the
//! compiler checks their interfaces; they are equal if some bijection of the states keeps the hooks
//! and every weight.

use crate::Outcome;
use markov_algebra::prelude::*;
use markov_algebra::{BigRational, Kind};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

alphabet!(A { eps, x });
alphabet!(B { eps, t, r });
hooks!(X { x1, x2 });
hooks!(Y { y1, y2 });

const SEEDS: u64 = 12;

/// For each state a digest of its hooks and surroundings, and for each pair of states the signals and weights between them.
struct Graph {
    colours: Vec<u64>,
    moves: Vec<Vec<BTreeMap<(String, String), BigRational>>>,
}

impl Graph {
    /// `signal` rewrites the names of signals.
    fn new<L, R, T, U, K: Kind>(
        automaton: &Automaton<L, R, T, U, K>,
        signal: fn(String) -> String,
    ) -> Self {
        let listed = automaton.inspect().unwrap();
        let (names, size) = (listed.states(), listed.states().len());
        let at = |name: &str| names.iter().position(|other| other == name).unwrap();
        let (mut hooks, mut moves) =
            (vec![Vec::new(); size], vec![vec![BTreeMap::new(); size]; size]);
        listed.top().for_each(|(hook, state)| hooks[at(state)].push(format!("top {hook}")));
        listed.bottom().for_each(|(hook, state)| hooks[at(state)].push(format!("bottom {hook}")));
        for step in listed.transitions() {
            moves[at(&step.from)][at(&step.to)]
                .insert((signal(step.left), signal(step.right)), step.weight);
        }
        // Isomorphisms keep these colours, so comparing them only cuts the search short.
        let digest = BuildHasherDefault::<DefaultHasher>::new();
        let mut colours: Vec<u64> = hooks.iter().map(|hooks| digest.hash_one(hooks)).collect();
        for _ in 0..3 {
            let around = |q: usize| {
                let each =
                    (0..size).map(|r| digest.hash_one((&moves[q][r], &moves[r][q], colours[r])));
                each.fold(colours[q], u64::wrapping_add)
            };
            colours = (0..size).map(around).collect();
        }
        Self { colours, moves }
    }

    /// Whether `map`, which is right for the first states, extends to an isomorphism.
    fn extends(&self, other: &Self, map: &mut Vec<usize>) -> bool {
        let state = map.len();
        if state == self.colours.len() {
            return state == other.colours.len();
        }
        (0..other.colours.len()).any(|image| {
            if map.contains(&image) || self.colours[state] != other.colours[image] {
                return false;
            }
            map.push(image);
            let keeps = |(q, &r): (usize, &usize)| {
                self.moves[state][q] == other.moves[image][r]
                    && self.moves[q][state] == other.moves[r][image]
            };
            let found = map.iter().enumerate().all(keeps) && self.extends(other, map);
            map.pop();
            found
        })
    }
}

fn equal<L, R, T, U, K: Kind, J: Kind>(
    first: &Automaton<L, R, T, U, K>,
    second: &Automaton<L, R, T, U, J>,
) -> bool {
    Graph::new(first, |name| name).extends(&Graph::new(second, |name| name), &mut Vec::new())
}

macro_rules! law {
    ([$($first:tt)*] = [$($second:tt)*]) => {
        assert!(
            equal(&expr!($($first)*), &expr!($($second)*)),
            "{} is not {}", stringify!($($first)*), stringify!($($second)*)
        )
    };
}

/// Makes positive automata of two or three states, with random hooks and moves.
struct Random(Xoshiro256PlusPlus);

impl Random {
    fn each() -> impl Iterator<Item = Self> {
        (0..SEEDS).map(|seed| Self(Xoshiro256PlusPlus::seed_from_u64(seed)))
    }

    fn part<L: Finite, R: Finite>(&mut self) -> Automaton<L, R, X, X, Positive> {
        let (lefts, rights) = (signals::<L>(), signals::<R>());
        let size: u32 = self.0.random_range(2..=3);
        let [a, b, c, d] = [(); 4].map(|()| self.0.random_range(0..size));
        let mut moves = Vec::new();
        for (from, step) in (0..size).flat_map(|from| (0..4).map(move |step| (from, step))) {
            let mut pick = |count: usize| self.0.random_range(0..count) * step.min(1);
            let (left, right) = (lefts[pick(lefts.len())], rights[pick(rights.len())]);
            let to = if step == 0 { (from + 1) % size } else { self.0.random_range(0..size) };
            moves.push((from, to, left, right, Weight::from(self.0.random_range(1..9)) / 3));
        }
        let part = automaton! {
            left L; right R;
            top X { x1 => a, x2 => b }; bottom X { x1 => c, x2 => d };
            state here: u32 = 0;
            for (from, to, left, right, weight) in moves.clone() {
                if here == from -> to: left / right @ weight;
            }
        };
        part.positive().unwrap()
    }
}

fn signals<S: Finite>() -> Vec<Option<S>> {
    [None].into_iter().chain(S::values().map(Some)).collect()
}

#[test]
fn the_comparison_sees_weights_signals_and_hooks() {
    let part = |weight: u32, signal: B, hook: u32| {
        automaton! { left B; top 1 { _ => hook }; state n: u32 = 0; -> 1 - n: (signal) / eps @ weight + n; }
    };
    assert!(equal(&part(1, B::t, 0), &part(1, B::t, 0)));
    for other in [part(2, B::t, 0), part(1, B::r, 0), part(1, B::t, 1)] {
        assert!(!equal(&part(1, B::t, 0), &other));
    }
}

#[test]
fn normalising_commutes_with_the_parallel_operations() -> Outcome {
    for mut random in Random::each() {
        let (q, r) = (random.part::<A, B>(), random.part::<B, A>());
        law!([N(q * r)] = [N(q) * N(r)]);
        law!([N(N(q) || N(r))] = [N(q || r)]);
        law!([N(N(q))] = [N(q)]);
        // What the types claim is so: forget it, and have it checked.
        _ = (expr!(q * r).weighted().positive()?, expr!(q || r).weighted().positive()?);
        _ = (expr!(N(q) * N(r)).weighted().markov()?, expr!(N(q) ^ 2).weighted().markov()?);
    }
    Ok(())
}

#[test]
fn a_power_of_a_product_is_the_product_of_the_powers() {
    for mut random in Random::each() {
        let (q, r) = (random.part::<A, A>().normalise(), random.part::<B, B>().normalise());
        let (sort, unsort) = (expr!(1_A * twist < B, A > *1_B), expr!(1_A * twist < A, B > *1_B));
        law!([unsort || ((q * r) ^ 2) || sort] = [(q ^ 2) * (r ^ 2)]);
        law!([q ^ 1] = [q]);
    }
}

#[test]
fn normalising_does_not_commute_with_sequential_composition() -> Outcome {
    let q =
        automaton! { bottom 1 { _ => hub }; states hub, near; idle; hub -> near; }.positive()?;
    let r = automaton! { top 1 { _ => hub }; states hub, far; idle; hub -> far @ 7; }.positive()?;
    let from_hub = |whole: Automaton<One, One, Zero, Zero, Markov>| {
        whole.inspect().and_then(|listed| listed.total_matrix()).map(|mut rows| rows.remove(0))
    };
    let (after, before) = (expr!(q >> r).positive()?, expr!(N(q) >> N(r)).positive()?);
    assert_eq!(from_hub(after.normalise())?, [ratio!(2 / 10), ratio!(1 / 10), ratio!(7 / 10)]);
    assert_eq!(from_hub(before.normalise())?, [ratio!(5 / 16), ratio!(4 / 16), ratio!(7 / 16)]);
    Ok(())
}

#[test]
fn every_operation_is_associative() {
    for mut random in Random::each() {
        let [q, r, s] = [(); 3].map(|()| random.part::<A, B>());
        let back = random.part::<B, A>();
        law!([(q * r) * s] = [q * (r * s)]);
        law!([(q || back) || s] = [q || (back || s)]);
        law!([(q [+] back) [+] s] = [q [+] (back [+] s)]);
        law!([(q [>>] back) [>>] s] = [q [>>] (back [>>] s)]);
        law!([(q + r) + s] = [q + (r + s)]);
        law!([(q >> r) >> s] = [q >> (r >> s)]);
        law!([q || back || ...2] = [(q || back) || (q || back)]);
        law!([q >> r >> ...2] = [(q >> r) >> (q >> r)]);
    }
}

#[test]
fn identities_are_units() {
    let (one, zero) = (par::identity::<One>(), seq::identity::<Zero>());
    for mut random in Random::each() {
        let q = random.part::<A, B>();
        law!([1_A || q] = [q]);
        law!([q || 1_B] = [q]);
        law!([one * q * one] = [q]);
        law!([1_X [>>] q] = [q]);
        law!([q [>>] 1_X] = [q]);
        law!([zero [+] q [+] zero] = [q]);
    }
}

#[test]
fn composites_interchange() {
    // The second and the third summand of the signals come in another order on the two sides.
    let middle = |name: String| {
        [("in2", "in_"), ("in3", "in2"), ("in_", "in3")]
            .iter()
            .fold(name, |name, (a, b)| name.replace(a, b))
    };
    for mut random in Random::each().take(6) {
        let ([q, s], [r, t]) =
            ([(); 2].map(|()| random.part::<A, B>()), [(); 2].map(|()| random.part::<B, A>()));
        // Parts with one hook at the top and the bottom leave the order of a product's hooks alone.
        let (first, last) =
            (expr!(Seq < 1, X > ([((), X::x1)])), expr!(Seq < X, 1 > ([(X::x2, ())])));
        let (one, two) = (expr!(first [>>] s [>>] last), expr!(first [>>] r [>>] last));
        law!([(q * one) || (t * two)] = [(q || t) * (one || two)]);
        let (top, bottom) = (expr!(q [+] r), expr!(s [+] t));
        let (first, second) = (expr!(top [>>] bottom), expr!((q [>>] s) [+] (r [>>] t)));
        assert!(
            Graph::new(&first, middle).extends(&Graph::new(&second, |name| name), &mut Vec::new())
        );
        law!([(q + s) >> (s + q)] = [(q >> s) + (s >> q)]);
    }
}

#[test]
fn twists_are_natural_and_their_own_inverses() {
    law!([twist<A, B> || twist<B, A>] = [1_A * 1_B]);
    law!([twist<X, Y> [>>] twist<Y, X>] = [1_X [+] 1_Y]);
    law!([distribute<X, X, Y> [>>] distribute_op<X, X, Y>] = [identity<X * X + X * Y>]);
    law!([distribute_op<X, X, Y> [>>] distribute<X, X, Y>] = [identity<X * (X + Y)>]);
    for mut random in Random::each() {
        let (q, r) = (random.part::<A, B>(), random.part::<A, B>());
        let s = expr!(Sfb(random.part::<B, A>()));
        law!([(q * s) || twist<B, A>] = [twist<A, B> || (s * q)]);
        law!([(q + r) [>>] twist<X, X>] = [twist<X, X> [>>] (r + q)]);
    }
}

#[test]
fn parallel_wires_are_a_separable_frobenius_algebra() {
    macro_rules! on {
        ($($set:ty),*) => {$({
            let (one, twist) = (par::identity::<$set>(), par::twist::<$set, $set>());
            let (fork, join) = (par::diagonal::<$set>(), par::diagonal_op::<$set>());
            let (end, begin) = (par::projection::<$set>(), par::projection_op::<$set>());
            law!([(fork * one) || (one * join)] = [join || fork]);
            law!([(one * fork) || (join * one)] = [join || fork]);
            law!([fork || join] = [one]);
            law!([fork || (fork * one)] = [fork || (one * fork)]);
            law!([(join * one) || join] = [(one * join) || join]);
            law!([fork || (one * end)] = [one]);
            law!([(begin * one) || join] = [one]);
            law!([fork || twist] = [fork]);
            law!([twist || join] = [join]);
        })*};
    }
    on!(B, Times<A, B>, Plus<A, One>, One, Zero);
}

#[test]
fn sequential_wires_are_a_separable_frobenius_algebra() {
    macro_rules! on {
        ($($set:ty),*) => {$({
            let (one, twist) = (seq::identity::<$set>(), seq::twist::<$set, $set>());
            let (fork, join) = (seq::codiagonal_op::<$set>(), seq::codiagonal::<$set>());
            let (end, begin) = (seq::initial_op::<$set>(), seq::initial::<$set>());
            law!([(fork [+] one) [>>] (one [+] join)] = [join [>>] fork]);
            law!([(one [+] fork) [>>] (join [+] one)] = [join [>>] fork]);
            law!([fork [>>] join] = [one]);
            law!([fork [>>] (fork [+] one)] = [fork [>>] (one [+] fork)]);
            law!([(join [+] one) [>>] join] = [(one [+] join) [>>] join]);
            law!([fork [>>] (one [+] end)] = [one]);
            law!([(begin [+] one) [>>] join] = [one]);
            law!([fork [>>] twist] = [fork]);
            law!([twist [>>] join] = [join]);
        })*};
    }
    on!(X, Times<X, Y>, Plus<X, One>, One, Zero);
}

#[test]
fn wires_are_the_constants_of_their_relations() {
    let swap = [
        ((A::eps, A::eps), (A::eps, A::eps)),
        ((A::x, A::x), (A::x, A::x)),
        ((A::eps, A::x), (A::x, A::eps)),
        ((A::x, A::eps), (A::eps, A::x)),
    ];
    law!([Par<A * A, A * A>(swap)] = [twist<A, A>]);
    law!([Par < A, A > ([(A::x, A::x), (A::eps, A::eps), (A::x, A::x)])] = [1_A]);
    law!([Seq < X, X > ([(X::x1, X::x1), (X::x2, X::x2)])] = [1_X]);
    // Seq takes the equivalence that its relation generates.
    let (path, full) = (
        [(X::x1, Y::y1), (X::x2, Y::y1), (X::x2, Y::y2)],
        [(X::x1, Y::y1), (X::x2, Y::y1), (X::x2, Y::y2), (X::x1, Y::y2)],
    );
    law!([Seq < X, Y > (path)] = [Seq < X, Y > (full)]);
}

#[test]
fn derived_operations_are_their_formulas() {
    for mut random in Random::each() {
        let (q, r, s) = (random.part::<A, B>(), random.part::<A, B>(), random.part::<B, B>());
        law!([q + r] = ["∇°_A ‖ (q ⊞ r) ‖ ∇_B"]);
        law!([q >> r] = ["∇°_A ‖ (q ∘ r) ‖ ∇_B"]);

        let wide = expr!((q * s) || (diagonal_op<B> || diagonal<B>));
        law!(
            [Pfb_B(wide)] =
                ["(1_A × p°_B) ‖ (1_A × Δ_B) ‖ (wide × 1_B) ‖ (1_B × Δ°_B) ‖ (1_B × p_B)"]
        );
        law!([Pfb(s)] = ["p°_B ‖ Δ_B ‖ (s × 1_B) ‖ Δ°_B ‖ p_B"]);

        let tall = expr!((q + r) [>>] twist<X, X>);
        law!(
            [Sfb_X(tall)] =
                ["(1_X ⊞ i_X) ∘ (1_X ⊞ ∇°_X) ∘ (tall ⊞ 1_X) ∘ (1_X ⊞ ∇_X) ∘ (1_X ⊞ i°_X)"]
        );
        law!([Sfb(q)] = ["i_X ∘ ∇°_X ∘ (q ⊞ 1_X) ∘ ∇_X ∘ i°_X"]);
    }
}

#[test]
fn feedback_through_a_twist_is_composition() {
    for mut random in Random::each() {
        let (q, r, s) = (random.part::<A, B>(), random.part::<B, A>(), random.part::<A, B>());
        law!([Pfb_B((q * r) || twist<B, A>)] = [q || r]);
        law!([Sfb_X((q + s) [>>] twist<X, X>)] = [q >> s]);
    }
}

#[test]
fn an_automaton_is_its_transitions_glued_by_wires() -> Outcome {
    for mut random in Random::each() {
        let (q, r, s) = (random.part::<A, B>(), random.part::<B, A>(), random.part::<A, B>());
        let whole = expr!((q >> s) || r);
        assert!(equal(&whole.decompose()?.reassemble(), &whole));
    }
    Ok(())
}
