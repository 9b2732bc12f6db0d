//! A slice of tokens that can be cut at Rust's operators. The macros' own syntax (`->`, `@`,
//! `[+]`) would derail a parser of Rust, so they cut first and parse the pieces after.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use std::{fmt::Display, ops::RangeBounds, rc::Rc};
use syn::parse::{Parse, Parser};
use syn::{Error, Result, spanned::Spanned};

const OPERATORS: [&str; 14] =
    ["...", "..=", "..", "::", "->", "=>", "==", "!=", "<=", ">=", "||", "&&", ">>", "<<"];

#[derive(Clone)]
pub(crate) struct Tokens {
    all: Rc<[TokenTree]>,
    start: usize,
    end: usize,
    /// Where to report, if there is no token at all.
    place: Span,
}

/// A span for generated code that errors show at `span`, and whose variables the user cannot see.
pub(crate) fn hidden(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

/// The path of the items that generated code uses.
pub(crate) fn private(span: Span) -> TokenStream {
    quote::quote_spanned!(hidden(span)=> ::markov_algebra::__private)
}

/// `&value`, lying where `value` does.
pub(crate) fn borrowed(value: &syn::Expr) -> TokenStream {
    let last = value.to_token_stream().into_iter().last().map_or(value.span(), |tree| tree.span());
    let enclosed = quote::quote_spanned!(hidden(last)=> (#value));
    quote::quote_spanned!(hidden(value.span())=> &#enclosed)
}

pub(crate) fn starts_upper(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// The advice for `name`, which is not among `known`.
pub(crate) fn advice(name: &str, known: &[String]) -> String {
    let distances = known.iter().map(|other| (strsim::osa_distance(name, other), other));
    match distances.min() {
        Some((distance, near)) if distance <= name.len() / 3 => format!("did you mean `{near}`?"),
        _ => format!("the known ones are {}", known.join(", ")),
    }
}

/// `macro_rules!` wraps what it passes on in invisible groups; one of a single token is that token.
fn unwrapped(tree: TokenTree) -> TokenTree {
    match &tree {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            let mut inner = group.stream().into_iter();
            match (inner.next(), inner.next()) {
                (Some(only), None) => unwrapped(only),
                _ => tree,
            }
        }
        _ => tree,
    }
}

impl Tokens {
    pub(crate) fn new(stream: TokenStream, place: Span) -> Self {
        let all: Rc<[TokenTree]> = stream.into_iter().map(unwrapped).collect();
        Self { start: 0, end: all.len(), all, place }
    }

    pub(crate) fn inside(group: &Group) -> Self {
        Self::new(group.stream(), group.span())
    }

    pub(crate) fn trees(&self) -> &[TokenTree] {
        &self.all[self.start..self.end]
    }

    pub(crate) fn len(&self) -> usize {
        self.end - self.start
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.start == self.end
    }

    pub(crate) fn slice(&self, range: impl RangeBounds<usize>) -> Self {
        use std::ops::Bound::{Excluded, Included};
        let start = if let Included(&start) = range.start_bound() { start } else { 0 };
        let end = match range.end_bound() {
            Included(end) => end + 1,
            Excluded(&end) => end,
            _ => self.len(),
        };
        let (start, end) = (start.min(self.len()), end.min(self.len()));
        Self { start: self.start + start, end: self.start + end, ..self.clone() }
    }

    /// The first token, or else the one before.
    pub(crate) fn span(&self) -> Span {
        let at = if self.is_empty() { self.start.saturating_sub(1) } else { self.start };
        self.all.get(at).map_or(self.place, TokenTree::span)
    }

    pub(crate) fn error(&self, message: impl Display) -> Error {
        if self.is_empty() {
            Error::new(self.span(), message)
        } else {
            Error::new_spanned(self, message)
        }
    }

    pub(crate) fn ident(&self, at: usize) -> Option<&Ident> {
        if let TokenTree::Ident(ident) = self.trees().get(at)? { Some(ident) } else { None }
    }

    pub(crate) fn group(&self, at: usize, delimiter: Delimiter) -> Option<Self> {
        match self.trees().get(at)? {
            TokenTree::Group(group) if group.delimiter() == delimiter => Some(Self::inside(group)),
            _ => None,
        }
    }

    /// The content, if all of this is one group.
    pub(crate) fn only_group(&self, delimiter: Delimiter) -> Option<Self> {
        self.group(0, delimiter).filter(|_| self.len() == 1)
    }

    fn punct(&self, at: usize) -> Option<(char, Spacing)> {
        match self.trees().get(at)? {
            TokenTree::Punct(punct) => Some((punct.as_char(), punct.spacing())),
            _ => None,
        }
    }

    /// The longest operator of several characters that starts at `at`.
    fn operator(&self, at: usize) -> Option<&'static str> {
        OPERATORS.into_iter().find(|operator| {
            operator.chars().enumerate().all(|(offset, wanted)| {
                self.punct(at + offset).is_some_and(|(found, spacing)| {
                    found == wanted && (spacing == Spacing::Joint || offset + 1 == operator.len())
                })
            })
        })
    }

    /// Whether the word or the whole operator `text` is at `at`.
    pub(crate) fn is(&self, at: usize, text: &str) -> bool {
        match (self.trees().get(at), self.operator(at)) {
            (_, Some(operator)) => operator == text,
            (Some(TokenTree::Punct(punct)), _) => text.chars().eq([punct.as_char()]),
            (Some(TokenTree::Ident(ident)), _) => ident == text,
            (Some(TokenTree::Literal(literal)), _) => literal.to_string() == text,
            _ => false,
        }
    }

    /// Whether all of this is the one token `text`.
    pub(crate) fn is_only(&self, text: &str) -> bool {
        self.len() == 1 && self.is(0, text)
    }

    /// The position after the `>` that closes a `<` at `open`.
    pub(crate) fn after_angles(&self, open: usize) -> Option<usize> {
        self.punct(open).filter(|&(first, _)| first == '<')?;
        let mut depth = 0;
        (open..self.len()).find_map(|at| {
            match self.punct(at) {
                Some(('<', _)) => depth += 1,
                Some(('>', _)) if !self.is(at - 1, "->") => depth -= 1,
                _ => {}
            }
            (depth == 0).then_some(at + 1)
        })
    }

    /// The position after the token, the operator or the `::<..>` at `at`.
    pub(crate) fn after(&self, at: usize) -> usize {
        match self.operator(at) {
            Some("::") => self.after_angles(at + 2).unwrap_or(at + 2),
            operator => at + operator.map_or(1, str::len),
        }
    }

    /// The positions at which a token or an operator starts.
    pub(crate) fn positions(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(0), |&at| Some(self.after(at))).take_while(|&at| at < self.len())
    }

    pub(crate) fn find(&self, text: &str) -> Option<usize> {
        self.positions().find(|&at| self.is(at, text))
    }

    /// What is before the first `text`, and what is after it if there is one.
    pub(crate) fn cut(&self, text: &str) -> (Self, Option<Self>) {
        match self.find(text) {
            Some(at) => (self.slice(..at), Some(self.slice(self.after(at)..))),
            None => (self.clone(), None),
        }
    }

    /// Both sides of the first `text`; without one, the error is that `form` was expected.
    pub(crate) fn both_sides(&self, text: &str, form: &str) -> Result<(Self, Self)> {
        let (before, after) = self.cut(text);
        Ok((before, after.ok_or_else(|| self.error(format!("expected `{form}`")))?))
    }

    /// The pieces between the occurrences of `text`.
    pub(crate) fn split(&self, text: &str) -> Vec<Self> {
        let mut rest = Some(self.clone());
        std::iter::from_fn(|| {
            let piece;
            (piece, rest) = rest.take()?.cut(text);
            Some(piece)
        })
        .collect()
    }

    /// The entries of a list with commas, of which one may come last.
    pub(crate) fn entries(&self) -> Vec<Self> {
        let mut entries = self.split(",");
        entries.pop_if(|last| last.is_empty());
        entries
    }

    /// Parses all of this as Rust; `what` is reported as missing if there is nothing.
    pub(crate) fn parse<T: Parse>(&self, what: &str) -> Result<T> {
        self.parse_with(what, T::parse)
    }

    pub(crate) fn parse_with<P: Parser>(&self, what: &str, parser: P) -> Result<P::Output> {
        if self.is_empty() {
            return Err(self.error(format!("expected {what}")));
        }
        // Left alone, an early end would be reported at the whole macro.
        parser.parse2(self.to_token_stream()).map_err(|error| {
            let early = error.to_string().starts_with("unexpected end of input");
            if early { self.error(error) } else { error }
        })
    }
}

impl ToTokens for Tokens {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.trees().iter().cloned());
    }
}
