//! The command line that any model can have: [`Checker::run`] makes it a checker with `--check`,
//! `--exact`, `--json`, `--export`, `--report` and `--help`.
//!
//! Results go to standard output. Notes, progress and errors go to standard error.

mod flags;
mod outputs;
mod progress;
mod results;
#[cfg(test)]
mod tests;

use crate::{Chain, IntoQuery, Options, Query};
use flags::{Parameter, Request};
use progress::Bar;
use results::Answer;
use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::{fmt, str::FromStr};

/// The result of a program's own part. `?` takes any error, and so does `Err("why".into())`.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

type Summary<'a> = Box<dyn FnOnce(&Chain, &Arguments, &mut dyn Write) -> Result<()> + 'a>;

/// The exit code for a faulty command line; any other failure has 1.
const MISUSE: u8 = 2;

/// A model's command line.
///
/// ```no_run
/// use markov_algebra::{Chain, cli::Checker};
///
/// fn main() -> std::process::ExitCode {
///     Checker::new("A queue")
///         .option("size", "8", "The places in the queue")
///         .headline(r#"S=? [ "full" ]"#)
///         .run(|arguments, options| {
///             let size: usize = arguments.get("size")?;
///             Ok(Chain::load_with(format!("queue-{size}.drn"), options)?)
///         })
/// }
/// ```
#[must_use]
pub struct Checker<'a> {
    title: String,
    parameters: Vec<Parameter>,
    headlines: Vec<std::result::Result<Query, crate::Error>>,
    summary: Option<Summary<'a>>,
}

impl<'a> Checker<'a> {
    /// A checker with the common flags. The title heads its help and its report.
    pub fn new(title: &str) -> Self {
        Self {
            title: title.to_owned(),
            parameters: Vec::new(),
            headlines: Vec::new(),
            summary: None,
        }
    }

    /// Adds the option `--name VALUE`.
    pub fn option(mut self, name: &'static str, default: &'static str, help: &'static str) -> Self {
        self.parameters.push(Parameter { name, default: Some(default), help });
        self
    }

    /// Adds an argument that has no flag and must be given, such as a file.
    pub fn positional(mut self, name: &'static str, help: &'static str) -> Self {
        self.parameters.push(Parameter { name, default: None, help });
        self
    }

    /// Adds a query that is answered when there is no `--check`, unless the run only exports.
    pub fn headline(mut self, query: impl IntoQuery) -> Self {
        self.headlines.push(query.into_query());
        self
    }

    /// Prints more after the headline queries, except under `--json`.
    pub fn summary(
        mut self,
        print: impl FnOnce(&Chain, &Arguments, &mut dyn Write) -> Result<()> + 'a,
    ) -> Self {
        self.summary = Some(Box::new(print));
        self
    }

    /// Reads the program's arguments, builds the chain with `model`, and does what they ask.
    /// Return the result from `main`.
    #[must_use]
    pub fn run(self, model: impl FnOnce(&Arguments, &Options) -> Result<Chain>) -> ExitCode {
        let bar = Bar::new(io::stderr().is_terminal());
        let mut console = Console { out: &mut io::stdout(), err: &mut io::stderr(), bar };
        self.run_on(std::env::args_os().collect(), &mut console, model).into()
    }

    fn run_on(
        self,
        words: Vec<OsString>,
        console: &mut Console<'_>,
        model: impl FnOnce(&Arguments, &Options) -> Result<Chain>,
    ) -> u8 {
        let outcome = match Request::parse(&self.title, &self.parameters, words) {
            Ok(request) => self.serve(&request, console, model),
            Err(help) if !help.use_stderr() => console.print(help.to_string().trim_end()),
            Err(misuse) => {
                console.warn(misuse.to_string().trim_end());
                return MISUSE;
            }
        };
        console.bar.clear();
        if let Err(error) = &outcome {
            console.warn(flags::in_flags(format!("error: {error}")));
        }
        outcome.map_or_else(|error| if error.is::<Invalid>() { MISUSE } else { 1 }, |()| 0)
    }

    fn serve(
        self,
        request: &Request,
        console: &mut Console<'_>,
        model: impl FnOnce(&Arguments, &Options) -> Result<Chain>,
    ) -> Result<()> {
        let Request { flags, arguments } = request;
        let only_exports = !flags.export.is_empty() && flags.report.is_none();
        let shows_headlines = flags.check.is_empty() && !only_exports;
        // A slip in a query should not wait for the chain to be built.
        let mut queries = Vec::new();
        for text in &flags.check {
            queries.push((text.clone(), text.parse::<Query>()?));
        }
        for query in self.headlines.into_iter().filter(|_| shows_headlines) {
            queries.push(query.map(|query| (query.to_string(), query))?);
        }
        let chain = model(arguments, &console.bar.watch(flags.options()))?;
        if !flags.json {
            console.print(results::size(&chain))?;
        }
        for path in &flags.export {
            outputs::export(&chain, path, flags.exact, console)?;
        }
        let mut entries = Vec::new();
        for (text, query) in &queries {
            let answer = Answer::of(&chain, query, flags.exact);
            let answer = answer.map_err(|error| format!("{text}: {error}"))?;
            match flags.json {
                true => entries.push(answer.json(text)),
                false => console.print(format_args!("{text}: {answer}"))?,
            }
        }
        if let Some(path) = &flags.report {
            let queries: Vec<Query> = queries.into_iter().map(|(_, query)| query).collect();
            outputs::report(&chain, path, &self.title, &queries, flags.exact)?;
        }
        match self.summary {
            _ if flags.json => console.print(results::document(&chain, &entries)),
            Some(print) if shows_headlines => {
                console.bar.stop();
                print(&chain, arguments, console.out)
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Checker<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").field("title", &self.title).finish_non_exhaustive()
    }
}

/// The values of a model's own options and positional arguments.
#[derive(Clone, Debug)]
pub struct Arguments(Vec<(Parameter, String)>);

impl Arguments {
    /// The value of `name` as a number, a [`Weight`](crate::Weight), a path or anything else that
    /// can be parsed.
    ///
    /// # Errors
    /// If the value is not a `T`, or the checker has no such option.
    pub fn get<T: FromStr<Err: fmt::Display>>(&self, name: &str) -> Result<T> {
        let found = self.0.iter().find(|(parameter, _)| parameter.name == name);
        let (parameter, value) = found.ok_or_else(|| {
            format!("there is no option `{name}`; declare it with `Checker::option`")
        })?;
        let invalid =
            |cause| Invalid(format!("invalid value '{value}' for '{parameter}': {cause}")).into();
        value.parse().map_err(invalid)
    }
}

/// The error for a value of the model's own option that cannot be read.
#[derive(Debug)]
struct Invalid(String);

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Invalid {}

/// Where a run writes. Unlike `println!`, it does not panic on a closed pipe.
struct Console<'a> {
    out: &'a mut dyn Write,
    err: &'a mut dyn Write,
    bar: Bar,
}

impl Console<'_> {
    fn print(&mut self, line: impl fmt::Display) -> Result<()> {
        self.bar.clear();
        let written = writeln!(self.out, "{line}").and_then(|()| self.out.flush());
        written.map_err(|cause| format!("cannot write to standard output: {cause}").into())
    }

    fn warn(&mut self, line: impl fmt::Display) {
        self.bar.clear();
        // There is nowhere left to report a failure of this.
        let _ = writeln!(self.err, "{line}");
    }
}
