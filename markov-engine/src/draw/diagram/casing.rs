//! Boxes and frames: an outline with a title, and wires on all four sides.

use super::block::{Block, IN, OUT, Port, span};
use super::figure::{Flow, Outline};
use crate::draw::scene::{Fill, Font, Item, Point, Rect, Scene, point};

/// The space inside a frame.
const PADDING: f64 = 12.0;

/// How much of each corner an octagon lacks.
const BEVEL: f64 = 11.0;

pub(super) enum Content {
    /// Its wires go on through the frame, in place of the frame's own in that flow.
    Passing(Block),
    /// A scene as it lies on the page.
    Enclosed(Scene),
}

/// A box, or a frame round `content`, as a block of `flow`. The ports, along that flow and across
/// it, are centred on 0; those across it end in stubs.
pub(super) fn encase(
    title: Option<&str>,
    outline: Outline,
    content: Option<Content>,
    flow: Flow,
    ports: [[Vec<Port>; 2]; 2],
) -> Block {
    let flows = [flow, flow.across()];
    let fill = if content.is_some() { Fill::Frame } else { Fill::Part };
    let (mut scene, mut passing) = match content {
        Some(Content::Passing(mut block)) => {
            let passing = (block.flow, std::mem::take(&mut block.ports));
            (block.into_scene(), Some(passing))
        }
        Some(Content::Enclosed(scene)) => (scene, None),
        None => (Scene::default(), None),
    };
    let words = title.map_or_else(Point::default, |title| Font::Name.extent(title));
    let mut rect = match (fill, outline) {
        (Fill::Frame, _) => {
            let mut rect =
                scene.bounds().grown(PADDING, PADDING).at_least(words.x + 2.0 * PADDING, 0.0);
            rect.min.y -= words.y;
            // The title stands to the left of the wires that pass through the top.
            if let Some((Flow::Sequential, [tops, _])) = &passing
                && let Some(first) = tops.first().filter(|_| title.is_some())
            {
                rect.min.x = rect.min.x.min(first.at.y - words.x - 1.75 * PADDING);
            }
            rect
        }
        (_, Outline::Funnel { .. }) => Rect::default().at_least(46.0, 52.0),
        _ => Rect::default().at_least((words.x + 20.0).max(40.0), 32.0),
    };
    let margin = if matches!(outline, Outline::Funnel { .. }) { 26.0 } else { 16.0 };
    for (own, ports) in flows.into_iter().zip(&ports) {
        if passing.as_ref().is_none_or(|(other, _)| *other != own) {
            let least =
                own.turn(point(0.0, span(&ports[IN]).max(span(&ports[OUT])) + 2.0 * margin));
            rect = rect.at_least(least.x, least.y);
        }
    }

    let mut centre = rect.centre();
    scene.add(match outline {
        Outline::Square => Item::Rounded(fill, rect, 2.0),
        Outline::Round => Item::Rounded(fill, rect, 14.0),
        Outline::Octagon => Item::Polygon(fill, octagon(rect)),
        Outline::Funnel { opposite } => {
            let narrow = &ports[0][usize::from(!opposite)];
            let sign = if opposite { -1.0 } else { 1.0 };
            let (x, wide, tip) =
                (sign * rect.width() / 2.0, rect.height() / 2.0, span(narrow) / 2.0);
            let corners = [(-x, -wide), (x, -tip), (x, tip), (-x, wide)];
            let corners = corners.map(|(x, y)| centre.moved(x, y));
            centre.x -= x - sign * 12.0;
            Item::Polygon(fill, corners.into())
        }
    });
    if fill == Fill::Frame {
        centre = rect.min.moved(PADDING + words.x / 2.0, 6.0 + words.y / 2.0);
    }
    if let Some(title) = title {
        scene.write(Font::Name, title, centre);
    }

    let mut sides = flows.into_iter().zip(ports).map(|(own, mut ports)| {
        if let Some((_, passing)) = passing.take_if(|(other, _)| *other == own) {
            return passing;
        }
        let turned = Rect { min: own.turn(rect.min), max: own.turn(rect.max) };
        for (ports, x) in ports.iter_mut().zip([turned.min.x, turned.max.x]) {
            ports.iter_mut().for_each(|port| port.at = point(x, turned.centre().y + port.at.y));
        }
        ports
    });
    let (along, across) = (sides.next().unwrap_or_default(), sides.next().unwrap_or_default());
    let scene = scene.mapped(|p| flow.across().turn(p));
    let scene = Block { flow: flow.across(), scene, ports: across }.finished();
    Block { flow, scene: scene.mapped(|p| flow.turn(p)), ports: along }
}

fn octagon(rect: Rect) -> Vec<Point> {
    let (wide, tall) = (rect.grown(0.0, -BEVEL), rect.grown(-BEVEL, 0.0));
    vec![
        wide.min,
        tall.min,
        point(tall.max.x, tall.min.y),
        point(wide.max.x, wide.min.y),
        wide.max,
        tall.max,
        point(tall.min.x, tall.max.y),
        point(wide.min.x, wide.max.y),
    ]
}
