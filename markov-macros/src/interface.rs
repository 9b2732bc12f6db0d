//! An interface as it is written in the macros: types joined by `*` and `+`, with `0` and `1`.

use crate::tokens::{Tokens, hidden};
use proc_macro2::{Delimiter, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::Result;

/// An interface, as a type.
#[derive(Clone)]
pub(crate) struct Interface {
    pub(crate) ty: TokenStream,
    /// The factors as they were written.
    pub(crate) factors: Vec<String>,
}

/// The pieces between the occurrences of `sign` outside any `<..>`.
pub(crate) fn split(tokens: &Tokens, sign: &str) -> Vec<Tokens> {
    let (mut pieces, mut start, mut at) = (Vec::new(), 0, 0);
    while at < tokens.len() {
        if tokens.is(at, sign) {
            pieces.push(tokens.slice(start..at));
            start = at + 1;
        }
        at = tokens.after_angles(at).unwrap_or(at + 1);
    }
    pieces.push(tokens.slice(start..));
    pieces
}

impl Interface {
    fn single(ty: TokenStream) -> Self {
        Self { factors: vec![ty.to_string()], ty }
    }

    pub(crate) fn one(span: Span) -> Self {
        Self { ty: quote_spanned!(hidden(span)=> ::markov_algebra::One), factors: Vec::new() }
    }

    pub(crate) fn parse(tokens: &Tokens) -> Result<Self> {
        let span = hidden(tokens.span());
        for sign in ["+", "*"] {
            if let [first, _, ..] = &split(tokens, sign)[..] {
                let (a, b) = (Self::parse(first)?, Self::parse(&tokens.slice(first.len() + 1..))?);
                let (x, y) = (a.ty, b.ty);
                return Ok(match sign {
                    "+" => Self::single(quote_spanned!(span=> ::markov_algebra::Plus<#x, #y>)),
                    _ => Self {
                        ty: quote_spanned!(span=> ::markov_algebra::Times<#x, #y>),
                        factors: [a.factors, b.factors].concat(),
                    },
                });
            }
        }
        if let Some(inner) = tokens.only_group(Delimiter::Parenthesis) {
            Self::parse(&inner)
        } else if tokens.is_only("1") {
            Ok(Self::one(span))
        } else if tokens.is_only("0") {
            Ok(Self::single(quote_spanned!(span=> ::markov_algebra::Zero)))
        } else {
            let form = "an interface, such as `A` or `A * B`";
            let ty = tokens.parse::<syn::Type>(form);
            let ty = ty.map_err(|_| tokens.error(format!("expected {form}")))?;
            Ok(Self::single(ty.into_token_stream()))
        }
    }
}
