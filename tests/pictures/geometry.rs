//! Reads an SVG back as plain geometry, knowing nothing of how it was laid out.

use roxmltree::{Document, Node};

pub type Point = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Area {
    pub fn of(points: &[Point]) -> Self {
        let least = |pick: fn(&Point) -> f64| points.iter().map(pick).fold(f64::MAX, f64::min);
        let (right, bottom) = (-least(|p| -p.0), -least(|p| -p.1));
        Self { left: least(|p| p.0), top: least(|p| p.1), right, bottom }
    }

    pub fn grown(self, by: f64) -> Self {
        Self::of(&[(self.left - by, self.top - by), (self.right + by, self.bottom + by)])
    }

    pub fn centre(self) -> Point {
        (self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }

    pub fn holds(self, (x, y): Point) -> bool {
        self.left <= x && x <= self.right && self.top <= y && y <= self.bottom
    }

    pub fn encloses(self, other: Self) -> bool {
        self.holds((other.left, other.top)) && self.holds((other.right, other.bottom))
    }

    fn meets(self, other: Self) -> bool {
        self.left <= other.right
            && other.left <= self.right
            && self.top <= other.bottom
            && other.top <= self.bottom
    }

    /// Whether the straight stretch from `a` to `b` enters the area.
    fn is_cut_by(self, a: Point, b: Point) -> bool {
        let side = |(x, y): Point| (b.0 - a.0) * (y - a.1) - (b.1 - a.1) * (x - a.0);
        let sides = self.corners().map(side);
        self.meets(Self::of(&[a, b]))
            && !sides.iter().all(|&s| s > 0.0)
            && !sides.iter().all(|&s| s < 0.0)
    }

    fn corners(self) -> [Point; 4] {
        let Self { left, top, right, bottom } = self;
        [(left, top), (right, top), (right, bottom), (left, bottom)]
    }
}

/// A line or an outline, as short straight stretches.
#[derive(Debug)]
pub struct Stroke {
    pub class: String,
    pub points: Vec<Point>,
    pub area: Area,
}

impl Stroke {
    pub fn ends(&self) -> [Point; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    pub fn cuts(&self, area: Area) -> bool {
        self.area.meets(area) && self.points.windows(2).any(|p| area.is_cut_by(p[0], p[1]))
    }
}

#[derive(Debug)]
pub struct Drawing {
    pub page: Area,
    pub texts: Vec<(String, Area)>,
    pub strokes: Vec<Stroke>,
}

fn number(node: Node<'_, '_>, name: &str) -> f64 {
    let value: f64 = node.attribute(name).unwrap().parse().unwrap();
    assert!(value.is_finite());
    value
}

fn pair(text: &str) -> Point {
    let (x, y) = text.split_once(',').unwrap();
    (x.parse().unwrap(), y.parse().unwrap())
}

fn follow(path: &str) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    let mut words = path.split(' ');
    while let Some(word) = words.next() {
        let first = pair(&word[1..]);
        if !word.starts_with('C') {
            points.push(first);
            continue;
        }
        let mut next = || pair(words.next().unwrap());
        let controls = [*points.last().unwrap(), first, next(), next()];
        points.extend((1..=16).map(|step| {
            let (t, s) = (f64::from(step) / 16.0, f64::from(16 - step) / 16.0);
            let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
            let each = controls.iter().zip(weights);
            each.fold((0.0, 0.0), |sum, (p, w)| (sum.0 + w * p.0, sum.1 + w * p.1))
        }));
    }
    points
}

/// The ink of a text, by the metrics of DejaVu Sans Mono, the widest font that pictures name.
fn ink(node: Node<'_, '_>, text: &str) -> Area {
    let (x, y, size) = (number(node, "x"), number(node, "y"), number(node, "font-size"));
    let advance = |c| if ('\u{3000}'..='\u{9fff}').contains(&c) { 1.0 } else { 0.6021 };
    let half = text.chars().map(advance).sum::<f64>() * size / 2.0;
    Area::of(&[(x - half, y - 0.77 * size), (x + half, y + 0.24 * size)])
}

impl Drawing {
    pub fn read(svg: &str) -> Self {
        let document = Document::parse(svg).unwrap();
        let root = document.root_element();
        let page = Area::of(&[(0.0, 0.0), (number(root, "width"), number(root, "height"))]);
        let (mut texts, mut strokes) = (Vec::new(), Vec::new());
        for node in root.children().filter(Node::is_element) {
            let class = node.attribute("class").unwrap_or_default().to_owned();
            let mut points = match node.tag_name().name() {
                "title" | "style" => continue,
                "rect" if class == "page" => continue,
                "text" => {
                    let text = node.text().unwrap_or_default();
                    texts.push((text.to_owned(), ink(node, text)));
                    continue;
                }
                "rect" => {
                    let [x, y, width, height] =
                        ["x", "y", "width", "height"].map(|a| number(node, a));
                    Area::of(&[(x, y), (x + width, y + height)]).corners().into()
                }
                "polygon" => node.attribute("points").unwrap().split(' ').map(pair).collect(),
                "path" => follow(node.attribute("d").unwrap()),
                other => panic!("an element <{other}> in a picture"),
            };
            assert!(class != "part" || texts.is_empty(), "a box is painted over a text");
            if !node.has_tag_name("path") {
                points.push(points[0]);
            }
            strokes.push(Stroke { class, area: Area::of(&points), points });
        }
        Self { page, texts, strokes }
    }

    /// Reads a picture, and fails unless it is clear.
    #[track_caller]
    pub fn clear(svg: &str) -> Self {
        let drawing = Self::read(svg);
        assert_eq!(drawing.fault(), None, "\n{svg}");
        drawing
    }

    /// A text on a line or on a text, a line through a box, boxes that overlap, or anything that is
    /// off the page.
    pub fn fault(&self) -> Option<String> {
        for (index, (text, area)) in self.texts.iter().enumerate() {
            if let Some((other, _)) = self.texts[..index].iter().find(|(_, a)| a.meets(*area)) {
                return Some(format!("{text} lies on {other} at {area:?}"));
            }
            if let Some(stroke) = self.strokes.iter().find(|stroke| stroke.cuts(area.grown(1.0))) {
                return Some(format!("{text} lies on a {} at {area:?}", stroke.class));
            }
        }
        for part in self.of_class(&["part", "partial"]) {
            let others = self.strokes.iter().filter(|&other| !std::ptr::eq(other, part));
            if let Some(other) = others.into_iter().find(|other| other.cuts(part.area.grown(-2.5)))
            {
                return Some(format!("a {} runs through the box at {:?}", other.class, part.area));
            }
        }
        let mut areas = self.texts.iter().map(|t| t.1).chain(self.strokes.iter().map(|s| s.area));
        areas
            .find(|&area| !self.page.encloses(area))
            .map(|area| format!("{area:?} is off the page"))
    }

    pub fn of_class(&self, classes: &'static [&str]) -> impl Iterator<Item = &Stroke> {
        self.strokes.iter().filter(|stroke| classes.contains(&&*stroke.class))
    }

    /// The places of the texts that read `text`.
    pub fn places(&self, text: &str) -> Vec<Area> {
        self.texts.iter().filter(|(other, _)| other == text).map(|&(_, area)| area).collect()
    }

    /// The first text in the box whose edge `point` is on.
    pub fn box_at(&self, point: Point) -> Option<&str> {
        let part = self.of_class(&["part", "partial"]).find(|p| p.area.grown(0.3).holds(point))?;
        self.texts.iter().find(|(_, area)| part.area.encloses(*area)).map(|(text, _)| &**text)
    }

    /// The boxes at the ends of each line of a class, as `from>to`, sorted. A loose end is `.`.
    pub fn joints(&self, classes: &'static [&str]) -> Vec<String> {
        let joint =
            |line: &Stroke| line.ends().map(|end| self.box_at(end).unwrap_or(".")).join(">");
        let mut joints: Vec<String> = self.of_class(classes).map(joint).collect();
        joints.sort();
        joints
    }
}

#[test]
fn the_check_finds_each_kind_of_fault() {
    let label = r#"<text x="50" y="50" font-size="12">label</text>"#;
    let cases = [
        (r#"<path class="wire" d="M0,47 L99,47"/>"#, Some("label lies on a wire")),
        (r#"<path class="wire" d="M0,0 C50,0 50,99 99,99"/>"#, Some("label lies on a wire")),
        (r#"<text x="68" y="55" font-size="12">x</text>"#, Some("label lies on x")),
        (r#"<text x="99" y="9" font-size="12">x</text>"#, Some("off the page")),
        (
            r#"<rect class="part" x="1" y="1" width="20" height="20"/><path d="M0,9 L30,9"/>"#,
            Some("runs through the box"),
        ),
        (r#"<path class="wire" d="M0,55 L99,55"/>"#, None),
    ];
    for (more, expected) in cases {
        let fault =
            Drawing::read(&format!(r#"<svg width="100" height="100">{more}{label}</svg>"#)).fault();
        assert_eq!(fault.is_some(), expected.is_some(), "{more}");
        assert!(fault.unwrap_or_default().contains(expected.unwrap_or_default()), "{more}");
    }
}
