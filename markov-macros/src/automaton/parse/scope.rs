//! Parses the Rust inside a definition, and notes which variables it binds and which it captures.

use super::super::syntax::{Mentions, Name};
use crate::number::Number;
use crate::tokens::{Tokens, starts_upper};
use proc_macro2::Ident;
use quote::quote_spanned;
use std::collections::HashSet;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Pat, Result};

pub(super) struct Scope {
    pub(super) listed: bool,
    /// The variables that the definition has bound at this point.
    visible: Vec<String>,
    /// Those that it binds anywhere.
    bound: HashSet<String>,
    pub(super) mentions: Mentions,
}

impl Scope {
    pub(super) fn new(listed: bool) -> Self {
        Self { listed, visible: Vec::new(), bound: HashSet::new(), mentions: Mentions::default() }
    }

    pub(super) fn finish(mut self) -> Mentions {
        // Inserting also leaves only the first mention of each.
        self.mentions.captured.retain(|name| self.bound.insert(name.to_string()));
        self.mentions
    }

    /// Runs `parse`; the variables that it binds are not visible afterwards.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.visible.len();
        let result = parse(self);
        self.visible.truncate(outer);
        result
    }

    pub(super) fn bind(&mut self, variable: &Ident) {
        self.visible.push(variable.to_string());
        self.bound.insert(variable.to_string());
    }

    pub(super) fn sees(&self, variable: &Ident) -> bool {
        self.visible.iter().any(|name| variable == name)
    }

    pub(super) fn expr(&mut self, tokens: &Tokens, what: &str) -> Result<Expr> {
        let mut expr = tokens.parse(what)?;
        self.visit_expr_mut(&mut expr);
        Ok(expr)
    }

    pub(super) fn pattern(&mut self, tokens: &Tokens) -> Result<Pat> {
        let mut pattern = tokens.parse_with("a pattern", Pat::parse_multi_with_leading_vert)?;
        self.visit_pat_mut(&mut pattern);
        Ok(pattern)
    }

    /// The weight after an `@`, if there was one.
    pub(super) fn weight(&mut self, tokens: Option<&Tokens>) -> Result<Option<Number>> {
        tokens.map(|tokens| Number::weight(&self.expr(tokens, "a weight")?)).transpose()
    }

    /// The amount of a reward after an `@`, or else 1.
    pub(super) fn amount(&mut self, tokens: Option<&Tokens>) -> Result<Number> {
        tokens.map_or(Ok(Number::one()), |tokens| Number::new(&self.expr(tokens, "an amount")?))
    }

    pub(super) fn state(&mut self, tokens: &Tokens) -> Result<Name> {
        let name = super::name(tokens, "a state")?;
        self.mentions.states.push(name.clone());
        Ok(name)
    }
}

impl VisitMut for Scope {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        if let Pat::Ident(syn::PatIdent { ident, by_ref, mutability, subpat, .. }) = pattern {
            let plain = by_ref.is_none() && mutability.is_none() && subpat.is_none();
            if plain && starts_upper(&ident.to_string()) {
                // As a lone word, a misspelt variant would be a variable and match every state.
                *pattern = Pat::Verbatim(quote_spanned!(ident.span()=> #ident::<>));
                return;
            }
            self.bind(ident);
        }
        visit_mut::visit_pat_mut(self, pattern);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(path) if path.qself.is_none() => {
                let name = path.path.get_ident().filter(|&name| name != "self");
                let variable = name.filter(|name| !starts_upper(&name.to_string()));
                self.mentions.captured.extend(variable.cloned());
            }
            // What is called is a function, or a closure that may have no `Clone`.
            Expr::Call(call) if matches!(*call.func, Expr::Path(_)) => {
                call.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
            }
            Expr::Closure(_) | Expr::Match(_) | Expr::Block(_) | Expr::If(_) => {
                self.nested(|scope| visit_mut::visit_expr_mut(scope, expr));
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }
}
