//! `rules`: a language's grammar and rules.

use ponens_analysis::Error;
use ponens_analysis::render::{json, text};

use super::args::{Common, Format, RulesArgs};
use super::output::Output;
use super::status::Status;

/// Prints the rules of a language.
pub fn command(args: &RulesArgs, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    let session = flags.session(flags.named(args.language.as_deref())?)?;
    let sheet = session.sheet(&args.into())?;
    match flags.format {
        Format::Json => out.json(&json::sheet(&sheet))?,
        Format::Rules if args.expanded || args.phase.is_some() || !args.only.is_empty() => {
            return Err(Error::Usage("--format rules writes the whole language".to_owned()));
        }
        Format::Rules => out.bytes(ponens_rules::catalog::export(session.language()).as_bytes())?,
        _ => text::sheet(&sheet, out)?,
    }
    Ok(Status::Holds)
}
