//! A scene as SVG.
//!
//! The picture brings its own background, so it is readable on a page of any colour, and turns
//! dark where the viewer prefers that. It has no script, link or id, and its style touches only
//! itself, so any number of pictures can be pasted into one page.

use super::scene::{Fill, Font, Item, Line, Pen, Point, Scene};
use super::text::markup;

const MARGIN: f64 = 14.0;

/// The length of the head of an arrow.
const HEAD: f64 = 8.0;

/// The colours of a picture or a report, on a light page and on a dark one.
pub(super) struct Palette {
    pub(super) page: &'static str,
    pub(super) ink: &'static str,
    pub(super) faint: &'static str,
    pub(super) rule: &'static str,
    pub(super) part: &'static str,
    pub(super) accent: &'static str,
    pub(super) hook: &'static str,
}

const LIGHT: Palette = Palette {
    page: "#ffffff",
    ink: "#1f2328",
    faint: "#59636e",
    rule: "#d8dee4",
    part: "#e7f0fc",
    accent: "#0a58b8",
    hook: "#a34500",
};

const DARK: Palette = Palette {
    page: "#0d1117",
    ink: "#e6edf3",
    faint: "#9ea7b3",
    rule: "#30363d",
    part: "#172b45",
    accent: "#79b8ff",
    hook: "#f5ad66",
};

/// The rules that `colours` makes of each palette, the dark ones for viewers who prefer them.
pub(super) fn themed(colours: impl Fn(&Palette) -> String) -> String {
    format!("{}@media (prefers-color-scheme:dark){{\n{}}}\n", colours(&LIGHT), colours(&DARK))
}

const STYLE: &str = "\
.markov text{font-family:'DejaVu Sans Mono',Menlo,Consolas,'Liberation Mono',monospace;\
text-anchor:middle;white-space:pre}
.markov .name{font-weight:bold}
.markov path{fill:none;stroke-width:1.4;stroke-linecap:round;stroke-linejoin:round}
.markov .wires{stroke-width:3.2}
.markov .hook{stroke-width:1.9;stroke-dasharray:.1 4}
.markov .hooks{stroke-width:3.4;stroke-dasharray:.1 6}
.markov .arrow,.markov .grid{stroke-width:1.1}
.markov .series{stroke-width:2}
.markov .part,.markov .partial{stroke-width:1.3}
.markov .partial{stroke-dasharray:5 3}
.markov .frame{fill:none}
";

fn colours(palette: &Palette) -> String {
    let Palette { page, ink, faint, rule, part, accent, hook } = palette;
    format!(
        ".markov .page{{fill:{page}}}.markov text,.markov .dot,.markov .head{{fill:{ink}}}\n\
         .markov path{{stroke:{ink}}}.markov .hook,.markov .hooks{{stroke:{hook}}}\n\
         .markov .grid{{stroke:{rule}}}.markov .series{{stroke:{accent}}}\n\
         .markov .part,.markov .partial{{fill:{part};stroke:{accent}}}\
         .markov .frame{{stroke:{faint}}}\n\
         .markov .note{{fill:{faint}}}.markov .place{{fill:{hook}}}\
         .markov .tag,.markov .mark{{fill:{accent}}}\n"
    )
}

/// The scene as a document. `title` is what a screen reader says for it.
pub(super) fn render(mut scene: Scene, title: &str) -> String {
    scene.join_lines();
    let page = scene.bounds().grown(MARGIN, MARGIN);
    let scene = scene.mapped(|p| p.moved(-page.min.x, -page.min.y));
    let (width, height) = (page.width().ceil(), page.height().ceil());
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"markov\" role=\"img\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <title>{}</title>\n<style>\n{STYLE}{}</style>\n\
         <rect class=\"page\" width=\"{width}\" height=\"{height}\" rx=\"8\"/>\n",
        markup(title),
        themed(colours),
    );
    let mut items: Vec<&Item> = scene.items().iter().collect();
    items.sort_by_key(|item| match item {
        Item::Line(line) => 1 + u8::from(line.pen != Pen::Grid),
        Item::Rounded(Fill::Frame, ..) | Item::Polygon(Fill::Frame, _) => 0,
        Item::Rounded(..) | Item::Polygon(..) => 3,
        Item::Text(..) => 4,
    });
    out.extend(items.into_iter().map(element));
    out + "</svg>\n"
}

/// The width of a document that [`render`] made.
pub(super) fn width(svg: &str) -> f64 {
    let value = svg.split_once(" width=\"").and_then(|(_, rest)| rest.split('"').next());
    value.and_then(|value| value.parse().ok()).unwrap_or_default()
}

/// A coordinate, to a tenth. The bias keeps a tie from going either way with the last bit.
fn short(value: f64) -> f64 {
    (value * 10.0 + 0.001).round() / 10.0 + 0.0
}

fn pair(p: Point) -> String {
    format!("{},{}", short(p.x), short(p.y))
}

fn polygon(class: &str, corners: &[Point]) -> String {
    let corners: Vec<String> = corners.iter().copied().map(pair).collect();
    format!("<polygon class=\"{class}\" points=\"{}\"/>\n", corners.join(" "))
}

fn element(item: &Item) -> String {
    let class = |fill: &Fill| match fill {
        Fill::Part => "part",
        Fill::Partial => "partial",
        Fill::Frame => "frame",
        Fill::Dot => "dot",
        Fill::Mark => "mark",
    };
    match item {
        Item::Line(line) => path(line),
        Item::Polygon(fill, corners) => polygon(class(fill), corners),
        Item::Rounded(fill, rect, radius) => {
            let [x, y, width, height] =
                [rect.min.x, rect.min.y, rect.width(), rect.height()].map(short);
            format!(
                "<rect class=\"{}\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" \
                 rx=\"{radius}\"/>\n",
                class(fill)
            )
        }
        Item::Text(font, rect, line) => {
            let class = match font {
                Font::Name => "name",
                Font::Label => "label",
                Font::Hook => "place",
                Font::Tag => "tag",
                Font::Note => "note",
            };
            let (size, centre) = (font.size(), rect.centre());
            let (x, y) = (short(centre.x), short(centre.y + 0.33 * size));
            let line = markup(line);
            format!(
                "<text class=\"{class}\" x=\"{x}\" y=\"{y}\" font-size=\"{size}\">{line}</text>\n"
            )
        }
    }
}

fn path(line: &Line) -> String {
    let class = match line.pen {
        Pen::Wire => "wire",
        Pen::Wires => "wires",
        Pen::Hook => "hook",
        Pen::Hooks => "hooks",
        Pen::Arrow => "arrow",
        Pen::Grid => "grid",
        Pen::Series => "series",
    };
    let mut steps = format!("M{}", pair(line.start));
    let (mut tail, mut tip) = (line.start, line.start);
    for segment in &line.segments {
        (tail, tip) = (segment.controls.map_or(tip, |[_, second]| second), segment.end);
        steps += &match segment.controls {
            Some([first, second]) => format!(" C{} {} {}", pair(first), pair(second), pair(tip)),
            None => format!(" L{}", pair(tip)),
        };
    }
    let mut out = format!("<path class=\"{class}\" d=\"{steps}\"/>\n");
    if line.pen == Pen::Arrow {
        let base = tip.towards(tail, HEAD);
        let (x, y) = (0.38 * (tip.y - base.y), 0.38 * (base.x - tip.x));
        out += &polygon("head", &[tip, base.moved(x, y), base.moved(-x, -y)]);
    }
    out
}
