//! A value over the steps, as a line on a grid.

use super::scene::{Fill, Font, Line, Pen, Scene, point};
use super::{svg, text};
use crate::answer::Estimate;
use crate::query::Query;

const WIDTH: f64 = 620.0;
const HEIGHT: f64 = 240.0;

/// The most steps that get a mark each.
const MOST_MARKS: usize = 61;

/// Evenly spaced round numbers: the multiples `first..=last` of `digit` · 10^`exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Ticks {
    first: i64,
    last: i64,
    digit: i64,
    exponent: i32,
}

impl Ticks {
    /// About five intervals that cover `low..=high`, which holds 0. They are at least `finest` long.
    fn covering(low: f64, high: f64, finest: f64) -> Self {
        let high = if low == high { 1.0 } else { high };
        let least = (high / 5.0 - low / 5.0).max(finest);
        let exponent = least.log10().floor() as i32;
        let spaced = |digit, exponent| Self { first: 0, last: 0, digit, exponent };
        let mut finer = [1, 2, 5].into_iter().map(|digit| spaced(digit, exponent));
        let mut ticks =
            finer.find(|t| t.step() >= 0.999 * least).unwrap_or(spaced(1, exponent + 1));
        // A value that passes a tick only by rounding does not need another.
        ticks.first = (low / ticks.step() + 1e-6).floor() as i64;
        ticks.last = ((high / ticks.step() - 1e-6).ceil() as i64).max(ticks.first + 1);
        ticks
    }

    fn step(self) -> f64 {
        self.digit as f64 * 10_f64.powi(self.exponent)
    }

    /// How far along the axis `value` is, from 0 to 1.
    fn share(self, value: f64) -> f64 {
        (value / self.step() - self.first as f64) / (self.last - self.first) as f64
    }

    /// Each tick's share of the axis, and its text.
    fn each(self) -> impl Iterator<Item = (f64, String)> {
        (self.first..=self.last).map(move |tick| {
            let digits = tick * self.digit;
            let label = match self.exponent {
                _ if digits == 0 => "0".to_owned(),
                -4..=6 => {
                    let decimals = (-self.exponent).max(0) as usize;
                    format!("{:.decimals$}", tick as f64 * self.step())
                }
                exponent => format!("{digits}e{exponent}"),
            };
            ((tick - self.first) as f64 / (self.last - self.first) as f64, label)
        })
    }
}

/// The steps that the line passes through: in each stretch narrower than a pixel, the first, the
/// lowest, the highest and the last, so that no swing is lost.
fn visible_steps(values: &[f64]) -> Vec<usize> {
    let stretch = values.len().div_ceil(WIDTH as usize).max(1);
    let mut steps = Vec::new();
    for start in (0..values.len()).step_by(stretch) {
        let within = (start..values.len().min(start + stretch)).filter(|&s| values[s].is_finite());
        let order = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
        steps.extend(within.clone().min_by(order).into_iter().chain(within.clone().max_by(order)));
        steps.extend(within.clone().min().into_iter().chain(within.max()));
    }
    steps.sort_unstable();
    steps.dedup();
    steps
}

/// The SVG of the answers to `query`, one for each step from 0.
pub(super) fn render(query: &Query, series: &[Estimate]) -> String {
    let (title, values): (_, Vec<f64>) =
        (query.to_string(), series.iter().map(Estimate::value).collect());
    let steps = visible_steps(&values);
    let (low, high) = steps.iter().fold((0.0_f64, 0.0_f64), |(low, high), &step| {
        (low.min(values[step]), high.max(values[step]))
    });
    let across = Ticks::covering(0.0, values.len().saturating_sub(1) as f64, 1.0);
    let up = Ticks::covering(low, high, 1e-300);

    let mut scene = Scene::default();
    for (share, label) in up.each() {
        let y = -share * HEIGHT;
        scene.draw(Line::new(Pen::Grid, point(0.0, y)).to(point(WIDTH, y)));
        scene.write(Font::Note, &label, point(-9.0 - Font::Note.extent(&label).x / 2.0, y));
    }
    for (share, label) in across.each() {
        let x = share * WIDTH;
        scene.draw(Line::new(Pen::Grid, point(x, -HEIGHT)).to(point(x, 4.0)));
        scene.write(Font::Note, &label, point(x, 16.0));
    }
    scene.write(Font::Note, "step", point(WIDTH / 2.0, 36.0));
    let heading =
        Scene::paragraph(text::wrap(&title, 72, 3).into_iter().map(|line| (Font::Name, line)));
    scene.merge(heading.above(point(WIDTH / 2.0, -HEIGHT - 14.0)));

    let at =
        |&step: &usize| point(across.share(step as f64) * WIDTH, -up.share(values[step]) * HEIGHT);
    if let Some(first) = steps.first() {
        scene.draw(steps.iter().map(at).fold(Line::new(Pen::Series, at(first)), Line::to));
    }
    if values.len() <= MOST_MARKS {
        steps.iter().for_each(|step| scene.dot(Fill::Mark, at(step), 3.0));
    }
    svg::render(scene, &format!("{title}, step by step"))
}
