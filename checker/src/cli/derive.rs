//! `derive`: the derivation of a program's type, or of its evaluation.

use ponens_analysis::render::{json, text};
use ponens_analysis::{Error, Outcome};
use ponens_semantics::print::Shape;
use serde_json::json;

use super::args::{Common, DeriveArgs, Format, Layout};
use super::check::warn;
use super::console::Console;
use super::limits::require_in_time;
use super::output::Output;
use super::status::Status;

/// Derives the type or the evaluation of the input.
pub fn command(args: &DeriveArgs, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    let (session, source) = flags.open(&args.input)?;
    let mut console = Console::new(None, &session.budget, args.launch.allow_files);
    let derived = session.derive_source(&source, &args.into(), &mut console)?;
    derived.outcome.iter().try_for_each(require_in_time)?;
    for (program, ty) in &derived.typed {
        warn(&session, program, ty, out)?;
    }
    let forest = session.forest(&derived.derivations, args.view(flags))?;
    let (outcome, written) = (derived.outcome.as_ref(), String::from_utf8_lossy(&derived.output));
    if flags.format == Format::Json {
        let mut extra = outcome.map(json::outcome).unwrap_or_default();
        extra.extend(outcome.map(|_| ("output".to_owned(), json!(written))));
        let file = flags.lang.as_ref().filter(|name| **name != session.language().name);
        extra.extend(file.map(|file| ("rules".to_owned(), json!(file))));
        extra.insert("as_printed".to_owned(), json!(flags.as_printed));
        out.json_text(json::forest(&forest, extra)?)?;
    } else {
        let shape = match args.layout {
            None => Shape::Fitting,
            Some(Layout::Bars) => Shape::Bars,
            Some(Layout::Outline) => Shape::Outline,
        };
        text::forest(&forest, shape, out)?;
        if !written.is_empty() {
            out.text(&format!("\nThe program writes:\n{written}"))?;
        }
        if let Some(outcome) = outcome.filter(|outcome| !matches!(outcome, Outcome::Limit(_))) {
            out.text(&format!("\n{outcome}"))?;
        }
    }
    Ok(outcome.map_or(Status::Holds, |outcome| out.conclude(outcome)))
}
