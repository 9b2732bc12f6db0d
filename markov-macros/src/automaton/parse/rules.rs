//! Rules: `source if guard -> target: left / right @ weight earn name @ amount`, and blocks.

use super::super::syntax::{Element, Move, Rule, Source, Target};
use super::{KEYWORDS, block, keyword, scope::Scope, statements};
use crate::number::Number;
use crate::rounding::{self, Suspect};
use crate::tokens::{Tokens, advice};
use proc_macro2::Delimiter;
use quote::quote;
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{Expr, FieldValue, Result, Token};

/// The most entries of a tuple and summands of a sum that the typed layer can address.
const MAX_ENTRIES: usize = 12;

impl Scope {
    fn rules(&mut self, tokens: &Tokens) -> Result<Vec<Rule>> {
        let rule = |scope: &mut Self, statement: &Tokens| match keyword(statement) {
            Some("idle") | None => scope.rule(statement),
            Some(word) => Err(statement.slice(..1).error(format!("`{word}` cannot be in a block"))),
        };
        self.nested(|scope| statements(tokens).iter().map(|s| rule(scope, s)).collect())
    }

    pub(super) fn rule(&mut self, statement: &Tokens) -> Result<Rule> {
        if statement.is(0, "let") {
            let mut binding =
                Tokens::new(quote!(#statement;), statement.span()).parse("a binding")?;
            rounding::refuse_in(&binding, Suspect::Literals)?;
            self.visit_stmt_mut(&mut binding);
            return Ok(Rule::Let(Box::new(binding)));
        }
        self.nested(|scope| match block(statement) {
            Some(at) => scope.block(statement, at),
            None => scope.line(statement),
        })
    }

    fn block(&mut self, statement: &Tokens, at: usize) -> Result<Rule> {
        let body = statement.group(at, Delimiter::Brace).unwrap_or_else(|| statement.slice(..0));
        let head = statement.slice(1..at);
        if statement.is(at.saturating_sub(2), "=>") {
            self.guarded(&statement.slice(..at - 2), |scope| scope.rules(&body))
        } else if statement.is(0, "for") {
            let (pattern, values) = head.both_sides("in", "for x in values")?;
            let values = Box::new(self.expr(&values, "the values")?);
            Ok(Rule::For(Box::new(self.pattern(&pattern)?), values, self.rules(&body)?))
        } else if statement.is(0, "if") {
            let (condition, then) = self.nested(|scope| {
                Ok::<_, syn::Error>((scope.expr(&head, "a condition")?, scope.rules(&body)?))
            })?;
            let other = statement.slice(at + 2..);
            let other = match other.only_group(Delimiter::Brace) {
                Some(rules) => rules,
                None if other.is(0, "if") || !statement.is(at + 1, "else") => other,
                None => return Err(other.error("expected `else { rules }`")),
            };
            Ok(Rule::If(Box::new(condition), then, self.rules(&other)?))
        } else if self.listed {
            Err(statement.slice(..1).error("`on` needs a `state` that is a Rust value"))
        } else {
            Ok(Rule::On(Box::new(self.expr(&head, "a value")?), self.rules(&body)?))
        }
    }

    fn line(&mut self, statement: &Tokens) -> Result<Rule> {
        let (head, tail) = statement.cut("->");
        if head.is_only("else") && tail.is_some() {
            return Err(head.error("`else` follows a block: `if condition { .. } else { .. }`"));
        }
        if keyword(statement) == Some("idle") {
            let rest = statement.slice(1..);
            if tail.is_some() || !(rest.is_empty() || rest.is(0, "@") || rest.is(0, "earn")) {
                return Err(statement.error("expected `idle;` or `idle @ weight;`"));
            }
            return self.step(&rest, Some(Target::Update(Vec::new())));
        }
        let tail = tail.filter(|_| !statement.is(0, "for")).ok_or_else(|| not_a_rule(statement))?;
        if let Some(at) = tail.find("->") {
            return Err(tail.slice(at..at + 2).error("a second `->`; end each rule with `;`"));
        }
        self.guarded(&head, |scope| Ok(vec![scope.step(&tail, None)?]))
    }

    /// The rules that `body` gives, under `source if guard`. Either part may be left out.
    fn guarded(
        &mut self,
        head: &Tokens,
        body: impl FnOnce(&mut Self) -> Result<Vec<Rule>>,
    ) -> Result<Rule> {
        let (source, guard) = head.cut("if");
        let source = if source.is_empty() || source.is_only("_") {
            None
        } else if self.listed {
            let states = source.split("|").into_iter().map(|state| self.state(&state));
            Some(Source::Among(states.collect::<Result<_>>()?))
        } else {
            Some(Source::Matching(Box::new(self.source(&source, guard.is_some())?)))
        };
        let guard =
            guard.map(|guard| self.expr(&guard, "a condition").map(Box::new)).transpose()?;
        Ok(match (source, guard) {
            (Some(source), guard) => Rule::From(source, guard, body(self)?),
            (None, guard) => {
                let guard = guard.unwrap_or_else(|| syn::parse_quote!(true));
                Rule::If(guard, body(self)?, Vec::new())
            }
        })
    }

    /// What follows the `->`, or the `idle`, which has its target already.
    fn step(&mut self, tokens: &Tokens, target: Option<Target>) -> Result<Rule> {
        // A target may be a state called `earn`.
        let skipped = usize::from(target.is_none());
        let pieces = tokens.slice(skipped..).split("earn");
        let (head, weight) = tokens.slice(..skipped + pieces[0].len()).cut("@");
        let (written, signals) = head.cut(":");
        if let Some(signals) = weight.as_ref().and_then(|weight| weight.cut(":").1) {
            return Err(signals.error("the signals come first: `-> to: left / right @ weight`"));
        }
        let stays = written.only_group(Delimiter::Brace).is_some_and(|fields| fields.is_empty());
        let target = match target {
            Some(target) => target,
            None if stays => Target::Update(Vec::new()),
            None => self.target(&written)?,
        };
        let (left, right) = match signals {
            None => (Element::Idle(written.span()), Element::Idle(written.span())),
            Some(signals) => match &signals.split("/")[..] {
                [left, right] => (self.element(left, false)?, self.element(right, false)?),
                _ => {
                    return Err(signals.error(
                        "expected `left / right`: a signal for each side, with `eps` for none",
                    ));
                }
            },
        };
        let weight = self.weight(weight.as_ref())?.unwrap_or_else(Number::one);
        let earnings = pieces[1..].iter().map(|earning| {
            let (reward, amount) = earning.cut("@");
            Ok((self.reward(&reward)?, self.amount(amount.as_ref())?))
        });
        let earnings = earnings.collect::<Result<_>>()?;
        Ok(Rule::Move(Box::new(Move { target, left, right, weight, earnings })))
    }

    pub(super) fn target(&mut self, tokens: &Tokens) -> Result<Target> {
        if self.listed {
            return self.state(tokens).map(Target::Listed);
        }
        // Statements and then a value are a block of Rust, not a list of fields.
        let is_block = |list: &Tokens| list.find(";").is_some() && !list.is(list.len() - 1, ";");
        let Some(list) = tokens.only_group(Delimiter::Brace).filter(|list| !is_block(list)) else {
            if self.has_variables {
                return Err(tokens.error("name the variables that change, as in `{ n: n + 1 }`"));
            }
            return Ok(Target::Value(unparenthesised(self.expr(tokens, "a state")?)));
        };
        let fields = Punctuated::<FieldValue, Token![,]>::parse_terminated.parse2(quote!(#list));
        let mut fields = fields.map_err(|error| {
            match list.entries().iter().find(|e| !e.is(1, ":") && e.len() > 1) {
                Some(entry) => entry.error("expected `field: value`"),
                None => error,
            }
        })?;
        for (at, field) in fields.iter().enumerate() {
            if fields.iter().take(at).any(|earlier| earlier.member == field.member) {
                return Err(syn::Error::new_spanned(&field.member, "this field is updated twice"));
            }
        }
        fields.iter().try_for_each(|field| rounding::refuse(&field.expr, Suspect::Literals))?;
        fields.iter_mut().for_each(|field| self.visit_expr_mut(&mut field.expr));
        Ok(Target::Update(fields.into_iter().collect()))
    }

    /// A signal, or a pattern of hooks. A lone word is a member of the interface, unless the
    /// definition has bound it as a variable.
    pub(super) fn element(&mut self, tokens: &Tokens, hook: bool) -> Result<Element> {
        let span = tokens.span();
        let word = tokens.ident(0).map(ToString::to_string).unwrap_or_default();
        let summand = word.strip_prefix("in").and_then(|number| number.parse().ok());
        let summand = summand.filter(|k| (1..=MAX_ENTRIES).contains(k));
        if let (Some(k), Some(inner)) =
            (summand, tokens.slice(1..).only_group(Delimiter::Parenthesis))
        {
            let inner = if inner.find(",").is_some() { tokens.slice(1..) } else { inner };
            return Ok(Element::Summand(k, Box::new(self.element(&inner, hook)?), span));
        }
        if let Some(inner) = tokens.only_group(Delimiter::Parenthesis) {
            let entries = inner.entries();
            if entries.len() > MAX_ENTRIES {
                return Err(tokens.error(format!("a tuple has at most {MAX_ENTRIES} entries")));
            } else if entries.len() != 1 {
                let entries = entries.iter().map(|entry| self.element(entry, hook));
                return Ok(Element::Tuple(entries.collect::<Result<_>>()?, span));
            }
        }
        match tokens.ident(0).filter(|_| tokens.len() == 1) {
            Some(_) if hook && word == "_" => Ok(Element::Any(span)),
            Some(member) if hook => Ok(Element::Member(member.clone())),
            None if hook => {
                Err(tokens.error("expected a hook: `p`, `(p, q)`, `in1(p)`, `()` or `_`"))
            }
            Some(_) if word == "_" => {
                Err(tokens.error("a move has one signal; for any of several, use `for`"))
            }
            Some(_) if word == "eps" || word == "ε" => Ok(Element::Idle(span)),
            Some(member) if !self.sees(member) && !["true", "false"].contains(&&*word) => {
                Ok(Element::Member(member.clone()))
            }
            _ => Ok(Element::Rust(unparenthesised(self.expr(tokens, "a signal")?))),
        }
    }
}

/// Parentheses may be there for the macro's sake, and rustc would call them needless.
fn unparenthesised(value: Expr) -> Box<Expr> {
    match value {
        Expr::Paren(inner) => inner.expr,
        value => Box::new(value),
    }
}

fn not_a_rule(statement: &Tokens) -> syn::Error {
    let word = statement.ident(0).map(ToString::to_string).unwrap_or_default();
    let advice = advice(&word, &KEYWORDS.map(str::to_owned));
    match &*word {
        "match" => statement.slice(..1).error("rules are chosen by `on value { pattern -> .. }`"),
        "if" | "for" | "on" => statement.error(format!("expected `{word} .. {{ rules }}`")),
        _ if advice.ends_with('?') => {
            statement.slice(..1).error(format!("unknown declaration `{word}`; {advice}"))
        }
        _ => statement.error("expected a rule, as in `from -> to: left / right @ weight;`"),
    }
}
