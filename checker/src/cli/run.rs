//! `run`: checks a program, runs it, and says how it ended.

use ponens_analysis::render::json;
use ponens_analysis::{Diagnostic, Error, Outcome};
use serde_json::{Value, json};

use super::args::{Common, Format, RunArgs};
use super::check::warn;
use super::console::Console;
use super::limits::require_in_time;
use super::output::Output;
use super::status::Status;

/// Runs the input and prints its result.
pub fn command(args: &RunArgs, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    let (session, source) = flags.open(&args.input)?;
    let started = session.start(&session.program(&source)?, &(&args.launch).into())?;
    let warned = started.ty.as_ref().filter(|_| !args.quiet);
    let warnings = warned.map(|ty| warn(&session, &started.program, ty, out)).transpose()?;
    let as_json = flags.format == Format::Json;
    let mut console =
        Console::new((!as_json).then_some(&mut *out), &session.budget, args.launch.allow_files);
    if !args.quiet && !as_json {
        console = console.announcing(|milestone| started.announce(milestone));
    }
    let (outcome, steps) = started.run(&mut console);
    let (announced, output) = (console.announced, console.finish()?);
    require_in_time(&outcome)?;
    out.unlimit();
    match &outcome {
        _ if as_json => {
            let mut fields = json::outcome(&outcome);
            fields.insert("steps".to_owned(), json!(steps));
            fields.insert("output".to_owned(), json!(String::from_utf8_lossy(&output)));
            fields.insert("warnings".to_owned(), json!(warnings.unwrap_or_default()));
            out.json(&Value::Object(fields))?;
        }
        Outcome::Value(value) if args.quiet || announced || value.is_empty() => {}
        Outcome::Limit(_) => {}
        Outcome::Stuck(_) if args.quiet => {}
        _ if args.quiet => out.report(&Diagnostic::error(outcome.to_string())),
        _ => out.text(&outcome.to_string())?,
    }
    Ok(out.conclude(&outcome))
}
