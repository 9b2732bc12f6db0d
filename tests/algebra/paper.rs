//! Every figure of the paper, on automata that are written here as the paper gives them.

use crate::Outcome;
use markov_algebra::BigRational;
use markov_algebra::prelude::*;
use std::collections::BTreeSet;

alphabet!(A { eps, x });
alphabet!(B { eps, t, r });
hooks!(P { p });
hooks!(Q { q });

/// A matrix from its rows, which are set apart by `;`.
fn matrix(rows: &str) -> Vec<Vec<BigRational>> {
    let row = |row: &str| row.split_whitespace().map(|entry| entry.parse().unwrap()).collect();
    rows.split(';').map(row).collect()
}

fn engines() -> [Options; 2] {
    [Engine::Explicit, Engine::Factored].map(|engine| Options::new().engine(engine))
}

#[test]
fn the_example_of_section_2_and_its_decomposition() -> Outcome {
    alphabet!(Left { a });
    alphabet!(First { b1, b2 });
    alphabet!(Second { c });
    hooks!(Top { x });
    hooks!(Bottom { y, z });
    let example = automaton! {
        left Left; right First * Second;
        top Top { x => 1 }; bottom Bottom { y | z => 3 };
        states 1, 2, 3;
        1 -> 2: a / (b1, c) @ 2;
        2 -> 2: a / (b1, c) @ 3;
        2 -> 3: a / (b2, c);
    };
    let pieces = example.decompose()?;
    let mut singles = Vec::new();
    for part in pieces.parts() {
        let listed = part.inspect()?;
        assert_eq!(listed.states().len(), 2);
        singles.extend(
            listed.transitions().map(|t| format!("{} / {} @ {}", t.left, t.right, t.weight)),
        );
    }
    assert_eq!(singles, ["a / (b1, c) @ 2", "a / (b1, c) @ 3", "a / (b2, c) @ 1"]);
    assert_eq!(pieces.parts().len(), 3);

    let (b1, b2) = ((First::b1, Second::c), (First::b2, Second::c));
    for listed in [example.inspect()?, pieces.reassemble().inspect()?] {
        assert_eq!(listed.states(), ["1", "2", "3"]);
        assert_eq!(Vec::from_iter(listed.top()), [("x".to_owned(), "1")]);
        assert_eq!(Vec::from_iter(listed.bottom()), [("y".to_owned(), "3"), ("z".to_owned(), "3")]);
        assert_eq!(listed.matrix(Left::a, b1)?, matrix("0 2 0; 0 3 0; 0 0 0"));
        assert_eq!(listed.matrix(Left::a, b2)?, matrix("0 0 0; 0 0 1; 0 0 0"));
        let behaviour = listed.behaviour([1, 0, 0], [Left::a; 4], [b1, b1, b2, b2])?;
        assert_eq!(behaviour, matrix("1 0 0; 0 2 0; 0 6 0; 0 0 6; 0 0 0"));
    }
    Ok(())
}

fn phil() -> Automaton<B, B> {
    automaton! {
        left B; right B;
        states 1, 2, 3, 4;
        idle @ 1/2;
        1 -> 2: t / eps @ 1/2;
        2 -> 3: eps / t @ 1/2;
        3 -> 4: r / eps @ 1/2;
        4 -> 1: eps / r @ 1/2;
    }
}

/// The party's fork. The philosophers' is its normalisation.
fn fork() -> Automaton<B, B> {
    automaton! {
        left B; right B;
        states 1, 2, 3;
        idle;
        1 -> 2: t / eps;
        1 -> 3: eps / t;
        2 -> 1: r / eps;
        3 -> 1: eps / r;
    }
}

#[test]
fn the_matrices_of_a_philosopher_and_a_fork() -> Outcome {
    use B::{eps, r, t};
    let phil = phil().markov()?.inspect()?;
    let fork = fork().positive()?.normalise().weighted().markov()?.inspect()?;
    let none = ("0 0 0 0; 0 0 0 0; 0 0 0 0; 0 0 0 0", "0 0 0; 0 0 0; 0 0 0");
    for (left, right, (of_phil, of_fork)) in [
        (eps, eps, ("1/2 0 0 0; 0 1/2 0 0; 0 0 1/2 0; 0 0 0 1/2", "1/3 0 0; 0 1/2 0; 0 0 1/2")),
        (t, eps, ("0 1/2 0 0; 0 0 0 0; 0 0 0 0; 0 0 0 0", "0 1/3 0; 0 0 0; 0 0 0")),
        (eps, t, ("0 0 0 0; 0 0 1/2 0; 0 0 0 0; 0 0 0 0", "0 0 1/3; 0 0 0; 0 0 0")),
        (r, eps, ("0 0 0 0; 0 0 0 0; 0 0 0 1/2; 0 0 0 0", "0 0 0; 1/2 0 0; 0 0 0")),
        (eps, r, ("0 0 0 0; 0 0 0 0; 0 0 0 0; 1/2 0 0 0", "0 0 0; 0 0 0; 1/2 0 0")),
        (t, t, none),
        (t, r, none),
        (r, t, none),
        (r, r, none),
    ] {
        assert_eq!(phil.matrix(left, right)?, matrix(of_phil));
        assert_eq!(fork.matrix(left, right)?, matrix(of_fork));
    }
    assert_eq!(phil.total_matrix()?, matrix("1/2 1/2 0 0; 0 1/2 1/2 0; 0 0 1/2 1/2; 1/2 0 0 1/2"));
    assert_eq!(fork.total_matrix()?, matrix("1/3 1/3 1/3; 1/2 1/2 0; 1/2 0 1/2"));
    Ok(())
}

