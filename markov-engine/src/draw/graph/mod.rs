//! State graphs: an automaton or a chain, whole or near one state, as SVG or DOT.

mod dot;
mod layers;
mod layout;
mod source;

pub(super) use source::{Listed, Source};

use super::{diagram, svg, text};
use crate::base::{Error, Result};
use crate::chain::StateSet;
use crate::term::Interfaces;
use hashbrown::HashMap;
use std::collections::BTreeMap;

/// The most states and arrows of a graph.
#[derive(Clone, Copy, Debug)]
pub(super) struct Capacity {
    pub(super) states: usize,
    arrows: usize,
}

/// What can be read as a picture.
pub(super) const PICTURE: Capacity = Capacity { states: 50, arrows: 200 };
/// What a program that reads DOT can still lay out.
pub(super) const DOT: Capacity = Capacity { states: 2_000, arrows: 20_000 };
/// What can be taken in at a glance.
const GLANCE: Capacity = Capacity { states: 24, arrows: 80 };

#[derive(Clone, Debug, Default)]
pub(super) struct Vertex {
    name: String,
    initial: bool,
    /// The chance of starting here, if the start is drawn.
    chance: Option<String>,
    labels: Vec<String>,
    /// The names of the top hooks and of the bottom hooks that are at this state.
    hooks: [Vec<String>; 2],
    /// Whether it has transitions that the graph leaves out.
    partial: bool,
}

/// All transitions from one state to one state.
#[derive(Clone, Debug)]
struct Arrow {
    from: usize,
    to: usize,
    labels: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) struct Graph {
    title: String,
    interfaces: Interfaces,
    vertices: Vec<Vertex>,
    arrows: Vec<Arrow>,
    /// The vertex that the layout starts from, in place of the initial ones.
    focus: Option<usize>,
    caption: Vec<String>,
}

impl Graph {
    /// Every state and transition, if they fit.
    pub(super) fn whole(source: &dyn Source, capacity: Capacity) -> Result<Self> {
        let (states, arrows) = (source.len(), source.arrow_count());
        if states > capacity.states || arrows > capacity.arrows as u64 {
            return Err(Error::limit(format!(
                "the state graph has {} and {}, and can be read only up to {} and {}; draw the \
                 neighbourhood of a state instead",
                text::counted(states as u64, "state"),
                text::counted(arrows, "transition"),
                text::counted(capacity.states as u64, "state"),
                text::counted(capacity.arrows as u64, "transition"),
            )));
        }
        Self::among(source, &(0..states as u32).collect::<Vec<_>>())
    }

    /// The states from which `centre` is reached, or which it reaches, within `steps` steps: as
    /// many of the nearest as can be taken in.
    pub(super) fn near(source: &dyn Source, centre: u32, steps: usize) -> Result<Self> {
        let mut seen = StateSet::with_capacity(source.len());
        seen.insert(centre as usize);
        let mut reached = [seen.clone(), seen.clone()];
        let mut chosen = vec![centre];
        for _ in 0..steps {
            let before = reached.each_ref().map(|set| set.count_ones(..));
            let found = source.neighbours(&reached);
            reached.iter_mut().zip(&found).for_each(|(set, more)| set.union_with(more));
            // Successors and predecessors take turns, so that a cut leaves some of both.
            let mut turns: Vec<(usize, usize)> = (found.iter())
                .flat_map(|set| set.difference(&seen).take(GLANCE.states).enumerate())
                .collect();
            turns.sort_by_key(|&(turn, _)| turn);
            chosen.extend(turns.iter().filter(|&&(_, s)| !seen.put(s)).map(|&(_, s)| s as u32));
            if chosen.len() > GLANCE.states
                || before == reached.each_ref().map(|s| s.count_ones(..))
            {
                break;
            }
        }
        let mut graph = Self::among(source, &chosen[..chosen.len().min(GLANCE.states)])?;
        while graph.arrows.len() > GLANCE.arrows {
            graph.drop_last();
        }
        let name = text::clip(&graph.vertices[0].name, 48);
        let place = format!("within {} of {name}", text::counted(steps as u64, "step"));
        graph.caption.push(match graph.vertices.len() {
            shown if shown < chosen.len() => format!("only {shown} of the states {place}"),
            _ => format!("the states {place}"),
        });
        if graph.vertices.iter().any(|vertex| vertex.partial) {
            graph.caption.push("a dashed state has moves that are not shown".to_owned());
        }
        Ok(Self { focus: Some(0), ..graph })
    }

    fn among(source: &dyn Source, states: &[u32]) -> Result<Self> {
        let positions: HashMap<u32, usize> = states.iter().copied().zip(0..).collect();
        let mut vertices = source.vertices(states)?;
        let mut arrows: BTreeMap<(usize, usize), Vec<String>> = BTreeMap::new();
        source.transitions(states, &mut |from, to, label| match positions.get(&to) {
            Some(&to) => arrows.entry((positions[&from], to)).or_default().push(label()),
            None => vertices[positions[&from]].partial = true,
        })?;
        let arrows = arrows.into_iter().map(|((from, to), labels)| Arrow { from, to, labels });
        Ok(Self {
            title: source.title(),
            interfaces: source.interfaces(),
            vertices,
            arrows: arrows.collect(),
            focus: None,
            caption: Vec::new(),
        })
    }

    fn drop_last(&mut self) {
        let last = self.vertices.len() - 1;
        for arrow in self.arrows.extract_if(.., |arrow| arrow.from == last || arrow.to == last) {
            self.vertices[arrow.from].partial = true;
        }
        self.vertices.pop();
    }

    pub(super) fn to_svg(&self) -> String {
        let scene = diagram::with_wires(layout::scene(self), &self.interfaces);
        svg::render(scene, &format!("The state graph of {}", self.title))
    }
}
