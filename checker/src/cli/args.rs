//! The commands and their flags.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

const EXAMPLES: &str = "\
Examples:
  ponens examples                                list the built-in examples
  ponens derive --lang pcf -e 'λ (x : nat) s(x)'  the typing derivation
  ponens trace program.pfpl                      each step, with its rule
  ponens run module.wat --invoke fib 10          check, run, print the result
  ponens rules wasm-eh                           the grammar and the rules
  ponens test pcf --without E-app                watch the tester miss a rule

Exit status: 0 it holds; 1 it does not; 2 usage, syntax or I/O error; 3 a limit was reached.";

/// Runs the rules of a language specification as they are printed.
#[derive(Debug, Parser)]
#[command(name = "ponens", version, after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Print a program's type, or why it has none
    #[command(after_help = "Examples:\n  ponens check homework.sml\n  \
        ponens check --lang pcf -e 'λ (x : nat) x'")]
    Check(Input),
    /// Print the typing derivation or, with --eval, that of the evaluation
    #[command(after_help = "Examples:\n  ponens derive --lang pcf -e '(λ (x : nat) x)(1)'\n  \
        ponens derive --eval --lang sml -e 'val x = 1 + 2'\n  \
        ponens derive module.wat --format json | ponens verify -")]
    Derive(DeriveArgs),
    /// Print each step, with the rule that made it
    #[command(after_help = "Examples:\n  ponens trace --lang pcf -e '(λ (x : nat) x + 1)(2)'\n  \
        ponens trace module.wat --invoke main --only 'E-throw*'\n  \
        ponens trace --lang pcf --unchecked -e '1(2)'")]
    Trace(TraceArgs),
    /// Print the typing derivation and then the trace
    #[command(after_help = "Example:\n  ponens show --lang wasm-eh examples/wasm-eh/delegate.wat")]
    Show(TraceArgs),
    /// Check a program, run it and print the result
    #[command(after_help = "Examples:\n  ponens run homework.sml\n  \
        ponens run module.wat --invoke add 1 2\n  ponens run --lang pfpl-shallow program.pfpl")]
    Run(RunArgs),
    /// Run WebAssembly test scripts
    #[command(after_help = "Example:\n  ponens wast --lang wasm-eh try_catch.wast rethrow.wast")]
    Wast {
        /// The scripts, or folders of them; - for standard input
        #[arg(required_unless_present = "text", value_name = "FILE")]
        files: Vec<PathBuf>,
        /// The script itself
        #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
        text: Option<String>,
    },
    #[command(flatten)]
    Tester(super::campaign::Command),
    /// Print a language's grammar and rules
    #[command(after_help = "Examples:\n  ponens rules pcf\n  \
        ponens rules sml90 --expanded --only 120\n  ponens rules wasm-eh --phase dynamic")]
    Rules(RulesArgs),
    /// Check a derivation that a person wrote, or one from `derive --format json`
    #[command(after_help = "Examples:\n  ponens verify homework.txt\n  \
        ponens verify submissions --exercise exercise-7.txt --format csv\n  \
        ponens derive program.pcf --format json | ponens verify -")]
    Verify(super::verify::VerifyArgs),
    /// Make an exercise in writing derivations, and its answer
    #[command(after_help = "Examples:\n  ponens exercise pcf --seed 7\n  \
        ponens exercise pfpl --topic steps --blanks tree --cases 30 --out week-3")]
    Exercise(super::exercise::ExerciseArgs),
    /// Write a small language to start your own from
    #[command(after_help = "Example:\n  ponens new mini && ponens test mini.rules")]
    New(super::starter::NewArgs),
    /// List the built-in examples, print one, or copy them to a folder
    #[command(after_help = "Examples:\n  ponens examples\n  ponens examples pcf\n  \
        ponens examples --out examples")]
    Examples(ExamplesArgs),
    /// Open the explorer in a browser
    #[command(after_help = "Examples:\n  ponens serve\n  ponens serve mine.rules lecture.pfpl")]
    Serve(super::serve::ServeArgs),
    /// List the built-in languages
    Languages,
    /// Print the completions for a shell
    #[command(after_help = "Example:\n  source <(ponens completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// How results are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// For a terminal
    #[default]
    Text,
    /// One JSON value, whatever the exit status
    Json,
    /// A row for each derivation; for `verify`
    Csv,
    /// One file that defines the language; for `rules`
    Rules,
    /// One self-contained, interactive page (derive, trace, rules)
    Html,
    /// LaTeX, for mathpartir and ebproof (derive, trace, rules)
    Latex,
    /// Typst (derive, trace, rules)
    Typst,
}

/// The flags that every command takes.
#[derive(Clone, Debug, Default, Args)]
pub struct Common {
    /// The language: a built-in name, or the path of a .rules file [default: by the file's suffix]
    #[arg(long, short, global = true, value_name = "LANG", help_heading = "Rules")]
    pub lang: Option<String>,
    /// Drop a rule; may repeat
    #[arg(long, global = true, value_name = "RULE", help_heading = "Rules")]
    pub without: Vec<String>,
    /// Put a printed mistake back (see `ponens errata`); may repeat
    #[arg(long, global = true, value_name = "ID", help_heading = "Rules")]
    pub as_printed: Vec<String>,

    /// How results are written
    #[arg(long, global = true, value_enum, default_value_t, help_heading = "Output")]
    pub format: Format,
    /// Write a whole LaTeX or Typst document, and not a fragment
    #[arg(long, global = true, help_heading = "Output")]
    pub standalone: bool,
    /// Write no Unicode
    #[arg(long, global = true, help_heading = "Output")]
    pub ascii: bool,
    /// The columns of a line [default: the terminal's, or 100]
    #[arg(long, global = true, value_name = "N", help_heading = "Output")]
    pub width: Option<usize>,
    /// Leave out no part of a large term
    #[arg(long, global = true, help_heading = "Output")]
    pub full: bool,