/// The tuple with these digits.
fn tuple(digits: &str) -> String {
    format!("({})", digits.chars().map(String::from).collect::<Vec<_>>().join(", "))
}

#[test]
fn two_philosophers() -> Outcome {
    let states = ["1111", "1332", "3213", "1142", "4211", "1321", "2113", "2323"].map(tuple);
    let expected = matrix(
        "1/4 0   0   0   0   1/4 1/4 1/4;
         0   1/2 0   1/2 0   0   0   0;
         0   0   1/2 0   1/2 0   0   0;
         1/2 0   0   1/2 0   0   0   0;
         1/2 0   0   0   1/2 0   0   0;
         0   1/3 0   0   0   1/3 0   1/3;
         0   0   1/3 0   0   0   1/3 1/3;
         0   0   0   0   0   0   0   1",
    );
    let (phil, fork) = (phil(), fork().positive()?.normalise());
    let table = expr!("Pfb(phil ‖ fork ‖ phil ‖ fork)");
    assert_eq!(table.inspect()?.states().len(), 12 * 12);
    for options in engines() {
        let chain = table.chain_with(&options)?;
        assert_eq!(BTreeSet::from_iter(chain.states()), BTreeSet::from(states.clone()));
        for (from, row) in states.iter().zip(&expected) {
            let moves = chain.successors(from)?;
            let entry = |to| moves.iter().find(|step| &step.0 == to).map(|step| step.1.clone());
            assert_eq!(&Vec::from_iter(states.iter().map(|to| entry(to).unwrap_or_default())), row);
        }
        assert_eq!(chain.deadlocks(), [tuple("2323")]);
        for (steps, chance) in
            [(2, ratio!(23 / 48)), (3, ratio!(341 / 576)), (4, ratio!(4415 / 6912))]
        {
            assert_eq!(chain.exact(reach_within(steps, "deadlock"))?, chance);
            let paths = table.positive()?.normalise().steps(steps as usize).chain_with(&options)?;
            assert!(paths.successors(&states[0])?.contains(&(tuple("2323"), chance)));
        }
    }
    Ok(())
}

#[test]
fn sofias_party() -> Outcome {
    let child = automaton! {
        left A * B; right A * B;
        top P { p => 1 }; bottom Q { q => 1 };
        states 1, 2, 3, 4;
        label eating: 3;
        idle;
        1 -> 2: (eps, t) / eps;
        2 -> 3: eps / (eps, t);
        3 -> 4: (eps, r) / eps;
        4 -> 1: eps / (eps, r);
    };
    let step = |left: A, right: A| {
        automaton! {
            left A * B; right A * B;
            top Q { q => q }; bottom P { p => p };
            states q, p;
            q -> p: ((left), eps) / ((right), eps);
        }
    };
    let (leave, arrive, fork) = (step(A::eps, A::x), step(A::x, A::eps), fork());
    let empty = automaton! { left A * B; right A * B; top P { p => 5 }; bottom Q { q => 5 }; states 5; idle; };
    let seat = expr!("Sfb_P(child • leave • empty • arrive)").positive()?;
    let party = expr!("Pfb_{A×B}(seat ‖ (1_A × fork) ‖ ...3)").starting_at("(5,1,1,1,1,1)")?;
    let states = "511111 511321 532111 532321 111151 132151 511332 532332 533211 133251 115111 211153 \
                  215113 232153 233253 511142 532142 514211 114251 214253 115321 215323 321153 325113 \
                  325323 533242 324253 115332 421151 425111 425321 514242 424251 115142 425332 425142";
    let states: BTreeSet<String> = states.split_whitespace().map(tuple).collect();
    let eating = [
        ratio!(0),
        ratio!(19 / 60),
        ratio!(98 / 225),
        ratio!(49133 / 108000),
        ratio!(1473023 / 3240000),
    ];
    for options in engines() {
        let chain = party.chain_with(&options)?;
        assert_eq!((chain.state_count(), chain.transition_count()), (36, 141));
        assert_eq!(BTreeSet::from_iter(chain.states()), states);
        assert_eq!(chain.states_where("eating")?.len(), 12);
        assert!(chain.states_where(Condition::count("eating", 2..))?.is_empty());
        for (step, chance) in (1..).zip(&eating) {
            assert_eq!(chain.exact(at_step(step, "eating"))?, *chance);
        }
        assert_eq!(format!("{:.10}", chain.check(at_step(100, "eating"))?), "0.3768058221");
    }

    // With no seat empty nobody moves, and the children are philosophers.
    let full = expr!("Pfb(seat ‖ (1_A × fork) ‖ ...3)").chain()?;
    let dining = expr!(Pfb(phil() || fork || ...3)).chain()?;
    assert_eq!(BTreeSet::from_iter(full.states()), dining.states().collect());
    for state in full.states() {
        assert_eq!(
            BTreeSet::from_iter(full.successors(&state)?),
            BTreeSet::from_iter(dining.successors(&state)?)
        );
    }
    Ok(())
}
