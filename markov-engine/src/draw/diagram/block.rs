//! Pieces of a diagram with their places, and the ways to put them together.
//!
//! A block's wires run along x; one of the sequential flow is kept transposed until it is framed.
//! Two invariants keep every label clear. The ray from a port out of its block meets nothing. Each
//! port has room for its label between itself and the port before. Labels of wires are written
//! only in strips beyond the bounds of a block, where there is nothing but those rays.

use super::figure::{Flow, Strand};
use crate::draw::scene::{Font, Item, Line, Pen, Point, Rect, Scene, point};

/// The side at which wires come in.
pub(super) const IN: usize = 0;
/// The side at which they go out.
pub(super) const OUT: usize = 1;

/// The space between a label and its wire.
const OFFSET: f64 = 3.5;
/// The space before and after a label.
const LEAD: f64 = 7.0;
/// The space between blocks that no wire joins.
const GAP: f64 = 14.0;

impl Flow {
    /// From the page to a block of this flow, or back.
    pub(super) fn turn(self, p: Point) -> Point {
        if self == Self::Parallel { p } else { p.transposed() }
    }

    fn font(self) -> Font {
        if self == Self::Parallel { Font::Label } else { Font::Hook }
    }

    fn extent(self, strand: &Strand) -> Point {
        self.turn(self.font().extent(&strand.label))
    }

    /// The least distance from the port before: the label is clearly nearer to its own wire.
    fn room(self, strand: &Strand) -> f64 {
        self.extent(strand).y + OFFSET + if self == Self::Parallel { 5.5 } else { 15.0 }
    }

    pub(super) fn line(self, strand: &Strand, start: Point) -> Line {
        let pens = [[Pen::Wire, Pen::Wires], [Pen::Hook, Pen::Hooks]];
        Line::new(pens[usize::from(self == Self::Sequential)][usize::from(strand.count > 1)], start)
    }

    /// Ports for `strands` at x = 0, as close as their labels allow, centred on y = 0.
    pub(super) fn ports(self, strands: &[Strand]) -> Vec<Port> {
        let mut y = 0.0;
        let ports = strands.iter().map(|strand| {
            y += self.room(strand);
            Port { strand: strand.clone(), at: point(0.0, y), labelled: false }
        });
        centred(ports.collect())
    }
}

/// The loose end of a wire.
#[derive(Clone, Debug)]
pub(super) struct Port {
    pub(super) strand: Strand,
    pub(super) at: Point,
    /// Whether this stretch of the wire has its label already.
    pub(super) labelled: bool,
}

/// The distance from the first port to the last.
pub(super) fn span(ports: &[Port]) -> f64 {
    ports.first().zip(ports.last()).map_or(0.0, |(first, last)| last.at.y - first.at.y)
}

fn middle(ports: &[Port]) -> Option<f64> {
    ports.first().map(|first| first.at.y + span(ports) / 2.0)
}

pub(super) fn centred(mut ports: Vec<Port>) -> Vec<Port> {
    let middle = middle(&ports).unwrap_or_default();
    ports.iter_mut().for_each(|port| port.at = point(0.0, port.at.y - middle));
    ports
}

/// The pairs of ports that have a wire in common. The two sides may bundle their wires differently.
fn meetings(outs: &[Port], ins: &[Port]) -> Vec<(usize, usize)> {
    let ranges = |ports: &[Port]| {
        let mut end = 0;
        let each = ports.iter().map(|port| {
            end += port.strand.count;
            (end - port.strand.count, end)
        });
        each.enumerate().collect::<Vec<_>>()
    };
    let ins = ranges(ins);
    let mut pairs = Vec::new();
    for (from, (start, end)) in ranges(outs) {
        let met = ins.iter().filter(|(_, other)| other.0 < end && start < other.1);
        pairs.extend(met.map(|&(to, _)| (from, to)));
    }
    pairs
}

/// The length in which a wire can move sideways by `offset` and stay easy to follow.
pub(super) fn bend_length(offset: f64) -> f64 {
    if offset < 0.01 { 0.0 } else { (14.0 + 0.5 * offset).min(70.0) }
}

#[derive(Debug)]
pub(super) struct Block {
    pub(super) flow: Flow,
    pub(super) scene: Scene,
    /// The ports at [`IN`] and at [`OUT`], by ascending y.
    pub(super) ports: [Vec<Port>; 2],
}

impl Block {
    pub(super) fn moved(mut self, x: f64, y: f64) -> Self {
        self.ports.iter_mut().flatten().for_each(|port| port.at = port.at.moved(x, y));
        Self { scene: self.scene.mapped(|p| p.moved(x, y)), ..self }
    }

    /// The scene as it lies on the page.
    pub(super) fn into_scene(self) -> Scene {
        self.scene.mapped(|p| self.flow.turn(p))
    }

    fn edge(&self, side: usize) -> f64 {
        let bounds = self.scene.bounds();
        [bounds.min.x, bounds.max.x][side]
    }

