//! Reads PRISM's property syntax by recursive descent. What PRISM has and this does not is named
//! as unsupported, and every error points at a column.

use super::build::{NO_STEPS, threshold};
use super::lexer::{Kind, Token, error_at, tokens};
use super::tree::{MAX_DEPTH, too_deep};
use super::{
    Comparison, Condition, Earned, Filter, Form, Formula, Measure, Query, Temporal, Window,
};
use crate::base::{Error, Rational, Result, number};
use crate::term::Name;
use std::fmt::Display;
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::str::FromStr;

impl FromStr for Query {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut parser = Parser { text, tokens: tokens(text)?, position: 0, depth: 0 };
        let query = if parser.eat("filter") { parser.filter()? } else { parser.unfiltered()? };
        parser.eat(";");
        match parser.peek().kind {
            Kind::End => Ok(query),
            _ => Err(parser.expected("the end of the query")),
        }
    }
}

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.parse()? {
            Query { form: Ok(Form::Truth(condition)), filter: None } => Ok(condition),
            _ => Err(error_at(text, 0, "expected a condition, with no `=?` and no filter")),
        }
    }
}

/// The binary operators, from the loosest to the tightest, as in PRISM.
const CONNECTIVES: [&str; 4] = ["=>", "<=>", "|", "&"];

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn ahead(&self, offset: usize) -> Token<'a> {
        self.tokens[(self.position + offset).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn take(&mut self, kind: Kind, what: &str) -> Result<Token<'a>> {
        let token = self.peek();
        if token.kind != kind {
            return Err(self.expected(what));
        }
        self.position += 1;
        Ok(token)
    }

    fn error(&self, token: Token<'_>, message: impl Display) -> Error {
        error_at(self.text, token.start, message)
    }

    fn unsupported(&self, what: &str, advice: &str) -> Error {
        self.error(self.peek(), format_args!("{what} is unsupported; {advice}"))
    }

    /// The error for the next token, which is not `wanted`.
    fn expected(&self, wanted: &str) -> Error {
        let token = self.peek();
        let (what, advice) = match token.text {
            "+" | "-" | "*" | "/" | "?" => ("arithmetic in a query", "compute it in Rust"),
            "{" => ("a filter in braces", "write `filter(max, query, states)`"),
            ":" => ("a named property", "leave the name out"),
            "X" | "F" | "G" | "U" | "W" => (
                "a temporal operator in this place (LTL)",
                "give each its own `P`, as in `P=? [ F P>=1 [ G \"a\" ] ]`",
            ),
            _ if token.kind == Kind::End => {
                return self.error(token, format_args!("expected {wanted}, but the query ends"));
            }
            found => {
                let found: String = found.chars().take(40).collect();
                return self.error(token, format_args!("expected {wanted}, found `{found}`"));
            }
        };
        self.unsupported(what, advice)
    }

    fn filter(&mut self) -> Result<Query> {
        self.expect("(")?;
        let token = self.peek();
        let name = match token.text {
            "&" => "forall",
            "|" => "exists",
            "+" => "sum",
            name => name,
        };
        let known = Filter::ALL.map(Filter::name).join(", ");
        let Some(filter) = Filter::ALL.into_iter().find(|filter| filter.name() == name) else {
            return Err(match token.kind {
                Kind::Word => {
                    self.unsupported(&format!("the filter `{name}`"), &format!("use {known}"))
                }
                _ => self.expected(&format!("one of {known}")),
            });
        };
        self.position += 1;
        self.expect(",")?;
        let query = self.unfiltered()?;
        let states = if self.eat(",") { self.condition()? } else { true.into() };
        self.expect(")")?;
        let query = super::filter(filter, query, states);
        query.form().map_err(|error| self.error(token, error))?;
        Ok(query)
    }

    fn unfiltered(&mut self) -> Result<Query> {
        let start = self.position;
        if let Some(operator) = self.operator()?
            && self.eat("=")
            && self.eat("?")
        {
            return Ok(Query::of(self.measure(operator)?));
        }
        self.position = start;
        Ok(self.condition()?.into())
    }

    /// `P`, `S`, `T` or `R`, with the name of a reward.
    fn operator(&mut self) -> Result<Option<(&'a str, Option<Name>)>> {
        let operator = self.peek().text;
        match operator {
            "P" | "S" | "LRA" | "T" | "R" => self.position += 1,
            _ if operator
                .strip_suffix("min")
                .or(operator.strip_suffix("max"))
                .is_some_and(|letter| matches!(letter, "P" | "R" | "T" | "LRA")) =>
            {
                let advice = "a chain has no choices, so leave out `min` or `max`";
                return Err(self.unsupported(&format!("`{operator}`"), advice));
            }
            _ => return Ok(None),
        }
        let mut name = None;
        if operator == "R" && self.eat("{") {
            if self.peek().kind == Kind::Number {
                return Err(self.unsupported("a reward by number", "give its name in quotes"));
            }
            name = Some(self.take(Kind::Quoted, "a reward's name in quotes")?.unquoted().into());
            self.expect("}")?;
        }
        if matches!(self.peek().text, "min" | "max") {
            return Err(self.unsupported("`min` or `max` here", "a chain has no choices"));
        }
        Ok(Some((operator, name)))
    }

    fn measure(&mut self, (operator, name): (&str, Option<Name>)) -> Result<Measure> {
        self.expect("[")?;
        let measure = match operator {
            "P" => self.bracketed_path()?,
            "R" => Measure::Reward(name, self.earned()?),
            "T" => Measure::StepsUntil(self.goal()?),
            _ => Measure::LongRun(self.condition()?),
        };
        self.expect("]")?;
        Ok(measure)
    }

    /// A path formula, which may stand in one pair of parentheses.
    fn bracketed_path(&mut self) -> Result<Measure> {
        let mut depth = 0_usize;
        let closing = self.tokens[self.position..].iter().position(|token| {
            depth =
                (depth + usize::from(token.text == "(")).saturating_sub((token.text == ")").into());
            depth == 0
        });
        let enclosed = closing.is_some_and(|at| self.ahead(at + 1).text == "]") && self.eat("(");
        let path = self.path()?;
        if enclosed { self.expect(")").map(|()| path) } else { Ok(path) }
    }

    fn path(&mut self) -> Result<Measure> {
        if self.eat("X") {
            return Ok(Measure::Next(self.condition()?));
        }
        let unary = matches!(self.peek().text, "F" | "G");
        let stay = if unary { true.into() } else { self.condition()? };
        let operator = self.peek().text;
        match operator {
            "F" | "G" if unary => {}
            "U" | "W" => {}
            "R" => return Err(self.unsupported("release (`a R b`)", "write `b W (a & b)`")),
            _ => return Err(self.expected("`U` or `W`, or `F`, `G` or `X` before the condition")),
        }
        self.position += 1;
        let (window, goal) = (self.window()?, self.condition()?);
        let temporal = match operator {
            "F" => Temporal::Eventually(goal),
            "G" => Temporal::Always(goal),
            "U" => Temporal::Until(stay, goal),
            _ => Temporal::WeakUntil(stay, goal),
        };
        Ok(Measure::Path(temporal, window))
    }

    fn goal(&mut self) -> Result<Condition> {
        if !self.eat("F") {
            return Err(self.error(self.peek(), "expected `F` and a target"));
        }
        if matches!(self.peek().text, "<" | "<=" | "=" | ">=" | ">" | "[") {
            return Err(self.unsupported("a step bound here", "use `C<=k`, or leave it out"));
        }
        self.condition()
    }

    fn earned(&mut self) -> Result<Earned> {
        if self.eat("S") || self.eat("LRA") {
            Ok(Earned::LongRun)
        } else if self.eat("I") {
            self.expect("=")?;
            Ok(Earned::AtStep(self.whole()?))
        } else if self.eat("C") {
            Ok(if self.eat("<=") { Earned::Within(self.whole()?) } else { Earned::Total })
        } else if self.peek().text == "F" {
            Ok(Earned::Until(self.goal()?))
        } else {
            let advice = "a reward is taken over `F`, `C<=k`, `C`, `I=k` or `S`";
            Err(self.unsupported("this formula under `R`", advice))
        }
    }

    fn window(&mut self) -> Result<Window> {
        let token = self.peek();
        let range = if self.eat("[") {
            let first = self.whole()?;
            self.expect(",")?;
            let last = self.whole()?;
            self.expect("]")?;
            (Included(first), Included(last))
        } else if let Some(comparison) = self.comparison() {
            let step = self.whole()?;
            match comparison {
                Comparison::Below => (Unbounded, Excluded(step)),
                Comparison::AtMost => (Unbounded, Included(step)),
                Comparison::Equal => (Included(step), Included(step)),
                Comparison::AtLeast => (Included(step), Unbounded),
                Comparison::Above => (Excluded(step), Unbounded),
            }
        } else if matches!(token.text, "{" | "^") {
            return Err(self.unsupported("a bound on a reward", "bound the steps, as in `F<=10`"));
        } else {
            (Unbounded, Unbounded)
        };
        Window::of(&range).ok_or_else(|| self.error(token, NO_STEPS))
    }

    fn comparison(&mut self) -> Option<Comparison> {
        use Comparison::{Above, AtLeast, AtMost, Below, Equal};
        [Below, AtMost, Equal, AtLeast, Above].into_iter().find(|sign| self.eat(&sign.to_string()))
    }

    /// A number of steps or of parts.
    fn whole(&mut self) -> Result<u64> {
        let token = self.peek();
        let value = self.number()?;
        let whole = value.is_int().then(|| u64::try_from(value.numerator()).ok()).flatten();
        let message = format_args!("expected a whole number from 0 to {}", u64::MAX);
        whole.ok_or_else(|| self.error(token, message))
    }

    fn number(&mut self) -> Result<Rational> {
        let start = self.peek();
        if start.kind == Kind::Word || start.text == "(" {
            return Err(self.unsupported("a constant or an expression", "write the number"));
        }
        let mut text = if self.eat("-") { "-" } else { "" }.to_owned();
        text += self.take(Kind::Number, "a number")?.text;
        if self.eat("/") {
            text = format!("{text}/{}", self.take(Kind::Number, "a number")?.text);
        }
        number::parse(&text).map_err(|fault| self.error(start, format_args!("this {fault}")))
    }

    fn condition(&mut self) -> Result<Condition> {
        self.connected(0)
    }

    /// A condition whose connectives outside parentheses are `CONNECTIVES[loosest..]`.
    fn connected(&mut self, loosest: usize) -> Result<Condition> {
        // A level of the tree counts up to twice here: for its operator, and for its brackets.
        self.depth += 1;
        if self.depth > 2 * MAX_DEPTH {
            return Err(too_deep());
        }
        let mut left = self.atom()?;
        while let Some(level) = (loosest..CONNECTIVES.len()).find(|&l| self.eat(CONNECTIVES[l])) {
            // Only `=>` groups to the right.
            let right = self.connected(if level == 0 { 0 } else { level + 1 })?;
            left = match CONNECTIVES[level] {
                "=>" => left.implies(right),
                "<=>" => Condition::new(Formula::Iff(Box::new([left, right]))),
                "|" => left | right,
                _ => left & right,
            };
        }
        self.depth -= 1;
        match left.formula {
            Formula::Faulty(error) => Err(error),
            _ => Ok(left),
        }
    }

    fn atom(&mut self) -> Result<Condition> {
        let token = self.peek();
        if self.eat("!") {
            Ok(!self.connected(CONNECTIVES.len())?)
        } else if self.eat("(") {
            let inner = self.condition()?;
            self.expect(")").map(|()| inner)
        } else if self.eat("true") || self.eat("false") {
            Ok((token.text == "true").into())
        } else if token.kind == Kind::Quoted {
            self.position += 1;
            Ok(token.unquoted().into())
        } else if token.text == "count" && self.ahead(1).text == "(" {
            self.count()
        } else if let Some(operator) = self.operator()? {
            self.threshold(operator)
        } else {
            Err(self.no_condition())
        }
    }

    fn count(&mut self) -> Result<Condition> {
        self.position += 2;
        let label = self.take(Kind::Quoted, "a label in quotes")?.unquoted();
        self.expect(")")?;
        let unequal = self.eat("!=");
        let comparison = if unequal { Some(Comparison::Equal) } else { self.comparison() };
        let comparison = comparison.ok_or_else(|| self.expected("a comparison, such as `>=2`"))?;
        let count = Condition::new(Formula::Count(label.into(), comparison, self.whole()?));
        Ok(if unequal { !count } else { count })
    }

    fn threshold(&mut self, operator: (&str, Option<Name>)) -> Result<Condition> {
        let sign = self.peek();
        if sign.text == "=" && self.ahead(1).text == "?" {
            let advice = "give it a threshold, such as `>0.5`";
            return Err(self.unsupported("`=?` inside a condition", advice));
        }
        let comparison = self.comparison().filter(|&comparison| comparison != Comparison::Equal);
        let comparison =
            comparison.ok_or_else(|| self.error(sign, "expected `=?`, `<`, `<=`, `>=` or `>`"))?;
        let (place, bound) = (self.peek(), self.number()?);
        self.depth += 1;
        let formula = threshold(self.measure(operator)?, comparison, bound);
        self.depth -= 1;
        formula.map(Condition::new).map_err(|error| self.error(place, error))
    }

    fn no_condition(&self) -> Error {
        let token = self.peek();
        match (token.text, self.ahead(1).text) {
            (_, "+" | "-" | "*" | "/") if token.kind == Kind::Number => {
                self.unsupported("arithmetic in a query", "compute it in Rust")
            }
            ("'" | "`" | "“" | "”" | "„", _) => {
                self.error(token, "write a label in plain double quotes, as \"done\"")
            }
            ("filter", _) => self.unsupported("a filter inside a query", "put it outermost"),
            ("A" | "E", "[") => {
                self.unsupported("CTL (`A`, `E`)", "use `P>=1 [ ... ]` or `P>0 [ ... ]`")
            }
            ("X" | "F" | "G" | "U" | "W", _) => self.expected("a condition"),
            (name, "(") if token.kind == Kind::Word => {
                self.unsupported(&format!("the function `{name}`"), "compute it in Rust")
            }
            (name, _) if token.kind == Kind::Word => self.unsupported(
                &format!("a variable (`{name}`)"),
                &format!("a label is written in quotes, as \"{name}\""),
            ),
            _ => self.expected("a condition"),
        }
    }
}