    /// The most steps of a run; for big-step rules, the most judgments
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    pub fuel: Option<u64>,
    /// The most processor time of check, derive, trace and run; 0 for no limit [default: 28, or no limit with --fuel]
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    pub max_seconds: Option<u64>,
    /// The most rules tried in the search for one derivation
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    pub max_inferences: Option<u64>,
    /// The greatest depth of a derivation, a call stack or an evaluation context
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    pub max_depth: Option<u64>,
    /// The most parts of an inferred type
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    pub max_parts: Option<u64>,
    /// The most judgments of a printed derivation
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    pub max_nodes: Option<u64>,
    /// The largest input file, in MiB
    #[arg(long, global = true, value_name = "MIB", help_heading = "Limits")]
    pub max_input: Option<u64>,
    /// The most output, in MiB
    #[arg(long, global = true, value_name = "MIB", help_heading = "Limits")]
    pub max_output: Option<u64>,
    /// The most memory, in MiB
    #[arg(long, global = true, value_name = "MIB", help_heading = "Limits")]
    pub max_memory: Option<u64>,
}

/// Where a program comes from.
#[derive(Clone, Debug, Default, Args)]
pub struct Input {
    /// The file; - for standard input
    pub file: Option<PathBuf>,
    /// The text itself, in place of a file
    #[arg(short = 'e', value_name = "TEXT", conflicts_with = "file", allow_hyphen_values = true)]
    pub text: Option<String>,
}

/// How a program is started.
#[derive(Clone, Debug, Default, Args)]
pub struct LaunchArgs {
    /// The WebAssembly export to run, and its arguments [default: main, or the only function]
    #[arg(long, num_args = 1.., value_names = ["NAME", "ARG"], allow_negative_numbers = true)]
    pub invoke: Vec<String>,
    /// Run without type checking, to watch a program get stuck
    #[arg(long)]
    pub unchecked: bool,
    /// Let the program open files
    #[arg(long)]
    pub allow_files: bool,
}

/// How a derivation is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Layout {
    /// A tree of bars, however wide
    Bars,
    /// Conclusions first, with their premises indented
    Outline,
}

#[derive(Clone, Debug, Default, Args)]
pub struct DeriveArgs {
    #[command(flatten)]
    pub input: Input,
    /// Derive the evaluation: its tree for big-step rules, and otherwise one for each step
    #[arg(long)]
    pub eval: bool,
    /// Type the expansion of each derived form, and not the form
    #[arg(long)]
    pub expanded: bool,
    /// Show the trees of auxiliary judgments, and every judgment in its full form
    #[arg(long)]
    pub all: bool,
    /// Show what happens within library functions
    #[arg(long, alias = "unfold")]
    pub library: bool,
    /// How it is set [default: bars where they fit]
    #[arg(long, value_enum)]
    pub layout: Option<Layout>,
    #[command(flatten)]
    pub launch: LaunchArgs,
}

#[derive(Clone, Debug, Default, Args)]
pub struct TraceArgs {
    #[command(flatten)]
    pub input: Input,
    /// Show only the steps by these rules; * stands for any characters
    #[arg(long, num_args = 1.., value_name = "RULE")]
    pub only: Vec<String>,
    /// Show the expansion of each derived form, and not the form
    #[arg(long)]
    pub expanded: bool,
    /// Show what happens within library functions
    #[arg(long, alias = "unfold")]
    pub library: bool,
    #[command(flatten)]
    pub launch: LaunchArgs,
}

#[derive(Clone, Debug, Default, Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub input: Input,
    /// Print only what the program itself writes
    #[arg(long, short)]
    pub quiet: bool,
    #[command(flatten)]
    pub launch: LaunchArgs,
}

/// A part of a semantics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Part {
    /// The typing of programs
    Static,
    /// Their evaluation
    Dynamic,
    /// The typing of the states of a run
    RuntimeTyping,
}

#[derive(Clone, Debug, Default, Args)]
pub struct RulesArgs {
    /// A built-in name, or the path of a .rules file
    #[arg(value_name = "LANG")]
    pub language: Option<String>,
    /// Show the rules in full, after the options and the state and exception conventions
    #[arg(long)]
    pub expanded: bool,
    /// Show only these rules; * stands for any characters
    #[arg(long, num_args = 1.., value_name = "RULE")]
    pub only: Vec<String>,
    /// Show only the rules of this phase
    #[arg(long, value_enum)]
    pub phase: Option<Part>,
}

#[derive(Clone, Debug, Default, Args)]
pub struct ExamplesArgs {
    /// An example to print, or a folder of them to list
    pub name: Option<String>,
    /// Copy them into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Overwrite files that are there
    #[arg(long, requires = "out")]
    pub force: bool,
}

impl Command {
    /// Takes the file back from a flag with many values, if one has swallowed it.
    pub fn recover_file(&mut self) {
        match self {
            Command::Derive(args) => args.input.recover(&mut args.launch.invoke),
            Command::Run(args) => args.input.recover(&mut args.launch.invoke),
            Command::Trace(args) | Command::Show(args) => {
                args.input.recover(&mut args.launch.invoke);
                args.input.recover(&mut args.only);
            }
            _ => {}
        }
    }
}

impl Input {
    fn recover(&mut self, words: &mut Vec<String>) {
        let is_file = |word: &mut String| {
            let path = std::path::Path::new(word);
            word == "-" || path.is_file() || crate::assets::example_at(path).is_some()
        };
        if self.file.is_none() && self.text.is_none() && words.len() > 1 {
            self.file = words.pop_if(is_file).map(PathBuf::from);
        }
    }
}
