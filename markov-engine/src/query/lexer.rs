//! Splits the text of a query into tokens, and makes errors that point at one.

use super::tree::fault;
use crate::base::{Error, Result};
use std::fmt::Display;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Number,
    Quoted,
    Sign,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    /// As written, with any quotes.
    pub(super) text: &'a str,
    /// The byte at which it starts.
    pub(super) start: usize,
}

impl Token<'_> {
    /// The name between the quotes.
    pub(super) fn unquoted(&self) -> String {
        let mut letters = self.text[1..self.text.len() - 1].chars().peekable();
        let mut name = String::new();
        while let Some(letter) = letters.next() {
            let escaped = letters.next_if(|&next| letter == '\\' && matches!(next, '\\' | '"'));
            name.push(escaped.unwrap_or(letter));
        }
        name
    }
}

/// The tokens of `text`. The last is [`Kind::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<Token<'_>>> {
    const LONG_SIGNS: [&str; 5] = ["<=>", "<=", ">=", "=>", "!="];
    let mut tokens = Vec::new();
    let mut rest = skip_space(text);
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let (kind, length) = match first {
            '"' => {
                let unclosed = || error_at(text, start, "this name has no closing quote");
                (Kind::Quoted, quoted_length(rest).ok_or_else(unclosed)?)
            }
            '0'..='9' | '.' => (Kind::Number, number_length(rest)),
            _ if first.is_alphabetic() || first == '_' => {
                let end = rest.find(|c: char| !c.is_alphanumeric() && c != '_');
                (Kind::Word, end.unwrap_or(rest.len()))
            }
            _ => {
                let long = LONG_SIGNS.iter().find(|&sign| rest.starts_with(sign));
                (Kind::Sign, long.map_or(first.len_utf8(), |sign| sign.len()))
            }
        };
        tokens.push(Token { kind, text: &rest[..length], start });
        rest = skip_space(&rest[length..]);
    }
    tokens.push(Token { kind: Kind::End, text: "", start: text.trim_end().len() });
    Ok(tokens)
}

/// What follows any space and `//` comments.
fn skip_space(mut text: &str) -> &str {
    while let Some(comment) = text.trim_start().strip_prefix("//") {
        text = comment.split_once('\n').map_or("", |(_, rest)| rest);
    }
    text.trim_start()
}

fn quoted_length(text: &str) -> Option<usize> {
    let mut escaped = false;
    let closing = text.bytes().skip(1).position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    closing.map(|position| position + 2)
}

fn number_length(text: &str) -> usize {
    let mut previous = b'0';
    let inside = |&byte: &u8| {
        let exponent_sign = matches!((previous, byte), (b'e' | b'E', b'+' | b'-'));
        previous = byte;
        exponent_sign || byte.is_ascii_digit() || matches!(byte, b'.' | b'e' | b'E')
    };
    text.bytes().take_while(inside).count()
}

/// An error that shows the text around the byte `start`, with a caret under it.
pub(super) fn error_at(text: &str, start: usize, message: impl Display) -> Error {
    const AROUND: usize = 60;
    let column = text[..start].chars().count();
    let skipped = column.saturating_sub(AROUND);
    let shown = text.chars().skip(skipped).take(2 * AROUND);
    let shown: String = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
    let indent = " ".repeat(column - skipped);
    fault(format!("column {} of the query: {message}\n  {shown}\n  {indent}^", column + 1))
}
