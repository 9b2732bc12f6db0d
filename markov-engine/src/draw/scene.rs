//! A picture as geometry: lines, shapes and texts in a plane whose y runs downwards. Layouts make
//! scenes and know nothing of SVG.
//!
//! Text is set in a font of fixed pitch, so its extent is known without the font.

use super::text;
use hashbrown::HashMap;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
}

pub(super) const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    pub(super) fn moved(self, x: f64, y: f64) -> Self {
        point(self.x + x, self.y + y)
    }

    pub(super) fn transposed(self) -> Self {
        point(self.y, self.x)
    }

    pub(super) fn distance(self, other: Self) -> f64 {
        (other.x - self.x).hypot(other.y - self.y)
    }

    /// The point at `distance` from this one on the way to `other`.
    pub(super) fn towards(self, other: Self, distance: f64) -> Self {
        let share = distance / self.distance(other).max(f64::EPSILON);
        self.moved((other.x - self.x) * share, (other.y - self.y) * share)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rect {
    pub(super) min: Point,
    pub(super) max: Point,
}

impl Rect {
    pub(super) fn around(centre: Point, width: f64, height: f64) -> Self {
        Self { min: centre, max: centre }.grown(width / 2.0, height / 2.0)
    }

    pub(super) fn width(self) -> f64 {
        self.max.x - self.min.x
    }

    pub(super) fn height(self) -> f64 {
        self.max.y - self.min.y
    }

    pub(super) fn centre(self) -> Point {
        point(self.min.x.midpoint(self.max.x), self.min.y.midpoint(self.max.y))
    }

    pub(super) fn grown(self, x: f64, y: f64) -> Self {
        Self { min: self.min.moved(-x, -y), max: self.max.moved(x, y) }
    }

    /// The rectangle with the same centre and at least this size.
    pub(super) fn at_least(self, width: f64, height: f64) -> Self {
        Self::around(self.centre(), self.width().max(width), self.height().max(height))
    }

    fn including(self, p: Point) -> Self {
        let (min, max) = (self.min, self.max);
        Self {
            min: point(min.x.min(p.x), min.y.min(p.y)),
            max: point(max.x.max(p.x), max.y.max(p.y)),
        }
    }
}

/// What a line stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pen {
    /// A parallel wire.
    Wire,
    /// Several parallel wires.
    Wires,
    /// A sequential wire.
    Hook,
    /// Several sequential wires.
    Hooks,
    /// A transition, with a head at its end.
    Arrow,
    Grid,
    Series,
}

/// What a shape stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fill {
    /// An automaton that is not opened, or a state.
    Part,
    /// A state with transitions that are not shown.
    Partial,
    /// A boundary round other things.
    Frame,
    Dot,
    /// A point of a plot.
    Mark,
}

/// What a text stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Font {
    Name,
    Label,
    /// The name of a hook or of a set of hooks.
    Hook,
    /// A label that holds in a state.
    Tag,
    Note,
}

impl Font {
    pub(super) fn size(self) -> f64 {
        if self == Self::Name { 14.0 } else { 12.0 }
    }

    /// The width and the height of a line of text.
    pub(super) fn extent(self, line: &str) -> Point {
        point(text::columns(line) as f64 * 0.61 * self.size(), 1.25 * self.size())
    }
}

/// A piece of a line: straight, or a cubic curve with two control points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    pub(super) controls: Option<[Point; 2]>,
    pub(super) end: Point,
}

#[derive(Clone, Debug)]
pub(super) struct Line {
    pub(super) pen: Pen,
    pub(super) start: Point,
    pub(super) segments: Vec<Segment>,
}

impl Line {
    pub(super) fn new(pen: Pen, start: Point) -> Self {
        Self { pen, start, segments: Vec::new() }
    }

    pub(super) fn end(&self) -> Point {
        self.segments.last().map_or(self.start, |segment| segment.end)
    }

    pub(super) fn to(mut self, end: Point) -> Self {
        if self.end().distance(end) > 0.01 {
            self.segments.push(Segment { controls: None, end });
        }
        self
    }

    pub(super) fn curve(mut self, first: Point, second: Point, end: Point) -> Self {
        self.segments.push(Segment { controls: Some([first, second]), end });
        self
    }

    /// Goes on to `end` by a curve that is level at both ends.
    pub(super) fn bend(self, end: Point) -> Self {
        let start = self.end();
        if (start.y - end.y).abs() < 0.01 {
            return self.to(end);
        }
        let middle = start.x.midpoint(end.x);
        self.curve(point(middle, start.y), point(middle, end.y), end)
    }

    /// Goes on to `end` by way of `corners`, each rounded.
    pub(super) fn round(mut self, corners: &[Point], end: Point) -> Self {
        const RADIUS: f64 = 8.0;
        for (index, &corner) in corners.iter().enumerate() {
            let (before, after) = (self.end(), corners.get(index + 1).copied().unwrap_or(end));
            let radius = RADIUS.min(corner.distance(before)).min(corner.distance(after) / 2.0);
            let near = |other, share: f64| corner.towards(other, radius * share);
            self = self.to(near(before, 1.0));
            self = self.curve(near(before, 0.45), near(after, 0.45), near(after, 1.0));
        }
        self.to(end)
    }

