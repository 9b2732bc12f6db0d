//! Lays a state graph out from left to right, by distance from the start.
//!
//! States and the labels of arrows have columns of their own, in turn. An arrow has a cell in each
//! column that it passes and runs level there; it bends only in the gutters between columns, where
//! no text stands. So nothing can cross a label.

use super::layers::Layers;
use super::{Arrow, Graph, Vertex};
use crate::draw::scene::{Fill, Font, Item, Line, Pen, Point, Rect, Scene, point};
use crate::draw::text;
use std::collections::VecDeque;

/// The distance between arrows on one side of a state.
const PITCH: f64 = 10.0;
/// The level stretch of an arrow before a state, which holds its head.
const APPROACH: f64 = 11.0;
/// The height of a loop and of a hook.
const RISE: f64 = 22.0;
/// The most columns in a line of text.
const WIDTH: usize = 52;
/// The most columns in a line of a state's name.
const NAME_WIDTH: usize = 28;

/// The number of steps from the start to each state. A state that the start does not reach stands
/// just before one that it moves to, if there is any.
fn ranks(graph: &Graph) -> Vec<usize> {
    let count = graph.vertices.len();
    let mut ranks: Vec<Option<isize>> = vec![None; count];
    let initial = (0..count).filter(|&state| graph.vertices[state].initial);
    // Many initial states would all stand in one column, so the first stands for them.
    let mut root = graph.focus.into_iter().chain(initial).chain(0..count).next().map(|s| (s, 0));
    while let Some((state, rank)) = root {
        ranks[state] = Some(rank);
        let mut queue = VecDeque::from([(state, rank)]);
        while let Some((from, rank)) = queue.pop_front() {
            for arrow in graph.arrows.iter().filter(|arrow| arrow.from == from) {
                if ranks[arrow.to].is_none() {
                    ranks[arrow.to] = Some(rank + 1);
                    queue.push_back((arrow.to, rank + 1));
                }
            }
        }
        let entries = graph.arrows.iter().filter(|arrow| ranks[arrow.from].is_none());
        root = entries
            .filter_map(|arrow| Some((arrow.from, ranks[arrow.to]? - 1)))
            .min_by_key(|r| r.1.abs());
        root = root.or_else(|| Some((ranks.iter().position(Option::is_none)?, 0)));
    }
    let least = ranks.iter().flatten().min().copied().unwrap_or(0);
    ranks.into_iter().map(|rank| (rank.unwrap_or(0) - least) as usize).collect()
}

/// A list of texts as a few short lines.
fn paragraph(font: Font, texts: &[String]) -> Scene {
    const MOST: usize = 8;
    let shown = if texts.len() > MOST { MOST - 1 } else { texts.len() };
    let lines = texts[..shown].iter().flat_map(|line| text::wrap(line, WIDTH, 3));
    let more =
        (shown < texts.len()).then(|| (Font::Note, format!("and {} more", texts.len() - shown)));
    Scene::paragraph(lines.map(|line| (font, line)).chain(more))
}

