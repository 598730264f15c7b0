//! `derive`, `trace` and `rules` as HTML, LaTeX and Typst.

use ponens_analysis::Error;
use ponens_analysis::render::typeset::{Handout, Medium};

use super::args::{Command, Common, Format};
use super::console::Console;
use super::limits::require_in_time;
use super::output::Output;
use super::status::Status;
use crate::assets;

/// Runs a command whose format is one of those that are typeset.
pub fn command(command: &Command, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    let medium = if flags.format == Format::Html { Medium::Screen } else { Medium::Paper };
    // The symbols are the point of typesetting, and LaTeX spells them in ASCII anyway.
    let flags = &Common { ascii: false, ..flags.clone() };
    let (handout, outcome) = match command {
        Command::Derive(args) => {
            let (session, source) = flags.open(&args.input)?;
            let mut console = Console::new(None, &session.budget, args.launch.allow_files);
            let derived = session.derive_source(&source, &args.into(), &mut console)?;
            (Handout::of_derived(&session, &derived, args.view(flags), medium)?, derived.outcome)
        }
        Command::Trace(args) => {
            let (session, source) = flags.open(&args.input)?;
            let started = session.start(&session.program(&source)?, &(&args.launch).into())?;
            let mut console = Console::new(None, &session.budget, args.launch.allow_files);
            let (handout, outcome) =
                Handout::of_trace(&started.trace(&args.into())?, medium, &mut console)?;
            (handout, Some(outcome))
        }
        Command::Rules(args) => {
            let session = flags.session(flags.named(args.language.as_deref())?)?;
            (Handout::of_sheet(session.sheet(&args.into())?), None)
        }
        _ => {
            let message = "only derive, trace and rules write html, latex or typst";
            return Err(Error::Usage(message.to_owned()));
        }
    };
    outcome.iter().try_for_each(require_in_time)?;
    let text = match flags.format {
        Format::Latex => handout.latex(flags.standalone),
        Format::Typst => handout.typst(flags.standalone),
        _ => handout.html(assets::STYLE, &assets::handout_script()),
    };
    out.bytes(text.as_bytes())?;
    Ok(outcome.map_or(Status::Holds, |outcome| out.conclude(&outcome)))
}
