//! `expr!`. Its wiring is checked by the compiler, through the typed operations.

mod constants;
mod expand;
mod notation;
mod parse;
mod syntax;

use crate::tokens::Tokens;
use proc_macro2::TokenStream;

pub(crate) fn compile(tokens: &Tokens) -> syn::Result<TokenStream> {
    let expression = match tokens.parse::<syn::LitStr>("an expression") {
        Ok(text) => parse::expression(&notation::translate(&text)?)?,
        Err(_) => parse::expression(tokens)?,
    };
    Ok(expand::whole(&expression))
}
