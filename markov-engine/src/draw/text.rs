//! The user's names and numbers as text that can be shown: visible, bounded and escaped.

use crate::base::number::{self, Rational};
use dashu_int::UBig;
use dashu_int::ops::BitTest;
use unicode_width::UnicodeWidthChar;

/// The characters of `text`, with Rust's escapes for those that XML forbids, that break a line or
/// that would reorder the text around them.
fn visible(text: &str) -> impl Iterator<Item = char> {
    text.chars().flat_map(|c| {
        let hidden = c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
        hidden.then(|| c.escape_default()).into_iter().flatten().chain((!hidden).then_some(c))
    })
}

/// The width of `text` in a font of fixed pitch.
pub(super) fn columns(text: &str) -> usize {
    visible(text).map(|c| c.width().unwrap_or(0)).sum()
}

/// `text` in at most `most` lines of `width` columns, broken at spaces where there are any. What
/// does not fit is replaced by an ellipsis.
pub(super) fn wrap(text: &str, width: usize, most: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let (mut line, mut used) = (String::new(), 0);
    for c in visible(text) {
        // Marks of no width still count for something, which bounds the length of a line.
        let quarters = (4 * c.width().unwrap_or(0)).max(1);
        if used + quarters > 4 * width {
            if lines.len() + 1 == most {
                line.pop();
                line.push('…');
                break;
            }
            let rest = line.split_off(line.rfind(' ').map_or(line.len(), |space| space + 1));
            lines.push(line.trim_end().to_owned());
            used = 4 * columns(&rest);
            line = rest;
        }
        line.push(c);
        used += quarters;
    }
    lines.push(line);
    lines
}

/// `text` in one line of at most `width` columns.
pub(super) fn clip(text: &str, width: usize) -> String {
    wrap(text, width, 1).concat()
}

/// `text` as the content of an element or a quoted attribute, in SVG or HTML.
pub(super) fn markup(text: &str) -> String {
    escaped(text, &[('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")])
}

/// `text` inside a quoted DOT label, where Graphviz reads backslashes and also entities.
pub(super) fn dot(text: &str) -> String {
    escaped(text, &[('\\', "\\\\"), ('"', "\\\""), ('&', "&amp;")])
}

fn escaped(text: &str, escapes: &[(char, &str)]) -> String {
    let mut out = String::with_capacity(text.len());
    for c in visible(text) {
        match escapes.iter().find(|(special, _)| *special == c) {
            Some((_, escape)) => out.push_str(escape),
            None => out.push(c),
        }
    }
    out
}

/// A count with its thousands set apart.
pub(super) fn thousands(count: u64) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// `1 state`, `1,024 states`.
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", thousands(count), if count == 1 { "" } else { "s" })
}

/// A positive fraction as it is, or to four digits after `≈` if that would be too long to read.
pub(super) fn weight(value: &Rational) -> String {
    const MOST_BITS: usize = 56;
    let (above, below) = (value.numerator().bit_len(), value.denominator().bit_len());
    if above + below <= MOST_BITS {
        return value.to_string();
    }
    // Scaling first keeps a number such as 1e-400 from being shown as 0.
    let scale = ((above as f64 - below as f64) * std::f64::consts::LOG10_2) as i64;
    let power = Rational::from(UBig::from(10_u8).pow(scale.unsigned_abs() as usize));
    let scaled = number::nearest(&if scale < 0 { value * power } else { value / power });
    let written = format!("{scaled:.3e}");
    let (digits, exponent) = written.split_once('e').unwrap_or((&written, "0"));
    match exponent.parse::<i64>().unwrap_or(0) + scale {
        exponent @ -3..=2 => format!("≈{:.*}", (3 - exponent) as usize, number::nearest(value)),
        exponent => format!("≈{digits}e{exponent}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_fractions_are_rounded_and_marked() {
        let cases = [
            ("19/60", "19/60"),
            ("1e-400", "≈1.000e-400"),
            ("809133376363/40887394872", "≈19.79"),
            ("0.333333333333333333333", "≈0.3333"),
            ("2.5e30", "≈2.500e30"),
        ];
        for (value, shown) in cases {
            assert_eq!(weight(&number::parse(value).unwrap()), shown);
        }
    }

    #[test]
    fn wrapping_breaks_at_spaces_and_marks_a_cut() {
        assert_eq!(wrap("(one, two, three)", 11, 3), ["(one, two,", "three)"]);
        assert_eq!(wrap("abcdefghij", 4, 2), ["abcd", "efg…"]);
        assert!(clip(&"\u{301}".repeat(10_000), 10).len() < 100);
    }
}
