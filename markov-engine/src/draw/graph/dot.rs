//! A state graph in Graphviz's language. States go by number; the user's names are only ever the
//! quoted text of labels.

use super::Graph;
use crate::draw::text;

/// Some readers take no quoted string over 16 KiB, so a long one is written as a sum of pieces.
const PIECE: usize = 1000;

fn quoted<S: AsRef<str>>(lines: impl IntoIterator<Item = S>) -> String {
    let (mut out, mut length) = (String::from('"'), 0);
    for (index, line) in lines.into_iter().enumerate() {
        if index > 0 {
            out += "\\n";
        }
        for c in line.as_ref().chars() {
            length += 1;
            if length % PIECE == 0 {
                out += "\" + \"";
            }
            out += &text::dot(c.encode_utf8(&mut [0; 4]));
        }
    }
    out + "\""
}

impl Graph {
    pub(in crate::draw) fn to_dot(&self) -> String {
        let mut out = String::from(
            "digraph {\n  rankdir=LR;\n  node [shape=box, style=rounded, fontname=monospace];\n  \
             edge [fontname=monospace];\n",
        );
        let (left, right) = (&self.interfaces.left, &self.interfaces.right);
        let wires =
            (!left.is_one() || !right.is_one()).then(|| format!("left {left}; right {right}"));
        if wires.is_some() || !self.caption.is_empty() {
            out += &format!("  label={};\n", quoted(wires.iter().chain(&self.caption)));
        }
        for (state, vertex) in self.vertices.iter().enumerate() {
            let label = quoted([&vertex.name].into_iter().chain(&vertex.labels));
            let style = if vertex.partial { ", style=\"rounded,dashed\"" } else { "" };
            out += &format!("  s{state} [label={label}{style}];\n");
            if vertex.initial {
                let chance = vertex.chance.as_ref().map(|p| format!(" [label={}]", quoted([p])));
                out += &format!("  start{state} [shape=point, label=\"\"];\n");
                out += &format!("  start{state} -> s{state}{};\n", chance.unwrap_or_default());
            }
            for (side, hooks) in ["top", "bottom"].into_iter().zip(&vertex.hooks) {
                if !hooks.is_empty() {
                    let label = quoted([format!("{side} {}", hooks.join(", "))]);
                    let (hook, state) = (format!("{side}{state}"), format!("s{state}"));
                    let (from, to) = if side == "top" { (&hook, &state) } else { (&state, &hook) };
                    out += &format!("  {hook} [shape=plaintext, label={label}];\n");
                    out += &format!("  {from} -> {to} [style=dotted, arrowhead=none];\n");
                }
            }
        }
        for arrow in &self.arrows {
            out +=
                &format!("  s{} -> s{} [label={}];\n", arrow.from, arrow.to, quoted(&arrow.labels));
        }
        out + "}\n"
    }
}
