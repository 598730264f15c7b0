//! The command line: it parses flags, asks `ponens_analysis`, prints the answer and exits.

mod args;
mod campaign;
mod check;
mod console;
mod derive;
mod errata;
mod examples;
mod exercise;
mod generate;
mod handout;
mod limits;
mod merge;
mod mutate;
mod output;
mod question;
mod run;
mod serve;
mod sheet;
mod show;
mod starter;
mod status;
mod trace;
mod verify;
mod wast;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use ponens_analysis::render::json;
use ponens_analysis::{Bound, Error};
use serde_json::{Value, json};

use args::{Cli, Command, Common, Format};
use output::Output;
use status::Status;

/// The stack of the thread that does the work. The kernel grows its own; libraries do not.
const STACK: usize = 256 << 20;

/// The `ponens` program: runs the command that the process was given.
pub fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let status = match Cli::try_parse_from(&words) {
        Ok(mut cli) => {
            cli.command.recover_file();
            std::thread::scope(|scope| {
                let worker = std::thread::Builder::new().stack_size(STACK);
                match worker.spawn_scoped(scope, || finish(&cli)) {
                    Ok(worker) => worker.join().unwrap_or(Status::Unusable),
                    Err(_) => finish(&cli),
                }
            })
        }
        Err(error) => misused(&error, &words),
    };
    ExitCode::from(status as u8)
}

/// Reports a command line that clap refused, or prints the help that it asked for.
fn misused(error: &clap::Error, words: &[OsString]) -> Status {
    // There is nowhere to say that these writes failed.
    let _ = error.print();
    let as_json = words.iter().any(|word| word == "--format=json")
        || words.windows(2).any(|pair| pair[0] == "--format" && pair[1] == "json");
    if as_json && error.use_stderr() {
        let text = error.to_string();
        let message = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        let value = failure_json(None, &Error::Usage(message.to_owned()));
        let _ = writeln!(std::io::stdout(), "{value:#}");
    }
    if error.use_stderr() { Status::Unusable } else { Status::Holds }
}

/// Runs a command and reports how it failed, if it did.
fn finish(cli: &Cli) -> Status {
    let flags = &cli.common;
    let (as_json, style) = (flags.format == Format::Json, flags.style());
    let shape = empty_result(&cli.command);
    let watched = shape.clone();
    flags.watch(shape.is_some(), move |reached| {
        // The lock is kept to the end, so that nothing else is written after this.
        let (error, mut stdout) = (Error::Limit(reached), std::io::stdout().lock());
        if output::has_answered() {
            return;
        } else if as_json {
            let _ = writeln!(stdout, "{:#}", failure_json(watched, &error));
        }
        error.diagnostics().iter().for_each(|diagnostic| output::report(diagnostic, style));
        std::process::exit(Status::Limit as i32);
    });
    let mut out = Output::new(flags);
    let error = match dispatch(&cli.command, flags, &mut out) {
        Ok(status) => match out.flush() {
            Ok(()) | Err(Error::Closed) => return status,
            Err(error) => error,
        },
        Err(error) => error,
    };
    if as_json && !matches!(error, Error::Closed) {
        out.unlimit();
        let _ = out.json(&failure_json(shape, &error));
    }
    error.diagnostics().iter().for_each(|diagnostic| out.report(diagnostic));
    Status::from(&error)
}

/// The fields that a command's JSON has even when it fails.
fn empty_result(command: &Command) -> Option<Value> {
    match command {
        Command::Check(_) => Some(json!({"type": null})),
        Command::Derive(_) => Some(json!({"version": 1, "derivations": []})),
        Command::Trace(_) => Some(json!({"steps": []})),
        Command::Show(_) => Some(json!({"derivation": null, "trace": null})),
        Command::Run(_) => Some(json!({"value": null, "steps": 0})),
        _ => None,
    }
}

fn failure_json(shape: Option<Value>, error: &Error) -> Value {
    let mut value = shape.unwrap_or_else(|| json!({}));
    // A run that time or memory stopped has no count of steps.
    if let Error::Limit(reached) = error
        && matches!(reached.bound, Some(Bound::Time | Bound::Memory))
        && value.get("steps").is_some_and(Value::is_number)
    {
        value["steps"] = Value::Null;
    }
    let mut all: Vec<Value> = error.diagnostics().iter().map(json::diagnostic).collect();
    all.iter_mut().for_each(|entry| entry["kind"] = error.kind().into());
    let named = matches!(error, Error::Limit(_) | Error::IllTyped(_));
    value["outcome"] = if named { error.kind() } else { "error" }.into();
    value["error"] = all.first().cloned().into();
    if all.len() > 1 {
        value["errors"] = all.into();
    }
    value
}

fn dispatch(command: &Command, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    match command {
        _ if matches!(flags.format, Format::Html | Format::Latex | Format::Typst) => {
            handout::command(command, flags, out)
        }
        _ if flags.format == Format::Csv && !matches!(command, Command::Verify(_)) => {
            Err(Error::Usage("--format csv goes with `verify`".to_owned()))
        }
        _ if flags.format == Format::Rules && !matches!(command, Command::Rules(_)) => {
            Err(Error::Usage("--format rules goes with `rules`".to_owned()))
        }
        _ if flags.standalone => {
            Err(Error::Usage("--standalone goes with --format latex or typst".to_owned()))
        }
        Command::Serve(args) => serve::command(args, flags, out),
        Command::Check(input) => check::command(input, flags, out),
        Command::Derive(args) => derive::command(args, flags, out),
        Command::Trace(args) => trace::command(args, flags, out),
        Command::Show(args) => show::command(args, flags, out),
        Command::Run(args) => run::command(args, flags, out),
        Command::Wast { files, text } => wast::command(files, text.as_deref(), flags, out),
        Command::Tester(command) => campaign::run(command, flags, out),
        Command::Rules(args) => sheet::command(args, flags, out),
        Command::Verify(args) => verify::command(args, flags, out),
        Command::Exercise(args) => exercise::command(args, flags, out),
        Command::New(args) => starter::command(args, flags, out),
        Command::Examples(args) => examples::command(args, flags.format, out),
        Command::Languages => examples::languages(flags.format, out),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "ponens", &mut script);
            out.bytes(&script).map(|()| Status::Holds)
        }
    }
}
