//! The procedural macros of `markov-algebra`, which documents them. Depend on that crate.
//!
//! Each macro parses, checks and expands, and expanding cannot fail. They hold no mathematics:
//! they emit calls to the typed layer, placed at the user's tokens so that its errors show there.

mod automaton;
mod expr;
mod interface;
mod number;
mod rounding;
mod sets;
mod tokens;

use proc_macro::TokenStream;
use tokens::Tokens;

fn run(
    input: TokenStream,
    macro_: impl FnOnce(&Tokens) -> syn::Result<proc_macro2::TokenStream>,
) -> TokenStream {
    let tokens = Tokens::new(input.into(), proc_macro2::Span::call_site());
    macro_(&tokens).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Declares an alphabet: the signals of one wire.
#[proc_macro]
pub fn alphabet(input: TokenStream) -> TokenStream {
    sets::declare(input.into(), sets::Sort::Alphabet).into()
}

/// Declares a set of hooks.
#[proc_macro]
pub fn hooks(input: TokenStream) -> TokenStream {
    sets::declare(input.into(), sets::Sort::Hooks).into()
}

/// Makes the values of an enum or a struct, with `eps`, an alphabet.
#[proc_macro_derive(Alphabet)]
pub fn derive_alphabet(input: TokenStream) -> TokenStream {
    sets::derive(input.into()).into()
}

/// Defines an automaton by its states and moves.
#[proc_macro]
pub fn automaton(input: TokenStream) -> TokenStream {
    run(input, automaton::compile)
}

/// Composes automata with the operations of the algebra.
#[proc_macro]
pub fn expr(input: TokenStream) -> TokenStream {
    run(input, expr::compile)
}

/// An exact fraction, written with literals.
#[proc_macro]
pub fn ratio(input: TokenStream) -> TokenStream {
    run(input, number::ratio)
}
