//! Signals as expressions and hooks as patterns. A lone word becomes a variant of the set that the
//! compiler finds at its place in the interface.

use super::super::syntax::{Element, Hooks};
use super::{Expander, code};
use crate::interface::Interface;
use crate::tokens::{hidden, private};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote_spanned};

/// The factors of `ty`, for a tuple of `count` entries at `span`.
fn factors(ty: &TokenStream, count: usize, span: Span) -> Vec<TokenStream> {
    let (private, mut rest) = (private(span), ty.clone());
    let factor = |left: usize| {
        let wires = quote_spanned!(hidden(span)=> <#rest as #private::Wires<#left>>);
        rest = quote_spanned!(hidden(span)=> #wires::Rest);
        quote_spanned!(hidden(span)=> #wires::First)
    };
    (1..=count).rev().map(factor).collect()
}

fn summand(ty: &TokenStream, k: usize, span: Span) -> TokenStream {
    let private = private(span);
    quote_spanned!(hidden(span)=> <#ty as #private::Summands<#k>>::At)
}

impl Expander<'_> {
    pub(super) fn signal(&self, signal: &Element, side: &Interface) -> TokenStream {
        self.signal_of(signal, &side.ty, &side.factors)
    }

    /// `written` has the factors of `ty` as the user wrote them, where that is known.
    fn signal_of(&self, signal: &Element, ty: &TokenStream, written: &[String]) -> TokenStream {
        match signal {
            Element::Idle(span) | Element::Any(span) => {
                quote_spanned!(hidden(*span)=> ::markov_algebra::Eps)
            }
            Element::Rust(value) => code!(#value),
            Element::Member(variable) if self.has_no_members(written) => code!(#variable),
            Element::Member(member) => quote_spanned!(hidden(member.span())=> <#ty>::#member),
            Element::Tuple(entries, span) => {
                let types = factors(ty, entries.len(), *span);
                let each = entries.iter().zip(&types).enumerate().map(|(at, (entry, ty))| {
                    let aligned = written.len() == entries.len();
                    self.signal_of(entry, ty, if aligned { &written[at..=at] } else { &[] })
                });
                quote_spanned!(hidden(*span)=> (#(#each),*))
            }
            Element::Summand(k, inner, span) => {
                let inner = self.signal_of(inner, &summand(ty, *k, *span), &[]);
                let injection = format_ident!("in{k}", span = hidden(*span));
                quote_spanned!(hidden(*span)=> ::markov_algebra::Summand::<#ty>::#injection(#inner))
            }
        }
    }

    /// Whether this is one wire of `bool` or of integers, on which a word can only be a variable.
    fn has_no_members(&self, written: &[String]) -> bool {
        written == ["bool"] || self.definition.ranges.iter().any(|(set, _)| set.factors == written)
    }

    pub(super) fn hooks(&self, hooks: &Hooks) -> TokenStream {
        let (ty, private) = (&hooks.interface.ty, &self.private);
        let arms = hooks.arms.iter().map(|(patterns, target)| {
            let (patterns, target) = (patterns.iter().map(|p| pattern(p, ty)), self.target(target));
            code!(#(#patterns)|* => #target,)
        });
        let choice = quote_spanned!(hidden(hooks.span)=> match hook { #(#arms)* });
        code!(#private::Hooked::<#ty, _>::by(|hook| { #[deny(unreachable_patterns)] #choice }))
    }
}

/// Products nest to the right, and so do sums, with every summand wrapped.
fn pattern(hook: &Element, ty: &TokenStream) -> TokenStream {
    match hook {
        Element::Member(member) => quote_spanned!(member.span()=> <#ty>::#member),
        Element::Tuple(entries, span) => {
            let types = factors(ty, entries.len(), *span);
            let each = entries.iter().zip(&types).map(|(entry, ty)| pattern(entry, ty));
            let nested = each.rev().reduce(|rest, first| quote_spanned!(*span=> (#first, #rest)));
            nested.unwrap_or_else(|| quote_spanned!(*span=> ()))
        }
        Element::Summand(k, inner, span) => {
            let choice = quote_spanned!(*span=> ::markov_algebra::__private::Choice);
            let inner = pattern(inner, &summand(ty, *k, *span));
            let first = quote_spanned!(*span=> #choice::First(#inner));
            (1..*k).fold(first, |later, _| quote_spanned!(*span=> #choice::Later(#later)))
        }
        Element::Any(span) | Element::Idle(span) => quote_spanned!(*span=> _),
        Element::Rust(_) => code!(_),
    }
}