    /// Draws the wires of one side out to `x`.
    fn extend(&mut self, side: usize, x: f64) {
        for port in &mut self.ports[side] {
            let line = self.flow.line(&port.strand, port.at).to(point(x, port.at.y));
            self.scene.draw(if side == IN { line.reversed() } else { line });
            port.at.x = x;
        }
    }

    /// Draws the wires of one side out through a new strip, and labels there those from position
    /// `from` on that have no label yet.
    pub(super) fn lead(&mut self, side: usize, from: usize) {
        let flow = self.flow;
        let wanted = self.ports[side].iter().skip(from).filter(|port| !port.labelled);
        let length =
            wanted.map(|port| flow.extent(&port.strand).x).fold(0.0, f64::max) + 2.0 * LEAD;
        let (edge, step) = (self.edge(side), [-length, length][side]);
        for port in self.ports[side].iter_mut().skip(from).filter(|port| !port.labelled) {
            let extent = flow.extent(&port.strand);
            let centre = point(edge + step / 2.0, port.at.y - OFFSET - extent.y / 2.0);
            let rect = Rect::around(centre, extent.x, extent.y);
            self.scene.add(Item::Text(flow.font(), rect, port.strand.label.clone()));
            port.labelled = true;
        }
        self.extend(side, edge + step);
    }

    /// The scene on the page, with a labelled end to each loose wire.
    pub(super) fn finished(mut self) -> Scene {
        self.lead(IN, 0);
        self.lead(OUT, 0);
        self.into_scene()
    }

    /// This block feeding `next`.
    pub(super) fn then(mut self, next: Self) -> Self {
        let pairs = meetings(&self.ports[OUT], &next.ports[IN]);
        for &(from, to) in &pairs {
            let (port, other) = (&mut self.ports[OUT][from], &next.ports[IN][to]);
            port.labelled |= other.labelled && other.strand.count == port.strand.count;
        }
        let level = |block: &Self, side: usize| {
            middle(&block.ports[side]).unwrap_or(block.scene.bounds().centre().y)
        };
        let rise = level(&self, OUT) - level(&next, IN);
        self.lead(OUT, 0);
        let (outs, ins) = (&self.ports[OUT], &next.ports[IN]);
        let offsets = pairs.iter().map(|&(from, to)| (ins[to].at.y + rise - outs[from].at.y).abs());
        let gap =
            if pairs.is_empty() { 1.5 * GAP } else { bend_length(offsets.fold(0.0, f64::max)) };
        let (start, shift) = (self.edge(OUT) + gap, self.edge(OUT) + gap - next.edge(IN));
        let mut next = next.moved(shift, rise);
        next.extend(IN, start);
        for (from, to) in pairs {
            let (from, to) = (&self.ports[OUT][from], &next.ports[IN][to]);
            let thinner = if from.strand.count < to.strand.count { from } else { to };
            self.scene.draw(self.flow.line(&thinner.strand, from.at).bend(to.at));
        }
        self.scene.merge(next.scene);
        self.ports[OUT] = std::mem::take(&mut next.ports[OUT]);
        self
    }

    /// This block with `next` beside it.
    pub(super) fn beside(mut self, next: Self) -> Self {
        let (own, other) = (self.scene.bounds(), next.scene.bounds());
        let mut drop = own.max.y + GAP - other.min.y;
        for (before, after) in self.ports.iter().zip(&next.ports) {
            if let Some((last, first)) = before.last().zip(after.first()) {
                drop = drop.max(last.at.y + self.flow.room(&first.strand) - first.at.y);
            }
        }
        let next = next.moved(own.centre().x - other.centre().x, drop);
        self.scene.merge(next.scene);
        self.ports.iter_mut().zip(next.ports).for_each(|(ports, more)| ports.extend(more));
        self
    }

    /// How many of the last ports make up the last `wires` wires, if both sides agree on them.
    pub(super) fn last_ports(&self, wires: usize) -> Option<usize> {
        let (mut ports, mut found) = (0, 0);
        let mut pairs = self.ports[IN].iter().rev().zip(self.ports[OUT].iter().rev());
        while found < wires {
            let (port, _) = pairs.next().filter(|(a, b)| a.strand.count == b.strand.count)?;
            (ports, found) = (ports + 1, found + port.strand.count);
        }
        (found == wires).then_some(ports)
    }

    /// The block with its last `count` ports on either side joined by loops, the last innermost.
    pub(super) fn looped(mut self, count: usize) -> Self {
        const PITCH: f64 = 11.0;
        if count == 0 {
            return self;
        }
        let [ins, outs] = [IN, OUT].map(|side| {
            let from = self.ports[side].len() - count;
            self.lead(side, from);
            self.ports[side].split_off(from)
        });
        let inner = self.scene.bounds();
        for (index, (to, from)) in ins.iter().zip(&outs).rev().enumerate() {
            let Rect { min, max } =
                inner.grown(PITCH * (index as f64 + 0.75), PITCH * (index as f64 + 1.4));
            let corners =
                [point(max.x, from.at.y), max, point(min.x, max.y), point(min.x, to.at.y)];
            self.scene.draw(self.flow.line(&from.strand, from.at).round(&corners, to.at));
        }
        self
    }
}
