//! Parses the Rust inside a definition, and notes which variables it binds and which it captures.

use super::super::syntax::{Mentions, Name};
use crate::number::Number;
use crate::tokens::{Tokens, starts_upper};
use proc_macro2::Ident;
use quote::quote_spanned;
use std::collections::HashSet;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Pat, Result};

#[derive(Default)]
pub(super) struct Scope {
    pub(super) listed: bool,
    /// Whether the state is declared as `state { .. }`, and so has no type that can be named.
    pub(super) has_variables: bool,
    /// The variables that the definition has bound at this point.
    visible: Vec<Ident>,
    /// How many of them, from the first, the declaration of the state has bound.
    declared: usize,
    /// Those that it binds anywhere.
    bound: HashSet<String>,
    pub(super) mentions: Mentions,
}

impl Scope {
    pub(super) fn new(listed: bool) -> Self {
        Self { listed, ..Self::default() }
    }

    /// Notes that the variables so far are those of the state.
    pub(super) fn end_declaration(&mut self) {
        self.declared = self.visible.len();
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
        self.visible.push(variable.clone());
        self.bound.insert(variable.to_string());
    }

    pub(super) fn sees(&self, variable: &Ident) -> bool {
        self.visible.contains(variable)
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

    /// The pattern before a rule's `->`. A word in it is a new variable, so `room -> ..` would
    /// silently apply in every state; it is refused where it looks like a comparison.
    pub(super) fn source(&mut self, tokens: &Tokens, guarded: bool) -> Result<Pat> {
        let outer = self.visible.len();
        let pattern = self.pattern(tokens).map_err(|error| match tokens.parse("") {
            Ok(Expr::Binary(_) | Expr::Unary(_) | Expr::MethodCall(_) | Expr::Field(_)) => {
                tokens.error("expected a pattern; write `if` before a condition")
            }
            _ => error,
        })?;
        let (before, new) = self.visible.split_at(outer);
        let (of_state, of_rules) = before.split_at(self.declared);
        let alone = tokens.len() == 1 && matches!(pattern, Pat::Ident(_)) && !guarded;
        let is_the_state = |word| !self.has_variables && of_state == std::slice::from_ref(word);
        match new.iter().find(|&word| of_rules.contains(word) || (alone && !is_the_state(word))) {
            Some(word) => Err(syn::Error::new(
                word.span(),
                format!(
                    "in a pattern, `{word}` is a new variable and matches anything; to compare \
                     with `{word}`, write a guard such as `if n == {word}`"
                ),
            )),
            None => Ok(pattern),
        }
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
