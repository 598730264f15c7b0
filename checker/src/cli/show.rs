//! `show`: a program's typing derivation and then its trace.

use ponens_analysis::Error;
use ponens_analysis::render::{json, text};
use ponens_semantics::print::Shape;

use super::args::{Common, Format, TraceArgs};
use super::console::Console;
use super::limits::require_in_time;
use super::output::Output;
use super::status::Status;

/// Derives the type of the input, unless it is to run unchecked, and traces it.
pub fn command(args: &TraceArgs, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    let (session, source) = flags.open(&args.input)?;
    let program = session.program(&source)?;
    let started = session.start(&program, &(&args.launch).into())?;
    let mut derivations = Vec::new();
    if started.ty.is_some() {
        let typed = if args.expanded { session.expand(&program)? } else { program };
        derivations.push(session.derive(&typed)?.derivation);
    }
    let forest = session.forest(&derivations, flags.view(args.library))?;
    let trace = started.trace(&args.into())?;
    let mut console = Console::new(None, &session.budget, args.launch.allow_files);
    if flags.format == Format::Json {
        let (trace, outcome) = json::trace(&trace, &mut console)?;
        require_in_time(&outcome)?;
        let derivation = json::forest(&forest, Default::default())?;
        out.json_text(format!("{{\"derivation\":{derivation},\n\"trace\":{trace}}}"))?;
        return Ok(out.conclude(&outcome));
    }
    if !derivations.is_empty() {
        out.heading("Typing")?;
        text::forest(&forest, Shape::Fitting, out)?;
        out.heading("\nTrace")?;
    }
    let outcome = text::trace(&trace, &mut console, out)?;
    Ok(out.conclude(&outcome))
}
