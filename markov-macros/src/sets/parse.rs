//! `pub Name { a, b }` and `pub Name: integer`, with attributes.

use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Ident, Result, Token, Visibility, braced};

syn::custom_keyword!(integer);

pub(super) struct Declaration {
    pub(super) attributes: Vec<Attribute>,
    pub(super) visibility: Visibility,
    pub(super) name: Ident,
    /// `None` for the integers.
    pub(super) members: Option<Vec<Member>>,
}

pub(super) struct Member {
    pub(super) attributes: Vec<Attribute>,
    pub(super) name: Ident,
}

impl Parse for Member {
    fn parse(input: ParseStream) -> Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        let name: Ident = input.parse()?;
        let name = if name == "ε" { Ident::new("eps", name.span()) } else { name };
        Ok(Self { attributes, name })
    }
}

impl Parse for Declaration {
    fn parse(input: ParseStream) -> Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        let (visibility, name) = (input.parse()?, input.parse()?);
        let members = if input.parse::<Option<Token![:]>>()?.is_some() {
            input.parse::<integer>()?;
            None
        } else {
            let list;
            braced!(list in input);
            Some(list.parse_terminated(Member::parse, Token![,])?.into_iter().collect())
        };
        Ok(Self { attributes, visibility, name, members })
    }
}
