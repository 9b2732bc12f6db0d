//! `automaton!`, whose states are listed or are Rust values. Both forms have the same rules: a
//! listed state is its position, and its rules run at once rather than when it is reached.

mod check;
mod expand;
mod parse;
mod syntax;

use crate::tokens::Tokens;
use proc_macro2::TokenStream;

pub(crate) fn compile(tokens: &Tokens) -> syn::Result<TokenStream> {
    let definition = parse::definition(tokens)?;
    check::definition(&definition)?;
    Ok(expand::definition(&definition))
}
