//! Reads the command line: the flags of every checker, and the model's own.

use super::Arguments;
use super::outputs::Export;
use crate::{Engine, Options, Weight};
use clap::error::ErrorKind;
use clap::{Arg, Args, Command, FromArgMatches, ValueEnum};
use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

/// One of the model's own options, or a positional argument if it has no default.
#[derive(Clone, Copy, Debug)]
pub(super) struct Parameter {
    pub(super) name: &'static str,
    pub(super) default: Option<&'static str>,
    pub(super) help: &'static str,
}

impl Parameter {
    fn argument(self) -> Arg {
        let argument = Arg::new(self.name).help(self.help).help_heading("Model");
        match self.default {
            Some(default) => {
                argument.long(self.name).default_value(default).allow_negative_numbers(true)
            }
            None => argument.required(true),
        }
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.default.is_some() { "--" } else { "" }, self.name)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    Auto,
    Explicit,
    Factored,
}

#[derive(Args)]
#[group(skip)]
pub(super) struct Flags {
    /// A query in PCTL, such as 'P=? [ F<=10 "deadlock" ]'; may be repeated
    #[arg(long, value_name = "QUERY", help_heading = "Questions")]
    pub(super) check: Vec<String>,
    /// Answer, and export, in fractions
    #[arg(long, help_heading = "Questions")]
    pub(super) exact: bool,
    /// The relative distance allowed between the bounds of an answer [default: 1e-6]
    #[arg(long, value_name = "EPSILON", help_heading = "Questions")]
    precision: Option<f64>,
    /// Print only one JSON object
    #[arg(long, help_heading = "Output")]
    pub(super) json: bool,
    /// Write the chain as .drn, .tra (with its sister files), .dot or .svg; may be repeated
    #[arg(long, value_name = "FILE", value_parser = Export::parse, help_heading = "Output")]
    pub(super) export: Vec<Export>,
    /// Write one self-contained page with the model and the answers
    #[arg(long, value_name = "FILE.html", value_parser = page, help_heading = "Output")]
    pub(super) report: Option<PathBuf>,
    /// How the chain is stored and multiplied
    #[arg(long, default_value = "auto", help_heading = "Engine")]
    engine: EngineName,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Engine")]
    threads: Option<usize>,
    /// Give a state with no move a loop, instead of failing
    #[arg(long, help_heading = "Engine")]
    absorb_dead_ends: bool,
    /// The most states of the chain
    #[arg(long, value_name = "N", value_parser = count::<usize>, help_heading = "Engine")]
    max_states: Option<usize>,
    /// The most memory for storing the chain, in MiB
    #[arg(long, value_name = "MIB", help_heading = "Engine")]
    max_memory: Option<u32>,
    /// The most arithmetic operations for one query [default: 1e12]
    #[arg(long, value_name = "N", value_parser = count::<u64>, help_heading = "Engine")]
    budget: Option<u64>,
}

/// Another extension is likely a slip, and would overwrite a file of another kind.
fn page(name: &str) -> Result<PathBuf, &'static str> {
    let extension = Path::new(name).extension().unwrap_or_default().to_ascii_lowercase();
    (extension == "html" || extension == "htm").then(|| name.into()).ok_or("it must end in .html")
}

/// A whole number, which may be written as `1e12`.
fn count<T: FromStr>(text: &str) -> Result<T, &'static str> {
    let number = text.parse::<Weight>().ok();
    number
        .and_then(|number| number.to_string().parse().ok())
        .ok_or("expected a whole number below 2^64, such as 5000 or 1e12")
}

/// A message of the library, with its advice on options turned into advice on flags.
pub(super) fn in_flags(message: String) -> String {
    ["precision", "budget", "max_states", "max_memory", "absorb_dead_ends"]
        .iter()
        .fold(message, |message, option| {
            message.replace(
                &format!("`Options::{option}`"),
                &format!("`--{}`", option.replace('_', "-")),
            )
        })
        .replace("use `exact`", "use `--exact`")
}

impl Flags {
    pub(super) fn options(&self) -> Options {
        fn set<T>(options: Options, value: Option<T>, with: fn(Options, T) -> Options) -> Options {
            value.into_iter().fold(options, with)
        }
        let options =
            Options::new().absorb_dead_ends(self.absorb_dead_ends).engine(match self.engine {
                EngineName::Auto => Engine::Auto,
                EngineName::Explicit => Engine::Explicit,
                EngineName::Factored => Engine::Factored,
            });
        let options = set(options, self.threads, Options::threads);
        let options = set(options, self.precision, Options::precision);
        let options = set(options, self.max_states, Options::max_states);
        let options = set(options, self.budget, Options::budget);
        set(options, self.max_memory.map(|mib| u64::from(mib) << 20), Options::max_memory)
    }
}

/// All that a command line says.
pub(super) struct Request {
    pub(super) flags: Flags,
    pub(super) arguments: Arguments,
}

impl Request {
    /// `--help` comes out as an error too, one that is not for standard error.
    pub(super) fn parse(
        title: &str,
        parameters: &[Parameter],
        words: Vec<OsString>,
    ) -> Result<Self, clap::Error> {
        let common = Flags::augment_args(Command::new("checker"));
        let mut taken = vec!["help"];
        taken.extend(
            common
                .get_arguments()
                .flat_map(|a| a.get_long().into_iter().chain([a.get_id().as_str()])),
        );
        for Parameter { name, .. } in parameters {
            // clap would panic on these.
            if taken.contains(name) || !name.starts_with(char::is_alphanumeric) {
                let message = format!("the model cannot have an option `{name}`; rename it\n");
                return Err(clap::Error::raw(ErrorKind::ArgumentConflict, message));
            }
            taken.push(name);
        }
        let own = Command::new("checker").args(parameters.iter().map(|p| p.argument()));
        let command = Flags::augment_args(own).about(title.to_owned()).args_override_self(true);
        let matches = command.try_get_matches_from(words)?;
        let value = |p: &Parameter| Some((*p, matches.get_one::<String>(p.name)?.clone()));
        let arguments = Arguments(parameters.iter().filter_map(value).collect());
        Ok(Self { flags: Flags::from_arg_matches(&matches)?, arguments })
    }
}