    pub(super) fn reversed(mut self) -> Self {
        for segment in &mut self.segments {
            std::mem::swap(&mut self.start, &mut segment.end);
            segment.controls.iter_mut().for_each(|controls| controls.reverse());
        }
        self.segments.reverse();
        self
    }
}

#[derive(Clone, Debug)]
pub(super) enum Item {
    Line(Line),
    /// A rectangle whose corners have this radius.
    Rounded(Fill, Rect, f64),
    Polygon(Fill, Vec<Point>),
    /// One line of text, which fills the rectangle.
    Text(Font, Rect, String),
}

impl Item {
    fn each_point(&mut self, mut visit: impl FnMut(&mut Point)) {
        match self {
            Self::Line(line) => {
                visit(&mut line.start);
                for segment in &mut line.segments {
                    segment.controls.iter_mut().flatten().for_each(&mut visit);
                    visit(&mut segment.end);
                }
            }
            Self::Rounded(_, rect, _) | Self::Text(_, rect, _) => {
                visit(&mut rect.min);
                visit(&mut rect.max);
            }
            Self::Polygon(_, corners) => corners.iter_mut().for_each(visit),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scene {
    items: Vec<Item>,
    bounds: Option<Rect>,
}

impl Scene {
    /// Lines of text, one below another, centred on the origin.
    pub(super) fn paragraph<S: AsRef<str>>(lines: impl IntoIterator<Item = (Font, S)>) -> Self {
        let mut scene = Self::default();
        for (font, line) in lines {
            let below = scene.bounds().max.y + font.extent("").y / 2.0;
            scene.write(font, line.as_ref(), point(0.0, below));
        }
        scene.centred(Point::default())
    }

    pub(super) fn items(&self) -> &[Item] {
        &self.items
    }

    /// The smallest rectangle that holds everything.
    pub(super) fn bounds(&self) -> Rect {
        self.bounds.unwrap_or_default()
    }

    /// Makes the bounds reach `p`.
    pub(super) fn reserve(&mut self, p: Point) {
        self.bounds = Some(self.bounds.unwrap_or(Rect { min: p, max: p }).including(p));
    }

    pub(super) fn add(&mut self, mut item: Item) {
        item.each_point(|p| self.reserve(*p));
        self.items.push(item);
    }

    pub(super) fn draw(&mut self, line: Line) {
        if !line.segments.is_empty() {
            self.add(Item::Line(line));
        }
    }

    pub(super) fn dot(&mut self, fill: Fill, centre: Point, radius: f64) {
        self.add(Item::Rounded(fill, Rect::around(centre, 2.0 * radius, 2.0 * radius), radius));
    }

    pub(super) fn write(&mut self, font: Font, line: &str, centre: Point) {
        let extent = font.extent(line);
        self.add(Item::Text(font, Rect::around(centre, extent.x, extent.y), line.to_owned()));
    }

    pub(super) fn merge(&mut self, other: Self) {
        other.bounds.iter().flat_map(|rect| [rect.min, rect.max]).for_each(|p| self.reserve(p));
        self.items.extend(other.items);
    }

    /// The scene under a map that keeps the order of coordinates: a shift or the transposition.
    pub(super) fn mapped(mut self, map: impl Fn(Point) -> Point) -> Self {
        self.items.iter_mut().for_each(|item| item.each_point(|p| *p = map(*p)));
        self.bounds = self.bounds.map(|rect| Rect { min: map(rect.min), max: map(rect.max) });
        self
    }

    /// The scene with the centre of its bounds at `centre`.
    pub(super) fn centred(self, centre: Point) -> Self {
        let old = self.bounds().centre();
        self.mapped(|p| p.moved(centre.x - old.x, centre.y - old.y))
    }

    /// The scene with the middle of its top edge at `top`.
    pub(super) fn below(self, top: Point) -> Self {
        let half = self.bounds().height() / 2.0;
        self.centred(top.moved(0.0, half))
    }

    /// The scene with the middle of its bottom edge at `bottom`.
    pub(super) fn above(self, bottom: Point) -> Self {
        let half = self.bounds().height() / 2.0;
        self.centred(bottom.moved(0.0, -half))
    }

    /// Makes one line of lines that continue each other, so that dots are evenly spaced along it.
    pub(super) fn join_lines(&mut self) {
        let key = |pen, p: Point| (pen, (p.x * 16.0).round() as i64, (p.y * 16.0).round() as i64);
        let mut lines = Vec::new();
        for item in std::mem::take(&mut self.items) {
            match item {
                Item::Line(line) if line.pen != Pen::Arrow => lines.push(line),
                other => self.items.push(other),
            }
        }
        let starts: HashMap<_, usize> =
            lines.iter().enumerate().map(|(index, l)| (key(l.pen, l.start), index)).collect();
        for index in 0..lines.len() {
            while let Some(&next) = starts.get(&key(lines[index].pen, lines[index].end()))
                && next != index
                && !lines[index].segments.is_empty()
                && !lines[next].segments.is_empty()
            {
                let rest = std::mem::take(&mut lines[next].segments);
                lines[index].segments.extend(rest);
            }
        }
        lines.into_iter().for_each(|line| self.draw(line));
    }
}
