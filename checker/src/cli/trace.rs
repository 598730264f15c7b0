//! `trace`: each step of a run or, for big-step rules, each judgment as it is concluded.

use ponens_analysis::Error;
use ponens_analysis::render::{json, text};

use super::args::{Common, Format, TraceArgs};
use super::console::Console;
use super::limits::require_in_time;
use super::output::Output;
use super::status::Status;

/// Traces the input.
pub fn command(args: &TraceArgs, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    let (session, source) = flags.open(&args.input)?;
    let started = session.start(&session.program(&source)?, &(&args.launch).into())?;
    let trace = started.trace(&args.into())?;
    let mut console = Console::new(None, &session.budget, args.launch.allow_files);
    let outcome = if flags.format == Format::Json {
        let (steps, outcome) = json::trace(&trace, &mut console)?;
        require_in_time(&outcome)?;
        out.json(&steps).map(|()| outcome)?
    } else {
        text::trace(&trace, &mut console, out)?
    };
    Ok(out.conclude(&outcome))
}