/// A state with its loop, its hooks and its start, centred on the origin. `links` are how many
/// arrows meet it on the right and on the left.
fn state(vertex: &Vertex, own_loop: Option<&Arrow>, links: [usize; 2]) -> (Scene, Rect) {
    let name = text::wrap(&vertex.name, NAME_WIDTH, 6).into_iter().map(|line| (Font::Name, line));
    let mut words = Scene::paragraph(name);
    let chance: Vec<String> =
        vertex.chance.iter().map(|chance| format!("start {chance}")).collect();
    for (font, texts) in [(Font::Tag, &vertex.labels), (Font::Note, &chance)] {
        words.merge(paragraph(font, texts).below(point(0.0, words.bounds().max.y)));
    }
    let mut scene = words.centred(Point::default());
    let crowded = own_loop.is_some() && !vertex.hooks[0].is_empty();
    let ports = links[0].max(links[1] + usize::from(vertex.initial));
    let rect = scene.bounds().grown(10.0, 7.0);
    let rect = rect.at_least(if crowded { 62.0 } else { 38.0 }, ports as f64 * PITCH + 12.0);
    scene.add(Item::Rounded(if vertex.partial { Fill::Partial } else { Fill::Part }, rect, 10.0));

    // With both above the state, the hook leans to the left and the loop to the right.
    let lean = |words: Scene, x: f64| {
        let x = if crowded {
            x.signum() * (words.bounds().width() / 2.0 + 5.0).max(x.abs())
        } else {
            0.0
        };
        words.above(point(x, rect.min.y - RISE - 2.0))
    };
    let apart = if crowded { 14.0 } else { 0.0 };
    if let Some(arrow) = own_loop {
        let foot = point(apart, rect.min.y);
        let line = Line::new(Pen::Arrow, foot.moved(-6.0, 0.0));
        let height = -RISE * 4.0 / 3.0;
        scene.draw(line.curve(
            foot.moved(-16.0, height),
            foot.moved(16.0, height),
            foot.moved(6.0, 0.0),
        ));
        scene.merge(lean(paragraph(Font::Label, &arrow.labels), 14.0));
    }
    let [tops, bottoms] = &vertex.hooks;
    if !tops.is_empty() {
        let foot = point(-apart, rect.min.y);
        scene.draw(Line::new(Pen::Hook, foot).to(foot.moved(0.0, -RISE)));
        scene.merge(lean(paragraph(Font::Hook, tops), -14.0));
    }
    if !bottoms.is_empty() {
        let foot = point(0.0, rect.max.y);
        scene.draw(Line::new(Pen::Hook, foot).to(foot.moved(0.0, RISE)));
        scene.merge(paragraph(Font::Hook, bottoms).below(foot.moved(0.0, RISE + 2.0)));
    }
    if vertex.initial {
        let tip = point(rect.min.x, -(links[1] as f64) * PITCH / 2.0);
        scene.dot(Fill::Dot, tip.moved(-20.0, 0.0), 3.2);
        scene.draw(Line::new(Pen::Arrow, tip.moved(-20.0, 0.0)).to(tip));
    }
    (scene, rect)
}

/// The way of an arrow from its source to its target.
struct Route<'a> {
    arrow: &'a Arrow,
    /// The cell that holds the label: the one next to the source.
    label: usize,
    links: Vec<usize>,
}

/// Gives each arrow a cell in each column between its ends. One between states of the same column
/// turns round in the next.
fn route<'a>(layers: &mut Layers, arrow: &'a Arrow) -> Route<'a> {
    let [from, to] = [arrow.from, arrow.to].map(|state| layers.cells[state].column);
    let columns: Vec<usize> = if from > to {
        (to + 1..from).rev().collect()
    } else {
        (from + 1..to.max(from + 2)).collect()
    };
    let mut cells = vec![arrow.from];
    cells.extend(columns.into_iter().map(|column| layers.add_cell(column)));
    cells.push(arrow.to);
    let links = cells.windows(2).map(|pair| layers.add_link([pair[0], pair[1]])).collect();
    Route { arrow, label: cells[1], links }
}

