//! A user's names stay text in SVG, HTML and DOT, whatever they hold.

use crate::geometry::Drawing;
use crate::report::Page;
use crate::terms::{idle_move, join};
use markov_algebra::{Options, reach_within};
use markov_engine::draw::internal;
use markov_engine::term::{Interfaces, Operation, Shape, Signal, Table, Term, Transition};

/// Each name, and how it must read.
const NAMES: [(&str, &str); 12] = [
    ("<script>x</script>", "<script>x</script>"),
    ("</text></svg>", "</text></svg>"),
    ("\" onload=\"x", "\" onload=\"x"),
    ("'&amp;&#0;&", "'&amp;&#0;&"),
    ("]]><!--", "]]><!--"),
    ("\"]; a -> b; //", "\"]; a -> b; //"),
    ("\\N\\l\\", "\\N\\l\\"),
    ("a\nb\tc\r", "a\\nb\\tc\\r"),
    ("\0\u{1b}\u{85}", "\\u{0}\\u{1b}\\u{85}"),
    ("\u{ffff}\u{202e}", "\\u{ffff}\\u{202e}"),
    ("{a|b}", "{a|b}"),
    ("状態 é", "状態 é"),
];

/// A component with `name` for itself, its alphabet, its hooks, a signal, a state and a label.
fn component(name: &str) -> Term {
    let (wire, hooks) = (Shape::named(name, ["eps", name]), Shape::named(name, [name]));
    let interfaces =
        Interfaces { left: wire.clone(), right: wire, top: hooks.clone(), bottom: hooks };
    let mut table = Table::new(name, interfaces, vec!["first".into(), name.into()]);
    (table.top, table.bottom) = (vec![0], vec![1]);
    table.labels.push((name.into(), vec![1]));
    let (left, right) = (Signal::Value(1), Signal::Value(1));
    table.transitions = vec![Transition { left, right, ..idle_move(0, 1, 1) }, idle_move(1, 1, 1)];
    table.into_term().named(name)
}

/// The quoted strings of a DOT file as Graphviz reads them, and the rest with `$` for each.
fn strings(dot: &str) -> (Vec<String>, String) {
    let (mut strings, mut rest, mut chars) = (Vec::new(), String::new(), dot.chars());
    while let Some(c) = chars.next() {
        if c != '"' {
            rest.push(c);
            continue;
        }
        let mut string = String::new();
        loop {
            string.push(match chars.next().unwrap() {
                '"' => break,
                '\\' => match chars.next().unwrap() {
                    'n' => '\n',
                    c @ ('\\' | '"') => c,
                    c => panic!("Graphviz would expand \\{c}"),
                },
                c => c,
            });
        }
        assert_eq!(string.matches('&').count(), string.matches("&amp;").count());
        strings.push(string.replace("&amp;", "&"));
        rest.push('$');
    }
    (strings, rest)
}

#[test]
fn in_svg() {
    for (name, shown) in NAMES {
        let term = component(name);
        // The box, and a wire on each of its sides.
        assert_eq!(
            Drawing::clear(&internal::diagram(&term).unwrap()).places(shown).len(),
            5,
            "{shown}"
        );
        // The state, its label, two hooks and two wires.
        assert_eq!(
            Drawing::clear(&internal::to_svg(&term).unwrap()).places(shown).len(),
            6,
            "{shown}"
        );
        Drawing::clear(&internal::neighbourhood(&term, name, 1).unwrap().to_svg());
    }
}

#[test]
fn in_dot() {
    let (_, harmless) = strings(&internal::to_dot(&component("name")).unwrap());
    for (name, shown) in NAMES {
        let (strings, rest) = strings(&internal::to_dot(&component(name)).unwrap());
        assert_eq!(rest, harmless);
        for label in
            [format!("{shown}\n{shown}"), format!("{shown}/{shown}; 1"), format!("top {shown}")]
        {
            assert!(strings.contains(&label), "{label} in {strings:?}");
        }
    }
}

#[test]
fn in_html() {
    for (name, shown) in NAMES {
        let part = component(name);
        let ring =
            join(Operation::Parallel, [&part, &part]).parallel_feedback(&part.interfaces().left);
        let chain = markov_engine::chain::build(&ring, &Options::new()).unwrap();
        let queries = [reach_within(2, name), reach_within(2, &*format!("{name}{name}"))];
        let html = chain.report(name, &queries).unwrap();
        let page = Page::read(&html);
        assert_eq!(page.texts("h1"), [shown]);
        assert!(page.texts("h3").contains(&shown), "{shown}");
        assert!(page.texts("td").contains(&&*format!("({shown}, {shown})")), "{shown}");
    }
}

#[test]
fn a_very_long_name_is_cut_in_a_picture_and_whole_in_dot() {
    let name = "long&".repeat(20_000);
    let term = component(&name);
    for svg in [internal::diagram(&term).unwrap(), internal::to_svg(&term).unwrap()] {
        assert!(svg.len() < 10_000 && Drawing::clear(&svg).page.right < 2000.0);
    }
    let (strings, _) = strings(&internal::to_dot(&term).unwrap());
    assert!(strings.iter().all(|piece| piece.len() < 2000) && strings.concat().contains(&name));
}
