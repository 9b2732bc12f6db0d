//! `alphabet!`, `hooks!` and `#[derive(Alphabet)]`. A faulty declaration still declares its type,
//! so one mistake gives one error.

mod check;
mod derive;
mod expand;
mod parse;

pub(crate) use derive::derive;

use proc_macro2::TokenStream;
use syn::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Alphabet,
    Hooks,
}

pub(crate) fn declare(input: TokenStream, sort: Sort) -> TokenStream {
    match syn::parse2::<parse::Declaration>(input) {
        Ok(mut declaration) => {
            let fault = check::repair(&mut declaration, sort);
            let mut output = fault.map(Error::into_compile_error).unwrap_or_default();
            output.extend(expand::expand(&declaration, sort));
            output
        }
        Err(error) => error.into_compile_error(),
    }
}