pub(super) fn scene(graph: &Graph) -> Scene {
    let mut layers = Layers::default();
    for rank in ranks(graph) {
        layers.add_cell(2 * rank);
    }
    let (loops, arrows): (Vec<&Arrow>, Vec<&Arrow>) =
        graph.arrows.iter().partition(|a| a.from == a.to);
    let routes: Vec<Route<'_>> =
        arrows.into_iter().map(|arrow| route(&mut layers, arrow)).collect();
    layers.untangle();

    // What each cell shows, and how far from its middle an arrow ends or turns.
    let mut contents = vec![(Scene::default(), 0.0); layers.cells.len()];
    for (cell, ends) in layers.ends.iter().enumerate() {
        let vertex = graph.vertices.get(cell);
        let starts = vertex.is_some_and(|vertex| vertex.initial);
        for (end, links) in ends.iter().enumerate() {
            let first = usize::from(end == 1 && starts);
            let middle = (first + links.len()).saturating_sub(1) as f64 / 2.0;
            for (index, &link) in links.iter().enumerate() {
                let offset = ((first + index) as f64 - middle) * PITCH;
                layers.links[link].offsets[end] = offset;
                contents[cell].0.reserve(point(0.0, offset));
            }
        }
        if let Some(vertex) = vertex {
            let own_loop = loops.iter().find(|arrow| arrow.from == cell).copied();
            let (scene, rect) = state(vertex, own_loop, ends.each_ref().map(Vec::len));
            contents[cell] = (scene, rect.max.x);
        }
    }
    for route in &routes {
        let (scene, half) = &mut contents[route.label];
        let top = scene.bounds().min.y;
        scene.merge(paragraph(Font::Label, &route.arrow.labels).above(point(0.0, top - 2.0)));
        *half = scene.bounds().max.x;
    }
    for (cell, (scene, _)) in layers.cells.iter_mut().zip(&contents) {
        cell.reach = [-scene.bounds().min.y, scene.bounds().max.y];
    }
    layers.straighten();

    let spans = spans(&layers, &contents);
    let middle = |cell: usize| {
        let [left, right] = spans[layers.cells[cell].column];
        left.midpoint(right)
    };
    let mut scene = Scene::default();
    for route in &routes {
        scene.draw(line(&layers, route, &spans, |cell, side| {
            middle(cell) + side * contents[cell].1
        }));
    }
    for (cell, (content, _)) in contents.into_iter().enumerate() {
        scene.merge(content.mapped(|p| p.moved(middle(cell), layers.cells[cell].y)));
    }
    if !graph.caption.is_empty() {
        let bounds = scene.bounds();
        let caption = Scene::paragraph(graph.caption.iter().map(|line| (Font::Note, line)));
        scene.merge(caption.below(point(bounds.centre().x, bounds.max.y + 14.0)));
    }
    scene
}

/// Where each column starts and ends. A gutter is wider the steeper its arrows are.
fn spans(layers: &Layers, contents: &[(Scene, f64)]) -> Vec<[f64; 2]> {
    let mut x = 0.0;
    let span = |(column, cells): (usize, &Vec<usize>)| {
        let half = |&cell: &usize| {
            let (scene, half) = &contents[cell];
            let margin = if column % 2 == 0 { APPROACH } else { 3.0 };
            (half + margin).max(scene.bounds().max.x + 2.0).max(2.0 - scene.bounds().min.x)
        };
        let span = [x, x + 2.0 * cells.iter().map(half).fold(0.0, f64::max)];
        let links = cells.iter().flat_map(|&cell| &layers.ends[cell][0]);
        let rises = links.map(|&link| (layers.level(link, 0) - layers.level(link, 1)).abs());
        x = span[1] + (3.2 * rises.fold(0.0, f64::max).powf(0.65)).min(130.0);
        span
    };
    layers.columns.iter().enumerate().map(span).collect()
}

/// `edge(cell, side)` is the x at which an arrow ends or turns, on the left (-1) or the right (1).
fn line(
    layers: &Layers,
    route: &Route<'_>,
    spans: &[[f64; 2]],
    edge: impl Fn(usize, f64) -> f64,
) -> Line {
    let mut cell = route.arrow.from;
    let mut drawn: Option<(Line, usize)> = None;
    for &link in &route.links {
        let cells = layers.links[link].cells;
        let near = usize::from(cells[1] == cell);
        let gate = |end: usize| {
            point(spans[layers.cells[cells[end]].column][1 - end], layers.level(link, end))
        };
        let y = gate(near).y;
        let line = match drawn {
            None => Line::new(Pen::Arrow, point(edge(cell, [1.0, -1.0][near]), y)),
            Some((line, before)) if before != near => {
                let (turn, back) =
                    (point(edge(cell, 1.0) - 5.0, line.end().y), point(edge(cell, 1.0) - 5.0, y));
                line.to(turn).curve(turn.moved(7.0, 0.0), back.moved(7.0, 0.0), back)
            }
            Some((line, _)) => line,
        };
        drawn = Some((line.to(gate(near)).bend(gate(1 - near)), near));
        cell = cells[1 - near];
    }
    let (line, near) = drawn.unwrap_or((Line::new(Pen::Arrow, Point::default()), 0));
    let y = line.end().y;
    line.to(point(edge(cell, [-1.0, 1.0][near]), y))
}
